//! Shares instances out among threads, so that results come back in file order.

use std::ops::Range;
use std::sync::Mutex;

use rayon::prelude::*;
use stepcheck_p21::Exchange;

const BLOCK_ROWS: usize = 4096;
const FIRST_BATCH: usize = 4;
const LARGEST_BATCH: usize = 32;
const BLOCK_BYTES: usize = 128 << 10;

/// Cuts `rows` into blocks of about the same amount of text, whatever the number of threads.
pub fn split(exchange: &Exchange, rows: &[Range<usize>]) -> Vec<Range<usize>> {
    let mut blocks = Vec::new();
    for rows in rows {
        let mut start = rows.start;
        while start < rows.end {
            let limit = exchange.at(start).offset() + BLOCK_BYTES;
            let (mut low, mut high) = (start + 1, rows.end.min(start + BLOCK_ROWS));
            while low < high {
                let middle = low.midpoint(high);
                if exchange.at(middle).offset() < limit { low = middle + 1 } else { high = middle }
            }
            blocks.push(start..low);
            start = low;
        }
    }
    blocks
}

/// Cuts the places from 0 to `size` into blocks.
pub fn of_size(size: usize) -> Vec<Range<usize>> {
    (0..size).step_by(BLOCK_ROWS).map(|start| start..size.min(start + BLOCK_ROWS)).collect()
}

/// The blocks that are worked on at once, so that a file full of faults never has all its findings in memory.
///
/// The batches start small, so that later ones learn early of a rule that runs away. Like the blocks
/// they do not depend on the number of threads.
pub fn batches(mut blocks: &[Range<usize>]) -> impl Iterator<Item = &[Range<usize>]> {
    let sizes = std::iter::successors(Some(FIRST_BATCH), |size| Some(LARGEST_BATCH.min(4 * size)));
    sizes.map_while(move |size| blocks.split_off(..size.min(blocks.len())).filter(|batch| !batch.is_empty()))
}

/// Runs `work` on each block in parallel, and hands the results to `take` in order.
pub fn run<T: Send>(
    blocks: &[Range<usize>],
    work: impl Fn(Range<usize>) -> T + Sync,
    mut take: impl FnMut(&Range<usize>, T),
) {
    if let [only] = blocks {
        return take(only, work(only.clone()));
    }
    for batch in batches(blocks) {
        let results: Vec<T> = batch.par_iter().with_max_len(1).map(|block| work(block.clone())).collect();
        batch.iter().zip(results).for_each(|(block, result)| take(block, result));
    }
}

/// For results that are costly to join. One thread gives the blocks to `in_order` from the first on, while any
/// that are idle give them to `apart` from the last on. Returns the results of these in order, each with its start.
pub fn share<T: Send>(
    batch: &[Range<usize>],
    mut in_order: impl FnMut(Range<usize>) + Send,
    apart: impl Fn(Range<usize>) -> T + Sync,
) -> Vec<(usize, T)> {
    if let [only] = batch {
        in_order(only.clone());
        return Vec::new();
    }
    let left = Mutex::new(batch.iter().cloned());
    let (first, last) = (|| left.lock().ok()?.next(), || left.lock().ok()?.next_back());
    let help = |_| last().map(|block| (block.start, apart(block)));
    let ((), mut results): (_, Vec<_>) = rayon::join(
        || std::iter::from_fn(first).for_each(in_order),
        || batch.par_iter().with_max_len(1).filter_map(help).collect(),
    );
    results.sort_unstable_by_key(|&(start, _)| start);
    results
}

#[cfg(test)]
mod tests {
    use std::sync::Barrier;

    use super::*;

    #[test]
    fn shared_blocks_are_each_done_once_and_come_in_order() {
        let blocks: Vec<_> = (0..20).map(|start| start..start + 1).collect();
        // Each side waits at its first block for the other, so that both get some.
        let (both, mut done) = (Barrier::new(2), Vec::new());
        let meet = |block: &Range<usize>| [0, 19].contains(&block.start).then(|| both.wait());
        let in_order = |block: Range<usize>| {
            meet(&block);
            done.push(block.start);
        };
        let pool = rayon::ThreadPoolBuilder::new().num_threads(4).build().unwrap();
        let others = pool.install(|| share(&blocks, in_order, |block| meet(&block)));
        assert!(!done.is_empty() && !others.is_empty());
        done.extend(others.iter().map(|&(start, _)| start));
        assert_eq!(done, (0..20).collect::<Vec<_>>());
    }
}
