//! The ways in which one servo drive differs from another. The defaults are plain CiA 402.

use canrig_wire::Duration;
use serde::Deserialize;

use crate::defaults::struct_with_defaults;

struct_with_defaults! {
    /// The `servo` section of a profile.
    #[derive(Debug, Clone, PartialEq, Deserialize)]
    #[serde(default, deny_unknown_fields)]
    pub(crate) struct ServoOptions {
        /// Encoder increments in a turn, and so between two index pulses.
        pub increments_per_turn: u32 = 4096,
        /// The speed to which ramp times refer, and which the motor does not exceed.
        pub rated_rpm: Option<u16> = None,
        /// Whether 6093 scales positions.
        pub position_factor: bool = false,
        /// The unit of 60FF, 606B to 606F and 607F.
        pub velocity_unit: SpeedUnit = SpeedUnit::PerSecond,
        /// The unit of 6099.
        pub homing_speed_unit: SpeedUnit = SpeedUnit::PerSecond,
        /// The unit of 6083 to 6085, 6087, 609A, 60C5 and 60C6.
        pub ramp_unit: RampUnit = RampUnit::PerSecond,
        /// The most torque, in thousandths of the rated torque.
        pub peak_torque: u16 = 3000,
        /// How long the rated torque takes to bring the free axis to its top speed.
        pub run_up: Duration = Duration::from_millis(100),
        /// Whether a halt drops the present move, which otherwise resumes.
        pub halt_ends_move: bool = false,
        /// Whether status bit 10 is set in homing mode before a homing has ended.
        pub reached_before_homing: bool = true,
        /// Whether bit 9 of the control word blends two moves.
        pub change_on_setpoint: bool = true,
        /// Whether 60FF and 6071 go to zero on a change of mode and when operation ends.
        pub clears_targets: bool = false,
        /// Whether status bits 14 and 15 show the positive and the negative limit switch.
        pub limit_switch_bits: bool = false,
        /// Whether status bit 11 shows that a limit holds the axis back.
        pub internal_limit_bit: bool = true,
        /// Whether 60C1 holds a position as two 16-bit words, and then a difference.
        pub split_interpolation_record: bool = false,
        /// SYNC monitoring in the interpolating modes. With it, a late SYNC is bridged.
        pub sync: Option<SyncWatch> = None,
        /// What stands for 605A in a drive that lacks it.
        pub quick_stop_option: u8 = 2,
        /// What stands for 605C in a drive that lacks it.
        pub disable_operation_option: u8 = 1,
        /// The least time for which status bit 7 shows a warning.
        pub warning_time: Duration = Duration::ZERO,
        /// The parameters that keep the numbers of the last faults, newest first.
        pub history: Vec<String> = Vec::new(),
        /// The parameters that are stored as soon as they are written.
        pub persistent: Vec<String> = Vec::new(),
        /// The faults that the drive raises by itself.
        pub alarms: Alarms = Alarms::default(),
    }
}

/// What one count of a speed stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum SpeedUnit {
    /// A unit of position each second.
    PerSecond,
    Rpm,
    TenthRpm,
}

/// What one count of a ramp stands for.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum RampUnit {
    /// The change in a second. Zero is no ramp.
    PerSecond,
    /// A millisecond from zero to the rated value. Zero counts as one.
    MsToRated,
}

/// The interpolation periods that the drive can follow.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct SyncWatch {
    pub shortest_period: Duration,
    pub longest_period: Duration,
}

/// Something wrong with the motion, the supply or the network.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Alarm {
    FollowingError,
    Overspeed,
    NegativeLimitSwitch,
    PositiveLimitSwitch,
    NegativeSoftwareLimit,
    PositiveSoftwareLimit,
    SyncEarly,
    SyncLost,
    SyncPeriod,
    /// The mains went while the power stage was on.
    Undervoltage,
    /// A heartbeat or the guarding timed out.
    MasterLost,
    /// NMT stopped the node, or reset its communication, while the power stage was on.
    NetworkStopped,
    ErrorPassive,
    BusOff,
    ReceiveOverrun,
    SdoOverrun,
    PdoOverrun,
    PdoTooShort,
    PdoValue,
}

/// The code, in the profile's fault table, of each alarm that trips the drive.
pub(crate) type Alarms = std::collections::BTreeMap<Alarm, String>;
