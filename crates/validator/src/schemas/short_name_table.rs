//! Tables of short entity names: lines such as `CARTESIAN_POINT,CRTPNT`, and remarks after `#`.

use std::ops::Range;

use stepcheck_express::Source;

/// The standard gives no longer ones.
pub const MAX_SHORT_NAME_BYTES: usize = 6;

/// Far above any entity's name. It bounds how much a table can lengthen a file's keywords.
const MAX_LONG_NAME_BYTES: usize = 128;

/// The long name for each short one, both in upper case.
#[derive(Default)]
pub struct ShortNames {
    /// End to end.
    long_names: String,
    /// Sorted by the [`key`] of the short name, and then as they were read.
    rows: Vec<(u64, Range<usize>)>,
}

impl ShortNames {
    /// The first row for a short name counts. Other lines are passed over.
    pub fn of_tables(tables: impl Iterator<Item = Source>) -> ShortNames {
        let mut names = ShortNames::default();
        for table in tables {
            for (long, short) in lines(table.text()).filter_map(row) {
                let start = names.long_names.len();
                names.long_names.push_str(long);
                names.rows.push((key(short), start..names.long_names.len()));
            }
        }
        names.long_names.make_ascii_uppercase();
        names.rows.sort_by_key(|(key, _)| *key);
        names
    }

    pub fn long_name(&self, short: &str) -> Option<&str> {
        let wanted = (short.len() <= MAX_SHORT_NAME_BYTES).then(|| key(short))?;
        let (key, long) = self.rows.get(self.rows.partition_point(|(key, _)| *key < wanted))?;
        (*key == wanted).then(|| &self.long_names[long.clone()])
    }
}

/// A short name in upper case, as a number.
fn key(short: &str) -> u64 {
    short.bytes().fold(0, |key, byte| key << 8 | u64::from(byte.to_ascii_uppercase()))
}

/// Whether a file that starts like this is a table. The last line may be cut.
pub fn starts_a_table(start: &str) -> bool {
    const ROWS_SAMPLED: usize = 3;
    let mut sample = lines(start).take(ROWS_SAMPLED).peekable();
    sample.peek().is_some() && sample.all(|line| row(line).is_some())
}

fn lines(text: &str) -> impl Iterator<Item = &str> {
    text.split(['\n', '\r']).map(str::trim).filter(|line| !line.is_empty() && !line.starts_with('#'))
}

fn row(line: &str) -> Option<(&str, &str)> {
    let (long, short) = line.split_once(',').map(|(long, short)| (long.trim_end(), short.trim_start()))?;
    let is_name = |name: &str, most_bytes| {
        name.len() <= most_bytes
            && name.starts_with(|first: char| first.is_ascii_alphabetic())
            && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_')
    };
    (is_name(long, MAX_LONG_NAME_BYTES) && is_name(short, MAX_SHORT_NAME_BYTES)).then_some((long, short))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_first_row_of_a_short_name_counts_in_any_table() {
        let tables = ["rod,rd\nPOINT,PNT\nno row\nROUND,RD", "PRINT,PNT\nAXIS_2,AXS2PL"];
        let names = ShortNames::of_tables(tables.into_iter().map(|text| Source::new("", text)));
        let found = ["RD", "PNT", "AXS2PL", "R", "ZZ", "XXXAXS2PL"].map(|short| names.long_name(short));
        assert_eq!(found, [Some("ROD"), Some("POINT"), Some("AXIS_2"), None, None, None]);
    }
}
