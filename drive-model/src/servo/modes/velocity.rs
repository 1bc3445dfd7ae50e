//! Profile velocity mode, its cyclic synchronous form, which has no ramps, and the velocity mode
//! of frequency converters.

use canrig_wire::canopen::Statusword;

use crate::cia402::bits_if;
use crate::servo::axis::{Goal, Interval};
use crate::servo::context::{HoldTimer, ModeContext};
use crate::servo::options::SpeedUnit;
use crate::servo::settings::Setting;
use crate::servo::trajectory::{MAX_SPEED, Ramps, STEP};

#[derive(Debug, Clone, Default)]
pub(in crate::servo) struct ProfileVelocity {
    in_window: HoldTimer,
    turning: HoldTimer,
}

impl ProfileVelocity {
    pub(super) fn step(&mut self, cx: &mut ModeContext) -> u16 {
        let reached = if cx.halted() {
            self.in_window = HoldTimer::default();
            cx.halt()
        } else {
            let speed = run(cx, cx.settings.signed(Setting::TargetVelocity), cx.settings.ramps());
            let inside = within(cx, speed, Setting::VelocityWindow);
            let settled = cx.lasted(&mut self.in_window, inside, Setting::VelocityTime);
            bits_if(settled, Statusword::TARGET_REACHED)
        };
        reached | self.zero_speed(cx)
    }

    /// Bit 12, which falls once the speed has been above 606F for 6070.
    pub(super) fn zero_speed(&mut self, cx: &mut ModeContext) -> u16 {
        let above = match cx.settings.get(Setting::VelocityThreshold) {
            // Starting from rest, or passing through it, is no standstill.
            0 => !cx.at_rest() && !cx.axis.is_held(),
            _ => !within(cx, 0, Setting::VelocityThreshold),
        };
        let turns = cx.lasted(&mut self.turning, above, Setting::ThresholdTime);
        bits_if(!turns, Statusword::ZERO_SPEED)
    }
}

pub(super) fn cyclic_step(cx: &mut ModeContext) -> u16 {
    let counts =
        cx.settings.signed(Setting::TargetVelocity) + cx.settings.signed(Setting::VelocityOffset);
    run(cx, counts, Ramps::both(STEP));
    Statusword::FOLLOWS_COMMAND
}

pub(super) fn converter_step(cx: &mut ModeContext) -> u16 {
    if cx.halted() {
        return cx.halt();
    }
    let settings = cx.settings;
    let asked = i128::from(settings.get(Setting::VlTarget) as i16);
    let raised = asked.abs().max(settings.get(Setting::VlMin)) * asked.signum();
    let rpm = cx.limit(raised, settings.given(Setting::VlMax).unwrap_or(i128::MAX));
    cx.limited |= rpm != asked;
    let speed = settings.speed(rpm, SpeedUnit::Rpm);
    cx.head_for(Goal::Speed { speed, ramps: settings.ramps() });
    bits_if(cx.axis.actual(cx.now).speed == speed, Statusword::TARGET_REACHED)
}

/// Heads for a velocity, and gives the speed that was asked for.
fn run(cx: &mut ModeContext, counts: i128, ramps: Ramps) -> i128 {
    let asked = cx.settings.velocity(counts);
    let speed = cx.limit(asked, cx.settings.speed_limit().unwrap_or(MAX_SPEED));
    cx.head_for(Goal::Speed { speed, ramps });
    asked
}

fn within(cx: &mut ModeContext, speed: i128, window: Setting) -> bool {
    let window = cx.settings.velocity(cx.settings.get(window).abs());
    cx.actual_side(Interval::around(speed, window), |sample| sample.speed).is_none()
}
