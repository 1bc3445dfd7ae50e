//! Bringing a model to where its device stands, before the capture's clock starts.

use canrig_wire::canopen::sdo::{Initiate, Request, Response};
use canrig_wire::canopen::standard_names::CONTROLWORD;
use canrig_wire::canopen::{AbortCode, DriveCommand, DriveState, Nmt};
use canrig_wire::od::Address;
use canrig_wire::{Duration, Frame, Instant};

use super::states::LONGEST_STRETCH;
use super::{Device, Future, Preparation};
use crate::tools::replay::Outside;
use crate::tools::replay::timeline::Ahead;

/// The time that a model gets for a command, and between two looks at it.
const MOMENT: Duration = Duration::from_millis(10);

impl Device {
    pub(super) fn warm_up(&mut self, ahead: &Ahead) {
        self.hurry_to_boot_up();
        if self.start.awake {
            let planned = std::mem::take(&mut self.start.preparations);
            self.start.preparations =
                planned.into_iter().filter_map(|it| self.prepare(it)).collect();
            self.actor.sent.clear();
            self.rewire();
            self.disturbed = Instant::ZERO;
        }
        self.collect(None, Future(None, ahead));
    }

    /// Does it, and gives back what was done, if it worked.
    fn prepare(&mut self, preparation: Preparation) -> Option<Preparation> {
        let mut failure = None;
        match &preparation {
            Preparation::Write(address, value) => {
                failure = self
                    .write(*address, *value)
                    .err()
                    .map(|code| format!("the write to {address}: {code}"));
            }
            Preparation::Nmt(command) => {
                self.actor.hear(&Nmt { command: *command, node: Some(self.id) }.emit());
            }
            Preparation::State(state) => {
                failure = (!self.reach(*state)).then(|| format!("the state {state}"));
            }
            Preparation::Trip(code) => {
                failure = self.actor.undergo(Outside::cause(code, true)).err().map(|it| it.message);
                self.actor.happened.pop();
                self.trips.began(code.clone(), self.start.fault_is_guessed);
                self.pass_until(|device| {
                    device.state().drive.flatten().is_none_or(|it| it == DriveState::Fault)
                });
            }
            Preparation::Send(frame) => _ = self.actor.hear(frame),
            Preparation::Beat(frame, silence) => {
                let heard = self.actor.hear(frame);
                self.pass(if heard { *silence } else { Duration::ZERO });
                return heard.then_some(preparation);
            }
            Preparation::Wait(time) => self.pass(*time),
            Preparation::Settle => {
                const TARGET_REACHED: i64 = 1 << 10;
                let since = self.actor.age();
                let settled = self.pass_until(|it| {
                    it.actor.number("6041").is_none_or(|word| word & TARGET_REACHED != 0)
                });
                return settled.then(|| Preparation::Wait(self.actor.age() - since));
            }
        }
        self.pass_until(|_| true);
        let Some(failure) = failure else { return Some(preparation) };
        self.findings.infer(format!("but the model does not take {failure}"));
        None
    }

    fn write(&mut self, address: Address, value: u32) -> Result<(), AbortCode> {
        let entry = self.model.dictionary().get(address);
        let size = entry.and_then(|entry| entry.data_type.size()).unwrap_or(4).min(4);
        let start = Initiate::for_data(&value.to_le_bytes()[..size]);
        self.actor.sent.clear();
        self.actor
            .hear(&Frame::with(self.id.sdo_request(), Request::Download { address, start }.emit()));
        let (id, limit) = (self.id.sdo_response(), self.actor.age() + self.timing.reply);
        while self.actor.sent.iter().all(|frame| frame.id() != id) && self.actor.hurry(limit) {}
        let reply = self.actor.sent.iter().find(|frame| frame.id() == id);
        match reply.map(|frame| Response::parse(&frame.word().to_le_bytes())) {
            Some(Response::Abort { code, .. }) => Err(code),
            _ => Ok(()),
        }
    }

    fn reach(&mut self, goal: DriveState) -> bool {
        let path = [
            (DriveCommand::Shutdown, DriveState::ReadyToSwitchOn),
            (DriveCommand::SwitchOn, DriveState::SwitchedOn),
            (DriveCommand::EnableOperation, DriveState::OperationEnabled),
            (DriveCommand::QuickStop, DriveState::QuickStopActive),
        ];
        let is = |device: &Self, state| device.state().drive == Some(Some(state));
        let first = if goal == DriveState::QuickStopActive { 3 } else { 0 };
        for (command, state) in path.into_iter().skip(first) {
            if self.write(CONTROLWORD, command as u32).is_err()
                || !self.pass_until(|it| is(it, state))
                || state == goal
            {
                break;
            }
        }
        is(self, goal)
    }

    fn pass(&mut self, time: Duration) {
        let until = self.actor.age() + time;
        while self.actor.hurry(until) {}
        self.actor.sent.clear();
    }

    /// Lets a moment pass for the model, and more until `done`. Says whether it came to that.
    fn pass_until(&mut self, done: impl Fn(&Self) -> bool) -> bool {
        let limit = self.actor.age() + LONGEST_STRETCH;
        loop {
            self.pass(MOMENT);
            if done(self) || self.actor.age() >= limit {
                return done(self);
            }
        }
    }
}
