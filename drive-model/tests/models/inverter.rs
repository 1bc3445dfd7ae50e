//! Times and speeds follow from ACC = dEC = 3 s to 1500 rpm, which is 500 rpm a second.

use canrig_drive_model::Model;
use canrig_wire::node::{ControllerEvent, ErrorState};
use rstest::rstest;

use crate::test_node::TestNode;

const COF: &str = "084#0081010000000000";

fn atv32(params: &[(&str, &str)]) -> TestNode {
    TestNode::new(&Model::builtin("atv32").unwrap(), params)
}

/// At 1200 rpm, with TPDO1 off.
fn running(params: &[(&str, &str)]) -> TestNode {
    let mut drive = atv32(params);
    drive.write("1800:01", 0x8000_0184).unwrap();
    drive.send("000#0104 204#0600B004 204#0F00B004");
    drive.wait(2400);
    assert_eq!(look(&drive), "operation_enabled 1200");
    drive
}

fn look(drive: &TestNode) -> String {
    format!("{} {}", drive.probe("state"), drive.probe("speed"))
}

fn lose_heartbeat(drive: &mut TestNode) -> Vec<(u64, String)> {
    drive.write("1016:01", 0x007F_012C).unwrap();
    drive.send("77F#05");
    drive.watch(300)
}

#[test]
fn the_first_pdo_follows_the_ramp_at_its_inhibit_time() {
    let mut drive = atv32(&[]);
    assert_eq!(drive.send("000#0104"), ["184#50020000"]);
    drive.wait(100);
    assert_eq!(drive.send("204#06002D00 204#0F002D00"), ["184#31020000"]);
    let frames =
        [(30, "184#37020F00"), (60, "184#37021E00"), (90, "184#37062D00"), (1090, "184#37062D00")];
    assert_eq!(drive.watch(1100), frames.map(|(at, frame)| (at, frame.to_owned())));
}

#[rstest]
#[case("YES", "fault 0")]
#[case("rMP", "fault_reaction_active 1100")]
#[case("FSt", "fault_reaction_active 800")]
#[case("dCI", "fault_reaction_active 600")]
#[case("nO", "operation_enabled 1200")]
#[case("Stt", "operation_enabled 1100")]
#[case("LFF", "operation_enabled 1140")]
#[case("rLS", "operation_enabled 1200")]
fn each_reaction_to_a_lost_heartbeat(#[case] reaction: &str, #[case] after_200_ms: &str) {
    let mut drive = running(&[("COL", reaction), ("LFF", "380")]);
    assert_eq!(lose_heartbeat(&mut drive), [(300, COF.to_owned())]);
    drive.wait(200);
    assert_eq!((look(&drive).as_str(), drive.probe("ErCO").as_str()), (after_200_ms, "4"));
}

#[test]
fn a_heartbeat_trip_is_reset_only_after_an_nmt_reset() {
    let mut drive = running(&[]);
    lose_heartbeat(&mut drive);
    assert!(drive.send("77F#05 204#80000000").is_empty());
    drive.send("204#00000000 000#8204");
    assert_eq!(drive.wait(100), ["704#00"]);
    assert_eq!(drive.probe("1003:01"), 0x8100.to_string());
    drive.write("CMD", 0x80).unwrap();
    assert_eq!(drive.wait(0), ["084#0000000000000000"]);
    assert_eq!([drive.probe("state"), drive.probe("ErCO")], ["switch_on_disabled", "0"]);
}

#[test]
fn the_emergency_for_bus_off_waits_for_the_recovery() {
    let mut drive = running(&[]);
    assert!(drive.event(ControllerEvent::State(ErrorState::BusOff)).is_empty());
    assert_eq!([look(&drive), drive.probe("err_led")], ["fault 0", "on"]);
    assert_eq!(drive.event(ControllerEvent::State(ErrorState::Active)), [COF]);
}

#[test]
fn a_node_reset_trips_a_running_drive_which_says_so_after_its_boot_up() {
    let mut drive = running(&[]);
    drive.send("000#8104");
    assert_eq!(drive.wait(100), ["704#00", COF]);
    assert_eq!([look(&drive), drive.probe("ErCO")], ["fault 0", "5"]);
}

#[test]
fn the_ramps_of_cia_402_and_of_the_drive_are_one_setting() {
    let mut drive = atv32(&[("ACC", "25"), ("HSP", "600")]);
    assert_eq!(
        ["6048:01", "6048:02", "6046:02"].map(|at| drive.probe(at)),
        ["15000", "25", "1800"]
    );
    drive.write("6049:01", 750).unwrap();
    assert_eq!(drive.probe("dEC"), "60");
}

#[test]
fn a_line_contactor_that_brings_no_mains_trips() {
    let mut drive = atv32(&[("LLC", "r2")]);
    drive.write("1800:01", 0x8000_0184).unwrap();
    drive.set("mains", "off");
    drive.send("000#0104 204#06000000 204#07000000");
    assert_eq!(drive.probe("contactor"), "closed");
    assert_eq!(drive.watch(6000), [(5000, "084#0050010000000000".to_owned())]);
    assert_eq!(drive.probe("contactor"), "open");
}

#[test]
fn a_drive_fed_by_the_line_alone_goes_silent_and_boots_again() {
    let mut drive = running(&[("supply", "line")]);
    drive.set("mains", "off");
    assert!(drive.send("604#4000100000000000").is_empty());
    drive.set("mains", "on");
    assert_eq!(drive.watch(1000), [(500, "704#00".to_owned())]);
    assert_eq!(look(&drive), "switch_on_disabled 0");
}

#[test]
fn after_forced_local_the_run_goes_on_until_the_network_writes_both_words() {
    let mut drive = running(&[("FLO", "LI5"), ("FLOC", "AI1")]);
    for (input, value) in [("AI1", "4V"), ("LI1", "on"), ("LI5", "on")] {
        drive.set(input, value);
    }
    drive.wait(2000);
    drive.set("LI5", "off");
    drive.write("LFRD", 100).unwrap();
    drive.wait(2000);
    assert_eq!(look(&drive), "operation_enabled 600");
    drive.write("CMD", 0x0F).unwrap();
    drive.wait(1000);
    assert_eq!(look(&drive), "operation_enabled 100");
}

#[test]
fn a_stored_address_moves_the_identifiers_at_the_next_power_on() {
    let mut drive = atv32(&[]);
    drive.write("AdCO", 9).unwrap();
    drive.write("1010:01", 0x6576_6173).unwrap();
    assert_eq!(drive.power_cycle(), ["709#00"]);
    assert_eq!(drive.send("000#0109"), ["189#50020000"]);
}
