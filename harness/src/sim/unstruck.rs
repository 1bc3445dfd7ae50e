//! Faults that met nothing, and so tested nothing.

use canrig_reports::Warning;
use canrig_wire::Instant;

use super::Sim;
use super::faults::ActiveFault;
use crate::base::bus::{Fault, Port};

/// What changes when a frame is sent or a node tries to send.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Activity {
    free_at: Instant,
    transmit_errors: u16,
}

impl Sim {
    pub(super) fn activity(&self, port: Port) -> Activity {
        let transmit_errors = self.stations[port.index()].controller.counters.transmit;
        Activity { free_at: self.free_at, transmit_errors }
    }

    /// Notes what the report should say of a fault that is over.
    pub(super) fn review_fault(&mut self, ended: &ActiveFault) {
        let ActiveFault { injection, hits: 0, before, step, .. } = ended else { return };
        let now = self.activity(ended.port());
        let has_frames = || !self.stations[ended.port().index()].controller.queue.is_empty();
        let help = match &injection.fault {
            Fault::BusOff if now.transmit_errors > before.transmit_errors => {
                self.remarks.insert(format!(
                    "the fault `{injection}` raised the transmit error counter to {}, but ended \
                     before the controller was bus-off",
                    now.transmit_errors
                ));
                return;
            }
            Fault::BusOff | Fault::Babble { .. } => "the node did not get to send while it lasted",
            Fault::HeartbeatLoss { .. } => "that node sent no sign of life while it lasted",
            Fault::Overrun => "the node lost no frame while it lasted",
            Fault::Corrupt(None) => "the node sent no frame while it lasted",
            Fault::Corrupt(_)
            | Fault::Drop(_)
            | Fault::Delay(..)
            | Fault::Duplicate(_)
            | Fault::Alter { .. } => {
                "no such frame was sent while it lasted; a pattern without a final * fits only \
                 frames of its own length"
            }
            Fault::Stall | Fault::Disconnect | Fault::WrongBitrate(_)
                if now == *before && !has_frames() =>
            {
                "the bus was idle while it lasted"
            }
            _ => return,
        };
        let message = format!("the fault `{injection}` never struck");
        self.remarks.insert(message.clone());
        self.unstruck.insert((*step, message), help);
    }

    pub(super) fn unstruck_faults(&self) -> Vec<(Option<usize>, Warning)> {
        let warning = |message: &String, help: &str| Warning::new("never_struck", message, help);
        self.unstruck
            .iter()
            .map(|((step, message), help)| (*step, warning(message, help)))
            .collect()
    }
}
