//! The recording of one channel of a capture. A capture names no senders, so they are told from the
//! identifiers.

use canrig_reports::{Level, Mark, Recording};
use canrig_wire::canopen::NodeId;
use canrig_wire::{Bitrate, Duration, ErrorFrame, FdFrame, Frame, Instant};

use super::RecordOptions;
use super::recorder::{Clock, DecodedFrame, LaneKey, Recorder};
use crate::observe::decode::analysis::{Line, Moment, Severity};
use crate::observe::decode::{Decoder, Message, ServiceKind};

const ROWS_AT_EACH_END: usize = 10_000;
const LOAD_WINDOW: Duration = Duration::from_millis(100);
const MASTER: LaneKey = 0;
/// The lanes of nodes lie between.
const OTHER: LaneKey = 300;
const LOGGER: LaneKey = 301;

pub(crate) struct CaptureRecorder(Recorder);

/// Where a place in a capture lies on its recording's time axis.
pub(crate) fn position(at: Moment) -> Instant {
    at.time.unwrap_or(Instant::ZERO + Duration::from_secs(at.line))
}

impl From<Severity> for Level {
    fn from(severity: Severity) -> Self {
        match severity {
            Severity::Note => Self::Change,
            Severity::Warning => Self::Warning,
            Severity::Error => Self::Error,
        }
    }
}

impl CaptureRecorder {
    pub(crate) fn new(options: &RecordOptions, start: Moment, bitrate: Option<Bitrate>) -> Self {
        let untimed = start.time.is_none();
        let clock = Clock { start: position(start), untimed, bitrate, window: LOAD_WINDOW };
        Self(Recorder::new(options, clock, ROWS_AT_EACH_END))
    }

    fn node_lane(&mut self, id: u8, decoder: &Decoder) -> LaneKey {
        let key = 1 + usize::from(id);
        self.0.lane(key, Some(id), || {
            let model = NodeId::new(id).and_then(|node| decoder.model(node));
            (format!("node {id}"), model.map(|model| model.name().to_owned()).unwrap_or_default())
        });
        key
    }

    fn fixed_lane(&mut self, key: LaneKey) -> &mut super::lane::LaneLog {
        let (name, detail) = match key {
            MASTER => ("master", "whoever commands"),
            LOGGER => ("logger", "its CAN controller"),
            _ => ("other", "unknown senders"),
        };
        self.0.lane(key, None, || (name.into(), detail.into()))
    }

    /// `severity` is that of the worst finding about the frame.
    pub(crate) fn frame(
        &mut self,
        at: Moment,
        (frame, message): (&Frame, &Message),
        decoder: &Decoder,
        severity: Option<Severity>,
    ) {
        let unknown =
            matches!(message, Message::Unknown | Message::Malformed(_) | Message::Lss { .. });
        let sender = match message.station() {
            Some(id) if message.sent_by_node() => self.node_lane(id, decoder),
            station => {
                // A node that gets PDOs has a lane. One that is only asked, as in a scan, has none.
                if let Some(id) = station
                    && message.kind() == ServiceKind::Pdo
                {
                    self.node_lane(id, decoder);
                }
                let key = if unknown { OTHER } else { MASTER };
                self.fixed_lane(key);
                key
            }
        };
        let usual =
            if message.kind() == ServiceKind::Sdo { Level::Transfer } else { Level::Routine };
        let level = Some(severity.map_or(usual, Level::from));
        self.0.frame(&DecodedFrame { time: position(at), sender, frame, message, decoder, level });
    }

    pub(crate) fn error(&mut self, at: Moment, error: &ErrorFrame, severity: Option<Severity>) {
        let time = position(at);
        let lane = self.fixed_lane(LOGGER);
        error.state().into_iter().for_each(|state| lane.controller_state(time, state));
        if let Some((transmit, receive)) = error.counters() {
            lane.error_counters(time, transmit.into(), receive.into());
        }
        let level = severity.map_or(Level::Change, Level::from);
        let mark = Mark { time, level, text: error.to_string() };
        self.0.event(LOGGER, ServiceKind::Error.name(), mark, true);
    }

    pub(crate) fn fd_frame(&mut self, at: Moment, frame: &FdFrame) {
        let time = position(at);
        self.fixed_lane(OTHER).activity.count(time);
        let text = format!("CAN FD frame on {}, {} bytes", frame.id, frame.data.len());
        self.0.event(
            OTHER,
            ServiceKind::Other.name(),
            Mark { time, level: Level::Routine, text },
            false,
        );
    }

    /// Takes a finding of the analysis that belongs to no single frame.
    pub(crate) fn finding(&mut self, line: &Line, decoder: &Decoder) {
        let Some(severity) = line.severity else { return };
        let lane = line.node.map_or(MASTER, |id| self.node_lane(id, decoder));
        if lane == MASTER {
            self.fixed_lane(MASTER);
        }
        let mark =
            Mark { time: position(line.at), level: severity.into(), text: line.text.clone() };
        self.0.show(lane, line.service.name(), mark, true);
    }

    pub(crate) fn finish(self, end: Moment) -> Recording {
        self.0.finish(position(end))
    }
}
