//! Captures that begin in the middle.

use canrig_test_support::sandbox;
use rstest::rstest;

use crate::{conveyor, every, replay, replay_in};

#[test]
fn the_set_up_and_the_states_are_inferred_and_said() {
    replay_in(&sandbox!(), &conveyor(), "")
        .exits(0)
        .says("inferred: 1016:01 consumer_heartbeat = node 127, 300 ms")
        .says("inferred: 1017:00 producer_heartbeat = 500 ms")
        .says("inferred: 1800:05 TPDO1 event timer = 200 ms")
        .says("inferred: the NMT state operational")
        .says("inferred: the drive state Operation enabled");
}

#[rstest]
#[case("--nmt stopped", "the NMT state stopped")]
#[case("--no-infer nmt", "the NMT state pre-operational")]
#[case("--state switch_on_disabled", "the state Switch on disabled")]
#[case("--no-infer state", "the state Switch on disabled")]
#[case("--param 1017=2000", "it comes too soon")]
#[case("--no-infer heartbeat", "704, only the device sent it")]
#[case("--param 1016:01=0x007F03E8", "084, only the device sent it")]
fn the_user_s_word_overrides_what_is_inferred(#[case] flags: &str, #[case] finding: &str) {
    replay_in(&sandbox!(), &conveyor(), flags).exits(1).says(finding);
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
    replay(lines, "--from 500ms --strict").exits(0).says("ACC = 49");
    replay(lines, "--from 500ms --strict --no-infer settings").exits(1);
}

#[test]
fn a_synchronous_pdo_is_told_by_its_syncs_and_must_not_miss_one() {
    let syncs = every(10, 0, 1000, "080#");
    let pdos = every(10, 1, 501, "184#50020000");
    replay(&(syncs.clone() + &pdos + &every(10, 511, 1001, "184#50020000")), "")
        .exits(0)
        .says("transmission type = 1");
    replay(&(syncs + &pdos + &every(10, 521, 1001, "184#50020000")), "")
        .exits(1)
        .says("only the model sent it, at line 103");
}

#[test]
fn guarding_may_start_with_either_toggle_and_its_life_time_is_inferred() {
    let lines = every(100, 0, 900, "704#R1")
        + &every(200, 1, 901, "704#FF")
        + &every(200, 101, 901, "704#7F");
    replay(&(lines + "1200 084#0081010000000000"), "").exits(0).says("100C:00").says("100D:00");
}

#[test]
fn without_times_the_order_is_compared() {
    let untimed: String = conveyor()
        .lines()
        .take(150)
        .map(|line| line.split_once(") ").unwrap().1.to_owned() + "\n")
        .collect();
    replay_in(&sandbox!(), &untimed, "").exits(0).says("has no times");
    let changed = untimed.replace("584#4300100092014100", "584#8000100000000206");
    replay_in(&sandbox!(), &changed, "").exits(1).says("the reply differs");
    replay_in(&sandbox!(), &untimed, "--from 1s").exits(2).says("need times");
}

#[test]
fn a_step_of_the_logger_s_clock_is_survived() {
    let capture = "(10.0) can0 704#00\n(1766311200.0) can0 604#4000100000000000\n(5.0) can0 584#4300100092014100\n";
    replay_in(&sandbox!(), capture, "").exits(0).says("clock jumps at line 2");
}
