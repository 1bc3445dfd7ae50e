//! The CiA 402 state machine, apart from faults.
//!
//! The control words are written out, so that the cases do not share a table with the models.

use canrig_wire::canopen::DriveState::*;

use super::prelude::*;

const WHY_START: &str = "Every master starts a drive through it.";
const WHY_STOP: &str = "A master stops the drive by it.";
const WHY_ILLEGAL: &str = "The drive would skip a step that the master relies on to hold it.";

pub(super) const CASES: &[Case] = &[
    cia402(
        "drive.objects",
        "A drive has a writable 6040 and a readable 6041, which PDOs may carry.",
        "They are mandatory, and masters put them in the first PDOs.",
        |t| {
            t.need_drive()?;
            require!(t.eds.need(CONTROLWORD)?.mappable.receive, "no RPDO may carry 6040")?;
            require!(t.eds.need(STATUSWORD)?.mappable.transmit, "no TPDO may carry 6041")
        },
    ),
    cia402(
        "drive.transition-1",
        "After its start the drive goes to Switch on disabled by itself.",
        "No command may be needed to get there, and none may be assumed beyond it.",
        |t| {
            t.need_drive()?;
            t.await_state(&[SwitchOnDisabled], "after the boot-up")?;
            t.require_stays(SwitchOnDisabled, "with no command")
        },
    ),
    cia402("drive.transition-2", "Shutdown leads to Ready to switch on.", WHY_START, |t| {
        transition(t, SwitchOnDisabled, 0x06, ReadyToSwitchOn)
    }),
    cia402("drive.transition-3", "Switch on leads on to Switched on.", WHY_START, |t| {
        transition(t, ReadyToSwitchOn, 0x07, SwitchedOn)
    }),
    cia402(
        "drive.transition-4",
        "Enable operation leads on to Operation enabled.",
        WHY_START,
        |t| transition(t, SwitchedOn, 0x0F, OperationEnabled),
    ),
    cia402(
        "drive.transition-3-and-4",
        "Enable operation in Ready to switch on leads through to Operation enabled.",
        "Many masters leave out Switch on.",
        |t| transition(t, ReadyToSwitchOn, 0x0F, OperationEnabled),
    ),
    cia402("drive.transition-5", "Disable operation leads back to Switched on.", WHY_STOP, |t| {
        transition(t, OperationEnabled, 0x07, SwitchedOn)
    }),
    cia402(
        "drive.transition-6",
        "Shutdown leads from Switched on to Ready to switch on.",
        WHY_STOP,
        |t| transition(t, SwitchedOn, 0x06, ReadyToSwitchOn),
    ),
    cia402(
        "drive.transition-7",
        "Disable voltage and Quick stop each lead from Ready to switch on to Switch on disabled.",
        WHY_STOP,
        |t| disables(t, ReadyToSwitchOn, &[0x00, 0x02]),
    ),
    cia402(
        "drive.transition-8",
        "Shutdown leads from Operation enabled to Ready to switch on.",
        WHY_STOP,
        |t| transition(t, OperationEnabled, 0x06, ReadyToSwitchOn),
    ),
    cia402(
        "drive.transition-9",
        "Disable voltage leads from Operation enabled to Switch on disabled.",
        WHY_STOP,
        |t| disables(t, OperationEnabled, &[0x00]),
    ),
    cia402(
        "drive.transition-10",
        "Disable voltage and Quick stop each lead from Switched on to Switch on disabled.",
        WHY_STOP,
        |t| disables(t, SwitchedOn, &[0x00, 0x02]),
    ),
    cia402(
        "drive.transition-11",
        "Quick stop leads from Operation enabled to Quick stop active, or through it.",
        WHY_STOP,
        |t| {
            t.drive_in(OperationEnabled)?;
            t.control(0x02)?;
            t.await_state(&[QuickStopActive, SwitchOnDisabled], "after Quick stop")
        },
    ),
    cia402(
        "drive.transition-12",
        "With 605A at 1 or 2, a quick stop ends in Switch on disabled by itself.",
        "The power stage would stay on after an emergency stop.",
        |t| {
            t.quick_stop_option(&[2, 1])?;
            disables(t, OperationEnabled, &[0x02])
        },
    ),
    cia402(
        "drive.quick-stop-holds",
        "With 605A at 5 or 6, the drive stays in Quick stop active until Disable voltage.",
        "A hanging load would drop.",
        |t| {
            t.quick_stop_option(&[6, 5])?;
            transition(t, OperationEnabled, 0x02, QuickStopActive)?;
            t.control(0x00)?;
            t.await_state(&[SwitchOnDisabled], "after Disable voltage in Quick stop active")
        },
    ),
    cia402(
        "drive.transition-16",
        "Enable operation in Quick stop active leads to Operation enabled or is ignored.",
        "The transition is optional, but no other state may follow.",
        |t| {
            t.drive_in(QuickStopActive)?;
            t.control(0x0F)?;
            t.wait(t.limits.reaction * 3)?;
            let state = t.drive_state()?;
            require!(matches!(state, OperationEnabled | QuickStopActive), "it leads to {state}")
        },
    ),
    cia402(
        "drive.illegal-enable-when-disabled",
        "Enable operation does nothing in Switch on disabled.",
        "A master that still sends 0x0F would restart the motor after every stop.",
        |t| ignores(t, SwitchOnDisabled, &[0x0F]),
    ),
    cia402(
        "drive.illegal-switch-on-when-disabled",
        "Switch on does nothing in Switch on disabled.",
        WHY_ILLEGAL,
        |t| ignores(t, SwitchOnDisabled, &[0x07]),
    ),
    cia402(
        "drive.illegal-stop-when-disabled",
        "Quick stop and Disable voltage do nothing in Switch on disabled, whatever bits 0 and 3.",
        WHY_ILLEGAL,
        |t| ignores(t, SwitchOnDisabled, &[0x02, 0x03, 0x0A, 0x0B, 0x01, 0x04, 0x05, 0x0D]),
    ),
    cia402(
        "drive.illegal-in-quick-stop",
        "Shutdown and Switch on do nothing in Quick stop active.",
        WHY_ILLEGAL,
        |t| ignores(t, QuickStopActive, &[0x06, 0x07]),
    ),
    cia402(
        "drive.repeated-command",
        "Repeating the command that led to a state changes nothing.",
        "A cyclic master sends it in every cycle.",
        |t| {
            let steps = [(ReadyToSwitchOn, 0x06), (SwitchedOn, 0x07), (OperationEnabled, 0x0F)];
            steps.into_iter().try_for_each(|(state, word)| ignores(t, state, &[word, word]))
        },
    ),
    cia402(
        "drive.dont-care-bits",
        "0x0D is Disable voltage, 0x0E is Shutdown and 0x0B is Quick stop.",
        "Masters often clear just the one bit that stops the drive.",
        |t| {
            disables(t, OperationEnabled, &[0x0D])?;
            transition(t, OperationEnabled, 0x0E, ReadyToSwitchOn)?;
            t.drive_in(OperationEnabled)?;
            t.control(0x0B)?;
            t.await_state(&[QuickStopActive, SwitchOnDisabled], "after control word 0x000B")
        },
    ),
    cia402(
        "drive.control-by-pdo",
        "A control word in an RPDO works like one written by SDO.",
        "That is how masters send it.",
        |t| {
            t.need_drive()?;
            let carry = Some(whole(t.eds.need_writable(CONTROLWORD)?));
            let pdo = t.any_pdo(Receive, PdoSpec { carry, ..PdoSpec::EVENT })?;
            let rpdo = t.rpdo_target(pdo, CONTROLWORD)?;
            t.drive_in(SwitchOnDisabled)?;
            for (word, to) in [(0x06, ReadyToSwitchOn), (0x00, SwitchOnDisabled)] {
                t.send_rpdo(&rpdo, word)?;
                t.await_state(&[to], &format!("after control word {word:#06X} in an RPDO"))?;
            }
            Ok(())
        },
    ),
    cia402(
        "drive.reset-node-disables",
        "After reset node the drive is no longer enabled.",
        "The master that enabled it may be gone.",
        |t| {
            t.drive_in(OperationEnabled)?;
            t.reset(NmtCommand::ResetNode)?;
            t.await_state(&[SwitchOnDisabled, Fault], "after reset node")
        },
    ),
];

fn transition(t: &mut Tester, from: DriveState, word: u16, to: DriveState) -> CaseResult {
    t.drive_in(from)?;
    t.control(word)?;
    let when = format!("after control word {word:#06X} in {from}");
    t.await_state(&[to], &when)?;
    t.require_stays(to, &when)
}

fn disables(t: &mut Tester, from: DriveState, words: &[u16]) -> CaseResult {
    words.iter().try_for_each(|word| transition(t, from, *word, SwitchOnDisabled))
}

/// The drive may also refuse the write.
fn ignores(t: &mut Tester, state: DriveState, words: &[u16]) -> CaseResult {
    t.drive_in(state)?;
    words.iter().try_for_each(|word| {
        t.try_control(*word)?;
        t.require_stays(state, &format!("after control word {word:#06X} in {state}"))
    })
}
