//! Who refers to whom, whatever the schema.

use std::sync::OnceLock;

use rayon::prelude::*;
use stepcheck_p21::{Exchange, Target};

use crate::groups::Groups;

/// An index that is built on first use.
#[derive(Debug, Default)]
pub struct Referrers(OnceLock<Groups<u32>>);

impl Referrers {
    /// The indices of the instances that refer to the one at `index`, each once, in file order.
    pub fn of(&self, exchange: &Exchange, index: usize) -> &[u32] {
        // Built outside the lock: a thread that waited for it could be one that the build needs.
        let groups = self.0.get().unwrap_or_else(|| {
            let groups = build(exchange);
            self.0.get_or_init(|| groups)
        });
        groups.get(index)
    }
}

fn build(exchange: &Exchange) -> Groups<u32> {
    let collect = |(mut pairs, mut names): (Vec<(u32, u32)>, Vec<u64>), user: usize| {
        exchange.at(user).append_references(&mut names);
        names.sort_unstable();
        names.dedup();
        pairs.extend(names.drain(..).filter_map(|name| match exchange.resolve(name) {
            Target::Instance(target) => Some((target as u32, user as u32)),
            _ => None,
        }));
        (pairs, names)
    };
    let parts: Vec<_> =
        (0..exchange.len()).into_par_iter().with_min_len(4096).fold(Default::default, collect).collect();
    let pairs = parts.iter().flat_map(|(pairs, _)| pairs).map(|&(target, user)| (target as usize, user));
    Groups::new(exchange.len(), pairs.take(u32::MAX as usize))
}
