//! Errors that can be provoked from the bus, and the emergencies that they raise.

use canrig_wire::canopen::{CobId, Emergency, NmtCommand};
use canrig_wire::{Frame, Instant};

use super::process_data::Inlet;
use super::{Setup, Supervision, Tester, Watch, ms};
use crate::tools::check::case::{Step, Stop, require, skip};
use crate::tools::check::objects::*;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(in crate::tools::check) enum Cause {
    Silence(Supervision),
    ShortRpdo,
}

/// An error that is ready to be provoked.
#[derive(Debug, Clone)]
pub(in crate::tools::check) enum Trouble {
    Silence(Supervision, Watch),
    ShortRpdo(Inlet),
}

impl Trouble {
    pub(in crate::tools::check) fn cause(&self) -> Cause {
        match self {
            Self::Silence(how, _) => Cause::Silence(*how),
            Self::ShortRpdo(_) => Cause::ShortRpdo,
        }
    }
}

impl Tester<'_> {
    pub(super) fn learn_emcy_id(&mut self) -> Step {
        if self.claims.readable(EMCY_COB_ID) {
            self.emcy_id = CobId(self.read(EMCY_COB_ID)? as u32).can_id();
        }
        Ok(())
    }

    pub(in crate::tools::check) fn emergencies(&self, since: Instant) -> Step<Vec<Emergency>> {
        let parse = |frame: Frame| {
            let emergency = Emergency::parse(frame.data());
            emergency
                .ok_or_else(|| Stop::Fail(format!("the emergency {frame} has fewer than 8 bytes")))
        };
        self.seen(self.emcy_id, since).into_iter().map(|seen| parse(seen.frame)).collect()
    }

    /// Prepares the error and starts the device.
    pub(in crate::tools::check) fn trouble(&mut self, cause: Cause) -> Step<Trouble> {
        self.claims.claimed(EMCY_COB_ID)?;
        self.emcy_id = self.switch(EMCY_COB_ID, true)?.can_id();
        self.prefer(EMCY_INHIBIT, 0)?;
        match cause {
            Cause::Silence(how) => Ok(Trouble::Silence(how, self.supervised(how)?)),
            Cause::ShortRpdo => {
                let inlet = self.rpdo(Setup::EVENT)?;
                self.start().map(|()| Trouble::ShortRpdo(inlet))
            }
        }
    }

    /// Gives the first emergency that is no error reset.
    pub(in crate::tools::check) fn provoke(
        &mut self,
        trouble: &Trouble,
    ) -> Step<Option<Emergency>> {
        let since = self.now();
        match trouble {
            Trouble::Silence(_, watch) => self.feed(watch).and_then(|()| self.starve_out(watch))?,
            Trouble::ShortRpdo(inlet) => {
                let whole = self.carrying(inlet, inlet.values[0]);
                self.send(Frame::from_word(whole.id(), whole.word(), whole.dlc() - 1))?;
                self.wait(self.limits.reaction * 3)?;
            }
        }
        Ok(self.emergencies(since)?.into_iter().find(|emergency| emergency.code > 0xFF))
    }

    /// Takes the cause away and resets a drive's fault. Says whether 1001 returns to 0.
    pub(in crate::tools::check) fn mend(&mut self, trouble: &Trouble) -> Step<bool> {
        self.start()?;
        match trouble {
            Trouble::Silence(_, watch) => self.feed(watch)?,
            Trouble::ShortRpdo(inlet) => self.put(inlet, inlet.values[0])?,
        }
        if self.claim_drive().is_ok() {
            self.leave_fault()?;
        }
        self.poll(ms(1000), |t| Ok(t.read(ERROR_REGISTER)? == 0))
    }

    /// Raises an emergency in whichever way works.
    pub(in crate::tools::check) fn any_emergency(&mut self) -> Step<(Trouble, Emergency)> {
        self.claims.claimed(EMCY_COB_ID)?;
        let silences = [Supervision::Heartbeat, Supervision::Guarding].map(Cause::Silence);
        let found = self.first_of(silences.into_iter().chain([Cause::ShortRpdo]), |t, cause| {
            let trouble = t.trouble(cause)?;
            let Some(emergency) = t.provoke(&trouble)? else {
                t.reset(NmtCommand::ResetNode)?;
                skip!("no emergency");
            };
            Ok((trouble, emergency))
        });
        match found {
            Err(Stop::Skip(_)) => {
                skip!("neither a loss of the master nor a short RPDO raises an emergency")
            }
            other => other,
        }
    }

    /// An error that is known to raise an emergency, prepared anew after a reset.
    pub(in crate::tools::check) fn rehearsed_trouble(&mut self) -> Step<Trouble> {
        let (trouble, _) = self.any_emergency()?;
        self.reset(NmtCommand::ResetNode)?;
        self.trouble(trouble.cause())
    }

    pub(in crate::tools::check) fn require_loss_code(&mut self, cause: Cause) -> Step {
        let trouble = self.trouble(cause)?;
        let Some(Emergency { code, .. }) = self.provoke(&trouble)? else {
            skip!("the loss raises no emergency, which is optional");
        };
        let fits = matches!(code, 0x8130 | 0x8100 | 0x8000 | 0x1000);
        require!(fits, "the emergency has the code {code:#06X}");
        Ok(())
    }
}
