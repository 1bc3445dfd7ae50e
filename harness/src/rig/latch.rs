//! Trouble after which no further run may touch the bus.

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use crate::Error;

#[derive(Clone, Default)]
pub(super) struct Latch(Arc<AtomicBool>);

impl Latch {
    pub(super) fn trip(&self) {
        self.0.store(true, Ordering::Relaxed);
    }

    /// The run that tripped it has reported the cause; the rest are skipped.
    pub(super) fn check(&self) -> Result<(), Error> {
        match self.0.load(Ordering::Relaxed) {
            true => Err(Error::Unable("not run, because of the trouble before".into())),
            false => Ok(()),
        }
    }
}
