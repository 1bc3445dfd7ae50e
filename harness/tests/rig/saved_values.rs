//! The guard judges a saved value as it is sent, and not as the model had it.

use rstest::rstest;

use crate::adapter::{Adapter, Drive};
use crate::{bench, run};

/// The model's ACC is 30, which gives the harmless control word 6.
#[rstest]
#[case::by_sdo(r#"write: { object: controlword, value: "${v - 24}" }"#, "604#2B4060000F000000")]
#[case::in_a_frame(r#"send: "204#${v - 24:u16}0000""#, "204#0F000000")]
fn a_value_from_the_device_cannot_start_it(#[case] step: &str, #[case] start: &str) {
    let sandbox = bench("", &["read: { object: ACC, save: v }", step]);
    let device = || {
        let mut drive = Drive::default();
        drive.entries.insert(0x203C02, 39);
        Adapter::with(drive)
    };
    let adapter = device();
    run(&sandbox, &adapter, &[]).exits(1).says(&format!("needs --allow-motion: {start}"));
    assert!(!adapter.frames().contains(start), "{}", adapter.frames());

    let adapter = device();
    run(&sandbox, &adapter, &["--allow-motion"]).exits(0);
    assert!(adapter.frames().contains(start), "{}", adapter.frames());
}
