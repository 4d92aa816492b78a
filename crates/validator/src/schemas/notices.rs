//! The terms and copyright notices of the schemas at hand, for those who pass them on.

use std::fmt::Write;

use super::file::SchemaFile;
use super::published::PublishedFile;
use super::resolver::{Resolver, SchemaSettings};
use crate::error::Error;
use crate::report::escape;

/// A paragraph for each published file, and the text of each licence file among them, escaped for
/// a terminal.
pub fn notices(resolver: &Resolver, settings: SchemaSettings<'_>) -> Result<String, Error> {
    resolver.require_usable(settings)?;
    let (_, search_path) = resolver.open(settings);
    let mut text = String::new();
    for file in search_path.folders.iter().flat_map(|folder| folder.files()) {
        let path = file.path.display();
        let edition = file.first_schema().and_then(|_| file.edition()).map(PublishedFile::of_edition);
        let published = edition.or_else(|| file.published_table().map(PublishedFile::of_table));
        let mut parts = Vec::from_iter(published.map(|published| {
            format!("{}, from {}\n{}", published.title, published.url(), published.terms.text)
        }));
        parts.extend(own_notice(file));
        if !parts.is_empty() {
            let _ = write!(text, "== {path}\n{}\n\n", parts.join("\n\n"));
        }
    }
    let lines: Vec<_> = text.trim_end().lines().map(escape::terminal).collect();
    Ok(if lines.is_empty() { "No published schema is at hand.".to_owned() } else { lines.join("\n") })
}

/// A licence file whole, or a schema's opening remark if that speaks of copyright.
fn own_notice(file: &SchemaFile) -> Option<String> {
    let name = file.path.file_name()?.to_string_lossy().to_ascii_uppercase();
    let is_licence = ["LICENSE", "LICENCE", "COPYING", "NOTICE"].iter().any(|start| name.starts_with(start));
    if !is_licence {
        file.first_schema()?;
    }
    let source = file.source().ok()?;
    let text = source.text().trim();
    let notice = if is_licence { text } else { text.strip_prefix("(*")?.split_once("*)")?.0.trim() };
    (is_licence || notice.to_ascii_lowercase().contains("copyright")).then(|| notice.to_owned())
}
