//! The little that some conditions read of an instance. Instances that agree in it get one answer.
//!
//! Most instances of a model are points, and their rules ask only what holds them and how many
//! coordinates they have. The points of one curve agree in both.

use stepcheck_model::internal::{AttributeSource, Plan, Population, Stored};

use crate::eval::{Evaluation, HolderIndex};
use crate::ir::{Builtin, HolderSearch, Native, Node, OTHER_VARIABLES, Op, Slot, bit};

/// Besides the keywords, which all instances under one condition share.
#[derive(Clone, Copy, Default)]
pub(super) struct Reads<'w> {
    /// The holders that this reaches.
    pub search: Option<&'w HolderSearch>,
    /// The size of the aggregate in this slot.
    size_of: Option<u32>,
}

/// What an instance has for its [`Reads`].
pub(super) type Signature = (u32, u32);

impl<'w> Reads<'w> {
    /// `None` if the condition reads more of its variable.
    pub fn of(
        evaluation: &Evaluation<'w>,
        plan: &'w Plan,
        condition: &Node,
        variable: Slot,
    ) -> Option<Reads<'w>> {
        let mut search = Search { evaluation, plan, variable, reads: Reads::default() };
        (condition.free & OTHER_VARIABLES == 0).then_some(())?;
        search.visit(condition, 0)?;
        Some(search.reads)
    }

    /// `holders` is the index of its search. `None` where something is faulty or in doubt.
    #[inline(always)]
    pub fn signature(
        &self,
        population: &Population<'_>,
        row: u32,
        holders: Option<&HolderIndex>,
    ) -> Option<Signature> {
        let size = |slot: u32| match population.cell(population.cell_of(row, slot as usize)) {
            Stored::List(members) => Some(members.len() as u32),
            _ => None,
        };
        Some((
            holders.map_or(Some(0), |holders| holders.set_number(row))?,
            self.size_of.map_or(Some(0), size)?,
        ))
    }
}

struct Search<'a, 'w> {
    evaluation: &'a Evaluation<'w>,
    plan: &'w Plan,
    variable: Slot,
    reads: Reads<'w>,
}

impl Search<'_, '_> {
    /// `instances` has the [`bit`] of each variable that ranges over a population.
    fn visit(&mut self, node: &Node, instances: u64) -> Option<()> {
        let (schema, program) = (self.evaluation.population.schema, self.evaluation.program);
        let is_subject = |node: &Node| matches!(node.op, Op::Local(slot) if slot == self.variable);
        let is_instance = |node: &Node| matches!(node.op, Op::Local(slot) if instances & bit(slot) != 0);
        match (&node.op, &*node.args) {
            _ if node.free & bit(self.variable) == 0 => Some(()),
            (Op::IsA(_) | Op::CountTypes(_), [operand]) if is_subject(operand) => Some(()),
            (
                Op::Builtin(Builtin::SizeOf | Builtin::HiIndex),
                [Node { op: Op::Attribute(key), args, .. }],
            ) if is_subject(&args[0]) => {
                let Some(AttributeSource::Slot(slot)) = self.plan.source(schema, key) else { return None };
                (*self.reads.size_of.get_or_insert(slot) == slot).then_some(())
            }
            (Op::Call(callee), [item, rest @ ..]) if is_subject(item) => {
                // With other arguments the function is interpreted, and may read anything.
                let search = match (program.function(schema, *callee)?.native.as_ref()?, rest) {
                    (Native::Holders(search), []) => search,
                    (Native::InContext(search, ..), [context]) if is_instance(context) => search,
                    _ => return None,
                };
                (self.reads.search.get_or_insert(search).id == search.id).then_some(())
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
