//! Heartbeat consumer and life guarding: the device monitors the tester, which then goes silent.

use super::*;

/// The period of the heartbeats or guarding requests in ms, and how many periods make the timeout.
const PERIOD: u16 = 100;
const FACTOR: u16 = 3;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Supervision {
    Heartbeat,
    Guarding,
}

/// The device's monitoring of its master, as the tester has set it up.
#[derive(Debug, Clone)]
pub(crate) struct Monitor {
    pub(crate) timeout: Duration,
    /// The heartbeat or guarding request that keeps it from timing out.
    sign_of_life: Frame,
    /// When it was set up, and what 1001 held then.
    since: Instant,
    register: i128,
    state_visible: bool,
}

impl Tester<'_> {
    /// Sets the monitoring up and starts the device. No sign of life has been sent yet.
    pub(crate) fn supervised(&mut self, how: Supervision) -> CaseResult<Monitor> {
        if how == Supervision::Heartbeat {
            return self.supervised_at(CONSUMER_HEARTBEAT);
        }
        self.eds.need_writable(LIFE_TIME_FACTOR)?;
        self.use_guarding()?;
        self.arrange(GUARD_TIME, PERIOD.into())?;
        self.arrange(LIFE_TIME_FACTOR, FACTOR.into())?;
        self.begin_monitoring(Frame::remote(self.node.error_control(), 1))
    }

    pub(crate) fn supervised_at(&mut self, entry: Address) -> CaseResult<Monitor> {
        self.arrange(entry, self.consumer_entry(PERIOD * FACTOR))?;
        let state_visible = optional(self.show_state())?.is_some();
        let heartbeat = NmtState::Operational.heartbeat(self.other_node(0));
        Ok(Monitor { state_visible, ..self.begin_monitoring(heartbeat)? })
    }

    /// An entry of 1016 for the master: the node id in the high word, and the time in the low word.
    pub(crate) fn consumer_entry(&self, millis: u16) -> i128 {
        i128::from(self.other_node(0).get()) << 16 | i128::from(millis)
    }

    pub(crate) fn supervised_somehow(&mut self) -> CaseResult<Monitor> {
        self.first_of([Supervision::Heartbeat, Supervision::Guarding], Self::supervised)
    }

    fn begin_monitoring(&mut self, sign_of_life: Frame) -> CaseResult<Monitor> {
        self.prefer(ERROR_BEHAVIOUR, 0)?;
        if let Some(value) = self.read_if_there(EMCY_COB_ID)? {
            self.emcy_id = CobId(value as u32).can_id();
        }
        self.start()?;
        if self.need_drive().is_ok() {
            // Some drives watch only a master that has commanded them.
            self.leave_fault()?;
            self.try_control(0)?;
        }
        let timeout = ms((PERIOD * FACTOR).into());
        let register = self.read(ERROR_REGISTER)?;
        Ok(Monitor { timeout, sign_of_life, since: self.now(), register, state_visible: true })
    }

    /// Starts the signs of life, and lets a few go by.
    pub(crate) fn keep_alive(&mut self, monitor: &Monitor) -> CaseResult {
        self.repeat(monitor.sign_of_life, ms(PERIOD.into()))?;
        self.wait(monitor.timeout + ms(PERIOD.into()) / 2)
    }

    /// Ends the signs of life, and gives the time of the last.
    pub(crate) fn go_silent(&mut self, monitor: &Monitor) -> CaseResult<Instant> {
        self.master.stop_cyclic(monitor.sign_of_life.id());
        self.send(monitor.sign_of_life)?;
        let own = self.heard_since(monitor.since, |it| {
            it.source == Port::MASTER && it.frame == monitor.sign_of_life
        });
        Ok(own.last().map_or(self.now(), |seen| seen.time))
    }

    /// Stays silent until the device must have noticed. Only the timing cases are strict about it.
    pub(crate) fn time_out(&mut self, monitor: &Monitor) -> CaseResult {
        self.go_silent(monitor)?;
        self.wait(monitor.timeout * 2 + self.limits.reaction)
    }

    /// Lets the monitoring start, and then time out.
    pub(crate) fn lose_master(&mut self, monitor: &Monitor) -> CaseResult {
        self.keep_alive(monitor)?;
        self.time_out(monitor)
    }

    /// Any sign that the device has raised an alarm.
    fn alarm(&mut self, monitor: &Monitor) -> CaseResult<Option<String>> {
        if let Some(raised) = self.errors_reported(monitor.since)?.first() {
            return Ok(Some(format!("the emergency {:#06X} is sent", raised.code)));
        }
        let state = monitor.state_visible.then(|| self.nmt_state()).transpose()?;
        if let Some(state) = state.filter(|state| *state != NmtState::Operational) {
            return Ok(Some(format!("the device goes to {state}")));
        }
        let register = self.read(ERROR_REGISTER)?;
        if register != monitor.register {
            return Ok(Some(format!("{ERROR_REGISTER} becomes {register:#04X}")));
        }
        let tripped = self.need_drive().is_ok() && self.drive_state()? == DriveState::Fault;
        Ok(tripped.then(|| "the drive goes to Fault".into()))
    }

    pub(crate) fn require_no_alarm(&mut self, monitor: &Monitor, when: &str) -> CaseResult {
        self.alarm(monitor)?.map_or(Ok(()), |alarm| fail!("{alarm} {when}"))
    }

    /// Gives signs of life, ends them, and requires a reaction.
    pub(crate) fn require_loss_noticed(&mut self, monitor: &Monitor, when: &str) -> CaseResult {
        self.keep_alive(monitor)?;
        self.require_no_alarm(monitor, "while the master is there")?;
        self.time_out(monitor)?;
        let noticed = self.alarm(monitor)?.is_some();
        require!(noticed, "no emergency, NMT state, error bit or fault shows the loss {when}")
    }

    pub(crate) fn require_alarm(&mut self, how: Supervision) -> CaseResult {
        let monitor = self.supervised(how)?;
        self.require_loss_noticed(&monitor, "of the master")
    }

    pub(crate) fn require_no_false_alarm(&mut self, how: Supervision) -> CaseResult {
        let monitor = self.supervised(how)?;
        self.repeat(monitor.sign_of_life, monitor.timeout * 2 / 3)?;
        self.wait(monitor.timeout * 7)?;
        self.require_no_alarm(&monitor, "though the master is never late")
    }

    pub(crate) fn require_wait_for_first(&mut self, how: Supervision) -> CaseResult {
        let monitor = self.supervised(how)?;
        self.wait(monitor.timeout * 4)?;
        self.require_no_alarm(&monitor, "before the first sign of life")
    }

    pub(crate) fn require_switched_off(&mut self, how: Supervision) -> CaseResult {
        let (address, off) = match how {
            Supervision::Heartbeat => (CONSUMER_HEARTBEAT, self.consumer_entry(0)),
            Supervision::Guarding => (LIFE_TIME_FACTOR, 0),
        };
        let monitor = self.supervised(how)?;
        self.keep_alive(&monitor)?;
        self.write(address, off)?;
        self.time_out(&monitor)?;
        self.require_no_alarm(&monitor, &format!("after {address} switched the watch off"))
    }
}
