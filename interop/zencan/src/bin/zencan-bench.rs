//! Frames a second for 8 zencan nodes that exchange a 4-byte RPDO and TPDO on each SYNC.
//!
//! By default every frame is offered to every node, as on a bus. With `--filtered` a node gets only
//! its own RPDO and the SYNC. Either way a node is processed once a cycle.

use std::time::Instant;

use zencan_node::common::NodeId;
use zencan_node::common::messages::{CanId, CanMessage};
use zencan_node::{Callbacks, Node, NodeMbox};

const CYCLES: u32 = 200_000;
const FRAMES_A_CYCLE: u32 = 17;

macro_rules! nodes {
    ($($module:ident $name:ident $id:literal),*) => {
        $(mod $module { zencan_node::include_modules!($name); })*

        fn nodes() -> Vec<(Node<'static>, &'static NodeMbox)> {
            vec![$({
                use $module::{NODE_MBOX, NODE_STATE, OD_TABLE};
                let id = NodeId::new($id).unwrap();
                (Node::new(id, Callbacks::new(), &NODE_MBOX, &NODE_STATE, &OD_TABLE), &NODE_MBOX)
            }),*]
        }
    };
}

nodes!(a NODE1 1, b NODE2 2, c NODE3 3, d NODE4 4, e NODE5 5, f NODE6 6, g NODE7 7, h NODE8 8);

fn main() {
    let filtered = std::env::args().any(|argument| argument == "--filtered");
    let mut nodes = nodes();
    let mailboxes: Vec<_> = nodes.iter().map(|(_, mailbox)| *mailbox).collect();
    let offer = |to: &[&NodeMbox], message| to.iter().for_each(|it| _ = it.store_message(message));
    for (node, mailbox) in &mut nodes {
        node.process(0);
        offer(&[mailbox], CanMessage::new(CanId::std(0), &[1, 0]));
        node.process(1);
        while mailbox.next_transmit_message().is_some() {}
    }

    let started = Instant::now();
    let mut echoes = 0;
    for cycle in 1..=CYCLES {
        for place in 0..8 {
            let rpdo = CanMessage::new(CanId::std(0x201 + place as u16), &cycle.to_le_bytes());
            offer(if filtered { &mailboxes[place..=place] } else { &mailboxes }, rpdo);
        }
        offer(&mailboxes, CanMessage::new(CanId::std(0x80), &[]));
        for (node, mailbox) in &mut nodes {
            node.process(u64::from(cycle) * 2_000);
            while let Some(message) = mailbox.next_transmit_message() {
                let echoed = <[u8; 4]>::try_from(message.data()).map(u32::from_le_bytes);
                echoes += u32::from(echoed.is_ok_and(|value| cycle - value <= 1));
                offer(if filtered { &[] } else { &mailboxes }, message);
            }
        }
    }
    let seconds = started.elapsed().as_secs_f64();
    assert_eq!(echoes, 8 * CYCLES, "every TPDO carries its node's RPDO");
    println!("{:.0}", f64::from(CYCLES * FRAMES_A_CYCLE) / seconds);
}
