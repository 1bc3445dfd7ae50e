//! Bugs in NMT, error control, emergencies and the handling of bus faults.

use canrig_wire::node::{ControllerEvent, ErrorState};

use super::prelude::*;
use crate::Shell;

#[rustfmt::skip]
pub(super) const BUGS: Catalogue = &[
    ("state.pre-operational-no-tpdo", Bug::new("TPDOs go on in Pre-operational")
        .on_receive(|shell, it| acts_as(shell, it, 0x80, 0x01))
        .on_send(reports_command)),
    ("state.stopped-no-rpdo", Bug::new("RPDOs are processed in Stopped")
        .on_receive(|shell, it| acts_as(shell, it, 0x02, 0x01))
        .on_send(|shell, it| if shell.number == 0x04 && !is(&it, "704#*") { None } else { reports_command(shell, it) })),
    ("state.stopped-no-sdo", Bug::new("the SDO server works in Stopped")
        .on_receive(|shell, it| acts_as(shell, it, 0x02, 0x80))
        .on_send(reports_command)),
    ("state.stopped-no-emergency", Bug::new("emergencies are sent in Stopped")
        .on_receive(|shell, it| acts_as(shell, it, 0x02, 0x80))
        .on_send(|shell, it| if shell.number == 0x04 && is(&it, "584#*") { None } else { reports_command(shell, it) })),
    ("state.initial", Bug::new("the device starts itself")
        .on_send(|shell, it| {
            if is(&it, "704#00") {
                shell.feed(frame("000#0104"));
            }
            Some(it)
        })),
    ("nmt.start", Bug::new("start is taken only in Pre-operational")
        .on_receive(|shell, it| {
            let refused = shell.flag && is(&it, "000#01??");
            shell.flag = refused || if is(&it, "000#*") { is(&it, "000#02??") } else { shell.flag };
            (!refused).then_some(it)
        })),
    ("nmt.broadcast", Bug::new("commands to node 0 are ignored")
        .on_receive(|_, it| lose(it, "000#??00"))),
    ("nmt.other-node", Bug::new("the node id of a command is masked with 0x7F")
        .on_receive(|_, it| alter(it, "000#??84", "000#??04"))),
    ("nmt.unknown-command", Bug::new("a command is recognised by a single bit")
        .on_receive(|_, it| alter(it, "000#06??", "000#02??"))),
    ("nmt.short-frame", Bug::new("the length of an NMT frame is not checked")
        .on_receive(|_, it| alter(it, "000#??", "000#??00"))),
    ("nmt.boot-up-at-power-on", Bug::new("the boot-up carries the new state")
        .on_send(|_, it| alter(it, "704#00", "704#7F"))),
    ("nmt.reset-communication", Bug::new("no boot-up follows reset communication")
        .on_receive(|shell, it| {
            shell.flag |= is(&it, "000#82??");
            Some(it)
        })
        .on_send(|shell, it| if is(&it, "704#00") && std::mem::take(&mut shell.flag) { None } else { Some(it) })),
    ("nmt.ready-at-boot-up", Bug::new("the boot-up is sent before the SDO server is ready")
        .on_send(|shell, it| {
            if is(&it, "704#00") {
                shell.number = (shell.now + ms(30)).as_nanos();
            }
            Some(it)
        })
        .on_receive(|shell, it| (shell.now.as_nanos() >= shell.number).then_some(it))),
    ("nmt.reset-communication-keeps-application", Bug::new("both resets restart the processor")
        .on_receive(|_, it| alter(it, "000#82??", "000#81??"))),
    ("nmt.reset-node-application", Bug::new("reset node resets only the communication")
        .on_receive(|_, it| alter(it, "000#81??", "000#82??"))),

    ("guard.toggles", Bug::new("the guarding toggle bit stays 0")
        .on_send(|_, it| alter(it, "704#FF", "704#7F"))),
    ("guard.first-toggle", Bug::new("the guarding toggle bit is flipped before its first use")
        .on_send(|shell, it| match is(&it, "704#??") && it.word() != 0 && shell.read(0x1017, 0) == 0 {
            true => with_word(it, it.word() ^ 0x80),
            false => Some(it),
        })),
    ("guard.toggle-across-states", Bug::new("a new state overwrites the toggle bit")
        .on_send(|shell, it| {
            if !is(&it, "704#??") {
                return Some(it);
            }
            let state = it.word() & 0x7F;
            shell.flag = std::mem::replace(&mut shell.number, state) == state && !shell.flag;
            with_word(it, state | u64::from(shell.flag) << 7)
        })),
    ("guard.life-kept", Bug::new("the life time factor is ignored")
        .on_write(|_, at, value| only(at, "100D", value, value.min(1)))),
    ("guard.life-event", Bug::new("life guarding is not implemented")
        .on_write(|_, at, value| only(at, "100D", value, 0))),
    ("control.heartbeat-ends-guarding", Bug::new("guarding is answered beside the heartbeat")
        .on_receive(|shell, it| {
            if is(&it, "704#R*") && shell.read(0x1017, 0) != 0 {
                shell.flag = !shell.flag;
                shell.send(frame(if shell.flag { "704#7F" } else { "704#FF" }));
            }
            Some(it)
        })),

    ("heartbeat.no-toggle", Bug::new("heartbeats toggle like guarding answers")
        .on_send(|shell, it| {
            shell.flag ^= is(&it, "704#7F");
            if shell.flag { Some(it) } else { alter(it, "704#7F", "704#FF") }
        })),
    ("heartbeat.states", Bug::new("heartbeats end in Stopped").on_send(|_, it| lose(it, "704#04"))),
    ("heartbeat.stops", Bug::new("a heartbeat time of 0 is ignored")
        .on_write(|shell, at, value| only(at, "1017", value, if value == 0 { shell.read(0x1017, 0) as u32 } else { value }))),
    ("timing.heartbeat-period", Bug::new("the heartbeat time is rounded up to a tick of 32 ms")
        .on_write(|_, at, value| only(at, "1017", value, value.next_multiple_of(32)))),
    ("timing.heartbeat-drift", Bug::new("the heartbeat timer is restarted 4 ms late")
        .on_write(|_, at, value| only(at, "1017", value, value + 4 * u32::from(value > 0)))),
    ("timing.heartbeat-under-load", Bug::new("a heartbeat is dropped while the mailbox is busy")
        .on_send(|shell, it| {
            if is(&it, "584#*") {
                shell.number = (shell.now + ms(1)).as_nanos();
            }
            if shell.now.as_nanos() < shell.number { lose(it, "704#*") } else { Some(it) }
        })),
    ("heartbeat.consumer-event", Bug::new("1016 is stored and not used")
        .on_write(|_, at, value| only(at, "1016:1", value, 0))),
    ("heartbeat.consumer-last-entry", Bug::new("the loop over 1016 ends one entry early")
        .on_write(|_, at, value| only(at, "1016:2", value, 0))),
    ("heartbeat.consumer-other-node", Bug::new("any node's heartbeat restarts the consumer's timer")
        .on_receive(|_, it| alter(it, "77?#??", "77F#??"))),
    ("heartbeat.consumer-waits-for-first", Bug::new("the consumer's timer starts when 1016 is written")
        .on_write(|shell, at, value| {
            if at.index == 0x1016 {
                shell.feed_after(ms(1), frame("77F#05"));
            }
            value
        })),
    ("heartbeat.consumer-second-loss", Bug::new("the consumer is not armed again after a loss")
        .on_send(|shell, it| {
            shell.number += u64::from(is(&it, "084#3081*"));
            if shell.number > 1 && is(&it, "084#*") { None } else { Some(it) }
        })),
    ("heartbeat.consumer-duplicate", Bug::new("1016 is not checked for duplicates")
        .on_abort(|at, code| (at.index != 0x1016).then_some(code))),
    ("heartbeat.error-behaviour-2", Bug::new("1029 is stored and not used")
        .on_write(|_, at, value| only(at, "1029:1", value, 0))),
    ("timing.consumer-time", Bug::new("a heartbeat may be missed once before it counts")
        .on_write(|_, at, value| only(at, "1016:1", value, value.wrapping_add(value & 0xFFFF)))),

    ("emcy.format", Bug::new("an emergency has only its code and register")
        .on_send(|_, it| alter(it, "084#*", "084#??????"))),
    ("emcy.error-register", Bug::new("1001 is never updated")
        .on_read(|_, at, value| only(at, "1001", value, 0))),
    ("emcy.sent-once", Bug::new("an emergency is repeated while its error lasts")
        .on_send(|shell, it| repeated(shell, it, "084#3081*"))),
    ("emcy.error-reset", Bug::new("no emergency says that the error has gone")
        .on_send(|_, it| lose(it, "084#0000*"))),
    ("emcy.history", Bug::new("the history has the code in the high word")
        .on_read(|_, at, value| only(at, "1003:1", value, value.rotate_left(16)))),
    ("emcy.history-count-protected", Bug::new("any write to 1003:00 clears the history")
        .on_write(|_, at, value| only(at, "1003:0", value, 0))),
    ("emcy.disabled", Bug::new("bit 31 of 1014 is ignored")
        .on_write(|_, at, value| only(at, "1014", value, value & 0x7FFF_FFFF))),
    ("timing.emcy-inhibit-time", Bug::new("1015 is stored and not used")
        .on_write(|_, at, value| only(at, "1015", value, 0))),

    ("fault.bus-off-recovery", Bug::new("the controller is never restarted after a bus-off")
        .on_open(|setup| setup.auto_recover = false)),
    ("fault.bus-off-emergency", Bug::new("the flag for a recovered bus-off is never cleared")
        .on_send(|shell, it| repeated(shell, it, "084#4081*"))),
    ("fault.overrun-recovery", Bug::new("the overrun flag blocks the receive interrupt")
        .on_event(|shell, event| shell.flag |= event == ControllerEvent::Overrun)
        .on_receive(|shell, it| (!shell.flag).then_some(it))),
    ("fault.cable-pulled-recovery", Bug::new("error passive is treated as fatal")
        .on_event(|shell, event| shell.flag |= event == ControllerEvent::State(ErrorState::Passive))
        .on_receive(|shell, it| (!shell.flag).then_some(it))),
];

/// The device obeys `command` as if it were `instead`, and remembers the state that is due.
fn acts_as(shell: &mut Shell, frame: Frame, command: u8, instead: u8) -> Option<Frame> {
    let &[given, node] = frame.data() else { return Some(frame) };
    if !is(&frame, "000#*") {
        return Some(frame);
    }
    let was_started = std::mem::replace(&mut shell.flag, given == 0x01);
    shell.number = match given {
        0x02 => 0x04,
        0x80 => 0x7F,
        _ => 0,
    };
    let swapped = given == command && (was_started || instead != 0x01);
    Some(Frame::with(frame.id(), [if swapped { instead } else { given }, node]))
}

/// Error control shows the state that [`acts_as`] remembered.
fn reports_command(shell: &mut Shell, frame: Frame) -> Option<Frame> {
    match is(&frame, "704#??") && shell.number != 0 {
        true => with_word(frame, frame.word() & 0x80 | shell.number),
        false => Some(frame),
    }
}

fn repeated(shell: &mut Shell, frame: Frame, pattern: &str) -> Option<Frame> {
    if is(&frame, pattern) {
        (1..10).for_each(|count| shell.send_after(ms(500) * count, frame));
    }
    Some(frame)
}
