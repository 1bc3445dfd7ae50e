//! The life of injected faults: their beginning, each time that they act (a hit), and their end.

use canrig_wire::node::Stimulus;
use canrig_wire::{CanId, Duration, Frame};

use super::Sim;
use super::bus_timers::TimerAction;
use super::station::Condition;
use super::unstruck::Activity;
use crate::Error;
use crate::base::bus::{EventKind, Fault, FaultKind, Injection, Port};

/// The identifier of the burst that overfills a FIFO. No CANopen service uses it.
const BURST_ID: CanId = CanId::standard(0x7E0);

pub(super) struct ActiveFault {
    pub(super) serial: u32,
    pub(super) injection: Injection,
    pub(super) hits: u32,
    /// The step that injected it.
    pub(super) step: Option<usize>,
    /// As it was when the fault began.
    pub(super) before: Activity,
    /// It has had its last hit, and is about to end.
    spent: bool,
}

impl ActiveFault {
    pub(super) fn fault(&self) -> &Fault {
        &self.injection.fault
    }

    pub(super) fn covers(&self, port: Port) -> bool {
        !self.spent && self.injection.port.is_none_or(|own| own == port)
    }

    pub(super) fn port(&self) -> Port {
        self.injection.port.unwrap_or(Port::OTHER)
    }

    /// What the node is told as the fault begins or ends.
    fn stimulus(&self, present: bool) -> Option<Stimulus> {
        match self.fault() {
            Fault::Trip(code) => Some(Stimulus::Cause { code: code.clone(), present }),
            Fault::NetworkPower => Some(Stimulus::Set {
                input: "network_power".into(),
                value: if present { "off" } else { "on" }.into(),
            }),
            _ => None,
        }
    }
}

impl Sim {
    pub(super) fn begin_fault(&mut self, injection: &Injection) -> Result<(), Error> {
        self.injected += 1;
        let serial = self.injected;
        let port = injection.port.unwrap_or(Port::OTHER);
        let active = ActiveFault {
            serial,
            injection: injection.clone(),
            hits: 0,
            step: self.step.get(),
            before: self.activity(port),
            spent: false,
        };
        let stimulus = active.stimulus(true);
        self.emit(port, EventKind::FaultBegan(injection.clone().into()));
        self.faults.push(active);
        let duration = injection.duration.or(match injection.fault {
            Fault::PowerCycle => Some(Fault::POWER_OFF_TIME),
            Fault::Trip(_) => Some(Duration::ZERO),
            _ => None,
        });
        if let Some(duration) = duration {
            self.bus_timers.schedule(self.now + duration, TimerAction::Expire(serial));
        }
        self.apply_condition(port);
        let controller = &self.stations[port.index()].controller;
        match injection.fault {
            Fault::BusOff if controller.is_bus_off() => self.hit_bus_off(port),
            Fault::Babble { .. } => self.babble(serial),
            Fault::Overrun => {
                let burst = u32::from(controller.setup.receive_fifo) + injection.count.unwrap_or(1);
                for number in 0..burst.min(u16::MAX.into()) {
                    self.send_from(Port::OTHER, Frame::with(BURST_ID, [number as u8]));
                }
            }
            _ => {}
        }
        stimulus.map_or(Ok(()), |stimulus| self.stimulate_node(port, &stimulus))
    }

    pub(super) fn clear_faults(&mut self, kind: FaultKind, port: Option<Port>) {
        let meant =
            |it: &ActiveFault| it.fault().kind() == kind && port.is_none_or(|p| it.covers(p));
        self.serials(meant).into_iter().for_each(|serial| self.end_fault(serial));
    }

    pub(super) fn end_fault(&mut self, serial: u32) {
        let Some(place) = self.faults.iter().position(|it| it.serial == serial) else { return };
        let ended = self.faults.remove(place);
        let port = ended.port();
        self.emit(port, EventKind::FaultEnded(ended.fault().kind()));
        self.review_fault(&ended);
        self.apply_condition(port);
        let repeated =
            self.faults.iter().any(|it| it.port() == port && it.fault() == ended.fault());
        if !repeated && let Some(stimulus) = ended.stimulus(false) {
            // The node took this stimulus when the fault began.
            let _ = self.stimulate_node(port, &stimulus);
        }
    }

    fn serials(&self, wanted: impl Fn(&ActiveFault) -> bool) -> Vec<u32> {
        self.faults.iter().filter(|it| wanted(it)).map(|it| it.serial).collect()
    }

    /// Derives the station's condition anew, so that faults may overlap.
    fn apply_condition(&mut self, port: Port) {
        let mut condition = Condition::default();
        for active in self.faults.iter().filter(|it| it.port() == port) {
            match active.fault() {
                Fault::BusOff => {
                    condition.tx_fails = true;
                    condition.recovery_blocked |= active.hits > 0 && !active.spent;
                }
                Fault::Overrun | Fault::Stall => condition.stalled = true,
                Fault::Disconnect => condition.disconnected = true,
                Fault::PowerCycle => condition.unpowered = true,
                Fault::WrongBitrate(bitrate) => condition.bitrate = Some(*bitrate),
                Fault::ClockDrift(ppm) => condition.drift_ppm = *ppm,
                _ => {}
            }
        }
        let station = &mut self.stations[port.index()];
        let before = std::mem::replace(&mut station.condition, condition);
        if before == condition {
            return;
        }
        station.clock.set_drift(self.now, condition.drift_ppm);
        if condition.recovery_blocked
            && let Some(recovery) = &mut station.controller.recovery
        {
            recovery.quiet_since = None;
        }
        match (before.unpowered, condition.unpowered) {
            (false, true) => self.power_off(port),
            (true, false) => self.power_on(port),
            _ => self.recount_stations(),
        }
        self.watch_for_quiet(port);
        if !condition.stalled {
            self.read_fifo(port);
        }
        self.call(port, |_, _| {});
    }

    /// Counts a hit, and ends the fault if that was its last.
    pub(super) fn hit(&mut self, serial: u32) {
        let Some(active) = self.faults.iter_mut().find(|it| it.serial == serial) else { return };
        active.hits = active.hits.saturating_add(1);
        let Injection { fault, duration, count, .. } = &active.injection;
        let one_shot = duration.is_none() && matches!(fault, Fault::BusOff | Fault::Overrun);
        if count.or(one_shot.then_some(1)).is_some_and(|count| active.hits >= count) {
            // Not at once: the frame that is being handled must meet the fault to its end.
            active.spent = true;
            self.bus_timers.schedule(self.now, TimerAction::Expire(serial));
        }
    }

    /// Counts a hit for each such fault at the port.
    pub(super) fn hit_all(&mut self, port: Port, fault: Fault) {
        for serial in self.serials(|it| it.port() == port && *it.fault() == fault) {
            self.hit(serial);
        }
    }

    pub(super) fn hit_bus_off(&mut self, port: Port) {
        self.hit_all(port, Fault::BusOff);
        self.apply_condition(port);
    }

    /// Whether a fault destroys this transmission.
    pub(super) fn corrupts(&mut self, port: Port, frame: &Frame) -> bool {
        let wants = |active: &&ActiveFault| {
            let Fault::Corrupt(pattern) = active.fault() else { return false };
            active.covers(port) && pattern.is_none_or(|pattern| pattern.matches(frame))
        };
        let serial = self.faults.iter().find(wants).map(|it| it.serial);
        if let Some(serial) = serial {
            self.hit(serial);
        }
        serial.is_some() || self.stations[port.index()].condition.tx_fails
    }

    pub(super) fn babble(&mut self, serial: u32) {
        let Some(active) = self.faults.iter().find(|it| it.serial == serial && !it.spent) else {
            return;
        };
        let &Fault::Babble { frame, every } = active.fault() else { return };
        let port = active.port();
        if let Some(every) = every {
            self.bus_timers.schedule(self.now + every, TimerAction::Babble(serial));
        }
        let controller = &self.stations[port.index()].controller;
        if !controller.is_bus_off() && !controller.queue.contains(&frame) {
            self.send_from(port, frame);
            self.hit(serial);
        }
    }

    /// A babbling node with no period always has a frame in its queue.
    pub(super) fn refill_babble(&mut self, port: Port) {
        let endless = |it: &&ActiveFault| {
            it.port() == port && matches!(it.fault(), Fault::Babble { every: None, .. })
        };
        if let Some(active) = self.faults.iter().find(endless) {
            self.babble(active.serial);
        }
    }
}
