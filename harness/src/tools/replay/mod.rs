//! A capture played against models.
//!
//! Each modelled node has a [`Twin`]. It hears every recorded frame but its own device's, at the
//! recorded time, and holds what the model sends against what the device sent.

mod actor;
mod canopen;
mod devicenet;
mod emit;
mod exchange;
mod findings;
mod outside;
mod report;
mod settings;
#[cfg(test)]
mod suite_tests;
mod timeline;

use std::collections::{BTreeMap, BTreeSet};

use canrig_reports::{Case, Verdict};
use canrig_wire::od::Address;
use canrig_wire::{Bitrate, Instant};

use crate::Error;
use crate::base::bus::{Event, EventKind, Port};
use crate::capture::{Capture, Summary};
use crate::observe::decode::{Decoder, Message};
use crate::observe::network::Network;
use crate::observe::record::RecordOptions;
pub(crate) use emit::{Description, emit};
use findings::Findings;
pub(crate) use outside::{ExternalAction, Outside};
use report::Recent;
use settings::Timing;
pub(crate) use settings::{Inference, NodeSettings, Settings, Until};
use timeline::{Ahead, Entry, Timeline};

/// How the devices stand at the start is told from this many frames.
const SURVEYED: usize = 500_000;
const LOOKAHEAD: usize = 20_000;
/// The most frames from which a scenario is written.
const MOST_KEPT: usize = 2_000_000;

/// A model in the place of one recorded device. Each protocol has its own.
trait Twin {
    /// Takes in the next recorded frame.
    fn play(&mut self, entry: &Entry, message: &Message, ahead: &Ahead) -> Role;

    /// The capture has ended.
    fn finish(&mut self);

    fn findings(&mut self) -> &mut Findings;

    fn history(&self) -> History;
}

/// What a recorded frame is to the models.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Role {
    Ignored,
    BusFrame,
    /// The device of the member with this index sent it.
    Own(usize),
}

/// What a scenario needs to know of one twin's replay.
#[derive(Debug, Clone, Default)]
struct History {
    start: canopen::Start,
    happenings: Vec<ExternalAction>,
    /// When the model sent the emergency that the capture has at each line.
    emergencies: BTreeMap<u64, Instant>,
    /// The objects whose values are the device's own affair.
    own_values: BTreeSet<Address>,
    /// Whether the device left out heartbeats.
    fell_silent: bool,
    /// For a DeviceNet slave, the steps that lead from online to where the capture starts.
    prelude: Vec<String>,
    /// The lines of its replies whose values are its own affair.
    own_replies: BTreeSet<u64>,
}

/// A capture whose first frames have been read.
pub(crate) struct Replay {
    timeline: Timeline,
}

/// The end of a replay.
pub(crate) struct Outcome {
    /// One for each node.
    pub(crate) cases: Vec<Case>,
    pub(crate) summary: Summary,
    pub(crate) played: Played,
}

/// What a scenario can be written from.
pub(crate) struct Played {
    file: String,
    network: Network,
    timing: Timing,
    /// Empty unless [`Settings::keep`] is set.
    frames: Vec<(Entry, Role)>,
    /// What the last frame fits.
    until: Option<Until>,
    /// One for each member.
    histories: Vec<History>,
    /// As it stood before the first frame.
    decoder: Decoder,
    /// Whether nothing diverged.
    agreed: bool,
}

impl Replay {
    /// `bitrate` takes the place of the capture's own.
    pub(crate) fn new(capture: Capture, bitrate: Option<Bitrate>) -> Result<Self, Error> {
        let mut timeline = Timeline::new(capture);
        timeline.fill(SURVEYED)?;
        timeline.bitrate = bitrate.or(timeline.summary().bitrate);
        Ok(Self { timeline })
    }

    pub(crate) fn bitrate(&self) -> Bitrate {
        self.timeline.bitrate.unwrap_or(Bitrate::DEFAULT)
    }

    pub(crate) fn run(
        mut self,
        network: &Network,
        settings: &Settings,
        record_options: &RecordOptions,
    ) -> Result<Outcome, Error> {
        let timing = self.timing(settings)?;
        let (mut twins, first_decoder) = self.twins(network, settings, timing)?;
        let (mut timeline, mut decoder) = (self.timeline, first_decoder.clone());
        let (mut recent, mut recorder) = (Recent::new(network), record_options.recorder(network));
        let (mut frames, mut end, mut reached) = (Vec::new(), Instant::ZERO, false);
        while !reached && let Some(entry) = timeline.next(LOOKAHEAD)? {
            let message = decoder.read(&entry.frame);
            let roles = twins.iter_mut().map(|twin| twin.play(&entry, &message, &timeline.ahead));
            let role = roles.max().unwrap_or(Role::Ignored);
            let sender = if let Role::Own(index) = role { Some(index) } else { None };
            reached = sender.is_some()
                && settings.until.is_some_and(|it| it.fits(&entry.frame, &message));
            if let Some(recorder) = &mut recorder {
                let source = sender.map_or(Port::MASTER, Port::node);
                recorder.event(&Event {
                    time: entry.time,
                    source,
                    kind: EventKind::Frame(entry.frame),
                });
            }
            recent.push(entry, message, sender);
            recent.keep_contexts(&mut twins, &decoder);
            frames.extend(settings.keep.then_some((entry, role)));
            end = entry.time;
            if frames.len() > MOST_KEPT {
                let cause = format!(
                    "a scenario is written from {MOST_KEPT} frames at most; use --from and --to"
                );
                return Err(Error::Usage(cause));
            }
        }
        if let Some(until) = settings.until.filter(|_| !reached) {
            return Err(Error::Usage(format!("--until: none of the given nodes sends {until}")));
        }
        twins.iter_mut().for_each(|twin| twin.finish());
        recent.keep_contexts(&mut twins, &decoder);
        let remarks = std::mem::take(&mut timeline.remarks);
        let summary = timeline.finish();
        let mut cases = recent.cases(&mut twins, &summary, timing, &remarks);
        let failed = cases.iter().position(|case| case.verdict != Verdict::Passed);
        if let Some((recorder, case)) = recorder.zip(cases.get_mut(failed.unwrap_or(0))) {
            recorder.finish(end, case);
        }
        let played = Played {
            file: summary.file.clone(),
            network: network.clone(),
            timing,
            frames,
            until: settings.until,
            histories: twins.iter().map(|twin| twin.history()).collect(),
            decoder: first_decoder,
            agreed: failed.is_none(),
        };
        Ok(Outcome { cases, summary, played })
    }

    fn timing(&mut self, settings: &Settings) -> Result<Timing, Error> {
        let timed = self.timeline.settle_clock();
        let mut planned = settings.nodes.iter().flat_map(|node| &node.happenings);
        let later = |it: &ExternalAction| it.time > Instant::ZERO && it.time < Instant::NEVER;
        if !timed && (settings.from.is_some() || planned.any(later)) {
            return Err(Error::Usage(
                "--from and @TIME need times, and the capture has none".into(),
            ));
        }
        Ok(Timing::new(timed, settings.tolerance))
    }

    /// Passes what lies before the window, and gives the twins and the decoder as they stand there.
    fn twins(
        &mut self,
        network: &Network,
        settings: &Settings,
        timing: Timing,
    ) -> Result<(Vec<Box<dyn Twin>>, Decoder), Error> {
        let timeline = &mut self.timeline;
        let mut survey = canopen::Survey::new(network, timing);
        let from = Instant::ZERO + settings.from.unwrap_or_default();
        while timeline.ahead.front().is_some_and(|entry| entry.time < from) {
            timeline.next(SURVEYED)?.inspect(|early| survey.observe(early));
        }
        let mut decoder =
            survey.open_window(timeline.ahead.front().map_or(from, |entry| entry.time));
        timeline.ahead.iter().for_each(|entry| survey.observe(entry));
        let twins = network.members.iter().enumerate().map(|(index, member)| {
            match survey.evidence(index) {
                Some(evidence) => canopen::twin(member, index, evidence, settings, &timeline.ahead),
                None => devicenet::twin(member, index, (settings, timing), &timeline.ahead),
            }
        });
        let twins: Vec<_> = twins.collect::<Result<_, _>>()?;
        for (member, twin) in network.members.iter().zip(&twins) {
            twin.history().start.teach(&mut decoder, member);
        }
        Ok((twins, decoder))
    }
}
