//! The names that a text seems to declare. A remark can mislead this, but it takes a fraction of the time
//! of compiling.

use memchr::memmem;

/// In upper case, each between two line feeds.
#[derive(Clone, Default)]
pub struct DeclaredNames(pub Vec<u8>);

impl DeclaredNames {
    /// The word after each `SCHEMA`, `ENTITY`, `TYPE` or `RULE` that starts a line or follows a semicolon.
    pub fn of(text: &str) -> DeclaredNames {
        let is_blank = |character: char| character.is_ascii_whitespace();
        let name_at = |start: usize| {
            let rest = text[start..].trim_start_matches([' ', '\t']);
            let keyword = match rest.as_bytes().first()?.to_ascii_uppercase() {
                b'E' => "ENTITY",
                b'R' => "RULE",
                b'S' => "SCHEMA",
                b'T' => "TYPE",
                _ => return None,
            };
            let (_, rest) = rest
                .split_at_checked(keyword.len())
                .filter(|(word, _)| word.eq_ignore_ascii_case(keyword))?;
            let rest = rest.strip_prefix(is_blank)?.trim_start_matches(is_blank);
            rest.split(|c: char| !c.is_ascii_alphanumeric() && c != '_').next()
        };
        let breaks = memchr::memchr3_iter(b';', b'\n', b'\r', text.as_bytes());
        let mut names = vec![b'\n'];
        for name in [0].into_iter().chain(breaks.map(|at| at + 1)).filter_map(name_at) {
            names.extend(name.bytes().map(|byte| byte.to_ascii_uppercase()).chain([b'\n']));
        }
        DeclaredNames(names)
    }

    pub fn has(&self, name: &str) -> bool {
        memmem::find(&self.0, format!("\n{}\n", name.to_ascii_uppercase()).as_bytes()).is_some()
    }
}
