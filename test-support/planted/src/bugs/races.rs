//! Bugs that only show when two things happen within a few milliseconds.

use canrig_wire::node::{ControllerEvent, ErrorState};

use super::prelude::*;
use crate::Shell;

/// Notes the first of the two things.
fn note(shell: &mut Shell, happened: bool) {
    if happened {
        shell.number = shell.now.as_nanos();
    }
}

fn soon_after(shell: &Shell, millis: u64) -> bool {
    shell.number != 0 && shell.now.as_nanos() - shell.number < ms(millis).as_nanos()
}

#[rustfmt::skip]
pub(super) const BUGS: Catalogue = &[
    ("pdo_only_operational", Bug::new("a TPDO that waits out its inhibit time survives an NMT stop")
        .on_send(|shell, it| {
            note(shell, it.id().value() == 0x184);
            Some(it)
        })
        .on_receive(|shell, it| {
            if it.id().value() == 0 && it.data() == [2, 4] && soon_after(shell, 2) {
                shell.send_after(ms(10), frame("184#50020000"));
            }
            Some(it)
        })),
    ("sdo_answered_once", Bug::new("a reply is repeated if a transmission fails just after a request")
        .on_receive(|shell, it| {
            note(shell, it.id().value() == 0x604 && it.word() as u32 == 0x0060_4140);
            Some(it)
        })
        .on_event(|shell, event| {
            if event == ControllerEvent::TransmitError && soon_after(shell, 1) {
                shell.number = 0;
                shell.send(frame("584#4B41600050020000"));
            }
        })),
    ("loss_reaction", Bug::new("an SDO request just before a heartbeat stops the consumer's timer")
        .on_receive(|shell, it| {
            note(shell, it.id().value() == 0x604 && it.word() as u32 == 0x0060_4140);
            if it.id().value() == 0x77F && soon_after(shell, 3) {
                shell.write(0x1016, 1, 0);
            }
            Some(it)
        })),
    ("legal_transitions", Bug::new("a SYNC just after Shutdown enables the drive")
        .on_receive(|shell, it| {
            note(shell, it.id().value() == 0x604 && it.word() == 0x06_0060_402B);
            if it.id().value() == 0x080 && soon_after(shell, 3) {
                shell.write(0x6040, 0, 0x0F);
            }
            Some(it)
        })),
    ("recovery", Bug::new("bus-off just after an NMT command leaves the SDO server dead")
        .on_receive(|shell, it| {
            note(shell, it.id().value() == 0);
            Some(it).filter(|it| !shell.flag || it.id().value() != 0x604)
        })
        .on_event(|shell, event| shell.flag |= event == ControllerEvent::State(ErrorState::BusOff) && soon_after(shell, 12))),
    ("recovery", Bug::new("an overrun just after a heartbeat stops the producer")
        .on_send(|shell, it| {
            let heartbeat = it.id().value() == 0x704 && it.word() != 0;
            note(shell, heartbeat);
            (!(heartbeat && shell.flag)).then_some(it)
        })
        .on_event(|shell, event| shell.flag |= event == ControllerEvent::Overrun && soon_after(shell, 5))),
];
