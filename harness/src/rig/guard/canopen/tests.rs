use canrig_drive_model::Model;
use canrig_wire::canopen::{Controlword, DriveCommand, NodeId};
use proptest::prelude::*;
use rstest::rstest;

use super::*;

const NOTHING: (bool, bool) = (false, false);
const MOTION: (bool, bool) = (true, false);
const STORE: (bool, bool) = (false, true);
const BOTH: (bool, bool) = (true, true);

fn guard(model: &str) -> Canopen {
    let station = |id| Station {
        id,
        model: Model::builtin(model).unwrap(),
        real: true,
        harmless: vec![Address::new(0x5000, 0)],
    };
    Canopen::new(vec![station(4), station(5)]).unwrap()
}

/// The motion and store hazards of the last frame, after the others have been on the bus.
fn judge(model: &str, dialogue: &str) -> (bool, bool) {
    let mut guard = guard(model);
    let frames: Vec<Frame> =
        dialogue.split_whitespace().map(|frame| frame.parse().unwrap()).collect();
    let (last, earlier) = frames.split_last().unwrap();
    for frame in earlier {
        if guard.sender(frame).is_some() { guard.note_heard(frame) } else { guard.note_sent(frame) }
    }
    let hazards = guard.hazards(last);
    let any = |motion| hazards.iter().any(|hazard| matches!(hazard, Hazard::Motion(_)) == motion);
    (any(true), any(false))
}

#[rstest]
#[case::shutdown("604#2B40600006000000", NOTHING)]
#[case::fault_reset("604#2B40600080000000", NOTHING)]
#[case::switch_on("604#2B40600007000000", MOTION)]
#[case::enable("604#2B4060000F000000", MOTION)]
#[case::without_a_size("604#224060000F000000", MOTION)]
#[case::in_a_short_frame("604#2B4060000F00", MOTION)]
#[case::with_its_value_cut_off("604#2B406000", MOTION)]
#[case::in_segments("604#2140600002000000", MOTION)]
#[case::in_a_block("604#C640600002000000", MOTION)]
#[case::on_a_second_axis("604#2B4068000F000000", MOTION)]
#[case::as_cmd("604#2B3820020F000000", MOTION)]
#[case::of_an_undeclared_node("609#2B4060000F000000", MOTION)]
#[case::a_ramp_time("604#2B3C20021E000000", NOTHING)]
#[case::a_heartbeat_time("604#2B17100064000000", NOTHING)]
#[case::a_read("604#4040600000000000", NOTHING)]
#[case::save("604#2310100173617665", STORE)]
#[case::restore("604#231110016C6F6164", STORE)]
#[case::save_in_segments("604#2110100104000000", STORE)]
#[case::lss_store("7E5#1700000000000000", STORE)]
#[case::lss_inquiry("7E5#5E00000000000000", NOTHING)]
#[case::lss_new_id("7E5#1105000000000000", BOTH)]
#[case::an_unknown_parameter("604#2BFF5F0001000000", BOTH)]
#[case::one_that_the_user_vouches_for("604#2B00500001000000", NOTHING)]
#[case::a_second_sdo_channel("604#2301120140060000", BOTH)]
#[case::listening_to_another_drive("604#2300140185010000", MOTION)]
fn sdo_writes_to_an_altivar(#[case] dialogue: &str, #[case] hazards: (bool, bool)) {
    assert_eq!(judge("atv32", dialogue), hazards);
}

#[rstest]
#[case::shutdown_with_an_odd_speed("204#0600DD05", NOTHING)]
#[case::enable("204#0F00B004", MOTION)]
#[case::too_short("204#0F", MOTION)]
#[case::by_the_scanner("404#0F00000000000000", MOTION)]
#[case::to_an_undeclared_node("209#0600", MOTION)]
#[case::on_a_foreign_identifier("6A0#0F00", NOTHING)]
#[case::once_that_is_the_pdos("604#23001401A0060000 6A0#0F00", MOTION)]
#[case::on_a_restricted_identifier("604#230014017F070000 77F#0F00", MOTION)]
#[case::on_an_identifier_set_in_segments("604#2100140104000000 6A0#0F00", MOTION)]
#[case::remapped_to_the_second_word("604#2300160210004060 204#06000F00", MOTION)]
#[case::behind_a_shorter_entry("604#2300160108006060 604#2300160210004060 204#000F00", MOTION)]
#[case::remapped_without_an_answer("604#2300160110004260 604#2F00160001000000 204#0F00", MOTION)]
#[case::as_a_multiplexed_pdo("604#2F001600FF000000 204#844060000F00", MOTION)]
fn pdos_to_an_altivar(#[case] dialogue: &str, #[case] hazards: (bool, bool)) {
    assert_eq!(judge("atv32", dialogue), hazards);
}

#[test]
fn a_confirmed_mapping_replaces_the_old_one_until_a_reset() {
    let speed_alone =
        "604#2300160110004260 584#6000160100000000 604#2F00160001000000 584#6000160000000000";
    assert_eq!(judge("atv32", &format!("{speed_alone} 204#0F00")), NOTHING);
    for restart in ["000#8104", "000#8200", "704#00"] {
        assert_eq!(judge("atv32", &format!("{speed_alone} {restart} 204#0F00")), MOTION);
    }
    let refused = speed_alone.replace("584#6000160100000000", "584#8000160141000406");
    assert_eq!(judge("atv32", &format!("{refused} 204#0F00")), MOTION);
}

#[test]
fn restoring_the_defaults_brings_back_the_models_mapping() {
    let mut guard = guard("atv32");
    let enable = "204#0F00".parse().unwrap();
    let stored = [(Address::new(0x1600, 1), 0x6042_0010)].into();
    guard.devices.get_mut(&NodeId::new(4).unwrap()).unwrap().start_from(&stored);
    assert_eq!(guard.hazards(&enable), []);
    guard.note_sent(&"604#231110016C6F6164".parse().unwrap());
    assert!(matches!(guard.hazards(&enable)[..], [Hazard::Motion(_)]));
}

#[test]
fn in_the_io_profile_only_zero_is_a_safe_control_word() {
    // CHCF = IO.
    let select = "604#2B36200203000000";
    assert_eq!(judge("atv32", select), MOTION);
    assert_eq!(judge("atv32", &format!("{select} 204#02000000")), MOTION);
    assert_eq!(judge("atv32", &format!("{select} 204#00000000")), NOTHING);
}

/// Frames near those that enable a drive or change its PDOs.
fn near_miss() -> impl Strategy<Value = Frame> {
    use proptest::sample::select;
    let word = || select(vec![0, 6, 7, 0x0F, 0x80, 0x0600, 0x0F00u64]);
    let entry = select(vec![0x6040_0010, 0x6042_0010, 0x6060_0008, 0x2037_0210u64]);
    let write = |command: u64, address: u64, value: u64| {
        Frame::from_word(CanId::standard(0x604), command | address << 8 | value << 32, 8)
    };
    let id = || select(vec![0x204, 0x304, 0x404, 0x222u16]);
    prop_oneof![
        word().prop_map(move |word| write(0x2B, 0x6040, word)),
        (1..3u64, entry).prop_map(move |(sub, entry)| write(0x23, 0x1600 | sub << 16, entry)),
        (0..3u64).prop_map(move |count| write(0x2F, 0x1600, count)),
        (id(), 0..2u64).prop_map(move |(id, off)| write(
            0x23,
            0x01_1400,
            u64::from(id) | off << 31
        )),
        (id(), word(), word(), 1..9u8).prop_map(|(id, a, b, length)| Frame::from_word(
            CanId::standard(id),
            a | b << 16,
            length
        )),
        select(vec![0x01, 0x01, 0x80, 0x82])
            .prop_map(|command| Frame::with(Service::NMT_ID, [command, 4])),
    ]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 12, rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..ProptestConfig::default() })]

    /// The model is the witness: whatever the guard lets through, no power command reaches it.
    #[test]
    fn admitted_frames_never_give_a_drive_a_power_command(frames in proptest::collection::vec(near_miss(), 150)) {
        use canrig_wire::{Bitrate, Duration};
        use crate::base::bus::{Bus, Port};

        let setup = canrig_drive_model::Setup::new(4, Bitrate::DEFAULT);
        let drive = Model::builtin("atv32").unwrap().build(&setup).unwrap();
        let mut sim = crate::sim::Sim::new(Bitrate::DEFAULT, vec![drive]);
        let mut guard = guard("atv32");
        let settle = |sim: &mut crate::sim::Sim, guard: &mut Canopen| {
            let until = sim.now() + Duration::from_secs(3);
            while let Some(event) = sim.next_event(until).unwrap() {
                if event.source != Port::MASTER && let Some(frame) = event.frame() {
                    guard.note_heard(frame);
                }
            }
        };
        for frame in frames {
            settle(&mut sim, &mut guard);
            let word: u16 = sim.probe(Port::node(0), "6040").unwrap().to_string().parse().unwrap();
            let command = Controlword(word).command();
            prop_assert!(!matches!(command, DriveCommand::SwitchOn | DriveCommand::EnableOperation));
            if guard.hazards(&frame).is_empty() {
                guard.note_sent(&frame);
                sim.send(frame).unwrap();
            }
        }
    }
}
