//! Finds which modules of a crate each of its source files names.

use std::fs;
use std::iter::Peekable;

use canrig_test_support::repository;

/// A path from the crate's root, such as `["observe", "decode", "Decoder"]`.
pub(crate) type ModulePath = Vec<String>;

pub(crate) struct SourceFile {
    pub(crate) module: ModulePath,
    /// Without comments and unit tests.
    pub(crate) code: String,
}

/// The files under `source_folder`, without those that hold only tests.
pub(crate) fn source_files(source_folder: &str) -> Vec<SourceFile> {
    let root = repository(source_folder);
    let mut files = Vec::new();
    for entry in walkdir::WalkDir::new(&root).sort_by_file_name() {
        let path = entry.unwrap().into_path();
        if path.extension().is_none_or(|extension| extension != "rs") {
            continue;
        }
        let stem = path.strip_prefix(&root).unwrap().with_extension("");
        let parts = stem.iter().map(|part| part.to_str().unwrap().to_owned());
        let module: ModulePath = parts.filter(|part| part != "mod").collect();
        let is_root = module == ["lib"] || module == ["main"];
        if !is_root && !module.iter().any(|part| part.ends_with("tests")) {
            files.push(SourceFile::new(module, &fs::read_to_string(&path).unwrap()));
        }
    }
    assert!(!files.is_empty(), "{source_folder} has no source");
    files
}

impl SourceFile {
    pub(crate) fn new(module: ModulePath, text: &str) -> Self {
        let lines = text.lines().take_while(|line| *line != "mod tests {");
        let code: Vec<_> = lines.filter(|line| !line.trim_start().starts_with("//")).collect();
        Self { module, code: code.join("\n") }
    }

    /// Every path that begins with `crate::` or `super::`, in a `use` or anywhere else.
    pub(crate) fn imports(&self) -> Vec<ModulePath> {
        let pieces = self.code.split_inclusive(|c: char| !c.is_alphanumeric() && c != '_');
        let split = pieces.flat_map(|piece| {
            let word = piece.trim_end_matches(|c: char| !c.is_alphanumeric() && c != '_');
            [word, piece[word.len()..].trim()]
        });
        let mut tokens = split.filter(|token| !token.is_empty()).peekable();
        let mut found = Vec::new();
        while let Some(token) = tokens.peek() {
            if matches!(*token, "crate" | "super") {
                read_use_tree(&mut tokens, self.module.clone(), &mut found);
            } else {
                tokens.next();
            }
        }
        // `pub(crate)` and `pub(super)` give the root or a parent, which is no import.
        found.retain(|path| !self.module.starts_with(path));
        found
    }
}

fn read_use_tree<'a>(
    tokens: &mut Peekable<impl Iterator<Item = &'a str>>,
    mut path: ModulePath,
    found: &mut Vec<ModulePath>,
) {
    match tokens.next() {
        Some("{") => {
            while tokens.peek().is_some() && tokens.next_if_eq(&"}").is_none() {
                read_use_tree(tokens, path.clone(), found);
                while tokens.next_if(|token| !matches!(*token, "," | "}")).is_some() {}
                tokens.next_if_eq(&",");
            }
            return;
        }
        Some("crate") => path.clear(),
        Some("super") => _ = path.pop(),
        name => path.extend(name.map(str::to_owned)),
    }
    if tokens.next_if_eq(&":").is_some() && tokens.next_if_eq(&":").is_some() {
        read_use_tree(tokens, path, found);
    } else {
        found.push(path);
    }
}
