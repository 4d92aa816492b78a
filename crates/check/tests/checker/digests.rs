//! Two editions give a rule one digest only if it must come out the same on the file.

use stepcheck_p21::Exchange;

use crate::{checker, file};

const EDITION: &str = "
    CONSTANT most : REAL := 5.0; END_CONSTANT;
    TYPE length = REAL; END_TYPE;
    TYPE width = length; END_TYPE;
    TYPE amount = SELECT (length, width); END_TYPE;
    TYPE shade = ENUMERATION OF (red, green); END_TYPE;
    TYPE stock = SELECT (rod, absent); END_TYPE;
    ENTITY item; END_ENTITY;
    ENTITY absent; END_ENTITY;
    ENTITY spot; x : REAL; DERIVE far : LOGICAL := x > 9; END_ENTITY;
    ENTITY rod SUBTYPE OF (item); size, mass : REAL; name : STRING; colour : shade; gap : amount;
    DERIVE half : REAL := size / 2;
    INVERSE boxes : SET [1:?] OF box FOR holds;
    UNIQUE one: name;
    WHERE
      by_slot: size > 1;
      by_function: is_small(mass);
      by_derived: half > 1;
      by_name: name IN ['a', 'b'];
      by_order: colour > red;
      by_type: 'DEMO.LENGTH' IN TYPEOF(gap);
      by_entity: 'DEMO.ITEM' IN TYPEOF(SELF);
      by_select: 'DEMO.STOCK' IN TYPEOF(SELF);
      by_users: SIZEOF(USEDIN(SELF, 'DEMO.BOX.HOLDS')) = 1;
      by_value: is_far(spot(3.0));
      by_all_types: SIZEOF(TYPEOF(SELF)) = 3;
    END_ENTITY;
    ENTITY box; holds, spare : rod; END_ENTITY;
    FUNCTION is_small(it : REAL) : LOGICAL; RETURN (it < most); END_FUNCTION;
    FUNCTION is_far(it : spot) : LOGICAL; RETURN (it.far); END_FUNCTION;
    RULE rods FOR (rod); WHERE
      light: SIZEOF(QUERY(r <* rod | r.mass > 7)) = 0;
      few: SIZEOF(QUERY(r <* rod | TRUE)) < 8;
    END_RULE;";

const RULES: [&str; 14] = [
    "rod.by_slot",
    "rod.by_function",
    "rod.by_derived",
    "rod.by_name",
    "rod.by_order",
    "rod.by_type",
    "rod.by_entity",
    "rod.by_select",
    "rod.by_users",
    "rod.by_value",
    "rod.boxes",
    "rod.one",
    "rods.light",
    "rods.few",
];

fn digests(edition: &str, rules: &[&str]) -> Vec<Option<u64>> {
    let exchange = Exchange::read(file("#1=ROD(1.,2.,'a',.RED.,WIDTH(1.));\n#2=BOX(#1,#1);"));
    checker(edition).digests(&exchange, false, rules.iter().copied())
}

/// The labels of the rules whose digests change.
#[track_caller]
fn changed(old: &str, new: &str) -> String {
    assert!(EDITION.contains(old));
    let [before, after] = [EDITION, &EDITION.replace(old, new)].map(|edition| digests(edition, &RULES));
    assert!(before.iter().all(Option::is_some));
    let differing = (0..RULES.len()).filter(|&at| before[at] != after[at]);
    differing.map(|at| RULES[at].split_once('.').unwrap().1).collect::<Vec<_>>().join(" ")
}

#[test]
fn whatever_a_rule_depends_on_changes_its_digest() {
    assert_eq!(changed("size > 1", "size >= 1"), "by_slot");
    assert_eq!(changed("size, mass", "mass, size"), "by_slot by_function by_derived light");
    assert_eq!(changed("it < most", "it > most"), "by_function");
    assert_eq!(changed("5.0", "6.0"), "by_function");
    assert_eq!(changed("size / 2", "size / 3"), "by_derived");
    assert_eq!(changed("'b'", "'c'"), "by_name");
    assert_eq!(changed("(red, green)", "(green, red)"), "by_order");
    assert_eq!(changed("width = length", "width = REAL"), "by_type");
    assert_eq!(changed("SUBTYPE OF (item)", ""), "by_entity");
    assert_eq!(changed("(rod, absent)", "(box, absent)"), "by_select");
    assert_eq!(changed("holds, spare", "spare, holds"), "by_users boxes");
    assert_eq!(changed("x > 9", "x > 2"), "by_value");
    assert_eq!(changed("SET [1:?]", "SET [2:?]"), "boxes");
    assert_eq!(changed("one: name", "one: mass"), "one");
    assert_eq!(changed("mass > 7", "mass > 1"), "light");
    assert_eq!(changed("ENTITY box; holds", "ENTITY box ABSTRACT; holds").split(' ').count(), RULES.len());
}

#[test]
fn what_the_file_cannot_show_does_not() {
    assert_eq!(changed("ENTITY item;", "ENTITY more; a : REAL; END_ENTITY; ENTITY item;"), "");
    assert_eq!(changed("(rod, absent)", "(item, spot)"), "");
    assert_eq!(changed("'DEMO.ITEM'", "('DEMO.' + 'ITEM')"), "");
    assert_eq!(changed("['a', 'b']", "['b', 'a', 'b']"), "");
    assert_eq!(changed("is_small", "is_little"), "");
}

#[test]
fn a_rule_that_sees_all_types_or_does_not_exist_has_none() {
    assert_eq!(digests(EDITION, &["rod.by_all_types", "nothing.wr1", "length.wr1", "rod"]), [None; 4]);
}
