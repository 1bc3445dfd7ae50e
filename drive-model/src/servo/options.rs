//! The ways in which one servo drive differs from another. The defaults are plain CiA 402.

use canrig_wire::Duration;
use serde::Deserialize;

/// The `servo` section of a profile.
#[derive(Debug, Clone, PartialEq, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Options {
    /// Encoder increments in a turn, and so between two index pulses.
    pub increments_per_turn: u32,
    /// The speed to which ramp times refer, and which the motor does not exceed.
    pub rated_rpm: Option<u16>,
    /// Whether 6093 scales positions.
    pub position_factor: bool,
    /// The unit of 60FF, 606B to 606F and 607F.
    pub velocity_unit: SpeedUnit,
    /// The unit of 6099.
    pub homing_speed_unit: SpeedUnit,
    /// The unit of 6083 to 6085, 6087, 609A, 60C5 and 60C6.
    pub ramp_unit: RampUnit,
    /// The most torque, in thousandths of the rated torque.
    pub peak_torque: u16,
    /// How long the rated torque takes to bring the free axis to its top speed.
    pub run_up: Duration,
    /// Whether a halt drops the move in hand, which otherwise resumes.
    pub halt_ends_move: bool,
    /// Whether status bit 10 is set in homing mode before a homing has ended.
    pub reached_before_homing: bool,
    /// Whether bit 9 of the control word blends two moves.
    pub change_on_setpoint: bool,
    /// Whether 60FF and 6071 go to zero on a change of mode and when operation ends.
    pub clears_targets: bool,
    /// Whether status bits 14 and 15 show the positive and the negative limit switch.
    pub limit_switch_bits: bool,
    /// Whether status bit 11 shows that a limit holds the axis back.
    pub internal_limit_bit: bool,
    /// Whether 60C1 holds a position as two 16-bit words, and then a difference.
    pub split_interpolation_record: bool,
    /// The watch on SYNC in the interpolating modes. With it, a late SYNC is extrapolated over.
    pub sync: Option<SyncWatch>,
    /// What stands for 605A in a drive that lacks it.
    pub quick_stop_option: u8,
    /// What stands for 605C in a drive that lacks it.
    pub disable_operation_option: u8,
    /// The least time for which status bit 7 shows a warning.
    pub warning_time: Duration,
    /// The parameters that keep the numbers of the last faults, newest first.
    pub history: Vec<String>,
    /// The parameters that are stored as soon as they are written.
    pub persistent: Vec<String>,
    /// The faults that the drive raises by itself.
    pub alarms: Alarms,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            increments_per_turn: 4096,
            rated_rpm: None,
            position_factor: false,
            velocity_unit: SpeedUnit::PerSecond,
            homing_speed_unit: SpeedUnit::PerSecond,
            ramp_unit: RampUnit::PerSecond,
            peak_torque: 3000,
            run_up: Duration::from_millis(100),
            halt_ends_move: false,
            reached_before_homing: true,
            change_on_setpoint: true,
            clears_targets: false,
            limit_switch_bits: false,
            internal_limit_bit: true,
            split_interpolation_record: false,
            sync: None,
            quick_stop_option: 2,
            disable_operation_option: 1,
            warning_time: Duration::ZERO,
            history: Vec::new(),
            persistent: Vec::new(),
            alarms: Alarms::default(),
        }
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
    /// A heartbeat or the guarding stayed away.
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
