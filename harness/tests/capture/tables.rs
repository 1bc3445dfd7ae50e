//! Captures in CSV and other tables.

use insta::assert_snapshot;
use rstest::rstest;

use crate::{convert, reads_as};

#[rstest]
#[case::plain("time,id,data\n1.5,0x184,2706")]
#[case::spaced("Time (ms);CAN ID (hex);DLC;Data\n1500;184;2;27 06")]
#[case::decimal_comma("sep=;\nData;Time;ID (hex)\n\"27 06\";1,5;184\n;;")]
#[case::decimal("time_us\tid (dec)\tdata (dec)\n1500000\t388\t39 6")]
#[case::a_byte_a_cell("t,id,len,B0,B1,B2\n00:00:01.5,184h,2,0x27,6,0")]
#[case::shuffled("D2,D1,len,id,t\n06,0x27,2.0,0x184,1.5")]
#[case::bytes_under_one_heading("t,id (hex),data (hex)\n1.5,184,27,06")]
#[case::savvycan(
    "Time Stamp,ID,Extended,Dir,Bus,LEN,D1,D2,D3\n1500000,00000184,FALSE,Rx,0,2,27,6,0,"
)]
#[case::python_can(
    "timestamp,arbitration_id,extended,remote,error,dlc,data\n1.5,0x184,0,0,0,2,JwY="
)]
#[case::its_header_with_hex(
    "timestamp,arbitration_id,extended,remote,error,dlc,data\n1.5,0x184,0,0,0,2,2706"
)]
fn a_table_is_found_by_its_header(#[case] table: &str) {
    reads_as(format!("{table}\n"), "(1.500000) can0 184#2706\n");
}

#[test]
fn minimon_gives_its_bit_rate_and_remote_frames() {
    let table = r#"ASCII Trace IXXAT MiniMon V3  Version: 1.0.0.1271
Overruns: 0
Baudrate: 125 kbit/s
"Time";"Identifier (hex)";"Format";"Flags";"Data (hex)"
"00:01:03.03";"704";"Std";"Rtr ";"Remote request  DLC = 1 "
"00:01:03.04";"123";"Ext";"";"05 "
"#;
    reads_as(table, "(63.030000) can0 704#R1\n(63.040000) can0 00000123#05\n");
    assert_snapshot!(convert(table, &[]));
}

#[test]
fn a_guess_at_the_base_or_the_unit_is_said() {
    assert_snapshot!(convert("time,id,data\n15,184,27\n", &[]));
}

#[test]
fn a_row_that_a_spreadsheet_spoilt_is_skipped() {
    let table = "time,id (hex),dlc,data\n1.0,184,1,27\n2.0,1.00E+05,1,27\n3.0,184,4,2706\n";
    let ran = convert(table, &[]);
    assert_snapshot!(ran);
    assert_eq!(ran.stdout, "(1.000000) can0 184#27\n");
}
