//! A DeviceNet scanner for Group 2 Only slaves. Once a step has used it, it acknowledges fragments
//! and productions and defends its MAC id in the background.

mod explicit;
mod io;

use std::collections::BTreeMap;

use canrig_wire::devicenet::{BodyFormat, Choice, DuplicateCheck, Identifier, MacId, Purpose};
use canrig_wire::{Duration, Frame, Instant};
use explicit::Transaction;
pub(crate) use explicit::{Reply, RequestOptions};

use super::{BusFrame, Master, StepError, StepResult};
use crate::Error;
use crate::base::bus::Port;

/// canrig has no ODVA vendor id, and 0 is nobody's.
const OWN_CHECK: DuplicateCheck = DuplicateCheck { response: false, vendor: 0, serial: 1 };
/// Added to a slave's wait after its duplicate check, since its clock may be slow.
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

    /// Takes another node's frame, and gives the reply that the scanner sends by itself.
    fn handle_frame(&mut self, time: Instant, frame: &Frame) -> Option<Frame> {
        let (purpose, mac) = Identifier::reserved(frame.id())?;
        match purpose {
            _ if frame.is_remote() => None,
            Purpose::DuplicateCheck if !DuplicateCheck::parse(frame.data())?.response => {
                if mac == self.mac && self.online {
                    return Some(DuplicateCheck { response: true, ..OWN_CHECK }.emit(mac));
                }
                self.slave(mac).checking_until = time + DuplicateCheck::WAIT + CHECK_MARGIN;
                None
            }
            Purpose::Response => self.transaction.as_mut()?.handle_frame(mac, frame),
            Purpose::Production => {
                let choice = self.slaves.get(&mac)?.choice;
                let acknowledged = choice.produces() && !choice.intersects(Choice::NO_ACK);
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
    pub(super) fn scan_devicenet(&mut self, heard: &BusFrame) -> Result<(), Error> {
        if let Some(scanner) = &mut self.scanner
            && heard.source != Port::MASTER
            && let Some(reply) = scanner.handle_frame(heard.time, &heard.frame)
        {
            self.queue(reply)?;
        }
        Ok(())
    }

    /// Passes the duplicate MAC id check as `mac`.
    pub(crate) fn go_online(&mut self, mac: MacId) -> StepResult {
        self.scanner().mac = mac;
        self.scanner().online = false;
        let request = OWN_CHECK.emit(mac);
        let same_id = |frame: &Frame| frame.id() == request.id();
        for _ in 0..DuplicateCheck::REQUESTS {
            let mut duplicate = None;
            self.send_watching(&[request], |frame| {
                duplicate = duplicate.or(Some(*frame).filter(same_id))
            })?;
            let until = self.now() + DuplicateCheck::WAIT;
            let later =
                self.next_frame(until, |it| it.source != Port::MASTER && same_id(&it.frame))?;
            if let Some(duplicate) = duplicate.or(later.map(|heard| heard.frame)) {
                let found = format!("{duplicate}: another node claims it");
                return Err(StepError::failed(format!("MAC id {mac} to be free"), found));
            }
        }
        self.scanner().online = true;
        self.set_mark();
        Ok(())
    }
}
