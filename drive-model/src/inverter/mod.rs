//! A frequency inverter in CiA 402 velocity mode, with command and reference channels, after the
//! Altivar manuals. It finds its parameters by those manuals' codes, and does without any that a
//! profile lacks, except the few in [`slots`] that it cannot run without.

mod application;
mod channels;
mod control;
mod holds;
mod inputs;
mod loss;
mod motor;

mod settings;
mod slots;
mod supply;
mod trips;

use std::sync::Arc;

use canrig_wire::canopen::{Controlword, DriveState};
use canrig_wire::node::Refusal;
use canrig_wire::od::Address;
use canrig_wire::{Duration, Instant};
use channels::Channel;
pub(crate) use control::REVERSE;
use serde::Deserialize;

use crate::cia402::{StateMachine, rounded};
use crate::defaults::struct_with_defaults;
use crate::faults::Faults;
use crate::store::Layout;

struct_with_defaults! {
    /// A profile's `application: { inverter: ... }`.
    #[derive(Debug, Clone, Deserialize)]
    #[serde(default, deny_unknown_fields)]
    pub(crate) struct InverterOptions {
        /// The channel that the network interface writes.
        port: Channel = Channel::Canopen,
        /// The fault that a loss of communication trips.
        loss_fault: String = "COF".to_owned(),
        /// The parameter that chooses the reaction to it.
        loss_reaction: String = "COL".to_owned(),
        /// Whether an NMT command that takes a service away counts as a loss only while running.
        nmt_trips_only_running: bool = true,
        /// Whether a trip by heartbeat or guarding can only be reset after an NMT reset.
        monitoring_trip_needs_nmt_reset: bool = true,
        /// Whether ErCO keeps its value once the fault is gone.
        error_code_outlives_fault: bool = false,
        /// From closing the line contactor to the power section being ready.
        contactor_time: Duration = Duration::from_millis(100),
    }
}

/// The object that holds the parameter with this Modbus address.
pub(crate) fn logic_address(address: u16) -> Address {
    Address::new(0x2000 + address / 100 - 30, (address % 100) as u8 + 1)
}

/// What all of a model's nodes have in common.
struct ModelData {
    options: InverterOptions,
    slots: slots::Slots,
    faults: Faults,
    own_faults: trips::OwnFaults,
}

#[derive(Clone)]
pub(crate) struct Inverter {
    shared: Arc<ModelData>,
    inputs: inputs::Inputs,
    settings: settings::InverterSettings,
    machine: StateMachine,
    motor: motor::Motor,
    channels: channels::Channels,
    control: control::Control,
    power: supply::PowerSupply,
    loss: loss::Loss,
    trips: trips::Trips,
    /// Whether anything has changed since the last update.
    needs_update: bool,
    deadline: Instant,
}

impl Inverter {
    pub(crate) fn new(
        options: InverterOptions,
        layout: &Layout,
        faults: &Faults,
    ) -> Result<Self, Refusal> {
        let slots = slots::Slots::new(layout, &options)?;
        let own_faults = trips::OwnFaults::new(faults, &options)?;
        let shared = ModelData { options, slots, faults: faults.clone(), own_faults };
        Ok(Self::unpowered(Arc::new(shared), inputs::Inputs::default()))
    }

    fn unpowered(shared: Arc<ModelData>, inputs: inputs::Inputs) -> Self {
        Self {
            shared,
            inputs,
            settings: settings::InverterSettings::default(),
            machine: StateMachine::default(),
            motor: motor::Motor::default(),
            channels: channels::Channels::default(),
            control: control::Control::default(),
            power: supply::PowerSupply::default(),
            loss: loss::Loss::default(),
            trips: trips::Trips::default(),
            needs_update: true,
            deadline: Instant::NEVER,
        }
    }

    fn reset_state(&mut self) {
        *self = Self::unpowered(Arc::clone(&self.shared), std::mem::take(&mut self.inputs));
    }

    pub(crate) fn state(&self) -> DriveState {
        self.machine.state()
    }

    /// In rpm.
    pub(crate) fn speed(&self, now: Instant) -> i64 {
        rounded(self.motor.speed.at(now), motor::RPM)
    }

    /// Whether the power stage is on only to bring the motor to rest, or to hold it there.
    pub(crate) fn is_stopping(&self) -> bool {
        let halt =
            self.follows_state_chart() && Controlword(self.channels.word).has(Controlword::HALT);
        self.machine.stopping().is_some() || halt && self.machine.energised()
    }

    pub(crate) fn has_mains(&self) -> bool {
        !self.inputs.mains_absent
    }

    /// The code of the fault on the display.
    pub(crate) fn fault_code(&self) -> Option<&str> {
        self.trips.active.last().map(|fault| self.shared.faults.all()[*fault].code.as_str())
    }

    /// Whether the network is the active command channel.
    pub(crate) fn command_from_port(&self) -> bool {
        self.channels.command == self.shared.options.port
    }

    /// Whether the network is the active reference channel.
    pub(crate) fn reference_from_port(&self) -> bool {
        self.channels.reference.channel() == self.shared.options.port
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_address_formula_fits_each_pair_in_the_manual() {
        let objects = [3204, 6057, 7121, 8606, 12761].map(|at| logic_address(at).to_string());
        assert_eq!(objects, ["2002:05", "201E:3A", "2029:16", "2038:07", "2061:3E"]);
    }
}
