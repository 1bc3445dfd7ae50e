//! `canrig new`.

mod starter;

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use canrig_input::text::legible;
use canrig_input::{Stream, write_atomically};
use canrig_scenarios::FILES;

use super::node_arg::NodeArg;
use super::stdout;
use crate::Error;

/// Write a commented scenario to start from, or a copy of the built-in suite
#[derive(clap::Args)]
#[command(after_help = "\
Examples:
  canrig new
  canrig new servo.yaml --node 2=lxm23a
  canrig new tests/device.yaml --node 4=device.eds
  canrig new --suite suite

No file is ever overwritten.")]
pub(super) struct Args {
    /// The scenario to write
    #[arg(default_value = "scenario.yaml")]
    file: PathBuf,
    /// Its node: 4=atv32, 4=device.eds or 4=my.profile.yaml
    #[arg(long, value_name = "ID=MODEL", default_value = "4=atv32")]
    node: NodeArg,
    /// Copy the built-in suite with its goldens into this folder instead
    #[arg(long, value_name = "DIR", conflicts_with_all = ["file", "node"])]
    suite: Option<PathBuf>,
}

pub(super) fn run(args: Args) -> Result<ExitCode, Error> {
    if Stream::of(&args.file) == Some(Stream::Output) {
        let text = starter::write(Path::new("scenario.yaml"), &args.node, &args.node.load()?)?;
        return stdout::print(|out| out.write_all(text.as_bytes())).map(|()| ExitCode::SUCCESS);
    }
    let written = match args.suite {
        Some(folder) => copy_suite(&folder).map(|()| folder),
        None => write_starter(args.file, &args.node),
    }?;
    let name = written.display().to_string();
    stdout::print(|out| writeln!(out, "wrote {}; `canrig run` runs it", legible(&name)))?;
    Ok(ExitCode::SUCCESS)
}

fn write_starter(mut path: PathBuf, node: &NodeArg) -> Result<PathBuf, Error> {
    if path.extension().is_none() && !path.is_dir() {
        path.set_extension("yaml");
    }
    refuse_existing(&path)?;
    if !crate::run::is_scenario(&path) {
        let cause = format!("{} would not be found as a scenario: use NAME.yaml", path.display());
        return Err(Error::Usage(cause));
    }
    // The new scenario would be compared with it.
    refuse_existing(&path.with_extension("trace"))?;
    let model = node.load()?;
    make_folder(&path).map_err(Error::writing(&path))?;
    let text = starter::write(&path, node, &model)?;
    // Claiming the name first keeps a file that has appeared in the meantime.
    File::create_new(&path)
        .and_then(|_| write_atomically(&path, text.as_bytes()))
        .map_err(Error::writing(&path))?;
    Ok(path)
}

fn copy_suite(folder: &Path) -> Result<(), Error> {
    FILES.keys().try_for_each(|name| refuse_existing(&folder.join(name)))?;
    FILES.iter().try_for_each(|(name, content)| {
        let path = folder.join(name);
        let created = make_folder(&path).and_then(|()| File::create_new(&path));
        created.and_then(|mut file| file.write_all(content)).map_err(Error::writing(&path))
    })
}

fn make_folder(file: &Path) -> io::Result<()> {
    file.parent().map_or(Ok(()), fs::create_dir_all)
}

fn refuse_existing(path: &Path) -> Result<(), Error> {
    if path.symlink_metadata().is_err() {
        return Ok(());
    }
    Err(Error::Usage(format!("{} is already there; give another name", path.display())))
}
