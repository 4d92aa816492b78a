//! The value of an attribute, read by its type.

use stepcheck_express::{Schema, Type, TypeKind};
use stepcheck_p21 as p21;

use crate::Instance;
use crate::form::Sort;
use crate::population::Population;
use crate::tape::Stored;
use crate::value_ref::ValueRef;

/// The value of an attribute.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub enum Value<'m> {
    /// `$`
    Unset,
    /// `*`, or an attribute that the schema computes.
    Derived,
    /// An integer, even if it is written `15.` because it narrows a NUMBER.
    Integer(i64),
    /// A real.
    Real(f64),
    /// A BOOLEAN.
    Boolean(bool),
    /// A LOGICAL; `None` is UNKNOWN.
    Logical(Option<bool>),
    /// A string, decoded.
    String(String),
    /// A binary, as bits from the left.
    Binary(Vec<bool>),
    /// An item of an enumeration, as the schema spells it.
    Enumeration(String),
    /// A reference.
    Instance(Instance<'m>),
    /// A reference to something that is not in the file, as it is written.
    Unresolved(String),
    /// An array, a bag, a list or a set.
    List(Vec<Value<'m>>),
    /// A value in a select, with the name of its type.
    Typed(String, Box<Value<'m>>),
}

/// The type under any number of names, and its items if it is an enumeration.
fn underlying<'s>(schema: &'s Schema, ty: &'s Type) -> (&'s Type, &'s [String]) {
    let Type::Defined(named) = ty else { return (ty, &[]) };
    match &schema[schema.final_type(*named)].kind {
        TypeKind::Underlying(ty) => (ty, &[]),
        TypeKind::Enumeration(enumeration) => (ty, &enumeration.items),
        TypeKind::Select(_) => (ty, &[]),
    }
}

impl<'m> Value<'m> {
    /// `None` if any part of it is faulty, or is not in the file.
    pub(crate) fn of_sound(value: &ValueRef<'m>) -> Option<Value<'m>> {
        let population = value.population;
        let bare = match (&value.stored, &value.form.sort) {
            (Stored::Unset, _) => Value::Unset,
            (Stored::Instance(_), _) => Value::Instance(value.instance()?),
            (Stored::Logical(_), Sort::Boolean) => Value::Boolean(value.boolean()?),
            (Stored::Logical(_), _) => Value::Logical(value.boolean()),
            (Stored::Item(_), _) => Value::Enumeration(value.item()?.to_owned()),
            (Stored::Integer(_), _) | (Stored::Real(_), Sort::Whole) => Value::Integer(value.integer()?),
            (Stored::Real(_), _) => Value::Real(value.number()?),
            (Stored::Plain(_) | Stored::String(_), _) => Value::String(value.text()?.into_owned()),
            (Stored::Binary(open), _) => Value::Binary(p21::quick::decode_binary(population.text, *open)),
            (Stored::List(_), _) => {
                Value::List(value.list()?.map(|member| Value::of_sound(&member)).collect::<Option<_>>()?)
            }
            (Stored::Unknown | Stored::Constant(_) | Stored::Typed(..), _) => return None,
        };
        Some(match value.keyword {
            Some(ty) => Value::Typed(population.schema[ty].name.clone(), Box::new(bare)),
            None => bare,
        })
    }

    /// A value that the population has no cell for.
    pub(crate) fn as_written(
        population: &'m Population<'m>,
        parameter: p21::Parameter<'_>,
        ty: Option<&Type>,
    ) -> Value<'m> {
        let schema = population.schema;
        let (ty, items) = underlying(schema, ty.unwrap_or(&Type::Generic));
        let unresolved = || Value::Unresolved(String::from_utf8_lossy(parameter.text()).into_owned());
        match (parameter.value(), ty) {
            (p21::Value::Unset, _) => Value::Unset,
            (p21::Value::Derived, _) => Value::Derived,
            (p21::Value::Integer(number), _) => Value::Integer(number),
            (p21::Value::Real(number), Type::Integer) if number as i64 as f64 == number => {
                Value::Integer(number as i64)
            }
            (p21::Value::Real(number) | p21::Value::HugeInteger(number), _) => Value::Real(number),
            (p21::Value::String(text), _) => Value::String(text.into_owned()),
            (p21::Value::Binary(bits), _) => Value::Binary(bits),
            (p21::Value::Enumeration(item), _) => match (&*item, ty) {
                ("T" | "F", Type::Boolean) => Value::Boolean(item == "T"),
                ("T" | "F" | "U", Type::Logical) => Value::Logical((item != "U").then(|| item == "T")),
                _ => {
                    let declared = items.iter().find(|declared| declared.eq_ignore_ascii_case(&item));
                    Value::Enumeration(declared.cloned().unwrap_or_else(|| item.into_owned()))
                }
            },
            (p21::Value::Reference(name), _) => population.get(name).map_or_else(unresolved, Value::Instance),
            (p21::Value::List(members), _) => {
                let element =
                    if let Type::Aggregate(aggregate) = ty { Some(&aggregate.element) } else { None };
                Value::List(members.map(|member| Value::as_written(population, member, element)).collect())
            }
            (p21::Value::Typed(keyword, inner), _) => {
                let named = schema.find_type(&keyword);
                let name = named.map_or_else(|| keyword.into_owned(), |named| schema[named].name.clone());
                Value::Typed(
                    name,
                    Box::new(Value::as_written(population, inner, named.map(Type::Defined).as_ref())),
                )
            }
            _ => unresolved(),
        }
    }

    /// The value without the name of its type.
    fn bare(&self) -> &Value<'m> {
        match self {
            Value::Typed(_, inner) => inner.bare(),
            value => value,
        }
    }

    /// The text of a string.
    pub fn as_str(&self) -> Option<&str> {
        if let Value::String(text) = self.bare() { Some(text) } else { None }
    }

    /// The value of an integer or a real.
    pub fn as_number(&self) -> Option<f64> {
        match *self.bare() {
            Value::Integer(number) => Some(number as f64),
            Value::Real(number) => Some(number),
            _ => None,
        }
    }

    /// The instance that a reference points to.
    pub fn as_instance(&self) -> Option<Instance<'m>> {
        if let Value::Instance(instance) = self.bare() { Some(*instance) } else { None }
    }

    /// The members of an aggregate.
    pub fn as_list(&self) -> Option<&[Value<'m>]> {
        if let Value::List(members) = self.bare() { Some(members) } else { None }
    }

    pub(crate) fn holds(&self, instance: &Instance<'m>) -> bool {
        self.as_instance() == Some(*instance)
            || self.as_list().is_some_and(|members| members.iter().any(|member| member.holds(instance)))
    }
}
