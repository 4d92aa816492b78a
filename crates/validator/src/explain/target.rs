//! Whether an attribute or a select allows an entity or a type, and why.

use std::fmt::{self, Display, Formatter};

use serde::Serialize;
use stepcheck_express::{Domain, EntityId, Member, Named, Schema, Type, TypeId, TypeKind};

use super::defined_type::{innermost, instantiable};
use super::mapping::Mappings;
use super::subject::{NoAnswer, Subject};
use super::{attribute, layout};
use crate::schemas::{SchemaCandidate, allowed_above};

const SUBTYPES_SHOWN: usize = 12;

#[derive(Serialize, Default)]
pub struct TargetAnswer {
    subject: String,
    target: String,
    pub allowed: bool,
    /// Whether only a draft allows it.
    draft: bool,
    reason: String,
    /// What is listed: the target, or a supertype of it.
    member: Option<String>,
    /// The select that lists it, and that select's module.
    select: Option<String>,
    module: Option<String>,
    /// A built-in schema that would allow it.
    allowed_under: Option<&'static str>,
    /// If it is refused, those of its subtypes that are allowed.
    allowed_subtypes: Vec<String>,
    #[serde(flatten)]
    mappings: Mappings,
}

pub fn judge(
    schema: &Schema,
    candidate: &SchemaCandidate,
    subject: &Subject,
    target_name: &str,
) -> Result<TargetAnswer, NoAnswer> {
    let (name, types) = match *subject {
        Subject::Type(ty) => (schema[ty].name.clone(), vec![Type::Defined(ty)]),
        Subject::Attribute(entity, id) => {
            let in_force = attribute::in_force(schema, entity, id).into_iter();
            let name = format!("{}.{}", schema[entity].name, schema[id].name);
            (name, in_force.map(|id| schema[id].ty.clone()).collect())
        }
        _ => return Err(NoAnswer::takes_no_target()),
    };
    let target = schema.find(target_name).ok_or_else(|| NoAnswer::unknown_target(schema, target_name))?;
    let against_all = |target| {
        let answers = types.iter().map(|ty| against(schema, ty, target));
        answers.min_by_key(|answer| (answer.allowed, !answer.draft)).unwrap_or_default()
    };
    let mut answer =
        TargetAnswer { subject: name, target: schema.name_of(target).to_owned(), ..against_all(target) };
    let Named::Entity(target) = target else { return Ok(answer) };

    if !answer.allowed {
        let is_allowed =
            |name: &String| schema.find(name).is_some_and(|subtype| against_all(subtype).allowed);
        answer.allowed_subtypes = instantiable(schema, target).into_iter().filter(is_allowed).collect();
    }
    if let Subject::Attribute(entity, id) = *subject {
        if answer.allowed {
            answer.mappings = Mappings::of(schema, entity, id, Some(target));
        }
        if let SchemaCandidate::BuiltIn(current) = candidate
            && (!answer.allowed || answer.draft)
            && let Some((above, why)) =
                allowed_above(current, &schema[entity].name, &schema[id].name, &[target_name])
        {
            answer.allowed_under = Some(above.name);
            answer.reason += &format!(" {} allows it: {why}.", above.name);
        }
    }
    Ok(answer)
}

fn against(schema: &Schema, ty: &Type, target: Named) -> TargetAnswer {
    let name = schema.name_of(target);
    let plainly = |allowed, reason| TargetAnswer { allowed, reason, ..TargetAnswer::default() };
    match (innermost(schema, ty), target) {
        (&Type::Defined(select), _) if let Some(domain) = schema.domain(select) => match target {
            Named::Entity(entity) => entity_in_select(schema, select, domain, entity),
            Named::Type(ty) => type_in_select(schema, select, domain, ty),
        },
        (&Type::Entity(wanted), Named::Entity(entity)) => {
            let wanted_name = &schema[wanted].name;
            let allowed = schema[entity].is_a(wanted);
            let reason = match allowed {
                true if wanted == entity => format!("Its type is {name}."),
                true => format!("{name} is a subtype of {wanted_name}, which is its type."),
                false => format!("Its type is {wanted_name}, and {name} is no subtype of that."),
            };
            let draft = allowed && schema[entity].is_draft;
            TargetAnswer { member: allowed.then(|| wanted_name.clone()), draft, ..plainly(allowed, reason) }
        }
        (Type::Generic, _) | (Type::GenericEntity, Named::Entity(_)) => {
            plainly(true, "Its type is generic.".to_owned())
        }
        (inner, _) => {
            let is_alike =
                matches!(target, Named::Type(ty) if innermost(schema, &Type::Defined(ty)) == inner);
            plainly(is_alike, format!("Its values are of the type {}.", schema.type_text(inner)))
        }
    }
}

fn entity_in_select(schema: &Schema, select: TypeId, domain: &Domain, entity: EntityId) -> TargetAnswer {
    let name = &schema[entity].name;
    let Some(member) = domain.admits(schema, entity) else {
        let ancestors: Vec<&str> =
            schema[entity].ancestors().iter().rev().map(|&id| schema[id].name.as_str()).collect();
        let nor = match ancestors.as_slice() {
            [] => String::new(),
            [only] => format!(" or its supertype {only}"),
            all => format!(" or any of its supertypes ({})", all.join(", ")),
        };
        return TargetAnswer {
            reason: format!("{} does not list {name}{nor}.", extent(schema, select, domain)),
            ..TargetAnswer::default()
        };
    };
    let listed = &schema[member.id].name;
    let start =
        if member.id == entity { name.clone() } else { format!("{name} is a subtype of {listed}, which") };
    admitted(schema, member, listed, &start, schema[entity].is_draft)
}

fn type_in_select(schema: &Schema, select: TypeId, domain: &Domain, ty: TypeId) -> TargetAnswer {
    let name = &schema[ty].name;
    let renamed = |&ty: &TypeId| match schema[ty].kind {
        TypeKind::Underlying(Type::Defined(next)) => Some(next),
        _ => None,
    };
    let listing = |ty| domain.types.iter().chain(&domain.nested).find(|member| member.id == ty);
    let Some(member) = std::iter::successors(Some(ty), renamed).find_map(listing) else {
        return TargetAnswer {
            reason: format!("{} does not list {name}.", extent(schema, select, domain)),
            ..TargetAnswer::default()
        };
    };
    let listed = &schema[member.id].name;
    let start = if member.id == ty { name.clone() } else { format!("{name} is a kind of {listed}, which") };
    admitted(schema, member, listed, &start, false)
}

fn admitted<T>(
    schema: &Schema,
    member: &Member<T>,
    listed: &str,
    start: &str,
    is_draft: bool,
) -> TargetAnswer {
    let (select, module) = (&schema[member.added_by].name, &schema[member.module].name);
    let mut reason = format!("{start} is listed in {select}");
    if schema.modules().len() > 1 {
        reason += &format!(", in the module {module}");
    }
    let draft = member.is_draft || is_draft;
    reason += if draft { ". A partner with the published edition will refuse it." } else { "." };
    TargetAnswer {
        allowed: true,
        draft,
        reason,
        member: Some(listed.to_owned()),
        select: Some(select.clone()),
        module: Some(module.clone()),
        ..TargetAnswer::default()
    }
}

/// `approval_item, as extended by ss and pb,`
fn extent(schema: &Schema, select: TypeId, domain: &Domain) -> String {
    let name = &schema[select].name;
    let modules: Vec<&str> = domain.extended_by.iter().map(|&module| schema[module].label()).collect();
    match modules.split_last() {
        None => name.clone(),
        Some((last, [])) => format!("{name}, as extended by {last},"),
        Some((last, others)) => format!("{name}, as extended by {} and {last},", others.join(", ")),
    }
}

impl Display for TargetAnswer {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (answer, verb) = match (self.allowed, self.draft) {
            (true, false) => ("yes", "allows"),
            (true, true) => ("yes, in a draft only", "allows"),
            (false, _) => ("no", "does not allow"),
        };
        writeln!(f, "{answer}: {} {verb} {}", self.subject, self.target)?;
        layout::paragraph(f, "  ", &self.reason)?;
        let mut subtypes: Vec<String> = self.allowed_subtypes.iter().take(SUBTYPES_SHOWN).cloned().collect();
        if self.allowed_subtypes.len() > SUBTYPES_SHOWN {
            subtypes.push(format!("and {} more", self.allowed_subtypes.len() - SUBTYPES_SHOWN));
        }
        layout::list(f, "It does allow these of its subtypes", &subtypes)?;
        self.mappings.fmt(f)
    }
}
