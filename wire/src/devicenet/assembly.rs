//! The I/O assemblies of the AC drive profile, and the Altivar's own pair.

use std::fmt;
use std::str::FromStr;

use super::{Path, attribute, class};
use crate::ParseError;

/// A named field of an assembly.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Signal {
    /// Its name in scenarios and decoded traces.
    pub name: &'static str,
    offset: u8,
    bits: u8,
    signed: bool,
}

impl Signal {
    /// Run forward.
    pub const RUN_FORWARD: Self = Self::field("run_forward", 0, 1);
    /// Run in reverse.
    pub const RUN_REVERSE: Self = Self::field("run_reverse", 1, 1);
    /// Reset a fault, on a rising edge.
    pub const FAULT_RESET: Self = Self::field("fault_reset", 2, 1);
    /// Take commands from the network.
    pub const NET_CTRL: Self = Self::field("net_ctrl", 5, 1);
    /// Take the reference from the network.
    pub const NET_REF: Self = Self::field("net_ref", 6, 1);
    /// The reference, in rpm.
    pub const SPEED_REF: Self = Self { signed: true, ..Self::field("speed_ref", 16, 16) };
    /// The drive has tripped.
    pub const FAULTED: Self = Self::field("faulted", 0, 1);
    /// The drive shows an alarm.
    pub const WARNING: Self = Self::field("warning", 1, 1);
    /// The motor runs forward.
    pub const RUNNING_FORWARD: Self = Self::field("running_forward", 2, 1);
    /// The motor runs in reverse.
    pub const RUNNING_REVERSE: Self = Self::field("running_reverse", 3, 1);
    /// The drive runs or can.
    pub const READY: Self = Self::field("ready", 4, 1);
    /// Commands come from the network.
    pub const CTRL_FROM_NET: Self = Self::field("ctrl_from_net", 5, 1);
    /// The reference comes from the network.
    pub const REF_FROM_NET: Self = Self::field("ref_from_net", 6, 1);
    /// The speed has reached the reference.
    pub const AT_REFERENCE: Self = Self::field("at_reference", 7, 1);
    /// A [`SupervisorState`].
    pub const STATE: Self = Self::field("state", 8, 8);
    /// The speed, in rpm.
    pub const SPEED_ACTUAL: Self = Self { name: "speed_actual", ..Self::SPEED_REF };
    /// The first word of assembly 100, by default the CiA 402 control word.
    pub const CONTROLWORD: Self = Self::field("controlword", 0, 16);
    /// The first word of assembly 101, by default the CiA 402 status word.
    pub const STATUSWORD: Self = Self::field("statusword", 0, 16);
    const WORD3: Self = Self::field("word3", 32, 16);
    const WORD4: Self = Self::field("word4", 48, 16);

    const fn field(name: &'static str, offset: u8, bits: u8) -> Self {
        Self { name, offset, bits, signed: false }
    }

    const fn mask(self) -> u64 {
        (1 << self.bits) - 1
    }

    /// Whether it is a single bit.
    pub const fn is_flag(self) -> bool {
        self.bits == 1
    }

    /// The field's value in an assembly's data, taken as a little-endian word.
    pub const fn read(self, data: u64) -> i64 {
        let bits = data >> self.offset & self.mask();
        if self.signed { bits as i16 as i64 } else { bits as i64 }
    }

    /// `data` with the field set to `value`.
    pub const fn write(self, data: u64, value: i64) -> u64 {
        data & !(self.mask() << self.offset) | (value as u64 & self.mask()) << self.offset
    }
}

/// An output assembly with the input assembly that goes with it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub enum Assembly {
    /// 20 and 70.
    Basic,
    /// 21 and 71.
    #[default]
    Extended,
    /// 100 and 101, the communication scanner.
    Native,
}

impl Assembly {
    /// Every pair.
    pub const ALL: [Self; 3] = [Self::Basic, Self::Extended, Self::Native];

    /// The instance that the master writes.
    pub const fn output(self) -> u16 {
        [20, 21, 100][self as usize]
    }

    /// The instance that the master reads.
    pub const fn input(self) -> u16 {
        [70, 71, 101][self as usize]
    }

    /// The pair with this output instance.
    pub fn with_output(instance: u16) -> Option<Self> {
        Self::ALL.into_iter().find(|pair| pair.output() == instance)
    }

    /// The pair with this input instance.
    pub fn with_input(instance: u16) -> Option<Self> {
        Self::ALL.into_iter().find(|pair| pair.input() == instance)
    }

    /// The path of an instance's data.
    pub const fn data_path(instance: u16) -> Path {
        Path::new(class::ASSEMBLY, instance, attribute::DATA)
    }

    /// The instance whose data a connection's path attribute names.
    pub fn instance_in(segments: &[u8]) -> Option<u16> {
        let path = Path::from_segments(segments)?;
        (path == Self::data_path(path.instance)).then_some(path.instance)
    }

    /// The bytes in each direction.
    pub const fn size(self) -> u8 {
        if matches!(self, Self::Native) { 8 } else { 4 }
    }

    /// The fields of the output assembly.
    pub const fn outputs(self) -> &'static [Signal] {
        use Signal as S;
        match self {
            Self::Basic => &[S::RUN_FORWARD, S::FAULT_RESET, S::SPEED_REF],
            Self::Extended => &[
                S::RUN_FORWARD,
                S::RUN_REVERSE,
                S::FAULT_RESET,
                S::NET_CTRL,
                S::NET_REF,
                S::SPEED_REF,
            ],
            Self::Native => &[S::CONTROLWORD, S::SPEED_REF, S::WORD3, S::WORD4],
        }
    }

    /// The fields of the input assembly.
    pub const fn inputs(self) -> &'static [Signal] {
        use Signal as S;
        match self {
            Self::Basic => &[S::FAULTED, S::RUNNING_FORWARD, S::SPEED_ACTUAL],
            Self::Extended => &[
                S::STATE,
                S::FAULTED,
                S::WARNING,
                S::RUNNING_FORWARD,
                S::RUNNING_REVERSE,
                S::READY,
                S::CTRL_FROM_NET,
                S::REF_FROM_NET,
                S::AT_REFERENCE,
                S::SPEED_ACTUAL,
            ],
            Self::Native => &[S::STATUSWORD, S::SPEED_ACTUAL, S::WORD3, S::WORD4],
        }
    }
}

/// Takes the output instance, alone or with the input instance: `21` or `21/71`.
impl FromStr for Assembly {
    type Err = ParseError;

    fn from_str(text: &str) -> Result<Self, ParseError> {
        let spelled = |pair: &Self| [pair.to_string(), pair.output().to_string()];
        let pair =
            Self::ALL.into_iter().find(|pair| spelled(pair).contains(&text.replace(' ', "")));
        pair.ok_or_else(|| ParseError::new(text, "an assembly", "use 20, 21 or 100"))
    }
}

canrig_input::yaml_scalar!(Assembly, "an output assembly: 20, 21 or 100");

impl fmt::Display for Assembly {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}/{}", self.output(), self.input())
    }
}

/// A state of the Control Supervisor object.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum SupervisorState {
    /// Initialising.
    Startup = 1,
    /// Without mains.
    NotReady,
    /// Waiting for a run command.
    Ready,
    /// Driving the motor.
    Enabled,
    /// Slowing down after a stop command.
    Stopping,
    /// Slowing down after a fault.
    FaultStop,
    /// Locked until a fault reset.
    Faulted,
}

impl SupervisorState {
    /// The names of the states 1 to 7.
    pub const NAMES: [&str; 7] =
        ["startup", "not_ready", "ready", "enabled", "stopping", "fault_stop", "faulted"];

    /// The name of the state with this number.
    pub fn name_of(number: i64) -> Option<&'static str> {
        Self::NAMES.get(usize::try_from(number).ok()?.checked_sub(1)?).copied()
    }
}
