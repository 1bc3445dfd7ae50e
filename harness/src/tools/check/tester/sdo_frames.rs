//! SDO one frame at a time, for sending a server what no correct client would.

use canrig_wire::canopen::sdo::{Chunk, Segment};

use super::*;

/// A request that every server must answer.
pub(crate) const READ_DEVICE_TYPE: Request = Request::Upload { address: DEVICE_TYPE };

pub(crate) fn require_abort(answer: Response, codes: &[AbortCode], what: &str) -> CaseResult {
    let Response::Abort { code, .. } = answer else { fail!("{what} is not aborted") };
    require_code(code, codes, what)
}

pub(crate) fn unexpected(answer: Response, what: &str) -> CaseError {
    Fail(match answer {
        Response::Abort { code, .. } => format!("{what} is aborted with {code}"),
        _ => format!("{what} is answered with {}", Value::Bytes(answer.emit().to_vec())),
    })
}

fn eight_bytes(frame: &Frame) -> CaseResult<[u8; 8]> {
    frame.data().try_into().map_err(|_| Fail(format!("{frame} has fewer than 8 bytes")))
}

pub(crate) fn response(seen: &BusFrame) -> CaseResult<Response> {
    Ok(Response::parse(&eight_bytes(&seen.frame)?))
}

impl Tester<'_> {
    /// Sends one frame to the server.
    pub(crate) fn sdo_send_raw(&mut self, data: [u8; 8]) -> CaseResult {
        self.sdo_cursor = self.log.borrow().len();
        self.send(Frame::with(self.node.sdo_request(), data))
    }

    pub(crate) fn sdo_send(&mut self, request: Request) -> CaseResult {
        self.sdo_send_raw(request.emit())
    }

    /// The server's next frame since the last [`sdo_send`](Self::sdo_send), if it comes in time.
    pub(crate) fn answer(&mut self) -> CaseResult<Option<[u8; 8]>> {
        let until = self.now() + self.limits.sdo + self.master.bus().tolerance();
        loop {
            let Some(event) = self.log.borrow().get(self.sdo_cursor).cloned() else {
                if self.master.next_event(until)?.is_none() {
                    return Ok(None);
                }
                continue;
            };
            self.sdo_cursor += 1;
            if let Some(heard) = BusFrame::of(&event).filter(from_device)
                && heard.frame.id() == self.node.sdo_response()
            {
                return eight_bytes(&heard.frame).map(Some);
            }
        }
    }

    /// Waits for the SDO timeout, in which the server must send nothing.
    pub(crate) fn require_no_answer(&mut self, since: Instant, when: &str) -> CaseResult {
        self.wait(self.limits.sdo)?;
        require_none(&self.seen(self.node.sdo_response(), since), when)
    }

    pub(crate) fn response(&mut self, to: &str) -> CaseResult<Response> {
        let Some(answer) = self.answer()? else { fail!("{to} is not answered") };
        Ok(Response::parse(&answer))
    }

    pub(crate) fn sdo_ask_raw(&mut self, data: [u8; 8]) -> CaseResult<[u8; 8]> {
        self.sdo_send_raw(data)?;
        let request = Frame::with(self.node.sdo_request(), data);
        self.answer()?.ok_or_else(|| Fail(format!("{request} is not answered")))
    }

    pub(crate) fn sdo_ask(&mut self, request: Request) -> CaseResult<Response> {
        Ok(Response::parse(&self.sdo_ask_raw(request.emit())?))
    }

    /// Gives up a transfer as a client does when it times out.
    pub(crate) fn abort(&mut self, address: Address) -> CaseResult {
        self.sdo_send(Request::Abort { address, code: AbortCode::TIMEOUT })?;
        self.settle()
    }

    /// Sends the segments of a write that the server has accepted.
    pub(crate) fn download_segments(&mut self, data: &[u8]) -> CaseResult {
        let count = data.len().div_ceil(7);
        for (number, chunk) in data.chunks(7).enumerate() {
            let toggle = number % 2 == 1;
            let segment = Segment { toggle, data: Chunk::new(chunk), last: number + 1 == count };
            match self.sdo_ask(Request::DownloadSegment(segment))? {
                Response::DownloadSegment { toggle: echoed } if echoed == toggle => {}
                other => return Err(unexpected(other, &format!("segment {}", number + 1))),
            }
        }
        Ok(())
    }
}
