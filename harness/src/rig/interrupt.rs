//! Ctrl-C and the other signals that end a process, turned into a flag so that drives get stopped.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, LazyLock};

use crate::Error;

static SIGNALLED: LazyLock<Arc<AtomicBool>> = LazyLock::new(Arc::default);
static SIGNALLED_BEFORE: AtomicBool = AtomicBool::new(false);
#[cfg(feature = "real-bus")]
static CAUGHT: AtomicBool = AtomicBool::new(false);

/// From now on the signals that would end the process only make [`requested`] true.
#[cfg(feature = "real-bus")]
pub(crate) fn catch() -> Result<(), Error> {
    #[cfg(unix)]
    let hang_up = [signal_hook::consts::SIGHUP];
    #[cfg(not(unix))]
    let hang_up = [];
    for signal in signal_hook::consts::TERM_SIGNALS.iter().chain(&hang_up) {
        signal_hook::flag::register(*signal, Arc::clone(&SIGNALLED))
            .map_err(|cause| Error::Rig(format!("cannot catch signals: {cause}")))?;
    }
    CAUGHT.store(true, Ordering::SeqCst);
    Ok(())
}

/// Whether [`catch`] was called, so that a signal must not end the process.
#[cfg(all(unix, feature = "cli"))]
pub(crate) fn is_caught() -> bool {
    CAUGHT.load(Ordering::SeqCst)
}

/// Whether a signal has come.
pub(crate) fn requested() -> bool {
    SIGNALLED_BEFORE.load(Ordering::Relaxed) || signalled_anew()
}

/// Whether a signal has come since one was last noticed.
pub(super) fn signalled_anew() -> bool {
    let signalled = SIGNALLED.swap(false, Ordering::Relaxed);
    SIGNALLED_BEFORE.fetch_or(signalled, Ordering::Relaxed);
    signalled
}

/// Fails once a signal has come.
pub(super) fn check() -> Result<(), Error> {
    if requested() { Err(Error::Rig("interrupted".into())) } else { Ok(()) }
}
