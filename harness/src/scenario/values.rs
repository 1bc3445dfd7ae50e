//! Objects, values, and checks on values, as steps spell them.

use std::fmt;

use canrig_input::yaml::{Entries, FromScalar, Shorthand, Spanned};
use canrig_input::{Diagnostic, hint, parse_integer, same_name};
use canrig_wire::canopen::standard_names::{CONTROLWORD, STATUSWORD};
use canrig_wire::canopen::{DriveCommand, DriveState};
use canrig_wire::od::{Address, DataType, Value};
use schemars::JsonSchema;
use serde::Deserialize;

use super::compile::Compiler;
use crate::decode::Names;
use crate::network::Member;

pub(super) type Text = Spanned<String>;

pub(crate) const COMMANDS: [(&str, u16); 7] = [
    ("disable_voltage", DriveCommand::DisableVoltage as u16),
    ("quick_stop", DriveCommand::QuickStop as u16),
    ("shutdown", DriveCommand::Shutdown as u16),
    ("switch_on", DriveCommand::SwitchOn as u16),
    ("disable_operation", DriveCommand::SwitchOn as u16),
    ("enable_operation", DriveCommand::EnableOperation as u16),
    ("fault_reset", DriveCommand::FAULT_RESET),
];

/// What a value must be.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Criteria {
    /// It equals this.
    pub(super) value: Option<Text>,
    /// Only these bits are compared with `value`.
    pub(super) mask: Option<Spanned<u64>>,
    /// It is at least this.
    pub(super) min: Option<Text>,
    /// It is at most this.
    pub(super) max: Option<Text>,
}

impl FromScalar for Criteria {
    type Scalar = Text;
    fn from_scalar(value: Text) -> Self {
        Self { value: Some(value), ..Self::default() }
    }
}

pub(super) type CriteriaByName = Entries<Shorthand<Criteria>>;

/// An entry of a node's dictionary, or a probe.
#[derive(Debug, Clone)]
pub(super) struct Object {
    pub(super) address: Address,
    pub(super) label: String,
    /// `None` for an entry that nothing describes.
    pub(super) data_type: Option<DataType>,
    pub(super) choices: Vec<(String, i128)>,
}

#[derive(Debug, Clone)]
pub(crate) struct Check {
    pub(super) object: Object,
    equals: Option<Value>,
    mask: Option<i128>,
    min: Option<Value>,
    max: Option<Value>,
    wording: String,
}

impl Criteria {
    pub(super) fn is_empty(&self) -> bool {
        self.value.is_none() && self.mask.is_none() && self.min.is_none() && self.max.is_none()
    }
}

impl Object {
    /// Something that is a number, but in no dictionary.
    pub(super) fn quantity(label: &str) -> Self {
        Self::named(label, Some(DataType::Signed(8)))
    }

    /// Something that is in no dictionary.
    pub(super) fn named(label: &str, data_type: Option<DataType>) -> Self {
        Self {
            address: Address::default(),
            label: label.to_owned(),
            data_type,
            choices: Vec::new(),
        }
    }

    /// The value that `bytes` spell, if there are as many as the type has.
    pub(super) fn decode(&self, bytes: &[u8]) -> Option<Value> {
        match self.data_type {
            // Devices pad text to a fixed length.
            Some(DataType::VisibleString) => {
                let end = bytes.iter().rposition(|byte| *byte != 0).map_or(0, |last| last + 1);
                Some(Value::Bytes(bytes[..end].to_vec()))
            }
            Some(data_type) => data_type.decode(bytes),
            None if (1..=4).contains(&bytes.len()) => {
                DataType::Unsigned(bytes.len() as u8).decode(bytes)
            }
            None => Some(Value::Bytes(bytes.to_vec())),
        }
    }

    fn number(&self, text: &str) -> Option<i128> {
        let command =
            COMMANDS.iter().find(|(name, _)| self.address == CONTROLWORD && same_name(name, text));
        let choice = self.choices.iter().find(|(name, _)| same_name(name, text));
        let named = choice.map(|(_, value)| *value).or(command.map(|(_, word)| (*word).into()));
        let number = parse_integer(text).or(named)?;
        // Hex spells a bit pattern, so 0xFFFF is -1 in sixteen signed bits.
        Some(match self.data_type {
            Some(DataType::Signed(size))
                if number >> (8 * size - 1) == 1 && text.contains(['x', 'X', '#']) =>
            {
                number - (1 << (8 * size))
            }
            _ => number,
        })
    }
}

impl Compiler<'_> {
    pub(super) fn object(
        &self,
        member: &Member,
        name: &Text,
        data_type: Option<DataType>,
    ) -> Result<Object, Diagnostic> {
        let dictionary = member.model.dictionary();
        let address =
            dictionary.resolve(name).map_err(|refusal| self.refused(name.span, refusal))?;
        let names = Names::new(Some(dictionary));
        Ok(Object {
            address,
            label: names.full(address),
            data_type: data_type.or(names.data_type(address)),
            choices: dictionary.get(address).map(|entry| entry.choices.clone()).unwrap_or_default(),
        })
    }

    pub(super) fn value(&self, object: &Object, text: &Text) -> Result<Value, Diagnostic> {
        let error = |cause: String| self.error(text.span, cause);
        if let Some(digits) = text.strip_prefix("hex:") {
            let bytes =
                hex_bytes(digits).ok_or_else(|| error("each byte needs two hex digits".into()))?;
            let size = bytes.len();
            return object
                .decode(&bytes)
                .ok_or_else(|| error(format!("{} does not have {size} bytes", object.label)));
        }
        let value = match object.data_type {
            None => object
                .number(text)
                .map_or_else(|| Value::Bytes(text.as_bytes().into()), Value::Integer),
            Some(DataType::Real32 | DataType::Real64) => {
                match text.replace(',', ".").parse::<f64>() {
                    Ok(real)
                        if object.data_type == Some(DataType::Real32)
                            && (real as f32).is_finite() =>
                    {
                        Value::Real((real as f32).into())
                    }
                    Ok(real) if object.data_type == Some(DataType::Real64) && real.is_finite() => {
                        Value::Real(real)
                    }
                    _ => return Err(error(format!("`{}` is not a number", text.value))),
                }
            }
            Some(DataType::UnicodeString) => {
                Value::Bytes(text.encode_utf16().flat_map(u16::to_le_bytes).collect())
            }
            Some(data_type) if data_type.range().is_none() => Value::Bytes(text.as_bytes().into()),
            // The signatures of store and restore are four letters.
            Some(DataType::Unsigned(4)) if ["save", "load"].contains(&text.as_str()) => {
                Value::Integer(
                    text.bytes().rev().fold(0, |word, byte| word << 8 | i128::from(byte)),
                )
            }
            Some(_) => Value::Integer(object.number(text).ok_or_else(|| {
                let commands =
                    COMMANDS.iter().filter(|_| object.address == CONTROLWORD).map(|it| it.0);
                let known = object.choices.iter().map(|(name, _)| name.as_str()).chain(commands);
                error(format!("`{}` is no value of {}", text.value, object.label))
                    .help(hint(text, known))
            })?),
        };
        match object.data_type.filter(|data_type| data_type.encode(&value).is_none()) {
            Some(data_type) => {
                Err(error(format!("{value} does not fit {}, which is {data_type}", object.label)))
            }
            None => Ok(value),
        }
    }

    /// The bytes that a write of `text` sends. `hex:` sends any bytes, whatever the type.
    pub(super) fn bytes(&self, object: &Object, text: &Text) -> Result<Vec<u8>, Diagnostic> {
        if let Some(bytes) = text.strip_prefix("hex:").and_then(hex_bytes) {
            return Ok(bytes);
        }
        let value = self.value(object, text)?;
        object.data_type.and_then(|data_type| data_type.encode(&value)).ok_or_else(|| {
            let cause = format!("the type of {} is not known", object.label);
            self.error(text.span, cause).help("give it, as in `type: u16`".to_owned())
        })
    }

    pub(super) fn check(&self, object: Object, criteria: &Criteria) -> Result<Check, Diagnostic> {
        let Criteria { value, mask, min, max } = criteria;
        let named = |state: &DriveState| {
            value.as_ref().is_some_and(|text| same_name(&state.to_string(), text))
        };
        let state = DriveState::ALL
            .into_iter()
            .find(named)
            .filter(|_| object.address == STATUSWORD && mask.is_none());
        let parse =
            |text: &Option<Text>| text.as_ref().map(|text| self.value(&object, text)).transpose();
        let (equals, bits) = match state.map(DriveState::mask_and_bits) {
            Some((mask, bits)) => (Some(Value::Integer(bits.into())), Some(mask.into())),
            None => (parse(value)?, mask.as_ref().map(|mask| i128::from(mask.value))),
        };
        let (low, high) = (parse(min)?, parse(max)?);
        let width =
            object.data_type.and_then(DataType::size).map_or(-1, |size| (1 << (8 * size)) - 1);
        let cause = match (&equals, bits, &low, &high) {
            (None, None, None, None) => {
                Some("say what the value must be, with `value`, `min` or `max`")
            }
            (Some(Value::Integer(_)), Some(bits), ..) if bits & width == 0 => {
                Some("this mask compares no bit")
            }
            (Some(Value::Integer(number)), Some(bits), ..) if number & width & !bits != 0 => {
                Some("the value has bits outside the mask, so it can never match")
            }
            (None | Some(Value::Real(_) | Value::Bytes(_)), Some(_), ..) => {
                Some("a mask needs a whole `value`")
            }
            (.., Some(Value::Bytes(_)), _) | (.., Some(Value::Bytes(_))) => {
                Some("`min` and `max` are for numbers")
            }
            (.., Some(low), Some(high)) if low > high => Some("`min` is above `max`"),
            _ => None,
        };
        if let Some(cause) = cause {
            return Err(self.mistake(cause));
        }
        let parts = [
            value.as_ref().map(|text| format!("is {}", text.value)),
            mask.as_ref().map(|mask| format!("under the mask 0x{:X}", mask.value)),
            min.as_ref().map(|text| format!("at least {}", text.value)),
            max.as_ref().map(|text| format!("at most {}", text.value)),
        ];
        let wording = parts.into_iter().flatten().collect::<Vec<_>>().join(", ");
        Ok(Check { object, equals, mask: bits, min: low, max: high, wording })
    }

    /// The checks of a step that has `values`, or else one `object` with criteria of its own.
    pub(super) fn checks(
        &self,
        member: &Member,
        (object, data_type, criteria): (&Option<Text>, Option<DataType>, &Criteria),
        values: &CriteriaByName,
    ) -> Result<Vec<Check>, Diagnostic> {
        match (object, &values.0[..]) {
            (Some(name), []) => {
                Ok(vec![self.check(self.object(member, name, data_type)?, criteria)?])
            }
            (None, [_, ..]) if criteria.is_empty() => {
                let check = |(name, it): &(Text, Shorthand<Criteria>)| {
                    self.check(self.object(member, name, data_type)?, &it.0)
                };
                values.0.iter().map(check).collect()
            }
            _ => Err(self.mistake("give either `object` with its value, or `values`")),
        }
    }
}

impl Check {
    pub(crate) fn address(&self) -> Address {
        self.object.address
    }

    pub(crate) fn holds(&self, found: &Value) -> bool {
        let equal = |expected: &Value| match (expected, found, self.mask) {
            (Value::Integer(expected), Value::Integer(found), Some(mask)) => {
                (expected ^ found) & mask == 0
            }
            _ => expected == found,
        };
        let comparable =
            |bound: &Value| std::mem::discriminant(bound) == std::mem::discriminant(found);
        self.equals.as_ref().is_none_or(equal)
            && self.min.as_ref().is_none_or(|min| comparable(min) && min <= found)
            && self.max.as_ref().is_none_or(|max| comparable(max) && found <= max)
    }

    /// `6041:00 statusword is 0x0637 Operation enabled`.
    pub(crate) fn show(&self, found: &Value) -> String {
        let shown = match found {
            Value::Integer(number) if *number >= 0 && self.wording.contains("0x") => {
                let meaning = Names::new(None).show(self.object.address, found);
                if meaning.starts_with("0x") { meaning } else { format!("0x{number:X} ({number})") }
            }
            Value::Bytes(_) => found.to_string(),
            _ => Names::new(None).show(self.object.address, found),
        };
        let choice =
            self.object.choices.iter().find(|(_, value)| Some(*value) == found.as_integer());
        let choice = choice.map(|(name, _)| format!(" ({name})")).unwrap_or_default();
        format!("{} is {shown}{choice}", self.object.label)
    }
}

impl fmt::Display for Check {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "{} {}", self.object.label, self.wording)
    }
}

pub(super) fn all_of(parts: &[impl fmt::Display]) -> String {
    parts.iter().map(ToString::to_string).collect::<Vec<_>>().join(" and ")
}

fn hex_bytes(digits: &str) -> Option<Vec<u8>> {
    let digits: Vec<u32> = digits
        .chars()
        .filter(|c| !" .".contains(*c))
        .map(|c| c.to_digit(16))
        .collect::<Option<_>>()?;
    digits
        .len()
        .is_multiple_of(2)
        .then(|| digits.chunks(2).map(|pair| (pair[0] << 4 | pair[1]) as u8).collect())
}
