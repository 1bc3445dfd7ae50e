//! Vector's ASCII logging format.

use std::io::{self, Write};

use canrig_wire::node::ErrorState;
use canrig_wire::{CanId, Duration, ErrorFrame, Instant};

use super::{Encoder, Output, digits};
use crate::capture::calendar::{self, SECOND};
use crate::capture::read::asc::FD_FLAG;
use crate::capture::{Channel, Channels, Content, Direction, Record};

#[derive(Default)]
pub(super) struct Asc {
    /// The moment in the header, from which the lines count.
    origin: Option<Duration>,
    numbers: Vec<(Channel, u32)>,
}

impl Asc {
    fn begin(&mut self, out: &mut Vec<u8>, first: Instant) -> Duration {
        // Earlier times count from the start of a measurement, and stay as they are.
        const YEAR_1990: u64 = 631_152_000 * SECOND;
        *self.origin.get_or_insert_with(|| {
            let nanos = first.as_nanos();
            let origin = if nanos < YEAR_1990 { 0 } else { nanos - nanos % SECOND };
            let date = calendar::date_time(origin).format("%a %b %d %H:%M:%S.000 %Y");
            let header = format!(
                "date {date}\nbase hex  timestamps absolute\ninternal events logged\n\
                 Begin Triggerblock {date}\n   0.000000 Start of measurement\n"
            );
            out.extend_from_slice(header.as_bytes());
            Duration::from_nanos(origin)
        })
    }

    /// `can0` is 1; any other channel takes the lowest free number.
    fn number(&mut self, channel: Channel, channels: &Channels) -> u32 {
        if let Some((_, number)) = self.numbers.iter().find(|known| known.0 == channel) {
            return *number;
        }
        let digits = channels.interface(channel).trim_start_matches(|c: char| !c.is_ascii_digit());
        let own = digits.parse::<u16>().map(|index| u32::from(index) + 1);
        let free = |number: &u32| self.numbers.iter().all(|known| known.1 != *number);
        let number = own.into_iter().chain(1..).find(free).unwrap_or(1);
        self.numbers.push((channel, number));
        number
    }
}

impl Encoder for Asc {
    fn put(&mut self, out: &mut Output, record: &Record, channels: &Channels) -> io::Result<()> {
        let Output { bytes: out, losses } = out;
        let time = record.time.unwrap_or_default();
        let origin = self.begin(out, time);
        if time < Instant::ZERO + origin {
            losses.insert("ASC has no times before its first; they are written as zero");
        }
        let start = |out: &mut Vec<u8>| {
            out.extend_from_slice(b"   ");
            digits::seconds(out, time - origin);
        };
        let channel = self.number(record.channel, channels);
        let direction = if record.direction == Some(Direction::Sent) { "Tx" } else { "Rx" };
        match &record.content {
            Content::Frame(frame) => {
                let id = id(frame.id());
                let kind = if frame.is_remote() { 'r' } else { 'd' };
                start(out);
                write!(out, " {channel}  {id:<15} {direction}   {kind} {}", frame.dlc())?;
                digits::hex(out, frame.data(), b" ");
                out.push(b'\n');
            }
            Content::Fd(frame) => {
                let [switch, passive] = [frame.bitrate_switch, frame.error_passive].map(u8::from);
                start(out);
                write!(out, " CANFD {channel:>3} {direction} {:>10}", id(frame.id))?;
                write!(out, " {switch} {passive} {:x} {:>2}", frame.dlc(), frame.data.len())?;
                digits::hex(out, &frame.data, b" ");
                writeln!(out, " 0 0 {:X} 0 0 0 0 0", FD_FLAG | u32::from(frame.flags()) << 13)?;
            }
            Content::Error(error) | Content::Status(error) => {
                if matches!(record.content, Content::Error(_)) {
                    start(out);
                    match error.capture_code() {
                        Some(code) => writeln!(out, " {channel}  ErrorFrame ECC: {code:08b}")?,
                        None => writeln!(out, " {channel}  ErrorFrame")?,
                    }
                }
                if let Some(status) = status(error) {
                    start(out);
                    writeln!(out, " CAN {channel} Status:{status}")?;
                } else if error.counters().is_some() {
                    losses.insert("ASC holds error counters only with a change of state");
                }
            }
        }
        Ok(())
    }

    fn finish(&mut self, out: &mut Vec<u8>) {
        self.begin(out, Instant::ZERO);
        out.extend_from_slice(b"End TriggerBlock\n");
    }
}

fn id(id: CanId) -> String {
    format!("{:X}{}", id.value(), if id.is_extended() { "x" } else { "" })
}

fn status(error: &ErrorFrame) -> Option<String> {
    let state = match error.state() {
        Some(ErrorState::Active) => "error active",
        Some(ErrorState::Warning) => "warning level",
        Some(ErrorState::Passive) => "error passive",
        Some(ErrorState::BusOff) => "busoff",
        None => return error.is_overrun().then(|| "rx queue overrun".into()),
    };
    let counters = error.counters().map(|(tx, rx)| format!(" - TxErr: {tx} RxErr: {rx}"));
    Some(format!("chip status {state}{}", counters.unwrap_or_default()))
}
