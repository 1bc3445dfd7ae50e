//! Where the card finds its parameters, and which channel configurations it accepts.

use std::any::Any;

use canrig_wire::node::Refusal;

use super::{CONFIGURATION_FAULT, Host, NETWORK_FAULT};
use crate::device::DeviceTemplate;
use crate::devicenet::card::CARD;
use crate::inverter::Inverter;
use crate::store::{Layout, Slot};

/// A parameter's code, and the values that it may have.
type Rule = (&'static str, &'static [&'static str]);

/// What the manual's two configurations for the ODVA profile have in common.
const COMMON: [Rule; 5] = [
    ("CHCF", &["SEP"]),
    ("Fr1", &["nEt"]),
    ("Cd1", &["nEt"]),
    ("Cd2", &["tEr"]),
    ("CCS", &["C312"]),
];
const CASES: [[Rule; 2]; 2] = [
    [("Fr1b", &["AI1", "AI2"]), ("rCb", &["C313"])],
    [("Fr2", &["AI1", "AI2"]), ("rFC", &["C313"])],
];

/// A rule, looked up.
type Allowed = (Slot, Vec<i64>);

pub(in crate::devicenet) struct Slots {
    pub(in crate::devicenet) mac: Slot,
    pub(in crate::devicenet) assembly: Slot,
    pub(in crate::devicenet) rejoins: Slot,
    pub(in crate::devicenet) heartbeat: Slot,
    pub(super) rate: Slot,
    pub(super) rate_used: Slot,
    pub(super) cause: Slot,
    pub(super) command: Slot,
    pub(super) status: Slot,
    pub(super) speed_target: Slot,
    pub(super) frequency_target: Slot,
    pub(super) speed: Slot,
    pub(super) output_addresses: [Slot; 4],
    pub(super) input_addresses: [Slot; 4],
    odva_cases: [Vec<Allowed>; 2],
}

impl Slots {
    pub(super) fn new(template: &DeviceTemplate) -> Result<Self, Refusal> {
        let layout = &template.layout;
        if !(&*template.application as &dyn Any).is::<Inverter>() {
            return Err(Refusal::new("the DeviceNet card fits only an inverter"));
        }
        template.faults.position(NETWORK_FAULT)?;
        template.faults.position(CONFIGURATION_FAULT)?;
        let slot = |code: &str| {
            Some(layout.coded(code)).filter(|slot| slot.exists()).ok_or_else(|| {
                Refusal::new(format!("the DeviceNet card needs a parameter with the code {code}"))
            })
        };
        let words = |stem| [1, 2, 3, 4].map(|word| layout.coded(&format!("{stem}{word}")));
        let case =
            |own: [Rule; 2]| COMMON.iter().chain(&own).map(|rule| allowed(layout, rule)).collect();
        Ok(Self {
            mac: slot("AdrC")?,
            assembly: slot(CARD.assembly_parameter)?,
            rejoins: slot("BOI")?,
            heartbeat: slot("heartbeat_interval")?,
            rate: slot("bdr")?,
            rate_used: slot("bdrU")?,
            cause: slot("CnF")?,
            command: slot(CARD.control_word)?,
            status: slot("ETA")?,
            speed_target: slot("LFRD")?,
            frequency_target: layout.coded("LFR"),
            speed: slot("RFRD")?,
            output_addresses: words("OCA"),
            input_addresses: words("OMA"),
            odva_cases: CASES.map(case),
        })
    }

    /// The configurations that the ODVA profile needs, in words.
    pub(super) fn odva_configuration() -> String {
        let words = |rules: &[Rule]| {
            let rules = rules.iter().map(|(code, names)| format!("{code} is {}", names.join("/")));
            rules.collect::<Vec<_>>().join(", ")
        };
        format!("{}, and either {} or {}", words(&COMMON), words(&CASES[0]), words(&CASES[1]))
    }

    /// The settings that free bits 12 and 13 of the control word, which only the ODVA profile
    /// needs.
    pub(super) fn unswitched(layout: &Layout) -> impl Iterator<Item = (Slot, i64)> {
        let rules: [Rule; 2] = [("CCS", &["Cd1"]), ("rFC", &["Fr1"])];
        let found = rules.map(|rule| allowed(layout, &rule));
        found.into_iter().filter_map(|(slot, values)| Some((slot, *values.first()?)))
    }
}

fn allowed(layout: &Layout, (code, names): &Rule) -> Allowed {
    let slot = layout.coded(code);
    let value = |name: &&str| layout.owner(slot)?.entry.choice(name)?.try_into().ok();
    (slot, names.iter().filter_map(value).collect())
}

impl Host {
    pub(super) fn is_configured_for_odva(&self) -> bool {
        let holds = |(slot, values): &Allowed| values.contains(&self.setting(*slot));
        self.slots.odva_cases.iter().any(|case| case.iter().all(holds))
    }
}
