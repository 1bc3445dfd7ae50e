//! The JSON Schema of scenarios, and the proof that the frozen scenarios use all of it.

use std::collections::BTreeSet;

use canrig_test_support::sandbox;
use rstest::rstest;
use serde_json::Value;

use crate::{assert_none, frozen, frozen_path};

/// What a schema says, by paths such as `.steps[].read.values.*`. The names of its definitions
/// are no part of this, so they are free to change.
#[derive(Default)]
struct Rules {
    keys: BTreeSet<String>,
    required: BTreeSet<String>,
    /// The JSON types at each path.
    types: BTreeSet<(String, String)>,
    /// The fixed words at each path.
    words: BTreeSet<(String, String)>,
}

/// The steps of a `repeat` are the same as those of a file.
const NESTED_STEPS: &str = ".steps[].repeat.steps[]";

/// A value or a list of values, as a list.
fn one_or_many(value: &Value) -> &[Value] {
    match value {
        Value::Null => &[],
        Value::Array(items) => items,
        one => std::slice::from_ref(one),
    }
}

impl Rules {
    fn of(text: &str) -> Self {
        let root: Value = serde_json::from_str(text).unwrap();
        let mut rules = Self::default();
        rules.add(&root, &root, "");
        rules
    }

    fn add(&mut self, root: &Value, schema: &Value, path: &str) {
        if [NESTED_STEPS, ".steps[].repeat.until", ".steps[].any_order[]"].contains(&path) {
            return;
        }
        // A variable is text and may stand anywhere. Its type would hide the loss of other text.
        if schema["pattern"] == r"\$[^$]" {
            self.types.insert((path.to_owned(), "variable".into()));
            return;
        }
        if let Some(reference) = schema["$ref"].as_str() {
            self.add(root, root.pointer(&reference[1..]).unwrap(), path);
        }
        for part in ["anyOf", "oneOf", "allOf"].iter().flat_map(|key| one_or_many(&schema[key])) {
            self.add(root, part, path);
        }
        let texts = |key: &str| one_or_many(&schema[key]).iter().filter_map(Value::as_str);
        let at_path = |text: &str| (path.to_owned(), text.to_owned());
        self.types.extend(texts("type").map(at_path));
        self.types.extend(texts("type").filter(|it| *it == "number").map(|_| at_path("integer")));
        self.words.extend(texts("enum").chain(texts("const")).map(at_path));
        // A step or an invariant is a mapping of one key, which is required only in its own form.
        if !path.ends_with("[]") {
            self.required.extend(texts("required").map(|key| format!("{path}.{key}")));
        }
        for (key, value) in schema["properties"].as_object().into_iter().flatten() {
            let path = format!("{path}.{key}");
            self.add(root, value, &path);
            self.keys.insert(path);
        }
        for (key, suffix) in [("items", "[]"), ("additionalProperties", ".*")] {
            if schema[key].is_object() {
                self.add(root, &schema[key], &format!("{path}{suffix}"));
            }
        }
    }

    /// What these rules allow and `new` does not.
    fn lost_in(&self, new: &Self) -> Vec<String> {
        let mut lost: Vec<String> = self.keys.difference(&new.keys).cloned().collect();
        let values = self.types.difference(&new.types).chain(self.words.difference(&new.words));
        lost.extend(values.map(|(path, value)| format!("{path}: {value}")));
        for key in new.required.difference(&self.required) {
            let parent = key.rsplit_once('.').unwrap().0;
            if self.types.contains(&(parent.into(), "object".into())) {
                lost.push(format!("{key} is now required"));
            }
        }
        lost
    }
}

#[rstest]
#[case("schema.json", &["schema"])]
#[case("steps.schema.json", &["schema", "--steps"])]
fn the_schema_allows_all_that_it_did(#[case] file: &str, #[case] arguments: &[&str]) {
    let new = Rules::of(&sandbox!().run(arguments).exits(0).stdout);
    assert_none("no longer allowed", Rules::of(&frozen(file)).lost_in(&new));
}

#[rstest]
#[case::key(r#""block_size":"#, r#""block":"#)]
#[case::word(r#""wrong_bitrate""#, r#""other_bitrate""#)]
#[case::json_type(r#"["integer","string"]"#, r#"["integer"]"#)]
#[case::required(r#""required":["id"]"#, r#""required":["id","model"]"#)]
fn a_narrower_schema_is_noticed(#[case] from: &str, #[case] to: &str) {
    let old = frozen("schema.json");
    assert!(!Rules::of(&old).lost_in(&Rules::of(&old.replace(from, to))).is_empty());
}

/// Adds the keys of a scenario by the paths of `rules`, and every word in it.
fn add_used(rules: &Rules, value: &serde_yaml::Value, path: &str, used: &mut BTreeSet<String>) {
    use serde_yaml::Value;
    let path = if path == NESTED_STEPS { ".steps[]" } else { path };
    match value {
        Value::Mapping(entries) => {
            for (key, value) in entries {
                let key = key.as_str().unwrap();
                let mut inner = format!("{path}.{key}");
                if !rules.keys.contains(&inner) {
                    inner = format!("{path}.*");
                }
                add_used(rules, value, &inner, used);
                used.extend([inner, key.to_owned()]);
            }
        }
        Value::Sequence(items) => {
            for item in items {
                add_used(rules, item, &format!("{path}[]"), used);
            }
        }
        _ => used.extend(value.as_str().map(String::from)),
    }
}

#[test]
fn the_frozen_scenarios_use_every_key_and_word_of_the_release() {
    let rules = Rules::of(&frozen("schema.json"));
    let mut used = BTreeSet::new();
    for entry in std::fs::read_dir(frozen_path("scenarios")).unwrap() {
        let path = entry.unwrap().path();
        if path.extension().unwrap() == "yaml" {
            let scenario = serde_yaml::from_slice(&std::fs::read(path).unwrap()).unwrap();
            add_used(&rules, &scenario, "", &mut used);
        }
    }
    assert!(rules.keys.len() > 200, "only {} keys were found", rules.keys.len());
    let wanted = rules.keys.iter().chain(rules.words.iter().map(|(_, word)| word));
    assert_none("in no frozen scenario", wanted.filter(|it| !used.contains(*it)).cloned());
}
