//! A running lock-step program, which may hang, crash or print anything.

use std::collections::VecDeque;
use std::io::{self, BufRead, BufReader, Read, Write};
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Arc, Mutex};
use std::thread::{self, JoinHandle};
use std::time::{Duration, Instant};

use canrig_input::text::printable;
use tracing::{Span, debug, debug_span, trace};

use super::protocol::{Greeting, Reply};

/// Room for a `listen` line with every standard identifier.
const MAX_LINE: u64 = 1 << 14;
const MAX_LINES_IN_ANSWER: usize = 10_000;
const KEPT_LOG_LINES: usize = 12;
/// How long a program may take to end once its input is closed, or it has closed its output.
const GRACE: Duration = Duration::from_millis(500);

type Answer = Result<Vec<Reply>, ProtocolError>;

enum ProtocolError {
    Ended,
    BadLine { line: String, cause: String },
}

pub(super) struct Process {
    child: Child,
    /// The pipes belong to a thread, since a portable read or write has no timeout.
    requests: Option<Sender<String>>,
    answers: Receiver<Answer>,
    log: Arc<Mutex<VecDeque<String>>>,
    logger: JoinHandle<()>,
    timeout: Duration,
    /// Tells the programs apart in diagnostics.
    span: Span,
}

impl Process {
    /// Starts the program. Its standard error is passed on with `label` before each line.
    pub(super) fn spawn(mut command: Command, label: &str, timeout: Duration) -> io::Result<Self> {
        command.stdin(Stdio::piped()).stdout(Stdio::piped()).stderr(Stdio::piped());
        let mut child = command.spawn()?;
        let input = child.stdin.take().ok_or(io::ErrorKind::BrokenPipe)?;
        let output = child.stdout.take().ok_or(io::ErrorKind::BrokenPipe)?;
        let errors = child.stderr.take().ok_or(io::ErrorKind::BrokenPipe)?;
        let (requests, inbox) = mpsc::channel();
        let (outbox, answers) = mpsc::channel();
        let span = debug_span!("firmware", node = %printable(label), pid = child.id());
        let relay_span = span.clone();
        let relay = move || relay_span.in_scope(|| relay_pipes(input, output, &inbox, &outbox));
        thread::Builder::new().spawn(relay)?;
        let log = Arc::default();
        let kept = Arc::clone(&log);
        let label = label.to_owned();
        let logger = thread::Builder::new().spawn(move || pass_on_log(errors, &label, &kept))?;
        Ok(Self { child, requests: Some(requests), answers, log, logger, timeout, span })
    }

    /// Waits for the first line. An error completes the sentence "The program ...".
    pub(super) fn greeting(&mut self) -> Result<Greeting, String> {
        match &self.answer("before its greeting")?[..] {
            [Reply::Greeting(greeting)] => Ok(greeting.clone()),
            _ => Err("talks nonsense: its first line must be `canrig-firmware 1`".into()),
        }
    }

    /// Sends one line and collects the answer. An error completes the sentence "The program ...".
    pub(super) fn ask(&mut self, request: &str) -> Result<Vec<Reply>, String> {
        if let Some(requests) = &self.requests {
            // A thread that has gone has left its reason among the answers.
            let _ = requests.send(format!("{request}\n"));
        }
        self.answer(format_args!("after `{request}`"))
    }

    fn answer(&mut self, when: impl std::fmt::Display) -> Result<Vec<Reply>, String> {
        let problem = match self.answers.recv_timeout(self.timeout) {
            Ok(Ok(replies)) => return Ok(replies),
            Ok(Err(ProtocolError::BadLine { line, cause })) => {
                let line: String = line.chars().take(80).collect();
                let cause: String = cause.chars().take(200).collect();
                printable(&format!("talks nonsense {when}: `{line}`: {cause}")).into_owned()
            }
            Ok(Err(ProtocolError::Ended)) | Err(RecvTimeoutError::Disconnected) => {
                let ended = within(self.timeout, || self.child.try_wait().ok().flatten());
                match ended {
                    Some(status) if status.success() => format!("ended {when}"),
                    Some(status) => format!("crashed {when} ({status})"),
                    None => format!("closed its standard input or output {when}"),
                }
            }
            Err(RecvTimeoutError::Timeout) => format!(
                "hangs {when}: no complete answer in {:?} of real time; does it flush its output?",
                self.timeout
            ),
        };
        let _ = self.child.kill();
        within(GRACE, || self.logger.is_finished().then_some(()));
        let log = self.log.lock().map(|log| log.clone()).unwrap_or_default();
        Err(log.iter().fold(problem, |text, line| format!("{text}\n  | {line}")))
    }
}

impl Drop for Process {
    /// Closes the input first, so that the program can write its coverage data.
    fn drop(&mut self) {
        self.requests = None;
        if within(GRACE, || self.child.try_wait().ok().flatten()).is_none() {
            let _ = self.child.kill();
        }
        if let Ok(status) = self.child.wait() {
            debug!(parent: &self.span, "ended ({status})");
        }
    }
}

fn within<T>(limit: Duration, mut poll: impl FnMut() -> Option<T>) -> Option<T> {
    let start = Instant::now();
    loop {
        match poll() {
            None if start.elapsed() < limit => thread::sleep(Duration::from_micros(250)),
            result => return result,
        }
    }
}

fn relay_pipes(
    mut input: ChildStdin,
    output: impl Read,
    inbox: &Receiver<String>,
    outbox: &Sender<Answer>,
) {
    let mut output = BufReader::new(output);
    while outbox.send(read_answer(&mut output)).is_ok()
        && let Ok(request) = inbox.recv()
        && input.write_all(request.as_bytes()).is_ok()
    {
        trace!("> {}", request.trim_end());
    }
}

fn read_answer(output: &mut impl BufRead) -> Answer {
    let mut replies = Vec::new();
    let mut line = String::new();
    for _ in 0..MAX_LINES_IN_ANSWER {
        line = read_line(output).ok_or(ProtocolError::Ended)?;
        trace!("< {}", printable(&line));
        let reply = match line.len() as u64 {
            MAX_LINE.. => Err(format!("a line has at most {MAX_LINE} bytes")),
            _ => Reply::parse(line.trim_start_matches('\u{FEFF}')),
        };
        let reply = reply.map_err(|cause| ProtocolError::BadLine { line: line.clone(), cause })?;
        match reply {
            Reply::Nothing => continue,
            Reply::Greeting(_) => debug!("greets with `{}`", printable(&line)),
            _ => {}
        }
        replies.push(reply);
        if let Some(Reply::Done { .. } | Reply::Greeting(_)) = replies.last() {
            return Ok(replies);
        }
    }
    let cause = format!("{MAX_LINES_IN_ANSWER} lines came without `done`");
    Err(ProtocolError::BadLine { line, cause })
}

fn read_line(source: &mut impl BufRead) -> Option<String> {
    let mut bytes = Vec::new();
    source.take(MAX_LINE).read_until(b'\n', &mut bytes).ok().filter(|count| *count > 0)?;
    Some(String::from_utf8_lossy(&bytes).trim_end_matches(['\r', '\n']).to_owned())
}

fn pass_on_log(errors: impl Read, label: &str, kept: &Mutex<VecDeque<String>>) {
    let mut errors = BufReader::new(errors);
    while let Some(line) = read_line(&mut errors) {
        let line = printable(&line).into_owned();
        let _ = writeln!(io::stderr(), "{label}: {line}");
        if let Ok(mut kept) = kept.lock() {
            if kept.len() == KEPT_LOG_LINES {
                kept.pop_front();
            }
            kept.push_back(line);
        }
    }
}
