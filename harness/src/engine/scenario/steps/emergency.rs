//! `expect_emcy` and `expect_no_emcy`.

use canrig_input::same_name;
use canrig_wire::canopen::objects::EMCY_COB_ID;
use canrig_wire::canopen::{Emergency, NodeId};
use canrig_wire::{CanId, Duration, Pattern};
use schemars::JsonSchema;
use serde::Deserialize;

use super::shorthand;
use crate::base::bus::Port;
use crate::engine::master::{BusFrame, Master};
use crate::engine::scenario::compile::{Compiled, Compiler, NodeName};
use crate::engine::scenario::plan::{Role, every_identifier};
use crate::engine::scenario::values::Text;
use crate::observe::network::Member;

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::engine::scenario) struct ExpectEmcy {
    /// An error code such as 0x8130, or a fault's code in the manual such as OHF.
    code: Text,
    /// The error register.
    register: Option<Text>,
    node: NodeName,
    after: Option<Duration>,
    within: Option<Duration>,
}

shorthand!(ExpectEmcy { code: Text, register, node, after, within });

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::engine::scenario) struct ExpectNoEmcy {
    /// How long none may come, from the mark or from `after`.
    #[serde(rename = "for")]
    lasting: Duration,
    /// Only this one is forbidden. The default is all but 0x0000, which says that an error is over.
    code: Option<Text>,
    /// The default is every declared node.
    node: NodeName,
    /// Emergencies are allowed until this long after the mark.
    after: Option<Duration>,
}

shorthand!(ExpectNoEmcy { lasting: Duration, code, node, after });

/// The emergencies of one node that a step means.
struct Emergencies {
    node: NodeId,
    /// Whether the node's identifier for them can be changed.
    movable: bool,
    code: Option<u16>,
    /// Faults that share an error code differ in the vendor's bytes: each with its place.
    vendor: Vec<(usize, u8)>,
    wording: String,
}

impl Emergencies {
    fn any(node: NodeId, member: &Member) -> Self {
        let cob_id = member.model.dictionary().get(EMCY_COB_ID);
        let movable = cob_id.is_some_and(|it| it.access.writable());
        Self { node, movable, code: None, vendor: Vec::new(), wording: "EMCY".into() }
    }

    fn with_code(plan: &Compiler<'_>, name: &NodeName, text: &Text) -> Compiled<Self> {
        let (node, member) = plan.canopen_node(name)?;
        let mut wanted = Self::any(node, member);
        let model = &member.model;
        let faults = model.faults();
        let fault = match model.fault(text) {
            Ok(fault) => fault,
            Err(refusal) => {
                let code: u16 = plan.code(text)?.ok_or_else(|| plan.refused(text.span, refusal))?;
                return Ok(Self {
                    code: Some(code),
                    wording: format!("EMCY 0x{code:04X}"),
                    ..wanted
                });
            }
        };
        let Emergency { code, vendor, .. } = fault.emergency;
        let used = |(at, _): &(usize, u8)| faults.iter().any(|it| it.emergency.vendor[*at] != 0);
        wanted.code = Some(code);
        wanted.vendor = vendor.into_iter().enumerate().filter(used).collect();
        wanted.wording = format!("EMCY 0x{code:04X} ({})", fault.code);
        let alike = faults.iter().filter(|it| it.code != fault.code && wanted.fits(&it.emergency));
        let mut alike: Vec<&str> = alike.map(|it| it.code.as_str()).collect();
        if alike.len() > 5 {
            alike.splice(4.., ["others"]);
        }
        if !alike.is_empty() {
            let message = format!(
                "{} has the same emergency as {}, so this step cannot tell them apart",
                fault.code,
                alike.join(", ")
            );
            let help =
                format!("write 0x{code:04X}, and read the drive's fault code to see which it is");
            plan.warn("shared_fault_code", message, help);
        }
        Ok(wanted)
    }

    fn identifiers(&self) -> Vec<Pattern> {
        if self.movable {
            every_identifier().into()
        } else {
            vec![Pattern::any_data(self.node.emcy())]
        }
    }

    fn id(&self, master: &Master<'_>) -> CanId {
        match self.movable {
            true => Emergency::id(self.node, master.decoder.setting(self.node, EMCY_COB_ID)),
            false => self.node.emcy(),
        }
    }

    fn fits(&self, found: &Emergency) -> bool {
        self.code.map_or(found.code != 0, |code| found.code == code)
            && self.vendor.iter().all(|(place, byte)| found.vendor[*place] == *byte)
    }
}

impl ExpectEmcy {
    pub(super) fn compile(self, plan: &mut Compiler<'_>) -> Compiled {
        let window = plan.window(self.after, self.within)?;
        plan.reject_if(same_name(&self.code, "none"), "for no emergency, use `expect_no_emcy`")?;
        let emergencies = Emergencies::with_code(plan, &self.node, &self.code)?;
        let register = self.register.map(|text| plan.required_code::<u8>(&text)).transpose()?;
        let mut wanted = emergencies.wording.clone();
        wanted.extend(register.map(|it| format!(" with the error register 0x{it:02X}")));
        wanted += &format!(" from {}", plan.node(&self.node)?.1.name);
        plan.expect(&emergencies.identifiers(), move |run| {
            let id = emergencies.id(&run.master);
            let is_wanted = |found: Emergency| {
                emergencies.fits(&found) && register.is_none_or(|it| it == found.register)
            };
            let related = |it: &BusFrame| it.frame.id() == id && it.source != Port::MASTER;
            let fits = |it: &BusFrame| Emergency::parse(it.frame.data()).is_some_and(is_wanted);
            window.take(run, &wanted, related, fits).map(drop)
        });
        Ok(())
    }
}

impl ExpectNoEmcy {
    pub(super) fn compile(self, plan: &mut Compiler<'_>) -> Compiled {
        let ids = plan.canopen_ids(&self.node)?;
        let nodes = match &self.code {
            Some(code) => vec![Emergencies::with_code(plan, &self.node, code)?],
            None => {
                let members = plan.network().members.iter();
                let each = members.filter_map(|it| Some(Emergencies::any(it.canopen_id()?, it)));
                each.filter(|it| ids.contains(&it.node)).collect()
            }
        };
        let mut what = nodes.first().map(|it| it.wording.clone()).unwrap_or_default();
        what.extend(self.node.map(|name| format!(" from {}", name.value)));
        let identifiers: Vec<Pattern> = nodes.iter().flat_map(Emergencies::identifiers).collect();
        let ban = plan.ban(&identifiers, self.after, self.lasting)?;
        plan.expect(&identifiers, move |run| {
            let ids: Vec<CanId> = nodes.iter().map(|it| it.id(&run.master)).collect();
            ban.enforce(run, &what, |BusFrame { frame, source, .. }| {
                // A frame that is cut short is an emergency all the same.
                let found = Emergency::parse(&frame.word().to_le_bytes());
                let mut own = nodes.iter().zip(&ids).filter(|(_, id)| **id == frame.id());
                *source != Port::MASTER
                    && !frame.is_remote()
                    && own.any(|(node, _)| found.is_some_and(|found| node.fits(&found)))
            })
        });
        plan.set_role(Role::Passive);
        Ok(())
    }
}
