//! A kind of device, from which nodes are built.

use std::fmt;
use std::sync::{Arc, OnceLock};

use canrig_input::{Diagnostic, Source};
use canrig_wire::Node;
use canrig_wire::canopen::objects::CONTROLWORD;
use canrig_wire::canopen::{AbortCode, Emergency};
use canrig_wire::devicenet::Path;
use canrig_wire::eds::DeviceInfo;
use canrig_wire::node::Refusal;
use canrig_wire::od::{Address, Dictionary, Entry};

use crate::canopen;
use crate::device::DeviceTemplate;
use crate::devicenet::{self, DeviceNetCard};
use crate::effects::WriteEffects;
use crate::faults::Fault;
use crate::profile::{ChartSignals, Control, Fact, Network, Profile, Promises, builtin};
use crate::setup::{Setup, SetupError};

/// Why there is no model.
#[derive(Debug, Clone, PartialEq, Eq, thiserror::Error)]
pub enum LoadError {
    /// The name is unknown, or the parts do not go together.
    #[error(transparent)]
    Refused(#[from] Refusal),
    /// A mistake in the profile or the EDS.
    #[error(transparent)]
    File(#[from] Diagnostic),
}

/// A value that `params:` can set or a probe can read.
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub struct Parameter<'a> {
    /// Its description. The address means nothing unless it is `on_bus`.
    pub entry: &'a Entry,
    /// Whether it is in the dictionary, or only set at the device.
    pub on_bus: bool,
    /// What about it is assumed; all else is documented.
    pub assumed: Option<&'a str>,
}

/// A kind of device. Clones share their data.
#[derive(Clone)]
pub struct Model(Arc<Profile>);

impl Model {
    /// The names of the built-in models.
    pub fn names() -> impl Iterator<Item = &'static str> {
        builtin::names()
    }

    /// The built-in model called `name`. Its profile is parsed once, when it is first used.
    pub fn builtin(name: &str) -> Result<Self, Refusal> {
        const COUNT: usize = builtin::PROFILES.len();
        static PARSED: [OnceLock<Model>; COUNT] = [const { OnceLock::new() }; COUNT];
        let model = PARSED[builtin::position(name)?].get_or_init(|| {
            let source = builtin::source(name).expect("the name was just found");
            Self::load(None, Some(&source), None)
                .unwrap_or_else(|error| panic!("a built-in profile is broken: {error}"))
        });
        Ok(model.clone())
    }

    /// The text of a built-in model's profile.
    pub fn builtin_source(name: &str) -> Result<Source, Refusal> {
        builtin::source(name)
    }

    /// A built-in model or a profile file, with the further objects of an EDS; or an EDS alone.
    pub fn load(
        model: Option<&str>,
        profile: Option<&Source>,
        eds: Option<&Source>,
    ) -> Result<Self, LoadError> {
        let profile = match (model, profile, eds) {
            (Some(name), None, None) => return Ok(Self::builtin(name)?),
            (Some(name), None, Some(_)) => Profile::read(&builtin::source(name)?, eds)?,
            (None, Some(profile), _) => Profile::read(profile, eds)?,
            (None, None, Some(eds)) => Profile::from_eds(eds)?,
            (Some(_), Some(_), _) => {
                let cause = "give a model or a profile, not both: a profile can extend a model";
                return Err(Refusal::new(cause).into());
            }
            (None, None, None) => {
                return Err(Refusal::new("a node needs a model, a profile or an EDS").into());
            }
        };
        Ok(Self(Arc::new(profile)))
    }

    /// Its short name, such as `atv32`.
    pub fn name(&self) -> &str {
        &self.0.name
    }

    /// The product that it stands for.
    pub fn title(&self) -> &str {
        &self.0.title
    }

    /// The document that it follows.
    pub fn source(&self) -> &str {
        &self.0.source
    }

    /// The protocol that it speaks.
    pub fn network(&self) -> Network {
        self.0.network
    }

    /// Its objects, with their codes and defaults.
    pub fn dictionary(&self) -> &Dictionary {
        &self.0.device.layout.dictionary
    }

    /// Its objects in order of address, then the settings that are not on the bus.
    pub fn parameters(&self) -> impl Iterator<Item = Parameter<'_>> {
        self.0.device.layout.params.iter().map(|param| Parameter {
            entry: &param.entry,
            on_bus: param.on_bus,
            assumed: param.assumed.as_deref(),
        })
    }

    /// What an EDS of it claims beside the objects. PDO counts and granularity follow from those.
    pub fn device_info(&self) -> DeviceInfo {
        let mut info = self.0.canopen.device_info();
        info.product_name = Some(self.title().to_owned());
        info
    }

    /// What it may be held to from the outside.
    pub fn promises(&self) -> &Promises {
        &self.0.promises
    }

    /// Its further control words and its I/O profile, for the guard of a real bus.
    pub fn control(&self) -> &Control {
        &self.0.control
    }

    /// The vendor's parameters that a report charts, beside the standard objects.
    pub fn charts(&self) -> &[ChartSignals] {
        &self.0.charts
    }

    /// Its DeviceNet card, if it speaks DeviceNet.
    pub fn devicenet_card(&self) -> Option<&'static DeviceNetCard> {
        (self.network() == Network::DeviceNet).then_some(&devicenet::CARD)
    }

    /// The DeviceNet path of a parameter, which is given by its code, name or address.
    pub fn devicenet_path(&self, name: &str) -> Option<Path> {
        Path::of_parameter(self.logical_address(name).ok()?)
    }

    /// Its fault table.
    pub fn faults(&self) -> &[Fault] {
        self.0.device.faults.all()
    }

    /// The fault with this code. The refusal names those whose text fits, or says that the real
    /// device's fault is left out.
    pub fn fault(&self, code: &str) -> Result<&Fault, Refusal> {
        Ok(&self.faults()[self.0.device.faults.position(code)?])
    }

    /// The codes that a stimulus can trip it with.
    pub fn fault_codes(&self) -> impl Iterator<Item = &str> {
        self.faults().iter().map(|fault| fault.code.as_str())
    }

    /// Its reactions to a loss of the bus, by the names that its milestones give them.
    pub fn reactions(&self) -> &'static [&'static str] {
        self.0.device.application.reactions()
    }

    /// The SDO abort codes with which it can answer.
    pub fn abort_codes(&self) -> impl Iterator<Item = AbortCode> {
        let further = self.0.device.application.abort_codes(&self.0.device.layout);
        self.0.canopen.abort_codes(self.dictionary(), &further).into_iter()
    }

    /// What its manual calls the faults that send `emergency`.
    pub fn emergency_text(&self, emergency: &Emergency) -> Option<String> {
        self.0.device.faults.describe(emergency)
    }

    /// Its behaviour in words, each part documented or assumed.
    pub fn facts(&self) -> &[Fact] {
        &self.0.facts
    }

    /// The parameters that hold its CANopen node id and bit rate, which follow the bus.
    pub fn network_settings(&self) -> impl Iterator<Item = &str> {
        let options = &self.0.canopen.options;
        [&options.node_id, &options.bitrate].into_iter().filter_map(Option::as_deref)
    }

    /// The names of its inputs.
    pub fn inputs(&self) -> &'static [&'static str] {
        self.0.device.application.inputs()
    }

    /// The names of the probes of its application, beside its parameters and its network's LEDs.
    pub fn probes(&self) -> &'static [&'static str] {
        self.0.device.application.probes()
    }

    /// What writing `data` to `address` may do to the real device, by SDO or PDO. `data` is `None`
    /// while it is not yet known, as at the start of a segmented transfer.
    pub fn write_effects(&self, address: Address, data: Option<&[u8]>) -> WriteEffects {
        let DeviceTemplate { layout, application, .. } = &self.0.device;
        let mut effects = self.0.hazards.of(layout, address, data)
            | application.write_effects(layout, address, data);
        if self.network() == Network::DeviceNet {
            effects = effects | devicenet::write_effects(layout, address);
        }
        // In the other profile, the control word that the drive already has may mean "run".
        let selector = self.0.control.io_profile.as_ref().map(|profile| profile.selector);
        effects.may_enable |= selector.is_some_and(|it| layout.same_value(it, address));
        effects
    }

    /// The first address of the value at `address`, which may have several.
    pub fn first_address(&self, address: Address) -> Address {
        let layout = &self.0.device.layout;
        layout.owner(layout.slot(address)).map_or(address, |param| param.entry.address)
    }

    /// Whether `address` is one of the addresses of 6040, or of a control word of the vendor.
    pub fn is_control_word(&self, address: Address) -> bool {
        let mut words = self.0.control.control_words.iter().chain([&CONTROLWORD]);
        words.any(|word| self.0.device.layout.same_value(*word, address))
    }

    /// The logical (Modbus) address of an Altivar parameter, from which its DeviceNet path follows.
    pub fn logical_address(&self, name: &str) -> Result<u16, Refusal> {
        devicenet::logical_address(&self.0.device.layout, name)
    }

    /// The Altivar parameter at a logical address, under the description that has its code.
    pub fn logical_parameter(&self, address: u16) -> Option<&Entry> {
        let slot = devicenet::parameter_at(&self.0.device.layout, address)?.slot;
        self.0.device.layout.owner(slot).map(|param| &param.entry)
    }

    /// A node, still without power.
    pub fn build(&self, setup: &Setup) -> Result<Box<dyn Node>, SetupError> {
        match self.0.network {
            Network::Canopen => canopen::build(&self.0.canopen, &self.0.device, setup),
            Network::DeviceNet => devicenet::build(&self.0.device, setup),
        }
    }
}

impl fmt::Debug for Model {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Model").field(&self.name()).finish()
    }
}
