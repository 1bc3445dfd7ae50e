//! The attributes that live in the drive: Assembly, Motor Data, Control Supervisor, AC/DC Drive,
//! the interface class and the parameters.

use std::sync::Arc;

use canrig_wire::Instant;
use canrig_wire::devicenet::class::{ASSEMBLY, DRIVE, INTERFACE, MOTOR, SUPERVISOR};
use canrig_wire::devicenet::{Assembly, Path, Signal, Status, attribute};

use super::Host;
use crate::devicenet::card::Cause;
use crate::devicenet::parameter_at;
use crate::devicenet::value::{Reply, SetData, encoded, refuse};
use crate::store::Slot;

const OPEN_LOOP: u16 = 1;
/// Version 1.1 IE 01, the first for the Altivar 32.
const FIRMWARE: i64 = 0x1101;

/// What an attribute stands for.
#[derive(Clone, Copy)]
enum Source {
    /// A parameter, which counts in units this many times smaller.
    Parameter(Slot, u16),
    Command(Signal),
    Status(Signal),
    MotorType,
    FaultMode,
    ForceFault,
    DriveMode,
    InputAssembly,
    Firmware,
}

impl Host {
    fn source_of(&self, path: Path) -> Reply<Source> {
        use Source::{Command, Status as Shown};
        let coded = |code| Source::Parameter(self.layout.coded(code), 1);
        let word = |slots: [Slot; 4], first| {
            Source::Parameter(slots[usize::from(path.attribute - first)], 1)
        };
        let source = match (path.class, path.attribute) {
            (MOTOR, 3) => Source::MotorType,
            (MOTOR, 6) => coded("nCr"),
            (MOTOR, 7) => coded("UnS"),
            (MOTOR, 9) => Source::Parameter(self.layout.coded("FrS"), 10),
            (MOTOR, 15) => coded("nSP"),
            (SUPERVISOR, 3) => Command(Signal::RUN_FORWARD),
            (SUPERVISOR, 4) => Command(Signal::RUN_REVERSE),
            (SUPERVISOR, 5) => Command(Signal::NET_CTRL),
            (SUPERVISOR, 6) => Shown(Signal::STATE),
            (SUPERVISOR, 7) => Shown(Signal::RUNNING_FORWARD),
            (SUPERVISOR, 8) => Shown(Signal::RUNNING_REVERSE),
            (SUPERVISOR, 9) => Shown(Signal::READY),
            (SUPERVISOR, 10) => Shown(Signal::FAULTED),
            (SUPERVISOR, 12) => Command(Signal::FAULT_RESET),
            (SUPERVISOR, 13) => coded("ERRD"),
            (SUPERVISOR, 15) => Shown(Signal::CTRL_FROM_NET),
            (SUPERVISOR, 16) => Source::FaultMode,
            (SUPERVISOR, 17) => Source::ForceFault,
            (DRIVE, 3) => Shown(Signal::AT_REFERENCE),
            (DRIVE, 4) => Command(Signal::NET_REF),
            (DRIVE, 6) => Source::DriveMode,
            (DRIVE, 7) => coded("RFRD"),
            (DRIVE, 8) if self.uses_odva() => Command(Signal::SPEED_REF),
            (DRIVE, 8) => coded("LFRD"),
            (DRIVE, 9) => coded("LCR"),
            (DRIVE, 10) => coded("ItH"),
            (DRIVE, 11) => coded("OTR"),
            (DRIVE, 18) => coded("ACC"),
            (DRIVE, 19) => coded("dEC"),
            // The drive keeps LSP and HSP in rpm under these codes.
            (DRIVE, 20) => coded("SMIL"),
            (DRIVE, 21) => coded("SMAL"),
            (INTERFACE, 1) => Source::InputAssembly,
            (INTERFACE, 2) => Source::Firmware,
            (INTERFACE, 3..=6) => word(self.slots.output_addresses, 3),
            (INTERFACE, 7..=10) => word(self.slots.input_addresses, 7),
            (INTERFACE, 11) => Source::Parameter(self.slots.cause, 1),
            _ => {
                let param = path.parameter().and_then(|at| parameter_at(&self.layout, at));
                Source::Parameter(param.map_or(Slot::NONE, |param| param.slot), 1)
            }
        };
        match source {
            Source::Parameter(Slot::NONE, _) => refuse(Status::NO_ATTRIBUTE),
            _ => Ok(source),
        }
    }

    pub(in crate::devicenet) fn get(&self, now: Instant, path: Path) -> Reply<Vec<u8>> {
        if path.class == ASSEMBLY && path.attribute == attribute::DATA {
            let outputs =
                Assembly::with_output(path.instance).map(|it| (it, self.outputs(now, it)));
            let inputs =
                || Assembly::with_input(path.instance).map(|it| (it, self.inputs(now, it)));
            let (assembly, data) = outputs.or_else(inputs).ok_or(Status::NO_OBJECT)?;
            return Ok(data.to_le_bytes()[..assembly.size().into()].to_vec());
        }
        let supervisor = &self.supervisor;
        let number = match self.source_of(path)? {
            Source::Parameter(slot, scale) => self.device.read(now, slot) / i64::from(scale),
            Source::Command(signal) => signal.read(supervisor.outputs),
            Source::Status(signal) => signal.read(self.status(now)),
            Source::MotorType => supervisor.motor_type.into(),
            Source::FaultMode => supervisor.ignores_loss.into(),
            Source::ForceFault => supervisor.force_fault.into(),
            Source::DriveMode => OPEN_LOOP.into(),
            Source::InputAssembly => {
                let configured = Assembly::with_output(self.setting(self.slots.assembly) as u16);
                configured.map_or(0, Assembly::input).into()
            }
            Source::Firmware => FIRMWARE,
        };
        Ok(encoded(path, number))
    }

    /// Writes an attribute that exists.
    pub(in crate::devicenet) fn set(&mut self, now: Instant, value: SetData<'_>) -> Reply<()> {
        if value.path.class == ASSEMBLY {
            return self.set_assembly(now, value);
        }
        match self.source_of(value.path)? {
            Source::Parameter(slot, scale) => {
                let layout = Arc::clone(&self.layout);
                let param = layout.owner(slot).filter(|param| param.entry.access.writable());
                let param = param.ok_or(Status::NOT_SETTABLE)?;
                self.write(now, param, value.within(0..=u16::MAX / scale)? * scale)?;
                self.device.update(now);
            }
            Source::Command(signal) => self.set_command(now, signal, value)?,
            Source::MotorType => self.supervisor.motor_type = value.within(6..=7)?,
            Source::FaultMode => self.supervisor.ignores_loss = value.flag()?,
            Source::ForceFault => {
                let before = std::mem::replace(&mut self.supervisor.force_fault, value.flag()?);
                if self.supervisor.force_fault && !before {
                    self.force_network_fault(now, Cause::Forced);
                }
            }
            Source::DriveMode => drop(value.within(OPEN_LOOP..=OPEN_LOOP)?),
            Source::InputAssembly => {
                self.configure_assembly(Assembly::with_input(value.word()?))?
            }
            Source::Status(_) | Source::Firmware => return refuse(Status::NOT_SETTABLE),
        }
        Ok(())
    }

    /// Stores the pair that the card takes when it next starts.
    pub(in crate::devicenet) fn configure_assembly(&mut self, pair: Option<Assembly>) -> Reply<()> {
        self.store(self.slots.assembly, pair.ok_or(Status::INVALID_VALUE)?.output().into());
        Ok(())
    }

    fn set_command(&mut self, now: Instant, signal: Signal, value: SetData<'_>) -> Reply<()> {
        let word = if signal.is_flag() { value.flag()?.into() } else { value.word()? };
        let outputs = signal.write(self.supervisor.outputs, word.into());
        if self.uses_odva() {
            self.command(now, outputs);
        } else if signal != Signal::FAULT_RESET {
            return refuse(Status::OBJECT_STATE);
        } else if std::mem::replace(&mut self.supervisor.outputs, outputs) < outputs {
            self.reset_fault(now);
        }
        Ok(())
    }

    fn set_assembly(&mut self, now: Instant, value: SetData<'_>) -> Reply<()> {
        let assembly = Assembly::with_output(value.path.instance).ok_or(Status::NOT_SETTABLE)?;
        let data = value.sized(assembly.size().into())?;
        if self.assembly.map(Assembly::size) != Some(assembly.size()) {
            return refuse(Status::OBJECT_STATE);
        }
        self.consume(now, assembly, data.iter().rfold(0, |high, low| high << 8 | u64::from(*low)));
        Ok(())
    }
}
