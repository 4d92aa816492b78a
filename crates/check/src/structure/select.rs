//! The words for a reference or a type's name that does not fit.

use std::ops::Range;

use stepcheck_express::words::{a, listed, nearest};
use stepcheck_express::{Domain, Schema, TypeId};
use stepcheck_model::internal::{Form, Population, Sort, Typing};

use super::mismatch::wanted;
use super::written::Written;
use crate::Advice;
use crate::site::{Site, introduce};
use crate::wording::Wording;

/// A select with no more members than this is spelt out.
const MEMBERS_SHOWN: usize = 6;

fn domain<'a>(schema: &'a Schema, form: &Form) -> Option<&'a Domain> {
    if let Sort::Select { select, .. } = form.sort { schema.domain(select) } else { None }
}

/// What the select is, and its members if they are few.
fn takes(site: Site<'_>, form: &Form) -> String {
    let schema = site.typing.schema;
    let (Some(ty), Some(domain)) = (form.ty, domain(schema, form)) else { return site.declared() };
    let mut note = format!("{} takes {}", site.attribute(), schema[ty].name);
    if !domain.extended_by.is_empty() {
        note += &format!(
            ", as extended by {}",
            listed(domain.extended_by.iter().map(|&module| schema[module].label()), 8, "and")
        );
    }
    let entities =
        domain.entities.iter().filter(|member| !member.is_draft).map(|member| &schema[member.id].name);
    let members: Vec<_> = entities.chain(domain.types.iter().map(|member| &schema[member.id].name)).collect();
    match members.len() {
        0 => note + ", which has no member in this schema",
        1..=MEMBERS_SHOWN => format!("{note}: {}", listed(members, MEMBERS_SHOWN, "or")),
        _ => note,
    }
}

fn see_explain(site: Site<'_>) -> Advice {
    Advice::Explain { subject: site.path(), schema: None }
}

fn with_target(site: Site<'_>, target: usize, wording: Wording) -> Wording {
    let typing = site.typing;
    let leaves = typing.plan(target).into_iter().flat_map(|plan| &plan.layout.leaves);
    Wording {
        target_entities: leaves.map(|&leaf| typing.schema[leaf].name.clone()).collect(),
        ..wording.label(introduce(typing, target))
    }
}

pub(super) fn wrong_target(
    site: Site<'_>,
    population: Option<&Population<'_>>,
    target: usize,
    form: &Form,
) -> Wording {
    let found = a(site.typing.entity_name(target));
    let help = population.and_then(|population| neighbour(site, population, target, form));
    let help = help.or_else(|| (!matches!(form.sort, Sort::Entity(_))).then(|| see_explain(site)));
    with_target(site, target, refused_target(site, &found, form).advice(help))
}

/// `found` is such as `a Person`.
pub(crate) fn refused_target(site: Site<'_>, found: &str, form: &Form) -> Wording {
    if let Sort::Entity(_) = form.sort {
        return Wording::new(format!("{} takes {}, not {found}", site.place(), wanted(site, form)));
    }
    // The standards name what ties one thing to others so, and call those others its items.
    let is_subject = site.entity().to_ascii_lowercase().ends_with("assignment")
        && ["item", "items", "assigned_to"].iter().any(|end| site.attribute().ends_with(end));
    let message = match is_subject {
        true => format!("{} cannot be about {found}", a(site.entity())),
        false => format!("{} cannot be {found}", site.place()),
    };
    Wording::new(message).note(takes(site, form))
}

/// An instance next to `target` in the reference graph that would fit.
fn neighbour(site: Site<'_>, population: &Population<'_>, target: usize, form: &Form) -> Option<Advice> {
    const LOOKED_AT: usize = 256;
    let exchange = site.typing.exchange;
    let mut names = Vec::new();
    let next =
        if target + 1 < exchange.len() { exchange.at(target + 1).offset() } else { exchange.text().len() };
    // Many findings may point at one huge instance.
    if next.abs_diff(exchange.at(target).offset()) <= 64 * LOOKED_AT {
        exchange.at(target).append_references(&mut names);
    }
    let used = names
        .into_iter()
        .take(LOOKED_AT)
        .filter_map(|name| exchange.get(name))
        .map(|used| (used.index(), false));
    let users = population.referrers(target as u32, LOOKED_AT).into_iter().map(|user| (user as usize, true));
    let fits = |row: usize| {
        let admission =
            site.typing.plan(row).and_then(|plan| form.admits_instance(site.typing.schema, &plan.layout));
        admission.is_some_and(|admission| !admission.is_draft())
    };
    // The likeliest is named most like the target: a Person_in_organization for a Person.
    let target_name = site.typing.entity_name(target);
    let likeness = |row: usize| {
        let name = site.typing.entity_name(row);
        (name_likeness(name, target_name), std::cmp::Reverse(name.len()), std::cmp::Reverse(row))
    };
    let candidates: Vec<_> = users.chain(used).filter(|&(row, _)| row != site.row && fits(row)).collect();
    let &(row, refers) = candidates.iter().max_by_key(|&&(row, _)| likeness(row))?;
    // Where nearly anything fits, a neighbour that happens to would be a guess.
    let is_wide = matches!(form.sort, Sort::Entity(entity) if site.typing.schema[entity].subtypes.len() > MEMBERS_SHOWN);
    if likeness(row).0 == 0 && (candidates.len() > 1 || is_wide) {
        return None;
    }
    Some(Advice::OtherInstance {
        instance: exchange.at(row).name(),
        entity: site.typing.entity_name(row).to_owned(),
        written: exchange.at(target).name(),
        refers_to_written: refers,
    })
}

/// The letters with which two names start alike, or else 1 if they share a word, as `brep` in
/// `advanced_brep_shape_representation` and `manifold_solid_brep`.
fn name_likeness(one: &str, other: &str) -> usize {
    let [one, other] = [one, other].map(|name| name.strip_prefix("Ifc").unwrap_or(name).to_ascii_lowercase());
    let shared = one.bytes().zip(other.bytes()).take_while(|(a, b)| a == b).count();
    let shares_word =
        || one.split('_').any(|word| word.len() > 3 && other.split('_').any(|other| other == word));
    if shared >= 4 { shared } else { usize::from(shares_word()) }
}

pub(super) fn wrong_value(site: Site<'_>, span: Range<usize>, form: &Form) -> Wording {
    let Typing { schema, tables, .. } = *site.typing;
    let written = Written::new(&site.typing.exchange.text()[span]);
    let listed_types =
        domain(schema, form).map(|domain| domain.types.iter().map(|member| member.id).collect());
    let types: Vec<TypeId> = listed_types.unwrap_or_else(|| form.ty.into_iter().collect());
    let keyword = |ty: TypeId| schema[ty].name.to_ascii_uppercase();
    let mut advice = see_explain(site);
    let (message, help) = if let Some((name, value)) = written.typed() {
        let help = match schema.find_type(name) {
            Some(ty) if schema.domain(ty).is_some() => {
                Some(format!("the name of a select is not written: write {value}"))
            }
            Some(_) => None,
            None if schema.find_entity(name).is_some() => {
                Some("an instance has a line of its own, and a reference stands here".to_owned())
            }
            None => {
                if let Some(name) = nearest(name, types.iter().map(|&ty| schema[ty].name.as_str())) {
                    advice = Advice::Spelling { name: name.to_ascii_uppercase() };
                }
                None
            }
        };
        (format!("{} cannot be {}", site.place(), a(name)), help)
    } else {
        let fitting: Vec<TypeId> =
            types.into_iter().filter(|&ty| written.resembles(tables.form(schema, ty))).collect();
        let example = |&ty: &TypeId| {
            format!("{}({})", keyword(ty), if written.text.len() < 24 { &written.text } else { "…" })
        };
        match fitting.as_slice() {
            [] => (format!("{} cannot be {}", site.place(), written.token.describe()), None),
            _ => (
                format!(
                    "{} is a select, so {} needs its type's name around it",
                    site.place(),
                    written.token.describe()
                ),
                Some(format!("write it like {}", listed(fitting.iter().map(example), 3, "or"))),
            ),
        }
    };
    let wording = Wording::new(message).note(takes(site, form));
    if help.is_some() { wording.help(help) } else { wording.advice(advice) }
}

pub(super) fn draft_member(site: Site<'_>, member: &str) -> Wording {
    Wording::new(format!("only a working draft allows {} in {}", a(member), site.path()))
        .note("a partner with the published edition will refuse it".to_owned())
}

pub(super) fn draft_target(
    site: Site<'_>,
    population: Option<&Population<'_>>,
    target: usize,
    form: &Form,
) -> Wording {
    with_target(
        site,
        target,
        draft_member(site, site.typing.entity_name(target))
            .advice(population.and_then(|population| neighbour(site, population, target, form))),
    )
}
