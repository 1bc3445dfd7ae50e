//! SDO transfers: the loop that runs the client on the master's bus.

use canrig_wire::canopen::NodeId;
use canrig_wire::canopen::sdo::client::{SdoClient, SdoError, SdoOptions, Upload};
use canrig_wire::od::Address;
use canrig_wire::{Duration, Frame};

use super::{BusFrame, Master, StepError, StepResult, Unanswered};
use crate::base::bus::Port;

/// Why a transfer failed.
#[derive(Debug)]
pub(crate) enum TransferError {
    /// The server aborted, was silent or broke the protocol. The run can go on.
    Sdo(SdoError),
    /// The master could not use the bus, which ends the run.
    Step(StepError),
}

impl<E: Into<StepError>> From<E> for TransferError {
    fn from(error: E) -> Self {
        Self::Step(error.into())
    }
}

impl TransferError {
    /// The failure of a step that needed the transfer to succeed.
    pub(crate) fn expected(self, expected: impl Into<String>) -> StepError {
        match self {
            Self::Sdo(error) => StepError::failed(expected, error.to_string()),
            Self::Step(error) => error,
        }
    }
}

impl Master<'_> {
    pub(crate) fn upload(
        &mut self,
        node: NodeId,
        address: Address,
        options: SdoOptions,
    ) -> Result<Upload, TransferError> {
        self.transfer(node, SdoClient::upload(node, address, options))
    }

    pub(crate) fn download(
        &mut self,
        node: NodeId,
        address: Address,
        data: &[u8],
        options: SdoOptions,
    ) -> Result<(), TransferError> {
        self.transfer(node, SdoClient::download(node, address, data, options)).map(drop)
    }

    /// Reads an unsigned entry of `size` bytes; anything else fails the run.
    pub(crate) fn read_unsigned(
        &mut self,
        node: NodeId,
        address: Address,
        size: usize,
        options: SdoOptions,
    ) -> StepResult<u64> {
        let expected = || format!("{size} bytes from {address} of node {node}");
        let upload = self.upload(node, address, options).map_err(|it| it.expected(expected()))?;
        let wrong_size = || StepError::failed(expected(), format!("{} bytes", upload.data.len()));
        upload.unsigned(size).ok_or_else(wrong_size)
    }

    /// Writes an entry; anything but success fails the run.
    pub(crate) fn write(
        &mut self,
        node: NodeId,
        address: Address,
        data: &[u8],
        options: SdoOptions,
    ) -> StepResult {
        self.download(node, address, data, options)
            .map_err(|error| error.expected(format!("node {node} accepts the write to {address}")))
    }

    fn transfer(&mut self, node: NodeId, mut client: SdoClient) -> Result<Upload, TransferError> {
        let reply_id = node.sdo_response();
        self.unanswered = None;
        let is_reply = |it: &BusFrame| it.frame.id() == reply_id && it.source != Port::MASTER;
        loop {
            if client.is_sending_block() {
                let block: Vec<Frame> = std::iter::from_fn(|| client.poll_transmit()).collect();
                // The server may abort while the block is still going out.
                let mut answered = false;
                self.send_watching(&block, |frame| {
                    answered = answered || frame.data().len() == 8 && client.handle_frame(frame);
                })?;
            } else if let Some(request) = client.poll_transmit() {
                if let Some(last_reply) = self.last_sdo_reply
                    && self.sdo_gap > Duration::ZERO
                {
                    self.wait_until(last_reply + self.sdo_gap)?;
                }
                self.send(&[request])?;
            } else if let Some(result) = client.poll_result() {
                return result.map_err(TransferError::Sdo);
            } else {
                let until = client.poll_timeout(self.now()) + self.bus.tolerance();
                match self.next_frame(until, is_reply)? {
                    Some(reply) => {
                        self.last_sdo_reply = Some(reply.time);
                        client.handle_frame(&reply.frame);
                    }
                    None => {
                        let waited = until - self.last_request();
                        self.unanswered = Some(Unanswered { reply_id, deadline: until, waited });
                        client.handle_timeout();
                    }
                }
            }
        }
    }
}
