//! The top level of a scenario file, and of a file of shared steps.

use canrig_input::yaml::{Node, OneOrMany, Spanned, Value};
use canrig_input::{Diagnostic, Source, parse_integer, same_name};
use canrig_wire::{Bitrate, Duration};
use schemars::JsonSchema;
use serde::Deserialize;

use super::invariants::InvariantText;
use super::nodes::Declarations;
use super::steps::Step;

const VERSION: i128 = 1;

/// A canrig scenario: a CAN network, what the master does, and what must happen.
#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(title = "canrig scenario")]
pub(crate) struct File {
    /// The version of this format.
    #[schemars(range(min = 1, max = 1))]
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
    pub(super) invariants: Vec<Spanned<InvariantText>>,
    /// What happens, in order.
    pub(super) steps: Spanned<Vec<Spanned<Step>>>,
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
    pub(super) steps: Vec<Spanned<Step>>,
}

/// The value of a top-level key.
pub(super) fn top_level<'a>(document: &'a Node, key: &str) -> Option<&'a Node> {
    let Value::Map(entries) = &document.value else { return None };
    entries.iter().find(|(name, _)| same_name(name, key)).map(|(_, value)| value)
}

/// Call this first, so that a newer file is refused for its version and not for an unknown key.
pub(super) fn check_version(source: &Source, document: &Node) -> Result<(), Diagnostic> {
    match top_level(document, "version") {
        Some(Spanned { value: Value::Text(text), span })
            if parse_integer(text) != Some(VERSION) =>
        {
            let cause = format!("this canrig reads scenarios of version {VERSION}, not `{text}`");
            Err(source.error(*span, cause))
        }
        _ => Ok(()),
    }
}
