//! Homing mode: find the edge, find the index pulse, come back to it and count from there.

use super::homing_method::{EdgeSearch, Method};
use crate::servo::axis::{Direction, Goal, Span};
use crate::servo::context::{Context, TARGET_REACHED, bits_if};
use crate::servo::settings::Setting;
use crate::servo::trajectory::{MAX_SPEED, Ramps};

const START: u16 = 1 << 4;

const ATTAINED: u16 = 1 << 12;
const ERROR: u16 = 1 << 13;

/// How the last homing ended.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(in crate::servo) enum Outcome {
    #[default]
    None,
    Attained,
    Failed,
}

impl Outcome {
    pub(super) fn bits(self) -> u16 {
        bits_if(self == Self::Attained, ATTAINED) | bits_if(self == Self::Failed, ERROR)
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
    pub(super) fn step(&mut self, cx: &mut Context, outcome: &mut Outcome) -> u16 {
        if cx.controlword & START == 0 || cx.halted() {
            self.run = None;
        } else if cx.risen & START != 0 {
            self.run = Run::start(cx);
            *outcome = if self.run.is_some() { Outcome::None } else { Outcome::Failed };
        }
        if let Some(run) = &mut self.run {
            *outcome = run.advance(cx);
            if *outcome == Outcome::None {
                return 0;
            }
            self.run = None;
        }
        let rate = cx.settings.rate(Setting::HomingAcceleration);
        cx.stop(if cx.halted() { cx.settings.halt_rate(rate) } else { rate });
        let ended = *outcome != Outcome::None || cx.halted();
        let shown = ended || cx.settings.options.reached_before_homing;
        outcome.bits() | bits_if(shown && cx.at_rest(), TARGET_REACHED)
    }
}

impl Run {
    fn start(cx: &Context) -> Option<Self> {
        let (settings, machinery) = (cx.settings, &cx.axis.machinery);
        let here = cx.axis.actual(cx.now).position;
        let phase = match Method::numbered(settings.get(Setting::HomingMethod))? {
            Method::Here => Phase::Return { home: here },
            Method::Index(heading) => {
                Phase::Index { pulse: machinery.index_after(here, heading), heading }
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

    fn advance(&mut self, cx: &mut Context) -> Outcome {
        let ramps = self.ramps;
        let travel = |cx: &mut Context, heading: Direction, speed: i128| {
            cx.axis.pursue(cx.now, Goal::Speed { speed: speed * heading.sign(), ramps });
        };
        let barred = |cx: &Context, heading| cx.axis.on(cx.now, cx.axis.machinery.limit(heading));
        if let Phase::Search(search) = &mut self.phase {
            if let Some(next) = search.notice_edges(cx) {
                self.phase = next;
                return self.advance(cx);
            }
            if barred(cx, search.heading) && std::mem::take(&mut search.plan.turns_at_limit) {
                search.heading = search.heading.reversed();
            }
            if barred(cx, search.heading) {
                return Outcome::Failed;
            }
            travel(cx, search.heading, if search.slow { self.slow } else { self.fast });
        }
        if let Phase::Index { pulse, heading } = self.phase {
            travel(cx, heading, self.slow);
            let side = cx.actual_side(Span::around(pulse, 0), |sample| sample.position);
            if side != Some(heading.reversed()) {
                self.phase = Phase::Return { home: pulse };
            } else if barred(cx, heading) {
                return Outcome::Failed;
            }
        }
        if let Phase::Return { home } = self.phase {
            cx.axis.pursue(cx.now, Goal::Position { target: home, speed: self.slow, ramps });
            if cx.at_rest() && cx.axis.actual(cx.now).position == home {
                cx.axis.origin = home.saturating_sub(self.offset);
                return Outcome::Attained;
            }
        }
        Outcome::None
    }
}

impl EdgeSearch {
    /// A switch that is not fitted is always still to come.
    fn side(&self, cx: &Context) -> Option<Direction> {
        let here = cx.axis.actual(cx.now).position;
        let span = self.switch.span(&cx.axis.machinery);
        span.map_or(Some(self.first.reversed()), |span| span.side_of(here))
    }
}

impl Search {
    /// From on the switch. Only the pass that counts is slow.
    fn head_for_edge(&mut self) {
        (self.heading, self.slow) = (self.plan.edge, self.plan.edge == self.plan.approach);
        self.plan.turns_at_limit = false;
    }

    /// Acts on the edges passed since the last step. Gives the next phase once the edge is found.
    fn notice_edges(&mut self, cx: &Context) -> Option<Phase> {
        let (plan, side) = (self.plan, self.plan.side(cx));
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
            (self.heading, self.slow, self.plan.turns_at_limit) = (plan.approach, true, false);
            return None;
        }
        // The edge is latched, unless the scenario has only now put the switch where it is.
        let (machinery, here) = (&cx.axis.machinery, cx.axis.actual(cx.now));
        let edge = plan.switch.span(machinery).and_then(|span| span.edge(plan.edge));
        let just_passed = |edge: &i128| (edge - here.position).abs() <= 2 * MAX_SPEED;
        let edge = edge.filter(just_passed).unwrap_or(here.position);
        Some(if plan.then_index {
            Phase::Index { pulse: machinery.index_after(edge, crossing), heading: crossing }
        } else {
            Phase::Return { home: edge }
        })
    }
}
