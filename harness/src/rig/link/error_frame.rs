//! What a Linux error frame tells a run.

use canrig_wire::ErrorFrame;

use super::LinkEvent;

pub(super) fn link_events(frame: ErrorFrame) -> Vec<LinkEvent> {
    let error = frame.cause().map(LinkEvent::Error);
    let lost = frame.is_overrun().then(adapter_overrun);
    [error, frame.state().map(LinkEvent::State), lost].into_iter().flatten().collect()
}

pub(super) fn adapter_overrun() -> LinkEvent {
    LinkEvent::Lost("a buffer of the adapter overflowed".into())
}

#[cfg(test)]
mod tests {
    use canrig_wire::ErrorCause;
    use canrig_wire::node::ErrorState;

    use super::*;

    #[test]
    fn classes_and_bytes_follow_the_kernels_header() {
        let link_events = |class, data: &[u8]| link_events(ErrorFrame::new(class, data));
        assert_eq!(link_events(0x040, &[]), [LinkEvent::State(ErrorState::BusOff)]);
        assert_eq!(link_events(0x088, &[0, 0, 4]), [LinkEvent::Error(ErrorCause::Stuff)]);
        assert_eq!(
            link_events(0x024, &[0, 0x20]),
            [LinkEvent::Error(ErrorCause::Ack), LinkEvent::State(ErrorState::Passive)]
        );
        assert_eq!(link_events(0x004, &[0, 1]), [adapter_overrun()]);
        // Byte 2 means nothing without the class "protocol violation".
        assert_eq!(link_events(0x080, &[0, 0, 4]), [LinkEvent::Error(ErrorCause::Unknown)]);
        // Lost arbitration is no error.
        assert_eq!(link_events(0x002, &[5]), []);
    }
}
