//! A frequency inverter in CiA 402 velocity mode, with command and reference channels, after the
//! Altivar manuals. It finds its parameters by those manuals' codes, and does without any that a
//! profile lacks, except the few in [`slots`] that it cannot run without.

mod channels;
mod control;
mod inputs;
mod loss;
mod motor;
mod parameters;
mod settings;
mod slots;
mod supply;
mod trips;

use std::sync::Arc;

use canrig_wire::canopen::{AbortCode, Controlword, DriveState};
use canrig_wire::node::{Reading, Refusal};
use canrig_wire::od::Address;
use canrig_wire::{Duration, Instant};
use channels::Channel;
pub(crate) use control::REVERSE;
use serde::Deserialize;

use crate::application::{Application, Context, NetworkEvent, StartCause};
use crate::cia402::{StateMachine, rounded, state_name};
use crate::defaults::struct_with_defaults;
use crate::faults::Faults;
use crate::store::{Layout, Param, Slot, Store};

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

impl Application for Inverter {
    fn commissioned(&self, store: &mut Store, slot: Slot) {
        self.shared.slots.keep_linked(store, slot);
    }

    /// A reset from the network leaves the power section alone: a fault stays, and a stop goes on.
    fn start(&mut self, cx: &mut Context<'_>, why: StartCause) {
        match why {
            StartCause::PowerOn => self.reset_state(),
            StartCause::Reset => self.channels = channels::Channels::default(),
        }
        self.shared.slots.align(cx.store);
        self.settings = settings::InverterSettings::read(&self.shared.slots, cx.store);
        self.needs_update = true;
    }

    fn power_off(&mut self, _cx: &mut Context<'_>) {
        self.reset_state();
    }

    #[inline]
    fn read(&self, now: Instant, store: &Store, slot: Slot) -> i64 {
        self.value(now, store, slot)
    }

    fn varies(&self, now: Instant, slot: Slot) -> bool {
        self.value_varies(now, slot)
    }

    fn check(&self, store: &Store, param: &Param, value: i64) -> Result<(), AbortCode> {
        self.check_write(store, param, value)
    }

    fn written(&mut self, cx: &mut Context<'_>, param: &Param, previous: i64) {
        self.take_write(cx, param, previous);
    }

    fn network_event(&mut self, cx: &mut Context<'_>, event: NetworkEvent) {
        self.take_network_event(cx, event);
        self.needs_update = true;
    }

    fn update(&mut self, cx: &mut Context<'_>) {
        if std::mem::take(&mut self.needs_update) || self.deadline <= cx.now {
            self.run(cx);
        }
    }

    fn deadline(&self) -> Instant {
        self.deadline
    }

    fn set_input(&mut self, _: &mut Context<'_>, input: &str, value: &str) -> Result<(), Refusal> {
        self.needs_update = true;
        self.inputs.set(input, value)
    }

    fn set_cause(&mut self, code: &str, present: bool) -> Result<(), Refusal> {
        self.needs_update = true;
        let fault = self.shared.faults.position(code)?;
        self.inputs.causes.retain(|cause| *cause != fault);
        self.inputs.causes.extend(present.then_some(fault));
        Ok(())
    }

    fn probe(&self, now: Instant, _store: &Store, name: &str) -> Option<Reading> {
        let word = |word: &str| Reading::Word(word.to_owned());
        Some(match name {
            "state" => Reading::Word(state_name(self.state())),
            "speed" => Reading::Number(self.speed(now)),
            "reference" => Reading::Number(rounded(self.motor.reference, motor::RPM)),
            "fault" => word(self.fault_code().unwrap_or("none")),
            "command_channel" => word(self.channels.command.name()),
            "reference_channel" => word(self.channels.reference.channel().name()),
            "contactor" => word(if self.contactor_closed() { "closed" } else { "open" }),
            _ => return None,
        })
    }

    fn abort_codes(&self, _layout: &Layout) -> Vec<AbortCode> {
        vec![AbortCode::DEVICE_STATE]
    }

    fn reactions(&self) -> &'static [&'static str] {
        &["nO", "YES", "Stt", "LFF", "rLS", "rMP", "FSt", "dCI"]
    }

    fn probes(&self) -> &'static [&'static str] {
        &[
            "state",
            "speed",
            "reference",
            "fault",
            "command_channel",
            "reference_channel",
            "contactor",
        ]
    }

    fn inputs(&self) -> &'static [&'static str] {
        &inputs::NAMES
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
