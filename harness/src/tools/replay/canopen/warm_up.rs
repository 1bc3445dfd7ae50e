//! Bringing a model to the state of its device, before the capture's clock starts.

use canrig_wire::canopen::objects::CONTROLWORD;
use canrig_wire::canopen::sdo::client::{SdoClient, SdoError, SdoOptions};
use canrig_wire::canopen::{DriveState, Nmt, Statusword};
use canrig_wire::od::Address;
use canrig_wire::{Duration, Instant};

use super::states::MAX_ADVANCE;
use super::{CanopenReplay, Lookahead, Preparation};
use crate::tools::replay::{Ahead, ExternalChange};

/// The time that a model gets for a command, and between two checks of its state.
const MOMENT: Duration = Duration::from_millis(10);

impl CanopenReplay {
    pub(super) fn warm_up(&mut self, ahead: &Ahead) {
        self.advance_to_boot_up();
        if self.start.booted {
            let planned = std::mem::take(&mut self.start.preparations);
            self.start.preparations =
                planned.into_iter().filter_map(|it| self.prepare(it)).collect();
            self.runner.sent.clear();
            self.reread_setup();
            self.reconfigured = Instant::ZERO;
        }
        self.collect(None, Lookahead(None, ahead));
    }

    /// Carries it out. Returns what was done, or nothing if the model refused.
    fn prepare(&mut self, preparation: Preparation) -> Option<Preparation> {
        let mut failure = None;
        match &preparation {
            Preparation::Write(address, value) => {
                failure = self.write(*address, *value).err().map(|error| match error {
                    SdoError::Abort(code) => format!("the write to {address}: {code}"),
                    error => format!("the write to {address}: {error}"),
                });
            }
            Preparation::Nmt(command) => {
                self.runner.receive(&Nmt { command: *command, node: Some(self.id) }.emit());
            }
            Preparation::State(state) => {
                failure = (!self.reach(*state)).then(|| format!("the state {state}"));
            }
            Preparation::Trip(code) => {
                failure =
                    self.runner.apply(ExternalChange::cause(code, true)).err().map(|it| it.message);
                self.runner.applied.pop();
                self.trips.began(code.clone(), self.start.fault_is_guessed);
                self.pass_until(|device| {
                    device.state().drive_state().is_none_or(|it| it == DriveState::Fault)
                });
            }
            Preparation::Send(frame) => _ = self.runner.receive(frame),
            Preparation::LastHeartbeat(frame, silence) => {
                let received = self.runner.receive(frame);
                self.pass(if received { *silence } else { Duration::ZERO });
                return received.then_some(preparation);
            }
            Preparation::Wait(time) => self.pass(*time),
            Preparation::Settle => {
                let since = self.runner.model_time;
                let reached = |word| Statusword(word as u16).has(Statusword::TARGET_REACHED);
                let settled = self.pass_until(|it| it.runner.number("6041").is_none_or(reached));
                return settled.then(|| Preparation::Wait(self.runner.model_time - since));
            }
        }
        self.pass_until(|_| true);
        let Some(failure) = failure else { return Some(preparation) };
        let what = format!("but the model does not take {failure}");
        self.findings.infer_and_warn("other_start", what, "the model starts unlike the device");
        None
    }

    fn write(&mut self, address: Address, value: u32) -> Result<(), SdoError> {
        let entry = self.model.dictionary().get(address);
        let size = entry.and_then(|entry| entry.data_type.size()).unwrap_or(4).min(4);
        let data = &value.to_le_bytes()[..size];
        let options = SdoOptions { timeout: self.timing.reply, ..SdoOptions::default() };
        let mut client = SdoClient::download(self.id, address, data, options).single_exchange();
        self.runner.sent.clear();
        loop {
            while let Some(request) = client.poll_transmit() {
                self.runner.receive(&request);
            }
            if let Some(result) = client.poll_result() {
                return result.map(drop);
            }
            let deadline = client.poll_timeout(self.runner.model_time);
            let replied = self.runner.sent.drain(..).any(|frame| client.handle_frame(&frame));
            if !replied && !self.runner.advance(deadline) {
                client.handle_timeout();
            }
        }
    }

    fn reach(&mut self, goal: DriveState) -> bool {
        let is = |device: &Self, state| device.state().drive_state() == Some(state);
        // For a quick stop, an earlier preparation has enabled the drive.
        let mut state = match goal {
            DriveState::QuickStopActive => DriveState::OperationEnabled,
            _ => DriveState::SwitchOnDisabled,
        };
        while let Some(command) = state.command_towards(goal) {
            state = state.leads_to(command);
            let written = self.write(CONTROLWORD, command as u32).is_ok();
            if !written || !self.pass_until(|it| is(it, state)) {
                break;
            }
        }
        is(self, goal)
    }

    fn pass(&mut self, time: Duration) {
        let until = self.runner.model_time + time;
        while self.runner.advance(until) {}
        self.runner.sent.clear();
    }

    /// Runs the model for a moment, and on until `done`. Says whether `done` came true in time.
    fn pass_until(&mut self, done: impl Fn(&Self) -> bool) -> bool {
        let limit = self.runner.model_time + MAX_ADVANCE;
        loop {
            self.pass(MOMENT);
            if done(self) || self.runner.model_time >= limit {
                return done(self);
            }
        }
    }
}
