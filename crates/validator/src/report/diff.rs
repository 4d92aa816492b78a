//! Shows the diff that `--diff` made.

use std::borrow::Cow;
use std::io::{self, Write};

use super::{FileReport, Status, Style, escape};

impl FileReport {
    /// What fixing would change, as a unified diff of the file's own bytes, if the batch asked for
    /// [diffs](crate::Batch::diff) and there is anything.
    pub fn diff(&self) -> Option<&[u8]> {
        self.diff.as_deref().filter(|diff| !diff.is_empty())
    }

    /// The file's name, and why it is not fixed or what its diff does not show. It is among the notes too.
    #[doc(hidden)]
    pub fn fix_note(&self) -> Option<String> {
        self.fix_note.as_ref().map(|note| escape::terminal(&format!("{}: {note}", self.title())).into_owned())
    }

    /// Writes the [diff](FileReport::diff), with whatever could drive a terminal or a CI runner spelt out.
    /// With colour or a width, so are a byte order mark and the bytes of a code page, which would not show.
    pub fn write_diff(&self, mut out: impl Write, style: &Style) -> io::Result<()> {
        let (palette, is_for_terminal) = (style.palette(), style.is_for_terminal());
        let lines = self.diff().unwrap_or_default().split_inclusive(|&byte| byte == b'\n');
        for (number, line) in lines.enumerate() {
            let colour = match line[0] {
                _ if number < 2 => palette.strong,
                b'-' => palette.status(Status::Invalid),
                b'+' => palette.status(Status::Valid),
                b'@' => palette.margin,
                _ => anstyle::Style::new(),
            };
            let text = line.strip_suffix(b"\r\n").or(line.strip_suffix(b"\n")).unwrap_or(line);
            write!(out, "{colour}")?;
            for chunk in text.utf8_chunks() {
                let stays = |character| character == '\t' || character == '\u{feff}' && !is_for_terminal;
                for piece in chunk.valid().split_inclusive(stays) {
                    let words = piece.strip_suffix(stays).unwrap_or(piece);
                    write!(out, "{}{}", escape::line_start(words), &piece[words.len()..])?;
                }
                let other: Cow<'_, [u8]> = if is_for_terminal {
                    chunk.invalid().escape_ascii().collect()
                } else {
                    chunk.invalid().into()
                };
                out.write_all(&other)?;
            }
            write!(out, "{colour:#}")?;
            out.write_all(&line[text.len()..])?;
        }
        Ok(())
    }
}
