//! `canrig schema`.

use std::process::ExitCode;

use super::stdout;
use crate::Error;
use crate::engine::scenario;

/// Print the JSON Schema of scenario files, for editors
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  canrig schema > canrig.schema.json
  canrig schema --steps > canrig-steps.schema.json

To use it, begin a scenario with this line:
  # yaml-language-server: $schema=canrig.schema.json")]
pub(super) struct Args {
    /// For *.steps.yaml files, which scenarios include
    #[arg(long)]
    steps: bool,
}

pub(super) fn run(args: Args) -> Result<ExitCode, Error> {
    stdout::print(|out| writeln!(out, "{:#}", scenario::schema(args.steps)))?;
    Ok(ExitCode::SUCCESS)
}
