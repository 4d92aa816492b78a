//! The mistakes in published schemas, and what is done about each. The data is in `errata/`.

mod patch;

use std::fmt;

use stepcheck_express::Source;
use twox_hash::XxHash3_64;

use crate::Edition;

static ERRATA: &[Erratum] = include!(concat!(env!("OUT_DIR"), "/errata.rs"));

/// In an edit, the name of the schema in upper case.
const SCHEMA: &str = "$SCHEMA";

/// A mistake that makes a published schema fault sound data, at one place where it stands.
///
/// ```
/// use stepcheck_schemas::{Catalogue, Remedy};
///
/// let edition = Catalogue::get().named("ap214e1")[0];
/// let erratum = edition.errata().find(|erratum| erratum.concerns("styled_item.WR1")).unwrap();
/// let Remedy::Corrected([edit]) = erratum.remedy else { panic!() };
/// assert_eq!(edit.to_string(), "write `OR` for `XOR`");
/// ```
#[derive(Debug)]
#[non_exhaustive]
pub struct Erratum {
    /// Names the mistake, such as `void-faces`. All its places share the id, the reason and the evidence.
    pub id: &'static str,
    /// The ids of the editions that have it at this place.
    pub editions: &'static [&'static str],
    /// The name of the type, entity, global rule or function that is changed.
    pub declaration: &'static str,
    /// The label of the WHERE rule, if the change lies in one.
    pub rule: Option<&'static str>,
    /// What else gets other findings: `entity.label`, `entity.attribute` or `entity`.
    pub affects: &'static [&'static str],
    /// What is done about it.
    pub remedy: Remedy,
    /// What is wrong with the published text.
    pub reason: &'static str,
    /// What shows that it is a mistake.
    pub evidence: &'static str,
    keyword: &'static str,
}

/// What is done about an [`Erratum`].
#[derive(Debug, Clone, Copy)]
#[non_exhaustive]
pub enum Remedy {
    /// The text is changed to what it means, so true violations are still found.
    Corrected(&'static [Edit]),
    /// The rule keeps its label, and its expression becomes `TRUE`.
    Waived,
}

/// A change of a few tokens. It displays as an instruction, such as ``write `OR` for `XOR` ``.
#[derive(Debug)]
pub struct Edit {
    after: &'static str,
    find: &'static str,
    write: &'static str,
}

/// The text lacks what an erratum changes, so it is not that edition as published.
#[derive(Debug, Clone, thiserror::Error)]
#[error("the erratum {} does not fit {}: the text is not the published one", .erratum.id, .erratum.declaration)]
#[non_exhaustive]
pub struct ErratumMismatch {
    /// The first that does not fit.
    pub erratum: &'static Erratum,
}

impl Erratum {
    /// The errata of all editions.
    pub fn all() -> &'static [Erratum] {
        ERRATA
    }

    /// Whether it bears on this declaration, `declaration.label` or `entity.attribute`, in any letter case.
    pub fn concerns(&self, name: &str) -> bool {
        let (asked, asked_part) = split(name);
        let mut subjects = self.affects.iter().copied().map(split).chain([(self.declaration, self.rule)]);
        subjects.any(|(declaration, part)| {
            declaration.eq_ignore_ascii_case(asked)
                && asked_part.is_none_or(|asked| part.is_some_and(|part| part.eq_ignore_ascii_case(asked)))
        })
    }
}

fn split(name: &str) -> (&str, Option<&str>) {
    name.split_once('.').map_or((name, None), |(declaration, part)| (declaration, Some(part)))
}

impl Edition {
    /// The known mistakes of this edition.
    pub fn errata(&self) -> impl Iterator<Item = &'static Erratum> {
        ERRATA.iter().filter(|erratum| erratum.editions.contains(&self.id.as_str()))
    }

    /// Differs between any two builds that may correct it differently.
    #[doc(hidden)]
    pub fn hash_of_errata(&self) -> u64 {
        let changes = self.errata().map(|it| (it.keyword, it.declaration, it.rule, it.remedy));
        let all = format!("{:?}{}", changes.collect::<Vec<_>>(), include_str!("errata/patch.rs"));
        XxHash3_64::oneshot(all.as_bytes())
    }

    /// Applies its [errata](Self::errata) to a source that was [recognised](crate::Catalogue::recognise) as
    /// this edition. Line numbers, names and labels stay as they are.
    ///
    /// Call it once, before compiling. The corrected text is no longer recognised, so never store it.
    ///
    /// # Errors
    ///
    /// If the source is some other text. It is then left as it was.
    pub fn correct(&self, source: &mut Source) -> Result<(), ErratumMismatch> {
        patch::apply(source.text_mut(), &self.schema, self.errata())
    }
}

impl fmt::Display for Edit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let write = self.write.replace(&format!("{SCHEMA}."), "");
        match (self.after, self.find) {
            ("", "") => write!(f, "begin with `{write}`"),
            ("", find) => write!(f, "write `{write}` for `{find}`"),
            (after, "") => write!(f, "insert `{write}` after `{after}`"),
            (after, find) => write!(f, "write `{write}` for the first `{find}` after `{after}`"),
        }
    }
}
