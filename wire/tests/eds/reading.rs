use canrig_input::Source;
use canrig_wire::canopen::NodeId;
use canrig_wire::eds::{Eds, Rule, export};
use canrig_wire::od::{Address, DataType, Entry, ObjectKind, Value};
use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use rstest::rstest;

use crate::parse;

const NODE: NodeId = NodeId::new(4).unwrap();

fn variable(data_type: u8, keys: &str) -> Eds {
    parse(&format!("[2000]|ParameterName=X|AccessType=rw|DataType={data_type}|{keys}")).unwrap()
}

fn entry<'a>(eds: &'a Eds, address: &str) -> &'a Entry {
    eds.dictionary.get(address.parse().unwrap()).unwrap()
}

fn lines_warned(eds: &Eds, rule: Rule) -> Vec<u32> {
    eds.warnings.iter().filter(|warning| warning.rule == rule).map(|warning| warning.line).collect()
}

#[rstest]
#[case(7, "$NODEID+0x180", Some("388"), false)]
#[case(7, "0x180 + $NodeID", Some("388"), false)]
#[case(7, "$nodeid", Some("4"), false)]
#[case(7, "$NODEID+0x80000000+512", Some("2147484164"), false)]
#[case(6, "010", Some("8"), false)]
#[case(6, "09", Some("9"), true)]
#[case(6, "12 ; a dozen", Some("12"), false)]
#[case(6, "1Ah", Some("26"), true)]
#[case(6, "5.00", Some("5"), true)]
#[case(6, "1.000", None, true)]
#[case(6, "3.14", None, true)]
#[case(6, "-1", Some("65535"), true)]
#[case(6, "65536", None, true)]
#[case(3, "-0x10", Some("-16"), false)]
#[case(3, "0xFFFF", Some("-1"), false)]
#[case(3, "65535", Some("-1"), true)]
#[case(27, "0xFFFFFFFFFFFFFFFF", Some("18446744073709551615"), false)]
#[case(1, "TRUE", Some("1"), false)]
#[case(8, "2,5", Some("2.5"), true)]
#[case(8, "0x3FC00000", Some("1.5"), true)]
#[case(8, "0x19999A", None, true)]
#[case(9, "010; a=b", Some("\"010; a=b\""), false)]
#[case(10, "01a1", Some("01A1"), false)]
#[case(11, "é", Some("E900"), false)]
#[case(6, "", None, false)]
fn values_are_read_in_every_spelling(
    #[case] data_type: u8,
    #[case] text: &str,
    #[case] expected: Option<&str>,
    #[case] warns: bool,
) {
    let eds = variable(data_type, &format!("DefaultValue={text}"));
    let value = entry(&eds, "2000").initial(NODE).map(|value| value.to_string());
    assert_eq!(value.as_deref(), expected);
    assert_eq!(lines_warned(&eds, Rule::Value), if warns { vec![5] } else { vec![] });
}

#[rstest]
#[case("LowLimit=0|HighLimit=0|DefaultValue=0", [true, true])]
#[case("LowLimit=0|HighLimit=0|DefaultValue=5", [false, false])]
#[case("LowLimit=9|HighLimit=1", [false, false])]
#[case("LowLimit=0|HighLimit=65535", [true, false])]
#[case("LowLimit=0x8000|HighLimit=0x7FFF", [true, true])]
fn only_limits_that_make_sense_are_kept(#[case] keys: &str, #[case] kept: [bool; 2]) {
    let eds = variable(3, keys);
    let found = entry(&eds, "2000");
    assert_eq!([found.low.is_some(), found.high.is_some()], kept);
}

#[test]
fn case_spaces_and_a_single_byte_encoding_do_not_matter() {
    let text = b"[ 2a00 ]\r\nPARAMETERNAME = Temp\xE9rature\r\nobjecttype=9\r\n\
        [2A00SUBA]\r\nparametername=T\r\ndatatype=0X3\r\nACCESSTYPE=RWR\r\npdomapping=1\r\n\x1A";
    let eds = Eds::parse(&Source::new("t.eds", text)).unwrap();
    assert_eq!(eds.dictionary.objects[&0x2A00].name, "Température");
    let found = entry(&eds, "2A00:0A");
    assert_eq!(found.data_type, DataType::Signed(2));
    assert_eq!((found.mappable.receive, found.mappable.transmit), (false, true));
    assert!(lines_warned(&eds, Rule::Syntax).is_empty());
}

#[test]
fn a_compact_array_takes_its_names_and_configured_values() {
    let eds = parse(
        "[3000]|ParameterName=In|ObjectType=8|CompactSubObj=12|DataType=6|AccessType=rw|\
         DefaultValue=7|[3000Name]|NrOfEntries=1|10=Tenth|[3000Value]|2=$NODEID+1|13=1",
    )
    .unwrap();
    let shown = ["3000:00", "3000:02", "3000:0A"].map(|address| {
        let found = entry(&eds, address);
        format!("{} {} {}", found.name, found.data_type, found.initial(NODE).unwrap())
    });
    assert_eq!(shown, ["NrOfObjects u8 12", "In2 u16 5", "Tenth u16 7"]);
    assert_eq!(lines_warned(&eds, Rule::Structure), [13]);
}

#[test]
fn a_compact_array_cannot_multiply_a_long_value() {
    let text = format!("[3000]|CompactSubObj=255|DataType=9|DefaultValue={}", "a".repeat(513));
    assert_eq!(parse(&text).unwrap_err().line(), Some(4));
}

#[test]
fn compact_pdos_are_filled_in() {
    let eds =
        parse("[DeviceInfo]|CompactPDO=0x13|NrOfRXPDO=0|NrOfTXPDO=2|[1000]|DataType=7").unwrap();
    let objects = &eds.dictionary.objects;
    assert_eq!(Vec::from_iter(objects.keys().copied()), [0x1000, 0x1800, 0x1801, 0x1A00, 0x1A01]);
    assert_eq!(Vec::from_iter(objects[&0x1801].entries.keys().copied()), [0, 1, 2, 5]);
    assert_eq!(entry(&eds, "1801:01").initial(NODE), Some(Value::Integer(0x284)));
}

#[test]
fn a_missing_type_comes_from_the_standard_or_the_array_or_is_bytes() {
    let eds =
        parse("[1017]|[2000]|ObjectType=8|[2000sub0]|[2000sub1]|[2000sub2]|DataType=4|[2001]");
    let eds = eds.unwrap();
    let types =
        ["1017", "2000:00", "2000:01", "2001"].map(|at| entry(&eds, at).data_type.to_string());
    assert_eq!(types, ["u16", "u8", "i32", "domain"]);
    let said = "line 5: 2000:01 has no DataType; read as i32";
    assert!(eds.warnings.iter().any(|warning| warning.to_string() == said));
}

#[test]
fn a_dcf_gives_its_place_values_and_flags() {
    let keys =
        "DefaultValue=1|ParameterValue=2|ObjFlags=2|[DeviceComissioning]|NodeID=0x10|Baudrate=500";
    let eds = variable(6, keys);
    assert_eq!(entry(&eds, "2000").initial(NODE), Some(Value::Integer(2)));
    assert!(eds.refuse_scan.contains(&Address::new(0x2000, 0)) && eds.refuse_download.is_empty());
    let place = eds.commissioning.unwrap();
    assert_eq!((place.node, place.bitrate), (NodeId::new(16), "500k".parse().ok()));
}

#[test]
fn entries_without_their_object_make_a_record() {
    let eds = parse("[2000sub1]|DataType=5").unwrap();
    assert_eq!(eds.dictionary.objects[&0x2000].kind, ObjectKind::Record);
}

#[rstest]
#[case("", "t.eds: this is not a CANopen EDS or DCF")]
#[case("$ EZ-EDS|[File]|[Device]|  VendCode = 1;", "t.eds: this is a DeviceNet EDS")]
#[case("<?xml version='1.0'?>", "t.eds: this is XML")]
#[case("[1000]|[1001", "t.eds:2: the section name has no closing")]
#[case("[1000sub100]", "t.eds:1: the sub-index of `1000sub100` is not 0 to FF")]
#[case("[10000]", "t.eds:1: the index of `10000` is above FFFF")]
#[case("[1000]|DataType=word", "t.eds:2: `word` is not a valid DataType")]
#[case("[1000]|ObjectType=4", "t.eds:2: 4 is not an ObjectType")]
#[case("[1000]|AccessType=rx", "t.eds:2: `rx` is not an AccessType")]
#[case("[1000]|DefaultValue=0xZZ", "t.eds:2: DefaultValue `0xZZ` of 1000:00 is not a value")]
#[case("[1000]|DataType=7|[1000]|DataType=6", "t.eds:4: `DataType` has another value on line 2")]
fn an_unclear_file_is_refused(#[case] text: &str, #[case] start: &str) {
    let error = parse(text).unwrap_err().to_string();
    assert!(error.starts_with(start), "{error}");
}

#[test]
fn a_name_cannot_add_lines_to_an_export() {
    let mut eds = variable(6, "");
    eds.dictionary.objects.get_mut(&0x2000).unwrap().name = "a\n[2001]".to_owned();
    let again = parse(&export(&eds.dictionary, &eds.info, "t.eds")).unwrap();
    assert_eq!(again.dictionary.objects.len(), 1);
}

const SECTION: &str = r"\[(1000|1400|1600|1A00|0040)(sub[012]|Name|Value)?\]";
const KEY: &str = "(DataType|ObjectType|CompactSubObj|DefaultValue|LowLimit|HighLimit|1)=";
const VALUE: &str = r"-?([0-9]{1,2}|0x[0-9A-F]{1,32}|\$NODEID(\+[0-9]{1,39})?|é)";

proptest! {
    #![proptest_config(Config {
        cases: 300, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default()
    })]

    #[test]
    fn whatever_loads_can_be_linted_and_its_export_loads(
        text in proptest::string::string_regex(&format!(r"({SECTION}\|({KEY}{VALUE}\|){{0,2}}){{1,4}}")).unwrap()
    ) {
        if let Ok(eds) = parse(&text) {
            eds.lint();
            let again = parse(&export(&eds.dictionary, &eds.info, "t.eds")).unwrap();
            prop_assert_eq!(again.dictionary, eds.dictionary);
        }
    }
}
