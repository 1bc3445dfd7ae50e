//! `map_pdo` and `pdo`. A PDO's layout is the one that the bus has shown last.

use canrig_input::yaml::{Entries, Shorthand, Spanned};
use canrig_input::{parse_integer, same_name};
use canrig_wire::canopen::objects::pdo_sub;
use canrig_wire::canopen::{Direction, Mapping, NodeId, PdoLayout, PdoSlot};
use canrig_wire::od::{Address, DataType};
use canrig_wire::{CanId, Duration, Frame};
use schemars::JsonSchema;
use serde::Deserialize;

use super::{in_units, shorthand};
use crate::Error;
use crate::engine::master::{Assignment, Master, PdoConfig, StepError};
use crate::engine::scenario::checks::all_of;
use crate::engine::scenario::compile::{Compiled, Compiler, NodeName};
use crate::engine::scenario::values::Text;
use crate::engine::value_check::Object;
use crate::observe::decode::PdoSetup;
use crate::observe::network::Member;

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::engine::scenario) struct MapPdo {
    pdo: PdoSlot,
    /// What it is to carry.
    objects: Option<Vec<Shorthand<Mapped>>>,
    /// A transmission type, `sync` for 1, or `event` for 255.
    transmission: Option<Text>,
    /// Its identifier, such as 0x284.
    id: Option<Text>,
    inhibit: Option<Spanned<Duration>>,
    event_timer: Option<Spanned<Duration>>,
    /// The default is true.
    enabled: Option<bool>,
    node: NodeName,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
struct Mapped {
    object: Text,
    /// The default is the size of its type.
    bits: Option<u8>,
}

shorthand!(Mapped { object: Text, bits });

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::engine::scenario) struct SendPdo {
    /// Objects with their values. The PDO's other objects keep what they were last given, at first 0.
    values: Entries<Text>,
    /// The default is the first enabled RPDO that carries all the objects.
    pdo: Option<Spanned<PdoSlot>>,
    /// Send it periodically from now on.
    every: Option<Duration>,
    node: NodeName,
}

impl MapPdo {
    pub(super) fn compile(self, plan: &mut Compiler<'_>) -> Compiled {
        let (node, member) = plan.canopen_node(&self.node)?;
        let slot = self.pdo;
        let mut changes = Vec::new();
        if let Some(objects) = &self.objects {
            for (number, Shorthand(mapped)) in (1_u32..).zip(objects) {
                changes.push((slot.mapping(number as u8), mapped.entry(plan, member)?.emit()));
            }
            let too_many = objects.len() > PdoLayout::MAX_ENTRIES.into();
            plan.reject_if(too_many, "a PDO carries 64 objects at most")?;
            changes.push((slot.mapping(0), objects.len() as u32));
        }
        let id = |text: Text| {
            let id = plan.required_code::<u32>(&text)?;
            CanId::new(id, id > 0x7FF)
                .ok_or_else(|| plan.error(text.span, "an identifier has 29 bits at most"))
        };
        let id = self.id.map(id).transpose()?;
        if let Some(text) = self.transmission {
            let number = match parse_integer(&text) {
                Some(number @ 0..=255) => number as u32,
                _ if same_name(&text, "sync") => 1,
                _ if same_name(&text, "event") => 255,
                _ => return Err(plan.error(text.span, "expected 0 to 255, `sync` or `event`")),
            };
            changes.push((slot.communication(pdo_sub::TRANSMISSION_TYPE), number));
        }
        for (sub, time, unit) in [
            (pdo_sub::INHIBIT_TIME, self.inhibit, Duration::from_micros(100)),
            (pdo_sub::EVENT_TIMER, self.event_timer, Duration::from_millis(1)),
        ] {
            let Some(time) = time else { continue };
            let count = in_units(time.value, unit).ok_or_else(|| {
                let longest = unit * u16::MAX.into();
                plan.error(time.span, format!("expected a multiple of {unit}, up to {longest}"))
            })?;
            changes.push((slot.communication(sub), count.into()));
        }
        let config = PdoConfig { slot, id, changes, enabled: self.enabled.unwrap_or(true) };
        let options = plan.context.sdo;
        plan.act_and_check(move |run| run.master.configure_pdo(node, &config, options));
        Ok(())
    }
}

impl Mapped {
    fn entry(&self, plan: &Compiler<'_>, member: &Member) -> Compiled<Mapping> {
        let Object { address, data_type, .. } = plan.object(member, &self.object, None)?;
        // A dummy entry names a data type in place of an object.
        let size = data_type.or(DataType::from_index(address.index)).and_then(DataType::size);
        let bits = self.bits.or(size.map(|size| 8 * size as u8));
        let unknown = "its length is not known: write `{ object: ..., bits: 16 }`";
        Ok(Mapping { address, bits: bits.ok_or_else(|| plan.error(self.object.span, unknown))? })
    }
}

pub(super) type Pdo = (CanId, PdoSlot, PdoSetup);

/// A step's choice among a node's PDOs.
#[derive(Clone, Copy)]
pub(super) struct PdoSelector {
    pub(super) node: NodeId,
    pub(super) direction: Direction,
    /// A PDO that is named is used even while it is disabled.
    pub(super) slot: Option<PdoSlot>,
}

impl PdoSelector {
    pub(super) fn new(
        plan: &Compiler<'_>,
        node: NodeId,
        direction: Direction,
        pdo: Option<Spanned<PdoSlot>>,
    ) -> Compiled<Self> {
        if let Some(pdo) = pdo.as_ref().filter(|pdo| pdo.direction() != direction) {
            return Err(plan.error(pdo.span, "the master sends RPDOs and expects TPDOs"));
        }
        Ok(Self { node, direction, slot: pdo.map(|pdo| pdo.value) })
    }

    /// The PDOs that carry all these objects at present.
    pub(super) fn find(&self, master: &Master<'_>, objects: &[Address]) -> Vec<Pdo> {
        let pdos = master.decoder.pdos(self.node).filter_map(|(slot, setup)| {
            let id = match self.slot {
                Some(named) if named == slot => setup.cob_id?.can_id(),
                None if slot.direction() == self.direction => setup.id()?,
                _ => return None,
            };
            let layout = PdoLayout(&setup.mapping);
            let carries = objects.iter().all(|address| layout.field(*address).is_some());
            (carries && layout.length() <= 8).then(|| (id, slot, setup.clone()))
        });
        pdos.collect()
    }

    pub(super) fn missing<'a>(&self, objects: impl Iterator<Item = &'a Object>) -> StepError {
        let kind = if self.direction == Direction::Receive { "RPDO" } else { "TPDO" };
        let which = self.slot.map_or(format!("no enabled {kind}"), |slot| format!("no {slot}"));
        let labels = all_of(&Vec::from_iter(objects.map(|object| &object.label)));
        let cause = format!("{which} of node {} carries {labels}; use `map_pdo` first", self.node);
        Error::Usage(cause).into()
    }

    /// The first PDO that carries these objects. One that is being sent cyclically is preferred.
    pub(super) fn carrier(
        &self,
        master: &Master<'_>,
        objects: &[&Object],
    ) -> Result<Pdo, StepError> {
        let addresses: Vec<Address> = objects.iter().map(|object| object.address).collect();
        let found = self.find(master, &addresses).into_iter();
        let found = found.min_by_key(|(id, ..)| master.cyclic_frame(*id).is_none());
        found.ok_or_else(|| self.missing(objects.iter().copied()))
    }
}

impl Compiler<'_> {
    /// The value as it stands in a PDO.
    pub(super) fn pdo_value(&self, object: &Object, text: &Text) -> Compiled<u64> {
        let frame = Frame::new(CanId::standard(0), &self.bytes(object, text)?);
        Ok(frame.ok_or_else(|| self.error(text.span, "a PDO has 8 bytes at most"))?.word())
    }
}

impl SendPdo {
    pub(super) fn compile(self, plan: &mut Compiler<'_>) -> Compiled {
        let (node, member) = plan.canopen_node(&self.node)?;
        let selector = PdoSelector::new(plan, node, Direction::Receive, self.pdo)?;
        let every = self.every.map(|every| plan.period(every)).transpose()?;
        let mut values = Vec::new();
        for (name, text) in &self.values.0 {
            values.push(match plan.bit_assignment(member, name, text)? {
                Some(bit) => bit,
                None => {
                    let object = plan.object(member, name, None)?;
                    let value = plan.pdo_value(&object, text)?;
                    Assignment::whole(object, value)
                }
            });
        }
        // A bit changes the word that the same step gives, whichever is written first.
        values.sort_by_key(|it| it.mask != u64::MAX);
        let is_empty = values.is_empty() && selector.slot.is_none();
        plan.reject_if(is_empty, "there are no values to send")?;
        plan.act(move |run| {
            let objects: Vec<&Object> = values.iter().map(|it| &it.object).collect();
            let (id, _, setup) = selector.carrier(&run.master, &objects)?;
            let fill = run.pdo_fill();
            let frame = run.master.compose_pdo(node, (id, &setup), &values, fill)?;
            match every {
                Some(every) => Ok(run.master.start_cyclic(frame, every)?),
                None => run.master.send_in_turn(frame),
            }
        });
        Ok(())
    }
}
