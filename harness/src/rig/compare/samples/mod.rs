//! A trace taken apart by identifier, with what is undefined or measured taken out of each frame.

mod reader;

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use canrig_reports::TraceLine;
use canrig_wire::canopen::sdo::follower::{Pairing, SdoPart};
use canrig_wire::canopen::sdo::{Initiate, Request, Response};
use canrig_wire::canopen::{NodeId, canonical};
use canrig_wire::od::Address;
use canrig_wire::{CanId, Duration, Frame, Instant};

use self::reader::Reader;
use super::Tolerances;
use crate::observe::decode::Message;
use crate::observe::network::Network;

/// A node id and one of its entries.
pub(super) type NodeEntry = (u8, Address);

/// What two frames must share to count as the same.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Content {
    /// Zero where bytes are undefined, measured or counting.
    frame: Frame,
    /// Whether the guarding toggle has changed since the frame before.
    toggled: bool,
    /// Whether a request for it came first.
    asked: bool,
}

#[derive(Debug)]
pub(super) struct Sample {
    /// Its place in [`Trace::lines`].
    pub(super) line: usize,
    pub(super) time: Instant,
    pub(super) frame: Frame,
    pub(super) content: Content,
    pub(super) measured: Vec<(NodeEntry, i128)>,
    /// Whether canrig sends it, so that its time says nothing about a device.
    pub(super) own: bool,
    /// The relaxation that is reported if only bytes outside `content` differ.
    pub(super) relaxation: Option<&'static str>,
    pub(super) is_boot_up: bool,
    /// Whether it shows a state on the way to Operation enabled, in a PDO that can miss states
    /// because it is synchronous or has an inhibit time.
    pub(super) is_intermediate: bool,
    /// The stream whose frames ask for it.
    pub(super) trigger: Option<StreamId>,
}

/// Frames of one identifier and kind, from the master or from the rest.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct StreamId {
    id: CanId,
    remote: bool,
    from_master: bool,
}

/// A frame of an SDO client, and the frames of the server that belong to it.
#[derive(Debug)]
pub(super) struct SdoExchange {
    pub(super) request: Option<Sample>,
    pub(super) replies: Vec<Sample>,
}

#[derive(Default)]
pub(super) struct Trace {
    pub(super) lines: Vec<TraceLine>,
    pub(super) end: Instant,
    pub(super) streams: BTreeMap<StreamId, Vec<Sample>>,
    pub(super) channels: BTreeMap<NodeId, Vec<SdoExchange>>,
    /// The faults and inputs, each with its words.
    pub(super) stimuli: Vec<(Instant, String)>,
    pub(super) ignored: usize,
    pub(super) inner_events: usize,
    /// The course of each measured entry, and its largest magnitude.
    values: BTreeMap<NodeEntry, (Vec<(Instant, i128)>, u128)>,
}

impl Content {
    pub(super) fn difference(&self, found: &Self) -> &'static str {
        match () {
            _ if self.frame != found.frame => "other bytes",
            _ if self.asked && !found.asked => "no request came before it",
            _ if self.toggled != found.toggled => "the toggle bit is wrong",
            _ => "it follows a request",
        }
    }
}

impl Trace {
    pub(super) fn read(
        mut lines: Vec<TraceLine>,
        end: Instant,
        network: &Network,
        tolerances: &Tolerances,
    ) -> Self {
        let mut trace = Self { end, ..Self::default() };
        let mut reader = Reader::new(network, tolerances);
        for (place, line) in lines.iter_mut().enumerate() {
            let time = Instant::from_nanos(line.time_ns);
            let from_master = line.sender.eq_ignore_ascii_case(Network::MASTER);
            let frame: Frame = match (line.event.parse(), line.event.split(' ').next()) {
                (Ok(frame), _) => frame,
                (_, Some("inject" | "clear" | "set")) => {
                    trace.stimuli.push((time, line.event.clone()));
                    continue;
                }
                _ => {
                    trace.inner_events += 1;
                    continue;
                }
            };
            reader.decoder.now.line = place as u64;
            let message = reader.decoder.read(&frame);
            line.meaning = reader.decoder.describe(&frame, &message);
            if !from_master && tolerances.ignores(&frame) {
                trace.ignored += 1;
                continue;
            }
            let mut sample = Sample {
                line: place,
                time,
                frame,
                content: Content { frame, toggled: false, asked: false },
                measured: Vec::new(),
                own: from_master || line.sender == Network::OTHER,
                relaxation: None,
                is_boot_up: false,
                is_intermediate: false,
                trigger: None,
            };
            reader.interpret(&mut sample, &message, &trace);
            trace.insert(sample, &message, from_master);
        }
        Self { lines, ..trace }
    }

    fn insert(&mut self, sample: Sample, message: &Message, from_master: bool) {
        for (entry, value) in &sample.measured {
            let (course, largest) = self.values.entry(*entry).or_default();
            course.push((sample.time, *value));
            *largest = value.unsigned_abs().max(*largest);
        }
        let Message::Sdo { node, step } = message else {
            let stream =
                StreamId { id: sample.frame.id(), remote: sample.frame.is_remote(), from_master };
            return self.streams.entry(stream).or_default().push(sample);
        };
        let channel = self.channels.entry(*node).or_default();
        if !step.from_server() {
            return channel.push(SdoExchange { request: Some(sample), replies: Vec::new() });
        }
        // Only the end of a block upload says which bytes of its last segment are undefined.
        if let SdoPart::Response(Response::BlockUploadEnd(end)) = step.part
            && let Some(last) = channel.iter_mut().rev().nth(1).and_then(|it| it.replies.last_mut())
        {
            last.content.frame = canonical::last_block_segment(&last.content.frame, end);
        }
        // Only an answer can belong to an earlier frame of the client. The answers to a request and
        // its repetition cannot be told apart, so they stay together, and in their order.
        let asked = match step.pairing {
            Pairing::Answered(pending) if !pending.superseded => Some(pending.at.line as usize),
            _ => None,
        };
        let asks = |it: &&mut SdoExchange| {
            asked.is_none() || it.request.as_ref().map(|it| it.line) == asked
        };
        match channel.iter_mut().rfind(asks) {
            Some(exchange) => exchange.replies.push(sample),
            None => channel.push(SdoExchange { request: None, replies: vec![sample] }),
        }
    }

    /// How far a value goes in `time` if the trace ends in the middle of its steady ramp.
    fn extrapolate(&self, course: &[(Instant, i128)], time: Duration) -> i128 {
        let [.., (first, a), (second, b), (third, c)] = *course else { return 0 };
        let [before, gap, time] =
            [second - first, third - second, time].map(|it| i128::from(it.as_micros().max(1)));
        let earlier = (b - a) * time / before;
        let later = (c - b) * time / gap;
        let goes_on =
            self.end - third <= third - second && (earlier - later).abs() <= later.abs() / 2;
        if goes_on { later } else { 0 }
    }

    /// The range of a measured entry at a time of this trace. The run may be early or late, so it
    /// takes in all values within the time tolerance, and then adds the margin.
    pub(super) fn range(
        &self,
        entry: NodeEntry,
        at: Instant,
        tolerances: &Tolerances,
    ) -> RangeInclusive<i128> {
        let Some((course, largest)) = self.values.get(&entry) else { return 0..=0 };
        let from = at - tolerances.tolerance.time;
        let to = at + tolerances.tolerance.time;
        let place = |time| course.partition_point(|(own, _)| *own <= time);
        let value_at = |time: Instant| match (course[..place(time)].last(), course.get(place(time)))
        {
            (Some(&(then, old)), Some(&(next, new))) => {
                old + (new - old) * i128::from((time - then).as_micros())
                    / i128::from((next - then).as_micros().max(1))
            }
            (Some(&(then, old)), None) => old + self.extrapolate(course, time - then),
            (before, after) => before.or(after).map_or(0, |(_, value)| *value),
        };
        let within = course[place(from)..place(to)].iter().map(|(_, value)| *value);
        let near = within.chain([from, to].map(value_at));
        let share = tolerances.tolerance.measured.of(*largest as u64);
        let margin = i128::from(tolerances.measured.get(&entry).copied().unwrap_or(share));
        near.clone().min().unwrap_or(0) - margin..=near.max().unwrap_or(0) + margin
    }
}

impl Sample {
    fn clear_bits(&mut self, mask: u64) {
        let frame = &mut self.content.frame;
        *frame = Frame::from_word(frame.id(), frame.word() & !mask, frame.dlc());
    }

    fn keep_bytes(&mut self, count: usize) {
        self.content.frame = canonical::first_bytes(&self.content.frame, count);
    }
}

impl SdoExchange {
    pub(super) fn asks(&self) -> Option<Frame> {
        self.request.as_ref().map(|request| request.frame)
    }

    /// The request and its one reply, if this is a plain read that could be part of a poll.
    pub(super) fn as_read(&self) -> Option<(&Sample, &Sample)> {
        let request = self.request.as_ref()?;
        let [reply] = &self.replies[..] else { return None };
        let bytes = |sample: &Sample| sample.frame.word().to_le_bytes();
        let is_short = !matches!(
            Response::parse(&bytes(reply)),
            Response::Upload { start: Initiate::Segmented(_), .. }
        );
        let is_read = matches!(Request::parse(&bytes(request)), Request::Upload { .. });
        (is_read && is_short && reply.content.asked).then_some((request, reply))
    }
}
