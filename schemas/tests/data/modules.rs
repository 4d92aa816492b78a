use std::collections::BTreeSet;

use stepcheck_express::{Domain, Schema, Type};
use stepcheck_schemas::{BuiltIn, Level};

use crate::{long_form, source};

#[test]
fn each_schema_sees_its_own_layer_and_those_that_it_uses() {
    let describe = |built_in: &BuiltIn| {
        let schema = built_in.schema();
        assert_eq!(schema.name(), built_in.name);
        let modules: Vec<&str> = schema.modules().map(|module| schema[module].label()).collect();
        format!("{}: {} entities; {}\n", built_in.name, schema.entities().count(), modules.join(", "))
    };
    insta::assert_snapshot!(BuiltIn::all().iter().map(describe).collect::<String>());
}

fn domain_of<'a>(schema: &'a Schema, mut ty: &'a Type) -> Option<&'a Domain> {
    while let Type::Aggregate(aggregate) = ty {
        ty = &aggregate.element;
    }
    let Type::Defined(defined) = *ty else { return None };
    schema.domain(defined)
}

#[test]
fn the_arm_allows_as_many_assignments_as_the_standard() {
    let schema = BuiltIn::top(Level::Arm).schema();
    let concrete =
        || schema.entities().filter(|&entity| !schema[entity].is_abstract && !schema[entity].is_draft);
    let types = concrete().flat_map(|entity| schema.slots(entity)).flat_map(|slot| slot.types(schema));
    let (mut allowed, mut draft, mut refused) = (0, 0, 0);
    for domain in types.filter_map(|ty| domain_of(schema, ty)) {
        for entity in concrete() {
            match domain.admits(schema, entity) {
                Some(member) if member.is_draft => draft += 1,
                Some(_) => allowed += 1,
                None => refused += 1,
            }
        }
    }
    assert_eq!((allowed + draft + refused, allowed, draft, refused), (39_720, 7_517, 75, 32_128));
}

#[test]
fn no_schema_adds_a_note_to_its_reports() {
    for built_in in BuiltIn::all() {
        assert_eq!(built_in.schema().notes().next(), None, "{}", built_in.name);
    }
}

/// What the select admits without drafts, subtypes included, in lower case.
fn admitted(schema: &Schema, select: &str) -> Option<BTreeSet<String>> {
    let domain = schema.domain(schema.find_type(select)?)?;
    let fits = |&entity: &_| domain.admits(schema, entity).is_some_and(|member| !member.is_draft);
    let entities = schema.entities().filter(fits).map(|entity| &schema[entity].name);
    let types = domain.types.iter().map(|member| &schema[member.id].name);
    Some(entities.chain(types).map(|name| name.to_lowercase()).collect())
}

/// Each published entity with its slots, in lower case.
fn records(schema: &Schema) -> BTreeSet<String> {
    let record = |entity| {
        let slots = schema.slots(entity).iter().map(|slot| {
            let declared = &schema[slot.attribute];
            let ty = schema.type_text(&declared.ty);
            format!("{} {ty} {} {}; ", declared.name, slot.optional, slot.derived.is_some())
        });
        format!("{} {}: {}", schema[entity].name, schema[entity].is_abstract, slots.collect::<String>())
            .to_lowercase()
    };
    schema.entities().filter(|&entity| !schema[entity].is_draft).map(record).collect()
}

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn the_modules_resolve_to_the_published_long_forms() {
    // The long forms narrow these by rules that never fire. `experience_item` lists one of them.
    for (level, id, narrowed) in [
        (Level::Arm, "project-management-arm", &["alias_identification_item"][..]),
        (
            Level::Mim,
            "project-management-mim",
            &["experience_item", "experience_type_classification_item", "ir_usage_item"],
        ),
    ] {
        let ours = BuiltIn::top(level).schema();
        let published = Schema::compile([source(&long_form(id))]).unwrap();
        let (our_records, their_records) = (records(ours), records(&published));
        assert_eq!(our_records.symmetric_difference(&their_records).collect::<Vec<_>>(), [""; 0]);

        let selects = published.types().filter(|&ty| published.domain(ty).is_some());
        let selects: Vec<&str> = selects.map(|ty| published[ty].name.as_str()).collect();
        assert!(selects.len() > 70);
        let differs = |name: &&str| admitted(ours, name) != admitted(&published, name);
        assert_eq!(selects.into_iter().filter(differs).collect::<Vec<_>>(), narrowed);
        for name in narrowed {
            assert!(admitted(ours, name).unwrap().is_subset(&admitted(&published, name).unwrap()), "{name}");
        }
    }
}
