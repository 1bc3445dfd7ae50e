//! The way out of every run: quick stop, then disable voltage.

use std::collections::{BTreeMap, BTreeSet};

use canrig_wire::canopen::sdo::{Initiate, Request, Response};
use canrig_wire::canopen::standard_names::{CONTROLWORD, STATUSWORD};
use canrig_wire::canopen::{AbortCode, DriveCommand, DriveState, Nmt, NmtCommand, NodeId, Service};
use canrig_wire::od::Address;
use canrig_wire::{CanId, Duration, Frame};

use super::device::Device;
use super::exchange::{exchange, number};
use super::{Canopen, request, written};
use crate::Error;
use crate::rig::guard::{Dialogue, Hazard, Patience};
use crate::rig::wall;

const POLL: Duration = Duration::from_millis(20);

/// What the frames of a run mean for stopping it.
#[derive(Default)]
pub(super) struct History {
    /// The devices that were sent something that can start a motor, and the control words of their
    /// further axes among it.
    commanded: BTreeMap<NodeId, BTreeSet<Address>>,
    /// The last of each PDO that carried a control word. A drive may keep applying it.
    pdos: BTreeMap<(NodeId, CanId), Frame>,
    /// The last SYNC, without which such a PDO may not take effect.
    sync: Option<Frame>,
    /// The devices that may take our request for part of a transfer.
    mid_transfer: BTreeSet<NodeId>,
}

impl Canopen {
    pub(super) fn remember_for_stop(&mut self, frame: &Frame) {
        let mut history = std::mem::take(&mut self.history);
        let moves = |hazards: Vec<Hazard>| hazards.iter().any(|it| matches!(it, Hazard::Motion(_)));
        for id in self.servers(frame) {
            if !matches!(
                request(frame),
                Request::Upload { .. } | Request::Download { start: Initiate::Expedited(_), .. }
            ) {
                history.mid_transfer.insert(id);
            }
            let device = &self.devices[&id];
            if moves(self.sdo_hazards(device, frame)) {
                let address = written(frame).map(|(address, _)| address);
                history
                    .commanded
                    .entry(id)
                    .or_default()
                    .extend(address.filter(|it| device.is_axis_control(*it)));
            }
        }
        for device in self.consumers(frame) {
            let words: Vec<_> = device.fields(frame).iter().map(|field| field.address).collect();
            if moves(device.pdo_hazards(frame)) {
                history
                    .commanded
                    .entry(device.id)
                    .or_default()
                    .extend(words.iter().filter(|it| device.is_axis_control(**it)));
            }
            if history.commanded.contains_key(&device.id)
                && words.iter().any(|word| device.is_control_word(*word))
            {
                history.pdos.insert((device.id, frame.id()), *frame);
            }
        }
        if frame.id() == Service::SYNC_ID {
            history.sync = Some(*frame);
        }
        self.history = history;
    }

    /// The real drives, and whatever else was addressed as one.
    pub(super) fn drives(&self) -> impl Iterator<Item = &Device> {
        self.devices.values().filter(|device| match self.history.commanded.get(&device.id) {
            Some(axes) => device.is_drive() || device.station.is_none() || !axes.is_empty(),
            None => device.is_drive() && device.is_real(),
        })
    }

    pub(super) fn stop_drives(
        &self,
        line: &mut dyn Dialogue,
        patience: Patience,
    ) -> Result<Vec<String>, Error> {
        let mut stop =
            Stop { line, history: &self.history, trouble: None, tripped: BTreeSet::new() };
        let drives: Vec<_> = self.drives().collect();
        let stopping: Vec<_> = drives.iter().filter(|drive| stop.quick_stop(drive)).collect();
        let (began, mut hurried) = (std::time::Instant::now(), false);
        for drive in stopping {
            while !hurried
                && began.elapsed() < wall(patience.stop)
                && stop.is_driving(drive) == Some(true)
            {
                stop.line.hear(POLL, &mut |_| false);
                hurried = stop.line.hurried();
            }
        }
        for drive in &drives {
            stop.command(drive, DriveCommand::DisableVoltage);
        }
        let (mut remarks, mut running) = (Vec::new(), Vec::new());
        for drive in drives.into_iter().filter(|drive| drive.is_real()) {
            let id = drive.id;
            match (stop.confirm(drive, patience), self.history.commanded.contains_key(&id)) {
                (Some(false), _) => {
                    remarks.push(format!("node {id} was stopped, and its status word confirms it"))
                }
                (None, false) => remarks
                    .push(format!("node {id} did not answer the stop; nothing had enabled it")),
                _ => running.push(format!("node {id}")),
            }
        }
        remarks.extend(stop.tripped.iter().map(|id| format!("node {id} is left in Fault; where an NMT reset does not clear that, use `reset: power_cycle`")));
        if running.is_empty() {
            return stop.trouble.map_or(Ok(remarks), Err);
        }
        let cause = stop.trouble.map(|trouble| format!(" ({trouble})")).unwrap_or_default();
        Err(Error::Rig(format!(
            "THE MOTOR MAY STILL RUN: {} did not confirm the stop{cause}",
            running.join(" and ")
        )))
    }
}

impl Device {
    fn is_axis_control(&self, address: Address) -> bool {
        address.index >= 0x6000 && address.sub == 0 && self.is_control_word(address)
    }
}

struct Stop<'a> {
    line: &'a mut dyn Dialogue,
    history: &'a History,
    /// The first failure of the link. The stop goes on regardless.
    trouble: Option<Error>,
    tripped: BTreeSet<NodeId>,
}

impl Stop<'_> {
    fn say(&mut self, frame: Frame) {
        if let Err(error) = self.line.say(frame) {
            self.trouble.get_or_insert(error);
        }
    }

    fn ask(&mut self, drive: &Device, address: Address, request: Request) -> Option<Response> {
        if !drive.is_real() {
            self.say(Frame::with(drive.id.sdo_request(), request.emit()));
            return None;
        }
        exchange(self.line, drive.id, address, request)
            .map_err(|error| self.trouble.get_or_insert(error))
            .ok()?
    }

    fn read(&mut self, drive: &Device, address: Address) -> Option<u16> {
        self.ask(drive, address, Request::Upload { address })
            .and_then(number)
            .map(|value| value as u16)
    }

    fn axes(&self, drive: &Device) -> BTreeSet<Address> {
        self.history
            .commanded
            .get(&drive.id)
            .into_iter()
            .flatten()
            .copied()
            .chain([CONTROLWORD])
            .collect()
    }

    /// Says whether the quick stop was sent. In an I/O profile its bit could mean "run in reverse".
    fn quick_stop(&mut self, drive: &Device) -> bool {
        if self.history.mid_transfer.contains(&drive.id) {
            let abort =
                Request::Abort { address: Address::default(), code: AbortCode(0x0800_0000) };
            self.say(Frame::with(drive.id.sdo_request(), abort.emit()));
        }
        let terminal_style =
            drive.io_profile.filter(|_| drive.is_real()).is_some_and(|(selector, io)| {
                self.read(drive, selector)
                    .map_or(drive.may_use_io_profile(), |value| u32::from(value) == io)
            });
        let command =
            if terminal_style { DriveCommand::DisableVoltage } else { DriveCommand::QuickStop };
        if !self.command(drive, command) && drive.is_real() {
            // A node in the NMT state Stopped takes no SDO.
            self.say(Nmt { command: NmtCommand::PreOperational, node: Some(drive.id) }.emit());
            self.command(drive, command);
        }
        !terminal_style
    }

    /// Sends a control word by every way that the run used. Says whether the drive answered.
    fn command(&mut self, drive: &Device, command: DriveCommand) -> bool {
        let history = self.history;
        let pdos: Vec<_> = history.pdos.iter().filter(|((id, _), _)| *id == drive.id).collect();
        for (_, last) in &pdos {
            let words =
                drive.fields(last).into_iter().filter(|field| drive.is_control_word(field.address));
            let put = |data: u64, field: super::device::Field| {
                data & !field.mask | (command as u64) << field.offset & field.mask
            };
            self.say(Frame::from_word(last.id(), words.fold(last.word(), put), last.dlc()));
        }
        if let Some(sync) = history.sync.filter(|_| !pdos.is_empty()) {
            self.say(sync);
        }
        let start = Initiate::for_data(&(command as u16).to_le_bytes());
        let answers = self
            .axes(drive)
            .into_iter()
            .filter_map(|address| self.ask(drive, address, Request::Download { address, start }));
        answers.count() > 0
    }

    /// Whether any axis still drives its motor; `None` if the drive does not say.
    fn is_driving(&mut self, drive: &Device) -> Option<bool> {
        use DriveState::{FaultReactionActive, OperationEnabled, QuickStopActive};
        self.axes(drive).into_iter().filter(|_| drive.is_real()).try_fold(false, |driving, axis| {
            let word = self
                .read(drive, Address::new(axis.index - CONTROLWORD.index + STATUSWORD.index, 0))?;
            let state = DriveState::from_statusword(word);
            self.tripped.extend((state == Some(DriveState::Fault)).then_some(drive.id));
            Some(
                driving
                    || matches!(
                        state,
                        Some(OperationEnabled | QuickStopActive | FaultReactionActive)
                    ),
            )
        })
    }

    /// Repeats the last command until the drive shows that it is off. One that was enabled may be
    /// booting or coming back to the bus, so it gets time for that.
    fn confirm(&mut self, drive: &Device, patience: Patience) -> Option<bool> {
        let (began, commanded) =
            (std::time::Instant::now(), self.history.commanded.contains_key(&drive.id));
        loop {
            let driving = self.is_driving(drive);
            let settled = driving.map_or(!commanded, |driving| !driving);
            if settled
                || self.trouble.is_some()
                || began.elapsed() > wall(patience.boot.max(patience.stop))
                || self.line.hurried()
            {
                return driving;
            }
            self.line.hear(POLL, &mut |_| false);
            self.command(drive, DriveCommand::DisableVoltage);
        }
    }
}
