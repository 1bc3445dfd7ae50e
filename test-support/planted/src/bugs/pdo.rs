//! Bugs in PDOs and SYNC.

use super::prelude::*;

#[rustfmt::skip]
pub(super) const BUGS: Catalogue = &[
    ("pdo.tpdo-length", Bug::new("every TPDO has eight bytes")
        .on_send(|_, it| alter(it, "184#*", "184#????????????????"))),
    ("pdo.tpdo-data", Bug::new("a TPDO has its high byte first")
        .on_send(|_, it| match it.data() {
            &[a, b, c, d] if is(&it, "184#*") => Some(Frame::with(it.id(), [b, a, d, c])),
            _ => Some(it),
        })),
    ("pdo.tpdo-type-n", Bug::new("the SYNC divisor is off by one")
        .on_write(|_, at, value| only(at, "1800:2", value, value + u32::from((2..240).contains(&value))))),
    ("pdo.tpdo-type-240", Bug::new("the SYNC divisor is kept in seven bits")
        .on_write(|_, at, value| only(at, "1800:2", value, if value <= 240 { value & 0x7F } else { value }))),
    ("pdo.tpdo-type-0", Bug::new("type 0 is sent at every SYNC")
        .on_write(|_, at, value| only(at, "1800:2", value, value.max(1)))),
    ("pdo.tpdo-waits-for-sync", Bug::new("the transmission type is stored and not used")
        .on_write(|_, at, value| only(at, "1800:2", value, 255))),
    ("pdo.tpdo-type-252", Bug::new("type 252 is sampled at the request")
        .on_write(|_, at, value| only(at, "1800:2", value, if value == 252 { 253 } else { value }))),
    ("pdo.tpdo-type-253", Bug::new("the controller filters out remote frames for PDOs")
        .on_receive(|_, it| lose(it, "184#R*"))),
    ("pdo.tpdo-remote-forbidden", Bug::new("a mailbox answers remote frames whatever bit 30 says")
        .on_receive(|shell, it| {
            if is(&it, "184#R*") {
                shell.send(frame("184#50020000"));
            }
            lose(it, "184#R*")
        })),
    ("pdo.tpdo-on-change", Bug::new("a new status word is no event")
        .on_send(|shell, it| if shell.read(0x1800, 5) == 0 { lose(it, "184#*") } else { Some(it) })),
    ("pdo.tpdo-type-254-timer", Bug::new("the event timer runs only for type 255")
        .on_write(|shell, at, value| only(at, "1800:5", value, value * u32::from(shell.read(0x1800, 2) == 255)))),
    ("pdo.tpdo-timer-off", Bug::new("an event timer of 0 keeps the last period")
        .on_write(|shell, at, value| only(at, "1800:5", value, if value == 0 { shell.read(0x1800, 5) as u32 } else { value }))),
    ("pdo.tpdo-disabled", Bug::new("bit 31 of a TPDO's COB-ID is masked off")
        .on_write(|_, at, value| only(at, "1800:1", value, value & 0x7FFF_FFFF))),
    ("pdo.tpdo-new-identifier", Bug::new("a TPDO's mailbox keeps its first identifier")
        .on_send(|_, it| alter(it, "1FF#*", "184#*"))),
    ("pdo.tpdo-extended-identifier", Bug::new("a 29-bit identifier is cut to 11 bits")
        .on_send(|_, it| Some(it.with_id(CanId::standard(it.id().value() as u16))))),
    ("timing.event-timer", Bug::new("the event timer counts in steps of 2 ms")
        .on_write(|_, at, value| only(at, "1800:5", value, value.wrapping_mul(2)))),
    ("timing.inhibit-time", Bug::new("the inhibit time is ignored")
        .on_write(|_, at, value| only(at, "1800:3", value, 0))),
    ("timing.inhibit-time-against-timer", Bug::new("the inhibit time counts in 10 µs")
        .on_write(|_, at, value| only(at, "1800:3", value, value / 10))),
    ("timing.inhibit-time-keeps-change", Bug::new("a change during the inhibit time is dropped")
        .on_write(|_, at, value| only(at, "1800:3", value, 0))
        .on_send(|shell, it| {
            if is(&it, "184#*") {
                if shell.now.as_nanos() < shell.number {
                    return None;
                }
                shell.number = (shell.now + ms(1000)).as_nanos();
            }
            Some(it)
        })),

    ("pdo.rpdo-sync", Bug::new("a synchronous RPDO takes effect at once")
        .on_write(|_, at, value| only(at, "1400:2", value, 255))),
    ("pdo.rpdo-sync-latest", Bug::new("a second RPDO is dropped while the first waits for SYNC")
        .on_receive(|shell, it| {
            shell.flag &= !is(&it, "080#*");
            (!is(&it, "204#*") || !std::mem::replace(&mut shell.flag, true)).then_some(it)
        })),
    ("pdo.rpdo-too-short", Bug::new("the length of an RPDO is not checked")
        .on_receive(|_, it| alter(it, "204#*", "204#????????*"))),
    ("pdo.rpdo-too-short-in-part", Bug::new("objects are copied until the data runs out")
        .on_receive(|_, it| alter(it, "204#????", "204#????00000000"))),
    ("pdo.rpdo-too-long", Bug::new("an RPDO must have exactly the mapped length")
        .on_receive(|_, it| lose(it, "204#??????????*"))),
    ("pdo.rpdo-remote-frame", Bug::new("a remote frame is taken for data")
        .on_receive(|_, it| alter(it, "204#R*", "204#00000000"))),
    ("pdo.rpdo-other-node", Bug::new("the acceptance filter ignores the lowest bit")
        .on_receive(|_, it| alter(it, "205#*", "204#*"))),
    ("pdo.rpdo-disabled", Bug::new("bit 31 of an RPDO's COB-ID is masked off")
        .on_write(|_, at, value| only(at, "1400:1", value, value & 0x7FFF_FFFF))),
    ("pdo.rpdo-new-identifier", Bug::new("an RPDO's old filter is never removed")
        .on_receive(|shell, it| Some(match is(&it, "204#*") {
            true => it.with_id(CanId::standard(shell.read(0x1400, 1) as u16)),
            false => it,
        }))),

    ("pdo.tpdo-mapping-readable", Bug::new("mapping entries have the index in the low word")
        .on_read(|_, at, value| match at.index == 0x1A00 && at.sub > 0 {
            true => value >> 16 | (value >> 8 & 0xFF) << 16 | value << 24,
            false => value,
        })),
    ("pdo.tpdo-switch-off-and-on", Bug::new("a TPDO can be disabled only with bit 30 set")
        .on_receive(|shell, it| {
            if is(&it, "604#2300180184010080") {
                shell.send(frame("584#8000180130000906"));
            }
            lose(it, "604#2300180184010080")
        })),
    ("pdo.tpdo-remap", Bug::new("mapping entries that the EDS calls writable are fixed")
        .really_has(&["1A00:1 u32 ro 0x60410010 Entry"])),
    ("pdo.tpdo-map-too-long", Bug::new("the bits of a mapping are not added up")
        .on_abort(|_, code| (code != AbortCode::PDO_TOO_LONG).then_some(code))),
    ("pdo.rpdo-map-unmappable-object", Bug::new("any object can be mapped")
        .on_abort(|_, code| (code != AbortCode::NOT_MAPPABLE).then_some(code))),
    ("pdo.tpdo-map-while-in-use", Bug::new("a change to a mapping in use is confirmed and lost")
        .on_abort(|at, code| (at != Address::new(0x1A00, 1)).then_some(code))),
    ("pdo.rpdo-reserved-types", Bug::new("an RPDO takes the remote types 252 and 253")
        .on_write(|_, at, value| only(at, "1400:2", value, if value >= 252 { 255 } else { value }))),
    ("cob-id.tpdo-restricted", Bug::new("restricted identifiers are not checked")
        .on_abort(|at, code| (at != Address::new(0x1800, 1)).then_some(code))),
    ("cob-id.rpdo-locked", Bug::new("an enabled RPDO's identifier can be changed")
        .on_write(|shell, at, value| {
            if at == Address::new(0x1400, 1) {
                shell.write(0x1400, 1, shell.read(0x1400, 1) as u32 | 1 << 31);
            }
            value
        })),

    ("sync.new-identifier", Bug::new("1005 is stored and not used")
        .on_write(|_, at, value| only(at, "1005", value, 0x80))),
    ("sync.emergency-is-no-sync", Bug::new("SYNC is recognised by its function code")
        .on_receive(|_, it| alter(it, "0F?#*", "080#"))),
    ("sync.with-counter", Bug::new("a SYNC with a counter is dropped")
        .on_receive(|_, it| lose(it, "080#??"))),
    ("sync.start-value", Bug::new("the SYNC start value is ignored")
        .on_write(|_, at, value| only(at, "1800:6", value, 0))),
    ("sync.producer", Bug::new("bit 30 of 1005 is taken by a device that cannot produce")
        .on_send(|_, it| lose(it, "080#*"))),
    ("sync.producer-counter", Bug::new("the SYNC counter starts at 0")
        .on_send(|_, it| if is(&it, "080#??") { with_word(it, it.word() - 1) } else { Some(it) })),
    ("emcy.short-rpdo", Bug::new("a short RPDO raises the code for a long one")
        .on_send(|_, it| alter(it, "084#1082*", "084#2082*"))),
];
