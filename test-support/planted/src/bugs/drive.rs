//! Bugs in the CiA 402 state machine, its modes and its reaction to a lost master.

use canrig_wire::canopen::DriveState::{self, *};
use canrig_wire::canopen::Statusword;
use canrig_wire::canopen::objects::CONTROLWORD;

use super::prelude::*;
use crate::Shell;

#[rustfmt::skip]
pub(super) const BUGS: Catalogue = &[
    ("drive.transition-1", Bug::new("the drive starts in Ready to switch on")
        .on_send(|shell, it| {
            if is(&it, "704#00") {
                command(shell, &[0x06]);
            }
            Some(it)
        })),
    ("drive.illegal-enable-when-disabled", Bug::new("0x0F enables from Switch on disabled")
        .on_write(|shell, at, word| {
            if controls(at) && word & 0x0F == 0x0F && state(shell) == SwitchOnDisabled {
                command(shell, &[0x06]);
            }
            word
        })),
    ("drive.transition-3-and-4", Bug::new("Switch on is recognised only with bit 3 clear")
        .on_write(|shell, at, word| swap(at, word, state(shell) == ReadyToSwitchOn && word == 0x0F, 0x06))),
    ("drive.transition-5", Bug::new("Disable operation is ignored")
        .on_write(|shell, at, word| swap(at, word, state(shell) == OperationEnabled && word == 0x07, 0x0F))),
    ("drive.transition-8", Bug::new("Shutdown acts as Disable voltage in Operation enabled")
        .on_write(|shell, at, word| swap(at, word, state(shell) == OperationEnabled && word == 0x06, 0x00))),
    ("drive.transition-10", Bug::new("Quick stop is ignored in Switched on")
        .on_write(|shell, at, word| swap(at, word, state(shell) == SwitchedOn && word == 0x02, 0x07))),
    ("drive.transition-12", Bug::new("the drive stays in Quick stop active whatever 605A says")
        .really_has(&["605A i16 rw 6 Quick stop option"])
        .on_write(|_, at, value| only(at, "605A", value, 6))),
    ("drive.quick-stop-holds", Bug::new("the drive leaves Quick stop active whatever 605A says")
        .on_write(|_, at, value| only(at, "605A", value, 2))),
    ("drive.illegal-in-quick-stop", Bug::new("Shutdown is taken in every state")
        .on_write(|shell, at, word| {
            if controls(at) && word == 0x06 && state(shell) == QuickStopActive {
                command(shell, &[0x00]);
            }
            word
        })),
    ("drive.dont-care-bits", Bug::new("commands are compared with whole constants")
        .on_write(|shell, at, word| {
            swap(at, word, ![0, 2, 6, 7, 15].contains(&(word & 15)), shell.read(0x6040, 0) as u32)
        })),
    ("drive.control-by-pdo", Bug::new("only SDO writes run the state machine")
        .on_receive(|_, it| alter(it, "204#*", "204#0000*"))),

    ("drive.fault-reset-edge", Bug::new("fault reset acts on the level of bit 7")
        .on_write(|shell, at, word| {
            if controls(at) && word & 0x80 != 0 && state(shell) == Fault {
                command(shell, &[0x00]);
            }
            word
        })),
    ("drive.fault-stays", Bug::new("a fault clears itself when the heartbeat returns")
        .on_receive(|shell, it| after_heartbeat(shell, it, &[0x00, 0x80]))),
    ("drive.illegal-in-fault", Bug::new("Disable voltage clears a fault")
        .on_write(|shell, at, word| swap(at, word, word == 0 && state(shell) == Fault, 0x80))),
    ("drive.transition-15", Bug::new("fault reset is looked for in bit 8")
        .on_write(|_, at, word| swap(at, word, true, word & !0x80 | (word & 0x100) >> 1))),
    ("drive.fault-reset-does-not-enable", Bug::new("a fault reset returns to the state before")
        .on_write(|shell, at, word| {
            if controls(at) && word == 0x8F && state(shell) == Fault {
                command(shell, &[0x80, 0x06, 0x0F]);
            }
            word
        })),
    ("drive.fault-reported", Bug::new("603F is never set")
        .on_read(|_, at, value| only(at, "603F", value, 0))),
    ("drive.transition-13-and-14", Bug::new("a lost master disables the drive and sets no fault")
        .really_has(&["6007 i16 rw 2 Abort connection option"])
        .on_write(|_, at, value| only(at, "6007", value, 2))),

    ("fault.heartbeat-loss-stops-motor", Bug::new("the motor runs on after the heartbeat is lost")
        .really_has(&["6007 i16 rw 0 Abort connection option"])
        .on_write(|_, at, value| only(at, "6007", value, 0))),
    ("fault.no-restart-when-master-returns", Bug::new("the motor restarts with the heartbeat")
        .on_receive(|shell, it| after_heartbeat(shell, it, &[0x00, 0x80, 0x06, 0x7F]))),
    ("fault.abort-option-3", Bug::new("6007 is stored and not used")
        .on_write(|_, at, value| only(at, "6007", value, 1))),
    ("fault.bus-off-stops-motor", Bug::new("the drive's watch over its master sleeps during bus-off")
        .on_event(|shell, _| shell.write(0x6007, 0, 0))),

    ("mode.display", Bug::new("6061 does not show the cyclic modes")
        .on_read(|_, at, value| only(at, "6061", value, value & 7))),
    ("mode.unsupported", Bug::new("6061 mirrors whatever is written to 6060")
        .on_write(|shell, at, value| {
            shell.number = only(at, "6060", shell.number as u32, value).into();
            value
        })
        .on_abort(|at, code| (at.index != 0x6060).then_some(code))
        .on_read(|shell, at, value| only(at, "6061", value, shell.number as u32))),
    ("mode.vl-follows", Bug::new("the sign of the target speed is lost")
        .on_write(|_, at, value| only(at, "6042", value, (value as i16).unsigned_abs().into()))),
    ("mode.pv-halt", Bug::new("Halt is ignored").on_write(|_, at, word| swap(at, word, true, word & !0x100))),
    ("mode.pv-target-reached", Bug::new("bit 10 is never set")
        .on_read(|_, at, value| only(at, "6041", value, value & !0x400))),
    ("mode.pp-handshake", Bug::new("the set-point acknowledge is never cleared")
        .on_read(|shell, at, value| {
            shell.flag |= at.index == 0x6041 && value & 0x1000 != 0;
            only(at, "6041", value, value | u32::from(shell.flag) << 12)
        })),
    ("mode.pp-relative", Bug::new("every set-point is absolute")
        .on_write(|_, at, word| swap(at, word, true, word & !0x40))),
    ("mode.pp-edge-only", Bug::new("a set-point is taken on the level of bit 4")
        .on_write(|shell, at, word| {
            if controls(at) && word == 0x1F {
                command(shell, &[0x0F]);
            }
            word
        })),
    ("mode.hm-attained", Bug::new("homing attained is reported in bit 13")
        .on_read(|_, at, value| only(at, "6041", value, value & !0x1000 | (value & 0x1000) << 1))),
    ("mode.csp-follows", Bug::new("cyclic set-points in RPDOs are ignored")
        .on_receive(|shell, it| if shell.read(0x6061, 0) == 8 { lose(it, "204#*") } else { Some(it) })),
];

fn controls(address: Address) -> bool {
    address.index == CONTROLWORD.index
}

/// `instead` for a control word under the condition, and else what was written.
fn swap(address: Address, value: u32, condition: bool, instead: u32) -> u32 {
    if controls(address) && condition { instead } else { value }
}

fn state(shell: &Shell) -> DriveState {
    Statusword(shell.read(0x6041, 0) as u16).state().unwrap()
}

fn command(shell: &mut Shell, words: &[u32]) {
    words.iter().for_each(|word| shell.write(0x6040, 0, *word));
}

/// A drive in Fault gives itself these control words when its master's heartbeat is back.
fn after_heartbeat(shell: &mut Shell, frame: Frame, words: &[u32]) -> Option<Frame> {
    if is(&frame, "77F#*") && state(shell) == Fault {
        shell.feed(frame);
        command(shell, words);
    }
    Some(frame)
}
