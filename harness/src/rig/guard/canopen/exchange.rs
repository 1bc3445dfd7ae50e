//! Single SDO exchanges outside a scenario.

use canrig_wire::canopen::sdo::{Initiate, Request, Response};
use canrig_wire::canopen::{Nmt, NmtCommand, NodeId, Service};
use canrig_wire::od::Address;
use canrig_wire::{Duration, Frame};

use super::request;
use crate::Error;
use crate::rig::guard::{Dialogue, Patience};
use crate::rig::{interrupt, wall};

const REPLY_TIME: Duration = Duration::from_millis(250);
/// Some drives report an overrun when a request follows a reply within a millisecond.
const PAUSE: Duration = Duration::from_millis(2);

/// Sends one SDO request, and waits for the reply that names `address`.
pub(super) fn exchange(
    line: &mut dyn Dialogue,
    id: NodeId,
    address: Address,
    request: Request,
) -> Result<Option<Response>, Error> {
    line.hear(PAUSE, &mut |_| false);
    line.say(Frame::with(id.sdo_request(), request.emit()))?;
    let response = |frame: &Frame| Response::parse(&frame.word().to_le_bytes());
    let mut answers = |frame: &Frame| {
        frame.id() == id.sdo_response() && response(frame).address() == Some(address)
    };
    Ok(line.hear(REPLY_TIME + line.tolerance(), &mut answers).as_ref().map(response))
}

/// The value in the reply to a read, if it is a short one.
pub(super) fn number(response: Response) -> Option<u32> {
    match response {
        Response::Upload { start: Initiate::Expedited(value), .. } => {
            Some(value.bytes().iter().rev().fold(0, |number, byte| number << 8 | u32::from(*byte)))
        }
        Response::Upload { start: Initiate::ExpeditedUnsized(bytes), .. } => {
            Some(u32::from_le_bytes(bytes))
        }
        _ => None,
    }
}

/// Waits until the device answers. One that is still booting would miss a reset, or get it late.
pub(super) fn await_device(
    line: &mut dyn Dialogue,
    id: NodeId,
    patience: Patience,
) -> Result<(), Error> {
    let (address, began) = (Address::new(0x1000, 0), std::time::Instant::now());
    while exchange(line, id, address, Request::Upload { address })?.is_none()
        && began.elapsed() < wall(patience.boot)
    {
        interrupt::check()?;
        // A node in the NMT state Stopped takes no SDO.
        line.say(Nmt { command: NmtCommand::PreOperational, node: Some(id) }.emit())?;
    }
    Ok(())
}

fn expedited_write(frame: &Frame) -> Option<(NodeId, Address, usize)> {
    match (Service::of(frame.id())?, request(frame)) {
        (
            Service::SdoRequest(id),
            Request::Download { address, start: Initiate::Expedited(value) },
        ) => Some((id, address, value.bytes().len())),
        _ => None,
    }
}

pub(super) fn undoing(line: &mut dyn Dialogue, frame: &Frame) -> Result<Option<Frame>, Error> {
    let Some((id, address, size)) = expedited_write(frame) else { return Ok(None) };
    let old = exchange(line, id, address, Request::Upload { address })?.and_then(number);
    let write = |old: u32| Request::Download {
        address,
        start: Initiate::for_data(&old.to_le_bytes()[..size]),
    };
    Ok(old.map(|old| Frame::with(frame.id(), write(old).emit())))
}

pub(super) fn apply(line: &mut dyn Dialogue, frame: &Frame) -> Result<bool, Error> {
    let Some((id, address, _)) = expedited_write(frame) else { return Ok(false) };
    let response = exchange(line, id, address, request(frame))?;
    line.hear(PAUSE, &mut |_| false);
    Ok(matches!(response, Some(Response::Download { .. })))
}
