//! Homing mode: find the edge, find the index pulse, come back to it and count from there.

use canrig_wire::canopen::{Controlword, Statusword};

use super::homing_method::{EdgeSearch, Method};
use crate::cia402::bits_if;
use crate::servo::axis::{Direction, Goal, Interval};
use crate::servo::context::ModeContext;
use crate::servo::settings::Setting;
use crate::servo::trajectory::{MAX_SPEED, Ramps};

/// How the last homing ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(in crate::servo) enum HomingResult {
    #[default]
    None,
    Attained,
    Failed,
}

impl HomingResult {
    pub(super) fn bits(self) -> u16 {
        bits_if(self == Self::Attained, Statusword::HOMING_ATTAINED)
            | bits_if(self == Self::Failed, Statusword::HOMING_ERROR)
    }
}

/// A search for an edge that is under way.
#[derive(Debug, Clone, Copy)]
struct Search {
    plan: EdgeSearch,
    heading: Direction,
    slow: bool,
    /// The side of the switch on which the shaft was at the last step, unless it was on it.
    side: Option<Direction>,
}

#[derive(Debug, Clone, Copy)]
enum Phase {
    Search(Search),
    Index { pulse: i128, heading: Direction },
    Return { home: i128 },
}

/// One homing, with the settings that it started with.
#[derive(Debug, Clone, Copy)]
struct Run {
    phase: Phase,
    fast: i128,
    slow: i128,
    ramps: Ramps,
    offset: i128,
}

#[derive(Debug, Clone, Default)]
pub(in crate::servo) struct Homing {
    run: Option<Run>,
}

impl Homing {
    pub(super) fn step(&mut self, cx: &mut ModeContext, outcome: &mut HomingResult) -> u16 {
        if !cx.controlword.has(Controlword::START) || cx.halted() {
            self.run = None;
        } else if cx.rising_bits & Controlword::START != 0 {
            self.run = Run::start(cx);
            *outcome = if self.run.is_some() { HomingResult::None } else { HomingResult::Failed };
        }
        if let Some(run) = &mut self.run {
            *outcome = run.advance(cx);
            if *outcome == HomingResult::None {
                return 0;
            }
            self.run = None;
        }
        let rate = cx.settings.rate(Setting::HomingAcceleration);
        cx.stop(if cx.halted() { cx.settings.halt_rate(rate) } else { rate });
        let ended = *outcome != HomingResult::None || cx.halted();
        let shown = ended || cx.settings.options.reached_before_homing;
        outcome.bits() | bits_if(shown && cx.at_rest(), Statusword::TARGET_REACHED)
    }
}

impl Run {
    fn start(cx: &ModeContext) -> Option<Self> {
        let settings = cx.settings;
        let mechanics = &cx.axis.mechanics;
        let here = cx.axis.actual(cx.now).position;
        let phase = match Method::numbered(settings.get(Setting::HomingMethod))? {
            Method::Here => Phase::Return { home: here },
            Method::Index(heading) => {
                Phase::Index { pulse: mechanics.index_after(here, heading), heading }
            }
            Method::Edge(plan) => {
                let side = plan.side(cx);
                let mut search = Search { plan, heading: plan.first, slow: false, side };
                if side.is_none() {
                    search.head_for_edge();
                }
                Phase::Search(search)
            }
        };
        let speed = |setting| {
            let speed = settings.speed(settings.get(setting), settings.options.homing_speed_unit);
            speed.abs().min(settings.speed_limit().unwrap_or(MAX_SPEED))
        };
        Some(Self {
            phase,
            fast: speed(Setting::SwitchSpeed),
            slow: speed(Setting::ZeroSpeed),
            ramps: Ramps::both(settings.rate(Setting::HomingAcceleration)),
            offset: settings.distance(settings.signed(Setting::HomeOffset)),
        })
    }

    fn advance(&mut self, cx: &mut ModeContext) -> HomingResult {
        let ramps = self.ramps;
        let travel = |cx: &mut ModeContext, heading: Direction, speed: i128| {
            cx.axis.head_for(cx.now, Goal::Speed { speed: speed * heading.sign(), ramps });
        };
        if let Phase::Search(search) = &mut self.phase {
            if let Some(next) = search.pass_edges(cx) {
                self.phase = next;
                return self.advance(cx);
            }
            let barred = cx.axis.on_limit(cx.now, search.heading);
            if barred && std::mem::take(&mut search.plan.turns_at_limit) {
                search.heading = search.heading.reversed();
            }
            if cx.axis.on_limit(cx.now, search.heading) {
                return HomingResult::Failed;
            }
            travel(cx, search.heading, if search.slow { self.slow } else { self.fast });
        }
        if let Phase::Index { pulse, heading } = self.phase {
            travel(cx, heading, self.slow);
            let side = cx.actual_side(Interval::around(pulse, 0), |sample| sample.position);
            if side != Some(heading.reversed()) {
                self.phase = Phase::Return { home: pulse };
            } else if cx.axis.on_limit(cx.now, heading) {
                return HomingResult::Failed;
            }
        }
        if let Phase::Return { home } = self.phase {
            cx.axis.head_for(cx.now, Goal::Position { target: home, speed: self.slow, ramps });
            if cx.at_rest() && cx.axis.actual(cx.now).position == home {
                cx.axis.origin = home.saturating_sub(self.offset);
                return HomingResult::Attained;
            }
        }
        HomingResult::None
    }
}

impl EdgeSearch {
    /// A switch that is not fitted is always still to come.
    fn side(&self, cx: &ModeContext) -> Option<Direction> {
        let here = cx.axis.actual(cx.now).position;
        let span = self.switch.span(&cx.axis.mechanics);
        span.map_or(Some(self.first.reversed()), |span| span.side_of(here))
    }
}

impl Search {
    /// From on the switch. Only the pass that counts is slow.
    fn head_for_edge(&mut self) {
        self.heading = self.plan.edge;
        self.slow = self.plan.edge == self.plan.approach;
        self.plan.turns_at_limit = false;
    }

    /// Acts on the edges passed since the last step. Gives the next phase once the edge is found.
    fn pass_edges(&mut self, cx: &ModeContext) -> Option<Phase> {
        let plan = self.plan;
        let side = self.plan.side(cx);
        let before = std::mem::replace(&mut self.side, side);
        let outside = Some(plan.edge);
        if (before == outside) == (side == outside) {
            if before.is_some() && side.is_none() {
                self.head_for_edge();
            }
            return None;
        }
        let crossing = if side == outside { plan.edge } else { plan.edge.reversed() };
        if crossing != plan.approach {
            self.heading = plan.approach;
            self.slow = true;
            self.plan.turns_at_limit = false;
            return None;
        }
        // The edge is latched, unless the scenario has only now put the switch where it is.
        let mechanics = &cx.axis.mechanics;
        let here = cx.axis.actual(cx.now);
        let edge = plan.switch.span(mechanics).and_then(|span| span.edge(plan.edge));
        let just_passed = |edge: &i128| (edge - here.position).abs() <= 2 * MAX_SPEED;
        let edge = edge.filter(just_passed).unwrap_or(here.position);
        Some(if plan.then_index {
            Phase::Index { pulse: mechanics.index_after(edge, crossing), heading: crossing }
        } else {
            Phase::Return { home: edge }
        })
    }
}
