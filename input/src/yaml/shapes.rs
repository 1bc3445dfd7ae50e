//! Values that may be written in more than one way.

use std::borrow::Cow;
use std::fmt;
use std::marker::PhantomData;
use std::str::FromStr;

use schemars::{JsonSchema, Schema, SchemaGenerator, json_schema};
use serde::de::{self, Deserialize, DeserializeOwned, Deserializer, MapAccess, Visitor};

use super::Spanned;
use super::tree::{IS_EMPTY, IS_LIST, IS_MAP};

/// Reads a scalar through `T`'s `FromStr`; `what` names it when something else stands there.
pub fn from_text<'de, D, T>(reader: D, what: &'static str) -> Result<T, D::Error>
where
    D: Deserializer<'de>,
    T: FromStr<Err: fmt::Display>,
{
    struct Scalar<T>(&'static str, PhantomData<T>);

    impl<T: FromStr<Err: fmt::Display>> Visitor<'_> for Scalar<T> {
        type Value = T;

        fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
            f.write_str(self.0)
        }

        fn visit_str<E: de::Error>(self, text: &str) -> Result<T, E> {
            // The text as it stands comes first, since `T` may hold free text.
            text.parse().or_else(|_| crate::as_meant(text).parse()).map_err(E::custom)
        }
    }

    reader.deserialize_str(Scalar(what, PhantomData))
}

/// Reads `T`, unless nothing was written.
pub fn unless_empty<'de, D, T>(reader: D) -> Result<Option<T>, D::Error>
where
    D: Deserializer<'de>,
    T: Deserialize<'de>,
{
    reader.deserialize_newtype_struct(IS_EMPTY, ByShape(|(): ()| None, Some, PhantomData))
}

/// Lets YAML files spell a type as its `FromStr` does. The text says what is expected.
#[macro_export]
macro_rules! yaml_scalar {
    ($kind:ty, $what:literal) => {
        impl<'de> ::serde::Deserialize<'de> for $kind {
            fn deserialize<D: ::serde::Deserializer<'de>>(reader: D) -> Result<Self, D::Error> {
                $crate::yaml::from_text(reader, $what)
            }
        }

        impl ::schemars::JsonSchema for $kind {
            fn schema_name() -> ::std::borrow::Cow<'static, str> {
                stringify!($kind).into()
            }

            fn json_schema(_: &mut ::schemars::SchemaGenerator) -> ::schemars::Schema {
                ::schemars::json_schema!({ "type": ["string", "number", "boolean"], "description": $what })
            }
        }
    };
}

/// A mapping with free keys, in file order.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Entries<T>(pub Vec<(Spanned<String>, T)>);

impl<T> Default for Entries<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for Entries<T> {
    fn deserialize<D: Deserializer<'de>>(reader: D) -> Result<Self, D::Error> {
        struct InOrder<T>(PhantomData<T>);

        impl<'de, T: Deserialize<'de>> Visitor<'de> for InOrder<T> {
            type Value = Entries<T>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a mapping of names to values")
            }

            fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Entries<T>, A::Error> {
                let entries = std::iter::from_fn(|| map.next_entry().transpose());
                entries.collect::<Result<_, _>>().map(Entries)
            }
        }

        reader.deserialize_map(InOrder(PhantomData))
    }
}

impl<T: JsonSchema> JsonSchema for Entries<T> {
    fn schema_name() -> Cow<'static, str> {
        format!("EntriesOf{}", T::schema_name()).into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        json_schema!({ "type": "object", "additionalProperties": generator.subschema_for::<T>() })
    }
}

/// A list whose brackets may be left off around a single item.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct OneOrMany<T>(pub Vec<T>);

impl<T> Default for OneOrMany<T> {
    fn default() -> Self {
        Self(Vec::new())
    }
}

impl<'de, T: Deserialize<'de>> Deserialize<'de> for OneOrMany<T> {
    fn deserialize<D: Deserializer<'de>>(reader: D) -> Result<Self, D::Error> {
        let visitor = ByShape(|items: Vec<T>| items, |item: T| vec![item], PhantomData);
        reader.deserialize_newtype_struct(IS_LIST, visitor).map(Self)
    }
}

impl<T: JsonSchema> JsonSchema for OneOrMany<T> {
    fn schema_name() -> Cow<'static, str> {
        format!("OneOrMany{}", T::schema_name()).into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let item = generator.subschema_for::<T>();
        json_schema!({ "anyOf": [item, { "type": "array", "items": item }] })
    }
}

/// A mapping whose main value may stand for the whole.
pub trait FromScalar {
    /// The main value.
    type Scalar: DeserializeOwned + JsonSchema;

    /// The mapping with only its main value given.
    fn from_scalar(scalar: Self::Scalar) -> Self;
}

/// `T` as a mapping, or its main value alone: `nmt: start` for `nmt: { command: start }`.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Shorthand<T>(pub T);

impl<'de, T: Deserialize<'de> + FromScalar> Deserialize<'de> for Shorthand<T> {
    fn deserialize<D: Deserializer<'de>>(reader: D) -> Result<Self, D::Error> {
        let visitor = ByShape(|whole: T| whole, T::from_scalar, PhantomData);
        reader.deserialize_newtype_struct(IS_MAP, visitor).map(Self)
    }
}

impl<T: JsonSchema + FromScalar> JsonSchema for Shorthand<T> {
    fn schema_name() -> Cow<'static, str> {
        format!("{}OrShorthand", T::schema_name()).into()
    }

    fn json_schema(generator: &mut SchemaGenerator) -> Schema {
        let forms = [generator.subschema_for::<T::Scalar>(), generator.subschema_for::<T>()];
        json_schema!({ "anyOf": forms })
    }
}

/// Asks the reader about a node's shape: `visit_newtype_struct` is yes and `visit_some` is no.
struct ByShape<Yes, No, A, B>(Yes, No, PhantomData<(A, B)>);

impl<'de, Yes, No, A, B, T> Visitor<'de> for ByShape<Yes, No, A, B>
where
    Yes: FnOnce(A) -> T,
    No: FnOnce(B) -> T,
    A: Deserialize<'de>,
    B: Deserialize<'de>,
{
    type Value = T;

    fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str("a value")
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, reader: D) -> Result<T, D::Error> {
        A::deserialize(reader).map(self.0)
    }

    fn visit_some<D: Deserializer<'de>>(self, reader: D) -> Result<T, D::Error> {
        B::deserialize(reader).map(self.1)
    }
}
