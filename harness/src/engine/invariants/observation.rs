//! One event with all that is known about it, and what it says about one node.

use canrig_wire::canopen::objects::{CONTROLWORD, STATUSWORD};
use canrig_wire::canopen::sdo::follower::{
    Abandonment, Operation, Pairing, ProtocolViolation, SdoPart, SdoStep,
};
use canrig_wire::canopen::sdo::{Initiate, Request, Response, Segment};
use canrig_wire::canopen::{Controlword, NmtCommand, NodeId, Statusword};
use canrig_wire::od::Address;
use canrig_wire::{Frame, Instant};

use super::health::BusHealth;
use crate::base::bus::{Event, EventKind, FaultKind, Port};
use crate::observe::decode::{Decoder, Message};
use crate::observe::network::Member;

/// The node that a standard rule watches.
#[derive(Clone, Copy)]
pub(super) struct WatchedNode<'a> {
    pub(super) port: Port,
    pub(super) id: NodeId,
    pub(super) member: &'a Member,
}

pub(super) struct Observation<'a> {
    pub(super) event: &'a Event,
    /// Not set if a fault may have rewritten, doubled or delayed a node's frame: the node is not
    /// to blame for that.
    pub(super) frame: Option<(&'a Frame, &'a Message)>,
    /// The meaning of any frame. Its receiver acts on it, whatever a fault did to it.
    message: Option<&'a Message>,
    pub(super) decoder: &'a Decoder,
    pub(super) health: &'a BusHealth,
}

impl<'a> Observation<'a> {
    pub(super) fn new(
        event: &'a Event,
        message: Option<&'a Message>,
        decoder: &'a Decoder,
        health: &'a BusHealth,
    ) -> Self {
        let genuine = |frame: &&Frame| event.source == Port::MASTER || !health.is_tampered(frame);
        Self { event, frame: event.frame().filter(genuine).zip(message), message, decoder, health }
    }

    /// The value of one of the node's entries in this frame, if a PDO or a finished SDO carries it.
    fn word(&self, watched: WatchedNode<'_>, address: Address) -> Option<u16> {
        let (frame, message) = self.frame?;
        let mut values = self.decoder.values(frame, message);
        let sample = values.find(|it| it.node == watched.id && it.address == address)?;
        Some(sample.value.as_integer()? as u16)
    }

    /// The status word that the node reports in this frame.
    pub(super) fn statusword(&self, watched: WatchedNode<'_>) -> Option<Statusword> {
        if self.event.source != watched.port {
            return None;
        }
        self.word(watched, STATUSWORD).map(Statusword)
    }

    /// A control word on its way to the node. The node obeys it before it confirms it, and the
    /// confirmation can be lost, so the word counts as soon as it is on the bus.
    pub(super) fn controlword(&self, watched: WatchedNode<'_>) -> Option<Controlword> {
        let own = self.event.source == watched.port;
        let word = match self.message? {
            // A node that was taken for stopped has confirmed a write after all.
            Message::Sdo { step, .. } if confirms_while_stopped(step) => {
                self.word(watched, CONTROLWORD)
            }
            Message::Sdo { node, step } if *node == watched.id && step.from_server() == own => {
                self.written_controlword(watched, step)
            }
            _ if own => None,
            _ => self.word(watched, CONTROLWORD),
        };
        word.map(Controlword)
    }

    fn written_controlword(&self, watched: WatchedNode<'_>, step: &SdoStep) -> Option<u16> {
        let open = self.decoder.sdo(watched.id)?.open();
        let write = open.filter(|it| it.address == CONTROLWORD && it.operation == Operation::Write);
        let word =
            |data: &[u8]| Some(u16::from_le_bytes([*data.first()?, *data.get(1).unwrap_or(&0)]));
        // A segment without a place in its transfer is refused, unless the node has missed frames.
        let misplaced = match step.violation {
            Some(ProtocolViolation::Stray) => write.is_none(),
            other => other == Some(ProtocolViolation::Toggle),
        };
        let request = match (step.pairing, step.part) {
            (Pairing::Answered(asked), SdoPart::Response(Response::DownloadSegment { .. }))
                if misplaced =>
            {
                Some(asked.request)
            }
            (_, SdoPart::Request(Request::DownloadSegment(_)))
                if misplaced && self.health.healthy_since(watched.port) == Instant::ZERO =>
            {
                return None;
            }
            _ => step.request(),
        };
        match (request, step.part) {
            (Some(Request::Download { address: CONTROLWORD, start }), _) => match start {
                Initiate::Expedited(data) => word(data.bytes()),
                Initiate::ExpeditedUnsized(data) => word(&data),
                Initiate::Segmented(_) => None,
            },
            // A server takes the value only with the last segment, or with the end of the blocks.
            (
                _,
                SdoPart::Request(
                    Request::DownloadSegment(Segment { last: true, .. })
                    | Request::BlockDownloadEnd(_),
                ),
            ) if write.is_some() => word(&write?.data),
            // If the confirmation of the block was lost, its end looks like a segment out of order.
            (_, SdoPart::Block { .. }) if step.violation == Some(ProtocolViolation::Sequence) => {
                word(&write?.data)
            }
            // The node may have missed the frame that ended the transfer of this segment.
            (Some(Request::DownloadSegment(it)), _)
                if misplaced && it.data.bytes().len() == size_of::<u16>() =>
            {
                word(it.data.bytes())
            }
            _ => None,
        }
    }

    /// Whether this event may restart the node's application.
    pub(super) fn restarts(&self, watched: WatchedNode<'_>) -> bool {
        let own = self.event.source == watched.port;
        match (&self.event.kind, self.frame) {
            (EventKind::FaultEnded(FaultKind::PowerCycle) | EventKind::Input(_), _) => own,
            // A node that was given another id boots under that one.
            (_, Some((_, Message::BootUp { node }))) => *node == watched.id || own,
            (_, Some((_, Message::Nmt(nmt)))) => {
                nmt.addresses(watched.id)
                    && matches!(nmt.command, NmtCommand::ResetNode | NmtCommand::ResetCommunication)
            }
            _ => false,
        }
    }
}

fn confirms_while_stopped(step: &SdoStep) -> bool {
    let Pairing::Answered(asked) = step.pairing else { return false };
    asked.abandoned == Some(Abandonment::WhileStopped)
        && step.finished.as_ref().is_some_and(|it| it.operation == Operation::Write)
}
