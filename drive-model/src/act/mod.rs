//! The Bonfiglioli ACT frequency inverter with its CM-CAN module.
//!
//! Section numbers are those of the manual "ACTIVE CANopen Communication module CM-CAN".

mod channel;
mod control;
mod effects;
mod holds;
mod motor;
mod parameters;
mod slots;
mod terminals;
mod trips;
mod velocity;

use std::sync::Arc;

use canrig_wire::canopen::AbortCode;
use canrig_wire::node::{Reading, Refusal};
use canrig_wire::od::Address;
use canrig_wire::{Duration, Instant};
use serde::Deserialize;

use crate::application::{Application, Context, NetworkEvent, Notification, StartCause};
use crate::cia402::state_name;
use crate::effects::WriteEffects;
use crate::faults::Faults;
use crate::store::{Layout, Param, SdoResult, Slot, Store};
use channel::ParameterChannel;
use control::Control;
use parameters::Parameter;
use slots::Slots;
use terminals::Terminals;
use trips::Trips;

/// The options of `application: { act: ... }`.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct ActOptions {
    /// How long after a fault it cannot be acknowledged.
    fault_lock: Duration,
    /// From a write of the node number to the restart, which leaves time for the reply.
    restart_delay: Duration,
}

#[derive(Clone)]
pub(crate) struct Act {
    slots: Arc<Slots>,
    terminals: Terminals,
    control: Control,
    trips: Trips,
    channel: ParameterChannel,
    restart_delay: Duration,
    restart_at: Instant,
}

impl Act {
    pub(crate) fn new(
        options: ActOptions,
        layout: &Layout,
        faults: &Faults,
    ) -> Result<Self, Refusal> {
        Ok(Self {
            slots: Arc::new(Slots::new(layout)?),
            terminals: Terminals::default(),
            control: Control::default(),
            trips: Trips::new(faults.clone(), options.fault_lock),
            channel: ParameterChannel::default(),
            restart_delay: options.restart_delay,
            restart_at: Instant::NEVER,
        })
    }
}

impl Application for Act {
    fn commissioned(&self, store: &mut Store, slot: Slot) {
        parameters::spread(store, slot);
        velocity::to_parameters(&self.slots, store, slot);
        velocity::from_parameters(&self.slots, store);
    }

    fn start(&mut self, cx: &mut Context, why: StartCause) {
        if why == StartCause::PowerOn {
            self.trips.present = None;
        }
        self.control.restart(why);
        self.channel = ParameterChannel::default();
        self.restart_at = Instant::NEVER;
        cx.store.set(self.slots.min_amount, 0);
        velocity::from_parameters(&self.slots, cx.store);
    }

    fn power_off(&mut self, _cx: &mut Context) {
        self.control.restart(StartCause::PowerOn);
        self.trips.present = None;
    }

    #[inline]
    fn read(&self, now: Instant, store: &Store, slot: Slot) -> i64 {
        let slots = &*self.slots;
        if slots.speeds.contains(&slot) {
            self.control.motor.rpm(now, slots.pole_pairs(store))
        } else if slot == slots.poles {
            2 * slots.pole_pairs(store)
        } else if let Some(sets) = slots.spread.get(slot.index()).copied().flatten() {
            sets.get(store, self.control.data_set)
        } else {
            store.get(slot)
        }
    }

    #[inline]
    fn varies(&self, now: Instant, slot: Slot) -> bool {
        self.slots.speeds.contains(&slot) && self.control.motor.ramp.moving(now)
    }

    fn check(&self, _store: &Store, param: &Param, value: i64) -> SdoResult {
        if param.slot == self.slots.poles && value % 2 != 0 {
            Err(AbortCode::INVALID_VALUE)
        } else if param.config && self.control.machine.energised() {
            Err(AbortCode::LOCAL_CONTROL)
        } else {
            Ok(())
        }
    }

    #[inline]
    fn written(&mut self, cx: &mut Context, param: &Param, previous: i64) {
        let slots = &*self.slots;
        let slot = param.slot;
        if slot == slots.controlword {
            self.control.word_is_fresh = true;
            self.control.word_replaced = false;
        } else if slot == slots.mode {
            // Section 8.4.1: other modes are ignored, not refused.
            cx.store.set(slot, previous);
        } else if slot == slots.error_behaviour {
            cx.store.save_slot(slot);
        } else if slot != slots.target {
            velocity::to_parameters(slots, cx.store, slot);
        }
    }

    fn upload(&self, store: &Store, address: Address) -> SdoResult<Vec<u8>> {
        if let Some(width) = channel::Width::at(address) {
            return Ok(self.channel.reply(width));
        }
        let number = parameters::number_at(address).ok_or(AbortCode::NO_OBJECT)?;
        Ok(Parameter::find(&store.layout, number, address.sub.into())?.upload(store)?)
    }

    fn serves(&self, address: Address) -> bool {
        channel::Width::at(address).is_some() || parameters::number_at(address).is_some()
    }

    fn download(
        &mut self,
        cx: &mut Context,
        address: Address,
        data: &[u8],
        sized: bool,
    ) -> SdoResult {
        let running = self.control.machine.energised();
        let written = if let Some(number) = parameters::number_at(address) {
            let layout = Arc::clone(&cx.store.layout);
            Parameter::find(&layout, number, address.sub.into())?
                .download(cx.store, data, sized, running)?;
            Some(number)
        } else {
            let width = channel::Width::at(address).ok_or(AbortCode::NO_OBJECT)?;
            self.channel.request(cx.store, width, data, running)?
        };
        // Section 6: a new node number resets the inverter.
        if written == Some(parameters::NODE_NUMBER) {
            self.restart_at = cx.now + self.restart_delay;
        }
        Ok(())
    }

    fn network_event(&mut self, cx: &mut Context, event: NetworkEvent) {
        if let NetworkEvent::Began(error) = event {
            self.bus_failed(cx, error);
        }
    }

    fn update(&mut self, cx: &mut Context) {
        if cx.now >= self.restart_at {
            self.restart_at = Instant::NEVER;
            cx.emit(Notification::Supplied(true));
        }
        self.run(cx);
    }

    #[inline]
    fn deadline(&self) -> Instant {
        self.control.next_update.unwrap_or(Instant::NEVER).min(self.restart_at)
    }

    fn set_input(&mut self, _: &mut Context, input: &str, value: &str) -> Result<(), Refusal> {
        self.terminals.set(input, value)
    }

    fn set_cause(&mut self, code: &str, present: bool) -> Result<(), Refusal> {
        self.trips.set_cause(code, present)
    }

    fn probe(&self, now: Instant, store: &Store, name: &str) -> Option<Reading> {
        let Control { machine, motor, .. } = &self.control;
        Some(match name {
            "state" => Reading::Word(state_name(machine.state())),
            "speed" => Reading::Number(motor.rpm(now, self.slots.pole_pairs(store))),
            "frequency" => Reading::Number(motor.centihertz(now)),
            "power_stage" => Reading::Word(if machine.energised() { "on" } else { "off" }.into()),
            "fault" => Reading::Word(self.trips.displayed()),
            _ => return None,
        })
    }

    fn holds(&self, now: Instant, store: &Store) -> Vec<String> {
        self.all_holds(now, store)
    }

    fn reactions(&self) -> &'static [&'static str] {
        &["no_reaction", "error", "switch_off", "quick_stop"]
    }

    fn abort_codes(&self, _layout: &Layout) -> Vec<AbortCode> {
        vec![AbortCode::LOCAL_CONTROL, AbortCode::INTERNAL_INCOMPATIBILITY]
    }

    fn probes(&self) -> &'static [&'static str] {
        &["state", "speed", "frequency", "power_stage", "fault"]
    }

    fn inputs(&self) -> &'static [&'static str] {
        terminals::INPUTS
    }

    fn write_effects(&self, layout: &Layout, at: Address, data: Option<&[u8]>) -> WriteEffects {
        effects::of(layout, at, data)
    }
}
