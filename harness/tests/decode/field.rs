//! Captures from real machines.

use canrig_test_support::{sandbox, shared};
use serde_json::Value;

use super::{column, decoded};

fn field(capture: &str, node: Option<(u8, &str)>) -> Option<Value> {
    let capture = shared(&format!("data/captures/canopen/{capture}"))?;
    let mut args = vec![capture.display().to_string()];
    if let Some((id, eds)) = node {
        args.push(format!("--node={id}={}", shared(&format!("data/eds/{eds}"))?.display()));
    }
    Some(decoded(&sandbox!(), &args.iter().map(String::as_str).collect::<Vec<_>>()))
}

fn rules<'a>(json: &'a Value, severity: &str) -> Vec<&'a str> {
    let findings = json["channels"][0]["findings"].as_array().unwrap().iter();
    findings.filter(|it| it["severity"] == severity).filter_map(|it| it["rule"].as_str()).collect()
}

/// The drive omits sizes, pads last segments and echoes stale bytes, and works.
#[test]
fn the_quirks_of_amc_drives_are_notes() {
    for capture in ["amc_192609.txt", "amc_215457.txt", "amc_left_1.trc"] {
        let Some(json) = field(capture, None) else { return };
        assert_eq!(rules(&json, "error"), [""; 0], "{capture}");
        assert!(rules(&json, "note").contains(&"sdo-unsized"), "{capture}");
    }
}

/// In the file both drives send 70x#00 with no NMT reset before it, and the master's guarding
/// ends 11.7 s before the last frame; the next status word read is a fault.
#[test]
fn a_power_loss_and_a_master_that_stops_guarding_are_found() {
    let Some(json) = field("amc_212949.txt", None) else { return };
    assert_eq!(
        rules(&json, "error"),
        ["unexpected-boot-up", "unexpected-boot-up", "guarding-gap", "drive-fault"]
    );
}

/// The master maps 6060 alone into RPDO4 before it sends 501#00.
#[test]
fn a_remapping_is_followed_in_a_capture_without_times() {
    let node = Some((1, "trinamic_tmcm1636.dcf"));
    let Some(json) = field("trinamic_tmcm1636.candump.txt", node) else { return };
    assert!(column(&json["story"], "text").contains(&"RPDO4 mode = 0".into()));
    assert_eq!(rules(&json, "error"), ["emergency"]);
    assert_eq!(json["story"][0]["time_ns"], Value::Null);
}

/// The first frame is 1FF#4A0D..., and the EDS maps 7100:01 first.
#[test]
fn an_eds_names_the_signals_of_an_io_module() {
    let Some(json) = field("axiomatic_io.log", Some((127, "axiomatic_io.eds"))) else { return };
    let first = json["story"][0]["text"].as_str().unwrap();
    assert!(first.starts_with("TPDO1 ") && first.contains(" = 3402, "), "{first}");
    assert_eq!(json["channels"][0]["findings"], Value::Array(Vec::new()));
}
