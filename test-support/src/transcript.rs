//! What a command printed, as text for a snapshot.

use std::fmt;

use crate::sandbox::FOLDER_PREFIX;
use crate::{Ran, repository};

/// The exit status and both streams, without what differs between machines and runs.
impl fmt::Display for Ran {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self.code {
            Some(code) => writeln!(f, "exit status {code}")?,
            None => writeln!(f, "ended by a signal")?,
        }
        for (name, text) in [("stdout", &self.stdout), ("stderr", &self.stderr)] {
            if !text.is_empty() {
                writeln!(f, "--- {name}")?;
            }
            for line in text.lines() {
                writeln!(f, "{}", normalize(line))?;
            }
        }
        Ok(())
    }
}

/// Replaces the paths, the system's error texts and the elapsed time in a line.
pub fn normalize(line: &str) -> String {
    let root = repository("");
    let mut line = line.replace(&*root.to_string_lossy(), "[repository]/");
    let sandbox = std::env::temp_dir().join(FOLDER_PREFIX);
    let sandbox = sandbox.to_string_lossy();
    while let Some((before, after)) = line.split_once(&*sandbox) {
        let after = after.trim_start_matches(|c: char| c.is_ascii_alphanumeric());
        line = format!("{before}[sandbox]{after}");
    }
    if let Some((before, after)) = line.split_once(" (os error ") {
        let context = before.rsplit_once(": ").map_or("", |(context, _)| context);
        let rest = after.split_once(')').map_or("", |(_, rest)| rest);
        line = format!("{context}: [os error]{rest}");
    }
    line
}

/// One snapshot for a table of cases: each output under its title.
pub fn table<T: fmt::Display, O: fmt::Display>(cases: impl IntoIterator<Item = (T, O)>) -> String {
    let sections = cases.into_iter().map(|(title, output)| format!("=== {title}\n{output}"));
    sections.collect::<Vec<_>>().join("\n")
}
