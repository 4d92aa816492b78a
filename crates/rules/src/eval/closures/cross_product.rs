//! `cross_product(a, b).magnitude`, by which every placement asks that its two axes are not parallel.
//!
//! As written it builds a dozen entity values, which takes a third of the time of a CAD file.

use stepcheck_model::internal::AttributeRef;

use super::attributes::Attribute;
use super::word::{Word, sort};
use super::{Code, Compiler, Machine};
use crate::eval::Value;
use crate::ir::{Node, Op};

impl Compiler<'_> {
    /// `call.key`, if that is this magnitude. It fails for anything but two sound directions in space.
    pub(super) fn cross_product_magnitude(&mut self, call: &Node, key: &AttributeRef) -> Option<Code> {
        let (&Op::Call(callee), [first, second]) = (&call.op, &*call.args) else { return None };
        let names = self.program.function(self.schema, callee)?.cross_product.as_ref()?;
        (key.symbol == names.magnitude && key.group.is_none()).then_some(())?;
        let keys = [names.dim, names.ratios].map(|key| self.attribute_key(key));
        let directions = [first, second].map(|direction| self.expression(direction));
        Some(Code::new((directions, keys), |([first, second], keys), machine| {
            let Some((a, b)) = normalised(machine, first, keys).zip(normalised(machine, second, keys)) else {
                return Word::FAILED;
            };
            let product = [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
            machine.outcome(Ok(Value::real(length(product))))
        }))
    }
}

fn normalised<'w>(
    machine: &mut Machine<'_, 'w>,
    direction: &'w Code,
    [dim, ratios]: &[Attribute; 2],
) -> Option<[f64; 3]> {
    let direction = direction.run(machine);
    let (dim, list) = (machine.attribute(direction, dim), machine.attribute(direction, ratios));
    matches!((dim.as_integer(), list.as_list()), (Some(3), Some((_, _, 3)))).then_some(())?;
    let mut ratio = |place| Some(machine.member(list, place)).filter(|it| it.sort() == sort::REAL)?.as_real();
    let ratios = [ratio(0)?, ratio(1)?, ratio(2)?];
    let length = length(ratios);
    (length > 0.0 && length.is_finite()).then(|| ratios.map(|ratio| ratio / length))
}

/// It adds in the order of the schema's text, and so rounds alike.
fn length([x, y, z]: [f64; 3]) -> f64 {
    (x * x + y * y + z * z).sqrt()
}
