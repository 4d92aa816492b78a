//! The name of a member of an archive.

#[derive(Clone)]
pub struct MemberName {
    pub text: String,
    /// As release 1 decoded it. Its baselines have that name.
    pub in_release_1: String,
}

impl MemberName {
    pub fn new(text: &str, in_release_1: &str) -> MemberName {
        // Some Windows tools store `\` between folders.
        let clean = |name: &str| {
            let name = name.replace('\\', "/");
            name.strip_prefix("./").unwrap_or(&name).to_owned()
        };
        MemberName { text: clean(text), in_release_1: clean(in_release_1) }
    }
}
