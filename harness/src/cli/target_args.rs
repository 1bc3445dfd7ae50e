//! The flags that choose where a run takes place.

use std::path::{Path, PathBuf};

use canrig_wire::Duration;

use crate::Error;
use crate::rig::guard::Permissions;
use crate::rig::link::BusAddress;
use crate::rig::{Target, TargetConfig};
use crate::sim::firmware::Program;

#[derive(clap::Args)]
#[command(next_help_heading = "Real bus and firmware")]
pub(super) struct TargetArgs {
    /// Run in real time on socketcan:can0, slcan:/dev/ttyACM0, slcan:tcp://HOST:PORT or
    /// socketcand:HOST:PORT/can0
    #[arg(long, value_name = "BUS")]
    on: Option<BusAddress>,
    /// The rig file: real node ids, tolerances and the rig's own programs
    #[arg(long, value_name = "FILE", requires = "on")]
    rig: Option<PathBuf>,
    #[command(flatten)]
    permissions: PermissionArgs,
    /// List what would be sent on the real bus, and send nothing
    #[arg(long, requires = "on")]
    dry_run: bool,
    /// Fail what the rig or the firmware cannot or may not run, instead of skipping it
    #[arg(long)]
    no_skip: bool,
    /// Replace a node, by name or id, with a program that runs in lock step
    #[arg(long, value_name = "NODE=PROGRAM")]
    firmware: Vec<Program>,
    /// The real time that a program may take for one answer [default: 10s]
    #[arg(long, value_name = "DURATION", requires = "firmware")]
    firmware_timeout: Option<Duration>,
}

#[derive(Clone, Copy, clap::Args)]
pub(super) struct PermissionArgs {
    /// Allow frames that can enable a power stage on the real bus
    #[arg(long, requires = "on")]
    allow_motion: bool,
    /// Allow frames that can write a real device's non-volatile memory
    #[arg(long, requires = "on")]
    allow_store: bool,
}

impl From<PermissionArgs> for Permissions {
    fn from(PermissionArgs { allow_motion, allow_store }: PermissionArgs) -> Self {
        Self { allow_motion, allow_store }
    }
}

impl TargetArgs {
    pub(super) fn open(&self) -> Result<Target, Error> {
        let config = TargetConfig {
            on: self.on.clone(),
            permissions: self.permissions.into(),
            dry_run: self.dry_run,
            no_skip: self.no_skip,
            firmware: self.firmware.clone(),
            firmware_timeout: self.firmware_timeout,
        };
        Target::open(config, self.rig.as_deref())
    }

    /// The rig file, and the files that firmware is started from. No output may replace them.
    pub(super) fn inputs(&self) -> impl Iterator<Item = &Path> {
        let words = self.firmware.iter().flat_map(Program::words).map(Path::new);
        words.filter(|path| path.is_file()).chain(self.rig.as_deref())
    }
}
