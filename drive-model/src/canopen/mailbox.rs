//! A device that needs time to read SDO requests and PDOs. Each identifier has room for one frame,
//! so a second one in that time is lost. A master that waits for each answer never loses any.

use canrig_wire::canopen::Service;
use canrig_wire::{Frame, Instant};

use super::Slave;
use crate::application::CommError;

impl Slave {
    /// Keeps an SDO request or a PDO for later, and says whether the frame was one. NMT and SYNC
    /// act at once, so the waiting frames that they affect are read first.
    pub(super) fn put_in_mailbox(&mut self, now: Instant, frame: &Frame) -> bool {
        let id = frame.id();
        let time = self.config.options.read_time;
        let sdo_id = self.node.sdo_request();
        let is_sdo = id == sdo_id && self.communicates();
        let is_pdo = self.operational() && self.rpdos.iter().any(|rpdo| rpdo.config.id == id);
        let is_sync = id == self.sync.id;
        // Stuff bits and arbitration make a cycle of exactly this time come a little early.
        let early = now + time / 10;
        self.read_mailboxes(now, |due, waiting| {
            let same_pdo = is_pdo && waiting.id() == id;
            due <= now
                || id == Service::NMT_ID
                || (is_sync && waiting.id() != sdo_id)
                || (same_pdo && due <= early)
        });
        if !is_sdo && !is_pdo {
            return false;
        }
        if self.mailboxes.iter().any(|(_, waiting)| waiting.id() == id) {
            let overrun = if is_sdo { CommError::SdoOverrun } else { CommError::PdoOverrun };
            self.pulse_comm_error(now, overrun);
        } else {
            self.mailboxes.push((now + time, *frame));
        }
        true
    }

    pub(super) fn read_mailboxes(&mut self, now: Instant, ready: impl Fn(Instant, &Frame) -> bool) {
        while let Some(position) = self.mailboxes.iter().position(|(due, f)| ready(*due, f)) {
            let (_, frame) = self.mailboxes.remove(position);
            if frame.id() == self.node.sdo_request() {
                self.sdo_frame(now, &frame);
            } else {
                self.pdo_frame(now, &frame);
            }
        }
    }
}
