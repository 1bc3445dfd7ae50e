//! An open capture.

use std::io::Read;

use canrig_input::Diagnostic;
use canrig_wire::{Duration, Frame, Instant};

use super::read::{self, Reader};
use super::{Channel, Content, Direction, Record, Summary};

/// How to read a capture, and which part of it.
#[derive(Debug, Clone, Default)]
pub(crate) struct CaptureOptions {
    pub(crate) channel: Option<String>,
    /// Counted from the first record, as `to` is.
    pub(crate) from: Option<Duration>,
    pub(crate) to: Option<Duration>,
    pub(crate) times: Option<Times>,
    /// Keep the second copy that a Linux cooked capture holds of each frame that its host sent.
    pub(crate) keep_echoes: bool,
}

/// What the times in candump's console output mean.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, strum::EnumMessage, strum::IntoStaticStr, strum::VariantArray,
)]
#[strum(serialize_all = "lowercase")]
pub(crate) enum Times {
    /// All count from the same moment (-ta, -tA, -tz)
    Absolute,
    /// Each counts from the frame before (-td)
    Delta,
}

/// The records of a capture, in the file's order and in constant memory.
pub(crate) struct Capture {
    reader: Box<dyn Reader>,
    summary: Summary,
    options: CaptureOptions,
    /// For each channel met, whether the user asked for it.
    wanted: Vec<Option<bool>>,
    /// Sent frames whose echo is still to come.
    unechoed: Vec<(Channel, Frame)>,
    any_record: bool,
    ended: bool,
}

impl Capture {
    /// Tells the format from the content; messages call it `name`.
    pub(crate) fn from_reader(
        name: &str,
        source: impl Read + 'static,
        options: CaptureOptions,
    ) -> Result<Self, Diagnostic> {
        let mut summary = Summary::default();
        summary.file = name.to_owned();
        let reader = read::open(Box::new(source), options.times, &mut summary)?;
        Ok(Self {
            reader,
            summary,
            options,
            wanted: Vec::new(),
            unechoed: Vec::new(),
            any_record: false,
            ended: false,
        })
    }

    /// What is known so far. The format and a header's bit rate are known from the first record on.
    pub(crate) fn summary(&self) -> &Summary {
        &self.summary
    }

    /// Gives all that was found. Show its warnings to the user.
    pub(crate) fn finish(self) -> Summary {
        self.summary
    }

    #[inline]
    fn next_record(&mut self) -> Result<Option<Record>, Diagnostic> {
        while let Some(record) = self.reader.next(&mut self.summary)? {
            self.any_record = true;
            self.summary.start = self.summary.start.or(record.time);
            if !self.on_wanted_channel(record.channel)
                || !self.in_window(record.time)?
                || self.is_echo(&record)
            {
                continue;
            }
            *match record.content {
                Content::Frame(_) => &mut self.summary.frames,
                Content::Fd(_) => &mut self.summary.fd_frames,
                Content::Error(_) => &mut self.summary.error_frames,
                Content::Status(_) => &mut self.summary.status_reports,
            } += 1;
            return Ok(Some(record));
        }
        let first_warning = || self.summary.warnings().into_iter().next();
        match &self.options.channel {
            _ if !self.any_record && first_warning().is_some() => {
                let cause =
                    format!("no CAN frame is readable in this {} file", self.summary.format);
                Err(Diagnostic::new(&self.summary.file, cause).help(first_warning()))
            }
            Some(typed) if !self.wanted.contains(&Some(true)) => {
                let help = format!("its channels are: {}", self.summary.channels.list());
                let cause = format!("the capture has nothing on channel `{typed}`");
                Err(Diagnostic::new(&self.summary.file, cause).help(help))
            }
            _ => Ok(None),
        }
    }

    #[inline]
    fn on_wanted_channel(&mut self, channel: Channel) -> bool {
        let Some(typed) = &self.options.channel else { return true };
        self.wanted.resize(self.wanted.len().max(channel.index() + 1), None);
        *self.wanted[channel.index()]
            .get_or_insert_with(|| self.summary.channels.is_called(channel, typed))
    }

    #[inline]
    fn in_window(&self, time: Option<Instant>) -> Result<bool, Diagnostic> {
        let CaptureOptions { from, to, .. } = self.options;
        if from.is_none() && to.is_none() {
            return Ok(true);
        }
        let Some((time, start)) = time.zip(self.summary.start) else {
            let cause = "--from and --to need times, and the capture has none";
            return Err(Diagnostic::new(&self.summary.file, cause));
        };
        Ok(from.is_none_or(|from| time - start >= from) && to.is_none_or(|to| time - start <= to))
    }

    #[inline]
    fn is_echo(&mut self, record: &Record) -> bool {
        const MOST_AWAITED: usize = 64;
        let Content::Frame(frame) = record.content else { return false };
        if self.options.keep_echoes || !self.summary.echoes {
            return false;
        }
        let key = (record.channel, frame);
        if record.direction == Some(Direction::Sent) {
            self.unechoed.drain(..self.unechoed.len().saturating_sub(MOST_AWAITED));
            self.unechoed.push(key);
            return false;
        }
        let Some(place) = self.unechoed.iter().position(|sent| *sent == key) else { return false };
        self.unechoed.drain(..=place);
        self.summary.remark("frames that the host sent were captured twice; each is taken once");
        true
    }
}

impl Iterator for Capture {
    type Item = Result<Record, Diagnostic>;

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        if self.ended {
            return None;
        }
        let next = self.next_record().transpose();
        self.ended = !matches!(next, Some(Ok(_)));
        next
    }
}
