//! `read`, `write` and `expect_value`.

use canrig_input::text::excerpt;
use canrig_input::yaml::{Entries, OneOrMany, Spanned};
use canrig_wire::Duration;
use canrig_wire::canopen::NodeId;
use canrig_wire::canopen::sdo::client::{SdoMode, SdoOptions, Upload};
use canrig_wire::od::{DataType, Value};
use schemars::JsonSchema;
use serde::Deserialize;

use super::aborts::Endings;
use super::sampling::POLL;
use super::shorthand;
use crate::Error;
use crate::engine::master::{Assignment, Master, StepError};
use crate::engine::scenario::checks::{CriteriaByName, all_of, awaited_drive, criteria_of};
use crate::engine::scenario::compile::{Compiled, Compiler, NodeName};
use crate::engine::scenario::plan::Role;
use crate::engine::scenario::values::Text;
use crate::engine::value_check::Object;

const OBJECT_OR_VALUES: &str = "give either `object` with its value, or `values`";

#[derive(Default, Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::engine::scenario) struct Read {
    /// An address such as 6046:02, a standard name, or a code from the manual.
    object: Option<Text>,
    value: Option<Text>,
    one_of: Option<Vec<Text>>,
    not: Option<OneOrMany<Text>>,
    mask: Option<Text>,
    min: Option<Text>,
    max: Option<Text>,
    /// Several objects, each with its value or with `value`, `mask`, `min` and `max`.
    #[serde(default)]
    values: CriteriaByName,
    /// The transfer must end with one of these codes; `any` is any code, `timeout` no reply, `none` success.
    abort: Option<OneOrMany<Text>>,
    /// In place of the dictionary's type.
    #[serde(rename = "type")]
    data_type: Option<DataType>,
    node: NodeName,
    mode: Option<SdoMode>,
    block_size: Option<Spanned<u8>>,
    /// Later steps can use the value by this name, as in `${name + 1}`.
    save: Option<Text>,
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
    /// The transfer must end with one of these codes; `any` is any code, `timeout` no reply, `none` success.
    abort: Option<OneOrMany<Text>>,
    /// In place of the dictionary's type.
    #[serde(rename = "type")]
    data_type: Option<DataType>,
    /// A node, a list of nodes, or `all`.
    node: Option<OneOrMany<Text>>,
    mode: Option<SdoMode>,
    timeout: Option<Duration>,
}

#[derive(Deserialize, JsonSchema)]
#[serde(deny_unknown_fields)]
pub(in crate::engine::scenario) struct ExpectValue {
    object: Option<Text>,
    value: Option<Text>,
    one_of: Option<Vec<Text>>,
    not: Option<OneOrMany<Text>>,
    mask: Option<Text>,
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

impl Compiler<'_> {
    fn sdo_options(
        &mut self,
        mode: Option<SdoMode>,
        timeout: Option<Duration>,
    ) -> Compiled<SdoOptions> {
        self.count_time(timeout.unwrap_or_default())?;
        let timeout = timeout.unwrap_or(self.context.sdo.timeout);
        Ok(SdoOptions { mode: mode.unwrap_or_default(), timeout, ..self.context.sdo })
    }
}

fn decode(object: &Object, upload: &Upload) -> Result<Value, StepError> {
    let bytes = upload.bytes(object.data_type.and_then(DataType::size));
    object.decode(bytes).ok_or_else(|| {
        let data_type = object.data_type.map(|it| it.to_string()).unwrap_or_default();
        let found = format!("{} bytes, which is no {data_type}", bytes.len());
        StepError::failed(format!("the value of {}", object.label), found)
    })
}

fn read(
    master: &mut Master<'_>,
    node: NodeId,
    object: &Object,
    options: SdoOptions,
) -> Result<Value, StepError> {
    let upload = master.upload(node, object.address, options);
    decode(object, &upload.map_err(|it| it.expected(format!("the value of {}", object.label)))?)
}

impl Read {
    pub(super) fn compile(self, plan: &mut Compiler<'_>) -> Compiled {
        let save = self.save.map(|name| plan.declare_saved(&name)).transpose()?;
        let mut options = plan.sdo_options(self.mode, self.timeout)?;
        if let Some(size) = self.block_size {
            let wrong = options.mode != SdoMode::Block || !(1..=127).contains(&size.value);
            plan.reject_at(size.span, wrong, "a block size is 1 to 127, and needs `mode: block`")?;
            options.block_size = size.value;
        }
        let endings = Endings::parse(plan, self.abort)?;
        let (node, member) = plan.canopen_node(&self.node)?;
        let criteria = criteria_of!(self);
        let reads = match &self.object {
            Some(name) if criteria.is_empty() && self.values.0.is_empty() => {
                vec![(plan.object(member, name, self.data_type)?, None)]
            }
            _ => {
                plan.reject_if(!endings.success, "`abort` goes with `object` and no value")?;
                let values = criteria.or_values(self.object, self.values);
                let values = values.ok_or_else(|| plan.mistake(OBJECT_OR_VALUES))?;
                let checks = plan.checks(member, self.data_type, &values)?;
                checks.into_iter().map(|check| (check.object.clone(), Some(check))).collect()
            }
        };
        let cannot_save = reads.len() > 1 || endings.allows_failure();
        plan.reject_if(
            save.is_some() && cannot_save,
            "`save` goes with one object and no `abort`",
        )?;
        for (object, check) in reads {
            let (endings, save) = (endings.clone(), save.clone());
            let expected = endings.expected(&format!("the read of {}", object.label));
            let expected = expected.unwrap_or_else(|| format!("the value of {}", object.label));
            plan.act_and_check(move |run| {
                let upload = run.master.upload(node, object.address, options);
                let Some(upload) = endings.judge(&expected, upload)? else {
                    return Ok(());
                };
                let value = decode(&object, &upload)?;
                run.values.extend(save.clone().map(|name| (name, value.clone())));
                match check.as_ref().and_then(|check| Some((check, check.mismatch(&value)?))) {
                    Some((check, found)) => Err(StepError::failed(check.to_string(), found)),
                    None => Ok(()),
                }
            });
            plan.set_role(Role::Passive);
        }
        Ok(())
    }
}

/// What a `write` sends.
enum Data {
    Bytes(Vec<u8>),
    /// The control word that the master last gave, with one bit changed.
    Bit(Assignment),
}

impl Data {
    fn bytes(&self, master: &Master<'_>, node: NodeId) -> Result<Vec<u8>, Error> {
        match self {
            Self::Bytes(bytes) => Ok(bytes.clone()),
            Self::Bit(bit) => match master.commanded(node, bit.object.address) {
                Some(word) => Ok((bit.applied_to(word) as u16).to_le_bytes().into()),
                None => Err(Error::Usage("no step has given a control word to change yet".into())),
            },
        }
    }
}

impl Write {
    pub(super) fn compile(self, plan: &mut Compiler<'_>) -> Compiled {
        let options = plan.sdo_options(self.mode, self.timeout)?;
        let endings = Endings::parse(plan, self.abort)?;
        let writes = match (self.object, self.value, self.values.0) {
            (Some(object), Some(value), values) if values.is_empty() => vec![(object, value)],
            (None, None, values) if !values.is_empty() => values,
            _ => return Err(plan.mistake("give either `object` and `value`, or `values`")),
        };
        let nodes = plan.node_list(self.node)?;
        for node_name in &nodes {
            for (name, value) in &writes {
                let (node, member) = plan.canopen_node(node_name)?;
                let (object, data) = match plan.bit_assignment(member, name, value)? {
                    Some(bit) => (bit.object.clone(), Data::Bit(bit)),
                    None => {
                        let object = plan.object(member, name, self.data_type)?;
                        let bytes = plan.bytes(&object, value)?;
                        (object, Data::Bytes(bytes))
                    }
                };
                let mut what = match data {
                    Data::Bytes(_) => {
                        format!("the write of {} to {}", excerpt(value), object.label)
                    }
                    Data::Bit(_) => format!("the write of {} to {}", name.value, object.label),
                };
                if nodes.len() > 1 {
                    what += &format!(" of {}", member.name);
                }
                let expected = endings.expected(&what).unwrap_or(format!("{what} succeeds"));
                let endings = endings.clone();
                plan.spend(1)?;
                plan.act_and_check(move |run| {
                    let bytes = data.bytes(&run.master, node)?;
                    let result = run.master.download(node, object.address, &bytes, options);
                    endings.judge(&expected, result).map(drop)
                });
            }
        }
        Ok(())
    }
}

impl ExpectValue {
    pub(super) fn compile(self, plan: &mut Compiler<'_>) -> Compiled {
        let sampling =
            plan.sampling(self.after, self.within, self.lasting, self.every.unwrap_or(POLL))?;
        let (node, member) = plan.canopen_node(&self.node)?;
        let options = plan.context.sdo;
        let criteria = criteria_of!(self);
        let values = criteria.or_values(self.object, self.values);
        let values = values.ok_or_else(|| plan.mistake(OBJECT_OR_VALUES))?;
        let checks = plan.checks(member, self.data_type, &values)?;
        let drive = awaited_drive(plan.node(&self.node)?.0, checks.iter());
        sampling.expect(plan, &all_of(&checks), move |master| {
            master.suspect(drive);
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
