//! A dictionary as the text of an EDS.

use std::fmt::{self, Write};

use canrig_input::text::printable;

use super::info::STANDARD_RATES;
use super::objects::{ARRAY, RECORD};
use super::{DeviceInfo, standard};
use crate::canopen::objects::{COMMUNICATION_AREA, MANUFACTURER_AREA};
use crate::od::{Access, DataType, Dictionary, Entry, Object, ObjectKind, Preset, Value};

/// The EDS of a device. What `info` leaves open is taken from the dictionary, and commissioned
/// values appear as `ParameterValue`. The text has no dates of its own, so it is reproducible.
pub fn export(dictionary: &Dictionary, info: &DeviceInfo, file_name: &str) -> String {
    let mut text = String::new();
    file_info(&mut text, file_name)
        .and_then(|()| device_info(&mut text, dictionary, info))
        .and_then(|()| object_lists(&mut text, dictionary))
        .expect("a string takes any text");
    text
}

fn file_info(f: &mut String, file_name: &str) -> fmt::Result {
    writeln!(f, "[FileInfo]\nFileName={}", printable(file_name))?;
    writeln!(f, "FileVersion=1\nFileRevision=0\nEDSVersion=4.0")?;
    writeln!(f, "Description=Written by canrig, not by the vendor")?;
    writeln!(f, "CreationTime=12:00AM\nCreationDate=01-01-2000\nCreatedBy=canrig")
}

fn device_info(f: &mut String, dictionary: &Dictionary, info: &DeviceInfo) -> fmt::Result {
    let text = |text: &Option<String>| printable(text.as_deref().unwrap_or("")).into_owned();
    writeln!(f, "\n[DeviceInfo]\nVendorName={}", text(&info.vendor_name))?;
    writeln!(f, "ProductName={}", text(&info.product_name))?;
    writeln!(f, "OrderCode={}", text(&info.order_code))?;
    for (key, claimed, address) in info.identity() {
        let described = || match &dictionary.get(address)?.default {
            Some(Preset::Fixed(value)) => value.as_integer(),
            _ => None,
        };
        let number = claimed.map(i128::from).or_else(described).unwrap_or(0);
        writeln!(f, "{key}=0x{number:08X}")?;
    }
    let claimed: Vec<u32> = info.bitrates.iter().map(|rate| rate.per_second() / 1000).collect();
    let further = claimed.iter().filter(|rate| !STANDARD_RATES.contains(rate));
    for rate in STANDARD_RATES.iter().chain(further) {
        writeln!(f, "BaudRate_{rate}={}", u8::from(claimed.contains(rate)))?;
    }
    let remaps = |it: &Entry| standard::is_mapping(it.address.index) && it.access.writable();
    let remappable = dictionary.entries().any(remaps);
    writeln!(f, "SimpleBootUpMaster=0\nSimpleBootUpSlave=1")?;
    writeln!(f, "Granularity={}", info.granularity.unwrap_or(if remappable { 8 } else { 0 }))?;
    writeln!(f, "DynamicChannelsSupported=0\nGroupMessaging=0")?;
    for (key, _, direction) in info.pdo_counts() {
        let described = dictionary.objects.range(direction.communication_indices()).count();
        writeln!(f, "{key}={described}")?;
    }
    writeln!(f, "LSS_Supported={}\n\n[DummyUsage]", u8::from(info.lss))?;
    (1..=7).try_for_each(|index| {
        writeln!(f, "Dummy{index:04}={}", u8::from(info.dummies.contains(&index)))
    })
}

fn object_lists(f: &mut String, dictionary: &Dictionary) -> fmt::Result {
    for list in ["Mandatory", "Optional", "Manufacturer"] {
        let listed = |(index, _): &(&u16, &Object)| list_of(**index) == list;
        let objects: Vec<_> = dictionary.objects.iter().filter(listed).collect();
        writeln!(f, "\n[{list}Objects]\nSupportedObjects={}", objects.len())?;
        for ((index, _), number) in objects.iter().zip(1..) {
            writeln!(f, "{number}=0x{index:04X}")?;
        }
        objects.into_iter().try_for_each(|(index, found)| object(f, *index, found))?;
    }
    Ok(())
}

fn list_of(index: u16) -> &'static str {
    match index {
        _ if standard::MANDATORY.contains(&index) => "Mandatory",
        _ if MANUFACTURER_AREA.contains(&index) => "Manufacturer",
        _ => "Optional",
    }
}

fn object(f: &mut String, index: u16, object: &Object) -> fmt::Result {
    writeln!(f, "\n[{index:04X}]\nParameterName={}", printable(&object.name))?;
    if let (ObjectKind::Variable, Some(only)) = (object.kind, object.entries.get(&0)) {
        return entry(f, only);
    }
    let code = if object.kind == ObjectKind::Array { ARRAY } else { RECORD };
    writeln!(f, "ObjectType=0x{code}\nSubNumber={}", object.entries.len())?;
    for (sub, member) in &object.entries {
        writeln!(f, "\n[{index:04X}sub{sub:X}]\nParameterName={}", printable(&member.name))?;
        entry(f, member)?;
    }
    Ok(())
}

fn entry(f: &mut String, entry: &Entry) -> fmt::Result {
    let access = match (entry.access, entry.mappable.receive, entry.mappable.transmit) {
        (Access::ReadWrite, true, false) => "rww",
        (Access::ReadWrite, false, true) => "rwr",
        (access, ..) => &access.to_string(),
    };
    writeln!(f, "ObjectType=0x7\nDataType=0x{:04X}\nAccessType={access}", entry.data_type.index())?;
    let values = [
        ("DefaultValue", &entry.default),
        ("ParameterValue", &entry.configured),
        ("LowLimit", &entry.low),
        ("HighLimit", &entry.high),
    ];
    for (key, preset) in values {
        if let Some(preset) = preset {
            writeln!(f, "{key}={}", printable(&format_preset(preset, entry)))?;
        }
    }
    writeln!(f, "PDOMapping={}", u8::from(entry.mappable.receive || entry.mappable.transmit))?;
    // Not in CiA 306, but python canopen and others show these two.
    for (key, text) in [("Description", &entry.code), ("Unit", &entry.unit)] {
        text.iter().try_for_each(|text| writeln!(f, "{key}={}", printable(text)))?;
    }
    Ok(())
}

/// One of the values of `entry`, as an EDS writes it.
pub fn format_preset(preset: &Preset, entry: &Entry) -> String {
    let is_hex = entry.address.index <= *COMMUNICATION_AREA.end()
        && entry.data_type == DataType::Unsigned(4);
    match preset {
        Preset::PlusNodeId(base @ 0..) => format!("$NODEID+0x{base:X}"),
        Preset::PlusNodeId(base) => format!("$NODEID+{base}"),
        Preset::Fixed(Value::Integer(number)) if is_hex => format!("0x{number:08X}"),
        Preset::Fixed(Value::Integer(number)) => number.to_string(),
        Preset::Fixed(Value::Real(number)) => format!("{number:?}"),
        Preset::Fixed(Value::Bytes(bytes)) => match entry.data_type {
            DataType::VisibleString => String::from_utf8_lossy(bytes).into_owned(),
            DataType::UnicodeString => {
                let units = bytes.as_chunks().0.iter().map(|unit| u16::from_le_bytes(*unit));
                String::from_utf16_lossy(&units.collect::<Vec<_>>())
            }
            DataType::TimeOfDay | DataType::TimeDifference => {
                DataType::Unsigned(6).decode(bytes).map_or(String::new(), |time| time.to_string())
            }
            _ => bytes.iter().map(|byte| format!("{byte:02X}")).collect(),
        },
    }
}
