//! `canrig replay`.

mod overrides;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use canrig_input::Stream;
use canrig_reports::Report;
use canrig_wire::{Bitrate, Duration};

use super::capture_args::CaptureArgs;
use super::node_arg::NodeArg;
use super::outputs::{self, Output};
use super::report_args::ReportArgs;
use crate::Error;
use crate::capture::CaptureOptions;
use crate::engine::scenario::Author;
use crate::tools::replay::{self, Inference, ModelSource, Replay, ReplayOptions, Until};
use overrides::Overrides;

/// Play a capture against models, and find where the devices depart from them
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  canrig replay field.log --node 4=atv32
  canrig replay field.trc --node 1=device.eds --from 90s --param 1:1017=100
  canrig replay field.log --node 4=atv32 --until emcy --emit trip.yaml")]
pub(super) struct Args {
    #[command(flatten)]
    capture: CaptureArgs,
    /// A recorded node and its model: 4=atv32, 4=device.eds or 4=my.profile.yaml
    #[arg(long = "node", value_name = "ID=MODEL", required = true)]
    nodes: Vec<NodeArg>,
    /// The bit rate [default: the capture's, or else 250k]
    #[arg(long, value_name = "RATE")]
    bitrate: Option<Bitrate>,
    /// How far the device's timing may stray from the model's
    #[arg(long, value_name = "TIME", default_value = "30ms")]
    tolerance: Duration,
    /// Fail on every value that differs, even a measured one
    #[arg(long)]
    strict: bool,
    /// Write a scenario that does what the capture's master did
    #[arg(long, value_name = "FILE")]
    emit: Option<PathBuf>,
    /// End at a device's first frame that fits a pattern such as 084#0081*, or `emcy`; with
    /// --emit, keep only the steps that are needed to come to it
    #[arg(long, value_name = "PATTERN")]
    until: Option<Until>,
    /// Do not take these from the capture
    #[arg(long, value_name = "WHAT", value_enum, value_delimiter = ',')]
    no_infer: Vec<Inference>,
    #[command(flatten)]
    overrides: Overrides,
    #[command(flatten)]
    report: ReportArgs,
}

pub(super) fn run(args: Args) -> Result<ExitCode, Error> {
    let inputs = args.nodes.iter().flat_map(NodeArg::files).chain([args.capture.input()]);
    let emitted = Output::of("--emit", &args.emit, outputs::Kind::Scenario);
    outputs::claim(inputs, args.report.outputs()?.chain(emitted))?;
    let options = CaptureOptions { from: None, ..args.capture.options()? };
    let replay = Replay::new(args.capture.open(options, true)?, args.bitrate)?;
    let mut network = NodeArg::network(&args.nodes, replay.bitrate())?;
    let settings = ReplayOptions {
        nodes: args.overrides.apply(&mut network)?,
        from: args.capture.from,
        until: args.until,
        tolerance: args.tolerance,
        strict: args.strict,
        not_inferred: args.no_infer,
        keep: args.emit.is_some(),
    };
    let replay::ReplayResult { mut cases, played } =
        replay.run(&network, &settings, &args.report.record_options())?;
    if let Some(path) = &args.emit {
        let nodes = args.nodes.iter().map(|node| ModelSource {
            model: node.model.as_deref(),
            profile: node.profile.as_deref(),
            eds: node.eds.as_deref(),
        });
        // A scenario on a stream names its files from the current folder.
        let place = if Stream::of(path).is_some() { Path::new("-") } else { path };
        let emitted = replay::emit(&played, &nodes.collect::<Vec<_>>(), place)?;
        outputs::write_scenario(path, &emitted.text, Author::Replay)?;
        cases.push(emitted.case);
    }
    args.report.publish(Report { command: "replay".into(), cases, ..Report::default() })
}
