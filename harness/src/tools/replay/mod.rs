//! A capture played against models.
//!
//! Each modelled node has a [`NodeReplay`]. Its model receives every recorded frame but those of its
//! own device, at the recorded time. What the model sends is compared with what the device sent.

mod canopen;
mod devicenet;
mod emit;
mod findings;
#[cfg(test)]
mod follower_tests;
mod model_runner;
mod options;
mod report;
#[cfg(test)]
mod suite_tests;
mod timeline;
mod unpaired;

use std::collections::{BTreeMap, BTreeSet};

use canrig_reports::{Case, Verdict};
use canrig_wire::od::Address;
use canrig_wire::{Bitrate, Instant};

use crate::Error;
use crate::base::bus::{Event, EventKind, Port};
use crate::capture::Capture;
use crate::observe::decode::{Decoder, Message};
use crate::observe::network::Network;
use crate::observe::record::RecordOptions;
use crate::observe::trace::Live;
pub(crate) use emit::{ModelSource, emit};
use findings::{Divergence, Findings, ModelFrame};
use model_runner::ModelRunner;
pub(crate) use model_runner::{ExternalAction, ExternalChange};
use options::Timing;
pub(crate) use options::{Inference, NodeOptions, ReplayOptions, Until};
use report::Recent;
use timeline::{Ahead, LogEntry, Timeline};
use unpaired::Unpaired;

/// The state of the devices at the start is inferred from this many frames.
const SURVEYED: usize = 500_000;
const LOOKAHEAD: usize = 20_000;
/// The most frames from which a scenario is written.
const MOST_KEPT: usize = 2_000_000;

/// A model in the place of one recorded device. Each protocol has its own.
trait NodeReplay {
    /// Takes in the next recorded frame.
    fn play(&mut self, entry: &LogEntry, message: &Message, ahead: &Ahead) -> Role;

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

/// What an emitted scenario needs to know of one node's replay.
#[derive(Debug, Clone, Default)]
struct History {
    start: canopen::Start,
    external_actions: Vec<ExternalAction>,
    /// When the model sent the emergency that the capture has at each line.
    emergencies: BTreeMap<u64, Instant>,
    /// The objects whose values differed, and were not judged.
    unjudged_values: BTreeSet<Address>,
    /// Whether the device left out heartbeats.
    fell_silent: bool,
    /// For a DeviceNet slave, the steps that lead from online to where the capture starts.
    prelude: Vec<String>,
    /// The lines of its replies whose values differed, and were not judged.
    unjudged_replies: BTreeSet<u64>,
}

/// A capture whose first frames have been read.
pub(crate) struct Replay {
    timeline: Timeline,
}

/// The end of a replay.
pub(crate) struct ReplayResult {
    /// One for each node.
    pub(crate) cases: Vec<Case>,
    pub(crate) played: Played,
}

/// What a scenario can be written from.
pub(crate) struct Played {
    file: String,
    network: Network,
    timing: Timing,
    /// Empty unless [`ReplayOptions::keep`] is set.
    frames: Vec<(LogEntry, Role)>,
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
        timeline.bitrate = bitrate.or(timeline.capture.summary().bitrate);
        Ok(Self { timeline })
    }

    pub(crate) fn bitrate(&self) -> Bitrate {
        self.timeline.bitrate.unwrap_or(Bitrate::DEFAULT)
    }

    pub(crate) fn run(
        mut self,
        network: &Network,
        options: &ReplayOptions,
        record_options: &RecordOptions,
    ) -> Result<ReplayResult, Error> {
        let timing = self.timing(options)?;
        let (mut replays, first_decoder) = self.replays(network, options, timing)?;
        let mut timeline = self.timeline;
        let mut decoder = first_decoder.clone();
        let mut recent =
            Recent::new(network, timeline.capture.summary().file.clone(), timing.timed);
        let mut recorder = record_options.recorder(network);
        let file = &timeline.capture.summary().file;
        let mut live = record_options.live.then(|| Live::begin(file, network));
        let mut frames = Vec::new();
        let mut end = Instant::ZERO;
        let mut reached = false;
        while !reached && let Some(entry) = timeline.next(LOOKAHEAD)? {
            let message = decoder.read(&entry.frame);
            let roles =
                replays.iter_mut().map(|replay| replay.play(&entry, &message, &timeline.ahead));
            let role = roles.max().unwrap_or(Role::Ignored);
            let sender = if let Role::Own(index) = role { Some(index) } else { None };
            reached =
                sender.is_some() && options.until.is_some_and(|it| it.fits(&entry.frame, &message));
            let source = sender.map_or(Port::MASTER, Port::node);
            let event = Event { time: entry.time, source, kind: EventKind::Frame(entry.frame) };
            recorder.iter_mut().for_each(|recorder| recorder.event(&event));
            live.iter_mut().for_each(|live| live.event(&event));
            recent.push(entry, message, sender);
            recent.keep_contexts(&mut replays, &decoder);
            frames.extend(options.keep.then_some((entry, role)));
            end = entry.time;
            if frames.len() > MOST_KEPT {
                let cause = format!(
                    "a scenario is written from {MOST_KEPT} frames at most; use --from and --to"
                );
                return Err(Error::Usage(cause));
            }
        }
        if !reached && let Some(until) = options.until {
            return Err(Error::Usage(format!("--until: none of the given nodes sends {until}")));
        }
        replays.iter_mut().for_each(|replay| replay.finish());
        recent.keep_contexts(&mut replays, &decoder);
        let summary = timeline.capture.finish();
        let mut cases = recent.cases(&mut replays, &summary, timeline.clock_jump);
        let failed = cases.iter().position(|case| case.verdict != Verdict::Passed);
        if let Some((recorder, case)) = recorder.zip(cases.get_mut(failed.unwrap_or(0))) {
            recorder.finish(end, case);
        }
        let played = Played {
            file: summary.file.clone(),
            network: network.clone(),
            timing,
            frames,
            until: options.until,
            histories: replays.iter().map(|replay| replay.history()).collect(),
            decoder: first_decoder,
            agreed: failed.is_none(),
        };
        Ok(ReplayResult { cases, played })
    }

    fn timing(&mut self, options: &ReplayOptions) -> Result<Timing, Error> {
        let timed = self.timeline.settle_clock();
        let mut planned = options.nodes.iter().flat_map(|node| &node.external_actions);
        let later = |it: &ExternalAction| it.time > Instant::ZERO && it.time < Instant::NEVER;
        if !timed && (options.from.is_some() || planned.any(later)) {
            let cause = "--from and @TIME need times, and the capture has none";
            return Err(Error::Usage(cause.into()));
        }
        Ok(Timing::new(timed, options.tolerance))
    }

    /// Reads up to `--from`. Returns the nodes and the decoder in their state at that time.
    fn replays(
        &mut self,
        network: &Network,
        options: &ReplayOptions,
        timing: Timing,
    ) -> Result<(Vec<Box<dyn NodeReplay>>, Decoder), Error> {
        let timeline = &mut self.timeline;
        let mut survey = canopen::Survey::new(network, timing);
        let from = Instant::ZERO + options.from.unwrap_or_default();
        while timeline.ahead.front().is_some_and(|entry| entry.time < from) {
            timeline.next(SURVEYED)?.inspect(|early| survey.observe(early));
        }
        let mut decoder =
            survey.open_window(timeline.ahead.front().map_or(from, |entry| entry.time));
        timeline.ahead.iter().for_each(|entry| survey.observe(entry));
        let replays =
            network.members.iter().enumerate().map(|(index, member)| match &survey.nodes[index] {
                Some(evidence) => {
                    canopen::node_replay(member, index, evidence, options, &timeline.ahead)
                }
                None => devicenet::node_replay(member, index, timing, options, &timeline.ahead),
            });
        let replays: Vec<_> = replays.collect::<Result<_, _>>()?;
        for (member, replay) in network.members.iter().zip(&replays) {
            replay.history().start.prime_decoder(&mut decoder, member);
        }
        Ok((replays, decoder))
    }
}
