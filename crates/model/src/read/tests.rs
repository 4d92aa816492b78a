//! The fast walk must never accept what the diagnosis faults, and must write the same tape.

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use stepcheck_express::{Schema, Source};
use stepcheck_p21::Exchange;

use super::{accept, diagnose};
use crate::compiled::CompiledSchema;
use crate::tape::Tape;
use crate::typing::Typing;

const SCHEMA: &str = "SCHEMA s;
    TYPE span = REAL; END_TYPE; TYPE tag = STRING(3); END_TYPE; TYPE look = ENUMERATION OF (matt, gloss); END_TYPE;
    TYPE some = SET [1:2] OF any; END_TYPE; TYPE any = SELECT (span, tag, look, some, spot); END_TYPE;
    ENTITY spot; END_ENTITY;
    ENTITY plain; i : INTEGER; r : OPTIONAL span; n : NUMBER; t : tag; b : BOOLEAN; l : LOGICAL; x : BINARY(8); END_ENTITY;
    ENTITY lists; a : ARRAY [0:1] OF OPTIONAL INTEGER; s : SET OF spot; u : LIST OF UNIQUE REAL; v : LIST OF LIST [1:2] OF any; END_ENTITY;
    ENTITY base; n : NUMBER; k : look; END_ENTITY;
    ENTITY b_one SUBTYPE OF (base); SELF\\base.n : INTEGER; END_ENTITY;
    ENTITY b_two SUBTYPE OF (base); e : spot; DERIVE SELF\\base.k : look := matt; END_ENTITY;
    END_SCHEMA;";

const SOUND: [&str; 4] = [
    r#"PLAIN(-12,1.5E-3,7,'a''b',.T.,.U.,"1F")"#,
    r#"PLAIN(1,$,0.123456789012345678901234567890123,'\X2\00E4\X0\',.F.,.T.,"0")"#,
    "LISTS((1,2),(#2,#1),(1.),((SPAN(1.),#1),(SOME((TAG('x'))),LOOK(.MATT.)),(SOME((#1,#2)))))",
    "(BASE(15.,*)B_ONE()B_TWO(#1))",
];

const PIECES: [&str; 30] = [
    "", " ", "\n", "/**/", ",", "(", ")", "'", "\\", "\"", ".", "E", "e", "-", "0", "1", "5", "$", "*", "#",
    "#1", "#3", ",#1", ",1.", "ä", "\t", ";", "T", "SPAN(", "\u{7f}",
];

/// Returns whether the fast walk accepted the instance.
fn compare((schema, compiled): &(Schema, CompiledSchema), record: &str) -> bool {
    let data = format!(
        "#1=SPOT();#2=SPOT();#3={record};/* room for whole windows, which the quick cursor prefers */"
    );
    let exchange = Exchange::read(format!("ISO-10303-21;HEADER;ENDSEC;DATA;{data}ENDSEC;END-ISO-10303-21;"));
    let typing =
        Typing::new(&exchange, schema, compiled, std::iter::once(0..exchange.len()).collect(), false);
    if exchange.len() < 3 {
        return false;
    }
    let sound = exchange.at(2).parse().faults().is_empty();
    assert!(sound || !exchange.at(2).is_plainly_sound(), "{record}");
    let mut acceptor = accept::Acceptor::<true>::new(&typing, Tape::default());
    let accepted = acceptor.instance(2).is_some();
    assert_eq!(
        accepted,
        accept::Acceptor::<false>::new(&typing, Tape::default()).instance(2).is_some(),
        "{record}"
    );
    let (mut tape, mut defects) = (Tape::default(), Vec::new());
    diagnose::instance(&typing, 2, &mut tape, &mut defects);
    assert!(!accepted || defects.is_empty() && tape == acceptor.tape, "{record}");
    accepted
}

fn compiled() -> (Schema, CompiledSchema) {
    let schema = Schema::compile([Source::new("s.exp", SCHEMA)]).unwrap();
    let compiled = CompiledSchema::new(&schema);
    (schema, compiled)
}

#[test]
fn sound_instances_take_the_fast_walk() {
    let compiled = compiled();
    assert_eq!(SOUND.map(|record| compare(&compiled, record)), [true; 4]);
}

#[test]
fn the_walks_agree_after_any_edits() {
    let compiled = compiled();
    let edit = (any::<prop::sample::Index>(), 0..3_usize, prop::sample::select(&PIECES[..]));
    let config =
        Config { cases: 6000, rng_seed: RngSeed::Fixed(21), failure_persistence: None, ..Config::default() };
    proptest!(config, |(record in prop::sample::select(&SOUND[..]), edits in prop::collection::vec(edit, 1..3))| {
        let mut characters: Vec<char> = record.chars().collect();
        for (at, removed, piece) in edits {
            let at = at.index(characters.len());
            characters.splice(at..characters.len().min(at + removed), piece.chars());
        }
        compare(&compiled, &characters.into_iter().collect::<String>());
    });
}
