//! CiA 402 faults and their reset. The fault is provoked by a loss of the master.

use canrig_wire::canopen::DriveState::*;

use super::prelude::*;

pub(super) const CASES: &[Case] = &[
    cia402(
        "drive.transition-13-and-14",
        "With 6007 at 1, a loss of the master leads from Operation enabled to Fault.",
        "The drive must end locked, so that it cannot restart by itself.",
        |t| {
            t.claim_drive()?;
            let chosen = t.claims.has(ABORT_CONNECTION);
            match tripped(t, 0x0F) {
                Err(Stop::Unable(reason)) if chosen && reason == NO_FAULT => fail!("{reason}"),
                other => other.map(drop),
            }
        },
    ),
    cia402(
        "drive.transition-15",
        "A rising edge of bit 7 leads from Fault to Switch on disabled once the cause has gone.",
        "Otherwise only a power cycle brings the machine back.",
        |t| {
            require!(way_out(t)?.is_some(), "the drive stays in Fault");
            t.await_state(&[SwitchOnDisabled], "after a fault reset")
        },
    ),
    cia402(
        "drive.fault-stays",
        "The drive stays in Fault when the cause goes.",
        "A motor must not become ready without the master's acknowledgement.",
        |t| {
            resettable(t)?;
            t.wait(ms(1000))?;
            t.require_stays(Fault, "after the cause has gone")
        },
    ),
    cia402(
        "drive.illegal-in-fault",
        "No command but the fault reset does anything in Fault.",
        "The master's usual start sequence would clear a fault unseen.",
        |t| {
            resettable(t)?;
            [0x00, 0x02, 0x06, 0x07, 0x0F].into_iter().try_for_each(|word| {
                let _ = t.try_control(word)?;
                t.require_stays(Fault, &format!("after control word {word:#06X} in Fault"))
            })
        },
    ),
    cia402(
        "drive.fault-reset-edge",
        "Bit 7 that was already set before the fault does not reset it.",
        "A bit that is stuck would clear every fault at once.",
        |t| {
            let way = rehearse(t)?;
            match recovered(t, 0x8F, way) {
                Err(Stop::Unable(reason)) if reason == NO_FAULT => {
                    fail!("the drive does not stay in Fault while bit 7 is held")
                }
                other => other?,
            };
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
            resettable(t)?;
            require!(t.reset_fault(0x0F)?, "a second fault cannot be reset");
            t.control(0x0F)?;
            t.require_stays(SwitchOnDisabled, "after a fault reset under Enable operation")
        },
    ),
    cia402(
        "drive.fault-reported",
        "In Fault, 603F and 1001 are not 0 and an emergency has been sent.",
        "The master shows the operator why the machine stands.",
        |t| {
            tripped(t, 0x0F)?;
            let claims = t.claims;
            for address in
                [ERROR_CODE, ERROR_REGISTER].into_iter().filter(|it| claims.readable(*it))
            {
                if t.read(address)? == 0 {
                    t.note(format!("{address} is 0 in Fault"));
                }
            }
            let raised = t.emergencies(Instant::ZERO)?.iter().any(|it| it.code > 0xFF);
            require!(raised || !claims.has(EMCY_COB_ID), "no emergency is sent for the fault");
            Ok(())
        },
    ),
    cia402(
        "drive.restart-after-fault",
        "After a fault reset, the drive can be enabled again.",
        "Something that the fault left behind would keep the machine down.",
        |t| {
            resettable(t)?;
            require!(t.reset_fault(0x00)?, "a second fault cannot be reset");
            t.climb_to(OperationEnabled)
        },
    ),
];

const NO_FAULT: &str = "a loss of the master does not lead to Fault";

/// Loses the master in Operation enabled, with `word` as the last control word.
fn tripped(t: &mut Tester, word: u16) -> Step<Watch> {
    t.claim_drive()?;
    if t.claims.has(ABORT_CONNECTION) {
        t.arrange(ABORT_CONNECTION, 1)?;
    }
    let watch = t.supervised_somehow()?;
    t.drive_in(OperationEnabled)?;
    t.control(word)?;
    t.feed(&watch)?;
    t.starve_out(&watch)?;
    t.wake()?;
    if !t.poll(t.limits.motion, |t| Ok(t.drive_state()? == Fault))? {
        return Err(Stop::Unable(NO_FAULT.into()));
    }
    Ok(watch)
}

/// What it took to reset a fault. The manufacturer decides that.
#[derive(Clone, Copy)]
struct WayOut {
    remedy: Remedy,
    /// How long the drive refused the reset after that.
    lock: Duration,
}

#[derive(Clone, Copy)]
enum Remedy {
    MasterReturns,
    ResetCommunication,
}

fn end_cause(t: &mut Tester, watch: &Watch, remedy: Remedy) -> Step {
    match remedy {
        Remedy::MasterReturns => t.feed(watch)?,
        Remedy::ResetCommunication => t.reset(NmtCommand::ResetCommunication)?,
    }
    t.start()
}

/// Trips the drive and resets the fault, and gives what that took.
fn way_out(t: &mut Tester) -> Step<Option<WayOut>> {
    let watch = tripped(t, 0x0F)?;
    for remedy in [Remedy::MasterReturns, Remedy::ResetCommunication] {
        end_cause(t, &watch, remedy)?;
        let since = t.now();
        if t.reset_fault(0x00)? {
            return Ok(Some(WayOut { remedy, lock: t.now() - since }));
        }
    }
    Ok(None)
}

/// That a drive stays in Fault proves something only if it could have left.
fn rehearse(t: &mut Tester) -> Step<WayOut> {
    let way = way_out(t)?.ok_or_else(|| Stop::Unable("the fault cannot be reset".into()))?;
    t.control(0x00)?;
    t.reset(NmtCommand::ResetNode).map(|()| way)
}

/// In Fault, with its cause gone and any lock on the reset run out.
fn recovered(t: &mut Tester, word: u16, way: WayOut) -> Step {
    let watch = tripped(t, word)?;
    end_cause(t, &watch, way.remedy)?;
    t.wait(way.lock)
}

fn resettable(t: &mut Tester) -> Step {
    let way = rehearse(t)?;
    recovered(t, 0x0F, way)
}
