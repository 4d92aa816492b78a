//! Any bytes as an exchange file. The fast paths must agree with the thorough one.

#![no_main]

use libfuzzer_sys::fuzz_target;
use stepcheck_p21::{Exchange, Parameter, Value};

fn decode(parameter: Parameter<'_>) {
    match parameter.value() {
        Value::List(members) => members.for_each(decode),
        Value::Typed(_, inner) => decode(inner),
        _ => {}
    }
}

fn index(exchange: &Exchange) -> Vec<(u64, usize, &[String])> {
    exchange.instances().map(|it| (it.name(), it.offset(), it.keywords().names.as_slice())).collect()
}

fuzz_target!(init: stepcheck_fuzz::use_one_thread(), |bytes: &[u8]| {
    let exchange = Exchange::read(bytes);
    for instance in exchange.instances() {
        let parsed = instance.parse();
        parsed.records().flat_map(|record| record.parameters()).for_each(decode);
        assert!(!instance.is_plainly_sound() || parsed.faults().is_empty(), "{:?}", parsed.faults());
        assert!(parsed.is_readable() || !parsed.faults().is_empty() || !exchange.frame_faults().is_empty());
        if parsed.is_readable() {
            let keywords: Vec<_> = parsed.records().map(|record| record.keyword()).collect();
            assert_eq!(keywords, instance.keywords().names);
        }
        let mut references = Vec::new();
        instance.append_references(&mut references);
        assert_eq!(references, parsed.references());
    }
    let faults = exchange.faults();
    for span in faults.iter().filter_map(|fault| fault.span.clone()) {
        exchange.position(span.start);
    }
    let in_pieces = Exchange::read_in_pieces(bytes, 1 + bytes.len() % 61);
    assert_eq!(index(&in_pieces), index(&exchange));
    assert_eq!(in_pieces.faults(), faults);
});
