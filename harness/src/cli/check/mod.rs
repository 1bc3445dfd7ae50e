//! `canrig check`.

mod limits;
mod rerun;
mod selection;
mod session;

use std::io::{self, Write};
use std::path::PathBuf;
use std::process::ExitCode;

use canrig_input::text::counted;
use canrig_reports::{Report, terminal};
use canrig_wire::Bitrate;

use self::limits::LimitArgs;
use self::selection::Selection;
use self::session::Session;
use super::node_arg::NodeArg;
use super::report_args::ReportArgs;
use super::target_args::TargetArgs;
use super::{outputs, stdout};
use crate::Error;
use crate::observe::network::{Member, read_description};
use crate::tools::check::{Case, CaseReporter, DeviceDescription, Permissions, Suite, Waivers};

/// Put a CANopen device through the conformance suite
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  canrig check --node 4=device.eds --firmware 4=./firmware
  canrig check --node 4=device.eds --on socketcan:can0 --waivers device.waivers.yaml
  canrig check --node 4=atv32 --case sdo

This is not CiA certification.")]
pub(super) struct Args {
    /// The device's node id, and its EDS or model
    #[arg(long, value_name = "ID=EDS", required_unless_present = "list")]
    node: Option<NodeArg>,
    /// The bus's bit rate
    #[arg(long, value_name = "RATE", default_value_t = Bitrate::DEFAULT)]
    bitrate: Bitrate,
    /// List the cases with what each requires and why, and run none
    #[arg(long)]
    list: bool,
    /// A file of accepted deviations
    #[arg(long, value_name = "FILE")]
    waivers: Vec<PathBuf>,
    /// Do not apply the waivers that ship with a model
    #[arg(long)]
    no_built_in_waivers: bool,
    /// Fail a case that has a waiver which it no longer needs
    #[arg(long)]
    deny_stale: bool,
    #[command(flatten)]
    selection: Selection,
    #[command(flatten)]
    limits: LimitArgs,
    #[command(flatten)]
    target: TargetArgs,
    #[command(flatten)]
    report: ReportArgs,
}

pub(super) fn run(args: Args) -> Result<ExitCode, Error> {
    let cases = args.selection.cases()?;
    let (Some(node), false) = (&args.node, args.list) else {
        stdout::print(|out| list(&cases, out))?;
        return Ok(ExitCode::SUCCESS);
    };
    let inputs = node.files().chain(args.waivers.iter().map(PathBuf::as_path));
    outputs::claim(inputs.chain(args.target.inputs()), args.report.outputs()?)?;

    let network = NodeArg::network(std::slice::from_ref(node), args.bitrate)?;
    let eds = eds(node, &network.members[0])?;
    let waivers = args.waivers(node)?;
    let target = args.target.open()?;
    let motion = !target.is_real() || target.config.permissions.allow_motion;
    let store = !target.is_real() || target.config.permissions.allow_store;
    let suite =
        Suite { eds, limits: args.limits.into(), permissions: Permissions { motion, store } };
    let command = rerun::command(std::env::args_os().map(|it| it.to_string_lossy().into_owned()));
    let reporter = CaseReporter {
        network: &network,
        waivers: &waivers,
        record_options: args.report.record_options(),
        command: &command,
        deny_stale: args.deny_stale,
        no_skip: target.config.no_skip,
    };
    let session = Session {
        suite,
        reporter,
        target: &target,
        quiet: args.report.quiet,
        deny_warnings: args.report.deny_warnings,
    };
    if target.config.dry_run {
        return session.dry_run(&cases).map(|()| ExitCode::SUCCESS);
    }

    let (cases, stale_waivers) = session.run(&cases)?;
    let mut report =
        Report { command: "check".into(), rig: target.describe(), cases, ..Report::default() };
    report.disclaimers = disclaimers(&report, &network.members[0]);
    if let Some(untested) = CaseReporter::untested_device(&report) {
        stdout::print(|out| terminal::write_case(&untested, out))?;
        report.cases.push(untested);
    }
    stdout::print(|out| conclude(&report, stale_waivers, out))?;
    args.report.save(report)
}

impl Args {
    fn waivers(&self, node: &NodeArg) -> Result<Waivers, Error> {
        let mut waivers = Waivers::default();
        self.waivers.iter().try_for_each(|path| waivers.add_file(path))?;
        if let Some(model) = &node.model
            && !self.no_built_in_waivers
        {
            waivers.add_built_in(model)?;
        }
        Ok(waivers)
    }
}

fn eds(node: &NodeArg, member: &Member) -> Result<DeviceDescription, Error> {
    let Some(id) = member.canopen_id() else {
        let model = member.model.name();
        let cause = format!("the suite is for CANopen devices, and {model} is not one");
        return Err(Error::Usage(cause));
    };
    Ok(match node {
        NodeArg { eds: Some(file), model: None, .. } => {
            DeviceDescription::of_file(id, &read_description(file.as_ref())?)?
        }
        _ => DeviceDescription::of_model(id, &member.model)?,
    })
}

fn list(cases: &[&Case], out: &mut dyn Write) -> io::Result<()> {
    for Case { id, basis, requires, why, .. } in cases {
        writeln!(out, "{id} [{basis}]\n    {requires}\n    {why}")?;
    }
    writeln!(out, "{}", counted(cases.len() as u64, "case"))
}

fn disclaimers(report: &Report, member: &Member) -> Vec<String> {
    let description = member.simulated().description;
    let untested = if report.rig.is_none() {
        Some(format!(
            "No device was tested, only canrig's simulation of {description}; --firmware or --on \
             tests your own."
        ))
    } else {
        let none = report.cases.iter().all(|case| case.nodes.is_empty());
        none.then(|| format!("No device was tested, only the description {description}."))
    };
    untested.into_iter().chain(["This is not CiA certification.".into()]).collect()
}

fn conclude(report: &Report, stale_waivers: usize, out: &mut dyn Write) -> io::Result<()> {
    match stale_waivers {
        0 => {}
        1 => writeln!(out, "1 waiver is no longer needed.")?,
        count => writeln!(out, "{count} waivers are no longer needed.")?,
    }
    terminal::write_summary(report, out)
}
