//! Devices that use the freedoms of the standard must pass too.

use canrig_drive_model::Setup;
use canrig_wire::canopen::{AbortCode, NodeId};
use canrig_wire::{Duration, Frame};
use rstest::rstest;

use super::*;

fn answers(frame: &Frame, command: u8, mask: u8) -> bool {
    frame.id() == NODE.sdo_response() && frame.word() as u8 & mask == command
}

const GENERAL_ABORTS: Bug =
    Bug::new("has one abort code").on_abort(|_, _| Some(AbortCode::GENERAL));

const NO_SIZES: Bug = Bug::new("states no size, and leaves old bytes").on_send(|shell, frame| {
    let expedited = shell.request[0] == 0x40 && answers(&frame, 0x43, 0xF3);
    let unused = (frame.word() >> 2 & 3) as u32;
    let word = frame.word() & !0xFF | 0x42 | !(u64::MAX >> (8 * unused));
    // A string's length is known from nothing else.
    let text = matches!(frame.word() >> 8 & 0xFFFF, 0x1008 | 0x1009 | 0x2000);
    Some(if expedited && !text { Frame::from_word(frame.id(), word, 8) } else { frame })
});

const SLOW: Bug = Bug::new("acts 20 ms after each frame").on_receive(|shell, frame| {
    // Heartbeats and guarding keep their timing.
    if frame.id().value() >= 0x700 {
        return Some(frame);
    }
    shell.feed_after(Duration::from_millis(20), frame);
    None
});

#[rstest]
fn a_device_that_differs_within_the_standard_fails_nothing(
    #[values(GENERAL_ABORTS, NO_SIZES, SLOW)] variant: Bug,
) {
    let skipped = skipped_by(&suite(Reference::Drive), || variant.plant());
    assert!(skipped.len() <= 1, "{skipped:?}");
}

#[rstest]
#[case(1, 1_000_000)]
#[case(127, 10_000)]
fn any_node_id_and_bit_rate_will_do(#[case] id: u8, #[case] rate: u32) {
    let reference = Reference::Drive;
    let rate = Bitrate::new(rate).unwrap();
    let eds = DeviceDescription::of_file(NodeId::new(id).unwrap(), &reference.eds()).unwrap();
    let suite = Suite { eds, ..suite(reference) };
    let cases: Vec<_> = cases::all().filter(|case| !case.id.contains("hidden")).collect();
    cases.into_par_iter().for_each(|case| {
        let device = reference.model().build(&Setup::new(id, rate)).unwrap();
        let CaseRecord { findings, error, .. } = suite.run(case, &mut Sim::new(rate, vec![device]));
        let clean = findings.is_empty() && matches!(error, None | Some(CaseError::Skip(_)));
        assert!(clean, "{}: {findings:?} {error:?}", case.id);
    });
}
