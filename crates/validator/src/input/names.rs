//! Which names in a folder or an archive are worth opening. What a file is, its first bytes decide.

const MODELS: [&str; 5] = ["stp", "step", "p21", "spf", "ifc"];
/// AP210's extension, which numbered logs and backups have too.
const MODELS_OR_NUMBERS: [&str; 1] = ["210"];
const COMPRESSED_MODELS: [&str; 7] = ["stpz", "stepz", "p21z", "spfz", "ifcz", "ifczip", "stpzip"];
const MODEL_ARCHIVES: [&str; 1] = ["stpa"];
const ARCHIVES: [&str; 4] = ["zip", "tar", "tgz", "taz"];
const COMPRESSIONS: [&str; 2] = ["gz", "z"];
/// A model in one of these is opened all the same, and so gets a report that names the format.
const REFUSED_COMPRESSIONS: [&str; 3] = ["bz2", "xz", "zst"];

const OTHER_COMPRESSIONS: [&str; 6] = ["lz", "lz4", "lzma", "lzo", "br", "bz"];
const OTHER_ARCHIVES: [&str; 13] =
    ["7z", "rar", "zipx", "txz", "tbz", "tbz2", "tzst", "tlz", "cab", "lzh", "lha", "arj", "cpio"];
/// The same data in XML or JSON.
const OTHER_MODELS: [&str; 7] = ["stpx", "stpxz", "stpxml", "p28", "ifcxml", "ifcjson", "ifcx"];

fn strip_extension<'a>(name: &'a str, extensions: &[&str]) -> Option<&'a str> {
    let (stem, extension) = name.rsplit_once('.')?;
    let is_listed = extensions.iter().any(|listed| listed.eq_ignore_ascii_case(extension));
    is_listed.then_some(stem)
}

fn has_extension(name: &str, extensions: &[&str]) -> bool {
    strip_extension(name, extensions).is_some()
}

fn uncompressed(name: &str) -> &str {
    let stem = strip_extension(name, &COMPRESSIONS);
    stem.or_else(|| strip_extension(name, &REFUSED_COMPRESSIONS)).unwrap_or(name)
}

pub fn is_model(name: &str) -> bool {
    has_extension(name, &MODELS) || has_extension(name, &MODELS_OR_NUMBERS) && may_be_numbered(name)
}

/// Whether only its first bytes tell that a file of this name is meant as a model.
pub fn may_be_numbered(name: &str) -> bool {
    has_extension(uncompressed(name), &MODELS_OR_NUMBERS) && !is_part_of_split_archive(name)
}

pub fn holds_one_model(name: &str) -> bool {
    is_model(uncompressed(name)) || has_extension(name, &COMPRESSED_MODELS)
}

/// Whether it is a fault for an archive of this name to hold no model.
pub fn promises_a_model(name: &str) -> bool {
    holds_one_model(name) || has_extension(name, &MODEL_ARCHIVES)
}

/// What a file manager adds to a folder or an archive: macOS stores the attributes of `a` as `._a`.
pub fn is_sidecar(name: &str) -> bool {
    let last = name.rsplit(['/', '\\']).next().unwrap_or(name);
    last.starts_with("._") || [".DS_Store", "Thumbs.db", "desktop.ini"].contains(&last)
}

/// Whether a file of this name in a folder or an archive is opened.
pub fn is_candidate(name: &str) -> bool {
    let is_archive = has_extension(strip_extension(name, &COMPRESSIONS).unwrap_or(name), &ARCHIVES);
    !is_sidecar(name) && (is_archive || promises_a_model(name))
}

/// `a.z01`, `a.zip.001`.
pub fn is_part_of_split_archive(name: &str) -> bool {
    let Some((stem, extension)) = name.rsplit_once('.') else { return false };
    let is_number =
        |digits: &str, length| digits.len() == length && digits.bytes().all(|b| b.is_ascii_digit());
    let is_archive = |stem| has_extension(stem, &ARCHIVES) || has_extension(stem, &OTHER_ARCHIVES);
    extension.strip_prefix(['z', 'Z']).is_some_and(|digits| is_number(digits, 2))
        || is_number(extension, 3) && is_archive(uncompressed(stem))
}

/// The format that the name promises, if that is a way of packing which cannot be read.
pub fn other_packing(name: &str) -> Option<&str> {
    let holds_models = |stem| has_extension(stem, &ARCHIVES) || promises_a_model(stem);
    let compressed = strip_extension(name, &OTHER_COMPRESSIONS);
    let compressed = compressed.or_else(|| strip_extension(name, &REFUSED_COMPRESSIONS));
    let stem = strip_extension(name, &OTHER_ARCHIVES).or(compressed.filter(|stem| holds_models(stem)))?;
    Some(&name[stem.len() + 1..])
}

/// Whether it is a candidate, or else looks like a model or an archive of a kind that cannot be read.
pub fn is_worth_a_word(name: &str) -> bool {
    let is_other = || {
        other_packing(name).is_some()
            || is_part_of_split_archive(name)
            || has_extension(uncompressed(name), &OTHER_MODELS)
    };
    is_candidate(name) || !is_sidecar(name) && is_other()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn sorts(names: &str) -> impl Iterator<Item = (&str, (bool, bool))> {
        names.split(' ').map(|name| (name, (is_candidate(name), is_worth_a_word(name))))
    }

    #[test]
    fn names_go_by_extension_in_any_case() {
        let opened =
            "a.STP a.Step.GZ d/a.stpZ a.ifcZIP a.stpA a.tar.gz a.p21.xz a.stp.Z a.tar.Z a.210 a.210.gz";
        let mentioned =
            "a.tar.xz a.7Z a.stpx a.ifcXML.gz a.z01 a.zip.001 a.7z.210 a.tar.gz.002 a.stp.lz4 a.rar";
        let others = "stp a.stp.bak a.log.gz a.log.xz a.stp/readme __MACOSX/._a.stp ._a.7z a.001 a.z";
        for (names, expected) in
            [(opened, (true, true)), (mentioned, (false, true)), (others, (false, false))]
        {
            sorts(names).for_each(|(name, sort)| assert_eq!(sort, expected, "{name}"));
        }
    }
}
