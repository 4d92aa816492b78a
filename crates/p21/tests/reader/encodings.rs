use stepcheck_p21::{Exchange, Value};

use crate::{faults, file};

fn first_string(bytes: &[u8]) -> String {
    let exchange = Exchange::read(bytes);
    let parsed = exchange.at(0).parse();
    match parsed.records().next().unwrap().parameters().next().unwrap().value() {
        Value::String(text) => text.into_owned(),
        other => panic!("{other:?}"),
    }
}

#[test]
fn unicode_forms_get_one_warning_and_the_findings_of_the_clean_file() {
    let clean = file("#1=A('a',#9);");
    let marked = format!("\u{feff}{clean}");
    let forms: [(&str, Vec<u8>); 5] = [
        ("byte order mark", marked.clone().into_bytes()),
        ("UTF-16", marked.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("UTF-16", marked.encode_utf16().flat_map(u16::to_be_bytes).collect()),
        ("UTF-16", clean.encode_utf16().flat_map(u16::to_le_bytes).collect()),
        ("UTF-32", marked.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect()),
    ];
    for (cause, bytes) in forms {
        let found = faults(bytes);
        assert!(found[0].starts_with("Encoding") && found[0].contains(cause), "{found:?}");
        assert_eq!(found[1..], faults(&clean));
    }
}

#[test]
fn code_pages_are_named_and_decoded() {
    // The second bytes of ソ, 表 and 診 are backslashes.
    for (text, encoding) in [
        ("ソリッドの表面", encoding_rs::SHIFT_JIS),
        ("旋转的零件診断", encoding_rs::GBK),
        ("Деталь корпуса", encoding_rs::WINDOWS_1251),
        ("Gehäuse für Maß", encoding_rs::WINDOWS_1252),
    ] {
        let source = file(&format!("#1=A('{text}');"));
        let bytes = encoding.encode(&source).0;
        let found = faults(&bytes);
        assert!(found.len() == 1 && found[0].contains(encoding.name()), "{found:?}");
        assert_eq!(first_string(&bytes), text);
    }
}

#[test]
fn raw_utf8_is_legal_only_in_edition_3() {
    let text = file("#1=A('Gehäuse');").replace("((''),", "(('größer'),");
    assert_eq!(faults(&text).len(), 2);
    assert_eq!(faults(text.replace("2;1", "4;1")), [""; 0]);
    assert_eq!(first_string(text.as_bytes()), "Gehäuse");
}

#[test]
fn line_ends_change_no_finding() {
    let clean = file(&format!("{}#1=A(\n#9);", "/* padding past a block */\n".repeat(400)));
    assert_eq!(faults(&clean), ["409:1 DanglingReference@1: #9 is not defined"]);
    for line_end in ["\r", "\r\n", " \t\r\n"] {
        assert_eq!(faults(clean.replace('\n', line_end)), faults(&clean));
    }
}

#[test]
fn an_unsure_code_page_gets_no_text_as_help() {
    let found = faults(encoding_rs::GBK.encode(&file("#1=A('任何');")).0);
    assert!(
        matches!(&found[..], [only] if only.contains("unsure") && only.is_ascii() && !only.contains("X2")),
        "{found:?}"
    );
}

#[test]
fn a_second_byte_is_no_backslash_however_short_the_text() {
    for text in ["表", "ソ", "能", "表A"] {
        let source = file(&format!("#1=A('{text}');"));
        let bytes = encoding_rs::SHIFT_JIS.encode(&source).0;
        assert!(matches!(&faults(&bytes)[..], [only] if only.contains("Shift_JIS")), "{text}");
        assert_eq!(first_string(&bytes), text);
    }
}
