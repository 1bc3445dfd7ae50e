//! The Message Router: from an explicit request to the service of an object.

use canrig_wire::devicenet::class::{
    ACK_HANDLER, ASSEMBLY, CONNECTION, DEVICENET, DRIVE, FIRST_APPLICATION, IDENTITY, INTERFACE,
    LAST_APPLICATION, MOTOR, ROUTER, SUPERVISOR,
};
use canrig_wire::devicenet::{
    Assembly, BodyFormat, Choice, ErrorReply, Explicit, Header, MacId, Path, Request, Response,
    Service, Status,
};
use canrig_wire::{Frame, Instant};

use super::Slave;
use crate::devicenet::card::Cause;

use crate::devicenet::value::{Reply, SetData, encoded, refuse};

const RESPONSE_BIT: u8 = 0x80;
const FORMAT: BodyFormat = BodyFormat::Narrow;
const NOT_FOR_THIS_IDENTIFIER: ErrorReply = Status::RESOURCE_UNAVAILABLE.with(3);
const NO_ASSEMBLY: ErrorReply = Status::RESOURCE_UNAVAILABLE.with(4);

/// A class's revision, its highest instance, and its highest instance attribute if it tells that.
fn class_facts(class: u16) -> Option<(i64, i64, Option<i64>)> {
    Some(match class {
        IDENTITY | ROUTER | ACK_HANDLER => (1, 1, None),
        DEVICENET => (2, 1, None),
        ASSEMBLY => (2, 101, None),
        CONNECTION => (1, 4, None),
        MOTOR => (1, 1, Some(15)),
        SUPERVISOR => (1, 1, Some(17)),
        DRIVE => (1, 1, Some(21)),
        INTERFACE => (1, 1, Some(12)),
        FIRST_APPLICATION..=LAST_APPLICATION => (1, 1, Some(200)),
        _ => return None,
    })
}

fn class_attribute(path: Path) -> Reply<Vec<u8>> {
    let (revision, instances, attributes) = class_facts(path.class).ok_or(Status::NO_OBJECT)?;
    let number = match path.attribute {
        1 => Some(revision),
        2 => Some(instances),
        6 => attributes.and(Some(7)),
        7 => attributes,
        _ => None,
    };
    Ok(encoded(path, number.ok_or(Status::NO_ATTRIBUTE)?))
}

impl Slave {
    /// A frame on the Group 2 Only identifier.
    pub(super) fn unconnected(&mut self, now: Instant, frame: &Frame) {
        if let Some((header, Explicit::Whole(body))) = Explicit::parse(frame.data()) {
            let manages = matches!(Service(body[0]), Service::ALLOCATE | Service::RELEASE);
            self.answer(now, header, body, manages);
        }
    }

    /// A frame on the explicit connection.
    pub(super) fn connected(&mut self, now: Instant, frame: &Frame) {
        let Some((header, content)) = Explicit::parse(frame.data()) else { return };
        if self.set.explicit.exists() && self.set.master == Some(header.mac) {
            self.set.explicit.feed(now);
            if let Some(body) = self.receive(now, header, content) {
                self.answer(now, header, &body, true);
            }
        }
    }

    fn answer(&mut self, now: Instant, header: Header, body: &[u8], admitted: bool) {
        if body.first().is_none_or(|service| service & RESPONSE_BIT != 0) {
            return;
        }
        let request = Request::parse(body, FORMAT);
        let outcome = match &request {
            _ if !admitted => Err(NOT_FOR_THIS_IDENTIFIER),
            None => refuse(Status::TOO_LITTLE_DATA),
            Some(request) => self.serve(now, header.mac, request),
        };
        // The response still leaves under the old MAC id.
        let restarts = outcome.is_ok()
            && request.is_some_and(|request| match request.service {
                Service::RESET => request.class == IDENTITY,
                Service::SET if request.class == DEVICENET => request.data[0] == 1,
                _ => false,
            });
        let response =
            outcome.map_or_else(Response::Error, |data| Response::Success(Service(body[0]), data));
        self.respond(now, header, &response);
        if restarts {
            self.disconnect(now, Cause::Reset);
            self.restart(now);
        }
    }

    fn exists(&self, class: u16, instance: u16) -> bool {
        match class {
            _ if instance == 0 => class_facts(class).is_some(),
            ASSEMBLY => {
                Assembly::with_output(instance).or(Assembly::with_input(instance)).is_some()
            }
            CONNECTION => self.set.instance(instance).is_some(),
            ACK_HANDLER => instance == 1 && self.set.producer.is_some(),
            _ => instance == 1 && class_facts(class).is_some(),
        }
    }

    fn serve(&mut self, now: Instant, from: MacId, request: &Request) -> Reply<Vec<u8>> {
        let &Request { service, class, instance, .. } = request;
        if !self.exists(class, instance) {
            return refuse(Status::NO_OBJECT);
        }
        let data = SetData { path: Path::new(class, instance, 0), data: &request.data };
        match (service, class, instance) {
            (Service::GET, ..) => {
                let path = Path::new(class, instance, data.sized(1)?[0]);
                return if instance == 0 { class_attribute(path) } else { self.get(now, path) };
            }
            (_, _, 0) | (_, ROUTER, _) => return refuse(Status::SERVICE_NOT_SUPPORTED),
            (Service::SET, ..) => {
                let (path, data) = request.attribute().ok_or(Status::TOO_LITTLE_DATA)?;
                self.get(now, path)?;
                return self.set(now, SetData { path, data });
            }
            (Service::ALLOCATE, DEVICENET, _) => {
                let data = data.sized(2)?;
                let master = MacId::new(data[1]).ok_or(Status::INVALID_PARAMETER)?;
                self.allocate(now, Choice(data[0]), master)?;
                return Ok(vec![FORMAT as u8]);
            }
            (Service::RELEASE, DEVICENET, _) => {
                self.release(now, Choice(data.sized(1)?[0]), from)?
            }
            (Service::RESET, IDENTITY, _) => match request.data[..] {
                [] | [0] => {}
                [_] => return refuse(Status::INVALID_PARAMETER),
                _ => return refuse(Status::TOO_MUCH_DATA),
            },
            (Service::RESET, CONNECTION, _) => {
                data.sized(0)?;
                self.reset_watchdog(now, instance)?;
            }
            _ => return refuse(Status::SERVICE_NOT_SUPPORTED),
        }
        Ok(Vec::new())
    }

    fn allocate(&mut self, now: Instant, choice: Choice, master: MacId) -> Reply<()> {
        let asks_for_io = choice.intersects(Choice::POLL) || choice.produces();
        if asks_for_io && self.host.assembly.is_none() {
            return Err(NO_ASSEMBLY);
        }
        self.set.allocate(now, choice, master)?;
        self.timed_out &= self.set.has_timed_out();
        if choice.intersects(Choice::EXPLICIT) {
            self.transport = Default::default();
        }
        if asks_for_io {
            self.host.check_configuration(now);
        }
        Ok(())
    }

    fn release(&mut self, now: Instant, choice: Choice, master: MacId) -> Reply<()> {
        let had_io = self.set.exchanges_io();
        self.set.release(choice, master)?;
        self.timed_out &= self.set.has_timed_out();
        if self.set.exchanges_io() || !had_io && self.set.master.is_some() {
            return Ok(());
        }
        // Without I/O the explicit connection was the drive's only watch on its master.
        self.host.report_loss(now, Cause::IoDeleted);
        self.host.connection_closed();
        Ok(())
    }
}
