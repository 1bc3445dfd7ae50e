//! Behaviour when the master or the bus fails.

use canrig_wire::canopen::DriveState::*;

use super::prelude::*;
use crate::base::bus::Fault as BusFault;

const WHY_STOP: &str = "Nobody could stop the motor any more.";
const OUTAGE: Duration = ms(200);

pub(super) const CASES: &[Case] = &[
    practice(
        "fault.heartbeat-loss-stops-motor",
        "A turning motor stops when the master's heartbeat is lost.",
        WHY_STOP,
        |t| stopped_by_loss(t, Supervision::Heartbeat).map(drop),
    ),
    practice(
        "fault.guarding-loss-stops-motor",
        "A turning motor stops when the master's guarding is lost.",
        WHY_STOP,
        |t| stopped_by_loss(t, Supervision::Guarding).map(drop),
    ),
    practice(
        "fault.no-restart-when-master-returns",
        "The motor does not start again by itself when the heartbeat returns.",
        "Someone may be working on the machine by then.",
        |t| {
            let (rotation, monitor) = stopped_by_loss(t, Supervision::Heartbeat)?;
            t.keep_alive(&monitor)?;
            t.start()?;
            let restarts = t.poll(ms(2000), |t| Ok(!t.is_slow(&rotation)?))?;
            require!(!restarts, "the motor turns again with no new command")
        },
    ),
    cia402(
        "fault.abort-option-0",
        "With 6007 at 0, the drive stays enabled when the heartbeat is lost.",
        "The user chose to keep a pump or fan running.",
        |t| {
            t.need_drive()?;
            t.arrange(ABORT_CONNECTION_OPTION, 0)?;
            let monitor = t.supervised_somehow()?;
            t.drive_in(OperationEnabled)?;
            t.lose_master_and_return(&monitor)?;
            t.require_stays(OperationEnabled, "after the loss of the master")
        },
    ),
    cia402(
        "fault.abort-option-2",
        "With 6007 at 2, a lost heartbeat acts as Disable voltage.",
        "The user chose to let the motor coast, with no fault to acknowledge.",
        |t| abort_option(t, 2, &[SwitchOnDisabled]),
    ),
    cia402(
        "fault.abort-option-3",
        "With 6007 at 3, a lost heartbeat acts as Quick stop.",
        "The user chose to brake the motor, with no fault to acknowledge.",
        |t| abort_option(t, 3, &[QuickStopActive, SwitchOnDisabled]),
    ),
    practice(
        "fault.bus-off-recovery",
        "The device comes back by itself after a bus-off.",
        "A burst of interference would otherwise need a power cycle.",
        |t| require!(outage(t, BusFault::BusOff)?, "the device does not answer after the bus-off"),
    ),
    practice(
        "fault.bus-off-heartbeat",
        "After a bus-off, heartbeats go on or a boot-up asks for a new configuration.",
        "The master would never learn that the device is back.",
        |t| {
            t.produce_heartbeat(100)?;
            let since = t.now();
            back_after(t, BusFault::BusOff)?;
            let id = t.node.error_control();
            let rebooted = t.seen(id, since).iter().any(|seen| seen.frame.word() == 0);
            require!(rebooted || !t.listen(id, ms(300))?.is_empty(), "neither comes")
        },
    ),
    cia301(
        "fault.bus-off-emergency",
        "One bus-off is reported with 0x8140 once at most.",
        "Masters count these to judge the wiring.",
        |t| reported_once(t, BusFault::BusOff, 0x8140),
    ),
    practice(
        "fault.bus-off-stops-motor",
        "A turning motor that watches its master stops during a long bus-off.",
        WHY_STOP,
        |t| stopped_by_outage(t, BusFault::BusOff),
    ),
    practice(
        "fault.cable-pulled-stops-motor",
        "A turning motor that watches its master stops when its cable is pulled.",
        WHY_STOP,
        |t| stopped_by_outage(t, BusFault::Disconnect),
    ),
    practice(
        "fault.cable-pulled-recovery",
        "The device works again when its cable is plugged back in.",
        "Alone, it only becomes error passive and has no reason to give up.",
        |t| {
            t.show_state()?;
            require!(outage(t, BusFault::Disconnect)?, "the device does not answer afterwards")
        },
    ),
    practice(
        "fault.overrun-recovery",
        "The device answers again after its receive buffer overflowed.",
        "A burst of traffic must not take it off the network.",
        |t| require!(outage(t, BusFault::Overrun)?, "the device does not answer after the overrun"),
    ),
    cia301(
        "fault.overrun-emergency",
        "One overrun is reported with 0x8110 once at most.",
        "An emergency for each lost frame adds to the load that caused it.",
        |t| reported_once(t, BusFault::Overrun, 0x8110),
    ),
    practice(
        "fault.destroyed-answer",
        "An SDO answer that an error frame destroys is sent again, once.",
        "A controller in single-shot mode turns every disturbance into a timeout.",
        |t| {
            t.corrupt(t.node.sdo_response(), 3)?;
            t.sdo_ask(READ_DEVICE_TYPE)?;
            t.require_silence(t.node.sdo_response(), t.limits.reaction, "after the answer")
        },
    ),
    practice(
        "fault.foreign-traffic",
        "The device serves SDO while other nodes send a frame every millisecond.",
        "It has to share the bus.",
        |t| {
            let id = CanId::standard(0x180 + u16::from(t.other_node(0).get()));
            // At a low bit rate, half of the bus is left free.
            let period = ms(1).max(t.two_frames());
            t.repeat(Frame::with(id, [0; 8]), period)?;
            (0..100).try_for_each(|_| t.read(DEVICE_TYPE).map(drop))
        },
    ),
];

/// With 6007 at any reaction that stops the motor.
fn stopped_by_loss(t: &mut Tester, how: Supervision) -> CaseResult<(Rotation, Monitor)> {
    t.need_drive()?;
    t.ensure_not_zero(ABORT_CONNECTION_OPTION, 1)?;
    turn_and_lose_master(t, how)
}

fn turn_and_lose_master(t: &mut Tester, how: Supervision) -> CaseResult<(Rotation, Monitor)> {
    let monitor = t.supervised(how)?;
    let rotation = t.turn_motor()?;
    t.lose_master_and_return(&monitor)?;
    t.await_standstill(&rotation, "after the loss of the master")?;
    Ok((rotation, monitor))
}

fn abort_option(t: &mut Tester, option: i128, states: &[DriveState]) -> CaseResult {
    t.need_drive()?;
    t.arrange(ABORT_CONNECTION_OPTION, option)?;
    turn_and_lose_master(t, Supervision::Heartbeat)?;
    t.await_state(states, "after the loss of the master")
}

fn stopped_by_outage(t: &mut Tester, fault: BusFault) -> CaseResult {
    t.can_inject(&fault)?;
    t.need_drive()?;
    t.ensure_not_zero(ABORT_CONNECTION_OPTION, 1)?;
    let monitor = t.supervised_somehow()?;
    let rotation = t.turn_motor()?;
    t.keep_alive(&monitor)?;
    t.hold_fault(fault, monitor.timeout * 3)?;
    if !t.comes_back()? {
        return Err(Unable("the device does not come back to show its speed".into()));
    }
    t.await_standstill(&rotation, "after it was cut off from its master")
}

/// Whether the device answers again after the fault.
fn outage(t: &mut Tester, fault: BusFault) -> CaseResult<bool> {
    t.start()?;
    t.hold_fault(fault, OUTAGE)?;
    t.comes_back()
}

fn back_after(t: &mut Tester, fault: BusFault) -> CaseResult {
    if outage(t, fault)? { Ok(()) } else { Err(Unable("the device does not come back".into())) }
}

fn reported_once(t: &mut Tester, fault: BusFault, code: u16) -> CaseResult {
    t.eds.need(EMCY_COB_ID)?;
    let since = t.now();
    back_after(t, fault)?;
    t.wait(ms(1500))?;
    match t.emergencies(since)?.iter().filter(|it| it.code == code).count() {
        0 => skip!("the device does not report it with {code:#06X}, which is optional"),
        1 => Ok(()),
        count => fail!("the emergency {code:#06X} is sent {count} times"),
    }
}
