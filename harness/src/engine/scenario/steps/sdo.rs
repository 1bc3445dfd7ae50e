//! `read`, `write` and `expect_value`.

use canrig_input::yaml::{Entries, OneOrMany, Spanned};
use canrig_input::{Diagnostic, parse_integer, same_name};
use canrig_wire::Duration;
use canrig_wire::canopen::{AbortCode, NodeId};
use canrig_wire::od::{DataType, Value};
use schemars::JsonSchema;
use serde::Deserialize;

use super::sampling::{POLL, Sample};
use super::shorthand;
use crate::engine::master::{Master, SdoError, SdoMode, SdoOptions, StepError};
use crate::engine::scenario::checks::{Check, Criteria, CriteriaByName, all_of};
use crate::engine::scenario::compile::{Compiler, NodeName};
use crate::engine::scenario::values::{Object, Text};

#[derive(Deserialize, JsonSchema)]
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

shorthand!(Read {
    object: Text,
    value,
    mask,
    min,
    max,
    values,
    abort,
    data_type,
    node,
    mode,
    block_size,
    timeout
});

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
struct Refusals {
    codes: Vec<AbortCode>,
    any_code: bool,
    timeout: bool,
    wording: String,
}

impl Refusals {
    fn parse(plan: &Compiler<'_>, texts: &[Text]) -> Result<Self, Diagnostic> {
        let words: Vec<&str> = texts.iter().map(|text| text.as_str()).collect();
        let wording = format!("ends in abort {}", words.join(" or "));
        let mut refusals = Self { codes: Vec::new(), any_code: false, timeout: false, wording };
        for text in texts {
            match parse_integer(text).and_then(|code| u32::try_from(code).ok()) {
                Some(code) => refusals.codes.push(AbortCode(code)),
                None if same_name(text, "any") => refusals.any_code = true,
                None if same_name(text, "timeout") => refusals.timeout = true,
                None => {
                    return Err(plan.error(
                        text.span,
                        "expected a code such as 0x06020000, `any` or `timeout`",
                    ));
                }
            }
        }
        if texts.is_empty() { Err(plan.mistake("`abort` names no code")) } else { Ok(refusals) }
    }

    fn judge<T>(&self, what: &str, outcome: Result<T, SdoError>) -> Result<(), StepError> {
        let found = match outcome {
            Err(SdoError::Abort(code)) if self.any_code || self.codes.contains(&code) => {
                return Ok(());
            }
            Err(SdoError::Timeout(_)) if self.timeout => return Ok(()),
            Err(error) => error.to_string(),
            Ok(_) => "it succeeded".to_owned(),
        };
        Err(StepError::failed(format!("{what} {}", self.wording), found))
    }
}

impl Compiler<'_> {
    fn sdo_options(
        &mut self,
        mode: Option<SdoMode>,
        timeout: Option<Duration>,
    ) -> Result<SdoOptions, Diagnostic> {
        self.ask_for(timeout.unwrap_or_default())?;
        Ok(SdoOptions {
            mode: mode.unwrap_or_default(),
            timeout: timeout.unwrap_or(self.sdo.timeout),
            ..self.sdo
        })
    }
}

fn read(
    master: &mut Master<'_>,
    node: NodeId,
    object: &Object,
    options: SdoOptions,
) -> Result<Value, StepError> {
    let failed = |found| StepError::failed(format!("the value of {}", object.label), found);
    let upload = master
        .sdo_read(node, object.address, options)?
        .map_err(|error| failed(error.to_string()))?;
    let bytes = upload.bytes(object.data_type.and_then(DataType::size));
    object.decode(bytes).ok_or_else(|| {
        let data_type = object.data_type.map(|it| it.to_string()).unwrap_or_default();
        failed(format!("{} bytes, which is no {data_type}", bytes.len()))
    })
}

fn sample(
    master: &mut Master<'_>,
    node: NodeId,
    check: &Check,
    options: SdoOptions,
) -> Result<Sample, StepError> {
    let value = read(master, node, &check.object, options)?;
    Ok(if check.holds(&value) { Ok(()) } else { Err(check.show(&value)) })
}

impl Read {
    pub(super) fn compile(self, plan: &mut Compiler<'_>) -> Result<(), Diagnostic> {
        let mut options = plan.sdo_options(self.mode, self.timeout)?;
        if let Some(size) = self.block_size {
            if options.mode != SdoMode::Block || !(1..=127).contains(&size.value) {
                return Err(
                    plan.error(size.span, "a block size is 1 to 127, and needs `mode: block`")
                );
            }
            options.block_size = size.value;
        }
        let (node, member) = plan.canopen_node(&self.node)?;
        let criteria =
            Criteria { value: self.value, mask: self.mask, min: self.min, max: self.max };
        let unchecked =
            self.object.as_ref().filter(|_| criteria.is_empty() && self.values.0.is_empty());
        match (
            unchecked.map(|name| plan.object(member, name, self.data_type)).transpose()?,
            self.abort,
        ) {
            (Some(object), Some(abort)) => {
                let (refusals, what) =
                    (Refusals::parse(plan, &abort.0)?, format!("the read of {}", object.label));
                plan.demand(move |stage| {
                    refusals.judge(&what, stage.master.sdo_read(node, object.address, options)?)
                });
            }
            (Some(object), None) => {
                plan.demand(move |stage| read(&mut stage.master, node, &object, options).map(drop))
            }
            (None, Some(_)) => return Err(plan.mistake("`abort` goes with `object` and no value")),
            (None, None) => {
                for check in
                    plan.checks(member, (&self.object, self.data_type, &criteria), &self.values)?
                {
                    plan.demand(move |stage| {
                        let outcome = sample(&mut stage.master, node, &check, options)?;
                        outcome.map_err(|found| StepError::failed(check.to_string(), found))
                    });
                }
            }
        }
        Ok(())
    }
}

impl Write {
    pub(super) fn compile(self, plan: &mut Compiler<'_>) -> Result<(), Diagnostic> {
        let options = plan.sdo_options(self.mode, self.timeout)?;
        let refusals = self.abort.map(|abort| Refusals::parse(plan, &abort.0)).transpose()?;
        let writes = match (self.object, self.value, self.values.0) {
            (Some(object), Some(value), values) if values.is_empty() => vec![(object, value)],
            (None, None, values) if !values.is_empty() => values,
            _ => return Err(plan.mistake("give either `object` and `value`, or `values`")),
        };
        for (name, value) in writes {
            let (node, member) = plan.canopen_node(&self.node)?;
            let object = plan.object(member, &name, self.data_type)?;
            let (bytes, refusals) = (plan.bytes(&object, &value)?, refusals.clone());
            let what = format!("the write of {} to {}", value.value, object.label);
            plan.demand(move |stage| {
                match (stage.master.sdo_write(node, object.address, &bytes, options)?, &refusals) {
                    (outcome, Some(refusals)) => refusals.judge(&what, outcome),
                    (outcome, None) => outcome.map_err(|error| {
                        StepError::failed(format!("{what} succeeds"), error.to_string())
                    }),
                }
            });
        }
        Ok(())
    }
}

impl ExpectValue {
    pub(super) fn compile(self, plan: &mut Compiler<'_>) -> Result<(), Diagnostic> {
        let sampling =
            plan.sampling((self.after, self.within, self.lasting), self.every.unwrap_or(POLL))?;
        let ((node, member), options) = (plan.canopen_node(&self.node)?, plan.sdo);
        let criteria =
            Criteria { value: self.value, mask: self.mask, min: self.min, max: self.max };
        let checks =
            plan.checks(member, (&self.object, self.data_type, &criteria), &self.values)?;
        let wanted = all_of(&checks);
        plan.expect(&[], move |stage| {
            sampling.run(&mut stage.master, &wanted, |master| {
                let mut samples = checks.iter().map(|check| sample(master, node, check, options));
                samples.find(|sample| !matches!(sample, Ok(Ok(())))).unwrap_or(Ok(Ok(())))
            })
        });
        Ok(())
    }
}
