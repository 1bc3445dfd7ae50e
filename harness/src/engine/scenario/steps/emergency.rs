//! `expect_emcy`.

use canrig_input::{parse_integer, same_name};
use canrig_wire::canopen::Emergency;
use canrig_wire::canopen::objects::EMCY_COB_ID;
use canrig_wire::node::Refusal;
use canrig_wire::{Duration, Pattern};
use schemars::JsonSchema;
use serde::Deserialize;

use super::shorthand;
use crate::base::bus::Port;
use crate::engine::master::BusFrame;
use crate::engine::scenario::compile::{Compiled, Compiler, NodeName};
use crate::engine::scenario::plan::every_identifier;
use crate::engine::scenario::values::Text;

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::engine::scenario) struct ExpectEmcy {
    /// An error code such as 0x8130, or a fault's code in the manual such as OHF.
    code: Text,
    /// The error register.
    register: Option<u8>,
    node: NodeName,
    after: Option<Duration>,
    within: Option<Duration>,
}

shorthand!(ExpectEmcy { code: Text, register, node, after, within });

impl ExpectEmcy {
    pub(super) fn compile(self, plan: &mut Compiler<'_>) -> Compiled {
        let window = plan.window(self.after, self.within)?;
        let (node, member) = plan.canopen_node(&self.node)?;
        let faults = member.model.faults();
        let fault = faults.iter().find(|fault| same_name(&fault.code, &self.code));
        let number = parse_integer(&self.code).and_then(|number| u16::try_from(number).ok());
        let (code, vendor) = match (fault, number) {
            (Some(fault), _) => (fault.emergency.code, fault.emergency.vendor),
            (None, Some(code)) => (code, [0; 5]),
            (None, None) => {
                let refusal = Refusal::unknown("fault", &self.code, member.model.fault_codes());
                return Err(plan.refused(self.code.span, refusal));
            }
        };
        // Faults that share an error code differ in the vendor's bytes.
        let used =
            |at: &usize| fault.is_some() && faults.iter().any(|it| it.emergency.vendor[*at] != 0);
        let compared: Vec<usize> = (0..vendor.len()).filter(used).collect();
        let mut wanted = format!("EMCY 0x{code:04X}");
        wanted.extend(fault.map(|fault| format!(" ({})", fault.code)));
        wanted.extend(self.register.map(|it| format!(" with the error register 0x{it:02X}")));
        wanted += &format!(" from {}", member.name);
        let movable =
            member.model.dictionary().get(EMCY_COB_ID).is_some_and(|it| it.access.writable());
        let default = [Pattern::any_data(node.emcy())];
        let identifiers = if movable { &every_identifier()[..] } else { &default };
        plan.expect(identifiers, move |run| {
            let setting = run.master.decoder.setting(node, EMCY_COB_ID);
            let id = if movable { Emergency::id(node, setting) } else { node.emcy() };
            let is_wanted = |found: Emergency| {
                found.code == code
                    && self.register.is_none_or(|register| register == found.register)
                    && compared.iter().all(|place| found.vendor[*place] == vendor[*place])
            };
            let related = |it: &BusFrame| it.frame.id() == id && it.source != Port::MASTER;
            let fits = |it: &BusFrame| Emergency::parse(it.frame.data()).is_some_and(is_wanted);
            window.take(&mut run.master, &wanted, related, fits).map(drop)
        });
        Ok(())
    }
}
