//! The rig file: which devices are real, how exact the rig is, and what it can do to them.

use std::fmt;
use std::path::{Path, PathBuf};
use std::str::FromStr;

use canrig_input::yaml::{self, Entries, Spanned};
use canrig_input::{Diagnostic, Source};
use canrig_wire::od::Address;
use canrig_wire::{Bitrate, Duration, Frame, Pattern};
use serde::Deserialize;

const VERSION: u32 = 1;
const MAX_MIB: u64 = 1;

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct RigFile {
    version: Spanned<u32>,
    /// The rate of the real bus, if it is not each scenario's.
    pub(super) bitrate: Option<Bitrate>,
    #[serde(default)]
    pub(super) tolerance: Tolerance,
    #[serde(default, rename = "patience")]
    pub(super) timeouts: Timeouts,
    /// Traffic of other devices, which a golden does not hold.
    #[serde(default)]
    pub(super) ignore: Vec<Pattern>,
    /// The real devices. With none, every node is real.
    #[serde(default)]
    pub(super) nodes: Entries<DeviceConfig>,
    /// Where the programs run.
    #[serde(skip)]
    pub(super) folder: PathBuf,
}

#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct Tolerance {
    /// For each time, and for the host's own lateness.
    pub(super) time: Duration,
    /// For periods, and for what a device times by its own clock.
    pub(super) period: Percent,
    /// For a measured value, of the largest that the golden holds for it.
    pub(super) measured: Percent,
}

impl Default for Tolerance {
    fn default() -> Self {
        Self { time: Duration::from_millis(50), period: Percent(10), measured: Percent(5) }
    }
}

/// How long things on the rig may take.
#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(crate) struct Timeouts {
    pub(crate) boot: Duration,
    /// From quick stop to disable voltage.
    pub(crate) stop: Duration,
    pub(crate) program: Duration,
    /// With the supply off, for `reset: power_cycle`.
    pub(crate) power_off: Duration,
}

impl Default for Timeouts {
    fn default() -> Self {
        Self {
            boot: Duration::from_secs(3),
            stop: Duration::from_secs(2),
            program: Duration::from_millis(500),
            power_off: Duration::from_secs(5),
        }
    }
}

#[derive(Debug, Clone, Default, Deserialize)]
#[serde(deny_unknown_fields, default)]
pub(super) struct DeviceConfig {
    pub(super) id: Option<Spanned<u8>>,
    /// Scenarios for other models are skipped.
    pub(super) model: Option<String>,
    pub(super) reset: Reset,
    /// How the device is set up, for scenarios that ask for `factory` or `params`.
    pub(super) factory: bool,
    pub(super) params: Entries<String>,
    /// Entries that the user knows to neither start the motor nor be stored.
    pub(super) harmless: Vec<Address>,
    /// Measured entries, and how far each may differ from the golden.
    pub(super) measured: Entries<u64>,
    pub(super) power_cycle: Option<FaultPrograms>,
    pub(super) disconnect: Option<FaultPrograms>,
    pub(super) bus_off: Option<FaultPrograms>,
    pub(super) network_power: Option<FaultPrograms>,
    pub(super) trips: Entries<FaultPrograms>,
    /// The burst that is known to overrun the device.
    pub(super) overrun: Option<Burst>,
    /// A program for each value of each input.
    pub(super) inputs: Entries<Entries<CommandLine>>,
    pub(super) restore_inputs: Option<CommandLine>,
    pub(super) probes: Entries<CommandLine>,
}

#[derive(Debug, Clone, Copy, Default, PartialEq, Eq, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Reset {
    #[default]
    Command,
    PowerCycle,
}

/// The programs that begin and end a fault.
#[derive(Debug, Clone, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct FaultPrograms {
    pub(super) begin: CommandLine,
    pub(super) end: CommandLine,
}

#[derive(Debug, Clone, Copy, Deserialize)]
#[serde(deny_unknown_fields)]
pub(super) struct Burst {
    pub(super) frame: Frame,
    pub(super) count: std::num::NonZeroU32,
}

/// A program and its arguments. No shell sees them, and no text of a scenario gets into them.
#[derive(Debug, Clone, PartialEq, Eq, Deserialize)]
#[serde(try_from = "Vec<String>")]
pub(super) struct CommandLine {
    pub(super) program: String,
    pub(super) arguments: Vec<String>,
}

impl TryFrom<Vec<String>> for CommandLine {
    type Error = &'static str;

    fn try_from(words: Vec<String>) -> Result<Self, Self::Error> {
        let (program, rest) = words.split_first().ok_or("the list must start with a program")?;
        Ok(Self { program: program.clone(), arguments: rest.to_vec() })
    }
}

impl fmt::Display for CommandLine {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.program)?;
        self.arguments.iter().try_for_each(|word| write!(f, " {word}"))
    }
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) struct Percent(u8);

impl Percent {
    pub(super) fn of(self, whole: u64) -> u64 {
        (u128::from(whole) * u128::from(self.0) / 100) as u64
    }
}

impl FromStr for Percent {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let number = text.strip_suffix('%').and_then(|number| number.trim().parse().ok());
        let share = number.filter(|number| *number <= 100).map(Self);
        share.ok_or_else(|| format!("`{text}` is not a whole percentage from 0% to 100%"))
    }
}

canrig_input::yaml_scalar!(Percent, "a percentage such as 10%");

impl fmt::Display for Percent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{}%", self.0)
    }
}

/// The value of the key that is `name` but for letter case and separators.
pub(super) fn named<'a, T>(entries: &'a Entries<T>, name: &str) -> Option<&'a T> {
    let entry = entries.0.iter().find(|(key, _)| canrig_input::same_name(&key.value, name));
    entry.map(|(_, value)| value)
}

impl RigFile {
    pub(super) fn read(path: &Path) -> Result<Self, Diagnostic> {
        let folder =
            std::path::absolute(path).ok().and_then(|path| Some(path.parent()?.to_owned()));
        let rig = Self::parse(&Source::read(path, MAX_MIB)?)?;
        Ok(Self { folder: folder.unwrap_or_default(), ..rig })
    }

    pub(super) fn parse(source: &Source) -> Result<Self, Diagnostic> {
        let rig: Self = yaml::read(source)?;
        if rig.version.value != VERSION {
            let cause = format!("this canrig reads rig files of version {VERSION}");
            return Err(source.error(rig.version.span, cause));
        }
        let mut ids = Vec::new();
        for (name, device) in &rig.nodes.0 {
            device.check(source, name)?;
            if let Some(id) = &device.id {
                if id.value > 127 || ids.contains(&id.value) {
                    return Err(source.error(id.span, "each device needs its own id, 127 at most"));
                }
                ids.push(id.value);
            }
        }
        Ok(rig)
    }
}

impl DeviceConfig {
    fn check(&self, source: &Source, name: &Spanned<String>) -> Result<(), Diagnostic> {
        let mistake = if name.value == "master" {
            "the master is canrig itself, not a device of the rig"
        } else if self.reset == Reset::PowerCycle && self.power_cycle.is_none() {
            "`reset: power_cycle` needs the programs `power_cycle`"
        } else if !self.inputs.0.is_empty() && self.restore_inputs.is_none() {
            "`inputs` needs the program `restore_inputs`, so that no run leaves an input set"
        } else {
            return Ok(());
        };
        Err(source.error(name.span, mistake))
    }
}

#[cfg(test)]
mod tests {
    use rstest::rstest;

    use super::*;

    #[rstest]
    #[case("version: 2", 1, "version 1")]
    #[case("version: 1\ntolerance: { period: 10 }", 2, "percentage")]
    #[case("version: 1\ntolerence: {}", 2, "tolerence")]
    #[case("version: 1\nnodes:\n  a: { id: 7 }\n  b: { id: 7 }", 4, "own id")]
    #[case("version: 1\nnodes:\n  a: { reset: power_cycle }", 3, "needs the programs")]
    #[case("version: 1\nnodes:\n  a:\n    bus_off: { begin: [], end: [x] }", 4, "a program")]
    #[case("version: 1\nnodes:\n  a:\n    bus_off: { begin: relay 1, end: [x] }", 4, "list")]
    #[case("version: 1\nnodes:\n  a: { inputs: { LI1: { on: [x] } } }", 3, "restore_inputs")]
    fn mistakes_name_their_line(#[case] text: &str, #[case] line: u32, #[case] cause: &str) {
        let mistake = RigFile::parse(&Source::new("bench.rig.yaml", text)).unwrap_err();
        assert_eq!(mistake.line(), Some(line), "{mistake}");
        assert!(mistake.message().contains(cause), "{mistake}");
    }
}
