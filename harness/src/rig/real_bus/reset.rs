//! Bringing the real devices to time 0.

use canrig_wire::{Duration, Instant};
use tracing::debug;

use super::RealBus;
use crate::Error;
use crate::base::bus::{Event, EventKind};
use crate::rig::file::Reset;
use crate::rig::guard::SurveyCache;
use crate::rig::link::LinkEvent;
use crate::rig::programs::Programs;
use crate::rig::{WallClock, interrupt};

impl RealBus {
    pub(in crate::rig) fn reset_devices(&mut self, surveys: &SurveyCache) -> Result<(), Error> {
        if self.gate.guard().needs_survey(surveys) {
            // The survey must find what the run will start from.
            self.cycle_supplies()?;
        }
        self.gate.with_link(|guard, link| guard.survey(link, surveys))?;
        for ((.., device), id) in self.nodes.real().zip(self.nodes.real_ids()) {
            if device.reset == Reset::Command {
                self.gate.with_link(|guard, link| guard.await_device(link, id))?;
            }
        }
        self.cycle_supplies()?;
        for ((port, _, device), id) in self.nodes.real().zip(self.nodes.real_ids()) {
            let by_command = device.reset == Reset::Command;
            debug!("reset of node {id} by {}", if by_command { "command" } else { "power cycle" });
            if by_command {
                self.gate.with_link(|guard, link| guard.reset(link, id))?;
            }
            let kind = EventKind::Input(if by_command { "rig reset" } else { "rig power" }.into());
            self.events.push_back(Event { time: Instant::ZERO, source: port, kind });
        }
        self.clock = WallClock::start();
        Ok(())
    }

    /// Switches the devices with `reset: power_cycle` off and on. All that came before is discarded.
    fn cycle_supplies(&mut self) -> Result<(), Error> {
        let rig = &self.rig;
        let by_power = self.nodes.real().filter(|(.., device)| device.reset == Reset::PowerCycle);
        let supplies: Vec<_> =
            by_power.filter_map(|(.., device)| device.power_cycle.clone()).collect();
        let mut programs = Programs::new(&rig.folder, rig.timeouts.program);
        supplies.iter().for_each(|supply| programs.queue(&supply.begin));
        let off_time = if supplies.is_empty() { Duration::ZERO } else { rig.timeouts.power_off };
        let off = programs.complete().and_then(|()| self.discard_for(off_time));
        supplies.iter().for_each(|supply| programs.queue(&supply.end));
        off.and(programs.complete())
    }

    fn discard_for(&mut self, time: Duration) -> Result<(), Error> {
        let until = self.clock.now() + time;
        loop {
            interrupt::check()?;
            let waits = self.clock.now() < until;
            let arrival = self.gate.next(Duration::from_millis(waits.into()));
            match arrival.map(|arrival| arrival.event) {
                Some(LinkEvent::Broken(cause)) => return Err(Error::Rig(cause)),
                Some(LinkEvent::Frame(_)) => self.heard_anything = true,
                Some(LinkEvent::State(state)) => self.monitor.state = state,
                None if !waits => return Ok(()),
                _ => {}
            }
        }
    }
}
