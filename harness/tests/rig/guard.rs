//! What is skipped, and what never reaches the bus.

use rstest::rstest;

use crate::adapter::{Adapter, Drive};
use crate::{ENABLE, assert_in_order, bench, edit, run};

const SAVE: &str = r#"write: { object: "1010:01", value: save }"#;

#[rstest]
#[case::raw_frames(&[ENABLE], "--allow-store", "needs --allow-motion: 204#0F00B004")]
#[case::a_named_step(&["state: operation_enabled"], "--allow-store", "needs --allow-motion")]
#[case::a_cyclic_frame(&[r#"cyclic: { frame: "204#0F00", every: 9ms }"#, "wait: 9ms"], "--quiet", "--allow-motion")]
#[case::a_remapped_pdo(
    &["map_pdo: { pdo: rpdo2, id: 0x333, objects: [vl_target_velocity, controlword] }", r#"send: "333#00000F00""#],
    "--quiet", "needs --allow-motion: 333#00000F00")]
#[case::an_altered_frame(
    &[r#"inject: { fault: alter, node: master, frame: "204#*", to: "204#0F*" }"#, r#"send: "204#06000000""#],
    "--quiet", "needs --allow-motion: 204#0F000000")]
#[case::a_babbler(&[r#"inject: { fault: babble, frame: "204#0F00" }"#, "wait: 9ms"], "--quiet", "--allow-motion")]
#[case::a_store(&[SAVE], "--allow-motion", "needs --allow-store")]
#[case::a_fault_without_a_program(&["inject: bus_off"], "--allow-motion", "needs `bus_off` for `drive`")]
fn a_scenario_is_skipped_before_its_first_frame(
    #[case] steps: &[&str],
    #[case] flag: &str,
    #[case] reason: &str,
) {
    let sandbox = bench("", steps);
    let adapter = Adapter::new();
    run(&sandbox, &adapter, &[flag]).exits(1).says(reason).says("1 skipped");
    assert_eq!(adapter.frames(), "");
}

#[test]
fn a_mapping_that_only_the_real_device_has_is_found_and_guarded() {
    let mut drive = Drive::default();
    drive.entries.extend([(0x160001, 0x6042_0010), (0x160002, 0x6040_0010)]);
    let sandbox = bench("", &[r#"send: "204#06000F00""#]);
    let adapter = Adapter::with(drive);
    run(&sandbox, &adapter, &[]).exits(1).says("needs --allow-motion: 204#06000F00");
    assert!(!adapter.frames().contains("204#"), "{}", adapter.frames());

    let adapter = Adapter::new();
    run(&sandbox, &adapter, &[]).exits(0);
    assert!(adapter.frames().contains("204#06000F00"));
}

#[test]
fn a_simulated_node_speaks_on_the_real_bus_and_is_guarded_too() {
    let rig = "nodes:\n  drive: {}\n";
    let sandbox = bench(
        rig,
        &[
            "expect_boot: { node: other }",
            "nmt: { command: start, node: other }",
            r#"expect: "185#*""#,
        ],
    );
    edit(&sandbox, "test.yaml", "steps:", "  other: { model: atv32, id: 5 }\nsteps:");
    let adapter = Adapter::new();
    run(&sandbox, &adapter, &[]).exits(0).says("drive is real (id 4), other is simulated (id 5)");
    assert_in_order(&adapter.frames(), &["705#00", "000#0105", "185#"]);

    // This drive takes the other's status word, which is odd once that is ready, as its control word.
    let mut drive = Drive::default();
    drive.entries.insert(0x140001, 0x185);
    edit(
        &sandbox,
        "test.yaml",
        r#"expect: "185#*""#,
        "send: \"205#06000000\"\n  - expect: \"185#31*\"",
    );
    let adapter = Adapter::with(drive);
    run(&sandbox, &adapter, &[]).exits(1).says("needs --allow-motion: 185#31");
    assert!(!adapter.frames().contains("185#31"));
}

#[test]
fn no_skip_fails_what_would_be_skipped_beside_a_pass() {
    let sandbox = bench("", &[]);
    let adapter = Adapter::new();
    sandbox.write("store.yaml", format!("{}  - {SAVE}\n", sandbox.read("test.yaml")));
    run(&sandbox, &adapter, &["store.yaml"]).exits(0).says("1 skipped");
    run(&sandbox, &adapter, &["store.yaml", "--no-skip"]).exits(1).says("needs --allow-store");
    assert!(!adapter.frames().contains("604#231010"));
    run(&sandbox, &adapter, &["store.yaml", "--no-skip", "--allow-store"]).exits(0);
    assert!(adapter.frames().contains("604#2310100173617665"));
}

#[test]
fn a_dry_run_lists_the_real_frames_and_sends_none() {
    let sandbox = bench("nodes:\n  drive: { id: 7 }\n", &[ENABLE]);
    let adapter = Adapter::new();
    let listing = run(&sandbox, &adapter, &["--dry-run", "--allow-motion"]).exits(0).stdout;
    assert_in_order(&listing, &["reset node 7", "000#0107", "207#0F00B004\n", "quick stop"]);
    run(&sandbox, &adapter, &["--dry-run"]).says("would be skipped").says("207#0F00B004 refused");
    assert_eq!(adapter.frames(), "");
}

#[test]
fn a_device_with_another_id_runs_the_unchanged_scenario() {
    let steps = [r#"send: "604#4000140100000000""#, r#"expect: "584#4300140104020000""#];
    let mut drive = Drive { id: 7, ..Drive::default() };
    drive.entries.insert(0x140001, 0x207);
    let sandbox = bench("nodes:\n  drive: { id: 7 }\n", &steps);
    let adapter = Adapter::with(drive);
    run(&sandbox, &adapter, &[]).exits(0).says("drive is real (id 7, shown as 4)");
    assert!(!adapter.frames().contains("604#") && adapter.frames().contains("000#8107"));
}

#[rstest]
#[case("nodes:\n  drvie: {}\n", "none of its nodes is a real device")]
#[case("nodes:\n  drive: { model: atv71 }\n", "it is for the model atv32")]
fn a_scenario_for_another_rig_does_not_pass_on_models(#[case] rig: &str, #[case] reason: &str) {
    run(&bench(rig, &[]), &Adapter::new(), &[]).exits(1).says(reason);
}

#[test]
fn params_are_written_after_the_boot_and_put_back() {
    let sandbox = bench("", &["read: { object: ACC, value: 7 }"]);
    let adapter = Adapter::new();
    edit(&sandbox, "test.yaml", "id: 4", "id: 4, params: { ACC: 7 }");
    run(&sandbox, &adapter, &[]).exits(0).says("ACC = 7 was written");
    assert_in_order(
        &adapter.frames(),
        &["604#2B3C200207000000", "604#2B4060000000", "604#2B3C20021E000000"],
    );

    edit(
        &sandbox,
        "test.yaml",
        "read: { object: ACC, value: 7 }",
        "nmt: reset_node\n  - expect_boot",
    );
    run(&sandbox, &adapter, &[]).exits(1).says("needs ACC = 7 stored in the device");
}

#[test]
fn a_real_bus_blesses_no_golden() {
    run(&bench("", &[]), &Adapter::new(), &["--bless"]).exits(2);
}

/// The made-up drive of docs/profiles.md. It has none of the Altivar's codes.
const CONVEYOR: &str = r#"version: 1
name: conveyor
objects:
  "6040": { name: Control word, pdo: rx, volatile: true }
  "6041": { name: Status word, access: ro, pdo: tx }
  "2100": { code: STW, name: Fieldbus control word, same_as: "6040" }
  "2101": { code: P700, name: Command mode, type: u8, choices: mode, default: cia402 }
choices:
  mode: { cia402: 0, two_wire: 1, three_wire: 2 }
control:
  control_words: [STW]
  io_profile: { parameter: P700, values: [two_wire, three_wire], cia402_values: [cia402] }
"#;

/// Sends `word` by a PDO that the real drive maps to STW, with P700 at `mode`.
#[rstest]
#[case::shutdown(0, "0600", true)]
#[case::switch_on(0, "0700", false)]
#[case::a_terminal_bit(2, "0600", false)]
#[case::no_terminal_bit(2, "0000", true)]
fn another_vendors_drive_is_guarded_through_its_profile(
    #[case] mode: u32,
    #[case] word: &str,
    #[case] admitted: bool,
) {
    let frame = format!("204#{word}");
    let sandbox = bench("", &[&format!("send: \"{frame}\""), "wait: 10ms"]);
    sandbox.write("conveyor.yaml", CONVEYOR);
    edit(&sandbox, "test.yaml", "model: atv32", "profile: conveyor.yaml");
    let mut drive = Drive::default();
    drive.entries.extend([(0x160001, 0x2100_0010), (0x210100, mode)]);
    let adapter = Adapter::with(drive);
    let ran = run(&sandbox, &adapter, &[]);
    if admitted {
        ran.exits(0);
    } else {
        ran.exits(1).says(&format!("needs --allow-motion: {frame} writes 2100"));
    }
    assert_eq!(adapter.frames().contains(&frame), admitted);
    let quick_stop = adapter.frames().contains("604#2B40600002000000");
    assert_eq!(quick_stop, mode == 0, "its bit could start a drive in the I/O profile");
}

/// The rig file calls every entry harmless, so only the profile's `control` can refuse these.
#[rstest]
#[case::second_address_of_a_control_word("{ object: STW2, value: 1 }", "2103")]
#[case::second_address_of_6040("{ object: CW2, value: 7 }", "2105")]
#[case::selector("{ object: P700, value: two_wire }", "2101")]
#[case::selector_in_segments("{ object: P700, value: two_wire, mode: segmented }", "2101")]
#[case::second_address_of_the_selector("{ object: P701, value: 1 }", "2104")]
fn no_other_way_to_a_declared_entry_gets_past_the_guard(#[case] write: &str, #[case] index: &str) {
    let harmless = "nodes:\n  drive: { harmless: [2101, 2103, 2104, 2105] }\n";
    let sandbox = bench(harmless, &[&format!("write: {write}")]);
    let second_addresses = r#"  "2103": { code: STW2, same_as: "2100" }
  "2104": { code: P701, same_as: "2101" }
  "2105": { code: CW2, same_as: "6040" }
choices:
"#;
    let profile = CONVEYOR.replace(r#", same_as: "6040""#, "");
    sandbox.write("conveyor.yaml", profile.replace("choices:\n", second_addresses));
    edit(&sandbox, "test.yaml", "model: atv32", "profile: conveyor.yaml");
    let ran = run(&sandbox, &Adapter::new(), &[]);
    ran.exits(1).says("needs --allow-motion").says(&format!("writes {index}"));
}
