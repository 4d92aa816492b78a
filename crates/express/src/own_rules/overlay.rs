//! Makes the rules of a user's files those of a schema.

use std::sync::Arc;

use foldhash::{HashMap, HashSet};

use super::messages::Messages;
use super::names::{Names, Needs, Problem};
use super::{LeftOut, OwnRule, RuleFile};
use crate::ast::{
    Algorithm, AlgorithmKind, Ast, Declarations, Name, RuleFileDecl, Span, UniqueDecl, WhereDecl,
};
use crate::deferred::Tree;
use crate::dictionary::{
    AlgorithmId, AttributeKind, ConstantId, Declared, EntityId, GlobalRule, Item, Module, ModuleId, Named,
    UniqueRule, WhereRule,
};
use crate::error::Error;
use crate::library::Library;
use crate::parser;
use crate::resolve::Entry;
use crate::schema::Schema;
use crate::source::{Source, Text};

impl Schema {
    /// Not part of the stable interface: this schema with the rules of `files` besides its own.
    #[doc(hidden)]
    pub fn with_rules(&self, files: &[Arc<RuleFile>]) -> Result<Schema, Error> {
        // Rules and schema must share their names and syntax trees, so both are parsed as one library.
        let texts = &self.ast.text.files;
        let own = texts.iter().map(|(name, span)| Source::new(name, self.ast.text(*span)));
        let text = Text::join(own.chain(files.iter().map(|file| file.source.clone())))?;
        let library = Library::of(parser::parse_with_rule_files(text, texts.len())?)?;
        let (mut schema, ast) = (library.resolve(self.name())?, &*library.ast);
        let mut strings = HashMap::default();
        for (file, (name, _)) in ast.rule_files.iter().zip(&ast.text.files[texts.len()..]) {
            let module = add_module(&mut schema, name, &file.declarations);
            let (rules, values) = examine(&schema, module, &file.declarations);
            strings.extend(values);
            let mut overlay = Overlay::new(&mut schema, ast, file, module);
            rules.into_iter().for_each(|rule| overlay.add(rule));
        }
        ast.replaced_strings.get_or_init(|| strings);
        Ok(schema)
    }
}

/// It sees the root's names and every function and constant. Its own hide those, for its rules alone.
fn add_module(schema: &mut Schema, name: &str, declarations: &Declarations) -> ModuleId {
    let (module, root) = (ModuleId::from_index(schema.modules.len()), schema.root.index());
    let mut scope = schema.scopes[root].clone();
    for (&name, &entry) in schema.scopes[..root].iter().flatten() {
        if matches!(entry.item, Item::Algorithm(_) | Item::Constant(_)) && !schema.names.contains_key(&name) {
            scope.entry(name).or_insert(entry);
        }
    }
    for constant in &declarations.constants {
        scope.insert(
            constant.name.symbol,
            Entry::new(Item::Constant(ConstantId::from_index(schema.constants.len()))),
        );
        schema.constants.push(Declared { module, declaration: Tree::of(constant) });
    }
    for algorithm in declarations.algorithms.iter().filter(|it| it.kind != AlgorithmKind::Rule) {
        let item = Item::Algorithm(AlgorithmId::from_index(schema.algorithms.len()));
        scope.insert(algorithm.name.symbol, Entry::new(item));
        schema.algorithms.push(Declared { module, declaration: Tree::of(algorithm) });
    }
    schema.scopes.push(scope);
    schema.modules.push(Module {
        name: name.to_owned(),
        short_name: None,
        is_draft: false,
        notes: Vec::new(),
    });
    module
}

/// A rule as it is declared, and what keeps it from being evaluated.
struct Examined<'a> {
    owner: Name,
    /// Of the owner's declaration.
    span: Span,
    rule: Rule<'a>,
    problem: Option<Problem>,
}

/// The number counts from 0 in the clause.
#[derive(Clone, Copy)]
enum Rule<'a> {
    Where(usize, &'a WhereDecl),
    Unique(usize, &'a UniqueDecl),
    Global(&'a Arc<Algorithm>),
}

fn examine<'a>(
    schema: &Schema,
    module: ModuleId,
    declarations: &'a Declarations,
) -> (Vec<Examined<'a>>, HashMap<Span, String>) {
    let mut names = Names::new(schema, module);
    let inherited = problems_of_helpers(schema, module, &mut names);
    let settle = |needs: Needs| {
        let all = needs.problem.iter().chain(needs.uses.iter().filter_map(|item| inherited.get(item)));
        all.min_by_key(|problem| problem.is_fault).cloned()
    };
    let find = |name: Name| {
        let text = schema.ast.text(name.span);
        schema.find(text).ok_or_else(|| Problem::no_entity(schema, text, name.span))
    };
    let entities =
        declarations.entities.iter().map(|it| (it.name, it.span, &it.where_rules, &it.unique_rules[..]));
    let types = declarations.types.iter().map(|it| (it.name, it.span, &it.where_rules, &[][..]));
    let mut rules = Vec::new();
    for (owner, span, where_rules, unique_rules) in entities.chain(types) {
        let this =
            find(owner).map(|named| if let Named::Entity(entity) = named { Some(entity) } else { None });
        for (number, rule) in unique_rules.iter().enumerate() {
            let problem = this.clone().and_then(|this| unique_rule(schema, this, rule)).err();
            rules.push(Examined { owner, span, rule: Rule::Unique(number, rule), problem });
        }
        for (number, rule) in where_rules.iter().enumerate() {
            let problem =
                this.clone().map_or_else(Some, |this| settle(names.of_expression(rule.condition, this)));
            rules.push(Examined { owner, span, rule: Rule::Where(number, rule), problem });
        }
    }
    for rule in declarations.algorithms.iter().filter(|it| it.kind == AlgorithmKind::Rule) {
        let problem = settle(names.of_algorithm(rule));
        rules.push(Examined { owner: rule.name, span: rule.span, rule: Rule::Global(rule), problem });
    }
    rules.sort_by_key(|rule| rule.span.start);
    (rules, names.strings)
}

/// Of each function, procedure and constant of the module: its own, or that of one which it needs.
fn problems_of_helpers(schema: &Schema, module: ModuleId, names: &mut Names<'_>) -> HashMap<Item, Problem> {
    let mut all = Vec::new();
    for (index, algorithm) in schema.algorithms.iter().enumerate().filter(|(_, it)| it.module == module) {
        all.push((
            Item::Algorithm(AlgorithmId::from_index(index)),
            names.of_algorithm(&algorithm.declaration),
        ));
    }
    for (index, constant) in schema.constants.iter().enumerate().filter(|(_, it)| it.module == module) {
        all.push((
            Item::Constant(ConstantId::from_index(index)),
            names.of_expression(constant.declaration.value, None),
        ));
    }
    let mut users = HashMap::<Item, Vec<Item>>::default();
    for (user, needs) in &all {
        needs.uses.iter().for_each(|&used| users.entry(used).or_default().push(*user));
    }
    let mut pending: Vec<(Item, &Problem)> =
        all.iter().filter_map(|(item, it)| Some((*item, it.problem.as_ref()?))).collect();
    // A lacking entity is passed on first, since a rule that does not apply has no faults.
    pending.sort_by_key(|(_, problem)| !problem.is_fault);
    let mut problems = HashMap::default();
    while let Some((item, problem)) = pending.pop() {
        problems.entry(item).or_insert_with(|| problem.clone());
        pending.extend(users.remove(&item).into_iter().flatten().map(|user| (user, problem)));
    }
    problems
}

fn unique_rule(schema: &Schema, entity: Option<EntityId>, rule: &UniqueDecl) -> Result<UniqueRule, Problem> {
    let entity = entity.ok_or_else(|| Problem::fault(rule.span, "a type has no UNIQUE rule".to_owned()))?;
    let attributes = rule.attributes.iter().map(|reference| {
        let (name, owner) =
            (reference.name, reference.entity.and_then(|it| schema.find_entity(schema.ast.text(it.span))));
        let owner = owner.filter(|&owner| schema[entity].is_a(owner)).unwrap_or(entity);
        let unknown = || Problem::no_attribute(schema, Some(owner), schema.ast.text(name.span), name.span);
        schema.attribute_by_symbol(owner, name.symbol).ok_or_else(unknown)
    });
    Ok(UniqueRule {
        label: String::new(),
        attributes: attributes.collect::<Result<_, _>>()?,
        span: rule.span,
    })
}

struct Overlay<'a> {
    schema: &'a mut Schema,
    ast: &'a Ast,
    messages: Messages<'a>,
    module: ModuleId,
    /// In lower case: each global rule, and `owner.label` for each other.
    taken: HashSet<String>,
}

impl<'a> Overlay<'a> {
    fn new(schema: &'a mut Schema, ast: &'a Ast, file: &RuleFileDecl, module: ModuleId) -> Overlay<'a> {
        let mut taken: Vec<String> = schema.rules.iter().map(|rule| rule.name.clone()).collect();
        for entity in &schema.entities {
            let inverses = entity.attributes.iter().map(|&id| &schema[id]);
            let inverses =
                inverses.filter(|it| matches!(it.kind, AttributeKind::Inverse(_))).map(|it| &it.name);
            let labels = entity
                .where_rules
                .iter()
                .map(|it| &it.label)
                .chain(entity.unique_rules.iter().map(|it| &it.label));
            taken.extend(labels.chain(inverses).map(|label| format!("{}.{label}", entity.name)));
            taken.push(entity.name.clone());
        }
        for ty in &schema.types {
            taken.extend(ty.where_rules.iter().map(|rule| format!("{}.{}", ty.name, rule.label)));
            taken.push(ty.name.clone());
        }
        let taken = taken.into_iter().map(|name| name.to_ascii_lowercase()).collect();
        Overlay { schema, ast, messages: Messages::new(ast, &file.remarks), module, taken }
    }

    /// What must be put after `name` so that findings, selectors and baselines do not take it for another.
    fn ending(&mut self, name: &str) -> String {
        let endings =
            [String::new(), "_own".to_owned()].into_iter().chain((2..).map(|it| format!("_own{it}")));
        let mut free =
            endings.filter(|ending| self.taken.insert(format!("{name}{ending}").to_ascii_lowercase()));
        free.next().unwrap_or_default()
    }

    fn label(&self, label: Option<Name>, start: &str, number: usize) -> String {
        label.map_or_else(|| format!("{start}{}", number + 1), |label| self.ast.text(label.span).to_owned())
    }

    fn add(&mut self, examined: Examined<'_>) {
        let written = self.ast.text(examined.owner.span);
        let named = self.schema.find(written).filter(|_| examined.problem.is_none());
        let owner = named.map_or(written, |named| self.schema.name_of(named)).to_owned();
        let (label, span) = match examined.rule {
            Rule::Where(number, rule) => (self.label(rule.label, "", number), rule.span),
            Rule::Unique(number, rule) => (self.label(rule.label, "UR", number), rule.span),
            Rule::Global(rule) => return self.add_global(&examined, rule),
        };
        let free = label.clone() + &self.ending(&format!("{owner}.{label}"));
        self.record(&examined, format!("{owner}.{free}"), &label, span);
        let module = Some(self.module);
        match (named, examined.rule) {
            (Some(Named::Entity(id)), Rule::Unique(_, rule)) => {
                let rule =
                    unique_rule(self.schema, Some(id), rule).map(|rule| UniqueRule { label: free, ..rule });
                self.schema.entities[id.index()].unique_rules.extend(rule);
            }
            (Some(named), Rule::Where(_, rule)) => {
                let rules = match named {
                    Named::Entity(id) => &mut self.schema.entities[id.index()].where_rules,
                    Named::Type(id) => &mut self.schema.types[id.index()].where_rules,
                };
                rules.push(WhereRule { label: free, condition: rule.condition, span, module });
            }
            _ => {}
        }
    }

    fn add_global(&mut self, examined: &Examined<'_>, rule: &Arc<Algorithm>) {
        let written = self.ast.text(rule.name.span);
        let name = written.to_owned() + &self.ending(written);
        let mut where_rules = Vec::new();
        for (number, &WhereDecl { label, condition, span }) in rule.where_rules.iter().enumerate() {
            let written = self.label(label, "", number);
            let label = written.clone() + &self.ending(&format!("{name}.{written}"));
            self.record(examined, format!("{name}.{label}"), &written, span);
            where_rules.push(WhereRule { label, condition, span, module: None });
        }
        if examined.problem.is_none() {
            let entities =
                rule.populations.iter().filter_map(|it| self.schema.find_entity(self.ast.text(it.span)));
            let (entities, algorithm) = (entities.collect(), Tree::of(rule));
            self.schema.rules.push(GlobalRule {
                name,
                module: self.module,
                entities,
                where_rules,
                algorithm,
                only_forbids: false,
            });
        }
    }

    fn record(&mut self, examined: &Examined<'_>, name: String, label: &str, span: Span) {
        let (position, own) = (self.ast.position(span), &mut self.schema.own_rules);
        match &examined.problem {
            &Some(Problem { at, ref message, is_fault, is_near_miss }) => {
                let reason = format!("{}: {message}", self.ast.position(at));
                own.left_out.push(LeftOut { name, position, reason, is_faulty: is_fault, is_near_miss });
            }
            None => {
                let message = self.messages.of(self.ast.text(examined.owner.span), label, examined.span);
                own.applied.insert(name, OwnRule { position, message });
            }
        }
    }
}
