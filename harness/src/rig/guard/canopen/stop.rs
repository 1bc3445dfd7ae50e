//! The end of every run: quick stop, then disable voltage.

use std::collections::{BTreeMap, BTreeSet};

use canrig_wire::canopen::objects::{CONTROLWORD, PROFILE_AREA, STATUSWORD};
use canrig_wire::canopen::sdo::{Initiate, Request};
use canrig_wire::canopen::{AbortCode, DriveCommand, DriveState, NodeId, Service, Statusword};
use canrig_wire::od::Address;
use canrig_wire::{CanId, Frame};

use super::node_view::NodeView;
use super::sdo::{self, Reply};
use super::{Canopen, request, written};
use crate::rig::guard::stop::{StopReport, await_standstill, should_repeat};
use crate::rig::guard::{DirectLink, Hazard};

/// What the frames of a run mean for stopping it.
#[derive(Default)]
pub(super) struct History {
    /// The devices that were sent something that can start a motor, each with the control words
    /// of the axes that were written.
    commanded: BTreeMap<NodeId, BTreeSet<Address>>,
    /// The last of each PDO that carried a control word. A drive may keep applying it.
    pdos: BTreeMap<(NodeId, CanId), Frame>,
    /// The last SYNC, without which such a PDO may not take effect.
    sync: Option<Frame>,
    /// The devices that may be in a segmented or block transfer, and would misread a request.
    mid_transfer: BTreeSet<NodeId>,
}

impl History {
    fn note_command(&mut self, device: &NodeView, entries: impl Iterator<Item = Address>) {
        let is_axis = |it: &Address| it.index >= *PROFILE_AREA.start() && it.sub == 0;
        let axes = entries.filter(is_axis).filter(|it| device.is_control_word(*it));
        self.commanded.entry(device.id).or_default().extend(axes);
    }
}

impl Canopen {
    pub(super) fn remember_for_stop(&mut self, frame: &Frame) {
        let mut history = std::mem::take(&mut self.history);
        for id in self.servers(frame) {
            match request(frame) {
                Request::Upload { .. } => {}
                Request::Download { start: Initiate::Expedited(_), .. } => {}
                _ => _ = history.mid_transfer.insert(id),
            }
            let device = &self.devices[&id];
            if self.sdo_hazards(device, frame).iter().any(Hazard::is_motion) {
                history.note_command(device, written(frame).into_iter().map(|(entry, _)| entry));
            }
        }
        for device in self.consumers(frame) {
            let mut entries = device.fields(frame).into_iter().map(|field| field.address);
            if device.pdo_hazards(frame).iter().any(Hazard::is_motion) {
                history.note_command(device, entries.clone());
            }
            let commanded = history.commanded.contains_key(&device.id);
            if commanded && entries.any(|entry| device.is_control_word(entry)) {
                history.pdos.insert((device.id, frame.id()), *frame);
            }
        }
        if frame.id() == Service::SYNC_ID {
            history.sync = Some(*frame);
        }
        self.history = history;
    }

    /// The real drives, and whatever else was addressed as one.
    pub(super) fn drives(&self) -> impl Iterator<Item = &NodeView> {
        self.devices.values().filter(|device| match self.history.commanded.get(&device.id) {
            Some(axes) => device.is_drive() || device.station.is_none() || !axes.is_empty(),
            None => device.is_drive() && device.is_real(),
        })
    }

    pub(super) fn stop_drives(&self, link: &mut dyn DirectLink) -> StopReport {
        let history = &self.history;
        let mut stop = StopSequence { history, report: StopReport::default(), in_fault: [].into() };
        let mut braking: Vec<_> = self.drives().filter(|it| stop.quick_stop(link, it)).collect();
        braking.retain(|drive| drive.is_real());
        await_standstill(link, &mut braking, |drive, link| stop.is_driving(link, drive));
        for drive in self.drives() {
            stop.command(link, drive, DriveCommand::DisableVoltage);
        }
        for drive in self.drives().filter(|drive| drive.is_real()) {
            stop.confirm(link, drive);
        }
        let remedy = "where an NMT reset does not clear that, use `reset: power_cycle`";
        let faults = stop.in_fault.iter().map(|id| format!("node {id} is left in Fault; {remedy}"));
        stop.report.remarks.extend(faults);
        stop.report
    }
}

struct StopSequence<'a> {
    history: &'a History,
    report: StopReport,
    in_fault: BTreeSet<NodeId>,
}

impl StopSequence<'_> {
    fn read(&mut self, link: &mut dyn DirectLink, id: NodeId, address: Address) -> Option<u32> {
        self.report.attempt(sdo::read(link, id, address))?.value()
    }

    /// The control words of the first axis, and of each other that the run commanded.
    fn axes(&self, id: NodeId) -> BTreeSet<Address> {
        let commanded = self.history.commanded.get(&id).into_iter().flatten();
        commanded.copied().chain([CONTROLWORD]).collect()
    }

    /// Says whether the quick stop was sent. In an I/O profile its bit could mean "run in reverse"
    /// (Altivar 32 CANopen manual, "Configuration of the Drive for Operation in I/O Profile").
    fn quick_stop(&mut self, link: &mut dyn DirectLink, drive: &NodeView) -> bool {
        if self.history.mid_transfer.contains(&drive.id) {
            let abort = Request::Abort { address: Address::default(), code: AbortCode::GENERAL };
            self.report.attempt(link.send(Frame::with(drive.id.sdo_request(), abort.emit())));
        }
        let in_io_profile = drive.is_real()
            && drive.io_profile.as_ref().is_some_and(|profile| {
                let value = self.read(link, drive.id, profile.selector);
                value.map_or(drive.may_use_io_profile(), |value| profile.is_selected_by(value))
            });
        let command =
            if in_io_profile { DriveCommand::DisableVoltage } else { DriveCommand::QuickStop };
        if !self.command(link, drive, command) && drive.is_real() {
            self.report.attempt(link.send(sdo::leave_stopped(drive.id)));
            self.command(link, drive, command);
        }
        !in_io_profile
    }

    /// Sends a control word by each PDO that the run used, and by SDO. True if the drive answered.
    fn command(&mut self, link: &mut dyn DirectLink, drive: &NodeView, word: DriveCommand) -> bool {
        tracing::debug!("stop of node {}: {word}", drive.id);
        let pdos: Vec<_> =
            self.history.pdos.iter().filter(|((id, _), _)| *id == drive.id).collect();
        for (_, last) in &pdos {
            let mut fields = drive.fields(last);
            fields.retain(|field| drive.is_control_word(field.address));
            let data = fields.iter().fold(last.word(), |data, it| it.insert(data, word as u64));
            self.report.attempt(link.send(Frame::from_word(last.id(), data, last.dlc())));
        }
        if !pdos.is_empty()
            && let Some(sync) = self.history.sync
        {
            self.report.attempt(link.send(sync));
        }
        let mut answered = false;
        for axis in self.axes(drive.id) {
            let request = sdo::write_request(drive.id, axis, &(word as u16).to_le_bytes());
            if drive.is_real() {
                let reply = self.report.attempt(sdo::write(link, &request));
                answered |= reply.is_some_and(|reply| reply != Reply::Missing);
            } else {
                // It may not exist, and waiting for it would hold up the real drives.
                self.report.attempt(link.send(request));
            }
        }
        answered
    }

    /// Whether any axis still drives its motor; `None` if the drive does not say.
    fn is_driving(&mut self, link: &mut dyn DirectLink, drive: &NodeView) -> Option<bool> {
        let mut driving = false;
        for axis in self.axes(drive.id) {
            let status = Address::new(axis.index - CONTROLWORD.index + STATUSWORD.index, 0);
            let state = Statusword(self.read(link, drive.id, status)? as u16).state();
            self.in_fault.extend((state == Some(DriveState::Fault)).then_some(drive.id));
            driving |= state.is_some_and(DriveState::is_driving);
        }
        Some(driving)
    }

    /// Repeats Disable voltage until the drive shows that it is off.
    fn confirm(&mut self, link: &mut dyn DirectLink, drive: &NodeView) {
        let began = std::time::Instant::now();
        let enabled = self.history.commanded.contains_key(&drive.id);
        let mut driving = self.is_driving(link, drive);
        while self.report.link_error.is_none() && should_repeat(link, began, driving, enabled) {
            self.command(link, drive, DriveCommand::DisableVoltage);
            driving = self.is_driving(link, drive);
        }
        self.report.add(&format!("node {}", drive.id), "status word", driving, enabled);
    }
}
