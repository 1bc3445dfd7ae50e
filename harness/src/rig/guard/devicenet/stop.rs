//! The end of every run: the run bits off, quick stop, disable voltage, and the release.

use canrig_drive_model::Model;
use canrig_wire::Frame;
use canrig_wire::canopen::DriveCommand;
use canrig_wire::devicenet::{
    Assembly, MacId, Path, Purpose, Request, Signal, SupervisorState, ValueKind, attribute, class,
    instance,
};

use super::DeviceNet;
use super::attributes::{RUN_FORWARD, RUN_REVERSE, STATE};
use super::connection::{Allocation, Connection, supervisor};
use crate::rig::guard::DirectLink;
use crate::rig::guard::stop::{StopReport, await_standstill, should_repeat};

const POLL_RATE: Path = Path::new(class::CONNECTION, instance::POLL, attribute::PACKET_RATE);
/// In milliseconds. The slave's watchdog waits four times as long.
const POLL_RATE_WHILE_STOPPING: u16 = 1000;

/// The stop of one drive.
struct StopSequence<'a> {
    guard: &'a DeviceNet,
    mac: MacId,
    connection: Option<Connection>,
    /// For this drive's failure of the link.
    report: StopReport,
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

    pub(super) fn stop_drives(&self, link: &mut dyn DirectLink) -> StopReport {
        let begin =
            |mac| StopSequence { guard: self, mac, connection: None, report: Default::default() };
        let mut stops: Vec<_> = self.drives().map(begin).collect();
        // The outputs need no answer, so that a silent drive does not hold up the others.
        stops.iter_mut().for_each(|stop| stop.clear_outputs(link));
        stops.iter_mut().for_each(|stop| stop.quick_stop(link));
        await_standstill(link, &mut stops, StopSequence::is_driving);
        stops.iter_mut().for_each(|stop| stop.command(link, DriveCommand::DisableVoltage));
        let mut report = StopReport::default();
        for mut stop in stops {
            let enabled = self.was_commanded(stop.mac);
            let driving = stop.confirm(link, enabled);
            report.add(&format!("MAC id {}", stop.mac), "Control Supervisor", driving, enabled);
            report.link_error = report.link_error.or(stop.report.link_error);
            report.attempt(stop.connection.map_or(Ok(()), |connection| connection.close(link)));
        }
        report
    }
}

impl<'a> StopSequence<'a> {
    fn model(&self) -> Option<&'a Model> {
        Some(&self.guard.stations.get(&self.mac)?.model)
    }

    fn output_size(&self) -> u8 {
        self.guard.histories.get(&self.mac).map_or(0, |history| history.output_size)
    }

    fn set(&mut self, link: &mut dyn DirectLink, path: Path, value: &[u8]) {
        if let Some(connection) = self.connection {
            self.report.attempt(connection.ask(link, &Request::set(path, value)));
        }
    }

    fn number(&mut self, link: &mut dyn DirectLink, path: Path, kind: ValueKind) -> Option<i64> {
        self.report.attempt(self.connection?.number(link, path, kind))?
    }

    /// Clears the run bits and keeps NetCtrl. A slave of which nothing is known gets an idle poll.
    fn clear_outputs(&mut self, link: &mut dyn DirectLink) {
        let id = self.mac.id(Purpose::Poll);
        let outputs = match (self.model(), self.output_size()) {
            (_, 0) => return,
            (Some(_), size) if size == Assembly::Extended.size() => {
                Frame::from_word(id, Signal::NET_CTRL.write(0, 1), size)
            }
            // The quick stop follows by explicit message, once the profile is known.
            (Some(_), _) => return,
            (None, _) => Frame::with(id, []),
        };
        self.report.attempt(link.send(outputs));
    }

    fn quick_stop(&mut self, link: &mut dyn DirectLink) {
        self.connection = match self.report.attempt(self.guard.allocate(link, self.mac)) {
            Some(Allocation::Open(connection)) => Some(connection),
            _ => None,
        };
        // Without a connection, a control word of 0 is the one that is safe in every profile.
        if self.connection.is_none() && self.output_size() == Assembly::Native.size() {
            self.report.attempt(link.send(Frame::with(self.mac.id(Purpose::Poll), [0; 8])));
        }
        if self.is_driving(link) == Some(false) {
            return;
        }
        self.set(link, supervisor(RUN_FORWARD), &[0]);
        self.set(link, supervisor(RUN_REVERSE), &[0]);
        // In the I/O profile the bit of the quick stop could mean "run in reverse" ("I/O Profile").
        let command = match self.follows_cia402(link) {
            Some(true) => DriveCommand::QuickStop,
            _ => DriveCommand::DisableVoltage,
        };
        self.command(link, command);
        // The polls have ended, and their watchdog would let the motor freewheel.
        self.set(link, POLL_RATE, &POLL_RATE_WHILE_STOPPING.to_le_bytes());
    }

    fn follows_cia402(&mut self, link: &mut dyn DirectLink) -> Option<bool> {
        let model = self.model()?;
        let profile = model.control().io_profile.as_ref()?;
        let path = model.devicenet_path(&profile.selector.to_string())?;
        Some(profile.follows_cia402(self.number(link, path, ValueKind::U16)? as u32))
    }

    /// A drive that nothing commanded and that is at rest is left alone: a control word would start
    /// its monitoring of the network ("Monitoring of Communication Channels").
    fn command(&mut self, link: &mut dyn DirectLink, command: DriveCommand) {
        let concerned = self.guard.was_commanded(self.mac) || self.is_driving(link) != Some(false);
        let path = self.model().and_then(|it| it.devicenet_path(it.devicenet_card()?.control_word));
        if concerned && let Some(path) = path {
            tracing::debug!("stop of MAC id {}: {command}", self.mac);
            self.set(link, path, &(command as u16).to_le_bytes());
        }
    }

    /// Whether the drive still drives its motor; `None` if it does not say.
    fn is_driving(&mut self, link: &mut dyn DirectLink) -> Option<bool> {
        use SupervisorState::{Faulted, NotReady, Ready, Startup};
        let state = self.number(link, supervisor(STATE), ValueKind::U8)?;
        Some(![Startup, NotReady, Ready, Faulted].iter().any(|off| *off as i64 == state))
    }

    /// Repeats the stop until the drive shows that it is off.
    fn confirm(&mut self, link: &mut dyn DirectLink, enabled: bool) -> Option<bool> {
        let began = std::time::Instant::now();
        let mut driving = self.is_driving(link);
        while self.report.link_error.is_none() && should_repeat(link, began, driving, enabled) {
            if driving.is_none() {
                self.quick_stop(link);
            }
            self.command(link, DriveCommand::DisableVoltage);
            driving = self.is_driving(link);
        }
        driving
    }
}
