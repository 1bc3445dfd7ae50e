//! Expedited and segmented transfers.

use super::{MAX_UPLOAD, ProtocolError, SEGMENT_SIZE, SdoClient, State, Upload};
use crate::canopen::sdo::{Chunk, Initiate, Request, Response, Segment};

/// The toggle bit of a segment, counted from 0.
fn toggle(number: usize) -> bool {
    number % 2 == 1
}

impl SdoClient<'_> {
    pub(super) fn handle_plain_reply(&mut self, reply: Response) -> Result<(), ProtocolError> {
        // A reply that asks for no further request ends the transfer.
        match (std::mem::replace(&mut self.state, State::Finished(Ok(()))), reply) {
            (State::InitiateUpload, Response::Upload { start, .. }) => match start {
                Initiate::Expedited(chunk) => self.upload.data = chunk.bytes().to_vec(),
                Initiate::ExpeditedUnsized(bytes) => {
                    self.upload = Upload { data: bytes.to_vec(), sized: false };
                }
                Initiate::Segmented(size) => {
                    self.announced = size;
                    self.request_segment(0)?;
                }
            },
            (State::UploadSegment(number), Response::UploadSegment(segment)) => {
                if segment.toggle != toggle(number) {
                    return Err(ProtocolError::WrongToggle);
                }
                self.upload.data.extend(segment.data.bytes());
                if segment.last {
                    return self.check_upload_size();
                }
                self.request_segment(number + 1)?;
            }
            (State::InitiateDownload(start), Response::Download { .. }) => {
                if let Initiate::Segmented(_) = start {
                    self.send_segment(0);
                }
            }
            (State::DownloadSegment(number), Response::DownloadSegment { toggle: echoed }) => {
                if echoed != toggle(number) {
                    return Err(ProtocolError::WrongToggle);
                }
                if number + 1 < self.download_segments() {
                    self.send_segment(number + 1);
                }
            }
            _ => return Err(ProtocolError::UnexpectedReply(reply)),
        }
        Ok(())
    }

    /// The limit counts segments and not bytes, since a segment may be empty.
    fn request_segment(&mut self, number: usize) -> Result<(), ProtocolError> {
        if number == MAX_UPLOAD / SEGMENT_SIZE {
            return Err(ProtocolError::TooLong);
        }
        self.send(Request::UploadSegment { toggle: toggle(number) }, State::UploadSegment(number));
        Ok(())
    }

    fn send_segment(&mut self, number: usize) {
        let data = Chunk::new(&self.download[SEGMENT_SIZE * number..]);
        let last = number + 1 == self.download_segments();
        let segment = Segment { toggle: toggle(number), data, last };
        self.send(Request::DownloadSegment(segment), State::DownloadSegment(number));
    }
}
