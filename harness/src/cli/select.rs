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
    pub(super) shard: Option<Shard>,
}

impl Selection {
    pub(super) fn wants(&self, path: &Path, plan: &Plan) -> bool {
        let tagged = |tag: &String| plan.tags.iter().any(|own| same_name(own, tag));
        let file = path.file_name().unwrap_or_default().to_string_lossy();
        let named = |text: &String| {
            [plan.title().as_str(), &file]
                .iter()
                .any(|it| it.to_lowercase().contains(&text.to_lowercase()))
        };
        (self.tag.is_empty() || self.tag.iter().any(tagged))
            && !self.skip_tag.iter().any(tagged)
            && (self.name.is_empty() || self.name.iter().any(named))
    }
}

#[derive(Debug, Clone, Copy)]
pub(super) struct Shard {
    /// Counted from 1.
    index: usize,
    count: usize,
}

impl Shard {
    pub(super) fn holds(self, place: usize) -> bool {
        place % self.count + 1 == self.index
    }
}

impl FromStr for Shard {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        let parts = text
            .split_once('/')
            .and_then(|(index, count)| index.parse().ok().zip(count.parse().ok()));
        let shard = parts.map(|(index, count)| Self { index, count });
        shard
            .filter(|it| (1..=it.count).contains(&it.index))
            .ok_or("write it as 1/4, 2/4, 3/4 or 4/4")
    }
}
