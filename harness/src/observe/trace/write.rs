//! Writes a trace.

use std::io::Write;
use std::path::{Path, PathBuf};

use canrig_input::AtomicFile;
use canrig_input::text::printable;
use canrig_reports::Blessing;
use canrig_wire::Instant;

use super::{CASE, END, Golden, HEADER, VERSION, explain, is_traced, write_event, write_time};
use crate::Error;
use crate::base::bus::Event;
use crate::observe::decode::Decoder;
use crate::observe::network::Network;

/// The characters of a standard frame with eight bytes. Comments line up after it.
const FRAME_WIDTH: usize = 20;

pub(crate) struct TraceWriter {
    path: PathBuf,
    file: AtomicFile,
    line: Vec<u8>,
    decoder: Decoder,
    name_width: usize,
}

impl TraceWriter {
    pub(crate) fn create(path: &Path) -> Result<Self, Error> {
        let file = AtomicFile::create(path).map_err(Error::writing(path))?;
        let line = format!("{HEADER} {VERSION}").into_bytes();
        let mut writer =
            Self { path: path.to_owned(), file, line, decoder: Decoder::new(), name_width: 0 };
        writer.end_line()?;
        Ok(writer)
    }

    pub(crate) fn begin(&mut self, case: Option<&str>, network: &Network) -> Result<(), Error> {
        self.decoder = network.decoder();
        self.name_width =
            network.members.iter().map(|it| it.name.len()).fold(Network::MASTER.len(), usize::max);
        let Some(case) = case else { return Ok(()) };
        self.line.extend(format!("\n{CASE} {}", printable(case)).bytes());
        self.end_line()
    }

    pub(crate) fn event(&mut self, event: &Event, network: &Network) -> Result<(), Error> {
        if !is_traced(event) {
            return Ok(());
        }
        let line = &mut self.line;
        write_time(line, event.time);
        line.push(b' ');
        let events_start = line.len() + self.name_width + 1;
        line.extend_from_slice(network.name(event.source).as_bytes());
        line.resize(events_start.max(line.len() + 1), b' ');
        write_event(line, &event.kind);
        let meaning = explain(&mut self.decoder, &event.kind);
        if !meaning.is_empty() {
            line.resize(line.len().max(events_start + FRAME_WIDTH), b' ');
            line.extend_from_slice(b"  # ");
            line.extend_from_slice(printable(&meaning).as_bytes());
        }
        self.end_line()
    }

    pub(crate) fn end(&mut self, time: Instant) -> Result<(), Error> {
        self.line.extend(format!("{time} {END}").bytes());
        self.end_line()
    }

    pub(crate) fn commit(self) -> Result<(), Error> {
        self.file.commit().map_err(Error::writing(&self.path))
    }

    /// As [`commit`](Self::commit), but a golden that holds the same events is left alone.
    pub(crate) fn bless(mut self) -> Result<Blessing, Error> {
        let draft = self.file.draft().map_err(Error::writing(&self.path))?;
        let blessing = match draft.map(Golden::open).transpose()?.flatten() {
            Some(new) => new.change_from(&self.path)?,
            None => Blessing::New,
        };
        if blessing != Blessing::Unchanged {
            self.commit()?;
        }
        Ok(blessing)
    }

    fn end_line(&mut self) -> Result<(), Error> {
        self.line.push(b'\n');
        let written = self.file.write_all(&self.line);
        self.line.clear();
        written.map_err(Error::writing(&self.path))
    }
}
