//! A rule file, and what can be wrong with it under any schema.

use std::hash::{BuildHasher, Hash, Hasher};

use foldhash::HashSet;

use crate::ast::{AlgorithmKind, Ast, Declarations, Name};
use crate::error::{Error, ErrorKind, Fallible, fault};
use crate::limits::{MAX_OWN_RULES, MAX_RULE_FILE_BYTES};
use crate::parser;
use crate::source::{Source, Text};

/// The name of a declaration is repeated in that of each of its rules.
const LONGEST_NAME: usize = 200;

/// EXPRESS rules and functions that belong to no schema.
#[derive(Debug)]
pub struct RuleFile {
    pub(super) source: Source,
    hash: u64,
}

impl RuleFile {
    /// Takes the bytes of a file, as [`Source::new`] does.
    pub fn parse(name: &str, bytes: Vec<u8>) -> Result<RuleFile, Error> {
        if bytes.len() > MAX_RULE_FILE_BYTES {
            let message = format!("{name}: a rule file may have at most {} KiB", MAX_RULE_FILE_BYTES >> 10);
            return Err(Error::unplaced(ErrorKind::Limit, message));
        }
        let source = Source::new(name, bytes);
        let ast = parser::parse_with_rule_files(Text::join([source.clone()])?, 0)?;
        let declarations = &ast.rule_files[0].declarations;
        match count_rules(&ast, declarations).map_err(|fault| ast.text.error(*fault))? {
            0 => Err(Error::unplaced(ErrorKind::Declaration, format!("{name}: it holds no rule"))),
            _ => {
                let hash = foldhash::fast::FixedState::default().hash_one(source.text());
                Ok(RuleFile { source, hash })
            }
        }
    }
}

/// It also refuses what would change the schema's data, or be passed over.
fn count_rules(ast: &Ast, declarations: &Declarations) -> Fallible<usize> {
    let refuse = |name: Name, predicate: &str| {
        Err(fault(ErrorKind::Declaration, name.span.start, format!("`{}` {predicate}", ast.text(name.span))))
    };
    if let Some(constraint) = declarations.constraints.first() {
        return refuse(
            constraint.entity,
            "cannot get a subtype constraint from a rule file; write a WHERE rule",
        );
    }
    let mut rules = Vec::new();
    for entity in &declarations.entities {
        if let Some(attribute) = entity.attributes.first() {
            let predicate = "is declared as an attribute, but a rule file adds only WHERE and UNIQUE rules; \
                leave it out, since the rules see the schema's attributes";
            return refuse(attribute.target.name, predicate);
        }
        if entity.is_abstract || entity.subtypes.is_some() || !entity.supertypes.is_empty() {
            return refuse(
                entity.name,
                "keeps the supertypes and subtypes that the schema gives it; leave them out",
            );
        }
        rules.extend(
            entity.where_rules.iter().map(|it| it.span).chain(entity.unique_rules.iter().map(|it| it.span)),
        );
    }
    for ty in &declarations.types {
        if ty.where_rules.is_empty() {
            return refuse(ty.name, "has no WHERE rule, and a rule file adds no types");
        }
        rules.extend(ty.where_rules.iter().map(|rule| rule.span));
    }
    let owners =
        declarations.entities.iter().map(|it| it.name).chain(declarations.types.iter().map(|it| it.name));
    let mut owners = owners.chain(declarations.algorithms.iter().map(|algorithm| algorithm.name));
    if let Some(name) = owners.find(|name| name.span.range().len() > LONGEST_NAME) {
        return Err(fault(
            ErrorKind::Limit,
            name.span.start,
            format!("a name may have at most {LONGEST_NAME} letters"),
        ));
    }
    let mut seen = HashSet::default();
    let names = declarations.algorithms.iter().map(|algorithm| algorithm.name);
    if let Some(name) =
        declarations.constants.iter().map(|it| it.name).chain(names).find(|it| !seen.insert(it.symbol))
    {
        return refuse(name, "is declared twice");
    }
    for rule in declarations.algorithms.iter().filter(|algorithm| algorithm.kind == AlgorithmKind::Rule) {
        if rule.where_rules.is_empty() {
            return refuse(rule.name, "has no WHERE clause, and so asks nothing");
        }
        rules.extend(rule.where_rules.iter().map(|rule| rule.span));
    }
    match rules.get(MAX_OWN_RULES) {
        Some(span) => {
            Err(fault(ErrorKind::Limit, span.start, format!("a file may have at most {MAX_OWN_RULES} rules")))
        }
        None => Ok(rules.len()),
    }
}

/// A file that is read again is the same, unless it has changed.
impl PartialEq for RuleFile {
    fn eq(&self, other: &RuleFile) -> bool {
        std::ptr::eq(self, other) || self.source == other.source
    }
}

impl Eq for RuleFile {}

impl Hash for RuleFile {
    fn hash<H: Hasher>(&self, state: &mut H) {
        state.write_u64(self.hash);
    }
}
