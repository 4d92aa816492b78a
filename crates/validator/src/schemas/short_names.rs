//! Files that write short entity names, such as `CRTPNT` for `CARTESIAN_POINT`.

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use stepcheck_check::{Advice, Checker};
use stepcheck_express::words::listed;
use stepcheck_p21::Exchange;
use stepcheck_schemas::{Catalogue, ShortNameTable};

use super::lookup::MissingSchema;
use super::search_path::SearchPath;
use super::short_name_table::MAX_SHORT_NAME_BYTES;

/// The keywords of a file that may be short names: those that are short, and no entity's own name.
pub struct ShortKeywords {
    keywords: BTreeSet<String>,
    /// Those that are formed like the short name of an entity, each with that entity.
    likely: BTreeMap<String, String>,
}

impl ShortKeywords {
    /// Those of the [`short`] keywords, if any. `schemas` gives the file's, and is called only if needed.
    pub fn among<'a>(
        short: impl Iterator<Item = &'a str>,
        schemas: impl FnOnce() -> Option<Vec<Arc<Checker>>>,
    ) -> Option<ShortKeywords> {
        let mut short = short.peekable();
        short.peek()?;
        let checkers = schemas()?;
        let schemas = || checkers.iter().map(|checker| checker.schema());
        let is_unknown = |keyword: &&str| schemas().all(|schema| schema.find_entity(keyword).is_none());
        let keywords: BTreeSet<String> = short.filter(is_unknown).map(str::to_owned).collect();
        keywords.first()?;
        let entities = schemas().flat_map(|schema| schema.entities().map(|entity| &schema[entity].name));
        let pairs =
            entities.map(|name| name.to_ascii_uppercase()).map(|name| (usual_short_name(&name), name));
        let likely = pairs.filter(|(short, _)| keywords.contains(short)).collect();
        Some(ShortKeywords { keywords, likely })
    }

    /// Those that are evidently short names, and in no table at hand.
    pub fn unlisted(&self, search_path: &SearchPath) -> Vec<&str> {
        let likely = self.likely.keys().map(String::as_str);
        likely.filter(|short| search_path.long_name(short).is_none()).collect()
    }

    /// Has the file read with the long names. An error if some are [unlisted](Self::unlisted): nothing is
    /// checked by a guess.
    pub fn expand(&self, exchange: &mut Exchange, search_path: &SearchPath) -> Result<(), MissingSchema> {
        let long_name =
            |short: &String| search_path.long_name(short).or(self.likely.get(short).map(String::as_str));
        let long_names: BTreeMap<&[u8], &str> =
            self.keywords.iter().filter_map(|short| Some((short.as_bytes(), long_name(short)?))).collect();
        // A guess is good enough to tell that the records are not out of order.
        exchange.expand_short_names(|keyword| long_names.get(keyword).copied());
        match self.unlisted(search_path).as_slice() {
            [] => Ok(()),
            unlisted => Err(missing_table(unlisted, search_path)),
        }
    }
}

/// The keywords that are no longer than a short name, such as `CRTPNT` and `PLANE`.
pub fn short(exchange: &Exchange) -> impl Iterator<Item = &str> {
    let may_hold_one = |key: &&[u8]| key.len() <= MAX_SHORT_NAME_BYTES || key.starts_with(b"(");
    let all = exchange.keyword_keys().filter(may_hold_one).flat_map(|key| key.split(|&byte| byte == b'('));
    let short = all.filter(|keyword| (1..=MAX_SHORT_NAME_BYTES).contains(&keyword.len()));
    short.filter_map(|keyword| str::from_utf8(keyword).ok())
}

fn missing_table(unlisted: &[&str], search_path: &SearchPath) -> MissingSchema {
    const NAMES_SHOWN: usize = 3;
    let names = listed(unlisted, NAMES_SHOWN, "and");
    let message = format!("the file has short entity names that no table at hand lists ({names})");
    if Catalogue::get().short_name_tables.iter().all(|table| search_path.has_table(table)) {
        let help = "export the file with long names, or write a table with a line LONG_NAME,SHORT for each and \
                    run `stepcheck schema add FILE`";
        return MissingSchema::new(message, help);
    }
    MissingSchema::to_install(
        message,
        Advice::InstallSchemas { names: vec![ShortNameTable::FAMILY.to_owned()] },
    )
}

/// How the standard forms nearly all of them: the words share six letters, and lose their inner vowels.
fn usual_short_name(entity: &str) -> String {
    let words: Vec<&str> = entity.split('_').collect();
    if words.len() == 1 && entity.len() <= MAX_SHORT_NAME_BYTES {
        return entity.to_owned();
    }
    let share = (MAX_SHORT_NAME_BYTES / words.len()).max(1);
    let kept = words.iter().flat_map(|word| {
        word.char_indices().filter(|&(at, letter)| at == 0 || !"AEIOU".contains(letter)).take(share)
    });
    kept.map(|(_, letter)| letter).take(MAX_SHORT_NAME_BYTES).collect()
}
