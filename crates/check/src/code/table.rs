//! The codes of the schema's own demands, each with the documentation that `explain` and
//! `docs/findings.md` show. Those of the [checks](crate::checks) follow them.

use crate::checks::{self, Check, with_checks};
use crate::{Explanation, Level, Severity};

macro_rules! codes {
    ([$($check:ident $module:ident)*] $($variant:ident $name:literal $severity:ident $level:ident {
        $summary:literal, $details:literal,
        schema: $schema:literal, wrong: $wrong:literal, right: $right:literal $(,)?
    })*) => {
        /// The kind of a finding. Its name is stable: scripts may depend on it.
        #[derive(Debug, Clone, Copy, PartialEq, Eq, Hash, PartialOrd, Ord)]
        #[non_exhaustive]
        pub enum Code {
            $(#[doc = $summary] $variant,)*
            $(
                /// A check beyond the schema: see its [`explanation`](Code::explanation).
                $check,
            )*
        }

        impl Code {
            /// Every code, in the order of the manual.
            pub const ALL: &'static [Code] = &[$(Code::$variant,)* $(Code::$check,)*];

            /// The name in reports, such as `select-mismatch`.
            pub fn name(self) -> &'static str {
                match self {
                    $(Code::$variant => $name,)*
                    $(Code::$check => checks::$module::CHECK.name,)*
                }
            }

            /// The severity that the code has unless a [`Policy`](crate::Policy) changes it.
            pub fn severity(self) -> Severity {
                match self {
                    $(Code::$variant => Severity::$severity,)*
                    $(Code::$check => checks::$module::CHECK.severity,)*
                }
            }

            /// The shallowest level that gives the code.
            pub fn level(self) -> Level {
                match self {
                    $(Code::$variant => Level::$level,)*
                    $(Code::$check => Level::Rules,)*
                }
            }

            /// What the code means, with a wrong and a right example.
            pub fn explanation(self) -> Explanation {
                match self {
                    $(Code::$variant => Explanation {
                        summary: $summary,
                        details: $details,
                        schema: $schema,
                        wrong: $wrong,
                        right: $right,
                    },)*
                    $(Code::$check => checks::$module::CHECK.explanation,)*
                }
            }

            /// The checks beyond the schema.
            pub(crate) const CHECKS: &'static [(Code, Check)] = &[$((Code::$check, checks::$module::CHECK),)*];
        }
    };
}

with_checks! {
    codes:
    Syntax "syntax" Error Syntax {
        "The text breaks the grammar of ISO 10303-21.",
        "A comma, parenthesis, apostrophe or semicolon is missing or too many, the file is cut off, or it holds git conflict markers. Other causes are digit grouping in a name (`#1,001`), `<...>` outside an ANCHOR or REFERENCE section, and several DATA sections that do not each have a name and one schema. Checking goes on with the next instance. The damaged one still counts as defined, so references to it give no further findings.",
        schema: "ENTITY point; at : LIST OF REAL; END_ENTITY;",
        wrong: "#1=POINT((1.,,0.));",
        right: "#1=POINT((1.,0.));",
    }
    MalformedNumber "malformed-number" Error Syntax {
        "A number is not written as the standard requires.",
        "A real has digits, then a point, and a capital `E` if it has an exponent. Exporters that format with `%g` write `3E-9`, `.5` or `1.e5`, which strict readers refuse. The number is read as it was evidently meant. A NaN or an infinity, such as `-nan(ind)` or `1.#INF`, has no value, nor has a date without its apostrophes. A decimal comma makes two numbers of one, so it is named under `attribute-count`, `aggregate-bounds` or `type-mismatch`.",
        schema: "ENTITY point; at : LIST OF REAL; END_ENTITY;",
        wrong: "#1=POINT((3E-9,0.5));",
        right: "#1=POINT((3.E-9,0.5));",
    }
    BadEscape "bad-escape" Error Syntax {
        "A string has a backslash that starts no valid escape.",
        "A backslash is written twice. The escapes are `\\S\\c`, `\\PA\\` to `\\PI\\`, `\\X\\HH`, `\\X2\\HHHH\\X0\\` and `\\X4\\HHHHHHHH\\X0\\`, with upper-case hex digits. Windows paths are the usual cause. Half of a UTF-16 surrogate pair (`D800` to `DFFF`) is no character.",
        schema: "ENTITY note; text : STRING; END_ENTITY;",
        wrong: "#1=NOTE('D:\\work\\a.stp');",
        right: "#1=NOTE('D:\\\\work\\\\a.stp');",
    }
    Header "header" Error Syntax {
        "The header lacks a record, or one has the wrong attributes.",
        "The header starts with FILE_DESCRIPTION, FILE_NAME and FILE_SCHEMA, in that order. None of their attributes is optional and no list is empty: write `''` or `('')` for what is not known. FILE_SCHEMA lists the schema of every DATA section.",
        schema: "",
        wrong: "FILE_NAME('a.stp','2026-01-01T00:00:00',$,(''),'','','');",
        right: "FILE_NAME('a.stp','2026-01-01T00:00:00',(''),(''),'','','');",
    }
    DuplicateId "duplicate-id" Error Syntax {
        "Two instances have the same name.",
        "Names are unique across all DATA sections, and leading zeros do not count: `#007` is `#7`. Files joined by hand are the usual cause. Since a reference to the name could mean either instance, it is not judged. The names of DATA sections and of anchors are unique too.",
        schema: "ENTITY note; text : STRING; END_ENTITY;",
        wrong: "#7=NOTE('a');\n#7=NOTE('b');",
        right: "#7=NOTE('a');\n#8=NOTE('b');",
    }
    DanglingReference "dangling-reference" Error Syntax {
        "A reference names an instance that the file does not define.",
        "The instance was deleted or never written. Add it, or refer to another. An instance in another file needs an entry in a REFERENCE section. At the `rules` level, an entry whose anchor that file lacks has this code too, as a warning.",
        schema: "ENTITY spot; END_ENTITY;\nENTITY marker; at : spot; END_ENTITY;",
        wrong: "#1=SPOT();\n#2=MARKER(#9);",
        right: "#1=SPOT();\n#2=MARKER(#1);",
    }
    Encoding "encoding" Warning Syntax {
        "The file has a byte order mark, is in UTF-16, or has raw non-ASCII or control characters.",
        "Before edition 3 a file is ASCII, and other characters are written as escapes. Edition 3 (implementation level `4;x`) also allows UTF-8. Other bytes are read in the code page that fits them best, but a partner's reader may guess another. Where the text is too short to tell, the finding names the candidates and offers no replacement. Control characters between tokens are ignored, with one warning for the file.",
        schema: "ENTITY note; text : STRING; END_ENTITY;",
        wrong: "#1=NOTE('Gehäuse');",
        right: "#1=NOTE('Geh\\X2\\00E4\\X0\\use');",
    }
    LetterCase "letter-case" Warning Syntax {
        "A keyword or an enumeration item is not in upper case.",
        "Most readers accept it, and strict ones do not. It is read as if it were in upper case.",
        schema: "ENTITY note; text : STRING; END_ENTITY;",
        wrong: "#1=Note('a');",
        right: "#1=NOTE('a');",
    }
    HeaderValue "header-value" Warning Syntax {
        "A value in the header, or an ANCHOR or REFERENCE section, is readable but not well formed.",
        "The implementation level is like `2;1`, the time stamp is ISO 8601, and a schema name is an identifier that an object identifier in braces may follow. A string has at most 256 characters, and a schema name 1,024. ANCHOR, REFERENCE and constants need level `4;x`; both sections come before DATA; `#1` and `@1` do not share a number; and an anchor's name is not all digits. These four rules of edition 3 are known only from other sources than its text.",
        schema: "",
        wrong: "FILE_DESCRIPTION((''),'1');",
        right: "FILE_DESCRIPTION((''),'2;1');",
    }
    RecordOrder "record-order" Warning Syntax {
        "The records of a complex instance are not in alphabetical order.",
        "They are ordered by the bytes of their upper-case names, so `_` comes after the letters: `BOUNDED_CURVE` before `B_SPLINE_CURVE`. Readers that look the combination up by its text do not find it otherwise.",
        schema: "ENTITY unit; END_ENTITY;\nENTITY base_unit SUBTYPE OF (unit); END_ENTITY;\nENTITY size_unit SUBTYPE OF (unit); END_ENTITY;",
        wrong: "#1=(UNIT()BASE_UNIT()SIZE_UNIT());",
        right: "#1=(BASE_UNIT()SIZE_UNIT()UNIT());",
    }
    UserDefined "user-defined" Warning Syntax {
        "An instance is of a user-defined entity, which no schema describes.",
        "A keyword that starts with `!` is legal, but only a partner who has agreed on its meaning can read it. Its references are checked, and nothing else.",
        schema: "ENTITY note; text : STRING; END_ENTITY;",
        wrong: "#1=!MY_NOTE('a');",
        right: "#1=NOTE('a');",
    }
    UnknownEntity "unknown-entity" Error Structure {
        "The schema has no entity of this name.",
        "The name is misspelt, or the exporter wrote an entity of another schema or edition than the header names. The instance still counts as defined, and fits any reference to it.",
        schema: "ENTITY point; at : LIST OF REAL; END_ENTITY;",
        wrong: "#1=PIONT((0.,0.));",
        right: "#1=POINT((0.,0.));",
    }
    AbstractEntity "abstract-entity" Error Structure {
        "An abstract entity is instantiated without any of its subtypes.",
        "Write one of the subtypes that the finding lists.",
        schema: "ENTITY unit ABSTRACT SUPERTYPE; END_ENTITY;\nENTITY base_unit SUBTYPE OF (unit); END_ENTITY;",
        wrong: "#1=UNIT();",
        right: "#1=BASE_UNIT();",
    }
    InvalidComplex "invalid-complex" Error Structure {
        "An instance combines entities that the schema does not allow together.",
        "A complex instance has one record for each of its entities and for each of their supertypes, and must satisfy the ONEOF, AND and TOTAL_OVER constraints on them.",
        schema: "ENTITY unit SUPERTYPE OF (ONEOF (mass_unit, time_unit)); END_ENTITY;\nENTITY mass_unit SUBTYPE OF (unit); END_ENTITY;\nENTITY time_unit SUBTYPE OF (unit); END_ENTITY;\nENTITY base_unit SUBTYPE OF (unit); END_ENTITY;",
        wrong: "#1=(MASS_UNIT()TIME_UNIT()UNIT());",
        right: "#1=(BASE_UNIT()TIME_UNIT()UNIT());",
    }
    AttributeCount "attribute-count" Error Structure {
        "A record has too few or too many values.",
        "Every attribute takes a place, inherited ones first; an optional one without a value is `$`. The file may have been written for another edition of the schema. `stepcheck explain ENTITY` prints a record to copy.",
        schema: "ENTITY note; text : STRING; author : OPTIONAL STRING; END_ENTITY;",
        wrong: "#1=NOTE('a');",
        right: "#1=NOTE('a',$);",
    }
    MissingValue "missing-value" Error Structure {
        "A required attribute, or a member of an aggregate, is `$`.",
        "Only an OPTIONAL attribute and a member of an ARRAY OF OPTIONAL may be unset. For a name or a description that is not known, write `''`.",
        schema: "ENTITY note; text : STRING; END_ENTITY;",
        wrong: "#1=NOTE($);",
        right: "#1=NOTE('');",
    }
    DerivedMarker "derived-marker" Error Structure {
        "A `*` stands where none belongs, or a `$` in its place.",
        "An attribute is written `*` exactly when an entity of the instance redeclares it as derived. Editions of a schema differ in this, so check that the header names the edition that the file was written for.",
        schema: "ENTITY unit; power : INTEGER; END_ENTITY;\nENTITY base_unit SUBTYPE OF (unit); DERIVE SELF\\unit.power : INTEGER := 1; END_ENTITY;",
        wrong: "#1=BASE_UNIT($);",
        right: "#1=BASE_UNIT(*);",
    }
    TypeMismatch "type-mismatch" Error Structure {
        "A value is not of its attribute's type.",
        "This covers a reference to the wrong entity, an integer where a REAL is due, an unknown enumeration item, and a type name around a value outside a select.",
        schema: "ENTITY point; at : LIST OF REAL; END_ENTITY;",
        wrong: "#1=POINT((2,0.));",
        right: "#1=POINT((2.,0.));",
    }
    SelectMismatch "select-mismatch" Error Structure {
        "A value is not one of those that its select allows.",
        "A select allows the entities that it lists with their subtypes, the members of the selects that it lists, and what other modules add with BASED_ON. A value that is no reference needs its type's name around it, as in `LENGTH_MEASURE(1.)`. `stepcheck explain ENTITY.ATTRIBUTE` shows all that is allowed.",
        schema: "TYPE approval_item = SELECT (project); END_TYPE;\nENTITY project; END_ENTITY;\nENTITY person; END_ENTITY;\nENTITY approval_assignment; items : SET [1:?] OF approval_item; END_ENTITY;",
        wrong: "#1=PROJECT();\n#2=PERSON();\n#3=APPROVAL_ASSIGNMENT((#1,#2));",
        right: "#1=PROJECT();\n#2=PERSON();\n#3=APPROVAL_ASSIGNMENT((#1));",
    }
    AggregateBounds "aggregate-bounds" Error Structure {
        "A list, set, bag or array has too few or too many members.",
        "An optional aggregate that needs at least one member is left out with `$`, not with `()`. Bounds that depend on other attributes are checked at the `rules` level.",
        schema: "ENTITY cloud; sizes : OPTIONAL SET [1:?] OF REAL; END_ENTITY;",
        wrong: "#1=CLOUD(());",
        right: "#1=CLOUD($);",
    }
    DuplicateMember "duplicate-member" Error Structure {
        "A SET, or a LIST or ARRAY OF UNIQUE, holds the same member twice.",
        "Remove the repeated member. Two instances with equal values are different members.",
        schema: "ENTITY spot; END_ENTITY;\nENTITY cloud; spots : SET OF spot; END_ENTITY;",
        wrong: "#1=SPOT();\n#2=CLOUD((#1,#1));",
        right: "#1=SPOT();\n#2=CLOUD((#1));",
    }
    Width "width" Error Structure {
        "A string or a binary is longer than its type allows, or not of its fixed length.",
        "A width counts characters after escapes are decoded, or bits.",
        schema: "ENTITY code; text : STRING(3); END_ENTITY;",
        wrong: "#1=CODE('abcd');",
        right: "#1=CODE('abc');",
    }
    DraftItem "draft-item" Warning Structure {
        "Only a working draft of a module allows this entity, or this member of a select.",
        "The working draft of Project breakdown (ISO 10303-1436) allows more than the published part. A partner who has the published edition will refuse the file.",
        schema: "",
        wrong: "",
        right: "",
    }
    DerivedValue "derived-value" Warning Structure {
        "A value stands where the attribute is derived and `*` is due.",
        "Many exporters write it and most readers ignore it. Rules see the derived value, not the written one.",
        schema: "ENTITY unit; power : INTEGER; END_ENTITY;\nENTITY base_unit SUBTYPE OF (unit); DERIVE SELF\\unit.power : INTEGER := 1; END_ENTITY;",
        wrong: "#1=BASE_UNIT(1);",
        right: "#1=BASE_UNIT(*);",
    }
    SchemaApproximate "schema-approximate" Warning Structure {
        "The file was checked against the nearest schema, not the one that it names.",
        "Drafts, variants of a known name, vendors' aliases and second schema names have no long form at hand. Entities that the nearest schema lacks are listed in the warning and not checked. If you have the named schema, pass it with `--schema`.",
        schema: "",
        wrong: "FILE_SCHEMA(('AUTOMOTIVE_DESIGN_CC2 { 1 2 10303 214 -1 1 5 4 }'));",
        right: "FILE_SCHEMA(('AUTOMOTIVE_DESIGN { 1 0 10303 214 3 1 1 }'));",
    }
    WhereRule "where-rule" Error Rules {
        "A WHERE rule of an entity or of a defined type is false.",
        "The finding quotes the rule, and shows the part that was false with the values that it saw. A rule that is UNKNOWN, for instance because an optional value is unset, is not violated.",
        schema: "ENTITY rod; size : REAL; WHERE positive: size > 0.0; END_ENTITY;",
        wrong: "#1=ROD(0.);",
        right: "#1=ROD(1.);",
    }
    UniqueRule "unique-rule" Error Rules {
        "Two instances share values that a UNIQUE rule wants to differ.",
        "The rule holds across all subtypes of its entity. The later instance is reported, and the finding names the first.",
        schema: "ENTITY code; text : STRING; UNIQUE once: text; END_ENTITY;",
        wrong: "#1=CODE('a');\n#2=CODE('a');",
        right: "#1=CODE('a');\n#2=CODE('b');",
    }
    InverseCount "inverse-count" Error Rules {
        "Too few or too many instances refer to this one.",
        "An INVERSE attribute says how many instances must refer to an instance through a given attribute. Too few usually means that the instance is left over and can be deleted.",
        schema: "ENTITY hook; INVERSE holds : SET [1:2] OF chain FOR hangs_on; END_ENTITY;\nENTITY chain; hangs_on : hook; END_ENTITY;",
        wrong: "#1=HOOK();",
        right: "#1=HOOK();\n#2=CHAIN(#1);",
    }
    GlobalRule "global-rule" Error Rules {
        "A RULE about the whole file is false.",
        "Where the rule asks that no instance be of some kind, the finding names the instances that break it.",
        schema: "ENTITY origin; END_ENTITY;\nRULE one_origin FOR (origin); WHERE single: SIZEOF(origin) <= 1; END_RULE;",
        wrong: "#1=ORIGIN();\n#2=ORIGIN();",
        right: "#1=ORIGIN();",
    }
    RuleNotEvaluated "rule-not-evaluated" Warning Rules {
        "A rule could not be evaluated, so it is not known whether it holds.",
        "The rule ran past its budget of steps or recursion, usually along a cycle of references, or the rule itself is broken in the schema. The finding gives the reason.",
        schema: "ENTITY link; next : OPTIONAL link; WHERE short: depth(SELF) < 10; END_ENTITY;\nFUNCTION depth (at : link) : INTEGER;\n  IF NOT EXISTS(at.next) THEN RETURN (0); END_IF;\n  RETURN (1 + depth(at.next));\nEND_FUNCTION;",
        wrong: "#1=LINK(#1);",
        right: "#1=LINK($);",
    }
    MissingFile "missing-file" Warning Rules {
        "A file that holds a part, or that a REFERENCE entry names, is not there.",
        "An assembly may keep the shape of each part in a file of its own, and a receiver then shows nothing for a part whose file is missing. Paths count from the folder of the file that gives them, in an archive too. A name that differs only in letter case is named as such, since it works on one system and fails on the next. Drawings and specifications need not travel along, and are not looked for.",
        schema: "",
        wrong: "$ ls\naxle.stp  cart.stp  Wheel.stp",
        right: "$ ls\naxle.stp  cart.stp  wheel.stp",
    }
    ReferenceNotFollowed "reference-not-followed" Warning Rules {
        "A reference to another file was not followed, so it is not known whether it holds.",
        "stepcheck looks only below the checked folder, repository or archive. It follows no URL and no absolute path, and nothing from a file that comes through a pipe or from memory. The finding gives the reason, once for all the references that it stops. Where a delivery must be whole in itself, pass `--deny reference-not-followed`.",
        schema: "",
        wrong: "#9=<file:///home/office/people.stp#rossi>;",
        right: "#9=<people.stp#rossi>;",
    }
    SchemaUnavailable "schema-unavailable" Error Structure {
        "The file's schema is not at hand, so only its syntax was checked.",
        "Pass `--install-schemas`, run the `stepcheck schema install` command that the finding gives, or name the schema's file with `--schema` or its folder with `--schema-dir`. A file with short entity names needs their table in the same way.",
        schema: "",
        wrong: "stepcheck model.stp",
        right: "stepcheck schema install --for model.stp\nstepcheck model.stp",
    }
    LimitExceeded "limit-exceeded" Error Syntax {
        "The file is past one of stepcheck's limits, and could not be checked in full.",
        "The limits on nesting, token length, file size and compression ratio lie far above real files, so the file is most likely damaged. The finding names the limit.",
        schema: "",
        wrong: "",
        right: "",
    }
    Unreadable "unreadable" Error Syntax {
        "The file could not be read, or is no ISO 10303-21 file.",
        "It is missing, empty, a Git LFS pointer, a saved web page, STEP XML, a damaged or encrypted member of an archive, or of another format altogether. The finding says which.",
        schema: "",
        wrong: "version https://git-lfs.github.com/spec/v1",
        right: "ISO-10303-21;",
    }
}
