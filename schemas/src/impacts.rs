//! Which findings matter to a receiver. The data is in `impacts/`, and `README.md` gives the method.

use std::sync::LazyLock;

use wildmatch::WildMatch;

/// What a kind of fault, or a rule, means to a receiver.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Ruling {
    Harmless,
    Harmful,
    /// It depends on what the instance is for, and on whether a product leads to it.
    ByPurpose,
}

/// What an entity is for. One that no row names counts as `Content`.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Purpose {
    /// Shape, units, placement, structure, identity and tolerances.
    Content,
    Style,
    /// Beside a shape these are side notes. In project and PDM data they are the content.
    Paperwork,
}

struct Row<T> {
    /// Each with the longest piece of it that has no wildcard, which is much quicker to look for.
    patterns: Vec<(String, WildMatch)>,
    value: T,
}

/// Reads a table whose column `names` has patterns, and whose other first column has a value.
fn table<T>(text: &str, names: usize, value: fn(&str) -> Option<T>) -> Vec<Row<T>> {
    let row = |line: &str| {
        let cells: Vec<&str> = line.split('\t').collect();
        let patterns = cells.get(names)?.split_whitespace().map(|name| pattern(&name.to_ascii_lowercase()));
        Some(Row { patterns: patterns.collect(), value: value(cells.get(1 - names)?)? })
    };
    text.lines().skip(1).map(|line| row(line).expect("the impact tables are well formed")).collect()
}

fn pattern(text: &str) -> (String, WildMatch) {
    let piece = text.split(['*', '?']).max_by_key(|piece| piece.len());
    (piece.unwrap_or_default().to_owned(), WildMatch::new(text))
}

/// The value of the first row that has any of the names.
fn find<T: Copy>(rows: &[Row<T>], names: &[&str]) -> Option<T> {
    let names = names.join(" ").to_ascii_lowercase();
    let has = |row: &&Row<T>| {
        row.patterns.iter().any(|(piece, pattern)| {
            names.contains(piece)
                && names.split(' ').any(|name| name.contains(piece) && pattern.matches(name))
        })
    };
    rows.iter().find(has).map(|row| row.value)
}

impl Ruling {
    /// For a finding code. What no one has judged is harmful.
    pub fn of_code(code: &str) -> Ruling {
        static FAULTS: LazyLock<Vec<Row<Ruling>>> =
            LazyLock::new(|| table(include_str!("../impacts/faults.tsv"), 0, Ruling::parse));
        find(&FAULTS, &[code]).unwrap_or(Ruling::Harmful)
    }

    /// For a rule as `entity.label` or an attribute as `entity.attribute`, if it is an exception.
    pub fn of_exception(name: &str) -> Option<Ruling> {
        static EXCEPTIONS: LazyLock<Vec<Row<Ruling>>> =
            LazyLock::new(|| table(include_str!("../impacts/exceptions.tsv"), 0, Ruling::parse));
        find(&EXCEPTIONS, &[name])
    }

    fn parse(word: &str) -> Option<Ruling> {
        match word {
            "harmless" => Some(Ruling::Harmless),
            "harmful" => Some(Ruling::Harmful),
            "by-purpose" => Some(Ruling::ByPurpose),
            _ => None,
        }
    }
}

impl Purpose {
    /// For an instance of these entities, supertypes included.
    pub fn of(entities: &[&str]) -> Purpose {
        static PURPOSES: LazyLock<Vec<Row<Purpose>>> =
            LazyLock::new(|| table(include_str!("../impacts/purposes.tsv"), 1, Purpose::parse));
        find(&PURPOSES, entities).unwrap_or(Purpose::Content)
    }

    fn parse(word: &str) -> Option<Purpose> {
        match word {
            "tolerance" | "units" | "structure" => Some(Purpose::Content),
            "style" => Some(Purpose::Style),
            "property" | "paperwork" => Some(Purpose::Paperwork),
            _ => None,
        }
    }
}
