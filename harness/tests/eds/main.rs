//! `canrig eds`.

use canrig_test_support::{Sandbox, repository, sandbox};
use insta::assert_snapshot;
use serde_json::{Value, json};

/// A folder with the example as `v.eds`, after one replacement.
fn with_valve(right: &str, wrong: &str) -> Sandbox {
    let text = std::fs::read_to_string(repository("examples/valve.eds")).unwrap();
    let sandbox = sandbox!();
    sandbox.write("v.eds", text.replacen(right, wrong, 1));
    sandbox
}

#[test]
fn a_clean_file_is_listed() {
    assert_snapshot!(with_valve("", "").run(["eds", "v.eds", "--strict"]).exits(0));
}

#[test]
fn a_warning_names_its_line_and_fails_only_a_strict_run() {
    let sandbox = with_valve("NrOfTXPDO=1", "NrOfTXPDO=2");
    assert_snapshot!(sandbox.run(["eds", "v.eds", "--lint"]).exits(0));
    assert_snapshot!(sandbox.run(["eds", "v.eds", "--strict"]).exits(1));
}

#[test]
fn json_has_one_object_for_each_index() {
    let ran = with_valve("NrOfTXPDO=1", "NrOfTXPDO=2").run(["eds", "v.eds", "--json"]).exits(0);
    let document: Value = serde_json::from_str(&ran.stdout).unwrap();
    let objects = document["objects"].as_array().unwrap();
    assert_eq!(objects.len(), 10);
    assert_eq!(objects[6]["index"], 0x1800);
    assert_eq!(objects[6]["entries"][1]["default"], json!({ "plus_node_id": 0x180 }));
    assert_eq!(objects[9]["entries"][0]["default"], -5);
    assert_eq!(document["warnings"][0]["line"], 7);
}

#[test]
fn escape_sequences_in_names_do_not_reach_the_terminal() {
    let sandbox = with_valve("=Opening", "=Open\x1B[2Jing");
    let output =
        sandbox.command().env("CLICOLOR_FORCE", "1").args(["eds", "v.eds"]).output().unwrap();
    assert!(String::from_utf8_lossy(&output.stdout).contains("Open [2Jing"));
}

#[test]
fn bad_input_exits_with_2() {
    let sandbox = with_valve("AccessType=ro", "AccessType=read");
    assert_snapshot!(sandbox.run(["eds", "v.eds"]).exits(2));
    assert_snapshot!(sandbox.run(["eds", "absent.eds"]).exits(2));
}

#[test]
fn a_model_is_exported_with_what_its_manual_says() {
    let sandbox = sandbox!();
    sandbox.run(["eds", "--model", "act", "-o", "act.eds"]).exits(0);
    assert_eq!(sandbox.run(["eds", "--model", "act"]).exits(0).stdout, sandbox.read("act.eds"));
    let ran = sandbox.run(["eds", "act.eds"]).exits(0);
    // The listing has hundreds of lines. These are the ones that the manual confirms.
    ran.says("Vendor     0x000000D5")
        .says("Bit rates  10k, 20k, 50k, 100k, 125k, 250k, 500k, 1M")
        .says("PDOs       2 receive, 2 transmit, fixed mappings")
        .says("1A01:02  u32     ro          0x60440010");
}

#[test]
fn an_export_needs_a_known_model_and_no_input_file() {
    let sandbox = with_valve("", "");
    assert_snapshot!(sandbox.run(["eds", "--model", "atv33"]).exits(2));
    sandbox.run(["eds", "v.eds", "-o", "v.eds"]).exits(2);
    assert!(sandbox.read("v.eds").starts_with("; A made-up valve"));
}
