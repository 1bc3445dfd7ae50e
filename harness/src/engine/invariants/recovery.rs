//! `recovery`: once the faults have ended, a master can take the node back into service.

use canrig_wire::canopen::objects::{CONTROLWORD, DEVICE_TYPE, PRODUCER_HEARTBEAT, STATUSWORD};
use canrig_wire::canopen::sdo::client::{SdoError, SdoOptions, Upload};
use canrig_wire::canopen::{Controlword, NmtCommand, NodeId, Statusword};
use canrig_wire::node::ErrorState;
use canrig_wire::od::Address;
use canrig_wire::{Duration, Pattern};

use crate::base::bus::{Fault, Injection, Port};
use crate::engine::master::{Master, StepError, TransferError};
use crate::observe::network::{Member, Network};

/// Long enough for the slowest boot, and for a drive that locks its fault reset for 15 s.
pub(crate) const DEFAULT_TIMEOUT: Duration = Duration::from_secs(20);
const RETRY: Duration = Duration::from_millis(250);
/// How long a node gets to leave Stopped.
const NMT_TIME: Duration = Duration::from_millis(10);
/// Of the attempts to leave Fault, counted from 0, this one begins with a reset of the node.
const RESET_ATTEMPT: u32 = 1;

struct Recovery<'m, 'a> {
    master: &'m mut Master<'a>,
    id: NodeId,
    member: &'m Member,
    timeout: Duration,
    read_options: SdoOptions,
}

/// Ends every fault. Each CANopen node must then answer, beat and leave Fault.
pub(crate) fn recover(
    master: &mut Master<'_>,
    network: &Network,
    timeout: Duration,
) -> Result<(), StepError> {
    master.clear_all()?;
    master.wait(RETRY)?;
    let read_options = SdoOptions { timeout: RETRY, ..SdoOptions::default() };
    for (port, member) in network.ports() {
        let Some(id) = member.canopen_id() else { continue };
        let mut node = Recovery { master, id, member, timeout, read_options };
        node.expect_answer(port)?;
        node.expect_heartbeat()?;
        node.leave_fault()?;
    }
    Ok(())
}

impl Recovery<'_, '_> {
    fn failed(&self, what: &str, found: impl Into<String>) -> StepError {
        StepError::failed(format!("once the faults have ended, {} {what}", self.member.name), found)
    }

    /// `None` if the transfer fails, as it may while replies to earlier requests are still coming.
    fn read_word(&mut self, address: Address) -> Result<Option<u16>, StepError> {
        if self.member.model.dictionary().get(address).is_none() {
            return Ok(None);
        }
        match self.master.upload(self.id, address, self.read_options) {
            Ok(upload) => Ok(upload.unsigned(size_of::<u16>()).map(|word| word as u16)),
            Err(TransferError::Sdo(_)) => Ok(None),
            Err(TransferError::Step(error)) => Err(error),
        }
    }

    fn ask_in_pre_operational(&mut self) -> Result<Upload, TransferError> {
        // The other invariants must see the status word before the NMT command can change it.
        self.read_word(STATUSWORD)?;
        self.master.nmt(NmtCommand::PreOperational, Some(self.id))?;
        self.master.wait(NMT_TIME)?;
        self.master.upload(self.id, DEVICE_TYPE, self.read_options)
    }

    fn expect_answer(&mut self, port: Port) -> Result<(), StepError> {
        // By its manual, such a drive only leaves bus-off when its power is cycled.
        if !self.member.model.promises().recovers_from_bus_off
            && self.master.bus().counters(port)?.state == ErrorState::BusOff
        {
            self.master.inject(&Injection::at(port, Fault::PowerCycle))?;
        }
        let deadline = self.master.now() + self.timeout;
        let mut found = "no SDO reply".to_owned();
        while self.master.now() < deadline {
            found = match self.ask_in_pre_operational() {
                Ok(_) | Err(TransferError::Sdo(SdoError::Abort(_))) => return Ok(()),
                Err(TransferError::Sdo(error)) => error.to_string(),
                // While the node boots, there may be nobody to acknowledge a frame.
                Err(TransferError::Step(StepError::Failed { found, .. })) => found,
                Err(TransferError::Step(error)) => return Err(error),
            };
            self.master.wait(RETRY)?;
        }
        Err(self.failed(&format!("answers within {}", self.timeout), found))
    }

    fn expect_heartbeat(&mut self) -> Result<(), StepError> {
        let Some(millis @ 1..) = self.read_word(PRODUCER_HEARTBEAT)? else { return Ok(()) };
        let period = Duration::from_millis(millis.into());
        let heartbeat = Pattern::any_data(self.id.error_control());
        let until = self.master.now() + period * 2 + RETRY;
        if self.master.next_frame(until, |heard| heartbeat.matches(&heard.frame))?.is_none() {
            return Err(self.failed(&format!("sends its heartbeat every {period}"), "no heartbeat"));
        }
        Ok(())
    }

    /// Some faults only yield to a reset of the node.
    fn leave_fault(&mut self) -> Result<(), StepError> {
        let deadline = self.master.now() + self.timeout;
        for attempt in 0.. {
            let Some(word) = self.read_word(STATUSWORD)?.map(Statusword) else { break };
            // A drive that stays under local control need not obey the control word.
            let local = !word.has(Statusword::REMOTE) && attempt > RESET_ATTEMPT + 1;
            if !word.is_faulty() || local {
                break;
            }
            if self.master.now() >= deadline {
                let found = format!("the status word 0x{:04X}", word.0);
                return Err(self.failed(&format!("can be reset within {}", self.timeout), found));
            }
            if attempt == RESET_ATTEMPT {
                self.master.nmt(NmtCommand::ResetNode, Some(self.id))?;
                let boot_up = self.id.error_control();
                let booted = self.master.next_frame(deadline, |it| {
                    it.frame.id() == boot_up && it.frame.data() == [0]
                })?;
                booted.ok_or_else(|| self.failed("boots after a reset", "no boot-up"))?;
            }
            // A fault reset is the rising edge of its bit. A refusal shows in the status word.
            for word in [0, Controlword::FAULT_RESET] {
                let data = word.to_le_bytes();
                let written =
                    self.master.download(self.id, CONTROLWORD, &data, SdoOptions::default());
                if let Err(TransferError::Step(error)) = written {
                    return Err(error);
                }
                self.master.wait(if attempt <= RESET_ATTEMPT { RETRY / 5 } else { RETRY * 2 })?;
            }
        }
        Ok(())
    }
}
