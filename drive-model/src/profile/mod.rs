//! A device as data: read from a profile file, an EDS, or both.

mod application_kind;
pub(crate) mod builtin;
mod data_sets;
mod data_sheet;
mod extend;
mod hazards;
mod objects;
mod pdos;
mod promises;
mod roles;
mod table;

use std::sync::Arc;

use application_kind::ApplicationKind;
use canrig_input::yaml::{self, Entries, Spanned};
use canrig_input::{Diagnostic, Source, Span};
use canrig_wire::node::Refusal;
use canrig_wire::od::LeftOut;
use hazards::Hazards;
pub use promises::{Promises, StopsOnLoss};
pub use roles::{ChartSignals, Control, IoProfile};
use serde::Deserialize;

use crate::canopen::{CanopenOptions, SlaveConfig};
use crate::device::DeviceTemplate;
use crate::faults::{self, Faults};

/// The protocol that a model speaks.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Default, serde::Deserialize)]
#[serde(rename_all = "lowercase")]
pub enum Network {
    /// CiA 301.
    #[default]
    Canopen,
    /// A Group 2 Only slave.
    DeviceNet,
}

/// What a fact rests on.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Basis {
    /// The vendor's manual or EDS says so.
    Documented,
    /// The vendor is silent or unclear, and this is the model's choice.
    Assumed,
}

/// One thing that a model does.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fact {
    /// What it is about.
    pub topic: String,
    /// What it rests on.
    pub basis: Basis,
    /// What holds.
    pub text: String,
}

pub(crate) struct Profile {
    pub(crate) name: String,
    pub(crate) title: String,
    pub(crate) source: String,
    pub(crate) network: Network,
    pub(crate) device: DeviceTemplate,
    pub(crate) facts: Vec<Fact>,
    pub(crate) hazards: Hazards,
    pub(crate) promises: Promises,
    pub(crate) control: Control,
    pub(crate) charts: Vec<ChartSignals>,
    pub(crate) canopen: Arc<SlaveConfig>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct File {
    version: Option<u32>,
    /// It is resolved before the rest is read, and is here only for the did-you-mean.
    extends: Option<String>,
    name: Option<String>,
    title: String,
    source: String,
    network: Network,
    canopen: Spanned<CanopenOptions>,
    application: Spanned<ApplicationKind>,
    facts: Entries<FactText>,
    choices: Entries<objects::Choices>,
    groups: Entries<String>,
    pdos: Entries<pdos::Pdo>,
    objects: Entries<objects::Object>,
    settings: Entries<objects::Object>,
    faults: Entries<faults::Row>,
    left_out: LeftOutText,
    hazards: hazards::HazardText,
    promises: promises::PromiseText,
    control: roles::ControlText,
    charts: Entries<roles::ChartText>,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
struct LeftOutText {
    parameters: LeftOut,
    faults: LeftOut,
}

#[derive(Deserialize)]
#[serde(rename_all = "snake_case")]
enum FactText {
    Documented(String),
    Assumed(String),
}

impl Profile {
    /// Reads a profile file. `eds` adds the objects that the profile lacks.
    pub(crate) fn read(source: &Source, eds: Option<&Source>) -> Result<Self, Diagnostic> {
        let (document, extends) = extend::resolved(source)?;
        let file: File = yaml::convert(source, &document)?;
        for (key, given) in [("version", file.version.is_some()), ("name", file.name.is_some())] {
            if !given {
                return Err(source.error(document.span, format!("the key `{key}` is missing")));
            }
        }
        // Its memory serves the dictionary, which shortens the start of every run.
        drop(document);
        let mut table = table::ParamTable::new(source, &file)?;
        if let Some(eds) = eds {
            table.add_missing(data_sheet::read(eds)?.1);
        }
        Self::new(source, file, extends, table)
    }

    /// A device that does what CiA 301 and CiA 402 ask of the objects in its EDS.
    pub(crate) fn from_eds(eds: &Source) -> Result<Self, Diagnostic> {
        let (file, dictionary) = data_sheet::read(eds)?;
        let mut table = table::ParamTable::default();
        table.add_missing(dictionary);
        Self::new(eds, file, None, table)
    }

    fn new(
        source: &Source,
        file: File,
        extends: Option<Span>,
        table: table::ParamTable,
    ) -> Result<Self, Diagnostic> {
        let name = file.name.unwrap_or_default();
        let layout = table.finish();
        let faults = Faults::read(source, &file.faults, file.canopen.emcy.number_at)?;
        let faults = faults.leaving_out(file.left_out.faults);
        let resolver = roles::Resolver { source, layout: &layout, extends };
        let mut promises = file.promises.read(&name, &resolver)?;
        promises.recovers_from_bus_off = file.canopen.recovers_from_bus_off;
        let hazards = Hazards::read(&file.hazards, &resolver)?;
        let application = file.application.value.prepare(&layout, &faults);
        let application = application.map_err(located(source, file.application.span))?;
        let canopen = SlaveConfig::new(file.canopen.value, &layout)
            .map_err(located(source, file.canopen.span))?;
        let facts = file.facts.0.into_iter().map(|(topic, fact)| {
            let (basis, text) = match fact {
                FactText::Documented(text) => (Basis::Documented, text),
                FactText::Assumed(text) => (Basis::Assumed, text),
            };
            Fact { topic: topic.value, basis, text }
        });
        Ok(Self {
            name,
            title: file.title,
            source: file.source,
            network: file.network,
            facts: facts.collect(),
            hazards,
            promises,
            control: resolver.control(file.control)?,
            charts: resolver.charts(file.charts)?,
            canopen: Arc::new(canopen),
            device: DeviceTemplate { layout: Arc::new(layout), faults, application },
        })
    }
}

/// Turns a refusal into a mistake at a place in a profile.
fn located(source: &Source, span: Span) -> impl FnOnce(Refusal) -> Diagnostic {
    move |refusal| source.error(span, refusal.message).help(refusal.help)
}
