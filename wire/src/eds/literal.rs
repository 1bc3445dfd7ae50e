//! Values as CiA 306 and the vendors write them.

use canrig_input::hex;

use crate::od::{DataType, Preset, Value};

/// A value, and what is unusual about its spelling.
pub(super) struct Literal<T> {
    pub(super) value: T,
    pub(super) remark: Option<String>,
}

/// One without a value is ignored, as a number is that the type cannot hold.
type PresetLiteral = Literal<Option<Preset>>;

fn clean<T>(value: T) -> Literal<T> {
    Literal { value, remark: None }
}

fn with_remark<T>(value: T, remark: String) -> Literal<T> {
    Literal { value, remark: Some(remark) }
}

/// A keyword or number without the comment that may follow it.
pub(super) fn bare(text: &str) -> &str {
    text.split(';').next().unwrap_or(text).trim().trim_matches('"')
}

/// Decimal, `0x` hex, or octal with a leading zero.
pub(super) fn integer(text: &str) -> Option<Literal<i128>> {
    let text = bare(text);
    let (sign, digits) = match text.strip_prefix('-') {
        Some(digits) => (-1, digits),
        None => (1, text.strip_prefix('+').unwrap_or(text)),
    };
    if !digits.starts_with(|c: char| c.is_ascii_alphanumeric()) {
        return None;
    }
    if digits.starts_with('0') && digits.bytes().all(|byte| byte.is_ascii_digit()) {
        return Some(match i128::from_str_radix(digits, 8) {
            Ok(octal) => clean(sign * octal),
            Err(_) => {
                let remark = "starts with 0 but is not octal; read as decimal";
                with_remark(sign * digits.parse::<i128>().ok()?, remark.to_owned())
            }
        });
    }
    if let Some(number) = canrig_input::parse_integer(digits) {
        return Some(clean(sign * number));
    }
    let size = match (digits.strip_suffix(['h', 'H']), digits.split_once(['.', ','])) {
        (Some(digits), _) => hex::number::<i128>(digits)?,
        // Three zeros could be a group of thousands.
        (_, Some((whole, zeros))) if zeros.len() != 3 && zeros.bytes().all(|b| b == b'0') => {
            whole.parse().ok()?
        }
        _ => return None,
    };
    let value = sign * size;
    Some(with_remark(value, format!("is not how CiA 306 writes a number; read as {value}")))
}

/// A default, limit or configured value. `None` is an error: the text is no value of that kind at
/// all.
pub(super) fn preset(text: &str, data_type: DataType, is_limit: bool) -> Option<PresetLiteral> {
    let fixed = |value| Some(Preset::Fixed(value));
    Some(match data_type {
        DataType::Boolean | DataType::Signed(_) | DataType::Unsigned(_) => {
            return whole_number(bare(text), data_type, is_limit);
        }
        DataType::Real32 | DataType::Real64 => {
            let Literal { value, remark } = real(bare(text), data_type)?;
            if remark.is_some() && data_type == DataType::Real32 && (value as f32).is_subnormal() {
                return Some(with_remark(None, "is no plausible f32; it is ignored".to_owned()));
            }
            Literal { value: fixed(Value::Real(value)), remark }
        }
        DataType::VisibleString => clean(fixed(Value::Bytes(text.into()))),
        DataType::UnicodeString => {
            clean(fixed(Value::Bytes(text.encode_utf16().flat_map(u16::to_le_bytes).collect())))
        }
        DataType::TimeOfDay | DataType::TimeDifference => {
            let bytes = DataType::Unsigned(6).encode(&Value::Integer(integer(text)?.value))?;
            clean(fixed(Value::Bytes(bytes)))
        }
        DataType::OctetString | DataType::Domain => match hex_bytes(bare(text)) {
            Some(bytes) => clean(fixed(Value::Bytes(bytes))),
            // Tools fill in 0 for every type.
            None if matches!(bare(text), "0" | "0x0") => clean(None),
            None => with_remark(None, "is not pairs of hex digits; it is ignored".to_owned()),
        },
    })
}

fn whole_number(text: &str, data_type: DataType, is_limit: bool) -> Option<PresetLiteral> {
    let unfit = || with_remark(None, format!("does not fit {data_type}; it is ignored"));
    let lower = text.to_ascii_lowercase();
    let mut sum = 0_i128;
    let mut plus_node = false;
    let mut remark = None;
    for term in lower.strip_prefix('+').unwrap_or(&lower).split('+').map(str::trim) {
        match term {
            "$nodeid" if !plus_node => plus_node = true,
            "true" | "false" if data_type == DataType::Boolean => sum = (term == "true").into(),
            _ => {
                let Some(number) = integer(term) else {
                    return real(term, DataType::Real64).map(|_| unfit());
                };
                sum = sum.checked_add(number.value)?;
                remark = remark.or(number.remark);
            }
        }
    }
    let range = data_type.range()?;
    if !range.contains(&sum) {
        let span = range.end() - range.start() + 1;
        // Hex is the usual way to give the bits of a negative number.
        let hex = lower.starts_with("0x");
        if data_type == DataType::Boolean || is_limit && !hex || !(-span / 2..span).contains(&sum) {
            return Some(unfit());
        }
        sum += if sum < 0 { span } else { -span };
        if !hex {
            remark = Some(format!("does not fit {data_type}; its bits are read as {sum}"));
        }
    }
    let preset =
        if plus_node { Preset::PlusNodeId(sum) } else { Preset::Fixed(Value::Integer(sum)) };
    Some(Literal { value: Some(preset), remark })
}

fn real(text: &str, data_type: DataType) -> Option<Literal<f64>> {
    let read = if text.starts_with("0x") || text.starts_with("0X") {
        let bits = u64::try_from(integer(text)?.value).ok()?;
        let value = match data_type {
            DataType::Real32 => f32::from_bits(bits.try_into().ok()?).into(),
            _ => f64::from_bits(bits),
        };
        let remark = (bits != 0).then(|| format!("is read as the IEEE 754 bits of {value:e}"));
        Literal { value, remark }
    } else {
        let value = text.replacen(',', ".", 1).parse().ok()?;
        Literal { value, remark: text.contains(',').then(|| format!("is read as {value}")) }
    };
    read.value.is_finite().then_some(read)
}

fn hex_bytes(text: &str) -> Option<Vec<u8>> {
    hex::bytes(text.strip_prefix("0x").unwrap_or(text).replace(' ', ""))
}
