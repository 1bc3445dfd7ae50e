//! What reports show beyond verdicts: timelines, charts, tables of frames and coverage. Nothing is
//! recorded unless a report asks for it, and what is recorded stays within a fixed size.

mod capture;
mod coverage;
mod lane;
mod load;
mod recorder;
mod rows;
mod run;
mod signals;
mod thin;

pub(crate) use capture::{CaptureRecorder, position};
pub(crate) use coverage::Coverage;
pub(crate) use run::RunRecorder;

/// What the reports need.
#[derive(Debug, Clone, Default)]
pub(crate) struct RecordOptions {
    /// The timeline, the charts and the table of frames.
    pub(crate) plots: bool,
    pub(crate) frames: bool,
    pub(crate) signals: bool,
    /// Whether each event is printed as it happens.
    pub(crate) live: bool,
    /// Where runs add what they reached.
    pub(crate) coverage: Option<Coverage>,
}

impl RecordOptions {
    /// Whether traffic has to be recorded.
    pub(crate) fn any(&self) -> bool {
        self.plots || self.frames || self.signals
    }
}
