//! The scanner's explicit messages.

use std::fmt;

use canrig_wire::devicenet::{
    BodyFormat, Choice, ErrorReply, Explicit, Header, MacId, Outgoing, Progress, Purpose,
    Reassembly, Request, Response, Service,
};
use canrig_wire::{Duration, Frame};

use crate::Error;
use crate::engine::master::{Master, StepResult, Unanswered};

/// An Allocate that gets no reply is sent this many times, as a scanner would look for its slave.
const ALLOCATE_TRIES: u32 = 4;

/// How a request is made.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) struct RequestOptions {
    pub(crate) slave: MacId,
    /// How long to wait for each reply.
    pub(crate) timeout: Duration,
    /// Send with this MAC id, as if another master asked.
    pub(crate) master_mac: Option<MacId>,
    /// Whether silence is what the step expects, so that nothing is waited for or tried again.
    pub(crate) expects_silence: bool,
}

/// How a request ended.
#[derive(Debug, Clone, PartialEq, Eq)]
pub(crate) enum Reply {
    Done(Vec<u8>),
    Refused(ErrorReply),
    /// The slave gave up on the request's fragments.
    TooLong,
    Silent(Duration),
    /// The slave broke the protocol in this way.
    Broken(String),
}

type ReplyResult = StepResult<Reply>;

impl fmt::Display for Reply {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Done(_) => f.write_str("a successful reply"),
            Self::Refused(error) => write!(f, "error {error}"),
            Self::TooLong => f.write_str("a fragment refused as too much data"),
            Self::Silent(timeout) => write!(f, "no reply in {timeout}"),
            Self::Broken(how) => write!(f, "a broken reply: {how}"),
        }
    }
}

/// The request that awaits its reply.
pub(super) struct Transaction {
    slave: MacId,
    header: Header,
    service: Service,
    incoming: Reassembly,
    /// The count of the last fragment that the slave accepted.
    receipt: Option<u8>,
    answer: Option<Reply>,
    /// How many fragments of the reply have come in order.
    progress: usize,
}

impl Transaction {
    /// Takes a frame on a response identifier, and gives the acknowledgement that it needs.
    pub(super) fn handle_frame(&mut self, from: MacId, frame: &Frame) -> Option<Frame> {
        let (header, content) = Explicit::parse(frame.data())?;
        // The slave's heartbeat has its own MAC id in the header.
        if from != self.slave || header.mac != self.header.mac || self.answer.is_some() {
            return None;
        }
        let progress = self.incoming.push(content, Reassembly::DEFAULT_LIMIT);
        self.progress += usize::from(matches!(progress, Progress::Partial));
        self.answer = match (&progress, content) {
            _ if header != self.header => Some(Reply::Broken(format!("{frame} has the wrong XID"))),
            (_, Explicit::Acknowledge { count, accepted }) => {
                self.receipt = Some(count);
                (!accepted).then_some(Reply::TooLong)
            }
            (Progress::Complete(body), _) => Some(match Response::parse(body) {
                Some(Response::Success(service, data)) if service == self.service => {
                    Reply::Done(data)
                }
                Some(Response::Error(error)) => Reply::Refused(error),
                _ => Reply::Broken(format!("{frame} does not answer a {}", self.service)),
            }),
            (Progress::Broken, _) => Some(Reply::Broken(format!("{frame} is out of order"))),
            (Progress::TooLong, _) => Some(Reply::Broken("its fragments do not end".into())),
            _ => None,
        };
        let Explicit::Fragment { count, .. } = content else { return None };
        Some(Explicit::acknowledge(from.id(Purpose::Request), header, count, progress.receipt()?))
    }
}

impl Master<'_> {
    /// Makes a request on the explicit connection.
    pub(crate) fn explicit(&mut self, options: RequestOptions, request: &Request) -> ReplyResult {
        self.transact(options, Purpose::Request, request)
    }

    /// Waits for the end of a duplicate check that the slave was heard to begin, and allocates it.
    pub(crate) fn allocate(&mut self, options: RequestOptions, choice: Choice) -> ReplyResult {
        let request = Request::allocate(choice, options.master_mac.unwrap_or(self.scanner().mac));
        let mut answer = Reply::Silent(options.timeout);
        for _ in 0..if options.expects_silence { 1 } else { ALLOCATE_TRIES } {
            // Each new duplicate check of the slave extends the wait, but only this often.
            for _ in 0..if options.expects_silence { 0 } else { ALLOCATE_TRIES } {
                let until = self.scanner().slave(options.slave).checking_until;
                self.wait_until(until.max(self.now()))?;
            }
            answer = self.transact(options, Purpose::Unconnected, &request)?;
            if !matches!(answer, Reply::Silent(_)) {
                break;
            }
        }
        if let Reply::Done(data) = &answer {
            let Some(format) = BodyFormat::parse(data) else {
                return Ok(Reply::Broken("it names no body format from 0 to 3".into()));
            };
            let slave = self.scanner().slave(options.slave);
            if choice.intersects(Choice::EXPLICIT) {
                slave.choice = Choice(0);
            }
            slave.format = format;
            slave.choice = slave.choice | choice;
        }
        Ok(answer)
    }

    /// Releases these connections, or all that the scanner allocated, and stops polling them.
    pub(crate) fn release(
        &mut self,
        options: RequestOptions,
        choice: Option<Choice>,
    ) -> ReplyResult {
        let held = self.scanner().slave(options.slave).choice;
        let choice = choice.unwrap_or(held.without(Choice::NO_ACK));
        if choice.intersects(Choice::POLL) && options.master_mac.is_none() {
            self.stop_cyclic(options.slave.id(Purpose::Poll));
        }
        let request = Request::release(choice);
        let answer = self.transact(options, Purpose::Unconnected, &request)?;
        if matches!(answer, Reply::Done(_)) {
            let released = if choice.produces() { choice | Choice::NO_ACK } else { choice };
            self.scanner().slave(options.slave).choice = held.without(released);
        }
        Ok(answer)
    }

    fn transact(
        &mut self,
        options: RequestOptions,
        purpose: Purpose,
        request: &Request,
    ) -> ReplyResult {
        let slave = options.slave;
        let agreed = self.scanner().slave(slave).format;
        let format = if purpose == Purpose::Request { agreed } else { BodyFormat::Narrow };
        let body = request.emit(format).ok_or_else(|| {
            let path = format!("class 0x{:X}, instance 0x{:X}", request.class, request.instance);
            Error::Usage(format!("{path} does not fit the body format of MAC id {slave}"))
        })?;
        let header = Header { xid: false, mac: options.master_mac.unwrap_or(self.scanner().mac) };
        self.scanner().transaction = Some(Transaction {
            slave,
            header,
            service: request.service,
            incoming: Reassembly::default(),
            receipt: None,
            answer: None,
            progress: 0,
        });
        let message = Outgoing::new(slave.id(purpose), header, body);
        let answer = self.send_and_receive(message, options.timeout);
        self.scanner().transaction = None;
        self.unanswered = matches!(answer, Ok(Reply::Silent(_))).then(|| Unanswered {
            reply_id: slave.id(Purpose::Response),
            deadline: self.now(),
            waited: self.now() - self.last_request(),
        });
        answer
    }

    fn send_and_receive(&mut self, mut message: Outgoing, timeout: Duration) -> ReplyResult {
        loop {
            self.send(&[message.frame()])?;
            let count = Some(message.count());
            let has_receipt = |it: &Transaction| it.receipt == count && it.answer.is_none();
            let accepted =
                message.is_fragmented() && self.await_transaction(timeout, has_receipt)?;
            if !accepted || !message.advance() {
                break;
            }
        }
        // Each fragment of the reply restarts the timeout.
        let mut seen = 0;
        while self.await_transaction(timeout, |it| it.progress > seen)? {
            seen += 1;
        }
        let answer = self.scanner().transaction.as_mut().and_then(|it| it.answer.take());
        Ok(answer.unwrap_or(Reply::Silent(timeout)))
    }

    /// Says whether the condition came to hold before an answer or the timeout did.
    fn await_transaction(
        &mut self,
        timeout: Duration,
        holds: impl Fn(&Transaction) -> bool,
    ) -> Result<bool, Error> {
        let until = self.now() + timeout + self.bus.tolerance();
        while let Some(transaction) = &self.scanner().transaction {
            if holds(transaction) {
                return Ok(true);
            }
            if transaction.answer.is_some() || self.next_event(until)?.is_none() {
                break;
            }
        }
        Ok(false)
    }
}
