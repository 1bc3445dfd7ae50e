//! pcapng with the SocketCAN link type, and one interface a channel.

use std::io;
use std::time::Duration;

use canrig_wire::{CanId, ErrorFrame};
use pcap_file::pcapng::PcapNgWriter;
use pcap_file::pcapng::blocks::enhanced_packet::{EnhancedPacketBlock, EnhancedPacketOption};
use pcap_file::pcapng::blocks::interface_description::{
    InterfaceDescriptionBlock, InterfaceDescriptionOption, InterfaceTsResolution,
};
use pcap_file::{DataLink, Endianness};

use super::{Encoder, Output};
use crate::capture::socketcan::{CLASSICAL_SIZE, EXTENDED, FD_FRAME, FD_SIZE, REMOTE};
use crate::capture::{Channel, Channels, Content, Direction, Record};

pub(super) struct Pcapng {
    writer: PcapNgWriter<Vec<u8>>,
    interfaces: Vec<Channel>,
}

impl Pcapng {
    pub(super) fn new() -> io::Result<Self> {
        let writer = PcapNgWriter::with_endianness(Vec::new(), Endianness::Little);
        Ok(Self { writer: writer.map_err(io::Error::other)?, interfaces: Vec::new() })
    }

    fn interface(&mut self, channel: Channel, channels: &Channels) -> io::Result<usize> {
        if let Some(index) = self.interfaces.iter().position(|known| *known == channel) {
            return Ok(index);
        }
        let mut description =
            InterfaceDescriptionBlock::new(DataLink::CAN_SOCKETCAN, FD_SIZE as u32);
        description.options = vec![
            InterfaceDescriptionOption::IfName(channels.interface(channel).into()),
            InterfaceDescriptionOption::IfTsResol(InterfaceTsResolution::NANO),
        ];
        self.writer.write_pcapng_block(description).map_err(io::Error::other)?;
        self.interfaces.push(channel);
        Ok(self.interfaces.len() - 1)
    }
}

impl Encoder for Pcapng {
    fn put(&mut self, out: &mut Output, record: &Record, channels: &Channels) -> io::Result<()> {
        let flagged = |id: CanId| id.value() | if id.is_extended() { EXTENDED } else { 0 };
        let (id, length, flags, data) = match &record.content {
            Content::Frame(frame) => {
                let remote = if frame.is_remote() { REMOTE } else { 0 };
                (flagged(frame.id()) | remote, frame.dlc(), 0, frame.data())
            }
            Content::Fd(frame) => {
                (flagged(frame.id), frame.data.len() as u8, FD_FRAME | frame.flags(), &*frame.data)
            }
            Content::Error(error) | Content::Status(error) => {
                (error.class | ErrorFrame::FLAG, 8, 0, &error.data[..])
            }
        };
        let mut bytes = [0; FD_SIZE];
        bytes[..4].copy_from_slice(&id.to_be_bytes());
        bytes[4..6].copy_from_slice(&[length, flags]);
        bytes[8..][..data.len()].copy_from_slice(data);
        let size = if flags == 0 { CLASSICAL_SIZE } else { FD_SIZE };
        let direction = record.direction.map(|direction| match direction {
            Direction::Received => EnhancedPacketOption::Flags(1),
            Direction::Sent => EnhancedPacketOption::Flags(2),
        });
        let packet = EnhancedPacketBlock {
            interface_id: self.interface(record.channel, channels)? as u32,
            timestamp: Duration::from_nanos(record.time.unwrap_or_default().as_nanos()),
            original_len: size as u32,
            data: bytes[..size].into(),
            options: direction.into_iter().collect(),
        };
        self.writer.write_pcapng_block(packet).map_err(io::Error::other)?;
        self.finish(&mut out.bytes);
        Ok(())
    }

    fn finish(&mut self, out: &mut Vec<u8>) {
        out.append(self.writer.get_mut());
    }
}
