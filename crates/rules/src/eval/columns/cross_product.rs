//! `cross_product(a, b).magnitude`, by which every placement asks that its two axes are not parallel.
//!
//! As written it builds a dozen entity values, which takes a third of the time of a CAD file.

use stepcheck_model::internal::AttributeRef;

use super::attributes::load_member;
use super::{Column, Columns, FAILED, Lanes};
use crate::eval::Value;
use crate::ir::{CrossProduct, Node, Op};

impl<'w> Columns<'_, 'w> {
    /// `call.key`, if that is this magnitude. It fails for anything but two sound directions in space.
    #[inline(never)]
    pub(super) fn cross_product_magnitude(
        &mut self,
        call: &'w Node,
        key: &AttributeRef,
        lanes: &Lanes,
    ) -> Option<Column<'w>> {
        let (&Op::Call(callee), [first, second]) = (&call.op, &*call.args) else { return None };
        let names = self.evaluator.program.function(self.evaluator.schema, callee)?.cross_product.as_ref()?;
        (key.symbol == names.magnitude && key.group.is_none()).then_some(())?;
        let pairs =
            self.normalised(first, names, lanes).into_iter().zip(self.normalised(second, names, lanes));
        let magnitude = |(a, b): ([f64; 3], [f64; 3])| {
            Value::real(length([
                a[1] * b[2] - a[2] * b[1],
                a[2] * b[0] - a[0] * b[2],
                a[0] * b[1] - a[1] * b[0],
            ]))
        };
        Some(pairs.map(|(a, b)| a.zip(b).map_or(FAILED, magnitude)).collect())
    }

    fn normalised(
        &mut self,
        direction: &'w Node,
        names: &CrossProduct,
        lanes: &Lanes,
    ) -> Vec<Option<[f64; 3]>> {
        let (directions, again) = (self.eval(direction, lanes), self.eval(direction, lanes));
        let (dims, lists) = (self.attribute(directions, &names.dim), self.attribute(again, &names.ratios));
        let normalised = |(dim, list): (&Value<'w>, &Value<'w>)| {
            matches!((dim, list), (Value::Integer(3, _), Value::Stored(_, _, 3))).then_some(())?;
            let ratio = |place| {
                let mut member = Value::Unset;
                load_member(self.evaluator, list, place, &mut member);
                if let Value::Real(ratio, _) = member { Some(ratio) } else { None }
            };
            let ratios = [ratio(0)?, ratio(1)?, ratio(2)?];
            let length = length(ratios);
            (length > 0.0 && length.is_finite()).then(|| ratios.map(|ratio| ratio / length))
        };
        let all = dims.iter().zip(&lists).map(normalised).collect();
        [dims, lists].into_iter().for_each(super::discard);
        all
    }
}

/// It adds in the order of the schema's text, and so rounds alike.
fn length([x, y, z]: [f64; 3]) -> f64 {
    (x * x + y * y + z * z).sqrt()
}
