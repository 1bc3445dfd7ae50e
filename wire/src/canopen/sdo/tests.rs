use super::*;
use crate::canopen::{AbortCode, NmtCommand, NmtState};
use crate::od::Address;
use crate::{Duration, Instant};

const ACC: Address = Address::new(0x203C, 2);

#[test]
fn the_examples_of_the_atv32_manual() {
    let start = Initiate::for_data(&1000u16.to_le_bytes());
    assert_eq!(Request::Upload { address: ACC }.emit(), [0x40, 0x3C, 0x20, 2, 0, 0, 0, 0]);
    assert_eq!(
        Response::Upload { address: ACC, start }.emit(),
        [0x4B, 0x3C, 0x20, 2, 0xE8, 3, 0, 0]
    );
    assert_eq!(
        Request::Download { address: ACC, start }.emit(),
        [0x2B, 0x3C, 0x20, 2, 0xE8, 3, 0, 0]
    );
    assert_eq!(Response::Download { address: ACC }.emit(), [0x60, 0x3C, 0x20, 2, 0, 0, 0, 0]);
    let abort = Response::Abort { address: ACC, code: AbortCode::INVALID_VALUE };
    assert_eq!(abort.emit()[4..], [0x30, 0, 9, 6]);
}

#[test]
fn stale_bytes_after_the_value_are_ignored() {
    let expected =
        Response::Upload { address: Address::new(0x6061, 0), start: Initiate::for_data(&[1]) };
    assert_eq!(Response::parse(&[0x4F, 0x61, 0x60, 0, 1, 0x61, 1, 0]), expected);
}

#[test]
fn every_command_byte_survives_a_round_trip() {
    for command in 0..=255 {
        let frame = [command, 1, 2, 3, 4, 5, 6, 7];
        let request = Request::parse(&frame);
        let response = Response::parse(&frame);
        assert_eq!(Request::parse(&request.emit()), request);
        assert_eq!(Response::parse(&response.emit()), response);
        assert_eq!(BlockSegment::parse(&frame).emit(), frame);
    }
}

#[test]
fn the_follower_says_why_a_request_was_abandoned() {
    use follower::{Abandonment::*, Follower, Pairing, Stamp};
    let read = Request::Upload { address: ACC }.emit();
    let at = |line| Stamp { time: Some(Instant::ZERO), line };
    let cases: [(fn(&mut Follower), _); 5] = [
        (|_| {}, Overtaken),
        (|it| it.handle_command(NmtCommand::Stop), NmtStop),
        (|it| it.handle_command(NmtCommand::ResetNode), Reset),
        (|it| it.handle_state(NmtState::BootUp, None), BootUp),
        (|it| _ = it.handle_timeout(Instant::ZERO, Instant::NEVER, Duration::ZERO), Timeout),
    ];
    for (happen, reason) in cases {
        let mut follower = Follower::new(8);
        follower.handle_frame(&read, false, at(1));
        happen(&mut follower);
        follower.handle_command(NmtCommand::Start);
        follower.handle_frame(&[0x2B, 0x3C, 0x20, 2, 0xE8, 3, 0, 0], false, at(2));
        let written = [0x60, 0x3C, 0x20, 2, 0, 0, 0, 0];
        let step = follower.handle_frame(&written, true, at(3));
        assert!(matches!(step.pairing, Pairing::Answered(request) if request.at.line == 2));
        assert_eq!(step.abandoned[0].abandoned, Some(reason));
        assert_eq!(step.finished.unwrap().data, [0xE8, 3]);
        assert_eq!(follower.handle_frame(&written, true, at(4)).pairing, Pairing::Stray);
    }
}

#[test]
fn the_crc_has_the_published_check_value_of_crc_16_xmodem() {
    assert_eq!(crc(b"123456789"), 0x31C3);
}
