//! Tables of short entity names: lines such as `CARTESIAN_POINT,CRTPNT`, and remarks after `#`.

use std::collections::HashMap;

/// The standard gives no longer ones.
pub const MAX_SHORT_NAME_BYTES: usize = 6;

/// Far above any entity's name. It bounds how much a table can lengthen a file's keywords.
const MAX_LONG_NAME_BYTES: usize = 128;

/// The long name for each short one, both in upper case.
#[derive(Default)]
pub struct ShortNames(HashMap<String, String>);

impl ShortNames {
    /// The first row for a short name counts. Other lines are passed over.
    pub fn add_table(&mut self, text: &str) {
        for (long, short) in lines(text).filter_map(row) {
            self.0.entry(short.to_ascii_uppercase()).or_insert_with(|| long.to_ascii_uppercase());
        }
    }

    pub fn long_name(&self, short: &str) -> Option<&str> {
        self.0.get(short).map(String::as_str)
    }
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
