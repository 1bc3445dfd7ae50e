//! `recovery`: once the faults have ended, a master can take the node back into service.

use canrig_wire::canopen::standard_names::{CONTROLWORD, STATUSWORD};
use canrig_wire::canopen::{DriveCommand, DriveState, NmtCommand, NodeId};
use canrig_wire::node::ErrorState;
use canrig_wire::od::Address;
use canrig_wire::{Duration, Pattern};

use crate::base::bus::{Fault, Injection, Port};
use crate::engine::master::{Master, SdoError, SdoOptions, StepError};
use crate::observe::network::{Member, Network};

/// Long enough for the slowest boot, and for a drive that locks its fault reset for 15 s.
pub(crate) const PATIENCE: Duration = Duration::from_secs(20);
const RETRY: Duration = Duration::from_millis(250);
const DEVICE_TYPE: Address = Address::new(0x1000, 0);
const PRODUCER_HEARTBEAT: Address = Address::new(0x1017, 0);
const REMOTE: u16 = 0x0200;

struct Patient<'m, 'a> {
    master: &'m mut Master<'a>,
    id: NodeId,
    member: &'m Member,
    patience: Duration,
}

/// Ends every fault. Each CANopen node must then answer, beat and leave Fault.
pub(crate) fn recover(
    master: &mut Master<'_>,
    network: &Network,
    patience: Duration,
) -> Result<(), StepError> {
    master.clear_all()?;
    master.wait(RETRY)?;
    for (port, member) in network.ports() {
        let Some(id) = member.canopen_id() else { continue };
        let mut patient = Patient { master, id, member, patience };
        patient.answer(port)?;
        patient.beat()?;
        patient.leave_fault()?;
    }
    Ok(())
}

impl Patient<'_, '_> {
    fn failed(&self, what: &str, found: impl Into<String>) -> StepError {
        StepError::failed(format!("once the faults have ended, {} {what}", self.member.name), found)
    }

    /// `None` if the transfer fails, as it may while replies to earlier requests are still coming.
    fn read(&mut self, address: Address, size: usize) -> Result<Option<u64>, StepError> {
        if self.member.model.dictionary().get(address).is_none() {
            return Ok(None);
        }
        let options = SdoOptions { timeout: RETRY, ..SdoOptions::default() };
        Ok(self
            .master
            .sdo_read(self.id, address, options)?
            .ok()
            .and_then(|upload| upload.unsigned(size)))
    }

    fn answer(&mut self, port: Port) -> Result<(), StepError> {
        if !self.member.model.promises().recovers_from_bus_off
            && self.master.bus().counters(port)?.state == ErrorState::BusOff
        {
            self.master.inject(&Injection::at(port, Fault::PowerCycle))?;
        }
        let deadline = self.master.now() + self.patience;
        let mut found = "no SDO reply".to_owned();
        while self.master.now() < deadline {
            // The status comes first, since NMT may change it. A frame may find nobody to acknowledge it yet.
            let attempt = self.read(STATUSWORD, 2).and_then(|_| {
                self.master.nmt(NmtCommand::PreOperational, Some(self.id))?;
                self.master.wait(Duration::from_millis(10))?;
                let options = SdoOptions { timeout: RETRY, ..SdoOptions::default() };
                self.master.sdo_read(self.id, DEVICE_TYPE, options)
            });
            match attempt {
                Ok(Ok(_) | Err(SdoError::Abort(_))) => return Ok(()),
                Ok(Err(error)) => found = error.to_string(),
                Err(StepError::Failed { found: why, .. }) => found = why,
                Err(error) => return Err(error),
            }
            self.master.wait(RETRY)?;
        }
        Err(self.failed(&format!("answers within {}", self.patience), found))
    }

    fn beat(&mut self) -> Result<(), StepError> {
        let Some(millis @ 1..) = self.read(PRODUCER_HEARTBEAT, 2)? else { return Ok(()) };
        let (period, heartbeat) =
            (Duration::from_millis(millis), Pattern::any_data(self.id.error_control()));
        let until = self.master.now() + period * 2 + RETRY;
        match self.master.next_frame(until, |heard| heartbeat.matches(&heard.frame))? {
            Some(_) => Ok(()),
            None => {
                Err(self.failed(&format!("sends its heartbeat every {period}"), "no heartbeat"))
            }
        }
    }

    /// Some faults only yield to a reset of the node.
    fn leave_fault(&mut self) -> Result<(), StepError> {
        let deadline = self.master.now() + self.patience;
        for attempt in 0.. {
            let Some(word) = self.read(STATUSWORD, 2)?.map(|word| word as u16) else { break };
            let faulty = matches!(
                DriveState::from_statusword(word),
                Some(DriveState::Fault | DriveState::FaultReactionActive)
            );
            if !faulty || word & REMOTE == 0 && attempt > 2 {
                break;
            }
            if self.master.now() >= deadline {
                return Err(self.failed(
                    &format!("can be reset within {}", self.patience),
                    format!("the status word 0x{word:04X}"),
                ));
            }
            if attempt == 1 {
                self.master.nmt(NmtCommand::ResetNode, Some(self.id))?;
                let boot_up = self.id.error_control();
                let booted = self.master.next_frame(deadline, |it| {
                    it.frame.id() == boot_up && it.frame.data() == [0]
                })?;
                booted.ok_or_else(|| self.failed("boots after a reset", "no boot-up"))?;
            }
            for word in [0, DriveCommand::FAULT_RESET] {
                // A refusal shows in the status word.
                let _ = self.master.sdo_write(
                    self.id,
                    CONTROLWORD,
                    &word.to_le_bytes(),
                    SdoOptions::default(),
                )?;
                self.master.wait(if attempt < 2 { RETRY / 5 } else { RETRY * 2 })?;
            }
        }
        Ok(())
    }
}
