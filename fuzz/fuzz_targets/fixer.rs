//! Any bytes as a file to fix.

#![no_main]

use std::sync::LazyLock;

use libfuzzer_sys::fuzz_target;
use stepcheck_p21::Exchange;
use stepcheck_validator::Validator;

static VALIDATOR: LazyLock<Validator> = LazyLock::new(|| stepcheck_fuzz::builder().build().unwrap());

/// The line ends, and the names of the instances.
fn layout(bytes: &[u8]) -> ([usize; 2], Vec<u64>) {
    let exchange = Exchange::read(bytes);
    let line_ends = [b'\r', b'\n'].map(|end| memchr::memchr_iter(end, exchange.text()).count());
    (line_ends, exchange.instances().map(|instance| instance.name()).collect())
}

fuzz_target!(init: stepcheck_fuzz::use_one_thread(), |bytes: &[u8]| {
    let before = VALIDATOR.validate_bytes("a.stp", bytes).unwrap();
    let fixed = VALIDATOR.fix_bytes("a.stp", bytes).unwrap();
    if fixed.report.fixed == 0 {
        assert_eq!(fixed.bytes, bytes);
        assert!(before.fixable == 0 || fixed.report.notes.len() > before.notes.len());
        return;
    }
    assert!(fixed.report.errors <= before.errors && fixed.report.harmful <= before.harmful);
    assert_eq!(layout(&fixed.bytes), layout(bytes));
    assert_eq!(VALIDATOR.fix_bytes("a.stp", fixed.bytes.clone()).unwrap().bytes, fixed.bytes);
});
