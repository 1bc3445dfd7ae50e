//! A DeviceNet scanner for Group 2 Only slaves. Once a step has used it, it acknowledges fragments
//! and productions and defends its MAC id in the background.

mod explicit;
mod io;

use std::collections::BTreeMap;

use canrig_wire::devicenet::{BodyFormat, Choice, DuplicateCheck, Identifier, MacId, Purpose};
use canrig_wire::{Duration, Frame, Instant};
use explicit::Transaction;
pub(crate) use explicit::{Answer, Asking};

use super::{BusFrame, Master, StepError};
use crate::Error;
use crate::base::bus::Port;

/// canrig has no ODVA vendor id, and 0 is nobody's.
const OWN_CHECK: DuplicateCheck = DuplicateCheck { response: false, vendor: 0, serial: 1 };
/// Added to a slave's wait after its duplicate check, for its clock.
const CHECK_MARGIN: Duration = Duration::from_millis(50);

#[derive(Default)]
pub(super) struct Scanner {
    mac: MacId,
    online: bool,
    slaves: BTreeMap<MacId, Slave>,
    transaction: Option<Transaction>,
}

/// What the scanner knows of one slave.
#[derive(Default)]
struct Slave {
    format: BodyFormat,
    choice: Choice,
    /// When the slave's duplicate check, as far as it was heard, ends.
    checking_until: Instant,
    outputs: u64,
}

impl Scanner {
    fn slave(&mut self, mac: MacId) -> &mut Slave {
        self.slaves.entry(mac).or_default()
    }

    /// Takes note of another node's frame, and gives the scanner's reflex to it.
    fn hear(&mut self, time: Instant, frame: &Frame) -> Option<Frame> {
        let (purpose, mac) = Identifier::reserved(frame.id()).filter(|_| !frame.is_remote())?;
        match purpose {
            Purpose::DuplicateCheck if !DuplicateCheck::parse(frame.data())?.response => {
                if mac == self.mac && self.online {
                    return Some(DuplicateCheck { response: true, ..OWN_CHECK }.emit(mac));
                }
                self.slave(mac).checking_until = time + DuplicateCheck::WAIT + CHECK_MARGIN;
                None
            }
            Purpose::Response => self.transaction.as_mut()?.hear(mac, frame),
            Purpose::Production => {
                let choice = self.slaves.get(&mac)?.choice;
                let acknowledged = choice.produces() && !choice.meets(Choice::NO_ACK);
                acknowledged.then(|| Frame::with(mac.id(Purpose::Acknowledge), []))
            }
            _ => None,
        }
    }
}

impl Master<'_> {
    fn scanner(&mut self) -> &mut Scanner {
        self.scanner.get_or_insert_default()
    }

    #[inline]
    pub(super) fn scan(&mut self, heard: &BusFrame) -> Result<(), Error> {
        let scanner = self.scanner.as_mut().filter(|_| heard.source != Port::MASTER);
        match scanner.and_then(|scanner| scanner.hear(heard.time, &heard.frame)) {
            Some(reflex) => self.queue(reflex).map(drop),
            None => Ok(()),
        }
    }

    /// Passes the duplicate MAC id check as `mac`.
    pub(crate) fn go_online(&mut self, mac: MacId) -> Result<(), StepError> {
        (self.scanner().mac, self.scanner().online) = (mac, false);
        let request = OWN_CHECK.emit(mac);
        let contests = |frame: &Frame| frame.id() == request.id();
        for _ in 0..DuplicateCheck::REQUESTS {
            let mut rival = None;
            self.send_watching(&[request], |frame| {
                rival = rival.or(Some(*frame).filter(contests))
            })?;
            let until = self.now() + DuplicateCheck::WAIT;
            let later =
                self.next_frame(until, |it| it.source != Port::MASTER && contests(&it.frame))?;
            if let Some(rival) = rival.or(later.map(|heard| heard.frame)) {
                let found = format!("{rival}: another node claims it");
                return Err(StepError::failed(format!("MAC id {mac} to be free"), found));
            }
        }
        self.scanner().online = true;
        self.set_mark();
        Ok(())
    }
}
