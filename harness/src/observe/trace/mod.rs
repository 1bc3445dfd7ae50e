//! Traces: the events of a run as text, one a line.
//!
//! ```text
//! # canrig trace 1
//! 0.500208000 drive  704#00  # boot-up
//! 0.500208000 end
//! ```

mod compare;
mod export;
mod golden;
mod live;
mod recent;
mod write;

use std::io::Write;

use canrig_wire::Instant;

use crate::base::bus::{ErrorCause, Event, EventKind};
use crate::observe::decode::Decoder;
pub(crate) use compare::Comparison;
pub(crate) use export::Export;
pub(crate) use golden::{Golden, GoldenLine};
pub(crate) use live::Live;
pub(crate) use recent::Recent;
pub(crate) use write::TraceWriter;

const HEADER: &str = "# canrig trace";
const VERSION: &str = "1";
/// Starts the line that names a case of a matrix.
const CASE: &str = "case";
/// Stands for the sender in the last line of a run.
const END: &str = "end";

#[inline]
fn is_traced(event: &Event) -> bool {
    !matches!(event.kind, EventKind::Milestone(_))
}

/// Seconds with nine decimals, as `Display` writes them, but faster.
#[inline]
fn write_time(out: &mut Vec<u8>, time: Instant) {
    // Filled from the right. The point stays at place 11, and at least one digit goes before it.
    let mut digits = [b'.'; 21];
    let mut rest = time.as_nanos();
    let mut start = digits.len();
    while rest > 0 || start > 10 {
        start -= 1 + usize::from(start == 12);
        digits[start] = b'0' + (rest % 10) as u8;
        rest /= 10;
    }
    out.extend_from_slice(&digits[start..]);
}

#[inline]
fn write_event(out: &mut Vec<u8>, kind: &EventKind) {
    match kind {
        EventKind::Frame(frame) => frame.write_text(out),
        // Writing to a vector cannot fail.
        other => _ = write!(out, "{other}"),
    }
}

fn explain(decoder: &mut Decoder, kind: &EventKind) -> String {
    match kind {
        EventKind::Frame(frame) => decoder.explain(frame),
        EventKind::Error { cause: ErrorCause::Ack, .. } => "nobody acknowledged".into(),
        EventKind::Error { cause: ErrorCause::Bit, .. } => "another node sent other bits".into(),
        _ => String::new(),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn times_have_nine_decimals() {
        let cases = [
            (0, "0.000000000"),
            (999_999_999, "0.999999999"),
            (12_000_000_034, "12.000000034"),
            (u64::MAX, "18446744073.709551615"),
        ];
        for (nanos, expected) in cases {
            let mut text = Vec::new();
            write_time(&mut text, Instant::from_nanos(nanos));
            assert_eq!(String::from_utf8(text).unwrap(), expected);
        }
    }
}
