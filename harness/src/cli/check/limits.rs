//! The flags for the times that the standards leave open.

use canrig_wire::Duration;

use crate::tools::check::Limits;

#[derive(Debug, Clone, Copy, clap::Args)]
#[command(next_help_heading = "Time limits")]
pub(super) struct LimitArgs {
    /// For each SDO answer
    #[arg(long = "sdo-timeout", value_name = "DURATION", default_value_t = Limits::DEFAULT.sdo, value_parser = limit)]
    sdo: Duration,
    /// From power-on or a reset to the boot-up; also for storing and for coming back after a fault
    #[arg(long = "boot-timeout", value_name = "DURATION", default_value_t = Limits::DEFAULT.boot, value_parser = limit)]
    boot: Duration,
    /// For acting on an NMT command, a SYNC, a PDO or a remote request
    #[arg(long = "reaction-time", value_name = "DURATION", default_value_t = Limits::DEFAULT.reaction, value_parser = limit)]
    reaction: Duration,
    /// How far a frame that a timer sends may stray, beyond a tenth of its period
    #[arg(long, value_name = "DURATION", default_value_t = Limits::DEFAULT.jitter, value_parser = allowance)]
    jitter: Duration,
    /// For a drive to reach a state, a mode, a speed or a position
    #[arg(long = "motion-timeout", value_name = "DURATION", default_value_t = Limits::DEFAULT.motion, value_parser = limit)]
    motion: Duration,
}

impl From<LimitArgs> for Limits {
    fn from(LimitArgs { sdo, boot, reaction, jitter, motion }: LimitArgs) -> Self {
        Self { sdo, boot, reaction, jitter, motion }
    }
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
