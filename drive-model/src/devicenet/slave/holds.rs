//! What keeps the scanner's commands from reaching the drive, in words.

use canrig_wire::Instant;

use super::connection::State;
use super::{Access, Slave};
use crate::holds::NO_SUPPLY;

impl Slave {
    pub(super) fn holds(&self, now: Instant) -> Vec<String> {
        if !self.powered {
            return vec![NO_SUPPLY.to_owned()];
        }
        let link = self.link_hold().map(str::to_owned).or_else(|| self.outputs_hold());
        link.into_iter().chain(self.host.holds(now)).collect()
    }

    fn link_hold(&self) -> Option<&'static str> {
        Some(match (self.link.access, self.set.poll.state) {
            (Access::Unpowered, _) => "the network has no power: `clear: network_power`",
            (Access::SelfTest | Access::Checking(_), _) => "the card is not online yet: `wait`",
            (Access::Detecting, _) => {
                "the card waits for a frame that shows the bit rate: `go_online`"
            }
            (Access::Faulted, _) => {
                "bus-off or a duplicate MAC id has taken the card off the network: \
                 `inject: power_cycle`"
            }
            _ if self.set.master.is_none() => "no scanner has a connection to it: `allocate`",
            (_, State::Configuring) => {
                "its I/O connection has no packet rate yet: give `allocate` a `packet_rate`"
            }
            (_, State::TimedOut) => {
                "its I/O connection has timed out, and ignores polls: `release` and `allocate` it"
            }
            _ => return None,
        })
    }

    fn outputs_hold(&self) -> Option<String> {
        let Some(assembly) = self.host.assembly else {
            return Some("the card has no assemblies, and ignores polls: set CIOA".to_owned());
        };
        Some(match self.unused_outputs.filter(|_| self.set.poll.is_established())? {
            0 => "the scanner polls as idle, which takes the run command away".to_owned(),
            size => format!(
                "it dropped outputs of {size} bytes, as assembly {} has {}",
                assembly.output(),
                assembly.size()
            ),
        })
    }
}
