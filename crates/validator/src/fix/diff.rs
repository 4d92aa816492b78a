//! The unified diff of a fix.
//!
//! Fixes keep every line end, so each line is compared with that of its number. This takes linear time,
//! where the search for a shortest diff is quadratic in the number of changed lines.

use std::io::Write;
use std::ops::Range;
use std::path::Path;

use crate::paths;
use crate::report::escape;

const CONTEXT_LINES: usize = 3;

/// What `patch -p0` takes. It is empty if nothing differs.
pub fn unified(name: &str, before: &[u8], after: &[u8]) -> Vec<u8> {
    let [old, new] =
        [before, after].map(|text| text.split_inclusive(|&byte| byte == b'\n').collect::<Vec<_>>());
    let count = old.len().max(new.len());
    let differs = |line: usize| old.get(line) != new.get(line);
    let mut hunks: Vec<Range<usize>> = Vec::new();
    for line in (0..count).filter(|&line| differs(line)) {
        let around = line.saturating_sub(CONTEXT_LINES)..count.min(line + 1 + CONTEXT_LINES);
        match hunks.last_mut() {
            Some(last) if last.end >= around.start => last.end = around.end,
            _ => hunks.push(around),
        }
    }

    let mut diff = Vec::new();
    if !hunks.is_empty() {
        let name = paths::portable(Path::new(name));
        // A tab tells `patch` where a name with blanks ends.
        let (name, end) = (escape::terminal(&name), if name.contains(' ') { "\t" } else { "" });
        let _ = writeln!(diff, "--- {name}{end}\n+++ {name}{end}");
    }
    for hunk in hunks {
        let [old_count, new_count] = [&old, &new].map(|lines| within(lines, &hunk).len());
        let _ = writeln!(diff, "@@ -{0},{old_count} +{0},{new_count} @@", hunk.start + 1);
        let mut start = hunk.start;
        while start < hunk.end {
            let run =
                start..(start..hunk.end).find(|&line| differs(line) != differs(start)).unwrap_or(hunk.end);
            if differs(start) {
                write_lines(b'-', within(&old, &run), &mut diff);
                write_lines(b'+', within(&new, &run), &mut diff);
            } else {
                write_lines(b' ', within(&old, &run), &mut diff);
            }
            start = run.end;
        }
    }
    diff
}

fn within<'a>(lines: &'a [&'a [u8]], range: &Range<usize>) -> &'a [&'a [u8]] {
    &lines[range.start.min(lines.len())..range.end.min(lines.len())]
}

fn write_lines(sign: u8, lines: &[&[u8]], diff: &mut Vec<u8>) {
    for line in lines {
        diff.push(sign);
        diff.extend_from_slice(line);
        if !line.ends_with(b"\n") {
            diff.extend_from_slice(b"\n\\ No newline at end of file\n");
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn near_changes_share_a_hunk() {
        let diff = unified(
            "./a b.stp",
            b"a\nb\n3\nc\n5\n6\n7\n8\n9\n10\n11\nd",
            b"A\nB\n3\nC\n5\n6\n7\n8\n9\n10\n11\nD",
        );
        let expected = "--- a b.stp\t\n+++ a b.stp\t\n@@ -1,7 +1,7 @@\n-a\n-b\n+A\n+B\n 3\n-c\n+C\n 5\n 6\n 7\n\
            @@ -9,4 +9,4 @@\n 9\n 10\n 11\n-d\n\\ No newline at end of file\n+D\n\\ No newline at end of file\n";
        assert_eq!(String::from_utf8(diff).unwrap(), expected);
        assert_eq!(unified("a.stp", b"same\n", b"same\n"), b"");
    }
}
