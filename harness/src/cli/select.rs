//! Which scenarios a run takes.

use std::collections::BTreeSet;
use std::path::Path;
use std::str::FromStr;

use canrig_input::text::excerpt;
use canrig_input::{hint, same_name};
use canrig_reports::Warning;

use crate::Error;
use crate::engine::scenario::Plan;

#[derive(clap::Args, Default)]
#[command(next_help_heading = "Selection")]
pub(super) struct Selection {
    /// Run only scenarios with this tag; given several times, with any of them
    #[arg(long, value_name = "TAG", value_delimiter = ',')]
    tag: Vec<String>,
    /// Leave out scenarios with this tag
    #[arg(long, value_name = "TAG", value_delimiter = ',')]
    skip_tag: Vec<String>,
    /// Run only scenarios whose name or file name holds this text
    #[arg(long, value_name = "TEXT")]
    name: Vec<String>,
    /// Run part I of N of the selected files
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
}

impl Selection {
    /// Whether the file at this place among the selected ones is to be run.
    pub(super) fn in_shard(&self, place: usize) -> bool {
        self.shard.is_none_or(|shard| place % shard.count + 1 == shard.index)
    }

    pub(super) fn wants(&self, path: &Path, plan: &Plan) -> bool {
        let tagged = |tag: &String| plan.tags.iter().any(|own| same_name(own, tag));
        (self.tag.is_empty() || self.tag.iter().any(tagged))
            && !self.skip_tag.iter().any(tagged)
            && (self.name.is_empty() || self.name.iter().any(|text| is_named(text, path, plan)))
    }

    /// Refuses a tag or a name that none of the plans has, since what it meant would not run.
    /// An unknown `--skip-tag` only lets more run, so it is a warning.
    pub(super) fn check(&self, plans: &[(&Path, &Plan)]) -> Result<Vec<Warning>, Error> {
        let tags = plans.iter().flat_map(|(_, plan)| &plan.tags);
        let tags: BTreeSet<&str> = tags.map(String::as_str).collect();
        let is_unknown = |tag: &&String| !tags.iter().any(|own| same_name(own, tag));
        if let Some(tag) = self.tag.iter().find(is_unknown) {
            let help = hint(tag, tags).map(|it| format!("; {it}")).unwrap_or_default();
            return Err(Error::Usage(format!("no scenario has the tag `{tag}`{help}")));
        }
        let fits = |text: &str| plans.iter().any(|(path, plan)| is_named(text, path, plan));
        if let Some(text) = self.name.iter().find(|text| !fits(text)) {
            return Err(Error::Usage(format!("no scenario has `{text}` in its name")));
        }
        let warnings = self.skip_tag.iter().filter(is_unknown).map(|tag| Warning {
            kind: "unknown_tag",
            place: None,
            message: format!(
                "no scenario has the tag `{}`, so --skip-tag leaves none out",
                excerpt(tag)
            ),
            help: hint(tag, tags.iter().copied()),
        });
        Ok(warnings.collect())
    }
}

fn is_named(text: &str, path: &Path, plan: &Plan) -> bool {
    let file = path.file_name().unwrap_or_default().to_string_lossy();
    [&*plan.title(), &file].iter().any(|name| name.to_lowercase().contains(&text.to_lowercase()))
}

#[derive(Debug, Clone, Copy)]
struct Shard {
    /// Counted from 1.
    index: usize,
    count: usize,
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        match text.split_once('/').map(|(index, count)| (index.parse(), count.parse())) {
            Some((Ok(index), Ok(count))) if (1..=count).contains(&index) => {
                Ok(Self { index, count })
            }
            _ => Err("write it as 1/4, 2/4, 3/4 or 4/4"),
        }
    }
}
