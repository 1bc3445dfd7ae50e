use std::fs::File;

use canrig_test_support::sandbox;
use rstest::rstest;

use crate::{EVERY_KIND, convert};

#[rstest]
fn what_is_written_reads_back(#[values("log", "asc", "pcapng", "ASC.gz")] extension: &str) {
    let (folder, name) = (sandbox!(), format!("out.{extension}"));
    folder.write("in", EVERY_KIND).run(["convert", "in", "-o", &name]).exits(0);
    let back = folder.run(["convert", &name, "-o", "-"]).says("6 frames (1 CAN FD, 1 error)");
    assert_eq!(back.stdout, EVERY_KIND);
}

#[test]
fn csv_says_what_it_cannot_hold() {
    let csv =
        convert(EVERY_KIND, &["--format", "csv"]).says("all are merged").says("no CAN FD flags");
    let merged = EVERY_KIND.replace("can1", "can0").replace("##3", "##0");
    assert_eq!(convert(csv.stdout, &[]).stdout, merged);
}

#[test]
fn standard_input_is_read() {
    let folder = sandbox!();
    let input = File::open(folder.write("in", EVERY_KIND).path("in")).unwrap();
    let output = folder.command().args(["convert", "-", "-o", "-"]).stdin(input).output().unwrap();
    assert_eq!(output.stdout, EVERY_KIND.as_bytes());
}

#[test]
fn a_channel_and_a_window_select_frames() {
    let ran = convert(EVERY_KIND, &["--channel", "can0", "--from", "250us", "--to", "2ms"]);
    assert_eq!(ran.stdout, "(1.000250) can0 604#4000100000000000\n(1.002000) can0 704#R1\n");
    convert(EVERY_KIND, &["--channel", "7"]).exits(2).says("its channels are: can0, can1");
    convert(EVERY_KIND, &["--from", "2s", "--to", "1s"]).exits(2).says("lies after");
    convert("can0 080 [0]\n", &["--from", "2s"]).exits(2).says("need times");
}

#[rstest]
#[case("")]
#[case("Dear support,\nthe drive stops.\n")]
#[case("PK\x03\x04")]
fn an_unknown_format_is_refused_with_the_known_ones(#[case] content: &str) {
    convert(content, &[]).exits(2).says("unknown capture format").says("PCAN TRC 1.0 to 2.1");
}

#[test]
fn a_failure_leaves_the_old_output_and_the_input_alone() {
    let folder = sandbox!();
    folder
        .write("in.log", EVERY_KIND)
        .write("bad", "time,id,data\nx,y,z\n")
        .write("out.log", "old");
    folder.run(["convert", "bad", "-o", "out.log"]).exits(2).says("no CAN frame is readable");
    folder.run(["convert", "in.log", "-o", "./in.log", "--to", "0s"]).exits(2).says("is an input");
    folder.run(["convert", "in.log", "-o", "out.blf"]).exits(2).says(".pcapng");
    assert_eq!((folder.read("in.log"), folder.read("out.log")), (EVERY_KIND.into(), "old".into()));
}
