//! The rig's own programs, run one after the other while the bus goes on.

use std::collections::VecDeque;
use std::io::{Read, Seek};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Instant;

use canrig_input::text::printable;
use canrig_wire::Duration;
use tracing::debug;

use super::file::CommandLine;
use super::wall;
use crate::Error;

/// A program that is only slow may finish, so that it leaves no relay half switched.
const GRACE: Duration = Duration::from_secs(10);
const MAX_OUTPUT: u64 = 2_000;

#[derive(Default)]
pub(super) struct Programs {
    folder: PathBuf,
    timeout: Duration,
    waiting: VecDeque<CommandLine>,
    running: Option<Running>,
    /// What the last program to end printed.
    pub(super) output: String,
    used: bool,
}

struct Running {
    command_line: CommandLine,
    child: Child,
    began: Instant,
    /// Files, since a pipe would block a program that prints much.
    printed: [std::fs::File; 2],
}

impl Programs {
    pub(super) fn new(folder: &Path, timeout: Duration) -> Self {
        Self { folder: folder.to_owned(), timeout, ..Self::default() }
    }

    pub(super) fn queue(&mut self, command_line: &CommandLine) {
        self.used = true;
        self.waiting.push_back(command_line.clone());
    }

    /// How much later than asked a program may have acted.
    pub(super) fn uncertainty(&self) -> Duration {
        if self.used { self.timeout } else { Duration::ZERO }
    }

    pub(super) fn is_idle(&self) -> bool {
        self.running.is_none() && self.waiting.is_empty()
    }

    /// Collects a program that has ended and starts the next, without waiting.
    pub(super) fn poll(&mut self) -> Result<(), Error> {
        if let Some(mut running) = self.running.take() {
            let took = running.began.elapsed();
            let allowed = self.timeout;
            let result = match running.child.try_wait() {
                Ok(None) if took < wall(allowed + GRACE) => {
                    self.running = Some(running);
                    return Ok(());
                }
                Ok(None) | Err(_) => {
                    let _ = running.child.kill().and_then(|()| running.child.wait());
                    Err("does not end".to_owned())
                }
                Ok(Some(status)) if !status.success() => Err(format!("failed ({status})")),
                Ok(Some(_)) if took > wall(allowed) => Err(format!(
                    "took {} ms; the rig file's `patience.program` allows {allowed}",
                    took.as_millis()
                )),
                Ok(Some(_)) => Ok(()),
            };
            debug!("rig program {} after {took:?}", result.as_ref().err().map_or("ended", |it| it));
            let [output, errors] = running.printed.map(read_start);
            self.output = output;
            let errors = if errors.is_empty() { errors } else { format!(": {errors}") };
            result.map_err(|problem| failure(&running.command_line, &(problem + &errors)))?;
        }
        if let Some(next) = self.waiting.pop_front() {
            debug!("rig program `{}` starts", printable(&next.to_string()));
            let not_started = |cause| failure(&next, &format!("cannot be started: {cause}"));
            self.running = Some(self.spawn(&next).map_err(not_started)?);
        }
        Ok(())
    }

    /// Runs all that is queued, past any failure, and returns the first.
    pub(super) fn complete(&mut self) -> Result<(), Error> {
        let mut result = Ok(());
        while !self.is_idle() {
            result = result.and(self.poll());
            std::thread::sleep(std::time::Duration::from_millis(1));
        }
        result
    }

    fn spawn(&self, command_line: &CommandLine) -> std::io::Result<Running> {
        let program = Path::new(&command_line.program);
        let is_path = program.components().count() > 1;
        let mut command =
            Command::new(if is_path { self.folder.join(program) } else { program.to_owned() });
        let printed = [tempfile::tempfile()?, tempfile::tempfile()?];
        command.args(&command_line.arguments).current_dir(&self.folder).stdin(Stdio::null());
        command.stdout(printed[0].try_clone()?).stderr(printed[1].try_clone()?);
        // Ctrl-C is for canrig, which then needs these programs to put the rig back.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        let child = command.spawn()?;
        Ok(Running { command_line: command_line.clone(), child, began: Instant::now(), printed })
    }
}

fn read_start(mut file: std::fs::File) -> String {
    let mut bytes = Vec::new();
    let _ = file.rewind().and_then(|()| file.take(MAX_OUTPUT).read_to_end(&mut bytes));
    canrig_input::text::decode(&bytes).trim().to_owned()
}

fn failure(command_line: &CommandLine, problem: &str) -> Error {
    Error::Rig(printable(&format!("the rig's program `{command_line}` {problem}")).into_owned())
}
