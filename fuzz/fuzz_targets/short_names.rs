//! A table of short names followed by an exchange file.

#![no_main]

use libfuzzer_sys::fuzz_target;
use stepcheck_p21::Exchange;

fuzz_target!(init: stepcheck_fuzz::use_one_thread(), |bytes: &[u8]| {
    let Some((table, file)) = stepcheck_fuzz::split_at_file(bytes) else { return };
    let folder = tempfile::tempdir().unwrap();
    std::fs::write(folder.path().join("names.txt"), table).unwrap();
    let validator = stepcheck_fuzz::builder().schema_dir(folder.path()).build().unwrap();
    let report = validator.validate_bytes("a.stp", file).unwrap();
    assert!(report.instances.is_none_or(|count| count == Exchange::read(file).len() as u64));
    // Findings point into the file as it is written, and not into one with the long names.
    for span in report.findings.iter().filter_map(|finding| finding.bytes.as_ref()) {
        assert!(span.start <= span.end && span.end <= file.len() as u64, "{span:?}");
    }
});
