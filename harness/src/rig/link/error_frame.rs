//! What a Linux error frame tells a run.

use super::Notice;
use crate::base::bus::ErrorCause;
use crate::capture::ErrorFrame;

pub(super) fn notices(frame: ErrorFrame) -> Vec<Notice> {
    let error = frame.is_bus_error().then(|| Notice::Error(cause(frame)));
    let lost = frame.is_overrun().then(adapter_overrun);
    [error, frame.state().map(Notice::State), lost].into_iter().flatten().collect()
}

fn cause(frame: ErrorFrame) -> ErrorCause {
    let [_, _, violation, place, ..] = frame.data;
    match () {
        _ if frame.is_unacknowledged() => ErrorCause::Ack,
        _ if violation & 0x19 != 0 => ErrorCause::Bit,
        _ if violation & 0x02 != 0 => ErrorCause::Form,
        _ if violation & 0x04 != 0 => ErrorCause::Stuff,
        _ if place == 0x08 => ErrorCause::Crc,
        _ => ErrorCause::Unknown,
    }
}

pub(super) fn adapter_overrun() -> Notice {
    Notice::Lost("a buffer of the adapter overflowed".into())
}

#[cfg(test)]
mod tests {
    use canrig_wire::node::ErrorState;

    use super::*;

    #[test]
    fn classes_and_bytes_follow_the_kernels_header() {
        let notices = |class, data: &[u8]| notices(ErrorFrame::new(class, data));
        assert_eq!(notices(0x040, &[]), [Notice::State(ErrorState::BusOff)]);
        assert_eq!(notices(0x088, &[0, 0, 4]), [Notice::Error(ErrorCause::Stuff)]);
        assert_eq!(
            notices(0x024, &[0, 0x20]),
            [Notice::Error(ErrorCause::Ack), Notice::State(ErrorState::Passive)]
        );
        assert_eq!(notices(0x004, &[0, 1]), [adapter_overrun()]);
        // Lost arbitration is no error.
        assert_eq!(notices(0x002, &[5]), []);
    }
}
