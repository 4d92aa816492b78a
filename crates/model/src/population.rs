//! The typed instances of a file: their values, who uses whom, and what is in doubt. Threads share it.

use std::borrow::Cow;
use std::ops::Range;
use std::sync::{Arc, OnceLock};

use elsa::sync::FrozenMap;
use fixedbitset::FixedBitSet;
use foldhash::HashSet;
use stepcheck_express::{AttributeId, EntityId, Role, Schema};
use stepcheck_p21::Exchange;

use crate::groups::Groups;
use crate::layout::Untyped;
use crate::plan::Plan;
use crate::tape::{Cell, Row, Stored, Tape, Use};
use crate::typing::Typing;

/// An instance is known by its *row*, its place in the file from 0, and a set of keywords by its *kind*.
pub struct Population<'a> {
    pub typing: Arc<Typing<'a>>,
    pub exchange: &'a Exchange,
    pub schema: &'a Schema,
    pub text: &'a [u8],
    /// False if the file has more than [`MAX_CELLS`](crate::tape::MAX_CELLS) values. The later ones are then missing.
    pub is_whole: bool,
    cells: Vec<Cell>,
    rows: Vec<Row>,
    /// For each instance, its uses by attribute and then by user.
    uses: Groups<Use>,
    /// The instances that some user refers to twice through one attribute.
    repeated: FixedBitSet,
    /// The instances that refer to themselves, in file order.
    pub own_users: Vec<u32>,
    /// The instances that could not be read, or that are named in text which could not be placed.
    unsure: FixedBitSet,
    /// Those of them whose users are in doubt in every role.
    unread: FixedBitSet,
    /// The instances with a defect, in file order.
    faulty: Vec<u32>,
    attributes: OnceLock<FixedBitSet>,
    unknown_attributes: OnceLock<FixedBitSet>,
    /// For each keyword set with a plan, its instances in this schema's sections.
    by_kind: Groups<u32>,
    /// The entities that may have other instances than are known; `None` for all.
    doubtful: Option<HashSet<EntityId>>,
    present: OnceLock<FixedBitSet>,
    extents: FrozenMap<EntityId, Box<OnceLock<Vec<u32>>>>,
}

impl<'a> Population<'a> {
    pub fn new(typing: Arc<Typing<'a>>, mut tape: Tape) -> Population<'a> {
        let Typing { exchange, schema, .. } = *typing;
        let rows = exchange.len();
        mention_other_sections(&typing, &mut tape);
        let all_uses = || tape.uses.iter().map(|&(target, one)| (target as usize, one));
        let index_uses = || {
            let mut uses = Groups::new(rows, all_uses());
            let mut repeated = FixedBitSet::with_capacity(rows);
            let mut unsure = FixedBitSet::with_capacity(rows);
            let mut own_users = Vec::new();
            for (row, one) in all_uses() {
                if !one.has_attribute() {
                    unsure.insert(row);
                } else if one.user as usize == row && own_users.last() != Some(&one.user) {
                    own_users.push(one.user);
                }
            }
            let order = |one: &Use| u64::from(one.attribute) << 32 | u64::from(one.user);
            uses.for_each_of_several(|row, uses| {
                if !uses.is_sorted_by(|a, b| order(a) < order(b)) {
                    uses.sort_unstable_by_key(order);
                    repeated.set(row, uses.windows(2).any(|pair| pair[0] == pair[1]));
                }
            });
            (uses, repeated, own_users, unsure)
        };
        let index_kinds = || {
            let with_kinds = |rows: &Range<usize>| {
                tape.rows[rows.clone()].iter().map(|row| row.kind as usize).zip(rows.start as u32..)
            };
            let own = typing.rows.iter().flat_map(with_kinds);
            Groups::new(typing.plans.len(), own.filter(|&(kind, _)| !typing.is_kind_left_out(kind)))
        };
        let ((uses, repeated, own_users, unsure), by_kind) = if !typing.is_large() {
            (index_uses(), index_kinds())
        } else {
            rayon::join(index_uses, index_kinds)
        };
        let mut population = Population {
            typing,
            exchange,
            schema,
            text: exchange.text(),
            is_whole: !tape.overflowed,
            faulty: tape.faulty,
            attributes: OnceLock::new(),
            unknown_attributes: OnceLock::new(),
            cells: tape.cells,
            rows: tape.rows,
            uses,
            repeated,
            own_users,
            unsure,
            unread: FixedBitSet::with_capacity(rows),
            by_kind,
            doubtful: None,
            present: OnceLock::new(),
            extents: FrozenMap::new(),
        };
        population.doubtful = population.doubtful_entities(&tape.redefinitions);
        population.mark_unread();
        population.doubt_left_out();
        population.unsure.union_with(&population.unread);
        population
    }

    fn mark_unread(&mut self) {
        let exchange = self.exchange;
        if !exchange.has_all_instances() {
            return self.unread.insert_range(..);
        }
        let loose = exchange.loose_references().filter_map(|name| exchange.get(name));
        self.unread.extend(loose.map(|instance| instance.index()));
        let unread = self.rows.iter().enumerate().filter(|(_, entry)| !entry.has_cells());
        unread.for_each(|(row, _)| self.unread.insert(row));
    }

    /// The instances that were [left out](Typing::keep_kinds) may refer to all that their types allow.
    fn doubt_left_out(&mut self) {
        let plans = self.typing.plans.iter().zip(&self.typing.left_out);
        let left_out: Vec<&Plan> =
            plans.filter_map(|(plan, &is_left_out)| plan.filter(|_| is_left_out)).collect();
        if let Some(doubtful) = &mut self.doubtful {
            doubtful.extend(left_out.iter().flat_map(|plan| &plan.layout.entities));
        }
        let forms = || left_out.iter().flat_map(|plan| &plan.slots).map(|slot| slot.form.innermost());
        let may_be_used =
            |plan: &Plan| forms().any(|form| form.admits_instance(self.schema, &plan.layout).is_some());
        let rows = self.kinds().filter(|(plan, _)| may_be_used(plan)).flat_map(|(_, rows)| rows);
        let rows: Vec<usize> = rows.map(|&row| row as usize).collect();
        self.unread.extend(rows);
    }

    /// The entities that an instance without a plan has or is a misspelling of, and those of the
    /// instances that repeat a name.
    fn doubtful_entities(&self, redefinitions: &[u32]) -> Option<HashSet<EntityId>> {
        const MOST_GUESSES: usize = 100;
        let (typing, schema) = (&self.typing, self.schema);
        let redefined = redefinitions.iter().filter_map(|&row| typing.plan(row as usize));
        let mut doubtful: HashSet<EntityId> =
            redefined.flat_map(|plan| &plan.layout.entities).copied().collect();
        let untyped: Vec<_> = (0..typing.plans.len())
            .filter(|&kind| typing.plans[kind].is_none() && !self.by_kind.get(kind).is_empty())
            .filter_map(|kind| {
                Some((&typing.untyped[kind].as_ref()?.reason, &self.exchange.keywords()[kind]))
            })
            .collect();
        if !self.exchange.has_all_instances()
            || untyped.len() > MOST_GUESSES
            || untyped.iter().any(|(reason, _)| matches!(reason, Untyped::Unreadable))
        {
            return None;
        }
        let standard = untyped.iter().filter(|(reason, _)| !matches!(reason, Untyped::UserDefined));
        for name in standard.flat_map(|(_, keywords)| &keywords.names) {
            let meant = schema.find_entity(name).or_else(|| schema.find_entity(typing.nearest_entity(name)?));
            doubtful.extend(meant.iter().flat_map(|&entity| &schema[entity].lineage));
        }
        Some(doubtful)
    }

    /// The number of values.
    pub fn cell_count(&self) -> usize {
        self.cells.len()
    }

    #[inline(always)]
    pub fn cell(&self, cell: usize) -> Stored {
        self.cells[cell].get()
    }

    #[inline(always)]
    pub fn packed(&self, cell: usize) -> Cell {
        self.cells[cell]
    }

    #[inline(always)]
    pub fn row(&self, row: u32) -> Row {
        self.rows[row as usize]
    }

    /// What a slot of an instance holds. `None` if that was not read.
    #[inline(always)]
    pub fn slot(&self, row: Row, slot: u32) -> Option<Cell> {
        self.cells.get((row.first as usize).saturating_add(slot as usize)).copied()
    }

    /// The cell of a slot of an instance that has a [plan](Self::plan).
    #[inline(always)]
    pub fn cell_of(&self, row: u32, slot: usize) -> usize {
        self.row(row).first as usize + slot
    }

    #[inline(always)]
    pub fn kind(&self, row: u32) -> usize {
        self.row(row).kind as usize
    }

    /// The plan of an instance that was read, in one of this schema's sections.
    #[inline(always)]
    pub fn plan(&self, row: u32) -> Option<&'a Plan> {
        self.typing.plans[Some(self.row(row)).filter(|row| row.has_cells())?.kind as usize]
    }

    pub fn is_faulty(&self, row: u32) -> bool {
        self.faulty.binary_search(&row).is_ok()
    }

    /// Whether a fault leaves a value of this attribute unknown anywhere in the file.
    pub fn has_unknown_value(&self, attribute: AttributeId) -> bool {
        let find = || {
            let mut attributes = FixedBitSet::with_capacity(self.schema.attribute_id_count());
            for &row in &self.faulty {
                let slots =
                    self.typing.plan(row as usize).into_iter().flat_map(|plan| plan.slots.iter().enumerate());
                let unknown = slots.filter(|&(slot, _)| {
                    self.plan(row).is_none() || self.holds_unknown(self.cell_of(row, slot))
                });
                attributes.extend(unknown.map(|(_, slot)| slot.attribute.index()));
            }
            attributes
        };
        !self.faulty.is_empty() && self.unknown_attributes.get_or_init(find).contains(attribute.index())
    }

    fn holds_unknown(&self, cell: usize) -> bool {
        match self.cell(cell) {
            Stored::List(mut cells) => cells.any(|cell| self.holds_unknown(cell)),
            Stored::Typed(_, cell) => self.holds_unknown(cell),
            stored => stored == Stored::Unknown,
        }
    }

    #[inline(always)]
    pub fn is_unsure(&self, row: u32) -> bool {
        self.unsure.contains(row as usize)
    }

    #[inline(always)]
    pub fn uses_of(&self, row: u32) -> &[Use] {
        self.uses.get(row as usize)
    }

    /// The uses of an instance in a role, each user once for each attribute. `None` if some may be missing.
    #[inline(always)]
    pub fn users(&self, row: u32, role: Role) -> Option<Cow<'_, [Use]>> {
        self.knows_users(row, role).then(|| self.known_users(row, role))
    }

    #[inline(always)]
    pub fn knows_users(&self, row: u32, role: Role) -> bool {
        !self.is_unsure(row) || self.is_beside_the_point(row, role)
    }

    /// Whether the doubt about an instance's users cannot concern `role`.
    ///
    /// Under a schema without colours, `STYLED_ITEM('',(#1),#2)` may be of any entity. But if it were a
    /// representation, its items would be its second value, so it does not hold #2 as one.
    #[cold]
    fn is_beside_the_point(&self, row: u32, role: Role) -> bool {
        let uses = self.uses_of(row);
        let has = |attribute: u32| uses.binary_search_by_key(&attribute, |one| one.attribute).is_ok();
        match role {
            Role::Never => true,
            _ if self.unread.contains(row as usize) || has(Use::UNPLACED) => false,
            // What the schema lacks is no user in its eyes, but keeps an instance from counting as unused.
            Role::Any => uses.first().is_some_and(Use::has_attribute),
            Role::Of(entity, attribute) => {
                let place = self.schema.slots(entity).iter().position(|slot| slot.attribute == attribute);
                place.is_some_and(|place| !has(Use::foreign(0, place).attribute))
            }
        }
    }

    /// Likewise, whether or not some may be missing.
    #[inline(always)]
    pub fn known_users(&self, row: u32, role: Role) -> Cow<'_, [Use]> {
        let mut uses = self.known_uses(row, role);
        if uses.len() > 1 && self.repeated.contains(row as usize) {
            uses.to_mut().dedup();
        }
        uses
    }

    /// The uses of an instance in a role, as often as they occur. Some may be missing.
    #[inline(always)]
    pub fn known_uses(&self, row: u32, role: Role) -> Cow<'_, [Use]> {
        let uses = self.uses_of(row);
        let (entity, attribute) = match role {
            Role::Never => return Cow::Borrowed(&[]),
            Role::Any if self.is_unsure(row) => {
                return Cow::Borrowed(&uses[..uses.partition_point(Use::has_attribute)]);
            }
            Role::Any => return Cow::Borrowed(uses),
            Role::Of(entity, attribute) => (entity, attribute),
        };
        let wanted = attribute.index() as u32;
        let uses = &uses[uses.partition_point(|one| one.attribute < wanted)..];
        if uses.first().is_none_or(|one| one.attribute != wanted) {
            return Cow::Borrowed(&[]);
        }
        let uses = &uses[..uses.partition_point(|one| one.attribute == wanted)];
        let is_of_entity = |one: &Use| self.plan(one.user).is_some_and(|plan| plan.layout.is_a(entity));
        match self.schema[attribute].entity == entity || uses.iter().all(is_of_entity) {
            true => Cow::Borrowed(uses),
            false => uses.iter().copied().filter(is_of_entity).collect(),
        }
    }

    /// Whether any instance has this attribute, given by its number as in a [`Use`].
    pub fn has_attribute(&self, attribute: u32) -> bool {
        let find = || {
            let mut attributes = FixedBitSet::with_capacity(self.schema.attribute_id_count());
            let slots = self.typing.plans.iter().flatten().flat_map(|plan| &plan.slots);
            attributes.extend(slots.map(|slot| slot.attribute.index()));
            attributes
        };
        self.attributes.get_or_init(find).contains(attribute as usize)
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

    /// Whether the file is known to have no instance of an entity.
    pub fn lacks(&self, entity: EntityId) -> bool {
        !self.present().contains(entity.index()) && !self.is_doubtful(entity)
    }

    /// The entities that have instances.
    pub fn present(&self) -> &FixedBitSet {
        self.present.get_or_init(|| {
            let mut present = FixedBitSet::with_capacity(self.schema.entity_id_count());
            self.kinds().for_each(|(plan, _)| present.union_with(&plan.layout.entity_set));
            present
        })
    }

    /// Each plan that has instances, with these.
    fn kinds(&self) -> impl Iterator<Item = (&'a Plan, &[u32])> {
        let plans = self.typing.plans.iter().enumerate();
        plans
            .filter_map(|(kind, plan)| Some(((*plan)?, self.rows_of_kind(kind))))
            .filter(|(_, rows)| !rows.is_empty())
    }

    /// The known instances of an entity, in file order.
    pub fn extent(&self, entity: EntityId) -> &[u32] {
        if self.lacks(entity) {
            return &[];
        }
        let cell = self.extents.get(&entity).unwrap_or_else(|| self.extents.insert(entity, Box::default()));
        cell.get_or_init(|| {
            let kinds = self.kinds().filter(|(plan, _)| plan.layout.is_a(entity));
            let mut rows = kinds.map(|(_, rows)| rows).collect::<Vec<_>>().concat();
            rows.sort();
            rows
        })
    }

    /// The first `most` instances that refer to this one, each once, in file order. Faulty text counts too.
    pub fn referrers(&self, row: u32, most: usize) -> Vec<u32> {
        let (mut uses, mut users) = (self.uses_of(row), Vec::new());
        while let Some(first) = uses.first() {
            let (same, rest) = uses.split_at(uses.partition_point(|one| one.attribute == first.attribute));
            users.extend(same.chunk_by(|a, b| a == b).take(most).map(|one| one[0].user));
            uses = rest;
        }
        users.sort_unstable();
        users.dedup();
        users.truncate(most);
        users
    }
}

/// Notes the references of the instances that lie in the sections of other schemas.
fn mention_other_sections(typing: &Typing<'_>, tape: &mut Tape) {
    let exchange = typing.exchange;
    let starts = std::iter::once(0).chain(typing.rows.iter().map(|rows| rows.end));
    let ends = typing.rows.iter().map(|rows| rows.start).chain([exchange.len()]);
    let mut names = Vec::new();
    for row in starts.zip(ends).flat_map(|(start, end)| start..end) {
        exchange.at(row).append_references(&mut names);
        let targets = names.drain(..).filter_map(|name| exchange.get(name));
        tape.uses.extend(targets.map(|target| (target.index() as u32, Use::unplaced(row))));
    }
}
