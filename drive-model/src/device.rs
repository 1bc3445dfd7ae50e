//! An application with its store: all of a node but the network interface.

use std::sync::Arc;

use canrig_input::same_name;
use canrig_wire::Instant;
use canrig_wire::canopen::AbortCode;
use canrig_wire::canopen::objects::index;
use canrig_wire::node::{Reading, Refusal, Stimulus};

use crate::application::{Application, Context, NetworkEvent, Notification, StartCause};
use crate::faults::Faults;
use crate::setup::{Setup, SetupError};
use crate::store::{Layout, Param, SdoResult, Slot, Store};

/// What each node of a model starts from.
pub(crate) struct DeviceTemplate {
    pub(crate) layout: Arc<Layout>,
    pub(crate) faults: Faults,
    pub(crate) application: Box<dyn Application>,
}

pub(crate) struct DeviceCore {
    pub(crate) store: Store,
    /// What the application has reported. The network interface takes it after each call.
    pub(crate) notifications: Vec<Notification>,
    pub(crate) application: Box<dyn Application>,
    powered: bool,
}

impl DeviceCore {
    /// `bus_settings` holds the network interface's own settings, such as its address, which
    /// `params:` may override.
    pub(crate) fn new(
        template: &DeviceTemplate,
        setup: &Setup,
        bus_settings: &[(Slot, i64)],
    ) -> Result<Self, SetupError> {
        let application = template.application.clone_application();
        let mut store = Store::new(Arc::clone(&template.layout), setup.id, setup.factory);
        bus_settings.iter().for_each(|(slot, value)| store.set(*slot, *value));
        for (position, (name, text)) in setup.params.iter().enumerate() {
            let slot = commission(&template.layout, &mut store, name, text)
                .map_err(|refusal| SetupError { param: Some(position), refusal })?;
            application.commissioned(&mut store, slot);
        }
        store.commit();
        Ok(Self { store, notifications: Vec::new(), application, powered: false })
    }

    /// Calls the application.
    #[inline]
    pub(crate) fn with<R>(
        &mut self,
        now: Instant,
        call: impl FnOnce(&mut dyn Application, &mut Context) -> R,
    ) -> R {
        let mut cx =
            Context { now, store: &mut self.store, notifications: &mut self.notifications };
        call(&mut *self.application, &mut cx)
    }

    pub(crate) fn power_on(&mut self, now: Instant) {
        self.powered = true;
        self.notifications.clear();
        self.store.power_on();
        self.start(now, StartCause::PowerOn);
    }

    pub(crate) fn start(&mut self, now: Instant, why: StartCause) {
        self.with(now, |application, cx| application.start(cx, why));
        self.update(now);
    }

    pub(crate) fn power_off(&mut self, now: Instant) {
        self.powered = false;
        self.with(now, |application, cx| application.power_off(cx));
    }

    #[inline]
    pub(crate) fn read(&self, now: Instant, slot: Slot) -> i64 {
        self.application.read(now, &self.store, slot)
    }

    /// Writes a number from the network, if access, limits and state allow it. The network
    /// interface calls [`update`](Self::update) once the whole frame is written.
    #[inline]
    pub(crate) fn write(&mut self, now: Instant, param: &Param, value: i64) -> SdoResult {
        if !param.entry.access.writable() {
            return Err(AbortCode::READ_ONLY);
        }
        param.admits(value, self.store.id)?;
        let previous = self.store.get(param.slot);
        if param.writable_bits.is_some_and(|bits| (value ^ previous) & !i64::from(bits) != 0) {
            return Err(AbortCode::INVALID_VALUE);
        }
        self.application.check(&self.store, param, value)?;
        self.store.set(param.slot, value);
        self.with(now, |application, cx| application.written(cx, param, previous));
        Ok(())
    }

    #[inline]
    pub(crate) fn update(&mut self, now: Instant) {
        self.with(now, |application, cx| application.update(cx));
    }

    pub(crate) fn network_event(&mut self, now: Instant, event: NetworkEvent) {
        self.with(now, |application, cx| application.network_event(cx, event));
        self.update(now);
    }

    #[inline]
    pub(crate) fn deadline(&self) -> Instant {
        if self.powered { self.application.deadline() } else { Instant::NEVER }
    }

    pub(crate) fn stimulate(&mut self, now: Instant, stimulus: &Stimulus) -> Result<(), Refusal> {
        self.with(now, |application, cx| match stimulus {
            Stimulus::Set { input, value } => application.set_input(cx, input, value),
            Stimulus::Cause { code, present } => application.set_cause(code, *present),
            _ => Err(Refusal::new("the device does not take this stimulus")),
        })?;
        if self.powered {
            self.update(now);
        }
        Ok(())
    }

    /// One of the application's probes, or any parameter. `network_probes` names the network
    /// interface's own probes, for the did-you-mean.
    pub(crate) fn probe(
        &self,
        now: Instant,
        name: &str,
        network_probes: &[&str],
    ) -> Result<Reading, Refusal> {
        let probes = self.application.probes();
        let known = probes.iter().find(|known| same_name(known, name));
        if let Some(reading) = known.and_then(|name| self.application.probe(now, &self.store, name))
        {
            return Ok(reading);
        }
        let param = self.store.layout.resolve(name).map_err(|refusal| {
            let probes = network_probes.iter().chain(probes).copied();
            let is_real = self.store.layout.dictionary.absent(name).is_some();
            let no_probe = canrig_input::closest(name, probes.clone()).is_none();
            if is_real || refusal.help.is_some() && no_probe {
                return refusal;
            }
            Refusal::unknown("probe or parameter", name, probes)
        })?;
        Ok(match param.size() {
            Some(_) => Reading::Number(self.read(now, param.slot)),
            None => Reading::Word(String::from_utf8_lossy(self.store.bytes(param.slot)).into()),
        })
    }
}

fn commission(layout: &Layout, store: &mut Store, name: &str, text: &str) -> Result<Slot, Refusal> {
    let param = layout.resolve(name)?;
    // These are read-only, but differ from one unit to the next.
    let is_identity = matches!(
        param.entry.address.index,
        index::DEVICE_NAME..=index::SOFTWARE_VERSION | index::VENDOR_ID
    );
    if !param.entry.access.writable() && !is_identity {
        return Err(Refusal::new(format!("{} is read-only", param.entry.label())));
    }
    match param.size() {
        Some(_) => store.set(param.slot, param.parse(text, store.id)?),
        None if text.len() <= param.capacity => store.set_bytes(param.slot, text.as_bytes()),
        None => {
            let label = param.entry.label();
            return Err(Refusal::new(format!("{label} holds at most {} bytes", param.capacity)));
        }
    }
    Ok(param.slot)
}
