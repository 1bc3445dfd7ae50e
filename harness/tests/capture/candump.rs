//! The log and the console output of candump.

use canrig_test_support::table;
use insta::assert_snapshot;
use rstest::rstest;

use crate::{EVERY_KIND, convert, reads_as};

#[test]
fn a_log_passes_through_unchanged() {
    reads_as(EVERY_KIND, EVERY_KIND);
}

#[rstest]
#[case::direction_letter("(5.250000) can0 184#2706 R")]
#[case::nanoseconds_and_padding("(0000000005.250000000)   can0 184#27.06")]
#[case::absolute(" (5.250000)  can0  184   [2]  27 06")]
#[case::zero_based(" (005.250000)  can0       184   [2]  27 06")]
#[case::date(" (1970-01-01 00:00:05.250000)  can0  184   [2]  27 06")]
#[case::extra_columns(" (005.250000)  can0  TX - -  184   [2]  27 06")]
#[case::ascii(" (005.250000)  can0  184   [2]  27 06                     ''#'")]
#[case::binary(" (005.250000)  can0  184   [2]  00100111 00000110")]
#[case::swapped(" (005.250000)  can0  184   [2]  06`27")]
#[case::length_code(" (005.250000)  can0  184   {2}  27 06")]
#[case::colour(" (005.250000)  \x1b[31mcan0\x1b[0m  184   [2]  27 06\x1b[0m")]
#[case::bare_time("5.25 can0 184 [2] 27 06")]
#[case::decimal_comma("(5,250000) can0 184#2706")]
#[case::shell_line("pi@rig:~ $ candump -ta can0\n (5.250000)  can0  184   [2]  27 06\n^C")]
fn every_form_gives_the_same_frame(#[case] line: &str) {
    reads_as(format!("{line}\n"), "(5.250000) can0 184#2706\n");
}

#[test]
fn the_console_form_keeps_remote_error_and_fd_frames() {
    let console = " (1.0)  can0  704   [1]  remote request
 (2.0)  can0  20000004   [8]  00 20 00 00 00 00 85 01   ERRORFRAME
\tcontroller-problem{tx-error-passive}
\terror-counter-tx-rx{{133}{1}}
 (3.0)  can1  RX B -  123  [02]  AA BB
";
    let log = "(1.000000) can0 704#R1\n(2.000000) can0 20000004#0020000000008501\n\
               (3.000000) can1 123##1AABB\n";
    reads_as(console, log);
}

#[test]
fn gaps_between_frames_are_added_up() {
    let gaps = ["000.000000", "000.100000", "000.000500", "000.099500"];
    let console: String = gaps.map(|gap| format!(" ({gap})  can0  080   [0]\n")).concat();
    assert_snapshot!(table([
        ("guessed", convert(&console, &[])),
        ("--times absolute", convert(&console, &["--times", "absolute"])),
        ("told by the shell line", convert(format!("$ candump -t d can0\n{console}"), &[])),
    ]));
}

#[test]
fn windows_encodings_read_alike() {
    let text = format!("\u{FEFF}{}", EVERY_KIND.replace('\n', "\r\n"));
    reads_as(&text, EVERY_KIND);
    reads_as(text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>(), EVERY_KIND);
}

const BAD_LINES: &[&str] = &[
    "(2.0) can0 184#270\n",
    "(2.0) can0 184#270",
    "(2.0) can0 184 [2] 27",
    "(2.0) can0 184 [1] 27 06\n",
    "(2.0) can0 184#000102030405060708\n",
    "DROPCOUNT: dropped 3 CAN frames on 'can0' socket\n",
];

#[test]
fn a_bad_line_is_skipped_with_its_number() {
    assert_snapshot!(table(BAD_LINES.iter().map(|line| {
        let ran = convert(format!("(1.0) can0 080#\n{line}"), &[]).exits(0);
        assert_eq!(ran.stdout, "(1.000000) can0 080#\n");
        (line.escape_debug(), ran)
    })));
}

#[test]
fn a_last_line_that_may_be_cut_between_bytes_is_kept_with_a_warning() {
    assert_snapshot!(convert("(2.0) can0 184#27", &[]));
}

#[test]
fn warnings_are_few_however_many_lines_are_bad() {
    assert_snapshot!(convert(format!("(1.0) can0 080#\n{}", "?\n".repeat(500)), &[]));
}
