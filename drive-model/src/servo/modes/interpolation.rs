//! Interpolated position and cyclic synchronous position: each SYNC starts a straight line to the
//! latest set-point, one period long.

use canrig_wire::canopen::{Controlword, Statusword};
use canrig_wire::{Duration, Instant};

use crate::cia402::bits_if;
use crate::servo::context::{HoldTimer, ModeContext};
use crate::servo::options::Alarm;
use crate::servo::settings::Setting;
use crate::servo::trajectory::{MAX_SPEED, Ramps, STEP, duration, nanos};

/// The value of 60C0 with which the master also sends the speed at each set-point.
const WITH_DIFFERENCES: i128 = -1;

/// The set-point that the last SYNC brought.
#[derive(Debug, Clone, Copy)]
struct Point {
    time: Instant,
    target: i128,
    speed: i128,
    limited: bool,
}

#[derive(Debug, Clone, Default)]
pub(in crate::servo) struct Interpolation {
    last: Option<Point>,
    lagging: HoldTimer,
}

impl Interpolation {
    /// Whether SYNC is coming as it should.
    pub(super) fn is_synchronised(&self) -> bool {
        self.last.is_some()
    }

    pub(super) fn step(&mut self, cx: &mut ModeContext) -> u16 {
        let enabled = cx.controlword.has(Controlword::START);
        let active = bits_if(enabled, Statusword::FOLLOWS_COMMAND);
        if !enabled || cx.halted() {
            self.last = None;
            return cx.halt() | active;
        }
        let settings = cx.settings;
        let difference = (settings.options.split_interpolation_record
            && settings.get(Setting::InterpolationSubMode) == WITH_DIFFERENCES)
            .then(|| settings.distance(settings.get(Setting::Record3)));
        self.follow(cx, settings.interpolation_target(), difference);
        cx.following_error(&mut self.lagging);
        let here = cx.axis.actual(cx.now).position;
        let there = self.last.is_none_or(|last| last.speed == 0 && last.target == here);
        active | bits_if(there && cx.at_rest(), Statusword::TARGET_REACHED)
    }

    /// CiA 402 has the cyclic modes ignore the halt bit.
    pub(super) fn cyclic_step(&mut self, cx: &mut ModeContext) -> u16 {
        let setting = |setting| cx.settings.signed(setting);
        self.follow(cx, setting(Setting::TargetPosition) + setting(Setting::PositionOffset), None);
        Statusword::FOLLOWS_COMMAND
            | bits_if(cx.following_error(&mut self.lagging), Statusword::FOLLOWING_ERROR)
    }

    fn follow(&mut self, cx: &mut ModeContext, count: i128, difference: Option<i128>) {
        let period = cx.settings.interpolation_period();
        if let Some(alarm) = self.sync_fault(cx, period) {
            cx.raise(alarm);
            self.last = None;
        } else if cx.sync {
            self.take_point(cx, count, difference, period);
        }
        match self.last {
            Some(last) => {
                cx.limited |= last.limited;
                cx.may_travel(cx.demand().speed);
                if cx.settings.options.sync.is_some() {
                    cx.step_at(last.time + period * 2);
                }
            }
            None => cx.stop(cx.settings.ramps().down),
        }
    }

    fn sync_fault(&self, cx: &ModeContext, period: Duration) -> Option<Alarm> {
        let watch = cx.settings.options.sync?;
        let cycle = duration(cx.settings.get(Setting::CyclePeriod) * 1000);
        let valid = (watch.shortest_period..=watch.longest_period).contains(&period)
            && (cycle == period || cycle == Duration::ZERO);
        if cx.sync && !valid {
            return Some(Alarm::SyncPeriod);
        }
        let gap = cx.now - self.last?.time;
        if gap >= period * 2 {
            return Some(Alarm::SyncLost);
        }
        (cx.sync && gap < period / 2).then_some(Alarm::SyncEarly)
    }

    fn take_point(
        &mut self,
        cx: &mut ModeContext,
        count: i128,
        difference: Option<i128>,
        period: Duration,
    ) {
        let here = cx.demand().position;
        let (from, speed_before) = self.last.map_or((here, 0), |last| (last.target, last.speed));
        // The counter wraps, so the set-point is the nearest place with its count.
        let (target, limit) = cx.place(from, ((count - cx.counter_at(from)) as i32).into());
        let speed_over = |distance: i128| (distance / nanos(period)).clamp(-MAX_SPEED, MAX_SPEED);
        let stride = speed_over(target.saturating_sub(from));
        let too_fast = cx.settings.motor_speed().is_some_and(|top| stride.abs() > top);
        if let Some(alarm) = limit.or(too_fast.then_some(Alarm::Overspeed)) {
            cx.raise(alarm);
        }
        let speed = difference.map_or(stride, speed_over);
        self.last = Some(Point { time: cx.now, target, speed, limited: limit.is_some() });
        if cx.alarm.is_some() || !cx.may_travel(target.saturating_sub(here)) {
            return;
        }
        let plan = cx.axis.replan(cx.now);
        let extrapolates = cx.settings.options.sync.is_some() && (speed, speed_before) != (0, 0);
        plan.jump_to(0);
        if target != here || extrapolates {
            plan.line_to(target, period);
        }
        if extrapolates {
            // Should the next SYNC be late, the last acceleration goes on.
            let change = speed - speed_before;
            let rate = (change.abs() / nanos(period)).clamp(1, STEP);
            plan.jump_to(speed);
            plan.ramp_to((speed + change).clamp(-MAX_SPEED, MAX_SPEED), Ramps::both(rate));
        }
    }
}
