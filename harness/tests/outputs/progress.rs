//! `-v`, `-q` and what `--bless` says.

use insta::assert_snapshot;

use crate::{canrig, folder, json, scenario};

#[test]
fn verbose_shows_the_frames_of_one_scenario_after_another() {
    let sandbox = folder(&["read: { object: ACC }"]);
    sandbox.write("t/b.yaml", scenario(&["nmt: start", "inject: power_cycle"]));
    assert_snapshot!(canrig(&sandbox, "run t -v").exits(0));
    let ran = canrig(&sandbox, "check --node 4=atv32 --case sdo.upload -v").exits(0);
    assert!(ran.stderr.starts_with("--- sdo.upload\n") && ran.stderr.contains("SDO read 1000:00"));
}

#[test]
fn quiet_prints_no_skips() {
    let sandbox = folder(&[]);
    canrig(&sandbox, "check --node 4=atv32 --case sdo").says("SKIP");
    let ran = canrig(&sandbox, "check --node 4=atv32 --case sdo -q").says(" skipped");
    assert!(!ran.stdout.contains("SKIP"), "{ran}");
}

#[test]
fn blessing_says_what_changed_and_leaves_the_rest_alone() {
    let sandbox = folder(&["wait: 1ms"]);
    sandbox.write("t/b.yaml", scenario(&[]));
    canrig(&sandbox, "run t --bless").exits(0);
    let edited = sandbox.read("t/b.trace").replace('\n', " # read by me\r\n");
    sandbox.write("t/b.trace", &edited);
    sandbox.write("t/a.yaml", scenario(&["nmt: start"])).write("t/c.yaml", scenario(&[]));
    assert_snapshot!(canrig(&sandbox, "run t --bless --json r.json").exits(0));
    assert_eq!(sandbox.read("t/b.trace"), edited);
    assert_eq!(json(&sandbox)["cases"][0]["blessing"]["place"]["line"], 3);
    canrig(&sandbox, "run t --require-golden").exits(0);
    assert_eq!(std::fs::read_dir(sandbox.path("t")).unwrap().count(), 6);
}

#[test]
fn an_empty_golden_differs_at_its_first_line() {
    let sandbox = folder(&[]);
    assert_snapshot!(canrig(sandbox.write("t/a.trace", ""), "run t").exits(1));
}
