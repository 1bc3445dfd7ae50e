//! The attributes that live in the slave: Message Router, DeviceNet, Connection and Acknowledge
//! Handler.

use canrig_wire::Instant;
use canrig_wire::devicenet::attribute::{CONSUMED_PATH, PACKET_RATE, PRODUCED_PATH};
use canrig_wire::devicenet::class::{ACK_HANDLER, CONNECTION, DEVICENET, IDENTITY, ROUTER};
use canrig_wire::devicenet::instance::{COS, EXPLICIT, POLL};
use canrig_wire::devicenet::{Assembly, DATA_RATES, Path, Purpose, Status};

use super::Slave;
use super::connection::{State, WatchdogAction};
use super::producer::Producer;
use super::transport::MAX_BODY;

use crate::devicenet::value::{Reply, SetData, encoded, refuse};

const WATCHDOG_ACTION: u8 = 12;
const INHIBIT_TIME: u8 = 17;
const NO_MASTER: u8 = 0xFF;
/// What the manual gives as connection 4's consumed path.
const ACK_PATH: Path = Path::new(ACK_HANDLER, 1, 3);

/// What a connection does in one direction.
struct Endpoint {
    purpose: Purpose,
    size: u16,
    path: Option<Path>,
}

impl Endpoint {
    fn segments(&self) -> Vec<u8> {
        self.path.map(|path| path.segments().to_vec()).unwrap_or_default()
    }
}

impl Slave {
    /// Reads an attribute of an instance that exists.
    pub(super) fn get(&self, now: Instant, path: Path) -> Reply<Vec<u8>> {
        let active = || self.set.all().into_iter().filter(|(_, it)| it.exists()).map(|(id, _)| id);
        let number = match (path.class, path.attribute, &self.set.producer) {
            (IDENTITY, ..) => return self.identity(path),
            (CONNECTION, ..) => return self.connection(path),
            (ROUTER, 2, _) => self.set.all().len() as i64,
            (ROUTER, 3, _) => active().count() as i64,
            (ROUTER, 4, _) => return Ok(active().flat_map(u16::to_le_bytes).collect()),
            (DEVICENET, 1, _) => self.link.mac.get().into(),
            (DEVICENET, 2, _) => {
                let rate = self.host.configured_rate().or(self.link.bitrate);
                DATA_RATES.iter().position(|known| Some(*known) == rate).unwrap_or_default() as i64
            }
            (DEVICENET, 3, _) => self.host.setting(self.host.slots.rejoins),
            (DEVICENET, 4, _) => self.bus_offs.into(),
            (DEVICENET, 5, _) => {
                let master = self.set.master.map_or(NO_MASTER, |mac| mac.get());
                return Ok(vec![self.set.choice.0, master]);
            }
            (ACK_HANDLER, 1, Some(producer)) => producer.ack_timer.into(),
            (ACK_HANDLER, 2, Some(producer)) => producer.retry_limit.into(),
            (ACK_HANDLER, 3, _) => COS.into(),
            _ => return self.host.get(now, path),
        };
        Ok(encoded(path, number))
    }

    /// What the connection produces, and what it consumes.
    fn endpoints(&self, instance: u16, assembly: Assembly) -> [Endpoint; 2] {
        let data = |purpose, instance| Endpoint {
            purpose,
            size: assembly.size().into(),
            path: Some(Assembly::data_path(instance)),
        };
        let bare = |purpose, size, path| Endpoint { purpose, size, path };
        let outputs = data(Purpose::Poll, assembly.output());
        match instance {
            EXPLICIT => [Purpose::Response, Purpose::Request].map(|it| bare(it, MAX_BODY, None)),
            POLL if self.set.is_polled() => {
                [data(Purpose::PollResponse, assembly.input()), outputs]
            }
            POLL => [bare(Purpose::PollResponse, 0, None), outputs],
            // The manual gives message 5 as the consumed identifier, though acknowledgements use 2.
            _ => [
                data(Purpose::Production, assembly.input()),
                bare(Purpose::Poll, 0, Some(ACK_PATH)),
            ],
        }
    }

    fn connection(&self, path: Path) -> Reply<Vec<u8>> {
        let connection = self.set.instance(path.instance).ok_or(Status::NO_OBJECT)?;
        let [produced, consumed] =
            self.endpoints(path.instance, self.host.assembly.unwrap_or_default());
        let producer = if path.instance == COS { self.set.producer.as_ref() } else { None };
        let is_io = path.instance != EXPLICIT;
        let number = match path.attribute {
            1 => connection.state as i64,
            2 => is_io.into(),
            // Transport class and trigger: a class 3 server, or a class 2 client by change or
            // cycle.
            3 => producer.map_or(0x83, |it| if it.on_change { 0x12 } else { 0x02 }),
            4 => self.link.mac.id(produced.purpose).value().into(),
            5 => self.link.mac.id(consumed.purpose).value().into(),
            6 if is_io => 0x01,
            6 => 0x21,
            7 => produced.size.into(),
            8 => consumed.size.into(),
            PACKET_RATE => connection.packet_rate.into(),
            WATCHDOG_ACTION => connection.action as i64,
            13 => produced.segments().len() as i64,
            PRODUCED_PATH => return Ok(produced.segments()),
            15 => consumed.segments().len() as i64,
            CONSUMED_PATH => return Ok(consumed.segments()),
            INHIBIT_TIME if is_io => producer.map_or(0, |it| it.inhibit_time.into()),
            _ => return refuse(Status::NO_ATTRIBUTE),
        };
        Ok(encoded(path, number))
    }

    /// Writes an attribute that exists, and gives the data of the response.
    pub(super) fn set(&mut self, now: Instant, value: SetData<'_>) -> Reply<Vec<u8>> {
        let Path { class, instance, attribute } = value.path;
        let named = || value.sized(6).map(Assembly::instance_in);
        match (class, attribute) {
            (IDENTITY, 10) => {
                self.host.store(self.host.slots.heartbeat, value.word()?.into());
                self.next_heartbeat = None;
            }
            (DEVICENET, 1) => self.host.store(self.host.slots.mac, value.within(0..=63)?.into()),
            (DEVICENET, 2) => {
                self.host.configure_rate(DATA_RATES[usize::from(value.within(0..=2)?)])
            }
            (DEVICENET, 3) => self.host.store(self.host.slots.rejoins, value.flag()?.into()),
            (DEVICENET, 4) => self.bus_offs = value.word().map(|_| 0)?,
            (CONNECTION, PACKET_RATE) => return self.set_packet_rate(now, instance, value.word()?),
            (CONNECTION, WATCHDOG_ACTION) => {
                let connection = self.set.instance_mut(instance);
                connection.action = match (instance == EXPLICIT, value.word()?) {
                    (false, 0) => WatchdogAction::TimeOut,
                    (_, 1) => WatchdogAction::AutoDelete,
                    (false, 2) => WatchdogAction::AutoReset,
                    (true, 3) => WatchdogAction::DeferredDelete,
                    _ => return refuse(Status::INVALID_VALUE),
                };
            }
            (CONNECTION, PRODUCED_PATH) if instance != EXPLICIT => {
                self.host.configure_assembly(named()?.and_then(Assembly::with_input))?;
            }
            (CONNECTION, CONSUMED_PATH) if instance == POLL => {
                self.host.configure_assembly(named()?.and_then(Assembly::with_output))?;
            }
            (CONNECTION, CONSUMED_PATH) if instance == COS => {
                if value.sized(6)? != ACK_PATH.segments() {
                    return refuse(Status::INVALID_VALUE);
                }
            }
            (CONNECTION, INHIBIT_TIME) if instance == COS => {
                let most = Some(self.set.cos.packet_rate).filter(|rate| *rate > 0);
                self.producer()?.inhibit_time = value.within(0..=most.unwrap_or(u16::MAX))?;
            }
            (ACK_HANDLER, 1) => self.producer()?.ack_timer = value.within(1..=u16::MAX)?,
            (ACK_HANDLER, 2) => self.producer()?.retry_limit = value.word()? as u8,
            (IDENTITY | DEVICENET | CONNECTION | ACK_HANDLER, _) => {
                return refuse(Status::NOT_SETTABLE);
            }
            _ => self.host.set(now, value)?,
        }
        Ok(Vec::new())
    }

    fn producer(&mut self) -> Reply<&mut Producer> {
        Ok(self.set.producer.as_mut().ok_or(Status::NO_OBJECT)?)
    }

    /// The response holds the rate that is used.
    fn set_packet_rate(&mut self, now: Instant, instance: u16, rate: u16) -> Reply<Vec<u8>> {
        if self.set.instance_mut(instance).state == State::TimedOut {
            return refuse(Status::OBJECT_STATE);
        }
        if instance == COS && (1..self.producer()?.inhibit_time).contains(&rate) {
            return refuse(Status::INVALID_VALUE);
        }
        self.set.instance_mut(instance).set_packet_rate(now, rate);
        if instance == COS {
            self.producer()?.start(now);
            self.unwatch_if_unacknowledged();
            if !self.set.is_polled() && self.set.poll.state == State::Configuring {
                self.set.poll.set_packet_rate(now, 0);
            }
        }
        Ok(self.set.instance_mut(instance).packet_rate.to_le_bytes().to_vec())
    }

    /// The Connection object's Reset, which also revives a connection that has timed out.
    pub(super) fn reset_watchdog(&mut self, now: Instant, instance: u16) -> Reply<()> {
        let connection = self.set.instance_mut(instance);
        let state = connection.state;
        if state == State::Configuring {
            return refuse(Status::OBJECT_STATE);
        }
        connection.feed(now);
        if instance == COS && state == State::TimedOut {
            self.producer()?.start(now);
        }
        self.unwatch_if_unacknowledged();
        self.timed_out &= self.set.has_timed_out();
        Ok(())
    }

    /// A producer without acknowledgements consumes nothing, so it has no watchdog.
    fn unwatch_if_unacknowledged(&mut self) {
        if self.set.producer.as_ref().is_some_and(|producer| !producer.acknowledged) {
            self.set.cos.watchdog = None;
        }
    }
}
