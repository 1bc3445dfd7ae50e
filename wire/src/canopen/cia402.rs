//! The state and the command in CiA 402's status and control words.

use schemars::JsonSchema;
use serde::Deserialize;
use strum::Display;

/// The value of object 6041.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Statusword(pub u16);

impl Statusword {
    /// The power stage is supplied.
    pub const VOLTAGE_ENABLED: u16 = 1 << 4;
    /// A warning is present.
    pub const WARNING: u16 = 1 << 7;
    /// The drive obeys the control word.
    pub const REMOTE: u16 = 1 << 9;
    /// The drive has reached its set-point.
    pub const TARGET_REACHED: u16 = 1 << 10;
    /// A limit restricts the set-point.
    pub const INTERNAL_LIMIT: u16 = 1 << 11;
    /// Profile position mode: the drive has taken the new set-point.
    pub const SET_POINT_ACKNOWLEDGE: u16 = 1 << 12;
    /// Profile velocity mode: the motor stands still.
    pub const ZERO_SPEED: u16 = 1 << 12;
    /// Homing mode: the home position is found.
    pub const HOMING_ATTAINED: u16 = 1 << 12;
    /// Interpolated and cyclic modes: the drive follows the set-points.
    pub const FOLLOWS_COMMAND: u16 = 1 << 12;
    /// Position modes: the position lags too far behind the demand.
    pub const FOLLOWING_ERROR: u16 = 1 << 13;
    /// Homing mode: homing failed.
    pub const HOMING_ERROR: u16 = 1 << 13;

    /// Whether all of `bits` are set.
    pub const fn has(self, bits: u16) -> bool {
        self.0 & bits == bits
    }

    /// The state that the word shows, if its bits spell one.
    pub fn state(self) -> Option<DriveState> {
        DriveState::ALL.into_iter().find(|state| {
            let (mask, bits) = state.mask_and_bits();
            self.0 & mask == bits
        })
    }

    /// Whether the word shows Fault or Fault reaction active.
    pub fn is_faulty(self) -> bool {
        self.state().is_some_and(DriveState::is_faulty)
    }
}

/// The value of object 6040.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Controlword(pub u16);

impl Controlword {
    /// Profile position mode: its rising edge gives a set-point.
    pub const NEW_SET_POINT: u16 = 1 << 4;
    /// Homing and interpolated position mode: starts the homing or the interpolation.
    pub const START: u16 = 1 << 4;
    /// Profile position mode: the new set-point replaces the running one.
    pub const CHANGE_IMMEDIATELY: u16 = 1 << 5;
    /// Profile position mode: the target is a distance.
    pub const RELATIVE: u16 = 1 << 6;
    /// Its rising edge resets a fault.
    pub const FAULT_RESET: u16 = 1 << 7;
    /// Stops the motor without a change of state.
    pub const HALT: u16 = 1 << 8;
    /// Profile position mode: the motor does not stop between two set-points.
    pub const CHANGE_ON_SET_POINT: u16 = 1 << 9;

    /// Whether all of `bits` are set.
    pub const fn has(self, bits: u16) -> bool {
        self.0 & bits == bits
    }

    /// The command in bits 0 to 3.
    #[inline]
    pub const fn command(self) -> DriveCommand {
        match self.0 & 0x0F {
            0b1111 => DriveCommand::EnableOperation,
            0b0111 => DriveCommand::SwitchOn,
            0b0110 | 0b1110 => DriveCommand::Shutdown,
            bits if bits & 0b0010 != 0 => DriveCommand::QuickStop,
            _ => DriveCommand::DisableVoltage,
        }
    }
}

/// A state of the CiA 402 machine.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash, Deserialize, JsonSchema, Display,
)]
#[serde(rename_all = "snake_case")]
pub enum DriveState {
    /// Initialising.
    #[strum(to_string = "Not ready to switch on")]
    NotReadyToSwitchOn,
    /// Locked.
    #[strum(to_string = "Switch on disabled")]
    SwitchOnDisabled,
    /// Waiting for the power supply.
    #[strum(to_string = "Ready to switch on")]
    ReadyToSwitchOn,
    /// Supplied, with the output off.
    #[strum(to_string = "Switched on")]
    SwitchedOn,
    /// Driving the motor.
    #[strum(to_string = "Operation enabled")]
    OperationEnabled,
    /// Stopping, or stopped, after a quick stop.
    #[strum(to_string = "Quick stop active")]
    QuickStopActive,
    /// Stopping after a fault.
    #[strum(to_string = "Fault reaction active")]
    FaultReactionActive,
    /// Locked until a fault reset.
    Fault,
}

impl DriveState {
    /// Every state.
    pub const ALL: [Self; 8] = [
        Self::NotReadyToSwitchOn,
        Self::SwitchOnDisabled,
        Self::ReadyToSwitchOn,
        Self::SwitchedOn,
        Self::OperationEnabled,
        Self::QuickStopActive,
        Self::FaultReactionActive,
        Self::Fault,
    ];

    /// The status word's bits that tell this state, and their value.
    pub const fn mask_and_bits(self) -> (u16, u16) {
        match self {
            Self::NotReadyToSwitchOn => (0x4F, 0x00),
            Self::SwitchOnDisabled => (0x4F, 0x40),
            Self::ReadyToSwitchOn => (0x6F, 0x21),
            Self::SwitchedOn => (0x6F, 0x23),
            Self::OperationEnabled => (0x6F, 0x27),
            Self::QuickStopActive => (0x6F, 0x07),
            Self::FaultReactionActive => (0x4F, 0x0F),
            Self::Fault => (0x4F, 0x08),
        }
    }

    /// Whether it is Fault or Fault reaction active.
    pub const fn is_faulty(self) -> bool {
        matches!(self, Self::Fault | Self::FaultReactionActive)
    }

    /// Whether the drive may supply the motor in this state.
    pub const fn is_driving(self) -> bool {
        matches!(self, Self::OperationEnabled | Self::QuickStopActive | Self::FaultReactionActive)
    }

    /// The next command on the way to `goal`, one transition at a time. There is none at the goal,
    /// nor where the drive needs time or a fault reset.
    pub fn command_towards(self, goal: Self) -> Option<DriveCommand> {
        use DriveState::*;
        Some(match (self, goal) {
            _ if self == goal => return None,
            (NotReadyToSwitchOn | FaultReactionActive | Fault, _) => return None,
            (QuickStopActive, _) | (_, SwitchOnDisabled) => DriveCommand::DisableVoltage,
            (SwitchOnDisabled, _) | (_, ReadyToSwitchOn) => DriveCommand::Shutdown,
            (ReadyToSwitchOn, _) | (_, SwitchedOn) => DriveCommand::SwitchOn,
            (SwitchedOn, _) => DriveCommand::EnableOperation,
            (OperationEnabled, _) => DriveCommand::QuickStop,
        })
    }

    /// The state to which `command` leads from here; the same state if it has no effect. A drive
    /// may lack transition 16, from Quick stop active to Operation enabled.
    pub const fn leads_to(self, command: DriveCommand) -> Self {
        use DriveState::*;
        match (self, command) {
            (NotReadyToSwitchOn | FaultReactionActive | Fault, _)
            | (SwitchOnDisabled, DriveCommand::SwitchOn | DriveCommand::EnableOperation)
            | (QuickStopActive, DriveCommand::Shutdown | DriveCommand::SwitchOn) => self,
            (OperationEnabled | QuickStopActive, DriveCommand::QuickStop) => QuickStopActive,
            _ => command.target(),
        }
    }

    /// The number that CiA 402 gives the transition to `to`, if there is one.
    pub const fn transition_to(self, to: Self) -> Option<u8> {
        Some(match (self, to) {
            (Self::NotReadyToSwitchOn, Self::SwitchOnDisabled) => 1,
            (Self::SwitchOnDisabled, Self::ReadyToSwitchOn) => 2,
            (Self::ReadyToSwitchOn, Self::SwitchedOn) => 3,
            (Self::SwitchedOn, Self::OperationEnabled) => 4,
            (Self::OperationEnabled, Self::SwitchedOn) => 5,
            (Self::SwitchedOn, Self::ReadyToSwitchOn) => 6,
            (Self::ReadyToSwitchOn, Self::SwitchOnDisabled) => 7,
            (Self::OperationEnabled, Self::ReadyToSwitchOn) => 8,
            (Self::OperationEnabled, Self::SwitchOnDisabled) => 9,
            (Self::SwitchedOn, Self::SwitchOnDisabled) => 10,
            (Self::OperationEnabled, Self::QuickStopActive) => 11,
            (Self::QuickStopActive, Self::SwitchOnDisabled) => 12,
            (Self::FaultReactionActive | Self::Fault, Self::FaultReactionActive) => return None,
            (_, Self::FaultReactionActive) => 13,
            (Self::FaultReactionActive, Self::Fault) => 14,
            (Self::Fault, Self::SwitchOnDisabled) => 15,
            (Self::QuickStopActive, Self::OperationEnabled) => 16,
            _ => return None,
        })
    }
}

/// The command in bits 0 to 3 of a control word. Its value is the usual word for it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Display)]
pub enum DriveCommand {
    /// `xx0x`.
    #[strum(to_string = "Disable voltage")]
    DisableVoltage = 0x00,
    /// `x01x`.
    #[strum(to_string = "Quick stop")]
    QuickStop = 0x02,
    /// `x110`.
    Shutdown = 0x06,
    /// `0111`, which is also Disable operation.
    #[strum(to_string = "Switch on")]
    SwitchOn = 0x07,
    /// `1111`.
    #[strum(to_string = "Enable operation")]
    EnableOperation = 0x0F,
}

impl DriveCommand {
    /// The bit whose rising edge resets a fault.
    pub const FAULT_RESET: u16 = 0x0080;
    /// The bit that halts the motor.
    pub const HALT: u16 = 0x0100;

    /// The state that the command asks for. A quick stop passes Quick stop active on the way, and
    /// its option code may keep the drive there.
    pub const fn target(self) -> DriveState {
        match self {
            Self::DisableVoltage | Self::QuickStop => DriveState::SwitchOnDisabled,
            Self::Shutdown => DriveState::ReadyToSwitchOn,
            Self::SwitchOn => DriveState::SwitchedOn,
            Self::EnableOperation => DriveState::OperationEnabled,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn status_words_follow_the_table_of_the_atv32_manual() {
        let state = |word| Statusword(word).state();
        assert_eq!(state(0x0250), Some(DriveState::SwitchOnDisabled));
        assert_eq!(state(0x8627), Some(DriveState::OperationEnabled));
        assert_eq!(state(0x0017), Some(DriveState::QuickStopActive));
        assert_eq!([state(0x08), state(0x28)], [Some(DriveState::Fault); 2]);
        assert_eq!(state(0x0001), None);
    }

    #[test]
    fn a_walk_reaches_its_goal_by_numbered_transitions() {
        let commandable = &DriveState::ALL[1..6];
        for &start in commandable {
            for &goal in commandable {
                let mut state = start;
                for _ in commandable {
                    let Some(command) = state.command_towards(goal) else { break };
                    let next = state.leads_to(command);
                    assert!(state.transition_to(next).is_some(), "{state} to {next}");
                    state = next;
                }
                assert_eq!(state, goal, "from {start}");
            }
        }
    }
}
