//! Which sets of entities one instance may have (ISO 10303-11, 9.2.5, 9.7 and annex B).

use std::collections::BTreeSet;

use foldhash::{HashMap, HashSet};

use crate::ast::Subtypes;
use crate::dictionary::EntityId;
use crate::schema::Schema;

/// Why no instance can be of just these entities. [`describe`](Self::describe) puts it in words.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum CombinationError {
    /// An entity is there without one of its supertypes.
    MissingSupertype {
        /// The entity.
        entity: EntityId,
        /// Its direct supertype.
        supertype: EntityId,
    },
    /// No chain of supertypes and subtypes in the set joins these two.
    Unrelated(EntityId, EntityId),
    /// An abstract entity is there without any of its subtypes.
    Abstract(EntityId),
    /// A `ONEOF` keeps two subtypes apart.
    Exclusive {
        /// The entity that has the constraint.
        supertype: EntityId,
        /// One subtype.
        first: EntityId,
        /// The other.
        second: EntityId,
    },
    /// One side of an `AND` is there without the other.
    Incomplete {
        /// The entity that has the constraint.
        supertype: EntityId,
        /// The subtype that is there.
        present: EntityId,
        /// The subtypes on the other side.
        wanted: Vec<EntityId>,
    },
    /// None of the subtypes of a `TOTAL_OVER` is there.
    NotCovered {
        /// The entity that has the constraint.
        supertype: EntityId,
        /// The subtypes that it lists.
        wanted: Vec<EntityId>,
    },
}

impl CombinationError {
    /// The reason as a clause that names the entities.
    pub fn describe(&self, schema: &Schema) -> String {
        const NAMES_SHOWN: usize = 6;
        let name = |entity: &EntityId| schema[*entity].name.as_str();
        let any_of = |entities: &[EntityId]| {
            let shown: Vec<_> = entities.iter().take(NAMES_SHOWN).map(name).collect();
            match entities.len() {
                0 => "a subtype that the schema lacks".to_owned(),
                1 => shown.concat(),
                2..=NAMES_SHOWN => format!("one of {}", shown.join(", ")),
                all => format!("one of {} and {} more", shown.join(", "), all - NAMES_SHOWN),
            }
        };
        match self {
            Self::MissingSupertype { entity, supertype } => {
                format!("{} needs its supertype {}", name(entity), name(supertype))
            }
            Self::Unrelated(first, second) => format!(
                "{} and {} have no supertype in common, and no subtype here joins them",
                name(first),
                name(second)
            ),
            Self::Abstract(entity) => {
                format!("{} is abstract, and needs {}", name(entity), any_of(&schema[*entity].subtypes))
            }
            Self::Exclusive { supertype, first, second } => format!(
                "{} and {} exclude each other (ONEOF in {})",
                name(first),
                name(second),
                name(supertype)
            ),
            Self::Incomplete { supertype, present, wanted } => {
                format!("{} needs {} (AND in {})", name(present), any_of(wanted), name(supertype))
            }
            Self::NotCovered { supertype, wanted } => {
                format!("{} needs {} (TOTAL_OVER)", name(supertype), any_of(wanted))
            }
        }
    }
}

impl Schema {
    /// Checks the whole entity set of an instance, in any order: the records of a complex instance,
    /// or the [`lineage`](crate::Entity::lineage) of a simple one.
    pub fn check_combination(&self, entities: &[EntityId]) -> Result<(), CombinationError> {
        let set: HashSet<EntityId> = entities.iter().copied().collect();
        // Within the set: in the schema, an entity may have hundreds.
        let mut subtypes: HashMap<EntityId, Vec<EntityId>> = HashMap::default();
        for &entity in entities {
            for &supertype in &self[entity].supertypes {
                if !set.contains(&supertype) {
                    return Err(CombinationError::MissingSupertype { entity, supertype });
                }
                subtypes.entry(supertype).or_default().push(entity);
            }
        }
        self.check_connected(entities, &set, &subtypes)?;
        for &supertype in entities {
            let entity = &self[supertype];
            if entity.is_abstract && !subtypes.contains_key(&supertype) {
                return Err(CombinationError::Abstract(supertype));
            }
            for constraint in &entity.constraints {
                if let Some(error) = judge(constraint, &Case { schema: self, supertype, set: &set }).error {
                    return Err(error);
                }
            }
            let uncovered = |list: &&Vec<EntityId>| !list.iter().any(|id| set.contains(id));
            if let Some(wanted) = entity.total_over.iter().find(uncovered) {
                return Err(CombinationError::NotCovered { supertype, wanted: wanted.clone() });
            }
        }
        Ok(())
    }

    fn check_connected(
        &self,
        entities: &[EntityId],
        set: &HashSet<EntityId>,
        subtypes: &HashMap<EntityId, Vec<EntityId>>,
    ) -> Result<(), CombinationError> {
        let Some(&first) = entities.first() else { return Ok(()) };
        let mut unreached = set.clone();
        let mut pending = vec![first];
        unreached.remove(&first);
        while let Some(entity) = pending.pop() {
            let neighbours =
                self[entity].supertypes.iter().chain(subtypes.get(&entity).into_iter().flatten());
            pending.extend(neighbours.filter(|neighbour| unreached.remove(neighbour)));
        }
        match entities.iter().find(|entity| unreached.contains(entity)) {
            Some(&second) => Err(CombinationError::Unrelated(first, second)),
            None => Ok(()),
        }
    }
}

/// An instance's entities, as judged by the constraints of one of them.
struct Case<'a> {
    schema: &'a Schema,
    supertype: EntityId,
    set: &'a HashSet<EntityId>,
}

impl Case<'_> {
    /// Published schemas declare subtypes of two entities that a `ONEOF` keeps apart. A file that
    /// uses such a subtype is not at fault.
    fn schema_joins(&self, first: EntityId, second: EntityId) -> bool {
        self.set.iter().any(|&id| self.schema[id].is_a(first) && self.schema[id].is_a(second))
    }
}

/// How an instance stands to one part of a supertype expression.
struct Verdict {
    /// The instance's entities that the part names. Subtypes that it does not name are free.
    present: BTreeSet<EntityId>,
    error: Option<CombinationError>,
}

/// Long forms join the constraints of several modules into one expression, so an entity is often
/// named more than once. Each `ONEOF` holds on its own, as in annex B, but an entity never excludes
/// itself, and an `AND` asks nothing of an entity that another operand admits.
fn judge(part: &Subtypes<EntityId>, case: &Case<'_>) -> Verdict {
    let Case { supertype, set, .. } = *case;
    let operands = match part {
        Subtypes::Entity(entity) => {
            return Verdict { present: set.get(entity).into_iter().copied().collect(), error: None };
        }
        Subtypes::OneOf(operands) | Subtypes::And(operands) | Subtypes::AndOr(operands) => operands,
    };
    let (mut verdicts, mut first_absent) = (Vec::new(), None);
    for operand in operands {
        match judge(operand, case) {
            verdict if verdict.present.is_empty() => first_absent = first_absent.or(Some(operand)),
            verdict => verdicts.push(verdict),
        }
    }
    let present: BTreeSet<_> = verdicts.iter().flat_map(|v| &v.present).copied().collect();
    let error = present.first().and_then(|&first| match part {
        Subtypes::OneOf(_) => one_of(&verdicts, &present, case),
        Subtypes::And(_) => match first_absent {
            Some(absent) => {
                let mut wanted = Vec::new();
                absent.collect_entities(&mut wanted);
                Some(CombinationError::Incomplete { supertype, present: first, wanted })
            }
            None => unexcused_error(&verdicts),
        },
        _ => unexcused_error(&verdicts),
    });
    Verdict { present, error }
}

/// One operand must account for all that is present.
fn one_of(verdicts: &[Verdict], present: &BTreeSet<EntityId>, case: &Case<'_>) -> Option<CombinationError> {
    let best = verdicts.iter().min_by_key(|v| (present.len() - v.present.len(), v.error.is_some()))?;
    let outside = present.difference(&best.present);
    let mut pairs = outside.flat_map(|&second| best.present.iter().map(move |&first| (first, second)));
    match pairs.find(|&(first, second)| !case.schema_joins(first, second)) {
        Some((first, second)) => {
            Some(CombinationError::Exclusive { supertype: case.supertype, first, second })
        }
        None => best.error.clone(),
    }
}

fn unexcused_error(verdicts: &[Verdict]) -> Option<CombinationError> {
    let sound = verdicts.iter().filter(|verdict| verdict.error.is_none());
    let admitted: BTreeSet<_> = sound.flat_map(|verdict| &verdict.present).copied().collect();
    verdicts.iter().find_map(|verdict| match verdict.error {
        Some(CombinationError::Incomplete { .. }) if verdict.present.is_subset(&admitted) => None,
        _ => verdict.error.clone(),
    })
}

impl Subtypes<EntityId> {
    fn collect_entities(&self, into: &mut Vec<EntityId>) {
        match self {
            Self::Entity(entity) => into.push(*entity),
            Self::OneOf(operands) | Self::And(operands) | Self::AndOr(operands) => {
                operands.iter().for_each(|operand| operand.collect_entities(into));
            }
        }
    }
}
