//! Turns decoded traffic into a [`Recording`].

use std::collections::BTreeMap;

use canrig_reports::csv::{TableWriter, Tables};
use canrig_reports::{Chart, Level, Mark, Recording, Row};
use canrig_wire::canopen::objects::{CONTROLWORD, STATUSWORD};
use canrig_wire::canopen::sdo::follower::TransferResult;
use canrig_wire::canopen::{NmtState, Statusword};
use canrig_wire::devicenet::{Response, Signal};
use canrig_wire::od::Value;
use canrig_wire::{Bitrate, Duration, Frame, Instant};

use super::RecordOptions;
use super::lane::LaneLog;
use super::load::Load;
use super::rows::Rows;
use crate::observe::decode::devicenet::{DeviceNetMessage, Meaning};
use crate::observe::decode::{Decoder, Message, Sample, ServiceKind, state_after};

/// Charts of nodes in one recording, and how many of them may show signals other than motion.
const MOST_CHARTS: usize = 32;
const MOST_OTHER_CHARTS: usize = 6;

/// Names a lane, and gives its place among the others.
pub(super) type LaneKey = usize;

/// How a recording counts time.
#[derive(Debug, Clone, Copy)]
pub(super) struct Clock {
    pub(super) start: Instant,
    /// Each line of the capture stands for a second.
    pub(super) untimed: bool,
    pub(super) bitrate: Option<Bitrate>,
    /// The time over which the load is averaged.
    pub(super) window: Duration,
}

/// A frame with its meaning.
pub(super) struct DecodedFrame<'a> {
    pub(super) time: Instant,
    pub(super) sender: LaneKey,
    pub(super) frame: &'a Frame,
    pub(super) message: &'a Message,
    pub(super) decoder: &'a Decoder,
    /// How much it matters, if the analysis has judged that already.
    pub(super) level: Option<Level>,
}

pub(super) struct Recorder {
    clock: Clock,
    plots: bool,
    lanes: BTreeMap<LaneKey, LaneLog>,
    /// The lane of each node id or MAC id.
    stations: BTreeMap<u8, LaneKey>,
    rows: Rows,
    load: Load,
    frames: Option<TableWriter>,
    signals: Option<TableWriter>,
}

impl Recorder {
    /// `rows` events are kept at each end.
    pub(super) fn new(options: &RecordOptions, clock: Clock, rows: usize) -> Self {
        Self {
            clock,
            plots: options.plots,
            lanes: BTreeMap::new(),
            stations: BTreeMap::new(),
            rows: Rows::new(rows),
            load: Load::new(clock),
            frames: options.frames.then(TableWriter::default),
            signals: options.signals.then(TableWriter::default),
        }
    }

    /// The lane with this key. If it is new, `title` gives its name and the line under that.
    pub(super) fn lane(
        &mut self,
        key: LaneKey,
        station: Option<u8>,
        title: impl FnOnce() -> (String, String),
    ) -> &mut LaneLog {
        self.lanes.entry(key).or_insert_with(|| {
            self.stations.extend(station.map(|station| (station, key)));
            let finest = Duration::from_micros(if self.clock.untimed { 1_000_000 } else { 10 });
            let (name, detail) = title();
            LaneLog::new(name, detail, self.clock.start, finest)
        })
    }

    fn station(&mut self, id: u8) -> Option<&mut LaneLog> {
        self.lanes.get_mut(self.stations.get(&id)?)
    }

    fn exported(&self, time: Instant) -> Option<Instant> {
        (!self.clock.untimed).then_some(time)
    }

    /// Takes a frame whose sender has a lane.
    pub(super) fn frame(&mut self, seen: &DecodedFrame<'_>) {
        let DecodedFrame { time, sender, frame, message, decoder, .. } = *seen;
        let mut changed = self.network_state(time, message);
        for sample in decoder.values(frame, message) {
            changed |= self.sample(time, &sample, decoder);
        }
        if let Message::DeviceNet(telegram) = message {
            self.assembly(time, telegram, frame);
        }
        let meaning = decoder.describe(frame, message);
        let service = message.kind().name();
        let exported = self.exported(time);
        let Some(lane) = self.lanes.get_mut(&sender) else { return };
        lane.alive = true;
        if let Some(table) = &mut self.frames {
            table.frame(exported, (&lane.name, message.station()), service, Some(frame), &meaning);
        }
        if !self.plots {
            return;
        }
        lane.activity.count(time);
        let own = level_of(message);
        let level = seen.level.unwrap_or(own).max(own.min(Level::Change));
        if level >= Level::Change {
            lane.marks.push(Mark { time, level, text: meaning.clone() });
        }
        let level = if changed { level.max(Level::Change) } else { level };
        self.load.count(time, frame);
        let frame = frame.to_string();
        self.rows.push(Row { number: 0, time, lane: sender, service, frame, meaning, level });
    }

    /// Takes something that happened on the bus other than a frame. If `marked`, the timeline
    /// shows it too.
    pub(super) fn event(&mut self, lane: LaneKey, service: &'static str, mark: Mark, marked: bool) {
        let time = self.exported(mark.time);
        if let Some((table, lane)) = self.frames.as_mut().zip(self.lanes.get(&lane)) {
            table.frame(time, (&lane.name, None), service, None, &mark.text);
        }
        self.show(lane, service, mark, marked);
    }

    /// Takes a conclusion, which is shown but not exported.
    pub(super) fn show(&mut self, lane: LaneKey, service: &'static str, mark: Mark, marked: bool) {
        if self.plots
            && let Some(log) = self.lanes.get_mut(&lane)
        {
            if marked {
                log.marks.push(mark.clone());
            }
            let Mark { time, level, text: meaning } = mark;
            let frame = String::new();
            self.rows.push(Row { number: 0, time, lane, service, frame, meaning, level });
        }
    }

    /// Says whether a node's state changed.
    fn network_state(&mut self, time: Instant, message: &Message) -> bool {
        let (node, state) = match *message {
            Message::Nmt(nmt) => {
                let obeys = |id: u8| nmt.node.is_none_or(|node| node.get() == id);
                for (_, key) in self.stations.iter().filter(|(id, _)| obeys(**id)) {
                    let lane = self.lanes.get_mut(key).filter(|lane| lane.alive);
                    lane.map(|lane| lane.network_state(time, Some(state_after(nmt.command))));
                }
                return true;
            }
            Message::BootUp { node } => {
                self.station(node.get()).into_iter().for_each(|lane| lane.forget_drive_state(time));
                (node, NmtState::PreOperational)
            }
            Message::Heartbeat { node, state, .. } | Message::GuardReply { node, state, .. } => {
                (node, state)
            }
            _ => return false,
        };
        self.station(node.get()).is_some_and(|lane| lane.network_state(time, Some(state)))
    }

    /// Says whether the drive's state changed.
    fn sample(&mut self, time: Instant, sample: &Sample, decoder: &Decoder) -> bool {
        let Sample { node, address, ref value, pdo } = *sample;
        let names = decoder.names(node);
        let exported = self.exported(time);
        let name = names.short(address);
        let unit = names.entry(address).and_then(|entry| entry.unit.as_deref()).unwrap_or("");
        if let Some(table) = &mut self.signals {
            let carrier = pdo.map_or_else(|| "SDO".into(), |slot| slot.to_string());
            table.signal(exported, (node.get(), Some(address)), (&name, unit), value, &carrier);
        }
        let number = match *value {
            Value::Integer(number) => number as f64,
            Value::Real(number) => number,
            Value::Bytes(_) => return false,
        };
        let Some(lane) = self.station(node.get()) else { return false };
        match address {
            STATUSWORD if !lane.reports_state => {
                Statusword(number as u16).state().is_some_and(|state| lane.drive_state(time, state))
            }
            STATUSWORD | CONTROLWORD => false,
            _ => {
                if lane.signals.vendor_charts.is_empty()
                    && let Some(model) = decoder.model(node)
                {
                    lane.signals.vendor_charts = model.charts().to_vec();
                }
                lane.signals.push((&name, unit), time, number, pdo.is_some());
                false
            }
        }
    }

    /// Takes the signals of a DeviceNet I/O frame.
    fn assembly(&mut self, time: Instant, telegram: &DeviceNetMessage, frame: &Frame) {
        let mac = telegram.mac.unwrap_or_default().get();
        let exported = self.exported(time);
        for (signal, number) in telegram.signals(frame) {
            let is_speed = matches!(signal, Signal::SPEED_REF | Signal::SPEED_ACTUAL);
            let named = (signal.name, if is_speed { "1 rpm" } else { "" });
            if let Some(table) = &mut self.signals {
                table.signal(exported, (mac, None), named, &Value::Integer(number.into()), "I/O");
            }
            if is_speed && let Some(lane) = self.station(mac) {
                lane.signals.push(named, time, number as f64, true);
            }
        }
    }

    pub(super) fn finish(mut self, end: Instant) -> Recording {
        let mut charts: Vec<Chart> = self.lanes.values().flat_map(LaneLog::charts).collect();
        let room = MOST_CHARTS.min(charts.len() + MOST_OTHER_CHARTS);
        charts.extend(self.lanes.values().flat_map(|lane| lane.signals.others(&lane.name)));
        let left_out = charts.drain(room.min(charts.len())..).count();
        charts.extend(self.load.chart(end));
        let mut thinned = Vec::new();
        if self.load.curve.thinned || self.lanes.values().any(LaneLog::curves_thinned) {
            let how =
                "Curves and states keep the lowest, highest and last value of each few pixels.";
            thinned.push(how.into());
        }
        if self.lanes.values().any(LaneLog::marks_thinned) {
            thinned.push("Where events crowd, the timeline keeps the gravest.".into());
        }
        if left_out > 0 {
            thinned.push(format!("Charts left out: {left_out}; --signals exports every value."));
        }
        let keys: Vec<LaneKey> = self.lanes.keys().copied().collect();
        let events = self.rows.count;
        let mut rows = self.rows.finish();
        rows.iter_mut().for_each(|row| row.lane = keys.partition_point(|key| *key < row.lane));
        let frames = self.frames.map(TableWriter::finish);
        let signals = self.signals.map(TableWriter::finish);
        Recording {
            span: self.clock.start..end.max(self.clock.start),
            untimed: self.clock.untimed,
            lanes: self.lanes.into_values().map(|lane| lane.finish(end)).collect(),
            charts,
            rows,
            events,
            thinned,
            tables: Tables { frames, signals },
        }
    }
}

/// How much a frame matters by itself.
fn level_of(message: &Message) -> Level {
    match message {
        Message::Emergency { emergency, .. } if emergency.code != 0 => Level::Error,
        Message::Nmt(_) | Message::BootUp { .. } | Message::Emergency { .. } => Level::Change,
        Message::Sdo { step, .. } => {
            let aborted =
                step.finished.as_ref().is_some_and(|it| it.outcome != TransferResult::Done);
            if aborted || step.violation.is_some() { Level::Warning } else { Level::Transfer }
        }
        Message::Malformed(_) => Level::Warning,
        Message::DeviceNet(telegram) => match telegram.meaning {
            Meaning::Check(_) | Meaning::Shutdown(_) => Level::Change,
            Meaning::Reply(_, Response::Error(_)) | Meaning::Malformed(_) => Level::Warning,
            Meaning::Request(_) | Meaning::Reply(..) => Level::Transfer,
            _ => Level::Routine,
        },
        _ if message.kind() == ServiceKind::Lss => Level::Transfer,
        _ => Level::Routine,
    }
}
