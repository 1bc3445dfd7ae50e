//! No output destroys a file, and no earlier report outlives a run that ended without one.

use std::fs;

use canrig_test_support::Sandbox;
use insta::assert_snapshot;
use rstest::rstest;

use crate::{REPORTS, canrig, folder, json, scenario};

/// Each way to name an output, and the files that it may replace since it writes their kind.
const WRITERS: [(&str, &str); 14] = [
    ("run t/a.yaml --json", ""),
    ("run t/a.yaml --junit", ""),
    ("run t/a.yaml --html", ""),
    ("run t/a.yaml --csv", ""),
    ("run t/a.yaml --coverage", ""),
    ("run t/a.yaml --svg", ""),
    ("run t/a.yaml --trace", "trace"),
    ("check --node 4=atv32 --case sdo.upload --signals", ""),
    ("decode a.log --html", ""),
    ("serve --node 4=atv32 --slcan 127.0.0.1:0 --for 1ms --trace", "trace"),
    ("explore t/a.yaml --seeds 1 --out", "scenario"),
    ("replay a.log --node 4=atv32 --emit", "scenario"),
    ("convert a.log --format log -o", "capture"),
    ("eds --model act -o", "eds"),
];

fn with_capture() -> Sandbox {
    let sandbox = folder(&["read: { object: device_type }"]);
    canrig(&sandbox, "run t --trace a.log").exits(0);
    sandbox
}

#[rstest]
#[case("scenario", "# Mine\nversion: 1\nnodes: {}\nsteps:\n  - [broken")]
#[case("scenario", r#"{ "version": 1, "nodes": {}, "steps": [] }"#)]
#[case("steps", "version: 1\nsteps: [expect_boot]\n")]
#[case("profile", "version: 1\nname: fan\nextends: act\n")]
#[case("rig", "version: 1\nnodes:\n  drive: { id: 4 }\n")]
#[case("waivers", "version: 1\nwaivers: []\n")]
#[case("eds", "; Vendor\r\n[FileInfo]\r\nFileName=a.eds\r\n")]
#[case("trace", "0.500220000 drive 704#00\n0.500220000 end\n")]
#[case("capture", "(0.5) can0 704#00\n")]
#[case("capture", "time,id,data\n0.5,704,00\n")]
#[case("program", "#!/bin/sh\nexit 0\n")]
#[case("set-points", "0 ms\t0 rpm\n10 ms\t5 rpm\n")]
#[case("set-points", "Zeit;Drehzahl\r\n0,00;0\r\n0,01;-12,5\r\n")]
fn content_keeps_a_file_from_all_but_its_own_writer(#[case] kind: &str, #[case] text: &str) {
    let sandbox = with_capture();
    let utf16: Vec<u8> =
        format!("\u{FEFF}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect();
    for (writer, job) in WRITERS {
        for bytes in [text.as_bytes(), &utf16] {
            let ran = canrig(sandbox.write("mine.txt", bytes), &format!("{writer} mine.txt"));
            assert_eq!(ran.code, Some(if job == kind { 0 } else { 2 }), "{writer}\n{ran}");
            assert!(job == kind || fs::read(sandbox.path("mine.txt")).unwrap() == bytes);
        }
    }
}

#[test]
fn a_name_keeps_a_file_whose_content_says_nothing() {
    let sandbox = folder(&[]);
    for name in ["a.YML", "a.rig.yaml", "a.trace", "a.dcf", "a.blf", "a.log.gz"] {
        canrig(sandbox.write(name, "?"), &format!("run t --json {name}")).exits(2);
        assert_eq!(sandbox.read(name), "?");
        fs::remove_file(sandbox.path(name)).unwrap();
    }
    sandbox.write("r.json", "?").write("r.csv", "?").write("empty.log", "");
    canrig(&sandbox, "run t --json r.json --csv r.csv --junit empty.log").exits(0);
}

#[test]
fn a_forgotten_report_name_costs_no_scenario() {
    let sandbox = folder(&[]);
    sandbox.write("t/b.yaml", scenario(&[]));
    assert_snapshot!(canrig(&sandbox, "run --json t/a.yaml t/b.yaml").exits(2));
    canrig(&sandbox, "run t/b.yaml --json absent/../t/./a.yaml").exits(2);
    assert_eq!(sandbox.read("t/a.yaml"), scenario(&[]));
}

#[test]
fn only_blessing_writes_a_golden_and_it_writes_nothing_else() {
    let sandbox = folder(&[]);
    sandbox.write("b.yaml", scenario(&[]));
    assert_snapshot!(canrig(&sandbox, "run b.yaml --trace t/a.trace").exits(2));
    canrig(&sandbox, "run t --bless").exits(0);
    assert_snapshot!(canrig(&sandbox, "run b.yaml --trace t/a.trace").exits(2));
    canrig(sandbox.write("b.trace", "(0.5) can0 704#00\n"), "run b.yaml --bless").exits(2);
    canrig(sandbox.write("b.trace", "0.1 drive\n0.2 dr"), "run b.yaml --bless").exits(0);
}

#[test]
fn a_second_run_replaces_what_the_first_wrote() {
    let sandbox = with_capture();
    for (number, (writer, _)) in WRITERS.iter().enumerate() {
        for extension in ["txt", "log", "csv", "yaml", "json", "pcapng"] {
            for _ in 0..2 {
                canrig(&sandbox, &format!("{writer} out/{number}.{extension}")).exits(0);
            }
        }
    }
}

#[rstest]
#[case("run t --no-such-flag", 2)]
#[case("run t --tag none", 2)]
#[case("run t/a.trace", 2)]
#[case("rnu t", 2)]
#[case("check --node 4=absent.eds", 2)]
#[case("replay absent.log --node 4=atv32", 2)]
#[case("run t --trace t/a.yaml/x", 3)]
fn an_early_end_leaves_no_earlier_report(#[case] command: &str, #[case] status: i32) {
    let sandbox = folder(&[]);
    canrig(&sandbox, &format!("run t {REPORTS}")).exits(0);
    canrig(&sandbox, &format!("run t {REPORTS} --help")).exits(0);
    assert!(sandbox.path("r.xml").exists());
    sandbox.write("other.md", "# Coverage\n\nBy another tool.\n");
    canrig(&sandbox, &format!("{command} {REPORTS} --coverage=other.md")).exits(status);
    assert!(["r.json", "r.xml", "r.html"].iter().all(|name| !sandbox.path(name).exists()));
    assert!(sandbox.path("other.md").exists());
}

#[test]
fn a_report_is_not_green_if_another_could_not_be_written() {
    let sandbox = folder(&[]);
    canrig(&sandbox, "run t --json r.json --html absent/").exits(3);
    assert_eq!(json(&sandbox)["exit_code"], 3);
}

#[test]
fn a_dash_is_standard_output_and_the_rest_moves_aside() {
    let sandbox = with_capture();
    let ran = canrig(&sandbox, "run t --json -").exits(0);
    assert_eq!(serde_json::from_str::<serde_json::Value>(&ran.stdout).unwrap()["exit_code"], 0);
    assert!(ran.stderr.contains("1 passed"));
    for (command, start) in [
        ("check --node 4=atv32 --case sdo.upload --junit -", "<?xml"),
        ("run t --trace -", "# canrig trace"),
        ("decode a.log --csv -", "channel,"),
        ("replay a.log --node 4=atv32 --emit -", "version:"),
        ("eds --model act -o -", "[FileInfo]"),
        ("new -", ""),
    ] {
        let ran = canrig(&sandbox, command).exits(0);
        assert!(ran.stdout.starts_with(start) && !ran.stdout.contains("1 passed"), "{ran}");
    }
    assert_eq!(fs::read_dir(sandbox.path("")).unwrap().count(), 2);
}

#[cfg(unix)]
mod unix {
    use std::os::unix::fs::{PermissionsExt, symlink};
    use std::os::unix::process::ExitStatusExt;
    use std::process::{Command, Stdio};

    use super::*;

    #[rstest]
    fn a_redirected_log_is_appended_to(
        #[values("-", "/dev/stdout", "/dev/fd/1", "/dev/stderr", "link", "ci.log")] name: &str,
    ) {
        let sandbox = folder(&[]);
        symlink("/dev/stdout", sandbox.path("link")).unwrap();
        let log = || fs::File::options().append(true).open(sandbox.path("ci.log")).unwrap();
        let mut command = sandbox.write("ci.log", "before\n").command();
        command.args(["run", "t", "--json", name]).stdout(Stdio::null()).stderr(Stdio::null());
        if name == "/dev/stderr" {
            command.stderr(log())
        } else {
            command.stdout(log())
        };
        assert!(command.status().unwrap().success());
        let text = sandbox.read("ci.log");
        serde_json::from_str::<serde_json::Value>(text.strip_prefix("before\n").unwrap()).unwrap();
    }

    #[test]
    fn links_neither_hide_a_file_nor_get_lost() {
        let sandbox = folder(&[]);
        sandbox.write("mine.eds", "?").write("charts/notes.txt", "");
        symlink("mine.eds", sandbox.path("r.xml")).unwrap();
        symlink("../mine.eds", sandbox.path("charts/a.timeline.svg")).unwrap();
        canrig(&sandbox, "run t --junit r.xml").exits(2);
        canrig(&sandbox, "run t --svg charts").exits(2);

        symlink("kept.json", sandbox.path("r.json")).unwrap();
        canrig(&sandbox, "run t --json r.json").exits(0);
        fs::set_permissions(sandbox.path("kept.json"), fs::Permissions::from_mode(0o600)).unwrap();
        canrig(&sandbox, "run t --json r.json").exits(0);
        assert!(sandbox.path("r.json").is_symlink());
        assert_eq!(
            sandbox.path("kept.json").metadata().unwrap().permissions().mode() & 0o777,
            0o600
        );
    }

    #[rstest]
    fn a_signal_leaves_neither_a_temporary_file_nor_an_earlier_report(
        #[values(1, 2, 15)] signal: i32,
    ) {
        let sandbox = folder(&[]);
        canrig(&sandbox, "run t --json t/r.json").exits(0);
        // The firmware sends the signal while both traces are open, and then says no more.
        sandbox.write("node.sh", format!("kill -{signal} $PPID; read -r never"));
        let line = "run t --bless --trace t/run.log --json t/r.json --firmware";
        let mut command = sandbox.command();
        command.env("TMPDIR", sandbox.path("t"));
        let status = command.args(line.split(' ')).arg("drive=sh node.sh").output().unwrap().status;
        // A signal that the caller of the tests ignores stays ignored.
        let probe =
            Command::new("sh").args(["-c", &format!("kill -{signal} $$")]).status().unwrap();
        assert_eq!(status.signal(), probe.signal());
        let files = fs::read_dir(sandbox.path("t")).unwrap().count();
        assert_eq!(files, if probe.success() { 3 } else { 1 });
    }
}
