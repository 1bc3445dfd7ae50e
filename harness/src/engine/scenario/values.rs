//! Objects and values, as steps spell them.

use canrig_input::text::excerpt;
use canrig_input::yaml::Spanned;
use canrig_input::{hex, hint, parse_integer, same_name};
use canrig_wire::canopen::objects::{
    CONTROLWORD, ERROR_CODE, ERROR_REGISTER, RESTORE_SIGNATURE, STATUSWORD, STORE_SIGNATURE,
};
use canrig_wire::canopen::{Controlword, DriveCommand};
use canrig_wire::od::{DataType, Value};

use super::compile::{Compiled, Compiler};
use crate::engine::value_check::Object;
use crate::observe::decode::Names;
use crate::observe::network::Member;

pub(super) type Text = Spanned<String>;

pub(crate) const COMMANDS: [(&str, u16); 7] = [
    ("disable_voltage", DriveCommand::DisableVoltage as u16),
    ("quick_stop", DriveCommand::QuickStop as u16),
    ("shutdown", DriveCommand::Shutdown as u16),
    ("switch_on", DriveCommand::SwitchOn as u16),
    ("disable_operation", DriveCommand::SwitchOn as u16),
    ("enable_operation", DriveCommand::EnableOperation as u16),
    ("fault_reset", Controlword::FAULT_RESET),
];

impl Object {
    fn named_values(&self) -> impl Iterator<Item = (&str, i128)> {
        self.choices.iter().map(|(name, value)| (name.as_str(), *value))
    }

    pub(super) fn choice(&self, text: &str) -> Option<i128> {
        self.named_values().find(|(name, _)| same_name(name, text)).map(|(_, value)| value)
    }

    fn is_integer(&self) -> bool {
        self.data_type.is_some_and(|it| it.range().is_some())
    }

    pub(super) fn number(&self, text: &str) -> Option<i128> {
        let number = parse_integer(text).or(self.choice(text))?;
        // Hex spells a bit pattern, so 0xFFFF is -1 in sixteen signed bits.
        let Some(DataType::Signed(size)) = self.data_type else { return Some(number) };
        let is_negative = number >> (8 * size - 1) == 1 && text.contains(['x', 'X', '#']);
        Some(if is_negative { number - (1 << (8 * size)) } else { number })
    }
}

impl Compiler<'_> {
    pub(super) fn object(
        &self,
        member: &Member,
        name: &Text,
        data_type: Option<DataType>,
    ) -> Compiled<Object> {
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

    pub(super) fn value(&self, object: &Object, text: &Text) -> Compiled<Value> {
        let error = |cause: String| self.error(text.span, cause);
        if let Some(digits) = text.strip_prefix("hex:") {
            let bytes =
                hex_bytes(digits).ok_or_else(|| error("each byte needs two hex digits".into()))?;
            let size = bytes.len();
            let wrong_size = || error(format!("{} does not have {size} bytes", object.label));
            return object.decode(&bytes).ok_or_else(wrong_size);
        }
        if object.address == CONTROLWORD
            && let Some(bits) = self.named_bits(object, text)?
        {
            let help = "join it with one, as in `enable_operation + halt`, or write `halt: true`";
            return match bits.mask {
                u16::MAX => Ok(Value::Integer(bits.value.into())),
                _ => Err(error("a control word needs a command".into()).help(help.to_owned())),
            };
        }
        // Leading zeros show a number that was copied from a table in hex.
        let is_padded = text.len() > 2 && text.starts_with('0') && object.is_integer();
        let is_code = [ERROR_CODE, ERROR_REGISTER, STATUSWORD].contains(&object.address);
        if (is_padded || is_code) && object.choice(text).is_none() {
            self.code::<u64>(text)?;
        }
        let plain_text = || Value::Bytes(text.as_bytes().into());
        let value = match object.data_type {
            None => object.number(text).map_or_else(plain_text, Value::Integer),
            Some(data_type @ (DataType::Real32 | DataType::Real64)) => {
                let single = data_type == DataType::Real32;
                let real = text.replace(',', ".").parse::<f64>().ok();
                match real.map(|real| if single { f64::from(real as f32) } else { real }) {
                    Some(real) if real.is_finite() => Value::Real(real),
                    _ => return Err(error(format!("`{}` is not a number", text.value))),
                }
            }
            Some(DataType::UnicodeString) => {
                Value::Bytes(text.encode_utf16().flat_map(u16::to_le_bytes).collect())
            }
            Some(data_type) if data_type.range().is_none() => plain_text(),
            Some(DataType::Unsigned(4)) if text.value == "save" => {
                Value::Integer(STORE_SIGNATURE.into())
            }
            Some(DataType::Unsigned(4)) if text.value == "load" => {
                Value::Integer(RESTORE_SIGNATURE.into())
            }
            Some(_) => Value::Integer(object.number(text).ok_or_else(|| {
                error(format!("`{}` is no value of {}", text.value, object.label)).help(
                    self.variable_hint(text)
                        .or_else(|| hint(text, object.named_values().map(|(name, _)| name))),
                )
            })?),
        };
        if let Some(data_type) = object.data_type.filter(|it| it.encode(&value).is_none()) {
            return Err(error(format!(
                "{value} does not fit {}, which is {data_type}",
                object.label
            )));
        }
        Ok(value)
    }

    /// For a value that was meant to use a variable.
    fn variable_hint(&self, text: &str) -> Option<String> {
        if self.variables.get(text).is_some() {
            Some(format!("write `${text}` for the variable"))
        } else if text.starts_with('$') {
            Some("no variable is known here".into())
        } else {
            let computes =
                text.contains([' ', '+', '*']) && text.starts_with(|c: char| c.is_ascii_digit());
            computes.then(|| "arithmetic stands within braces, as in `${v + 1}`".into())
        }
    }

    /// A number that manuals give in hex, such as an error code. `None` if it is no such number.
    pub(super) fn code<T: TryFrom<i128>>(&self, text: &Text) -> Compiled<Option<T>> {
        let fitting = |number: Option<i128>| number.filter(|it| T::try_from(*it).is_ok());
        let number = fitting(parse_integer(text));
        let digits = text.trim().trim_end_matches(['h', 'H']).replace([' ', '_'], "");
        let is_binary = number.is_some() && text.starts_with("0b");
        let is_hex = digits.chars().all(|c| c.is_ascii_hexdigit()) && !is_binary;
        let as_hex = if is_hex { fitting(i128::from_str_radix(&digits, 16).ok()) } else { None };
        // An abort code has eight digits, of which people drop the first zero.
        let width = if digits.len() == 7 { 8 } else { digits.len().min(16) };
        match (number, as_hex) {
            (None, Some(hex)) => {
                let error = self.error(text.span, format!("`{}` lacks `0x`", text.value));
                return Err(error.help(format!("write 0x{hex:0width$X}")));
            }
            (Some(number @ 10..), _) if is_hex => {
                let message = format!("`{}` lacks `0x`, so it is read as decimal", excerpt(text));
                let help = match as_hex {
                    Some(hex) => {
                        format!("write 0x{hex:0width$X}, or 0x{number:X} if that is meant")
                    }
                    None => format!("write 0x{number:X}"),
                };
                self.warn("decimal_code", message, help);
            }
            _ => {}
        }
        Ok(number.and_then(|number| T::try_from(number).ok()))
    }

    /// As [`code`](Self::code), where nothing else may stand.
    pub(super) fn required_code<T: TryFrom<i128>>(&self, text: &Text) -> Compiled<T> {
        let cause = format!("expected a number of {} bits at most", 8 * size_of::<T>());
        self.code(text)?.ok_or_else(|| self.error(text.span, cause))
    }

    /// The bytes that a write of `text` sends. `hex:` sends any bytes, whatever the type.
    pub(super) fn bytes(&self, object: &Object, text: &Text) -> Compiled<Vec<u8>> {
        if let Some(bytes) = text.strip_prefix("hex:").and_then(hex_bytes) {
            return Ok(bytes);
        }
        let value = self.value(object, text)?;
        object.data_type.and_then(|data_type| data_type.encode(&value)).ok_or_else(|| {
            let cause = format!("the type of {} is not known", object.label);
            self.error(text.span, cause).help("give it, as in `type: u16`".to_owned())
        })
    }
}

fn hex_bytes(digits: &str) -> Option<Vec<u8>> {
    hex::bytes(digits.replace([' ', '.'], ""))
}
