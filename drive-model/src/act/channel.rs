//! The parameter channel in object 2000 (section 8.6): a master downloads a request, and uploads
//! the reply from the same sub-index.
//!
//! Both hold the parameter number + 1000 * data set in bytes 0 and 1, a control character in
//! byte 2, 0 in byte 3, and from byte 4 on the value or an error code.

use std::sync::Arc;

use canrig_wire::canopen::AbortCode;
use canrig_wire::od::Address;

use super::parameters::{BASE, Parameter, ParameterError, ParameterResult};
use crate::store::{SdoResult, Store};

pub(super) const SEL: u8 = 0x02;
const ENQ: u8 = 0x05;
const ACK: u8 = 0x06;
const NAK: u8 = 0x15;
const HEADER: usize = 4;

/// The sub-indices 1 to 3.
#[derive(Debug, Clone, Copy, PartialEq, Eq, strum::FromRepr)]
pub(super) enum Width {
    Word,
    Long,
    Text,
}

impl Width {
    pub(super) fn at(address: Address) -> Option<Self> {
        let width = Self::from_repr(address.sub.checked_sub(1)?.into());
        if address.index == BASE { width } else { None }
    }

    /// The size of the parameters that it carries; texts have none.
    fn number_size(self) -> Option<usize> {
        [Some(2), Some(4), None][self as usize]
    }

    fn length(self) -> usize {
        HEADER + self.number_size().unwrap_or(32)
    }
}

pub(super) struct Request<'a> {
    pub(super) number: u16,
    pub(super) set: u16,
    pub(super) command: u8,
    value: &'a [u8],
}

impl<'a> Request<'a> {
    pub(super) fn parse(data: &'a [u8]) -> Option<Self> {
        let (&[low, high, command, _], value) = data.split_first_chunk::<HEADER>()?;
        let word = u16::from_le_bytes([low, high]);
        Some(Self { number: word % 1000, set: word / 1000, command, value })
    }

    /// The value that the reply carries.
    fn serve(&self, store: &mut Store, width: Width, running: bool) -> ParameterResult<Vec<u8>> {
        if !matches!(self.command, SEL | ENQ) {
            return Err(ParameterError::NoCommand);
        }
        let layout = Arc::clone(&store.layout);
        let parameter = Parameter::find(&layout, self.number, self.set)?;
        if parameter.param.size() != width.number_size() {
            return Err(ParameterError::WrongType);
        }
        if self.command == ENQ {
            return parameter.read(store);
        }
        let end = self.value.iter().position(|byte| width == Width::Text && *byte == 0);
        let value = &self.value[..end.unwrap_or(self.value.len())];
        parameter.write(store, value, running).map(|()| value.to_vec())
    }
}

/// The last reply of each sub-index.
#[derive(Debug, Clone, Default)]
pub(super) struct ParameterChannel([Vec<u8>; 3]);

impl ParameterChannel {
    /// Serves a request, and gives the number of the parameter if it wrote one.
    pub(super) fn request(
        &mut self,
        store: &mut Store,
        width: Width,
        data: &[u8],
        running: bool,
    ) -> SdoResult<Option<u16>> {
        let request = Request::parse(data).ok_or(AbortCode::TOO_SHORT)?;
        let writes = request.command == SEL;
        if data.len() > width.length() {
            return Err(AbortCode::TOO_LONG);
        }
        if writes && width != Width::Text && data.len() < width.length() {
            return Err(AbortCode::TOO_SHORT);
        }
        let (verdict, value) = match request.serve(store, width, running) {
            Ok(value) => (ACK, value),
            Err(refused) => (NAK, vec![refused as u8]),
        };
        self.0[width as usize] = [&data[..2], &[verdict, 0], &value].concat();
        Ok((writes && verdict == ACK).then_some(request.number))
    }

    pub(super) fn reply(&self, width: Width) -> Vec<u8> {
        let mut reply = self.0[width as usize].clone();
        reply.resize(width.length(), 0);
        reply
    }
}
