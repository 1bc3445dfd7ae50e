//! `--jobs`.

use std::num::NonZeroUsize;

use crate::Error;

const MAX_THREADS: usize = 256;
/// Room for the deepest YAML and includes that are allowed, in a debug build too.
const STACK: usize = 16 << 20;

#[derive(clap::Args)]
pub(super) struct Jobs {
    /// How many threads to use [default: one for each core]
    #[arg(long, short, value_name = "N")]
    jobs: Option<NonZeroUsize>,
}

impl Jobs {
    pub(super) fn pool(&self) -> Result<rayon::ThreadPool, Error> {
        let threads = self.jobs.map_or(0, |jobs| jobs.get().min(MAX_THREADS));
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).stack_size(STACK).build();
        pool.map_err(|cause| Error::Rig(format!("cannot start threads: {cause}")))
    }
}
