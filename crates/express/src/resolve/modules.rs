//! The modules that a schema is made of, and their properties.

use crate::ast::{Ast, SchemaDecl};
use crate::dictionary::Module;
use crate::error::{ErrorKind, Fallible, fault};
use crate::library::Library;

/// The root and all that it interfaces, each after its own interfaces, so the root comes last.
pub(super) fn reachable(library: &Library, root: usize) -> Fallible<Vec<&SchemaDecl>> {
    let schemas = &library.ast.schemas;
    let mut seen = vec![false; schemas.len()];
    seen[root] = true;
    let mut order = Vec::new();
    let mut path = vec![(&schemas[root], schemas[root].interfaces.iter())];
    while let Some((schema, interfaces)) = path.last_mut() {
        let Some(interface) = interfaces.next() else {
            order.push(*schema);
            path.pop();
            continue;
        };
        let Some(&next) = library.by_name.get(&interface.schema.symbol) else {
            let span = interface.schema.span;
            let name = library.ast.text(span);
            let message = format!("the schema `{name}` is needed, but is in none of the files");
            return Err(fault(ErrorKind::MissingSchema, span.start, message));
        };
        if !std::mem::replace(&mut seen[next], true) {
            path.push((&schemas[next], schemas[next].interfaces.iter()));
        }
    }
    Ok(order)
}

pub(super) fn describe(ast: &Ast, schema: &SchemaDecl) -> Module {
    let name = ast.text(schema.name.span).to_owned();
    let mut module = Module { name, short_name: None, is_draft: false, notes: Vec::new() };
    for (key, value) in schema.remarks.iter().filter_map(|&span| ast.text(span).split_once(':')) {
        let value = value.split_whitespace().collect::<Vec<_>>().join(" ");
        match key.trim() {
            "short name" => module.short_name = Some(value),
            "status" => module.is_draft = value == "draft",
            "note" => module.notes.push(value),
            _ => {}
        }
    }
    module
}
