//! One typed instance.

use serde::de::DeserializeOwned;
use stepcheck_express::{AttributeId, AttributeKind, Entity, EntityId, Slot};
use stepcheck_p21 as p21;

use crate::internal::Layout;
use crate::{Error, Model, Value, bridge};

/// An instance of a [`Model`].
#[derive(Clone, Copy)]
pub struct Instance<'m> {
    pub(crate) model: &'m Model<'m>,
    pub(crate) raw: p21::Instance<'m>,
}

impl<'m> Instance<'m> {
    /// Its name: 7 for `#7`.
    pub fn name(&self) -> u64 {
        self.raw.name()
    }

    /// Its entities, each after its supertypes. None if the schema lacks one of its keywords.
    pub fn entities(&self) -> impl Iterator<Item = &'m Entity> + use<'m> {
        let schema = self.model.schema;
        self.layout().into_iter().flat_map(|layout| &layout.entities).map(move |&entity| &schema[entity])
    }

    /// Whether it is of the entity of this name, or of a subtype.
    pub fn is_a(&self, entity: &str) -> bool {
        self.layout()
            .zip(self.model.schema.find_entity(entity))
            .is_some_and(|(layout, entity)| layout.is_a(entity))
    }

    /// The value of an explicit or inverse attribute; [`Value::Derived`] for a derived one.
    ///
    /// Where two of its entities have an attribute of one name, say which: `"product.name"`.
    ///
    /// # Errors
    /// If it has no such attribute or two of them, or its text cannot be read.
    pub fn attribute(&self, name: &str) -> Result<Value<'m>, Error> {
        let schema = self.model.schema;
        let layout = self.layout().ok_or(Error::Untyped(self.name()))?;
        let attribute = self.find_attribute(layout, name)?;
        if let AttributeKind::Inverse(inverse) = schema[attribute].kind {
            return Ok(Value::List(
                self.users(inverse.entity, inverse.attribute).map(Value::Instance).collect(),
            ));
        }
        self.explicit(schema[attribute].original)
    }

    /// The instances that refer to it, each once, in file order.
    pub fn referrers(&self) -> impl Iterator<Item = Instance<'m>> + use<'m> {
        let model = self.model;
        let indices = model.referrers.of(model.exchange, self.raw.index());
        indices.iter().map(move |&index| Instance { model, raw: model.exchange.at(index as usize) })
    }

    /// The instance as ruststep's syntax tree, with its strings decoded.
    ///
    /// The tree has no binary and no address: these become strings, a binary one of `0` and `1`.
    ///
    /// # Errors
    /// [`Error::Unreadable`] if its text cannot be read.
    pub fn to_ast(&self) -> Result<ruststep::ast::EntityInstance, Error> {
        Ok(bridge::instance(self.name(), &self.parse()?, self.raw.keywords().complex))
    }

    /// Fills a struct whose fields are named as for [`attribute`](Instance::attribute).
    ///
    /// Values arrive as from a [`ruststep::ast::Parameter`]: a reference fits [`Reference`](crate::Reference),
    /// `.ONE_ITEM.` a variant `OneItem`, and `TYPE_NAME(value)` a map with that one key.
    /// Attributes without a field are left out, so a struct for a supertype serves its subtypes.
    ///
    /// # Errors
    /// If its text cannot be read, or its values do not fit `T`.
    pub fn deserialize<T: DeserializeOwned>(&self) -> Result<T, Error> {
        let parsed = self.parse()?;
        let values = self.values(&parsed)?;
        let schema = self.model.schema;
        let layout = self.layout().ok_or(Error::Untyped(self.name()))?;
        let field = |&(slot, value): &(&Slot, p21::Parameter<'_>)| {
            let narrowed = matches!(value.value(), p21::Value::Real(_))
                .then(|| Value::new(self.model, value, slot.types(schema).next()));
            let parameter = match narrowed {
                Some(Value::Integer(number)) => ruststep::ast::Parameter::Integer(number),
                _ => bridge::parameter(value),
            };
            (schema[slot.attribute].name.as_str(), parameter)
        };
        let find = |name: &str| match self.find_attribute(layout, name) {
            Ok(found) => Ok(values.iter().position(|(slot, _)| slot.attribute == schema[found].original)),
            Err(Error::UnknownAttribute { .. }) => Ok(None),
            Err(error) => Err(error),
        };
        let fields: Vec<_> = values.iter().map(field).collect();
        T::deserialize(bridge::Fields { values: &fields, find: &find }).map_err(|error| {
            let reason = match error {
                ruststep::error::Error::DeserializeFailed(reason) => reason,
                other => other.to_string(),
            };
            Error::Deserialize { instance: self.name(), reason }
        })
    }

    pub(crate) fn layout(&self) -> Option<&'m Layout> {
        self.model.layouts[self.raw.keywords_index()].as_ref()
    }

    fn find_attribute(&self, layout: &Layout, name: &str) -> Result<AttributeId, Error> {
        let schema = self.model.schema;
        let (owners, bare): (Vec<EntityId>, _) = match name.split_once('.') {
            Some((entity, bare)) => {
                (schema.find_entity(entity).filter(|&entity| layout.is_a(entity)).into_iter().collect(), bare)
            }
            None => (layout.entities.clone(), name),
        };
        let mut found = owners.iter().rev().filter_map(|&owner| schema.find_attribute(owner, bare));
        let (instance, attribute) = (self.name(), name.to_owned());
        match found.next() {
            Some(first) if found.all(|other| schema[other].original == schema[first].original) => Ok(first),
            Some(_) => Err(Error::AmbiguousAttribute { instance, attribute }),
            None => Err(Error::UnknownAttribute { instance, attribute }),
        }
    }

    fn explicit(&self, attribute: AttributeId) -> Result<Value<'m>, Error> {
        let parsed = self.parse()?;
        let values = self.values(&parsed)?;
        Ok(match values.into_iter().find(|(slot, _)| slot.attribute == attribute && slot.derived.is_none()) {
            Some((slot, value)) => Value::new(self.model, value, slot.types(self.model.schema).next()),
            None => Value::Derived,
        })
    }

    fn users(&self, entity: EntityId, attribute: AttributeId) -> impl Iterator<Item = Instance<'m>> {
        let of_entity = move |user: &Instance<'_>| user.layout().is_some_and(|layout| layout.is_a(entity));
        self.referrers()
            .filter(of_entity)
            .filter(move |user| user.explicit(attribute).is_ok_and(|value| value.holds(self)))
    }

    fn parse(&self) -> Result<p21::Parsed<'m>, Error> {
        let parsed = self.raw.parse();
        match parsed.faults().iter().find(|fault| !fault.kind.is_warning()) {
            Some(fault) if !parsed.is_readable() => {
                Err(Error::Unreadable { instance: self.name(), fault: fault.clone() })
            }
            _ => Ok(parsed),
        }
    }

    fn values<'p>(&self, parsed: &'p p21::Parsed<'_>) -> Result<Vec<(&'m Slot, p21::Parameter<'p>)>, Error> {
        let layout = self.layout().ok_or(Error::Untyped(self.name()))?;
        let mut records = parsed.records().zip(&layout.records);
        if records.any(|(record, (_, slots))| record.parameters().count() != slots.len()) {
            return Err(Error::AttributeCount(self.name()));
        }
        Ok(layout.slots.iter().zip(parsed.records().flat_map(|record| record.parameters())).collect())
    }
}

impl PartialEq for Instance<'_> {
    fn eq(&self, other: &Self) -> bool {
        std::ptr::eq(self.model.exchange, other.model.exchange) && self.raw.index() == other.raw.index()
    }
}

impl Eq for Instance<'_> {}

impl std::fmt::Debug for Instance<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.raw.fmt(f)
    }
}
