use stepcheck_p21::{Exchange, FaultKind};

use crate::{faults, file, listing};

#[test]
fn one_fault_in_an_instance_gives_one_finding_and_loses_no_neighbour() {
    let damaged = [
        "#2=A(1,,2);",
        "#2=A(1,);",
        "#2=A(1 2);",
        "#2=A((1,2);",
        "#2=A(1));",
        "#2=A(1;2);",
        "#2=A(1)",
        "#2=A(1);;",
        "#2 A(1);",
        "2=A(1);",
        "#2=;",
        "#2=A;",
        "#2=();",
        "#2=A()B();",
        "#2=(A()B();",
        "#2=A('x);",
        "#2=A(x');",
        "#2=A('it's');",
        "#2=A(\"x y\");",
        "#2=A(‘x’);",
        "#2=A(TRUE);",
        "#2=A(.T);",
        "#2=A(B(1,2));",
        "#2=A(1,\u{a0}2);",
        "#2=A(.5);",
        "#2=A(1E5);",
        "#2=A(1.e5);",
        "#2=A(1.E5.);",
        "#2=A(1.D3);",
        "#2=A(-1.#IND);",
        "#2=A(NaN);",
        "#2=A(-);",
        r"#2=A('C:\a\b\');",
        r"#2=A('\X\e4');",
        r"#2=A('\X2\00E\X0\');",
        r"#2=A('\X2\00E4');",
        r"#2=A('\X4\FFFFFFFF\X0\');",
        r"#2=A('\PZ\');",
        "#2=A('\t');",
        "#2=A(\"4F\");",
        "#2=A(\"0f\");",
        "#2=a(.t.);",
        "#2=(B()A());",
        "#2=!A(#1);",
        "#2=A(#9);",
        "#2=A(#0);",
        "#2=A(@1);",
        "#2=A();#02=A();",
        "#2=A();#0=A();",
        "#2=A(#99999999999999999999);",
        "#2=A(); stray words; and more;",
        "#2=&SCOPE #4=A();",
    ];
    let around = |line: &str| file(&format!("#1=A('a',#2);\n{line}\n#3=A('',#2,'c',#1);\n#5=A(#3);"));
    insta::assert_snapshot!(listing(damaged.map(|line| (line.to_owned(), around(line)))));
}

#[test]
fn one_fault_in_the_frame_gives_one_finding() {
    let name = "FILE_NAME('','2026-01-01T00:00:00',(''),(''),'','','');\n";
    let edits = [
        ("ISO-10303-21;\nH", "H"),
        ("ISO-10303-21;\nH", "Exported on Monday\nISO-10303-21;\nH"),
        ("HEADER;\n", ""),
        ("HEADER;", "HEADER"),
        ("HEADER;", "header;"),
        (name, ""),
        (name, &name.repeat(2)),
        ("FILE_NAME", "FILE_NAM"),
        ("'2;1');", "'2;1')"),
        ("'2;1'", "'2;1"),
        ("'2;1'", "'1'"),
        (",'2;1'", ""),
        ("((''),'2", "((),'2"),
        ("NAME(''", "NAME($"),
        ("2026-01-01T00", "2026-1-1 0"),
        ("'DEMO'", "'DEMO. {1 2}'"),
        ("'DEMO'", "'DEMO {1 2'"),
        ("('DEMO')", "'DEMO'"),
        ("'DEMO'));", "'DEMO'));FILE_INFO(1);"),
        ("ENDSEC;\nDATA", "DATA"),
        ("DATA;", ""),
        ("DATA;", "DATA(1);"),
        ("DATA;\n#1=A();\nENDSEC;", ""),
        ("ENDSEC;\nEND", "END"),
        ("ENDSEC;\nEND", "ENDSEC;ENDSEC;END"),
        ("#1=A();", "#1=A(); /* open"),
        ("END-ISO-10303-21;", "END-ISO-10303-21;\nISO-10303-21;"),
    ];
    let edited =
        |(old, new): (&str, &str)| (format!("{old} -> {new}"), file("#1=A();").replacen(old, new, 1));
    insta::assert_snapshot!(listing(edits.map(edited)));
}

#[test]
fn a_file_of_another_kind_gets_one_message() {
    let conflict = |ours: &str| format!("<<<<<<< HEAD\n{ours}\n=======\n{ours}\n>>>>>>> topic\n");
    let files = [
        ("empty", String::new()),
        ("blank", " \r\n".into()),
        ("pointer", "version https://git-lfs.github.com/spec/v1\noid sha256:00\nsize 1\n".into()),
        ("STEP XML", "<?xml version=\"1.0\"?>\n<iso_10303_28/>".into()),
        ("web page", "<!DOCTYPE html><title>Sign in</title>".into()),
        ("JSON", "{\"lines\":[\"ISO-10303-21;\"]}".into()),
        ("XML", "<svg/>".into()),
        ("zeros", "\0".repeat(100)),
        ("schema", "SCHEMA a;\nEND_SCHEMA;".into()),
        ("mesh", "solid cube\nendsolid".into()),
        ("binary", "\u{1}\u{2}\0\0\0\u{7}".into()),
        ("conflict of whole files", conflict(&file("#1=A();"))),
        ("conflict of instances", file(&conflict("#1=A();"))),
        ("conflict inside an instance", file(&format!("#1=A(\n{});", conflict("1")))),
    ];
    insta::assert_snapshot!(listing(files.map(|(title, text)| (title.to_owned(), text))));
}

#[test]
fn a_file_cut_at_any_byte_gets_one_message_that_says_so() {
    let whole =
        file("#1=A('x;y',#30,(1.E-5,.T.),B(2));\n/* note */\n#2=(A(#30)B());\n#30=A('\\X2\\00E4\\X0\\');");
    for length in 1..whole.trim_end().len() - 1 {
        let faults = faults(&whole[..length]);
        assert!(faults.len() == 1 && faults[0].contains("truncated"), "{}\n{faults:#?}", &whole[..length]);
    }
}

#[test]
fn every_fault_of_a_file_is_reported() {
    let text = file("#1=A(1E5,.5,#9);\n#2=A('x);\n#3=A(1,,2);\n#4=A(#1,#2,#3)\n#5=A('\\q',#8);");
    let found: Vec<_> = Exchange::read(text).faults().iter().map(|f| (f.instance.unwrap(), f.kind)).collect();
    use FaultKind::*;
    let expected = [
        (1, MalformedNumber),
        (1, MalformedNumber),
        (1, DanglingReference),
        (2, Syntax),
        (3, Syntax),
        (4, Syntax),
        (5, BadEscape),
        (5, DanglingReference),
    ];
    assert_eq!(found, expected);
}

#[test]
fn limits_are_named() {
    let kinds: String = (1..=100_002).map(|n| format!("#{n}=A{n}();")).collect();
    let files = [
        ("nesting", format!("#1=A{};", "(".repeat(100_000))),
        ("typed nesting", format!("#1={};", "A(".repeat(100_000))),
        ("scopes", (1..1000).map(|n| format!("#{n}=&SCOPE ")).collect()),
        ("token", format!("#1=A({});", "1".repeat(5000))),
        ("records", format!("#1=({});", "A()".repeat(300))),
        ("keywords", kinds),
    ];
    insta::assert_snapshot!(listing(files.map(|(title, data)| (title.to_owned(), file(&data)))));
}

#[test]
fn a_missing_parenthesis_does_not_make_records_of_the_string_before_it() {
    let faults = faults(file("#1=A('x);#2=B(';\n#2=B(#1);"));
    assert!(matches!(faults.as_slice(), [only] if only.contains("Syntax@1")), "{faults:?}");
}

#[test]
fn a_line_break_inside_endsec_does_not_hide_it_from_recovery() {
    let faults = faults(file("#1=A(1)").replace("\nENDSEC;\nEND", "\nENDSEC\n;\nEND"));
    assert!(matches!(faults.as_slice(), [only] if only.contains("Syntax@1")), "{faults:?}");
}

#[test]
fn a_long_comment_after_a_string_does_not_make_records_of_it() {
    let comment = "long ".repeat(1000);
    assert_eq!(faults(file(&format!("#1=A('x);#2=B('/*{comment}*/,1);"))), [""; 0]);
}

#[test]
fn a_stray_angle_bracket_swallows_no_statement() {
    let faults = faults(file("#1=A(/*;#1=*/<);\n#2=a(#3);\n#3=A(#2);"));
    assert!(
        matches!(faults.as_slice(), [stray, case] if stray.contains("Syntax@1") && case.contains("Case@2"))
    );
}

#[test]
fn an_earlier_instance_of_the_same_odd_keyword_hides_no_fault() {
    for data in ["#1=!A();#2=!A();", "#1=(A()!B());#2=(A()!B());", "#1=;#2=();"] {
        assert_eq!(faults(file(data)).len(), 2, "{data}");
    }
}

#[test]
fn a_record_without_parameters_is_indexed_however_the_instance_is_written() {
    for data in ["#1=(A()B);", "#1=(a()B);", "#1=(A()/**/B);", "#1=(A()B;"] {
        let exchange = Exchange::read(file(data));
        assert_eq!(exchange.instances().next().unwrap().keywords().names, ["A", "B"], "{data}");
    }
}
