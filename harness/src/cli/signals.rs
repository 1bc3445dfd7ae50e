//! Removes the temporary files when a signal ends the process.

use signal_hook::consts::{SIGHUP, SIGINT, SIGQUIT, SIGTERM};
use signal_hook::iterator::Signals;
use signal_hook::low_level::emulate_default_handler;

use crate::rig::interrupt;

/// The process still dies of the signal, unless a real bus or a server has to be stopped in order.
pub(super) fn clean_up_on_signal() {
    let ignored = ignored_signals();
    let wanted = [SIGHUP, SIGINT, SIGQUIT, SIGTERM].into_iter();
    let wanted = wanted.filter(move |signal| ignored >> (signal - 1) & 1 == 0);
    let (ready, is_ready) = std::sync::mpsc::channel::<()>();
    // The signals are taken in the thread, so that they stay fatal if it cannot start.
    let _ = std::thread::Builder::new().name("signals".into()).spawn(move || {
        let Ok(mut signals) = Signals::new(wanted) else { return };
        drop(ready);
        for signal in signals.forever().filter(|_| !interrupt::is_caught()) {
            canrig_input::abandon_files(|| _ = emulate_default_handler(signal));
        }
    });
    let _ = is_ready.recv();
}

/// A bit for each signal that the caller set to be ignored, as `nohup` does. Only Linux tells, so
/// elsewhere the hang-up is left as it is.
fn ignored_signals() -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    mask.and_then(|it| u64::from_str_radix(it.trim(), 16).ok()).unwrap_or(1 << (SIGHUP - 1))
}
