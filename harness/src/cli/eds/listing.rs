//! A dictionary for the terminal.

use std::io::{self, Write};

use anstyle::{AnsiColor, Style};
use canrig_input::text::{counted, excerpt, legible};
use canrig_wire::eds::{self, Eds, Warning};
use canrig_wire::od::{Dictionary, Entry, ObjectKind, Preset};

const BOLD: Style = Style::new().bold();
const WARNING: Style = AnsiColor::Yellow.on_default().bold();

pub(super) fn device(out: &mut dyn Write, eds: &Eds) -> io::Result<()> {
    let info = &eds.info;
    let named = |name: &Option<String>, number: Option<u32>| {
        let parts = [name.clone(), number.map(|number| format!("0x{number:08X}"))];
        joined(parts.into_iter().flatten())
    };
    let pdos = [
        info.rpdos.map(|count| format!("{count} receive")),
        info.tpdos.map(|count| format!("{count} transmit")),
        (info.granularity == Some(0)).then(|| "fixed mappings".to_owned()),
    ];
    let place = eds.commissioning.iter().flat_map(|place| {
        [place.node.map(|id| format!("node {id}")), place.bitrate.map(|rate| rate.to_string())]
    });
    let rows = [
        ("Product", named(&info.product_name, info.product_code)),
        ("Vendor", named(&info.vendor_name, info.vendor_id)),
        ("Bit rates", joined(info.bitrates.iter().map(ToString::to_string))),
        ("PDOs", joined(pdos.into_iter().flatten())),
        ("Set up as", joined(place.flatten())),
    ];
    for (label, text) in rows.iter().filter(|(_, text)| !text.is_empty()) {
        writeln!(out, "{label:<10} {}", excerpt(text))?;
    }
    writeln!(out)
}

fn joined(parts: impl Iterator<Item = String>) -> String {
    parts.collect::<Vec<_>>().join(", ")
}

pub(super) fn objects(out: &mut dyn Write, dictionary: &Dictionary) -> io::Result<()> {
    writeln!(out, "{BOLD}Address  Type    Access PDO  Default             Name{BOLD:#}")?;
    for (index, object) in &dictionary.objects {
        let indent = if object.kind == ObjectKind::Variable { "" } else { "  " };
        if !indent.is_empty() {
            writeln!(out, "{index:04X}     {:<39} {}", object.kind, excerpt(&object.name))?;
        }
        for entry in object.entries.values() {
            let default = shown(&entry.default, entry).unwrap_or_default();
            let Entry { address, data_type, access, .. } = entry;
            write!(out, "{address}  {data_type:<7} {access:<6} {:<4} ", pdos(entry))?;
            writeln!(out, "{default:<19} {indent}{}", legible(&description(entry)))?;
        }
    }
    writeln!(out)
}

fn pdos(entry: &Entry) -> &'static str {
    match (entry.mappable.receive, entry.mappable.transmit) {
        (true, true) => "RT",
        (true, false) => "R",
        (false, true) => "T",
        (false, false) => "",
    }
}

fn shown(preset: &Option<Preset>, entry: &Entry) -> Option<String> {
    Some(excerpt(&eds::format_preset(preset.as_ref()?, entry)))
}

/// The name, then in brackets what few entries have.
fn description(entry: &Entry) -> String {
    let limits = match (shown(&entry.low, entry), shown(&entry.high, entry)) {
        (Some(low), Some(high)) => Some(format!("{low} to {high}")),
        (Some(low), None) => Some(format!("from {low}")),
        (None, high) => high.map(|high| format!("up to {high}")),
    };
    let configured =
        if entry.configured == entry.default { None } else { shown(&entry.configured, entry) };
    let configured = configured.map(|value| format!("set to {value}"));
    let details = [entry.code.clone(), entry.unit.clone(), limits, configured];
    match joined(details.into_iter().flatten()) {
        none if none.is_empty() => excerpt(&entry.name),
        details => format!("{} [{details}]", excerpt(&entry.name)),
    }
}

/// The warnings in the form that editors jump to, and the totals.
pub(super) fn verdict(
    out: &mut dyn Write,
    file: &str,
    dictionary: &Dictionary,
    warnings: &[Warning],
) -> io::Result<()> {
    let file = legible(file);
    for Warning { line, rule, message } in warnings {
        let message = legible(message);
        writeln!(out, "{file}:{line}: {WARNING}warning{WARNING:#}: {message} [{rule}]")?;
    }
    let objects = counted(dictionary.objects.len() as u64, "object");
    let entries = counted(dictionary.entries().count() as u64, "entry");
    writeln!(out, "{file}: {objects}, {entries}, {}", counted(warnings.len() as u64, "warning"))
}
