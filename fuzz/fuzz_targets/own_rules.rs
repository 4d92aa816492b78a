//! A rule file followed by an exchange file, as for `--rules`.

#![no_main]

use libfuzzer_sys::fuzz_target;
use stepcheck_validator::Status;

fuzz_target!(init: stepcheck_fuzz::use_one_thread(), |bytes: &[u8]| {
    let Some((rules, file)) = stepcheck_fuzz::split_at_file(bytes) else { return };
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("rules.exp");
    std::fs::write(&path, rules).unwrap();
    let validator = stepcheck_fuzz::builder().rules(path).build();
    match validator.and_then(|validator| validator.validate_bytes("a.stp", file)) {
        Err(error) => assert!(!error.to_string().is_empty()),
        // Further rules never pass what the schema alone refuses.
        Ok(report) if report.status == Status::Valid => {
            let alone = stepcheck_fuzz::builder().build().unwrap().validate_bytes("a.stp", file).unwrap();
            assert_eq!(alone.status, Status::Valid);
        }
        Ok(_) => {}
    }
});
