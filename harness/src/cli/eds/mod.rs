//! `canrig eds`.

mod json;
mod listing;

use std::path::PathBuf;
use std::process::ExitCode;

use canrig_wire::eds::Eds;

use super::stdout;
use crate::Error;

/// List and lint an EDS or DCF, or export a model's dictionary
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  canrig eds drive.eds
  canrig eds drive.eds --lint --strict
  canrig eds --model act -o act.eds")]
pub(super) struct Args {
    /// The EDS or DCF
    file: PathBuf,
    /// Show the warnings without the objects
    #[arg(long, conflicts_with = "json")]
    lint: bool,
    /// Exit with 1 if there is a warning
    #[arg(long)]
    strict: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

pub(super) fn run(args: Args) -> Result<ExitCode, Error> {
    let (name, eds) = (args.file.display().to_string(), Eds::read(&args.file)?);
    let warnings = eds.lint();
    stdout::print(|out| {
        if args.json {
            return json::write(out, &name, &eds, &warnings);
        }
        if !args.lint {
            listing::device(out, &eds)?;
            listing::objects(out, &eds.dictionary)?;
        }
        listing::verdict(out, &name, &eds.dictionary, &warnings)
    })?;
    Ok(ExitCode::from(u8::from(args.strict && !warnings.is_empty())))
}
