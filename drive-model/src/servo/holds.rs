//! What keeps the servo from following its control word, in words.

use super::Servo;
use super::alarms::ResetBlock;
use crate::cia402::Hold;
use crate::holds::{self, CAUSE_PRESENT, NO_MAINS, RESET_BY_WORD};

const NEEDS_RESTART: &str =
    "only an NMT reset of the node or a power cycle clears that: `nmt: reset_node`";

impl Servo {
    pub(super) fn all_holds(&self) -> Vec<String> {
        let faults = self.alarms.faults().map(|(fault, block)| {
            let name = holds::named(fault);
            match (block, self.comm_errors.first()) {
                (Some(ResetBlock::Cause), _) => holds::unresettable(&name, CAUSE_PRESENT),
                (Some(ResetBlock::NeedsRestart), _) => holds::unresettable(&name, NEEDS_RESTART),
                (None, Some(error)) => holds::unresettable(&name, &holds::still_lost(*error)),
                (None, None) => holds::resettable(&name, RESET_BY_WORD),
            }
        });
        let mut holds: Vec<String> = faults.collect();
        holds.extend((!self.mains).then(|| NO_MAINS.to_owned()));
        holds.extend(self.overriding.map(|command| {
            format!(
                "a loss of communication has put {command} in the place of the control word \
                 (6007): write the control word again"
            )
        }));
        holds.extend(self.machine.hold().and_then(Hold::words).map(str::to_owned));
        holds
    }
}
