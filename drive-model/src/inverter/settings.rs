//! The parameters in the form that the control loop uses, worked out when one of them changes.

use canrig_wire::Duration;
use canrig_wire::canopen::objects::MANUFACTURER_AREA;

use super::channels::{Assignment, Channel, Reference};
use super::logic_address;
use super::motor::{RPM, StopType};
use super::slots::{Role, SCANNER_WORDS, Slots};
use crate::cia402::{Rate, rounded};
use crate::store::{Slot, Store};

/// The values of CHCF.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, strum::FromRepr)]
pub(super) enum CommandProfile {
    /// The command comes from wherever the reference does.
    #[default]
    Combined = 1,
    Separate = 2,
    /// Bits of the control word act like terminals.
    Io = 3,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq, Default)]
pub(super) enum Supply {
    /// The mains also feed the control section.
    Line,
    #[default]
    Separate,
    Contactor,
}

#[derive(Debug, Clone, Default)]
pub(super) struct InverterSettings {
    /// The speed of 0.1 Hz.
    pub(super) decihertz: i64,
    pub(super) rated_speed: i64,
    pub(super) min_speed: i64,
    pub(super) max_speed: i64,
    /// 604B, unless it is 1.
    pub(super) factor: Option<(i64, i64)>,
    pub(super) acceleration: Rate,
    pub(super) deceleration: Rate,
    pub(super) fast_stop_rate: Rate,
    pub(super) injection_rate: Rate,
    pub(super) torque_rate: Rate,
    pub(super) stop_type: StopType,
    pub(super) hold_quick_stop: bool,
    /// The stop before transition 5, under a CiA 402 control word.
    pub(super) disable_stop: StopType,
    pub(super) profile: CommandProfile,
    pub(super) supply: Supply,
    /// Fr1, Fr1b and Fr2.
    pub(super) references: [Reference; 3],
    pub(super) commands: [Channel; 2],
    pub(super) forced_reference: Reference,
    pub(super) torque_reference: Reference,
    pub(super) reference_switch: Assignment,
    pub(super) reference_1b_switch: Assignment,
    pub(super) command_switch: Assignment,
    pub(super) torque_switch: Assignment,
    pub(super) reverse: Assignment,
    pub(super) freewheel_stop: Assignment,
    pub(super) fast_stop: Assignment,
    pub(super) injection: Assignment,
    pub(super) fault_reset: Assignment,
    pub(super) external_fault: Assignment,
    pub(super) forced_local: Assignment,
    pub(super) no_reverse: bool,
    pub(super) stop_key_priority: bool,
    pub(super) run_needs_edge: bool,
    pub(super) scanner_inputs: [Slot; SCANNER_WORDS],
    pub(super) scanner_outputs: [Slot; SCANNER_WORDS],
}

pub(super) fn tenths(count: i64) -> Duration {
    Duration::from_millis(100) * count.max(0) as u64
}

impl InverterSettings {
    pub(super) fn read(slots: &Slots, store: &Store) -> Self {
        let get = |slot| store.get(slot);
        let signal = |slot| Assignment::parse(get(slot));
        let reference = |slot| Reference::parse(get(slot));
        let rate = |speed: i64, time| Rate::new(speed.max(1) as u64 * RPM as u64, time);
        let seconds = |slot| Duration::from_secs(get(slot).max(0) as u64);
        let speeding = word(store, slots.acceleration_speed);
        let slowing = word(store, slots.deceleration_speed);
        let slowing_time = seconds(slots.deceleration_time);
        let torque_time = Duration::from_millis(10) * word(store, slots.torque_ramp) as u64;
        let factor = [slots.factor_numerator, slots.factor_denominator].map(|s| store.get_or(s, 1));
        let ramps_on_disable = get(slots.disable_option) != 0;
        let scanned = |address: Slot| {
            let address = logic_address(get(address) as u16);
            let slot = store.layout.slot(address);
            let scanner =
                matches!(slots.role(slot), Role::ScannerInput(_) | Role::ScannerOutput(_));
            if scanner || address.index < *MANUFACTURER_AREA.start() { Slot::NONE } else { slot }
        };
        Self {
            decihertz: slots.decihertz(store),
            rated_speed: slots.rated_rpm(store) * RPM,
            min_speed: word(store, slots.min_velocity) * RPM,
            max_speed: word(store, slots.max_velocity).min(i16::MAX.into()) * RPM,
            factor: (factor[0] != factor[1] && !factor.contains(&0)).then_some(factor.into()),
            acceleration: rate(speeding, seconds(slots.acceleration_time)),
            deceleration: rate(slowing, slowing_time),
            fast_stop_rate: match store.get_or(slots.ramp_divider, 1).clamp(0, 100) {
                0 => Rate::STEP,
                divider => rate(slowing * divider, slowing_time),
            },
            injection_rate: rate(slots.rated_rpm(store), tenths(get(slots.injection_time))),
            torque_rate: rate(1000, torque_time),
            stop_type: StopType::from_repr(get(slots.stop_type) as usize).unwrap_or(StopType::Ramp),
            hold_quick_stop: get(slots.quick_stop_option) >= 5,
            disable_stop: if ramps_on_disable { StopType::Ramp } else { StopType::Freewheel },
            profile: CommandProfile::from_repr(get(slots.profile) as usize).unwrap_or_default(),
            supply: match (get(slots.line_contactor), store.get_or(slots.supply, 1)) {
                (0, 0) => Supply::Line,
                (0, 1) => Supply::Separate,
                _ => Supply::Contactor,
            },
            references: [slots.reference_1, slots.reference_1b, slots.reference_2].map(reference),
            commands: [slots.command_1, slots.command_2].map(|slot| Channel::parse(get(slot))),
            forced_reference: reference(slots.forced_reference),
            torque_reference: reference(slots.torque_channel),
            reference_switch: signal(slots.reference_switch),
            reference_1b_switch: signal(slots.reference_1b_switch),
            command_switch: signal(slots.command_switch),
            torque_switch: signal(slots.torque_switch),
            reverse: signal(slots.reverse),
            freewheel_stop: signal(slots.freewheel_stop),
            fast_stop: signal(slots.fast_stop),
            injection: signal(slots.injection),
            fault_reset: signal(slots.fault_reset),
            external_fault: signal(slots.external_fault),
            forced_local: signal(slots.forced_local),
            no_reverse: get(slots.no_reverse) != 0,
            stop_key_priority: store.get_or(slots.stop_key_priority, 1) != 0,
            run_needs_edge: get(slots.two_wire_type) == 1,
            scanner_inputs: slots.input_addresses.map(scanned),
            scanner_outputs: slots.output_addresses.map(scanned),
        }
    }
}

/// A value held to a range in which no product overflows, whatever type a profile gives it.
pub(super) fn word(store: &Store, slot: Slot) -> i64 {
    store.get(slot).clamp(0, 10_000_000)
}

/// CiA 402 gives the ramps and limits in rpm, and the drive's own parameters give them in seconds
/// and hertz. They are two views of one setting, so writing either updates the other.
impl Slots {
    fn decihertz(&self, store: &Store) -> i64 {
        let pole_pairs =
            6 * word(store, self.rated_frequency) / word(store, self.rated_speed).max(1);
        6 * RPM / pole_pairs.clamp(1, 100)
    }

    /// The synchronous speed at the rated frequency.
    fn rated_rpm(&self, store: &Store) -> i64 {
        rounded(word(store, self.rated_frequency) * self.decihertz(store), RPM).clamp(1, 100_000)
    }

    /// Where a profile's defaults for the two views disagree, the drive's own parameter wins.
    pub(super) fn align(&self, store: &mut Store) {
        for (own, view) in [
            (self.low_speed, self.min_velocity),
            (self.high_speed, self.max_velocity),
            (self.acceleration, self.acceleration_speed),
            (self.deceleration, self.deceleration_speed),
        ] {
            let value = store.get(own);
            self.keep_linked(store, view);
            if store.get(own) != value {
                store.set(own, value);
                self.keep_linked(store, own);
            }
        }
    }

    pub(super) fn keep_linked(&self, store: &mut Store, written: Slot) {
        let rescaled =
            [self.rated_frequency, self.rated_speed, self.ramp_increment].contains(&written);
        let decihertz = self.decihertz(store);
        let rated = self.rated_rpm(store);
        for (hertz, rpm) in
            [(self.low_speed, self.min_velocity), (self.high_speed, self.max_velocity)]
        {
            if hertz.exists() && (written == hertz || rescaled) {
                store.set(rpm, rounded(word(store, hertz) * decihertz, RPM));
            } else if written == rpm {
                store.set(hertz, rounded(word(store, rpm) * RPM, decihertz).min(0xFFFF));
            }
        }
        let per_second = [100, 10, 1][store.get_or(self.ramp_increment, 1).clamp(0, 2) as usize];
        for (ramp, speed, time) in [
            (self.acceleration, self.acceleration_speed, self.acceleration_time),
            (self.deceleration, self.deceleration_speed, self.deceleration_time),
        ] {
            if ramp.exists() && (written == ramp || rescaled) {
                let count = word(store, ramp);
                let spread = if count % per_second == 0 { 1 } else { per_second };
                store.set(speed, rated * spread);
                store.set(time, count * spread / per_second);
            } else if written == speed || written == time {
                let count =
                    rounded(rated * word(store, time) * per_second, word(store, speed).max(1));
                store.set(ramp, count.clamp(1, 0xFFFF));
            }
        }
    }
}
