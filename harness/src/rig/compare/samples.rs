//! A trace taken apart by identifier, with what is undefined or measured taken out of each frame.

use std::collections::BTreeMap;
use std::ops::RangeInclusive;

use canrig_reports::TraceLine;
use canrig_wire::canopen::sdo::{Initiate, Request, Response};
use canrig_wire::canopen::standard_names::STATUSWORD;
use canrig_wire::canopen::{Direction, DriveState, NmtState, NodeId, PdoSlot, Service};
use canrig_wire::od::Address;
use canrig_wire::{CanId, Duration, Frame, Instant};

use super::Allowances;
use crate::decode::{Decoder, Message, SdoPart, SdoStep};
use crate::network::Network;

/// The demand and actual values of CiA 402.
const MEASURED: [u16; 17] = [
    0x6043, 0x6044, 0x6053, 0x6054, 0x6062, 0x6063, 0x6064, 0x6069, 0x606B, 0x606C, 0x6074, 0x6077,
    0x6078, 0x6079, 0x60F4, 0x60FA, 0x60FC,
];
/// Requests that a device may have before it at once.
const MAX_PENDING: u8 = 4;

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

struct Reader<'a> {
    decoder: Decoder,
    allowances: &'a Allowances,
    /// For each stream of replies, the requests seen so far and those still open.
    requests: BTreeMap<CanId, (usize, u8)>,
    toggles: BTreeMap<CanId, bool>,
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
        allowances: &Allowances,
    ) -> Self {
        let mut side = Self { end, ..Self::default() };
        let mut reader = Reader {
            decoder: network.decoder(),
            allowances,
            requests: BTreeMap::new(),
            toggles: BTreeMap::new(),
        };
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
        allowances: &Allowances,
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

impl Reader<'_> {
    fn is_measured(&self, node: NodeId, address: Address) -> bool {
        let described = self.decoder.names(node).entry(address);
        MEASURED.contains(&address.index)
            || self.allowances.measured.contains_key(&(node.get(), address))
            || described.is_some_and(|entry| entry.unit.is_some() && !entry.access.writable())
    }

    fn interpret(&mut self, sample: &mut Sample, message: &Message, side: &Side) {
        let id = sample.frame.id();
        match message {
            Message::Sync { .. } => sample.keep_bytes(0),
            Message::BootUp { .. } => {
                sample.is_boot_up = true;
                self.toggles.remove(&id);
            }
            Message::Heartbeat { toggle, .. } | Message::GuardReply { toggle, .. } => {
                sample.clear_bits(NmtState::TOGGLE.into());
                sample.content.toggled =
                    self.toggles.insert(id, *toggle).unwrap_or(false) != *toggle;
                self.answer(sample, StreamId { id, remote: true, from_master: true }, side);
            }
            Message::Pdo { node, slot, .. }
                if slot.direction() == Direction::Transmit && !sample.own =>
            {
                self.pdo(sample, *node, *slot, side);
            }
            Message::Sdo { node, step } => self.sdo(sample, *node, step),
            Message::DeviceNet(telegram) if !sample.own => {
                let latitude =
                    super::devicenet::latitude(&sample.frame, telegram, &self.decoder.devicenet);
                sample.clear_bits(latitude.mask);
                sample.measured.extend(latitude.measured);
                sample.is_boot_up = latitude.is_boot_up;
                if let Some(id) = latitude.trigger {
                    self.answer(sample, StreamId { id, remote: false, from_master: true }, side);
                }
            }
            _ => {}
        }
    }

    fn pdo(&mut self, sample: &mut Sample, node: NodeId, slot: PdoSlot, side: &Side) {
        let Some(setup) = self.decoder.pdo(node, slot) else { return };
        let synchronous = setup.transmission.is_some_and(|kind| kind <= 240);
        let samples = synchronous || setup.inhibit_time.is_some_and(|time| time > 0);
        for signal in setup.signals(node, slot, sample.frame) {
            let Some(value) = signal.value().as_integer() else { continue };
            if self.is_measured(node, signal.address) {
                sample.clear_bits(u64::MAX >> (64 - signal.bits) << signal.offset);
                sample.measured.push(((node.get(), signal.address), value));
            }
            let state =
                DriveState::from_statusword(value as u16).filter(|_| signal.address == STATUSWORD);
            sample.is_halfway |= samples
                && matches!(state, Some(DriveState::ReadyToSwitchOn | DriveState::SwitchedOn));
        }
        if synchronous {
            self.answer(
                sample,
                StreamId { id: Service::SYNC_ID, remote: false, from_master: true },
                side,
            );
        }
    }

    fn answer(&mut self, sample: &mut Sample, trigger: StreamId, side: &Side) {
        let so_far = side.streams.get(&trigger).map_or(0, Vec::len);
        let (seen, open) = self.requests.entry(sample.frame.id()).or_default();
        *open = (usize::from(*open) + so_far - std::mem::replace(seen, so_far))
            .min(MAX_PENDING.into()) as u8;
        sample.content.asked = *open > 0;
        sample.trigger = sample.content.asked.then_some(trigger);
        *open = open.saturating_sub(1);
    }

    fn sdo(&self, sample: &mut Sample, node: NodeId, step: &SdoStep) {
        sample.is_sdo = true;
        let SdoPart::Response(response) = step.part else { return };
        if response != Response::Unknown {
            // Emitting leaves zero in all that is reserved or unused.
            sample.content.frame = Frame::from_word(
                sample.frame.id(),
                u64::from_le_bytes(response.emit()),
                sample.frame.dlc(),
            );
        }
        let Response::Upload {
            address,
            start: start @ (Initiate::Expedited(_) | Initiate::ExpeditedUnsized(_)),
        } = response
        else {
            return;
        };
        let names = self.decoder.names(node);
        if let (Initiate::ExpeditedUnsized(_), Some(size)) =
            (start, names.data_type(address).and_then(|it| it.size()))
        {
            sample.keep_bytes(4 + size);
        }
        let value =
            step.finished.as_ref().and_then(|transfer| names.value_of(transfer).as_integer());
        if let Some(value) = value.filter(|_| self.is_measured(node, address)) {
            sample.keep_bytes(4);
            sample.measured.push(((node.get(), address), value));
        }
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
