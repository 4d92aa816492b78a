//! Where a finding stands, and its help and fix as data.

use stepcheck_check::{Advice, Code, Finding, Level, Options};
use stepcheck_p21::Exchange;

use crate::{checker, file, report};

const SCHEMA: &str = "ENTITY rod; name : STRING; size : REAL; END_ENTITY;";

fn mismatch(bytes: &[u8]) -> Finding {
    let report = checker(SCHEMA).check(&Exchange::read(bytes), &Options::default());
    report.findings.into_iter().find(|finding| finding.code == Code::TypeMismatch).unwrap()
}

#[test]
fn a_byte_range_holds_through_every_encoding() {
    let text =
        file(&format!("#1=ROD('{}',1.);\n#2=ROD('ソース部品の表示',1234);", "部品の一覧".repeat(2000)));
    let utf16 = |text: &str| text.encode_utf16().flat_map(u16::to_le_bytes).collect::<Vec<u8>>();
    let utf32 = |text: &str| text.chars().flat_map(|it| u32::from(it).to_be_bytes()).collect::<Vec<u8>>();
    let marked = format!("\u{feff}{}", text.replacen('部', "😀", 1));
    for (bytes, wanted) in [
        (marked.clone().into_bytes(), b"1234".to_vec()),
        (encoding_rs::SHIFT_JIS.encode(&text).0.into_owned(), b"1234".to_vec()),
        (utf16(&text), utf16("1234")),
        (utf16(&marked), utf16("1234")),
        (utf32(&marked), utf32("1234")),
    ] {
        let finding = mismatch(&bytes);
        let range = finding.location.unwrap().bytes;
        assert_eq!(bytes[range.start as usize..range.end as usize], wanted);
        let edit = &finding.fix.unwrap().edits[0];
        assert_eq!((edit.bytes.clone(), edit.text.as_str()), (range.end..range.end, "."));
    }
}

#[test]
fn a_value_over_several_lines_has_its_true_end() {
    let at = mismatch(file("#1=ROD('a',(1.,\r\n2.,\n  3.));").as_bytes()).location.unwrap();
    assert_eq!((at.line, at.column, at.end_line, at.end_column), (8, 12, 10, 6));
}

#[test]
fn help_has_its_facts() {
    let finding = &report(&checker(SCHEMA), "#1=RDO('a',1.);", Level::Rules).findings[0];
    assert_eq!(finding.advice, Some(Advice::Spelling { name: "ROD".to_owned() }));
    assert_eq!(finding.help.as_deref(), Some("did you mean ROD?"));
}
