//! The published long forms: what selects each, where it is published, and how it is recognised.

use std::collections::BTreeMap;
use std::hash::Hasher;
use std::sync::LazyLock;

use serde::Deserialize;
use stepcheck_express::Source;
use twox_hash::XxHash3_64;
use wide::u8x32;

use crate::same_schema;

/// The content of `catalogue.toml`.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Catalogue {
    /// The long forms. Of two editions of one schema, the preferred one comes first.
    #[serde(rename = "edition")]
    pub editions: Vec<Edition>,
    /// The schemas for which only a near one is at hand.
    #[serde(rename = "substitute")]
    pub substitutes: Vec<Substitute>,
    /// The tables of short entity names.
    #[serde(rename = "short_name_table", default)]
    pub short_name_tables: Vec<ShortNameTable>,
    #[serde(default)]
    terms: BTreeMap<String, Terms>,
}

/// One published long form.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Edition {
    /// Its short name, such as `ap214e3`.
    pub id: String,
    /// The name under which it is installed together with related ones, such as `ap214`.
    pub family: String,
    /// What it is, in a few words.
    pub title: String,
    /// The name of its schema, in upper case.
    pub schema: String,
    /// How the object identifier of this edition starts, where that is known.
    pub identifier: Option<Vec<i64>>,
    /// The SHA-256 of the published file, in hexadecimal.
    pub sha256: String,
    /// The size of the published file.
    pub bytes: u64,
    /// What recognises it however it was saved.
    pub fingerprint: Fingerprint,
    #[doc(hidden)]
    pub text_hash: Option<String>,
    other_identifier: Option<Vec<i64>>,
    lines: u64,
    repository: String,
    commit: String,
    path: String,
    #[serde(default)]
    terms: String,
}

/// One published table of short entity names, such as `CRTPNT` for `cartesian_point`.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct ShortNameTable {
    /// Its name, such as `short-names-ap214`.
    pub id: String,
    /// What it is, in a few words.
    pub title: String,
    /// The schema whose entities it lists, in upper case. It serves every other STEP schema too.
    pub schema: String,
    /// The SHA-256 of the published file, in hexadecimal.
    pub sha256: String,
    /// The size of the published file.
    pub bytes: u64,
    repository: String,
    commit: String,
    path: String,
    terms: String,
}

/// What the owner of a published file allows.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Terms {
    /// A few words, for a table.
    pub summary: String,
    /// A few sentences.
    pub text: String,
}

/// A draft or a vendor's name, with the editions that can stand in for it.
#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
#[non_exhaustive]
pub struct Substitute {
    /// What it is, to complete "NAME is ...".
    pub what: String,
    /// The ids of the editions, the nearest first.
    pub nearest: Vec<String>,
    /// Whether the schema has an edition of its own, which is used wherever it is at hand.
    #[serde(default)]
    pub only_while_absent: bool,
    schemas: Vec<String>,
    identifier: Option<Vec<i64>>,
}

impl Catalogue {
    /// The catalogue of this release.
    pub fn get() -> &'static Catalogue {
        static CATALOGUE: LazyLock<Catalogue> = LazyLock::new(|| {
            serde_json::from_str(include_str!(concat!(env!("OUT_DIR"), "/catalogue.json")))
                .expect("the catalogue is well formed")
        });
        &CATALOGUE
    }

    /// The edition with this id, or else those of the family of this name, in any letter case.
    pub fn named(&self, name: &str) -> Vec<&Edition> {
        match self.editions.iter().find(|edition| edition.id.eq_ignore_ascii_case(name)) {
            Some(edition) => vec![edition],
            None => {
                self.editions.iter().filter(|edition| edition.family.eq_ignore_ascii_case(name)).collect()
            }
        }
    }

    /// The editions of the schema of this name.
    pub fn editions_of(&self, schema: &str) -> Vec<&Edition> {
        self.editions.iter().filter(|edition| same_schema(&edition.schema, schema)).collect()
    }

    /// What stands in for a schema of this name and object identifier.
    pub fn substitute(&self, schema: &str, identifier: &[i64]) -> Option<&Substitute> {
        self.substitutes.iter().find(|substitute| {
            substitute.schemas.iter().any(|name| same_schema(name, schema))
                && substitute.identifier.as_ref().is_none_or(|start| identifier.starts_with(start))
        })
    }

    /// The edition whose text, byte for byte, has this [hash](Edition::hash_of_text).
    #[doc(hidden)]
    pub fn with_text_hash(&self, hash: u64) -> Option<&Edition> {
        let hash = Some(format!("{hash:016x}"));
        self.editions.iter().find(|edition| edition.text_hash == hash)
    }

    /// The edition that this text is.
    pub fn recognise(&self, source: &Source) -> Option<&Edition> {
        // Most are as published, and then a plain hash takes a tenth of the time.
        self.with_text_hash(Edition::hash_of_text(source)).or_else(|| {
            let fingerprint = Fingerprint::of(source);
            self.editions.iter().find(|edition| edition.fingerprint == fingerprint)
        })
    }
}

impl Edition {
    /// The site that serves every edition, under its [`location`](Self::location).
    pub const SITE: &str = "https://raw.githubusercontent.com";

    /// Its path on the [`SITE`](Self::SITE).
    pub fn location(&self) -> String {
        format!("{}/{}/{}", self.repository, self.commit, self.path)
    }

    /// The catalogue's `text_hash` for this text.
    #[doc(hidden)]
    pub fn hash_of_text(source: &Source) -> u64 {
        XxHash3_64::oneshot(source.text().as_bytes())
    }

    /// Whether a header's object identifier names this edition.
    pub fn has_identifier(&self, identifier: &[i64]) -> bool {
        self.identifier.iter().chain(&self.other_identifier).any(|start| identifier.starts_with(start))
    }

    /// What its owner allows.
    pub fn terms(&self) -> &'static Terms {
        Terms::named(&self.terms)
    }

    /// Whether it has about this size, as published or with other line ends. That tells which files of
    /// a folder to read first.
    pub fn may_have_size(&self, bytes: u64) -> bool {
        // For a byte order mark, and a last line with or without its end.
        const SLACK: u64 = 8;
        let sizes = [self.bytes, self.bytes + self.lines, self.bytes.saturating_sub(self.lines)];
        sizes.iter().any(|&size| bytes.abs_diff(size) <= SLACK)
    }
}

impl ShortNameTable {
    /// The name under which all tables are installed together.
    pub const FAMILY: &str = "short-names";

    /// Its path on the [site](Edition::SITE) that serves the editions.
    pub fn location(&self) -> String {
        format!("{}/{}/{}", self.repository, self.commit, self.path)
    }

    /// What its owner allows.
    pub fn terms(&self) -> &'static Terms {
        Terms::named(&self.terms)
    }
}

impl Terms {
    fn named(name: &str) -> &'static Terms {
        let all = &Catalogue::get().terms;
        all.get(name).unwrap_or(&all["none-stated"])
    }
}

/// A hash of a schema's text that no encoding, line end, trailing blank or empty line changes.
///
/// It is the 64-bit XXH3 of the lines that are not blank, each trimmed at its end and followed by a
/// line feed. It tells files apart; [`Edition::sha256`] is what guards a download.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Deserialize)]
#[serde(try_from = "String")]
pub struct Fingerprint(u64);

impl Fingerprint {
    /// The fingerprint of this text.
    pub fn of(source: &Source) -> Fingerprint {
        const BATCH_BYTES: usize = 8 << 10;
        let text = source.text().as_bytes();
        let mut hasher = XxHash3_64::new();
        // The hasher is several times faster on long inputs than line by line.
        let mut batch = Vec::with_capacity(2 * BATCH_BYTES);
        let mut start = 0;
        breaks(text).chain([text.len()]).for_each(|end| {
            let line = text[start..end].trim_ascii_end();
            start = end + 1;
            if !line.is_empty() {
                batch.extend_from_slice(line);
                batch.push(b'\n');
            }
            if batch.len() >= BATCH_BYTES {
                hasher.write(&batch);
                batch.clear();
            }
        });
        hasher.write(&batch);
        Fingerprint(hasher.finish())
    }
}

/// The offset of each CR and LF. Lines are too short for a search that is set up anew for each.
fn breaks(text: &[u8]) -> impl Iterator<Item = usize> {
    let (windows, rest) = text.as_chunks::<32>();
    let mut last = [0; 32];
    last[..rest.len()].copy_from_slice(rest);
    windows.iter().copied().chain([last]).enumerate().flat_map(|(number, window)| {
        let is = |byte| u8x32::from(window).simd_eq(u8x32::splat(byte));
        let masks = std::iter::successors(Some((is(b'\n') | is(b'\r')).to_bitmask()), |mask| {
            Some(mask & mask.wrapping_sub(1))
        });
        masks.take_while(|&mask| mask != 0).map(move |mask| 32 * number + mask.trailing_zeros() as usize)
    })
}

impl TryFrom<String> for Fingerprint {
    type Error = std::num::ParseIntError;

    fn try_from(hexadecimal: String) -> Result<Fingerprint, Self::Error> {
        u64::from_str_radix(&hexadecimal, 16).map(Fingerprint)
    }
}

impl std::fmt::Display for Fingerprint {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        write!(f, "{:016x}", self.0)
    }
}
