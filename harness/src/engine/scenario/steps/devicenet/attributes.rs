//! `get_attribute`, `expect_attribute`, `set_attribute` and `request`.

use canrig_input::yaml::{Entries, OneOrMany, Shorthand};
use canrig_input::{parse_integer, same_name};
use canrig_wire::Duration;
use canrig_wire::devicenet::{Attribute, Path, Request, Service, ValueKind};
use canrig_wire::od::{DataType, Value};
use schemars::JsonSchema;
use serde::Deserialize;

use super::Exchange;
use crate::engine::master::{Master, StepError};
use crate::engine::scenario::checks::{CriteriaByName, all_of, criteria_of};
use crate::engine::scenario::compile::{Compiled, Compiler, NodeName};
use crate::engine::scenario::plan::Role;
use crate::engine::scenario::steps::sampling::POLL;
use crate::engine::scenario::steps::shorthand;
use crate::engine::scenario::values::Text;
use crate::engine::value_check::{Check, Object};
use crate::observe::network::Member;

#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::engine::scenario) struct GetAttribute {
    /// Class, instance and attribute in hex such as 29/01/05, a name, or a parameter's code or number.
    path: Option<Text>,
    value: Option<Text>,
    one_of: Option<Vec<Text>>,
    not: Option<OneOrMany<Text>>,
    mask: Option<Text>,
    min: Option<Text>,
    max: Option<Text>,
    /// Several paths, each with its value or with `value`, `mask`, `min` and `max`.
    #[serde(default)]
    values: CriteriaByName,
    /// The request must end with one of these errors; `any` is any error, `timeout` no reply, `none` success.
    error: Option<OneOrMany<Text>>,
    /// In place of the attribute's own type.
    #[serde(rename = "type")]
    data_type: Option<DataType>,
    timeout: Option<Duration>,
    /// Later steps can use the value by this name, as in `${name + 1}`.
    save: Option<Text>,
    node: NodeName,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::engine::scenario) struct ExpectAttribute {
    /// Class, instance and attribute in hex such as 29/01/05, a name, or a parameter's code or number.
    path: Option<Text>,
    value: Option<Text>,
    one_of: Option<Vec<Text>>,
    not: Option<OneOrMany<Text>>,
    mask: Option<Text>,
    min: Option<Text>,
    max: Option<Text>,
    /// Several paths, each with its value or with `value`, `mask`, `min` and `max`.
    #[serde(default)]
    values: CriteriaByName,
    /// In place of the attribute's own type.
    #[serde(rename = "type")]
    data_type: Option<DataType>,
    node: NodeName,
    after: Option<Duration>,
    within: Option<Duration>,
    /// It must be so from now until this long after the mark.
    #[serde(rename = "for")]
    lasting: Option<Duration>,
    /// The time between reads. The default is 50ms.
    every: Option<Duration>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::engine::scenario) struct SetAttribute {
    /// Class, instance and attribute in hex such as 29/01/05, a name, or a parameter's code or number.
    path: Option<Text>,
    value: Option<Text>,
    /// Several paths with their values, written in order.
    #[serde(default)]
    values: Entries<Text>,
    /// The request must end with one of these errors; `any` is any error, `timeout` no reply, `none` success.
    error: Option<OneOrMany<Text>>,
    /// In place of the attribute's own type.
    #[serde(rename = "type")]
    data_type: Option<DataType>,
    timeout: Option<Duration>,
    node: NodeName,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
#[schemars(rename = "Ask")]
pub(in crate::engine::scenario) struct RequestService {
    /// A service code, or `reset`.
    service: Text,
    class: Text,
    instance: u16,
    /// The service's data, as in `hex:00`.
    data: Option<Text>,
    /// The request must end with one of these errors; `any` is any error, `timeout` no reply, `none` success.
    error: Option<OneOrMany<Text>>,
    timeout: Option<Duration>,
    node: NodeName,
}

shorthand!(GetAttribute { path: Text }, Self::default());

fn data_type_of(kind: ValueKind) -> DataType {
    match kind {
        ValueKind::U8 => DataType::Unsigned(1),
        ValueKind::U16 => DataType::Unsigned(2),
        ValueKind::I16 => DataType::Signed(2),
        ValueKind::U32 => DataType::Unsigned(4),
        ValueKind::Text => DataType::VisibleString,
        ValueKind::Bytes => DataType::OctetString,
    }
}

impl Compiler<'_> {
    fn path(&self, member: &Member, name: &Text) -> Compiled<Path> {
        if name.contains(['/', '.']) {
            return name.parse::<Path>().map_err(|error| self.error(name.span, error.to_string()));
        }
        let address = match parse_integer(name) {
            Some(number) => u16::try_from(number).ok(),
            None => {
                Some(member.model.logical_address(name).map_err(|it| self.refused(name.span, it))?)
            }
        };
        let outside = || self.error(name.span, "parameters have the numbers 3000 to 20599");
        address.and_then(Path::of_parameter).ok_or_else(outside)
    }

    fn attribute(
        &self,
        node: &NodeName,
        name: &Text,
        given: Option<DataType>,
    ) -> Compiled<(Path, Object)> {
        let (_, member) = self.slave(node)?;
        let path = self.path(member, name)?;
        let mut object =
            Object::named(&path.to_string(), Attribute::kind_at(path).map(data_type_of));
        if let Some(entry) = path.parameter().and_then(|it| member.model.logical_parameter(it)) {
            object.label = format!("{path} {}", entry.label());
            object.address = entry.address;
            object.choices = entry.choices.clone();
            if matches!(entry.data_type, DataType::Signed(_)) {
                object.data_type = Some(DataType::Signed(2));
            }
        } else if let Some(attribute) = Attribute::at(path) {
            object.label = format!("{path} {}", attribute.name);
            if attribute.name == "supervisor.state" {
                object.choices = super::io::supervisor_states();
            }
        }
        object.data_type = given.or(object.data_type);
        Ok((path, object))
    }

    /// Each request comes with its name for messages.
    fn make_requests(&mut self, exchange: Exchange, list: Vec<(Request, String)>) {
        self.act_and_check(move |run| {
            list.iter().try_for_each(|(request, what)| {
                exchange.judge(what, run.master.explicit(exchange.options, request)?).map(drop)
            })
        });
    }
}

/// The read of one attribute.
struct Get {
    path: Path,
    object: Object,
    check: Option<Check>,
}

impl Get {
    /// The attribute's bytes, unless the request has failed as it was meant to.
    fn bytes(
        &self,
        master: &mut Master<'_>,
        exchange: &Exchange,
    ) -> Result<Option<Vec<u8>>, StepError> {
        let what = format!("the get of {}", self.object.label);
        exchange.judge(&what, master.explicit(exchange.options, &Request::get(self.path))?)
    }

    /// Text is a SHORT_STRING: a length, then the characters.
    fn value(&self, data: &[u8]) -> Result<Value, StepError> {
        let value = match data {
            _ if self.object.data_type != Some(DataType::VisibleString) => self.object.decode(data),
            [length, text @ ..] if usize::from(*length) == text.len() => self.object.decode(text),
            _ => None,
        };
        value.ok_or_else(|| {
            let any_value = || format!("the value of {}", self.object.label);
            let expected = self.check.as_ref().map_or_else(any_value, Check::to_string);
            let shown = ValueKind::Bytes.show(data);
            StepError::failed(expected, format!("a reply that does not fit its type: {shown}"))
        })
    }
}

const PATH_OR_VALUES: &str = "give either `path` with its value, or `values`";

impl GetAttribute {
    pub(crate) fn compile(self, plan: &mut Compiler<'_>) -> Compiled {
        let save = self.save.map(|name| plan.declare_saved(&name)).transpose()?;
        let exchange = plan.exchange(&self.node, self.error, self.timeout)?;
        let values = criteria_of!(self).or_values(self.path, self.values);
        let mut gets = Vec::new();
        for (name, Shorthand(criteria)) in values.ok_or_else(|| plan.mistake(PATH_OR_VALUES))?.0 {
            let contradicts = !exchange.may_succeed && !criteria.is_empty();
            plan.reject_if(contradicts, "a request that ends in an error brings no value")?;
            let (path, object) = plan.attribute(&self.node, &name, self.data_type)?;
            let check = (!criteria.is_empty()).then(|| plan.check(object.clone(), &criteria));
            gets.push(Get { path, object, check: check.transpose()? });
        }
        let cannot_save = gets.len() > 1 || !exchange.failures.is_empty();
        plan.reject_if(save.is_some() && cannot_save, "`save` goes with one path and no `error`")?;
        plan.act_and_check(move |run| {
            for get in &gets {
                let Some(data) = get.bytes(&mut run.master, &exchange)? else { continue };
                if let Some(name) = &save {
                    run.values.insert(name.clone(), get.value(&data)?);
                }
                if let Some(check) = &get.check
                    && let Some(found) = check.mismatch(&get.value(&data)?)
                {
                    return Err(StepError::failed(check.to_string(), found));
                }
            }
            Ok(())
        });
        plan.set_role(Role::Passive);
        Ok(())
    }
}

impl ExpectAttribute {
    pub(crate) fn compile(self, plan: &mut Compiler<'_>) -> Compiled {
        let sampling =
            plan.sampling(self.after, self.within, self.lasting, self.every.unwrap_or(POLL))?;
        let exchange = plan.exchange(&self.node, None, None)?;
        let values = criteria_of!(self).or_values(self.path, self.values);
        let mut gets = Vec::new();
        for (name, Shorthand(criteria)) in values.ok_or_else(|| plan.mistake(PATH_OR_VALUES))?.0 {
            let (path, object) = plan.attribute(&self.node, &name, self.data_type)?;
            gets.push(Get { path, check: Some(plan.check(object.clone(), &criteria)?), object });
        }
        let wanted = all_of(&Vec::from_iter(gets.iter().flat_map(|get| &get.check)));
        sampling.expect(plan, &wanted, move |master| {
            for get in &gets {
                let value = get.value(&get.bytes(master, &exchange)?.unwrap_or_default())?;
                let mismatch = get.check.as_ref().and_then(|check| check.mismatch(&value));
                if mismatch.is_some() {
                    return Ok(mismatch);
                }
            }
            Ok(None)
        });
        Ok(())
    }
}

impl SetAttribute {
    pub(crate) fn compile(self, plan: &mut Compiler<'_>) -> Compiled {
        let exchange = plan.exchange(&self.node, self.error, self.timeout)?;
        let values = match (self.path, self.value, self.values.0) {
            (Some(path), Some(value), values) if values.is_empty() => vec![(path, value)],
            (None, None, values) if !values.is_empty() => values,
            _ => return Err(plan.mistake("give either `path` with `value`, or `values`")),
        };
        let mut writes = Vec::new();
        for (name, value) in values {
            let (path, object) = plan.attribute(&self.node, &name, self.data_type)?;
            let mut data = plan.bytes(&object, &value)?;
            if object.data_type == Some(DataType::VisibleString) && !value.starts_with("hex:") {
                let too_long = |_| plan.error(value.span, "a string has 255 bytes at most");
                data.insert(0, u8::try_from(data.len()).map_err(too_long)?);
            }
            writes.push((Request::set(path, &data), format!("the set of {}", object.label)));
        }
        plan.make_requests(exchange, writes);
        Ok(())
    }
}

impl RequestService {
    pub(crate) fn compile(self, plan: &mut Compiler<'_>) -> Compiled {
        let exchange = plan.exchange(&self.node, self.error, self.timeout)?;
        let service = match plan.code(&self.service)? {
            Some(code @ 0..=0x7F) => Service(code),
            _ if same_name(&self.service, "reset") => Service::RESET,
            _ => {
                let cause = "expected a service code up to 0x7F, or `reset`";
                return Err(plan.error(self.service.span, cause));
            }
        };
        let untyped = Object::named("the data", None);
        let data = match &self.data {
            Some(data) if data.starts_with("hex:") => plan.bytes(&untyped, data)?,
            Some(data) => return Err(plan.error(data.span, "write the bytes as in `hex:00FF`")),
            None => Vec::new(),
        };
        let class = plan.required_code(&self.class)?;
        let request = Request { service, class, instance: self.instance, data };
        let what = format!("the {service} of {class:02X}/{:02X}", self.instance);
        plan.make_requests(exchange, vec![(request, what)]);
        Ok(())
    }
}
