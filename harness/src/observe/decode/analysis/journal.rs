//! Where the analysis writes: the lines of the story, and the findings.

use std::collections::BTreeMap;
use std::fmt;

use canrig_wire::canopen::sdo::follower::Stamp;
use canrig_wire::{Duration, Frame, Instant};

use crate::observe::decode::ServiceKind;

/// Different findings kept for one rule and node; the rest are counted under one heading.
const VARIANTS: usize = 12;

/// A place in a capture.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
pub(crate) struct Moment {
    /// Since the first record, if the capture has times.
    pub(crate) time: Option<Instant>,
    pub(crate) line: u64,
}

impl Moment {
    pub(super) fn since(self, earlier: Self) -> Option<Duration> {
        Some(self.time? - earlier.time?)
    }
}

impl From<Stamp> for Moment {
    fn from(Stamp { time, line }: Stamp) -> Self {
        Self { time, line }
    }
}

/// `12.345678 s`, or `line 7` without times.
impl fmt::Display for Moment {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(&match self.time.map(|time| time.as_nanos() / 1_000) {
            Some(micros) => format!("{}.{:06} s", micros / 1_000_000, micros % 1_000_000),
            None => format!("line {}", self.line),
        })
    }
}

/// A duration to three or four digits, since a logger's times jitter.
pub(crate) fn roughly(duration: Duration) -> String {
    match duration.as_nanos() as f64 / 1e6 {
        millis @ ..9.95 => format!("{millis:.1} ms"),
        millis @ ..1_999.5 => format!("{millis:.0} ms"),
        millis => format!("{:.1} s", millis / 1e3),
    }
}

#[derive(
    Debug,
    Clone,
    Copy,
    PartialEq,
    Eq,
    PartialOrd,
    Ord,
    Default,
    strum::EnumMessage,
    strum::IntoStaticStr,
    strum::VariantArray,
)]
#[strum(serialize_all = "lowercase")]
pub(crate) enum Severity {
    /// Untidy but harmless
    #[default]
    Note,
    /// Worth a look
    Warning,
    /// Something went wrong
    Error,
}

impl Severity {
    pub(crate) fn name(self) -> &'static str {
        self.into()
    }
}

/// A kind of finding.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
pub(crate) struct Rule {
    pub(crate) name: &'static str,
    pub(crate) severity: Severity,
    pub(crate) service: ServiceKind,
}

impl Rule {
    pub(super) const fn at_level(self, severity: Severity) -> Self {
        Self { severity, ..self }
    }
}

/// Something worth telling, with all its repetitions.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Finding {
    pub(crate) rule: Rule,
    pub(crate) node: Option<u8>,
    /// Describes the first occurrence.
    pub(crate) message: String,
    pub(crate) count: u64,
    pub(crate) first: Moment,
    pub(crate) last: Moment,
}

/// One line of the story.
#[derive(Debug, Clone, PartialEq)]
pub(crate) struct Line {
    pub(crate) at: Moment,
    pub(crate) node: Option<u8>,
    pub(crate) service: ServiceKind,
    /// Set if the line reports a problem.
    pub(crate) severity: Option<Severity>,
    /// The frame that the line explains; a conclusion has none.
    pub(crate) frame: Option<Frame>,
    pub(crate) text: String,
}

#[derive(Default)]
pub(super) struct Journal {
    /// The record at hand.
    pub(super) now: Moment,
    /// Whatever lies before this is followed, but not told.
    pub(super) from: Option<Instant>,
    /// Lines that wait to be fetched.
    pub(super) lines: Vec<Line>,
    /// The worst severity that the frame at hand showed.
    pub(super) severity: Option<Severity>,
    findings: BTreeMap<(Rule, Option<u8>), BTreeMap<u64, Finding>>,
}

impl Journal {
    pub(super) fn in_window(&self) -> bool {
        self.now.time >= self.from
    }

    /// Tells a conclusion that no single frame spells out.
    pub(super) fn tell(&mut self, service: ServiceKind, node: Option<u8>, text: String) {
        self.tell_at(self.now, service, node, None, text);
    }

    pub(super) fn tell_at(
        &mut self,
        at: Moment,
        service: ServiceKind,
        node: Option<u8>,
        severity: Option<Severity>,
        text: String,
    ) {
        if at.time >= self.from {
            self.lines.push(Line { at, node, service, severity, frame: None, text });
        }
    }

    /// A finding that the line of the frame at hand already shows.
    pub(super) fn flag(
        &mut self,
        rule: Rule,
        node: Option<u8>,
        variant: u64,
        message: impl FnOnce() -> String,
    ) {
        self.severity = self.severity.max(Some(rule.severity).filter(|s| *s > Severity::Note));
        self.find(self.now, rule, node, variant, message);
    }

    /// A finding that also gets a line of its own in the story.
    pub(super) fn raise(&mut self, rule: Rule, node: Option<u8>, variant: u64, message: String) {
        self.tell_at(self.now, rule.service, node, Some(rule.severity), message.clone());
        self.find(self.now, rule, node, variant, || message);
    }

    /// Counts a finding. Those with the same rule, node and `variant` are one.
    pub(super) fn find(
        &mut self,
        at: Moment,
        rule: Rule,
        node: Option<u8>,
        variant: u64,
        message: impl FnOnce() -> String,
    ) {
        if !self.in_window() {
            return;
        }
        let variants = self.findings.entry((rule, node)).or_default();
        let room = variants.len() < VARIANTS || variants.contains_key(&variant);
        let finding = variants.entry(if room { variant } else { u64::MAX }).or_insert_with(|| {
            let message = match room {
                true => message(),
                false => format!("more of this kind, first: {}", message()),
            };
            Finding { rule, node, message, count: 0, first: at, last: at }
        });
        finding.count += 1;
        finding.first = finding.first.min(at);
        finding.last = finding.last.max(at);
    }

    /// The worst first, and then in order of time.
    pub(super) fn take_findings(&mut self) -> Vec<Finding> {
        let groups = std::mem::take(&mut self.findings).into_values();
        let mut findings: Vec<Finding> = groups.flat_map(BTreeMap::into_values).collect();
        findings.sort_by_key(|finding| (std::cmp::Reverse(finding.rule.severity), finding.first));
        findings
    }
}
