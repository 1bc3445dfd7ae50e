//! The slave's options and the slots of its communication objects, looked up once per model.

use std::collections::BTreeMap;

use canrig_input::{parse_integer, same_name};
use canrig_wire::canopen::objects::{self, index, pdo_sub};
use canrig_wire::canopen::{AbortCode, NmtState, PdoSlot};
use canrig_wire::node::Refusal;
use canrig_wire::{Bitrate, Duration, ParseError};

use super::CanopenOptions;
use crate::store::{Layout, Slot};

pub(crate) struct SlaveConfig {
    pub(crate) options: CanopenOptions,
    aborts: Vec<(AbortCode, AbortCode)>,
    pub(super) node_id: Slot,
    pub(super) bitrate: Slot,
    /// Each value of the bit rate parameter, with its rate.
    pub(super) bitrates: Vec<(i64, Bitrate)>,
    pub(super) controlword: Slot,
    pub(super) error_register: Slot,
    pub(super) error_count: Slot,
    pub(super) error_history: Vec<Slot>,
    pub(super) sync_id: Slot,
    pub(super) sync_period: Slot,
    pub(super) sync_overflow: Slot,
    pub(super) guard_time: Slot,
    pub(super) life_time_factor: Slot,
    pub(super) emcy_id: Slot,
    pub(super) emcy_inhibit: Slot,
    /// The sub-indices of 1016.
    pub(super) consumers: Vec<u8>,
    pub(super) producer: Slot,
    pub(super) error_behaviour: Slot,
    pub(super) pdos: Vec<PdoObjects>,
    pub(super) nmt_state: Slot,
    pub(super) nmt_values: Vec<(NmtState, i64)>,
    pub(super) received_pdos: Slot,
    pub(super) transmitted_pdos: Slot,
    pub(super) receive_errors: Slot,
    pub(super) transmit_errors: Slot,
}

/// Where one PDO's parameters are.
pub(super) struct PdoObjects {
    pub(super) pdo: PdoSlot,
    pub(super) cob_id: Slot,
    pub(super) transmission: Slot,
    pub(super) inhibit: Slot,
    pub(super) min_interval: Duration,
    pub(super) event_timer: Slot,
    pub(super) sync_start: Slot,
    pub(super) event_mask: Slot,
    pub(super) count: Slot,
    pub(super) entries: Vec<Slot>,
}

impl SlaveConfig {
    pub(crate) fn new(options: CanopenOptions, layout: &Layout) -> Result<Self, Refusal> {
        let named = |name: &Option<String>| match name {
            Some(name) => layout.resolve(name).map(|param| param.slot),
            None => Ok(Slot::NONE),
        };
        let choices = |slot| layout.owner(slot).into_iter().flat_map(|param| &param.entry.choices);
        let entries = |index| {
            let all = layout.within(index..=index).iter();
            all.map(|param| (param.entry.address.sub, param.slot)).filter(|(sub, _)| *sub > 0)
        };

        let bitrate = named(&options.bitrate)?;
        let nmt_state = named(&options.diagnostics.nmt_state)?;
        let bitrates = choices(bitrate).filter_map(|(name, value)| {
            let rate = name.parse().or_else(|_| format!("{name}k").parse());
            Some((*value as i64, rate.ok()?))
        });
        let nmt_values = choices(nmt_state).filter_map(|(name, value)| {
            let states = [NmtState::Stopped, NmtState::Operational, NmtState::PreOperational];
            let state = states.into_iter().find(|state| same_name(&state.to_string(), name));
            Some((state.or((name == "boot").then_some(NmtState::BootUp))?, *value as i64))
        });
        let aborts = options.sdo.aborts.0.iter().map(|(standard, own)| {
            let code = parse_integer(standard).and_then(|code| u32::try_from(code).ok());
            let cause = || Refusal::new(format!("`{}` is not an abort code", **standard));
            Ok((AbortCode(code.ok_or_else(cause)?), AbortCode(*own)))
        });
        if options.emcy.number_at.is_some_and(|byte| !(3..=6).contains(&byte)) {
            return Err(Refusal::new("`number_at` must be a byte from 3 to 6"));
        }
        if options.pdo.sample_time.as_micros() < 100 {
            return Err(Refusal::new("`sample_time` must be at least 100us"));
        }
        let event_masks = options.pdo.event_masks.iter().map(|name| named(&Some(name.clone())));
        let event_masks = event_masks.collect::<Result<Vec<_>, _>>()?;
        let floors = options.pdo.min_interval.0.iter().map(|(pdo, time)| Ok((pdo.parse()?, *time)));
        let floors = floors.collect::<Result<BTreeMap<PdoSlot, Duration>, ParseError>>();
        let floors = floors.map_err(|error| Refusal::new(error.to_string()))?;
        let pdos = layout.within(objects::PDO_PARAMETERS).iter().filter_map(|param| {
            let pdo = PdoSlot::configured_by(param.entry.address.index)?;
            let communication = |sub| layout.slot(pdo.communication(sub));
            let event_mask = event_masks.get(usize::from(pdo.number()) - 1);
            (param.entry.address == pdo.communication(pdo_sub::COB_ID)).then(|| PdoObjects {
                pdo,
                cob_id: param.slot,
                transmission: communication(pdo_sub::TRANSMISSION_TYPE),
                inhibit: communication(pdo_sub::INHIBIT_TIME),
                min_interval: floors.get(&pdo).copied().unwrap_or(Duration::ZERO),
                event_timer: communication(pdo_sub::EVENT_TIMER),
                sync_start: communication(pdo_sub::SYNC_START),
                event_mask: event_mask.copied().unwrap_or_default(),
                count: layout.slot(pdo.mapping(0)),
                entries: entries(pdo.mapping(0).index).map(|(_, slot)| slot).collect(),
            })
        });

        Ok(Self {
            aborts: aborts.collect::<Result<_, Refusal>>()?,
            node_id: named(&options.node_id)?,
            bitrate,
            bitrates: bitrates.collect(),
            controlword: layout.slot(objects::CONTROLWORD),
            error_register: layout.slot(objects::ERROR_REGISTER),
            error_count: layout.slot(objects::ERROR_COUNT),
            error_history: entries(index::ERROR_COUNT).map(|(_, slot)| slot).collect(),
            sync_id: layout.slot(objects::SYNC_COB_ID),
            sync_period: layout.slot(objects::SYNC_PERIOD),
            sync_overflow: layout.slot(objects::SYNC_OVERFLOW),
            guard_time: layout.slot(objects::GUARD_TIME),
            life_time_factor: layout.slot(objects::LIFE_TIME_FACTOR),
            emcy_id: layout.slot(objects::EMCY_COB_ID),
            emcy_inhibit: layout.slot(objects::EMCY_INHIBIT_TIME),
            consumers: entries(index::CONSUMER_HEARTBEAT).map(|(sub, _)| sub).collect(),
            producer: layout.slot(objects::PRODUCER_HEARTBEAT),
            error_behaviour: layout.slot(objects::ERROR_BEHAVIOUR),
            pdos: pdos.collect(),
            nmt_state,
            nmt_values: nmt_values.collect(),
            received_pdos: named(&options.diagnostics.received_pdos)?,
            transmitted_pdos: named(&options.diagnostics.transmitted_pdos)?,
            receive_errors: named(&options.diagnostics.receive_errors)?,
            transmit_errors: named(&options.diagnostics.transmit_errors)?,
            options,
        })
    }

    /// The code that this device sends for `standard`.
    pub(super) fn abort_code(&self, standard: AbortCode) -> AbortCode {
        self.aborts.iter().find(|(code, _)| *code == standard).map_or(standard, |(_, own)| *own)
    }

    /// The PDO that the object at `index` configures.
    pub(super) fn pdo_at(&self, index: u16) -> Option<&PdoObjects> {
        let pdo = PdoSlot::configured_by(index)?;
        self.pdos.iter().find(|objects| objects.pdo == pdo)
    }
}
