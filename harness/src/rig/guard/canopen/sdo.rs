//! Expedited SDO transfers outside a scenario.

use canrig_wire::canopen::objects::DEVICE_TYPE;
use canrig_wire::canopen::sdo::client::{SdoClient, SdoError, SdoOptions};
use canrig_wire::canopen::sdo::{Initiate, Request};
use canrig_wire::canopen::{Nmt, NmtCommand, NodeId, Service};
use canrig_wire::od::Address;
use canrig_wire::{Duration, Frame};

use super::requests::request;
use crate::Error;
use crate::rig::guard::DirectLink;
use crate::rig::{interrupt, wall};

const REPLY_TIME: Duration = Duration::from_millis(250);
/// Some drives report an overrun for two requests within 1 ms (Lexium 23A CANopen manual, AL111).
const PAUSE: Duration = Duration::from_millis(2);

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Reply {
    /// With the value of a read.
    Confirmed(u32),
    Aborted,
    /// It is of the wrong kind, or starts a segmented transfer.
    Unusable,
    Missing,
}

impl Reply {
    pub(super) fn value(self) -> Option<u32> {
        if let Self::Confirmed(value) = self { Some(value) } else { None }
    }
}

pub(super) fn read(link: &mut dyn DirectLink, id: NodeId, entry: Address) -> Result<Reply, Error> {
    exchange(link, SdoClient::upload(id, entry, SdoOptions::default()))
}

/// Sends a frame from [`write_request`].
pub(super) fn write(link: &mut dyn DirectLink, frame: &Frame) -> Result<Reply, Error> {
    let Some((id, address, data)) = expedited_write(frame) else { return Ok(Reply::Unusable) };
    exchange(link, SdoClient::download(id, address, &data, SdoOptions::default()))
}

fn exchange(link: &mut dyn DirectLink, client: SdoClient<'_>) -> Result<Reply, Error> {
    let mut client = client.single_exchange();
    link.pause(PAUSE);
    client.poll_transmit().map_or(Ok(()), |request| link.send(request))?;
    link.receive(REPLY_TIME + link.tolerance(), &mut |frame| client.handle_frame(frame));
    Ok(match client.poll_result() {
        Some(Ok(it)) => Reply::Confirmed(it.unsigned(it.data.len()).unwrap_or_default() as u32),
        Some(Err(SdoError::Abort(_))) => Reply::Aborted,
        Some(Err(_)) => Reply::Unusable,
        None => Reply::Missing,
    })
}

pub(super) fn await_device(link: &mut dyn DirectLink, id: NodeId) -> Result<(), Error> {
    let deadline = std::time::Instant::now() + wall(link.timeouts().boot);
    while read(link, id, DEVICE_TYPE)? == Reply::Missing && std::time::Instant::now() < deadline {
        interrupt::check()?;
        link.send(leave_stopped(id))?;
    }
    Ok(())
}

/// For a silent node, since one in the NMT state Stopped takes no SDO.
pub(super) fn leave_stopped(id: NodeId) -> Frame {
    Nmt { command: NmtCommand::PreOperational, node: Some(id) }.emit()
}

/// The expedited write of 1 to 4 bytes.
pub(super) fn write_request(id: NodeId, address: Address, data: &[u8]) -> Frame {
    let request = Request::Download { address, start: Initiate::for_data(data) };
    Frame::with(id.sdo_request(), request.emit())
}

fn expedited_write(frame: &Frame) -> Option<(NodeId, Address, Vec<u8>)> {
    let Service::SdoRequest(id) = Service::of(frame.id())? else { return None };
    let Request::Download { address, start } = request(frame) else { return None };
    let Initiate::Expedited(value) = start else { return None };
    Some((id, address, value.bytes().to_vec()))
}

pub(super) fn undo(link: &mut dyn DirectLink, frame: &Frame) -> Result<Option<Frame>, Error> {
    let Some((id, address, data)) = expedited_write(frame) else { return Ok(None) };
    let old = read(link, id, address)?.value();
    Ok(old.map(|old| write_request(id, address, &old.to_le_bytes()[..data.len()])))
}

/// As [`write`], with a pause for the scenario's next request. Says whether it was confirmed.
pub(super) fn write_and_pause(link: &mut dyn DirectLink, frame: &Frame) -> Result<bool, Error> {
    let reply = write(link, frame)?;
    link.pause(PAUSE);
    Ok(reply.value().is_some())
}
