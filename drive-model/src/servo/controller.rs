//! The motion controller: it runs the chosen mode on the axis, from one event to the next.

use canrig_wire::Instant;
use canrig_wire::canopen::{Controlword, Statusword};

use super::axis::{Axis, Direction, Mechanics};
use super::context::ModeContext;
use super::modes::{HomingResult, Mode};
use super::options::{Alarm, ServoOptions};
use super::settings::{ServoSettings, Setting};
use super::trajectory::{INCREMENT, STEP};
use crate::cia402::bits_if;
use crate::defaults::struct_with_defaults;

const POSITIVE_LIMIT: u16 = 1 << 14;
const NEGATIVE_LIMIT: u16 = 1 << 15;
/// In interpolated position mode, this takes the place of [`POSITIVE_LIMIT`].
const SYNC_OK: u16 = 1 << 14;

/// What the state machine wants of the motor.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Power {
    /// No current. A holding brake stops the shaft at once.
    Off,
    Run,
    SlowDown,
    QuickStop,
    /// Stop at the current limit.
    HardStop,
}

struct_with_defaults! {
    #[derive(Debug, Clone)]
    pub(super) struct Controller {
        pub settings: ServoSettings = ServoSettings::new(ServoOptions::default()),
        pub axis: Axis = Axis::default(),
        pub mode: Mode = Mode::Idle,
        pub power: Power = Power::Off,
        homed: HomingResult = HomingResult::None,
        controlword: u16 = 0,
        /// Bits 10 to 15 of the status word.
        pub status: u16 = 0,
        pub alarm: Option<Alarm> = None,
        /// When the next step is due.
        pub next_step: Instant = Instant::NEVER,
        /// Whether something has changed that the last step did not see.
        stale: bool = true,
    }
}

impl Controller {
    pub(super) fn new(options: ServoOptions) -> Self {
        let mut axis = Axis::default();
        axis.mechanics.index_spacing = i128::from(options.increments_per_turn.max(1)) * INCREMENT;
        Self { settings: ServoSettings::new(options), axis, ..Self::default() }
    }

    /// The drive starts anew, and counts from where the shaft stands.
    pub(super) fn reset(&mut self, now: Instant) {
        self.command(now, Power::Off, 0);
        self.axis.origin = self.axis.actual(now).position;
        self.homed = HomingResult::None;
        self.alarm = None;
        self.stale = true;
    }

    /// Takes an object's value. It acts with the next command, so that all the objects of one
    /// PDO act together.
    pub(super) fn set(&mut self, now: Instant, setting: Setting, value: i64) {
        self.advance(now);
        if self.settings.set(setting, value) {
            self.stale = true;
            if setting == Setting::Mode {
                self.restart_mode(now);
            }
        }
    }

    pub(super) fn command(&mut self, now: Instant, power: Power, controlword: u16) {
        self.advance(now);
        if !self.stale && (power, controlword) == (self.power, self.controlword) {
            return;
        }
        if power != self.power {
            self.power = power;
            self.restart_mode(now);
        }
        let rising_bits = controlword & !std::mem::replace(&mut self.controlword, controlword);
        self.step(now, rising_bits, false);
    }

    /// A SYNC came, and the PDOs that waited for it have been applied. Says whether it mattered.
    pub(super) fn sync(&mut self, now: Instant) -> bool {
        let matters = self.mode.follows_sync();
        if matters {
            self.advance(now);
            self.step(now, 0, true);
        }
        matters
    }

    pub(super) fn set_mechanics(&mut self, now: Instant, mechanics: Mechanics) {
        self.advance(now);
        self.axis.mechanics = mechanics;
        self.step(now, 0, false);
    }

    /// Takes every step that is due, each at its own time.
    pub(super) fn advance(&mut self, now: Instant) {
        while self.next_step != Instant::NEVER && self.next_step <= now {
            self.step(self.next_step, 0, false);
        }
    }

    fn restart_mode(&mut self, now: Instant) {
        let number = i8::try_from(self.settings.get(Setting::Mode)).ok();
        self.mode = number.and_then(Mode::from_repr).unwrap_or_default();
        if self.power == Power::Off { self.axis.brake(now) } else { self.axis.align(now) }
    }

    fn step(&mut self, now: Instant, rising_bits: u16, sync: bool) {
        let Self { settings, axis, mode, homed, .. } = self;
        let stalled = axis.mechanics.load > settings.torque_limit();
        axis.hold(now, axis.mechanics.blocked || stalled);
        let mut cx = ModeContext {
            now,
            axis,
            settings,
            controlword: Controlword(self.controlword),
            rising_bits,
            sync,
            next_step: Instant::NEVER,
            alarm: None,
            limited: false,
        };
        let stop_rate = match self.power {
            Power::Off | Power::Run => None,
            Power::SlowDown => Some(settings.ramps().down),
            Power::QuickStop => Some(settings.quick_stop_rate()),
            Power::HardStop => Some(STEP),
        };
        let mut status = 0;
        if let Some(rate) = stop_rate {
            cx.stop(rate);
            status = bits_if(cx.at_rest(), Statusword::TARGET_REACHED);
        }
        status |= match self.power {
            Power::Run => mode.step(&mut cx, homed),
            _ => mode.passive_bits(&mut cx, *homed),
        };
        status |= watch_switches(&mut cx, mode);
        cx.step_at(cx.axis.demand.end);
        self.status = status;
        self.next_step = cx.next_step;
        self.stale = false;
        self.alarm = self.alarm.or(cx.alarm);
    }
}

/// Schedules a step for the next edge of any switch, and gives the status bits that tell of limits.
fn watch_switches(cx: &mut ModeContext, mode: &Mode) -> u16 {
    let mechanics = &cx.axis.mechanics;
    let limit = |side| mechanics.limit(side);
    let switches = [limit(Direction::Negative), limit(Direction::Positive), mechanics.home_switch];
    let [negative, positive, _] = switches.map(|switch| {
        switch.is_some_and(|span| cx.actual_side(span, |sample| sample.position).is_none())
    });
    let options = &cx.settings.options;
    let bit_14 = match mode.synchronised() {
        Some(synchronised) if options.sync.is_some() => bits_if(synchronised, SYNC_OK),
        _ => bits_if(options.limit_switch_bits && positive, POSITIVE_LIMIT),
    };
    let on_limit = (negative || positive) && !matches!(mode, Mode::Homing(_));
    let limited = cx.limited || on_limit;
    bit_14
        | bits_if(options.limit_switch_bits && negative, NEGATIVE_LIMIT)
        | bits_if(options.internal_limit_bit && limited, Statusword::INTERNAL_LIMIT)
}
