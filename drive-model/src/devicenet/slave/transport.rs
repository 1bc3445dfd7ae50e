//! The fragments of the explicit connection, in both directions.

use canrig_wire::Instant;
use canrig_wire::devicenet::{Explicit, Header, Outgoing, Progress, Purpose, Reassembly, Response};

use super::link::Link;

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
    /// Takes a frame from the master, and gives the body of a request that it completes.
    pub(super) fn receive(
        &mut self,
        now: Instant,
        link: &mut Link,
        header: Header,
        content: Explicit<'_>,
    ) -> Option<Vec<u8>> {
        if let Explicit::Acknowledge { count, accepted } = content {
            let mut message = self.outgoing.take_if(|it| it.message.count() == count)?.message;
            if accepted && message.advance() {
                self.transmit(now, link, message, false);
            }
            return None;
        }
        // A new request shows that the master no longer waits for the last response.
        let progress = self.incoming.push(content, MAX_BODY.into());
        if progress != Progress::Repeated {
            self.outgoing = None;
        }
        if let (Explicit::Fragment { count, .. }, Some(accepted)) = (content, progress.receipt()) {
            link.send(Explicit::acknowledge(
                link.mac.id(Purpose::Response),
                header,
                count,
                accepted,
            ));
        }
        let Progress::Complete(body) = progress else { return None };
        Some(body)
    }

    pub(super) fn respond(
        &mut self,
        now: Instant,
        link: &mut Link,
        header: Header,
        with: &Response,
    ) {
        let message = Outgoing::new(link.mac.id(Purpose::Response), header, with.emit());
        self.transmit(now, link, message, false);
    }

    fn transmit(&mut self, now: Instant, link: &mut Link, message: Outgoing, retried: bool) {
        link.send(message.frame());
        if message.is_fragmented() {
            self.outgoing =
                Some(Unacknowledged { message, overdue: now + Outgoing::PATIENCE, retried });
        }
    }

    pub(super) fn deadline(&self) -> Option<Instant> {
        self.outgoing.as_ref().map(|it| it.overdue)
    }

    pub(super) fn expire(&mut self, now: Instant, link: &mut Link) {
        if let Some(it) = self.outgoing.take_if(|it| it.overdue <= now).filter(|it| !it.retried) {
            self.transmit(now, link, it.message, true);
        }
    }
}
