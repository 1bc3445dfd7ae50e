//! The objects that steer the motion, and their values in the units of [`super::trajectory`].

use canrig_wire::Duration;
use canrig_wire::canopen::objects;
use canrig_wire::od::Address;

use super::options::{RampUnit, ServoOptions, SpeedUnit};
use super::trajectory::{
    INCREMENT, INCREMENT_PER_SECOND, MAX_DISTANCE, MAX_SPEED, Ramps, STEP, duration, nanos, rounded,
};

macro_rules! settings {
    ($($name:ident = $address:expr,)*) => {
        /// An object that the servo reads.
        #[derive(Debug, Clone, Copy, PartialEq, Eq)]
        pub(super) enum Setting { $($name,)* }

        impl Setting {
            pub(super) const ALL: &[(Self, Address)] =
                &[$((Self::$name, $address),)*];
        }
    };
}

settings! {
    CyclePeriod = objects::SYNC_PERIOD,
    VlTarget = objects::VL_TARGET_VELOCITY,
    VlMin = objects::VL_VELOCITY_MIN,
    VlMax = objects::VL_VELOCITY_MAX,
    VlAccelerationSpeed = objects::VL_ACCELERATION_SPEED,
    VlAccelerationTime = objects::VL_ACCELERATION_TIME,
    VlDecelerationSpeed = objects::VL_DECELERATION_SPEED,
    VlDecelerationTime = objects::VL_DECELERATION_TIME,
    VlQuickStopSpeed = objects::VL_QUICK_STOP_SPEED,
    VlQuickStopTime = objects::VL_QUICK_STOP_TIME,
    HaltOption = objects::HALT_OPTION,
    Mode = objects::MODE,
    FollowingWindow = objects::FOLLOWING_ERROR_WINDOW,
    FollowingTime = objects::FOLLOWING_ERROR_TIME,
    PositionWindow = objects::POSITION_WINDOW,
    PositionTime = objects::POSITION_WINDOW_TIME,
    VelocityWindow = objects::VELOCITY_WINDOW,
    VelocityTime = objects::VELOCITY_WINDOW_TIME,
    VelocityThreshold = objects::VELOCITY_THRESHOLD,
    ThresholdTime = objects::VELOCITY_THRESHOLD_TIME,
    TargetTorque = objects::TARGET_TORQUE,
    MaxTorque = objects::MAX_TORQUE,
    TargetPosition = objects::TARGET_POSITION,
    HomeOffset = objects::HOME_OFFSET,
    MinPosition = objects::MIN_POSITION_LIMIT,
    MaxPosition = objects::MAX_POSITION_LIMIT,
    MaxVelocity = objects::MAX_PROFILE_VELOCITY,
    MaxMotorSpeed = objects::MAX_MOTOR_SPEED,
    ProfileVelocity = objects::PROFILE_VELOCITY,
    Acceleration = objects::PROFILE_ACCELERATION,
    Deceleration = objects::PROFILE_DECELERATION,
    QuickStopDeceleration = objects::QUICK_STOP_DECELERATION,
    TorqueSlope = objects::TORQUE_SLOPE,
    Numerator = objects::POSITION_FACTOR_NUMERATOR,
    FeedConstant = objects::POSITION_FACTOR_FEED,
    HomingMethod = objects::HOMING_METHOD,
    SwitchSpeed = objects::HOMING_SWITCH_SPEED,
    ZeroSpeed = objects::HOMING_ZERO_SPEED,
    HomingAcceleration = objects::HOMING_ACCELERATION,
    PositionOffset = objects::POSITION_OFFSET,
    VelocityOffset = objects::VELOCITY_OFFSET,
    TorqueOffset = objects::TORQUE_OFFSET,
    InterpolationSubMode = objects::INTERPOLATION_SUB_MODE,
    Record1 = objects::INTERPOLATION_DATA,
    Record2 = objects::INTERPOLATION_DATA.with_sub(2),
    Record3 = objects::INTERPOLATION_DATA.with_sub(3),
    PeriodUnits = objects::INTERPOLATION_PERIOD,
    PeriodIndex = objects::INTERPOLATION_PERIOD_EXPONENT,
    MaxAcceleration = objects::MAX_ACCELERATION,
    MaxDeceleration = objects::MAX_DECELERATION,
    PositioningOption = objects::POSITIONING_OPTION,
    TargetVelocity = objects::TARGET_VELOCITY,
}

/// The value of 6060 for velocity mode, which has ramps of its own.
pub(super) const VELOCITY_MODE: i8 = 2;
/// The rated torque, in the thousandths that torques are counted in.
pub(super) const RATED_TORQUE: i128 = 1000;
/// The top speed under torque control of a drive that states none, in turns a minute.
const USUAL_RPM: i128 = 3000;

/// The present value of each setting that the device has.
#[derive(Debug, Clone)]
pub(super) struct ServoSettings {
    pub options: ServoOptions,
    values: [Option<i64>; Setting::ALL.len()],
}

impl ServoSettings {
    pub(super) fn new(options: ServoOptions) -> Self {
        Self { options, values: [None; Setting::ALL.len()] }
    }

    /// Whether the value is new.
    pub(super) fn set(&mut self, setting: Setting, value: i64) -> bool {
        self.values[setting as usize].replace(value) != Some(value)
    }

    /// The value in the dictionary, or zero.
    pub(super) fn get(&self, setting: Setting) -> i128 {
        self.values[setting as usize].unwrap_or(0).into()
    }

    /// The value of a position or a speed, whichever 32-bit type a data sheet gives it.
    pub(super) fn signed(&self, setting: Setting) -> i128 {
        (self.get(setting) as i32).into()
    }

    /// The setting, unless it is missing or zero, which data sheets use alike for "not set".
    pub(super) fn given(&self, setting: Setting) -> Option<i128> {
        Some(self.get(setting).abs()).filter(|&value| value != 0)
    }

    pub(super) fn millis(&self, setting: Setting) -> Duration {
        duration(self.get(setting) * 1_000_000)
    }

    /// One of the user's units of position.
    fn unit(&self) -> i128 {
        if !self.options.position_factor {
            return INCREMENT;
        }
        let part = |setting| self.given(setting).unwrap_or(1);
        (INCREMENT * part(Setting::Numerator) / part(Setting::FeedConstant)).max(1)
    }

    pub(super) fn distance(&self, units: i128) -> i128 {
        units.saturating_mul(self.unit()).clamp(-MAX_DISTANCE, MAX_DISTANCE)
    }

    pub(super) fn in_units(&self, distance: i128) -> i128 {
        rounded(distance, self.unit())
    }

    /// Half the width of a window, unless it is switched off with all ones.
    pub(super) fn window(&self, setting: Setting) -> Option<i128> {
        let units = self.get(setting) as u32;
        (units != u32::MAX).then(|| self.distance(units.into()))
    }

    /// The software limits, if they enclose anything and are not the ends of the range.
    pub(super) fn position_limits(&self) -> Option<(i128, i128)> {
        let limits = (self.signed(Setting::MinPosition), self.signed(Setting::MaxPosition));
        (limits.0 < limits.1 && limits != (i32::MIN.into(), i32::MAX.into())).then_some(limits)
    }

    /// One count of `unit`, as a fraction.
    fn speed_of(&self, unit: SpeedUnit) -> (i128, i128) {
        let turn = i128::from(self.options.increments_per_turn.max(1)) * INCREMENT_PER_SECOND;
        match unit {
            SpeedUnit::PerSecond => (self.unit(), INCREMENT / INCREMENT_PER_SECOND),
            SpeedUnit::Rpm => (turn, 60),
            SpeedUnit::TenthRpm => (turn, 600),
        }
    }

    pub(super) fn speed(&self, counts: i128, unit: SpeedUnit) -> i128 {
        let (above, below) = self.speed_of(unit);
        (counts.saturating_mul(above) / below).clamp(-MAX_SPEED, MAX_SPEED)
    }

    pub(super) fn in_counts(&self, speed: i128, unit: SpeedUnit) -> i128 {
        let (above, below) = self.speed_of(unit);
        rounded(speed * below, above)
    }

    pub(super) fn velocity(&self, counts: i128) -> i128 {
        self.speed(counts, self.options.velocity_unit)
    }

    /// The most that the motor does, if its speed is known in turns.
    pub(super) fn motor_speed(&self) -> Option<i128> {
        let rated = i128::from(self.options.rated_rpm?);
        Some(self.speed(self.given(Setting::MaxMotorSpeed).unwrap_or(rated), SpeedUnit::Rpm))
    }

    /// The most that a profile may ask for.
    pub(super) fn speed_limit(&self) -> Option<i128> {
        let profile = self.given(Setting::MaxVelocity).map(|counts| self.velocity(counts));
        profile.into_iter().chain(self.motor_speed()).min()
    }

    /// The speed of a positioning move.
    pub(super) fn profile_speed(&self) -> i128 {
        let asked = self.values[Setting::ProfileVelocity as usize]
            .map_or(MAX_SPEED, |counts| self.speed(i128::from(counts).abs(), SpeedUnit::PerSecond));
        asked.min(self.speed_limit().unwrap_or(MAX_SPEED))
    }

    pub(super) fn rated_speed(&self) -> i128 {
        self.speed(self.options.rated_rpm.map_or(USUAL_RPM, i128::from), SpeedUnit::Rpm)
    }

    pub(super) fn rate(&self, setting: Setting) -> i128 {
        let rate = match (self.options.ramp_unit, self.given(setting)) {
            (RampUnit::PerSecond, None) => STEP,
            (RampUnit::PerSecond, Some(counts)) => self.distance(counts) / INCREMENT,
            (RampUnit::MsToRated, ms) => self.rated_speed() / (ms.unwrap_or(1) * 1_000_000),
        };
        rate.clamp(1, STEP)
    }

    /// The ramps of a profile. Without 6084, 6083 serves both ways.
    pub(super) fn ramps(&self) -> Ramps {
        if self.get(Setting::Mode) == VELOCITY_MODE.into() {
            return Ramps {
                up: self.vl_rate(Setting::VlAccelerationSpeed, Setting::VlAccelerationTime),
                down: self.vl_rate(Setting::VlDecelerationSpeed, Setting::VlDecelerationTime),
            };
        }
        let has_own = self.has(Setting::Deceleration);
        let down = if has_own { Setting::Deceleration } else { Setting::Acceleration };
        Ramps {
            up: self.rate(Setting::Acceleration).min(self.rate(Setting::MaxAcceleration)),
            down: self.rate(down).min(self.rate(Setting::MaxDeceleration)),
        }
    }

    pub(super) fn quick_stop_rate(&self) -> i128 {
        match self.get(Setting::Mode) == VELOCITY_MODE.into() {
            true if self.has(Setting::VlQuickStopSpeed) => {
                self.vl_rate(Setting::VlQuickStopSpeed, Setting::VlQuickStopTime)
            }
            false if self.has(Setting::QuickStopDeceleration) => {
                self.rate(Setting::QuickStopDeceleration)
            }
            _ => self.ramps().down,
        }
    }

    /// A ramp of velocity mode: so many turns a minute in so many seconds.
    fn vl_rate(&self, speed: Setting, time: Setting) -> i128 {
        self.given(speed).zip(self.given(time)).map_or(STEP, |(rpm, seconds)| {
            rounded(self.speed(rpm, SpeedUnit::Rpm), seconds * INCREMENT_PER_SECOND).max(1)
        })
    }

    /// The rate that 605D chooses, where `slow_down` is the mode's own.
    pub(super) fn halt_rate(&self, slow_down: i128) -> i128 {
        match self.get(Setting::HaltOption) {
            2 => self.quick_stop_rate(),
            3 | 4 => STEP,
            _ => slow_down,
        }
    }

    fn has(&self, setting: Setting) -> bool {
        self.values[setting as usize].is_some()
    }

    pub(super) fn torque_limit(&self) -> i128 {
        let peak = self.options.peak_torque.into();
        self.given(Setting::MaxTorque).map_or(peak, |limit| limit.min(peak))
    }

    /// How long the torque takes to change by `change`.
    pub(super) fn torque_ramp_time(&self, change: i128) -> Duration {
        duration(match (self.options.ramp_unit, self.given(Setting::TorqueSlope)) {
            (RampUnit::PerSecond, None) => 0,
            (RampUnit::PerSecond, Some(slope)) => change * nanos(Duration::from_secs(1)) / slope,
            (RampUnit::MsToRated, ms) => change * ms.unwrap_or(1) * 1_000_000 / RATED_TORQUE,
        })
    }

    /// The period of 60C2, or else that of 1006, or else a millisecond.
    pub(super) fn interpolation_period(&self) -> Duration {
        // An index of zero is a missing default: no drive interpolates over whole seconds.
        let index = Some(self.get(Setting::PeriodIndex) as i8).filter(|&index| index != 0);
        let scale = 10i128.pow((index.unwrap_or(-3).clamp(-9, 9) + 9) as u32);
        let stated = self.given(Setting::PeriodUnits).map(|units| units.saturating_mul(scale));
        let cycle = self.given(Setting::CyclePeriod).map(|micros| micros * 1000);
        duration(stated.or(cycle).unwrap_or(1_000_000))
    }

    /// The position in 60C1.
    pub(super) fn interpolation_target(&self) -> i128 {
        if !self.options.split_interpolation_record {
            return self.signed(Setting::Record1);
        }
        let word = |setting| self.get(setting) & 0xFFFF;
        ((word(Setting::Record2) << 16 | word(Setting::Record1)) as i32).into()
    }
}
