//! A capture's classical frames on one steady clock, with a view of what comes next.

use std::collections::VecDeque;

use canrig_input::Diagnostic;
use canrig_wire::{Bitrate, Duration, Frame, Instant, bits};

use crate::capture::{Capture, Channel, Content, Summary};

/// What stands for the time between frames in a capture that has no times.
pub(super) const UNTIMED_STEP: Duration = Duration::from_micros(100);
/// A longer gap is a step of the logger's clock more often than a silence.
const LONGEST_GAP: Duration = Duration::from_secs(3600);
/// A frame's time is moved by at most this much to make room for the frames before it.
const LONGEST_BATCH: Duration = Duration::from_millis(10);

/// A recorded frame.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct LogEntry {
    pub(crate) line: u64,
    /// From the capture's first record. It never steps back.
    pub(crate) time: Instant,
    pub(crate) frame: Frame,
}

/// The frames that follow the present one, as far as they have been read.
pub(super) type Ahead = VecDeque<LogEntry>;

pub(super) struct Timeline {
    pub(super) capture: Capture,
    pub(super) ahead: Ahead,
    channel: Option<Channel>,
    /// The latest time in the file, and what it is on our clock.
    latest: Option<Instant>,
    clock: Instant,
    untimed: bool,
    /// If it is known.
    pub(super) bitrate: Option<Bitrate>,
    /// The time of the frame that was taken last.
    taken: Option<Instant>,
    /// The line at which the capture's clock first jumps.
    pub(super) clock_jump: Option<u64>,
}

impl Timeline {
    pub(super) fn new(capture: Capture) -> Self {
        Self {
            capture,
            ahead: Ahead::new(),
            channel: None,
            latest: None,
            clock: Instant::ZERO,
            untimed: false,
            bitrate: None,
            taken: None,
            clock_jump: None,
        }
    }

    /// Reads until `count` frames lie ahead, or the capture ends.
    pub(super) fn fill(&mut self, count: usize) -> Result<(), Diagnostic> {
        while self.ahead.len() < count {
            let Some(record) = self.capture.next().transpose()? else { break };
            let time = match record.time {
                _ if self.untimed => by_line(record.line),
                Some(time) => self.tick(time, record.line),
                None => self.clock,
            };
            let Content::Frame(frame) = record.content else { continue };
            if *self.channel.get_or_insert(record.channel) != record.channel {
                let Summary { file, channels, .. } = self.capture.summary();
                let help = format!("choose one of {} with --channel", channels.list());
                return Err(Diagnostic::new(file, "the capture has several channels").help(help));
            }
            self.ahead.push_back(LogEntry { line: record.line, time, frame });
        }
        Ok(())
    }

    fn tick(&mut self, time: Instant, line: u64) -> Instant {
        let latest = self.latest.unwrap_or(time);
        // Jitter takes the time back a little; a new start or a clock step, by a lot.
        let stepped = time - latest > LONGEST_GAP || latest - time > Duration::from_secs(1);
        self.clock_jump = self.clock_jump.or(stepped.then_some(line));
        self.clock += (time - latest).min(LONGEST_GAP);
        self.latest = Some(if stepped { time } else { time.max(latest) });
        self.clock
    }

    /// Takes the next frame, and leaves `lookahead` more in view.
    pub(super) fn next(&mut self, lookahead: usize) -> Result<Option<LogEntry>, Diagnostic> {
        self.fill(lookahead + 1)?;
        let Some(mut entry) = self.ahead.pop_front() else { return Ok(None) };
        if !self.untimed
            && let Some(bitrate) = self.bitrate
        {
            // A logger that gets its frames in batches gives them times that no wire allows.
            let soonest = self.taken.map(|last| last + bitrate.time(bits::length(&entry.frame)));
            entry.time =
                entry.time.max(soonest.unwrap_or_default().min(entry.time + LONGEST_BATCH));
            self.taken = Some(entry.time);
        }
        Ok(Some(entry))
    }

    /// Says whether the frames read so far have times that advance. If not, their lines are the
    /// clock.
    pub(super) fn settle_clock(&mut self) -> bool {
        self.untimed = self.clock == Instant::ZERO;
        if self.untimed {
            self.ahead.iter_mut().for_each(|entry| entry.time = by_line(entry.line));
        }
        !self.untimed
    }
}

fn by_line(line: u64) -> Instant {
    Instant::ZERO + UNTIMED_STEP * line
}
