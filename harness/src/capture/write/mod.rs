//! Writers of captures.

mod asc;
pub(crate) mod candump;
mod csv;
mod digits;
mod pcapng;

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::path::Path;

use strum::VariantArray;

use super::{Channels, Content, Record};

/// A format that can be written.
#[derive(
    Debug, Clone, Copy, PartialEq, Eq, strum::EnumMessage, strum::IntoStaticStr, strum::VariantArray,
)]
#[strum(serialize_all = "lowercase")]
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
        let extension = path.extension()?;
        Self::VARIANTS.iter().copied().find(|it| extension.eq_ignore_ascii_case(<&str>::from(it)))
    }
}

/// What a format could not hold, in words for the user.
pub(crate) type Losses = BTreeSet<&'static str>;

#[derive(Default)]
struct Output {
    /// Not yet written.
    bytes: Vec<u8>,
    losses: Losses,
}

/// Turns records into one format's bytes.
trait Encoder {
    /// Appends the record. Its time is zero if it has none.
    fn put(&mut self, out: &mut Output, record: &Record, channels: &Channels) -> io::Result<()>;

    fn finish(&mut self, _out: &mut Vec<u8>) {}
}

/// Writes records as they come.
pub(crate) struct Writer<W> {
    target: W,
    format: Format,
    encoder: Box<dyn Encoder>,
    out: Output,
}

impl<W: Write> Writer<W> {
    pub(crate) fn new(target: W, format: Format) -> io::Result<Self> {
        let mut out = Output::default();
        let encoder: Box<dyn Encoder> = match format {
            Format::Log => Box::new(candump::Log),
            Format::Csv => Box::new(csv::Csv::new(&mut out.bytes)),
            Format::Asc => Box::new(asc::Asc::default()),
            Format::Pcapng => Box::new(pcapng::Pcapng::new()?),
        };
        Ok(Self { target, format, encoder, out })
    }

    #[inline]
    pub(crate) fn write(&mut self, record: &Record, channels: &Channels) -> io::Result<()> {
        if matches!(record.content, Content::Status(_)) && self.format != Format::Asc {
            let loss = "the controller's status reports are left out; only .asc holds them";
            self.out.losses.insert(loss);
            return Ok(());
        }
        if record.time.is_none() {
            self.out.losses.insert("the capture has no times, so zero is written for each");
        }
        self.encoder.put(&mut self.out, record, channels)?;
        if self.out.bytes.len() >= 1 << 16 {
            self.target.write_all(&self.out.bytes)?;
            self.out.bytes.clear();
        }
        Ok(())
    }

    /// Ends the file, and says what was lost on the way.
    pub(crate) fn finish(mut self) -> io::Result<Losses> {
        let losses = std::mem::take(&mut self.out.losses);
        self.into_target().map(|_| losses)
    }

    /// Ends the file, and gives back what it was written to.
    pub(crate) fn into_target(mut self) -> io::Result<W> {
        self.encoder.finish(&mut self.out.bytes);
        self.target.write_all(&self.out.bytes)?;
        self.target.flush()?;
        Ok(self.target)
    }
}
