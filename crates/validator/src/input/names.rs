//! Which names in a folder or an archive are worth opening. What a file is, its first bytes decide.

const MODELS: [&str; 5] = ["stp", "step", "p21", "spf", "ifc"];
const COMPRESSED_MODELS: [&str; 7] = ["stpz", "stepz", "p21z", "spfz", "ifcz", "ifczip", "stpzip"];
const MODEL_ARCHIVES: [&str; 1] = ["stpa"];
const ARCHIVES: [&str; 3] = ["zip", "tar", "tgz"];
/// Only gzip can be read. The others are listed so that such a model is reported, not overlooked.
const COMPRESSIONS: [&str; 4] = ["gz", "bz2", "xz", "zst"];

fn strip_extension<'a>(name: &'a str, extensions: &[&str]) -> Option<&'a str> {
    let (stem, extension) = name.rsplit_once('.')?;
    let is_listed = extensions.iter().any(|listed| listed.eq_ignore_ascii_case(extension));
    is_listed.then_some(stem)
}

fn has_extension(name: &str, extensions: &[&str]) -> bool {
    strip_extension(name, extensions).is_some()
}

fn uncompressed(name: &str) -> &str {
    strip_extension(name, &COMPRESSIONS).unwrap_or(name)
}

pub fn is_model(name: &str) -> bool {
    has_extension(name, &MODELS)
}

pub fn holds_one_model(name: &str) -> bool {
    is_model(uncompressed(name)) || has_extension(name, &COMPRESSED_MODELS)
}

/// Whether it is a fault for an archive of this name to hold no model.
pub fn promises_a_model(name: &str) -> bool {
    holds_one_model(name) || has_extension(name, &MODEL_ARCHIVES)
}

/// Whether a file of this name in a folder or an archive is opened.
pub fn is_candidate(name: &str) -> bool {
    // macOS stores the attributes of `a.stp` as `._a.stp`.
    let is_sidecar = name.rsplit(['/', '\\']).next().is_some_and(|last| last.starts_with("._"));
    let is_archive = has_extension(strip_extension(name, &["gz"]).unwrap_or(name), &ARCHIVES);
    !is_sidecar && (is_archive || promises_a_model(name))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn candidates_go_by_extension_in_any_case() {
        for name in ["a.STP", "a.Step.GZ", "d/a.stpZ", "a.ifcZIP", "a.stpA", "a.tar.gz", "a.p21.xz"] {
            assert!(is_candidate(name), "{name}");
        }
        for name in ["stp", "a.stp.bak", "a.log.gz", "a.stp/readme", "__MACOSX/._a.stp", "a.tar.xz"] {
            assert!(!is_candidate(name), "{name}");
        }
    }
}
