//! The description against the standard, and against the device's identity.

use canrig_wire::eds::{DeviceInfo, Rule};

use super::prelude::*;

pub(super) const CASES: &[Case] = &[
    cia301(
        "eds.file-format",
        "The file is well-formed, and its lists and counts agree with its sections.",
        "Stricter tools refuse it, or leave objects out.",
        |t| {
            skip_if!(t.eds.file.is_none(), "a model has no EDS file")?;
            lint(t, &[Rule::Syntax, Rule::Missing, Rule::Value, Rule::Lists, Rule::DeviceInfo])
        },
    ),
    cia301(
        "eds.standard-objects",
        "The mandatory objects are there, and standard objects have their standard types.",
        "Masters use them without looking at the EDS.",
        |t| lint(t, &[Rule::Standard]),
    ),
    cia301(
        "eds.structure",
        "Arrays and records have the entries that their kind and sub-index 0 promise.",
        "Tools walk them by these.",
        |t| lint(t, &[Rule::Structure]),
    ),
    cia301(
        "eds.limits",
        "Limits are in order, and defaults lie within them.",
        "A master that writes the defaults back would be refused.",
        |t| lint(t, &[Rule::Limits]),
    ),
    cia301(
        "eds.pdos",
        "Each PDO has both its parameters, a usable identifier and a mapping that can work.",
        "Configuration tools lay out the process image from them.",
        |t| t.every_pdo().and_then(|_| lint(t, &[Rule::Pdo])),
    ),
    cia301(
        "eds.identity",
        "The vendor and product numbers in DeviceInfo are those in the device's 1018.",
        "Masters refuse to start a device whose identity differs from its EDS.",
        |t| {
            let DeviceInfo { vendor_id, product_code, .. } = t.eds.info;
            let mut compared = false;
            for (address, stated) in [(VENDOR_ID, vendor_id), (PRODUCT_CODE, product_code)] {
                let (Some(_), Some(number @ 1..)) = (&t.eds.file, stated) else { continue };
                let Some(value) = t.read_if_there(address)? else { continue };
                compared = true;
                if value != number.into() {
                    t.note(format!("{address} is {value:#X}, but DeviceInfo says {number:#X}"));
                }
            }
            skip_if!(!compared, "the description has no DeviceInfo with a vendor or product number")
        },
    ),
];

fn lint(t: &mut Tester, rules: &[Rule]) -> CaseResult {
    for mistake in t.eds.warnings.iter().filter(|mistake| rules.contains(&mistake.rule)) {
        t.note(match &t.eds.file {
            Some(file) => format!("{file}:{}: {}", mistake.line, mistake.message),
            None => mistake.message.clone(),
        });
    }
    Ok(())
}
