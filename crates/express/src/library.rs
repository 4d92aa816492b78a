//! Parsed sources, from which any of their schemas can be resolved.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use crate::ast::{Ast, Symbol};
use crate::error::{Error, ErrorKind, fault};
use crate::schema::Schema;
use crate::source::{Source, Text};
use crate::{parser, resolve};

/// A set of parsed sources. The schemas resolved from it share its text and syntax trees.
#[derive(Debug, Clone)]
pub struct Library {
    pub(crate) ast: Arc<Ast>,
    pub(crate) by_name: HashMap<Symbol, usize>,
}

impl Library {
    /// Parses every source. No two schemas may have the same name.
    pub fn parse(sources: impl IntoIterator<Item = Source>) -> Result<Self, Error> {
        Self::of(parser::parse(Text::join(sources)?)?)
    }

    pub(crate) fn of(ast: Ast) -> Result<Self, Error> {
        let mut by_name = HashMap::default();
        for (index, schema) in ast.schemas.iter().enumerate() {
            if let Some(first) = by_name.insert(schema.name.symbol, index) {
                let name = ast.text(schema.name.span);
                let first = ast.position(ast.schemas[first].name.span);
                let message = format!("the schema `{name}` is already declared at {first}");
                let fault = fault(ErrorKind::Declaration, schema.name.span.start, message);
                return Err(ast.text.error(*fault));
            }
        }
        Ok(Self { ast: Arc::new(ast), by_name })
    }

    /// The names of all schemas, in the order of the sources.
    pub fn schema_names(&self) -> impl Iterator<Item = &str> {
        self.ast.schemas.iter().map(|schema| self.ast.text(schema.name.span))
    }

    /// The names of the schemas that no other schema interfaces.
    pub fn root_names(&self) -> Vec<&str> {
        let schemas = &self.ast.schemas;
        let interfaced: HashSet<Symbol> = schemas
            .iter()
            .flat_map(|schema| {
                let names = schema.interfaces.iter().map(|interface| interface.schema.symbol);
                names.filter(|&name| name != schema.name.symbol)
            })
            .collect();
        let roots = schemas.iter().filter(|schema| !interfaced.contains(&schema.name.symbol));
        roots.map(|schema| self.ast.text(schema.name.span)).collect()
    }

    /// The names of the schemas that are interfaced but not among the sources, each once.
    pub fn missing_names(&self) -> Vec<&str> {
        let mut seen = HashSet::default();
        let interfaces = self.ast.schemas.iter().flat_map(|schema| &schema.interfaces);
        interfaces
            .map(|interface| interface.schema)
            .filter(|name| !self.by_name.contains_key(&name.symbol) && seen.insert(name.symbol))
            .map(|name| self.ast.text(name.span))
            .collect()
    }

    /// Resolves the schema of this name, in any letter case, with all that it interfaces.
    pub fn resolve(&self, name: &str) -> Result<Schema, Error> {
        let root = self.ast.symbols.find(name).and_then(|symbol| self.by_name.get(&symbol));
        let Some(&root) = root else {
            let message = format!("the sources hold no schema `{}`", name.escape_debug());
            return Err(Error::unplaced(ErrorKind::MissingSchema, message));
        };
        resolve::resolve(self, root).map_err(|fault| self.ast.text.error(*fault))
    }

    /// Resolves the one schema that no other interfaces.
    pub fn resolve_root(&self) -> Result<Schema, Error> {
        const NAMES_SHOWN: usize = 5;
        let message = match self.root_names().as_slice() {
            [root] => return self.resolve(root),
            [] if self.ast.schemas.is_empty() => "the text holds no EXPRESS schema".to_owned(),
            [] => "each schema is interfaced by another, so one must be named".to_owned(),
            roots => format!(
                "there are {} separate schemas, so one must be named: {}{}",
                roots.len(),
                roots[..roots.len().min(NAMES_SHOWN)].join(", "),
                if roots.len() > NAMES_SHOWN { ", ..." } else { "" },
            ),
        };
        Err(Error::unplaced(ErrorKind::MissingSchema, message))
    }
}
