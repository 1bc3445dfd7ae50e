//! Faults, inputs and probes, which reach a real node through the rig's programs.

use canrig_wire::node::{Reading, Stimulus};
use canrig_wire::{Duration, Instant};

use super::RealBus;
use crate::Error;
use crate::base::bus::{Bus, EventKind, Fault, FaultKind, Injection, Need, Port};
use crate::rig::file::CommandLine;
use crate::rig::nodes::Mechanism;

/// A scenario samples a probe far more often than a program can run.
const PROBE_PAUSE: Duration = Duration::from_millis(20);

/// A fault that a program has begun.
pub(super) struct ActiveFault {
    pub(super) port: Port,
    pub(super) kind: FaultKind,
    ends: Instant,
    end: CommandLine,
}

impl RealBus {
    pub(super) fn begin_fault(&mut self, injection: &Injection) -> Result<(), Error> {
        let need = Need::Inject(injection.clone());
        let port = injection.port.unwrap_or(Port::OTHER);
        let kind = injection.fault.kind();
        match self.nodes.mechanism(self.gate.guard(), &need).map_err(Error::Unable)? {
            Mechanism::FaultPrograms(programs) => {
                let duration = injection.duration.or(match kind {
                    FaultKind::PowerCycle => Some(Fault::POWER_OFF_TIME),
                    FaultKind::BusOff | FaultKind::Trip => Some(Duration::ZERO),
                    _ => None,
                });
                let ends = duration.map_or(Instant::NEVER, |duration| self.now + duration);
                self.programs.queue(&programs.begin);
                let end = programs.end.clone();
                self.active_faults.push(ActiveFault { port, kind, ends, end });
            }
            Mechanism::Burst(burst) => {
                let fault = Fault::Babble { frame: burst.frame, every: None };
                let count = Some(burst.count.get());
                self.sim.inject(&Injection { fault, port: None, duration: None, count })?;
            }
            _ => return self.sim_for(&need)?.inject(injection),
        }
        self.record(self.now, port, EventKind::FaultBegan(injection.clone().into()));
        Ok(())
    }

    pub(super) fn end_faults(&mut self, time: Instant, over: impl Fn(&ActiveFault) -> bool) {
        let ended: Vec<_> = self.active_faults.extract_if(.., |fault| over(fault)).collect();
        for ActiveFault { port, kind, ends, end } in ended {
            self.programs.queue(&end);
            self.record(time.min(ends), port, EventKind::FaultEnded(kind));
        }
    }

    pub(super) fn poll_faults(&mut self, now: Instant) -> Result<(), Error> {
        if self.active_faults.iter().any(|fault| fault.kind != FaultKind::Trip) {
            self.monitor.excuse(now + self.programs.uncertainty());
        }
        self.end_faults(now, |fault| fault.ends <= now);
        self.programs.poll()
    }

    pub(super) fn set_input(&mut self, port: Port, stimulus: &Stimulus) -> Result<(), Error> {
        let need = Need::Stimulate(port, stimulus.clone());
        match (self.nodes.mechanism(self.gate.guard(), &need).map_err(Error::Unable)?, stimulus) {
            (Mechanism::Program(program), Stimulus::Set { input, value }) => {
                self.programs.queue(program);
                self.inputs_set.insert(port);
                self.record(self.now, port, EventKind::Input(format!("{input} {value}").into()));
                Ok(())
            }
            _ => self.sim_for(&need)?.stimulate(port, stimulus),
        }
    }

    /// The master's cyclic frames wait while the program runs, so a slow one is reported as jitter.
    pub(super) fn read_probe(&mut self, port: Port, name: &str) -> Result<Reading, Error> {
        let need = Need::Probe(port, name.to_owned());
        let mechanism = self.nodes.mechanism(self.gate.guard(), &need).map_err(Error::Unable)?;
        let Mechanism::Program(program) = mechanism else {
            return self.sim_for(&need)?.probe(port, name);
        };
        let key = (port, name.to_owned());
        if let Some((reading, _)) = self.readings.get(&key).filter(|(_, until)| self.now < *until) {
            return Ok(reading.clone());
        }
        self.programs.queue(program);
        self.programs.complete()?;
        let word = canrig_input::text::printable(&self.programs.output);
        let reading =
            word.parse().map_or_else(|_| Reading::Word(word.to_string()), Reading::Number);
        self.readings.insert(key, (reading.clone(), self.clock.now() + PROBE_PAUSE));
        Ok(reading)
    }
}
