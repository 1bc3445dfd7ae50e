//! `map_pdo`, `pdo` and `expect_pdo`. A PDO's layout is the one that the bus has shown last.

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
use crate::base::bus::Port;
use crate::engine::master::{BusFrame, PdoConfig, StepError};
use crate::engine::scenario::RunState;
use crate::engine::scenario::checks::{CriteriaByName, all_of};
use crate::engine::scenario::compile::{Compiled, Compiler, NodeName};
use crate::engine::scenario::plan::every_identifier;
use crate::engine::scenario::values::Text;
use crate::engine::value_check::{Check, Object};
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
    id: Option<Spanned<u32>>,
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
    /// Objects with their values. The PDO's other objects keep what was last sent, at first 0.
    values: Entries<Text>,
    /// The default is the first enabled RPDO that carries all the objects.
    pdo: Option<Spanned<PdoSlot>>,
    /// Send it periodically from now on.
    every: Option<Duration>,
    node: NodeName,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::engine::scenario) struct ExpectPdo {
    /// Objects, each with its value or with `value`, `mask`, `min` and `max`.
    values: CriteriaByName,
    /// The default is any enabled TPDO that carries all the objects.
    pdo: Option<Spanned<PdoSlot>>,
    node: NodeName,
    after: Option<Duration>,
    within: Option<Duration>,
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
        let id = |id: Spanned<u32>| {
            CanId::new(id.value, id.value > 0x7FF)
                .ok_or_else(|| plan.error(id.span, "an identifier has 29 bits at most"))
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
        let options = plan.sdo;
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

type Pdo = (CanId, PdoSlot, PdoSetup);

/// A step's choice among a node's PDOs.
#[derive(Clone, Copy)]
pub(super) struct PdoSelector {
    pub(super) node: NodeId,
    pub(super) direction: Direction,
    /// A PDO that is named is used even while it is disabled.
    pub(super) slot: Option<PdoSlot>,
}

impl PdoSelector {
    fn new(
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
    pub(super) fn find(&self, run: &RunState<'_>, objects: &[Address]) -> Vec<Pdo> {
        let pdos = run.master.decoder.pdos(self.node).filter_map(|(slot, setup)| {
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

    fn missing<'a>(&self, objects: impl Iterator<Item = &'a Object>) -> StepError {
        let kind = if self.direction == Direction::Receive { "RPDO" } else { "TPDO" };
        let which = self.slot.map_or(format!("no enabled {kind}"), |slot| format!("no {slot}"));
        let labels = all_of(&Vec::from_iter(objects.map(|object| &object.label)));
        let cause = format!("{which} of node {} carries {labels}; use `map_pdo` first", self.node);
        Error::Usage(cause).into()
    }

    /// The first PDO that carries these objects, with the data last sent on it. One that is being
    /// sent cyclically is preferred.
    pub(super) fn last_frame(
        &self,
        run: &RunState<'_>,
        values: &[(Object, u64)],
    ) -> Result<(Frame, PdoSetup), StepError> {
        let addresses: Vec<Address> = values.iter().map(|(object, _)| object.address).collect();
        let found = self.find(run, &addresses).into_iter();
        let (id, _, setup) = found
            .min_by_key(|(id, ..)| run.master.cyclic_frame(*id).is_none())
            .ok_or_else(|| self.missing(values.iter().map(|it| &it.0)))?;
        let word = run.last_sent.get(&id).map_or(0, Frame::word);
        Ok((Frame::from_word(id, word, PdoLayout(&setup.mapping).length() as u8), setup))
    }
}

/// The PDO's frame with these values in it.
pub(super) fn with_values(
    frame: Frame,
    setup: &PdoSetup,
    values: &[(Object, u64)],
) -> Result<Frame, Error> {
    let mut word = frame.word();
    for field in PdoLayout(&setup.mapping).fields() {
        if let Some((object, raw)) = values.iter().find(|it| it.0.address == field.address) {
            if *raw > field.max() && !matches!(object.data_type, Some(DataType::Signed(_))) {
                let cause = format!("{} has only {} bits in this PDO", object.label, field.bits);
                return Err(Error::Usage(cause));
            }
            word = field.insert(word, *raw);
        }
    }
    Ok(Frame::from_word(frame.id(), word, frame.dlc()))
}

impl SendPdo {
    pub(super) fn compile(self, plan: &mut Compiler<'_>) -> Compiled {
        let (node, member) = plan.canopen_node(&self.node)?;
        let selector = PdoSelector::new(plan, node, Direction::Receive, self.pdo)?;
        let every = self.every.map(|every| plan.period(every)).transpose()?;
        let mut values = Vec::new();
        for (name, value) in &self.values.0 {
            let object = plan.object(member, name, None)?;
            let frame = Frame::new(CanId::standard(0), &plan.bytes(&object, value)?);
            let frame = frame.ok_or_else(|| plan.error(value.span, "a PDO has 8 bytes at most"))?;
            values.push((object, frame.word()));
        }
        let is_empty = values.is_empty() && selector.slot.is_none();
        plan.reject_if(is_empty, "there are no values to send")?;
        plan.act(move |run| {
            let (last, setup) = selector.last_frame(run, &values)?;
            let frame = with_values(last, &setup, &values)?;
            run.remember(&[frame]);
            match every {
                Some(every) => Ok(run.master.start_cyclic(frame, every)?),
                None => run.master.send_in_turn(frame),
            }
        });
        Ok(())
    }
}

impl ExpectPdo {
    pub(super) fn compile(self, plan: &mut Compiler<'_>) -> Compiled {
        let window = plan.window(self.after, self.within)?;
        let (node, member) = plan.canopen_node(&self.node)?;
        let selector = PdoSelector::new(plan, node, Direction::Transmit, self.pdo)?;
        plan.reject_if(self.values.0.is_empty(), "there are no values to expect")?;
        let checks = plan.checks(member, None, &self.values)?;
        let addresses: Vec<Address> = checks.iter().map(Check::address).collect();
        let wanted = format!("a PDO from {} in which {}", member.name, all_of(&checks));
        plan.expect(&every_identifier(), move |run| {
            let pdos = selector.find(run, &addresses);
            if pdos.is_empty() {
                return Err(selector.missing(checks.iter().map(|check| &check.object)));
            }
            let pdo_of = |heard: &BusFrame| pdos.iter().find(|pdo| pdo.0 == heard.frame.id());
            let related = |it: &BusFrame| it.source != Port::MASTER && pdo_of(it).is_some();
            let fits = |heard: &BusFrame| {
                let Some((_, slot, setup)) = pdo_of(heard) else { return false };
                checks.iter().all(|check| {
                    let mut signals = setup.signals(node, *slot, heard.frame);
                    signals.any(|it| it.address == check.address() && check.holds(&it.value()))
                })
            };
            window.take(&mut run.master, &wanted, related, fits).map(drop)
        });
        Ok(())
    }
}
