//! A MIM assignment for every row of `mapping.tsv` and every ARM entity with a published mapping.
//!
//! What to expect is worked out here from the text of the tables, without the checker's readings.

use std::collections::{BTreeSet, HashMap, HashSet};

use stepcheck_check::{Binding, Candidate, Code, Options};
use stepcheck_express::words::grouped;
use stepcheck_express::{EntityId, Named, Schema, Type, TypeKind};
use stepcheck_schemas::{BuiltIn, Level, Mapping};

use crate::{built_in, file, testdata};

fn schema(level: Level) -> &'static Schema {
    BuiltIn::top(level).schema()
}

fn id(level: Level, name: &str) -> EntityId {
    schema(level).find_entity(name).expect(name)
}

fn is_a(level: Level, entity: &str, other: &str) -> bool {
    !entity.is_empty() && !other.is_empty() && schema(level)[id(level, entity)].is_a(id(level, other))
}

fn table(name: &str) -> Vec<Vec<&'static str>> {
    let text: &'static str = testdata(&format!("../schemas/{name}.tsv")).leak();
    text.lines().skip(1).map(|line| line.split('\t').collect()).collect()
}

/// How an ARM entity, or one of its attributes, is written in the MIM.
#[derive(Clone, Default)]
struct Form {
    arm: &'static str,
    mim: &'static str,
    terms: BTreeSet<String>,
    is_marker: bool,
    is_published: bool,
    /// The attribute in the ARM, unless the item is its owner, and that in the MIM.
    attributes: (Option<&'static str>, &'static str),
}

fn terms(condition: &str) -> BTreeSet<String> {
    let plain = condition
        .replace("action_method_role.", "role.")
        .replace("; action_method.", "; assigned_action_method.");
    let terms = plain.split_terminator("; ").filter(|term| !term.starts_with("action_"));
    let mut terms: BTreeSet<String> = terms.map(str::to_owned).collect();
    terms.extend(
        plain
            .split("; ")
            .next()
            .filter(|it| it.starts_with("action_method."))
            .map(|it| format!("assigned_{it}")),
    );
    terms
}

fn entity_forms() -> Vec<Form> {
    let form = |row: Vec<&'static str>| Form {
        arm: row[0],
        mim: row[1],
        terms: terms(if row[3] == "nothing" { "" } else { row[2] }),
        is_marker: row[3] == "enough",
        is_published: row[4] == "published",
        ..Form::default()
    };
    table("mapping-entities").into_iter().map(form).collect()
}

/// The ways to write an attribute: with its own condition, or else as its entity and that entity's subtypes are.
fn attribute_forms(own: Form, entities: &[Form]) -> Vec<Form> {
    let fits = |it: &&Form| is_a(Level::Arm, it.arm, own.arm) && is_a(Level::Mim, it.mim, own.mim);
    let forms: Vec<_> =
        entities.iter().filter(fits).map(|it| Form { attributes: own.attributes, ..it.clone() }).collect();
    if forms.is_empty() || !own.terms.is_empty() || own.attributes.0.is_none() { vec![own] } else { forms }
}

fn forms_of_row(row: &Mapping, entities: &[Form]) -> Vec<Form> {
    let own = Form {
        arm: row.arm_entity,
        mim: row.mim_entity,
        terms: terms(row.mim_condition.unwrap_or_default()),
        is_marker: row.mim_condition.is_some(),
        is_published: true,
        attributes: (Some(row.arm_attribute), row.mim_attribute),
    };
    attribute_forms(own, entities)
}

fn all_attribute_forms(entities: &[Form]) -> Vec<Form> {
    let further = table("mapping-attributes").into_iter().flat_map(|row| {
        let [(arm, in_arm), (mim, in_mim)] = [row[0], row[1]].map(|name| name.split_once('.').unwrap());
        let attributes = ((row[2] == "value").then_some(in_arm), in_mim);
        attribute_forms(Form { arm, mim, terms: terms(row[3]), attributes, ..Form::default() }, entities)
    });
    Mapping::all().iter().flat_map(|row| forms_of_row(row, entities)).chain(further).collect()
}

/// The forms that an instance written as `written` could be too.
fn look_alikes<'f>(written: &Form, all: &'f [Form]) -> Vec<&'f Form> {
    let met = |it: &&Form| {
        it.attributes.1 == written.attributes.1
            && is_a(Level::Mim, written.mim, it.mim)
            && it.terms.is_subset(&written.terms)
    };
    let met: Vec<&Form> = all.iter().filter(met).collect();
    let says_more = |other: &&Form, plain: &Form| {
        is_a(Level::Mim, other.mim, plain.mim)
            && match other.terms.is_empty() {
                true => other.mim != plain.mim,
                false => other.is_marker && !is_a(Level::Arm, plain.arm, other.arm),
            }
    };
    met.iter()
        .copied()
        .filter(|it| !it.terms.is_empty() || !met.iter().any(|other| says_more(other, it)))
        .collect()
}

fn allows(level: Level, entity: &str, attribute: &str, item: &str) -> bool {
    let (schema, owner) = (schema(level), id(level, entity));
    let attribute = schema.find_attribute(owner, attribute).unwrap();
    schema.attribute_admits(owner, attribute, Named::Entity(id(level, item))).is_some()
}

fn arm_allows(assignment: &Form, item: &Form) -> bool {
    item.arm.is_empty()
        || match assignment.attributes.0 {
            Some(attribute) => allows(Level::Arm, assignment.arm, attribute, item.arm),
            None => is_a(Level::Arm, item.arm, assignment.arm),
        }
}

/// Writes instances whose values all have the right type. What no term asks for is shared.
#[derive(Default)]
struct Writer {
    records: Vec<String>,
    plain: HashMap<EntityId, usize>,
}

impl Writer {
    fn write(&mut self, entity: EntityId, terms: &[&str], item: Option<(&str, usize)>) -> usize {
        let mim = schema(Level::Mim);
        self.records.push(String::new());
        let name = self.records.len();
        if terms.is_empty() && item.is_none() {
            self.plain.entry(entity).or_insert(name);
        }
        let mut values = Vec::new();
        for slot in mim.slots(entity) {
            let (attribute, ty) = (mim[slot.attribute].name.as_str(), slot.types(mim).next().unwrap());
            let rests = terms.iter().filter_map(|term| term.strip_prefix(attribute));
            let deeper: Vec<&str> = rests.clone().filter_map(|rest| rest.strip_prefix('.')).collect();
            let value = match (rests.clone().find_map(|rest| rest.strip_prefix(" = ")), item, ty) {
                _ if slot.derived.is_some() => "*".to_owned(),
                (Some(text), ..) => text.to_owned(),
                (_, Some((wanted, item)), Type::Aggregate(_)) if wanted == attribute => format!("(#{item})"),
                (_, Some((wanted, item)), _) if wanted == attribute => format!("#{item}"),
                (_, _, &Type::Entity(next)) if !deeper.is_empty() => {
                    format!("#{}", self.write(next, &deeper, None))
                }
                _ if slot.optional => "$".to_owned(),
                _ => self.value(ty),
            };
            values.push(value);
        }
        self.records[name - 1] =
            format!("#{name}={}({});", mim[entity].name.to_uppercase(), values.join(","));
        name
    }

    fn value(&mut self, ty: &Type) -> String {
        let mim = schema(Level::Mim);
        match ty {
            Type::Aggregate(aggregate) => format!("({})", self.value(&aggregate.element)),
            &Type::Entity(entity) => {
                let concrete = mim.entities().find(|&it| it == entity && !mim[it].is_abstract);
                let entity = concrete.unwrap_or_else(|| mim[entity].subtypes[0]);
                format!(
                    "#{}",
                    self.plain.get(&entity).copied().unwrap_or_else(|| self.write(entity, &[], None))
                )
            }
            &Type::Defined(ty) => match (&mim[ty].kind, mim.domain(ty)) {
                (_, Some(domain)) => match domain.entities.first() {
                    Some(member) => self.value(&Type::Entity(member.id)),
                    None => {
                        let member = domain.types[0].id;
                        format!("{}({})", mim[member].name.to_uppercase(), self.value(&Type::Defined(member)))
                    }
                },
                (TypeKind::Underlying(underlying), _) => self.value(underlying),
                (TypeKind::Enumeration(all), _) => format!(".{}.", all.items[0].to_uppercase()),
                _ => unreachable!(),
            },
            Type::String(_) => "'x'".to_owned(),
            Type::Integer => "1".to_owned(),
            _ => "1.".to_owned(),
        }
    }

    fn form(&mut self, form: &Form, item: Option<usize>) -> usize {
        let terms: Vec<&str> = form.terms.iter().map(String::as_str).collect();
        self.write(id(Level::Mim, form.mim), &terms, item.map(|item| (form.attributes.1, item)))
    }
}

/// Each published form, and the same as the MIM's subtypes that only serve to give it properties.
fn items(entities: &[Form]) -> Vec<Form> {
    let mim = schema(Level::Mim);
    let with_subtypes = |form: &Form| {
        let subtypes = mim[id(Level::Mim, form.mim)].subtypes.iter().map(|&it| mim[it].name.as_str());
        let names = [form.mim].into_iter().chain(subtypes.filter(|name| name.contains("characteriz")));
        names.map(|name| Form { mim: name, ..form.clone() }).collect::<Vec<_>>()
    };
    entities.iter().filter(|form| form.is_published).flat_map(with_subtypes).collect()
}

/// What happened to the instances that were written for one row and one ARM entity.
#[derive(Default)]
struct Pair {
    is_allowed: bool,
    passes: bool,
}

#[test]
fn a_pair_is_faulted_exactly_if_the_arm_refuses_every_reading() {
    let mut entities = entity_forms();
    let (items, attributes) = (items(&entities), all_attribute_forms(&entities));
    let with_condition = Mapping::all().iter().filter(|row| row.mim_condition.is_some());
    let companions = with_condition.flat_map(|row| forms_of_row(row, &[]));
    entities.extend(companions.map(|form| Form { attributes: Default::default(), ..form }));

    let mut writer = Writer::default();
    let items: Vec<_> =
        items.iter().map(|it| (it, writer.form(it, None), look_alikes(it, &entities))).collect();
    let mut written = Vec::new();
    for (number, row) in Mapping::all().iter().enumerate() {
        let assignment =
            forms_of_row(row, &entities).into_iter().find(|form| form.arm == row.arm_entity).unwrap();
        let carriers = look_alikes(&assignment, &attributes);
        for (item, name, readings) in &items {
            let has_reading =
                carriers.iter().any(|carrier| readings.iter().any(|it| arm_allows(carrier, it)));
            let fits = allows(Level::Mim, assignment.mim, assignment.attributes.1, item.mim);
            let name = writer.form(&assignment, Some(*name)) as u64;
            written.push((name, number, *item, arm_allows(&assignment, item), has_reading, fits));
        }
    }

    let checker = built_in();
    let wanted = [Code::MappingMismatch, Code::SelectMismatch, Code::TypeMismatch];
    let mut policy = |it: &Candidate<'_>| {
        assert!(it.code != Code::MappingNearMiss);
        wanted.contains(&it.code).then_some(it.severity)
    };
    let exchange = file(&writer.records.join("\n"));
    let report =
        stepcheck_check::check(&exchange, &[Some(Binding::new(&checker))], &Options::default(), &mut policy);
    let faulted: HashSet<_> =
        report.findings.iter().map(|it| (it.instance.unwrap(), it.code == wanted[0])).collect();

    let mut pairs = HashMap::<(usize, &str), Pair>::new();
    for (name, number, item, is_allowed, has_reading, fits) in written {
        let [by_mapping, by_type] = [true, false].map(|by_mapping| faulted.contains(&(name, by_mapping)));
        let context = || format!("{} with {} as {}", Mapping::all()[number].clause, item.arm, item.mim);
        assert!(!(is_allowed && by_mapping), "a false alarm: {}", context());
        assert_eq!([by_mapping, by_type], [fits && !has_reading, !fits], "{}", context());
        let pair = pairs.entry((number, item.arm)).or_default();
        (pair.is_allowed, pair.passes) = (is_allowed, pair.passes || !by_mapping && !by_type);
    }

    let count = |is_allowed, passes| {
        grouped(pairs.values().filter(|it| it.is_allowed == is_allowed && it.passes == passes).count() as u64)
    };
    let mut lacking: Vec<_> = pairs
        .iter()
        .filter(|(_, it)| it.is_allowed && !it.passes)
        .map(|(&(number, item), _)| {
            format!("{}.{} {item}", Mapping::all()[number].arm_entity, Mapping::all()[number].arm_attribute)
        })
        .collect();
    lacking.sort();
    lacking.dedup();
    insta::assert_snapshot!("allowed_by_the_arm_and_refused_by_the_types_of_the_mim", lacking.join("\n"));
    let rows = [
        ("Allowed, and passes", count(true, true)),
        ("Allowed, but the MIM's own select refuses it", count(true, false)),
        ("Refused, and faulted", count(false, false)),
        ("Refused, but cannot be told apart from an allowed pair", count(false, true)),
    ];
    let table = rows.map(|(start, count)| format!("| {start} | {count} |\n")).concat();
    let page = testdata("../docs/project-data.md").replace("\r\n", "\n");
    assert!(page.contains(&table), "docs/project-data.md should have:\n{table}");
}
