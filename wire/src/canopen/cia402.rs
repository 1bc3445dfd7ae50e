//! The state and the command in CiA 402's status and control words.

use std::fmt;

/// A state of the CiA 402 machine.
#[derive(
    Debug,
    Clone,
    Copy,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Hash,
    serde::Deserialize,
    schemars::JsonSchema,
)]
#[serde(rename_all = "snake_case")]
pub enum DriveState {
    /// Initialising.
    NotReadyToSwitchOn,
    /// Locked.
    SwitchOnDisabled,
    /// Waiting for the power supply.
    ReadyToSwitchOn,
    /// Supplied, with the output off.
    SwitchedOn,
    /// Driving the motor.
    OperationEnabled,
    /// Stopping, or stopped, after a quick stop.
    QuickStopActive,
    /// Stopping after a fault.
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

    /// The state that a status word shows, if its bits spell one.
    pub fn from_statusword(word: u16) -> Option<Self> {
        Self::ALL.into_iter().find(|state| {
            let (mask, bits) = state.mask_and_bits();
            word & mask == bits
        })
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

impl fmt::Display for DriveState {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::NotReadyToSwitchOn => "Not ready to switch on",
            Self::SwitchOnDisabled => "Switch on disabled",
            Self::ReadyToSwitchOn => "Ready to switch on",
            Self::SwitchedOn => "Switched on",
            Self::OperationEnabled => "Operation enabled",
            Self::QuickStopActive => "Quick stop active",
            Self::FaultReactionActive => "Fault reaction active",
            Self::Fault => "Fault",
        })
    }
}

/// The command in bits 0 to 3 of a control word. Its value is the usual word for it.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum DriveCommand {
    /// `xx0x`.
    DisableVoltage = 0x00,
    /// `x01x`.
    QuickStop = 0x02,
    /// `x110`.
    Shutdown = 0x06,
    /// `0111`, which is also Disable operation.
    SwitchOn = 0x07,
    /// `1111`.
    EnableOperation = 0x0F,
}

impl DriveCommand {
    /// The bit whose rising edge resets a fault.
    pub const FAULT_RESET: u16 = 0x0080;
    /// The bit that halts the motor.
    pub const HALT: u16 = 0x0100;

    /// The command in a control word.
    #[inline]
    pub const fn from_controlword(word: u16) -> Self {
        match word & 0x0F {
            0b1111 => Self::EnableOperation,
            0b0111 => Self::SwitchOn,
            0b0110 | 0b1110 => Self::Shutdown,
            bits if bits & 0b0010 != 0 => Self::QuickStop,
            _ => Self::DisableVoltage,
        }
    }
}

impl fmt::Display for DriveCommand {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Self::DisableVoltage => "Disable voltage",
            Self::QuickStop => "Quick stop",
            Self::Shutdown => "Shutdown",
            Self::SwitchOn => "Switch on",
            Self::EnableOperation => "Enable operation",
        })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn status_words_follow_the_table_of_the_atv32_manual() {
        let state = DriveState::from_statusword;
        assert_eq!(state(0x0250), Some(DriveState::SwitchOnDisabled));
        assert_eq!(state(0x8627), Some(DriveState::OperationEnabled));
        assert_eq!(state(0x0017), Some(DriveState::QuickStopActive));
        assert_eq!([state(0x08), state(0x28)], [Some(DriveState::Fault); 2]);
        assert_eq!(state(0x0001), None);
    }
}
