//! The invariants that users write: `never`, `whenever` and `always`.

use std::collections::BTreeSet;

use canrig_reports::Warning;
use canrig_wire::od::Address;
use canrig_wire::{Duration, Frame, Instant};

use super::{Checker, Judgement, Observation, Rule, UNTESTED};

pub(super) struct Custom<'a> {
    rule: &'a Rule,
    slack: Duration,
    /// The earliest trigger that has not been answered.
    triggered: Option<Instant>,
    /// Whether any frame has fitted the trigger.
    has_fitted: bool,
    /// The first frame that missed the forbidden pattern or the trigger only by its length.
    near_miss: Option<Frame>,
    /// The same for the answer that is due.
    near_answer: Option<Frame>,
    /// The objects of `always` that the bus has shown.
    shown: BTreeSet<Address>,
}

impl<'a> Custom<'a> {
    pub(super) fn new(rule: &'a Rule, slack: Duration) -> Self {
        Self {
            rule,
            slack,
            triggered: None,
            has_fitted: false,
            near_miss: None,
            near_answer: None,
            shown: BTreeSet::new(),
        }
    }
}

impl Checker for Custom<'_> {
    fn check(&mut self, seen: &Observation<'_>) -> Judgement {
        let now = seen.event.time;
        let frame = seen.event.frame();
        if let Rule::Never(pattern) | Rule::Whenever { trigger: pattern, .. } = self.rule
            && let Some(frame) = frame
        {
            self.has_fitted |= pattern.matches(frame);
            self.near_miss = self.near_miss.or(pattern.misses_by_length(frame).then_some(*frame));
        }
        match self.rule {
            Rule::Never(pattern) => match frame {
                Some(frame) if pattern.matches(frame) => Judgement::Broken {
                    expected: format!("never {pattern}"),
                    found: frame.to_string(),
                },
                Some(_) => Judgement::Held,
                None => Judgement::Unrelated,
            },
            Rule::Whenever { trigger, answer, within } => {
                if let Some(since) = self.triggered
                    && now > since + *within + self.slack
                {
                    let expected = format!("{answer} within {within} of each {trigger}");
                    let mut found = format!("none followed the one at {since} s");
                    found.extend(
                        self.near_answer.map(|it| format!(" ({it} differs only in length)")),
                    );
                    return Judgement::Broken { expected, found };
                }
                let near = frame.copied().filter(|frame| answer.misses_by_length(frame));
                self.near_answer = self.triggered.and(self.near_answer.or(near));
                let answered = frame.is_some_and(|frame| answer.matches(frame))
                    && self.triggered.take().is_some();
                if !seen.health.is_calm() {
                    // A fault can destroy the trigger or the answer.
                    self.triggered = None;
                } else if frame.is_some_and(|frame| trigger.matches(frame)) {
                    self.triggered.get_or_insert(now);
                }
                if answered { Judgement::Held } else { Judgement::Unrelated }
            }
            Rule::Always(node, checks) => {
                let Some((frame, message)) = seen.frame else { return Judgement::Unrelated };
                let mut judgement = Judgement::Unrelated;
                for sample in seen.decoder.values(frame, message).filter(|it| it.node == *node) {
                    for check in checks.iter().filter(|check| check.address() == sample.address) {
                        if !check.holds(&sample.value) {
                            return Judgement::Broken {
                                expected: format!("always {check}"),
                                found: check.show(&sample.value),
                            };
                        }
                        self.shown.insert(sample.address);
                        judgement = Judgement::Held;
                    }
                }
                judgement
            }
            Rule::Standard(..) => Judgement::Unrelated,
        }
    }

    fn doubts(&self) -> Vec<Warning> {
        match (self.rule, self.near_miss) {
            (Rule::Never(pattern) | Rule::Whenever { trigger: pattern, .. }, Some(frame))
                if !self.has_fitted =>
            {
                let message = format!("the pattern {pattern} misses {frame} only by its length");
                let help = "a pattern fits only frames of its own length, unless it ends in *";
                vec![Warning::new("length_miss", message, help)]
            }
            // With no object shown, the whole invariant is reported.
            (Rule::Always(_, checks), _) if !self.shown.is_empty() => {
                let unseen = checks.iter().filter(|check| !self.shown.contains(&check.address()));
                let messages = unseen.map(|it| format!("`always {it}` was never put to the test"));
                let help = "no PDO or SDO carried the object";
                messages.map(|message| Warning::new(UNTESTED, message, help)).collect()
            }
            _ => Vec::new(),
        }
    }
}
