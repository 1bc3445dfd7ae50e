//! Reading and writing parameters, directly or through the communication scanner.

use std::sync::Arc;

use canrig_wire::Instant;
use canrig_wire::canopen::{AbortCode, DriveState};

use super::Inverter;
use super::motor::RPM;
use super::settings::InverterSettings;
use super::slots::Role;
use crate::application::Context;
use crate::cia402::rounded;
use crate::store::{Param, Slot, Store};

impl Inverter {
    #[inline]
    pub(super) fn value(&self, now: Instant, store: &Store, slot: Slot) -> i64 {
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
            Role::ScannerInput(word) => self.scanned_value(now, store, word),
            _ => store.get(slot),
        }
    }

    fn scanned_value(&self, now: Instant, store: &Store, word: u8) -> i64 {
        self.value(now, store, self.settings.scanner_inputs[usize::from(word)]) & 0xFFFF
    }

    pub(super) fn value_varies(&self, now: Instant, slot: Slot) -> bool {
        match self.shared.slots.role(slot) {
            Role::Speed | Role::Frequency => self.motor.speed.moving(now),
            Role::Torque | Role::Current | Role::Power => self.motor.varies(now),
            Role::ScannerInput(word) => {
                self.value_varies(now, self.settings.scanner_inputs[usize::from(word)])
            }
            _ => false,
        }
    }

    #[inline]
    pub(super) fn check_write(
        &self,
        store: &Store,
        param: &Param,
        value: i64,
    ) -> Result<(), AbortCode> {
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
    pub(super) fn take_write(&mut self, cx: &mut Context<'_>, param: &Param, previous: i64) {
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

    fn take_setting(&mut self, cx: &mut Context<'_>, param: &Param) {
        self.shared.slots.keep_linked(cx.store, param.slot);
        self.settings = InverterSettings::read(&self.shared.slots, cx.store);
        self.control.reconfigured |= param.config && self.state() == DriveState::SwitchedOn;
    }

    fn write_scanned(&mut self, cx: &mut Context<'_>, word: u8, raw: i64) {
        let layout = Arc::clone(cx.store.layout());
        let target = layout.owner(self.settings.scanner_outputs[usize::from(word)]);
        let Some(param) = target.filter(|param| param.entry.access.writable()) else { return };
        let value = param.widen(raw as u64, 16);
        if param.admits(value, cx.store.id()).and(self.check_write(cx.store, param, value)).is_ok()
        {
            let previous = cx.store.get(param.slot);
            cx.store.set(param.slot, value);
            self.take_write(cx, param, previous);
        }
    }
}
