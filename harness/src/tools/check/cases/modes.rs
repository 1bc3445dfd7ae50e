//! Choosing a CiA 402 mode, and the velocity and torque modes.

use canrig_wire::canopen::DriveState::*;

use super::prelude::*;

pub(super) const CASES: &[Case] = &[
    cia402(
        "mode.display",
        "6061 shows each mode that the drive claims, once it is written to 6060.",
        "Masters wait for it before they send set-points.",
        |t| {
            t.need_drive()?;
            t.eds.need_writable(MODE)?;
            t.eds.need(MODE_DISPLAY)?;
            t.drive_in(SwitchOnDisabled)?;
            let mut shown = false;
            for mode in t.modes()? {
                match t.enter(mode) {
                    Err(Unable(reason)) => t.note(reason),
                    entered => shown |= optional(entered)?.is_some(),
                }
            }
            skip_if!(!shown, "the drive takes none of the standard modes")
        },
    ),
    cia402(
        "mode.unsupported",
        "6061 never shows a mode that 6502 leaves out.",
        "The master would send set-points that nothing follows.",
        |t| {
            t.need_drive()?;
            t.eds.need_writable(MODE)?;
            t.eds.need(MODE_DISPLAY)?;
            t.eds.need(SUPPORTED_MODES)?;
            let claimed: Vec<i128> = t.modes()?.into_iter().map(|mode| mode as i128).collect();
            for number in (1..=10).filter(|number| !claimed.contains(number)) {
                t.try_write(MODE, number)?;
                t.settle()?;
                if t.read(MODE_DISPLAY)? == number {
                    t.note(format!("6061 shows mode {number}, which 6502 leaves out"));
                }
            }
            Ok(())
        },
    ),
    cia402(
        "mode.vl-follows",
        "In velocity mode, 6044 reaches the target in 6042, in both directions.",
        "It is what the mode is for.",
        |t| follows(t, Mode::Velocity),
    ),
    cia402(
        "mode.vl-halt",
        "In velocity mode, bit 8 stops the motor and leaves the drive enabled.",
        "Masters pause a machine with it.",
        |t| halts(t, Mode::Velocity),
    ),
    cia402(
        "mode.pv-follows",
        "In profile velocity mode, 606C reaches the target in 60FF, in both directions.",
        "It is what the mode is for.",
        |t| follows(t, Mode::ProfileVelocity),
    ),
    cia402(
        "mode.pv-target-reached",
        "In profile velocity mode, bit 10 is set once the target velocity is reached.",
        "Masters wait for it before the next step.",
        |t| {
            t.turn_in(Mode::ProfileVelocity)?;
            t.await_bit(Statusword::TARGET_REACHED, true, "at the target velocity")
        },
    ),
    cia402(
        "mode.pv-halt",
        "In profile velocity mode, bit 8 stops the motor and leaves the drive enabled.",
        "Masters pause a machine with it.",
        |t| halts(t, Mode::ProfileVelocity),
    ),
    cia402(
        "mode.tq-follows",
        "In profile torque mode, the torque demand reaches the target in 6071.",
        "It is what the mode is for.",
        |t| {
            t.enter(Mode::ProfileTorque)?;
            t.ensure_not_zero(TORQUE_SLOPE, 1000)?;
            t.drive_in(OperationEnabled)?;
            t.write(TARGET_TORQUE, TORQUE_STEP)?;
            t.await_near(torque(t)?, TORQUE_STEP, "in profile torque mode")
        },
    ),
    cia402(
        "mode.csv-follows",
        "In cyclic synchronous velocity mode, bit 12 is set and 606C follows 60FF.",
        "The bit tells the master that its set-points count.",
        |t| cyclic(t, Mode::CyclicVelocity, TARGET_VELOCITY, VELOCITY_ACTUAL, 100),
    ),
    cia402(
        "mode.cst-follows",
        "In cyclic synchronous torque mode, bit 12 is set and the torque follows 6071.",
        "The bit tells the master that its set-points count.",
        |t| {
            t.enter(Mode::CyclicTorque)?;
            cyclic(t, Mode::CyclicTorque, TARGET_TORQUE, torque(t)?, TORQUE_STEP)
        },
    ),
    cia402(
        "mode.no-motion-until-enabled",
        "A target velocity does not turn the motor in Switched on.",
        "Masters send set-points before they enable the drive.",
        |t| {
            let rotation = t.turn_motor()?;
            t.control(DriveCommand::SwitchOn as u16)?;
            t.await_state(&[SwitchedOn], "after Disable operation")?;
            t.await_standstill(&rotation, "after Disable operation")?;
            t.write(rotation.target, rotation.speed)?;
            t.wait(ms(1000))?;
            require!(t.is_slow(&rotation)?, "the motor turns in Switched on")
        },
    ),
    cia402(
        "mode.quick-stop-stops",
        "Quick stop brings a turning motor to a stop.",
        "A new state in the status word is not enough.",
        |t| {
            let rotation = t.turn_motor()?;
            t.control(DriveCommand::QuickStop as u16)?;
            t.await_standstill(&rotation, "after Quick stop")
        },
    ),
];

/// 5% of the rated torque.
const TORQUE_STEP: i128 = 50;

/// A free shaft takes no torque, so the demand shows more than the actual value.
fn torque(t: &Tester) -> CaseResult<Address> {
    Ok(t.eds.need(TORQUE_DEMAND).or_else(|_| t.eds.need(TORQUE_ACTUAL))?.address)
}

fn follows(t: &mut Tester, mode: Mode) -> CaseResult {
    let rotation = t.start_turning(mode)?;
    t.await_near(rotation.actual, rotation.speed, "with the drive enabled")?;
    t.arrange(rotation.target, -rotation.speed)?;
    t.await_near(rotation.actual, -rotation.speed, "after the target was reversed")
}

fn halts(t: &mut Tester, mode: Mode) -> CaseResult {
    let rotation = t.turn_in(mode)?;
    t.control(rotation.word | Controlword::HALT)?;
    t.await_standstill(&rotation, "after Halt")?;
    t.require_stays(OperationEnabled, "after Halt")?;
    t.control(rotation.word)?;
    t.await_near(rotation.actual, rotation.speed, "after Halt was released")
}

fn cyclic(t: &mut Tester, mode: Mode, target: Address, actual: Address, value: i128) -> CaseResult {
    let rpdo = t.cycle_in(mode, target)?;
    t.await_bit(Statusword::FOLLOWS_COMMAND, true, "with the drive enabled")?;
    t.send_rpdo(&rpdo, value)?;
    t.await_near(actual, value, "after a synchronous RPDO")
}
