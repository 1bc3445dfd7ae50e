//! The untyped document.

use std::borrow::Cow;
use std::fmt;
use std::ops::Deref;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::{Deserialize, Deserializer, MapAccess, SeqAccess, Visitor};

use crate::Span;

/// A value and where it stands in its file.
#[derive(Debug, Clone, PartialEq, Eq, Default)]
pub struct Spanned<T> {
    /// Where it stands.
    pub span: Span,
    /// What it says.
    pub value: T,
}

/// A part of a document.
pub type Node = Spanned<Value>;

/// The four shapes that a part of a document has.
#[derive(Debug, Clone, PartialEq, Eq)]
pub enum Value {
    /// Nothing was written.
    Empty,
    /// Any scalar.
    Text(String),
    /// A sequence.
    List(Vec<Node>),
    /// A mapping, in file order.
    Map(Vec<(Spanned<String>, Node)>),
}

impl Value {
    /// How many parts this value holds, itself included.
    pub fn size(&self) -> usize {
        1 + match self {
            Self::Empty => 0,
            // Long text weighs more, so that copies of it are bounded too.
            Self::Text(text) => text.len() / 64,
            Self::List(items) => items.iter().map(|item| item.size()).sum(),
            Self::Map(entries) => entries.iter().map(|(_, item)| 1 + item.size()).sum(),
        }
    }

    /// How many lists and mappings nest in this value, at the most.
    pub fn depth(&self) -> usize {
        let deepest = match self {
            Self::Empty | Self::Text(_) => return 0,
            Self::List(items) => items.iter().map(|item| item.depth()).max(),
            Self::Map(entries) => entries.iter().map(|(_, item)| item.depth()).max(),
        };
        1 + deepest.unwrap_or(0)
    }
}

impl<T> Deref for Spanned<T> {
    type Target = T;

    fn deref(&self) -> &T {
        &self.value
    }
}

/// The name by which [`Spanned`] asks the reader for line, column, length and value.
pub(super) const SPANNED: &str = "$canrig::Spanned";
/// The names by which a type asks the reader about a node's shape.
pub(super) const IS_LIST: &str = "$canrig::IsList";
pub(super) const IS_EMPTY: &str = "$canrig::IsEmpty";
pub(super) const IS_MAP: &str = "$canrig::IsMap";

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Spanned<T> {
    fn deserialize<D: Deserializer<'de>>(reader: D) -> Result<Self, D::Error> {
        // The name is `SPANNED`; serde takes only a literal here.
        #[derive(serde::Deserialize)]
        #[serde(rename = "$canrig::Spanned")]
        struct Parts<T>((u32, u32, u32, T));

        let Parts((line, column, length, value)) = Parts::deserialize(reader)?;
        Ok(Self { span: Span { line, column, length }, value })
    }
}

impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(reader: D) -> Result<Self, D::Error> {
        struct Any;

        impl<'de> Visitor<'de> for Any {
            type Value = Value;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("any value")
            }

            fn visit_unit<E>(self) -> Result<Value, E> {
                Ok(Value::Empty)
            }

            fn visit_str<E>(self, text: &str) -> Result<Value, E> {
                Ok(Value::Text(text.to_owned()))
            }

            fn visit_seq<A: SeqAccess<'de>>(self, mut items: A) -> Result<Value, A::Error> {
                let items = std::iter::from_fn(|| items.next_element().transpose());
                items.collect::<Result<_, _>>().map(Value::List)
            }

            fn visit_map<A: MapAccess<'de>>(self, mut entries: A) -> Result<Value, A::Error> {
                let entries = std::iter::from_fn(|| entries.next_entry().transpose());
                entries.collect::<Result<_, _>>().map(Value::Map)
            }
        }

        reader.deserialize_any(Any)
    }
}

impl<T: JsonSchema> JsonSchema for Spanned<T> {
    fn inline_schema() -> bool {
        true
    }

    fn schema_name() -> Cow<'static, str> {
        T::schema_name()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        generator.subschema_for::<T>()
    }
}

impl JsonSchema for Value {
    fn schema_name() -> Cow<'static, str> {
        "Any".into()
    }

    fn json_schema(_: &mut SchemaGenerator) -> Schema {
        json_schema!(true)
    }
}
