//! Models for programs.

use canrig_drive_model::{Fact, Fault, Model, Parameter};
use serde_json::{Value as Json, json};

use super::{basis, network};
use crate::cli::eds;

const VERSION: u32 = 1;

pub(super) fn document(models: &[Model]) -> Json {
    json!({ "version": VERSION, "models": Json::from_iter(models.iter().map(model)) })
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
        let choice =
            |(name, value): &(String, i128)| json!({ "name": name, "value": *value as i64 });
        if !param.on_bus {
            fields["address"] = Json::Null;
            fields["sub"] = Json::Null;
        }
        fields["code"] = json!(entry.code);
        fields["choices"] = Json::from_iter(entry.choices.iter().map(choice));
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
