//! Shares instances out among threads, so that results come back in file order.

use std::ops::Range;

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

/// Runs `work` on each block in parallel, and hands the results to `take` in order.
///
/// It goes batch by batch, so that a file full of faults never has all its findings in memory.
/// The batches start small, so that later ones learn early of a rule that runs away. Like the blocks
/// they do not depend on the number of threads.
pub fn run<T: Send>(
    blocks: &[Range<usize>],
    work: impl Fn(Range<usize>) -> T + Sync,
    mut take: impl FnMut(&Range<usize>, T),
) {
    if let [only] = blocks {
        return take(only, work(only.clone()));
    }
    let (mut rest, mut size) = (blocks, FIRST_BATCH);
    while let Some(batch) = rest.split_off(..size.min(rest.len())).filter(|batch| !batch.is_empty()) {
        size = LARGEST_BATCH.min(4 * size);
        let results: Vec<T> = batch.par_iter().with_max_len(1).map(|block| work(block.clone())).collect();
        batch.iter().zip(results).for_each(|(block, result)| take(block, result));
    }
}
