use canrig_test_support::repository;
use rstest::rstest;

use crate::parse;

fn sample() -> String {
    std::fs::read_to_string(repository("examples/valve.eds")).unwrap().replace('\n', "|")
}

#[test]
fn the_example_is_clean() {
    assert_eq!(parse(&sample()).unwrap().lint(), []);
}

#[rstest]
#[case("[1001]", "[1002]", "1001 is absent, but CiA 301 requires it")]
#[case("[1017]", "[1015]", "CiA 301 requires a heartbeat (1017) or guarding (100C and 100D)")]
#[case("[2001]", "[2002]", "2001 is listed but has no section")]
#[case("[2001]", "[2002]", "2002 is in none of the object lists")]
#[case("SupportedObjects=3", "SupportedObjects=4", "SupportedObjects is `4`, but 3 are listed")]
#[case("=0x00000000|PDO", "=0x00010192|PDO", "6040 is absent, but CiA 402 requires it")]
#[case("NrOfTXPDO=1", "NrOfTXPDO=4", "NrOfTXPDO is 4, but the file describes 1")]
#[case("VendorNumber=0", "VendorNumber=9", "VendorNumber is 0x9, but 1018:01 is 0x0")]
#[case(
    "DefaultValue=250",
    "DefaultValue=1001",
    "DefaultValue 1001 of 2000:00 is above its HighLimit 1000"
)]
#[case("time|DataType=0x0006", "time|DataType=0x0007", "1017:00 is u32, but the standard has u16")]
#[case("[1800sub2]", "[1800sub6]", "1800:00 is 2, but the highest sub-index is 6")]
#[case("0x20010010", "0x20010020", "TPDO1 maps 2001:00, which is i16, as 32 bits")]
#[case("0x20010010", "0x20010050", "TPDO1 maps 80 bits; 64 fit a frame")]
#[case("0x20010010", "0x10170010", "TPDO1 maps 1017:00, which has PDOMapping=0")]
#[case("0x20000010", "0x20010010", "RPDO1 maps 2001:00, which cannot be written")]
#[case("0x20000010", "0x30000010", "RPDO1 maps 3000:00, which the file does not describe")]
#[case("0x20000010", "0x00060010", "RPDO1 maps 0006:00, a dummy that [DummyUsage] does not allow")]
#[case("$NODEID+0x180", "$NODEID+0x580", "TPDO1 is enabled on the reserved identifier 581")]
#[case("DefaultValue=255", "DefaultValue=245", "RPDO1 has the reserved transmission type 245")]
fn a_planted_flaw_is_found(#[case] right: &str, #[case] wrong: &str, #[case] message: &str) {
    let found = parse(&sample().replacen(right, wrong, 1)).unwrap().lint();
    assert!(found.iter().any(|warning| warning.message == message), "{found:#?}");
}
