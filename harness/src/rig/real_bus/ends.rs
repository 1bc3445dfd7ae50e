//! How a run on a real bus begins, with a reset, and ends, with a stop.

use std::collections::{BTreeMap, VecDeque};

use canrig_wire::{Duration, Instant};

use super::{NO_START, RealBus};
use crate::Error;
use crate::bus::{Bus, EventKind, Port};
use crate::rig::bench::Bench;
use crate::rig::file::{Reset, RigFile};
use crate::rig::hosted::Hosted;
use crate::rig::latch::Latch;
use crate::rig::link::Notice;
use crate::rig::programs::Programs;
use crate::rig::watch::{WIRING_REMEDY, Watch};
use crate::rig::{Gate, WallClock, interrupt};
use crate::sim::Sim;

impl RealBus {
    pub(in crate::rig) fn start(
        gate: Gate,
        sim: Sim,
        bench: Bench,
        hosted: Hosted,
        rig: &RigFile,
        latch: Latch,
    ) -> Result<Self, Error> {
        let other_rate = rig.bitrate.filter(|rate| *rate != sim.bitrate());
        let other_rate = other_rate
            .map(|rate| format!("the rig runs at {rate}, not at the scenario's {}", sim.bitrate()));
        let mut bus = Self {
            gate,
            sim,
            hosted,
            clock: WallClock::start(),
            now: Instant::ZERO,
            not_before: Instant::ZERO,
            undo: Vec::new(),
            events: VecDeque::new(),
            under_way: VecDeque::new(),
            in_flight: 0,
            booting: bench.real().map(|(port, ..)| port).collect(),
            has_sent: false,
            heard_anything: false,
            programs: Programs::new(&rig.folder, rig.patience.program),
            switched: Vec::new(),
            touched: Vec::new(),
            readings: BTreeMap::new(),
            watch: Watch::new(rig.tolerance.time, rig.patience.boot),
            tolerance: rig.tolerance.time,
            patience: rig.patience,
            remarks: [bench.remark()].into_iter().chain(other_rate).collect(),
            bench,
            halted: false,
            stopped: false,
            latch,
        };
        bus.reset_devices(rig)?;
        Ok(bus)
    }

    fn reset_devices(&mut self, rig: &RigFile) -> Result<(), Error> {
        for (_, member, _) in
            self.bench.real().filter(|(.., device)| device.reset == Reset::Command)
        {
            let id = self.bench.wire_id(member.setup.id);
            self.gate.converse(|guard, line| guard.await_device(line, id, rig.patience))?;
        }
        let by_power = self.bench.real().filter(|(.., device)| device.reset == Reset::PowerCycle);
        let supplies: Vec<_> =
            by_power.filter_map(|(.., device)| device.power_cycle.as_ref()).collect();
        let mut programs = Programs::new(&rig.folder, rig.patience.program);
        supplies.iter().for_each(|supply| programs.queue(&supply.begin));
        let switched_off = programs.complete();
        let off_until = self.clock.now()
            + if supplies.is_empty() { Duration::ZERO } else { self.patience.power_off };
        let mut broken = Ok(());
        loop {
            let waits =
                switched_off.is_ok() && self.clock.now() < off_until && !interrupt::requested();
            match self.gate.next(Duration::from_millis(waits.into())).map(|arrival| arrival.notice)
            {
                Some(Notice::Broken(cause)) => broken = Err(Error::Rig(cause)),
                Some(Notice::Frame(_)) => self.heard_anything = true,
                Some(Notice::State(state)) => self.watch.state = state,
                None if !waits => break,
                _ => {}
            }
        }
        supplies.iter().for_each(|supply| programs.queue(&supply.end));
        switched_off.and(programs.complete()).and(broken)?;
        for (port, member, device) in self.bench.real() {
            let (id, by_command) =
                (self.bench.wire_id(member.setup.id), device.reset == Reset::Command);
            if by_command {
                self.gate.converse(|guard, line| guard.reset(line, id))?;
            }
            let kind = EventKind::Input(if by_command { "rig reset" } else { "rig power" }.into());
            self.events.push_back(crate::bus::Event { time: Instant::ZERO, source: port, kind });
        }
        self.clock = WallClock::start();
        Ok(())
    }

    /// Puts the rig back, stops the drives, and gives the remarks or the gravest trouble.
    pub(super) fn conclude(&mut self) -> Result<Vec<String>, Error> {
        if std::mem::replace(&mut self.stopped, true) {
            return Ok(Vec::new());
        }
        let sound = !std::mem::replace(&mut self.halted, true);
        let ended = self.clock.now();
        let on_time = if sound { self.watch.awake(ended, Instant::NEVER) } else { Ok(()) };
        let mut trouble = on_time.and(self.take_in_all());
        self.record(ended, Port::OTHER, EventKind::Input("rig stop".into()));

        // A stop cannot reach a drive whose cable is cut, so the rig is put back first.
        let restoring = !self.switched.is_empty() || !self.programs.is_idle();
        self.end_faults(ended, |_| true);
        self.touched.sort();
        self.touched.dedup();
        let devices = self.touched.iter().filter_map(|port| self.bench.device(*port));
        devices
            .filter_map(|device| device.restore_inputs.as_ref())
            .for_each(|program| self.programs.queue(program));
        trouble = trouble.and(self.programs.complete().inspect_err(|_| self.latch.trip()));
        if restoring {
            self.watch.excuse(self.clock.now());
        }
        let stop = self.gate.converse(|guard, line| guard.stop(line, self.patience));
        trouble = trouble.and(self.restore_params());
        trouble = trouble.and(self.take_in_all());
        if sound && trouble.is_ok() && stop.is_ok() {
            trouble = self.confirm_start();
        }
        self.now = self.events.back().map_or(self.now, |last| last.time);
        if stop.is_err() || !self.heard_anything {
            self.latch.trip();
        }
        let stopped = stop?;
        trouble?;
        let remarks = std::mem::take(&mut self.remarks).into_iter().chain(self.sim.finish()?);
        Ok(remarks.chain(self.watch.remarks()).chain(stopped).collect())
    }

    fn take_in_all(&mut self) -> Result<(), Error> {
        let mut health = Ok(());
        while let Some(arrival) = self.gate.next(Duration::ZERO) {
            health = health.and(self.take_in(arrival));
        }
        health
    }

    /// A run in which no device was there, or one ignored its reset, has shown nothing.
    fn confirm_start(&mut self) -> Result<(), Error> {
        let limit = Instant::ZERO + self.patience.boot + self.tolerance;
        while !self.booting.is_empty() && self.clock.now() < limit && !interrupt::requested() {
            let arrival = self.gate.next(Duration::from_millis(5));
            arrival.map_or(Ok(()), |arrival| self.take_in(arrival))?;
        }
        let waiting = self.gate.waiting_since().map(|since| self.clock.at(since));
        self.watch.check_bus(self.clock.now(), waiting, self.tolerance)?;
        if !self.heard_anything {
            return Err(Error::Rig(format!("no device answered on the bus; {WIRING_REMEDY}")));
        }
        let silent = self.bench.real().filter(|(port, ..)| self.booting.contains(port));
        self.remarks.extend(silent.map(|(_, member, _)| format!("{} {NO_START}", member.name)));
        Ok(())
    }
}

/// The way out for a panic, or for a caller that returned early.
impl Drop for RealBus {
    fn drop(&mut self) {
        if !self.stopped {
            self.halted = true;
            if let Err(error) = self.conclude() {
                anstream::eprintln!("{}", error.render());
            }
        }
    }
}
