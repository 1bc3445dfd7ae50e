//! `map_pdo`, `pdo` and `expect_pdo`. A PDO's layout is the one that the bus has shown last.

use canrig_input::yaml::{Entries, Shorthand, Spanned};
use canrig_input::{Diagnostic, parse_integer, same_name};
use canrig_wire::canopen::{CobId, Direction, Mapping, NodeId, PdoSlot};
use canrig_wire::od::{Address, DataType};
use canrig_wire::{CanId, Duration, Frame};
use schemars::JsonSchema;
use serde::Deserialize;

use super::shorthand;
use super::window::Fit;
use crate::Error;
use crate::base::bus::Port;
use crate::engine::master::{BusFrame, PdoConfig, StepError};
use crate::engine::scenario::Stage;
use crate::engine::scenario::checks::{Criteria, CriteriaByName, all_of};
use crate::engine::scenario::compile::{Compiler, NodeName};
use crate::engine::scenario::plan::every_identifier;
use crate::engine::scenario::values::{Object, Text};
use crate::observe::decode::PdoSetup;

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
    pub(super) fn compile(self, plan: &mut Compiler<'_>) -> Result<(), Diagnostic> {
        let (node, member) = plan.canopen_node(&self.node)?;
        let entry = |Shorthand(mapped): &Shorthand<Mapped>| {
            let object = plan.object(member, &mapped.object, None)?;
            let data_type = object.data_type.or(DataType::from_index(object.address.index));
            let bits =
                mapped.bits.or(data_type.and_then(DataType::size).map(|size| 8 * size as u8));
            let unknown = || {
                plan.error(
                    mapped.object.span,
                    "its length is not known: write `{ object: ..., bits: 16 }`",
                )
            };
            Ok(Mapping { address: object.address, bits: bits.ok_or_else(unknown)? })
        };
        let mapping = self
            .objects
            .map(|it| it.iter().map(entry).collect::<Result<Vec<_>, Diagnostic>>())
            .transpose()?;
        if mapping.as_ref().is_some_and(|mapping| mapping.len() > 64) {
            return Err(plan.mistake("a PDO carries 64 objects at most"));
        }
        let transmission = |text: Text| {
            let named =
                [("sync", 1), ("event", 255)].into_iter().find(|(name, _)| same_name(name, &text));
            let number =
                named.map(|it| it.1).or(parse_integer(&text)).and_then(|it| u8::try_from(it).ok());
            number.ok_or_else(|| plan.error(text.span, "expected 0 to 255, `sync` or `event`"))
        };
        let in_units = |time: Spanned<Duration>, unit: Duration| {
            let count = u16::try_from(time.as_nanos() / unit.as_nanos()).ok();
            let whole = count.filter(|count| unit * u64::from(*count) == time.value);
            whole.ok_or_else(|| {
                plan.error(
                    time.span,
                    format!("expected a multiple of {unit}, up to {}", unit * 65_535),
                )
            })
        };
        let id = |id: Spanned<u32>| {
            CanId::new(id.value, id.value > 0x7FF)
                .ok_or_else(|| plan.error(id.span, "an identifier has 29 bits at most"))
        };
        let config = PdoConfig {
            slot: self.pdo,
            id: self.id.map(id).transpose()?,
            transmission: self.transmission.map(transmission).transpose()?,
            inhibit: self.inhibit.map(|it| in_units(it, Duration::from_micros(100))).transpose()?,
            event_timer: self
                .event_timer
                .map(|it| in_units(it, Duration::from_millis(1)))
                .transpose()?,
            mapping,
            enabled: self.enabled.unwrap_or(true),
        };
        let options = plan.sdo;
        plan.demand(move |stage| stage.master.configure_pdo(node, &config, options));
        Ok(())
    }
}

/// A step's choice among a node's PDOs.
#[derive(Clone, Copy)]
pub(super) struct Carrier {
    pub(super) node: NodeId,
    pub(super) direction: Direction,
    /// A PDO that is named is used even while it is disabled.
    pub(super) slot: Option<PdoSlot>,
}

impl Carrier {
    fn new(
        plan: &Compiler<'_>,
        node: NodeId,
        direction: Direction,
        pdo: Option<Spanned<PdoSlot>>,
    ) -> Result<Self, Diagnostic> {
        match pdo {
            Some(pdo) if pdo.direction() != direction => {
                Err(plan.error(pdo.span, "the master sends RPDOs and expects TPDOs"))
            }
            _ => Ok(Self { node, direction, slot: pdo.map(|pdo| pdo.value) }),
        }
    }

    /// The PDOs that carry all these objects at present.
    pub(super) fn find(
        &self,
        stage: &Stage<'_>,
        objects: &[Address],
    ) -> Vec<(CanId, PdoSlot, PdoSetup)> {
        let pdos = stage.master.decoder.pdos(self.node).filter_map(|(slot, setup)| {
            let id = match self.slot {
                Some(named) => setup.cob_id.filter(|_| named == slot).map(CobId::can_id),
                None => setup.id().filter(|_| slot.direction() == self.direction),
            };
            let carries =
                objects.iter().all(|it| setup.mapping.iter().any(|entry| entry.address == *it));
            id.filter(|_| carries && setup.length() <= 8).map(|id| (id, slot, setup.clone()))
        });
        pdos.collect()
    }

    fn missing<'a>(&self, objects: impl Iterator<Item = &'a Object>) -> StepError {
        let kind = if self.direction == Direction::Receive { "RPDO" } else { "TPDO" };
        let which = self.slot.map_or(format!("no enabled {kind}"), |slot| format!("no {slot}"));
        let labels: Vec<&str> = objects.map(|object| object.label.as_str()).collect();
        let cause = format!(
            "{which} of node {} carries {}; use `map_pdo` first",
            self.node,
            all_of(&labels)
        );
        Error::Usage(cause).into()
    }

    /// The frame last sent on the first fitting PDO, with these values in it.
    pub(super) fn compose(
        &self,
        stage: &Stage<'_>,
        values: &[(Object, u64)],
    ) -> Result<Frame, StepError> {
        let addresses: Vec<Address> = values.iter().map(|(object, _)| object.address).collect();
        let found = self.find(stage, &addresses).into_iter();
        let (id, _, setup) = found
            .min_by_key(|(id, ..)| stage.master.cyclic_frame(*id).is_none())
            .ok_or_else(|| self.missing(values.iter().map(|it| &it.0)))?;
        let (mut word, mut offset) = (stage.last_sent.get(&id).map_or(0, Frame::word), 0);
        for Mapping { address, bits } in setup.mapping.iter().copied() {
            if let Some((object, raw)) = values.iter().find(|(object, _)| object.address == address)
            {
                let mask = u64::MAX >> (64 - bits);
                if raw & !mask != 0 && !matches!(object.data_type, Some(DataType::Signed(_))) {
                    return Err(Error::Usage(format!(
                        "{} has only {bits} bits in this PDO",
                        object.label
                    ))
                    .into());
                }
                word = word & !(mask << offset) | (raw & mask) << offset;
            }
            offset += bits;
        }
        Ok(Frame::from_word(id, word, setup.length() as u8))
    }
}

impl Stage<'_> {
    /// Sends the frame once, or with the next cycle if its identifier is cyclic.
    pub(super) fn send_pdo(&mut self, frame: Frame) -> Result<(), StepError> {
        self.remember(&[frame]);
        self.master.send_in_turn(frame)
    }
}

impl SendPdo {
    pub(super) fn compile(self, plan: &mut Compiler<'_>) -> Result<(), Diagnostic> {
        let (node, member) = plan.canopen_node(&self.node)?;
        let carrier = Carrier::new(plan, node, Direction::Receive, self.pdo)?;
        let every = self.every.map(|every| plan.period(every)).transpose()?;
        let mut values = Vec::new();
        for (name, value) in &self.values.0 {
            let object = plan.object(member, name, None)?;
            let frame = Frame::new(CanId::standard(0), &plan.bytes(&object, value)?);
            values.push((
                object,
                frame.ok_or_else(|| plan.error(value.span, "a PDO has 8 bytes at most"))?.word(),
            ));
        }
        if values.is_empty() && carrier.slot.is_none() {
            return Err(plan.mistake("there are no values to send"));
        }
        plan.act(move |stage| {
            let frame = carrier.compose(stage, &values)?;
            let Some(every) = every else { return stage.send_pdo(frame) };
            stage.remember(&[frame]);
            Ok(stage.master.start_cyclic(frame, every)?)
        });
        Ok(())
    }
}

impl ExpectPdo {
    pub(super) fn compile(self, plan: &mut Compiler<'_>) -> Result<(), Diagnostic> {
        let window = plan.window(self.after, self.within)?;
        let (node, member) = plan.canopen_node(&self.node)?;
        let carrier = Carrier::new(plan, node, Direction::Transmit, self.pdo)?;
        if self.values.0.is_empty() {
            return Err(plan.mistake("there are no values to expect"));
        }
        let checks = plan.checks(member, (&None, None, &Criteria::default()), &self.values)?;
        let addresses: Vec<Address> = checks.iter().map(|check| check.object.address).collect();
        let wanted = format!("a PDO from {} in which {}", member.name, all_of(&checks));
        plan.expect(&every_identifier(), move |stage| {
            let pdos = carrier.find(stage, &addresses);
            if pdos.is_empty() {
                return Err(carrier.missing(checks.iter().map(|check| &check.object)));
            }
            let judge =
                |heard: &BusFrame| match pdos.iter().find(|(id, ..)| *id == heard.frame.id()) {
                    Some((_, slot, setup)) if heard.source != Port::MASTER => {
                        let holds = checks.iter().all(|check| {
                            let mut signals = setup.signals(node, *slot, heard.frame);
                            signals.any(|it| {
                                it.address == check.object.address && check.holds(&it.value())
                            })
                        });
                        Fit::of(true, holds)
                    }
                    _ => Fit::Unrelated,
                };
            window.take(&mut stage.master, &wanted, judge).map(drop)
        });
        Ok(())
    }
}
