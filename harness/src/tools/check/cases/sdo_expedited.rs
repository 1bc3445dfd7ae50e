//! SDO transfers of up to four bytes, and the server's channels.

use canrig_wire::canopen::NodeId;
use canrig_wire::canopen::sdo::Initiate;

use super::prelude::*;

pub(super) const CASES: &[Case] = &[
    cia301(
        "sdo.upload",
        "Reading 1000 gives four bytes, in an answer that names 1000:00.",
        "It is the first thing that every master asks.",
        |t| {
            let Upload { data, .. } = t.upload_or_fail(DEVICE_TYPE)?;
            require!(data.len() == 4, "{DEVICE_TYPE} has {} bytes", data.len())
        },
    ),
    cia301(
        "sdo.upload-size",
        "An answer that states a size states the object's, for 8 and 16 bits too.",
        "Clients reject four bytes for a shorter object.",
        |t| {
            let small = [(ERROR_REGISTER, 1), (PRODUCER_HEARTBEAT, 2), (GUARD_TIME, 2)];
            let eds = t.eds;
            eds.need(ERROR_REGISTER)?;
            for (address, size) in small.into_iter().filter(|(it, _)| eds.readable(*it)) {
                let Upload { data, sized } = t.upload_or_fail(address)?;
                let length = data.len();
                let right = !sized || length == size;
                require!(right, "{address} comes as {length} bytes, not {size}")?;
            }
            Ok(())
        },
    ),
    cia301(
        "sdo.download",
        "A value that was written is read back.",
        "All configuration rests on it.",
        |t| write_in_turn(t, 3),
    ),
    cia301(
        "sdo.download-without-size",
        "An expedited write that states no size (0x22) is taken at the object's size.",
        "Some PLCs write every object that way.",
        |t| download_with_filler(t, 0x22, 0),
    ),
    cia301(
        "sdo.download-unused-bytes",
        "The bytes of an expedited write that hold no data are ignored.",
        "Their content is undefined, and many clients leave old data in them.",
        |t| download_with_filler(t, 0x2B, 0xA5),
    ),
    cia301(
        "sdo.reserved-bits",
        "Reserved bits and bytes in the server's answers are 0.",
        "Clients often compare the whole command byte.",
        |t| {
            let [command, ..] = t.sdo_ask_raw(READ_DEVICE_TYPE.emit())?;
            let valid = matches!(command, 0x40..=0x43 | 0x47 | 0x4B | 0x4F);
            require!(valid, "a read is answered with the command byte {command:#04X}")?;
            t.abort(DEVICE_TYPE)?;
            let (address, data) = t.scratch_data()?;
            let start = Initiate::for_data(&data);
            let answer = t.sdo_ask_raw(Request::Download { address, start }.emit())?;
            let clean = Response::Download { address }.emit();
            require!(answer == clean, "a write is confirmed with {answer:02X?}, not {clean:02X?}")
        },
    ),
    cia301(
        "sdo.answered-once",
        "Each request gets exactly one answer.",
        "A client takes a second answer for the answer to its next request.",
        |t| {
            let (address, data) = t.scratch_data()?;
            let write = Request::Download { address, start: Initiate::for_data(&data) };
            let missing = Request::Upload { address: t.eds.missing_index() };
            for request in [Request::Upload { address }, write, missing] {
                t.sdo_ask(request)?;
                t.require_silence(t.node.sdo_response(), t.limits.sdo, "after its answer")?;
                t.abort(address)?;
            }
            Ok(())
        },
    ),
    cia301(
        "sdo.other-node",
        "A request to another node is not answered.",
        "Two servers that answer one request corrupt each other's frames.",
        |t| {
            let neighbours = [t.node.get() ^ 1, t.node.get() ^ 0x40].map(NodeId::new);
            let ids = neighbours.into_iter().flatten().map(NodeId::sdo_request);
            ignores_reads(t, ids, "for a request to another node")
        },
    ),
    cia301(
        "sdo.extended-frame",
        "A 29-bit frame whose number equals the server's identifier is not answered.",
        "J1939 and other 29-bit traffic may share the bus.",
        |t| ignores_reads(t, [CanId::extended(t.node.sdo_request().value())], "for a 29-bit frame"),
    ),
    practice(
        "sdo.malformed-requests",
        "The server still works after an empty, a short and a remote frame.",
        "One faulty client must not take the device off the network.",
        |t| {
            let id = t.node.sdo_request();
            let frames = [Frame::with(id, []), Frame::with(id, [0x40, 0x00]), Frame::remote(id, 8)];
            frames.into_iter().try_for_each(|frame| t.send_and_settle(frame))?;
            t.read(DEVICE_TYPE).map(drop)
        },
    ),
    cia301(
        "sdo.back-to-back",
        "300 requests, each sent as soon as the last was answered, are all served.",
        "That is how a master downloads a configuration.",
        |t| write_in_turn(t, 150),
    ),
    cia301(
        "sdo.server-parameter",
        "1200 holds the identifiers 600 and 580 plus the node id.",
        "The default server must be reachable knowing only the node id.",
        |t| {
            for (sub, id) in [(1, t.node.sdo_request()), (2, t.node.sdo_response())] {
                let address = t.eds.need(SDO_REQUEST_COB_ID.with_sub(sub))?.address;
                t.require_value(address, id.value().into(), "after a reset")?;
            }
            Ok(())
        },
    ),
    cia301(
        "sdo.second-server",
        "A further server (1201) answers on the identifiers that it is given.",
        "A diagnostic tool uses it while the master keeps the first.",
        |t| {
            // TPDO4 of two nodes that are not there.
            let ids = [0, 1].map(|it| CanId::standard(0x480 + u16::from(t.other_node(it).get())));
            for (sub, id) in [1, 2].into_iter().zip(ids) {
                let address = Address::new(*ADDITIONAL_SDO_SERVERS.start(), sub);
                t.eds.need_writable(address)?;
                t.move_cob_id(address, id)?;
            }
            let [request, response] = ids;
            let since = t.now();
            t.send(Frame::with(request, READ_DEVICE_TYPE.emit()))?;
            let frame = t.expect(response, since, t.limits.sdo, "answer from the second server")?;
            // It names 1000:00, and has the command specifier 2 of an upload response.
            let named = frame.data().get(1..4) == Some(&[0x00, 0x10, 0x00]);
            require!(named && frame.data()[0] >> 5 == 2, "it answers {frame}")
        },
    ),
];

fn ignores_reads(t: &mut Tester, ids: impl IntoIterator<Item = CanId>, when: &str) -> CaseResult {
    let since = t.now();
    ids.into_iter().try_for_each(|id| t.send(Frame::with(id, READ_DEVICE_TYPE.emit())))?;
    t.require_no_answer(since, when)?;
    t.read(DEVICE_TYPE).map(drop)
}

fn write_in_turn(t: &mut Tester, count: usize) -> CaseResult {
    let (address, values) = t.scratch_entry()?;
    values.into_iter().cycle().take(count).try_for_each(|it| t.write_and_read_back(address, it))
}

fn download_with_filler(t: &mut Tester, command: u8, filler: u8) -> CaseResult {
    let (address, [value, ..]) = t.scratch_entry()?;
    let [low, high] = address.index.to_le_bytes();
    let [first, second, ..] = value.to_le_bytes();
    let answer = t.sdo_ask_raw([command, low, high, address.sub, first, second, filler, filler])?;
    match Response::parse(&answer) {
        Response::Download { .. } => t.require_value(address, value, "after it was written"),
        other => Err(unexpected(other, &format!("the write to {address}"))),
    }
}
