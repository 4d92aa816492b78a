//! Any bytes as a STEP and as an IFC file, under schemas that have only what the checks of shapes read.

#![no_main]

use std::sync::LazyLock;

use libfuzzer_sys::fuzz_target;
use stepcheck_check::{Checker, Options};
use stepcheck_express::{Schema, Source};
use stepcheck_p21::Exchange;

static CHECKERS: LazyLock<[Checker; 2]> = LazyLock::new(|| {
    [include_str!("../../testdata/shape/step.exp"), include_str!("../../testdata/shape/ifc.exp")]
        .map(|text| Checker::new(Schema::compile([Source::new("shape.exp", text)]).unwrap()))
});

fuzz_target!(init: stepcheck_fuzz::use_one_thread(), |bytes: &[u8]| {
    let exchange = Exchange::read(bytes);
    for checker in &*CHECKERS {
        // The checks use hash tables, whose order must not show.
        let [first, second] = [(); 2].map(|()| checker.check(&exchange, &Options::default()));
        assert_eq!(first, second);
    }
});
