//! Reading and writing captures, through `canrig convert`.

mod binary;
mod candump;
mod command;
mod published;
mod tables;
mod vendors;

use canrig_test_support::{Ran, sandbox};

/// The capture as a candump log on standard output.
fn convert(capture: impl AsRef<[u8]>, flags: &[&str]) -> Ran {
    sandbox!().write("capture", capture).run(["convert", "capture", "-o", "-"].iter().chain(flags))
}

/// Asserts that the capture reads as this log, with no warning.
#[track_caller]
fn reads_as(capture: impl AsRef<[u8]>, log: &str) {
    let ran = convert(capture, &[]).exits(0);
    assert_eq!(ran.stdout, log);
    assert!(!ran.stderr.contains("warning"), "{}", ran.stderr);
}

/// Every kind of record, on two channels.
const EVERY_KIND: &str = "\
(1.000000) can0 080#
(1.000250) can0 604#4000100000000000
(1.001000) can1 00000123#0102
(1.002000) can0 704#R1
(1.003000) can0 20000088#0000040200000000
(1.004000) can1 1ABCDEF0##3000102030405060708090A0B
";
