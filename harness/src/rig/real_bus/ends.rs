//! How a run on a real bus is set up, and how it ends: with a stop.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use canrig_wire::{Duration, Instant};

use super::{NO_START, RealBus};
use crate::Error;
use crate::base::bus::{Bus, EventKind, Port};
use crate::rig::bench::Bench;
use crate::rig::file::RigFile;
use crate::rig::hosted::Hosted;
use crate::rig::latch::Latch;
use crate::rig::programs::Programs;
use crate::rig::watch::{WIRING_REMEDY, Watch};
use crate::rig::{Gate, WallClock, interrupt};
use crate::sim::Sim;

impl RealBus {
    pub(in crate::rig) fn new(
        gate: Gate,
        sim: Sim,
        bench: Bench,
        hosted: Hosted,
        rig: &RigFile,
        latch: Latch,
    ) -> Self {
        let other_rate = rig.bitrate.filter(|rate| *rate != sim.bitrate());
        let other_rate = other_rate
            .map(|rate| format!("the rig runs at {rate}, not at the scenario's {}", sim.bitrate()));
        Self {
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
            touched: BTreeSet::new(),
            readings: BTreeMap::new(),
            watch: Watch::new(rig.tolerance.time, rig.patience.boot),
            tolerance: rig.tolerance.time,
            patience: rig.patience,
            remarks: [bench.remark()].into_iter().chain(other_rate).collect(),
            bench,
            halted: false,
            stopped: false,
            latch,
        }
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

        // A stop cannot reach a drive whose cable is cut, so faults are undone first.
        self.end_faults(ended, |_| true);
        if !self.programs.is_idle() {
            trouble = trouble.and(self.complete_programs());
            self.watch.excuse(self.clock.now());
        }
        let mut stop = self.gate.converse(|guard, line| guard.stop(line, self.patience));
        // Inputs come after it, since mains that return could start a drive that is still enabled.
        // But an input may also be what kept the drive running, so the stop is repeated.
        if !self.touched.is_empty() {
            let devices = self.touched.iter().filter_map(|port| self.bench.device(*port));
            devices
                .filter_map(|device| device.restore_inputs.as_ref())
                .for_each(|program| self.programs.queue(program));
            trouble = trouble.and(self.complete_programs());
            stop = self.gate.converse(|guard, line| guard.stop(line, self.patience));
        }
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

    /// A rig that could not be put back is in no state for another run.
    fn complete_programs(&mut self) -> Result<(), Error> {
        self.programs.complete().inspect_err(|_| self.latch.trip())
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
