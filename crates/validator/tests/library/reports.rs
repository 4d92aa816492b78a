//! Findings as data, and the formats that carry them.

use serde_json::{Value, json};
use stepcheck_validator::*;

use crate::support::*;

fn check(text: impl Into<Vec<u8>>) -> FileReport {
    Scratch::new().validator().validate_bytes("a.stp", text).unwrap()
}

fn written(format: Format, reports: &[FileReport]) -> (String, Totals) {
    let mut writer = ReportWriter::new(Vec::new(), format, &Style::default());
    reports.iter().for_each(|report| writer.add(report).unwrap());
    let (bytes, totals) = writer.finish().unwrap();
    (String::from_utf8(bytes).unwrap(), totals)
}

#[test]
fn a_range_over_several_lines_counts_the_bytes_of_the_original() {
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    let file = utf16(&format!("\u{feff}{}", model("#1=ROD((1.,\n  2.));")));
    let report = check(file.clone());
    let place = report.findings.iter().position(|finding| finding.code == "type-mismatch").unwrap();
    let bytes = report.findings[place].bytes.clone().unwrap();
    assert_eq!(file[bytes.start as usize..bytes.end as usize], utf16("(1.,\n  2.)"));

    let log: Value = written(Format::Sarif, &[report]).0.parse().unwrap();
    assert_eq!(
        log["runs"][0]["results"][0]["locations"][0]["physicalLocation"]["region"],
        json!({"startLine": 8, "startColumn": 8, "endLine": 9, "endColumn": 6, "byteOffset": bytes.start, "byteLength": 20})
    );
}

#[test]
fn the_edits_of_a_fix_remove_its_finding() {
    let mut text = model(BAD);
    let fix = check(text.clone()).findings.remove(0).fix.unwrap();
    assert!(fix.safe);
    for edit in fix.edits.iter().rev() {
        text.replace_range(edit.bytes.start as usize..edit.bytes.end as usize, &edit.text);
    }
    assert_eq!(text, model(GOOD));
}

#[test]
fn json_has_the_fields_and_reads_back_with_or_without_them() {
    let report = check(model("#1=ROD(2);\n#2=RODD(2.);\n#3=A(TINY(1.));\n#4=B(ANG(1.));\n#5=A('x');"));
    let line = written(Format::Json, std::slice::from_ref(&report)).0;
    assert_eq!(serde_json::from_str::<FileReport>(&line).unwrap(), report);

    let findings = line.parse::<Value>().unwrap()["findings"].take();
    let at = model(BAD).find("2);").unwrap();
    let edit = json!({"bytes": {"start": at + 1, "end": at + 1}, "text": ".", "line": 8, "column": 9, "end_line": 8, "end_column": 9});
    assert_eq!(findings[0]["fix"], json!({"edits": [edit], "safe": true}));
    assert_eq!(findings[0]["bytes"], json!({"start": at, "end": at + 1}));
    assert_eq!([&findings[0]["end_line"], &findings[0]["end_column"]], [8, 9]);
    assert_eq!(findings[1]["advice"], json!({"kind": "spelling", "name": "ROD"}));
    assert_eq!(findings[3]["advice"], json!({"kind": "explain", "subject": "a.v", "schema": "shop"}));

    let read = |more: &str| {
        serde_json::from_str::<Finding>(&format!(r#"{{"code":"x","severity":"error","message":""{more}}}"#))
            .unwrap()
    };
    assert_eq!((read("").bytes, read("").advice, read("").fix), (None, None, None));
    assert_eq!(read(r#","advice":{"kind":"from-the-future","x":1}"#).advice, Some(Advice::Unknown));
}

#[test]
fn the_pointer_to_a_long_rule_names_the_schema() {
    let scratch = Scratch::new();
    let rule = vec!["(size > 1000000.0)"; 40].join(" OR ");
    scratch.write(
        "lib/long.exp",
        format!("SCHEMA long; ENTITY rod; size : REAL; WHERE huge : {rule}; END_ENTITY; END_SCHEMA;"),
    );
    let finding =
        scratch.validator().validate_bytes("a.stp", model_of("LONG", GOOD)).unwrap().findings.remove(0);
    assert_eq!(finding.help.unwrap(), "`stepcheck explain rod.huge --schema long` prints the whole rule");
    let Some(Advice::Explain { subject, schema: Some(schema), .. }) = finding.advice else { panic!() };
    let answer = scratch.builder().schema(schema).build().unwrap().explain(&subject).unwrap();
    assert!(answer.to_string().contains(&rule));
}

#[test]
fn missing_schemas_are_gathered_by_their_advice_and_not_by_its_words() {
    let scratch = Scratch::new();
    let mut reports = ["ap214", "ifc4"].map(|name| {
        let mut report = scratch.validator().validate_bytes("a.stp", model_of("NO_SUCH", GOOD)).unwrap();
        report.findings[0].advice =
            serde_json::from_value(json!({"kind": "install-schemas", "names": [name]})).unwrap();
        report
    });
    reports[0].findings[0].help = Some("other words".to_owned());
    let (_, totals) = written(Format::Human, &reports);
    let mut remarks = Vec::new();
    totals.write_remarks(&mut remarks, &Style::default()).unwrap();
    assert_eq!(
        String::from_utf8(remarks).unwrap(),
        "help: (2 files) run `stepcheck schema install ap214 ifc4`\n"
    );
    assert_eq!((totals.status(), totals.files_with(Status::Unchecked)), (Status::Unchecked, 2));
}

#[test]
fn a_finding_displays_as_one_harmless_line() {
    let mut finding = check(model(BAD)).findings.remove(0);
    assert_eq!(finding.to_string(), "8:8: error[type-mismatch]: rod.size takes a real, not an integer");
    (finding.line, finding.message) = (None, "a\x1b[2J\nb".to_owned());
    assert_eq!(finding.to_string(), r"error[type-mismatch]: a\u{1b}[2J\nb");
}

#[test]
fn every_format_is_known_by_its_name_and_only_a_style_adds_colour() {
    let report = check(model(BAD));
    for &format in Format::ALL {
        assert_eq!(format.name().parse::<Format>().unwrap(), format);
        let text = written(format, std::slice::from_ref(&report)).0;
        assert!(text.contains("not an integer") && !text.contains('\x1b'), "{text}");
    }
    let mut writer = ReportWriter::new(Vec::new(), Format::Short, &Style::default().with_color(true));
    writer.add(&report).unwrap();
    assert!(writer.finish().unwrap().0.contains(&0x1b));
}
