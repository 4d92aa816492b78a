use super::*;

const TEXT: &str = "SCHEMA shop;
FUNCTION half(x : REAL) : REAL; RETURN (x / 3); END_FUNCTION;
TYPE stock = SELECT (rod); END_TYPE;
ENTITY rod_end; size : REAL; WHERE wr1: size > 0; END_ENTITY;
ENTITY
  Rod; size, sizes : REAL;
WHERE
  wr10: size > 0;
  WR1 : (size >
    0) OR (sizes > 0) (* é *) OR (size = -1);
END_ENTITY;
END_SCHEMA;
";

const fn edit(after: &'static str, find: &'static str, write: &'static str) -> Edit {
    Edit { after, find, write }
}

fn erratum(declaration: &'static str, rule: Option<&'static str>, edits: Vec<Edit>) -> &'static Erratum {
    let (keyword, declaration) = declaration.split_once(' ').unwrap();
    let remedy = if edits.is_empty() { Remedy::Waived } else { Remedy::Corrected(edits.leak()) };
    let (id, reason, evidence) = ("test", "", "");
    Box::leak(Box::new(Erratum {
        id,
        editions: &[],
        keyword,
        declaration,
        rule,
        affects: &[],
        remedy,
        reason,
        evidence,
    }))
}

fn in_wr1(edits: Vec<Edit>) -> &'static Erratum {
    erratum("ENTITY rod", Some("wr1"), edits)
}

fn corrected(text: &str, errata: &[&'static Erratum]) -> String {
    let mut text = text.to_owned();
    apply(&mut text, "SHOP", errata.iter().copied()).unwrap();
    text
}

/// The words of each line.
fn words(text: &str) -> Vec<String> {
    let text = text.replace("\r\n", "\n");
    text.split(['\n', '\r']).map(|line| line.split_whitespace().collect::<Vec<_>>().join(" ")).collect()
}

#[track_caller]
fn assert_change(erratum: &'static Erratum, old: &str, new: &str) {
    assert_eq!(TEXT.matches(old).count(), 1);
    assert_eq!(words(&corrected(TEXT, &[erratum])), words(&TEXT.replace(old, new)));
}

#[test]
fn an_edit_replaces_whole_words_in_its_own_rule_only() {
    let (old, new) =
        ("(size >\n    0) OR (sizes > 0) (* é *) OR (size", "(width >\n0) OR (sizes > 0) (* é *) OR (width");
    assert_change(in_wr1(vec![edit("", "SIZE", "width")]), old, new);
}

#[test]
fn an_anchor_picks_one_place() {
    assert_change(in_wr1(vec![edit("sizes", "OR", "AND")]), "*) OR", "*) AND");
    assert_change(in_wr1(vec![edit("OR", "", "NOT")]), "OR (sizes", "OR NOT (sizes");
    assert_change(
        in_wr1(vec![edit("", "", "('$SCHEMA.ROD' = '') OR")]),
        ": (size",
        ": ('SHOP.ROD' = '') OR (size",
    );
}

#[test]
fn a_waiver_keeps_the_label_and_the_lines() {
    assert_change(in_wr1(vec![]), "(size >\n    0) OR (sizes > 0) (* é *) OR (size = -1)", "TRUE\n");
}

#[test]
fn declarations_are_found_in_any_order_with_any_line_ends() {
    let errata = [
        in_wr1(vec![edit("", "size>0", "size >= 1")]),
        erratum("FUNCTION half", None, vec![edit("", "3", "2")]),
        erratum("TYPE stock", None, vec![edit("(", "", "rod_end,")]),
        erratum("ENTITY rod", Some("wr10"), vec![]),
    ];
    let expected = TEXT.replace("size >\n    0", "size >= 1\n").replace("/ 3", "/ 2");
    let expected = expected.replace("(rod)", "( rod_end, rod)").replace("wr10: size > 0", "wr10: TRUE");
    for end in ["\n", "\r\n", "\r", "\r\r\n", " \t\n\n", "\r \n"] {
        let text = corrected(&TEXT.replace('\n', end), &errata);
        assert_eq!(words(&text), words(&expected.replace('\n', end)), "{end:?}");
        stepcheck_express::Schema::compile([stepcheck_express::Source::new("", text)]).unwrap();
    }
}

#[test]
fn longer_and_shorter_words_leave_the_text_between_them_exact() {
    let text = "ENTITY e; 'aaaa.X' bbbb, cccc; END_ENTITY;";
    let words = ["", "x", "xxxx", "xxxxxxxxxxxxxxxxxxxxxxxx"];
    for (a, b, c) in (0..64).map(|n| (words[n % 4], words[n / 4 % 4], words[n / 16])) {
        let edits = vec![edit("", "cccc", c), edit("", "aaaa", a), edit("", "bbbb", b)];
        let expected = format!("ENTITY e; '{a}.X' {b}, {c}; END_ENTITY;");
        assert_eq!(corrected(text, &[erratum("ENTITY e", None, edits)]), expected);
    }
}

#[test]
fn a_text_that_does_not_fit_is_left_as_it_was() {
    let fits = erratum("TYPE stock", None, vec![edit("", "rod", "rod_end")]);
    for misfit in [
        erratum("ENTITY stock", None, vec![edit("", "rod", "x")]),
        erratum("ENTITY rod_end", Some("wr10"), vec![]),
        erratum("ENTITY rod", Some("wr10"), vec![edit("", "OR", "AND")]),
        in_wr1(vec![edit("-1", "OR", "AND")]),
        in_wr1(vec![edit("", "sizes > 0", "TRUE"), edit("", "sizes", "size")]),
    ] {
        let mut text = TEXT.to_owned();
        let error = apply(&mut text, "SHOP", [fits, misfit].into_iter()).unwrap_err();
        assert!(std::ptr::eq(error.erratum, misfit), "{misfit:?}");
        assert_eq!(text, TEXT);
    }
}

#[test]
fn a_cut_text_is_an_error() {
    let (erratum, whole) = (in_wr1(vec![]), TEXT.rfind("END_ENTITY").unwrap() + "END_ENTITY".len());
    for (end, _) in TEXT.char_indices() {
        assert_eq!(apply(&mut TEXT[..end].to_owned(), "SHOP", [erratum].into_iter()).is_ok(), end >= whole);
    }
}
