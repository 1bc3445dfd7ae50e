//! The life of injected faults: their beginning, their strikes and their end.

use canrig_wire::node::{Refusal, Stimulus};
use canrig_wire::{CanId, Duration, Frame};

use super::Sim;
use super::agenda::Action;
use super::station::Condition;
use crate::base::bus::{EventKind, Fault, FaultKind, Injection, Port};

/// The identifier of the burst that overfills a FIFO. No CANopen service uses it.
const BURST_ID: CanId = CanId::standard(0x7E0);

pub(super) struct Active {
    pub(super) serial: u32,
    injection: Injection,
    strikes: u32,
    /// It has struck its last, and is about to end.
    spent: bool,
}

impl Active {
    pub(super) fn fault(&self) -> &Fault {
        &self.injection.fault
    }

    pub(super) fn covers(&self, port: Port) -> bool {
        !self.spent && self.injection.port.is_none_or(|own| own == port)
    }

    fn port(&self) -> Port {
        self.injection.port.unwrap_or(Port::OTHER)
    }

    /// A fault that met no frame tested nothing, and the report should say so.
    pub(super) fn remark(&self) -> Option<String> {
        use FaultKind::*;
        let strikes = matches!(
            self.fault().kind(),
            BusOff | HeartbeatLoss | Overrun | Corrupt | Drop | Delay | Duplicate | Alter
        );
        (strikes && self.strikes == 0)
            .then(|| format!("the fault `{}` never struck", self.injection))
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
    pub(super) fn begin_fault(&mut self, injection: &Injection) -> Result<(), Refusal> {
        self.injected += 1;
        let active = Active {
            serial: self.injected,
            injection: injection.clone(),
            strikes: 0,
            spent: false,
        };
        let (serial, port, stimulus) = (active.serial, active.port(), active.stimulus(true));
        self.emit(port, EventKind::FaultBegan(injection.clone().into()));
        self.faults.push(active);
        let duration = injection.duration.or(match injection.fault {
            Fault::PowerCycle => Some(Fault::POWER_OFF_TIME),
            Fault::Trip(_) => Some(Duration::ZERO),
            _ => None,
        });
        if let Some(duration) = duration {
            self.agenda.plan(self.now + duration, Action::Expire(serial));
        }
        self.apply_condition(port);
        let controller = &self.stations[port.index()].controller;
        match injection.fault {
            Fault::BusOff if controller.is_bus_off() => self.strike_bus_off(port),
            Fault::Babble { .. } => self.babble(serial),
            Fault::Overrun => {
                let burst = u32::from(controller.setup.receive_fifo) + injection.count.unwrap_or(1);
                for number in 0..burst.min(u16::MAX.into()) {
                    self.slip_in(Port::OTHER, Frame::with(BURST_ID, [number as u8]));
                }
            }
            _ => {}
        }
        stimulus.map_or(Ok(()), |stimulus| self.stimulate_node(port, &stimulus))
    }

    pub(super) fn clear_faults(&mut self, kind: FaultKind, port: Option<Port>) {
        for serial in
            self.serials(|it| it.fault().kind() == kind && port.is_none_or(|p| it.covers(p)))
        {
            self.end_fault(serial);
        }
    }

    pub(super) fn end_fault(&mut self, serial: u32) {
        let Some(place) = self.faults.iter().position(|it| it.serial == serial) else { return };
        let ended = self.faults.remove(place);
        let port = ended.port();
        self.emit(port, EventKind::FaultEnded(ended.fault().kind()));
        self.remarks.extend(ended.remark());
        self.apply_condition(port);
        let lingers = self.faults.iter().any(|it| it.port() == port && it.fault() == ended.fault());
        if let Some(stimulus) = ended.stimulus(false).filter(|_| !lingers) {
            // The node took this stimulus when the fault began.
            let _ = self.stimulate_node(port, &stimulus);
        }
    }

    fn serials(&self, wanted: impl Fn(&Active) -> bool) -> Vec<u32> {
        self.faults.iter().filter(|it| wanted(it)).map(|it| it.serial).collect()
    }

    /// Derives the station's condition anew, so that faults may overlap.
    fn apply_condition(&mut self, port: Port) {
        let mut condition = Condition::default();
        for active in self.faults.iter().filter(|it| it.port() == port) {
            match active.fault() {
                Fault::BusOff if active.strikes == 0 || active.spent => condition.doomed = true,
                Fault::BusOff => (condition.doomed, condition.held_off) = (true, true),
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
        if let Some(recovery) = station.controller.recovery.as_mut().filter(|_| condition.held_off)
        {
            recovery.quiet_since = None;
        }
        match (before.unpowered, condition.unpowered) {
            (false, true) => self.power_off(port),
            (true, false) => self.power_on(port),
            _ => self.take_census(),
        }
        self.watch_for_quiet(port);
        if !condition.stalled {
            self.read_fifo(port);
        }
        self.call(port, |_, _| {});
    }

    /// Counts a strike, and ends the fault if that was its last.
    pub(super) fn strike(&mut self, serial: u32) {
        let Some(active) = self.faults.iter_mut().find(|it| it.serial == serial) else { return };
        active.strikes = active.strikes.saturating_add(1);
        let Injection { fault, duration, count, .. } = &active.injection;
        let one_shot = duration.is_none() && matches!(fault, Fault::BusOff | Fault::Overrun);
        if count.or(one_shot.then_some(1)).is_some_and(|count| active.strikes >= count) {
            // Not at once: the frame that is being handled must meet the fault to its end.
            active.spent = true;
            self.agenda.plan(self.now, Action::Expire(serial));
        }
    }

    pub(super) fn strike_bus_off(&mut self, port: Port) {
        for serial in self.serials(|it| it.port() == port && *it.fault() == Fault::BusOff) {
            self.strike(serial);
        }
        self.apply_condition(port);
    }

    pub(super) fn strike_overrun(&mut self, port: Port) {
        for serial in self.serials(|it| it.port() == port && *it.fault() == Fault::Overrun) {
            self.strike(serial);
        }
    }

    /// Whether a fault destroys this transmission.
    pub(super) fn corrupts(&mut self, port: Port, frame: &Frame) -> bool {
        let wants = |active: &&Active| match active.fault() {
            Fault::Corrupt(pattern) => {
                active.covers(port) && pattern.is_none_or(|pattern| pattern.matches(frame))
            }
            _ => false,
        };
        let serial = self.faults.iter().find(wants).map(|it| it.serial);
        serial.inspect(|serial| self.strike(*serial)).is_some()
            || self.stations[port.index()].condition.doomed
    }

    pub(super) fn babble(&mut self, serial: u32) {
        let Some(active) = self.faults.iter().find(|it| it.serial == serial && !it.spent) else {
            return;
        };
        let (port, &Fault::Babble { frame, every }) = (active.port(), active.fault()) else {
            return;
        };
        if let Some(every) = every {
            self.agenda.plan(self.now + every, Action::Babble(serial));
        }
        let controller = &self.stations[port.index()].controller;
        if !controller.is_bus_off() && !controller.queue.contains(&frame) {
            self.slip_in(port, frame);
            self.strike(serial);
        }
    }

    /// Keeps a babbler with no period from ever running out.
    pub(super) fn refill_babble(&mut self, port: Port) {
        let endless = |it: &&Active| {
            it.port() == port && matches!(it.fault(), Fault::Babble { every: None, .. })
        };
        if let Some(active) = self.faults.iter().find(endless) {
            self.babble(active.serial);
        }
    }
}
