//! Explicit messages outside a scenario, and the reset that is made of them.

use canrig_wire::devicenet::{
    BodyFormat, Choice, Explicit, Header, MacId, Outgoing, Path, Purpose, Request, Response,
    Service, Status, ValueKind, class,
};
use canrig_wire::{Duration, Frame};

use super::DeviceNet;
use crate::Error;
use crate::rig::guard::{Dialogue, Patience};
use crate::rig::{interrupt, wall};

const REPLY_TIME: Duration = Duration::from_millis(250);
const FAULT_RESET: Path = Path::new(class::SUPERVISOR, 1, 12);
const FAULT_CODE: Path = Path::new(class::SUPERVISOR, 1, 13);
const CTRL_FROM_NET: Path = Path::new(class::SUPERVISOR, 1, 15);
const FAULT_MODE: Path = Path::new(class::SUPERVISOR, 1, 16);
const ALLOCATION: Path = Path::new(class::DEVICENET, 1, 5);
const NETWORK_FAULT: i64 = 0x7520;

/// The explicit connection to one slave.
#[derive(Clone, Copy)]
pub(super) struct Session {
    slave: MacId,
    master: MacId,
    format: BodyFormat,
}

/// How the search for a slave's explicit connection ended.
pub(super) enum Contact {
    Open(Session),
    Silent,
    /// A master that is not ours holds it.
    Owned,
}

impl Session {
    fn exchange(
        self,
        line: &mut dyn Dialogue,
        purpose: Purpose,
        request: &Request,
    ) -> Result<Option<Response>, Error> {
        let format = if purpose == Purpose::Request { self.format } else { BodyFormat::Narrow };
        let header = Header { xid: false, mac: self.master };
        let mut message =
            Outgoing::new(self.slave.id(purpose), header, request.emit(format).unwrap_or_default());
        let (id, time) = (self.slave.id(Purpose::Response), REPLY_TIME + line.tolerance());
        loop {
            line.say(message.frame())?;
            if !message.advance() {
                break;
            }
            let is_receipt = |frame: &Frame| {
                matches!(Explicit::parse(frame.data()), Some((_, Explicit::Acknowledge { .. })))
            };
            line.hear(time, &mut |frame| frame.id() == id && is_receipt(frame));
        }
        let response = |frame: &Frame| {
            match Explicit::parse(frame.data()).filter(|_| frame.id() == id)? {
            (answered, Explicit::Whole(body)) if answered == header => Response::parse(body).filter(|it| {
                !matches!(it, Response::Success(service, _) if *service != request.service)
            }),
            _ => None,
        }
        };
        Ok(line.hear(time, &mut |frame| response(frame).is_some()).as_ref().and_then(response))
    }

    pub(super) fn ask(
        self,
        line: &mut dyn Dialogue,
        request: &Request,
    ) -> Result<Option<Vec<u8>>, Error> {
        Ok(match self.exchange(line, Purpose::Request, request)? {
            Some(Response::Success(_, data)) => Some(data),
            _ => None,
        })
    }

    pub(super) fn number(
        self,
        line: &mut dyn Dialogue,
        path: Path,
        kind: ValueKind,
    ) -> Result<Option<i64>, Error> {
        Ok(self.ask(line, &Request::get(path))?.and_then(|data| kind.number(&data)))
    }

    /// Releases all that the slave says it has given out.
    pub(super) fn close(self, line: &mut dyn Dialogue) -> Result<(), Error> {
        let held =
            self.ask(line, &Request::get(ALLOCATION))?.and_then(|data| data.first().copied());
        let choice = held.map_or(Choice::EXPLICIT, Choice).without(Choice::NO_ACK);
        self.exchange(line, Purpose::Unconnected, &Request::release(choice)).map(drop)
    }
}

impl DeviceNet {
    /// Allocates the explicit connection, or finds that one of the run's masters has it.
    pub(super) fn contact(&self, line: &mut dyn Dialogue, slave: MacId) -> Result<Contact, Error> {
        let used =
            self.histories.get(&slave).into_iter().flat_map(|history| history.masters.clone());
        let free = (0..64)
            .filter_map(MacId::new)
            .find(|mac| *mac != slave && !self.stations.contains_key(mac));
        let format = self.tracker.slave(slave).map(|it| it.format).unwrap_or_default();
        for master in used.chain(free) {
            let session = Session { slave, master, format };
            match session.exchange(
                line,
                Purpose::Unconnected,
                &Request::allocate(Choice::EXPLICIT, master),
            )? {
                None => return Ok(Contact::Silent),
                Some(Response::Success(_, data)) => {
                    return Ok(Contact::Open(Session {
                        format: BodyFormat::parse(&data).unwrap_or(format),
                        ..session
                    }));
                }
                Some(Response::Error(error)) if error.status == Status::OBJECT_STATE => {}
                // Devices may differ in how they say that the connection is there already.
                Some(Response::Error(_)) => return Ok(Contact::Open(session)),
            }
        }
        Ok(Contact::Owned)
    }

    /// Waits until the slave answers. One that is still checking its MAC id would miss a reset.
    pub(super) fn await_slave(
        &self,
        line: &mut dyn Dialogue,
        slave: MacId,
        patience: Patience,
    ) -> Result<(), Error> {
        let began = std::time::Instant::now();
        while matches!(self.contact(line, slave)?, Contact::Silent)
            && began.elapsed() < wall(patience.boot)
        {
            interrupt::check()?;
        }
        Ok(())
    }

    /// Restarts the card. The network fault that the last run's end left is cleared, and the card
    /// is told to ignore the loss that its own restart is. Other faults stay.
    pub(super) fn reset_slave(&self, line: &mut dyn Dialogue, slave: MacId) -> Result<(), Error> {
        let session = match self.contact(line, slave)? {
            Contact::Open(session) => session,
            Contact::Silent => return Ok(()),
            Contact::Owned => {
                return Err(Error::Rig(format!(
                    "another master has allocated MAC id {slave}; take it off the bus"
                )));
            }
        };
        session.ask(line, &Request::set(FAULT_MODE, &[1]))?;
        // A drive that its terminals command might start as soon as the fault is gone.
        if session.number(line, FAULT_CODE, ValueKind::U16)? == Some(NETWORK_FAULT)
            && session.number(line, CTRL_FROM_NET, ValueKind::U8)? == Some(1)
        {
            session.ask(line, &Request::set(FAULT_RESET, &[0]))?;
            session.ask(line, &Request::set(FAULT_RESET, &[1]))?;
        }
        let reset = Request {
            service: Service::RESET,
            class: class::IDENTITY,
            instance: 1,
            data: Vec::new(),
        };
        if session.ask(line, &reset)?.is_none() {
            // The drive must not be left ignoring the network.
            session.ask(line, &Request::set(FAULT_MODE, &[0]))?;
            return Err(Error::Rig(format!("MAC id {slave} did not accept its reset")));
        }
        Ok(())
    }
}
