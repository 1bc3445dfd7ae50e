//! Without permission, the cases hold back by themselves, before the rig's guard has to.

use canrig_wire::canopen::DriveState;
use canrig_wire::node::Milestone;

use super::*;
use crate::base::bus::EventKind;

/// What happens on the bus in all the cases, and why some are not run.
fn without_permission(reference: Reference) -> (Vec<Event>, BTreeSet<String>) {
    let suite =
        Suite { permissions: Permissions { motion: false, store: false }, ..suite(reference) };
    let mut events = Vec::new();
    let mut reasons = BTreeSet::new();
    for case in cases::all().filter(|case| !case.id.contains("hidden")) {
        let outcome = run(&suite, case, reference.build());
        assert!(outcome.findings.is_empty(), "{}: {:?}", case.id, outcome.findings);
        events.extend(outcome.events);
        if let Some(CaseError::Unable(reason)) = outcome.error {
            reasons.insert(reason);
        }
    }
    (events, reasons)
}

fn written_indices(events: &[Event]) -> BTreeSet<u16> {
    let requests =
        events.iter().filter_map(Event::frame).filter(|it| it.id() == NODE.sdo_request());
    let starts_write = |word: &u64| matches!(*word as u8, 0x20..=0x2F | 0xC0 | 0xC2 | 0xC4 | 0xC6);
    requests.map(|frame| frame.word()).filter(starts_write).map(|word| (word >> 8) as u16).collect()
}

#[test]
fn a_drive_is_never_switched_on_and_nothing_is_stored() {
    let (events, reasons) = without_permission(Reference::Drive);
    let entered = events.iter().filter_map(|event| match &event.kind {
        EventKind::Milestone(milestone) => match **milestone {
            Milestone::Transition { to, .. } => Some(to),
            _ => None,
        },
        _ => None,
    });
    let entered: BTreeSet<DriveState> = entered.collect();
    assert!(entered.contains(&DriveState::ReadyToSwitchOn));
    assert!(
        !entered.contains(&DriveState::SwitchedOn)
            && !entered.contains(&DriveState::OperationEnabled)
    );
    let written = written_indices(&events);
    assert_eq!(written.range(0x1010..=0x1011).chain(written.range(0x2000..0x6000)).count(), 0);
    assert!(reasons.contains("switching the drive on needs --allow-motion"));
    assert!(reasons.contains("writing 1010:01 on a real bus needs --allow-store"));
}

#[test]
fn the_outputs_of_an_io_module_are_never_set() {
    let (events, reasons) = without_permission(Reference::Io);
    assert_eq!(written_indices(&events).range(0x2000..).count(), 0);
    assert!(events.iter().filter_map(Event::frame).all(|frame| frame.id().value() != 0x204));
    assert!(reasons.contains("writing 6200:01 on a real bus needs --allow-motion"));
}

#[test]
fn an_error_during_a_case_does_not_hide_a_motor_that_did_not_stop() {
    let earlier = CaseError::Rig(Error::Rig("interrupted".into()));
    let error = after_failed_finish(Some(earlier), Error::Rig("the motor may still run".into()));
    let CaseError::Rig(error) = error else { panic!("{error:?}") };
    assert_eq!(error.to_string(), "interrupted\nthe motor may still run");
}
