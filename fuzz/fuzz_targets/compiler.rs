//! Any bytes as EXPRESS text. What compiles must answer every question about its declarations.

#![no_main]

use libfuzzer_sys::fuzz_target;
use stepcheck_express::{Library, Schema, Source};

fuzz_target!(|bytes: &[u8]| {
    let source = Source::new("fuzz.exp", bytes);
    let outline = Library::parse_outline([source.clone()]).and_then(|library| library.resolve_root());
    let schema = match Schema::compile([source]) {
        Ok(schema) => schema,
        Err(error) => return assert!(!error.to_string().is_empty()),
    };
    let entities: Vec<_> = schema.entities().collect();
    let names = |schema: &Schema| schema.entities().map(|id| schema[id].name.clone()).collect::<Vec<_>>();
    // An outline does not know the functions that an interface list may name.
    if schema.modules().len() == 1 {
        assert_eq!(names(&outline.unwrap()), names(&schema));
    }
    for &entity in &entities {
        for slot in schema.slots(entity) {
            slot.types(&schema).for_each(|ty| drop(schema.type_text(ty)));
        }
        schema.record_slots(entity, &entities);
        if let Err(error) = schema.check_combination(&schema[entity].lineage) {
            error.describe(&schema);
        }
    }
    if let Err(error) = schema.check_combination(&entities) {
        error.describe(&schema);
    }
    for ty in schema.types() {
        schema.final_type(ty);
        if let Some(domain) = schema.domain(ty) {
            for &entity in &entities {
                domain.admits(&schema, entity);
            }
        }
    }
});
