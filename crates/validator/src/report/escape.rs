//! Keeps text from a file, or a file's name, from acting on whatever shows the report.

use std::borrow::Cow;
use std::fmt::Write;
use std::io;

/// Controls, line separators, what reorders text, and what XML cannot hold.
fn is_active(character: char) -> bool {
    character.is_control()
        || matches!(
            character,
            '\u{61c}' | '\u{200e}' | '\u{200f}' | '\u{2028}'..='\u{202e}' | '\u{2066}'..='\u{2069}'
                | '\u{feff}' | '\u{fffe}' | '\u{ffff}'
        )
}

/// One line for a terminal or a CI log, with each active character spelt out, as in `\n`.
pub fn terminal(text: &str) -> Cow<'_, str> {
    // CI runners obey `##[command]` and `##vso[command]` anywhere in a line.
    let opens_command = |before: &str| before.ends_with("##") || before.ends_with("##vso");
    if !text.chars().any(is_active) && !text.contains("##") {
        return Cow::Borrowed(text);
    }
    let mut safe = String::with_capacity(text.len() + 8);
    for character in text.chars() {
        match character {
            '[' if opens_command(&safe) => safe.extend(character.escape_unicode()),
            _ if is_active(character) => safe.extend(character.escape_default()),
            _ => safe.push(character),
        }
    }
    Cow::Owned(safe)
}

/// As `terminal`, for text that starts a line, where GitHub obeys a leading `::`.
pub fn line_start(text: &str) -> Cow<'_, str> {
    let safe = terminal(text);
    if safe.trim_start().starts_with("::") { Cow::Owned(safe.replacen(':', "\\u{3a}", 1)) } else { safe }
}

/// As `terminal`, but line breaks stay, for the formats that can carry them.
pub fn lines(text: &str) -> String {
    text.lines().map(terminal).collect::<Vec<_>>().join("\n")
}

/// Text that went through [`terminal`] or [`lines`], for XML or HTML content and quoted attributes.
pub fn markup(text: &str) -> String {
    let mut safe = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => safe.push_str("&amp;"),
            '<' => safe.push_str("&lt;"),
            '>' => safe.push_str("&gt;"),
            '"' => safe.push_str("&quot;"),
            _ => safe.push(character),
        }
    }
    safe
}

/// A path for a URI: all but its slashes and unreserved characters is percent-encoded.
pub fn uri_path(path: &str) -> String {
    let mut uri = String::with_capacity(path.len());
    for byte in path.bytes() {
        if byte.is_ascii_alphanumeric() || b"/-._~".contains(&byte) {
            uri.push(char::from(byte));
        } else {
            let _ = write!(uri, "%{byte:02X}");
        }
    }
    uri
}

/// Writes JSON that is also safe in a terminal and inside `<script>`. Its value is unchanged.
pub fn write_json(out: &mut dyn io::Write, value: &impl serde::Serialize) -> io::Result<()> {
    let mut json = Vec::with_capacity(1024);
    value.serialize(&mut serde_json::Serializer::with_formatter(&mut json, InertJson))?;
    out.write_all(&json)
}

struct InertJson;

impl serde_json::ser::Formatter for InertJson {
    fn write_string_fragment<W: ?Sized + io::Write>(&mut self, out: &mut W, text: &str) -> io::Result<()> {
        let mut written = 0;
        for (at, character) in text.char_indices() {
            let rest = &text[at..];
            let starts_tag = character == '<'
                && rest[1..].starts_with(|next: char| next.is_ascii_alphabetic() || "/!".contains(next));
            if starts_tag || is_active(character) || (character == '#' && rest.starts_with("##")) {
                out.write_all(&text.as_bytes()[written..at])?;
                write!(out, "\\u{:04x}", u32::from(character))?;
                written = at + character.len_utf8();
            }
        }
        out.write_all(&text.as_bytes()[written..])
    }
}
