//! The state, the mode and the speed of a drive.

use canrig_wire::canopen::DriveState;
use canrig_wire::canopen::standard_names::{CONTROLWORD, STATUSWORD};
use canrig_wire::od::Address;

use super::Evidence;
use crate::tools::replay::canopen::facts::{MODE, SPEED};
use crate::tools::replay::canopen::states::MODE_DISPLAY;

impl Evidence {
    pub(super) fn value(&mut self, address: Address, word: u16, line: u64) {
        let (facts, before) = (&mut self.facts, !self.in_window);
        match address {
            STATUSWORD => self.status(word, line),
            CONTROLWORD => self.control(word, line),
            MODE | MODE_DISPLAY if before => facts.mode = Some((word as i8, line)),
            MODE_DISPLAY if !self.steered && !self.touched.contains(&MODE.index) => {
                facts.mode.get_or_insert((word as i8, line));
            }
            SPEED if before || !self.steered && facts.speed.is_none() => {
                facts.speed = Some(word as i16)
            }
            _ => {}
        }
    }

    fn status(&mut self, word: u16, line: u64) {
        if !self.in_window || !self.steered && self.facts.drive.is_none() {
            self.facts.drive = DriveState::from_statusword(word).map(|state| (state, line));
        }
    }

    fn control(&mut self, word: u16, line: u64) {
        let changes = self.facts.controlword.is_some_and(|(before, _)| before != word);
        if !self.in_window {
            self.facts.drive = self.facts.drive.filter(|_| !changes);
            self.facts.controlword = Some((word, line));
        } else if !self.steered {
            self.steered = changes;
            self.facts.controlword.get_or_insert((word, line));
        }
    }
}
