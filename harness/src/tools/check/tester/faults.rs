//! What is done to the device's supply, cable and controller.

use canrig_wire::canopen::NmtCommand;
use canrig_wire::canopen::sdo::Request;
use canrig_wire::{CanId, Duration, Frame, Instant, Pattern};

use super::{DEVICE, Tester};
use crate::base::bus::{Fault, Injection, Need};
use crate::tools::check::case::{Step, Stop, require};
use crate::tools::check::objects::DEVICE_TYPE;

impl Tester<'_> {
    fn can(&mut self, injection: &Injection) -> Step {
        let lack = self.master.bus().lacks(&Need::Inject(injection.clone()));
        lack.map_or(Ok(()), |reason| Err(Stop::Unable(reason)))
    }

    pub(in crate::tools::check) fn can_inject(&mut self, fault: &Fault) -> Step {
        self.can(&Injection::at(DEVICE, fault.clone()))
    }

    fn inject(&mut self, injection: Injection) -> Step {
        self.can(&injection)?;
        Ok(self.master.inject(&injection)?)
    }

    pub(in crate::tools::check) fn can_power_cycle(&mut self) -> Step {
        self.can_inject(&Fault::PowerCycle)
    }

    /// Gives the time at which the supply went off.
    pub(in crate::tools::check) fn power_cycle(&mut self) -> Step<Instant> {
        self.master.stop_all_cyclics();
        self.inject(Injection::at(DEVICE, Fault::PowerCycle))?;
        Ok(self.now())
    }

    /// Destroys the device's next `count` transmissions on `id`.
    pub(in crate::tools::check) fn corrupt(&mut self, id: CanId, count: u32) -> Step {
        let fault = Fault::Corrupt(Some(Pattern::any_data(id)));
        self.inject(Injection { count: Some(count), ..Injection::at(DEVICE, fault) })
    }

    /// Holds the fault for a while.
    pub(in crate::tools::check) fn interrupt(&mut self, fault: Fault, duration: Duration) -> Step {
        // A controller goes bus-off only by trying to send.
        let provocation = Request::Upload { address: DEVICE_TYPE }.emit();
        let provoke = fault == Fault::BusOff;
        self.inject(Injection::at(DEVICE, fault).lasting(duration))?;
        if provoke {
            self.master.queue(Frame::with(self.node.sdo_request(), provocation))?;
        }
        self.wait(duration + self.limits.reaction)
    }

    /// Whether the device answers within its boot time. An error may have left it in Stopped.
    pub(in crate::tools::check) fn comes_back(&mut self) -> Step<bool> {
        self.poll(self.limits.boot, |t| {
            if t.answers()? {
                return Ok(true);
            }
            match t.nmt(NmtCommand::PreOperational) {
                Ok(()) | Err(Stop::Fail(_)) => Ok(false),
                Err(other) => Err(other),
            }
        })
    }

    pub(in crate::tools::check) fn wake(&mut self) -> Step {
        require!(self.comes_back()?, "the device no longer answers");
        Ok(())
    }
}
