//! Any bytes as EXPRESS text. What compiles must answer every question about its declarations.

#![no_main]

use libfuzzer_sys::fuzz_target;
use stepcheck_express::{Schema, Source};

fuzz_target!(|bytes: &[u8]| {
    let source = Source::new("fuzz.exp", bytes);
    let schema = match Schema::compile([source.clone()]) {
        Ok(schema) => schema,
        Err(error) => return assert!(!error.to_string().is_empty()),
    };
    let entities: Vec<_> = schema.entities().collect();
    let stored = Schema::from_stored(source, &schema.to_stored()).unwrap();
    for &entity in &entities {
        assert_eq!(format!("{:?}", stored[entity]), format!("{:?}", schema[entity]));
        for rule in &schema[entity].where_rules {
            assert_eq!(stored.ast()[rule.condition].span, schema.ast()[rule.condition].span);
        }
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
