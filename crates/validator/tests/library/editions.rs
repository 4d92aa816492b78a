//! A file that names no edition gets the one with the fewest errors, though few are checked in full.

use stepcheck_validator::*;

use crate::support::*;

/// What three editions of one schema ask of the many rods, and of the one label.
type Asked = [(&'static str, &'static str); 3];

/// The number of the edition that is chosen, and its errors.
fn chosen(editions: Asked, rods: u32) -> (usize, u64) {
    let scratch = Scratch::new();
    let mut builder = Validator::builder();
    for (number, (rod, label)) in editions.iter().enumerate() {
        // Each edition adds one error by `marks`, which tells which it was.
        let text = format!(
            "SCHEMA works; ENTITY rod; {rod} END_ENTITY; ENTITY label; size : INTEGER; END_ENTITY;
             ENTITY mark_{number}; END_ENTITY;
             RULE labels FOR (label); WHERE it: SIZEOF(QUERY(l <* label | NOT ({label}))) = 0; END_RULE;
             RULE marks FOR (mark_{number}); WHERE edition_{number}: FALSE; END_RULE; END_SCHEMA;"
        );
        builder.schema_dir(scratch.write(&format!("{number}/works.exp"), text).parent().unwrap());
    }
    let data: String = (2..rods + 2).map(|number| format!("#{number}=ROD({}.);\n", number.min(9))).collect();
    let validator = builder.store(scratch.store()).build().unwrap();
    let report =
        validator.validate_bytes("a.stp", model_of("WORKS", &format!("#1=LABEL(1);\n{data}"))).unwrap();
    let mark =
        report.findings.iter().find_map(|finding| finding.rule.as_ref()?.strip_prefix("marks.edition_"));
    (mark.unwrap().parse().unwrap(), report.errors - 1)
}

#[test]
fn the_fewest_errors_win_and_then_the_first() {
    const ANY: &str = "size : REAL;";
    const ONE_SMALL: &str = "size : REAL; WHERE big: size > 2.0;";
    const TWO_SMALL: &str = "size : REAL; WHERE big: size > 3.0;";
    const THREE_ODD: &str = "size : REAL; WHERE odd: size > 4.0;";
    const HALVED: &str = "size : REAL; DERIVE span : REAL := size / 2; WHERE big: span > 1.0;";
    const DOUBLED: &str = "size : REAL; DERIVE span : REAL := size * 2; WHERE big: span > 1.0;";
    const WHOLE: &str = "size : INTEGER;";
    let (holds, fails) = ("l.size > 0", "l.size > 1");
    // A large file is screened by its label first.
    for rods in [20, 8000] {
        assert_eq!(chosen([(ANY, fails), (ANY, fails), (ANY, holds)], rods), (2, 0));
        assert_eq!(chosen([(ANY, fails), (ANY, holds), (ANY, holds)], rods), (1, 0));
        assert_eq!(chosen([(TWO_SMALL, holds), (ONE_SMALL, holds), (THREE_ODD, holds)], rods), (1, 1));
        assert_eq!(chosen([(ANY, fails), (TWO_SMALL, holds), (ANY, fails)], rods), (0, 1));
        assert_eq!(chosen([(ANY, fails), (ONE_SMALL, holds), (WHOLE, holds)], rods), (0, 1));
        // The same rule, which means something else.
        assert_eq!(chosen([(HALVED, fails), (HALVED, fails), (DOUBLED, fails)], rods), (2, 1));
        assert_eq!(chosen([(WHOLE, holds), (WHOLE, holds), (THREE_ODD, fails)], rods), (2, 4));
    }
}
