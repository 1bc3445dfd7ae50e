//! The invariants that users write: `never`, `whenever` and `always`.

use canrig_wire::{Duration, Instant};

use super::{Checker, Judgement, Observation, Rule};

pub(super) struct Custom<'a> {
    rule: &'a Rule,
    slack: Duration,
    /// The earliest trigger that has not been answered.
    triggered: Option<Instant>,
}

impl<'a> Custom<'a> {
    pub(super) fn new(rule: &'a Rule, slack: Duration) -> Self {
        Self { rule, slack, triggered: None }
    }
}

impl Checker for Custom<'_> {
    fn check(&mut self, seen: &Observation<'_>) -> Judgement {
        let now = seen.event.time;
        let frame = seen.event.frame();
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
                    let found = format!("none followed the one at {since} s");
                    return Judgement::Broken { expected, found };
                }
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
                        judgement = Judgement::Held;
                    }
                }
                judgement
            }
            Rule::Standard(..) => Judgement::Unrelated,
        }
    }
}
