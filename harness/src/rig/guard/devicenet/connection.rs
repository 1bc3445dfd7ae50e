//! Explicit messages outside a scenario, and the reset that is made of them.

use canrig_wire::devicenet::{
    BodyFormat, Choice, Explicit, Header, MacId, Outgoing, Path, Purpose, Request, Response,
    Service, Status, ValueKind, class,
};
use canrig_wire::{Duration, Frame};

use super::DeviceNet;
use super::attributes::{ALLOCATION, CTRL_FROM_NET, FAULT_CODE, FAULT_MODE, FAULT_RESET};
use crate::Error;
use crate::rig::guard::DirectLink;

const REPLY_TIME: Duration = Duration::from_millis(250);
const NETWORK_FAULT: i64 = 0x7520;

/// An attribute of the Control Supervisor.
pub(super) const fn supervisor(attribute: u8) -> Path {
    Path::new(class::SUPERVISOR, 1, attribute)
}

/// The explicit connection to one slave.
#[derive(Clone, Copy)]
pub(super) struct Connection {
    slave: MacId,
    master: MacId,
    format: BodyFormat,
}

/// How the search for a slave's explicit connection ended.
pub(super) enum Allocation {
    Open(Connection),
    Silent,
    /// A master that is not ours holds it.
    Owned,
}

impl Connection {
    fn exchange(
        self,
        link: &mut dyn DirectLink,
        purpose: Purpose,
        request: &Request,
    ) -> Result<Option<Response>, Error> {
        let format = if purpose == Purpose::Request { self.format } else { BodyFormat::Narrow };
        let header = Header { xid: false, mac: self.master };
        let mut message =
            Outgoing::new(self.slave.id(purpose), header, request.emit(format).unwrap_or_default());
        let id = self.slave.id(Purpose::Response);
        let time = REPLY_TIME + link.tolerance();
        loop {
            link.send(message.frame())?;
            if !message.advance() {
                break;
            }
            let is_receipt = |frame: &Frame| {
                matches!(Explicit::parse(frame.data()), Some((_, Explicit::Acknowledge { .. })))
            };
            link.receive(time, &mut |frame| frame.id() == id && is_receipt(frame));
        }
        let response = |frame: &Frame| match Explicit::parse(frame.data())? {
            (own, Explicit::Whole(body)) if frame.id() == id && own == header => {
                match Response::parse(body)? {
                    Response::Success(service, _) if service != request.service => None,
                    response => Some(response),
                }
            }
            _ => None,
        };
        Ok(link.receive(time, &mut |frame| response(frame).is_some()).as_ref().and_then(response))
    }

    pub(super) fn ask(
        self,
        link: &mut dyn DirectLink,
        request: &Request,
    ) -> Result<Option<Vec<u8>>, Error> {
        Ok(match self.exchange(link, Purpose::Request, request)? {
            Some(Response::Success(_, data)) => Some(data),
            _ => None,
        })
    }

    pub(super) fn number(
        self,
        link: &mut dyn DirectLink,
        path: Path,
        kind: ValueKind,
    ) -> Result<Option<i64>, Error> {
        Ok(self.ask(link, &Request::get(path))?.and_then(|data| kind.number(&data)))
    }

    /// Releases all that the slave says it has given out.
    pub(super) fn close(self, link: &mut dyn DirectLink) -> Result<(), Error> {
        let path = Path::new(class::DEVICENET, 1, ALLOCATION);
        let held = self.ask(link, &Request::get(path))?.and_then(|it| it.first().copied());
        let choice = held.map_or(Choice::EXPLICIT, Choice).without(Choice::NO_ACK);
        self.exchange(link, Purpose::Unconnected, &Request::release(choice)).map(drop)
    }
}

impl DeviceNet {
    /// Allocates the explicit connection, or finds that one of the run's masters has it.
    pub(super) fn allocate(
        &self,
        link: &mut dyn DirectLink,
        slave: MacId,
    ) -> Result<Allocation, Error> {
        let used = self.histories.get(&slave).into_iter().flat_map(|it| it.masters.clone());
        let is_free = |mac: &MacId| *mac != slave && !self.stations.contains_key(mac);
        let free = (0..64).filter_map(MacId::new).find(is_free);
        let format = self.tracker.slave(slave).map(|it| it.format).unwrap_or_default();
        for master in used.chain(free) {
            let connection = Connection { slave, master, format };
            let request = Request::allocate(Choice::EXPLICIT, master);
            match connection.exchange(link, Purpose::Unconnected, &request)? {
                None => return Ok(Allocation::Silent),
                Some(Response::Success(_, data)) => {
                    let format = BodyFormat::parse(&data).unwrap_or(format);
                    return Ok(Allocation::Open(Connection { format, ..connection }));
                }
                Some(Response::Error(error)) if error.status == Status::OBJECT_STATE => {}
                // Devices may differ in how they say that the connection is there already.
                Some(Response::Error(_)) => return Ok(Allocation::Open(connection)),
            }
        }
        Ok(Allocation::Owned)
    }

    /// Restarts the card. This clears the network fault that the end of the last run caused, and
    /// tells the drive not to count the restart as a loss of the network. Other faults stay.
    pub(super) fn reset_slave(&self, link: &mut dyn DirectLink, mac: MacId) -> Result<(), Error> {
        let connection = match self.allocate(link, mac)? {
            Allocation::Open(connection) => connection,
            Allocation::Silent => return Ok(()),
            Allocation::Owned => {
                let cause =
                    format!("another master has allocated MAC id {mac}; take it off the bus");
                return Err(Error::Rig(cause));
            }
        };
        connection.ask(link, &Request::set(supervisor(FAULT_MODE), &[1]))?;
        // A drive that its terminals command might start as soon as the fault is gone.
        if connection.number(link, supervisor(FAULT_CODE), ValueKind::U16)? == Some(NETWORK_FAULT)
            && connection.number(link, supervisor(CTRL_FROM_NET), ValueKind::U8)? == Some(1)
        {
            connection.ask(link, &Request::set(supervisor(FAULT_RESET), &[0]))?;
            connection.ask(link, &Request::set(supervisor(FAULT_RESET), &[1]))?;
        }
        let service = Service::RESET;
        let reset = Request { service, class: class::IDENTITY, instance: 1, data: Vec::new() };
        if connection.ask(link, &reset)?.is_none() {
            // The drive must not be left ignoring the network.
            connection.ask(link, &Request::set(supervisor(FAULT_MODE), &[0]))?;
            return Err(Error::Rig(format!("MAC id {mac} did not accept its reset")));
        }
        Ok(())
    }
}
