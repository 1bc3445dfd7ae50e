//! What the cases of a run reached in each model.

use std::io::{self, Write};

use canrig_input::text::{counted, legible};
use serde::Serialize;

/// Missing items that the Markdown form lists for one group.
const LISTED: usize = 40;

/// The coverage of one model.
#[derive(Debug, Clone, Serialize)]
pub struct ModelCoverage {
    /// The model's name.
    pub model: String,
    /// The cases in which it took part.
    pub cases: u32,
    /// States, transitions, objects and so on.
    pub groups: Vec<Group>,
}

/// One kind of thing to reach.
#[derive(Debug, Clone, Serialize)]
pub struct Group {
    /// Such as `drive states`.
    pub name: &'static str,
    /// All that the model has of this kind.
    pub items: Vec<Item>,
}

/// One thing to reach.
#[derive(Debug, Clone, Serialize)]
pub struct Item {
    /// Such as `Quick stop active`.
    pub name: String,
    /// The cases that reached it.
    pub cases: u32,
}

impl Group {
    /// The items that no case reached.
    pub fn missing(&self) -> impl Iterator<Item = &Item> {
        self.items.iter().filter(|item| item.cases == 0)
    }

    /// How many items were reached.
    pub fn reached(&self) -> usize {
        self.items.len() - self.missing().count()
    }
}

/// Writes every item with its count, as one JSON object.
pub fn write_json(models: &[ModelCoverage], out: &mut dyn Write) -> io::Result<()> {
    #[derive(Serialize)]
    struct Document<'a> {
        version: u32,
        models: &'a [ModelCoverage],
    }
    crate::json::write_document(&Document { version: 1, models }, out)
}

/// Writes a table for each model, with what was not reached.
pub fn write_markdown(models: &[ModelCoverage], out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "# Coverage")?;
    if models.is_empty() {
        writeln!(out, "\nNo model took part in a run.")?;
    }
    for ModelCoverage { model, cases, groups } in models {
        writeln!(out, "\n## {} ({})\n", literal(model), counted(*cases as u64, "case"))?;
        writeln!(out, "| What | Reached | Not reached |\n|---|---:|---|")?;
        for group in groups {
            let mut missing: Vec<String> =
                group.missing().take(LISTED).map(|item| literal(&item.name)).collect();
            let more = group.missing().count() - missing.len();
            missing.extend((more > 0).then(|| format!("and {more} more")));
            let reached = format!("{} of {}", group.reached(), group.items.len());
            writeln!(out, "| {} | {reached} | {} |", group.name, missing.join("; "))?;
        }
    }
    Ok(())
}

/// Text in which Markdown finds no mark-up.
fn literal(text: &str) -> String {
    let escape = |c| "\\`*[]<|&#!~$@".contains(c).then_some('\\').into_iter().chain([c]);
    legible(text).chars().flat_map(escape).collect()
}
