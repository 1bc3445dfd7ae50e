//! Expedited and segmented transfers.

use canrig_wire::canopen::AbortCode;
use canrig_wire::canopen::sdo::{Chunk, Initiate, Request, Response, Segment};

use super::{MAX_UPLOAD, SdoMode, Stop, Transfer, Upload, broken, out_of_turn};

impl Transfer<'_, '_> {
    pub(super) fn upload(&mut self) -> Result<Upload, Stop> {
        let size = match self.ask(Request::Upload { address: self.address })? {
            Response::Upload { start: Initiate::Expedited(chunk), .. } => {
                return Ok(Upload { data: chunk.bytes().to_vec(), sized: true });
            }
            Response::Upload { start: Initiate::ExpeditedUnsized(bytes), .. } => {
                return Ok(Upload { data: bytes.to_vec(), sized: false });
            }
            Response::Upload { start: Initiate::Segmented(size), .. } => size,
            other => return Err(out_of_turn(other)),
        };
        let mut data = Vec::new();
        for toggle in [false, true].into_iter().cycle().take(MAX_UPLOAD / 7) {
            match self.ask(Request::UploadSegment { toggle })? {
                Response::UploadSegment(segment) if segment.toggle == toggle => {
                    data.extend(segment.data.bytes());
                    if segment.last {
                        return complete(data, size);
                    }
                }
                Response::UploadSegment(_) => return Err(wrong_toggle()),
                other => return Err(out_of_turn(other)),
            }
        }
        Err(endless())
    }

    pub(super) fn download(&mut self, data: &[u8]) -> Result<(), Stop> {
        let start = match self.options.mode {
            SdoMode::Segmented => Initiate::Segmented(Some(data.len() as u32)),
            _ => Initiate::for_data(data),
        };
        match (self.ask(Request::Download { address: self.address, start })?, start) {
            (Response::Download { .. }, Initiate::Segmented(_)) => {}
            (Response::Download { .. }, _) => return Ok(()),
            (other, _) => return Err(out_of_turn(other)),
        }
        let count = data.len().div_ceil(7).max(1);
        for number in 0..count {
            let (toggle, last) = (number % 2 == 1, number + 1 == count);
            let segment = Segment { toggle, data: Chunk::new(&data[7 * number..]), last };
            match self.ask(Request::DownloadSegment(segment))? {
                Response::DownloadSegment { toggle: echoed } if echoed == toggle => {}
                Response::DownloadSegment { .. } => return Err(wrong_toggle()),
                other => return Err(out_of_turn(other)),
            }
        }
        Ok(())
    }
}

pub(super) fn complete(data: Vec<u8>, announced: Option<u32>) -> Result<Upload, Stop> {
    match announced.filter(|size| *size as usize != data.len()) {
        Some(size) => Err(broken(
            AbortCode::GENERAL,
            format!("{size} bytes were announced and {} came", data.len()),
        )),
        None => Ok(Upload { data, sized: true }),
    }
}

pub(super) fn endless() -> Stop {
    broken(AbortCode::OUT_OF_MEMORY, format!("it went on past {} MiB", MAX_UPLOAD >> 20))
}

fn wrong_toggle() -> Stop {
    broken(AbortCode::TOGGLE, "the toggle bit did not alternate")
}
