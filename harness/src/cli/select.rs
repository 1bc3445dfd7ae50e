//! Which scenarios a run takes.

use std::path::Path;
use std::str::FromStr;

use canrig_input::same_name;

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
        let file = path.file_name().unwrap_or_default().to_string_lossy();
        let names = [plan.title().to_lowercase(), file.to_lowercase()];
        let named = |text: &String| names.iter().any(|name| name.contains(&text.to_lowercase()));
        (self.tag.is_empty() || self.tag.iter().any(tagged))
            && !self.skip_tag.iter().any(tagged)
            && (self.name.is_empty() || self.name.iter().any(named))
    }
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
