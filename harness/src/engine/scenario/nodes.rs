//! A scenario's `nodes`.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Arc, Mutex, PoisonError};

use canrig_drive_model::{LoadError, Model, Network as Protocol, Setup};
use canrig_input::same_name;
use canrig_input::yaml::{Entries, Spanned, Value};
use schemars::JsonSchema;
use serde::Deserialize;

use super::compile::{Compiled, Compiler};
use crate::observe::network::{Member, Network, OwnNodes, read_description};

const MAX_NODES: usize = 255;

/// A node.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Declaration {
    /// A built-in model; `canrig models` lists them.
    model: Option<Spanned<String>>,
    /// An EDS or DCF file: the whole device, or further objects for the model.
    eds: Option<Spanned<String>>,
    /// A profile file, in place of a built-in model.
    profile: Option<Spanned<String>>,
    /// The CANopen node id or the DeviceNet MAC id.
    id: Spanned<u8>,
    /// Stored parameter values, by the manual's codes.
    #[serde(default)]
    params: Entries<Spanned<String>>,
    /// Start from factory settings, not commissioned for the bus.
    #[serde(default)]
    factory: bool,
}

pub(super) type Declarations = Entries<Spanned<Declaration>>;

/// The name of a built-in model, the profile and the EDS.
type ModelSources = (Option<String>, Option<PathBuf>, Option<PathBuf>);

/// The models that were loaded from files, so that a suite reads each EDS once.
#[derive(Default)]
pub(crate) struct Models {
    loaded: Mutex<BTreeMap<ModelSources, Model>>,
    /// A library user's nodes. Their inputs and probes replace those of the declared model.
    own: OwnNodes,
}

impl Models {
    pub(crate) fn with_nodes(own: OwnNodes) -> Self {
        Self { own, ..Self::default() }
    }

    fn load(&self, sources: ModelSources) -> Result<Model, LoadError> {
        let loaded = || self.loaded.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(model) = loaded().get(&sources) {
            return Ok(model.clone());
        }
        let read = |path: &Option<PathBuf>| path.as_deref().map(read_description).transpose();
        let (name, profile, eds) = &sources;
        let model = Model::load(name.as_deref(), read(profile)?.as_ref(), read(eds)?.as_ref())?;
        loaded().insert(sources, model.clone());
        Ok(model)
    }
}

impl Compiler<'_> {
    pub(super) fn declare(&mut self, nodes: &Spanned<Declarations>, models: &Models) -> Compiled {
        let too_many = nodes.0.len() > MAX_NODES;
        self.reject_at(nodes.span, too_many, format_args!("a bus has {MAX_NODES} nodes at most"))?;
        for (name, declaration) in &nodes.0 {
            let plain = name.chars().all(|c| c.is_alphanumeric() || "_-.".contains(c));
            let cause = if same_name(name, Network::MASTER) {
                "`master` is reserved, and is always there"
            } else if !plain || name.is_empty() || name.len() > 64 {
                "a node's name is 1 to 64 letters, digits, `_`, `-` and `.`"
            } else if self.network().members.iter().any(|member| same_name(&member.name, name)) {
                "another node has this name"
            } else {
                self.add_node(name, declaration, models)?;
                continue;
            };
            return Err(self.error(name.span, cause));
        }
        Ok(())
    }

    fn add_node(&mut self, name: &str, node: &Spanned<Declaration>, models: &Models) -> Compiled {
        let Declaration { model, eds, profile, id, params, factory } = &node.value;
        let mut locate =
            |file: &Option<Spanned<String>>| file.as_ref().map(|it| self.locate(it)).transpose();
        let sources =
            (model.as_ref().map(|name| name.value.clone()), locate(profile)?, locate(eds)?);
        let span = model.as_ref().map_or(node.span, |model| model.span);
        let model = models.load(sources).map_err(|error| match error {
            LoadError::File(diagnostic) => diagnostic,
            LoadError::Refused(refusal) => self.refused(span, refusal),
        })?;
        let (ids, cause) = match model.network() {
            Protocol::Canopen => (1..=127, "a CANopen node id is 1 to 127"),
            Protocol::DeviceNet => (0..=63, "a MAC id is 0 to 63"),
        };
        self.reject_at(id.span, !ids.contains(&id.value), cause)?;
        let values = params.0.iter().map(|(code, value)| (code.value.clone(), value.value.clone()));
        let bitrate = self.network().bitrate;
        let setup = Setup { id: id.value, bitrate, factory: *factory, params: values.collect() };
        let copy = model.build(&setup).map_err(|error| {
            let param = error.param.and_then(|place| params.0.get(place));
            self.refused(param.map_or(node.span, |(code, _)| code.span), error.refusal)
        })?;
        self.node_copies.push(models.own.build(name, id.value).unwrap_or(copy));
        self.variables.node_ids.insert(format!("{name}.id"), Value::Text(id.value.to_string()));
        let member = Member { name: name.to_owned(), model, setup };
        Arc::make_mut(&mut self.context.network).members.push(member);
        Ok(())
    }
}
