//! How busy a bus is.

use canrig_wire::{Bitrate, Duration, Frame, Instant, bits};

/// The bits that ended within one window of time.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct Window {
    pub(crate) start: Instant,
    pub(crate) length: Duration,
    pub(crate) bits: u64,
}

impl Window {
    pub(crate) fn bits_per_second(self) -> f64 {
        self.bits as f64 * 1e9 / self.length.as_nanos().max(1) as f64
    }

    pub(crate) fn percent(self, bitrate: Bitrate) -> f64 {
        100.0 * self.bits_per_second() / f64::from(bitrate.per_second())
    }

    pub(crate) fn end(self) -> Instant {
        self.start + self.length
    }
}

/// Counts the bits of frames, with their stuff bits and intermission, in windows of one length.
pub(crate) struct LoadMeter(Window);

impl LoadMeter {
    pub(crate) fn new(length: Duration) -> Self {
        Self(Window { start: Instant::ZERO, length, bits: 0 })
    }

    /// Counts a frame, and gives the last window with traffic if the frame lies beyond it.
    #[inline]
    pub(crate) fn count(&mut self, time: Instant, frame: &Frame) -> Option<Window> {
        let closed = (time >= self.0.end()).then(|| {
            let start =
                Instant::from_nanos(time.as_nanos() - time.as_nanos() % self.0.length.as_nanos());
            let next = Window { start, bits: 0, ..self.0 };
            std::mem::replace(&mut self.0, next)
        });
        self.0.bits += u64::from(bits::length(frame) + bits::INTERMISSION);
        closed.filter(|window| window.bits > 0)
    }

    /// The window that is still open.
    pub(crate) fn last(&self) -> Window {
        self.0
    }
}
