//! The lock-step protocol, spoken by programs that are built on the C header of the release.

use std::io::ErrorKind;
use std::process::Command;

use canrig_test_support::skip;
use rstest::rstest;

use crate::release_files;

#[rstest]
#[case::the_example("node.c", "recovery.yaml")]
#[case::every_message("protocol.c", "protocol.yaml")]
fn firmware_gives_the_trace_that_it_gave(#[case] source: &str, #[case] scenario: &str) {
    let sandbox = release_files();
    let mut compiler = Command::new("cc");
    compiler.args(["-o", "program", &format!("firmware/{source}")]).current_dir(sandbox.path(""));
    match compiler.status() {
        Err(error) if error.kind() == ErrorKind::NotFound => return skip("there is no `cc`"),
        status => assert!(status.unwrap().success(), "{source} does not compile"),
    }
    let scenario = format!("firmware/{scenario}");
    sandbox.run(["run", &scenario, "--firmware", "device=./program", "--require-golden"]).exits(0);
}
