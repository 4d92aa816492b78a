//! The rules of a schema, each compiled when a file first needs it.

use std::sync::{Arc, OnceLock};

use elsa::sync::FrozenMap;
use foldhash::{HashMap, HashSet};
use stepcheck_express::ast::{ExprId, Symbol};
use stepcheck_express::encoding::Encoded;
use stepcheck_express::{
    AttributeId, ConstantId, EntityId, ModuleId, Named, Schema, TypeId, TypeKind, WhereRule,
};
use stepcheck_model::internal::{Typing, empty_cells};

use super::stored::{CodeStore, Piece};
use super::{Compiler, ConstrainedTypes, Context};
use crate::ir::{Callee, Function, GlobalRule, Ids, Node, Op, Rule, TypeCheck};
use crate::optimize::native;
use crate::stack::with_stack_for_a_block;

type Lazy<T> = OnceLock<Vec<OnceLock<T>>>;

/// The compiled rules of one schema, which files and threads share.
#[derive(Default)]
pub struct Program {
    pub(crate) as_written: bool,
    store: Option<Box<dyn CodeStore>>,
    functions: Lazy<Box<Function>>,
    derived: Lazy<Box<Function>>,
    constants: Lazy<Box<Function>>,
    entity_rules: Lazy<Vec<Arc<Rule>>>,
    type_rules: Lazy<Vec<Arc<Rule>>>,
    global_rules: Lazy<Arc<GlobalRule>>,
    pub(super) nested: FrozenMap<u32, Box<Function>>,
    bounds: FrozenMap<(ExprId, EntityId), Box<Function>>,
    /// By the id under which the list of names is kept.
    type_checks: FrozenMap<u32, Box<Option<TypeCheck>>>,
    items: OnceLock<HashMap<Symbol, TypeId>>,
    attribute_names: OnceLock<HashSet<Symbol>>,
    constrained_types: OnceLock<ConstrainedTypes>,
    pub(crate) ids: Ids,
}

#[inline(always)]
fn cell<T>(table: &Lazy<T>, size: usize, index: usize) -> &OnceLock<T> {
    &table.get_or_init(|| empty_cells(size))[index]
}

impl Program {
    /// A program without rewrites and native functions: the oracle for both.
    pub(crate) fn as_written() -> Program {
        Program { as_written: true, ..Program::default() }
    }

    pub(crate) fn with_store(store: Box<dyn CodeStore>) -> Program {
        Program { store: Some(store), ids: Ids::after_stored(), ..Program::default() }
    }

    fn stored_or<T: Encoded>(&self, schema: &Schema, piece: Piece, compile: impl FnOnce() -> T) -> T {
        self.store.as_deref().and_then(|store| piece.fetch(schema, store)).unwrap_or_else(compile)
    }

    /// Compiles rules that a file will need, ahead of their use. It starts with those that are needed last.
    pub(crate) fn prepare(&self, typing: &Typing<'_>) {
        let schema = typing.schema;
        let plans = || typing.plans.iter().flatten();
        with_stack_for_a_block(|| {
            for (index, rule) in schema.global_rules().iter().enumerate().rev() {
                let is_present = |&entity: &EntityId| plans().any(|plan| plan.layout.is_a(entity));
                if !rule.only_forbids || rule.entities.iter().any(is_present) {
                    self.global_rule(schema, index);
                }
            }
            let entities = plans().rev().flat_map(|plan| &plan.layout.entities);
            let rules: Vec<_> = entities.flat_map(|&entity| self.entity_rules(schema, entity)).collect();
            for rule in rules {
                rule.condition.walk(&mut |node| {
                    if let Op::Call(callee) = node.op {
                        self.function(schema, callee);
                    }
                });
            }
        });
    }

    /// Whether no rule has been needed yet.
    pub(crate) fn is_unused(&self) -> bool {
        self.entity_rules.get().is_none()
    }

    #[inline]
    pub(crate) fn function(&self, schema: &Schema, callee: Callee) -> Option<&Function> {
        match callee {
            Callee::Nested(id) => self.nested.get(&id),
            Callee::Global(id) => {
                let compile = || {
                    Box::new(
                        Compiler::new(schema, self, schema[id].module, Context::Function).global_function(id),
                    )
                };
                let cell = cell(&self.functions, schema.algorithms().len(), id.index());
                Some(cell.get_or_init(|| self.stored_or(schema, Piece::Function(id), compile)))
            }
        }
    }

    /// What a call comes to, if it is `type_check_function` of a variable and literals.
    #[inline]
    pub(crate) fn type_check(
        &self,
        schema: &Schema,
        callee: Callee,
        arguments: &[Node],
    ) -> Option<&TypeCheck> {
        let [value, names, criterion] = arguments else { return None };
        let (Op::Local(_), &Op::Once(id), &Op::Integer(criterion)) = (&value.op, &names.op, &criterion.op)
        else {
            return None;
        };
        let list = names.bare();
        (matches!(list.op, Op::Aggregate) && self.function(schema, callee)?.checks_types).then_some(())?;
        let new = || self.type_checks.insert(id, Box::new(native::type_check(schema, &list.args, criterion)));
        self.type_checks.get(&id).unwrap_or_else(new).as_ref()
    }

    #[inline]
    pub(crate) fn derived(&self, schema: &Schema, id: AttributeId) -> &Function {
        let compile = || {
            let entity = schema[id].entity;
            Box::new(Compiler::new(schema, self, schema[entity].module, Context::Entity(entity)).derived(id))
        };
        cell(&self.derived, schema.attribute_id_count(), id.index())
            .get_or_init(|| self.stored_or(schema, Piece::Derived(id), compile))
    }

    pub(crate) fn constant(&self, schema: &Schema, id: ConstantId) -> &Function {
        let compile = || {
            Box::new(
                Compiler::new(schema, self, schema[id].module, Context::Function)
                    .constant(&schema[id].declaration),
            )
        };
        cell(&self.constants, schema.constants().len(), id.index())
            .get_or_init(|| self.stored_or(schema, Piece::Constant(id), compile))
    }

    /// A bound or a width, as a function of the instance of `entity` that it belongs to.
    pub(crate) fn bound(
        &self,
        schema: &Schema,
        module: ModuleId,
        expression: ExprId,
        entity: EntityId,
    ) -> &Function {
        let key = (expression, entity);
        let compile =
            || Box::new(Compiler::new(schema, self, module, Context::Entity(entity)).bound(expression));
        self.bounds.get(&key).unwrap_or_else(|| self.bounds.insert(key, compile()))
    }

    pub(crate) fn entity_rules(&self, schema: &Schema, id: EntityId) -> &[Arc<Rule>] {
        cell(&self.entity_rules, schema.entity_id_count(), id.index())
            .get_or_init(|| self.where_rules(schema, Named::Entity(id)))
    }

    pub(crate) fn type_rules(&self, schema: &Schema, id: TypeId) -> &[Arc<Rule>] {
        cell(&self.type_rules, schema.type_id_count(), id.index())
            .get_or_init(|| self.where_rules(schema, Named::Type(id)))
    }

    fn where_rules(&self, schema: &Schema, owner: Named) -> Vec<Arc<Rule>> {
        let (context, rules) = match owner {
            Named::Entity(id) => (Context::Entity(id), &schema[id].where_rules),
            Named::Type(id) => (Context::Type(id), &schema[id].where_rules),
        };
        let compile = |rule: &WhereRule| {
            let module = rule.module.unwrap_or(schema.module_of(owner));
            Compiler::new(schema, self, module, context).rule(schema.name_of(owner), rule)
        };
        if rules.is_empty() {
            return Vec::new();
        }
        self.stored_or(schema, Piece::Rules(owner), || rules.iter().map(compile).map(Arc::new).collect())
    }

    pub(crate) fn global_rule(&self, schema: &Schema, index: usize) -> &Arc<GlobalRule> {
        let rules = schema.global_rules();
        let compile = || {
            Arc::new(
                Compiler::new(schema, self, rules[index].module, Context::Global(&rules[index].entities))
                    .global_rule(&rules[index]),
            )
        };
        cell(&self.global_rules, rules.len(), index)
            .get_or_init(|| self.stored_or(schema, Piece::GlobalRule(index), compile))
    }

    pub(crate) fn constrained_types(&self, schema: &Schema) -> &ConstrainedTypes {
        self.constrained_types.get_or_init(|| ConstrainedTypes::new(schema))
    }

    /// An enumeration that has an item of this name.
    pub(crate) fn enumeration_of(&self, schema: &Schema, item: Symbol) -> Option<TypeId> {
        let items = self.items.get_or_init(|| {
            let mut items = HashMap::default();
            for ty in (0..schema.type_id_count()).rev().map(TypeId::from_index) {
                if let TypeKind::Enumeration(enumeration) = &schema[ty].kind {
                    items.extend(
                        enumeration
                            .items
                            .iter()
                            .filter_map(|item| Some((schema.ast().symbols.find(item)?, ty))),
                    );
                }
            }
            items
        });
        items.get(&item).copied()
    }

    /// Whether any entity has an attribute of this name.
    pub(crate) fn is_attribute_name(&self, schema: &Schema, name: Symbol) -> bool {
        let all = || {
            (0..schema.attribute_id_count())
                .map(|index| schema[AttributeId::from_index(index)].symbol)
                .collect()
        };
        self.attribute_names.get_or_init(all).contains(&name)
    }
}
