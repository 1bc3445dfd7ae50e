//! What reading a capture found, besides its records.

use canrig_input::Diagnostic;
use canrig_wire::{Bitrate, Instant};

use super::Channels;

/// It grows as the capture is read. The counts are of the records that were handed out.
#[derive(Debug, Clone, Default)]
pub(crate) struct Summary {
    /// The name under which messages report the capture.
    pub(crate) file: String,
    /// The name of the format.
    pub(crate) format: &'static str,
    /// The bit rate, if the file states one.
    pub(crate) bitrate: Option<Bitrate>,
    pub(crate) channels: Channels,
    /// The time of the first record in the file, from which `--from` and `--to` count.
    pub(crate) start: Option<Instant>,
    /// Classical data and remote frames.
    pub(crate) frames: u64,
    pub(crate) fd_frames: u64,
    pub(crate) error_frames: u64,
    pub(crate) status_reports: u64,
    /// Lines or packets that could not be read, and so may have been frames.
    pub(crate) skipped: u64,
    /// Whether the format shows a sent frame a second time, when it is looped back.
    pub(super) echoes: bool,
    /// The packets of a binary file so far.
    pub(super) packets: u64,
    bitrates_differ: bool,
    warnings: Vec<Diagnostic>,
    unlisted_warnings: u64,
}

impl Summary {
    const LISTED_WARNINGS: usize = 20;

    /// Classical, CAN FD and error frames.
    pub(crate) fn all_frames(&self) -> u64 {
        self.frames + self.fd_frames + self.error_frames
    }

    /// Notes a warning that may recur without end; only the first few are built and kept.
    pub(super) fn warn(&mut self, warning: impl FnOnce(&str) -> Diagnostic) {
        match self.warnings.len() < Self::LISTED_WARNINGS {
            true => self.warnings.push(warning(&self.file)),
            false => self.unlisted_warnings += 1,
        }
    }

    /// Notes a warning about the whole file, once.
    pub(super) fn remark(&mut self, message: &str) {
        if !self.warnings.iter().any(|warning| warning.message() == message) {
            self.warnings.push(Diagnostic::new(&self.file, message));
        }
    }

    /// Notes that the latest packet of a binary file cannot be read.
    pub(super) fn skip_packet(&mut self, flaw: &str) {
        let number = self.packets;
        self.skipped += 1;
        self.warn(|file| Diagnostic::new(file, format!("packet {number} skipped: {flaw}")));
    }

    /// Notes a bit rate from a header. If headers give different rates, none is used.
    pub(super) fn state_bitrate(&mut self, bitrate: Bitrate) {
        self.bitrates_differ |= self.bitrate.is_some_and(|earlier| earlier != bitrate);
        self.bitrate = (!self.bitrates_differ).then_some(bitrate);
    }

    /// One line for each warning, as `file:line: cause`.
    pub(crate) fn warnings(&self) -> Vec<String> {
        let unlisted = (self.unlisted_warnings > 0).then(|| {
            let Self { unlisted_warnings: more, skipped, .. } = self;
            Diagnostic::new(&self.file, format!("{more} more warnings; {skipped} skipped in all"))
        });
        self.warnings.iter().chain(&unlisted).map(Diagnostic::to_string).collect()
    }

    /// Shows the warnings on standard error.
    pub(crate) fn print_warnings(&self) {
        self.warnings().iter().for_each(|warning| anstream::eprintln!("warning: {warning}"));
    }
}
