//! `extends: MODEL`: a profile that gives only its differences from a built-in one.

use std::collections::BTreeMap;

use canrig_input::yaml::{self, Node, Value};
use canrig_input::{Diagnostic, Source, Span};

use super::{builtin, located};

/// The format that this crate reads.
const VERSION: u32 = 1;
/// In place of a value, this takes the base's key away.
const REMOVED: &str = "removed";

/// The document in `source`, laid over the one that it extends. With it comes the span of
/// `extends`, which is also the span of everything inherited.
pub(super) fn resolved(source: &Source) -> Result<(Node, Option<Span>), Diagnostic> {
    let mut document = yaml::parse(source)?;
    let Value::Map(entries) = &mut document.value else { return Ok((document, None)) };
    if let Some((_, version)) = entries.iter().find(|(key, _)| **key == "version")
        && yaml::convert::<u32>(source, version)? != VERSION
    {
        let cause = format!("this canrig reads profiles of version {VERSION} only");
        return Err(source.error(version.span, cause));
    }
    let Some(position) = entries.iter().position(|(key, _)| **key == "extends") else {
        return Ok((document, None));
    };
    for required in ["version", "name"] {
        if !entries.iter().any(|(key, _)| **key == required) {
            return Err(source.error(document.span, format!("missing key `{required}`")));
        }
    }
    let (_, name) = entries.remove(position);
    let base = builtin::source(&yaml::convert::<String>(source, &name)?);
    let (mut base, _) = resolved(&base.map_err(located(source, name.span))?)?;
    set_spans(&mut base, name.span);
    overlay(source, &mut base, document, true)?;
    Ok((base, Some(name.span)))
}

/// The base's lines are not in the user's file, so whatever goes wrong there points at `extends`.
fn set_spans(node: &mut Node, span: Span) {
    node.span = span;
    match &mut node.value {
        Value::List(items) => items.iter_mut().for_each(|item| set_spans(item, span)),
        Value::Map(entries) => {
            for (key, value) in entries {
                key.span = span;
                set_spans(value, span);
            }
        }
        Value::Empty | Value::Text(_) => {}
    }
}

/// Mappings merge key by key, and anything else replaces. So does each fact, whose key is its
/// basis.
fn overlay(source: &Source, base: &mut Node, over: Node, deep: bool) -> Result<(), Diagnostic> {
    base.span = over.span;
    let (known, entries) = match (&mut base.value, over.value) {
        (Value::Map(known), Value::Map(entries)) => (known, entries),
        (base, over) => {
            *base = over;
            return Ok(());
        }
    };
    let keys = known.iter().enumerate().rev().map(|(at, (key, _))| (key.to_ascii_lowercase(), at));
    let mut positions: BTreeMap<String, usize> = keys.collect();
    for (key, value) in entries {
        let removed = matches!(&value.value, Value::Text(text) if text == REMOVED);
        let plain = key.to_ascii_lowercase();
        match positions.get(&plain).copied() {
            Some(position) if removed => {
                known.remove(position);
                positions.remove(&plain);
                positions.values_mut().filter(|it| **it > position).for_each(|it| *it -= 1);
            }
            Some(position) if deep => {
                known[position].0.span = key.span;
                overlay(source, &mut known[position].1, value, *key != "facts")?;
            }
            Some(position) => known[position] = (key, value),
            None if removed => {
                let help = canrig_input::hint(&key, known.iter().map(|(key, _)| key.as_str()));
                let cause = format!("the extended model has no `{}` to remove", *key);
                return Err(source.error(key.span, cause).help(help));
            }
            None => {
                positions.insert(plain, known.len());
                known.push((key, value));
            }
        }
    }
    Ok(())
}
