//! The keys `value`, `mask`, `min` and `max`, and the check that they make.

use std::fmt;

use canrig_input::same_name;
use canrig_input::yaml::{Entries, FromScalar, Shorthand, Spanned};
use canrig_wire::canopen::DriveState;
use canrig_wire::canopen::objects::STATUSWORD;
use canrig_wire::od::{DataType, Value};
use schemars::JsonSchema;
use serde::Deserialize;

use super::compile::{Compiled, Compiler};
use super::values::Text;
use crate::engine::value_check::{Check, Object};
use crate::observe::network::Member;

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
        self.value.is_none() && self.mask.is_none() && self.min.is_none() && self.max.is_none()
    }
}

impl Compiler<'_> {
    pub(super) fn check(&self, object: Object, criteria: &Criteria) -> Compiled<Check> {
        let Criteria { value, mask, min, max } = criteria;
        let state = match (object.address, value, mask) {
            (STATUSWORD, Some(text), None) => {
                DriveState::ALL.into_iter().find(|state| same_name(&state.to_string(), text))
            }
            _ => None,
        };
        let parse =
            |text: &Option<Text>| text.as_ref().map(|text| self.value(&object, text)).transpose();
        let (equals, bits) = match state.map(DriveState::mask_and_bits) {
            Some((mask, bits)) => (Some(Value::Integer(bits.into())), Some(mask.into())),
            None => (parse(value)?, mask.as_ref().map(|mask| i128::from(mask.value))),
        };
        let (low, high) = (parse(min)?, parse(max)?);
        let width =
            object.data_type.and_then(DataType::size).map_or(-1, |size| (1 << (8 * size)) - 1);
        let parts = [
            value.as_ref().map(|text| format!("is {}", text.value)),
            mask.as_ref().map(|mask| format!("under the mask 0x{:X}", mask.value)),
            min.as_ref().map(|text| format!("at least {}", text.value)),
            max.as_ref().map(|text| format!("at most {}", text.value)),
        ];
        let wording = parts.into_iter().flatten().collect::<Vec<_>>().join(", ");
        let cause = match (&equals, bits, &low, &high) {
            (None, None, None, None) => "say what the value must be, with `value`, `min` or `max`",
            (Some(Value::Integer(_)), Some(bits), ..) if bits & width == 0 => {
                "this mask compares no bit"
            }
            (Some(Value::Integer(number)), Some(bits), ..) if number & width & !bits != 0 => {
                "the value has bits outside the mask, so it can never match"
            }
            (None | Some(Value::Real(_) | Value::Bytes(_)), Some(_), ..) => {
                "a mask needs a whole `value`"
            }
            (.., Some(Value::Bytes(_)), _) | (.., Some(Value::Bytes(_))) => {
                "`min` and `max` are for numbers"
            }
            (.., Some(low), Some(high)) if low > high => "`min` is above `max`",
            _ => return Ok(Check { object, equals, mask: bits, min: low, max: high, wording }),
        };
        Err(self.mistake(cause))
    }

    pub(super) fn checks(
        &self,
        member: &Member,
        data_type: Option<DataType>,
        values: &CriteriaByName,
    ) -> Compiled<Vec<Check>> {
        let check = |(name, it): &(Text, Shorthand<Criteria>)| {
            self.check(self.object(member, name, data_type)?, &it.0)
        };
        values.0.iter().map(check).collect()
    }
}

pub(super) fn all_of(parts: &[impl fmt::Display]) -> String {
    parts.iter().map(ToString::to_string).collect::<Vec<_>>().join(" and ")
}
