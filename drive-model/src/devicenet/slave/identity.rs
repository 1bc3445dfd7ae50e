//! The Identity object, with the heartbeat and the LEDs that show its state.

use canrig_wire::devicenet::{Heartbeat, Path, Status};
use canrig_wire::{Duration, Instant};

use super::Slave;
use super::link::Access;
use crate::devicenet::card::CARD;

use crate::devicenet::value::{Reply, encoded, refuse};

/// A card's serial number is this plus the MAC id that it was declared with.
pub(super) const SERIAL_NUMBER: u32 = 0x3200_0000;
const AC_DRIVE: i64 = 2;
const PRODUCT_CODE: i64 = 5;
const REVISION: i64 = 0x0101;
const PRODUCT_NAME: &[u8] = b"\x0BATV32 Drive";
const OWNED: i64 = 1 << 0;
const MAJOR_RECOVERABLE_FAULT: i64 = 1 << 10;

#[derive(Clone, Copy)]
enum State {
    Standby = 2,
    Operational = 3,
    RecoverableFault = 4,
}

impl Slave {
    fn state(&self) -> State {
        match self.host.assembly {
            _ if self.host.is_faulted() => State::RecoverableFault,
            None => State::Standby,
            Some(_) => State::Operational,
        }
    }

    pub(super) fn identity(&self, path: Path) -> Reply<Vec<u8>> {
        let number = match path.attribute {
            1 => CARD.vendor_id.into(),
            2 => AC_DRIVE,
            3 => PRODUCT_CODE,
            4 => REVISION,
            5 => {
                OWNED * i64::from(self.set.master.is_some())
                    + MAJOR_RECOVERABLE_FAULT * i64::from(self.host.is_faulted())
            }
            6 => self.link.serial.into(),
            7 => return Ok(PRODUCT_NAME.to_vec()),
            8 => self.state() as i64,
            10 => self.host.setting(self.host.slots.heartbeat),
            _ => return refuse(Status::NO_ATTRIBUTE),
        };
        Ok(encoded(path, number))
    }

    /// Sends the heartbeat if it is due, and plans the next.
    pub(super) fn produce_heartbeat(&mut self, now: Instant) {
        let interval = Duration::from_secs(self.host.setting(self.host.slots.heartbeat) as u64);
        if interval == Duration::ZERO || !self.link.is_online() {
            self.next_heartbeat = None;
            return;
        }
        if self.next_heartbeat.take_if(|due| *due <= now).is_some() {
            let flags = Heartbeat::DEVICE_FAULT * u8::from(self.host.is_faulted())
                + Heartbeat::SYSTEM_FAULT * u8::from(self.timed_out);
            self.link.send(Heartbeat { state: self.state() as u8, flags }.emit(self.link.mac));
        }
        self.next_heartbeat.get_or_insert(now + interval);
    }

    /// NS and MS.
    pub(super) fn leds(&self) -> [&'static str; 2] {
        let network = match self.link.access {
            Access::Faulted => "red",
            Access::Online if self.timed_out => "flashing_red",
            Access::Online if self.set.master.is_some() && self.host.assembly.is_some() => "green",
            Access::Online => "flashing_green",
            _ => "off",
        };
        let module = match self.state() {
            _ if !self.powered => "off",
            _ if self.link.access == Access::SelfTest => "flashing_green_red",
            State::Standby => "flashing_green",
            State::Operational => "green",
            State::RecoverableFault => "flashing_red",
        };
        [network, module]
    }
}
