//! Profile position mode, with one set-point in hand and one in the buffer.

use crate::servo::axis::{Direction, Goal, Span};
use crate::servo::context::{Context, Dwell, FOLLOWING_ERROR, TARGET_REACHED, bits_if};
use crate::servo::options::Alarm;
use crate::servo::settings::Setting;
use crate::servo::trajectory::Ramps;

const NEW_SETPOINT: u16 = 1 << 4;
const IMMEDIATELY: u16 = 1 << 5;
const RELATIVE: u16 = 1 << 6;
const CHANGE_ON_SETPOINT: u16 = 1 << 9;

const ACKNOWLEDGE: u16 = 1 << 12;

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
    in_window: Dwell,
    lagging: Dwell,
}

impl ProfilePosition {
    pub(super) fn step(&mut self, cx: &mut Context) -> u16 {
        if cx.risen & NEW_SETPOINT != 0 {
            self.accept(cx);
        }
        let reached = if cx.halted() {
            if cx.settings.options.halt_ends_move {
                (self.current, self.buffered) = (None, None);
            }
            self.in_window = Dwell::default();
            cx.halt()
        } else {
            bits_if(self.travel(cx), TARGET_REACHED)
        };
        // A full buffer keeps the acknowledge up: that is how the master knows to wait.
        self.acknowledged &= cx.controlword & NEW_SETPOINT != 0 || self.buffered.is_some();
        reached
            | bits_if(self.acknowledged, ACKNOWLEDGE)
            | bits_if(cx.following_error(&mut self.lagging), FOLLOWING_ERROR)
    }

    fn accept(&mut self, cx: &Context) {
        let immediately = cx.controlword & IMMEDIATELY != 0;
        if self.buffered.is_some() && !immediately {
            return;
        }
        let here = cx.demand().position;
        let value = cx.settings.signed(Setting::TargetPosition);
        let (target, limit) = if cx.controlword & RELATIVE == 0 {
            cx.place(here, value - cx.counter_at(here))
        } else {
            let base = match cx.settings.get(Setting::PositioningOption) & 0b11 {
                1 => here,
                2 => cx.axis.actual(cx.now).position,
                _ => self.buffered.or(self.current).map_or(here, |last| last.target),
            };
            cx.place(base, value)
        };
        let (speed, ramps) = (cx.settings.profile_speed(), cx.settings.ramps());
        let mut setpoint = Setpoint { target, speed, ramps, limit, blend: None };
        // A move that was given no speed would block the buffer for ever.
        match self
            .current
            .filter(|current| !immediately && current.speed > 0 && current.target != here)
        {
            Some(current) => {
                let blends = cx.settings.options.change_on_setpoint
                    && cx.controlword & CHANGE_ON_SETPOINT != 0;
                let onward = Direction::of(target - current.target);
                setpoint.blend =
                    onward.filter(|_| blends && onward == Direction::of(current.target - here));
                self.buffered = Some(setpoint);
            }
            None => (self.current, self.buffered) = (Some(setpoint), None),
        }
        (self.acknowledged, self.in_window) = (true, Dwell::default());
    }

    /// Whether the last target has been reached.
    fn travel(&mut self, cx: &mut Context) -> bool {
        let Some(current) = self.current else {
            cx.halt();
            return cx.at_rest();
        };
        let blend = self.buffered.and_then(|next| Some((next.target, next.blend?)));
        let target = blend.map_or(current.target, |(target, _)| target);
        if !cx.pursue(Goal::Position { target, speed: current.speed, ramps: current.ramps }) {
            (self.current, self.buffered) = (Some(Setpoint { speed: 0, ..current }), None);
            return false;
        }
        let arrived = match blend {
            Some((_, direction)) => {
                let side = cx.demand_side(Span::around(current.target, 0), |at| at.position);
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

    fn within_window(cx: &mut Context, target: i128, arrived: bool) -> bool {
        let Some(window) = cx.settings.window(Setting::PositionWindow) else { return arrived };
        // Flying through the window on the way to turning round is not arriving.
        (arrived || window > 0 && cx.passed(cx.axis.demand().turn()))
            && cx.actual_side(Span::around(target, window), |at| at.position).is_none()
    }
}
