//! The JSON Schema of scenario files.
//!
//! The types give the keys and their documentation. The reader also takes variables, bare steps and
//! numbers in several spellings, which no type shows, so those are added here.

use canrig_drive_model::Model;
use canrig_input::{Source, yaml};
use schemars::generate::SchemaSettings;
use serde::de::DeserializeOwned;
use serde_json::{Map, Value, json};

use super::file::File;
use super::invariants::InvariantText;
use super::steps::Step;

const INTEGER: &str = "^[-+]?([0-9][0-9_]*|(0[xX]|16#)[0-9A-Fa-f_]+|(0b|2#)[01_]+)$";
const BOOLEAN: &str = "^([Yy](es|ES)|[Nn][Oo]|[Oo][Nn]|[Oo](ff|FF)|[Tt]rue|[Ff]alse)$";

/// The schema of a scenario, or of a file of steps that others include.
pub(crate) fn schema(steps_only: bool) -> Value {
    // Draft 7 is the one that every editor knows.
    let generator = SchemaSettings::draft07().into_generator();
    let mut root = generator.into_root_schema_for::<File>().to_value();
    let types = &mut root["definitions"];
    let models = Vec::from_iter(Model::names());
    types["Declaration"]["properties"]["model"]["examples"] = json!(models);
    for (name, pattern) in [("Duration", "[0-9].*[A-Za-z]"), ("Frame", "#")] {
        types[name]["type"] = json!("string");
        types[name]["pattern"] = json!(pattern);
    }
    loosen(&mut root);
    let types = &mut root["definitions"];
    allow_bare::<Step>(&mut types["Step"]);
    allow_bare::<InvariantText>(&mut types["InvariantText"]);
    types["Variable"] = json!({ "type": "string", "pattern": "\\$[^$]" });
    if steps_only {
        let [version, steps] = ["version", "steps"].map(|key| root["properties"][key].take());
        root["properties"] = json!({ "version": version, "steps": steps });
        root["required"] = json!(["steps"]);
        root["title"] = json!("canrig steps");
        root["description"] = json!("Steps that canrig scenarios include.");
    }
    root
}

fn loosen(schema: &mut Value) {
    let Some(schema) = schema.as_object_mut() else { return };
    for (keyword, content) in schema.iter_mut() {
        match (keyword.as_str(), content) {
            ("definitions", Value::Object(types)) => types.values_mut().for_each(loosen),
            ("anyOf" | "oneOf" | "allOf", Value::Array(forms)) => forms.iter_mut().for_each(loosen),
            ("properties", Value::Object(keys)) => {
                for value in keys.values_mut() {
                    forbid_null(value);
                    allow_variable(value);
                }
            }
            ("items" | "additionalProperties", value) => allow_variable(value),
            _ => {}
        }
    }
    allow_spellings(schema);
}

/// A key may be left out, but not left empty.
fn forbid_null(schema: &mut Value) {
    if let Some(Value::Array(types)) = schema.get_mut("type") {
        types.retain(|it| it != "null");
    }
    if let Some(Value::Array(forms)) = schema.get_mut("anyOf") {
        forms.retain(|it| it["type"] != "null");
    }
}

fn allow_variable(schema: &mut Value) {
    loosen(schema);
    let Some(own) = schema.as_object_mut() else { return };
    let description = own.remove("description");
    *schema = json!({ "anyOf": [schema.take(), { "$ref": "#/definitions/Variable" }] });
    description.into_iter().for_each(|text| schema["description"] = text);
}

/// Every scalar is text to the reader, whatever type YAML would give it.
fn allow_spellings(schema: &mut Map<String, Value>) {
    let mut types = match schema.get("type") {
        _ if ["enum", "const", "pattern"].iter().any(|it| schema.contains_key(*it)) => return,
        Some(Value::Array(types)) => types.clone(),
        Some(single) => vec![single.clone()],
        None => return,
    };
    let (pattern, further) = match types.first().and_then(Value::as_str) {
        Some("string") => (None, &["number", "boolean"][..]),
        Some("integer") => (Some(INTEGER), &["string"][..]),
        Some("boolean") => (Some(BOOLEAN), &["string"][..]),
        _ => return,
    };
    types.retain(|known| !further.iter().any(|it| known == it));
    types.extend(further.iter().map(|it| json!(it)));
    schema.remove("format");
    schema.insert("type".into(), types.into());
    schema.extend(pattern.map(|pattern| ("pattern".into(), pattern.into())));
}

/// Adds `- sync` and `- sync:` for each choice that the reader takes in that form.
fn allow_bare<T: DeserializeOwned>(schema: &mut Value) {
    let Some(Value::Array(choices)) = schema.get_mut("oneOf") else { return };
    let mut bare = Vec::new();
    for choice in choices.iter_mut() {
        let Some(name) = choice["required"][0].as_str().map(str::to_owned) else { continue };
        let source = Source::new("", &name);
        if yaml::parse(&source).and_then(|tree| yaml::convert::<T>(&source, &tree)).is_ok() {
            let description = choice["description"].as_str().unwrap_or_default();
            bare.push(json!({ "const": name, "description": description }));
            if let Value::Array(forms) = &mut choice["properties"][&name]["anyOf"] {
                forms.push(json!({ "type": "null" }));
            }
        }
    }
    choices.append(&mut bare);
}
