//! SDO one frame at a time, for saying to a server what no proper client would.

use canrig_wire::Frame;
use canrig_wire::canopen::AbortCode;
use canrig_wire::canopen::sdo::{Chunk, Request, Response, Segment};
use canrig_wire::od::{Address, Value};

use super::{Seen, Tester, from_device, require_code};
use crate::engine::master::BusFrame;
use crate::tools::check::case::{Step, Stop, fail};

pub(in crate::tools::check) fn require_abort(
    answer: Response,
    codes: &[AbortCode],
    what: &str,
) -> Step {
    match answer {
        Response::Abort { code, .. } => require_code(code, codes, what),
        _ => fail!("{what} is not aborted"),
    }
}

pub(in crate::tools::check) fn unexpected(answer: Response, what: &str) -> Stop {
    Stop::Fail(match answer {
        Response::Abort { code, .. } => format!("{what} is aborted with {code}"),
        _ => format!("{what} is answered with {}", Value::Bytes(answer.emit().to_vec())),
    })
}

fn eight_bytes(frame: &Frame) -> Step<[u8; 8]> {
    frame.data().try_into().map_err(|_| Stop::Fail(format!("{frame} has fewer than 8 bytes")))
}

pub(in crate::tools::check) fn response(seen: &Seen) -> Step<Response> {
    Ok(Response::parse(&eight_bytes(&seen.frame)?))
}

impl Tester<'_> {
    /// Sends one frame to the server.
    pub(in crate::tools::check) fn tell_raw(&mut self, data: [u8; 8]) -> Step {
        self.sdo_cursor = self.log.borrow().len();
        self.send(Frame::with(self.node.sdo_request(), data))
    }

    pub(in crate::tools::check) fn tell(&mut self, request: Request) -> Step {
        self.tell_raw(request.emit())
    }

    /// The server's next frame since the last [`tell`](Self::tell), if it comes in time.
    pub(in crate::tools::check) fn answer(&mut self) -> Step<Option<[u8; 8]>> {
        let until = self.now() + self.limits.sdo + self.master.bus().tolerance();
        loop {
            let event = self.log.borrow().get(self.sdo_cursor).map(BusFrame::of);
            match event {
                Some(heard) => {
                    self.sdo_cursor += 1;
                    let id = self.node.sdo_response();
                    if let Some(it) = heard.filter(|it| from_device(it) && it.frame.id() == id) {
                        return eight_bytes(&it.frame).map(Some);
                    }
                }
                None if self.master.next_event(until)?.is_none() => return Ok(None),
                None => {}
            }
        }
    }

    pub(in crate::tools::check) fn response(&mut self, to: &str) -> Step<Response> {
        let Some(answer) = self.answer()? else { fail!("{to} is not answered") };
        Ok(Response::parse(&answer))
    }

    pub(in crate::tools::check) fn ask_raw(&mut self, data: [u8; 8]) -> Step<[u8; 8]> {
        self.tell_raw(data)?;
        let request = Frame::with(self.node.sdo_request(), data);
        self.answer()?.ok_or_else(|| Stop::Fail(format!("{request} is not answered")))
    }

    pub(in crate::tools::check) fn ask(&mut self, request: Request) -> Step<Response> {
        Ok(Response::parse(&self.ask_raw(request.emit())?))
    }

    /// Gives up a transfer as a client does when it times out.
    pub(in crate::tools::check) fn abort(&mut self, address: Address) -> Step {
        self.tell(Request::Abort { address, code: AbortCode::TIMEOUT })?;
        self.settle()
    }

    /// Sends the segments of a write that the server has accepted.
    pub(in crate::tools::check) fn download_segments(&mut self, data: &[u8]) -> Step {
        let count = data.len().div_ceil(7);
        for (number, chunk) in data.chunks(7).enumerate() {
            let (toggle, last) = (number % 2 == 1, number + 1 == count);
            match self.ask(Request::DownloadSegment(Segment {
                toggle,
                data: Chunk::new(chunk),
                last,
            }))? {
                Response::DownloadSegment { toggle: echoed } if echoed == toggle => {}
                other => return Err(unexpected(other, &format!("segment {}", number + 1))),
            }
        }
        Ok(())
    }
}
