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

use canrig_wire::canopen::{AbortCode, DriveCommand, DriveState};
use canrig_wire::node::{Reading, Refusal, Stimulus};
use canrig_wire::od::Address;
use canrig_wire::{Duration, Instant};
use channels::Channel;
use serde::Deserialize;

use crate::application::{Application, Context, Link, Start};
use crate::cia402::{Machine, state_name};
use crate::profile::Faults;
use crate::store::{Layout, Param, Slot, Store};

/// A profile's `application: { inverter: ... }`.
#[derive(Debug, Clone, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Options {
    /// The channel that the network front writes.
    port: Channel,
    /// The fault that a loss of communication trips.
    loss_fault: String,
    /// The parameter that chooses the reaction to it.
    loss_reaction: String,
    /// Whether an NMT command that takes a service away counts as a loss only while running.
    nmt_trips_only_running: bool,
    /// Whether a trip by heartbeat or guarding can only be reset after an NMT reset.
    monitoring_trip_needs_nmt_reset: bool,
    /// Whether ErCO keeps its value once the fault is gone.
    error_code_outlives_fault: bool,
    /// From closing the line contactor to the power section being ready.
    contactor_time: Duration,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            port: Channel::Canopen,
            loss_fault: "COF".to_owned(),
            loss_reaction: "COL".to_owned(),
            nmt_trips_only_running: true,
            monitoring_trip_needs_nmt_reset: true,
            error_code_outlives_fault: false,
            contactor_time: Duration::from_millis(100),
        }
    }
}

/// The object that holds the parameter with this Modbus address.
pub(crate) fn logic_address(address: u16) -> Address {
    Address::new(0x2000 + address / 100 - 30, (address % 100) as u8 + 1)
}

/// What all of a model's nodes have in common.
struct Shared {
    options: Options,
    slots: slots::Slots,
    faults: Faults,
    own_faults: trips::OwnFaults,
}

#[derive(Clone)]
pub(crate) struct Inverter {
    shared: Arc<Shared>,
    inputs: inputs::Inputs,
    settings: settings::Settings,
    machine: Machine,
    motor: motor::Motor,
    channels: channels::Channels,
    control: control::Control,
    power: supply::Power,
    loss: loss::Loss,
    trips: trips::Trips,
    /// Whether anything has changed since the last update.
    stirred: bool,
    deadline: Instant,
}

impl Inverter {
    pub(crate) fn new(options: Options, layout: &Layout, faults: &Faults) -> Result<Self, Refusal> {
        let slots = slots::Slots::new(layout, &options)?;
        let own_faults = trips::OwnFaults::new(faults, &options)?;
        let shared = Shared { options, slots, faults: faults.clone(), own_faults };
        Ok(Self::unpowered(Arc::new(shared), inputs::Inputs::default()))
    }

    fn unpowered(shared: Arc<Shared>, inputs: inputs::Inputs) -> Self {
        Self {
            shared,
            inputs,
            settings: settings::Settings::default(),
            machine: Machine::default(),
            motor: motor::Motor::default(),
            channels: channels::Channels::default(),
            control: control::Control::default(),
            power: supply::Power::default(),
            loss: loss::Loss::default(),
            trips: trips::Trips::default(),
            stirred: true,
            deadline: Instant::NEVER,
        }
    }

    fn forget_everything(&mut self) {
        *self = Self::unpowered(Arc::clone(&self.shared), std::mem::take(&mut self.inputs));
    }

    pub(crate) fn state(&self) -> DriveState {
        self.machine.state()
    }

    /// In rpm.
    pub(crate) fn speed(&self, now: Instant) -> i64 {
        motor::rounded(self.motor.speed.at(now), motor::RPM)
    }

    /// Whether the power stage is on only to bring the motor to rest, or to hold it there.
    pub(crate) fn is_stopping(&self) -> bool {
        let halt = self.follows_state_chart() && self.channels.word & DriveCommand::HALT != 0;
        self.machine.stopping().is_some() || halt && self.machine.energised()
    }

    pub(crate) fn has_mains(&self) -> bool {
        !self.inputs.mains_absent
    }

    /// The code of the fault on the display.
    pub(crate) fn fault_code(&self) -> Option<&str> {
        self.shown_fault().map(|fault| fault.code.as_str())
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
    fn start(&mut self, cx: &mut Context<'_>, why: Start) {
        match why {
            Start::PowerOn => self.forget_everything(),
            Start::Reset => self.channels = channels::Channels::default(),
        }
        self.shared.slots.align(cx.store);
        self.settings = settings::Settings::read(&self.shared.slots, cx.store);
        self.stirred = true;
    }

    fn power_off(&mut self, _cx: &mut Context<'_>) {
        self.forget_everything();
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

    fn link(&mut self, cx: &mut Context<'_>, link: Link) {
        self.take_link(cx, link);
        self.stirred = true;
    }

    fn update(&mut self, cx: &mut Context<'_>) {
        if std::mem::take(&mut self.stirred) || self.deadline <= cx.now {
            self.run(cx);
        }
    }

    fn deadline(&self) -> Instant {
        self.deadline
    }

    fn stimulate(&mut self, _cx: &mut Context<'_>, stimulus: &Stimulus) -> Result<(), Refusal> {
        self.stirred = true;
        self.inputs.take(stimulus, &self.shared.faults)
    }

    fn probe(&self, now: Instant, _store: &Store, name: &str) -> Option<Reading> {
        let word = |word: &str| Reading::Word(word.to_owned());
        Some(match name {
            "state" => Reading::Word(state_name(self.state())),
            "speed" => Reading::Number(self.speed(now)),
            "reference" => Reading::Number(motor::rounded(self.motor.reference, motor::RPM)),
            "fault" => word(self.shown_fault().map_or("none", |fault| &fault.code)),
            "command_channel" => word(self.channels.command.name()),
            "reference_channel" => word(self.channels.reference.channel().name()),
            "contactor" => word(if self.contactor_closed() { "closed" } else { "open" }),
            _ => return None,
        })
    }

    fn refusals(&self, _layout: &crate::store::Layout) -> Vec<AbortCode> {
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
