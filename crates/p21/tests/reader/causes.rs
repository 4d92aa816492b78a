//! Faults whose cause is named: regional settings, failed calculations, lost lines.

use std::fmt::Write;

use stepcheck_p21::{Exchange, FaultKind, Value};

use crate::{faults, file, listing, reported};

#[test]
fn reported_files_get_their_findings() {
    let mut listing = String::new();
    for name in [
        "silent/angle-brackets.ifc",
        "silent/two-bare-data-sections.stp",
        "silent/section-name-twice.stp",
        "silent/section-not-in-header.ifc",
        "silent/long-description.stp",
        "silent/lone-surrogate.ifc",
        "false-alarm/control-octet.stp",
        "unclear/shift-jis.ifc",
        "unclear/nan-ind.ifc",
        "unclear/grouped-instance-names.ifc",
        "unclear/unquoted-time-stamp.stp",
        "unclear/saved-web-page.step",
        "unclear/no-opening-line.ifc",
    ] {
        writeln!(listing, "{name}\n    {}", faults(reported(name)).join("\n    ")).unwrap();
    }
    insta::assert_snapshot!(listing);
}

#[test]
fn a_nan_or_an_infinity_is_one_malformed_number() {
    let spellings = "-nan(ind) -nan(ind). nan(ind) NAN(SNAN). nan(0x7ff8) -nan(1) nan nan. NaN.0 NaNQ -inf inf. \
        +Infinity INFINITY. ∞ -∞. 1.#QNAN -1.#IND. 1.#INF00e+000";
    for text in spellings.split_whitespace() {
        let source = file(&format!("#1=A(({text},1.),B({text}),{text});"));
        let found = faults(&source);
        assert!(
            found.len() == 3 && found.iter().all(|it| it.contains(&format!(": {text} is a NaN"))),
            "{found:?}"
        );
        let exchange = Exchange::read(source);
        let parsed = exchange.at(0).parse();
        let last = parsed.records().next().unwrap().parameters().nth(2).unwrap();
        assert!(matches!(last.value(), Value::Real(number) if number.is_nan()) && !last.is_sound());
        assert!(
            parsed.faults().iter().all(|it| it.kind == FaultKind::MalformedNumber && it.edits.is_empty())
        );
    }
    assert_eq!(faults(file("#1=A(INF(1.),NAN(2),INFO('a'),NANO(3));")), [""; 0]);
}

#[test]
fn a_date_without_apostrophes_is_one_fault() {
    let dates = [
        "2026-01-01",
        "2026-01-01T10:11:12+01:00",
        "2026-01-01 10:11:12.5Z",
        "1/31/2026 9:05 AM",
        "31.01.2026",
        "20260101T101112",
        "10:11:12",
    ];
    for date in dates {
        for text in [file("").replace("'2026-01-01T00:00:00'", date), file(&format!("#1=A({date} ,2);"))] {
            let found = faults(text);
            assert!(
                matches!(&found[..], [only] if only.ends_with(&format!("apostrophes | write '{date}'"))),
                "{found:?}"
            );
        }
    }
}

#[test]
fn grouped_names_are_one_fault_for_each_instance_and_still_resolve() {
    let data = "#1=A(#1,100);\n#1_001=A(#1_001_002,5);\n#1_001_002=A((#1_001,#1_001_002,#1));\n#2=A(#1_001);";
    for separator in [",", ".", " ", "\u{a0}", "\u{202f}"] {
        let text = file(&data.replace('_', separator));
        let found = faults(&text);
        assert!(found.len() == 3 && found.iter().all(|it| it.contains("digit grouping")), "{found:?}");
        let exchange = Exchange::read(text);
        let references = |name| {
            let mut names = Vec::new();
            exchange.get(name).unwrap().append_references(&mut names);
            names
        };
        let expected = [vec![1], vec![1_001_002], vec![1001, 1_001_002, 1], vec![1001]];
        assert_eq!([1, 1001, 1_001_002, 2].map(references), expected);
    }
}

#[test]
fn numbers_by_regional_settings_are_named() {
    let values = [
        "1 234.5",
        "-1\u{a0}234.5",
        "1'234.5",
        "1.234.567",
        "B(2,5)",
        "B(-1,234.5)",
        "(1,5E-3)",
        "B(#1,2)",
        "B(1.E-5,2)",
    ];
    insta::assert_snapshot!(listing(
        values.map(|value| (value.to_owned(), file(&format!("#1=A({value});"))))
    ));
}

#[test]
fn half_a_surrogate_pair_is_a_bad_escape() {
    let found = |text: &str| faults(file(&format!("#1=A('{text}');")));
    for text in [
        r"\X2\D800\X0\",
        r"\X2\DC00\X0\",
        r"\X2\DE00D83D\X0\",
        r"\X2\D83D0041\X0\\X2\DE00\X0\",
        r"\X2\D83D\X0\a\X2\DE00\X0\",
        r"\X2\D83DD83D\X0\\X2\DE00\X0\",
        r"\X4\0000D800\X0\",
    ] {
        assert!(
            matches!(&found(text)[..], [only] if only.contains("BadEscape") && only.contains("surrogate")),
            "{text}"
        );
    }
    assert_eq!(found(r"\X2\D83D\X0\\X2\DE00D83D\X0\\X2\DE00\X0\"), [""; 0]);
}

#[test]
fn a_file_without_its_first_lines_has_one_fault_and_its_data_is_read() {
    let whole = file("#1=A(#1);");
    let from = |word: &str| whole[whole.find(word).unwrap()..].to_owned();
    let without_endsec = from("FILE_DESC").replacen("ENDSEC;", "", 1);
    for text in
        [from("HEADER"), from("FILE_DESC"), without_endsec, from("DATA"), from("#1"), from("SO-10303")]
    {
        let found = faults(&text);
        assert!(
            matches!(&found[..], [only] if only.contains("Syntax: the file does not start")),
            "{text}{found:?}"
        );
        assert_eq!(Exchange::read(text).len(), 1);
    }
}

#[test]
fn a_web_page_is_named_whatever_it_shows() {
    for start in [
        "<HTML lang=en>",
        "<!-- saved -->\n<!doctype html>",
        "<?xml?><html>",
        "MIME-Version: 1.0\nContent-Type: text/html\n",
    ] {
        let found = faults(format!("{start}\n{}", file("")));
        assert!(
            matches!(&found[..], [only] if only.contains("NotStep: the file is a saved web page")),
            "{found:?}"
        );
    }
    assert_eq!(faults(file("#1=A('<html>');")), [""; 0]);
}
