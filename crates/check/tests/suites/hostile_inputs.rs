//! Inputs that would exhaust a careless checker. The tests take them small, the benchmark at full size.

use std::io::{Result, Write};

pub const HEADER: &str = "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\n\
    FILE_NAME('a.stp','2026-01-01T00:00:00',(''),(''),'','','');\nFILE_SCHEMA(('HOSTILE'));\nENDSEC;\nDATA;\n";
pub const TRAILER: &str = "\nENDSEC;\nEND-ISO-10303-21;\n";

const DECLARATIONS: &str = "
ENTITY note; text : STRING; END_ENTITY;
ENTITY spot; END_ENTITY;
ENTITY cloud; spots : SET OF spot; END_ENTITY;
ENTITY tags; words : SET OF STRING; END_ENTITY;
ENTITY code; text : STRING; UNIQUE once: text; END_ENTITY;
ENTITY rod; size : REAL; WHERE positive: size > 0.0; END_ENTITY;
ENTITY hub; INVERSE spokes : SET [1:?] OF spoke FOR centre; END_ENTITY;
ENTITY spoke; centre : hub; WHERE shared: SIZEOF(centre.spokes) > 1; END_ENTITY;
ENTITY plain_link; next : OPTIONAL plain_link; END_ENTITY;
ENTITY link; next : OPTIONAL link; WHERE ends: depth(SELF) >= 0; END_ENTITY;
ENTITY twins; left, right : plain_link; WHERE alike: left = right; END_ENTITY;
TYPE peg_item = SELECT (spot); END_TYPE;
ENTITY peg; item : peg_item; END_ENTITY;
FUNCTION depth (at : link) : INTEGER;
  IF NOT EXISTS(at.next) THEN RETURN (0); END_IF;
  RETURN (1 + depth(at.next));
END_FUNCTION;
ENTITY holder; held : choice_0; END_ENTITY;
ENTITY tier_0; size : REAL; WHERE positive: size > 0.0; END_ENTITY;
ENTITY cartesian_point; coordinates : LIST OF REAL; END_ENTITY;
ENTITY poly_loop; polygon : LIST OF cartesian_point; END_ENTITY;
ENTITY face_bound; bound : poly_loop; orientation : BOOLEAN; END_ENTITY;
ENTITY face; bounds : SET OF face_bound; END_ENTITY;
ENTITY connected_face_set; cfs_faces : LIST OF face; END_ENTITY;
ENTITY closed_shell SUBTYPE OF (connected_face_set); END_ENTITY;
ENTITY product; name : STRING; END_ENTITY;
ENTITY product_definition_usage; relating_product_definition, related_product_definition : product; END_ENTITY;
ENTITY representation_item; END_ENTITY;
ENTITY solid_model SUBTYPE OF (representation_item); END_ENTITY;
ENTITY representation; items : SET OF representation_item; END_ENTITY;
ENTITY shape_representation SUBTYPE OF (representation); END_ENTITY;
ENTITY representation_relationship; rep_1, rep_2 : representation; END_ENTITY;
";

/// Diamonds on top of each other, of entities and of selects: 2^60 paths lead through each stack.
const TIERS: usize = 60;

/// Subtypes of `bead`, of which an instance may have any.
const COLOURS: u64 = 8;

/// A rule of 1,500 attributes, each of which may lead to an instance of any of 256 kinds.
fn beads() -> String {
    let chains = vec![format!("EXISTS(SELF{})", ".next".repeat(50)); 30].join(" AND ");
    let colour = |number| format!("ENTITY colour_{number} SUBTYPE OF (bead); END_ENTITY;");
    let colours: String = (0..COLOURS).map(colour).collect();
    format!("ENTITY bead; next : bead; WHERE endless: {chains}; END_ENTITY;{colours}")
}

/// The schema of all the inputs.
pub fn schema() -> String {
    let tier = |below: usize| {
        let above = below + 1;
        format!(
            "ENTITY left_{below} SUBTYPE OF (tier_{below}); END_ENTITY;
             ENTITY right_{below} SUBTYPE OF (tier_{below}); END_ENTITY;
             ENTITY tier_{above} SUBTYPE OF (left_{below}, right_{below}); END_ENTITY;
             TYPE choice_{below} = SELECT (either_{below}, other_{below}); END_TYPE;
             TYPE either_{below} = SELECT (choice_{above}); END_TYPE;
             TYPE other_{below} = SELECT (choice_{above}); END_TYPE;\n"
        )
    };
    let tiers: String = (0..TIERS).map(tier).collect();
    let last = format!("TYPE choice_{TIERS} = SELECT (tier_0); WHERE there: EXISTS(SELF); END_TYPE;");
    format!("SCHEMA hostile;{DECLARATIONS}{tiers}{last}{}\nEND_SCHEMA;\n", beads())
}

pub struct Hostile {
    pub name: &'static str,
    /// The count that `write` takes for the full size.
    pub full_size: u64,
    /// The codes at the structure level, in the order of `Code::ALL`.
    pub structure_codes: &'static [&'static str],
    /// Those that the rules level adds.
    pub rule_codes: &'static [&'static str],
    /// Whether further codes may come up by chance.
    pub is_random: bool,
    pub write: fn(&mut dyn Write, u64) -> Result<()>,
}

const MILLION: u64 = 1_000_000;

fn repeat(out: &mut dyn Write, text: &str, count: u64) -> Result<()> {
    (0..count).try_for_each(|_| out.write_all(text.as_bytes()))
}

fn noise(out: &mut dyn Write, bytes: u64) -> Result<()> {
    let mut random = fastrand::Rng::with_seed(21);
    (0..bytes / 8).try_for_each(|_| out.write_all(&random.u64(..).to_le_bytes()))
}

/// A file of `first`, the pieces for 1 to `count`, and `last`.
fn data(
    out: &mut dyn Write,
    first: &str,
    count: u64,
    piece: impl Fn(u64) -> String,
    last: &str,
) -> Result<()> {
    write!(out, "{HEADER}{first}")?;
    (1..=count).try_for_each(|number| out.write_all(piece(number).as_bytes()))?;
    write!(out, "{last}{TRAILER}")
}

/// Instances that each refer to the one before, named in steps of `step`.
fn spaced_names(out: &mut dyn Write, count: u64, step: u64) -> Result<()> {
    let link = |at| format!("#{}=PLAIN_LINK(#{});\n", (at + 1) * step, at * step);
    data(out, &format!("#{step}=PLAIN_LINK($);\n"), count, link, "")
}

/// A set of `count` spots, whose first member comes again at its end.
fn huge_set(out: &mut dyn Write, count: u64) -> Result<()> {
    let piece = |at| match at {
        _ if at <= count => format!("#{at}=SPOT();\n"),
        _ if at == count + 1 => format!("#{at}=CLOUD((#1"),
        _ => format!(",#{}", at - count),
    };
    data(out, "", 2 * count, piece, ",#1));")
}

/// A shell of `count` triangles in a strip, which is all rim.
pub fn huge_shell(out: &mut dyn Write, count: u64) -> Result<()> {
    let point = |at: u64| format!("#{}=CARTESIAN_POINT(({}.,{}.,0.));\n", 4 * at, at / 2, at % 2 * count);
    let piece = |at: u64| {
        if at > count {
            let start = if at == count + 1 { "#1=CLOSED_SHELL((" } else { "," };
            return format!("{start}#{}", 4 * (at - count) + 3);
        }
        let (name, [a, b, c]) = (4 * at, [at, at + 1, at + 2].map(|corner| 4 * corner));
        let (polygon, bound, face, way) = (name + 1, name + 2, name + 3, ["T", "F"][at as usize % 2]);
        let rest = format!("#{bound}=FACE_BOUND(#{polygon},.{way}.);#{face}=FACE((#{bound}));");
        format!("#{polygon}=POLY_LOOP((#{a},#{b},#{c}));{rest}{}", point(at + 2))
    };
    data(out, &[point(1), point(2)].concat(), 2 * count, piece, "));")
}

/// `count` shells of one face, which has three corners and then `repeats` more.
fn shared_face(out: &mut dyn Write, count: u64, repeats: u64) -> Result<()> {
    let face = format!(
        "#1=CARTESIAN_POINT((0.,0.,0.));#2=CARTESIAN_POINT((1.,0.,0.));#3=CARTESIAN_POINT((0.,1.,0.));
         #4=POLY_LOOP((#1,#2,#3{}));#5=FACE_BOUND(#4,.T.);#6=FACE((#5));#7=PRODUCT('');\n",
        ",#3".repeat(repeats as usize)
    );
    data(out, &face, count, |at| format!("#{}=CLOSED_SHELL((#6));\n", at + 7), "")
}

const fn hostile(
    name: &'static str,
    full_size: u64,
    [structure_codes, rule_codes]: [&'static [&'static str]; 2],
    write: fn(&mut dyn Write, u64) -> Result<()>,
) -> Hostile {
    Hostile { name, full_size, structure_codes, rule_codes, is_random: false, write }
}

pub const ALL: &[Hostile] = &[
    hostile("parentheses", 5 * MILLION, [&["limit-exceeded"], &[]], |out, count| {
        data(out, "#1=NOTE", count, |_| "(".into(), ";")
    }),
    hostile("open-string", 10 * MILLION, [&["syntax"], &[]], |out, count| {
        write!(out, "{HEADER}#1=NOTE('")?;
        repeat(out, "ten bytes ", count)
    }),
    hostile("open-comment", 10 * MILLION, [&["syntax"], &[]], |out, count| {
        write!(out, "{HEADER}#1=NOTE('');")?;
        repeat(out, "/* #2=A();", count)
    }),
    hostile("noise", 100 * MILLION, [&["unreadable"], &[]], noise),
    Hostile {
        is_random: true,
        ..hostile("noise-as-data", 20 * MILLION, [&["syntax"], &[]], |out, bytes| {
            out.write_all(HEADER.as_bytes())?;
            noise(out, bytes)
        })
    },
    hostile("wrong-types", MILLION, [&["type-mismatch"], &[]], |out, count| {
        data(out, "", count, |at| format!("#{at}=NOTE({at});\n"), "")
    }),
    hostile("wrong-syntax", MILLION, [&["syntax"], &[]], |out, count| {
        data(out, "", count, |at| format!("#{at}=NOTE('a);\n"), "")
    }),
    hostile("bare-names", MILLION, [&["syntax"], &[]], |out, count| {
        data(out, "", count, |at| format!("#{at}=\n"), "")
    }),
    hostile("strings-before-comments", MILLION, [&["syntax"], &[]], |out, count| {
        data(out, "", count / 2, |at| format!("#{}=NOTE('a);#{}=NOTE('/*);", 2 * at, 2 * at + 1), "")
    }),
    hostile("stray-records", MILLION, [&["syntax"], &[]], |out, count| {
        data(out, "ENDSEC;", count, |_| "\nFILE_NAME(".into(), "\nDATA;")
    }),
    hostile("wrong-selects", MILLION, [&["select-mismatch"], &[]], |out, count| {
        data(out, "#1=NOTE('');\n", count, |at| format!("#{}=PEG(#1);\n", at + 1), "")
    }),
    hostile("unknown-entities", MILLION, [&["unknown-entity"], &[]], |out, count| {
        data(out, "", count, |at| format!("#{at}=NOTE_{}('');\n", at % 50_000), "")
    }),
    hostile("broken-rules", MILLION, [&[], &["where-rule"]], |out, count| {
        data(out, "", count, |at| format!("#{at}=ROD(-1.);\n"), "")
    }),
    hostile("one-name", MILLION, [&["duplicate-id"], &[]], |out, count| {
        data(out, "", count, |_| "#1=SPOT();\n".into(), "")
    }),
    hostile("one-line", 4 * MILLION, [&["missing-value"], &[]], |out, count| {
        let note = |at| format!("#{at}=NOTE({});", if at % 100 == 0 { "$" } else { "'eight by'" });
        data(out, "", count, note, "")
    }),
    hostile("huge-set", 2 * MILLION, [&["duplicate-member"], &[]], huge_set),
    hostile("huge-string-set", 2 * MILLION, [&[], &[]], |out, count| {
        data(out, "#1=TAGS((''", count, |at| format!(",'{at}'"), "));")
    }),
    hostile("sparse-names", MILLION, [&[], &[]], |out, count| spaced_names(out, count, 9_000_000_000_011)),
    hostile("colliding-names", MILLION, [&[], &[]], |out, count| spaced_names(out, count, 1 << 40)),
    hostile("equal-keys", MILLION, [&[], &["unique-rule"]], |out, count| {
        data(out, "", count, |at| format!("#{at}=CODE('{}');\n", at % 2), "")
    }),
    hostile("one-hub", MILLION, [&[], &[]], |out, count| {
        data(out, "#1=HUB();\n", count, |at| format!("#{}=SPOKE(#1);\n", at + 1), "")
    }),
    hostile("long-chain", MILLION, [&[], &["rule-not-evaluated"]], |out, count| {
        data(out, "", count, |at| format!("#{at}=LINK(#{});\n", at + 1), &format!("#{}=LINK($);", count + 1))
    }),
    hostile("long-cycle", MILLION, [&[], &["rule-not-evaluated"]], |out, count| {
        data(out, "", count, |at| format!("#{at}=LINK(#{});\n", at % count + 1), "")
    }),
    hostile("equal-cycles", MILLION, [&[], &[]], |out, count| {
        let link = |at| format!("#{at}=PLAIN_LINK(#{});\n", at % count + 1);
        data(out, "", count, link, &format!("#{}=TWINS(#1,#2);", count + 1))
    }),
    hostile("deep-diamonds", MILLION / 10, [&[], &[]], |out, count| {
        let pair = |at| format!("#{0}=TIER_{TIERS}(1.);\n#{1}=HOLDER(#{0});\n", 2 * at, 2 * at + 1);
        data(out, "", count, pair, "")
    }),
    hostile("many-kinds", MILLION / 100, [&[], &[]], |out, count| {
        let bead = |at: u64| {
            let colours = (0..COLOURS).filter(|bit| at >> bit & 1 == 1).map(|bit| format!("COLOUR_{bit}()"));
            let next = fastrand::Rng::with_seed(at).u64(1..=count);
            format!("#{at}=(BEAD(#{next}){});\n", colours.collect::<String>())
        };
        data(out, "", count, bead, "")
    }),
    hostile("huge-shell", MILLION, [&[], &["broken-shell"]], huge_shell),
    hostile("shared-face", MILLION, [&[], &["broken-shell"]], |out, count| shared_face(out, count, 0)),
    hostile("shared-huge-face", MILLION, [&[], &[]], |out, count| shared_face(out, count, count)),
    hostile("assembly-cycle", MILLION, [&[], &["cycle"]], |out, count| {
        let usage = |at| format!("#{}=PRODUCT_DEFINITION_USAGE(#{at},#{});", count + at, at % count + 1);
        data(out, "", count, |at| format!("#{at}=PRODUCT('');{}\n", usage(at)), "")
    }),
    hostile("tied-shapes", MILLION, [&[], &["shape-without-product"]], |out, count| {
        let tie = |at| format!("#{}=REPRESENTATION_RELATIONSHIP(#{},#{});", 2 * at + 1, 2 * at, 2 * at + 2);
        let shape = |at| format!("#{}=SHAPE_REPRESENTATION((#1));{}\n", 2 * at + 2, tie(at));
        data(out, "#1=SOLID_MODEL();#2=SHAPE_REPRESENTATION((#1));\n", count, shape, "")
    }),
];
