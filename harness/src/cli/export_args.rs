//! The flags for what is made from recorded traffic.

use std::collections::BTreeSet;
use std::io::{self, Write};
use std::path::PathBuf;

use canrig_input::AtomicFile;
use canrig_reports::csv::{self, Table, Tables};
use canrig_reports::{Recording, svg};
use canrig_wire::Instant;

use super::outputs::{Kind, Output};
use crate::Error;
use crate::observe::record::RecordOptions;

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Reports")]
pub(crate) struct ExportArgs {
    /// Write one page with timelines, charts and frames, which works offline
    #[arg(long, value_name = "FILE")]
    pub(super) html: Option<PathBuf>,
    /// Write every frame with its meaning as CSV
    #[arg(long, value_name = "FILE")]
    csv: Option<PathBuf>,
    /// Write every value that a PDO or SDO carried as CSV
    #[arg(long, value_name = "FILE")]
    signals: Option<PathBuf>,
    /// Write each timeline and chart as an SVG file in this folder
    #[arg(long, value_name = "FOLDER")]
    svg: Option<PathBuf>,
}

/// A recording, as the exports name it.
pub(super) struct Named<'a> {
    /// Its name in a table.
    pub(super) name: &'a str,
    pub(super) recording: &'a Recording,
    pub(super) failure: Option<Instant>,
}

impl ExportArgs {
    pub(super) fn record_options(&self) -> RecordOptions {
        RecordOptions {
            plots: self.html.is_some() || self.svg.is_some(),
            frames: self.csv.is_some(),
            signals: self.signals.is_some(),
            ..RecordOptions::default()
        }
    }

    /// The files that will be written.
    pub(super) fn outputs(&self) -> Result<Vec<Output>, Error> {
        let mut outputs =
            self.svg.as_deref().map(Output::pictures).transpose()?.unwrap_or_default();
        outputs.extend(Output::of("--html", &self.html, Kind::Report));
        outputs.extend(Output::of("--csv", &self.csv, Kind::Export));
        outputs.extend(Output::of("--signals", &self.signals, Kind::Export));
        Ok(outputs)
    }

    /// Writes the tables and pictures. `key` heads the column that holds a recording's name.
    pub(super) fn export(&self, key: &str, recordings: &[Named<'_>]) -> Result<(), Error> {
        let table = |path, columns, pick: fn(&Tables) -> Option<&Table>| {
            let tables =
                recordings.iter().filter_map(|it| Some((it.name, pick(&it.recording.tables)?)));
            save(path, |out| csv::write(key, columns, tables, out))
        };
        table(&self.csv, csv::FRAME_COLUMNS, |tables| tables.frames.as_ref())?;
        table(&self.signals, csv::SIGNAL_COLUMNS, |tables| tables.signals.as_ref())?;
        let Some(folder) = &self.svg else { return Ok(()) };
        let mut taken = BTreeSet::new();
        for Named { name, recording, failure } in recordings {
            let mut plot = |title: &str, svg: io::Result<String>| {
                let stem = format!("{}.{}", slug(name), slug(title));
                let numbered = (2..).map(|number| format!("{stem}-{number}"));
                let free =
                    [stem.clone()].into_iter().chain(numbered).find(|it| taken.insert(it.clone()));
                let path = free.map(|stem| folder.join(stem + ".svg"));
                save(&path, |out| out.write_all(svg?.as_bytes()))
            };
            plot("timeline", Ok(svg::timeline(recording, *failure)))?;
            for chart in &recording.charts {
                plot(&chart.title, svg::chart(chart, recording))?;
            }
        }
        Ok(())
    }
}

/// Writes a whole file, if it was asked for.
pub(super) fn save(
    path: &Option<PathBuf>,
    write: impl FnOnce(&mut dyn Write) -> io::Result<()>,
) -> Result<(), Error> {
    let Some(path) = path else { return Ok(()) };
    let written = AtomicFile::create(path).and_then(|mut file| write(&mut file).and(Ok(file)));
    written.and_then(AtomicFile::commit).map_err(Error::writing(path))
}

/// A part of a file name that any file system takes.
fn slug(text: &str) -> String {
    let words = text.split(|c: char| !c.is_ascii_alphanumeric()).filter(|word| !word.is_empty());
    let mut slug = words.collect::<Vec<_>>().join("-").to_ascii_lowercase();
    slug.truncate(80);
    if slug.is_empty() { "unnamed".into() } else { slug }
}
