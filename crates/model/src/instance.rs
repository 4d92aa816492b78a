//! One typed instance.

use stepcheck_express::{AttributeId, AttributeKind, Entity, EntityId, Slot};
use stepcheck_p21 as p21;

use crate::layout::Layout;
use crate::population::Population;
use crate::{Error, Value};

/// An instance of a [`Model`](crate::Model).
#[derive(Clone, Copy)]
pub struct Instance<'m> {
    pub(crate) population: &'m Population<'m>,
    pub(crate) row: u32,
}

impl<'m> Instance<'m> {
    /// Its name: 7 for `#7`.
    pub fn name(&self) -> u64 {
        self.raw().name()
    }

    /// Its entities, each after its supertypes. None if the schema lacks one of its keywords.
    pub fn entities(&self) -> impl Iterator<Item = &'m Entity> + use<'m> {
        let schema = self.population.schema;
        self.layout().into_iter().flat_map(|layout| &layout.entities).map(move |&entity| &schema[entity])
    }

    /// Whether it is of the entity of this name, or of a subtype.
    pub fn is_a(&self, entity: &str) -> bool {
        self.layout()
            .zip(self.population.schema.find_entity(entity))
            .is_some_and(|(layout, entity)| layout.is_a(entity))
    }

    /// The value of an explicit or inverse attribute; [`Value::Derived`] for a derived one.
    ///
    /// Where two of its entities have an attribute of one name, say which: `"product.name"`.
    ///
    /// # Errors
    /// If it has no such attribute or two of them, or its text cannot be read.
    pub fn attribute(&self, name: &str) -> Result<Value<'m>, Error> {
        let schema = self.population.schema;
        let layout = self.layout().ok_or(Error::Untyped(self.name()))?;
        let attribute = self.find_attribute(layout, name)?;
        if let AttributeKind::Inverse(inverse) = schema[attribute].kind {
            return Ok(Value::List(
                self.inverse(inverse.entity, inverse.attribute).map(Value::Instance).collect(),
            ));
        }
        self.explicit(schema[attribute].original)
    }

    /// The instances that refer to it, each once, in file order.
    pub fn referrers(&self) -> impl Iterator<Item = Instance<'m>> + use<'m> {
        let population = self.population;
        population.referrers(self.row, usize::MAX).into_iter().map(|row| population.at(row))
    }

    /// Whether it has a fault of syntax or structure, even one that most readers pass over.
    pub fn is_faulty(&self) -> bool {
        self.population.is_faulty(self.row)
    }

    pub(crate) fn raw(&self) -> p21::Instance<'m> {
        self.population.exchange.at(self.row as usize)
    }

    pub(crate) fn layout(&self) -> Option<&'m Layout> {
        self.population.typing.plan_as_written(self.row as usize).map(|plan| &plan.layout)
    }

    pub(crate) fn find_attribute(&self, layout: &Layout, name: &str) -> Result<AttributeId, Error> {
        let schema = self.population.schema;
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
        // The population has what a faulty value evidently means, and this gives what is written.
        if !self.is_faulty()
            && let Some(value) =
                Value::of_sound(&self.value(attribute)).filter(|value| *value != Value::Unset)
        {
            return Ok(value);
        }
        let parsed = self.parse()?;
        let values = self.values(&parsed)?;
        Ok(match values.into_iter().find(|(slot, _)| slot.attribute == attribute && slot.derived.is_none()) {
            Some((slot, value)) => {
                Value::as_written(self.population, value, slot.types(self.population.schema).next())
            }
            None => Value::Derived,
        })
    }

    fn inverse(&self, entity: EntityId, attribute: AttributeId) -> impl Iterator<Item = Instance<'m>> {
        let of_entity = move |user: &Instance<'_>| user.layout().is_some_and(|layout| layout.is_a(entity));
        self.referrers()
            .filter(of_entity)
            .filter(move |user| user.explicit(attribute).is_ok_and(|value| value.holds(self)))
    }

    pub(crate) fn parse(&self) -> Result<p21::Parsed<'m>, Error> {
        let parsed = self.raw().parse();
        match parsed.faults().iter().find(|fault| !fault.kind.is_warning()) {
            Some(fault) if !parsed.is_readable() => {
                Err(Error::Unreadable { instance: self.name(), fault: fault.clone() })
            }
            _ => Ok(parsed),
        }
    }

    pub(crate) fn values<'p>(
        &self,
        parsed: &'p p21::Parsed<'_>,
    ) -> Result<Vec<(&'m Slot, p21::Parameter<'p>)>, Error> {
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
        std::ptr::eq(self.population.exchange, other.population.exchange) && self.row == other.row
    }
}

impl Eq for Instance<'_> {}

impl std::fmt::Debug for Instance<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.raw().fmt(f)
    }
}
