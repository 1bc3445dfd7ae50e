//! The recording of one channel of a capture. A capture names no senders, so they are told from the
//! identifiers.

use canrig_reports::{Level, Mark, Recording};
use canrig_wire::canopen::NodeId;
use canrig_wire::{Bitrate, Duration, Frame, Instant};

use super::RecordOptions;
use super::recorder::{Clock, LaneKey, Recorder, Seen};
use crate::capture::{ErrorFrame, FdFrame};
use crate::observe::decode::analysis::{Line, Moment, Severity};
use crate::observe::decode::{Decoder, Kind, Message};

const ROWS_AT_EACH_END: usize = 10_000;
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
    pub(crate) fn new(
        record_options: &RecordOptions,
        start: Moment,
        bitrate: Option<Bitrate>,
    ) -> Self {
        let (untimed, window) = (start.time.is_none(), Duration::from_millis(100));
        let clock = Clock { start: position(start), untimed, bitrate, window };
        Self(Recorder::new(record_options, clock, ROWS_AT_EACH_END))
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

    /// `trouble` is the worst finding that the frame gave rise to.
    pub(crate) fn frame(
        &mut self,
        at: Moment,
        (frame, message): (&Frame, &Message),
        decoder: &Decoder,
        trouble: Option<Severity>,
    ) {
        // A node that is only asked, as in a scan, gets no lane.
        let concerned =
            message.station().filter(|_| message.sent_by_node() || message.kind() == Kind::Pdo);
        let node = concerned.map(|id| self.node_lane(id, decoder));
        let sender = node.filter(|_| message.sent_by_node()).unwrap_or_else(|| {
            let unknown =
                matches!(message, Message::Unknown | Message::Malformed(_) | Message::Lss { .. });
            let key = if unknown { OTHER } else { MASTER };
            self.fixed_lane(key);
            key
        });
        let calm = if message.kind() == Kind::Sdo { Level::Dialogue } else { Level::Routine };
        let level = Some(trouble.map_or(calm, Level::from));
        self.0.frame(&Seen { time: position(at), sender, frame, message, decoder, level });
    }

    pub(crate) fn error(&mut self, at: Moment, error: &ErrorFrame, trouble: Option<Severity>) {
        let (time, lane) = (position(at), self.fixed_lane(LOGGER));
        error.state().into_iter().for_each(|state| lane.controller_state(time, state));
        if let Some((transmit, receive)) = error.counters() {
            lane.error_counters(time, transmit.into(), receive.into());
        }
        let level = trouble.map_or(Level::Change, Level::from);
        self.0.event(
            LOGGER,
            Kind::Error.name(),
            Mark { time, level, text: error.to_string() },
            true,
        );
    }

    pub(crate) fn fd_frame(&mut self, at: Moment, frame: &FdFrame) {
        let time = position(at);
        self.fixed_lane(OTHER).activity.count(time);
        let text = format!("CAN FD frame on {}, {} bytes", frame.id, frame.data.len());
        self.0.event(OTHER, Kind::Other.name(), Mark { time, level: Level::Routine, text }, false);
    }

    /// Takes a line of the story that no frame spells out.
    pub(crate) fn conclusion(&mut self, line: &Line, decoder: &Decoder) {
        let Some(severity) = line.severity else { return };
        let lane = line.node.map_or(MASTER, |id| self.node_lane(id, decoder));
        if lane == MASTER {
            self.fixed_lane(MASTER);
        }
        let mark =
            Mark { time: position(line.at), level: severity.into(), text: line.text.clone() };
        self.0.remark(lane, line.service.name(), mark, true);
    }

    pub(crate) fn finish(self, end: Moment) -> Recording {
        self.0.finish(position(end))
    }
}
