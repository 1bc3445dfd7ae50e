use canrig_test_support::{Sandbox, repository, sandbox};
use insta::assert_snapshot;

use crate::{conveyor, log, replay_in};

/// The emitted steps, which must read the same to another YAML parser.
fn steps(folder: &Sandbox, file: &str) -> Vec<String> {
    let text = folder.read(file);
    let parsed: serde_yaml::Value = serde_yaml::from_str(&text).unwrap();
    let steps: Vec<String> =
        text.lines().filter_map(|line| line.strip_prefix("  - ")).map(Into::into).collect();
    assert_eq!(parsed["steps"].as_sequence().unwrap().len(), steps.len());
    steps
}

#[test]
fn periodic_frames_fold_and_a_silence_is_a_fault() {
    let folder = sandbox!();
    replay_in(&folder, &conveyor(), "--emit out.yaml").exits(0);
    folder.run(["run", "out.yaml"]).exits(0);
    let steps = steps(&folder, "out.yaml");
    let mut rest = steps.iter();
    for start in [
        "nmt: start",
        "state: operation_enabled",
        "heartbeat: 100ms",
        "pdo: { values: { controlword: enable_operation, vl_target_velocity: 900 }, pdo: rpdo1, every: 100ms }",
        "read: { object: device_type, value: 0x00410192 }",
        "pdo: { values: { vl_target_velocity: 1200 }",
        "inject: { fault: heartbeat_loss, node: master",
        "any_order:",
    ] {
        assert!(rest.any(|step| step.starts_with(start)), "no `{start}` in order in {steps:#?}");
    }
    assert!(steps.len() < 30, "{steps:#?}");
    let text = folder.read("out.yaml");
    for reaction in ["expect_emcy: { code: 0x8100", "expect_state: { state: fault"] {
        assert!(text.contains(&format!("      - {reaction}")), "{text}");
    }
}

#[test]
fn until_leaves_only_steps_that_are_needed() {
    let folder = sandbox!();
    assert_snapshot!(replay_in(&folder, &conveyor(), "--until 084#0081* --emit out.yaml").exits(0));
    folder.run(["run", "out.yaml"]).exits(0);
    let text = folder.read("out.yaml");
    let steps = steps(&folder, "out.yaml");
    let verbs: Vec<&str> = steps.iter().map(|step| step.split(':').next().unwrap()).collect();
    assert_eq!(verbs, ["expect_boot", "write", "heartbeat", "wait", "inject", "expect_emcy"]);
    for needed in [1, 2, 4] {
        folder.write("less.yaml", text.replace(&format!("  - {}\n", steps[needed]), ""));
        folder.run(["run", "less.yaml"]).exits(1);
    }
}

#[test]
fn until_a_state_keeps_what_leads_to_it() {
    let folder = sandbox!();
    replay_in(&folder, &conveyor(), "--until 184#38* --emit out.yaml").exits(0);
    let steps = steps(&folder, "out.yaml");
    assert!(steps.contains(&"nmt: start".to_owned()), "{steps:#?}");
    assert!(steps.last().unwrap().starts_with("expect: { frame: \"184#38*\""), "{steps:#?}");
}

#[test]
fn a_divergence_becomes_a_scenario_that_fails_the_same_way() {
    let folder = sandbox!();
    let capture = log("0 704#00\n10 604#4000100000000000\n11 584#8000100000000206");
    assert_snapshot!(replay_in(&folder, &capture, "--emit out.yaml").exits(1));
    assert_snapshot!(folder.run(["run", "out.yaml"]).exits(1));
}

#[test]
fn a_trip_and_a_restart_are_injected() {
    let folder = sandbox!();
    let capture = log("0 704#00\n100 084#1042010000000000\n2000 704#00");
    assert_snapshot!(replay_in(&folder, &capture, "--emit out.yaml").exits(1));
    folder.run(["run", "out.yaml"]).exits(0);
    let text = folder.read("out.yaml");
    assert!(
        text.contains("fault: trip, node: node4, code: \"OHF\"") && text.contains("power_cycle"),
        "{text}"
    );
}

#[test]
fn names_and_paths_survive_in_another_folder() {
    let folder = sandbox!();
    folder.write("my $dir/a: #1.eds", std::fs::read(repository("examples/valve.eds")).unwrap());
    folder.write("$x \"y\".log", log("0 704#00\n5 705#00"));
    let nodes = [
        "--node",
        "4=my $dir/a: #1.eds",
        "--node",
        "5=atv32",
        "--param",
        "5:ACC=7",
        "--bitrate",
        "500k",
    ];
    folder.run(["replay", "$x \"y\".log", "--emit", "new/out.yaml"].iter().chain(&nodes)).exits(0);
    assert_snapshot!(folder.run(["run", "new/out.yaml"]).exits(0));
    let text = folder.read("new/out.yaml");
    assert!(
        ["../my $dir/", "\"ACC\": \"7\"", "500k"].iter().all(|part| text.contains(part)),
        "{text}"
    );
}
