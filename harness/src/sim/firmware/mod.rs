//! A host build of a user's firmware as a [`Node`], in lock step with virtual time.

mod process;
mod program;
pub(crate) mod protocol;

use std::cell::RefCell;
use std::collections::VecDeque;

use canrig_drive_model::Setup;
use canrig_input::ScratchFolder;
use canrig_input::text::printable;
use canrig_wire::node::{ControllerEvent, Output, Reading, Refusal, Stimulus};
use canrig_wire::{Duration, Frame, Instant, Node};
use tracing::debug;

use self::process::Process;
pub(crate) use self::program::Program;
use self::protocol::{Greeting, Reply, Request};
use crate::Error;

/// A node whose behaviour is another program's. Each power-on starts that program anew.
pub(crate) struct Firmware {
    program: Program,
    name: String,
    setup: Setup,
    timeout: Duration,
    /// Holds the file that stands for non-volatile memory.
    storage: ScratchFolder,
    pub(crate) greeting: Greeting,
    /// In a cell because a probe asks the program through `&self`.
    process: RefCell<Option<Process>>,
    powered: bool,
    /// The inputs and fault causes so far, which outlive a power cycle.
    stimuli: Vec<Stimulus>,
    outputs: VecDeque<Output>,
    deadline: Option<Instant>,
}

/// What the lines of one answer say.
#[derive(Default)]
struct Answer {
    outputs: Vec<Output>,
    value: Option<Reading>,
    refusal: Option<String>,
    deadline: Option<Instant>,
}

impl Firmware {
    /// Starts the program and reads its greeting. `timeout` is the real time for one answer.
    pub(crate) fn start(
        program: &Program,
        name: &str,
        setup: &Setup,
        timeout: Duration,
    ) -> Result<Self, Error> {
        let storage = ScratchFolder::create();
        let mut firmware = Self {
            program: program.clone(),
            name: name.to_owned(),
            setup: setup.clone(),
            timeout,
            storage: storage.map_err(Error::writing(&std::env::temp_dir()))?,
            greeting: Greeting::default(),
            process: RefCell::new(None),
            powered: false,
            stimuli: Vec::new(),
            outputs: VecDeque::new(),
            deadline: None,
        };
        let broken = |firmware: &Self, problem: String| Error::Rig(firmware.message(&problem));
        firmware.launch().map_err(|problem| broken(&firmware, problem))?;
        for (code, value) in firmware.params() {
            firmware.offers("param").map_err(|lack| Error::Unable(lack.message))?;
            let answer = firmware.ask(Instant::ZERO, Request::Param(code, value));
            if let Some(why) = answer.map_err(|problem| broken(&firmware, problem))?.refusal {
                return Err(Error::Unable(firmware.message(&format!("refuses {code}: {why}"))));
            }
        }
        Ok(firmware)
    }

    fn params(&self) -> impl Iterator<Item = (&str, &str)> {
        let params = self.setup.params.iter().map(|(code, value)| (code.as_str(), value.as_str()));
        self.setup.factory.then_some(("factory", "on")).into_iter().chain(params)
    }

    /// Starts the program again after a power cycle.
    fn relaunch(&mut self, now: Instant) -> Result<(), String> {
        self.launch()?;
        self.params()
            .try_for_each(|(code, value)| self.ask(now, Request::Param(code, value)).map(drop))
    }

    fn launch(&mut self) -> Result<(), String> {
        debug!("starting firmware {}", printable(&self.program.to_string()));
        let mut command = self.program.command();
        command
            .env("CANRIG_PROTOCOL", protocol::VERSION)
            .env("CANRIG_NODE_ID", self.setup.id.to_string())
            .env("CANRIG_BITRATE", self.setup.bitrate.per_second().to_string())
            .env("CANRIG_STORAGE", self.storage.path().join("storage"));
        let timeout = std::time::Duration::from_nanos(self.timeout.as_nanos());
        let mut process = Process::spawn(command, &self.name, timeout)
            .map_err(|cause| format!("cannot be started: {cause}"))?;
        self.greeting = process.greeting()?;
        *self.process.get_mut() = Some(process);
        Ok(())
    }

    fn message(&self, problem: &str) -> String {
        format!("the firmware of {} (`{}`) {problem}", self.name, self.program.path)
    }

    fn fail(&mut self, problem: &str) {
        *self.process.get_mut() = None;
        self.deadline = None;
        self.outputs.push_back(Output::Failed(self.message(problem)));
    }

    fn ask(&self, now: Instant, request: Request<'_>) -> Result<Answer, String> {
        let mut process = self.process.borrow_mut();
        let mut answer = Answer { deadline: self.deadline, ..Answer::default() };
        let Some(process) = process.as_mut() else { return Ok(answer) };
        let Some(line) = request.line(now) else { return Ok(answer) };
        let nonsense = |cause: &str| Err(format!("talks nonsense after `{line}`: {cause}"));
        let is_query = matches!(request, Request::Param(..) | Request::Probe(_));
        let may_refuse = is_query || matches!(request, Request::Stimulus(_));
        for reply in process.ask(&line)? {
            match (reply, request) {
                (Reply::Done { now: echo, .. }, _) if echo != now => {
                    return nonsense("`done` must come once, with the time of the request");
                }
                (Reply::Done { deadline: Some(next), .. }, Request::Timeout) if next <= now => {
                    return nonsense("the next deadline must lie after a timeout");
                }
                (Reply::Done { deadline, .. }, _) => {
                    answer.deadline = deadline.map(|next| next.max(now));
                }
                (Reply::Value(value), Request::Probe(_)) => answer.value = Some(value),
                (Reply::Refuse(why), _) if may_refuse => answer.refusal = Some(why),
                (Reply::Output(output), _) if !is_query => answer.outputs.push(output),
                _ => return nonsense("its answer has a line that belongs to another request"),
            }
        }
        Ok(answer)
    }

    /// Asks, and takes over the outputs and the deadline. Returns the program's refusal, if any.
    fn step(&mut self, now: Instant, request: Request<'_>) -> Option<String> {
        let answer = self.ask(now, request).map_err(|problem| self.fail(&problem)).ok()?;
        self.outputs.extend(answer.outputs);
        self.deadline = answer.deadline;
        answer.refusal
    }

    fn offers(&self, request: &str) -> Result<(), Refusal> {
        let lack = || Refusal::new(self.message(&format!("does not offer `{request}`")));
        self.greeting.offers(request).then_some(()).ok_or_else(lack)
    }
}

impl Node for Firmware {
    fn power_on(&mut self, now: Instant) {
        self.powered = true;
        if self.process.get_mut().is_none()
            && let Err(problem) = self.relaunch(now)
        {
            return self.fail(&problem);
        }
        self.step(now, Request::Power);
        for stimulus in self.stimuli.clone() {
            if let Some(why) = self.step(now, Request::Stimulus(&stimulus)) {
                self.fail(&format!("refuses an input that was set while it was off: {why}"));
            }
        }
    }

    fn power_off(&mut self, _now: Instant) {
        self.powered = false;
        self.deadline = None;
        *self.process.get_mut() = None;
    }

    fn handle_frame(&mut self, now: Instant, frame: &Frame) {
        self.step(now, Request::Frame(frame));
    }

    fn handle_event(&mut self, now: Instant, event: ControllerEvent) {
        self.step(now, Request::Event(event));
    }

    fn handle_timeout(&mut self, now: Instant) {
        self.step(now, Request::Timeout);
    }

    fn poll_output(&mut self) -> Option<Output> {
        self.outputs.pop_front()
    }

    fn poll_deadline(&self) -> Option<Instant> {
        self.deadline
    }

    fn stimulate(&mut self, now: Instant, stimulus: &Stimulus) -> Result<(), Refusal> {
        self.offers(if matches!(stimulus, Stimulus::Set { .. }) { "set" } else { "cause" })?;
        if self.powered
            && let Some(why) = self.step(now, Request::Stimulus(stimulus))
        {
            return Err(Refusal::new(self.message(&format!("refuses: {why}"))));
        }
        self.stimuli.retain(|earlier| !same_subject(earlier, stimulus));
        self.stimuli.push(stimulus.clone());
        Ok(())
    }

    fn probe(&self, now: Instant, name: &str) -> Result<Reading, Refusal> {
        self.offers("probe")?;
        let refusal = |problem: String| Refusal::new(self.message(&problem));
        if !self.powered {
            return Err(refusal("cannot be probed while its power is off".into()));
        }
        let answer = self.ask(now, Request::Probe(name)).map_err(refusal)?;
        let why = answer.refusal.unwrap_or_else(|| "its answer has no `value`".into());
        answer.value.ok_or_else(|| refusal(format!("does not show `{name}`: {why}")))
    }
}

fn same_subject(a: &Stimulus, b: &Stimulus) -> bool {
    match (a, b) {
        (Stimulus::Set { input: a, .. }, Stimulus::Set { input: b, .. })
        | (Stimulus::Cause { code: a, .. }, Stimulus::Cause { code: b, .. }) => a == b,
        _ => false,
    }
}
