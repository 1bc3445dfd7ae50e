//! The invariants that users write: `never`, `whenever` and `always`.

use canrig_wire::{Duration, Instant};

use super::{Finding, Rule, Sight, Watch};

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

impl Watch for Custom<'_> {
    fn see(&mut self, sight: &Sight<'_>) -> Finding {
        let (now, frame) = (sight.event.time, sight.event.frame());
        match self.rule {
            Rule::Never(pattern) => match frame {
                Some(frame) if pattern.matches(frame) => Finding::Broken {
                    expected: format!("never {pattern}"),
                    found: frame.to_string(),
                },
                Some(_) => Finding::Held,
                None => Finding::Nothing,
            },
            Rule::Whenever { trigger, answer, within } => {
                if let Some(since) =
                    self.triggered.filter(|since| now > *since + *within + self.slack)
                {
                    let expected = format!("{answer} within {within} of each {trigger}");
                    return Finding::Broken {
                        expected,
                        found: format!("none followed the one at {since} s"),
                    };
                }
                let answered = frame.is_some_and(|frame| answer.matches(frame))
                    && self.triggered.take().is_some();
                // No answer is owed across a fault.
                let asked = frame.is_some_and(|frame| trigger.matches(frame)).then_some(now);
                self.triggered = self.triggered.or(asked).filter(|_| sight.health.is_calm());
                if answered { Finding::Held } else { Finding::Nothing }
            }
            Rule::Always(node, checks) => {
                let Some((frame, message)) = sight.frame else { return Finding::Nothing };
                let mut finding = Finding::Nothing;
                for sample in sight.decoder.values(frame, message).filter(|it| it.node == *node) {
                    for check in checks.iter().filter(|check| check.address() == sample.address) {
                        if !check.holds(&sample.value) {
                            return Finding::Broken {
                                expected: format!("always {check}"),
                                found: check.show(&sample.value),
                            };
                        }
                        finding = Finding::Held;
                    }
                }
                finding
            }
            Rule::Standard(..) => Finding::Nothing,
        }
    }
}
