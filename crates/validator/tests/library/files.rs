//! One file at a time.

use std::io::Write;

use stepcheck_validator::*;

use crate::support::*;

#[test]
fn a_path_and_its_bytes_get_the_same_report() {
    let path = concat!(env!("CARGO_MANIFEST_DIR"), "/../../testdata/plan-arm-mistakes.stp");
    let report = validate(path).unwrap();
    assert_eq!((report.status, report.level), (Status::Invalid, Some(Level::Rules)));
    assert!(report.counts.contains_key("select-mismatch"));
    assert_eq!(validate_bytes(path, std::fs::read(path).unwrap()).unwrap(), report);
}

#[test]
fn a_file_that_cannot_be_checked_is_a_report_and_no_error() {
    let scratch = Scratch::new();
    let missing = scratch.validator().validate(scratch.path("gone.stp")).unwrap();
    assert_eq!((missing.status, missing.findings[0].code.as_str()), (Status::Unchecked, "unreadable"));
    let foreign = scratch.validator().validate_bytes("a.stp", model_of("NO_SUCH", GOOD)).unwrap();
    assert_eq!((foreign.status, foreign.level), (Status::Unchecked, Some(Level::Syntax)));
}

#[test]
fn wrong_use_is_an_error_with_its_kind_and_path() {
    let scratch = Scratch::new();
    let file = scratch.write("a.stp", model(GOOD));
    let kind = |builder: &Builder, path| builder.build().and_then(|it| it.validate(path)).unwrap_err().kind();
    assert_eq!(kind(&scratch.builder(), scratch.path("lib")), ErrorKind::SeveralFiles);
    assert_eq!(kind(scratch.builder().schema("no_such"), file.clone()), ErrorKind::Schema);
    assert_eq!(kind(scratch.builder().baseline(scratch.path("gone.json")), file.clone()), ErrorKind::Io);
    assert_eq!(
        "widht".parse::<Selector>().unwrap_err().to_string(),
        "unknown code `widht`; did you mean `width`?"
    );
    assert!("where".parse::<Selector>().unwrap_err().to_string().ends_with("did you mean `where-rule`?"));
    let error = "deep".parse::<Level>().unwrap_err();
    assert_eq!(error.to_string(), "unknown level `deep`; the levels are syntax, structure, rules");

    let config = scratch.write("stepcheck.toml", "levle = 'rules'");
    let error = scratch.validator().validate(file).unwrap_err();
    assert_eq!((error.kind(), error.path()), (ErrorKind::Malformed, Some(config.as_path())));
}

#[test]
fn the_builder_wins_over_the_configuration_as_it_is_at_each_call() {
    let scratch = Scratch::new();
    let status =
        |validator: &Validator| validator.validate_bytes(scratch.path("a.stp"), model(BAD)).unwrap().status;
    let reused = scratch.validator();
    assert_eq!(status(&reused), Status::Invalid);
    scratch.write("stepcheck.toml", "allow = ['type-mismatch']");
    assert_eq!(status(&reused), Status::Valid);
    assert_eq!(status(&scratch.builder().no_config().build().unwrap()), Status::Invalid);
    let denying = scratch.builder().deny("type-mismatch".parse().unwrap()).build().unwrap();
    assert_eq!(status(&denying), Status::Invalid);
}

#[test]
fn threads_share_a_validator_and_its_compiled_schemas() {
    fn is_shareable<T: Send + Sync + 'static>() {}
    fn is_sendable<T: Send + 'static>() {}
    is_shareable::<(Validator, Builder, Batch, Installer, FileReport, Explanation, SchemaList, Error)>();
    is_sendable::<(Reports, Merged, ReportWriter<Vec<u8>>)>();

    let scratch = Scratch::new();
    let validator = scratch.validator();
    let first = validator.validate_bytes("a.stp", model(BAD)).unwrap();
    std::fs::remove_file(scratch.path("lib/shop.exp")).unwrap();
    std::thread::scope(|scope| {
        for _ in 0..4 {
            scope.spawn(|| assert_eq!(validator.validate_bytes("a.stp", model(BAD)).unwrap(), first));
        }
    });
}

#[test]
fn a_packed_file_is_opened_if_it_is_the_only_one() {
    let scratch = Scratch::new();
    let validator = scratch.validator();
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    encoder.write_all(model(BAD).as_bytes()).unwrap();
    let archive = |count| tar((0..count).map(|n| (format!("{n}.stp"), model(BAD))));
    let expected = if cfg!(feature = "archives") { "type-mismatch" } else { "unreadable" };
    for bytes in [encoder.finish().unwrap(), archive(1)] {
        assert_eq!(validator.validate_bytes("upload", bytes).unwrap().findings[0].code, expected);
    }
    if cfg!(feature = "archives") {
        assert_eq!(
            validator.validate_bytes("upload", archive(2)).unwrap_err().kind(),
            ErrorKind::SeveralFiles
        );
    }
}
