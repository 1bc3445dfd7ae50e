//! A device as data: read from a profile file, an EDS, or both.

mod data_sets;
mod data_sheet;
mod extend;
mod faults;
mod objects;
mod pdos;
mod roles;
mod table;

use std::sync::Arc;

use canrig_input::yaml::{self, Entries, Spanned};
use canrig_input::{Diagnostic, Source, Span};
use canrig_wire::node::Refusal;
pub use faults::Fault;
pub(crate) use faults::Faults;
pub use roles::{ChartSignals, Control, IoProfile};
use serde::Deserialize;

use crate::application::{self, Application, Kind};
use crate::effects::{HazardLists, Hazards};
use crate::promises::{PromiseText, Promises};
use crate::store::Layout;
use crate::{Network, canopen};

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
    pub(crate) layout: Arc<Layout>,
    pub(crate) faults: Faults,
    pub(crate) facts: Vec<Fact>,
    pub(crate) hazards: Hazards,
    pub(crate) promises: Promises,
    pub(crate) control: Control,
    pub(crate) charts: Vec<ChartSignals>,
    pub(crate) canopen: Arc<canopen::Plan>,
    pub(crate) application: Box<dyn Application>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct File {
    #[expect(dead_code, reason = "checked before the rest is read")]
    version: u32,
    #[expect(dead_code, reason = "resolved before the rest is read; here for the did-you-mean")]
    extends: Option<String>,
    name: String,
    #[serde(default)]
    title: String,
    #[serde(default)]
    source: String,
    #[serde(default)]
    network: Network,
    #[serde(default)]
    canopen: Spanned<canopen::Options>,
    #[serde(default)]
    application: Spanned<Kind>,
    #[serde(default)]
    facts: Entries<FactText>,
    #[serde(default)]
    choices: Entries<objects::Choices>,
    #[serde(default)]
    groups: Entries<String>,
    #[serde(default)]
    pdos: Entries<pdos::Pdo>,
    #[serde(default)]
    objects: Entries<objects::Object>,
    #[serde(default)]
    settings: Entries<objects::Object>,
    #[serde(default)]
    faults: Entries<faults::Row>,
    #[serde(default)]
    hazards: HazardLists,
    #[serde(default)]
    promises: PromiseText,
    #[serde(default)]
    control: roles::ControlText,
    #[serde(default)]
    charts: Entries<roles::ChartText>,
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
        let mut table = table::Table::new(source, &file)?;
        if let Some(eds) = eds {
            table.add_missing(data_sheet::read(eds)?.dictionary);
        }
        let layout = table.finish();
        let faults = Faults::read(source, &file.faults, file.canopen.emcy.number_at)?;
        let (canopen, kind) = (file.canopen, file.application);
        let application = kind.value.prepare(&layout, &faults);
        let mut promises = Promises::read(source, &file.promises, &layout.dictionary)?;
        promises.recovers_from_bus_off = canopen.recovers_from_bus_off;
        promises.reports_transitions = file.promises.reports_transitions(&file.name, extends);
        let resolver = roles::Resolver { source, layout: &layout, extends };
        let plan = canopen::Plan::new(canopen.value, &layout);
        let facts = file.facts.0.into_iter().map(|(topic, fact)| {
            let (basis, text) = match fact {
                FactText::Documented(text) => (Basis::Documented, text),
                FactText::Assumed(text) => (Basis::Assumed, text),
            };
            Fact { topic: topic.value, basis, text }
        });
        Ok(Self {
            name: file.name,
            title: file.title,
            source: file.source,
            network: file.network,
            hazards: Hazards::read(source, &file.hazards, &layout)?,
            promises,
            application: application.map_err(|refusal| placed(source, kind.span, refusal))?,
            canopen: Arc::new(plan.map_err(|refusal| placed(source, canopen.span, refusal))?),
            control: resolver.control(file.control)?,
            charts: resolver.charts(file.charts)?,
            layout: Arc::new(layout),
            faults,
            facts: facts.collect(),
        })
    }

    /// A device that does what CiA 301 and CiA 402 ask of the objects in its EDS.
    pub(crate) fn from_eds(eds: &Source) -> Result<Self, Diagnostic> {
        let sheet = data_sheet::read(eds)?;
        let mut table = table::Table::default();
        table.add_missing(sheet.dictionary);
        let (layout, faults) = (table.finish(), Faults::default());
        let plan = canopen::Plan::new(sheet.options, &layout);
        let mut promises = Promises::standard(&layout.dictionary);
        promises.reports_transitions =
            PromiseText::default().reports_transitions(&sheet.name, None);
        Ok(Self {
            name: sheet.name,
            title: sheet.title,
            source: eds.name().to_owned(),
            network: Network::Canopen,
            application: application::for_data_sheet(&layout, &faults),
            canopen: Arc::new(
                plan.map_err(|refusal| Diagnostic::new(eds.name(), refusal.message))?,
            ),
            promises,
            control: Control::default(),
            charts: roles::default_charts(),
            layout: Arc::new(layout),
            faults,
            facts: Vec::new(),
            hazards: Hazards::default(),
        })
    }
}

/// A refusal as a mistake at a place in a profile.
fn placed(source: &Source, span: Span, refusal: Refusal) -> Diagnostic {
    source.error(span, refusal.message).help(refusal.help)
}
