//! Frame lengths against a second encoder, which writes out every bit as ISO 11898-1 lists them.

use canrig_wire::{CanId, Frame, bits};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn binary(value: u32, width: usize) -> String {
    format!("{value:0width$b}")
}

/// The remainder of polynomial long division by x^15 + x^14 + x^10 + x^8 + x^7 + x^4 + x^3 + 1.
fn crc(message: &str) -> String {
    let mut digits = format!("{message}000000000000000").into_bytes();
    for start in 0..message.len() {
        if digits[start] == b'1' {
            for (digit, term) in digits[start..].iter_mut().zip(b"1100010110011001") {
                *digit = if digit == term { b'0' } else { b'1' };
            }
        }
    }
    String::from_utf8(digits.split_off(message.len())).unwrap()
}

fn naive(frame: &Frame) -> String {
    let id = frame.id().value();
    let rtr = u8::from(frame.is_remote());
    let mut plain = match frame.id().is_extended() {
        false => format!("0{}{rtr}00", binary(id, 11)),
        true => format!("0{}11{}{rtr}00", binary(id >> 18, 11), binary(id % (1 << 18), 18)),
    };
    plain += &binary(frame.dlc().into(), 4);
    for byte in frame.data() {
        plain += &binary((*byte).into(), 8);
    }
    plain += &crc(&plain);
    let mut wire = String::new();
    for bit in plain.chars() {
        wire.push(bit);
        if wire.ends_with("00000") {
            wire.push('1');
        } else if wire.ends_with("11111") {
            wire.push('0');
        }
    }
    wire + "1" + "0" + "1" + "1111111"
}

fn frames() -> impl Strategy<Value = Frame> {
    let id =
        prop_oneof![any::<u16>().prop_map(CanId::standard), any::<u32>().prop_map(CanId::extended)];
    let byte = prop_oneof![any::<u8>(), Just(0), Just(0xFF), Just(0x3C)];
    (id, prop::collection::vec(byte, 0..=8), 0..8).prop_map(|(id, data, kind)| match kind {
        0 => Frame::remote(id, data.len() as u8),
        _ => Frame::new(id, &data).unwrap(),
    })
}

#[test]
fn a_frame_of_all_zeros_has_six_stuff_bits() {
    // 34 dominant bits up to the end of the CRC, with a stuff bit after every five.
    assert_eq!(bits::length(&"000#".parse().unwrap()), 44 + 6);
}

#[test]
fn every_standard_identifier_agrees() {
    for id in 0..0x800 {
        let frame = Frame::with(CanId::standard(id), []);
        assert_eq!(bits::length(&frame) as usize, naive(&frame).len(), "{frame}");
    }
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 3000, rng_seed: RngSeed::Fixed(11898), failure_persistence: None, ..ProptestConfig::default() })]

    #[test]
    fn lengths_agree(frame in frames()) {
        prop_assert_eq!(bits::length(&frame) as usize, naive(&frame).len());
    }

    #[test]
    fn the_first_dominant_bit_wins(a in frames(), b in frames(), same_id: bool) {
        let b = if same_id { b.with_id(a.id()) } else { b };
let wire_a = naive(&a);
let wire_b = naive(&b);
        let differs = wire_a.chars().zip(wire_b.chars()).position(|(a, b)| a != b);
        prop_assert_eq!(bits::through_first_difference(&a, &b), differs.map(|at| at as u32 + 1));
        prop_assert_eq!(bits::dominates(&a, &b), wire_a < wire_b);
        if bits::priority(&a) != bits::priority(&b) {
            prop_assert_eq!(bits::priority(&a) < bits::priority(&b), wire_a < wire_b);
        }
    }
}
