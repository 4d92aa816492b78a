//! A value of the population, read in place. Checks are written with these.
//!
//! Each accessor gives `None` for a value of another sort, and so for one that is unset or faulty:
//! `edge.value(edge_start).instance()?.value(vertex_geometry).instance()?`.

use std::borrow::Cow;
use std::ops::Range;

use stepcheck_express::{AttributeId, EntityId, Role, TypeId};
use stepcheck_p21::quick::{decode_string, parse_integer, parse_real};

use crate::Instance;
use crate::form::{Form, Sort, items};
use crate::population::Population;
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
    #[inline(always)]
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

    /// The cells of a list's members, for the long lists of meshes: see [`Population::index`].
    #[inline]
    pub fn cells(&self) -> Option<Range<usize>> {
        if let Stored::List(cells) = &self.stored { Some(cells.clone()) } else { None }
    }

    /// The members of a list of instances. One that lies in another file is `None`.
    #[inline]
    pub fn instances(&self) -> Option<impl ExactSizeIterator<Item = Option<Instance<'p>>> + use<'p>> {
        let population = self.population;
        Some(self.cells()?.map(move |cell| match population.cell(cell) {
            Stored::Instance(row) => Some(population.at(row)),
            _ => None,
        }))
    }

    /// A list of three finite numbers.
    #[inline]
    pub fn triple(&self) -> Option<[f64; 3]> {
        self.population.triple(self.cells()?)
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
            Stored::Plain(span) => {
                let bytes = &self.population.text[span.clone()];
                Some(str::from_utf8(bytes).map_or_else(|_| String::from_utf8_lossy(bytes), Cow::Borrowed))
            }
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

    /// False also for an instance that could not be read, and for an entity that the schema lacks.
    #[inline]
    pub fn is(&self, entity: impl Into<Option<EntityId>>) -> bool {
        let plan = self.population.plan(self.row);
        plan.zip(entity.into()).is_some_and(|(plan, entity)| plan.layout.is_a(entity))
    }

    /// The value of the explicit attribute that was first declared as `attribute`.
    #[inline(always)]
    pub fn value(&self, attribute: impl Into<Option<AttributeId>>) -> ValueRef<'p> {
        let population = self.population;
        let none = |stored| ValueRef { population, stored, form: &ANY, keyword: None };
        let Some(plan) = population.plan(self.row) else { return none(Stored::Unknown) };
        let Some(slot) = attribute.into().and_then(|id| plan.slot_of(id)) else { return none(Stored::Unset) };
        ValueRef::new(population, population.cell_of(self.row, slot), &plan.slots[slot].form)
    }

    /// The instances that refer to it through an attribute, in file order. `None` if some may be missing.
    pub fn users(
        &self,
        attribute: AttributeId,
    ) -> Option<impl ExactSizeIterator<Item = Instance<'p>> + use<'p>> {
        let population = self.population;
        let uses = population.users(self.row, Role::Of(population.schema[attribute].entity, attribute))?;
        Some((0..uses.len()).map(move |place| population.at(uses[place].user)))
    }

    /// Whether anything refers to it through an attribute. `None` if that is in doubt.
    pub fn is_used_as(&self, attribute: impl Into<Option<AttributeId>>) -> Option<bool> {
        let Some(attribute) = attribute.into() else { return Some(false) };
        let role = Role::Of(self.population.schema[attribute].entity, attribute);
        Some(!self.population.users(self.row, role)?.is_empty())
    }

    /// Visits each instance that its sound values refer to.
    pub fn for_each_reference(&self, mut visit: impl FnMut(Instance<'p>)) {
        let population = self.population;
        let Some(plan) = population.plan(self.row) else { return };
        let first = population.cell_of(self.row, 0);
        population.for_each_leaf(first..first + plan.slots.len(), &mut |_, stored| {
            if let Stored::Instance(row) = stored {
                visit(population.at(row));
            }
        });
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

    /// The known instances of an entity, in no order. Unlike [`extent`](Self::extent), it builds nothing.
    pub fn instances_of(&'p self, entity: Option<EntityId>) -> impl Iterator<Item = Instance<'p>> {
        let entity = entity.filter(|entity| self.present().contains(entity.index()));
        let plans = if entity.is_some() { &self.typing.plans[..] } else { &[] };
        let is_wanted =
            move |&kind: &usize| plans[kind].zip(entity).is_some_and(|(it, id)| it.layout.is_a(id));
        (0..plans.len()).filter(is_wanted).flat_map(|kind| self.rows_of_kind(kind)).map(|&row| self.at(row))
    }

    /// Visits the cells of the single values among and below `cells`. The reader limits their depth.
    pub fn for_each_leaf(&self, cells: Range<usize>, visit: &mut impl FnMut(usize, Stored)) {
        for cell in cells {
            match self.cell(cell) {
                Stored::List(members) => self.for_each_leaf(members, visit),
                Stored::Typed(_, inner) => self.for_each_leaf(inner..inner + 1, visit),
                stored => visit(cell, stored),
            }
        }
    }

    /// The cells of the members of the list in a cell.
    #[inline]
    pub fn members(&self, cell: usize) -> Option<Range<usize>> {
        if let Stored::List(cells) = self.cell(cell) { Some(cells) } else { None }
    }

    /// The integer in a cell. It is quick for the few digits of an index.
    #[inline]
    pub fn index(&self, cell: usize) -> Option<i64> {
        let Stored::Integer(span) = self.cell(cell) else { return None };
        let text = &self.text[span];
        let digit =
            |number: i64, byte: &u8| byte.is_ascii_digit().then(|| 10 * number + i64::from(byte - b'0'));
        if text.len() < 10
            && let Some(number) = text.iter().try_fold(0, digit)
        {
            return Some(number);
        }
        parse_integer(text)
    }

    /// The three finite numbers in `cells`.
    #[inline]
    pub fn triple(&self, cells: Range<usize>) -> Option<[f64; 3]> {
        let number = |place: usize| match self.cell(cells.start + place) {
            Stored::Real(span) | Stored::Integer(span) => {
                Some(parse_real(&self.text[span])).filter(|number| number.is_finite())
            }
            _ => None,
        };
        if cells.len() == 3 { Some([number(0)?, number(1)?, number(2)?]) } else { None }
    }

    /// `None` if the schema lacks it.
    pub fn entity(&self, name: &'static str) -> Option<EntityId> {
        self.typing.compiled.entity(self.schema, name)
    }

    /// The first declaration of an attribute, for [`Instance::value`]. `None` if the schema lacks it.
    pub fn attribute(&self, entity: &'static str, name: &'static str) -> Option<AttributeId> {
        self.typing.compiled.attribute(self.schema, entity, name)
    }
}
