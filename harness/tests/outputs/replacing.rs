//! Which earlier files an output may take the place of, and when it is written.

use canrig_test_support::Sandbox;
use rstest::rstest;
use serde_json::Value;

use crate::{canrig, folder, scenario};

fn with_capture() -> Sandbox {
    let sandbox = folder(&["read: { object: device_type }"]);
    canrig(&sandbox, "run t --trace a.log").exits(0);
    sandbox
}

#[test]
fn a_report_in_another_layout_is_still_ours() {
    let sandbox = folder(&[]);
    let reports = "--json r.json --coverage c.json --junit r.xml";
    for (command, status) in [("run t", 0), ("run t --tag none", 2)] {
        canrig(&sandbox, &format!("run t {reports}")).exits(0);
        for name in ["r.json", "c.json"] {
            let mut value: Value = serde_json::from_str(&sandbox.read(name)).unwrap();
            value.sort_all_objects();
            // The keys that tell then lie beyond the first MiB.
            let padding = format!("{}\"version\"", " ".repeat(1 << 20));
            sandbox.write(name, value.to_string().replace("\"version\"", &padding));
        }
        sandbox.write("r.xml", "<testsuites tests='1' name='canrig run'><testsuite/></testsuites>");
        canrig(&sandbox, &format!("{command} {reports}")).exits(status);
        for name in ["r.json", "c.json", "r.xml"] {
            assert_eq!(sandbox.path(name).exists(), status == 0, "{name}");
        }
    }
    sandbox.write("r.json", r#"{"exit_code":0,"cases":[{"canrig":1}]}"#);
    sandbox.write("r.xml", "<testsuites name='all'><testsuite name='canrig run'/></testsuites>");
    canrig(&sandbox, &format!("run t --tag none {reports}")).exits(2);
    assert!(sandbox.path("r.json").exists() && sandbox.path("r.xml").exists());
}

#[rstest]
#[case("version: 1\nname: \"Replay of a.log\"\nsource: \"a.log, lines 1 to 3\"\n", false)]
#[case("version: 2\nname: Mine # written by canrig replay\n", false)]
#[case("version: 2\nname: \"Seed 3 of a: never\" # written by canrig explore\n", true)]
#[case("version: 2\nname: \"Replay of a.log\"\nsource: \"a.log\"\n", true)]
#[case("version: 1\nname: Mine\n", true)]
fn a_scenario_that_the_command_did_not_write_is_kept(#[case] start: &str, #[case] is_kept: bool) {
    let sandbox = with_capture();
    let text = scenario(&[]).replace("version: 1\n", start);
    sandbox.write("b.yaml", &text).write("b.yaml.bak", "older");
    let ran = canrig(&sandbox, "replay a.log --node 4=atv32 --emit b.yaml").exits(0);
    assert_ne!(sandbox.read("b.yaml"), text);
    assert_eq!(sandbox.read("b.yaml.bak"), "older");
    assert_eq!(ran.stderr.contains("is kept as b.yaml.bak2"), is_kept);
    let copy = std::fs::read_to_string(sandbox.path("b.yaml.bak2")).ok();
    assert_eq!(copy, is_kept.then_some(text));
}

#[test]
fn a_blessed_scenario_is_kept_when_it_changes() {
    let sandbox = with_capture();
    let emit = "replay a.log --node 4=atv32 --emit b.yaml";
    let tested = "; in the emitted scenario, node4 is the model atv32.";
    canrig(&sandbox, emit).exits(0).says(tested);
    canrig(&sandbox, "run b.yaml --bless").exits(0);
    canrig(&sandbox, emit).exits(0);
    assert!(!sandbox.path("b.yaml.bak").exists());
    let edited = sandbox.read("b.yaml") + "  - wait: 1s\n";
    canrig(sandbox.write("b.yaml", &edited), emit).exits(0);
    assert_eq!(sandbox.read("b.yaml.bak"), edited);
}

#[rstest]
#[case("fw", "\x7FELF\x02\x01")]
#[case("master.py", "import can\n")]
#[case("empty.sh", "# nothing yet\n")]
fn a_program_is_never_replaced(#[case] name: &str, #[case] text: &str) {
    let sandbox = with_capture();
    for writer in ["run t --junit", "run t --trace", "convert a.log --format log -o"] {
        canrig(sandbox.write(name, text), &format!("{writer} {name}")).exits(2).says("a program");
        assert_eq!(sandbox.read(name), text);
    }
}

#[test]
fn a_capture_is_replaced_aloud_and_never_by_nothing() {
    let sandbox = with_capture();
    assert!(!canrig(&sandbox, "convert a.log -o b.log").exits(0).stderr.contains("replaced"));
    for writer in ["convert a.log -o b.log", "run t --trace b.log"] {
        assert!(canrig(&sandbox, writer).exits(0).stderr.contains("replaced the capture b.log"));
    }
    canrig(&sandbox, "convert a.log --from 1h -o b.log").exits(2).says("is not replaced");
    let serve = "serve --node 4=atv32 --slcan 127.0.0.1:0 --for 1ms --trace b.log";
    canrig(&sandbox, serve).exits(0).says("is not replaced");
    canrig(&sandbox, "run t --firmware 4=./absent --trace b.log").says("is not replaced");
    assert_eq!(sandbox.read("b.log"), sandbox.read("a.log"));
}

#[test]
fn a_text_log_is_neither_a_capture_nor_a_table() {
    let sandbox = with_capture();
    let verbose = canrig(&sandbox, "run t -v").exits(0);
    let stamped = "2025-01-02 10:00:01,123 INFO built\n2025-01-02 10:00:02,456 INFO done\n";
    for log in [verbose.stderr + &verbose.stdout, stamped.into()] {
        for flag in ["--trace", "--json"] {
            canrig(sandbox.write("o.log", &log), &format!("run t {flag} o.log")).exits(0);
        }
    }
    let unknown_format = "Logger 7\nRx 0x584 8 43 00 10 00 92 01 41 00\n";
    canrig(sandbox.write("o.log", unknown_format), "run t --json o.log").exits(2);
}

#[rstest]
#[case("t/a.yaml/new/r.json", "t/a.yaml is a file, not a folder")]
#[case("t", "it is a folder")]
fn an_impossible_place_is_refused_before_the_run(#[case] path: &str, #[case] cause: &str) {
    let ran = canrig(&folder(&[]), &format!("run t --json {path}")).exits(3).says(cause);
    assert_eq!(ran.stdout, "");
}

#[cfg(target_os = "linux")]
#[test]
fn a_stream_carries_the_error_of_another_report() {
    let sandbox = folder(&[]);
    let ran = canrig(&sandbox, "run t --html /dev/full --json - --junit r.xml").exits(3);
    assert_eq!(serde_json::from_str::<Value>(&ran.stdout).unwrap()["exit_code"], 3);
    assert!(sandbox.read("r.xml").contains("errors=\"1\""));
}

#[cfg(target_os = "linux")]
#[test]
fn a_descriptor_is_a_stream_if_it_was_opened_for_writing() {
    let sandbox = with_capture();
    let capture = sandbox.read("a.log");
    for (redirection, status) in [("3<a.log", 2), ("3>>a.log", 0)] {
        let mut shell = std::process::Command::new("sh");
        shell.args(["-c", &format!("\"$0\" run t --json /dev/fd/3 {redirection}")]);
        let shell = shell.arg(sandbox.command().get_program()).current_dir(sandbox.path(""));
        assert_eq!(shell.output().unwrap().status.code(), Some(status));
    }
    serde_json::from_str::<Value>(sandbox.read("a.log").strip_prefix(&capture).unwrap()).unwrap();
}
