//! `canrig decode`.

mod filter;
mod json;
mod page;
mod pass;
mod text;

use std::io::{self, Write};
use std::process::ExitCode;

use canrig_reports::html;
use canrig_wire::{Bitrate, Duration};

use super::capture_args::CaptureArgs;
use super::export_args::{ExportArgs, Named, save};
use super::node_arg::NodeArg;
use super::{outputs, stdout};
use crate::Error;
use crate::observe::decode::analysis::{Line, Severity};
use filter::Filter;
use pass::{Decoded, Pass};

/// Tell in plain words what a capture shows
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  canrig decode field.log --node 4=atv32
  canrig decode field.trc --node 1=device.eds --only 1 --service sdo,emcy --from 90s
  canrig decode field.blf --summary --bitrate 250k --html field.html")]
pub(super) struct Args {
    #[command(flatten)]
    capture: CaptureArgs,
    /// What a node is, for its names, PDOs and fault codes: 4=atv32 or 4=device.eds
    #[arg(long = "node", value_name = "ID=MODEL")]
    nodes: Vec<NodeArg>,
    /// The bit rate, for the bus load [default: the file's, if it has one]
    #[arg(long, value_name = "RATE")]
    bitrate: Option<Bitrate>,
    /// An SDO answer that takes longer is late
    #[arg(long, value_name = "TIME", default_value = "500ms")]
    sdo_timeout: Duration,
    #[command(flatten)]
    filter: Filter,
    /// Give every frame a line, not only whole transfers and changes
    #[arg(long, conflicts_with = "summary")]
    all: bool,
    /// Print only the summary and the findings
    #[arg(long, short)]
    summary: bool,
    /// Print one JSON object in place of the text
    #[arg(long)]
    json: bool,
    /// Exit with 1 if there is a finding of this severity or worse
    #[arg(long, value_enum, value_name = "SEVERITY")]
    fail_on: Option<Severity>,
    #[command(flatten)]
    exports: ExportArgs,
}

/// The channel of a line.
#[derive(Clone, Copy)]
struct Channel<'a> {
    name: &'a str,
    /// Whether the capture has had other channels so far.
    one_of_several: bool,
}

/// A form of standard output.
trait Printer {
    fn line(&mut self, line: &Line, channel: Channel<'_>, out: &mut dyn Write) -> io::Result<()>;

    fn end(&mut self, decoded: &Decoded, out: &mut dyn Write) -> io::Result<()>;
}

pub(super) fn run(args: Args) -> Result<ExitCode, Error> {
    let inputs = args.nodes.iter().flat_map(NodeArg::files).chain([args.capture.input()]);
    outputs::claim(inputs, args.exports.outputs()?)?;
    let mut pass = Pass::open(&args)?;
    let mut printer: Box<dyn Printer> = match args.json {
        true => Box::new(json::Json::default()),
        false => Box::new(text::Text::new(args.all)),
    };
    stdout::print(|out| pass.read(&mut |line, channel| printer.line(line, channel, out)))?;
    // A closed pipe ends the story, but a file or a verdict needs the rest of the capture.
    if !pass.ended {
        if args.fail_on.is_none() && !args.exports.record_options().any() {
            return Ok(ExitCode::SUCCESS);
        }
        stdout::print(|_| pass.read(&mut |_, _| Ok(())))?;
    }
    let decoded = pass.finish()?;
    decoded.capture.print_warnings();
    stdout::print(|out| printer.end(&decoded, out))?;

    let failed =
        args.fail_on.is_some_and(|least| decoded.findings().any(|it| it.rule.severity >= least));
    let page = page::page(decoded);
    save(&args.exports.html, |out| html::write_capture(&page, out))?;
    let named = page.buses.iter().map(|bus| Named {
        name: &bus.name,
        recording: &bus.recording,
        failure: None,
    });
    args.exports.export("channel", &named.collect::<Vec<_>>())?;
    Ok(ExitCode::from(u8::from(failed)))
}
