//! A value of the population, read in place. Checks are written with these.
//!
//! Each accessor gives `None` for a value of another sort, and so for one that is unset or faulty:
//! `edge.value(edge_start).instance()?.value(vertex_geometry).instance()?`.

use std::borrow::Cow;

use stepcheck_express::{AttributeId, EntityId, TypeId};
use stepcheck_p21::quick::{decode_string, parse_integer, parse_real};

use crate::Instance;
use crate::form::{Form, Sort, items};
use crate::population::{Population, Role};
use crate::tape::Stored;

#[derive(Clone)]
pub struct ValueRef<'p> {
    pub(crate) population: &'p Population<'p>,
    pub(crate) stored: Stored,
    pub(crate) form: &'p Form,
    /// The name of the type around it, in a select.
    pub keyword: Option<TypeId>,
}

static ANY: Form = Form { ty: None, sort: Sort::Any };

impl<'p> ValueRef<'p> {
    #[inline]
    fn new(population: &'p Population<'p>, cell: usize, form: &'p Form) -> ValueRef<'p> {
        let mut value = ValueRef { population, stored: population.cell(cell), form, keyword: None };
        while let Stored::Typed(ty, cell) = value.stored {
            value.form = value.form.of_keyword(population.typing.tables.form(population.schema, ty));
            (value.stored, value.keyword) = (population.cell(cell), Some(ty));
        }
        value
    }

    /// Whether it has a fault or lies in another file, so that nothing can be said of it.
    pub fn is_unknown(&self) -> bool {
        matches!(self.stored, Stored::Unknown | Stored::Constant(_))
    }

    /// Whether it is `$`, derived, or of an attribute that the instance lacks.
    pub fn is_unset(&self) -> bool {
        self.stored == Stored::Unset
    }

    #[inline]
    pub fn instance(&self) -> Option<Instance<'p>> {
        if let Stored::Instance(row) = self.stored { Some(self.population.at(row)) } else { None }
    }

    #[inline]
    pub fn list(&self) -> Option<impl ExactSizeIterator<Item = ValueRef<'p>> + Clone + use<'p>> {
        let (Stored::List(cells), Sort::Aggregate(form)) = (&self.stored, &self.form.sort) else {
            return None;
        };
        let population = self.population;
        Some(cells.clone().map(move |cell| ValueRef::new(population, cell, &form.element)))
    }

    #[inline]
    pub fn number(&self) -> Option<f64> {
        let (Stored::Real(span) | Stored::Integer(span)) = &self.stored else { return None };
        Some(parse_real(&self.population.text[span.clone()]))
    }

    #[inline]
    pub fn integer(&self) -> Option<i64> {
        match &self.stored {
            Stored::Integer(span) => parse_integer(&self.population.text[span.clone()]),
            _ => self.number().filter(|&number| number as i64 as f64 == number).map(|number| number as i64),
        }
    }

    /// `None` also for `.U.`.
    #[inline]
    pub fn boolean(&self) -> Option<bool> {
        if let Stored::Logical(value @ (0 | 2)) = self.stored { Some(value == 2) } else { None }
    }

    #[inline]
    pub fn text(&self) -> Option<Cow<'p, str>> {
        match &self.stored {
            Stored::Plain(span) => Some(String::from_utf8_lossy(&self.population.text[span.clone()])),
            Stored::String(open) => Some(decode_string(self.population.text, *open)),
            _ => None,
        }
    }

    /// An enumeration item, as the schema spells it.
    pub fn item(&self) -> Option<&'p str> {
        let (Stored::Item(place), Sort::Enumeration(ty)) = (&self.stored, &self.form.sort) else {
            return None;
        };
        Some(&items(self.population.schema, *ty)[*place as usize])
    }
}

/// Not part of the stable interface: the same questions by id, without a copy.
#[doc(hidden)]
impl<'p> Instance<'p> {
    #[inline]
    pub fn row(&self) -> u32 {
        self.row
    }

    /// False also for an instance that could not be read.
    #[inline]
    pub fn is(&self, entity: EntityId) -> bool {
        self.population.plan(self.row).is_some_and(|plan| plan.layout.is_a(entity))
    }

    /// The value of the explicit attribute that was first declared as `attribute`.
    #[inline]
    pub fn value(&self, attribute: AttributeId) -> ValueRef<'p> {
        let population = self.population;
        let none = |stored| ValueRef { population, stored, form: &ANY, keyword: None };
        let Some(plan) = population.plan(self.row) else { return none(Stored::Unknown) };
        let Some(slot) = plan.slot_of(attribute) else { return none(Stored::Unset) };
        ValueRef::new(population, population.cell_of(self.row, slot), &plan.slots[slot].form)
    }

    /// The instances that refer to it through an attribute, in file order. `None` if some may be missing.
    pub fn users(&self, attribute: AttributeId) -> Option<impl Iterator<Item = Instance<'p>> + use<'p>> {
        let population = self.population;
        let uses = population.users(self.row, Role::Of(population.schema[attribute].entity, attribute))?;
        Some((0..uses.len()).map(move |place| population.at(uses[place].user)))
    }
}

impl<'p> Population<'p> {
    #[inline]
    pub fn at(&'p self, row: u32) -> Instance<'p> {
        Instance { population: self, row }
    }

    /// The instance `#name`.
    pub fn get(&'p self, name: u64) -> Option<Instance<'p>> {
        self.exchange.get(name).map(|instance| self.at(instance.index() as u32))
    }

    /// The first declaration of an attribute, for [`Instance::value`]. `None` if the schema lacks it.
    pub fn attribute(&self, entity: &str, name: &str) -> Option<AttributeId> {
        Some(self.schema[self.schema.find_attribute(self.schema.find_entity(entity)?, name)?].original)
    }
}
