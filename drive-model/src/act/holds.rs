//! What keeps the inverter from following its control word, in words.

use canrig_wire::{Duration, Instant};

use super::Act;
use super::control::{Mode, Overrule};
use crate::cia402::Hold;
use crate::holds::{self, CAUSE_PRESENT, RESET_BY_WORD};
use crate::store::Store;

impl Act {
    pub(super) fn all_holds(&self, now: Instant, store: &Store) -> Vec<String> {
        let control = &self.control;
        let mut holds = Vec::from_iter(self.fault_hold(now));
        let factory = if store.is_factory() { "leave out `factory: true`, or " } else { "" };
        let mode = match control.mode {
            Mode::StateMachine => None,
            Mode::Contacts => Some("its terminals are in control"),
            Mode::RemoteContacts => Some("the control word stands for its contacts"),
        };
        let is_driven = control.mode == Mode::RemoteContacts && control.overruled.is_none();
        holds.extend(mode.filter(|_| !is_driven).map(|mode| {
            format!(
                "{mode}, and CiA 402 commands mean nothing, as Local/Remote (412) is not 1: \
                 {factory}set `params: {{ 412: state_machine }}`"
            )
        }));
        let by_terminals = control.mode != Mode::RemoteContacts;
        let overruled = control.overruled.filter(|_| !control.machine.faulted());
        let overruled = overruled.and_then(|overrule| match overrule {
            Overrule::Blocked if !self.terminals.contacts().released() => {
                Some("its hardware enable S1IND is off: `set: { S1IND: on }`")
            }
            Overrule::NoStart if by_terminals => {
                Some("it needs one of the start inputs S2IND and S3IND: `set: { S2IND: on }`")
            }
            Overrule::NoEdge => Some("a start contact must be off once before it counts"),
            Overrule::Braking => Some("it takes no command until the braking time (632) is over"),
            Overrule::Blocked | Overrule::NoStart => None,
        });
        holds.extend(overruled.map(str::to_owned));
        holds.extend(control.word_replaced.then(|| {
            "a failure of the bus has changed the control word, as 388 says: write it again".into()
        }));
        holds.extend(control.machine.hold().and_then(Hold::words).map(str::to_owned));
        holds
    }

    fn fault_hold(&self, now: Instant) -> Option<String> {
        let name = self.trips.named()?;
        let left = self.trips.lock_left(now)?;
        Some(if self.trips.has_cause() {
            holds::unresettable(&name, CAUSE_PRESENT)
        } else if left > Duration::ZERO {
            let left = Duration::from_millis(left.as_millis() + 1);
            let why =
                format!("that cannot be reset for another {left}: `wait`, then reset the fault");
            holds::unresettable(&name, &why)
        } else if self.control.mode == Mode::StateMachine {
            holds::resettable(&name, RESET_BY_WORD)
        } else {
            holds::resettable(&name, "switch S1IND off and on")
        })
    }
}
