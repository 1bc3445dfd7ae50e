//! Commanding the NMT state, and seeing it.

use canrig_wire::canopen::{AbortCode, NmtCommand, NmtState, Service};
use canrig_wire::od::Address;
use canrig_wire::{Duration, Frame, Instant};

use super::{Seen, Tester, ms};
use crate::tools::check::case::{Step, Stop, attempt, fail, require, skip};
use crate::tools::check::objects::*;

/// The commands that are no reset, each with the state to which it leads.
pub(in crate::tools::check) const COMMANDS: [(NmtCommand, NmtState); 3] = [
    (NmtCommand::Start, NmtState::Operational),
    (NmtCommand::Stop, NmtState::Stopped),
    (NmtCommand::PreOperational, NmtState::PreOperational),
];

impl Tester<'_> {
    pub(in crate::tools::check) fn nmt(&mut self, command: NmtCommand) -> Step {
        self.master.nmt(command, Some(self.node))?;
        self.started = command == NmtCommand::Start;
        self.settle()
    }

    pub(in crate::tools::check) fn start(&mut self) -> Step {
        self.nmt(NmtCommand::Start)
    }

    pub(in crate::tools::check) fn boot_up(&mut self, since: Instant) -> Step<Option<Seen>> {
        self.next(self.node.error_control(), since, self.limits.boot, |frame| frame.word() == 0)
    }

    /// Waits until the device is up. A missing boot-up fails only the cases that are about it.
    pub(in crate::tools::check) fn await_boot(&mut self, since: Instant) -> Step {
        (self.heartbeat, self.started, self.controlword) = (None, false, 0);
        (self.sync_id, self.emcy_id) = (Service::SYNC_ID, self.node.emcy());
        if self.boot_up(since)?.is_none() && !self.answers()? {
            fail!("node {} sends no boot-up and answers no SDO request", self.node);
        }
        self.settle()
    }

    pub(in crate::tools::check) fn reset(&mut self, command: NmtCommand) -> Step {
        self.master.stop_all_cyclics();
        let since = self.now();
        self.master.nmt(command, Some(self.node))?;
        self.await_boot(since)
    }

    /// Whether the SDO server is there.
    pub(super) fn answers(&mut self) -> Step<bool> {
        match self.upload(DEVICE_TYPE) {
            Err(Stop::Fail(_)) => Ok(false),
            other => other.map(|_| true),
        }
    }

    /// Writes a signature to 1010 or 1011. Flash memory is slow.
    pub(in crate::tools::check) fn command_memory(
        &mut self,
        address: Address,
        signature: i128,
    ) -> Step<Result<(), AbortCode>> {
        let usual = self.limits.sdo;
        self.limits.sdo = usual.max(self.limits.boot);
        let written = self.try_write(address, signature);
        self.limits.sdo = usual;
        written.and_then(|answer| self.wait(ms(500)).map(|()| answer))
    }

    pub(in crate::tools::check) fn produce_heartbeat(&mut self, millis: u16) -> Step {
        self.arrange(PRODUCER_HEARTBEAT, millis.into())?;
        self.heartbeat = Some(ms(millis.into()));
        Ok(())
    }

    /// A heartbeat of 100 ms, or the device's own if its period is fixed.
    pub(in crate::tools::check) fn any_heartbeat(&mut self) -> Step {
        let Err(reason) = attempt(self.produce_heartbeat(100))? else { return Ok(()) };
        let readable = self.claims.readable(PRODUCER_HEARTBEAT);
        match readable.then(|| self.read(PRODUCER_HEARTBEAT)).transpose()? {
            Some(period @ 1..) => self.heartbeat = Some(ms(period as u64)),
            _ => skip!("{reason}"),
        }
        Ok(())
    }

    pub(in crate::tools::check) fn use_guarding(&mut self) -> Step {
        self.claims.claimed(GUARD_TIME)?;
        self.claims.claimed(LIFE_TIME_FACTOR)?;
        if self.claims.has(PRODUCER_HEARTBEAT) {
            self.arrange(PRODUCER_HEARTBEAT, 0)?;
        }
        self.prefer(LIFE_TIME_FACTOR, 0)?;
        self.heartbeat = None;
        self.settle()
    }

    /// Prepares for [`nmt_state`](Self::nmt_state).
    pub(in crate::tools::check) fn show_state(&mut self) -> Step {
        match attempt(self.any_heartbeat())? {
            Err(_) if self.claims.has(GUARD_TIME) => self.use_guarding(),
            shown => shown.map_err(Stop::Skip),
        }
    }

    /// The answer to one guarding request.
    pub(in crate::tools::check) fn guard(&mut self) -> Step<u8> {
        let since = self.now();
        self.send(Frame::remote(self.node.error_control(), 1))?;
        self.state_byte(since, self.limits.reaction, "guarding answer")
    }

    fn state_byte(&mut self, since: Instant, within: Duration, what: &str) -> Step<u8> {
        let Seen { frame, .. } = self.expect(self.node.error_control(), since, within, what)?;
        require!(frame.dlc() == 1, "the {what} {frame} does not have one byte");
        Ok(frame.word() as u8)
    }

    pub(in crate::tools::check) fn nmt_state(&mut self) -> Step<NmtState> {
        let byte = match self.heartbeat {
            Some(period) => {
                self.state_byte(self.now(), period * 2 + self.limits.reaction, "heartbeat")?
            }
            None => self.guard()?,
        };
        NmtState::parse(byte).ok_or_else(|| Stop::Fail(format!("{byte:#04X} is no NMT state")))
    }

    pub(in crate::tools::check) fn require_state(&mut self, due: NmtState, when: &str) -> Step {
        let state = self.nmt_state()?;
        require!(state == due, "the device reports {state}, not {due}, {when}");
        Ok(())
    }

    pub(in crate::tools::check) fn require_each_state(&mut self) -> Step {
        COMMANDS.into_iter().try_for_each(|(command, state)| {
            self.nmt(command)?;
            self.require_state(state, &format!("after `{command}`"))
        })
    }
}
