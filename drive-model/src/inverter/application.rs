//! The inverter as a device's application: its parameters, directly or through the communication
//! scanner, its inputs and its probes.

use std::sync::Arc;

use canrig_wire::Instant;
use canrig_wire::canopen::{AbortCode, DriveState};
use canrig_wire::node::{Reading, Refusal};

use super::channels::Channels;
use super::motor::RPM;
use super::settings::InverterSettings;
use super::slots::Role;
use super::{Inverter, inputs};
use crate::application::{Application, Context, NetworkEvent, StartCause};
use crate::cia402::{rounded, state_name};
use crate::store::{Layout, Param, SdoResult, Slot, Store};

impl Inverter {
    fn take_setting(&mut self, cx: &mut Context, param: &Param) {
        self.shared.slots.keep_linked(cx.store, param.slot);
        self.settings = InverterSettings::read(&self.shared.slots, cx.store);
        self.control.reconfigured |= param.config && self.state() == DriveState::SwitchedOn;
    }

    fn write_scanned(&mut self, cx: &mut Context, word: u8, raw: i64) {
        let layout = Arc::clone(&cx.store.layout);
        let target = layout.owner(self.settings.scanner_outputs[usize::from(word)]);
        let Some(param) = target.filter(|param| param.entry.access.writable()) else { return };
        let value = param.widen(raw as u64, 16);
        if param.admits(value, cx.store.id).and(self.check(cx.store, param, value)).is_ok() {
            let previous = cx.store.get(param.slot);
            cx.store.set(param.slot, value);
            self.written(cx, param, previous);
        }
    }
}

impl Application for Inverter {
    fn commissioned(&self, store: &mut Store, slot: Slot) {
        self.shared.slots.keep_linked(store, slot);
    }

    /// A reset from the network leaves the power section alone: a fault stays, and a stop goes on.
    fn start(&mut self, cx: &mut Context, why: StartCause) {
        match why {
            StartCause::PowerOn => self.reset_state(),
            StartCause::Reset => self.channels = Channels::default(),
        }
        self.shared.slots.align(cx.store);
        self.settings = InverterSettings::read(&self.shared.slots, cx.store);
        self.needs_update = true;
    }

    fn power_off(&mut self, _cx: &mut Context) {
        self.reset_state();
    }

    #[inline]
    fn read(&self, now: Instant, store: &Store, slot: Slot) -> i64 {
        let hertz = |speed| rounded(speed, self.settings.decihertz.max(1));
        let rpm = |speed: i64| match self.settings.factor {
            None => rounded(speed, RPM),
            Some((times, by)) => rounded(speed.saturating_mul(by) / times, RPM)
                .clamp(i16::MIN.into(), i16::MAX.into()),
        };
        match self.shared.slots.role(slot) {
            Role::Speed => rpm(self.motor.speed.at(now)),
            Role::Frequency => hertz(self.motor.speed.at(now)),
            Role::SpeedReference => rpm(self.motor.reference),
            Role::FrequencyReference => hertz(self.motor.reference),
            Role::Torque => self.torque(now),
            Role::Current => self.current(now, store),
            Role::Power => self.power(now),
            Role::ScannerInput(word) => {
                self.read(now, store, self.settings.scanner_inputs[usize::from(word)]) & 0xFFFF
            }
            _ => store.get(slot),
        }
    }

    fn varies(&self, now: Instant, slot: Slot) -> bool {
        match self.shared.slots.role(slot) {
            Role::Speed | Role::Frequency => self.motor.speed.moving(now),
            Role::Torque | Role::Current | Role::Power => {
                self.motor.speed.moving(now) || self.motor.torque.moving(now)
            }
            Role::ScannerInput(word) => {
                self.varies(now, self.settings.scanner_inputs[usize::from(word)])
            }
            _ => false,
        }
    }

    #[inline]
    fn check(&self, store: &Store, param: &Param, value: i64) -> SdoResult {
        let slots = &self.shared.slots;
        let slot = param.slot;
        if slots.role(slot) != Role::Setting {
            return Ok(());
        }
        if param.config && self.machine.energised() {
            return Err(AbortCode::DEVICE_STATE);
        }
        for (low, high) in
            [(slots.low_speed, slots.high_speed), (slots.min_velocity, slots.max_velocity)]
        {
            if slot == low && value > store.get_or(high, i64::MAX) {
                return Err(AbortCode::TOO_HIGH);
            }
            if slot == high && value < store.get(low) {
                return Err(AbortCode::TOO_LOW);
            }
        }
        if value == 0 && [slots.factor_numerator, slots.factor_denominator].contains(&slot) {
            return Err(AbortCode::INVALID_VALUE);
        }
        Ok(())
    }

    #[inline]
    fn written(&mut self, cx: &mut Context, param: &Param, previous: i64) {
        let role = self.shared.slots.role(param.slot);
        let value = cx.store.get(param.slot);
        let channels = &mut self.channels;
        self.needs_update |= value != previous;
        match role {
            Role::Command => {
                self.needs_update |= !channels.since_alarm.command;
                channels.since_power_on.command = true;
                channels.since_alarm.command = true;
                channels.word = value as u16;
            }
            Role::SpeedTarget | Role::FrequencyTarget => {
                let by_frequency = role == Role::FrequencyTarget;
                self.needs_update |=
                    !channels.since_alarm.reference || channels.by_frequency != by_frequency;
                channels.since_power_on.reference = true;
                channels.since_alarm.reference = true;
                channels.by_frequency = by_frequency;
            }
            Role::ScannerOutput(word) => return self.write_scanned(cx, word, value),
            Role::Setting if value != previous => return self.take_setting(cx, param),
            _ => return,
        }
        self.needs_update |= self.loss.end_transient();
    }

    fn network_event(&mut self, cx: &mut Context, event: NetworkEvent) {
        self.take_network_event(cx, event);
        self.needs_update = true;
    }

    fn update(&mut self, cx: &mut Context) {
        if std::mem::take(&mut self.needs_update) || self.deadline <= cx.now {
            self.run(cx);
        }
    }

    fn deadline(&self) -> Instant {
        self.deadline
    }

    fn set_input(&mut self, _: &mut Context, input: &str, value: &str) -> Result<(), Refusal> {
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
            "reference" => Reading::Number(rounded(self.motor.reference, RPM)),
            "fault" => word(self.fault_code().unwrap_or("none")),
            "command_channel" => word(self.channels.command.into()),
            "reference_channel" => word(self.channels.reference.channel().into()),
            "contactor" => word(if self.contactor_closed() { "closed" } else { "open" }),
            _ => return None,
        })
    }

    fn holds(&self, now: Instant, store: &Store) -> Vec<String> {
        self.all_holds(now, store)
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
