//! A trace taken apart by identifier, with what is undefined or measured taken out of each frame.

mod reader;

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use canrig_reports::TraceLine;
use canrig_wire::canopen::NodeId;
use canrig_wire::canopen::sdo::{Initiate, Request, Response};
use canrig_wire::od::Address;
use canrig_wire::{CanId, Duration, Frame, Instant};

use self::reader::Reader;
use super::Tolerances;
use crate::observe::decode::{Message, SdoPart};
use crate::observe::network::Network;

/// A node id and one of its entries.
pub(super) type Entry = (u8, Address);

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
    /// Its place in [`Side::lines`].
    pub(super) line: usize,
    pub(super) time: Instant,
    pub(super) frame: Frame,
    pub(super) content: Content,
    pub(super) measured: Vec<(Entry, i128)>,
    /// Whether canrig sends it, so that its time says nothing about a device.
    pub(super) own: bool,
    pub(super) is_sdo: bool,
    pub(super) is_boot_up: bool,
    /// Whether it is a PDO that samples, and has caught a state on the way to Operation enabled.
    pub(super) is_halfway: bool,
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

/// An SDO request, and the frames from the server before the next.
#[derive(Debug)]
pub(super) struct Exchange {
    pub(super) request: Option<Sample>,
    pub(super) replies: Vec<Sample>,
}

#[derive(Default)]
pub(super) struct Side {
    pub(super) lines: Vec<TraceLine>,
    pub(super) end: Instant,
    pub(super) streams: BTreeMap<StreamId, Vec<Sample>>,
    pub(super) channels: BTreeMap<NodeId, Vec<Exchange>>,
    /// The lines that tell of faults and inputs.
    pub(super) deeds: Vec<usize>,
    pub(super) ignored: usize,
    pub(super) inner_events: usize,
    /// The course of each measured entry, and its largest magnitude.
    values: BTreeMap<Entry, (Vec<(Instant, i128)>, u128)>,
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

impl Side {
    pub(super) fn read(
        mut lines: Vec<TraceLine>,
        end: Instant,
        network: &Network,
        allowances: &Tolerances,
    ) -> Self {
        let mut side = Self { end, ..Self::default() };
        let mut reader = Reader::new(network, allowances);
        for (place, line) in lines.iter_mut().enumerate() {
            let from_master = line.sender.eq_ignore_ascii_case(Network::MASTER);
            let frame: Frame = match (line.event.parse(), line.event.split(' ').next()) {
                (Ok(frame), _) => frame,
                (_, Some("inject" | "clear" | "set")) => {
                    side.deeds.push(place);
                    continue;
                }
                _ => {
                    side.inner_events += 1;
                    continue;
                }
            };
            let message = reader.decoder.read(&frame);
            line.meaning = reader.decoder.describe(&frame, &message);
            if !from_master && allowances.ignores(&frame) {
                side.ignored += 1;
                continue;
            }
            let (own, time) =
                (from_master || line.sender == Network::OTHER, Instant::from_nanos(line.time_ns));
            let content = Content { frame, toggled: false, asked: false };
            let mut sample = Sample {
                line: place,
                time,
                frame,
                content,
                measured: Vec::new(),
                own,
                is_sdo: false,
                is_boot_up: false,
                is_halfway: false,
                trigger: None,
            };
            reader.interpret(&mut sample, &message, &side);
            side.file(sample, &message, from_master);
        }
        Self { lines, ..side }
    }

    fn file(&mut self, sample: Sample, message: &Message, from_master: bool) {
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
        match (step.from_server(), channel.last_mut()) {
            (false, _) => channel.push(Exchange { request: Some(sample), replies: Vec::new() }),
            (true, None) => channel.push(Exchange { request: None, replies: vec![sample] }),
            (true, Some(exchange)) => {
                if let SdoPart::Response(Response::BlockUploadEnd(end)) = step.part {
                    exchange.replies.push(sample);
                    let last_segment =
                        channel.iter_mut().rev().nth(1).and_then(|it| it.replies.last_mut());
                    return last_segment
                        .into_iter()
                        .for_each(|it| it.keep_bytes(8 - usize::from(end.unused)));
                }
                exchange.replies.push(sample);
            }
        }
    }

    /// How far a value goes in `time` if the trace ends in the middle of its steady ramp.
    fn onward(&self, course: &[(Instant, i128)], time: Duration) -> i128 {
        let [.., (first, a), (second, b), (third, c)] = *course else { return 0 };
        let [before, gap, time] =
            [second - first, third - second, time].map(|it| i128::from(it.as_micros().max(1)));
        let (earlier, later) = ((b - a) * time / before, (c - b) * time / gap);
        let goes_on =
            self.end - third <= third - second && (earlier - later).abs() <= later.abs() / 2;
        if goes_on { later } else { 0 }
    }

    /// What a measured entry may be at a time of this trace: what it is around then, and a margin.
    pub(super) fn range(
        &self,
        entry: Entry,
        at: Instant,
        allowances: &Tolerances,
    ) -> RangeInclusive<i128> {
        let Some((course, largest)) = self.values.get(&entry) else { return 0..=0 };
        let (from, to) = (at - allowances.tolerance.time, at + allowances.tolerance.time);
        let place = |time| course.partition_point(|(own, _)| *own <= time);
        let value_at = |time: Instant| match (course[..place(time)].last(), course.get(place(time)))
        {
            (Some(&(then, old)), Some(&(next, new))) => {
                old + (new - old) * i128::from((time - then).as_micros())
                    / i128::from((next - then).as_micros().max(1))
            }
            (Some(&(then, old)), None) => old + self.onward(course, time - then),
            (before, after) => before.or(after).map_or(0, |(_, value)| *value),
        };
        let near = || {
            course[place(from)..place(to)]
                .iter()
                .map(|(_, value)| *value)
                .chain([from, to].map(value_at))
        };
        let share = allowances.tolerance.measured.of(*largest as u64);
        let margin = i128::from(allowances.measured.get(&entry).copied().unwrap_or(share));
        near().min().unwrap_or(0) - margin..=near().max().unwrap_or(0) + margin
    }
}

impl Sample {
    fn clear_bits(&mut self, mask: u64) {
        let frame = &mut self.content.frame;
        *frame = Frame::from_word(frame.id(), frame.word() & !mask, frame.dlc());
    }

    fn keep_bytes(&mut self, count: usize) {
        self.clear_bits(u64::MAX.checked_shl(8 * count as u32).unwrap_or(0));
    }
}

impl Exchange {
    pub(super) fn asks(&self) -> Option<Frame> {
        self.request.as_ref().map(|request| request.frame)
    }

    /// The request and its one reply, if this is a plain read that could be part of a poll.
    pub(super) fn as_read(&self) -> Option<(&Sample, &Sample)> {
        let (Some(request), [reply]) = (&self.request, &self.replies[..]) else { return None };
        let bytes = |sample: &Sample| sample.frame.word().to_le_bytes();
        let is_short = !matches!(
            Response::parse(&bytes(reply)),
            Response::Upload { start: Initiate::Segmented(_), .. }
        );
        (is_short && matches!(Request::parse(&bytes(request)), Request::Upload { .. }))
            .then_some((request, reply))
    }
}
