//! `read`, `write` and `expect_value`.

use canrig_input::yaml::{Entries, OneOrMany, Spanned};
use canrig_input::{parse_integer, same_name};
use canrig_wire::Duration;
use canrig_wire::canopen::sdo::client::{SdoError, SdoMode, SdoOptions};
use canrig_wire::canopen::{AbortCode, NodeId};
use canrig_wire::od::{DataType, Value};
use schemars::JsonSchema;
use serde::Deserialize;

use super::sampling::POLL;
use super::shorthand;
use crate::engine::master::{Master, StepError, TransferError};
use crate::engine::scenario::RunState;
use crate::engine::scenario::checks::{Criteria, CriteriaByName, all_of};
use crate::engine::scenario::compile::{Compiled, Compiler, NodeName};
use crate::engine::scenario::values::Text;
use crate::engine::value_check::Object;

const OBJECT_OR_VALUES: &str = "give either `object` with its value, or `values`";

#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::engine::scenario) struct Read {
    /// An address such as 6046:02, a standard name, or a code from the manual.
    object: Option<Text>,
    value: Option<Text>,
    mask: Option<Spanned<u64>>,
    min: Option<Text>,
    max: Option<Text>,
    /// Several objects, each with its value or with `value`, `mask`, `min` and `max`.
    #[serde(default)]
    values: CriteriaByName,
    /// The transfer must fail with one of these codes; `any` is any code, `timeout` is no reply.
    abort: Option<OneOrMany<Text>>,
    /// In place of the dictionary's type.
    #[serde(rename = "type")]
    data_type: Option<DataType>,
    node: NodeName,
    mode: Option<SdoMode>,
    block_size: Option<Spanned<u8>>,
    timeout: Option<Duration>,
}

shorthand!(Read { object: Text }, Self::default());

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::engine::scenario) struct Write {
    /// An address such as 6046:02, a standard name, or a code from the manual.
    object: Option<Text>,
    value: Option<Text>,
    /// Several objects with their values, written in order.
    #[serde(default)]
    values: Entries<Text>,
    /// The transfer must fail with one of these codes; `any` is any code, `timeout` is no reply.
    abort: Option<OneOrMany<Text>>,
    /// In place of the dictionary's type.
    #[serde(rename = "type")]
    data_type: Option<DataType>,
    node: NodeName,
    mode: Option<SdoMode>,
    timeout: Option<Duration>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::engine::scenario) struct ExpectValue {
    object: Option<Text>,
    value: Option<Text>,
    mask: Option<Spanned<u64>>,
    min: Option<Text>,
    max: Option<Text>,
    /// Several objects, each with its value or with `value`, `mask`, `min` and `max`.
    #[serde(default)]
    values: CriteriaByName,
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

/// The ways in which a transfer is meant to fail.
#[derive(Clone)]
struct ExpectedAborts {
    codes: Vec<AbortCode>,
    any_code: bool,
    timeout: bool,
    wording: String,
}

impl ExpectedAborts {
    fn parse(plan: &Compiler<'_>, abort: Option<OneOrMany<Text>>) -> Compiled<Option<Self>> {
        let Some(OneOrMany(texts)) = &abort else { return Ok(None) };
        plan.reject_if(texts.is_empty(), "`abort` names no code")?;
        let words: Vec<&str> = texts.iter().map(|text| text.as_str()).collect();
        let wording = format!("ends in abort {}", words.join(" or "));
        let mut aborts = Self { codes: Vec::new(), any_code: false, timeout: false, wording };
        for text in texts {
            match parse_integer(text).and_then(|code| u32::try_from(code).ok()) {
                Some(code) => aborts.codes.push(AbortCode(code)),
                None if same_name(text, "any") => aborts.any_code = true,
                None if same_name(text, "timeout") => aborts.timeout = true,
                None => {
                    let cause = "expected a code such as 0x06020000, `any` or `timeout`";
                    return Err(plan.error(text.span, cause));
                }
            }
        }
        Ok(Some(aborts))
    }

    fn judge<T>(&self, what: &str, result: Result<T, TransferError>) -> Result<(), StepError> {
        let expected = format!("{what} {}", self.wording);
        let is_wanted = |code| self.any_code || self.codes.contains(&code);
        match result {
            Err(TransferError::Sdo(SdoError::Abort(code))) if is_wanted(code) => Ok(()),
            Err(TransferError::Sdo(SdoError::Timeout(_))) if self.timeout => Ok(()),
            Err(error) => Err(error.expected(expected)),
            Ok(_) => Err(StepError::failed(expected, "it succeeded")),
        }
    }
}

impl Compiler<'_> {
    fn sdo_options(
        &mut self,
        mode: Option<SdoMode>,
        timeout: Option<Duration>,
    ) -> Compiled<SdoOptions> {
        self.count_time(timeout.unwrap_or_default())?;
        let timeout = timeout.unwrap_or(self.sdo.timeout);
        Ok(SdoOptions { mode: mode.unwrap_or_default(), timeout, ..self.sdo })
    }
}

fn read(
    master: &mut Master<'_>,
    node: NodeId,
    object: &Object,
    options: SdoOptions,
) -> Result<Value, StepError> {
    let expected = || format!("the value of {}", object.label);
    let upload =
        master.upload(node, object.address, options).map_err(|it| it.expected(expected()))?;
    let bytes = upload.bytes(object.data_type.and_then(DataType::size));
    object.decode(bytes).ok_or_else(|| {
        let data_type = object.data_type.map(|it| it.to_string()).unwrap_or_default();
        StepError::failed(expected(), format!("{} bytes, which is no {data_type}", bytes.len()))
    })
}

impl Read {
    pub(super) fn compile(self, plan: &mut Compiler<'_>) -> Compiled {
        let mut options = plan.sdo_options(self.mode, self.timeout)?;
        if let Some(size) = self.block_size {
            let wrong = options.mode != SdoMode::Block || !(1..=127).contains(&size.value);
            plan.reject_at(size.span, wrong, "a block size is 1 to 127, and needs `mode: block`")?;
            options.block_size = size.value;
        }
        let (node, member) = plan.canopen_node(&self.node)?;
        let criteria =
            Criteria { value: self.value, mask: self.mask, min: self.min, max: self.max };
        if let Some(name) = &self.object
            && criteria.is_empty()
            && self.values.0.is_empty()
        {
            let object = plan.object(member, name, self.data_type)?;
            let aborts = ExpectedAborts::parse(plan, self.abort)?;
            let what = format!("the read of {}", object.label);
            plan.act_and_check(move |RunState { master, .. }| match &aborts {
                Some(aborts) => aborts.judge(&what, master.upload(node, object.address, options)),
                None => read(master, node, &object, options).map(drop),
            });
            return Ok(());
        }
        plan.reject_if(self.abort.is_some(), "`abort` goes with `object` and no value")?;
        let values = criteria.or_values(self.object, self.values);
        let values = values.ok_or_else(|| plan.mistake(OBJECT_OR_VALUES))?;
        for check in plan.checks(member, self.data_type, &values)? {
            plan.act_and_check(move |run| {
                let found = check.mismatch(&read(&mut run.master, node, &check.object, options)?);
                found.map_or(Ok(()), |found| Err(StepError::failed(check.to_string(), found)))
            });
        }
        Ok(())
    }
}

impl Write {
    pub(super) fn compile(self, plan: &mut Compiler<'_>) -> Compiled {
        let options = plan.sdo_options(self.mode, self.timeout)?;
        let aborts = ExpectedAborts::parse(plan, self.abort)?;
        let writes = match (self.object, self.value, self.values.0) {
            (Some(object), Some(value), values) if values.is_empty() => vec![(object, value)],
            (None, None, values) if !values.is_empty() => values,
            _ => return Err(plan.mistake("give either `object` and `value`, or `values`")),
        };
        for (name, value) in writes {
            let (node, member) = plan.canopen_node(&self.node)?;
            let object = plan.object(member, &name, self.data_type)?;
            let bytes = plan.bytes(&object, &value)?;
            let aborts = aborts.clone();
            let what = format!("the write of {} to {}", value.value, object.label);
            plan.act_and_check(move |run| {
                let result = run.master.download(node, object.address, &bytes, options);
                match &aborts {
                    Some(aborts) => aborts.judge(&what, result),
                    None => result.map_err(|error| error.expected(format!("{what} succeeds"))),
                }
            });
        }
        Ok(())
    }
}

impl ExpectValue {
    pub(super) fn compile(self, plan: &mut Compiler<'_>) -> Compiled {
        let sampling =
            plan.sampling(self.after, self.within, self.lasting, self.every.unwrap_or(POLL))?;
        let (node, member) = plan.canopen_node(&self.node)?;
        let options = plan.sdo;
        let criteria =
            Criteria { value: self.value, mask: self.mask, min: self.min, max: self.max };
        let values = criteria.or_values(self.object, self.values);
        let values = values.ok_or_else(|| plan.mistake(OBJECT_OR_VALUES))?;
        let checks = plan.checks(member, self.data_type, &values)?;
        sampling.expect(plan, &all_of(&checks), move |master| {
            for check in &checks {
                let mismatch = check.mismatch(&read(master, node, &check.object, options)?);
                if mismatch.is_some() {
                    return Ok(mismatch);
                }
            }
            Ok(None)
        });
        Ok(())
    }
}
