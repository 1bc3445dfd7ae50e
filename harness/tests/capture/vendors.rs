//! Vector ASC and PCAN TRC.

use insta::assert_snapshot;

use crate::{convert, reads_as};

#[test]
fn asc_may_be_decimal_relative_and_symbolic() {
    let asc = "date Mon Dec 21 11:00:00.000 am 2026
base dec  timestamps relative
   0.500000 1  388             Rx   d 2 39 6
   0.250000 1  Statistic: D 0 R 0 XD 0 XR 0 E 0 O 0 B 0.00%
   0.000000 1  516             TxRq d 1 15
   0.250000 2  Setpoint        Tx   d 1 15  Length = 0 BitCount = 0 ID = 516
   1.000000 1  1796            Tx   r 1
   1.000000 CANFD 1 Rx 291x 0 0 1  1 255 0 0 200000 0 0 0 0 0
";
    let log = "(0.500000) can0 184#2706\n(1.000000) can1 204#0F\n(2.000000) can0 704#R1\n\
               (3.000000) can0 00000123#FF\n";
    reads_as(asc, log);
}

#[test]
fn a_broken_asc_frame_is_no_unknown_event() {
    let asc = "base hex\n 1.0 1 184 Rx d 1 27\n 2.0 1 184 Rx d 2 27\n 3.0 1 184 R";
    assert_snapshot!(convert(asc, &[]));
}

#[test]
fn trc_keeps_buses_errors_and_fd_frames() {
    let trc = ";$FILEVERSION=2.1
;$STARTTIME=25570.5
;$COLUMNS=N,O,T,B,I,d,R,L,D
;   1     Drives   PCAN-USB    CAN  500 kbit/s
      1         1.500 DT 2      0184 Rx -  2    27 06
      2         2.000 ER 1         - Rx -  5    04 00 02 00 08
      3         3.000 FB 1  00000123 Tx -  9    00 01 02 03 04 05 06 07 08 09 0A 0B
      4         4.000 EV 1 the operator pressed stop
";
    let log = "(129600.001500) can1 184#2706\n(129600.002000) can0 20000288#0000040200000800\n\
               (129600.003000) can0 00000123##1000102030405060708090A0B\n";
    reads_as(trc, log);
    assert_snapshot!(convert(trc, &[]));
}

#[test]
fn trc_1_2_reads_with_and_without_its_header() {
    let line = "     1)      1059.900 2  Rx        0300  2  00 04\n";
    reads_as(format!(";$FILEVERSION=1.2\n{line}"), "(1.059900) can1 300#0004\n");
    reads_as(line, "(1.059900) can1 300#0004\n");
}

#[test]
fn a_status_is_not_a_frame_but_survives_in_asc() {
    let trc = ";$FILEVERSION=1.1\n  1)  5.0  Warng  FFFFFFFF  4  00 00 00 10  BUSOFF\n";
    assert_snapshot!(convert(trc, &[]));
    assert_snapshot!(convert(trc, &["--format", "asc"]));
}

#[test]
fn a_later_trc_version_is_refused() {
    assert_snapshot!(convert(";$FILEVERSION=3.0\n", &[]).exits(2));
}
