//! The findings as the result of a run: one case a node.

use std::collections::VecDeque;

use canrig_reports::{
    Case, Difference, Failure, NodeKind, TestedNode, TraceLine, Verdict, Warning,
};
use canrig_wire::Instant;

use super::findings::Tally;
use super::{Divergence, Findings, LogEntry, ModelFrame, NodeReplay};
use crate::capture::Summary;
use crate::observe::decode::{Decoder, Message};
use crate::observe::network::Network;

/// Frames kept for the context of a divergence, which may be found a second after its frame.
const REMEMBERED: usize = 16_384;
const CONTEXT: usize = 8;
const LISTED: usize = 20;

/// The latest frames, and the first divergence of each node with those that led to it.
pub(super) struct Recent<'n> {
    network: &'n Network,
    file: String,
    timed: bool,
    frames: VecDeque<(LogEntry, Message, Option<usize>)>,
    failures: Vec<Option<Failure>>,
    start: Option<Instant>,
    count: u64,
}

impl<'n> Recent<'n> {
    pub(super) fn new(network: &'n Network, file: String, timed: bool) -> Self {
        let failures = vec![None; network.members.len()];
        Self { network, file, timed, frames: VecDeque::new(), failures, start: None, count: 0 }
    }

    pub(super) fn push(&mut self, entry: LogEntry, message: Message, sender: Option<usize>) {
        if self.frames.len() == REMEMBERED {
            self.frames.pop_front();
        }
        self.start.get_or_insert(entry.time);
        self.count += 1;
        self.frames.push_back((entry, message, sender));
    }

    pub(super) fn keep_contexts(&mut self, replays: &mut [Box<dyn NodeReplay>], decoder: &Decoder) {
        for (index, replay) in replays.iter_mut().enumerate() {
            let findings = replay.findings();
            if std::mem::take(&mut findings.first_is_new) {
                self.failures[index] =
                    findings.first.as_ref().map(|it| self.failure(it, index, decoder));
            }
        }
    }

    fn failure(&self, divergence: &Divergence, member: usize, decoder: &Decoder) -> Failure {
        let Divergence { kind, line, device, model, detail, help, .. } = divergence;
        let recorded = |(entry, message, sender): &(LogEntry, Message, Option<usize>)| TraceLine {
            time_ns: entry.time.as_nanos(),
            sender: sender.map_or("bus", |index| &self.network.members[index].name).to_owned(),
            event: entry.frame.to_string(),
            meaning: decoder.describe(&entry.frame, message),
        };
        let end_line = line + u64::from(device.is_none());
        let end = self.frames.partition_point(|(entry, ..)| entry.line < end_line);
        let context = self.frames.range(end.saturating_sub(CONTEXT)..end).map(recorded).collect();
        let expected =
            device.map(|entry| match self.frames.get(end).filter(|kept| kept.0 == entry) {
                Some(kept) => recorded(kept),
                None => recorded(&(entry, decoder.clone().read(&entry.frame), Some(member))),
            });
        let found = model.map(|ModelFrame { time, frame, cause, .. }| {
            let mut decoder = decoder.clone();
            cause.inspect(|cause| decoder.follow(cause));
            let event = frame.to_string();
            let meaning = decoder.explain(&frame);
            TraceLine { time_ns: time.as_nanos(), sender: "model".into(), event, meaning }
        });
        let words = |line: &Option<TraceLine>| {
            line.as_ref()
                .map_or("no such frame".into(), |line| format!("{} {}", line.event, line.meaning))
        };
        let from_model = detail.clone().unwrap_or_else(|| words(&found));
        Failure {
            place: None,
            expected: format!("from the device, {}", words(&expected)),
            found: format!("from the model, {from_model} ({kind})"),
            context,
            difference: Some(Difference {
                file: self.file.clone(),
                line: *line,
                expected: expected.into_iter().collect(),
                found: found.into_iter().collect(),
            }),
            help: help.clone(),
        }
    }

    pub(super) fn cases(
        self,
        replays: &mut [Box<dyn NodeReplay>],
        summary: &Summary,
        clock_jump: Option<u64>,
    ) -> Vec<Case> {
        let span = self.frames.back().zip(self.start).map(|(last, start)| last.0.time - start);
        let members = self.network.members.iter().zip(replays).zip(self.failures);
        let cases = members.map(|((member, replay), failure)| {
            let findings = replay.findings();
            let nothing = (findings.compared == 0).then(|| Failure {
                expected: format!("frames of node {} in the capture", member.setup.id),
                found: "none that could be compared".into(),
                help: Some("`canrig decode` lists the nodes of a capture".into()),
                ..Failure::default()
            });
            let origin = Some(summary.file.clone());
            let node = TestedNode { kind: NodeKind::RecordedDevice, origin, ..member.simulated() };
            let mut case = Case {
                name: format!("node {} as {}", member.setup.id, member.model.name()),
                file: summary.file.clone(),
                verdict: nothing.or(failure).map_or(Verdict::Passed, Verdict::from),
                remarks: summarise(findings),
                warnings: findings.warnings.clone(),
                nodes: vec![node],
                frames: self.count,
                bus_time_ns: if self.timed { span.unwrap_or_default().as_nanos() } else { 0 },
                ..Case::default()
            };
            review_capture(summary, clock_jump, self.timed, &mut case);
            case
        });
        let mut cases: Vec<Case> = cases.collect();
        // The reader's own warnings may be many, so they are given once.
        let flaw = |message| Warning { kind: "capture", place: None, message, help: None };
        if let Some(first) = cases.first_mut() {
            first.warnings.extend(summary.warnings().into_iter().map(flaw));
        }
        cases
    }
}

fn summarise(findings: &Findings) -> Vec<String> {
    let place = |tally: &Tally| match tally.count {
        1 => format!("at line {}", tally.line),
        count => format!("{count} times from line {}", tally.line),
    };
    let mut divergences = Vec::new();
    for ((id, kind), tally) in &findings.divergences {
        divergences.push((tally.line, format!("{id}, {kind}, {}", place(tally))));
    }
    let mut not_judged = Vec::new();
    for (name, tally) in &findings.not_judged {
        not_judged.push((tally.line, format!("{name}, {}: {}", place(tally), tally.example)));
    }
    let listed = |mut rows: Vec<(u64, String)>, kind: &'static str| {
        rows.sort();
        let more = (rows.len() > LISTED).then(|| format!("and {} more", rows.len() - LISTED));
        let rows = rows.into_iter().take(LISTED).map(|row| row.1).chain(more);
        rows.map(move |row| format!("{kind}: {row}"))
    };
    let count: u64 = findings.divergences.values().map(|tally| tally.count).sum();
    let inferred = findings.inferred.iter().map(|what| format!("inferred: {what}"));
    let total =
        format!("frames of the device compared: {}; divergences: {count}", findings.compared);
    let rows = inferred.chain(listed(divergences, "diverges"));
    rows.chain(listed(not_judged, "not judged")).chain([total]).collect()
}

/// Adds what is wrong with the capture's times, and what of it took no part.
fn review_capture(summary: &Summary, clock_jump: Option<u64>, timed: bool, case: &mut Case) {
    let doubt = |message| Warning { kind: "not_compared", place: None, message, help: None };
    if let Some(line) = clock_jump {
        let rule = "a jump back counts as no time, and a gap as an hour at most";
        case.warn_and_remark(doubt(format!("the capture's clock jumps at line {line}; {rule}")));
    }
    let counts = [
        (summary.fd_frames, "CAN FD frames"),
        (summary.error_frames + summary.status_reports, "error frames and status reports"),
        (summary.skipped, "unreadable lines"),
    ];
    let counts = counts.into_iter().filter(|(count, _)| *count > 0);
    case.remarks.extend(counts.map(|(count, what)| format!("{what} not played: {count}")));
    if !timed {
        let message = "the capture has no times, so only order and content were compared";
        case.warn_and_remark(doubt(message.into()));
    }
}
