//! Lines of text for a terminal.

use std::fmt::{self, Formatter};

const WIDTH: usize = 100;

/// Writes `text` broken at blanks. `first` starts its first line, and as many blanks the others.
pub fn paragraph(f: &mut Formatter<'_>, first: &str, text: &str) -> fmt::Result {
    let indent = first.chars().count();
    let mut column = indent;
    f.write_str(first)?;
    for word in text.split_whitespace() {
        let length = word.chars().count();
        if column > indent && column + 1 + length > WIDTH {
            write!(f, "\n{:indent$}", "")?;
            column = indent;
        } else if column > indent {
            f.write_str(" ")?;
            column += 1;
        }
        f.write_str(word)?;
        column += length;
    }
    writeln!(f)
}

/// A heading and an indented list below it, unless the list is empty.
pub fn list(f: &mut Formatter<'_>, heading: &str, names: &[String]) -> fmt::Result {
    if names.is_empty() {
        return Ok(());
    }
    writeln!(f, "\n{heading}:")?;
    paragraph(f, "  ", &names.join(", "))
}

/// A heading and indented lines below it, unless there are none.
pub fn block(f: &mut Formatter<'_>, heading: &str, text: &str) -> fmt::Result {
    if text.is_empty() {
        return Ok(());
    }
    writeln!(f, "\n{heading}:")?;
    text.lines().try_for_each(|line| writeln!(f, "{}", format!("  {line}").trim_end()))
}
