//! What a header may have meant by a schema name that is unknown.

use stepcheck_express::words::{listed, nearest};
use stepcheck_schemas::{BuiltIn, Catalogue, without_long_form_mark};

use super::search_path::SearchPath;

/// The help for a family such as `AP239`, a name without its level, or a misspelling.
pub fn for_header(name: &str, search_path: &SearchPath) -> Option<String> {
    let name = without_long_form_mark(name);
    let built_in = BuiltIn::all().iter().map(|built_in| built_in.name);
    let published = Catalogue::get().editions.iter().map(|edition| edition.schema.as_str());
    let own =
        search_path.folders.iter().flat_map(|folder| folder.files()).filter_map(|file| file.first_schema());
    let known: Vec<&str> = built_in.chain(published).chain(own).collect();
    let declared = |stem: &str| {
        known.iter().copied().find(|known| without_long_form_mark(known).eq_ignore_ascii_case(stem))
    };

    let mut meant: Vec<&str> =
        ["ARM", "MIM"].iter().filter_map(|level| declared(&format!("{name}_{level}"))).collect();
    if meant.is_empty() {
        if let Some(help) = family(name) {
            return Some(help);
        }
        // IFC2X2 is another schema than IFC2X3, and no misspelling.
        let digits = |name: &str| name.bytes().filter(u8::is_ascii_digit).collect::<Vec<_>>();
        let own_digits = digits(name);
        let stems = known.iter().map(|known| without_long_form_mark(known));
        meant.push(declared(nearest(name, stems.filter(|stem| digits(stem) == own_digits))?)?);
    }
    Some(format!(
        "did you mean {}? Correct FILE_SCHEMA, or pass {}",
        listed(meant.iter().map(|name| name.to_ascii_uppercase()), 2, "or"),
        listed(meant.iter().map(|name| format!("`--schema {}`", name.to_ascii_lowercase())), 2, "or"),
    ))
}

fn family(name: &str) -> Option<String> {
    let family =
        &Catalogue::get().editions.iter().find(|edition| edition.family.eq_ignore_ascii_case(name))?.family;
    Some(format!(
        "{name} is a family of schemas: name one of them in FILE_SCHEMA, or pass `--schema {family}` for the one \
         that fits best"
    ))
}
