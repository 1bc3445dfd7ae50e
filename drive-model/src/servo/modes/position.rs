//! Profile position mode, with one active set-point and one in the buffer.

use canrig_wire::canopen::{Controlword, Statusword};

use crate::cia402::bits_if;
use crate::servo::axis::{Direction, Goal, Interval};
use crate::servo::context::{HoldTimer, ModeContext};
use crate::servo::options::Alarm;
use crate::servo::settings::Setting;
use crate::servo::trajectory::Ramps;

/// A move, with the profile that was set when it was given.
#[derive(Debug, Clone, Copy)]
struct Setpoint {
    target: i128,
    speed: i128,
    ramps: Ramps,
    /// The software limit that cut it short.
    limit: Option<Alarm>,
    /// The direction in which it takes over from the move before it, with no stop.
    blend: Option<Direction>,
}

#[derive(Debug, Clone, Default)]
pub(in crate::servo) struct ProfilePosition {
    current: Option<Setpoint>,
    buffered: Option<Setpoint>,
    acknowledged: bool,
    in_window: HoldTimer,
    lagging: HoldTimer,
}

impl ProfilePosition {
    pub(super) fn step(&mut self, cx: &mut ModeContext) -> u16 {
        if cx.rising_bits & Controlword::NEW_SET_POINT != 0 {
            self.accept(cx);
        }
        let reached = if cx.halted() {
            if cx.settings.options.halt_ends_move {
                self.current = None;
                self.buffered = None;
            }
            self.in_window = HoldTimer::default();
            cx.halt()
        } else {
            bits_if(self.travel(cx), Statusword::TARGET_REACHED)
        };
        // A full buffer keeps the acknowledge up: that is how the master knows to wait.
        self.acknowledged &=
            cx.controlword.has(Controlword::NEW_SET_POINT) || self.buffered.is_some();
        reached
            | bits_if(self.acknowledged, Statusword::SET_POINT_ACKNOWLEDGE)
            | bits_if(cx.following_error(&mut self.lagging), Statusword::FOLLOWING_ERROR)
    }

    fn accept(&mut self, cx: &ModeContext) {
        let immediately = cx.controlword.has(Controlword::CHANGE_IMMEDIATELY);
        if self.buffered.is_some() && !immediately {
            return;
        }
        let here = cx.demand().position;
        let value = cx.settings.signed(Setting::TargetPosition);
        let (target, limit) = if !cx.controlword.has(Controlword::RELATIVE) {
            cx.place(here, value - cx.counter_at(here))
        } else {
            let base = match cx.settings.get(Setting::PositioningOption) & 0b11 {
                1 => here,
                2 => cx.axis.actual(cx.now).position,
                _ => self.buffered.or(self.current).map_or(here, |last| last.target),
            };
            cx.place(base, value)
        };
        let speed = cx.settings.profile_speed();
        let ramps = cx.settings.ramps();
        let mut setpoint = Setpoint { target, speed, ramps, limit, blend: None };
        // A move that was given no speed would block the buffer for ever.
        match self.current {
            Some(current) if !immediately && current.speed > 0 && current.target != here => {
                let blends = cx.settings.options.change_on_setpoint
                    && cx.controlword.has(Controlword::CHANGE_ON_SET_POINT);
                let onward = Direction::of(target - current.target);
                if blends && onward == Direction::of(current.target - here) {
                    setpoint.blend = onward;
                }
                self.buffered = Some(setpoint);
            }
            _ => {
                self.current = Some(setpoint);
                self.buffered = None;
            }
        }
        self.acknowledged = true;
        self.in_window = HoldTimer::default();
    }

    /// Whether the last target has been reached.
    fn travel(&mut self, cx: &mut ModeContext) -> bool {
        let Some(current) = self.current else {
            cx.halt();
            return cx.at_rest();
        };
        let blend = self.buffered.and_then(|next| Some((next.target, next.blend?)));
        let target = blend.map_or(current.target, |(target, _)| target);
        if !cx.head_for(Goal::Position { target, speed: current.speed, ramps: current.ramps }) {
            self.current = Some(Setpoint { speed: 0, ..current });
            self.buffered = None;
            return false;
        }
        let arrived = match blend {
            Some((_, direction)) => {
                let side = cx.demand_side(Interval::around(current.target, 0), |at| at.position);
                side != Some(direction.reversed())
            }
            None => cx.at_rest() && cx.demand().position == target,
        };
        if let Some(alarm) = current.limit {
            cx.limited = true;
            if arrived {
                cx.raise(alarm);
            }
        }
        if arrived && self.buffered.is_some() {
            self.current = self.buffered.take();
            return self.travel(cx);
        }
        let settled = self.buffered.is_none() && Self::within_window(cx, target, arrived);
        cx.lasted(&mut self.in_window, settled, Setting::PositionTime)
    }

    fn within_window(cx: &mut ModeContext, target: i128, arrived: bool) -> bool {
        let Some(window) = cx.settings.window(Setting::PositionWindow) else { return arrived };
        // A move that passes through the window before it turns round has not arrived.
        (arrived || window > 0 && cx.passed(cx.axis.demand.turn))
            && cx.actual_side(Interval::around(target, window), |at| at.position).is_none()
    }
}
