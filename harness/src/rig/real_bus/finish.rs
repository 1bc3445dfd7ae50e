//! How every run on a real bus ends: the rig is put back, and the drives are stopped.

use canrig_wire::{Duration, Instant};

use super::RealBus;
use crate::Error;
use crate::base::bus::{Bus, EventKind, Port};
use crate::rig::interrupt;
use crate::rig::monitor::WIRING_REMEDY;

impl RealBus {
    /// Puts the rig back, stops the drives, and gives the remarks or the gravest error.
    /// A failure of the link that has ended the run is not reported again; a failed stop always is.
    pub(super) fn shut_down(&mut self) -> Result<Vec<String>, Error> {
        if std::mem::replace(&mut self.stopped, true) {
            return Ok(Vec::new());
        }
        let ran_well = !std::mem::replace(&mut self.halted, true);
        let ended = self.clock.now();
        let on_time = if ran_well { self.monitor.awake(ended, Instant::NEVER) } else { Ok(()) };
        let mut result = on_time.and(self.handle_arrivals());
        self.record(ended, Port::OTHER, EventKind::Input("rig stop".into()));

        // A stop cannot reach a drive whose cable is cut, so faults are undone first.
        self.end_faults(ended, |_| true);
        if !self.programs.is_idle() {
            result = result.and(self.complete_programs());
            self.monitor.excuse(self.clock.now());
        }
        let mut stop = self.gate.with_link(|guard, link| guard.stop(link));
        // Inputs come after it, since mains that return could start a drive that is still enabled.
        // But an input may also be what kept the drive running, so the stop is repeated.
        if !self.inputs_set.is_empty() {
            let devices = self.inputs_set.iter().filter_map(|port| self.nodes.device(*port));
            let programs = devices.filter_map(|device| device.restore_inputs.as_ref());
            programs.for_each(|program| self.programs.queue(program));
            result = result.and(self.complete_programs());
            stop = self.gate.with_link(|guard, link| guard.stop(link));
        }
        let restored = self.restore_params();
        if !self.send_failed {
            result = result.and(restored);
        }
        result = result.and(self.handle_arrivals());
        if ran_well && result.is_ok() && stop.succeeded() {
            result = self.confirm_start();
        }
        self.now = self.events.back().map_or(self.now, |last| last.time);
        if !stop.succeeded() || !self.heard_anything {
            self.lock_out();
        }
        if self.send_failed && stop.unconfirmed.is_empty() {
            stop.link_error = None;
        }
        let stopped = stop.into_result()?;
        result?;
        let remarks = std::mem::take(&mut self.remarks).into_iter().chain(self.sim.finish()?);
        Ok(remarks.chain(self.monitor.remarks()).chain(stopped).collect())
    }

    /// A rig that could not be put back is in no state for another run.
    fn complete_programs(&mut self) -> Result<(), Error> {
        self.programs.complete().inspect_err(|_| self.lock_out())
    }

    fn handle_arrivals(&mut self) -> Result<(), Error> {
        let mut health = Ok(());
        while let Some(arrival) = self.gate.next(Duration::ZERO) {
            health = health.and(self.handle_arrival(arrival));
        }
        health
    }

    /// A run in which no device was there, or one ignored its reset, has shown nothing.
    fn confirm_start(&mut self) -> Result<(), Error> {
        let limit = Instant::ZERO + self.rig.timeouts.boot + self.tolerance;
        while !self.booting.is_empty() && self.clock.now() < limit && !interrupt::requested() {
            self.await_arrival(Duration::from_millis(5))?;
        }
        self.check_bus(self.clock.now(), self.tolerance)?;
        if !self.heard_anything {
            return Err(Error::Rig(format!("no device answered on the bus; {WIRING_REMEDY}")));
        }
        let missed: Vec<_> = self.missed_resets().collect();
        self.remarks.extend(missed);
        Ok(())
    }

    pub(super) fn missed_resets(&self) -> impl Iterator<Item = String> {
        let silent = self.nodes.real().filter(|(port, ..)| self.booting.contains(port));
        silent.map(|(_, member, _)| format!("{} sent no boot-up after its reset", member.name))
    }
}

/// Stops the drives after a panic, or for a caller that returned early.
impl Drop for RealBus {
    fn drop(&mut self) {
        self.halted = true;
        if let Err(error) = self.shut_down() {
            anstream::eprintln!("{}", error.render());
        }
    }
}
