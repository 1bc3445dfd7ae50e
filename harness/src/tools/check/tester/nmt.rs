//! Commanding the NMT state, and seeing it.

use super::*;

/// The commands that are no reset, each with the state to which it leads.
pub(crate) const COMMANDS: [(NmtCommand, NmtState); 3] = [
    (NmtCommand::Start, NmtState::Operational),
    (NmtCommand::Stop, NmtState::Stopped),
    (NmtCommand::PreOperational, NmtState::PreOperational),
];

impl Tester<'_> {
    pub(crate) fn nmt(&mut self, command: NmtCommand) -> CaseResult {
        self.master.nmt(command, Some(self.node))?;
        self.started = command == NmtCommand::Start;
        self.settle()
    }

    pub(crate) fn start(&mut self) -> CaseResult {
        self.nmt(NmtCommand::Start)
    }

    pub(crate) fn boot_up(&mut self, since: Instant) -> CaseResult<Option<BusFrame>> {
        self.next(self.node.error_control(), since, self.limits.boot, |frame| frame.word() == 0)
    }

    /// Waits until the device is up. A missing boot-up fails only the cases that are about it.
    pub(crate) fn await_boot(&mut self, since: Instant) -> CaseResult {
        self.heartbeat = None;
        self.started = false;
        self.controlword = 0;
        self.sync_id = Service::SYNC_ID;
        self.emcy_id = self.node.emcy();
        if self.boot_up(since)?.is_none() && !self.answers()? {
            fail!("node {} sends no boot-up and answers no SDO request", self.node);
        }
        self.settle()
    }

    pub(crate) fn reset(&mut self, command: NmtCommand) -> CaseResult {
        self.master.stop_all_cyclics();
        let since = self.now();
        self.master.nmt(command, Some(self.node))?;
        self.await_boot(since)
    }

    /// Whether the SDO server is there.
    pub(super) fn answers(&mut self) -> CaseResult<bool> {
        match self.upload(DEVICE_TYPE) {
            Err(Fail(_)) => Ok(false),
            other => other.map(|_| true),
        }
    }

    pub(crate) fn produce_heartbeat(&mut self, millis: u16) -> CaseResult {
        self.arrange(PRODUCER_HEARTBEAT, millis.into())?;
        self.heartbeat = Some(ms(millis.into()));
        Ok(())
    }

    /// A heartbeat of 100 ms, or the device's own if its period is fixed.
    pub(crate) fn any_heartbeat(&mut self) -> CaseResult {
        let produced = self.produce_heartbeat(100);
        if matches!(produced, Err(Skip(_)))
            && let Some(period @ 1..) = self.read_if_there(PRODUCER_HEARTBEAT)?
        {
            self.heartbeat = Some(ms(period as u64));
            return Ok(());
        }
        produced
    }

    pub(crate) fn use_guarding(&mut self) -> CaseResult {
        self.eds.need(GUARD_TIME)?;
        self.eds.need(LIFE_TIME_FACTOR)?;
        if self.eds.has(PRODUCER_HEARTBEAT) {
            self.arrange(PRODUCER_HEARTBEAT, 0)?;
        }
        self.prefer(LIFE_TIME_FACTOR, 0)?;
        self.heartbeat = None;
        self.settle()
    }

    /// Prepares for [`nmt_state`](Self::nmt_state).
    pub(crate) fn show_state(&mut self) -> CaseResult {
        match self.any_heartbeat() {
            Err(Skip(_)) if self.eds.has(GUARD_TIME) => self.use_guarding(),
            other => other,
        }
    }

    /// The answer to one guarding request.
    pub(crate) fn guard(&mut self) -> CaseResult<u8> {
        let since = self.now();
        self.send(Frame::remote(self.node.error_control(), 1))?;
        self.state_byte(since, self.limits.reaction, "guarding answer")
    }

    fn state_byte(&mut self, since: Instant, within: Duration, what: &str) -> CaseResult<u8> {
        let frame = self.expect(self.node.error_control(), since, within, what)?;
        require!(frame.dlc() == 1, "the {what} {frame} does not have one byte")?;
        Ok(frame.word() as u8)
    }

    pub(crate) fn nmt_state(&mut self) -> CaseResult<NmtState> {
        let byte = match self.heartbeat.map(|period| period * 2 + self.limits.reaction) {
            Some(within) => self.state_byte(self.now(), within, "heartbeat")?,
            None => self.guard()?,
        };
        NmtState::parse(byte).ok_or_else(|| Fail(format!("{byte:#04X} is no NMT state")))
    }

    pub(crate) fn require_state(&mut self, due: NmtState, when: &str) -> CaseResult {
        let state = self.nmt_state()?;
        require!(state == due, "the device reports {state}, not {due}, {when}")
    }

    pub(crate) fn require_each_state(&mut self) -> CaseResult {
        COMMANDS.into_iter().try_for_each(|(command, state)| {
            self.nmt(command)?;
            self.require_state(state, &format!("after `{command}`"))
        })
    }
}
