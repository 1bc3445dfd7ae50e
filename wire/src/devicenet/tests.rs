//! Paths and assemblies follow the Altivar 32 DeviceNet manual; the literal frames follow examples
//! that other DeviceNet vendors have published.

use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use rstest::rstest;

use super::*;
use crate::{CanId, Frame};

const SLAVE: MacId = MacId::new(9).unwrap();
const MASTER: Header = Header { xid: false, mac: MacId::new(10).unwrap() };

fn frame(text: &str) -> Frame {
    text.parse().unwrap()
}

fn push(reassembly: &mut Reassembly, text: &str, limit: usize) -> Progress {
    let frame = frame(text);
    reassembly.push(Explicit::parse(frame.data()).unwrap().1, limit)
}

#[rstest]
#[case(0x349, Purpose::Production)]
#[case(0x3C9, Purpose::PollResponse)]
#[case(0x44A, Purpose::Acknowledge)]
#[case(0x44B, Purpose::Response)]
#[case(0x44C, Purpose::Request)]
#[case(0x44D, Purpose::Poll)]
#[case(0x44E, Purpose::Unconnected)]
#[case(0x44F, Purpose::DuplicateCheck)]
#[case(0x789, Purpose::UcmmRequest)]
fn identifiers_of_mac_9(#[case] id: u16, #[case] purpose: Purpose) {
    assert_eq!(SLAVE.id(purpose), CanId::standard(id));
    assert_eq!(Identifier::reserved(CanId::standard(id)), Some((purpose, SLAVE)));
}

#[test]
fn group_4_has_no_mac_and_the_last_sixteen_identifiers_are_invalid() {
    let fields = Identifier { group: 4, message: 0x2F, mac: None };
    assert_eq!(Identifier::parse(CanId::standard(0x7EF)), Some(fields));
    assert_eq!(Identifier::parse(CanId::standard(0x7F0)), None);
    assert_eq!(Identifier::parse(CanId::extended(0x44B)), None);
}

#[test]
fn requests_are_spelled_as_in_the_examples() {
    let spell = |purpose, request: Request| {
        Outgoing::new(SLAVE.id(purpose), MASTER, request.emit(BodyFormat::Narrow).unwrap()).frame()
    };
    let allocate = Request::allocate(Choice::EXPLICIT | Choice::POLL, MASTER.mac);
    assert_eq!(spell(Purpose::Unconnected, allocate), frame("44E#0A4B0301030A"));
    let rate = Request::set("poll.expected_packet_rate".parse().unwrap(), &3594u16.to_le_bytes());
    assert_eq!(spell(Purpose::Request, rate), frame("44C#0A100502090A0E"));
}

#[test]
fn format_2_is_16_16_and_format_3_is_16_8() {
    let get = Request::get(Path::new(0x129, 1, 5));
    let body = |code| get.emit(BodyFormat::parse(&[code]).unwrap());
    assert_eq!(body(2).unwrap(), [0x0E, 0x29, 0x01, 0x01, 0x00, 0x05]);
    assert_eq!(body(3).unwrap(), [0x0E, 0x29, 0x01, 0x01, 0x05]);
    assert_eq!([body(0), body(1)], [None, None]);
    assert_eq!(Request::parse(&body(2).unwrap(), BodyFormat::Wide), Some(get));
}

#[test]
fn an_error_reply_has_two_codes() {
    let reply = Response::Error(Status::NO_ATTRIBUTE.into());
    assert_eq!(reply.emit(), [0x94, 0x14, 0xFF]);
    assert_eq!(Response::parse(&[0x94, 0x14, 0xFF]), Some(reply));
    assert_eq!([Response::parse(&[0x94, 0x14]), Response::parse(&[0x0E, 1])], [None, None]);
    assert_eq!("attribute_not_settable".parse(), Ok(Status(0x0E)));
}

#[test]
fn a_long_response_travels_in_acknowledged_fragments() {
    let body = vec![0xB2, 0xC2, 0x05, 0x00, 0x05, 0x09, 0x0D, 0x05, 0x04];
    let mut outgoing = Outgoing::new(CanId::standard(0x41B), Header::default(), body.clone());
    assert_eq!(outgoing.frame(), frame("41B#8000B2C205000509"));
    assert!(outgoing.advance());
    assert_eq!(outgoing.frame(), frame("41B#80810D0504"));
    assert!(!outgoing.advance());
    let receipt = Explicit::acknowledge(CanId::standard(0x41C), Header::default(), 1, true);
    assert_eq!(receipt, frame("41C#80C100"));

    let mut incoming = Reassembly::default();
    assert_eq!(push(&mut incoming, "41B#8000B2C205000509", 36), Progress::Partial);
    assert_eq!(push(&mut incoming, "41B#80810D0504", 36), Progress::Complete(body));
    assert_eq!(push(&mut incoming, "41B#80810D0504", 36), Progress::Repeated);
}

#[test]
fn a_skipped_count_or_an_overlong_body_drops_the_message() {
    let mut incoming = Reassembly::default();
    push(&mut incoming, "41C#8000010203040506", 8);
    assert_eq!(push(&mut incoming, "41C#808207", 8), Progress::Broken);
    assert_eq!(push(&mut incoming, "41C#808107", 8), Progress::Broken);
    push(&mut incoming, "41C#8000010203040506", 8);
    assert_eq!(push(&mut incoming, "41C#8081070809", 8), Progress::TooLong);
    assert_eq!(push(&mut incoming, "41C#803F01", 8), Progress::Complete(vec![1]));
}

#[test]
fn the_duplicate_check_holds_vendor_and_serial() {
    let check = DuplicateCheck { response: true, vendor: 243, serial: 0x1234_5678 };
    assert_eq!(check.emit(SLAVE), frame("44F#80F30078563412"));
    assert_eq!(DuplicateCheck::parse(check.emit(SLAVE).data()), Some(check));
}

#[rstest]
#[case(3000, "16# 70 / 01 / 01")]
#[case(3100, "70/01/65")]
#[case(3201, "0x71/1/2")]
#[case(11201, "16#99/01/02")]
#[case(20599, "c7/01/c8")]
fn parameters_follow_the_class_formula(#[case] address: u16, #[case] path: Path) {
    assert_eq!((Path::of_parameter(address), path.parameter()), (Some(path), Some(address)));
}

#[test]
fn what_is_no_path_is_refused() {
    assert_eq!([Path::of_parameter(2999), Path::of_parameter(20600)], [None, None]);
    for text in ["29/01", "29/01/100", "29/01/05/01", "+1/1/1", "//", "identity.vendor"] {
        assert!(text.parse::<Path>().is_err(), "{text}");
    }
}

#[test]
fn signals_lie_where_the_manual_puts_them() {
    let run = Signal::NET_REF.write(Signal::RUN_REVERSE.write(0, 1), 1);
    assert_eq!(Signal::SPEED_REF.write(run, -1500), 0xFA24_0042);
    assert_eq!(Signal::SPEED_ACTUAL.read(0xFA24_04F8), -1500);
    assert_eq!(SupervisorState::name_of(Signal::STATE.read(0xFA24_04F8)), Some("enabled"));
}

proptest! {
    #![proptest_config(ProptestConfig {
        rng_seed: RngSeed::Fixed(6),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn any_body_survives_fragmentation(body in prop::collection::vec(any::<u8>(), 1..500)) {
        let mut outgoing = Outgoing::new(SLAVE.id(Purpose::Request), MASTER, body.clone());
        let mut incoming = Reassembly::default();
        let mut deliver = |frame: Frame| push(&mut incoming, &frame.to_string(), 500);
        let mut progress = deliver(outgoing.frame());
        while outgoing.advance() {
            prop_assert_eq!(progress, Progress::Partial);
            progress = deliver(outgoing.frame());
        }
        prop_assert_eq!(progress, Progress::Complete(body));
    }
}
