//! What adapters, clients and lock-step programs send.

use canrig_wire::Instant;

use crate::rig::link::{slcan, socketcand};
use crate::sim::firmware::protocol::Reply;
use crate::tools::serve::dialect::{ClientCommand, ClientSession, Dialect};

/// The messages in `bytes`, which must not depend on how the bytes arrive.
fn messages(dialect: Dialect, bytes: &[u8]) -> Vec<Vec<u8>> {
    let whole = dialect.splitter().feed(bytes);
    let mut splitter = dialect.splitter();
    assert_eq!(whole, bytes.chunks(3).flat_map(|it| splitter.feed(it)).collect::<Vec<_>>());
    whole
}

pub(super) fn slcan(bytes: &[u8]) {
    let mut session = ClientSession::new(Dialect::Slcan);
    for message in messages(Dialect::Slcan, bytes) {
        if let (_, Some(ClientCommand::Send(frame))) = session.answer(&message) {
            let again = messages(Dialect::Slcan, slcan::emit(&frame).as_bytes());
            assert_eq!(slcan::parse(&again[0]), slcan::Message::Frame(frame));
        }
    }
}

pub(super) fn socketcand(bytes: &[u8]) {
    let mut session = ClientSession::new(Dialect::Socketcand);
    for message in messages(Dialect::Socketcand, bytes) {
        if let (_, Some(ClientCommand::Send(frame))) = session.answer(&message) {
            let text = socketcand::emit_frame(&frame, Instant::ZERO);
            assert_eq!(messages(Dialect::Socketcand, text.as_bytes()).len(), 1, "{text}");
        }
    }
}

pub(super) fn lock_step(bytes: &[u8]) {
    String::from_utf8_lossy(bytes).lines().for_each(|line| _ = Reply::parse(line));
}
