//! A file as the rules see it: its values, who uses whom, and what is in doubt. Threads share it.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::OnceLock;

use elsa::sync::FrozenMap;
use fixedbitset::FixedBitSet;
use foldhash::HashSet;
use stepcheck_express::{AttributeId, EntityId, Schema};
use stepcheck_model::internal::{Groups, Untyped};
use stepcheck_p21::Exchange;
use stepcheck_p21::limits::{RULE_STEPS, RULE_STEPS_PER_VALUE};

use super::ancestry::Ancestry;
use super::code::Role;
use super::machine::JoinIndex;
use super::native::Climb;
use super::program::Program;
use crate::form::{Form, Sort};
use crate::plan::Plan;
use crate::tape::{Cell, NO_CELLS, Tape, Use};
use crate::typing::Typing;

/// Fewer instances are not worth waking other threads for.
const MANY_ROWS: usize = 10_000;

pub(super) struct World<'a> {
    pub typing: &'a Typing<'a>,
    pub exchange: &'a Exchange,
    pub schema: &'a Schema,
    pub program: &'a Program,
    pub text: &'a [u8],
    pub cells: Vec<Cell>,
    pub first: Vec<u32>,
    /// The steps that one rule may take on one block of instances.
    pub budget: i64,
    /// For each instance, its uses by attribute and then by user.
    uses: Groups<Use>,
    /// The instances that some user refers to twice through one attribute.
    repeated: FixedBitSet,
    /// The instances whose users are not all known, or that could not be read.
    unsure: FixedBitSet,
    /// The instances that nothing uses, but that a faulty value may have been meant for.
    maybe_used: FixedBitSet,
    /// The attributes that have a faulty value somewhere.
    faulty_attributes: FixedBitSet,
    /// For each keyword set with a plan, its instances in this schema's sections.
    by_kind: Groups<u32>,
    /// The entities that may have other instances than are known; `None` for all.
    doubtful: Option<HashSet<EntityId>>,
    extents: FrozenMap<EntityId, Box<OnceLock<Vec<u32>>>>,
    ancestries: FrozenMap<u32, Box<OnceLock<Ancestry>>>,
    /// By the id of the join, and the address and size of its source.
    pub joins: FrozenMap<(u32, usize, usize), Box<OnceLock<JoinIndex>>>,
}

impl<'a> World<'a> {
    pub fn new(typing: &'a Typing<'a>, tape: Tape) -> World<'a> {
        let Typing { exchange, schema, .. } = *typing;
        let rows = exchange.len();
        let kind = |row: usize| exchange.at(row).keywords_index();
        let all_uses = || tape.uses.iter().map(|&(target, one)| (target as usize, one));
        let index_uses = || {
            let mut uses = Groups::new(rows, all_uses());
            let mut repeated = FixedBitSet::with_capacity(rows);
            uses.for_each_of_several(|row, uses| {
                uses.sort_unstable_by_key(|one| (one.attribute, one.user));
                repeated.set(row, uses.windows(2).any(|pair| pair[0] == pair[1]));
            });
            (uses, repeated)
        };
        let index_kinds = || {
            let own = typing.rows.iter().cloned().flatten().map(|row| (kind(row), row as u32));
            Groups::new(typing.plans.len(), own)
        };
        // The index of users takes longest, and leaves the other thread time for this.
        let compile_rules = || {
            let program = &typing.checker.program;
            super::with_stack_for_a_block(|| {
                (0..schema.global_rules().len()).for_each(|at| _ = program.global_rule(schema, at))
            });
        };
        let ((uses, repeated), by_kind) = if rows < MANY_ROWS {
            (index_uses(), index_kinds())
        } else {
            rayon::join(index_uses, || rayon::join(index_kinds, compile_rules).0)
        };
        let mut faulty_attributes = FixedBitSet::with_capacity(schema.attribute_id_count());
        faulty_attributes.extend(tape.gaps.attributes.iter().map(|attribute| attribute.index()));
        let mut world = World {
            typing,
            exchange,
            schema,
            program: &typing.checker.program,
            text: exchange.text(),
            budget: (RULE_STEPS + RULE_STEPS_PER_VALUE * tape.cells.len() as u64) as i64,
            cells: tape.cells,
            first: tape.first,
            uses,
            repeated,
            unsure: FixedBitSet::with_capacity(rows),
            maybe_used: FixedBitSet::with_capacity(rows),
            faulty_attributes,
            by_kind,
            doubtful: None,
            extents: FrozenMap::new(),
            ancestries: FrozenMap::new(),
            joins: FrozenMap::new(),
        };
        world.doubtful = world.doubtful_entities(&tape.gaps.redefinitions);
        world.unsure.extend(tape.gaps.mentioned.iter().map(|&row| row as usize));
        world.mark_unsure();
        world
    }

    fn mark_unsure(&mut self) {
        let exchange = self.exchange;
        if !exchange.is_complete() {
            return self.unsure.insert_range(..);
        }
        let mut names: Vec<u64> = exchange.loose_references().collect();
        for row in (0..exchange.len()).filter(|&row| self.first[row] == NO_CELLS) {
            self.unsure.insert(row);
            // Those of this schema's sections have been read already.
            let own = &self.typing.rows;
            if own.get(own.partition_point(|rows| rows.end <= row)).is_none_or(|rows| row < rows.start) {
                exchange.at(row).append_references(&mut names);
            }
        }
        self.unsure
            .extend(names.into_iter().filter_map(|name| exchange.get(name)).map(|instance| instance.index()));

        let faulty = self
            .faulty_attributes
            .ones()
            .map(|index| Form::new(self.schema, &self.schema[AttributeId::from_index(index)].ty));
        let forms: Vec<Form> = faulty
            .filter(|form| matches!(form.innermost().sort, Sort::Entity(_) | Sort::Select { .. }))
            .collect();
        for (kind, plan) in self.typing.plans.iter().enumerate() {
            if plan.is_some_and(|plan| {
                forms.iter().any(|form| form.innermost().admits_instance(self.schema, &plan.layout).is_some())
            }) {
                let unused = self
                    .by_kind
                    .get(kind)
                    .iter()
                    .map(|&row| row as usize)
                    .filter(|&row| self.uses.get(row).is_empty());
                self.maybe_used.extend(unused);
            }
        }
    }

    /// The entities that an instance without a plan has or is a misspelling of, and those of the
    /// instances that repeat a name.
    fn doubtful_entities(&self, redefinitions: &[u32]) -> Option<HashSet<EntityId>> {
        const MOST_GUESSES: usize = 100;
        let (typing, schema) = (self.typing, self.schema);
        let redefined = redefinitions.iter().filter_map(|&row| typing.plan(row as usize));
        let mut doubtful: HashSet<EntityId> =
            redefined.flat_map(|plan| &plan.layout.entities).copied().collect();
        let untyped = typing
            .untyped
            .iter()
            .zip(self.exchange.keywords())
            .enumerate()
            .filter(|&(kind, _)| !self.by_kind.get(kind).is_empty());
        let untyped: Vec<_> =
            untyped.filter_map(|(_, (untyped, keywords))| Some((&untyped.as_ref()?.0, keywords))).collect();
        if !self.exchange.is_complete()
            || untyped.len() > MOST_GUESSES
            || untyped.iter().any(|(reason, _)| matches!(reason, Untyped::Unreadable))
        {
            return None;
        }
        for name in untyped.iter().flat_map(|(_, keywords)| &keywords.names) {
            let meant = schema.find_entity(name).or_else(|| schema.find_entity(typing.nearest_entity(name)?));
            doubtful.extend(meant.iter().flat_map(|&entity| &schema[entity].lineage));
        }
        Some(doubtful)
    }

    /// Brings the text and the values of some instances into the cache in one sweep. Rules would wait
    /// for them a line at a time.
    pub fn warm(&self, rows: &Range<usize>) {
        fn touch<T: Copy>(items: Option<&[T]>) {
            const CACHE_LINE: usize = 64;
            let each_line = items.unwrap_or_default().iter().step_by(CACHE_LINE / size_of::<T>());
            each_line.for_each(|&item| _ = std::hint::black_box(item));
        }
        let (first, last) = (rows.start, rows.end - 1);
        touch(self.text.get(self.exchange.at(first).offset()..self.exchange.at(last).offset()));
        touch(self.cells.get(self.first[first] as usize..self.first[last] as usize));
    }

    pub fn is_large(&self) -> bool {
        self.exchange.len() >= MANY_ROWS
    }

    #[inline(always)]
    pub fn kind(&self, row: u32) -> usize {
        self.exchange.at(row as usize).keywords_index()
    }

    /// The plan of an instance that was read, in one of this schema's sections.
    #[inline(always)]
    pub fn plan(&self, row: u32) -> Option<&'a Plan> {
        if self.first[row as usize] == NO_CELLS { None } else { self.typing.plan(row as usize) }
    }

    #[inline(always)]
    pub fn is_unsure(&self, row: u32) -> bool {
        self.unsure.contains(row as usize)
    }

    #[inline(always)]
    pub fn knows_all_users(&self, row: u32) -> bool {
        !self.is_unsure(row) && !self.maybe_used.contains(row as usize)
    }

    #[inline(always)]
    pub fn uses_of(&self, row: u32) -> &[Use] {
        self.uses.get(row as usize)
    }

    /// The uses of an instance in a role, each user once for each attribute. `None` if in doubt.
    #[inline(always)]
    pub fn users(&self, row: u32, role: Role) -> Option<Cow<'_, [Use]>> {
        let mut uses = self.all_uses(row, role)?;
        if uses.len() > 1 && self.repeated.contains(row as usize) {
            uses.to_mut().dedup();
        }
        Some(uses)
    }

    /// The uses of an instance in a role, as often as they occur.
    #[inline(always)]
    pub fn all_uses(&self, row: u32, role: Role) -> Option<Cow<'_, [Use]>> {
        let uses = self.uses_of(row);
        let (entity, attribute) = match role {
            Role::Never => return Some(Cow::Borrowed(&[])),
            _ if self.is_unsure(row) => return None,
            Role::Any => return self.knows_all_users(row).then_some(Cow::Borrowed(uses)),
            Role::Of(entity, attribute) => (entity, attribute),
        };
        let wanted = attribute.index() as u32;
        let uses = &uses[uses.partition_point(|one| one.attribute < wanted)..];
        if uses.first().is_none_or(|one| one.attribute != wanted) {
            return (!self.is_faulty(attribute)).then_some(Cow::Borrowed(&[]));
        }
        let uses = &uses[..uses.partition_point(|one| one.attribute == wanted)];
        let is_of_entity = |one: &Use| self.plan(one.user).is_some_and(|plan| plan.layout.is_a(entity));
        Some(match self.schema[attribute].entity == entity || uses.iter().all(is_of_entity) {
            true => Cow::Borrowed(uses),
            false => uses.iter().copied().filter(is_of_entity).collect(),
        })
    }

    /// Whether an attribute has a faulty value somewhere.
    #[inline(always)]
    pub fn is_faulty(&self, attribute: AttributeId) -> bool {
        self.faulty_attributes.contains(attribute.index())
    }

    /// For each keyword set, whether it is of one of these entities.
    pub fn kinds_of(&self, entities: &[EntityId]) -> Vec<bool> {
        self.typing
            .plans
            .iter()
            .map(|plan| plan.is_some_and(|plan| entities.iter().any(|&entity| plan.layout.is_a(entity))))
            .collect()
    }

    pub fn rows_of_kind(&self, kind: usize) -> &[u32] {
        self.by_kind.get(kind)
    }

    /// Whether an entity may have more instances than are known.
    pub fn is_doubtful(&self, entity: EntityId) -> bool {
        self.doubtful.as_ref().is_none_or(|doubtful| doubtful.contains(&entity))
    }

    /// The known instances of an entity, in file order.
    pub fn extent(&self, entity: EntityId) -> &[u32] {
        let cell = self.extents.get(&entity).unwrap_or_else(|| self.extents.insert(entity, Box::default()));
        cell.get_or_init(|| {
            let kinds = self.kinds_of(&[entity]).into_iter().enumerate().filter(|&(_, wanted)| wanted);
            let mut rows: Vec<u32> = kinds.flat_map(|(kind, _)| self.rows_of_kind(kind)).copied().collect();
            rows.sort();
            rows
        })
    }

    pub fn ancestry(&self, climb: &Climb) -> &Ancestry {
        let cell = self
            .ancestries
            .get(&climb.id)
            .unwrap_or_else(|| self.ancestries.insert(climb.id, Box::default()));
        cell.get_or_init(|| Ancestry::new(self, climb))
    }
}
