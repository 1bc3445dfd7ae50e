//! A golden from the virtual bus judges a real one.

use rstest::rstest;

use crate::adapter::{Adapter, Drive};
use crate::{bench, edit, run};

/// No step expects a value, so only the golden can tell. The drive sends 4B for two bytes, with
/// whatever its entry holds beyond them.
#[rstest]
#[case::stale_bytes(0xABCD_001E, 0, "relaxed: frames that differ in undefined bytes (1)")]
#[case::another_value(31, 1, "other bytes")]
fn the_golden_alone_decides(#[case] entry: u32, #[case] status: i32, #[case] report: &str) {
    let sandbox = bench("", &["read: ACC"]);
    edit(&sandbox, "bench.rig.yaml", "time: 20s", "time: 2s");
    sandbox.run(["run", "test.yaml", "--bless"]).exits(0);
    let mut drive = Drive::default();
    drive.entries.insert(0x203C02, entry);
    run(&sandbox, &Adapter::with(drive), &[]).exits(status).says(report).says("times within 2s");
}
