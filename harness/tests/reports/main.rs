//! Pages, tables, charts and coverage of runs. The page in a browser is in `interop/test_page.py`.

use canrig_test_support::{Sandbox, sandbox};
use serde_json::Value;

const RUNNING: &str = "\
version: 1
name: '=Runs, then trips'
nodes:
  drive: { model: atv32, id: 4, params: { ACC: 1 } }
steps:
  - expect_boot
  - read: { object: '5FFF', abort: 0x06020000 }
  - nmt: start
  - pdo: { values: { vl_target_velocity: 300 } }
  - state: operation_enabled
  - expect_pdo: { values: { vl_velocity_actual: 300 } }
  - inject: { fault: corrupt, node: drive, count: 2 }
  - inject: { fault: trip, node: drive, code: OHF }
  - expect_state: fault
";

const RESTING: &str = "\
version: 1
name: Rests
nodes:
  left: { model: atv32, id: 1 }
  right: { model: atv32, id: 2 }
steps:
  - expect_boot
  - nmt: { command: stop, node: left }
";

fn suite() -> Sandbox {
    let sandbox = sandbox!();
    sandbox.write("s/a.yaml", RUNNING).write("s/b.yaml", RESTING);
    sandbox
}

#[test]
fn coverage_counts_the_cases_that_reached_each_thing() {
    let sandbox = suite();
    sandbox.run(["run", "s", "--coverage", "c.json"]).exits(0);
    let json: Value = serde_json::from_str(&sandbox.read("c.json")).unwrap();
    let reached = |group: &str| -> Vec<String> {
        let groups = json["models"][0]["groups"].as_array().unwrap();
        let items = groups.iter().find(|it| it["name"] == group).unwrap()["items"].as_array();
        let reached = items.unwrap().iter().filter(|item| item["cases"] != 0);
        reached
            .map(|item| format!("{} x{}", item["name"].as_str().unwrap(), item["cases"]))
            .collect()
    };
    assert_eq!(reached("NMT states"), ["stopped x1", "operational x1", "pre-operational x2"]);
    let numbers = reached("drive transitions");
    let numbers: Vec<_> = numbers.iter().filter_map(|name| name.split(',').next()).collect();
    assert_eq!(numbers, ["1", "2", "3", "4", "13", "14"]);
    assert_eq!(reached("abort codes"), ["0x06020000, no such object x1"]);
    assert_eq!(reached("fault codes"), ["OHF x1"]);
    assert_eq!(reached("objects").len(), 4, "the two words and the two speeds of PDO1");
    assert!(reached("reactions to bus loss").is_empty());

    sandbox.run(["run", "s", "--coverage", "c.md"]).exits(0);
    assert!(sandbox.read("c.md").contains("| drive states | 7 of 8 | Quick stop active |"));
}

#[test]
fn the_table_of_frames_has_every_frame_of_the_trace_and_no_formula() {
    let sandbox = suite();
    sandbox.run(["run", "s/a.yaml", "--csv", "f.csv", "--trace", "t.log"]).exits(0);
    let mut table = csv::Reader::from_path(sandbox.path("f.csv")).unwrap();
    let rows: Vec<csv::StringRecord> = table.records().map(Result::unwrap).collect();
    assert!(rows.iter().all(|row| &row[0] == "'=Runs, then trips"));
    let listed: Vec<&str> = rows.iter().map(|row| &row[5]).filter(|it| !it.is_empty()).collect();
    let log = sandbox.read("t.log");
    let logged = log.lines().filter_map(|line| line.split(' ').nth(2));
    assert_eq!(listed, logged.filter(|frame| frame.find('#') == Some(3)).collect::<Vec<_>>());
}

#[test]
fn each_chart_is_a_file_of_its_own() {
    let sandbox = suite();
    sandbox.run(["run", "s", "--svg", "out/charts"]).exits(0);
    for chart in
        ["timeline", "drive-speed", "drive-drive-state", "drive-error-counters", "bus-load"]
    {
        let svg = sandbox.read(&format!("out/charts/runs-then-trips.{chart}.svg"));
        assert!(svg.starts_with("<svg") && svg.trim_end().ends_with("</svg>"), "{chart}");
    }
    let timeline = sandbox.read("out/charts/runs-then-trips.timeline.svg");
    assert!(timeline.contains("Injected: trip OHF") && timeline.contains("Operation enabled"));
}

#[test]
fn reports_are_the_same_bytes_with_one_thread_or_many() {
    let sandbox = suite();
    let reports = |jobs| {
        let files =
            ["--html", "r.html", "--csv", "f.csv", "--signals", "s.csv", "--coverage", "c.md"];
        sandbox.run([&["run", "s", "-j", jobs][..], &files].concat()).exits(0);
        ["r.html", "f.csv", "s.csv", "c.md"].map(|name| sandbox.read(name))
    };
    assert!(reports("1") == reports("4"));
}

#[test]
fn a_report_is_written_for_a_broken_file_and_never_over_an_input() {
    let sandbox = suite();
    sandbox.run(["run", "s", "--html", "s/a.yaml"]).exits(2);
    assert_eq!(sandbox.read("s/a.yaml"), RUNNING);
    sandbox
        .write("s/c.yaml", "version: 1\nstepz: []\n")
        .run(["run", "s", "--html", "r.html"])
        .exits(2);
    assert!(sandbox.read("r.html").contains("<h1>1 in error, 2 passed</h1>"));
}
