//! The rules for sections and the header, and the links between files.

use stepcheck_p21::Exchange;
use stepcheck_p21::links::{AnchorItem, LocalName};

use crate::{HEADER, faults, file, listing, reported};

fn sections(level: &str, text: &str) -> String {
    format!("{}{text}END-ISO-10303-21;", HEADER.replace("2;1", level))
}

#[test]
fn one_broken_rule_of_the_sections_gives_one_finding() {
    let data = "DATA;#1=A();ENDSEC;";
    let files = [
        ("3;1", "DATA;ENDSEC;DATA;ENDSEC;DATA;ENDSEC;".to_owned()),
        ("3;1", "DATA('a',('DEMO'));ENDSEC;DATA;ENDSEC;".to_owned()),
        ("3;1", "DATA;DATA;ENDSEC;".to_owned()),
        ("3;1", format!("{data}#2=A();ENDSEC;")),
        ("3;1", r"DATA('a',('DEMO'));ENDSEC;DATA('\X\61',('DEMO'));ENDSEC;".to_owned()),
        ("3;1", "DATA('a',('X'));ENDSEC;DATA('b',('X'));ENDSEC;".to_owned()),
        ("3;1", "DATA('a',());ENDSEC;".to_owned()),
        ("3;1", "DATA('a',('DEMO','X'));ENDSEC;".to_owned()),
        ("3;1", "DATA('a',('DEMO',1));ENDSEC;".to_owned()),
        ("3;1", "DATA(<a>,('DEMO'));ENDSEC;".to_owned()),
        ("2;1", "ANCHOR;<a>=#1;ENDSEC;REFERENCE;#2=<b>;ENDSEC;DATA;#1=A(#PI);ENDSEC;".to_owned()),
        ("2;1", "DATA;#1=A(1);#2=A(#PI,@E);#3=A(#PI);ENDSEC;".to_owned()),
        ("4;2", format!("{data}ANCHOR;<a>=#1;ENDSEC;")),
        ("4;2", format!("{data}REFERENCE;#2=<a>;ENDSEC;")),
        ("4;2", format!("REFERENCE;@1=<a>;ENDSEC;{data}")),
        ("4;2", format!("REFERENCE;@2=<a>;#2=<b>;ENDSEC;{data}")),
        ("4;2", format!("REFERENCE;#1=<a>;ENDSEC;{data}")),
        ("4;2", format!("ANCHOR;<12>=#1;ENDSEC;{data}")),
        ("4;2", format!("ANCHOR;<a>=#9;ENDSEC;{data}")),
        ("4;2", format!("ANCHOR;<ab>=#1;<a\nb>=#1;ENDSEC;{data}")),
        ("4;2", "DATA;#1=A(B((<a>)));ENDSEC;".to_owned()),
    ];
    insta::assert_snapshot!(listing(
        files.map(|(level, text)| (format!("{level} {text}"), sections(level, &text)))
    ));
}

#[test]
fn a_section_may_spell_its_schema_otherwise() {
    let text = "DATA('a',('demo {1 2}'));ENDSEC;DATA('A',('DEMO','{1 2}'));ENDSEC;";
    assert_eq!(faults(sections("3;1", text)), [""; 0]);
}

#[test]
fn an_address_among_the_data_is_unsound_and_the_instance_readable() {
    let exchange = Exchange::read(reported("silent/angle-brackets.ifc"));
    let parsed = exchange.get(3).unwrap().parse();
    let sound: Vec<bool> = parsed.records().flat_map(|it| it.parameters()).map(|it| it.is_sound()).collect();
    assert_eq!(sound[..4], [false, true, false, true]);
}

#[test]
fn header_widths_count_decoded_characters() {
    let with =
        |old: &str, text: String| faults(file("").replacen(old, &old.replace("''", &format!("'{text}'")), 1));
    for place in ["DESCRIPTION((''", "NAME(''", ",(''),(", ",'');"] {
        assert_eq!(with(place, r"\X\E4".repeat(256)), [""; 0]);
        let found = with(place, "x".repeat(257));
        assert!(
            matches!(&found[..], [only] if only.contains("HeaderValue") && only.contains("257")),
            "{found:?}"
        );
    }
    let schema = |length: usize| faults(file("").replace("DEMO", &"X".repeat(length))).len();
    assert_eq!([schema(1024), schema(1025)], [0, 1]);
}

#[test]
fn a_blank_header_value_hides_no_warning_about_another() {
    let found = faults(file("").replace(",'');", ",$);").replace("2026-01-01T", "Monday "));
    assert!(
        matches!(&found[..], [time, blank] if time.contains("time stamp") && blank.contains("authorization"))
    );
}

#[test]
fn control_octets_between_tokens_get_one_warning_and_change_no_value() {
    let clean =
        file("#1 = A( 'a' , #2 , /**/ ( 1. ) ) ; \n#2 = ( A ( ) B ( .T. ) ) ; ").replace("\nFILE", "\n FILE");
    let values = |text: &str| {
        let exchange = Exchange::read(text);
        let records = |parsed: stepcheck_p21::Parsed<'_>| -> Vec<String> {
            parsed.records().map(|it| format!("{}{:?}", it.keyword(), it.parameters())).collect()
        };
        (exchange.header().clone(), exchange.instances().map(|it| records(it.parse())).collect::<Vec<_>>())
    };
    for octet in ["\0", "\u{1}", "\u{1b}", "\u{7f}"] {
        let each =
            clean.match_indices(' ').map(|(at, _)| format!("{}{octet}{}", &clean[..at], &clean[at + 1..]));
        for text in each.chain([clean.replace(' ', octet)]) {
            let found = faults(&text);
            assert!(
                matches!(&found[..], [only] if only.contains("Encoding: the control")),
                "{text:?} {found:?}"
            );
            assert_eq!(values(&text), values(&clean));
        }
    }
    assert_eq!(faults(file("/* \u{1} */") + "\0\0\u{1a}"), [""; 0]);
    let padded = faults(format!("{HEADER}DATA;#1=A();\0\0\0\0"));
    assert!(matches!(&padded[..], [only] if only.contains("truncated")), "{padded:?}");
}

#[test]
fn anchors_and_references_are_found_by_name() {
    let text = sections(
        "4;2",
        "ANCHOR;<tip>=#1{see:<x>};<far>=@3;<on>=<b.stp#c>;<all>=(1,2);<bad>=;ENDSEC;\
         REFERENCE;#2=<parts/\na.stp#b>;@3=<c.stp#d>;@4=;ENDSEC;DATA;#1=A(#2,@3,@4);ENDSEC;",
    );
    assert_eq!(faults(&text).len(), 2);
    let exchange = Exchange::read(text.as_str());
    let links = exchange.links();
    let item = |name| links.anchor(name).map(|anchor| anchor.item.clone());
    assert_eq!(item("tip"), Some(AnchorItem::Name(LocalName::Instance(1))));
    assert_eq!(item("far"), Some(AnchorItem::Name(LocalName::Value(3))));
    assert_eq!(item("on"), Some(AnchorItem::Address("b.stp#c".into())));
    assert!(matches!(item("all"), Some(AnchorItem::Value(span)) if &text[span.clone()] == "(1,2)"));
    assert_eq!([item("bad"), item("TIP")], [Some(AnchorItem::Unreadable), None]);
    assert_eq!((links.anchors().len(), links.references().len()), (5, 2));
    let part = links.reference(LocalName::Instance(2)).unwrap();
    assert_eq!((part.address.as_str(), &text[part.span.clone()]), ("parts/a.stp#b", "<parts/\na.stp#b>"));
    assert_eq!(links.reference(LocalName::Value(3)).unwrap().address, "c.stp#d");
    assert_eq!([links.reference(LocalName::Value(2)), links.reference(LocalName::Value(4))], [None, None]);
    assert!(!exchange.is_signed() && Exchange::read(text + "SIGNATURE QQ== ENDSEC;").is_signed());
}
