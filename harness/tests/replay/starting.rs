//! Captures that begin in the middle.

use canrig_test_support::{sandbox, table};
use insta::assert_snapshot;
use rstest::rstest;

use crate::{conveyor, every, replay, replay_in};

#[test]
fn the_set_up_and_the_states_are_inferred_and_said() {
    assert_snapshot!(replay_in(&sandbox!(), &conveyor(), "").exits(0));
}

const OVERRIDES: &[&str] = &[
    "--nmt stopped",
    "--no-infer nmt",
    "--state switch_on_disabled",
    "--no-infer state",
    "--param 1017=2000",
    "--no-infer heartbeat",
    "--param 1016:01=0x007F03E8",
];

#[test]
fn the_user_s_word_overrides_what_is_inferred() {
    let failure = |flags| replay_in(&sandbox!(), &conveyor(), flags).exits(1);
    assert_snapshot!(table(OVERRIDES.iter().map(|flags| (flags, failure(flags)))));
}

#[rstest]
fn any_window_replays(#[values("1.3345s", "3s", "4.4s", "5s")] from: &str) {
    replay_in(&sandbox!(), &conveyor(), &format!("--from {from} --to 5.9s")).exits(0);
}

#[test]
fn a_difference_outside_the_window_does_not_count() {
    let changed = conveyor().replace("584#4300100092014100", "584#4300100092014200");
    replay_in(&sandbox!(), &changed, "--from 1s --to 2s").exits(1);
    replay_in(&sandbox!(), &changed, "--from 2s").exits(0);
    replay_in(&sandbox!(), &changed, "--to 1s").exits(0);
}

#[test]
fn what_is_written_before_the_window_is_carried_over() {
    let lines = "0 604#2B3C200231000000\n1 584#603C200200000000\n\
                 900 604#403C200200000000\n901 584#4B3C200231000000";
    assert_snapshot!(replay(lines, "--from 500ms --strict").exits(0));
    replay(lines, "--from 500ms --strict --no-infer settings").exits(1);
}

#[test]
fn a_synchronous_pdo_is_told_by_its_syncs_and_must_not_miss_one() {
    let syncs = every(10, 0, 1000, "080#");
    let pdos = every(10, 1, 501, "184#50020000");
    assert_snapshot!(
        replay(&(syncs.clone() + &pdos + &every(10, 511, 1001, "184#50020000")), "").exits(0)
    );
    assert_snapshot!(replay(&(syncs + &pdos + &every(10, 521, 1001, "184#50020000")), "").exits(1));
}

#[test]
fn guarding_may_start_with_either_toggle_and_its_life_time_is_inferred() {
    let lines = every(100, 0, 900, "704#R1")
        + &every(200, 1, 901, "704#FF")
        + &every(200, 101, 901, "704#7F");
    assert_snapshot!(replay(&(lines + "1200 084#0081010000000000"), "").exits(0));
}

#[test]
fn without_times_the_order_is_compared() {
    let untimed: String = conveyor()
        .lines()
        .take(150)
        .map(|line| line.split_once(") ").unwrap().1.to_owned() + "\n")
        .collect();
    assert_snapshot!(replay_in(&sandbox!(), &untimed, "").exits(0));
    let changed = untimed.replace("584#4300100092014100", "584#8000100000000206");
    assert_snapshot!(replay_in(&sandbox!(), &changed, "").exits(1));
    assert_snapshot!(replay_in(&sandbox!(), &untimed, "--from 1s").exits(2));
}

#[test]
fn a_step_of_the_logger_s_clock_is_survived() {
    let capture = "(10.0) can0 704#00\n(1766311200.0) can0 604#4000100000000000\n(5.0) can0 584#4300100092014100\n";
    assert_snapshot!(replay_in(&sandbox!(), capture, "").exits(0));
}
