//! Letting the device watch its master, and falling silent.

use canrig_wire::canopen::{DriveState, NmtState};
use canrig_wire::od::Address;
use canrig_wire::{Duration, Frame, Instant};

use super::{Tester, ms};
use crate::base::bus::Port;
use crate::tools::check::case::{Step, attempt, fail, require};
use crate::tools::check::objects::*;

const PERIOD: u16 = 100;
const FACTOR: u16 = 3;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::tools::check) enum Supervision {
    Heartbeat,
    Guarding,
}

/// The device's watch over its master.
#[derive(Debug, Clone)]
pub(in crate::tools::check) struct Watch {
    pub(in crate::tools::check) timeout: Duration,
    /// The heartbeat or guarding request that keeps it calm.
    sign_of_life: Frame,
    /// When it was set up, and what 1001 held then.
    since: Instant,
    register: i128,
    state_visible: bool,
}

impl Tester<'_> {
    /// Sets the watch up and starts the device. No sign of life has been sent yet.
    pub(in crate::tools::check) fn supervised(&mut self, how: Supervision) -> Step<Watch> {
        if how == Supervision::Heartbeat {
            return self.supervised_at(CONSUMER_HEARTBEAT);
        }
        self.claims.settable(LIFE_TIME_FACTOR)?;
        self.use_guarding()?;
        self.arrange(GUARD_TIME, PERIOD.into())?;
        self.arrange(LIFE_TIME_FACTOR, FACTOR.into())?;
        self.begin_watch(Frame::remote(self.node.error_control(), 1), true)
    }

    pub(in crate::tools::check) fn supervised_at(&mut self, entry: Address) -> Step<Watch> {
        let master = self.stranger(0);
        self.arrange(entry, i128::from(master.get()) << 16 | i128::from(PERIOD * FACTOR))?;
        let state_visible = attempt(self.show_state())?.is_ok();
        self.begin_watch(NmtState::Operational.heartbeat(master), state_visible)
    }

    pub(in crate::tools::check) fn supervised_somehow(&mut self) -> Step<Watch> {
        self.first_of([Supervision::Heartbeat, Supervision::Guarding], Self::supervised)
    }

    fn begin_watch(&mut self, sign_of_life: Frame, state_visible: bool) -> Step<Watch> {
        self.prefer(ERROR_BEHAVIOUR, 0)?;
        self.learn_emcy_id()?;
        self.start()?;
        if self.claim_drive().is_ok() {
            // Some drives watch only a master that has commanded them.
            self.leave_fault()?;
            let _ = self.try_control(0)?;
        }
        let (timeout, register) = (ms((PERIOD * FACTOR).into()), self.read(ERROR_REGISTER)?);
        Ok(Watch { timeout, sign_of_life, since: self.now(), register, state_visible })
    }

    /// Starts the signs of life, and lets a few go by.
    pub(in crate::tools::check) fn feed(&mut self, watch: &Watch) -> Step {
        self.repeat(watch.sign_of_life, ms(PERIOD.into()))?;
        self.wait(watch.timeout + ms(PERIOD.into()) / 2)
    }

    /// Ends the signs of life, and gives the time of the last.
    pub(in crate::tools::check) fn starve(&mut self, watch: &Watch) -> Step<Instant> {
        self.master.stop_cyclic(watch.sign_of_life.id());
        self.send(watch.sign_of_life)?;
        let own = self.heard_since(watch.since, |it| {
            it.source == Port::MASTER && it.frame == watch.sign_of_life
        });
        Ok(own.last().map_or(self.now(), |seen| seen.at))
    }

    /// Stays silent until the device must have noticed. Only the timing cases are strict about it.
    pub(in crate::tools::check) fn starve_out(&mut self, watch: &Watch) -> Step {
        self.starve(watch)?;
        self.wait(watch.timeout * 2 + self.limits.reaction)
    }

    /// Any sign that the device has raised an alarm.
    fn alarm(&mut self, watch: &Watch) -> Step<Option<String>> {
        if let Some(raised) = self.emergencies(watch.since)?.iter().find(|it| it.code > 0xFF) {
            return Ok(Some(format!("the emergency {:#06X} is sent", raised.code)));
        }
        let state = watch.state_visible.then(|| self.nmt_state()).transpose()?;
        if let Some(state) = state.filter(|state| *state != NmtState::Operational) {
            return Ok(Some(format!("the device goes to {state}")));
        }
        let register = self.read(ERROR_REGISTER)?;
        if register != watch.register {
            return Ok(Some(format!("{ERROR_REGISTER} becomes {register:#04X}")));
        }
        let tripped = self.claim_drive().is_ok() && self.drive_state()? == DriveState::Fault;
        Ok(tripped.then(|| "the drive goes to Fault".into()))
    }

    pub(in crate::tools::check) fn require_calm(&mut self, watch: &Watch, when: &str) -> Step {
        self.alarm(watch)?.map_or(Ok(()), |alarm| fail!("{alarm} {when}"))
    }

    /// Gives signs of life, ends them, and requires a reaction.
    pub(in crate::tools::check) fn lose(&mut self, watch: &Watch, when: &str) -> Step {
        self.feed(watch)?;
        self.require_calm(watch, "while the master is there")?;
        self.starve_out(watch)?;
        let noticed = self.alarm(watch)?.is_some();
        require!(noticed, "no emergency, NMT state, error bit or fault shows the loss {when}");
        Ok(())
    }

    pub(in crate::tools::check) fn require_alarm(&mut self, how: Supervision) -> Step {
        let watch = self.supervised(how)?;
        self.lose(&watch, "of the master")
    }

    pub(in crate::tools::check) fn require_patience(&mut self, how: Supervision) -> Step {
        let watch = self.supervised(how)?;
        self.repeat(watch.sign_of_life, watch.timeout * 2 / 3)?;
        self.wait(watch.timeout * 7)?;
        self.require_calm(&watch, "though the master is never late")
    }

    pub(in crate::tools::check) fn require_wait_for_first(&mut self, how: Supervision) -> Step {
        let watch = self.supervised(how)?;
        self.wait(watch.timeout * 4)?;
        self.require_calm(&watch, "before the first sign of life")
    }

    pub(in crate::tools::check) fn require_switched_off(
        &mut self,
        how: Supervision,
        address: Address,
        off: i128,
    ) -> Step {
        let watch = self.supervised(how)?;
        self.feed(&watch)?;
        self.write(address, off)?;
        self.starve_out(&watch)?;
        self.require_calm(&watch, &format!("after {address} switched the watch off"))
    }
}
