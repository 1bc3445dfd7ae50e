//! JUnit and JSON.

use canrig_test_support::{Sandbox, sandbox};
use insta::assert_snapshot;
use serde_json::{Value, json};

use crate::{booted, scenario};

/// The reports of one scenario that passes, one that fails and one that cannot be read.
fn mixed() -> Sandbox {
    let sandbox = sandbox!();
    sandbox.write(
        "a.yaml",
        format!("name: \"<b>&\\e[2J\\uFFFF]]>\"\nsource: S\n{}", scenario(&["expect_boot"])),
    );
    sandbox.write("b.yaml", scenario(&["expect_boot", "read: { object: ACC, value: 1 }"]));
    sandbox.write("c.yaml", "version: 1");
    let ran = sandbox.run(["run", ".", "--json", "out/r.json", "--junit", "out/r.xml"]).exits(2);
    assert!(!ran.stdout.contains('\x1B'), "{}", ran.stdout);
    sandbox
}

#[test]
fn json_holds_each_verdict() {
    let report: Value = serde_json::from_str(&mixed().read("out/r.json")).unwrap();
    assert_eq!(
        report["summary"],
        json!({ "passed": 1, "failed": 1, "waived": 0, "skipped": 0, "errors": 1, "warnings": 0 })
    );
    let [passed, failed, broken] = [0, 1, 2].map(|place| &report["cases"][place]);
    assert_eq!(passed["verdict"], "passed");
    assert_eq!(passed["source"], "S");
    assert_eq!(passed["frames"], 1);
    assert_eq!(failed["failure"]["place"]["line"], 6);
    assert_eq!(failed["failure"]["context"][2]["event"], "584#4B3C20021E000000");
    assert_eq!(broken["verdict"], "error");
    assert_eq!(report["exit_code"], 2);
}

#[test]
fn junit_counts_them_and_keeps_text_as_text() {
    let xml = mixed().read("out/r.xml");
    for part in [r#"tests="3""#, r#"failures="1""#, r#"errors="1""#, "&lt;b&gt;&amp;", "b.yaml:6"] {
        assert!(xml.contains(part), "{part} is missing from {xml}");
    }
    assert!(!xml.contains(['\x1B', '\u{FFFF}']), "{xml}");
}

#[test]
fn a_report_that_cannot_be_written_is_status_3() {
    assert_snapshot!(booted(&[]).run(["run", "s.yaml", "--json", "s.yaml/r.json"]).exits(3));
}
