//! The little that some conditions read of an instance. Neighbours that agree in it get one answer.
//!
//! Most instances of a model are points, and their rules ask only what holds them and how many
//! coordinates they have. The points of one curve agree in both.

use super::code::{Builtin, Node, OTHER_VARIABLES, Op, Slot, bit};
use super::native::{Climb, Native};
use super::shape::Source;
use super::world::World;
use crate::plan::Plan;
use crate::tape::Stored;

/// Besides the keywords, which all instances under one condition share.
#[derive(Clone, Copy, Default)]
pub(super) struct Facets<'w> {
    /// The holders that this reaches.
    pub climb: Option<&'w Climb>,
    /// The size of the aggregate in this slot.
    size_of: Option<u32>,
}

/// What an instance has for its [`Facets`].
pub(super) type Likeness = (u32, u32);

impl<'w> Facets<'w> {
    /// `None` if the condition reads more of its variable.
    pub fn of(world: &World<'w>, plan: &'w Plan, condition: &Node, variable: Slot) -> Option<Facets<'w>> {
        let mut search = Search { world, plan, variable, facets: Facets::default() };
        (condition.free & OTHER_VARIABLES == 0).then_some(())?;
        search.visit(condition, 0)?;
        Some(search.facets)
    }

    /// `None` where something is faulty or in doubt.
    #[inline(always)]
    pub fn likeness(
        &self,
        world: &World<'_>,
        row: u32,
        holders: impl FnOnce(&'w Climb) -> Option<u32>,
    ) -> Option<Likeness> {
        let size = |slot: u32| match world.cells[world.first[row as usize] as usize + slot as usize].get() {
            Stored::List(members) => Some(members.len() as u32),
            _ => None,
        };
        Some((self.climb.map_or(Some(0), holders)?, self.size_of.map_or(Some(0), size)?))
    }
}

struct Search<'a, 'w> {
    world: &'a World<'w>,
    plan: &'w Plan,
    variable: Slot,
    facets: Facets<'w>,
}

impl Search<'_, '_> {
    /// `instances` has the [`bit`] of each variable that ranges over a population.
    fn visit(&mut self, node: &Node, instances: u64) -> Option<()> {
        let World { schema, program, .. } = *self.world;
        let is_subject = |node: &Node| matches!(node.op, Op::Local(slot) if slot == self.variable);
        let is_instance = |node: &Node| matches!(node.op, Op::Local(slot) if instances & bit(slot) != 0);
        match (&node.op, &*node.args) {
            _ if node.free & bit(self.variable) == 0 => Some(()),
            (Op::IsA(_) | Op::CountTypes(_), [operand]) if is_subject(operand) => Some(()),
            (
                Op::Builtin(Builtin::SizeOf | Builtin::HiIndex),
                [Node { op: Op::Attribute(key), args, .. }],
            ) if is_subject(&args[0]) => {
                let Some(Source::Slot(slot)) = self.plan.source(schema, key) else { return None };
                (*self.facets.size_of.get_or_insert(slot) == slot).then_some(())
            }
            (Op::Call(callee), [item, rest @ ..]) if is_subject(item) => {
                // With other arguments the function is interpreted, and may read anything.
                let climb = match (program.function(schema, *callee)?.native.as_ref()?, rest) {
                    (Native::Holders(climb), []) => climb,
                    (Native::InContext(climb, ..), [context]) if is_instance(context) => climb,
                    _ => return None,
                };
                (self.facets.climb.get_or_insert(climb).id == climb.id).then_some(())
            }
            (Op::Query(query) | Op::Count(query, _), [source, condition]) => {
                self.visit(source, instances)?;
                let own = bit(query.variable) & !OTHER_VARIABLES;
                let is_population = matches!(source.bare().op, Op::Extent(_));
                self.visit(condition, if is_population { instances | own } else { instances & !own })
            }
            (_, []) => None,
            (_, operands) => operands.iter().try_for_each(|operand| self.visit(operand, instances)),
        }
    }
}
