//! The finding codes.

mod table;

pub use self::table::Code;

impl Code {
    /// The code of this name.
    pub fn from_name(name: &str) -> Option<Code> {
        Code::ALL.iter().copied().find(|code| code.name() == name)
    }

    /// Whether the code says that the file could not be checked. No policy changes such a finding.
    pub fn means_unchecked(self) -> bool {
        matches!(self, Code::SchemaUnavailable | Code::LimitExceeded | Code::Unreadable)
    }
}

impl std::fmt::Display for Code {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(self.name())
    }
}
