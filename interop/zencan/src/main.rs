//! The zencan stack behind canrig's lock-step protocol. `--eds` prints its data sheet.

mod eds;

mod device {
    zencan_node::include_modules!(DEVICE);
}

use std::convert::Infallible;
use std::error::Error;
use std::{env, fs, io};

use device::{NODE_MBOX, NODE_STATE, OD_TABLE};
use zencan_node::common::NodeId;
use zencan_node::common::messages::{CanId, CanMessage};
use zencan_node::object_dict::ODEntry;
use zencan_node::{Callbacks, Node};

/// zencan is polled and cannot say when it next needs to run.
const TICK_NANOS: u64 = 5_000_000;

fn main() -> Result<(), Box<dyn Error>> {
    let id = env::var("CANRIG_NODE_ID").map_or(Ok(1), |id| id.parse())?;
    let storage = env::var("CANRIG_STORAGE").unwrap_or_default();
    let stored = || fs::read(&storage).unwrap_or_default();
    let mut store = |reader: &mut dyn embedded_io::Read<Error = Infallible>, size: usize| {
        let mut bytes = vec![0; size];
        reader.read_exact(&mut bytes).expect("zencan gives the size that it announces");
        fs::write(&storage, bytes).expect("the storage file can be written");
    };
    let mut reset_app = |od: &[ODEntry]| zencan_node::restore_stored_objects(od, &stored());
    let mut reset_comms = |od: &[ODEntry]| zencan_node::restore_stored_comm_objects(od, &stored());
    let callbacks = Callbacks {
        store_objects: Some(&mut store),
        reset_app: Some(&mut reset_app),
        reset_comms: Some(&mut reset_comms),
        ..Callbacks::new()
    };
    let node_id = NodeId::new(id).map_err(|_| "bad node id")?;
    let mut node = Node::new(node_id, callbacks, &NODE_MBOX, &NODE_STATE, &OD_TABLE);
    if env::args().any(|argument| argument == "--eds") {
        eds::print(&OD_TABLE, id);
        return Ok(());
    }

    println!("canrig-firmware 1");
    let mut powered_at = 0;
    for line in io::stdin().lines() {
        let line = line?;
        let words: Vec<_> = line.split(' ').collect();
        let now: u64 = words.get(1).ok_or("a request has a time")?.parse()?;
        match words[..] {
            ["power", _] => powered_at = now,
            // The mailbox hands back the frames that are not for this node.
            ["frame", _, frame] => _ = NODE_MBOX.store_message(parse(frame).ok_or("bad frame")?),
            _ => {}
        }
        node.process((now - powered_at) / 1_000);
        while let Some(message) = NODE_MBOX.next_transmit_message() {
            let digits = if message.id().is_extended() { 8 } else { 3 };
            let data: String = message.data().iter().map(|byte| format!("{byte:02X}")).collect();
            println!("send {:0digits$X}#{data}", message.id().raw());
        }
        println!("done {now} {}", now + TICK_NANOS - (now - powered_at) % TICK_NANOS);
    }
    Ok(())
}

fn parse(frame: &str) -> Option<CanMessage> {
    let (digits, body) = frame.split_once('#')?;
    let number = u32::from_str_radix(digits, 16).ok()?;
    let id = if digits.len() == 8 { CanId::extended(number) } else { CanId::std(number as u16) };
    if body.starts_with('R') {
        return Some(CanMessage::new_rtr(id));
    }
    let byte = |at| u8::from_str_radix(body.get(at..at + 2)?, 16).ok();
    let data: Option<Vec<_>> = (0..body.len()).step_by(2).map(byte).collect();
    Some(CanMessage::new(id, &data?))
}
