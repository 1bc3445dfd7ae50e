//! The fields of each JSON output.

use std::collections::BTreeSet;

use serde_json::{Value, json};

use crate::commands::departures;
use crate::{assert_none, frozen, frozen_path, release_files};

/// Fields whose words a program may match on.
const ENUMERATIONS: &[&str] = &[
    "access",
    "basis",
    "command",
    "drive_state",
    "golden",
    "kind",
    "network",
    "nmt_state",
    "rule",
    "service",
    "severity",
    "type",
    "verdict",
];

/// Adds the path and the type of each value. The items of a list share one path.
fn add_fields(value: &Value, path: &str, fields: &mut BTreeSet<String>) {
    let key = path.rsplit('.').next().unwrap();
    let kind = match value {
        Value::Object(object) => {
            for (key, value) in object {
                add_fields(value, &format!("{path}.{key}"), fields);
            }
            "an object".into()
        }
        Value::Array(items) => {
            for item in items {
                add_fields(item, &format!("{path}[]"), fields);
            }
            "a list".into()
        }
        Value::String(_) if ENUMERATIONS.contains(&key) => value.to_string(),
        Value::String(_) => "a string".into(),
        Value::Number(_) if ["version", "exit_code"].contains(&key) => value.to_string(),
        Value::Number(number) if number.is_f64() => "a real number".into(),
        Value::Number(_) => "an integer".into(),
        Value::Bool(_) => "a boolean".into(),
        Value::Null => "null".into(),
    };
    fields.insert(format!("{path} is {kind}"));
}

fn lost_fields(old: &Value, new: &Value) -> Vec<String> {
    let [old, new] = [old, new].map(|value| {
        let mut fields = BTreeSet::new();
        add_fields(value, "", &mut fields);
        fields
    });
    old.difference(&new).cloned().collect()
}

/// Whether `new` has all the values of `old`. It may have more fields and more items.
fn holds(old: &Value, new: &Value) -> bool {
    match (old, new) {
        (Value::Object(old), Value::Object(new)) => {
            old.iter().all(|(key, old)| new.get(key).is_some_and(|new| holds(old, new)))
        }
        (Value::Array(old), Value::Array(new)) => {
            old.iter().all(|old| new.iter().any(|new| holds(old, new)))
        }
        _ => old == new,
    }
}

#[test]
fn every_field_keeps_its_name_and_its_type() {
    let sandbox = release_files();
    assert_none("json.txt", departures(&sandbox, &frozen("json.txt")));
    let read = |path: String| serde_json::from_str::<Value>(&sandbox.read(&path)).unwrap();
    for entry in std::fs::read_dir(frozen_path("json")).unwrap() {
        let name = entry.unwrap().file_name().into_string().unwrap();
        let old = read(format!("json/{name}"));
        let new = read(format!("out/{name}"));
        assert_none(&format!("{name} has lost"), lost_fields(&old, &new));
    }
    // These only repeat what a frozen file says, so their values must stay too.
    for (name, part) in [("models.json", "models"), ("eds.json", "objects")] {
        let [old, new] = ["json", "out"].map(|folder| read(format!("{folder}/{name}")));
        assert!(holds(&old[part], &new[part]), "{name} has other values:\n{new:#}");
    }
}

#[test]
fn a_field_may_be_added_but_not_removed_or_changed() {
    let old = json!({ "cases": [{ "frames": 1, "verdict": "passed" }] });
    let more = json!({ "cases": [{ "frames": 1, "verdict": "passed", "new": 0 }] });
    assert!(lost_fields(&old, &more).is_empty() && holds(&old, &more));
    for case in [
        json!({ "verdict": "passed" }),
        json!({ "frames": "1", "verdict": "passed" }),
        json!({ "frames": 1, "verdict": "ok" }),
    ] {
        let new = json!({ "cases": [case] });
        assert!(lost_fields(&old, &new).len() == 1 && !holds(&old, &new), "{new}");
    }
}
