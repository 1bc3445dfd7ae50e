//! Where the inverter's parameters are, and what each does.

use canrig_wire::node::Refusal;

use super::InverterOptions;
use crate::store::{Layout, Slot};

/// The words of the communication scanner, in each direction.
pub(super) const SCANNER_WORDS: usize = 8;

/// What reading or writing a slot means, beyond keeping a setting.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Role {
    Setting,
    Command,
    SpeedTarget,
    FrequencyTarget,
    TorqueTarget,
    ScannerOutput(u8),
    ScannerInput(u8),
    Speed,
    Frequency,
    SpeedReference,
    FrequencyReference,
    Torque,
    Current,
    Power,
}

macro_rules! slots {
    ($($field:ident: $code:literal,)*) => {
        pub(super) struct Slots {
            $(pub(super) $field: Slot,)*
            pub(super) loss_reaction: Slot,
            pub(super) input_addresses: [Slot; SCANNER_WORDS],
            pub(super) output_addresses: [Slot; SCANNER_WORDS],
            roles: Vec<Role>,
        }

        impl Slots {
            fn look_up(layout: &Layout, options: &InverterOptions) -> Self {
                Self {
                    $($field: layout.coded($code),)*
                    loss_reaction: layout.coded(&options.loss_reaction),
                    input_addresses: numbered(layout, "nMA"),
                    output_addresses: numbered(layout, "nCA"),
                    roles: vec![Role::Setting; layout.slots()],
                }
            }
        }
    };
}

slots! {
    status: "ETA",
    speed_target: "LFRD",
    frequency_target: "LFR",
    torque_target: "LTR",
    error_code: "ERRD",
    last_fault: "LFT",
    network_error: "ErCO",
    logic_inputs: "IL1R",
    virtual_input: "AIV1",
    acceleration: "ACC",
    deceleration: "dEC",
    ramp_increment: "Inr",
    low_speed: "LSP",
    high_speed: "HSP",
    min_velocity: "SMIL",
    max_velocity: "SMAL",
    acceleration_speed: "SPAL",
    acceleration_time: "SPAT",
    deceleration_speed: "SPDL",
    deceleration_time: "SPDT",
    factor_numerator: "SPFN",
    factor_denominator: "SPFD",
    rated_frequency: "FrS",
    rated_speed: "nSP",
    rated_current: "nCr",
    quick_stop_option: "QSTD",
    disable_option: "DOTD",
    stop_type: "Stt",
    ramp_divider: "dCF",
    injection_time: "tdC",
    fallback_speed: "LFF",
    profile: "CHCF",
    reference_1: "Fr1",
    reference_1b: "Fr1b",
    reference_2: "Fr2",
    reference_switch: "rFC",
    reference_1b_switch: "rCb",
    command_1: "Cd1",
    command_2: "Cd2",
    command_switch: "CCS",
    no_reverse: "rIn",
    stop_key_priority: "PSt",
    two_wire_type: "tCt",
    reverse: "rrS",
    freewheel_stop: "nSt",
    fast_stop: "FSt",
    injection: "dCI",
    fault_reset: "rSF",
    external_fault: "EtF",
    forced_local: "FLO",
    forced_reference: "FLOC",
    forced_time: "FLOt",
    supply: "supply",
    line_contactor: "LLC",
    mains_time: "LCt",
    torque_switch: "tSS",
    torque_channel: "tr1",
    torque_ramp: "trP",
}

fn numbered(layout: &Layout, stem: &str) -> [Slot; SCANNER_WORDS] {
    std::array::from_fn(|word| layout.coded(&format!("{stem}{}", word + 1)))
}

impl Slots {
    pub(super) fn new(layout: &Layout, options: &InverterOptions) -> Result<Self, Refusal> {
        let needed =
            ["CMD", "ETA", "LFRD", "SMAL", "SPAL", "SPAT", "SPDL", "SPDT", "FrS", "nSP", "Fr1"];
        let mut needed = needed.into_iter().chain([options.loss_reaction.as_str()]);
        if let Some(code) = needed.find(|code| !layout.coded(code).exists()) {
            let cause = format!("an inverter needs a parameter with the code {code}");
            return Err(Refusal::new(cause));
        }
        let mut slots = Self::look_up(layout, options);
        let coded = [
            ("CMD", Role::Command),
            ("LFRD", Role::SpeedTarget),
            ("LFR", Role::FrequencyTarget),
            ("LTR", Role::TorqueTarget),
            ("RFRD", Role::Speed),
            ("FROD", Role::Speed),
            ("RFR", Role::Frequency),
            ("FRHD", Role::SpeedReference),
            ("FRH", Role::FrequencyReference),
            ("OTR", Role::Torque),
            ("LCR", Role::Current),
            ("OPR", Role::Power),
        ];
        let coded = coded.into_iter().map(|(code, role)| (layout.coded(code), role));
        let outputs = numbered(layout, "nC").into_iter().zip((0..).map(Role::ScannerOutput));
        let inputs = numbered(layout, "nM").into_iter().zip((0..).map(Role::ScannerInput));
        for (slot, role) in coded.chain(outputs).chain(inputs).filter(|(slot, _)| slot.exists()) {
            slots.roles[slot.index()] = role;
        }
        Ok(slots)
    }

    #[inline]
    pub(super) fn role(&self, slot: Slot) -> Role {
        self.roles[slot.index()]
    }
}
