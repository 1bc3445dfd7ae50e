//! What a vendor's parameters are for: a profile's `control` and `charts`.
//!
//! The first release had no such keys and knew the Altivar's parameters by their codes. A profile
//! that does not give a key still gets those, so that a stored profile keeps its protection.

use canrig_input::yaml::{Entries, Spanned};
use canrig_input::{Diagnostic, Source, Span};
use canrig_wire::node::Refusal;
use canrig_wire::od::{Address, Entry, Value};
use serde::Deserialize;

use super::located;
use crate::store::{Layout, written_value};

const DEFAULT_CONTROL_WORDS: [&str; 9] =
    ["CMD", "NC1", "NC2", "NC3", "NC4", "NC5", "NC6", "NC7", "NC8"];

/// The vendor's ways to command a drive, beside the control word of CiA 402.
#[derive(Debug, Clone, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Control {
    /// The entries that are a control word, or can be set up to be one.
    pub control_words: Vec<Address>,
    /// The drive's I/O profile, if it has one.
    pub io_profile: Option<IoProfile>,
}

/// A mode in which the bits of the control word act like terminals, so that any bit may mean "run".
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct IoProfile {
    /// The parameter that selects the mode.
    pub selector: Address,
    /// The bits of a 32-bit word that the selector has.
    mask: u32,
    values: Vec<u32>,
    cia402_values: Vec<u32>,
}

impl IoProfile {
    /// Whether this value of the selector selects the I/O profile. Bits beyond its size are
    /// ignored.
    pub fn is_selected_by(&self, value: u32) -> bool {
        self.values.contains(&(value & self.mask))
    }

    /// Whether the control word is known to follow CiA 402 with this value of the selector.
    pub fn follows_cia402(&self, value: u32) -> bool {
        self.cia402_values.contains(&(value & self.mask))
    }
}

/// The vendor's parameters that share a chart in a report, by their codes.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub struct ChartSignals {
    /// The quantity, such as `speed`.
    pub title: String,
    /// The set-points.
    pub references: Vec<String>,
    /// The values that follow them.
    pub actuals: Vec<String>,
}

type Names = Vec<Spanned<String>>;

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct ControlText {
    control_words: Option<Spanned<Names>>,
    io_profile: Option<Spanned<IoProfileText>>,
}

#[derive(Deserialize)]
#[serde(deny_unknown_fields)]
struct IoProfileText {
    parameter: Spanned<String>,
    values: Names,
    #[serde(default)]
    cia402_values: Names,
}

#[derive(Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(super) struct ChartText {
    references: Names,
    actuals: Names,
}

/// Looks up the parameters that a profile names.
pub(super) struct Resolver<'a> {
    pub(super) source: &'a Source,
    pub(super) layout: &'a Layout,
    /// Where the profile says `extends`. Everything that it inherits has this span.
    pub(super) extends: Option<Span>,
}

impl Resolver<'_> {
    /// Whether the file itself has the text at `span`. What it inherits, and the defaults, may name
    /// a parameter or a choice that it has removed. That is no mistake in the file.
    fn is_written(&self, span: Span) -> bool {
        span != Span::default() && Some(span) != self.extends
    }

    /// What was found for a name. Finding nothing is an error only if the file has that name.
    fn keep<T>(&self, span: Span, found: Result<T, Refusal>) -> Result<Option<T>, Diagnostic> {
        match found {
            Err(refusal) if self.is_written(span) => Err(located(self.source, span)(refusal)),
            found => Ok(found.ok()),
        }
    }

    fn entry(&self, name: &Spanned<String>) -> Result<Option<&Entry>, Diagnostic> {
        let found = match name.span == Span::default() {
            // A default stands for a code, and not for an object that happens to have this name.
            true => self.layout.with_code(name),
            false => self.keep(name.span, self.layout.resolve(name))?,
        };
        let Some(param) = found else { return Ok(None) };
        let off_bus = || Refusal::new(format!("{} is not on the bus", name.value));
        self.keep(name.span, param.on_bus.then_some(&param.entry).ok_or_else(off_bus))
    }

    pub(super) fn control(&self, text: ControlText) -> Result<Control, Diagnostic> {
        let mut names = text.control_words.unwrap_or_default();
        if !self.is_written(names.span) {
            names.value.extend(DEFAULT_CONTROL_WORDS.map(default_name));
        }
        let mut control_words = Vec::new();
        for name in &names.value {
            let Some(entry) = self.entry(name)? else { continue };
            if self.is_written(name.span) && entry.data_type.range().is_none() {
                return Err(self.source.error(name.span, "a control word must be an integer"));
            }
            control_words.push(entry.address);
        }
        control_words.sort();
        control_words.dedup();
        let io_profile = text.io_profile.unwrap_or_else(|| Spanned {
            span: Span::default(),
            value: IoProfileText {
                parameter: default_name("CHCF"),
                values: vec![default_name("IO")],
                cia402_values: ["SIM", "SEP"].map(default_name).into(),
            },
        });
        Ok(Control { control_words, io_profile: self.io_profile(&io_profile)? })
    }

    /// A file that gives one part of the key answers for the inherited parts too.
    fn io_profile(&self, text: &Spanned<IoProfileText>) -> Result<Option<IoProfile>, Diagnostic> {
        let with_key_span = |name: &Spanned<String>| Spanned {
            span: if self.is_written(name.span) { name.span } else { text.span },
            value: name.value.clone(),
        };
        let parameter = with_key_span(&text.parameter);
        let Some(selector) = self.entry(&parameter)? else { return Ok(None) };
        let is_integer = selector.data_type.range().is_some();
        // The guard reads the selector with one expedited SDO.
        let size = selector.data_type.size().filter(|size| is_integer && *size <= 4);
        let too_wide = || Refusal::new("the selector must be an integer of at most 32 bits");
        let size = self.keep(parameter.span, size.ok_or_else(too_wide))?.unwrap_or(4);
        let mask = u32::MAX >> (32 - 8 * size);
        let numbers = |names: &Names| {
            let mut numbers = Vec::new();
            for name in names.iter().map(with_key_span) {
                let number = self.keep(name.span, selector_value(selector, &name))?;
                numbers.extend(number.map(|number| number as u32 & mask));
            }
            Ok::<_, Diagnostic>(numbers)
        };
        let values = numbers(&text.values)?;
        let cia402_values = numbers(&text.cia402_values)?;
        if self.is_written(text.span) && values.is_empty() {
            let cause = "give the values that select the I/O profile";
            return Err(self.source.error(text.span, cause));
        }
        let overlaps = values.iter().any(|value| cia402_values.contains(value));
        if self.is_written(text.span) && overlaps {
            let cause = "a value cannot be in both `values` and `cia402_values`";
            return Err(self.source.error(text.span, cause));
        }
        Ok(Some(IoProfile { selector: selector.address, mask, values, cia402_values }))
    }

    pub(super) fn charts(&self, text: Entries<ChartText>) -> Result<Vec<ChartSignals>, Diagnostic> {
        if text.0.is_empty() {
            return Ok(default_charts());
        }
        let codes = |names: Names| {
            let known = || self.layout.params.iter().filter_map(|it| it.entry.code.as_deref());
            for name in &names {
                let found = known().find(|code| code.eq_ignore_ascii_case(name));
                self.keep(name.span, found.ok_or_else(|| Refusal::unknown("code", name, known())))?;
            }
            Ok::<_, Diagnostic>(names.into_iter().map(|name| name.value).collect())
        };
        let charts = text.0.into_iter().map(|(title, chart)| {
            Ok(ChartSignals {
                title: title.value,
                references: codes(chart.references)?,
                actuals: codes(chart.actuals)?,
            })
        });
        charts.collect()
    }
}

/// The number that `name` stands for: one of the selector's choices, or digits.
fn selector_value(selector: &Entry, name: &str) -> Result<i128, Refusal> {
    let value = written_value(selector, name)?;
    match value {
        Value::Integer(number) if selector.data_type.encode(&value).is_some() => Ok(number),
        _ => Err(Refusal::new(format!("{} cannot be `{name}`", selector.label()))),
    }
}

fn default_name(name: &str) -> Spanned<String> {
    Spanned { span: Span::default(), value: name.to_owned() }
}

fn default_charts() -> Vec<ChartSignals> {
    let chart = |title: &str, reference: &str, actuals: &[&str]| ChartSignals {
        title: title.to_owned(),
        references: vec![reference.to_owned()],
        actuals: actuals.iter().map(|code| (*code).to_owned()).collect(),
    };
    vec![chart("speed", "LFRD", &["RFRD"]), chart("frequency", "LFR", &["RFR", "FRH"])]
}
