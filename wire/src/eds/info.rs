//! What a file claims about the device as a whole.

use std::collections::BTreeSet;

use super::Eds;
use super::ini::{Ini, Section};
use super::warning::{Flaws, Rule, quoted};
use crate::Bitrate;
use crate::canopen::{Direction, NodeId, objects};
use crate::od::Address;

/// The rates for which CiA 306 has a key, in kbit/s.
pub const STANDARD_RATES: [u32; 8] = [10, 20, 50, 125, 250, 500, 800, 1000];

/// `[DeviceInfo]` and `[DummyUsage]`. What the file leaves out is `None` or empty.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct DeviceInfo {
    /// The vendor's name.
    pub vendor_name: Option<String>,
    /// The claimed value of 1018:01.
    pub vendor_id: Option<u32>,
    /// The product's name.
    pub product_name: Option<String>,
    /// The claimed value of 1018:02.
    pub product_code: Option<u32>,
    /// The claimed value of 1018:03.
    pub revision: Option<u32>,
    /// The vendor's order code.
    pub order_code: Option<String>,
    /// The claimed bit rates, slowest first.
    pub bitrates: Vec<Bitrate>,
    /// The claimed number of receive PDOs.
    pub rpdos: Option<u16>,
    /// The claimed number of transmit PDOs.
    pub tpdos: Option<u16>,
    /// The smallest mappable size in bits; 0 says that mappings are fixed.
    pub granularity: Option<u8>,
    /// Whether it claims layer setting services.
    pub lss: bool,
    /// The type indices, 1 to 7, that a receive PDO may map as padding.
    pub dummies: BTreeSet<u16>,
    pub(super) line: u32,
}

impl DeviceInfo {
    /// Each key that claims a part of the identity, with its value and the entry that it is about.
    pub(super) fn identity(&self) -> [(&str, Option<u32>, Address); 3] {
        [
            ("VendorNumber", self.vendor_id, objects::VENDOR_ID),
            ("ProductNumber", self.product_code, objects::PRODUCT_CODE),
            ("RevisionNumber", self.revision, objects::REVISION_NUMBER),
        ]
    }

    /// Each key that counts PDOs, with its value and their direction.
    pub(super) fn pdo_counts(&self) -> [(&str, Option<u16>, Direction); 2] {
        [
            ("NrOfRXPDO", self.rpdos, Direction::Receive),
            ("NrOfTXPDO", self.tpdos, Direction::Transmit),
        ]
    }
}

/// Where a DCF puts the device.
#[derive(Debug, Clone, PartialEq, Default)]
#[non_exhaustive]
pub struct Commissioning {
    /// Its node id.
    pub node: Option<NodeId>,
    /// Its bit rate.
    pub bitrate: Option<Bitrate>,
    /// Its name in the network.
    pub name: Option<String>,
}

pub(super) fn read(ini: &Ini, eds: &mut Eds, flaws: &mut Flaws) {
    for name in ["FileInfo", "DeviceInfo", "MandatoryObjects"] {
        if ini.named(&name.to_ascii_lowercase()).is_none() {
            flaws.warn(1, Rule::Missing, format!("there is no section [{name}]"));
        }
    }
    if let Some(section) = ini.named("deviceinfo") {
        eds.info = device(section, flaws);
    }
    if let Some(section) = ini.named("dummyusage") {
        let used = |index: &u16| number(section, &format!("dummy{index:04}"), flaws) == Some(1_u8);
        eds.info.dummies = (1..=7).filter(used).collect();
    }
    // CiA 306 itself spells it with one m.
    let commissioning = ini.named("devicecomissioning").or(ini.named("devicecommissioning"));
    eds.commissioning = commissioning.map(|section| Commissioning {
        node: number(section, "nodeid", flaws).and_then(NodeId::new),
        bitrate: number(section, "baudrate", flaws).and_then(kilobits),
        name: text(section, "nodename"),
    });
    let lists = ["mandatoryobjects", "optionalobjects", "manufacturerobjects"];
    for section in lists.into_iter().filter_map(|name| ini.named(name)) {
        eds.listed.extend(list(section, eds, flaws));
    }
}

fn device(section: &Section, flaws: &mut Flaws) -> DeviceInfo {
    let rates = BTreeSet::from_iter(STANDARD_RATES.into_iter().chain([100]));
    let claimed = |rate: &u32| number(section, &format!("baudrate_{rate}"), flaws) == Some(1_u8);
    DeviceInfo {
        bitrates: rates.into_iter().filter(claimed).filter_map(kilobits).collect(),
        vendor_name: text(section, "vendorname"),
        vendor_id: number(section, "vendornumber", flaws),
        product_name: text(section, "productname"),
        product_code: number(section, "productnumber", flaws),
        revision: number(section, "revisionnumber", flaws),
        order_code: text(section, "ordercode"),
        rpdos: number(section, "nrofrxpdo", flaws),
        tpdos: number(section, "nroftxpdo", flaws),
        granularity: number(section, "granularity", flaws),
        lss: number(section, "lss_supported", flaws) == Some(1_u8),
        dummies: BTreeSet::new(),
        line: section.line,
    }
}

fn list(section: &Section, eds: &Eds, flaws: &mut Flaws) -> BTreeSet<u16> {
    let mut indices = BTreeSet::new();
    for (_, field) in section.numbered() {
        let flaw = match field.number() {
            None => format!("{} is not an index", quoted(field.text)),
            Some(index) if !indices.insert(index) => format!("{index:04X} is listed twice"),
            Some(index) if !eds.dictionary.objects.contains_key(&index) => {
                format!("{index:04X} is listed but has no section")
            }
            Some(_) => continue,
        };
        flaws.warn(field.line, Rule::Lists, flaw);
    }
    let listed = section.numbered().count();
    if let Some(field) = section.get("supportedobjects").filter(|n| n.number() != Some(listed)) {
        let message =
            format!("SupportedObjects is {}, but {listed} are listed", quoted(field.text));
        flaws.warn(field.line, Rule::Lists, message);
    }
    indices
}

fn kilobits(rate: u32) -> Option<Bitrate> {
    Bitrate::new(rate.checked_mul(1000)?)
}

fn text(section: &Section, key: &str) -> Option<String> {
    section.get(key).map(|field| field.text.to_owned())
}

fn number<T: TryFrom<i128>>(section: &Section, key: &str, flaws: &mut Flaws) -> Option<T> {
    let field = section.get(key)?;
    let number = field.number();
    if number.is_none() {
        let message = format!("{} is not a valid {}; it is ignored", quoted(field.text), field.key);
        flaws.warn(field.line, Rule::Value, message);
    }
    number
}
