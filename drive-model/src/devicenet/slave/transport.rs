//! The fragments of the explicit connection, in both directions.

use canrig_wire::Instant;
use canrig_wire::devicenet::{Explicit, Header, Outgoing, Progress, Purpose, Reassembly, Response};

use super::Slave;

/// The size of the explicit connection, in both directions.
pub(super) const MAX_BODY: u16 = 36;

#[derive(Debug)]
struct Unacknowledged {
    message: Outgoing,
    overdue: Instant,
    retried: bool,
}

#[derive(Debug, Default)]
pub(super) struct Transport {
    incoming: Reassembly,
    outgoing: Option<Unacknowledged>,
}

impl Transport {
    pub(super) fn deadline(&self) -> Option<Instant> {
        self.outgoing.as_ref().map(|it| it.overdue)
    }
}

impl Slave {
    /// Takes a frame from the master, and gives the body of a request that it completes.
    pub(super) fn receive(
        &mut self,
        now: Instant,
        header: Header,
        content: Explicit<'_>,
    ) -> Option<Vec<u8>> {
        if let Explicit::Acknowledge { count, accepted } = content {
            let sent = self.transport.outgoing.take_if(|it| it.message.count() == count);
            let mut message = sent?.message;
            if accepted && message.advance() {
                self.transmit(now, message, false);
            }
            return None;
        }
        // A new request shows that the master no longer waits for the last response.
        let progress = self.transport.incoming.push(content, MAX_BODY.into());
        if progress != Progress::Repeated {
            self.transport.outgoing = None;
        }
        if let (Explicit::Fragment { count, .. }, Some(accepted)) = (content, progress.receipt()) {
            let id = self.link.mac.id(Purpose::Response);
            self.link.send(Explicit::acknowledge(id, header, count, accepted));
        }
        let Progress::Complete(body) = progress else { return None };
        Some(body)
    }

    pub(super) fn respond(&mut self, now: Instant, header: Header, with: &Response) {
        let message = Outgoing::new(self.link.mac.id(Purpose::Response), header, with.emit());
        self.transmit(now, message, false);
    }

    fn transmit(&mut self, now: Instant, message: Outgoing, retried: bool) {
        self.link.send(message.frame());
        if message.is_fragmented() {
            self.transport.outgoing =
                Some(Unacknowledged { message, overdue: now + Outgoing::ACK_TIMEOUT, retried });
        }
    }

    pub(super) fn repeat_fragment(&mut self, now: Instant) {
        let overdue = self.transport.outgoing.take_if(|it| it.overdue <= now);
        if let Some(it) = overdue.filter(|it| !it.retried) {
            self.transmit(now, it.message, true);
        }
    }
}
