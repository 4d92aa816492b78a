//! Statements. The lanes part at an IF and meet again after it, and a lane drops out when it returns.

use super::expressions::compare;
use super::{Column, Columns, FAILED, Lanes, discard, has_failed};
use crate::eval::Value;
use crate::eval::value::Ty;
use crate::ir::{Comparison, Logical, Loop, Node, Statement};
use crate::stack::with_stack;

impl<'w> Columns<'_, 'w> {
    /// Leaves in `lanes` those that run on. The others get their `results`, which may start empty.
    pub(super) fn execute(
        &mut self,
        statements: &'w [Statement],
        lanes: &mut Vec<u32>,
        results: &mut Column<'w>,
    ) {
        for statement in statements {
            if lanes.is_empty() {
                return;
            }
            match statement {
                Statement::If(condition, then, otherwise) => {
                    let truths = self.eval(condition, lanes);
                    let mut chosen = self.split(lanes, truths, results);
                    with_stack(|| {
                        self.execute(then, &mut chosen, results);
                        self.execute(otherwise, lanes, results);
                    });
                    lanes.append(&mut chosen);
                }
                Statement::Assign(place, value) if place.path.is_empty() => {
                    let mut values = self.eval(value, lanes);
                    self.coerce(&mut values, &place.coercion);
                    let has_failures = values.iter().any(has_failed);
                    let column = self.frame.column_mut(place.slot);
                    lanes.iter().zip(values).for_each(|(&lane, value)| column[lane as usize].replace(value));
                    if has_failures {
                        let failed: Vec<u32> =
                            lanes.extract_if(.., |lane| has_failed(&column[*lane as usize])).collect();
                        self.fail(&failed, results);
                    }
                }
                Statement::Return(value) => {
                    let values = self.eval(value, lanes);
                    if lanes.len() == self.frame.lanes && lanes.is_sorted() {
                        *results = values;
                    } else {
                        results.resize_with(self.frame.lanes, Value::default);
                        lanes
                            .iter()
                            .zip(values)
                            .for_each(|(&lane, value)| results[lane as usize].replace(value));
                    }
                    lanes.clear();
                }
                Statement::Repeat(repeat) => with_stack(|| self.repeat(repeat, lanes, results)),
                Statement::Case(selector, arms, otherwise) => {
                    with_stack(|| self.case(selector, arms, otherwise, lanes, results))
                }
                _ => self.fail(&std::mem::take(lanes), results),
            }
        }
    }

    fn fail(&self, lanes: &Lanes, results: &mut Column<'w>) {
        results.resize_with(self.frame.lanes, Value::default);
        lanes.iter().for_each(|&lane| results[lane as usize] = FAILED);
    }

    /// Takes out of `lanes` those that have failed, and returns those whose value is TRUE.
    fn split(&self, lanes: &mut Vec<u32>, truths: Column<'w>, results: &mut Column<'w>) -> Vec<u32> {
        let (mut chosen, mut kept) = (Vec::with_capacity(lanes.len()), 0);
        for (at, truth) in truths.iter().enumerate() {
            match truth {
                Value::Logical(Logical::True, _) => chosen.push(lanes[at]),
                _ if has_failed(truth) => self.fail(&lanes[at..=at], results),
                _ => {
                    lanes[kept] = lanes[at];
                    kept += 1;
                }
            }
        }
        discard(truths);
        lanes.truncate(kept);
        chosen
    }

    #[inline(never)]
    fn case(
        &mut self,
        selector: &'w Node,
        arms: &'w [(Vec<Node>, Vec<Statement>)],
        otherwise: &'w [Statement],
        lanes: &mut Vec<u32>,
        results: &mut Column<'w>,
    ) {
        let (mut selectors, mut done) = (vec![Value::Unset; self.frame.lanes], Vec::new());
        let values = self.eval(selector, lanes);
        lanes.iter().zip(values).for_each(|(&lane, value)| selectors[lane as usize] = value);
        let failed: Vec<u32> = lanes.extract_if(.., |lane| has_failed(&selectors[*lane as usize])).collect();
        self.fail(&failed, results);
        for (label, body) in
            arms.iter().flat_map(|(labels, body)| labels.iter().map(move |label| (label, body)))
        {
            if lanes.is_empty() {
                break;
            }
            let mut truths = self.eval(label, lanes);
            for (truth, &lane) in truths.iter_mut().zip(&*lanes).filter(|(label, _)| !has_failed(label)) {
                let is_equal = compare(self.evaluator, Comparison::Equal, &selectors[lane as usize], truth);
                *truth = is_equal.map_or(FAILED, Value::from);
            }
            let mut chosen = self.split(lanes, truths, results);
            self.execute(body, &mut chosen, results);
            done.append(&mut chosen);
        }
        self.execute(otherwise, lanes, results);
        lanes.append(&mut done);
    }

    /// The lanes count together, each from its own start to its own end.
    #[inline(never)]
    fn repeat(&mut self, repeat: &'w Loop, lanes: &mut Vec<u32>, results: &mut Column<'w>) {
        let Some((slot, [first, last, _])) = repeat.counting_by_one() else {
            return self.fail(&std::mem::take(lanes), results);
        };
        let (mut ranges, mut running) = (vec![(0, Ty::NONE, 0); self.frame.lanes], Vec::new());
        let bounds = self.eval(first, lanes).into_iter().zip(self.eval(last, lanes));
        for (lane, bounds) in lanes.drain(..).zip(bounds) {
            if let (Value::Integer(first, ty), Value::Integer(last, _)) = bounds
                && last < i64::MAX
            {
                ranges[lane as usize] = (first, ty, last);
                running.push(lane);
            } else {
                self.fail(&[lane], results);
            }
        }
        while !running.is_empty() {
            let counters = self.frame.column_mut(*slot);
            running.retain(|&lane| {
                let (next, ty, last) = &mut ranges[lane as usize];
                if next > last {
                    lanes.push(lane);
                    return false;
                }
                counters[lane as usize].replace(Value::Integer(*next, *ty));
                (*next, *ty) = (*next + 1, Ty::NONE);
                true
            });
            if self.evaluator.charge(running.len()).is_err() {
                return self.fail(&running, results);
            }
            self.execute(&repeat.body, &mut running, results);
        }
    }
}
