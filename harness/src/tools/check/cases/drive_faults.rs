//! CiA 402 faults and their reset. The fault is provoked by a loss of the master.

use canrig_wire::canopen::DriveState::*;

use super::prelude::*;

pub(super) const CASES: &[Case] = &[
    cia402(
        "drive.transition-13-and-14",
        "With 6007 at 1, a loss of the master leads from Operation enabled to Fault.",
        "The drive must end locked, so that it cannot restart by itself.",
        |t| match trip(t, 0x0F)? {
            Some(_) => Ok(()),
            None if t.eds.has(ABORT_CONNECTION_OPTION) => fail!("{NO_FAULT}"),
            None => Err(no_fault()),
        },
    ),
    cia402(
        "drive.transition-15",
        "A rising edge of bit 7 leads from Fault to Switch on disabled once the cause has gone.",
        "Otherwise only a power cycle brings the machine back.",
        |t| {
            require!(trip_and_reset(t)?.is_some(), "the drive stays in Fault")?;
            t.await_state(&[SwitchOnDisabled], "after a fault reset")
        },
    ),
    cia402(
        "drive.fault-stays",
        "The drive stays in Fault when the cause goes.",
        "A motor must not become ready without the master's acknowledgement.",
        |t| {
            enter_resettable_fault(t)?;
            t.wait(ms(1000))?;
            t.require_stays(Fault, "after the cause has gone")
        },
    ),
    cia402(
        "drive.illegal-in-fault",
        "No command but the fault reset does anything in Fault.",
        "The master's usual start sequence would clear a fault unseen.",
        |t| {
            enter_resettable_fault(t)?;
            [0x00, 0x02, 0x06, 0x07, 0x0F].into_iter().try_for_each(|word| {
                t.try_control(word)?;
                t.require_stays(Fault, &format!("after control word {word:#06X} in Fault"))
            })
        },
    ),
    cia402(
        "drive.fault-reset-edge",
        "Bit 7 that was already set before the fault does not reset it.",
        "A bit that is stuck would clear every fault at once.",
        |t| {
            let procedure = learn_reset(t)?;
            let Some(monitor) = trip(t, 0x8F)? else {
                fail!("the drive does not stay in Fault while bit 7 is held");
            };
            await_resettable(t, &monitor, procedure)?;
            (0..3).try_for_each(|_| {
                t.control(0x8F)?;
                t.require_stays(Fault, "while bit 7 is held")
            })
        },
    ),
    cia402(
        "drive.fault-reset-does-not-enable",
        "A fault reset with bits 0 to 3 still set does not enable the drive.",
        "Acknowledging a fault must not start the motor.",
        |t| {
            enter_resettable_fault(t)?;
            require!(t.reset_fault(0x0F)?, "a second fault cannot be reset")?;
            t.control(0x0F)?;
            t.require_stays(SwitchOnDisabled, "after a fault reset under Enable operation")
        },
    ),
    cia402(
        "drive.fault-reported",
        "In Fault, 603F and 1001 are not 0 and an emergency has been sent.",
        "The master shows the operator why the machine stands.",
        |t| {
            trip(t, 0x0F)?.ok_or_else(no_fault)?;
            for address in [ERROR_CODE, ERROR_REGISTER] {
                if t.read_if_there(address)? == Some(0) {
                    t.note(format!("{address} is 0 in Fault"));
                }
            }
            let raised = !t.errors_reported(Instant::ZERO)?.is_empty();
            require!(raised || !t.eds.has(EMCY_COB_ID), "no emergency is sent for the fault")
        },
    ),
    cia402(
        "drive.restart-after-fault",
        "After a fault reset, the drive can be enabled again.",
        "Something that the fault left behind would keep the machine down.",
        |t| {
            enter_resettable_fault(t)?;
            require!(t.reset_fault(0x00)?, "a second fault cannot be reset")?;
            t.reach_state(OperationEnabled)
        },
    ),
];

const NO_FAULT: &str = "a loss of the master does not lead to Fault";

fn no_fault() -> CaseError {
    Unable(NO_FAULT.into())
}

/// Loses the master in Operation enabled, with `word` as the last control word. Gives `None` if
/// that does not lead to Fault.
fn trip(t: &mut Tester, word: u16) -> CaseResult<Option<Monitor>> {
    t.need_drive()?;
    if t.eds.has(ABORT_CONNECTION_OPTION) {
        t.arrange(ABORT_CONNECTION_OPTION, 1)?;
    }
    let monitor = t.supervised_somehow()?;
    t.drive_in(OperationEnabled)?;
    t.control(word)?;
    t.lose_master_and_return(&monitor)?;
    Ok(t.poll(t.limits.motion, |t| Ok(t.drive_state()? == Fault))?.then_some(monitor))
}

/// What it took to reset a fault. The manufacturer decides that.
#[derive(Clone, Copy)]
struct ResetProcedure {
    cause_end: CauseEnd,
    /// How long the drive refused the reset after that.
    lock: Duration,
}

#[derive(Clone, Copy)]
enum CauseEnd {
    MasterReturns,
    ResetCommunication,
}

fn end_cause(t: &mut Tester, monitor: &Monitor, cause_end: CauseEnd) -> CaseResult {
    match cause_end {
        CauseEnd::MasterReturns => t.keep_alive(monitor)?,
        CauseEnd::ResetCommunication => t.reset(NmtCommand::ResetCommunication)?,
    }
    t.start()
}

/// Trips the drive and resets the fault, and gives what that took.
fn trip_and_reset(t: &mut Tester) -> CaseResult<Option<ResetProcedure>> {
    let monitor = trip(t, 0x0F)?.ok_or_else(no_fault)?;
    for cause_end in [CauseEnd::MasterReturns, CauseEnd::ResetCommunication] {
        end_cause(t, &monitor, cause_end)?;
        let since = t.now();
        if t.reset_fault(0x00)? {
            return Ok(Some(ResetProcedure { cause_end, lock: t.now() - since }));
        }
    }
    Ok(None)
}

/// That a drive stays in Fault proves something only if it could have left. So this finds out
/// first how the fault is reset, and then resets the node.
fn learn_reset(t: &mut Tester) -> CaseResult<ResetProcedure> {
    let procedure = trip_and_reset(t)?.ok_or_else(|| Unable("the fault cannot be reset".into()))?;
    t.control(0x00)?;
    t.reset(NmtCommand::ResetNode).map(|()| procedure)
}

/// Ends the cause of the fault, and lets any lock on the reset run out.
fn await_resettable(t: &mut Tester, monitor: &Monitor, procedure: ResetProcedure) -> CaseResult {
    end_cause(t, monitor, procedure.cause_end)?;
    t.wait(procedure.lock)
}

/// Leaves the drive in a fault that a reset would clear.
fn enter_resettable_fault(t: &mut Tester) -> CaseResult {
    let procedure = learn_reset(t)?;
    let monitor = trip(t, 0x0F)?.ok_or_else(no_fault)?;
    await_resettable(t, &monitor, procedure)
}
