//! `canrig completions`.

use std::process::ExitCode;

use clap::CommandFactory;

use super::{Cli, stdout};
use crate::Error;

/// Print a shell's completion script
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  canrig completions bash > ~/.local/share/bash-completion/completions/canrig
  canrig completions fish > ~/.config/fish/completions/canrig.fish")]
pub(super) struct Args {
    /// The shell
    shell: clap_complete::Shell,
}

pub(super) fn run(args: Args) -> Result<ExitCode, Error> {
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "canrig", &mut script);
    stdout::print(|out| out.write_all(&script))?;
    Ok(ExitCode::SUCCESS)
}
