//! `canrig convert`.

use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use canrig_input::text::{counted, legible};
use canrig_input::{AtomicFile, Stream};
use flate2::Compression;
use flate2::write::GzEncoder;

use super::capture_args::CaptureArgs;
use super::outputs::{self, Kind, Output};
use super::stdout;
use crate::Error;
use crate::capture::write::{Format, Losses, Writer};
use crate::capture::{Capture, CaptureOptions, Summary};

/// Rewrite a capture in another format
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  canrig convert field.blf -o field.log
  canrig convert field.trc --channel 2 --from 90s --to 2min -o fault.pcapng
  canrig convert field.log.gz --dry-run")]
pub(super) struct Args {
    #[command(flatten)]
    capture: CaptureArgs,
    /// The file to write: .log, .csv, .asc or .pcapng, perhaps with .gz; `-` is standard output
    #[arg(short, long, value_name = "FILE", required_unless_present = "dry_run")]
    output: Option<PathBuf>,
    /// The format to write [default: by the extension; log on standard output]
    #[arg(long, value_enum)]
    format: Option<Format>,
    /// Only read the capture, and say what it holds
    #[arg(long, conflicts_with_all = ["output", "format"])]
    dry_run: bool,
}

pub(super) fn run(args: Args) -> Result<ExitCode, Error> {
    let options = CaptureOptions { keep_echoes: true, ..args.capture.options()? };
    let open = || args.capture.open(options, true);
    let Some(path) = &args.output else {
        let mut capture = open()?;
        capture.try_for_each(|record| record.map(drop))?;
        let summary = capture.finish();
        summary.print_warnings();
        stdout::print(|out| writeln!(out, "{}", contents(&summary)))?;
        return Ok(ExitCode::SUCCESS);
    };
    let to_stdout = Stream::of(path) == Some(Stream::Output) && !is_gzip(path);
    let named = Format::of(&if is_gzip(path) { path.with_extension("") } else { path.clone() });
    let format = args.format.or(named).or(to_stdout.then_some(Format::Log)).ok_or_else(|| {
        let remedy = "end the name in .log, .csv, .asc or .pcapng, or give --format";
        Error::Usage(format!("{}: {remedy}", path.display()))
    })?;
    outputs::claim([args.capture.input()], Output::of("--output", &args.output, Kind::Capture))?;
    let mut capture = open()?;
    let losses = if to_stdout {
        match copy(&mut capture, io::stdout().lock(), format, Path::new("standard output")) {
            Err(Error::Write { cause, .. }) if cause.kind() == io::ErrorKind::BrokenPipe => {
                Losses::new()
            }
            result => result?.0,
        }
    } else {
        to_file(&mut capture, path, format)?
    };
    let summary = capture.finish();
    summary.print_warnings();
    losses.iter().for_each(|loss| anstream::eprintln!("warning: {loss}"));
    anstream::eprintln!("{}", contents(&summary));
    Ok(ExitCode::SUCCESS)
}

fn is_gzip(path: &Path) -> bool {
    path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case("gz"))
}

fn to_file(capture: &mut Capture, path: &Path, format: Format) -> Result<Losses, Error> {
    let mut file = AtomicFile::create(path).map_err(Error::writing(path))?;
    let (losses, is_empty) = if is_gzip(path) {
        let mut packer = GzEncoder::new(&mut file, Compression::default());
        let copied = copy(capture, &mut packer, format, path)?;
        packer.finish().map_err(Error::writing(path))?;
        copied
    } else {
        copy(capture, &mut file, format, path)?
    };
    outputs::commit_capture(path, is_empty, || file.commit().map_err(Error::writing(path)))?;
    Ok(losses)
}

/// What the format could not hold, and whether there was nothing to copy.
fn copy(
    from: &mut Capture,
    to: impl Write,
    format: Format,
    path: &Path,
) -> Result<(Losses, bool), Error> {
    let mut is_empty = true;
    let mut writer = Writer::new(to, format).map_err(Error::writing(path))?;
    while let Some(record) = from.next() {
        is_empty = false;
        writer.write(&record?, &from.summary().channels).map_err(Error::writing(path))?;
    }
    Ok((writer.finish().map_err(Error::writing(path))?, is_empty))
}

/// `field.asc: Vector ASC, 20 frames (2 CAN FD, 4 error), channels 1, 2`.
fn contents(summary: &Summary) -> String {
    let mut frames = counted(summary.all_frames(), "frame");
    let kinds = [(summary.fd_frames, "CAN FD"), (summary.error_frames, "error")];
    let present = kinds.iter().filter(|(count, _)| *count > 0);
    let kinds: Vec<_> = present.map(|(count, kind)| format!("{count} {kind}")).collect();
    if !kinds.is_empty() {
        frames += &format!(" ({})", kinds.join(", "));
    }
    let mut parts = vec![summary.format.to_owned()];
    parts.extend(summary.bitrate.map(|bitrate| format!("bit rate {bitrate}")));
    parts.push(frames);
    let Summary { status_reports, skipped, .. } = *summary;
    parts.extend((status_reports > 0).then(|| counted(status_reports, "status report")));
    parts.extend((skipped > 0).then(|| format!("{skipped} skipped")));
    let file = legible(&summary.file);
    format!("{file}: {}; channels: {}", parts.join(", "), summary.channels.list())
}
