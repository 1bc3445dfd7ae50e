//! The rig's own programs, run one after the other while the bus goes on.

use std::collections::VecDeque;
use std::io::{Read, Seek};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::time::Instant;

use canrig_input::text::printable;
use canrig_wire::Duration;

use super::file::Arguments;
use super::wall;
use crate::Error;

/// A program that is only slow may finish, so that it leaves no relay half switched.
const GRACE: Duration = Duration::from_secs(10);
const MAX_OUTPUT: u64 = 2_000;

pub(super) struct Programs {
    folder: PathBuf,
    patience: Duration,
    waiting: VecDeque<Arguments>,
    running: Option<Running>,
    /// What the last program to end printed.
    output: String,
    used: bool,
}

struct Running {
    arguments: Arguments,
    child: Child,
    began: Instant,
    /// Files, since a pipe would block a program that prints much.
    printed: [std::fs::File; 2],
}

impl Programs {
    pub(super) fn new(folder: &Path, patience: Duration) -> Self {
        Self {
            folder: folder.to_owned(),
            patience,
            waiting: VecDeque::new(),
            running: None,
            output: String::new(),
            used: false,
        }
    }

    pub(super) fn queue(&mut self, arguments: &Arguments) {
        self.used = true;
        self.waiting.push_back(arguments.clone());
    }

    /// How much later than asked a program may have acted.
    pub(super) fn uncertainty(&self) -> Duration {
        if self.used { self.patience } else { Duration::ZERO }
    }

    pub(super) fn is_idle(&self) -> bool {
        self.running.is_none() && self.waiting.is_empty()
    }

    pub(super) fn output(&self) -> &str {
        &self.output
    }

    /// Collects a program that has ended and starts the next, without waiting.
    pub(super) fn poll(&mut self) -> Result<(), Error> {
        if let Some(mut running) = self.running.take() {
            let took = running.began.elapsed();
            let complaint = match running.child.try_wait() {
                Ok(None) if took < wall(self.patience + GRACE) => {
                    self.running = Some(running);
                    return Ok(());
                }
                Ok(None) | Err(_) => {
                    let _ = running.child.kill().and_then(|()| running.child.wait());
                    Some("does not end".to_owned())
                }
                Ok(Some(status)) if !status.success() => Some(format!("failed ({status})")),
                Ok(Some(_)) => (took > wall(self.patience)).then(|| {
                    format!(
                        "took {} ms; the rig file's `patience.program` allows {}",
                        took.as_millis(),
                        self.patience
                    )
                }),
            };
            let [output, errors] = running.printed.map(read_start);
            self.output = output;
            if let Some(complaint) = complaint {
                let said = if errors.is_empty() { errors } else { format!(": {errors}") };
                return Err(trouble(&running.arguments, &format!("{complaint}{said}")));
            }
        }
        if let Some(arguments) = self.waiting.pop_front() {
            let running = self.spawn(&arguments);
            self.running =
                Some(running.map_err(|cause| {
                    trouble(&arguments, &format!("cannot be started: {cause}"))
                })?);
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

    fn spawn(&self, arguments: &Arguments) -> std::io::Result<Running> {
        let program = Path::new(&arguments.program);
        let is_path = program.components().count() > 1;
        let mut command =
            Command::new(if is_path { self.folder.join(program) } else { program.to_owned() });
        let printed = [tempfile::tempfile()?, tempfile::tempfile()?];
        command.args(&arguments.rest).current_dir(&self.folder).stdin(Stdio::null());
        command.stdout(printed[0].try_clone()?).stderr(printed[1].try_clone()?);
        // Ctrl-C is for canrig, which then needs these programs to put the rig back.
        #[cfg(unix)]
        std::os::unix::process::CommandExt::process_group(&mut command, 0);
        Ok(Running {
            arguments: arguments.clone(),
            child: command.spawn()?,
            began: Instant::now(),
            printed,
        })
    }
}

fn read_start(mut file: std::fs::File) -> String {
    let mut bytes = Vec::new();
    let _ = file.rewind().and_then(|()| file.take(MAX_OUTPUT).read_to_end(&mut bytes));
    canrig_input::text::decode(&bytes).trim().to_owned()
}

fn trouble(arguments: &Arguments, complaint: &str) -> Error {
    Error::Rig(printable(&format!("the rig's program `{arguments}` {complaint}")).into_owned())
}
