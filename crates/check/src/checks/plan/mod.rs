//! What the checks of plans share. They name the entities of both levels, and use those that a schema has.

mod dates;
mod relations;

use std::borrow::Cow;

use stepcheck_express::{AttributeId, EntityId};
use stepcheck_model::Instance;
use stepcheck_model::internal::{Population, Role};
use stepcheck_p21::quick::quote;

pub(crate) use self::dates::{Calendar, Moment, days_in_month};
pub(crate) use self::relations::{
    DECOMPOSITION, SEQUENCE, decompositions, lags, relationships, sequence_cycles,
};

/// An attribute in the instances of one entity.
#[derive(Clone, Copy)]
pub(crate) struct Field {
    pub entity: EntityId,
    pub attribute: AttributeId,
}

impl Field {
    /// Each name is `entity.attribute`, in any letter case.
    pub fn find(population: &Population<'_>, name: &'static str) -> Option<Field> {
        let (entity, attribute) = name.split_once('.')?;
        Some(Field {
            entity: population.entity(entity)?,
            attribute: population.attribute(entity, attribute)?,
        })
    }

    /// The instance in it, or those of its list.
    pub fn targets<'p>(self, instance: Instance<'p>) -> impl Iterator<Item = Instance<'p>> + use<'p> {
        let value = instance.value(self.attribute);
        value.instances().into_iter().flatten().flatten().chain(value.instance())
    }

    /// The known instances that have `target` in it.
    pub fn users<'p>(
        self,
        population: &'p Population<'p>,
        target: Instance<'p>,
    ) -> impl Iterator<Item = Instance<'p>> + use<'p> {
        let uses = population
            .known_uses(target.row(), Role::Of(population.schema[self.attribute].entity, self.attribute));
        let users = (0..uses.len().min(MOST_USERS)).map(move |place| population.at(uses[place].user));
        users.filter(move |user| user.is(self.entity))
    }
}

/// Looking at no more keeps the work linear where very many things meet in one instance.
pub(crate) const MOST_USERS: usize = 64;

/// The first declaration of the attribute of this name that the instance has.
fn attribute_of(population: &Population<'_>, instance: Instance<'_>, name: &str) -> Option<AttributeId> {
    let (schema, plan) = (population.schema, population.plan(instance.row())?);
    let mut found = plan.layout.leaves.iter().filter_map(|&leaf| schema.find_attribute(leaf, name));
    Some(schema[found.next()?].original)
}

/// `#407 'Survey the site'`. A view goes by the name of its product, unless it has its own.
pub(crate) fn title<'p>(population: &'p Population<'p>, instance: Instance<'p>) -> String {
    let value = |of: Instance<'p>, name| of.value(attribute_of(population, of, name));
    let name =
        |of: Instance<'p>| -> Option<Cow<'p, str>> { value(of, "name").text().filter(|it| !it.is_empty()) };
    let of_product = || {
        let version =
            ["defined_version", "formation"].into_iter().find_map(|it| value(instance, it).instance())?;
        name(value(version, "of_product").instance()?)
    };
    match name(instance).or_else(of_product) {
        Some(name) => format!("#{} '{}'", instance.name(), quote(name.as_bytes())),
        None => format!("#{}", instance.name()),
    }
}

/// The words of a role or a type, in lower case: `Planned_start` is `planned` and `start`.
pub(crate) fn words_of(text: &str) -> Vec<String> {
    let words = text.split(|letter: char| !letter.is_alphanumeric()).filter(|word| !word.is_empty());
    words.map(str::to_lowercase).collect()
}
