//! What the guard of real buses is told about writes.

use canrig_drive_model::{Model, WriteEffects};
use rstest::rstest;

const NONE: WriteEffects = WriteEffects { non_volatile: false, may_enable: false };
const STORES: WriteEffects = WriteEffects { non_volatile: true, may_enable: false };
const ENABLES: WriteEffects = WriteEffects { non_volatile: false, may_enable: true };
const BOTH: WriteEffects = WriteEffects { non_volatile: true, may_enable: true };

#[rstest]
#[case("atv32", "1010:01", Some(&b"save"[..]), STORES)]
#[case("atv32", "1011:01", None, STORES)]
#[case("atv32", "1017", None, NONE)]
#[case("atv32", "6040", Some(&[0x8F, 0][..]), ENABLES)]
#[case("atv32", "6040", Some(&[0x03, 0][..]), NONE)]
#[case("atv32", "6040", None, ENABLES)]
#[case("atv32", "6840", Some(&[0x0F, 0][..]), ENABLES)]
#[case("atv32", "2037:02", Some(&[0x0F, 0][..]), ENABLES)] // CMD
#[case("atv32", "2032:03", None, STORES)] // FCS
#[case("atv71", "2037:05", None, STORES)] // CMI
#[case("atv32-devicenet", "207C:16", None, BOTH)] // OCA1
#[case("atv32-devicenet", "207C:02", None, NONE)] // OMA1
#[case("lxm23a", "2305", None, STORES)] // P3-05
#[case("lxm23a", "607A", None, NONE)]
#[case("act", "6040", Some(&[0x03, 0][..]), ENABLES)]
#[case("act", "6040", Some(&[0x05, 0][..]), ENABLES)]
#[case("act", "6040", Some(&[0x07, 0][..]), NONE)]
#[case("act", "6042", None, NONE)]
#[case("act", "6007", None, STORES)]
#[case("act", "6048:01", None, STORES)]
#[case("act", "6046:01", None, NONE)]
#[case("act", "21A4:04", None, STORES)]
#[case("act", "21A4:05", None, NONE)]
#[case("act", "2184:05", None, NONE)]
#[case("act", "219C:00", None, BOTH)]
#[case("act", "219E:05", None, ENABLES)]
#[case("act", "2044:06", None, ENABLES)] // a parameter that the model lacks
#[case("act", "2000:01", None, BOTH)]
#[case("act", "2000:01", Some(&[0x9C, 0x01, 5, 0, 0, 0][..]), NONE)] // read 412
#[case("act", "2000:01", Some(&[0x24, 0x15, 2, 0, 0, 0][..]), ENABLES)] // write 5412
#[case("act", "2000:02", Some(&[0x8C, 0x05, 2, 0, 1, 0, 0, 0][..]), STORES)] // write 1420
fn a_write_is_judged(
    #[case] model: &str,
    #[case] address: &str,
    #[case] data: Option<&[u8]>,
    #[case] expected: WriteEffects,
) {
    let model = Model::builtin(model).unwrap();
    assert_eq!(model.write_effects(address.parse().unwrap(), data), expected);
}
