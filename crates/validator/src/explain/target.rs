//! Whether an attribute or a select allows an entity or a type, and why.
//!
//! The schema decides, by the function that the checker asks. This file puts its answer into words.

use std::fmt::{self, Display, Formatter};

use serde::Serialize;
use stepcheck_express::words::listed;
use stepcheck_express::{Admission, AttributeId, Domain, EntityId, Member, Named, Schema, Type, TypeId};

use super::defined_type::{innermost, instantiable};
use super::mapping::Mappings;
use super::other_level::ArmVerdict;
use super::rule::{self, RuleAnswer};
use super::subject::{NoAnswer, Subject};
use super::{attribute, layout, narrowing};
use crate::schemas::{SchemaCandidate, allowed_above};

const SUBTYPES_SHOWN: usize = 12;

#[derive(Serialize, Default)]
pub struct TargetAnswer {
    subject: String,
    pub target: String,
    pub allowed: bool,
    /// Whether only a draft allows it.
    draft: bool,
    pub reason: String,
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
    /// The rules of the select, which may refuse what it lists.
    rules: Vec<RuleAnswer>,
    /// The rule or the finding code that refuses it although its type fits.
    pub refused_by: Option<String>,
    /// For a MIM attribute, what each ARM attribute that it carries says.
    pub in_the_arm: Vec<ArmVerdict>,
}

pub fn judge(
    schema: &Schema,
    candidate: &SchemaCandidate,
    subject: &Subject,
    target_name: &str,
) -> Result<TargetAnswer, NoAnswer> {
    let (name, place) = match *subject {
        Subject::Type(ty) => (schema[ty].name.clone(), Place::of_type(schema, ty)),
        Subject::Attribute(entity, id) => {
            (format!("{}.{}", schema[entity].name, schema[id].name), Place::of_attribute(schema, entity, id))
        }
        _ => return Err(NoAnswer::takes_no_target()),
    };
    let target = schema.find(target_name).ok_or_else(|| NoAnswer::unknown_target(schema, target_name))?;
    let mut answer =
        TargetAnswer { subject: name, target: schema.name_of(target).to_owned(), ..place.judge(target) };
    let Named::Entity(target) = target else { return Ok(answer) };

    if answer.allowed {
        (answer.rules, answer.refused_by) = narrowing::rules(schema, &place.in_force, target);
    } else {
        let is_allowed =
            |name: &String| schema.find(name).is_some_and(|subtype| place.admits(subtype).is_some());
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

/// Where the target would stand.
struct Place<'a> {
    schema: &'a Schema,
    attribute: Option<(EntityId, AttributeId)>,
    /// The type as first declared, which decides how a value is written.
    declared: Type,
    /// The types that a value must fit; at least one.
    in_force: Vec<Type>,
}

impl<'a> Place<'a> {
    fn of_type(schema: &'a Schema, ty: TypeId) -> Place<'a> {
        let declared = schema.member_type(&Type::Defined(ty)).clone();
        Place { schema, attribute: None, in_force: vec![declared.clone()], declared }
    }

    fn of_attribute(schema: &'a Schema, entity: EntityId, id: AttributeId) -> Place<'a> {
        let type_of = |id: AttributeId| schema.member_type(&schema[id].ty).clone();
        let in_force = attribute::in_force(schema, entity, id).into_iter().map(type_of).collect();
        Place { schema, attribute: Some((entity, id)), declared: type_of(schema[id].original), in_force }
    }

    fn admits(&self, target: Named) -> Option<Admission> {
        match self.attribute {
            Some((entity, id)) => self.schema.attribute_admits(entity, id, target),
            None => self.schema.admits(&self.declared, None, target),
        }
    }

    fn judge(&self, target: Named) -> TargetAnswer {
        let schema = self.schema;
        if let Some(admission) = self.admits(target) {
            return allowed(schema, &self.in_force[0], target, admission);
        }
        if let Named::Type(ty) = target
            && let Some(answer) = self.allowed_without_its_name(ty)
        {
            return answer;
        }
        let refusing = self.in_force.iter().find(|ty| schema.admits(ty, None, target).is_none());
        let reason = why_not(schema, refusing.unwrap_or(&self.in_force[0]), target);
        TargetAnswer { reason, ..TargetAnswer::default() }
    }

    /// A file has no name for the checker to judge where the target is a select within a select, or
    /// where no select is involved: a `label` is written as any other string.
    fn allowed_without_its_name(&self, target: TypeId) -> Option<TargetAnswer> {
        let schema = self.schema;
        if self.in_force.iter().chain([&self.declared]).all(|ty| select_of(schema, ty).is_none()) {
            let is_alike = self.in_force.iter().all(|ty| is_written_alike(schema, ty, target));
            let reason = values_of(schema, &self.in_force[0]);
            return is_alike.then(|| TargetAnswer { allowed: true, reason, ..TargetAnswer::default() });
        }
        let nested = |ty| select_of(schema, ty)?.1.nested.iter().find(|member| member.id == target);
        let members: Vec<_> = self.in_force.iter().map(nested).collect::<Option<_>>()?;
        let member = members.into_iter().min_by_key(|member| !member.is_draft)?;
        Some(listed_in(schema, member, &schema[target].name, &schema[target].name, false))
    }
}

fn select_of<'a>(schema: &'a Schema, ty: &Type) -> Option<(TypeId, &'a Domain)> {
    let &Type::Defined(select) = innermost(schema, ty) else { return None };
    Some((select, schema.domain(select)?))
}

fn is_written_alike(schema: &Schema, ty: &Type, other: TypeId) -> bool {
    innermost(schema, &Type::Defined(other)) == innermost(schema, ty)
}

fn values_of(schema: &Schema, ty: &Type) -> String {
    format!("Its values are of the type {}.", schema.type_text(innermost(schema, ty)))
}

fn allowed(schema: &Schema, ty: &Type, target: Named, admission: Admission) -> TargetAnswer {
    let name = schema.name_of(target);
    let is_draft = matches!(target, Named::Entity(entity) if schema[entity].is_draft);
    let plainly = |reason| TargetAnswer { allowed: true, reason, ..TargetAnswer::default() };
    match (admission.member, innermost(schema, ty)) {
        (Some(member), _) => {
            let listed = schema.name_of(member.id);
            let start = match target {
                _ if member.id == target => name.to_owned(),
                Named::Entity(_) => format!("{name} is a subtype of {listed}, which"),
                Named::Type(_) => format!("{name} is a kind of {listed}, which"),
            };
            let mut answer = listed_in(schema, &member, listed, &start, is_draft);
            if admission.counts_as != target {
                answer.reason += &format!(" Here it is narrowed to {}.", schema.name_of(admission.counts_as));
            }
            answer
        }
        (None, &Type::Entity(wanted)) => {
            let wanted = &schema[wanted].name;
            let reason = match wanted == name {
                true => format!("Its type is {name}."),
                false => format!("{name} is a subtype of {wanted}, which is its type."),
            };
            TargetAnswer { member: Some(wanted.clone()), draft: is_draft, ..plainly(reason) }
        }
        (None, _) => plainly("Its type is generic.".to_owned()),
    }
}

fn why_not(schema: &Schema, ty: &Type, target: Named) -> String {
    let name = schema.name_of(target);
    if let Some((select, domain)) = select_of(schema, ty) {
        let ancestors = if let Named::Entity(entity) = target { schema[entity].ancestors() } else { &[] };
        let ancestors: Vec<&str> = ancestors.iter().rev().map(|&id| schema[id].name.as_str()).collect();
        let nor = match ancestors.as_slice() {
            [] => String::new(),
            [only] => format!(" or its supertype {only}"),
            all => format!(" or any of its supertypes ({})", all.join(", ")),
        };
        return format!("{} does not list {name}{nor}.", extent(schema, select, domain));
    }
    match (innermost(schema, ty), target) {
        (&Type::Entity(wanted), Named::Entity(_)) => {
            format!("Its type is {}, and {name} is no subtype of that.", schema[wanted].name)
        }
        (_, Named::Type(other)) if is_written_alike(schema, ty, other) => {
            format!("It is narrowed to {}, and {name} is no kind of that.", schema.type_text(ty))
        }
        _ => values_of(schema, ty),
    }
}

fn listed_in<T>(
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
    if modules.is_empty() {
        name.clone()
    } else {
        format!("{name}, as extended by {},", listed(modules, usize::MAX, "and"))
    }
}

impl Display for TargetAnswer {
    fn fmt(&self, f: &mut Formatter<'_>) -> fmt::Result {
        let (answer, verb) = match (self.allowed, self.draft) {
            (true, false) => ("yes", "allows"),
            (true, true) => ("yes, in a draft only", "allows"),
            (false, _) => ("no", "does not allow"),
        };
        match &self.refused_by {
            Some(by) => {
                writeln!(f, "no: {} fits the type of {}, but {by} refuses it", self.target, self.subject)?
            }
            None => writeln!(f, "{answer}: {} {verb} {}", self.subject, self.target)?,
        }
        layout::paragraph(f, "  ", &self.reason)?;
        rule::write_narrowing(f, &self.rules)?;
        ArmVerdict::write_all(f, &self.in_the_arm)?;
        let mut subtypes: Vec<String> = self.allowed_subtypes.iter().take(SUBTYPES_SHOWN).cloned().collect();
        if self.allowed_subtypes.len() > SUBTYPES_SHOWN {
            subtypes.push(format!("and {} more", self.allowed_subtypes.len() - SUBTYPES_SHOWN));
        }
        layout::list(f, "It does allow these of its subtypes", &subtypes)?;
        if self.in_the_arm.is_empty() { self.mappings.fmt(f) } else { Ok(()) }
    }
}
