//! A scenario's `params` in a real device: written to its RAM when it has booted, and put back at
//! the end.

use super::RealBus;
use crate::Error;
use crate::base::bus::{EventKind, Port};
use crate::rig::nodes::needs_stored;

impl RealBus {
    /// The scenario sees the boot-up only after this, and none of its frames.
    pub(super) fn write_params(&mut self, port: Port) -> Result<(), Error> {
        let params = self.nodes.params_to_write(self.gate.guard(), port)?;
        if params.is_empty() {
            return Ok(());
        }
        for (param, request) in &params {
            self.undo.push(self.gate.set_parameter(request)?.ok_or_else(|| needs_stored(param))?);
        }
        let now = self.clock.now();
        self.not_before = now;
        self.monitor.sleep_until(now);
        for (param, _) in params {
            self.remarks
                .push(format!("{param} was written after the boot-up, and put back at the end"));
            self.record(now, port, EventKind::Input(format!("param {param}").into()));
        }
        Ok(())
    }

    pub(super) fn restore_params(&mut self) -> Result<(), Error> {
        while let Some(request) = self.undo.pop() {
            if !self.gate.with_link(|guard, link| guard.write(link, &request))? {
                self.remarks.push(format!("a parameter was not put back: {request} failed"));
            }
        }
        Ok(())
    }
}
