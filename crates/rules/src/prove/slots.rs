//! What one slot holds in all instances of a kind.

use stepcheck_express::AggregateKind;
use stepcheck_model::internal::{self as model, Cell, Form, Population, Stored};

use super::possible::{Interval, Kinds, Possible, Sort, Truths};
use crate::ir::Logical;

/// `None` if any has a fault there, or refers to an instance that was not read.
pub(super) fn values(population: &Population<'_>, kind: u32, slot: u32, form: &Form) -> Option<Possible> {
    let add = |kinds: &mut Kinds, cell: Cell| {
        kinds.insert(Some(population.row(cell.instance()?)).filter(|row| row.has_cells())?.kind)
    };
    let rows = population.rows_of_kind(kind as usize).iter();
    let cells = rows.filter_map(|&row| population.slot(population.row(row), slot));
    let (mut kinds, mut may_be_unset) = (Kinds::default(), false);
    let sort = match &form.sort {
        model::Sort::Entity(_) | model::Sort::Select { .. } => {
            for cell in cells {
                add(&mut kinds, cell).or_else(|| add_unset(&mut may_be_unset, cell))?;
            }
            Sort::Instance(kinds)
        }
        model::Sort::Aggregate(form) if form.kind != AggregateKind::Array => {
            let (mut sizes, mut has_only_instances) = (Interval { least: i64::MAX, most: 0 }, true);
            for cell in cells {
                let Some((first, size)) = cell.list() else {
                    add_unset(&mut may_be_unset, cell)?;
                    continue;
                };
                sizes = sizes.or(Interval::of(size.into()));
                has_only_instances = has_only_instances
                    && (first..first + size)
                        .all(|cell| add(&mut kinds, population.packed(cell as usize)).is_some());
            }
            match sizes.least {
                i64::MAX => Sort::Nothing,
                _ => Sort::Aggregate(sizes, has_only_instances.then_some(kinds)),
            }
        }
        model::Sort::Boolean | model::Sort::Logical => {
            let mut is_met = [false; 3];
            for cell in cells {
                match cell.get() {
                    Stored::Logical(value) => is_met[usize::from(value)] = true,
                    _ => add_unset(&mut may_be_unset, cell)?,
                }
            }
            Sort::Logical(Truths::ANY.iter().filter(|&truth: &Logical| is_met[truth as usize]).collect())
        }
        _ => {
            for cell in cells {
                match cell.get() {
                    Stored::Integer(_) | Stored::Real(_) | Stored::Plain(_) | Stored::String(_) => {}
                    // One that no rule can name is `?` to the evaluator.
                    Stored::Item(_) => may_be_unset = true,
                    _ => add_unset(&mut may_be_unset, cell)?,
                }
            }
            Sort::Simple
        }
    };
    Some(Possible { sort, may_be_unset })
}

#[inline(always)]
fn add_unset(may_be_unset: &mut bool, cell: Cell) -> Option<()> {
    (cell.get() == Stored::Unset).then(|| *may_be_unset = true)
}
