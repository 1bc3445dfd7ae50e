//! What is done to the device's supply, cable and controller.

use canrig_wire::Pattern;

use super::*;
use crate::base::bus::{Fault, Injection, Need};

impl Tester<'_> {
    fn can(&mut self, injection: &Injection) -> CaseResult {
        let lack = self.master.bus().lacks(&Need::Inject(injection.clone()));
        lack.map_or(Ok(()), |reason| Err(Unable(reason)))
    }

    pub(crate) fn can_inject(&mut self, fault: &Fault) -> CaseResult {
        self.can(&Injection::at(DEVICE, fault.clone()))
    }

    fn inject(&mut self, injection: Injection) -> CaseResult {
        self.can(&injection)?;
        Ok(self.master.inject(&injection)?)
    }

    /// Gives the time at which the supply went off.
    pub(crate) fn power_cycle(&mut self) -> CaseResult<Instant> {
        self.master.stop_all_cyclics();
        self.inject(Injection::at(DEVICE, Fault::PowerCycle))?;
        Ok(self.now())
    }

    /// Destroys the device's next `count` transmissions on `id`.
    pub(crate) fn corrupt(&mut self, id: CanId, count: u32) -> CaseResult {
        let fault = Fault::Corrupt(Some(Pattern::any_data(id)));
        self.inject(Injection { count: Some(count), ..Injection::at(DEVICE, fault) })
    }

    /// Holds the fault for a while.
    pub(crate) fn hold_fault(&mut self, fault: Fault, duration: Duration) -> CaseResult {
        // A controller goes bus-off only by trying to send.
        let provoke = fault == Fault::BusOff;
        self.inject(Injection::at(DEVICE, fault).lasting(duration))?;
        if provoke {
            self.master.queue(Frame::with(self.node.sdo_request(), READ_DEVICE_TYPE.emit()))?;
        }
        self.wait(duration + self.limits.reaction)
    }

    /// Whether the device answers within its boot time. An error may have left it in Stopped.
    pub(crate) fn comes_back(&mut self) -> CaseResult<bool> {
        self.poll(self.limits.boot, |t| {
            if t.answers()? {
                return Ok(true);
            }
            // A device that is off the bus does not acknowledge the command, which is no finding.
            match t.nmt(NmtCommand::PreOperational) {
                Ok(()) | Err(Fail(_)) => Ok(false),
                Err(other) => Err(other),
            }
        })
    }

    /// Lets the monitoring time out, and then gets the device to answer again.
    pub(crate) fn lose_master_and_return(&mut self, monitor: &Monitor) -> CaseResult {
        self.lose_master(monitor)?;
        require!(self.comes_back()?, "the device no longer answers")
    }
}
