//! What keeps the master's commands from reaching the application, in words.

use canrig_wire::Instant;
use canrig_wire::canopen::NmtState;
use canrig_wire::node::ErrorState;

use super::Slave;
use super::nmt::Phase;
use crate::holds::NO_SUPPLY;

impl Slave {
    pub(super) fn holds(&self, now: Instant) -> Vec<String> {
        let down = match self.phase {
            Phase::Off => Some(NO_SUPPLY),
            Phase::Booting(Instant::NEVER) => {
                Some("it has no valid node id, and stays off the bus")
            }
            Phase::Booting(_) | Phase::Resetting(_) => {
                Some("it has not booted yet: wait for that with `expect_boot`")
            }
            Phase::Up => None,
        };
        if let Some(down) = down {
            return vec![down.to_owned()];
        }
        let mut holds = Vec::new();
        if self.controller == ErrorState::BusOff {
            holds.push(match self.config.options.recovers_from_bus_off {
                true => "it is bus-off: `clear: bus_off`".to_owned(),
                false => "it is bus-off until it is restarted: `inject: power_cycle`".to_owned(),
            });
        }
        if self.state == NmtState::Stopped {
            holds.push("the node is stopped, and ignores SDOs and PDOs: `nmt: start`".to_owned());
        } else {
            holds.extend(self.rpdo_holds(now));
        }
        holds.extend(self.device.application.holds(now, &self.device.store));
        holds
    }
}
