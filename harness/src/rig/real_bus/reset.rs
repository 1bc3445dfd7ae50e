//! Bringing the real devices to time 0.

use canrig_wire::{Duration, Instant};

use super::RealBus;
use crate::Error;
use crate::base::bus::{Event, EventKind};
use crate::rig::file::{Reset, RigFile};
use crate::rig::guard::Memory;
use crate::rig::link::Notice;
use crate::rig::programs::Programs;
use crate::rig::{WallClock, interrupt};

impl RealBus {
    pub(in crate::rig) fn reset_devices(
        &mut self,
        rig: &RigFile,
        memory: &Memory,
    ) -> Result<(), Error> {
        if self.gate.guard().needs_survey(memory) {
            // The survey must find what the run will start from.
            self.cycle_supplies(rig)?;
        }
        self.gate.converse(|guard, line| guard.survey(line, rig.patience, memory))?;
        for (_, member, _) in
            self.bench.real().filter(|(.., device)| device.reset == Reset::Command)
        {
            let id = self.bench.wire_id(member.setup.id);
            self.gate.converse(|guard, line| guard.await_device(line, id, rig.patience))?;
        }
        self.cycle_supplies(rig)?;
        for (port, member, device) in self.bench.real() {
            let (id, by_command) =
                (self.bench.wire_id(member.setup.id), device.reset == Reset::Command);
            if by_command {
                self.gate.converse(|guard, line| guard.reset(line, id))?;
            }
            let kind = EventKind::Input(if by_command { "rig reset" } else { "rig power" }.into());
            self.events.push_back(Event { time: Instant::ZERO, source: port, kind });
        }
        self.clock = WallClock::start();
        Ok(())
    }

    /// Switches off and on the devices that are reset so. All that came before is discarded.
    fn cycle_supplies(&mut self, rig: &RigFile) -> Result<(), Error> {
        let by_power = self.bench.real().filter(|(.., device)| device.reset == Reset::PowerCycle);
        let supplies: Vec<_> =
            by_power.filter_map(|(.., device)| device.power_cycle.clone()).collect();
        let mut programs = Programs::new(&rig.folder, rig.patience.program);
        supplies.iter().for_each(|supply| programs.queue(&supply.begin));
        let off_time = if supplies.is_empty() { Duration::ZERO } else { rig.patience.power_off };
        let off = programs.complete().and_then(|()| self.discard_for(off_time));
        supplies.iter().for_each(|supply| programs.queue(&supply.end));
        off.and(programs.complete())
    }

    fn discard_for(&mut self, time: Duration) -> Result<(), Error> {
        let until = self.clock.now() + time;
        loop {
            interrupt::check()?;
            let waits = self.clock.now() < until;
            match self.gate.next(Duration::from_millis(waits.into())).map(|arrival| arrival.notice)
            {
                Some(Notice::Broken(cause)) => return Err(Error::Rig(cause)),
                Some(Notice::Frame(_)) => self.heard_anything = true,
                Some(Notice::State(state)) => self.watch.state = state,
                None if !waits => return Ok(()),
                _ => {}
            }
        }
    }
}
