//! The little that some conditions read of an instance. Instances that agree in it get one answer.
//!
//! Most instances of a model are points, and their rules ask only what holds them and how many
//! coordinates they have. The points of one curve agree in both.

use stepcheck_model::internal::{AttributeSource, Plan};

use crate::eval::{Evaluation, Evaluator, HolderIndex};
use crate::ir::{Builtin, HolderSearch, Native, Node, OTHER_VARIABLES, Op, Slot, bit};

/// So many signatures are remembered, each in one place.
const SIGNATURES: usize = 64;

/// Besides the keywords, which all instances under one condition share.
#[derive(Clone, Default)]
pub(super) struct Reads {
    /// The holders that these reach.
    pub searches: [Option<HolderSearch>; 2],
    /// The size of the aggregate in this slot.
    size_of: Option<u32>,
}

/// What an instance has for its [`Reads`].
type Signature = [u32; 3];

/// Some instances, sorted by their signatures.
#[derive(Default)]
pub(super) struct Classes {
    /// One instance of each class.
    pub examples: Vec<u32>,
    /// For each instance, the example of its class.
    pub example_of: Vec<u32>,
}

impl Reads {
    /// Adds what a condition reads. False if that is more of its variable than a signature holds.
    pub fn extend(
        &mut self,
        evaluation: &Evaluation<'_>,
        plan: &Plan,
        condition: &Node,
        variable: Slot,
    ) -> bool {
        let mut search = Search { evaluation, plan, variable, reads: self.clone() };
        let fits = condition.free & OTHER_VARIABLES == 0 && search.visit(condition, 0).is_some();
        if fits {
            *self = search.reads;
        }
        fits
    }

    /// An instance of which something is faulty or in doubt has a class of its own.
    #[inline(never)]
    pub fn classes(&self, evaluator: &mut Evaluator<'_>, rows: &[u32]) -> Classes {
        let population = evaluator.population;
        let indexes = self
            .searches
            .each_ref()
            .map(|search| search.as_ref().map(|search| evaluator.holder_index(search)));
        let signature = |row: u32| -> Option<Signature> {
            let set = |index: Option<&HolderIndex>| index.map_or(Some(0), |index| index.set_number(row));
            let entry = population.row(row);
            let size = match self.size_of {
                Some(slot) => population.slot(entry, slot)?.list()?.1,
                None => entry.has_cells().then_some(0)?,
            };
            Some([set(indexes[0])?, set(indexes[1])?, size])
        };
        let mut known: [Option<(Signature, u32)>; SIGNATURES] = [None; SIGNATURES];
        let mut examples = Vec::new();
        let example = |&row: &u32| {
            if let Some(signature @ [set, _, size]) = signature(row) {
                match &mut known[(2 * set as usize + size as usize) % SIGNATURES] {
                    Some((other, example)) if *other == signature => return *example,
                    place => *place = Some((signature, row)),
                }
            }
            examples.push(row);
            row
        };
        let example_of = rows.iter().map(example).collect();
        Classes { examples, example_of }
    }
}

struct Search<'a, 'w> {
    evaluation: &'a Evaluation<'w>,
    plan: &'a Plan,
    variable: Slot,
    reads: Reads,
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
                let mut places = self.reads.searches.iter_mut();
                places.any(|place| place.get_or_insert_with(|| search.clone()).id == search.id).then_some(())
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
