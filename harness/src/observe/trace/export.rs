//! `--trace FILE`: a run as a trace, or as the capture that a logger on the bus would make.

use std::path::{Path, PathBuf};

use canrig_input::AtomicFile;
use canrig_wire::Instant;

use super::TraceWriter;
use crate::Error;
use crate::base::bus::{Event, EventKind};
use crate::capture::write::{Format, Writer};
use crate::capture::{Channels, Content, ErrorFrame, Record};
use crate::observe::network::Network;

pub(crate) enum Export {
    Trace(TraceWriter),
    Capture { path: PathBuf, writer: Writer<AtomicFile>, channels: Channels },
}

impl Export {
    /// The file's extension may ask for a capture.
    pub(crate) fn create(path: &Path) -> Result<Self, Error> {
        let Some(format) = Format::of(path) else {
            return TraceWriter::create(path).map(Self::Trace);
        };
        let writer = AtomicFile::create(path).and_then(|file| Writer::new(file, format));
        let writer = writer.map_err(Error::writing(path))?;
        Ok(Self::Capture { path: path.to_owned(), writer, channels: Channels::default() })
    }

    pub(crate) fn begin(&mut self, case: Option<&str>, network: &Network) -> Result<(), Error> {
        match self {
            Self::Trace(writer) => writer.begin(case, network),
            Self::Capture { .. } => Ok(()),
        }
    }

    pub(crate) fn event(&mut self, event: &Event, network: &Network) -> Result<(), Error> {
        match self {
            Self::Trace(writer) => writer.event(event, network),
            Self::Capture { path, writer, channels } => {
                let Some(content) = as_logged(&event.kind) else { return Ok(()) };
                let record = Record::new(Some(event.time), content);
                writer.write(&record, channels).map_err(Error::writing(path))
            }
        }
    }

    pub(crate) fn end(&mut self, time: Instant) -> Result<(), Error> {
        match self {
            Self::Trace(writer) => writer.end(time),
            Self::Capture { .. } => Ok(()),
        }
    }

    pub(crate) fn commit(self) -> Result<(), Error> {
        match self {
            Self::Trace(writer) => writer.commit(),
            Self::Capture { path, writer, .. } => {
                writer.into_target().and_then(AtomicFile::commit).map_err(Error::writing(&path))
            }
        }
    }
}

/// What a logger would note of an event: frames, error frames and error states.
pub(crate) fn as_logged(kind: &EventKind) -> Option<Content> {
    let capped = |count: u16| count.min(255) as u8;
    Some(match kind {
        EventKind::Frame(frame) => Content::Frame(*frame),
        EventKind::Error { cause, counters, .. } => {
            let error = ErrorFrame::from(*cause);
            Content::Error(error.with_counters(capped(counters.transmit), capped(counters.receive)))
        }
        EventKind::State(state) => Content::Error(ErrorFrame::entering(*state, None)),
        _ => return None,
    })
}
