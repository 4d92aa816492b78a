//! The modules that a schema is made of, and their properties.

use crate::ast::{Ast, SchemaDecl};
use crate::dictionary::Module;
use crate::error::{ErrorKind, Fallible, fault};
use crate::library::Library;

/// The root and all that it interfaces, layer by layer from the bottom, so the root comes last.
pub(super) fn reachable(library: &Library, root: usize) -> Fallible<Vec<&SchemaDecl>> {
    let schemas = &library.ast.schemas;
    // 0 while a schema is on the path, so that an interface that closes a cycle adds no layer.
    let mut layers: Vec<Option<usize>> = vec![None; schemas.len()];
    layers[root] = Some(0);
    let mut path = vec![(root, schemas[root].interfaces.iter())];
    while let Some((current, interfaces)) = path.last_mut() {
        let Some(interface) = interfaces.next() else {
            let below = schemas[*current].interfaces.iter();
            let highest =
                below.filter_map(|interface| layers[library.by_name[&interface.schema.symbol]]).max();
            layers[*current] = Some(highest.unwrap_or(0) + 1);
            path.pop();
            continue;
        };
        let Some(&next) = library.by_name.get(&interface.schema.symbol) else {
            let span = interface.schema.span;
            let name = library.ast.text(span);
            let message = format!("the schema `{name}` is needed, but is in none of the files");
            return Err(fault(ErrorKind::MissingSchema, span.start, message));
        };
        if layers[next].is_none() {
            layers[next] = Some(0);
            path.push((next, schemas[next].interfaces.iter()));
        }
    }
    let mut order: Vec<usize> = (0..schemas.len()).filter(|&index| layers[index].is_some()).collect();
    order.sort_by_key(|&index| layers[index]);
    Ok(order.into_iter().map(|index| &schemas[index]).collect())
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
