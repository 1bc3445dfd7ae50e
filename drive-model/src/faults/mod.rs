//! A model's fault table.

mod search;

use std::sync::Arc;

use canrig_input::yaml::Entries;
use canrig_input::{Diagnostic, Source, hex, same_name};
use canrig_wire::canopen::Emergency;
use canrig_wire::node::Refusal;
use canrig_wire::od::LeftOut;
use serde::Deserialize;

/// A fault or a warning that a drive can report.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct Fault {
    /// The code on the drive's display, such as `OHF`.
    pub code: String,
    /// What it means.
    pub text: String,
    /// The emergency that reports it.
    pub emergency: Emergency,
    /// The vendor's number for it.
    pub number: u16,
    /// Whether a fault reset clears it.
    pub resettable: bool,
    /// Whether the drive goes on.
    pub warning: bool,
    /// What about it is assumed; all else is documented.
    pub assumed: Option<String>,
    /// Whether it stands for every number with the same high byte.
    pub group: bool,
}

impl Fault {
    /// The fault for an emergency code, in a device that has no code of its own for it.
    pub(crate) fn standard(code: u16) -> Self {
        let emergency = Emergency { code, register: standard_register(code), vendor: [0; 5] };
        Self {
            code: format!("0x{code:04X}"),
            text: emergency.standard_meaning().to_owned(),
            emergency,
            number: code,
            resettable: true,
            warning: false,
            assumed: None,
            group: false,
        }
    }

    /// Whether this is the fault with the vendor's `number`.
    pub(crate) fn covers(&self, number: u16) -> bool {
        self.number == if self.group { number & 0xFF00 } else { number }
    }
}

/// A row of a profile's `faults`.
#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Row {
    text: String,
    emcy: u16,
    register: Option<u8>,
    #[serde(default)]
    number: u16,
    resettable: Option<bool>,
    #[serde(default)]
    warning: bool,
    #[serde(default)]
    group: bool,
    assumed: Option<String>,
}

/// Clones share the table.
#[derive(Debug, Clone, Default)]
pub(crate) struct Faults {
    rows: Arc<[Fault]>,
    left_out: Arc<LeftOut>,
}

impl Faults {
    /// `number_at` is the byte of an emergency at which a fault's number starts.
    pub(crate) fn read(
        source: &Source,
        rows: &Entries<Row>,
        number_at: Option<u8>,
    ) -> Result<Self, Diagnostic> {
        let faults = rows.0.iter().map(|(code, row)| {
            if row.emcy == 0 {
                return Err(source.error(code.span, "the emergency code 0 means `no error`"));
            }
            let mut vendor = [0; 5];
            if let Some(start @ 3..=6) = number_at.map(usize::from) {
                vendor[start - 3..][..2].copy_from_slice(&row.number.to_le_bytes());
            }
            let register = row.register.unwrap_or(1);
            Ok(Fault {
                code: code.value.clone(),
                text: row.text.clone(),
                emergency: Emergency { code: row.emcy, register, vendor },
                number: row.number,
                resettable: row.resettable.unwrap_or(true),
                warning: row.warning,
                assumed: row.assumed.clone(),
                group: row.group,
            })
        });
        Ok(Self { rows: faults.collect::<Result<_, _>>()?, left_out: Arc::default() })
    }

    pub(crate) fn leaving_out(self, left_out: LeftOut) -> Self {
        Self { left_out: Arc::new(left_out), ..self }
    }

    pub(crate) fn all(&self) -> &[Fault] {
        &self.rows
    }

    /// Where the fault with this code stands in [`all`](Self::all).
    pub(crate) fn position(&self, code: &str) -> Result<usize, Refusal> {
        let found = self.rows.iter().position(|fault| same_name(&fault.code, code));
        found.ok_or_else(|| {
            let unknown = || Refusal::new(format!("unknown fault code `{code}`"));
            let mut refusal =
                self.left_out.refusal("fault", code, "faults").unwrap_or_else(unknown);
            let listed = "`canrig models NAME` lists a model's faults";
            refusal.help = search::help(&self.rows, code).or(refusal.help).or(Some(listed.into()));
            refusal
        })
    }

    /// The fault with this code. A device with no table takes any emergency code, such as `0x4210`.
    pub(crate) fn find_or_standard(&self, code: &str) -> Result<Fault, Refusal> {
        if !self.rows.is_empty() {
            return Ok(self.rows[self.position(code)?].clone());
        }
        let code = canrig_input::as_meant(code);
        let digits = code.trim().trim_start_matches("0x").trim_start_matches("0X");
        let Some(code @ 0x0100..) = hex::number::<u16>(digits.replace('_', "")) else {
            return Err(Refusal::new(format!(
                "`{code}` is no emergency code: the device has no fault table, so give one in hex, \
                 such as 0x4210"
            )));
        };
        Ok(Fault::standard(code))
    }

    pub(crate) fn describe(&self, emergency: &Emergency) -> Option<String> {
        let sends = |fault: &&Fault| {
            let Emergency { code, vendor, .. } = fault.emergency;
            // A group's own bytes are 0 wherever its members differ.
            let fits = |(own, sent): (&u8, u8)| *own == sent || (fault.group && *own == 0);
            code == emergency.code
                && (vendor == [0; 5] || vendor.iter().zip(emergency.vendor).all(fits))
        };
        let name = |fault: &Fault| format!("{} {}", fault.code, fault.text);
        match self.rows.iter().filter(sends).collect::<Vec<_>>()[..] {
            [] => None,
            [fault] => Some(name(fault)),
            [first, second] => Some(format!("{} or {}", name(first), name(second))),
            ref several => {
                let codes: Vec<&str> = several.iter().map(|fault| fault.code.as_str()).collect();
                Some(format!("one of {}", codes.join(", ")))
            }
        }
    }
}

/// The bits of 1001 that CiA 301 gives an error of this class.
fn standard_register(code: u16) -> u8 {
    1 | match code >> 8 {
        0x20..=0x2F => 0x02,
        0x30..=0x3F => 0x04,
        0x40..=0x4F => 0x08,
        0x81 | 0x82 => 0x10,
        0xFF => 0x80,
        _ => 0,
    }
}
