//! A condition of the mapping, such as `role.name = 'alias'; assigned_action is observation`.

use stepcheck_express::{AttributeId, EntityId, Schema, Type};

/// What the value at the end of a path must be. Letter case does not count.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Test {
    /// `= 'text'`
    Equals(&'static str),
    /// `has 'text'`
    Contains(&'static str),
    /// `is entity`
    IsA(EntityId),
}

/// One part of a condition. All must hold.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Term {
    /// The first declarations of the attributes that lead from the instance to the value.
    pub path: Vec<AttributeId>,
    /// What that value must be.
    pub test: Test,
}

/// The terms whose paths start at `entity`. Clause 5.1 also has some about instances that it does not refer to.
pub(crate) fn terms(schema: &Schema, entity: EntityId, condition: &'static str) -> Vec<Term> {
    let mut terms = Vec::new();
    for term in condition.split("; ").filter_map(|text| term(schema, entity, text)) {
        if !terms.contains(&term) {
            terms.push(term);
        }
    }
    terms
}

fn term(schema: &Schema, entity: EntityId, text: &'static str) -> Option<Term> {
    let (names, rest) = text.split_once(' ')?;
    let test = match rest.split_once(' ')? {
        ("=", text) => Test::Equals(text.trim_matches('\'')),
        ("has", text) => Test::Contains(text.trim_matches('\'')),
        ("is", name) => Test::IsA(schema.find_entity(name)?),
        _ => return None,
    };
    let (mut path, mut owner) = (Vec::new(), Some(entity));
    for name in names.split('.') {
        let attribute = step(schema, owner?, name)?;
        owner = if let Type::Entity(next) = schema[attribute].ty { Some(next) } else { None };
        path.push(attribute);
    }
    Some(Term { path, test })
}

/// The attribute of this name. Clause 5.1 names it by its type instead: `action_method_role` for `role`.
fn step(schema: &Schema, owner: EntityId, name: &str) -> Option<AttributeId> {
    let by_type = || {
        let wanted = Type::Entity(schema.find_entity(name)?);
        schema.slots(owner).iter().map(|slot| slot.attribute).find(|&id| schema[id].ty == wanted)
    };
    schema.find_attribute(owner, name).map(|id| schema[id].original).or_else(by_type)
}

impl Term {
    /// `role 'alias'`, `purpose 'scheme'`
    pub fn words(&self, schema: &Schema) -> String {
        let mut names: Vec<&str> = self.path.iter().map(|&id| schema[id].name.as_str()).collect();
        if names.len() > 1 && names.last() == Some(&"name") {
            names.pop();
        }
        let path = names.join(".");
        match self.test {
            Test::Equals(text) => format!("{path} '{text}'"),
            Test::Contains(text) => format!("'{text}' in its {path}"),
            Test::IsA(entity) => {
                format!("{} as its {path}", stepcheck_express::words::a(&schema[entity].name))
            }
        }
    }
}
