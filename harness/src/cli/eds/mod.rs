//! `canrig eds`.

pub(super) mod json;
mod listing;

use std::path::{Path, PathBuf};
use std::process::ExitCode;

use canrig_drive_model::{Model, Network};
use canrig_input::{Stream, write_atomically};
use canrig_reports::json::write_document;
use canrig_wire::eds::{self, Eds};

use super::outputs::{self, Kind, Output};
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
    #[arg(required_unless_present = "model")]
    file: Option<PathBuf>,
    /// Print the EDS of a built-in model instead
    #[arg(long, value_name = "NAME", conflicts_with_all = ["file", "lint", "strict", "json"])]
    model: Option<String>,
    /// Write the model's EDS to this file
    #[arg(short, long, value_name = "FILE", requires = "model", conflicts_with = "file")]
    output: Option<PathBuf>,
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
    let Some(file) = &args.file else {
        outputs::claim(&args.file, Output::of("--output", &args.output, Kind::Eds))?;
        export(args.model.as_deref().unwrap_or_default(), args.output.as_deref())?;
        return Ok(ExitCode::SUCCESS);
    };
    let name = file.display().to_string();
    let eds = Eds::read(file)?;
    let warnings = eds.lint();
    stdout::print(|out| {
        if args.json {
            return write_document(&json::document(&name, &eds, &warnings), out);
        }
        if !args.lint {
            listing::device(out, &eds)?;
            listing::objects(out, &eds.dictionary)?;
        }
        listing::verdict(out, &name, &eds.dictionary, &warnings)
    })?;
    Ok(ExitCode::from(u8::from(args.strict && !warnings.is_empty())))
}

fn export(name: &str, output: Option<&Path>) -> Result<(), Error> {
    let model = Model::builtin(name).map_err(|refusal| {
        let help = refusal.help.map(|help| format!(": {help}")).unwrap_or_default();
        Error::Usage(refusal.message + &help)
    })?;
    if model.network() != Network::Canopen {
        return Err(Error::Usage(format!("{name} does not speak CANopen, so it has no such EDS")));
    }
    let file = output.filter(|path| Stream::of(path).is_none());
    let given = file.and_then(Path::file_name).map(|name| name.to_string_lossy().into_owned());
    let file_name = given.unwrap_or_else(|| format!("{}.eds", model.name()));
    let text = eds::export(model.dictionary(), &model.device_info(), &file_name);
    match output {
        Some(path) => write_atomically(path, text.as_bytes()).map_err(Error::writing(path)),
        None => stdout::print(|out| out.write_all(text.as_bytes())),
    }
}
