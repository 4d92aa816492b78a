//! Which value belongs to which slot, in a record with too few or too many.
//!
//! `APPROVAL_ASSIGNMENT(#3,(#1))` has two values for an approval, a set of items and an optional role.
//! Leaving out the role fits far better than leaving out either other, so both values are certain.

/// A record that is further off than this is another entity's, and nothing in it is certain.
pub(super) const MOST_UNMATCHED: usize = 8;

/// Matches `short` items in their order to as many of `long` others, at the least sum of `cost`.
/// Returns the partner of each, where all the cheapest ways agree on it. If several items cost `alien`
/// even then, the record follows another layout altogether, and none has a partner.
pub(super) fn align(
    short: usize,
    long: usize,
    alien: u32,
    cost: impl Fn(usize, usize) -> u32,
) -> Vec<Option<usize>> {
    // Item `i` can only go to `i + shift`, and the shift never falls.
    let shifts = long - short + 1;
    let costs: Vec<Vec<u32>> =
        (0..short).map(|i| (0..shifts).map(|shift| cost(i, i + shift)).collect()).collect();
    let mut before = vec![vec![0; shifts]; short];
    let mut after = before.clone();
    for i in 1..short {
        let last = short - i;
        for shift in 0..shifts {
            let earlier = (0..=shift).map(|other| before[i - 1][other] + costs[i - 1][other]);
            before[i][shift] = earlier.min().unwrap_or(0);
            let later = (shift..shifts).map(|other| after[last][other] + costs[last][other]);
            after[last - 1][shift] = later.min().unwrap_or(0);
        }
    }
    let total = |i: usize, shift: usize| before[i][shift] + costs[i][shift] + after[i][shift];
    let is_alien = |&i: &usize| {
        (0..shifts).min_by_key(|&shift| total(i, shift)).is_some_and(|shift| costs[i][shift] >= alien)
    };
    if (0..short).filter(is_alien).count() > 1 {
        return vec![None; short];
    }
    let partner = |i: usize| {
        let total = |shift: &usize| total(i, *shift);
        let first = (0..shifts).min_by_key(total)?;
        ((0..shifts).rev().min_by_key(total)? == first).then_some(i + first)
    };
    (0..short).map(partner).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn letters(short: &str, long: &str) -> Vec<Option<usize>> {
        align(short.len(), long.len(), 1, |i, j| u32::from(short.as_bytes()[i] != long.as_bytes()[j]))
    }

    #[test]
    fn an_item_is_placed_only_where_no_other_place_is_as_good() {
        assert_eq!(letters("ab", "abc"), [Some(0), Some(1)]);
        assert_eq!(letters("ac", "abc"), [Some(0), Some(2)]);
        assert_eq!(letters("abc", "abbc"), [Some(0), None, Some(3)]);
        assert_eq!(letters("xbc", "abcd"), [Some(0), Some(1), Some(2)]);
        assert_eq!(letters("axyd", "abcde"), [None; 4]);
        assert_eq!(letters("", "ab"), []);
    }
}
