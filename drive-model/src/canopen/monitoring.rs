//! Error control: the heartbeat producer and consumers, and node and life guarding (CiA 301,
//! 7.2.8).

use canrig_wire::canopen::objects::CONSUMER_HEARTBEAT;
use canrig_wire::canopen::{AbortCode, NmtState, NodeId};
use canrig_wire::{CanId, Duration, Frame, Instant};

use super::Slave;
use crate::application::CommError;
use crate::defaults::struct_with_defaults;
use crate::store::SdoResult;

struct_with_defaults! {
    pub(super) struct Monitoring {
        next_heartbeat: Instant = Instant::NEVER,
        life_ends: Instant = Instant::NEVER,
        toggle: bool = false,
        consumers: Vec<Consumer> = Vec::new(),
    }
}

struct Consumer {
    sub: u8,
    id: CanId,
    time: Duration,
    /// Never, until the first heartbeat.
    expires: Instant,
}

impl Monitoring {
    #[inline]
    pub(super) fn deadline(&self) -> Instant {
        let own = self.next_heartbeat.min(self.life_ends);
        self.consumers.iter().fold(own, |deadline, consumer| deadline.min(consumer.expires))
    }

    pub(super) fn watched(&self) -> impl Iterator<Item = CanId> {
        self.consumers.iter().map(|consumer| consumer.id)
    }
}

/// An entry of 1016 that is in use: the producer in bits 16 to 23, the time in bits 0 to 15.
fn consumer_entry(value: i64) -> Option<(NodeId, Duration)> {
    let millis = value as u16;
    let producer = NodeId::new((value >> 16) as u8)?;
    (millis != 0).then(|| (producer, Duration::from_millis(millis.into())))
}

impl Slave {
    pub(super) fn start_monitoring(&mut self, now: Instant) {
        self.configure_producer(now);
        for position in 0..self.config.consumers.len() {
            self.configure_consumer(now, self.config.consumers[position]);
        }
    }

    fn heartbeat_period(&self) -> Option<Duration> {
        let millis = self.device.store.get(self.config.producer);
        (millis > 0).then(|| Duration::from_millis(millis as u64))
    }

    /// The heartbeat takes the place of guarding.
    pub(super) fn configure_producer(&mut self, now: Instant) {
        let period = self.heartbeat_period();
        self.monitoring.next_heartbeat = period.map_or(Instant::NEVER, |period| now + period);
        if period.is_some() {
            self.configure_guarding(now);
        }
    }

    /// Life guarding begins anew with the next request.
    pub(super) fn configure_guarding(&mut self, now: Instant) {
        self.monitoring.life_ends = Instant::NEVER;
        self.clear_comm_error(now, CommError::Guarding);
    }

    /// No producer may be watched twice.
    pub(super) fn check_consumer(&self, sub: u8, value: i64) -> SdoResult {
        let Some((producer, _)) = consumer_entry(value) else { return Ok(()) };
        let mut others = self.monitoring.consumers.iter().filter(|other| other.sub != sub);
        let is_watched = others.any(|other| other.id == producer.error_control());
        if is_watched { Err(AbortCode::INCOMPATIBLE_PARAMETER) } else { Ok(()) }
    }

    pub(super) fn configure_consumer(&mut self, now: Instant, sub: u8) {
        let consumers = &mut self.monitoring.consumers;
        consumers.retain(|consumer| consumer.sub != sub);
        let value = self.device.store.get(self.layout.slot(CONSUMER_HEARTBEAT.with_sub(sub)));
        consumers.extend(consumer_entry(value).map(|(producer, time)| Consumer {
            sub,
            id: producer.error_control(),
            time,
            expires: Instant::NEVER,
        }));
        self.clear_comm_error(now, CommError::Heartbeat(sub));
    }

    pub(super) fn heartbeat_frame(&mut self, now: Instant, frame: &Frame) {
        let [state] = *frame.data() else { return };
        let mut consumers = self.monitoring.consumers.iter_mut();
        let Some(consumer) = consumers.find(|consumer| consumer.id == frame.id()) else { return };
        // A boot-up is a sign of life, but promises no heartbeat, so it starts nothing.
        if state == NmtState::BootUp as u8 && consumer.expires == Instant::NEVER {
            return;
        }
        consumer.expires = now + consumer.time;
        let error = CommError::Heartbeat(consumer.sub);
        self.clear_comm_error(now, error);
    }

    pub(super) fn guard_request(&mut self, now: Instant) {
        let offered = self.config.guard_time.exists() || !self.config.producer.exists();
        if !offered || self.heartbeat_period().is_some() {
            return;
        }
        let toggle = if self.monitoring.toggle { NmtState::TOGGLE } else { 0 };
        self.monitoring.toggle ^= true;
        self.send(Frame::with(self.node.error_control(), [self.state as u8 | toggle]));
        let [time, factor] = [self.config.guard_time, self.config.life_time_factor]
            .map(|slot| self.device.store.get(slot).max(0) as u64);
        let life = Duration::from_millis(time) * factor;
        self.monitoring.life_ends = if life > Duration::ZERO { now + life } else { Instant::NEVER };
        self.clear_comm_error(now, CommError::Guarding);
    }

    pub(super) fn monitoring_timeout(&mut self, now: Instant) {
        if self.monitoring.life_ends <= now {
            self.monitoring.life_ends = Instant::NEVER;
            self.raise_comm_error(now, CommError::Guarding);
            self.apply_error_behaviour(now);
        }
        while let Some(consumer) = self.monitoring.consumers.iter_mut().find(|c| c.expires <= now) {
            consumer.expires = Instant::NEVER;
            let error = CommError::Heartbeat(consumer.sub);
            self.raise_comm_error(now, error);
            self.apply_error_behaviour(now);
        }
        let due = self.monitoring.next_heartbeat;
        if due <= now {
            self.send(self.state.heartbeat(self.node));
            self.monitoring.next_heartbeat =
                super::sync::next_cycle(due, self.heartbeat_period(), now);
        }
    }
}
