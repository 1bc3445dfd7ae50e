//! What reports show beyond verdicts: timelines, charts, tables of frames and coverage. Nothing is
//! recorded unless a report asks for it, and what is recorded stays within a fixed size.

mod capture;
mod lane;
mod recorder;
mod rows;
mod signals;
mod thin;

pub(crate) use capture::{CaptureRecorder, position};

/// What the reports need.
#[derive(Debug, Clone, Default)]
pub(crate) struct Wishes {
    /// The timeline, the charts and the table of frames.
    pub(crate) pictures: bool,
    pub(crate) frames: bool,
    pub(crate) signals: bool,
}

impl Wishes {
    pub(crate) fn any(&self) -> bool {
        self.pictures || self.frames || self.signals
    }
}
