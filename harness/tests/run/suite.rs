//! The shipped scenarios.

use std::fs;
use std::path::PathBuf;

use canrig_input::Source;
use canrig_input::yaml::{self, Value as Ours};
use canrig_test_support::{repository, sandbox};
use serde_yaml::Value as Theirs;

fn files() -> impl Iterator<Item = PathBuf> {
    let entries = walkdir::WalkDir::new(repository("scenarios/suite")).sort_by_file_name();
    entries.into_iter().map(|entry| entry.unwrap().into_path()).filter(|path| path.is_file())
}

#[test]
fn they_match_their_goldens_and_name_their_sources() {
    let sandbox = sandbox!();
    let suite = repository("scenarios/suite");
    let ran = sandbox
        .run(["run", suite.to_str().unwrap(), "--require-golden", "-q", "--json", "r.json"])
        .exits(0);
    assert!(!ran.stdout.contains("warning"), "{}", ran.stdout);
    let report: serde_json::Value = serde_json::from_str(&sandbox.read("r.json")).unwrap();
    for case in report["cases"].as_array().unwrap() {
        assert!(case["source"].as_str().is_some_and(|source| source.len() > 6), "{}", case["file"]);
    }
    for golden in files().filter(|path| path.extension().unwrap() == "trace") {
        assert!(golden.with_extension("yaml").exists(), "{} has no scenario", golden.display());
    }
}

#[test]
fn they_stand_without_goldens_and_trace_alike_on_one_thread_or_many() {
    let sandbox = sandbox!();
    let root = repository("scenarios/suite");
    let name = |path: &PathBuf| path.strip_prefix(&root).unwrap().display().to_string();
    let (goldens, others): (Vec<_>, Vec<_>) =
        files().partition(|path| path.extension().unwrap() == "trace");
    for path in &others {
        sandbox.write(&name(path), fs::read(path).unwrap());
    }
    sandbox.run(["run", ".", "-q"]).exits(0);
    let [one, many] = ["1", "7"].map(|jobs| {
        let ran = sandbox.run(["run", ".", "--bless", "--jobs", jobs]).exits(0);
        let blessed: Vec<_> = goldens.iter().map(|path| sandbox.read(&name(path))).collect();
        goldens.iter().for_each(|path| fs::remove_file(sandbox.path(&name(path))).unwrap());
        (ran.stdout, blessed)
    });
    assert!(one == many);
}

fn agree(ours: &Ours, theirs: &Theirs) -> bool {
    match (ours, theirs) {
        (Ours::Empty, Theirs::Null) => true,
        (Ours::Text(text), Theirs::String(other)) => text == other,
        (Ours::Text(text), Theirs::Bool(_) | Theirs::Number(_)) => {
            serde_yaml::from_str::<Theirs>(text).is_ok_and(|scalar| scalar == *theirs)
        }
        (Ours::List(items), Theirs::Sequence(others)) => {
            items.len() == others.len() && items.iter().zip(others).all(|(a, b)| agree(a, b))
        }
        (Ours::Map(entries), Theirs::Mapping(others)) => {
            let same =
                |((key, value), (name, other)): (&(yaml::Spanned<String>, yaml::Node), _)| {
                    agree(&Ours::Text(key.value.clone()), name) && agree(value, other)
                };
            entries.len() == others.len() && entries.iter().zip(others).all(same)
        }
        _ => false,
    }
}

#[test]
fn another_yaml_reader_sees_the_same() {
    for path in files().filter(|path| path.extension().unwrap() == "yaml") {
        let source = Source::read(&path, 1).unwrap();
        let theirs = serde_yaml::from_str(source.text())
            .unwrap_or_else(|error| panic!("{}: {error}", path.display()));
        assert!(agree(&yaml::parse(&source).unwrap(), &theirs), "{}", path.display());
    }
}
