//! A file of the catalogue as something to fetch: an edition, or a table of short names.

use stepcheck_schemas::{Catalogue, Edition, ShortNameTable, Terms};

#[derive(Clone)]
pub struct PublishedFile<'a> {
    pub id: &'a str,
    pub title: &'a str,
    pub sha256: &'a str,
    pub bytes: u64,
    /// Its path on the site.
    pub location: String,
    pub terms: &'static Terms,
    /// `None` for a table.
    pub edition: Option<&'a Edition>,
}

impl<'a> PublishedFile<'a> {
    pub fn of_edition(edition: &'a Edition) -> PublishedFile<'a> {
        let Edition { id, title, sha256, bytes, .. } = edition;
        let (location, terms) = (edition.location(), edition.terms());
        PublishedFile { id, title, sha256, bytes: *bytes, location, terms, edition: Some(edition) }
    }

    pub fn of_table(table: &'a ShortNameTable) -> PublishedFile<'a> {
        let ShortNameTable { id, title, sha256, bytes, .. } = table;
        let (location, terms) = (table.location(), table.terms());
        PublishedFile { id, title, sha256, bytes: *bytes, location, terms, edition: None }
    }

    pub fn tables() -> impl Iterator<Item = PublishedFile<'static>> {
        Catalogue::get().short_name_tables.iter().map(PublishedFile::of_table)
    }

    /// Its name in a store, and so on a mirror.
    pub fn file_name(&self) -> String {
        format!("{}.{}", self.id, if self.edition.is_some() { "exp" } else { "txt" })
    }

    pub fn url(&self) -> String {
        format!("{}/{}", Edition::SITE, self.location)
    }
}
