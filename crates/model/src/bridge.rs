//! From our instances to `ruststep::ast`, and from there to serde.

use ruststep::ast::{EntityInstance, Name, Parameter, Record, SubSuperRecord};
use ruststep::error::Error as SerdeError;
use serde::de::value::MapDeserializer;
use serde::de::{DeserializeOwned, Deserializer, IntoDeserializer, Visitor};
use stepcheck_express::Slot;
use stepcheck_p21 as p21;

use crate::{Error, Instance, Value};

/// A field for a reference, in a struct that [`Instance::deserialize`] fills.
#[derive(Debug, Clone, PartialEq, Eq, serde::Deserialize)]
#[non_exhaustive]
pub enum Reference {
    /// `#12`
    Entity(u64),
    /// `@12`
    Value(u64),
    /// `#NAME`
    ConstantEntity(String),
    /// `@NAME`
    ConstantValue(String),
}

impl Instance<'_> {
    /// The instance as ruststep's syntax tree, with its strings decoded.
    ///
    /// The tree has no binary and no address: these become strings, a binary one of `0` and `1`.
    ///
    /// # Errors
    /// [`Error::Unreadable`] if its text cannot be read.
    pub fn to_ast(&self) -> Result<EntityInstance, Error> {
        Ok(instance(self.name(), &self.parse()?, self.raw().keywords().complex))
    }

    /// Fills a struct whose fields are named as for [`attribute`](Instance::attribute).
    ///
    /// Values arrive as from a [`ruststep::ast::Parameter`]: a reference fits [`Reference`],
    /// `.ONE_ITEM.` a variant `OneItem`, and `TYPE_NAME(value)` a map with that one key.
    /// Attributes without a field are left out, so a struct for a supertype serves its subtypes.
    ///
    /// # Errors
    /// If its text cannot be read, or its values do not fit `T`.
    pub fn deserialize<T: DeserializeOwned>(&self) -> Result<T, Error> {
        let parsed = self.parse()?;
        let values = self.values(&parsed)?;
        let schema = self.population.schema;
        let layout = self.layout().ok_or(Error::Untyped(self.name()))?;
        let field = |&(slot, value): &(&Slot, p21::Parameter<'_>)| {
            let narrowed = matches!(value.value(), p21::Value::Real(_))
                .then(|| Value::as_written(self.population, value, slot.types(schema).next()));
            let parameter = match narrowed {
                Some(Value::Integer(number)) => Parameter::Integer(number),
                _ => parameter(value),
            };
            (schema[slot.attribute].name.as_str(), parameter)
        };
        let find = |name: &str| match self.find_attribute(layout, name) {
            Ok(found) => Ok(values.iter().position(|(slot, _)| slot.attribute == schema[found].original)),
            Err(Error::UnknownAttribute { .. }) => Ok(None),
            Err(error) => Err(error),
        };
        let fields: Vec<_> = values.iter().map(field).collect();
        T::deserialize(Fields { values: &fields, find: &find }).map_err(|error| {
            let reason = match error {
                SerdeError::DeserializeFailed(reason) => reason,
                other => other.to_string(),
            };
            Error::Deserialize { instance: self.name(), reason }
        })
    }
}

fn instance(id: u64, parsed: &p21::Parsed<'_>, complex: bool) -> EntityInstance {
    let record = |record: p21::Record<'_>| Record {
        name: record.keyword().into_owned(),
        parameter: record.parameters().map(parameter).collect(),
    };
    let mut records: Vec<Record> = parsed.records().map(record).collect();
    match records.pop_if(|_| !complex) {
        Some(record) => EntityInstance::Simple { id, record },
        None => EntityInstance::Complex { id, subsuper: SubSuperRecord(records) },
    }
}

fn parameter(value: p21::Parameter<'_>) -> Parameter {
    match value.value() {
        p21::Value::Derived => Parameter::Omitted,
        p21::Value::Integer(number) => Parameter::Integer(number),
        p21::Value::Real(number) | p21::Value::HugeInteger(number) => Parameter::Real(number),
        p21::Value::String(text) => Parameter::String(text.into_owned()),
        p21::Value::Resource(address) => Parameter::String(address),
        p21::Value::Binary(bits) => {
            Parameter::String(bits.iter().map(|&bit| if bit { '1' } else { '0' }).collect())
        }
        p21::Value::Enumeration(item) => Parameter::Enumeration(item.into_owned()),
        p21::Value::Reference(name) => Parameter::Ref(Name::Entity(name)),
        p21::Value::ValueReference(name) => Parameter::Ref(Name::Value(name)),
        p21::Value::Constant(name) => Parameter::Ref(match name.split_at(1) {
            ("#", name) => Name::ConstantEntity(name.to_owned()),
            (_, name) => Name::ConstantValue(name.to_owned()),
        }),
        p21::Value::List(members) => members.map(parameter).collect(),
        p21::Value::Typed(keyword, inner) => {
            Parameter::Typed { keyword: keyword.into_owned(), parameter: Box::new(parameter(inner)) }
        }
        _ => Parameter::NotProvided,
    }
}

/// Attribute names with their values, as a map for serde.
struct Fields<'a> {
    pub values: &'a [(&'a str, Parameter)],
    /// The place in `values` that a struct's field stands for, if any.
    pub find: &'a dyn Fn(&str) -> Result<Option<usize>, Error>,
}

struct Field<'a>(&'a Parameter);

impl<'a> IntoDeserializer<'_, SerdeError> for Field<'a> {
    type Deserializer = &'a Parameter;

    fn into_deserializer(self) -> &'a Parameter {
        self.0
    }
}

impl<'de> Deserializer<'de> for Fields<'_> {
    type Error = SerdeError;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, SerdeError> {
        visitor.visit_map(MapDeserializer::new(self.values.iter().map(|(name, value)| (*name, Field(value)))))
    }

    fn deserialize_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        fields: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, SerdeError> {
        let mut entries = Vec::new();
        for &field in fields {
            let place = (self.find)(field).map_err(<SerdeError as serde::de::Error>::custom)?;
            entries.extend(place.map(|place| (field, Field(&self.values[place].1))));
        }
        visitor.visit_map(MapDeserializer::new(entries.into_iter()))
    }

    serde::forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf option unit
        unit_struct newtype_struct seq tuple tuple_struct map enum identifier ignored_any
    }
}
