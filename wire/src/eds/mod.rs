//! Electronic data sheets (EDS) and device configuration files (DCF), after CiA 306.
//!
//! A flaw that leaves the meaning clear becomes a [`Warning`]; any other is an error.

mod compact;
mod entry;
mod export;
mod info;
mod ini;
mod lint;
mod literal;
mod objects;
mod standard;
mod warning;

use std::collections::{BTreeMap, BTreeSet};
use std::path::Path;

use canrig_input::{Diagnostic, Source};

pub use export::{export, format_preset};
pub use info::{Commissioning, DeviceInfo, STANDARD_RATES};
pub use warning::{Rule, Warning};

use crate::od::{Address, Dictionary};

type Result<T, E = Diagnostic> = std::result::Result<T, E>;

/// The largest file that is read. Vendors' files stay under 2 MiB.
const LIMIT_MIB: u64 = 32;

/// What an EDS or DCF says of a device.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Eds {
    /// The objects that the file describes. A DCF's values are in `Entry::configured`.
    pub dictionary: Dictionary,
    /// `[DeviceInfo]` and `[DummyUsage]`.
    pub info: DeviceInfo,
    /// A DCF's `[DeviceComissioning]`.
    pub commissioning: Option<Commissioning>,
    /// Entries that a configuration tool must not write (`ObjFlags` bit 0).
    pub refuse_download: BTreeSet<Address>,
    /// Entries that a scan must not read (`ObjFlags` bit 1).
    pub refuse_scan: BTreeSet<Address>,
    /// The flaws met while reading, in order of line. [`Eds::lint`] finds more.
    pub warnings: Vec<Warning>,
    /// The indices in the three object lists, which need not be those that the file describes.
    listed: BTreeSet<u16>,
    lines: BTreeMap<(u16, Option<u8>), u32>,
}

impl Eds {
    /// Reads a file.
    pub fn read(path: &Path) -> Result<Self> {
        Self::parse(&Source::read(path, LIMIT_MIB)?)
    }

    /// Reads text that is already in memory.
    pub fn parse(source: &Source) -> Result<Self> {
        let mut flaws = warning::Flaws::new(source);
        let ini = ini::Ini::parse(&mut flaws)?;
        let mut eds = Self::default();
        objects::read(&ini, &mut eds, &mut flaws)?;
        info::read(&ini, &mut eds, &mut flaws);
        compact::add_implicit_pdos(&ini, &mut eds);
        eds.warnings = flaws.into_warnings();
        Ok(eds)
    }

    /// The line of the section that describes `address`, or else of its object.
    pub fn line_of(&self, address: Address) -> Option<u32> {
        let line = |sub| self.lines.get(&(address.index, sub)).copied();
        line(Some(address.sub)).or(line(None))
    }
}
