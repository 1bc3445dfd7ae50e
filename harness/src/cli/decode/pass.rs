//! One pass over a capture, with an analyzer for each channel.

use std::collections::BTreeMap;
use std::io;

use canrig_input::Diagnostic;
use canrig_input::text::counted;
use canrig_reports::Recording;
use canrig_wire::{Bitrate, Instant};

use super::Args;
use crate::Error;
use crate::capture::{Capture, CaptureOptions, Channel, Content, Record, Summary};
use crate::cli::node_arg::NodeArg;
use crate::observe::decode::analysis::{
    AnalysisOptions, Analyzer, BusSummary, Finding, Line, Moment, Severity, Verbosity,
};
use crate::observe::decode::{Decoder, ServiceKind};
use crate::observe::record::{CaptureRecorder, RecordOptions};

/// Takes a line of the story.
pub(super) type Listener<'a> = dyn FnMut(&Line, super::Channel<'_>) -> io::Result<()> + 'a;

struct Bus {
    analyzer: Analyzer,
    recorder: Option<CaptureRecorder>,
}

pub(super) struct Pass<'a> {
    args: &'a Args,
    record_options: RecordOptions,
    capture: Capture,
    decoder: Decoder,
    buses: BTreeMap<Channel, Bus>,
    lines: Vec<Line>,
    last: Moment,
    pub(super) ended: bool,
    mistake: Option<Diagnostic>,
}

/// All that was found.
pub(super) struct Decoded {
    pub(super) capture: Summary,
    /// Each channel's name, analysis and recording.
    pub(super) buses: Vec<(String, BusSummary, Option<Recording>)>,
    /// Findings that the filters hide.
    pub(super) hidden: usize,
}

impl<'a> Pass<'a> {
    pub(super) fn open(args: &'a Args) -> Result<Self, Error> {
        let decoder = NodeArg::network(&args.nodes, Bitrate::DEFAULT)?.decoder();
        // What precedes --from tells the set-up. The story itself shows progress on a terminal.
        let progress = args.summary || !io::IsTerminal::is_terminal(&io::stdout());
        let options = args.capture.options()?;
        let from = options.from.map(|_| canrig_wire::Duration::ZERO);
        Ok(Self {
            args,
            record_options: args.exports.record_options(),
            capture: args.capture.open(CaptureOptions { from, ..options }, progress)?,
            decoder,
            buses: BTreeMap::new(),
            lines: Vec::new(),
            mistake: None,
            last: Moment::default(),
            ended: false,
        })
    }

    /// Reads on until the capture ends or `listener` fails. A mistake in the capture ends it too,
    /// and [`finish`](Self::finish) reports that.
    pub(super) fn read(&mut self, listener: &mut Listener<'_>) -> io::Result<()> {
        while !self.ended {
            match self.capture.next().transpose() {
                Ok(Some(record)) => {
                    self.take(&record);
                    let name = self.capture.summary().channels.name(record.channel);
                    let channel = super::Channel { name, one_of_several: self.buses.len() > 1 };
                    let mut lines = self.lines.drain(..);
                    if !self.args.summary {
                        lines.try_for_each(|line| listener(&line, channel))?;
                    }
                }
                end => {
                    self.mistake = end.err();
                    self.ended = true;
                }
            }
        }
        Ok(())
    }

    fn take(&mut self, record: &Record) {
        let args = self.args;
        let summary = self.capture.summary();
        let from = args.capture.from.map(|from| Instant::ZERO + from);
        let bitrate = args.bitrate.or(summary.bitrate);
        let Bus { analyzer, recorder } = self.buses.entry(record.channel).or_insert_with(|| {
            let verbosity = match (args.all, args.summary) {
                (true, _) => Verbosity::Everything,
                (_, true) => Verbosity::Nothing,
                _ => Verbosity::Changes,
            };
            let start = summary.start.unwrap_or_default();
            let settings =
                AnalysisOptions { start, bitrate, sdo_timeout: args.sdo_timeout, from, verbosity };
            Bus { analyzer: Analyzer::new(self.decoder.clone(), settings), recorder: None }
        });
        let message =
            analyzer.record(Moment { time: record.time, line: record.line }, &record.content);
        let at = analyzer.now();
        let severity = analyzer.severity();
        self.last = self.last.max(at);
        let takes = |node, service| args.filter.takes(node, service);
        self.lines.extend(analyzer.lines().filter(|line| takes(line.node, line.service)));
        if !self.record_options.any() || at.time < from {
            return;
        }
        let start = Moment { time: from.or(at.time), ..at };
        let recorder = recorder
            .get_or_insert_with(|| CaptureRecorder::new(&self.record_options, start, bitrate));
        let decoder = analyzer.decoder();
        let drawn = |line: &&Line| line.frame.is_none() && line.service != ServiceKind::Error;
        let conclude = |recorder: &mut CaptureRecorder, earlier: bool| {
            let lines = self.lines.iter().filter(drawn).filter(|line| (line.at < at) == earlier);
            lines.for_each(|line| recorder.finding(line, decoder));
        };
        conclude(recorder, true);
        match (&record.content, &message) {
            (Content::Frame(frame), Some(message)) if takes(message.station(), message.kind()) => {
                recorder.frame(at, (frame, message), decoder, severity);
            }
            (Content::Error(error) | Content::Status(error), _)
                if takes(None, ServiceKind::Error) =>
            {
                recorder.error(at, error, severity);
            }
            (Content::Fd(frame), _) if takes(None, ServiceKind::Other) => {
                recorder.fd_frame(at, frame)
            }
            _ => {}
        }
        conclude(recorder, false);
    }

    pub(super) fn finish(self) -> Result<Decoded, Diagnostic> {
        self.mistake.map_or(Ok(()), Err)?;
        let capture = self.capture.finish();
        let filter = &self.args.filter;
        let mut hidden = 0;
        let buses = self.buses.into_iter().map(|(channel, mut bus)| {
            let mut summary = bus.analyzer.finish(self.last);
            let shown = |finding: &mut Finding| filter.takes(finding.node, finding.rule.service);
            hidden += summary.findings.extract_if(.., |finding| !shown(finding)).count();
            summary.nodes.retain(|node| filter.takes_node(node.id));
            let recording = bus.recorder.map(|recorder| {
                let mut recording = recorder.finish(self.last);
                let filtered =
                    "Only what --only and --service let through is shown, also in the load.";
                recording.thinned.extend(filter.is_active().then(|| filtered.into()));
                recording
            });
            (capture.channels.name(channel).to_owned(), summary, recording)
        });
        let buses = buses.collect();
        Ok(Decoded { capture, buses, hidden })
    }
}

impl Decoded {
    pub(super) fn findings(&self) -> impl Iterator<Item = &Finding> {
        self.buses.iter().flat_map(|(_, summary, _)| &summary.findings)
    }

    /// `2 errors, 1 warning, 0 notes`.
    pub(super) fn headline(&self) -> String {
        let counts = [Severity::Error, Severity::Warning, Severity::Note].map(|severity| {
            let count = self.findings().filter(|finding| finding.rule.severity == severity).count();
            counted(count as u64, severity.name())
        });
        let hidden = (self.hidden > 0).then(|| format!("; the filters hide {} more", self.hidden));
        counts.join(", ") + &hidden.unwrap_or_default()
    }
}
