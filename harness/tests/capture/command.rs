//! The flags and the outputs of `canrig convert`.

use std::fs::File;

use canrig_test_support::{sandbox, table};
use insta::assert_snapshot;

use crate::{EVERY_KIND, convert};

#[test]
fn what_is_written_reads_back() {
    let folder = sandbox!();
    assert_snapshot!(table(["out.log", "out.asc", "out.pcapng", "out.ASC.gz"].map(|name| {
        folder.write("in", EVERY_KIND).run(["convert", "in", "-o", name]).exits(0);
        let back = folder.run(["convert", name, "-o", "-"]);
        assert_eq!(back.stdout, EVERY_KIND);
        (name, back.stderr)
    })));
}

#[test]
fn csv_says_what_it_cannot_hold() {
    let csv = convert(EVERY_KIND, &["--format", "csv"]);
    assert_snapshot!(csv);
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
    assert_snapshot!(convert(EVERY_KIND, &["--channel", "7"]).exits(2));
    assert_snapshot!(convert(EVERY_KIND, &["--from", "2s", "--to", "1s"]).exits(2));
    assert_snapshot!(convert("can0 080 [0]\n", &["--from", "2s"]).exits(2));
}

const NO_CAPTURES: &[&str] = &["", "Dear support,\nthe drive stops.\n", "PK\x03\x04"];

#[test]
fn an_unknown_format_is_refused_with_the_known_ones() {
    let refusal = |content: &&str| (format!("{content:?}"), convert(content, &[]).exits(2));
    assert_snapshot!(table(NO_CAPTURES.iter().map(refusal)));
}

#[test]
fn a_failure_leaves_the_old_output_and_the_input_alone() {
    let folder = sandbox!();
    folder
        .write("in.log", EVERY_KIND)
        .write("bad", "time,id,data\nx,y,z\n")
        .write("out.log", "old");
    assert_snapshot!(folder.run(["convert", "bad", "-o", "out.log"]).exits(2));
    assert_snapshot!(folder.run(["convert", "in.log", "-o", "./in.log", "--to", "0s"]).exits(2));
    assert_snapshot!(folder.run(["convert", "in.log", "-o", "out.blf"]).exits(2));
    assert_eq!(folder.read("in.log"), EVERY_KIND);
    assert_eq!(folder.read("out.log"), "old");
}
