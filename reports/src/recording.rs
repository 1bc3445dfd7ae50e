//! What happened on a bus, cut down to what a page can show.

use std::ops::Range;

use canrig_wire::Instant;

use crate::csv::Tables;

/// One run or one channel of a capture.
#[derive(Debug, Default)]
pub struct Recording {
    /// The time that it covers.
    pub span: Range<Instant>,
    /// The capture has no times, and each of its lines stands for a second.
    pub untimed: bool,
    /// One for each node.
    pub lanes: Vec<Lane>,
    /// In the order in which they are shown.
    pub charts: Vec<Chart>,
    /// The events that were kept.
    pub rows: Vec<Row>,
    /// How many events there were.
    pub events: u64,
    /// What else was left out, in sentences.
    pub thinned: Vec<String>,
    /// Every frame and signal, if they are to be exported.
    pub tables: Tables,
}

/// How much an event matters.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Default)]
pub enum Level {
    /// Periodic traffic.
    #[default]
    Routine,
    /// A request or its answer.
    Transfer,
    /// A command or a change of state.
    Change,
    /// Worth a look.
    Warning,
    /// Something went wrong.
    Error,
}

/// One event in the table of frames.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Row {
    /// Its place among all events, from 0.
    pub number: u64,
    /// When it ended.
    pub time: Instant,
    /// The index of its sender's lane.
    pub lane: usize,
    /// Such as `sdo`.
    pub service: &'static str,
    /// The frame as `cansend` writes it; empty for other events.
    pub frame: String,
    /// In plain words.
    pub meaning: String,
    /// How much it matters.
    pub level: Level,
}

/// One node on the timeline.
#[derive(Debug, Clone, Default)]
pub struct Lane {
    /// The node's name.
    pub name: String,
    /// Its model and id.
    pub detail: String,
    /// Frames sent in each stretch of time in which it sent any.
    pub activity: Vec<(Range<Instant>, u64)>,
    /// Its NMT states, its drive states and its controller's states, as far as they are known.
    pub bands: Vec<Vec<Phase>>,
    /// The faults that were injected.
    pub faults: Vec<(Range<Instant>, String)>,
    /// Single events.
    pub marks: Vec<Mark>,
}

/// A state, which lasts until the next one.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Phase {
    /// When it was entered.
    pub from: Instant,
    /// Its name.
    pub name: String,
    /// Its colour.
    pub kind: StateKind,
}

/// The group of a state, which gives it its colour.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum StateKind {
    /// At rest.
    Idle,
    /// On its way to work.
    Ready,
    /// At work.
    Working,
    /// Stopped, or close to a fault.
    Restricted,
    /// In a fault, or without power.
    Failed,
}

/// An event on the timeline.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Mark {
    /// When.
    pub time: Instant,
    /// How much it matters.
    pub level: Level,
    /// What.
    pub text: String,
}

/// Values against time.
#[derive(Debug, Clone, Default)]
pub struct Chart {
    /// Such as `drive: speed`.
    pub title: String,
    /// The names of the values 0, 1, 2 and so on, if they stand for states.
    pub states: Vec<String>,
    /// Its curves.
    pub series: Vec<Series>,
}

/// One curve.
#[derive(Debug, Clone, Default)]
pub struct Series {
    /// Its name in the legend.
    pub name: String,
    /// Whether a value holds until the next. If not, the points are samples of something that moves.
    pub held: bool,
    /// In order of time.
    pub points: Vec<(Instant, f64)>,
}
