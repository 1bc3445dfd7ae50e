//! `canrig models`.

mod json;
mod listing;

use std::process::ExitCode;

use canrig_drive_model::{Basis, Fact, Model, Network};
use canrig_reports::json::write_document;

use super::node_arg::NodeArg;
use super::stdout;
use crate::Error;

/// List the drive models, or show one's parameters, fault codes and assumptions
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  canrig models
  canrig models atv32
  canrig models atv32 --assumed
  canrig models atv71 --profile > my-drive.yaml
  canrig models my-drive.yaml --json")]
pub(super) struct Args {
    /// A built-in model, a profile file (.yaml) or an EDS
    model: Option<String>,
    /// Show only what the vendor's documents do not say
    #[arg(long, requires = "model", conflicts_with = "json")]
    assumed: bool,
    /// Print a built-in model's profile file
    #[arg(long, requires = "model", conflicts_with_all = ["json", "assumed"])]
    profile: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: Args) -> Result<ExitCode, Error> {
    let models = match &args.model {
        Some(name) => vec![load(name)?],
        None => Model::names().map(load).collect::<Result<_, _>>()?,
    };
    if let Some(name) = &args.model
        && args.profile
    {
        let source = Model::builtin_source(name)
            .map_err(|_| Error::Usage("--profile takes the name of a built-in model".into()))?;
        stdout::print(|out| out.write_all(source.text().as_bytes()))?;
        return Ok(ExitCode::SUCCESS);
    }
    stdout::print(|out| match &models[..] {
        _ if args.json => write_document(&json::document(&models), out),
        [model] if args.model.is_some() => listing::describe(out, model, args.assumed),
        _ => listing::list(out, &models),
    })?;
    Ok(ExitCode::SUCCESS)
}

/// The name is read like the second half of `--node 1=NAME`.
fn load(name: &str) -> Result<Model, Error> {
    format!("1={name}").parse::<NodeArg>().map_err(Error::Usage)?.load()
}

fn network(model: &Model) -> &'static str {
    if model.network() == Network::Canopen { "CANopen" } else { "DeviceNet" }
}

fn basis(fact: &Fact) -> &'static str {
    if fact.basis == Basis::Documented { "documented" } else { "assumed" }
}
