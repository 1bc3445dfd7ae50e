//! The CiA 402 position modes and homing.

use canrig_wire::canopen::DriveCommand;
use canrig_wire::canopen::DriveState::*;

use super::prelude::*;

/// How far a case moves the axis, in its position units.
const DISTANCE: i128 = 1000;
const ENABLED: u16 = 0x0F;
/// New set-point, start homing, or enable interpolation.
const GO: u16 = 0x10;
const RELATIVE: u16 = 0x40;

pub(super) const CASES: &[Case] = &[
    cia402(
        "mode.pp-handshake",
        "In profile position mode, bit 12 acknowledges a set-point and clears after bit 4 does.",
        "The master waits for both before it sends the next set-point.",
        |t| {
            let start = positioning(t)?;
            t.await_bit(MODE_BIT_12, false, "before any set-point")?;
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
            set_point(t, -DISTANCE, RELATIVE)?;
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
            t.control(ENABLED | GO)?;
            arrives(t, start + DISTANCE)?;
            t.write(TARGET_POSITION, start)?;
            t.control(ENABLED | GO)?;
            rests(t, start + DISTANCE, "with bit 4 held")
        },
    ),
    cia402(
        "mode.pp-halt",
        "With bit 8 set, a set-point does not move the axis.",
        "Halt must hold the axis whatever else the master sends.",
        |t| {
            let start = positioning(t)?;
            t.control(ENABLED | DriveCommand::HALT)?;
            t.write(TARGET_POSITION, start + DISTANCE)?;
            t.control(ENABLED | DriveCommand::HALT | GO)?;
            rests(t, start, "under Halt")
        },
    ),
    cia402(
        "mode.hm-attained",
        "Homing on the present position sets bits 12 and 10, and not the error bit 13.",
        "Masters allow absolute moves only after that.",
        |t| {
            t.enter(Mode::Homing)?;
            if attempt(t.arrange(HOMING_METHOD, 37))?.is_err() {
                t.arrange(HOMING_METHOD, 35)?;
            }
            t.drive_in(OperationEnabled)?;
            t.control(ENABLED | GO)?;
            t.await_bit(MODE_BIT_12, true, "after homing was started")?;
            t.await_bit(TARGET_REACHED, true, "after homing")?;
            t.await_bit(MODE_BIT_13, false, "after homing")
        },
    ),
    cia402(
        "mode.ip-active",
        "In interpolated position mode, bit 12 follows bit 4.",
        "It tells the master that its set-points count.",
        |t| {
            t.enter(Mode::Interpolated)?;
            let position = t.read(t.claims.claimed(POSITION)?.address)?;
            t.arrange(INTERPOLATION_DATA, position)?;
            t.run_cycle()?;
            t.drive_in(OperationEnabled)?;
            [(ENABLED | GO, true), (ENABLED, false)].into_iter().try_for_each(|(word, active)| {
                t.control(word)?;
                t.await_bit(MODE_BIT_12, active, &format!("after control word {word:#06X}"))
            })
        },
    ),
    cia402(
        "mode.csp-follows",
        "In cyclic synchronous position mode, bit 12 is set and 6064 follows 607A.",
        "The bit tells the master that its set-points count.",
        |t| {
            let inlet = t.cycle_in(Mode::CyclicPosition, TARGET_POSITION)?;
            t.await_bit(MODE_BIT_12, true, "with the drive enabled")?;
            let start = t.read(t.claims.claimed(POSITION)?.address)?;
            for step in 1..=50 {
                t.send(t.carrying(&inlet, start + DISTANCE * step / 50))?;
                t.wait(CYCLE)?;
            }
            await_position(t, start + DISTANCE)
        },
    ),
];

/// Enables the drive in profile position mode, and gives its position.
fn positioning(t: &mut Tester) -> Step<i128> {
    t.enter(Mode::ProfilePosition)?;
    t.claims.claimed(POSITION)?;
    t.ensure_not_zero(PROFILE_VELOCITY, 1000)?;
    t.ensure_ramps()?;
    t.drive_in(OperationEnabled)?;
    t.read(POSITION)
}

fn set_point(t: &mut Tester, target: i128, flags: u16) -> Step {
    t.write(TARGET_POSITION, target)?;
    t.control(ENABLED | flags | GO)?;
    t.await_bit(MODE_BIT_12, true, "after bit 4 rose")?;
    t.control(ENABLED | flags)?;
    t.await_bit(MODE_BIT_12, false, "after bit 4 fell")
}

fn is_at(t: &mut Tester, target: i128) -> Step<bool> {
    Ok((t.read(POSITION)? - target).abs() <= DISTANCE / 10)
}

fn await_position(t: &mut Tester, target: i128) -> Step {
    let there = t.comes_to_stay(|t| is_at(t, target))?;
    require!(there, "{POSITION} is {} where {target} is due", t.read(POSITION)?);
    Ok(())
}

fn arrives(t: &mut Tester, target: i128) -> Step {
    await_position(t, target)?;
    t.await_bit(TARGET_REACHED, true, "at the target")
}

fn rests(t: &mut Tester, position: i128, when: &str) -> Step {
    let moved = t.poll(ms(1500), |t| Ok(!is_at(t, position)?))?;
    require!(!moved, "the axis moves {when}");
    Ok(())
}
