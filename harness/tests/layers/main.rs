//! Imports go one way, as docs/architecture.md shows.

mod imports;

use std::collections::BTreeSet;

use imports::{SourceFile, source_files};
use rstest::rstest;

/// Each folder of `harness/src`, and those that it may use beside `base`.
const LAYERS: [(&str, &[&str]); 10] = [
    ("base", &[]),
    ("sim", &[]),
    ("capture", &[]),
    ("observe", &["capture"]),
    ("engine", &["observe"]),
    ("rig", &["sim", "observe"]),
    ("run", &["sim", "observe", "engine", "rig"]),
    ("tools", &["sim", "capture", "observe", "engine", "rig", "run"]),
    ("cli", &["sim", "capture", "observe", "engine", "rig", "run", "tools"]),
    ("fuzzing", &["sim", "capture", "observe", "engine", "rig", "run", "tools", "cli"]),
];

/// The imports of `file` that leave its layer in a way that [`LAYERS`] does not allow.
fn wrong_imports(file: &SourceFile) -> Vec<String> {
    let own = &file.module[0];
    let (_, allowed) = LAYERS.iter().find(|(layer, _)| layer == own).expect("a known layer");
    let imports = file.imports().into_iter().filter(|path| {
        // `crate::Error` is the one in `base`.
        ![own, "base", "Error"].contains(&&*path[0]) && !allowed.contains(&&*path[0])
    });
    imports.map(|path| format!("{} uses {}", file.module.join("/"), path.join("::"))).collect()
}

/// Which module directly under `parent` uses which other.
fn edges(files: &[SourceFile], parent: &[&str]) -> BTreeSet<(String, String)> {
    let child = |path: &[String]| match path.split_at_checked(parent.len()) {
        Some((head, [child, ..])) if head == parent => Some(child.clone()),
        _ => None,
    };
    let mut edges = BTreeSet::new();
    for file in files {
        for path in file.imports() {
            edges.extend(child(&file.module).zip(child(&path)).filter(|(from, to)| from != to));
        }
    }
    edges
}

/// What is left when the modules that use nothing, or that nothing uses, are taken away in turn.
fn cycles(mut edges: BTreeSet<(String, String)>) -> BTreeSet<(String, String)> {
    loop {
        let before = edges.clone();
        edges.retain(|(from, to)| {
            before.iter().any(|edge| edge.0 == *to) && before.iter().any(|edge| edge.1 == *from)
        });
        if edges == before {
            return edges;
        }
    }
}

#[test]
fn no_import_points_to_a_higher_layer() {
    let wrong: Vec<_> = source_files("harness/src").iter().flat_map(wrong_imports).collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn no_tool_uses_another() {
    assert_eq!(edges(&source_files("harness/src"), &["tools"]), BTreeSet::new());
}

#[rstest]
#[case("harness/src", &["base"])]
#[case("harness/src", &["observe"])]
#[case("harness/src", &["engine"])]
#[case("drive-model/src", &[])]
fn modules_do_not_use_each_other_in_a_circle(#[case] folder: &str, #[case] parent: &[&str]) {
    assert_eq!(cycles(edges(&source_files(folder), parent)), BTreeSet::new());
}

#[test]
fn only_the_command_line_knows_clap() {
    for file in source_files("harness/src").iter().filter(|file| file.module[0] != "cli") {
        assert!(!file.code.contains("clap"), "{} uses clap", file.module.join("/"));
    }
}

fn file(module: &str, text: &str) -> SourceFile {
    SourceFile::new(module.split('/').map(String::from).collect(), text)
}

#[rstest]
#[case("use crate::rig::Target;")]
#[case("use crate::{\n    base::bus::{self, Port as P},\n    rig::Target,\n};")]
#[case("use super::super::rig::Target;")]
#[case("pub(super) fn f() -> crate::rig::Target {}")]
fn an_upward_import_is_found_in_every_spelling(#[case] text: &str) {
    assert_eq!(wrong_imports(&file("sim/clock", text)), ["sim/clock uses rig::Target"]);
}

#[test]
fn a_circle_is_found_without_the_modules_around_it() {
    let files = [
        file("top", "use crate::a::A;"),
        file("a/inner", "use crate::b::B;"),
        file("b", "use super::{a::A, bottom::C};"),
    ];
    let circle = [("a".into(), "b".into()), ("b".into(), "a".into())];
    assert_eq!(cycles(edges(&files, &[])), BTreeSet::from(circle));
}
