//! Dialogues: each line is a frame and what the decoder must say of it.

use canrig_wire::od::{Address, Value};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::*;

const NODE: NodeId = NodeId::new(4).unwrap();

/// A line without words is only followed.
fn dialogue(decoder: &mut Decoder, script: &str) {
    for line in script.lines().map(str::trim).filter(|line| !line.is_empty()) {
        let (frame, words) = line.split_once(' ').unwrap_or((line, ""));
        let frame: Frame = frame.parse().unwrap();
        match words.trim() {
            "" => decoder.follow(&frame),
            words => assert_eq!(decoder.explain(&frame), words, "{frame}"),
        }
    }
}

fn says(script: &str) -> Decoder {
    let mut decoder = Decoder::new();
    dialogue(&mut decoder, script);
    decoder
}

#[test]
fn expedited_transfers_name_objects_states_and_aborts() {
    says(
        "604#4041600000000000 SDO read 6041:00 statusword
         584#4B41600050020000 SDO 6041:00 statusword = 0x0250 Switch on disabled
         604#2B42600050FB0000 SDO write 6042:00 vl_target_velocity = -1200
         584#6042600000000000 SDO 6042:00 vl_target_velocity written
         604#2340600080000000 SDO write 6040:00 controlword = 0x0080 Fault reset in 4 bytes
         584#6040600000000000
         604#40FF5F0000000000 SDO read 5FFF:00
         584#80FF5F0000000206 SDO abort 0x06020000, no such object 5FFF:00",
    );
}

#[test]
fn padding_and_stale_bytes_are_not_part_of_a_value() {
    says(
        "601#4041600000000000
         581#424160003706AAAA SDO 6041:00 statusword = 0x0637 Operation enabled
         601#4061600000000000
         581#43616000FF610100 SDO 6061:00 mode_display = -1",
    );
}

#[test]
fn segments_are_joined_and_their_toggle_is_checked() {
    says(
        r#"604#4008100000000000
           584#4108100009000000 SDO 1008:00 device_name, 9 bytes in segments
           604#6000000000000000 SDO next segment
           584#0041545633324830 SDO segment of 7 bytes
           604#7000000000000000 SDO next segment
           584#1B33370000000000 SDO 1008:00 device_name = "ATV32H037" (9 bytes)
           604#2100200009000000 SDO write 2000:00, 9 bytes in segments
           584#6000200000000000 SDO write of 2000:00 accepted
           604#0031323334353637
           584#2000000000000000 SDO segment confirmed
           604#0B38390000000000 SDO segment of 2 bytes, the last (wrong toggle bit)
           584#8000000000000305 SDO abort 0x05030000, toggle bit did not alternate 2000:00"#,
    );
}

#[test]
fn the_announced_size_decides_if_the_last_segment_does_not_count_its_unused_bytes() {
    says(
        "601#213C200106000000
         581#603C200100000000
         601#013EC3AE00000000 SDO segment of 7 bytes, the last (padded beyond the announced size)
         581#203EC3AE00000000 SDO 203C:01 written, 3EC3AE000000 (6 bytes)
         601#213C200109000000
         581#603C200100000000
         601#013EC3AE00000000 SDO segment of 7 bytes, the last (7 bytes carried, 9 announced)",
    );
}

/// 0x31C3 is the check value of CRC-16/XMODEM, for "123456789".
#[test]
fn a_block_write_survives_a_lost_segment() {
    says(
        r#"604#C600200009000000 SDO block write 2000:00, 9 bytes
           584#A40020007F000000 SDO block write of 2000:00 accepted, 127 segments a block
           604#0131323334353637 SDO block segment 1
           604#8238390000000000 SDO block segment 2, the last
           584#A2017F0000000000 SDO block confirmed up to segment 1
           604#8138390000000000 SDO block segment 1, the last
           584#A2017F0000000000
           604#D5C3310000000000 SDO end of blocks, CRC 0x31C3
           584#A100000000000000 SDO 2000:00 written, "123456789" (9 bytes)"#,
    );
}

#[test]
fn a_block_read_with_a_wrong_crc_is_noticed() {
    says(
        r#"604#A400200001000000 SDO block read 2000:00
           584#C600200009000000 SDO 2000:00, 9 bytes in blocks
           604#A300000000000000 SDO first block
           584#0131323334353637
           604#A201010000000000
           584#8138390000000000
           604#A201010000000000
           584#D5C4310000000000 SDO end of blocks, CRC 0x31C4 (wrong CRC)
           604#A100000000000000 SDO 2000:00 = "123456789" (9 bytes)"#,
    );
}

const REMAP: &str = "604#23001801840100C0
    584#6000180100000000
    604#2F001A0000000000
    584#60001A0000000000
    604#23001A0110004160 SDO write 1A00:01 TPDO1 mapping 1 = 6041:00 statusword, 16 bits
    584#60001A0100000000
    604#23001A0220006460
    584#60001A0200000000
    604#2F001A0002000000
    584#60001A0000000000
    604#23001801A0010040
    584#6000180100000000";

#[test]
fn pdos_follow_a_remapping_until_the_node_restarts() {
    let mut decoder = says(REMAP);
    let frame = "1A0#3706FEFFFFFF".parse().unwrap();
    let signals: Vec<_> = decoder.signals(&frame).map(|s| (s.node, s.address, s.value())).collect();
    assert_eq!(signals[1], (NODE, Address::new(0x6064, 0), Value::Integer(-2)));
    dialogue(
        &mut decoder,
        "1A0#3706FEFFFFFF TPDO1 statusword = 0x0637 Operation enabled, position_actual = -2
         1A0#0800         TPDO1 statusword = 0x0008 Fault (2 bytes for a mapping of 6)
         184#0800         TPDO1 identifier, not in use
         704#00           boot-up
         184#0800         TPDO1, 2 bytes",
    );
}

#[test]
fn a_stored_mapping_outlives_a_restart_and_a_refused_write_changes_nothing() {
    dialogue(
        &mut says(REMAP),
        r#"604#2310100173617665 SDO write 1010:01 store_all = "save"
           584#6010100100000000
           704#00
           604#2F001A0000000000
           584#80001A0000000106
           1A0#400201000000 TPDO1 statusword = 0x0240 Switch on disabled, position_actual = 1"#,
    );
}

#[test]
fn requests_sent_back_to_back_each_get_their_answer() {
    let decoder = says(
        "604#2F001A0000000000
         604#23001A0110004160
         604#2F001A0001000000
         584#60001A0000000000 SDO 1A00:00 TPDO1 mapping count written
         584#60001A0100000000 SDO 1A00:01 TPDO1 mapping 1 written
         584#60001A0000000000 SDO 1A00:00 TPDO1 mapping count written",
    );
    assert_eq!(decoder.setting(NODE, Address::new(0x1A00, 0)), Some(1));
}

#[test]
fn the_other_services_read_plainly() {
    says(
        "000#8004 NMT pre-operational, node 4
         000#0300 NMT with unknown command 0x03
         080#07   SYNC 7
         100#E8030000 malformed TIME of 4 bytes
         100#E80300003B00 TIME 1984-02-29 00:00:01.000
         704#R1   guarding request
         704#FF   guarding reply, pre-operational, toggle 1
         704#05   heartbeat, operational
         082#408110124700FD00 EMCY 0x8140, recovered from bus-off, register 0x10
         184#R4   remote request for TPDO1
         18FEF100#00 no CANopen service",
    );
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 48, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    #[test]
    fn following_keeps_the_same_state_as_explaining_and_nothing_panics(
        frames in prop::collection::vec(
            (
                prop::sample::select(vec![0x604_u16, 0x604, 0x584, 0x584, 0x184, 0x704, 0x100]),
                any::<u64>(),
                prop::sample::select(vec![0x00_1A00_u64, 0x01_1A00, 0x01_1800, 0x00_2000]),
                prop::sample::select(vec![8_u8, 8, 8, 8, 1, 6]),
            ),
            0..300,
        )
    ) {
let mut followed = Decoder::new();
let mut explained = Decoder::new();
        for (id, word, address, length) in frames {
            let word = word & !0xFFFF_FF00 | address << 8;
            let frame = Frame::from_word(CanId::standard(id), word, length);
            let words = explained.explain(&frame);
            prop_assert!(!words.contains(char::is_control));
            prop_assert_eq!(followed.clone().explain(&frame), words);
            followed.follow(&frame);
        }
    }
}
