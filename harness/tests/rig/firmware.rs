//! Lock-step programs, here as shell scripts.

use canrig_test_support::{Ran, Sandbox};
use insta::assert_snapshot;
use rstest::rstest;

use crate::{assert_in_order, bench, edit};

/// Boots after 1 ms, logs every request, and answers a SYNC with `on_sync`.
fn script(abilities: &str, on_sync: &str) -> String {
    format!(
        r#"echo canrig-firmware 1 {abilities}
while read -r kind now rest; do
    echo "$kind $now $rest" >> requests
    case "$kind $rest" in
        power*) echo "done $now $((now + 1000000))"; continue ;;
        timeout*) echo "send 70$CANRIG_NODE_ID#00" ;;
        probe*) echo value blinking ;;
        "frame 080#") {on_sync} ;;
    esac
    echo "done $now"
done
"#
    )
}

fn run(sandbox: &Sandbox, flags: &[&str]) -> Ran {
    sandbox.run([&["run", "test.yaml", "--firmware", "drive=sh node.sh"], flags].concat())
}

#[test]
fn a_program_lives_in_virtual_time_and_meets_bus_off() {
    let sandbox = bench(
        "",
        &["wait: 1h", "inject: bus_off", "wait: 1s", "inject: power_cycle", "expect_boot"],
    );
    sandbox.write("node.sh", script("", ":"));
    run(&sandbox, &["--bless"]).exits(0);
    run(&sandbox, &["--require-golden"]).exits(0);
    let events =
        ["power 0", "timeout 1000000", "warning", "passive", "bus_off", "active", "power 3601101"];
    assert_in_order(&sandbox.read("requests"), &events);
    // The model boots later, so this is the program's golden alone.
    sandbox.run(["run", "test.yaml"]).exits(1);
}

#[rstest]
#[case("echo oops >&2; kill -s SEGV $$", "crashed after `frame", "| oops")]
#[case("exit 0", "ended after `frame", "080#")]
#[case("echo hello", "talks nonsense", "`hello`")]
#[case("echo send 184#1", "talks nonsense", "184#1")]
#[case("echo done 5", "talks nonsense", "time of the request")]
#[case("exec yes 'send 184#'", "talks nonsense", "without `done`")]
#[case("exec cat /dev/zero", "talks nonsense", "at most")]
fn misbehaviour_is_reported_as_such(
    #[case] on_sync: &str,
    #[case] what: &str,
    #[case] detail: &str,
) {
    let sandbox = bench("", &["sync", "wait: 1ms"]);
    sandbox.write("node.sh", script("", on_sync));
    run(&sandbox, &[]).exits(3).says(what).says(detail);
}

#[test]
fn a_program_that_hangs_or_is_missing_is_reported() {
    let sandbox = bench("", &[]);
    sandbox.write("node.sh", "exec sleep 600");
    run(&sandbox, &["--firmware-timeout", "100ms"]).exits(3).says("hangs before its greeting");
    assert_snapshot!(sandbox.run(["run", "test.yaml", "--firmware", "drive=./absent"]).exits(3));
}

#[test]
fn a_run_in_which_the_program_has_no_part_does_not_pass() {
    let sandbox = bench("", &[]);
    assert_snapshot!(sandbox.run(["run", "test.yaml", "--firmware", "drvie=sh"]).exits(1));
}

#[test]
fn params_inputs_and_probes_reach_a_program_that_offers_them() {
    let sandbox =
        bench("", &["set: { LI1: on }", "expect_probe: { values: { run_led: blinking } }"]);
    edit(&sandbox, "test.yaml", "id: 4", "id: 4, params: { ACC: 7 }");
    for (abilities, lack) in
        [("set probe", "`param`"), ("param probe", "`set`"), ("param set", "`probe`")]
    {
        sandbox.write("node.sh", script(abilities, ":"));
        run(&sandbox, &[]).exits(1).says(&format!("does not offer {lack}")).says("1 skipped");
    }
    sandbox.write("node.sh", script("param set probe", ":")).write("requests", "");
    run(&sandbox, &[]).exits(0);
    assert_in_order(&sandbox.read("requests"), &["param 0 ACC 7", "power 0", "LI1 on", "run_led"]);
}
