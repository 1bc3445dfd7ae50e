//! Models for programs.

use std::io::{self, Write};

use canrig_drive_model::{Fact, Fault, Model, Parameter};
use serde_json::{Value as Json, json};

use super::{basis, network};
use crate::cli::eds;

const VERSION: u32 = 1;

pub(super) fn write(out: &mut dyn Write, models: &[Model]) -> io::Result<()> {
    let models = Json::from_iter(models.iter().map(model));
    serde_json::to_writer_pretty(&mut *out, &json!({ "version": VERSION, "models": models }))?;
    writeln!(out)
}

fn model(model: &Model) -> Json {
    let fact =
        |fact: &Fact| json!({ "topic": fact.topic, "basis": basis(fact), "text": fact.text });
    let fault = |fault: &Fault| {
        json!({
            "code": fault.code,
            "text": fault.text,
            "emcy": fault.emergency.code,
            "number": fault.number,
            "resettable": fault.resettable,
            "warning": fault.warning,
            "assumed": fault.assumed,
        })
    };
    let parameter = |param: Parameter<'_>| {
        let entry = param.entry;
        let mut fields = eds::json::entry(param.entry);
        let choices = entry
            .choices
            .iter()
            .map(|(name, value)| json!({ "name": name, "value": *value as i64 }));
        if !param.on_bus {
            fields["address"] = Json::Null;
            fields["sub"] = Json::Null;
        }
        fields["code"] = json!(entry.code);
        fields["unit"] = json!(entry.unit);
        fields["choices"] = Json::from_iter(choices);
        fields["assumed"] = json!(param.assumed);
        fields
    };
    json!({
        "name": model.name(),
        "title": model.title(),
        "source": model.source(),
        "network": network(model).to_ascii_lowercase(),
        "inputs": model.inputs(),
        "probes": model.probes(),
        "facts": Json::from_iter(model.facts().iter().map(fact)),
        "parameters": Json::from_iter(model.parameters().map(parameter)),
        "faults": Json::from_iter(model.faults().iter().map(fault)),
    })
}
