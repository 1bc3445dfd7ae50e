//! Tree to typed values.

use serde::de::value::{SeqAccessDeserializer, StrDeserializer, U32Deserializer};
use serde::de::{
    DeserializeSeed, Deserializer, EnumAccess, Error as _, MapAccess, SeqAccess, Unexpected,
    VariantAccess, Visitor,
};
use serde::forward_to_deserialize_any;

use super::error::Error;
use super::tree::{IS_EMPTY, IS_LIST, IS_MAP, SPANNED};
use super::{Node, Spanned, Value};
use crate::{as_meant, parse_integer, same_name};

type Result<T> = std::result::Result<T, Error>;
type Names = &'static [&'static str];

#[derive(Clone, Copy)]
pub(super) struct Reader<'a>(pub(super) &'a Node);

impl<'a> Reader<'a> {
    fn mismatch(self, expected: &str) -> Error {
        let found = match &self.0.value {
            Value::Empty => Unexpected::Unit,
            Value::Text(text) => Unexpected::Str(text),
            Value::List(_) => Unexpected::Seq,
            Value::Map(_) => Unexpected::Map,
        };
        Error::invalid_type(found, &expected).at(self.0.span)
    }

    fn text(self, expected: &str) -> Result<&'a str> {
        match &self.0.value {
            Value::Text(text) => Ok(text),
            _ => Err(self.mismatch(expected)),
        }
    }

    fn seed<'de, S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value> {
        seed.deserialize(self).map_err(|error| error.at(self.0.span))
    }

    fn entries(self, known: Option<Names>) -> Result<Pairs<'a>> {
        let entries = match &self.0.value {
            Value::Map(entries) => entries.as_slice(),
            Value::Empty => &[],
            _ => return Err(self.mismatch("a mapping of keys to values")),
        };
        Ok(Pairs { entries, known })
    }
}

/// The declared spelling of `typed`.
fn declared(kind: &str, typed: &str, known: Names) -> Result<&'static str> {
    let exact = known.iter().find(|name| **name == typed);
    let found = exact.or_else(|| known.iter().find(|name| same_name(name, typed)));
    found.copied().ok_or_else(|| Error::unknown(kind, typed, known))
}

macro_rules! integers {
    ($($method:ident $visit:ident $kind:ty,)*) => {$(
        fn $method<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
            let number = parse_integer(self.text("a whole number")?);
            let number = number.ok_or_else(|| self.mismatch("a whole number"))?;
            visitor.$visit(<$kind>::try_from(number).map_err(|_| {
                self.mismatch(&format!("a number from {} to {}", <$kind>::MIN, <$kind>::MAX))
            })?)
        }
    )*};
}

impl<'de> Deserializer<'de> for Reader<'_> {
    type Error = Error;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match &self.0.value {
            Value::Empty => visitor.visit_unit(),
            Value::Text(text) => visitor.visit_str(text),
            Value::List(_) => self.deserialize_seq(visitor),
            Value::Map(_) => self.deserialize_map(visitor),
        }
    }

    integers! {
        deserialize_u8 visit_u8 u8, deserialize_u16 visit_u16 u16,
        deserialize_u32 visit_u32 u32, deserialize_u64 visit_u64 u64,
        deserialize_i8 visit_i8 i8, deserialize_i16 visit_i16 i16,
        deserialize_i32 visit_i32 i32, deserialize_i64 visit_i64 i64,
        deserialize_i128 visit_i128 i128,
    }

    fn deserialize_f64<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match as_meant(self.text("a number")?).replace(',', ".").parse::<f64>() {
            Ok(number) if number.is_finite() => visitor.visit_f64(number),
            _ => Err(self.mismatch("a number")),
        }
    }

    fn deserialize_bool<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        match as_meant(self.text("true or false")?).to_ascii_lowercase().as_str() {
            "true" | "yes" | "on" => visitor.visit_bool(true),
            "false" | "no" | "off" => visitor.visit_bool(false),
            _ => Err(self.mismatch("true or false")),
        }
    }

    fn deserialize_string<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_str(self.text("text")?)
    }

    // An empty key is a mistake, not an absent key: `value:` must not switch a check off.
    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_some(self)
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        name: &'static str,
        visitor: V,
    ) -> Result<V::Value> {
        match (name, &self.0.value) {
            (SPANNED, _) => {
                let parts = SpanParts { node: self.0, next: 0 };
                visitor.visit_newtype_struct(SeqAccessDeserializer::new(parts))
            }
            (IS_LIST, Value::List(_)) | (IS_MAP, Value::Map(_)) | (IS_EMPTY, Value::Empty) => {
                visitor.visit_newtype_struct(self)
            }
            (IS_LIST | IS_MAP | IS_EMPTY, _) => visitor.visit_some(self),
            _ => visitor.visit_newtype_struct(self),
        }
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        let Value::List(items) = &self.0.value else { return Err(self.mismatch("a list")) };
        let mut rest = Items(items.iter());
        let value = visitor.visit_seq(&mut rest)?;
        match rest.0.next() {
            Some(extra) => Err(Error::custom("the list has too many items").at(extra.span)),
            None => Ok(value),
        }
    }

    fn deserialize_map<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value> {
        visitor.visit_map(self.entries(None)?)
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        fields: Names,
        visitor: V,
    ) -> Result<V::Value> {
        visitor.visit_map(self.entries(Some(fields))?)
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        known: Names,
        visitor: V,
    ) -> Result<V::Value> {
        let empty = Node { span: self.0.span, value: Value::Empty };
        match &self.0.value {
            Value::Text(text) => {
                let name = declared("choice", text, known)?;
                visitor.visit_enum(Choice { name, content: Reader(&empty) })
            }
            Value::Map(entries) if !entries.is_empty() => {
                let (key, content) = &entries[0];
                let name = declared("key", key, known).map_err(|error| error.at(key.span))?;
                if let Some((extra, _)) = entries.get(1) {
                    let message = format!("`{}` cannot stand beside `{name}`", extra.value);
                    let help = format!("indent it under `{name}`, or start a new item with `- `");
                    return Err(Error { message, help: Some(help), span: Some(extra.span) });
                }
                visitor.visit_enum(Choice { name, content: Reader(content) })
            }
            _ => Err(self.mismatch(&format!("one of {}", known.join(", ")))),
        }
    }

    forward_to_deserialize_any! {
        u128 f32 char str bytes byte_buf unit unit_struct tuple tuple_struct identifier ignored_any
    }
}

struct Items<'a>(std::slice::Iter<'a, Node>);

impl<'de> SeqAccess<'de> for Items<'_> {
    type Error = Error;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        self.0.next().map(|item| Reader(item).seed(seed)).transpose()
    }
}

struct SpanParts<'a> {
    node: &'a Node,
    next: usize,
}

impl<'de> SeqAccess<'de> for SpanParts<'_> {
    type Error = Error;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        let span = self.node.span;
        self.next += 1;
        match [span.line, span.column, span.length].get(self.next - 1) {
            Some(number) => seed.deserialize(U32Deserializer::new(*number)).map(Some),
            None => Reader(self.node).seed(seed).map(Some),
        }
    }
}

struct Pairs<'a> {
    entries: &'a [(Spanned<String>, Node)],
    /// A struct's keys; all others are refused.
    known: Option<Names>,
}

impl<'de> MapAccess<'de> for Pairs<'_> {
    type Error = Error;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>> {
        let Some((key, _)) = self.entries.first() else { return Ok(None) };
        let read = match self.known {
            Some(known) => declared("key", key, known)
                .and_then(|name| seed.deserialize(StrDeserializer::new(name))),
            None => {
                Reader(&Node { span: key.span, value: Value::Text(key.value.clone()) }).seed(seed)
            }
        };
        read.map(Some).map_err(|error| error.at(key.span))
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value> {
        let entry = self.entries.split_off_first();
        let (_, value) = entry.ok_or_else(|| Error::custom("a value is missing"))?;
        Reader(value).seed(seed)
    }
}

struct Choice<'a> {
    name: &'static str,
    content: Reader<'a>,
}

impl<'de, 'a> EnumAccess<'de> for Choice<'a> {
    type Error = Error;
    type Variant = Reader<'a>;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Reader<'a>)> {
        Ok((seed.deserialize(StrDeserializer::new(self.name))?, self.content))
    }
}

impl<'de> VariantAccess<'de> for Reader<'_> {
    type Error = Error;

    fn unit_variant(self) -> Result<()> {
        match self.0.value {
            Value::Empty => Ok(()),
            _ => Err(self.mismatch("nothing")),
        }
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value> {
        self.seed(seed)
    }

    fn tuple_variant<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value> {
        self.deserialize_seq(visitor)
    }

    fn struct_variant<V: Visitor<'de>>(self, fields: Names, visitor: V) -> Result<V::Value> {
        self.deserialize_struct("", fields, visitor)
    }
}
