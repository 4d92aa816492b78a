//! How long a read from memory takes just now. Other guests of a host can take the whole shared cache, which
//! slows stepcheck far more than the baseline.

use std::hint::black_box;
use std::time::Instant;

const LINE_BYTES: usize = 64;
const READS: u32 = 1 << 21;
/// Within a core's own cache, within the shared one, and beyond both.
const SIZES: [usize; 3] = [256 << 10, 4 << 20, 128 << 20];

pub fn print() {
    let times = SIZES.map(|bytes| format!("{:.0} ns within {} KiB", nanoseconds(bytes), bytes >> 10));
    println!("\nA read at a random place took {}.", times.join(", "));
}

/// Each line names the next of one cycle through all, so that no read can start before the last has ended.
fn nanoseconds(bytes: usize) -> f64 {
    let mut lines: Vec<[usize; LINE_BYTES / size_of::<usize>()]> =
        (0..bytes / LINE_BYTES).map(|line| [line; _]).collect();
    let mut random = fastrand::Rng::with_seed(1);
    (1..lines.len()).rev().for_each(|line| lines.swap(line, random.usize(..line)));
    let start = Instant::now();
    black_box((0..READS).fold(0, |line, _| lines[line][0]));
    start.elapsed().as_secs_f64() * 1e9 / f64::from(READS)
}
