//! Up to four exchange files that may refer to one another as `a.stp` to `d.stp`, with a form feed between two.

#![no_main]

use std::sync::LazyLock;

use libfuzzer_sys::fuzz_target;
use stepcheck_validator::{Batch, Validator};

static VALIDATOR: LazyLock<Validator> = LazyLock::new(|| stepcheck_fuzz::builder().build().unwrap());

fuzz_target!(init: stepcheck_fuzz::use_one_thread(), |bytes: &[u8]| {
    let folder = tempfile::tempdir().unwrap();
    for (name, file) in ["a.stp", "b.stp", "c.stp", "d.stp"].into_iter().zip(bytes.split(|&byte| byte == 0x0c)) {
        std::fs::write(folder.path().join(name), file).unwrap();
    }
    // What a run remembers of other files changes no verdict.
    for report in VALIDATOR.validate_all(&Batch::new([folder.path()])).unwrap().map(Result::unwrap) {
        if report.archive.is_none() {
            assert_eq!(VALIDATOR.validate(&report.file).unwrap().counts, report.counts, "{}", report.file);
        }
    }
});
