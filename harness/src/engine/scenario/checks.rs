//! The keys `value`, `one_of`, `not`, `mask`, `min` and `max`, and the check that they make.

use std::fmt;

use canrig_input::parse_integer;
use canrig_input::text::excerpt;
use canrig_input::yaml::{Entries, FromScalar, OneOrMany, Shorthand};
use canrig_wire::canopen::objects::STATUSWORD;
use canrig_wire::od::{DataType, Value};
use schemars::JsonSchema;
use serde::Deserialize;

use super::bits;
use super::compile::{Compiled, Compiler};
use super::values::Text;
use crate::base::bus::Port;
use crate::engine::value_check::{Check, Match, Object};
use crate::observe::network::Member;

/// What a value must be.
#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(super) struct Criteria {
    /// It equals this.
    pub(super) value: Option<Text>,
    /// It equals one of these.
    pub(super) one_of: Option<Vec<Text>>,
    /// It equals none of these.
    pub(super) not: Option<OneOrMany<Text>>,
    /// Only these bits are compared with `value`, `one_of` and `not`.
    pub(super) mask: Option<Text>,
    /// It is at least this.
    pub(super) min: Option<Text>,
    /// It is at most this.
    pub(super) max: Option<Text>,
}

/// The criteria among a step's own keys. `#[serde(flatten)]` would lose their lines.
macro_rules! criteria_of {
    ($step:ident) => {
        crate::engine::scenario::checks::Criteria {
            value: $step.value,
            one_of: $step.one_of,
            not: $step.not,
            mask: $step.mask,
            min: $step.min,
            max: $step.max,
        }
    };
}
pub(super) use criteria_of;

impl FromScalar for Criteria {
    type Scalar = Text;
    fn from_scalar(value: Text) -> Self {
        Self { value: Some(value), ..Self::default() }
    }
}

pub(super) type CriteriaByName = Entries<Shorthand<Criteria>>;

impl Criteria {
    /// A step has either one `name` with these criteria, or `values`. Both become the second form.
    pub(super) fn or_values(
        self,
        name: Option<Text>,
        values: CriteriaByName,
    ) -> Option<CriteriaByName> {
        match (name, &values.0[..]) {
            (Some(name), []) => Some(Entries(vec![(name, Shorthand(self))])),
            (None, [_, ..]) if self.is_empty() => Some(values),
            _ => None,
        }
    }

    pub(super) fn is_empty(&self) -> bool {
        self.value.is_none() && self.one_of.is_none() && self.not.is_none() && !self.is_numeric()
    }

    pub(super) fn is_numeric(&self) -> bool {
        self.mask.is_some() || self.min.is_some() || self.max.is_some()
    }

    /// The values of `value` and `one_of`.
    pub(super) fn allowed(&self) -> impl Iterator<Item = &Text> {
        self.value.iter().chain(self.one_of.iter().flatten())
    }

    pub(super) fn forbidden(&self) -> impl Iterator<Item = &Text> {
        self.not.iter().flat_map(|it| &it.0)
    }

    pub(super) fn wording(&self) -> String {
        let list = |verb: &str, texts: Vec<&Text>| {
            let words: Vec<String> = texts.into_iter().map(|text| excerpt(text)).collect();
            (!words.is_empty()).then(|| format!("{verb} {}", words.join(" or ")))
        };
        let parts = [
            list("is", self.allowed().collect()),
            list("is not", self.forbidden().collect()),
            self.mask
                .as_ref()
                .map(|mask| format!("under the mask 0x{:X}", parse_integer(mask).unwrap_or(0))),
            self.min.as_ref().map(|text| format!("at least {}", text.value)),
            self.max.as_ref().map(|text| format!("at most {}", text.value)),
        ];
        parts.into_iter().flatten().collect::<Vec<_>>().join(", ")
    }

    pub(super) fn mistake(&self) -> Option<&'static str> {
        let is_empty = |list: Option<&Vec<Text>>| list.is_some_and(Vec::is_empty);
        if self.is_empty() {
            Some("say what the value must be, with `value`, `one_of`, `not`, `min` or `max`")
        } else if self.value.is_some() && self.one_of.is_some() {
            Some("give either `value` or `one_of`")
        } else if is_empty(self.one_of.as_ref()) || is_empty(self.not.as_ref().map(|it| &it.0)) {
            Some("the list of values is empty")
        } else {
            None
        }
    }
}

impl Compiler<'_> {
    pub(super) fn check(&self, object: Object, criteria: &Criteria) -> Compiled<Check> {
        criteria.mistake().map_or(Ok(()), |cause| Err(self.mistake(cause)))?;
        let mask = criteria.mask.as_ref().map(|text| self.mask(text)).transpose()?;
        let matching = |text| self.matching(&object, text, mask);
        let one_of: Vec<Match> = criteria.allowed().map(matching).collect::<Compiled<_>>()?;
        let none_of: Vec<Match> = criteria.forbidden().map(matching).collect::<Compiled<_>>()?;
        let bound =
            |text: &Option<Text>| text.as_ref().map(|text| self.value(&object, text)).transpose();
        let (min, max) = (bound(&criteria.min)?, bound(&criteria.max)?);
        let cause = match (&min, &max) {
            _ if mask.is_some() && one_of.is_empty() && none_of.is_empty() => WHOLE_VALUE,
            (Some(Value::Bytes(_)), _) | (_, Some(Value::Bytes(_))) => {
                "`min` and `max` are for numbers"
            }
            (Some(min), Some(max)) if min > max => {
                return Err(self.mistake(format!("`min` is above `max`: {min} against {max}")));
            }
            _ => {
                return Ok(Check {
                    object,
                    one_of,
                    none_of,
                    min,
                    max,
                    wording: criteria.wording(),
                });
            }
        };
        Err(self.mistake(cause))
    }

    fn mask(&self, text: &Text) -> Compiled<i128> {
        // These are the masks that people write in decimal.
        let is_plain =
            |mask: &u64| mask.count_ones() == 1 || mask.wrapping_add(1).count_ones() <= 1;
        let decimal = parse_integer(text).and_then(|it| u64::try_from(it).ok()).filter(is_plain);
        decimal.map_or_else(|| self.required_code::<u64>(text), Ok).map(i128::from)
    }

    fn matching(&self, object: &Object, text: &Text, mask: Option<i128>) -> Compiled<Match> {
        if mask.is_none()
            && let Some(named) = self.named_bits(object, text)?
        {
            return Ok(named.into());
        }
        let value = self.value(object, text)?;
        let width =
            object.data_type.and_then(DataType::size).map_or(-1, |size| (1 << (8 * size)) - 1);
        let cause = match (&value, mask) {
            (Value::Integer(_), Some(mask)) if mask & width == 0 => "this mask compares no bit",
            (Value::Integer(number), Some(mask)) if number & width & !mask != 0 => {
                "the value has bits outside the mask, so it can never match"
            }
            (Value::Real(_) | Value::Bytes(_), Some(_)) => WHOLE_VALUE,
            _ => return Ok(Match { value, mask }),
        };
        Err(self.mistake(cause))
    }

    pub(super) fn checks(
        &self,
        member: &Member,
        data_type: Option<DataType>,
        values: &CriteriaByName,
    ) -> Compiled<Vec<Check>> {
        let check = |(name, Shorthand(criteria)): &(Text, Shorthand<Criteria>)| {
            let object = self.object(member, name, data_type);
            // `following_error` is also the name of an object.
            let is_level = |object: &Object| {
                let level = criteria.value.as_ref().filter(|it| bits::level(it).is_some());
                level.is_some_and(|level| object.number(level).is_none())
            };
            if let Some(bit) = bits::find(name).filter(|_| object.as_ref().map_or(true, is_level)) {
                return self.bit_check(member, bit, name, criteria);
            }
            let object = object?;
            if object.address == STATUSWORD {
                let values = criteria.allowed().chain(criteria.forbidden());
                values.flat_map(|it| bits::named_in(it)).for_each(|bit| self.use_bit(member, bit));
            }
            self.check(object, criteria)
        };
        values.0.iter().map(check).collect()
    }
}

/// The drive, if one of the checks waits for it to follow a command.
pub(super) fn awaited_drive<'a>(
    port: Port,
    mut checks: impl Iterator<Item = &'a Check>,
) -> Option<Port> {
    let is_state = |check: &Check| check.address() == STATUSWORD || check.object.label == "state";
    checks
        .any(|check| is_state(check) && !check.wording.to_lowercase().contains("fault"))
        .then_some(port)
}

const WHOLE_VALUE: &str = "a mask needs a whole `value`";

pub(super) fn all_of(parts: &[impl fmt::Display]) -> String {
    parts.iter().map(ToString::to_string).collect::<Vec<_>>().join(" and ")
}
