//! The parts of a Markdown page that can be tried.

use std::fs;
use std::path::{Path, PathBuf};

use canrig_test_support::repository;

pub(crate) struct Page {
    pub(crate) path: PathBuf,
    /// All that is outside the blocks.
    prose: String,
    /// The language and the text of each fenced block.
    blocks: Vec<(String, String)>,
}

/// The README and all of `docs/`.
pub(crate) fn pages() -> Vec<Page> {
    let docs = walkdir::WalkDir::new(repository("docs")).sort_by_file_name().into_iter();
    let paths = docs.map(|entry| entry.unwrap().into_path()).chain([repository("README.md")]);
    let paths = paths.filter(|path| path.is_file() && path.extension() == Some("md".as_ref()));
    paths.map(|path| Page::read(&path)).collect()
}

impl Page {
    pub(crate) fn read(path: &Path) -> Self {
        let mut prose = String::new();
        let mut blocks = Vec::new();
        let mut open = None;
        for line in fs::read_to_string(path).unwrap().lines() {
            match (line.trim_start().strip_prefix("```"), &mut open) {
                (Some(language), None) => open = Some((language.to_owned(), String::new())),
                (Some(_), Some(_)) => blocks.extend(open.take()),
                (None, Some((_, text))) => text.extend([line, "\n"]),
                (None, None) => prose.extend([line, "\n"]),
            }
        }
        assert!(open.is_none(), "{} leaves a block open", path.display());
        Self { path: path.to_owned(), prose, blocks }
    }

    pub(crate) fn blocks(&self, language: &str) -> impl Iterator<Item = &str> {
        self.blocks.iter().filter(move |(own, _)| own == language).map(|(_, text)| text.as_str())
    }

    /// Rig files have no `steps`, and included files no `nodes`.
    pub(crate) fn scenarios(&self) -> impl Iterator<Item = &str> {
        self.blocks("yaml").filter(|text| {
            let mut lines = text.lines().filter(|line| !line.starts_with('#'));
            lines.next().is_some_and(|first| first.starts_with("version:"))
                && ["\nnodes:", "\nsteps:"].iter().all(|key| text.contains(key))
        })
    }

    /// Each `$ canrig` line, with the exit status that it claims.
    pub(crate) fn commands(&self) -> Vec<(String, i32)> {
        let text = self.blocks("console").collect::<String>().replace("\\\n", "");
        let lines = text.lines().filter_map(|line| line.trim_start().strip_prefix("$ "));
        let status = |line: &str| line.rsplit_once("# exit ").map_or(0, |it| it.1.parse().unwrap());
        lines.filter(|it| it.starts_with("canrig")).map(|it| (it.into(), status(it))).collect()
    }

    /// The targets of its links and pictures within the repository.
    pub(crate) fn links(&self) -> impl Iterator<Item = &str> {
        let targets = self.prose.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        targets.filter(|target| !target.contains("://"))
    }

    /// The anchors that GitHub gives its headings.
    pub(crate) fn anchors(&self) -> impl Iterator<Item = String> {
        self.prose.lines().filter(|line| line.starts_with('#')).map(|line| {
            let title = line.trim_start_matches('#').trim().to_lowercase().replace(' ', "-");
            title.chars().filter(|c| c.is_alphanumeric() || "-_".contains(*c)).collect()
        })
    }
}
