//! What fixing makes of each slip, and that a file means the same afterwards.

use std::fmt::Write;

use proptest::prelude::*;
use proptest::sample::Index;
use proptest::test_runner::{Config, RngSeed};
use stepcheck_p21::Exchange;
use stepcheck_validator::{Batch, Status, Validator};

use crate::support::{Scratch, model_of};

fn model(data: &str) -> String {
    model_of("CASES", data)
}

fn validator() -> Validator {
    let cases = concat!(env!("CARGO_MANIFEST_DIR"), "/../../testdata/cases/cases.exp");
    Validator::builder().no_config().schema(cases).max_findings(1).build().unwrap()
}

/// A record as it should be, and slips that can only mean it. `#1` and `#2` are points.
const SLIPS: [(&str, &[&str]); 15] = [
    ("NOTE('')", &["NOTE($)", "note($)"]),
    (r"NOTE('C:\\temp\\a')", &[r"NOTE('C:\temp\a')"]),
    (r"NOTE('\X\E4')", &[r"NOTE('\X\e4')"]),
    (r"NOTE('Geh\X2\00E4\X0\use')", &["NOTE('Gehäuse')", "Note('Gehäuse')"]),
    ("POINT('',(1.,-20.,0.5))", &["POINT($,(1,-20,.5))", "POINT('',(1.,-20,0.5))"]),
    ("POINT('p',(1.E5,2.E-3))", &["POINT('p',(1E5,2.e-3))", "POINT('p',(1.D5,2E-3))"]),
    ("ROD(3.)", &["ROD(3)", "rod(3)"]),
    ("SLOTS((1,$,3))", &["SLOTS((1.,$,3.00))"]),
    ("FLAGS(.T.,.U.,.MATT.)", &["FLAGS(.t.,.u.,.Matt.)"]),
    ("BASE_UNIT(*)", &["BASE_UNIT($)", "BASE_UNIT(1)"]),
    (
        "(BASE_UNIT()SIZE_UNIT()UNIT(*))",
        &["(UNIT($)BASE_UNIT()SIZE_UNIT())", "(size_unit()UNIT(1)BASE_UNIT())"],
    ),
    ("(B_SCALED_UNIT(2.)SIZE_UNIT()UNIT(3))", &["(UNIT(3.)SIZE_UNIT()B_SCALED_UNIT(2))"]),
    ("CLOUD((#1,#2))", &["CLOUD((#1,#1,#2))", "CLOUD((#1,#2,#1,#2,#2))"]),
    ("READING(FINISH(.GLOSS.))", &["READING(.GLOSS.)", "READING(Finish(.gloss.))"]),
    ("READING(SPAN(5.))", &["READING(SPAN(5))", "READING(span(5))"]),
];
const POINTS: &str = "#1=POINT('a',(0.));#2=POINT('b',(1.));\n";

#[test]
fn each_slip_becomes_what_was_meant() {
    let validator = validator();
    for (right, slips) in SLIPS {
        for slip in slips {
            let fixed = validator.fix_bytes("a.stp", model(&format!("{POINTS}#3={slip};"))).unwrap();
            assert_eq!(
                String::from_utf8(fixed.bytes).unwrap(),
                model(&format!("{POINTS}#3={right};")),
                "{slip}"
            );
            assert!(fixed.report.fixed > 0 && fixed.report.findings.is_empty(), "{slip}");
        }
    }
}

#[test]
fn nothing_is_guessed() {
    let validator = validator();
    for data in [
        "#1=POINT('',(1,5,2,5)); #2=POINT('',(1,5,0));",
        "#1=MARKER(#7);",
        "#1=MARKER($);",
        "#1=ROD($);",
        "#1=CODE($); #2=CODE($);",
        "#1=ROD(-nan(ind));",
        "#1=SLOTS((1.5,2,3));",
        "#1=READING(5);",
        "#1=FLAGS(.T.,.T.,.MAT.);",
        r"#1=NOTE('\\server\share');",
    ] {
        let fixed = validator.fix_bytes("a.stp", model(data)).unwrap();
        assert_eq!((fixed.report.status, fixed.report.fixable), (Status::Invalid, 0), "{data}");
        assert_eq!(fixed.bytes, model(data).into_bytes(), "{data}");
    }
}

/// Every value of a file, as the reader decodes it.
fn values(bytes: &[u8]) -> Vec<String> {
    let exchange = Exchange::read(bytes);
    let header = exchange.header();
    let mut values = vec![format!("{:?}", (&header.name, &header.description, &header.schemas))];
    for instance in exchange.instances() {
        let parsed = instance.parse();
        values.extend(
            parsed.records().map(|it| format!("#{} {}{:?}", instance.name(), it.keyword(), it.parameters())),
        );
    }
    values
}

#[test]
fn a_file_with_slips_gets_the_values_that_it_had_without_them() {
    let validator = validator();
    let records = prop::collection::vec((0..SLIPS.len(), prop::option::weighted(0.7, any::<Index>())), 1..12);
    let header = prop::sample::subsequence(vec![("('')", "()"), (",''", ",$"), ("ENDSEC", "endsec")], 0..=3);
    let breaks = prop::collection::vec((any::<Index>(), prop::sample::select(&["\n", "\r\n"][..])), 0..5);
    let config =
        Config { cases: 300, rng_seed: RngSeed::Fixed(14), failure_persistence: None, ..Config::default() };
    proptest!(config, |(records in records, header in header, breaks in breaks, form in 0..4)| {
        let (mut right, mut wrong) = (POINTS.to_owned(), POINTS.to_owned());
        for (&(kind, slip), name) in records.iter().zip(3..) {
            let (record, slips) = SLIPS[kind];
            writeln!(right, "#{name}={record};").unwrap();
            writeln!(wrong, "#{name}={};", slip.map_or(record, |slip| *slip.get(slips))).unwrap();
        }
        let frame = header.iter().fold(model("@"), |text, (old, new)| text.replace(old, new));
        let mut characters: Vec<char> = frame.replace('@', &wrong).chars().collect();
        for (at, line_end) in breaks {
            let at = at.index(characters.len());
            characters.splice(at..at, line_end.chars());
        }
        let text: String = characters.into_iter().collect();
        let bytes = match form {
            0 => encoding_rs::WINDOWS_1252.encode(&text).0.into_owned(),
            1 => format!("\u{feff}{text}").into_bytes(),
            2 => format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
            _ => text.clone().into_bytes(),
        };

        let fixed = validator.fix_bytes("a.stp", bytes).unwrap();
        let shown = String::from_utf8_lossy(&fixed.bytes);
        prop_assert_eq!(&fixed.report.findings, &[], "{}", shown);
        prop_assert_eq!(values(&fixed.bytes), values(model(&right).as_bytes()));
        prop_assert_eq!(['\r', '\n'].map(|end| shown.matches(end).count()), ['\r', '\n'].map(|end| text.matches(end).count()));
        let again = validator.fix_bytes("a.stp", fixed.bytes.clone()).unwrap();
        prop_assert_eq!((again.bytes, again.report.fixed), (fixed.bytes, 0));
    });
}

/// Work that grew with the square of the number of fixes would not end here.
#[test]
fn a_flood_of_fixes_in_many_records_or_in_one() {
    const COUNT: usize = 60_000;
    let (scratch, validator) = (Scratch::new(), validator());
    let many =
        |value| model(&(1..=COUNT).map(|name| format!("#{name}=NOTE({value});\n")).collect::<String>());
    let one = |value| model(&format!("#1=CRATE_BOX($,({}));", vec![value; COUNT].join(",\n")));
    for (wrong, right) in [(many("$"), many("''")), (one("7"), one("7."))] {
        let path = scratch.write("a.stp", wrong);
        let report = validator.validate_all(Batch::new([&path]).diff(true)).unwrap().next().unwrap().unwrap();
        assert_eq!(report.diff().unwrap().windows(2).filter(|pair| pair == b"\n+").count(), 1 + COUNT);
        assert_eq!(validator.fix(&path).unwrap().fixed, COUNT as u64);
        assert!(std::fs::read(&path).unwrap() == right.as_bytes());
    }
}
