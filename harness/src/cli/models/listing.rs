//! Models for people.

use std::io::{self, Write};

use canrig_drive_model::{Basis, Fault, Model, Parameter};
use canrig_input::text::legible;
use canrig_wire::canopen::objects::COMMUNICATION_AREA;
use canrig_wire::od::{Entry, Preset, Value};

use super::{basis, network};

/// Prints rows in aligned columns, or nothing if there are only the headings.
fn table<const N: usize>(
    out: &mut dyn Write,
    headings: [&str; N],
    rows: impl Iterator<Item = [String; N]>,
) -> io::Result<()> {
    let rows: Vec<[String; N]> = std::iter::once(headings.map(str::to_owned)).chain(rows).collect();
    if rows.len() == 1 {
        return Ok(());
    }
    let width = |column: usize| rows.iter().map(|row| row[column].chars().count().min(60)).max();
    let widths: [usize; N] = std::array::from_fn(|column| width(column).unwrap_or(0));
    for row in &rows {
        let cells =
            row.iter().zip(widths).map(|(cell, width)| format!("{:width$}  ", legible(cell)));
        writeln!(out, "{}", cells.collect::<String>().trim_end())?;
    }
    writeln!(out)
}

pub(super) fn list(out: &mut dyn Write, models: &[Model]) -> io::Result<()> {
    let rows = models.iter().map(|model| {
        let assumed = model.facts().iter().filter(|fact| fact.basis == Basis::Assumed).count();
        [
            model.name().to_owned(),
            model.title().to_owned(),
            network(model).to_owned(),
            model.parameters().count().to_string(),
            model.faults().len().to_string(),
            format!("{assumed} of {}", model.facts().len()),
        ]
    });
    table(out, ["Model", "Drive", "Network", "Parameters", "Fault codes", "Facts assumed"], rows)?;
    writeln!(out, "`canrig models NAME` shows a model's parameters, fault codes and assumptions.")
}

pub(super) fn describe(out: &mut dyn Write, model: &Model, only_assumed: bool) -> io::Result<()> {
    let inputs = model.inputs().join(" ");
    let probes = model.probes().join(" ");
    let about = [
        ("Model", model.name()),
        ("Drive", model.title()),
        ("Network", network(model)),
        ("Follows", model.source()),
        ("Inputs", &inputs),
        ("Probes", &probes),
    ];
    for (label, text) in about.into_iter().filter(|(_, text)| !text.is_empty()) {
        writeln!(out, "{label:9}{}", legible(text))?;
    }
    writeln!(out)?;
    let facts = model.facts().iter().filter(|fact| !only_assumed || fact.basis == Basis::Assumed);
    let facts = facts.map(|fact| [fact.topic.clone(), basis(fact).to_owned(), fact.text.clone()]);
    table(out, ["Fact", "Basis", "What holds"], facts)?;
    let parameters = model.parameters().filter(|param| !only_assumed || param.assumed.is_some());
    let headings = ["Object", "Code", "Name", "Type", "Default", "Unit", "Assumed", "Values"];
    table(out, headings, parameters.map(parameter_row))?;
    let faults = model.faults().iter().filter(|fault| !only_assumed || fault.assumed.is_some());
    table(out, ["Fault", "EMCY", "Meaning", "Assumed"], faults.map(fault_row))
}

/// A choice by its name, and identifiers and the like in hex.
fn shown(entry: &Entry, preset: &Option<Preset>) -> String {
    let hex =
        COMMUNICATION_AREA.contains(&entry.address.index) && entry.data_type.size() == Some(4);
    match preset {
        None => String::new(),
        Some(Preset::PlusNodeId(base)) => format!("node + {base:#X}"),
        Some(Preset::Fixed(Value::Integer(number))) => {
            match entry.choices.iter().find(|(_, value)| value == number) {
                Some((name, _)) => name.clone(),
                None if hex => format!("{number:#010X}"),
                None => number.to_string(),
            }
        }
        Some(Preset::Fixed(value)) => value.to_string(),
    }
}

/// `LI1 LI2 LI3` reads better as `LI1..LI3`.
fn choice_runs(choices: &[(String, i128)]) -> Vec<String> {
    let stem = |name: &str| name.trim_end_matches(|c: char| c.is_ascii_digit()).to_owned();
    let number = |name: &str| name[stem(name).len()..].parse::<u32>().ok();
    let follows = |(a, _): &(String, i128), (b, _): &(String, i128)| {
        stem(a) == stem(b)
            && number(a).zip(number(b)).is_some_and(|(a, b)| a.checked_add(1) == Some(b))
    };
    let runs = choices.chunk_by(follows).flat_map(|run| match run {
        [(first, _), _, .., (last, _)] => vec![format!("{first}..{last}")],
        _ => run.iter().map(|(name, _)| name.clone()).collect(),
    });
    runs.collect()
}

fn parameter_row(param: Parameter<'_>) -> [String; 8] {
    let entry = param.entry;
    let mut values = choice_runs(&entry.choices);
    if entry.low.is_some() || entry.high.is_some() {
        values.push(format!("{}..{}", shown(entry, &entry.low), shown(entry, &entry.high)));
    }
    let mut default = shown(entry, &entry.default);
    if entry.configured.is_some() {
        default = format!("{} (factory {default})", shown(entry, &entry.configured));
    }
    [
        if param.on_bus { entry.address.to_string() } else { "-".to_owned() },
        entry.code.clone().unwrap_or_default(),
        entry.name.clone(),
        format!("{} {}", entry.data_type, entry.access),
        default,
        entry.unit.clone().unwrap_or_default(),
        param.assumed.unwrap_or_default().to_owned(),
        values.join(" "),
    ]
}

fn fault_row(fault: &Fault) -> [String; 4] {
    let note = match (fault.warning, fault.resettable) {
        (true, _) => " (warning)",
        (_, false) => " (a fault reset does not clear it)",
        _ => "",
    };
    let code = fault.emergency.code;
    let assumed = fault.assumed.clone().unwrap_or_default();
    [fault.code.clone(), format!("{code:#06X}"), format!("{}{note}", fault.text), assumed]
}
