//! Any bytes as EXPRESS text. What compiles must answer every question about its declarations.

#![no_main]

use libfuzzer_sys::fuzz_target;
use stepcheck_express::{Schema, Source};

fuzz_target!(|bytes: &[u8]| {
    let source = Source::new("fuzz.exp", bytes);
    let schema = match Schema::compile([source]) {
        Ok(schema) => schema,
        Err(error) => return assert!(!error.to_string().is_empty()),
    };
    let entities: Vec<_> = schema.entities().collect();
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
