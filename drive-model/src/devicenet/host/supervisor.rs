//! The Control Supervisor: the ODVA profile's commands as CiA 402 control words, and the drive's
//! state as the profile's.

use std::sync::Arc;

use canrig_wire::Instant;
use canrig_wire::canopen::{Controlword, DriveCommand, DriveState, Statusword};
use canrig_wire::devicenet::{Assembly, Signal, SupervisorState};

use super::{CONFIGURATION_FAULT, Host, Slots};
use crate::defaults::struct_with_defaults;
use crate::inverter::REVERSE;

/// C312, which switches the command to the terminals.
const LOCAL_COMMAND: u16 = 1 << 12;
/// C313, which switches the reference to the terminals.
const LOCAL_REFERENCE: u16 = 1 << 13;
const SQUIRREL_CAGE: u16 = 7;
/// NetCtrl is on and NetRef off until the master says otherwise.
const DEFAULT_OUTPUTS: u64 = Signal::NET_CTRL.write(0, 1);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
enum Motion {
    Stopped,
    Halting,
    Forward,
    Reverse,
}

struct_with_defaults! {
    #[derive(Debug)]
    pub(super) struct Supervisor {
        /// The commands as assembly 21 holds them, however they were written.
        pub(super) outputs: u64 = DEFAULT_OUTPUTS,
        /// DNFaultMode.
        pub(super) ignores_loss: bool = false,
        pub(super) force_fault: bool = false,
        pub(super) motor_type: u16 = SQUIRREL_CAGE,
        /// The run bits that were last acted on, for detecting edges.
        run_bits: [bool; 2] = [false; 2],
        motion: Motion = Motion::Stopped,
    }
}

impl Supervisor {
    pub(super) fn is_set(&self, signal: Signal) -> bool {
        signal.read(self.outputs) == 1
    }

    /// Makes a run bit that is still set count as a new command.
    pub(super) fn forget_run_bits(&mut self) {
        self.run_bits = [false; 2];
    }
}

impl Host {
    /// The attributes return to their defaults. The drive learns of it with the next command.
    pub(in crate::devicenet) fn connection_closed(&mut self) {
        self.supervisor.outputs = DEFAULT_OUTPUTS;
        self.supervisor.forget_run_bits();
    }

    /// What keeps the drive from following the commands that have reached the card.
    pub(in crate::devicenet) fn holds(&self, now: Instant) -> Vec<String> {
        let mut holds = Vec::new();
        let supervisor = &self.supervisor;
        let asks = [Signal::RUN_FORWARD, Signal::RUN_REVERSE].map(|bit| supervisor.is_set(bit));
        if self.uses_odva() && !self.is_configured_for_odva() {
            holds.push(format!(
                "assemblies 20 and 21 trip {CONFIGURATION_FAULT} unless {}",
                Slots::odva_configuration()
            ));
        } else if self.uses_odva() && !supervisor.is_set(Signal::NET_CTRL) {
            holds.push("NetCtrl is 0: `set_outputs: { net_ctrl: 1 }`".to_owned());
        } else if self.uses_odva() && asks != [false; 2] && !self.is_faulted() {
            let stands = matches!(supervisor.motion, Motion::Stopped | Motion::Halting);
            let why = match asks {
                _ if !stands => None,
                [true, true] => Some("both run bits are set, which changes nothing: clear one"),
                _ if !self.inverter().has_mains() => Some(crate::holds::NO_MAINS),
                _ => Some("a run bit acts on its rising edge: set it to 0, and to 1 again"),
            };
            holds.extend(why.map(str::to_owned));
        } else if self.assembly == Some(Assembly::Native) && !self.scanner_is_valid() {
            holds.push("an address in OCA1 to OCA4 or OMA1 to OMA4 cannot be scanned".to_owned());
        }
        holds.extend(self.device.application.holds(now, &self.device.store));
        holds
    }

    /// Acts on new commands, given as assembly 21.
    pub(super) fn command(&mut self, now: Instant, outputs: u64) {
        let supervisor = &mut self.supervisor;
        let resets =
            !supervisor.is_set(Signal::FAULT_RESET) && Signal::FAULT_RESET.read(outputs) == 1;
        supervisor.outputs = outputs;
        if !self.is_configured_for_odva() {
            if resets {
                self.reset_fault(now);
            }
            return self.trip(now, CONFIGURATION_FAULT);
        }
        let was_faulted = self.is_faulted();
        if let Some(param) = Arc::clone(&self.layout).owner(self.slots.speed_target) {
            let _ = self.write(now, param, Signal::SPEED_REF.read(outputs) as u16);
        }
        if resets {
            self.reset_fault(now);
        }
        let supervisor = &mut self.supervisor;
        let bits = [Signal::RUN_FORWARD, Signal::RUN_REVERSE]
            .map(|bit| supervisor.is_set(bit) && supervisor.is_set(Signal::NET_CTRL));
        let changed = std::mem::replace(&mut supervisor.run_bits, bits) != bits;
        supervisor.motion = match bits {
            _ if was_faulted => Motion::Stopped,
            [false, false] => Motion::Halting,
            [true, false] if changed => Motion::Forward,
            [false, true] if changed => Motion::Reverse,
            _ => supervisor.motion,
        };
        self.send_control_word(now);
    }

    fn send_control_word(&mut self, now: Instant) {
        let local = |signal, bit| if self.supervisor.is_set(signal) { 0 } else { bit };
        let channels =
            local(Signal::NET_CTRL, LOCAL_COMMAND) | local(Signal::NET_REF, LOCAL_REFERENCE);
        let enable = DriveCommand::EnableOperation as u16;
        let shutdown = DriveCommand::Shutdown as u16;
        let enabled = self.inverter().state() == DriveState::OperationEnabled;
        let word = match self.supervisor.motion {
            Motion::Forward => enable,
            Motion::Reverse => enable | REVERSE,
            // Halt is the CiA 402 stop that follows Stt.
            _ if enabled && self.inverter().speed(now) != 0 => {
                self.supervisor.motion = Motion::Halting;
                enable | Controlword::HALT
            }
            _ => {
                self.supervisor.motion = Motion::Stopped;
                shutdown
            }
        };
        if self.inverter().state() == DriveState::SwitchOnDisabled {
            self.write_control_word(now, channels | shutdown);
        }
        self.write_control_word(now, channels | word);
    }

    /// The card's own write, which is no sign of life from the master.
    pub(super) fn write_control_word(&mut self, now: Instant, word: u16) {
        if let Some(param) = Arc::clone(&self.layout).owner(self.slots.command) {
            let _ = self.device.write(now, param, word.into());
            self.device.update(now);
        }
    }

    pub(super) fn reset_fault(&mut self, now: Instant) {
        if self.is_faulted() {
            let word = self.setting(self.slots.command) as u16;
            self.end_loss(now);
            for word in [0, Controlword::FAULT_RESET, word & (LOCAL_COMMAND | LOCAL_REFERENCE)] {
                self.write_control_word(now, word);
            }
        }
    }

    /// Follows what the drive has done by itself: a stop ends, and whatever else stops the motor
    /// uses up the run command.
    pub(in crate::devicenet) fn settle(&mut self, now: Instant) {
        let drive = self.inverter();
        let overruled = match drive.state() {
            DriveState::OperationEnabled => self.lost && drive.is_stopping(),
            DriveState::ReadyToSwitchOn | DriveState::SwitchedOn => self.lost || !drive.has_mains(),
            _ => true,
        };
        match self.supervisor.motion {
            Motion::Stopped => {}
            _ if overruled => self.supervisor.motion = Motion::Stopped,
            Motion::Halting if drive.speed(now) == 0 => {
                let channels =
                    self.setting(self.slots.command) as u16 & (LOCAL_COMMAND | LOCAL_REFERENCE);
                self.supervisor.motion = Motion::Stopped;
                self.write_control_word(now, channels | DriveCommand::Shutdown as u16);
            }
            _ => {}
        }
    }

    fn supervisor_state(&self) -> SupervisorState {
        let drive = self.inverter();
        match drive.state() {
            DriveState::NotReadyToSwitchOn => SupervisorState::Startup,
            DriveState::Fault => SupervisorState::Faulted,
            DriveState::FaultReactionActive => SupervisorState::FaultStop,
            _ if drive.is_stopping() => SupervisorState::Stopping,
            DriveState::OperationEnabled => SupervisorState::Enabled,
            _ if drive.has_mains() => SupervisorState::Ready,
            _ => SupervisorState::NotReady,
        }
    }

    /// The drive's state as assembly 71.
    pub(super) fn status(&self, now: Instant) -> u64 {
        use SupervisorState::{Enabled, FaultStop, Ready, Stopping};
        let drive = self.inverter();
        let state = self.supervisor_state();
        let word = Statusword(self.setting(self.slots.status) as u16);
        let speed = self.device.read(now, self.slots.speed);
        let running = matches!(state, Enabled | Stopping | FaultStop);
        let reverse =
            if speed == 0 { self.supervisor.motion == Motion::Reverse } else { speed < 0 };
        // The drive hears of NetRef only with a command, so the default may not have reached it.
        let net_ref = self.supervisor.is_set(Signal::NET_REF) || !self.uses_odva();
        let flags = [
            (Signal::FAULTED, self.is_faulted()),
            (Signal::WARNING, word.has(Statusword::WARNING)),
            (Signal::RUNNING_FORWARD, running && !reverse),
            (Signal::RUNNING_REVERSE, running && reverse),
            (Signal::READY, matches!(state, Ready | Enabled | Stopping)),
            (Signal::CTRL_FROM_NET, drive.command_from_port()),
            (Signal::REF_FROM_NET, net_ref && drive.reference_from_port()),
            (Signal::AT_REFERENCE, state == Enabled && word.has(Statusword::TARGET_REACHED)),
        ];
        let numbers = Signal::SPEED_ACTUAL.write(Signal::STATE.write(0, state as i64), speed);
        flags.into_iter().fold(numbers, |data, (signal, set)| signal.write(data, set.into()))
    }
}
