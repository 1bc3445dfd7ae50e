//! Errors that can be provoked from the bus, and the emergencies that they raise.

use super::*;
use ErrorSource::{MasterLoss, ShortRpdo};

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum ErrorSource {
    MasterLoss(Supervision),
    ShortRpdo,
}

/// An error that is ready to be provoked.
#[derive(Debug, Clone)]
pub(crate) enum PreparedError {
    MasterLoss(Monitor),
    ShortRpdo(RpdoTarget),
}

/// The codes 00xx say that an error has gone.
pub(crate) fn is_error(code: u16) -> bool {
    code > 0xFF
}

/// With any error, bit 0 (generic error) is set. Bit 6 is reserved.
pub(crate) fn is_valid_error_register(register: u8) -> bool {
    register & 0x41 == 0x01
}

impl Tester<'_> {
    pub(crate) fn emergencies(&self, since: Instant) -> CaseResult<Vec<Emergency>> {
        let short = |frame| Fail(format!("the emergency {frame} has fewer than 8 bytes"));
        let parse = |it: BusFrame| Emergency::parse(it.frame.data()).ok_or_else(|| short(it.frame));
        self.seen(self.emcy_id, since).into_iter().map(parse).collect()
    }

    /// The emergencies that are no error reset.
    pub(crate) fn errors_reported(&self, since: Instant) -> CaseResult<Vec<Emergency>> {
        Ok(self.emergencies(since)?.into_iter().filter(|it| is_error(it.code)).collect())
    }

    /// Prepares the error and starts the device.
    pub(crate) fn prepare_error(&mut self, cause: ErrorSource) -> CaseResult<PreparedError> {
        self.eds.need(EMCY_COB_ID)?;
        self.emcy_id = self.switch(EMCY_COB_ID, true)?.can_id();
        self.prefer(EMCY_INHIBIT_TIME, 0)?;
        match cause {
            MasterLoss(how) => self.supervised(how).map(PreparedError::MasterLoss),
            ShortRpdo => self.started_rpdo(PdoSpec::EVENT).map(PreparedError::ShortRpdo),
        }
    }

    /// Gives the first emergency that is no error reset.
    pub(crate) fn provoke(&mut self, error: &PreparedError) -> CaseResult<Option<Emergency>> {
        let since = self.now();
        match error {
            PreparedError::MasterLoss(monitor) => self.lose_master(monitor)?,
            PreparedError::ShortRpdo(rpdo) => {
                self.send(one_byte_short(self.rpdo_frame(rpdo, rpdo.values[0])))?;
                self.wait(self.limits.reaction * 3)?;
            }
        }
        Ok(self.errors_reported(since)?.into_iter().next())
    }

    /// Takes the cause away and resets a drive's fault. Says whether 1001 returns to 0.
    pub(crate) fn clear_error(&mut self, error: &PreparedError) -> CaseResult<bool> {
        self.start()?;
        match error {
            PreparedError::MasterLoss(monitor) => self.keep_alive(monitor)?,
            PreparedError::ShortRpdo(rpdo) => self.send_rpdo(rpdo, rpdo.values[0])?,
        }
        if self.need_drive().is_ok() {
            self.leave_fault()?;
        }
        self.poll(ms(1000), |t| Ok(t.read(ERROR_REGISTER)? == 0))
    }

    /// Raises an emergency in whichever way works.
    pub(crate) fn any_emergency(&mut self) -> CaseResult<(ErrorSource, PreparedError, Emergency)> {
        self.eds.need(EMCY_COB_ID)?;
        let [heartbeat, guarding] = [Supervision::Heartbeat, Supervision::Guarding].map(MasterLoss);
        let found = self.first_of([heartbeat, guarding, ShortRpdo], |t, cause| {
            let error = t.prepare_error(cause)?;
            let Some(emergency) = t.provoke(&error)? else {
                t.reset(NmtCommand::ResetNode)?;
                skip!("no emergency");
            };
            Ok((cause, error, emergency))
        });
        let reason = "neither a loss of the master nor a short RPDO raises an emergency";
        found.map_err(|error| error.map_skip(|_| Skip(reason.into())))
    }

    /// An error that is known to raise an emergency, prepared anew after a reset.
    pub(crate) fn prepare_known_error(&mut self) -> CaseResult<PreparedError> {
        let (cause, ..) = self.any_emergency()?;
        self.reset(NmtCommand::ResetNode)?;
        self.prepare_error(cause)
    }

    pub(crate) fn require_loss_code(&mut self, how: Supervision) -> CaseResult {
        let error = self.prepare_error(MasterLoss(how))?;
        let Some(Emergency { code, .. }) = self.provoke(&error)? else {
            skip!("the loss raises no emergency, which is optional");
        };
        // Life guard or heartbeat error, or a class above it: communication, monitoring, generic.
        let fits = matches!(code, 0x8130 | 0x8100 | 0x8000 | 0x1000);
        require!(fits, "the emergency has the code {code:#06X}")
    }
}
