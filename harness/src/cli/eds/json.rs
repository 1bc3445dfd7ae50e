//! A dictionary for programs.

use canrig_wire::eds::{self, Eds, Warning};
use canrig_wire::od::{Entry, Object, Preset, Value};
use serde_json::{Value as Json, json};

const VERSION: u32 = 1;

pub(super) fn document(file: &str, eds: &Eds, warnings: &[Warning]) -> Json {
    let info = &eds.info;
    let warning =
        |w: &Warning| json!({ "line": w.line, "rule": w.rule.to_string(), "message": w.message });
    json!({
        "version": VERSION,
        "file": file,
        "device": {
            "vendor_name": info.vendor_name,
            "vendor_id": info.vendor_id,
            "product_name": info.product_name,
            "product_code": info.product_code,
            "revision": info.revision,
            "bitrates": Json::from_iter(info.bitrates.iter().map(|rate| rate.per_second())),
            "rpdos": info.rpdos,
            "tpdos": info.tpdos,
            "granularity": info.granularity,
            "dummies": info.dummies,
            "lss": info.lss,
        },
        "commissioning": eds.commissioning.as_ref().map(|place| json!({
            "node": place.node.map(|id| id.get()),
            "bitrate": place.bitrate.map(|rate| rate.per_second()),
            "name": place.name,
        })),
        "objects": Json::from_iter(eds.dictionary.objects.iter().map(object)),
        "warnings": Json::from_iter(warnings.iter().map(warning)),
    })
}

fn object((index, object): (&u16, &Object)) -> Json {
    json!({
        "index": index,
        "name": object.name,
        "kind": object.kind.to_string(),
        "entries": Json::from_iter(object.entries.values().map(entry)),
    })
}

pub(in crate::cli) fn entry(entry: &Entry) -> Json {
    let value = |preset: &Option<Preset>| match preset {
        None => Json::Null,
        Some(Preset::PlusNodeId(base)) => json!({ "plus_node_id": base }),
        Some(Preset::Fixed(Value::Integer(number))) => json!(number),
        Some(Preset::Fixed(Value::Real(number))) => json!(number),
        Some(bytes) => json!(eds::format_preset(bytes, entry)),
    };
    json!({
        "address": entry.address.to_string(),
        "sub": entry.address.sub,
        "name": entry.name,
        "type": entry.data_type.to_string(),
        "access": entry.access.to_string(),
        "rpdo": entry.mappable.receive,
        "tpdo": entry.mappable.transmit,
        "default": value(&entry.default),
        "configured": value(&entry.configured),
        "low": value(&entry.low),
        "high": value(&entry.high),
        "unit": entry.unit,
    })
}
