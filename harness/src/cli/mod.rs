//! The command line: one file a command.

mod capture_args;
mod check;
mod choices;
mod completions;
mod convert;
mod decode;
mod eds;
mod explore;
mod export_args;
mod jobs;
mod models;
mod new;
mod node_arg;
mod outputs;
mod progress;
mod replay;
mod report_args;
mod run;
mod schema;
mod select;
mod serve;
#[cfg(unix)]
mod signals;
mod stdout;
mod target_args;
mod usage;

use std::process::ExitCode;

use clap::{Parser, Subcommand};

use crate::Error;

/// Simulate and check motor drives on CAN.
#[derive(Parser)]
#[command(
    name = "canrig",
    version,
    after_help = "\
Examples:
  canrig new first.yaml
  canrig run first.yaml --html report.html
  canrig run builtin:atv32
  canrig decode field.log --node 4=atv32

Colour is used on a terminal, unless NO_COLOR is set.
Exit status: 0 passed, 1 a check failed, 2 bad input or usage, 3 the rig or the file system failed."
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    /// Show each frame as it happens, and what a real bus or firmware does; -vv shows their raw traffic
    #[arg(long, short, action = clap::ArgAction::Count, global = true, help_heading = "Diagnostics")]
    verbose: u8,
}

#[derive(Subcommand)]
enum Command {
    New(new::Args),
    Run(run::Args),
    Check(check::Args),
    Explore(explore::Args),
    Eds(eds::Args),
    Decode(decode::Args),
    Replay(replay::Args),
    Convert(convert::Args),
    Models(models::Args),
    Serve(serve::Args),
    Schema(schema::Args),
    Completions(completions::Args),
}

/// Runs the command in the process's arguments.
pub fn main() -> ExitCode {
    let words: Vec<_> = std::env::args_os().skip(1).collect();
    let remove_reports = || outputs::stale::remove_reports(&words);
    let cli = Cli::try_parse().unwrap_or_else(|error| {
        if error.use_stderr() {
            remove_reports();
        }
        usage::exit(error)
    });
    // Earlier reports go first, since a run may end in any way. A listing writes none.
    let only_lists = words.iter().any(|word| word == "--dry-run" || word == "--list");
    if !only_lists {
        remove_reports();
    }
    #[cfg(unix)]
    signals::clean_up_on_signal();
    show_diagnostics(cli.verbose);
    dispatch(cli).unwrap_or_else(|error| {
        if only_lists {
            remove_reports();
        }
        anstream::eprintln!("{}", error.render());
        ExitCode::from(error.exit_code())
    })
}

/// Whether `-v` was given.
fn is_verbose() -> bool {
    tracing::enabled!(tracing::Level::DEBUG)
}

/// Diagnostics go to standard error, so that they never mix with a report.
fn show_diagnostics(verbose: u8) {
    let level = match verbose {
        0 => return,
        1 => tracing::Level::DEBUG,
        _ => tracing::Level::TRACE,
    };
    let uptime = tracing_subscriber::fmt::time::uptime();
    let lines =
        tracing_subscriber::fmt().with_max_level(level).with_timer(uptime).with_target(false);
    lines.with_writer(std::io::stderr).log_internal_errors(false).init();
}

/// Runs a command line, given without the program's name.
#[cfg(feature = "fuzzing")]
pub(crate) fn run_words(words: &[&str]) -> Result<ExitCode, Error> {
    let cli = Cli::try_parse_from(["canrig"].iter().chain(words));
    dispatch(cli.map_err(|error| Error::Usage(error.to_string()))?)
}

fn dispatch(cli: Cli) -> Result<ExitCode, Error> {
    match cli.command {
        Command::New(args) => new::run(args),
        Command::Run(args) => run::run(args),
        Command::Check(args) => check::run(args),
        Command::Explore(args) => explore::run(args),
        Command::Eds(args) => eds::run(args),
        Command::Decode(args) => decode::run(args),
        Command::Replay(args) => replay::run(args),
        Command::Convert(args) => convert::run(args),
        Command::Models(args) => models::run(args),
        Command::Serve(args) => serve::run(args),
        Command::Schema(args) => schema::run(args),
        Command::Completions(args) => completions::run(args),
    }
}
