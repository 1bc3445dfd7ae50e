//! The state, the mode and the speed of a drive.

use canrig_wire::canopen::Statusword;
use canrig_wire::canopen::objects::{
    CONTROLWORD, MODE, MODE_DISPLAY, STATUSWORD, VL_VELOCITY_ACTUAL,
};
use canrig_wire::od::Address;

use super::Evidence;

impl Evidence {
    pub(super) fn value(&mut self, address: Address, word: u16, line: u64) {
        let facts = &mut self.facts;
        let before = !self.in_window;
        match address {
            STATUSWORD if before || !self.drive_commanded && facts.drive.is_none() => {
                facts.drive = Statusword(word).state().map(|state| (state, line));
            }
            CONTROLWORD => self.control(word, line),
            MODE | MODE_DISPLAY if before => facts.mode = Some((word as i8, line)),
            MODE_DISPLAY if !self.drive_commanded && !self.written.contains(&MODE.index) => {
                facts.mode.get_or_insert((word as i8, line));
            }
            VL_VELOCITY_ACTUAL if before || !self.drive_commanded && facts.speed.is_none() => {
                facts.speed = Some(word as i16)
            }
            _ => {}
        }
    }

    fn control(&mut self, word: u16, line: u64) {
        let changes = self.facts.controlword.is_some_and(|(before, _)| before != word);
        if !self.in_window {
            if changes {
                self.facts.drive = None;
            }
            self.facts.controlword = Some((word, line));
        } else if !self.drive_commanded {
            self.drive_commanded = changes;
            self.facts.controlword.get_or_insert((word, line));
        }
    }
}
