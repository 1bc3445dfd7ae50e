//! `get_attribute`, `set_attribute` and `request`.

use canrig_input::yaml::{Entries, OneOrMany, Shorthand, Spanned};
use canrig_input::{parse_integer, same_name};
use canrig_wire::Duration;
use canrig_wire::devicenet::{Attribute, Path, Request, Service, ValueKind};
use canrig_wire::od::DataType;
use schemars::JsonSchema;
use serde::Deserialize;

use super::Exchange;
use crate::engine::master::StepError;
use crate::engine::scenario::checks::{Criteria, CriteriaByName};
use crate::engine::scenario::compile::{Compiled, Compiler, NodeName};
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
    mask: Option<Spanned<u64>>,
    min: Option<Text>,
    max: Option<Text>,
    /// Several paths, each with its value or with `value`, `mask`, `min` and `max`.
    #[serde(default)]
    values: CriteriaByName,
    /// The request must fail with one of these errors; `any` is any error, `timeout` is no reply.
    error: Option<OneOrMany<Text>>,
    /// In place of the attribute's own type.
    #[serde(rename = "type")]
    data_type: Option<DataType>,
    timeout: Option<Duration>,
    node: NodeName,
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
    /// The request must fail with one of these errors; `any` is any error, `timeout` is no reply.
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
    class: u16,
    instance: u16,
    /// The service's data, as in `hex:00`.
    data: Option<Text>,
    /// The request must fail with one of these errors; `any` is any error, `timeout` is no reply.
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

    /// Each request comes with its name for messages, and with the check of its reply.
    fn make_requests(&mut self, exchange: Exchange, list: Vec<(Request, String, Option<Check>)>) {
        self.act_and_check(move |run| {
            for (request, what, check) in &list {
                let data = exchange.judge(what, run.master.explicit(exchange.options, request)?)?;
                check.iter().zip(data).try_for_each(|(check, data)| judge(check, &data))?;
            }
            Ok(())
        });
    }
}

/// Judges an attribute's bytes. Text is a SHORT_STRING: a length, then the characters.
fn judge(check: &Check, data: &[u8]) -> Result<(), StepError> {
    let value = match data {
        _ if check.object.data_type != Some(DataType::VisibleString) => check.object.decode(data),
        [length, text @ ..] if usize::from(*length) == text.len() => check.object.decode(text),
        _ => None,
    };
    let found = match value {
        Some(value) if check.holds(&value) => return Ok(()),
        Some(value) => check.show(&value),
        None => format!("a reply that does not fit its type: {}", ValueKind::Bytes.show(data)),
    };
    Err(StepError::failed(check.to_string(), found))
}

impl GetAttribute {
    pub(crate) fn compile(self, plan: &mut Compiler<'_>) -> Compiled {
        let exchange = plan.exchange(&self.node, self.error, self.timeout)?;
        let criteria =
            Criteria { value: self.value, mask: self.mask, min: self.min, max: self.max };
        let refused = || plan.mistake("give either `path` with its value, or `values`");
        let values = criteria.or_values(self.path, self.values).ok_or_else(refused)?;
        let mut reads = Vec::new();
        for (name, Shorthand(criteria)) in values.0 {
            let contradicts = !exchange.failures.is_empty() && !criteria.is_empty();
            plan.reject_if(contradicts, "a request that ends in an error brings no value")?;
            let (path, object) = plan.attribute(&self.node, &name, self.data_type)?;
            let what = format!("the get of {}", object.label);
            let check =
                (!criteria.is_empty()).then(|| plan.check(object, &criteria)).transpose()?;
            reads.push((Request::get(path), what, check));
        }
        plan.make_requests(exchange, reads);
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
            writes.push((Request::set(path, &data), format!("the set of {}", object.label), None));
        }
        plan.make_requests(exchange, writes);
        Ok(())
    }
}

impl RequestService {
    pub(crate) fn compile(self, plan: &mut Compiler<'_>) -> Compiled {
        let exchange = plan.exchange(&self.node, self.error, self.timeout)?;
        let service = match parse_integer(&self.service) {
            Some(code @ 0..=0x7F) => Service(code as u8),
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
        let request = Request { service, class: self.class, instance: self.instance, data };
        let what = format!("the {service} of {:02X}/{:02X}", self.class, self.instance);
        plan.make_requests(exchange, vec![(request, what, None)]);
        Ok(())
    }
}
