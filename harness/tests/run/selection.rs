//! Which scenarios run, and in which order they are reported.

use canrig_test_support::{Sandbox, sandbox};
use insta::assert_snapshot;

use crate::scenario;

fn suite() -> Sandbox {
    let sandbox = sandbox!();
    for (file, tags) in [("b.yaml", "[fast, sdo]"), ("a.YML", "fast"), ("deep/c.yaml", "[slow]")] {
        sandbox.write(
            &format!("suite/{file}"),
            format!("tags: {tags}\n{}", scenario(&["expect_boot"])),
        );
    }
    for other in
        ["x.steps.yaml", "x.rig.yaml", "x.profile.yaml", "x.waivers.yaml", ".hidden.yaml", "x.txt"]
    {
        sandbox.write(&format!("suite/{other}"), "not a scenario");
    }
    sandbox
}

/// The first letters of the scenarios that pass, in the order of the report.
fn passed(sandbox: &Sandbox, flags: &[&str]) -> String {
    let ran = sandbox.run([&["run", "suite"], flags].concat()).exits(0);
    ran.stdout.lines().filter_map(|line| line.strip_prefix("PASS  ")?.get(..1)).collect()
}

#[test]
fn tags_names_and_shards_select() {
    let suite = suite();
    assert_eq!(passed(&suite, &["suite/b.yaml"]), "abc");
    assert_eq!(passed(&suite, &["--tag", "sdo", "--tag", "SLOW"]), "bc");
    assert_eq!(passed(&suite, &["--tag", "fast", "--skip-tag", "sdo"]), "a");
    assert_eq!(passed(&suite, &["--name", "C.y"]), "c");
    assert_eq!(["1/2", "2/2"].map(|shard| passed(&suite, &["--shard", shard])), ["ac", "b"]);
}

#[test]
fn running_nothing_is_no_pass() {
    let suite = suite();
    assert_snapshot!(suite.run(["run", "suite", "--tag", "fats"]).exits(2));
    suite.run(["run", "suite", "--shard", "0/2"]).exits(2);
    assert_snapshot!(suite.run(["run", "absent.yaml"]).exits(2));
    assert_snapshot!(suite.write("empty/x.txt", "").run(["run", "empty"]).exits(2));
}

#[test]
fn a_broken_file_is_reported_whatever_the_selection_and_the_others_still_run() {
    let suite = suite();
    suite.write("suite/broken.yaml", "version: 1\nnodes: [");
    assert_snapshot!(suite.run(["run", "suite", "--tag", "slow"]).exits(2));
}

#[test]
fn two_scenarios_cannot_share_a_golden() {
    let suite = suite();
    assert_snapshot!(
        suite
            .write("suite/b.yml", scenario(&["expect_boot"]))
            .run(["run", "suite", "--bless"])
            .exits(2)
    );
}
