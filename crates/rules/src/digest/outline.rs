//! A rule without its schema's declarations: a hash of its code, and what that asks about instances.

use std::collections::BTreeSet;
use std::hash::{BuildHasher, Hash, Hasher};
use std::mem::discriminant;

use foldhash::quality::{FixedState, FoldHasher};
use stepcheck_express::{AttributeId, AttributeKind, EntityId, Named, Schema, Type, TypeId};
use stepcheck_model::internal::{AttributeRef, Role, constant};

use crate::compile::{Program, is_expression};
use crate::ir::{Builtin, Callee, Coercion, Function, Node, Op, Place, Rule, Statement, Step, TypeName};
use crate::stack::with_stack;

/// Of questions, functions and constructed entities together. Published rules stay far below both.
const MOST_PARTS: usize = 1000;
const MOST_NODES: usize = 100_000;

/// What an edition's declarations answer for each kind of instance.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Question {
    IsA(EntityId),
    IsIn(TypeId),
    Has(AttributeRef),
    Refers(Role),
}

/// Of some code, and of all functions and constants that it leads to.
#[derive(Default)]
pub(super) struct Outline {
    pub hash: u64,
    pub questions: Vec<Question>,
    /// The entities whose values it constructs.
    pub built: Vec<EntityId>,
}

pub(super) fn new_hasher() -> FoldHasher<'static> {
    FixedState::default().build_hasher()
}

impl Outline {
    /// Of all that is reported as `owner.label`: WHERE, UNIQUE and global rules, and inverse attributes.
    pub fn of_rule(schema: &Schema, program: &Program, name: &str) -> Option<Outline> {
        let (owner, label) = name.split_once('.')?;
        let is_meant = |rule: &&Rule| rule.name.eq_ignore_ascii_case(name);
        let mut outliner = Outliner::new(schema, program);
        let Some(Named::Entity(entity)) = schema.find(owner) else {
            let index =
                schema.global_rules().iter().position(|rule| rule.name.eq_ignore_ascii_case(owner))?;
            let rule = program.global_rule(schema, index);
            outliner.call(&rule.setup);
            outliner.selections = &rule.selections;
            outliner.nodes(rule.conditions.iter().filter(is_meant).map(|rule| &rule.condition))?;
            return outliner.finish();
        };
        outliner.ask(Question::IsA(entity));
        let rules = program.entity_rules(schema, entity).iter().map(|rule| &**rule);
        outliner.nodes(rules.filter(is_meant).map(|rule| &rule.condition))?;
        let unique = schema[entity].unique_rules.iter().filter(|rule| rule.label.eq_ignore_ascii_case(label));
        let inverse =
            schema[entity].attributes.iter().filter(|&&id| schema[id].name.eq_ignore_ascii_case(label));
        for &id in unique.flat_map(|rule| &rule.attributes).chain(inverse) {
            let (symbol, original) = (schema[id].symbol, Some(schema[id].original));
            outliner.ask(Question::Has(AttributeRef { symbol, original, group: None }));
        }
        outliner.finish()
    }

    /// Of a derived or an inverse attribute.
    pub fn of_attribute(schema: &Schema, program: &Program, id: AttributeId) -> Option<Outline> {
        let mut outliner = Outliner::new(schema, program);
        match schema[id].kind {
            AttributeKind::Inverse(it) => {
                _ = outliner.ask(Question::Refers(Role::Of(it.entity, it.attribute)))
            }
            _ => outliner.call(program.derived(schema, id)),
        }
        match &schema[id].ty {
            Type::Aggregate(it) if is_expression(it.lower) || is_expression(it.upper) => return None,
            Type::Aggregate(it) => outliner.add((it.kind, constant(it.lower), constant(it.upper))),
            _ => {}
        }
        outliner.finish()
    }
}

/// Its methods give `None` for code that looks at all types or roles of a value.
struct Outliner<'a> {
    schema: &'a Schema,
    program: &'a Program,
    hasher: FoldHasher<'static>,
    outline: Outline,
    /// In the order of their first call.
    functions: Vec<&'a Function>,
    /// Those of the global rule.
    selections: &'a [Node],
    nodes: usize,
}

impl<'a> Outliner<'a> {
    fn new(schema: &'a Schema, program: &'a Program) -> Outliner<'a> {
        let (outline, functions, selections) = Default::default();
        Outliner { schema, program, hasher: new_hasher(), outline, functions, selections, nodes: 0 }
    }

    fn finish(mut self) -> Option<Outline> {
        let mut next = 0;
        while let Some(&function) = self.functions.get(next) {
            self.add(function.parameters.len());
            function.parameters.iter().chain([&function.result]).try_for_each(|it| self.coercion(it))?;
            self.statements(&function.body)?;
            next += 1;
        }
        Some(Outline { hash: self.hasher.finish(), ..self.outline })
    }

    fn add(&mut self, part: impl Hash) {
        part.hash(&mut self.hasher);
    }

    fn call(&mut self, function: &'a Function) {
        let place = self.functions.iter().position(|known| known.id == function.id);
        self.add(place);
        self.functions.extend(place.is_none().then_some(function));
    }

    fn callee(&mut self, callee: Callee) -> Option<()> {
        self.program.function(self.schema, callee).map(|function| self.call(function))
    }

    /// Says whether it is asked for the first time.
    fn ask(&mut self, question: Question) -> bool {
        let place = self.outline.questions.iter().position(|&known| known == question);
        self.add(place);
        self.outline.questions.extend(place.is_none().then_some(question));
        place.is_none()
    }

    fn type_name(&mut self, name: TypeName) {
        let schema = self.schema;
        match name {
            TypeName::Entity(entity) => _ = self.ask(Question::IsA(entity)),
            TypeName::Defined(ty) if self.ask(Question::IsIn(ty)) => {
                // A value that is no instance is of `ty` if its own type is one of these.
                let listed = schema.domain(ty).into_iter().flat_map(|domain| &domain.types);
                let wanted: Vec<TypeId> = listed.map(|member| member.id).chain([ty]).collect();
                let of_it = schema.types().filter(|&own| schema.renamed(own).any(|it| wanted.contains(&it)));
                self.add(of_it.fold(0, |all, own| all ^ FixedState::default().hash_one(&schema[own].name)));
            }
            TypeName::Defined(_) => {}
            TypeName::Aggregate(kind) => self.add(kind),
            simple => self.add(discriminant(&simple)),
        }
    }

    fn nodes<'n>(&mut self, nodes: impl IntoIterator<Item = &'n Node>) -> Option<()> {
        nodes.into_iter().try_for_each(|node| with_stack(|| self.node(node)))
    }

    fn node(&mut self, node: &Node) -> Option<()> {
        let (schema, program) = (self.schema, self.program);
        let parts = self.outline.questions.len() + self.outline.built.len() + self.functions.len();
        self.nodes += 1;
        if parts > MOST_PARTS || self.nodes > MOST_NODES {
            return None;
        }
        self.add((discriminant(&node.op), node.args.len()));
        match node.op {
            Op::Logical(value) => self.add(value as u32),
            Op::Integer(value) => self.add(value),
            Op::Real(value) => self.add(value.to_bits()),
            Op::Text(ref text) => self.add(text),
            Op::Binary(ref bits) => self.add(bits),
            Op::Item(item, ty) => {
                self.add(schema.ast().symbols.text(item));
                self.named(ty);
            }
            Op::Local(slot) | Op::Take(slot) => self.add(slot),
            Op::Constant(id) => self.call(program.constant(schema, id)),
            Op::Extent(entity) | Op::Group(entity) => _ = self.ask(Question::IsA(entity)),
            Op::Selection(index) => self.nodes([self.selections.get(index)?])?,
            Op::Attribute(key) => _ = self.ask(Question::Has(key)),
            Op::Compare(comparison) => self.add(comparison as u8),
            Op::Interval(low, high) => self.add([low as u8, high as u8]),
            Op::Arithmetic(operator) => self.add(operator as u8),
            Op::Query(ref query) | Op::Count(ref query, _) => self.add(query.variable),
            Op::IsA(name) => self.type_name(name),
            Op::CountTypes(ref names) => names.iter().for_each(|&name| self.type_name(name)),
            Op::UsedIn(Role::Any) => {}
            Op::UsedIn(role) => _ = self.ask(Question::Refers(role)),
            Op::Builtin(Builtin::RolesOf | Builtin::TypeOf | Builtin::TypeOfKnown | Builtin::UsedIn)
            | Op::HasType
            | Op::PartialTypes(_)
            | Op::Outer(..)
            | Op::Broken(_) => return None,
            Op::Builtin(builtin) => self.add(builtin),
            Op::Call(callee) => match program.type_check(schema, callee, &node.args) {
                Some(check) => check.names.iter().for_each(|&name| self.type_name(name)),
                None => self.callee(callee)?,
            },
            Op::Construct(entity) => {
                self.add(&schema[entity].name);
                self.outline.built.push(entity);
            }
            // Editions list the same names in other orders, and some twice.
            Op::In if let Some(names) = strings(&node.args[1]) => {
                self.add(names);
                return self.nodes([&node.args[0]]);
            }
            Op::Unset | Op::Index | Op::Slice | Op::Not | Op::Negate | Op::And | Op::Or | Op::Xor => {}
            Op::Same | Op::In | Op::Like | Op::Join | Op::Aggregate | Op::Repeat => {}
            Op::Cached(_) | Op::Once(_) => {}
        }
        self.nodes(&node.args)
    }

    fn named(&mut self, ty: Option<TypeId>) {
        self.add(ty.map(|ty| &self.schema[ty].name));
    }

    fn coercion(&mut self, coercion: &Coercion) -> Option<()> {
        self.add(discriminant(coercion));
        match coercion {
            Coercion::None | Coercion::Instance => {}
            Coercion::Named(ty) => self.named(Some(*ty)),
            Coercion::Aggregate(aggregate) => {
                self.add(aggregate.kind);
                self.named(aggregate.ty);
                self.nodes(aggregate.bounds.iter().flatten())?;
                self.coercion(&aggregate.element)?;
            }
        }
        Some(())
    }

    fn place(&mut self, place: &Place) -> Option<()> {
        self.add((place.owner.is_none().then_some(place.slot)?, place.path.len()));
        for step in &place.path {
            match step {
                Step::Attribute(key) => _ = self.ask(Question::Has(*key)),
                Step::Index(index) => self.nodes([index])?,
            }
        }
        self.coercion(&place.coercion)
    }

    fn statements(&mut self, statements: &[Statement]) -> Option<()> {
        self.add(statements.len());
        statements.iter().try_for_each(|statement| with_stack(|| self.statement(statement)))
    }

    fn statement(&mut self, statement: &Statement) -> Option<()> {
        self.add(discriminant(statement));
        match statement {
            Statement::Assign(place, value) => self.place(place).and(self.nodes([value])),
            Statement::If(condition, then, otherwise) => {
                self.nodes([condition]).and(self.statements(then)).and(self.statements(otherwise))
            }
            Statement::Case(selector, arms, otherwise) => {
                self.add(arms.len());
                arms.iter().try_for_each(|(labels, body)| self.nodes(labels).and(self.statements(body)))?;
                self.nodes([selector]).and(self.statements(otherwise))
            }
            Statement::Repeat(repeat) => {
                let conditions = [&repeat.while_condition, &repeat.until_condition];
                self.add((repeat.counter.as_ref().map(|it| it.0), conditions.map(Option::is_some)));
                self.nodes(
                    repeat.counter.iter().flat_map(|it| &it.1).chain(conditions.into_iter().flatten()),
                )?;
                self.statements(&repeat.body)
            }
            Statement::Call(callee, arguments, changed) => {
                self.callee(*callee).and(self.nodes(arguments))?;
                changed.iter().try_for_each(|(slot, place)| self.place(place).map(|()| self.add(slot)))
            }
            Statement::Return(value) => self.nodes([value]),
            Statement::Escape | Statement::Skip => Some(()),
        }
    }
}

/// The members of a list of literal strings.
fn strings(node: &Node) -> Option<BTreeSet<&str>> {
    let list = Some(node.bare()).filter(|list| matches!(list.op, Op::Aggregate))?;
    list.args.iter().map(|it| if let Op::Text(text) = &it.op { Some(&**text) } else { None }).collect()
}
