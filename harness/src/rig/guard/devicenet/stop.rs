//! The way out of every run: the run bits off, quick stop, disable voltage, and the release.

use canrig_wire::canopen::DriveCommand;
use canrig_wire::devicenet::{
    Assembly, MacId, Path, Purpose, Request, Signal, SupervisorState, ValueKind, attribute, class,
    instance,
};
use canrig_wire::{Duration, Frame};

use super::DeviceNet;
use super::session::{Contact, Session};
use crate::Error;
use crate::rig::guard::{Dialogue, Patience};
use crate::rig::wall;

const POLL: Duration = Duration::from_millis(20);
const STATE: Path = Path::new(class::SUPERVISOR, 1, 6);
const RUN_BITS: [Path; 2] =
    [Path::new(class::SUPERVISOR, 1, 3), Path::new(class::SUPERVISOR, 1, 4)];
const POLL_RATE: Path = Path::new(class::CONNECTION, instance::POLL, attribute::PACKET_RATE);

/// In milliseconds, of which the watchdog waits four times as many.
const POLL_RATE_WHILE_STOPPING: u16 = 1000;

/// One drive on its way to rest. A failure of the link is kept, and the stop goes on.
struct Stop<'a> {
    guard: &'a DeviceNet,
    mac: MacId,
    session: Option<Session>,
    trouble: Option<Error>,
}

impl DeviceNet {
    /// The real drives, and whatever else was addressed as one.
    pub(super) fn drives(&self) -> impl Iterator<Item = MacId> {
        (0..64).filter_map(MacId::new).filter(|mac| match self.stations.get(mac) {
            Some(station) => station.real,
            None => self.was_commanded(*mac),
        })
    }

    fn was_commanded(&self, mac: MacId) -> bool {
        self.histories.get(&mac).is_some_and(|history| history.commanded)
    }

    pub(super) fn stop_drives(
        &self,
        line: &mut dyn Dialogue,
        patience: Patience,
    ) -> Result<Vec<String>, Error> {
        let mut stops: Vec<_> = self
            .drives()
            .map(|mac| Stop { guard: self, mac, session: None, trouble: None })
            .collect();
        // The outputs need no answer, so that a silent drive does not hold up the others.
        stops.iter_mut().for_each(|stop| stop.clear_outputs(line));
        stops.iter_mut().for_each(|stop| stop.quick_stop(line));
        let (began, mut hurried) = (std::time::Instant::now(), false);
        for stop in &mut stops {
            while !hurried
                && began.elapsed() < wall(patience.stop)
                && stop.is_driving(line) == Some(true)
            {
                line.hear(POLL, &mut |_| false);
                hurried = line.hurried();
            }
        }
        stops.iter_mut().for_each(|stop| stop.command(line, DriveCommand::DisableVoltage));
        let (mut remarks, mut running, mut trouble) = (Vec::new(), Vec::new(), None);
        for mut stop in stops {
            let mac = stop.mac;
            match (stop.confirm(line, patience), self.was_commanded(mac)) {
                (Some(false), _) => remarks.push(format!(
                    "MAC id {mac} was stopped, and its Control Supervisor confirms it"
                )),
                (None, false) => remarks
                    .push(format!("MAC id {mac} did not answer the stop; nothing had enabled it")),
                _ => running.push(format!("MAC id {mac}")),
            }
            let released = stop.session.map_or(Ok(()), |session| session.close(line));
            trouble = trouble.or(stop.trouble).or(released.err());
        }
        if running.is_empty() {
            return trouble.map_or(Ok(remarks), Err);
        }
        let cause = trouble.map(|trouble| format!(" ({trouble})")).unwrap_or_default();
        Err(Error::Rig(format!(
            "THE MOTOR MAY STILL RUN: {} did not confirm the stop{cause}",
            running.join(" and ")
        )))
    }
}

impl Stop<'_> {
    fn attempt<T>(&mut self, outcome: Result<T, Error>) -> Option<T> {
        outcome.map_err(|error| self.trouble.get_or_insert(error)).ok()
    }

    fn set(&mut self, line: &mut dyn Dialogue, path: Path, value: &[u8]) {
        if let Some(session) = self.session {
            self.attempt(session.ask(line, &Request::set(path, value)));
        }
    }

    fn number(&mut self, line: &mut dyn Dialogue, path: Path, kind: ValueKind) -> Option<i64> {
        let session = self.session?;
        self.attempt(session.number(line, path, kind))?
    }

    fn parameter(&self, code: &str) -> Option<Path> {
        Path::of_parameter(self.guard.stations.get(&self.mac)?.model.logical_address(code).ok()?)
    }

    /// For a slave of which nothing is known, that is an idle poll.
    fn clear_outputs(&mut self, line: &mut dyn Dialogue) {
        let size = self.guard.histories.get(&self.mac).map_or(0, |history| history.output_size);
        let id = self.mac.id(Purpose::Poll);
        let outputs = match self.guard.stations.contains_key(&self.mac) {
            _ if size == 0 => return,
            true if size == Assembly::Extended.size() => {
                Frame::from_word(id, Signal::NET_CTRL.write(0, 1), size)
            }
            // The quick stop follows by explicit message, once the profile is known.
            true => return,
            false => Frame::with(id, []),
        };
        self.attempt(line.say(outputs));
    }

    fn quick_stop(&mut self, line: &mut dyn Dialogue) {
        self.session = match self.attempt(self.guard.contact(line, self.mac)) {
            Some(Contact::Open(session)) => Some(session),
            _ => None,
        };
        let size = self.guard.histories.get(&self.mac).map_or(0, |history| history.output_size);
        if self.session.is_none() && size == Assembly::Native.size() {
            self.attempt(line.say(Frame::with(self.mac.id(Purpose::Poll), [0; 8])));
        }
        if self.is_driving(line) == Some(false) {
            return;
        }
        RUN_BITS.into_iter().for_each(|path| self.set(line, path, &[0]));
        // In the I/O profile the bit of the quick stop could mean "run in reverse".
        let profile =
            self.parameter("CHCF").and_then(|path| self.number(line, path, ValueKind::U16));
        let station = self.guard.stations.get(&self.mac);
        let choices = station
            .and_then(|it| it.model.dictionary().get(it.model.dictionary().resolve("CHCF").ok()?));
        let follows_chart = profile.zip(choices).is_some_and(|(value, entry)| {
            ["SIM", "SEP"].iter().any(|name| entry.choice(name) == Some(value.into()))
        });
        self.command(
            line,
            if follows_chart { DriveCommand::QuickStop } else { DriveCommand::DisableVoltage },
        );
        // The polls have ended, and their watchdog would let the motor freewheel.
        self.set(line, POLL_RATE, &POLL_RATE_WHILE_STOPPING.to_le_bytes());
    }

    /// A drive that nothing commanded and that is at rest is left alone: a control word would start
    /// its monitoring of the network.
    fn command(&mut self, line: &mut dyn Dialogue, command: DriveCommand) {
        let concerned = self.guard.was_commanded(self.mac) || self.is_driving(line) != Some(false);
        if let Some(path) = self.parameter("CMD").filter(|_| concerned) {
            self.set(line, path, &(command as u16).to_le_bytes());
        }
    }

    /// Whether the drive still drives its motor; `None` if it does not say.
    fn is_driving(&mut self, line: &mut dyn Dialogue) -> Option<bool> {
        use SupervisorState::{Faulted, NotReady, Ready, Startup};
        let state = self.number(line, STATE, ValueKind::U8)?;
        Some(![Startup, NotReady, Ready, Faulted].iter().any(|off| *off as i64 == state))
    }

    /// Repeats the stop until the drive shows that it is off. One that was enabled may be coming
    /// back to the network, so it gets time for that.
    fn confirm(&mut self, line: &mut dyn Dialogue, patience: Patience) -> Option<bool> {
        let (began, commanded) = (std::time::Instant::now(), self.guard.was_commanded(self.mac));
        loop {
            let driving = self.is_driving(line);
            let settled = driving.map_or(!commanded, |driving| !driving);
            let late = began.elapsed() > wall(patience.boot.max(patience.stop));
            if settled || late || self.trouble.is_some() || line.hurried() {
                return driving;
            }
            line.hear(POLL, &mut |_| false);
            if driving.is_none() {
                self.quick_stop(line);
            }
            self.command(line, DriveCommand::DisableVoltage);
        }
    }
}
