//! Writers of captures.

mod asc;
pub(crate) mod candump;
mod csv;
mod digits;
mod pcapng;

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::path::Path;

use super::{Channels, Content, Record};

/// A format that can be written.
#[derive(Debug, Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
pub(crate) enum Format {
    /// candump -L
    Log,
    /// The CSV of python-can
    Csv,
    /// Vector ASC
    Asc,
    /// pcapng with the SocketCAN link type
    Pcapng,
}

impl Format {
    /// The format that a file's extension asks for.
    pub(crate) fn of(path: &Path) -> Option<Self> {
        clap::ValueEnum::from_str(path.extension()?.to_str()?, true).ok()
    }
}

/// What a format could not hold, in words for the user.
pub(crate) type Losses = BTreeSet<&'static str>;

/// Turns records into one format's bytes.
trait Encoder {
    /// Appends the record. Its time is zero if it has none.
    fn record(
        &mut self,
        out: &mut Vec<u8>,
        record: &Record,
        channels: &Channels,
        losses: &mut Losses,
    ) -> io::Result<()>;

    fn finish(&mut self, _out: &mut Vec<u8>) {}
}

/// Writes records as they come.
pub(crate) struct Writer<W> {
    target: W,
    format: Format,
    encoder: Box<dyn Encoder>,
    buffer: Vec<u8>,
    losses: Losses,
}

impl<W: Write> Writer<W> {
    pub(crate) fn new(target: W, format: Format) -> io::Result<Self> {
        let mut buffer = Vec::new();
        let encoder: Box<dyn Encoder> = match format {
            Format::Log => Box::new(candump::Log),
            Format::Csv => Box::new(csv::Csv::new(&mut buffer)),
            Format::Asc => Box::new(asc::Asc::default()),
            Format::Pcapng => Box::new(pcapng::Pcapng::new()?),
        };
        Ok(Self { target, format, encoder, buffer, losses: Losses::new() })
    }

    #[inline]
    pub(crate) fn write(&mut self, record: &Record, channels: &Channels) -> io::Result<()> {
        if matches!(record.content, Content::Status(_)) && self.format != Format::Asc {
            self.losses
                .insert("the controller's status reports are left out; only .asc holds them");
            return Ok(());
        }
        if record.time.is_none() {
            self.losses.insert("the capture has no times, so zero is written for each");
        }
        self.encoder.record(&mut self.buffer, record, channels, &mut self.losses)?;
        if self.buffer.len() >= 1 << 16 {
            self.target.write_all(&self.buffer)?;
            self.buffer.clear();
        }
        Ok(())
    }

    /// Ends the file, and says what was lost on the way.
    pub(crate) fn finish(mut self) -> io::Result<Losses> {
        let losses = std::mem::take(&mut self.losses);
        self.into_target().map(|_| losses)
    }

    /// Ends the file, and gives back what it was written to.
    pub(crate) fn into_target(mut self) -> io::Result<W> {
        self.encoder.finish(&mut self.buffer);
        self.target.write_all(&self.buffer)?;
        self.target.flush()?;
        Ok(self.target)
    }
}
