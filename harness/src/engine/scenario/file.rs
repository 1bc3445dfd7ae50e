//! The top level of a scenario file, and of a file of shared steps.

use std::borrow::Cow;
use std::marker::PhantomData;

use canrig_input::yaml::{Node, OneOrMany, Spanned, Value};
use canrig_input::{Diagnostic, Source, parse_integer, same_name};
use canrig_wire::{Bitrate, Duration};
use schemars::{JsonSchema, Schema, SchemaGenerator};
use serde::Deserialize;

use super::invariants::InvariantText;
use super::nodes::Declarations;
use super::steps::Step;

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Version {
    /// Expectations count from the last step that acted, and a PDO knows nothing of SDO writes.
    One = 1,
    /// Steps happen in order, and the master has one image of what it commands.
    Two = 2,
}

/// A part that is read as `T` later, when its variables are known. See [`take_key`].
pub(super) struct Deferred<T>(PhantomData<T>);

impl<T: JsonSchema> JsonSchema for Deferred<T> {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        T::schema_name()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        generator.subschema_for::<T>()
    }
}

impl<T> Default for Deferred<T> {
    fn default() -> Self {
        Self(PhantomData)
    }
}

impl<'de, T> Deserialize<'de> for Deferred<T> {
    fn deserialize<D: serde::Deserializer<'de>>(reader: D) -> Result<Self, D::Error> {
        Value::deserialize(reader).map(|_| Self::default())
    }
}

/// A canrig scenario: a CAN network, what the master does, and what must happen.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(title = "canrig scenario")]
pub(crate) struct File {
    /// The version of this format. In 2, steps happen in order.
    #[schemars(range(min = 1, max = 2))]
    #[expect(dead_code, reason = "checked before the rest is read")]
    version: u32,
    /// What the scenario shows. The default is the file's name.
    pub(super) name: Option<String>,
    /// The document from which the expectations come.
    pub(super) source: Option<String>,
    /// Words by which `canrig run --tag` selects it.
    #[serde(default)]
    pub(super) tags: OneOrMany<String>,
    /// Lists of values by name, run in every combination, or a list of cases. `$name` uses a value.
    #[expect(dead_code, reason = "applied before the rest is read")]
    matrix: Option<Value>,
    #[serde(default)]
    pub(super) bus: BusSettings,
    #[serde(default)]
    pub(super) sdo: SdoSettings,
    /// The frames and timer events after which the run is stopped. The default is 100000000.
    pub(super) limit: Option<u64>,
    /// The nodes beside the master, by name.
    pub(super) nodes: Spanned<Declarations>,
    /// What must hold throughout the run.
    #[serde(default)]
    #[expect(dead_code, reason = "taken out before the rest is read")]
    invariants: Deferred<Vec<InvariantText>>,
    /// What happens, in order.
    #[expect(dead_code, reason = "taken out before the rest is read")]
    steps: Deferred<Vec<Step>>,
}

/// The bus.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct BusSettings {
    /// The default is 250k.
    pub(super) bitrate: Option<Bitrate>,
}

/// The master's SDO client.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct SdoSettings {
    /// How long it waits for a reply. The default is 1s.
    pub(super) timeout: Option<Duration>,
    /// The least pause between a reply and its next request. The default is none.
    pub(super) gap: Option<Duration>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct SharedSteps {
    #[expect(dead_code, reason = "checked before the rest is read")]
    version: Option<u32>,
    #[expect(dead_code, reason = "taken out before the rest is read")]
    steps: Deferred<Vec<Step>>,
}

/// The value of a top-level key.
pub(super) fn top_level<'a>(document: &'a Node, key: &str) -> Option<&'a Node> {
    let Value::Map(entries) = &document.value else { return None };
    entries.iter().find(|(name, _)| same_name(name, key)).map(|(_, value)| value)
}

/// Takes the value of a key out of a mapping, and leaves the key.
pub(super) fn take_key(mapping: &mut Node, key: &str) -> Option<Node> {
    let Value::Map(entries) = &mut mapping.value else { return None };
    let (_, node) = entries.iter_mut().find(|(name, _)| same_name(name, key))?;
    Some(Node { span: node.span, value: std::mem::replace(&mut node.value, Value::Empty) })
}

/// Call this first, so that a newer file is refused for its version and not for an unknown key.
pub(super) fn version(source: &Source, document: &Node) -> Result<Option<Version>, Diagnostic> {
    let Some(Spanned { value: Value::Text(text), span }) = top_level(document, "version") else {
        return Ok(None);
    };
    match parse_integer(text) {
        Some(1) => Ok(Some(Version::One)),
        Some(2) => Ok(Some(Version::Two)),
        _ => {
            let cause = format!("this canrig reads scenarios of version 1 and 2, not `{text}`");
            Err(source.error(*span, cause))
        }
    }
}
