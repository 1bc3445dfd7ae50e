//! The terms on which a device is tested.

use canrig_wire::Duration;

use super::tester::ms;

/// The times that the standards leave open.
#[derive(Debug, Clone, Copy, clap::Args)]
#[command(about = None, long_about = None, next_help_heading = "Time limits")]
pub(crate) struct Limits {
    /// For each SDO answer
    #[arg(long = "sdo-timeout", value_name = "DURATION", default_value_t = Self::DEFAULT.sdo, value_parser = limit)]
    pub(crate) sdo: Duration,
    /// From power-on or a reset to the boot-up; also for storing and for coming back after a fault
    #[arg(long = "boot-timeout", value_name = "DURATION", default_value_t = Self::DEFAULT.boot, value_parser = limit)]
    pub(crate) boot: Duration,
    /// For acting on an NMT command, a SYNC, a PDO or a remote request
    #[arg(long = "reaction-time", value_name = "DURATION", default_value_t = Self::DEFAULT.reaction, value_parser = limit)]
    pub(crate) reaction: Duration,
    /// How far a frame that a timer sends may stray, beyond a tenth of its period
    #[arg(long, value_name = "DURATION", default_value_t = Self::DEFAULT.jitter, value_parser = allowance)]
    pub(crate) jitter: Duration,
    /// For a drive to reach a state, a mode, a speed or a position
    #[arg(long = "motion-timeout", value_name = "DURATION", default_value_t = Self::DEFAULT.motion, value_parser = limit)]
    pub(crate) motion: Duration,
}

impl Limits {
    pub(crate) const DEFAULT: Self = Self {
        sdo: ms(500),
        boot: ms(10_000),
        reaction: ms(100),
        jitter: ms(5),
        motion: ms(20_000),
    };
}

/// What the user lets a case do to the device.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Permissions {
    pub(crate) motion: bool,
    pub(crate) store: bool,
}

fn allowance(text: &str) -> Result<Duration, String> {
    match text.parse::<Duration>().map_err(|error| error.to_string())? {
        duration if duration > Duration::from_secs(600) => Err("it is 10min at most".into()),
        duration => Ok(duration),
    }
}

/// With no time to answer, every case that requires silence would pass.
fn limit(text: &str) -> Result<Duration, String> {
    match allowance(text)? {
        Duration::ZERO => Err("it must be more than 0".into()),
        duration => Ok(duration),
    }
}
