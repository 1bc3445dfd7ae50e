//! Bugs in the dictionary, the SDO server and the storing of parameters.

use super::prelude::*;

#[rustfmt::skip]
pub(super) const BUGS: Catalogue = &[
    ("od.readable", Bug::new("an object of the EDS was never implemented").lacks(0x2003)),
    ("od.sizes", Bug::new("a counter shrank to 16 bits").really_has(&["2003 u16 ro 0 Hours"])),
    ("od.defaults", Bug::new("the guard time has another default")
        .really_has(&["100C u16 rw 250 Guard time"])),
    ("od.application-defaults", Bug::new("the deceleration has another default")
        .really_has(&["6084 u32 rw 100 Deceleration"])),
    ("od.application-read-only", Bug::new("the operating hours can be overwritten")
        .really_has(&["2003 u32 rw 0 Hours"])),
    ("od.writable", Bug::new("the EMCY inhibit time is read-only")
        .really_has(&["1015 u16 ro 0 Inhibit time"])),
    ("od.hidden-objects", Bug::new("the EDS leaves out the SYNC window")
        .really_has(&["1007 u32 rw 0 SYNC window"])),
    ("od.limits", Bug::new("the low limit is not checked")
        .really_has(&["2001 u16 rw 0..1000 100 Filter time"])),
    ("od.highest-sub-index", Bug::new("sub-index 0 counts itself")
        .on_read(|_, at, value| only(at, "1018:0", value, value + 1))),
    ("eds.identity", Bug::new("the product code is that of the last model")
        .really_has(&["1018:2 u32 ro 6 Product"])),

    ("sdo.upload-size", Bug::new("every expedited answer states four bytes")
        .on_send(|_, it| alter(alter(it, "584#4F*", "584#43*")?, "584#4B*", "584#43*"))),
    ("sdo.download-without-size", Bug::new("a write with no size is taken for four bytes")
        .on_receive(|_, it| alter(it, "604#22*", "604#23*"))),
    ("sdo.download-unused-bytes", Bug::new("all four bytes are range-checked for a 16-bit write")
        .on_receive(|_, it| if it.word() >> 48 == 0 { Some(it) } else { alter(it, "604#2B*", "604#23*") })),
    ("sdo.download", Bug::new("a write is confirmed with a frame of four bytes")
        .on_send(|_, it| alter(it, "584#60*", "584#????????"))),
    ("sdo.reserved-bits", Bug::new("a confirmation is built in the request's buffer")
        .on_send(|shell, it| match is(&it, "584#60*") {
            true => with_word(it, u64::from_le_bytes(shell.request) & !0xFF | 0x60),
            false => Some(it),
        })),
    ("sdo.answered-once", Bug::new("an abort is queued twice")
        .on_send(|shell, it| {
            if is(&it, "584#80*") {
                shell.send_after(ms(2), it);
            }
            Some(it)
        })),
    ("sdo.other-node", Bug::new("the node id is masked with 0x3F")
        .on_receive(|_, it| alter(it, "644#*", "604#*"))),
    ("sdo.extended-frame", Bug::new("the frame format is not looked at")
        .on_receive(|_, it| alter(it, "00000604#*", "604#*"))),
    ("sdo.malformed-requests", Bug::new("an empty request hangs the server")
        .on_receive(|shell, it| {
            shell.flag |= is(&it, "604#");
            if shell.flag { lose(it, "604#*") } else { Some(it) }
        })),
    ("sdo.back-to-back", Bug::new("a buffer leaks with each request")
        .on_receive(|shell, it| {
            shell.number += u64::from(is(&it, "604#*"));
            if shell.number > 255 { lose(it, "604#*") } else { Some(it) }
        })),
    ("sdo.second-server", Bug::new("the second server answers on the first one's identifier")
        .on_send(|_, it| alter(it, "4FE#*", "584#*"))),
    ("sdo.read-missing-sub-index", Bug::new("a missing sub-index gets the code of a missing object")
        .on_abort(|_, code| Some(if code == AbortCode::NO_SUB_INDEX { AbortCode::NO_OBJECT } else { code }))),
    ("sdo.write-missing-object", Bug::new("a write to nowhere is confirmed")
        .on_abort(|_, code| (code != AbortCode::NO_OBJECT).then_some(code))),
    ("sdo.read-sub-index-of-variable", Bug::new("the sub-index of a variable is ignored")
        .on_receive(|_, it| alter(it, "604#400010*", "604#40001000*"))
        .on_send(|shell, it| match is(&it, "584#430010*") {
            true => with_word(it, it.word() | u64::from(shell.request[3]) << 24),
            false => Some(it),
        })),
    ("sdo.write-read-only", Bug::new("the device type can be written")
        .really_has(&["1000 u32 rw 0x20192 Device type"])),
    ("sdo.read-write-only", Bug::new("the password can be read")
        .really_has(&["2002 u16 rw 0 Password"])),
    ("sdo.write-too-long", Bug::new("the size of a write is not checked")
        .on_receive(|_, it| alter(it, "604#23*", "604#22*"))),
    ("sdo.write-too-high", Bug::new("the codes for too high and too low are swapped")
        .on_abort(|_, code| Some(match code {
            AbortCode::TOO_HIGH => AbortCode::TOO_LOW,
            AbortCode::TOO_LOW => AbortCode::TOO_HIGH,
            other => other,
        }))),
    ("sdo.write-at-limits", Bug::new("the high limit is compared with < for <=")
        .really_has(&["2001 u16 rw 10..999 100 Filter time"])),
    ("sdo.refused-write-changes-nothing", Bug::new("a value is copied before its length is checked")
        .on_receive(|shell, it| {
            if is(&it, "604#230C1000*") {
                shell.write(0x100C, 0, (it.word() >> 32) as u32);
            }
            Some(it)
        })),
    ("sdo.unknown-command", Bug::new("an unknown command is dropped")
        .on_receive(|_, it| lose(it, "604#E?*"))),
    ("sdo.abort-names-entry", Bug::new("an abort has no index")
        .on_send(|_, it| alter(it, "584#80*", "584#80000000*"))),
    ("sdo.abort-not-answered", Bug::new("an abort is taken for an unknown command")
        .on_receive(|_, it| alter(it, "604#80*", "604#E0*"))),

    ("sdo.segmented-upload", Bug::new("the toggle bit of the segments stays 0")
        .on_send(|_, it| alter(it, "584#1?*", "584#0?*"))),
    ("sdo.upload-repeated-toggle", Bug::new("the toggle bit of a segment request is not checked")
        .on_receive(|shell, it| {
            let segment = is(&it, "604#60*") || is(&it, "604#70*");
            shell.number = if segment { shell.number + 1 } else { 0 };
            if segment { with_word(it, 0x70 - shell.number % 2 * 0x10) } else { Some(it) }
        })),
    ("sdo.download-toggle", Bug::new("the toggle bit of a single segment is not checked")
        .on_receive(|_, it| alter(it, "604#1B*", "604#0B*"))),
    ("sdo.download-more-than-stated", Bug::new("the last segment's count of bytes is ignored")
        .on_receive(|_, it| alter(it, "604#01*", "604#0B*"))),
    ("sdo.abort-ends-upload", Bug::new("the server stays in a transfer that the client aborted")
        .on_receive(|_, it| lose(it, "604#80*"))),
    ("sdo.upload-empty", Bug::new("an empty string is sent in the expedited form")
        .on_send(|_, it| alter(it, "584#4?09100000000000", "584#53*"))),

    ("sdo.block-offered-or-refused", Bug::new("a block request is dropped instead of aborted")
        .on_receive(|_, it| lose(it, "604#A0*"))),
    ("sdo.block-upload-crc", Bug::new("the CRC is sent high byte first")
        .on_send(|shell, it| match (shell.request[0], it.data()) {
            (0xA2, &[end @ 0xC0..=0xDF, low, high, ..]) => Some(Frame::with(it.id(), [end, high, low, 0, 0, 0, 0, 0])),
            _ => Some(it),
        })),
    ("sdo.block-upload-block-size", Bug::new("the client's block size is ignored")
        .on_receive(|_, it| alter(it, "604#A0*", "604#A0??????7F*"))),
    ("sdo.block-upload-repeats", Bug::new("every block counts as fully confirmed")
        .on_send(|shell, it| {
            shell.number = it.word() & 0x7F;
            Some(it)
        })
        .on_receive(|shell, it| match is(&it, "604#A2*") {
            true => with_word(it, it.word() & !0xFF00 | shell.number << 8),
            false => Some(it),
        })),
    ("sdo.block-download-wrong-crc", Bug::new("the CRC of a write is not checked")
        .on_receive(|_, it| alter(it, "604#C6*", "604#C2*"))
        .on_send(|_, it| alter(it, "584#A0*", "584#A4*"))),

    ("store.survives-power-cycle", Bug::new("`save` is confirmed and nothing is stored")
        .on_receive(|shell, it| {
            if is(&it, "604#2310100173617665") {
                shell.send(frame("584#6010100100000000"));
            }
            lose(it, "604#2310100173617665")
        })),
    ("store.wrong-signature", Bug::new("any write to 1010 stores")
        .on_receive(|_, it| alter(it, "604#231010*", "604#??????0173617665"))),
    ("store.only-on-command", Bug::new("parameters are stored at each reset")
        .on_receive(|shell, it| {
            if is(&it, "000#8104") {
                shell.write(0x1010, 1, u32::from_le_bytes(*b"save"));
            }
            Some(it)
        })),
    ("store.restore-waits-for-reset", Bug::new("`load` overwrites the running values")
        .on_write(|shell, at, value| {
            if at.index == 0x1011 {
                shell.write(0x1017, 0, 0);
            }
            value
        })),
];
