use stepcheck_p21::{Exchange, SchemaName, Target, Value};

use crate::{HEADER, faults, file};

fn values(parameters: &str) -> String {
    let text = file(&format!("#1=A({parameters});")).replace("2;1", "4;3");
    assert_eq!(faults(&text), [""; 0]);
    let exchange = Exchange::read(text);
    let parsed = exchange.at(0).parse();
    format!("{:?}", parsed.records().next().unwrap().parameters())
}

#[test]
fn every_token_is_read() {
    assert_eq!(
        values("$,*,-12,+1.5E-3,1.,.T.,#001,(),((1),(2)),B(C(2)),\"0A\",\"31\",#PI,99999999999999999999"),
        "[Unset, Derived, Integer(-12), Real(0.0015), Real(1.0), Enumeration(\"T\"), Reference(1), List([]), \
         List([List([Integer(1)]), List([Integer(2)])]), Typed(\"B\", Typed(\"C\", Integer(2))), \
         Binary([true, false, true, false]), Binary([true]), Constant(\"#PI\"), HugeInteger(1e20)]"
    );
}

#[test]
fn every_escape_is_decoded() {
    for (written, meant) in [
        (r"it''s", "it's"),
        (r"a\\b", r"a\b"),
        (r"\S\D\S\'\S\\", "Ä§Ü"),
        (r"\PE\\S\*\PA\\S\*", "Њª"),
        (r"\X\E4", "ä"),
        (r"\X2\00E403B1\X0\S", "äαS"),
        (r"\X2\D83DDE00\X0\", "😀"),
        (r"\X4\0001F600\X0\", "😀"),
        (r"a\N\b\F\", "ab"),
        ("/* no comment */", "/* no comment */"),
    ] {
        assert_eq!(values(&format!("'{written}'")), format!("[String({meant:?})]"));
    }
}

#[test]
fn a_line_break_may_stand_anywhere() {
    let clean = file(r"#12=(AB('it''s\X2\00E4\X0\\S\'',/* c */-1.5E-3)CD(.ITEM.,#12,LEN(2),\N\$));");
    let read = |text: &str| {
        let exchange = Exchange::read(text);
        let parsed = exchange.get(12).unwrap().parse();
        let records: Vec<_> =
            parsed.records().map(|r| format!("{}{:?}", r.keyword(), r.parameters())).collect();
        (records, exchange.header().clone(), exchange.keywords()[0].names.clone())
    };
    for at in 0..clean.len() {
        for line_end in ["\n", "\r", "\r\n"] {
            let broken = format!("{}{line_end}{}", &clean[..at], &clean[at..]);
            assert_eq!(faults(&broken), [""; 0], "{broken}");
            assert_eq!(read(&broken), read(&clean), "{broken}");
        }
    }
}

#[test]
fn values_know_their_place() {
    let exchange = Exchange::read(file("#1=A(1,\r (2.,\r\n  'x'));"));
    let parsed = exchange.at(0).parse();
    let list = parsed.records().next().unwrap().parameters().nth(1).unwrap();
    let Value::List(members) = list.value() else { panic!() };
    let places: Vec<_> =
        members.map(|m| exchange.position(m.span().start)).map(|p| (p.line, p.column)).collect();
    assert_eq!(places, [(9, 3), (10, 3)]);
}

#[test]
fn edition_3_sections_are_read() {
    let text = HEADER.replace("2;1", "4;2").replace("'DEMO'", "'DEMO','OTHER'").replace(
        "ENDSEC;",
        "FILE_POPULATION('DEMO','SECTION_BOUNDARY',$);SECTION_LANGUAGE($,'ger');SECTION_CONTEXT('a',('x'));!MINE(1);ENDSEC;",
    ) + "ANCHOR;<tip>=#2{unit:'mm'}{see:<a.stp#b;c>};<all>=(#1,#2,@5);ENDSEC;\n\
         REFERENCE;#1=<other.stp#spot>;@5=<other.stp#it's>;ENDSEC;\n\
         DATA('a',('DEMO'));#2=A(#1,@5,'ä');ENDSEC;DATA('b',('OTHER {1 2}'));#3=B(#2);#4=B(#3);ENDSEC;\n\
         END-ISO-10303-21;\nSIGNATURE\nTUlJ/w==\nENDSEC;\nSIGNATURE;QQ==ENDSEC;";
    assert_eq!(faults(&text), [""; 0]);
    let exchange = Exchange::read(text);
    let sections = exchange.sections().iter();
    let sections: Vec<_> =
        sections.map(|s| (s.name.as_deref(), &*s.schemas[0].name, s.instances.clone())).collect();
    assert_eq!(sections, [(Some("a"), "DEMO", 0..1), (Some("b"), "OTHER", 1..3)]);
    assert_eq!(exchange.resolve(1), Target::Opaque);
}

#[test]
fn scopes_are_read() {
    let text =
        file("#1=&SCOPE\n#2=A();\n#3=&SCOPE #4=A(); ENDSCOPE B(#4);\nENDSCOPE /#2,#3/ C(#2);\n#5=B(#1);");
    assert_eq!(faults(&text), [""; 0]);
    let exchange = Exchange::read(text);
    assert_eq!(format!("{:?}", exchange.instances().collect::<Vec<_>>()), "[#2=A, #4=A, #3=B, #1=C, #5=B]");
    assert_eq!(exchange.get(1).unwrap().parse().references(), [2]);
}

#[test]
fn names_may_be_sparse_and_huge() {
    let text =
        file("#18446744073709551615=A(#1);\n#1=A(#18446744073709551615,#4000000000);\n#4000000000=A();");
    assert_eq!(faults(&text), [""; 0]);
    assert_eq!(Exchange::read(text).resolve(4_000_000_000), Target::Instance(2));
}

#[test]
fn object_identifiers_are_read_in_any_spelling() {
    for (text, arcs) in [
        ("A { 1 0 10303 214 3 1 1 }", vec![1, 0, 10303, 214, 3, 1, 1]),
        ("a. {1 2 10303 214 -1 1}", vec![1, 2, 10303, 214, -1, 1]),
        ("A{iso standard 10303 part(210) version(1)some-words(2)}", vec![1, 0, 10303, 210, 1, 2]),
    ] {
        let name = SchemaName::parse(text);
        assert_eq!((name.name.as_str(), name.object_identifier), ("A", Some(arcs)));
    }
    let exchange = Exchange::read(file("").replace("'DEMO'", "'DEMO','{1 2 3}','MORE'"));
    let schemas = &exchange.header().schemas;
    assert_eq!((schemas.len(), schemas[0].object_identifier.clone()), (2, Some(vec![1, 2, 3])));
}
