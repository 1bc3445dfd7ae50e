//! The drive, as the card sees it.

mod assemblies;
mod objects;
mod slots;
mod supervisor;

use std::any::Any;
use std::sync::Arc;

use canrig_wire::canopen::AbortCode;
use canrig_wire::devicenet::{Assembly, DATA_RATES, MacId, Status};
use canrig_wire::node::{Refusal, Stimulus};
use canrig_wire::{Bitrate, Instant};
use slots::Slots;
use supervisor::Supervisor;

use super::card::Cause;
use super::value::Reply;
use crate::application::{CommError, NetworkEvent};
use crate::device::{DeviceCore, DeviceTemplate};
use crate::inverter::Inverter;
use crate::setup::{Setup, SetupError};
use crate::store::{Layout, Param, Slot};

/// The values of bdr for [`DATA_RATES`].
const RATE_CHOICES: [i64; 3] = [52, 60, 68];
const NETWORK_FAULT: &str = "CnF";
const CONFIGURATION_FAULT: &str = "EPF2";

pub(super) struct Host {
    pub(super) device: DeviceCore,
    pub(super) slots: Slots,
    layout: Arc<Layout>,
    /// As configured when the card last started; `None` is unconfigured.
    pub(super) assembly: Option<Assembly>,
    supervisor: Supervisor,
    /// Whether the drive has been told of a loss that has not ended.
    lost: bool,
    /// Whether the next outputs clear the network fault.
    resets_itself: bool,
}

impl Host {
    pub(super) fn new(template: &DeviceTemplate, setup: &Setup) -> Result<Self, SetupError> {
        let layout = Arc::clone(&template.layout);
        let slots = Slots::new(template)?;
        if MacId::new(setup.id).is_none() {
            return Err(Refusal::new(format!("{} is not a MAC id: use 0 to 63", setup.id)).into());
        }
        let rate = rate_choice(setup.bitrate).ok_or_else(|| {
            Refusal::new(format!("DeviceNet runs at 125k, 250k or 500k, not at {}", setup.bitrate))
        })?;
        let mut bus_settings = vec![(slots.mac, setup.id.into()), (slots.rate, rate)];
        let mut device = DeviceCore::new(template, setup, &bus_settings)?;
        if device.store.get(slots.assembly) == i64::from(Assembly::Native.output()) {
            bus_settings.extend(Slots::unswitched(&layout));
            device = DeviceCore::new(template, setup, &bus_settings)?;
        }
        Ok(Self {
            device,
            slots,
            layout,
            assembly: None,
            supervisor: Supervisor::default(),
            lost: false,
            resets_itself: false,
        })
    }

    pub(super) fn power_on(&mut self, now: Instant) {
        self.device.power_on(now);
        self.lost = false;
        self.resets_itself = false;
    }

    /// The card starts, and takes its configuration.
    pub(super) fn restart(&mut self) {
        self.assembly = Assembly::with_output(self.setting(self.slots.assembly) as u16);
        self.supervisor = Supervisor::default();
    }

    fn inverter(&self) -> &Inverter {
        let application: &dyn Any = &*self.device.application;
        application.downcast_ref().expect("checked when the slots were looked up")
    }

    pub(super) fn setting(&self, slot: Slot) -> i64 {
        self.device.store.get(slot)
    }

    /// Sets one of the card's own settings, which outlast a power cycle.
    pub(super) fn store(&mut self, slot: Slot, value: i64) {
        self.device.store.set_and_save(slot, value);
    }

    /// `None` is automatic.
    pub(super) fn configured_rate(&self) -> Option<Bitrate> {
        let choice = self.setting(self.slots.rate);
        DATA_RATES.into_iter().find(|rate| rate_choice(*rate) == Some(choice))
    }

    pub(super) fn configure_rate(&mut self, rate: Bitrate) {
        self.store(self.slots.rate, rate_choice(rate).unwrap_or_default());
    }

    pub(super) fn show_rate(&mut self, rate: Option<Bitrate>) {
        self.device.store.set(self.slots.rate_used, rate.and_then(rate_choice).unwrap_or_default());
    }

    pub(super) fn is_faulted(&self) -> bool {
        self.inverter().state().is_faulty()
    }

    fn shows_network_fault(&self) -> bool {
        self.inverter().fault_code() == Some(NETWORK_FAULT)
    }

    /// The first cause of a fault stays, unless it was only a stage on the way to bus-off.
    fn note(&mut self, cause: Cause) {
        if !self.shows_network_fault() || cause == Cause::BusOff {
            self.device.store.set(self.slots.cause, cause as i64);
        }
    }

    /// Reports a loss of communication. The drive reacts if it depends on the network.
    pub(super) fn report_loss(&mut self, now: Instant, cause: Cause) {
        self.resets_itself = false;
        self.note(cause);
        if !self.supervisor.ignores_loss && !std::mem::replace(&mut self.lost, true) {
            self.device.network_event(now, NetworkEvent::Began(CommError::Connection));
        }
    }

    /// A timeout of a connection whose watchdog action is auto reset.
    pub(super) fn report_loss_until_next_outputs(&mut self, now: Instant) {
        let had_no_fault = !self.is_faulted();
        self.report_loss(now, Cause::Timeout);
        self.resets_itself = had_no_fault;
    }

    /// Trips the drive whatever its reaction to a loss, with a cause that is gone at once.
    fn trip(&mut self, now: Instant, code: &str) {
        self.resets_itself = false;
        for present in [true, false] {
            // The codes were checked when the slots were looked up.
            let _ = self.device.stimulate(now, &Stimulus::Cause { code: code.to_owned(), present });
        }
    }

    fn force_network_fault(&mut self, now: Instant, cause: Cause) {
        self.note(cause);
        self.trip(now, NETWORK_FAULT);
    }

    fn end_loss(&mut self, now: Instant) {
        if std::mem::take(&mut self.lost) {
            let event = NetworkEvent::Ended(CommError::Connection);
            self.device.with(now, |drive, cx| drive.network_event(cx, event));
        }
    }

    /// Writes a parameter for the master. An update must follow.
    fn write(&mut self, now: Instant, param: &Param, word: u16) -> Reply<()> {
        let written = self.device.write(now, param, param.widen(word.into(), 16));
        written.map_err(|code| match code {
            AbortCode::READ_ONLY => Status::NOT_SETTABLE,
            AbortCode::DEVICE_STATE => Status::DEVICE_STATE,
            _ => Status::INVALID_VALUE,
        })?;
        let Slots { mac, rate, assembly, command, speed_target, frequency_target, .. } = self.slots;
        if [mac, rate, assembly].contains(&param.slot) {
            self.device.store.save_slot(param.slot);
        } else if [command, speed_target, frequency_target].contains(&param.slot) {
            self.end_loss(now);
        }
        Ok(())
    }
}

fn rate_choice(rate: Bitrate) -> Option<i64> {
    DATA_RATES.iter().position(|known| *known == rate).map(|place| RATE_CHOICES[place])
}
