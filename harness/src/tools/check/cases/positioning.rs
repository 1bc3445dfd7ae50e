//! The CiA 402 position modes and homing.

use canrig_wire::canopen::DriveState::*;

use super::prelude::*;

/// How far a case moves the axis, in its position units.
const DISTANCE: i128 = 1000;
const ENABLED: u16 = DriveCommand::EnableOperation as u16;

pub(super) const CASES: &[Case] = &[
    cia402(
        "mode.pp-handshake",
        "In profile position mode, bit 12 acknowledges a set-point and clears after bit 4 does.",
        "The master waits for both before it sends the next set-point.",
        |t| {
            let start = positioning(t)?;
            t.await_bit(Statusword::SET_POINT_ACKNOWLEDGE, false, "before any set-point")?;
            set_point(t, start + DISTANCE, 0)
        },
    ),
    cia402(
        "mode.pp-absolute",
        "The axis goes to an absolute set-point, and bit 10 then says so.",
        "The master starts the next step of the process on that bit.",
        |t| {
            let start = positioning(t)?;
            [start + DISTANCE, start].into_iter().try_for_each(|target| {
                set_point(t, target, 0)?;
                arrives(t, target)
            })
        },
    ),
    cia402(
        "mode.pp-relative",
        "With bit 6, a set-point counts from the last target.",
        "Taken as absolute, it sends the axis somewhere else.",
        |t| {
            let start = positioning(t)?;
            set_point(t, start + DISTANCE, 0)?;
            arrives(t, start + DISTANCE)?;
            set_point(t, -DISTANCE, Controlword::RELATIVE)?;
            arrives(t, start)
        },
    ),
    cia402(
        "mode.pp-edge-only",
        "A new value in 607A moves nothing until bit 4 rises.",
        "Masters write the next target while the bit is still set.",
        |t| {
            let start = positioning(t)?;
            t.write(TARGET_POSITION, start + DISTANCE)?;
            rests(t, start, "with bit 4 clear")?;
            t.control(ENABLED | Controlword::NEW_SET_POINT)?;
            arrives(t, start + DISTANCE)?;
            t.write(TARGET_POSITION, start)?;
            t.control(ENABLED | Controlword::NEW_SET_POINT)?;
            rests(t, start + DISTANCE, "with bit 4 held")
        },
    ),
    cia402(
        "mode.pp-halt",
        "With bit 8 set, a set-point does not move the axis.",
        "Halt must hold the axis whatever else the master sends.",
        |t| {
            let start = positioning(t)?;
            t.control(ENABLED | Controlword::HALT)?;
            t.write(TARGET_POSITION, start + DISTANCE)?;
            t.control(ENABLED | Controlword::HALT | Controlword::NEW_SET_POINT)?;
            rests(t, start, "under Halt")
        },
    ),
    cia402(
        "mode.hm-attained",
        "Homing on the present position sets bits 12 and 10, and not the error bit 13.",
        "Masters allow absolute moves only after that.",
        |t| {
            t.enter(Mode::Homing)?;
            // Method 37 homes on the present position. Older drives have that as 35.
            if optional(t.arrange(HOMING_METHOD, 37))?.is_none() {
                t.arrange(HOMING_METHOD, 35)?;
            }
            t.drive_in(OperationEnabled)?;
            t.control(ENABLED | Controlword::START)?;
            t.await_bit(Statusword::HOMING_ATTAINED, true, "after homing was started")?;
            t.await_bit(Statusword::TARGET_REACHED, true, "after homing")?;
            t.await_bit(Statusword::HOMING_ERROR, false, "after homing")
        },
    ),
    cia402(
        "mode.ip-active",
        "In interpolated position mode, bit 12 follows bit 4.",
        "It tells the master that its set-points count.",
        |t| {
            t.enter(Mode::Interpolated)?;
            let position = t.read(t.eds.need(POSITION_ACTUAL)?.address)?;
            t.arrange(INTERPOLATION_DATA, position)?;
            t.run_cycle()?;
            t.drive_in(OperationEnabled)?;
            let steps = [(ENABLED | Controlword::START, true), (ENABLED, false)];
            steps.into_iter().try_for_each(|(word, active)| {
                t.control(word)?;
                let when = format!("after control word {word:#06X}");
                t.await_bit(Statusword::FOLLOWS_COMMAND, active, &when)
            })
        },
    ),
    cia402(
        "mode.csp-follows",
        "In cyclic synchronous position mode, bit 12 is set and 6064 follows 607A.",
        "The bit tells the master that its set-points count.",
        |t| {
            let rpdo = t.cycle_in(Mode::CyclicPosition, TARGET_POSITION)?;
            t.await_bit(Statusword::FOLLOWS_COMMAND, true, "with the drive enabled")?;
            let start = t.read(t.eds.need(POSITION_ACTUAL)?.address)?;
            for step in 1..=50 {
                t.send(t.rpdo_frame(&rpdo, start + DISTANCE * step / 50))?;
                t.wait(CYCLE)?;
            }
            await_position(t, start + DISTANCE)
        },
    ),
];

/// Enables the drive in profile position mode, and gives its position.
fn positioning(t: &mut Tester) -> CaseResult<i128> {
    t.enter(Mode::ProfilePosition)?;
    t.eds.need(POSITION_ACTUAL)?;
    t.ensure_not_zero(PROFILE_VELOCITY, 1000)?;
    t.ensure_ramps()?;
    t.drive_in(OperationEnabled)?;
    t.read(POSITION_ACTUAL)
}

fn set_point(t: &mut Tester, target: i128, flags: u16) -> CaseResult {
    t.write(TARGET_POSITION, target)?;
    t.control(ENABLED | flags | Controlword::NEW_SET_POINT)?;
    t.await_bit(Statusword::SET_POINT_ACKNOWLEDGE, true, "after bit 4 rose")?;
    t.control(ENABLED | flags)?;
    t.await_bit(Statusword::SET_POINT_ACKNOWLEDGE, false, "after bit 4 fell")
}

fn is_at(t: &mut Tester, target: i128) -> CaseResult<bool> {
    Ok((t.read(POSITION_ACTUAL)? - target).abs() <= DISTANCE / 10)
}

fn await_position(t: &mut Tester, target: i128) -> CaseResult {
    let there = t.holds_steadily(|t| is_at(t, target))?;
    require!(there, "{POSITION_ACTUAL} is {} where {target} is due", t.read(POSITION_ACTUAL)?)
}

fn arrives(t: &mut Tester, target: i128) -> CaseResult {
    await_position(t, target)?;
    t.await_bit(Statusword::TARGET_REACHED, true, "at the target")
}

fn rests(t: &mut Tester, position: i128, when: &str) -> CaseResult {
    let moved = t.poll(ms(1500), |t| Ok(!is_at(t, position)?))?;
    require!(!moved, "the axis moves {when}")
}
