//! pcap and pcapng, with the SocketCAN link type or a Linux cooked one.

use std::error::Error;
use std::io::{self, Read};
use std::time::Duration;

use canrig_input::Diagnostic;
use canrig_wire::{ErrorFrame, Instant};
use pcap_file::pcap::{PcapReader, PcapTsResolution};
use pcap_file::pcapng::blocks::enhanced_packet::EnhancedPacketOption;
use pcap_file::pcapng::blocks::interface_description::InterfaceDescriptionOption;
use pcap_file::pcapng::{Block, PcapNgReader};
use pcap_file::{DataLink, Endianness};

use super::{Flaw, Reader, end_or_error, fields};
use crate::capture::socketcan::{EXTENDED, FD_FRAME, FD_SIZE, REMOTE};
use crate::capture::{Content, Direction, Record, Summary};

const SHORT: Flaw = "the packet is shorter than its frame";

struct Packet<'a> {
    link: DataLink,
    byte_order: Endianness,
    time: Option<Duration>,
    interface: u32,
    interface_name: Option<&'a str>,
    direction: Option<Direction>,
    bytes: &'a [u8],
}

/// The I/O error behind one of the library's, or else one that tells all its causes.
fn io_error(error: impl Error) -> io::Error {
    let causes = std::iter::successors(error.source(), |cause| (*cause).source());
    if let Some(cause) = causes.clone().find_map(|cause| cause.downcast_ref::<io::Error>()) {
        return io::Error::new(cause.kind(), cause.to_string());
    }
    io::Error::other(causes.fold(error.to_string(), |all, one| format!("{all}: {one}")))
}

pub(super) fn open_pcap(source: Box<dyn Read>) -> io::Result<Box<dyn Reader>> {
    Ok(Box::new(PcapReader::new(source).map_err(io_error)?))
}

pub(super) fn open_pcapng(source: Box<dyn Read>) -> io::Result<Box<dyn Reader>> {
    Ok(Box::new(PcapNgReader::new(source).map_err(io_error)?))
}

impl Reader for PcapReader<Box<dyn Read>> {
    fn next(&mut self, summary: &mut Summary) -> Result<Option<Record>, Diagnostic> {
        let header = self.header();
        let tick = if header.ts_resolution == PcapTsResolution::NanoSecond { 1 } else { 1000 };
        while let Some(raw) = self.next_raw_packet() {
            let raw = match raw {
                Ok(raw) => raw,
                Err(error) => return end_or_error(&io_error(error), summary),
            };
            let fraction = Duration::from_nanos(u64::from(raw.ts_frac) * tick);
            let packet = Packet {
                link: header.datalink,
                byte_order: header.endianness,
                time: Some(Duration::from_secs(raw.ts_sec.into()) + fraction),
                interface: 0,
                interface_name: None,
                direction: None,
                bytes: &raw.data,
            };
            if let Some(record) = packet.take(summary) {
                return Ok(Some(record));
            }
        }
        Ok(None)
    }
}

impl Reader for PcapNgReader<Box<dyn Read>> {
    fn next(&mut self, summary: &mut Summary) -> Result<Option<Record>, Diagnostic> {
        while let Some(next) = self.next_block() {
            let (block, state) = match next {
                Ok(next) => next,
                Err(error) => return end_or_error(&io_error(error), summary),
            };
            let (interface, time, bytes, options) = match &block {
                Block::EnhancedPacket(p) => {
                    (p.interface_id, Some(p.timestamp), &p.data, &*p.options)
                }
                Block::Packet(p) => (p.interface_id.into(), Some(p.timestamp), &p.data, &[][..]),
                Block::SimplePacket(p) => (0, None, &p.data, &[][..]),
                _ => continue,
            };
            let Some(description) = state.interfaces().get(interface as usize) else {
                summary.packets += 1;
                summary.skip_packet("its interface is not described");
                continue;
            };
            let interface_name = description.options.iter().find_map(|option| match option {
                InterfaceDescriptionOption::IfName(name) => Some(name.trim_end_matches('\0')),
                _ => None,
            });
            let direction = options.iter().find_map(|option| match option {
                EnhancedPacketOption::Flags(flags) if flags & 3 == 1 => Some(Direction::Received),
                EnhancedPacketOption::Flags(flags) if flags & 3 == 2 => Some(Direction::Sent),
                _ => None,
            });
            let link = description.linktype;
            let byte_order = state.endianness();
            let packet =
                Packet { link, byte_order, time, interface, interface_name, direction, bytes };
            if let Some(record) = packet.take(summary) {
                return Ok(Some(record));
            }
        }
        Ok(None)
    }
}

impl Packet<'_> {
    fn take(self, summary: &mut Summary) -> Option<Record> {
        summary.packets += 1;
        match self.record(summary) {
            Ok(Some(record)) => return Some(Record { line: summary.packets, ..record }),
            Ok(None) => summary.remark("packets that are not CAN are left out"),
            Err(flaw) => summary.skip_packet(flaw),
        }
        None
    }

    fn record(mut self, summary: &mut Summary) -> Result<Option<Record>, Flaw> {
        const CAN: u16 = 0x0C;
        const CAN_FD: u16 = 0x0D;
        const CAN_XL: u16 = 0x0E;
        const OUTGOING: u8 = 4;
        let (protocol, kind, frame) = match self.link {
            DataLink::CAN_SOCKETCAN => {
                self.byte_order = Endianness::Big;
                (CAN, None, self.bytes)
            }
            DataLink::LINUX_SLL => {
                let (header, frame) = self.bytes.split_first_chunk::<16>().ok_or(SHORT)?;
                (u16::from_be_bytes([header[14], header[15]]), Some(header[1]), frame)
            }
            DataLink::LINUX_SLL2 => {
                let (header, frame) = self.bytes.split_first_chunk::<20>().ok_or(SHORT)?;
                self.interface = u32::from_be_bytes([header[4], header[5], header[6], header[7]]);
                self.interface_name = self.interface_name.filter(|name| *name != "any");
                (u16::from_be_bytes([header[0], header[1]]), Some(header[10]), frame)
            }
            _ => return Ok(None),
        };
        if !(CAN..=CAN_XL).contains(&protocol) {
            return Ok(None);
        }
        if let Some(kind) = kind {
            summary.echoes = true;
            self.direction =
                Some(if kind == OUTGOING { Direction::Sent } else { Direction::Received });
        }
        let content = socketcan_frame(frame, self.byte_order, protocol == CAN_FD)?;
        let channel = match self.interface_name {
            Some(name) => summary.channels.named(name.as_bytes(), 0)?,
            None => summary.channels.numbered(self.interface.into(), 0)?,
        };
        let nanos = self.time.map(|time| time.as_nanos().try_into().unwrap_or(u64::MAX));
        let record = Record::new(nanos.map(Instant::from_nanos), content);
        Ok(Some(Record { channel, direction: self.direction, ..record }))
    }
}

/// Linux's `can_frame` or `canfd_frame`.
fn socketcan_frame(bytes: &[u8], byte_order: Endianness, fd: bool) -> Result<Content, Flaw> {
    let (&[a, b, c, d, length, flags, reserved @ ..], rest) =
        bytes.split_first_chunk::<8>().ok_or(SHORT)?;
    let raw = match byte_order {
        Endianness::Big => u32::from_be_bytes([a, b, c, d]),
        Endianness::Little => u32::from_le_bytes([a, b, c, d]),
    };
    match length {
        0..=64 => {}
        65..0x80 => return Err(fields::BAD_LENGTH),
        // In a CAN XL frame this byte holds flags, of which the highest is always set.
        0x80.. => return Err(fields::NO_CAN_XL),
    }
    let data = rest.get(..length.into()).ok_or(SHORT);
    if raw & ErrorFrame::FLAG != 0 {
        return Ok(Content::Error(ErrorFrame::new(raw, data?)));
    }
    let id = fields::id(raw & 0x1FFF_FFFF, raw & EXTENDED != 0)?;
    // Old kernels leave random bits in the flags of a classical frame.
    let flagged_fd = flags & !3 == FD_FRAME && reserved == [0, 0];
    Ok(match raw & REMOTE {
        0 if fd || flagged_fd || bytes.len() == FD_SIZE => Content::fd(id, flags, data?),
        0 => fields::data_frame(id, data?),
        _ => fields::remote_frame(id, length.into()),
    })
}
