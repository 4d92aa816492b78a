//! Paths compared by their text, without asking the file system.

use std::path::{Component, Path, PathBuf, Prefix, PrefixComponent};

/// Asked for each time, since the program that calls us may change it.
pub fn working_folder() -> PathBuf {
    std::env::current_dir().unwrap_or_default()
}

/// `path` from the root, with no `.` or `..` left in it. Links are not resolved.
pub fn absolute(path: &Path) -> PathBuf {
    let mut clean = PathBuf::new();
    // It knows that `C:a` starts from the working folder of that drive.
    let whole = std::path::absolute(path).unwrap_or_else(|_| working_folder().join(path));
    for component in whole.components() {
        match component {
            Component::Prefix(prefix) => clean.push(usual_form(prefix)),
            Component::CurDir => {}
            Component::ParentDir => {
                clean.pop();
            }
            other => clean.push(other),
        }
    }
    clean
}

/// `C:` for `\\?\C:`, which programs write for long paths. The standard library adds that where it is needed.
fn usual_form(prefix: PrefixComponent<'_>) -> PathBuf {
    match prefix.kind() {
        Prefix::VerbatimDisk(letter) => format!("{}:", char::from(letter)).into(),
        Prefix::VerbatimUNC(server, share) => format!(r"\\{}\{}", server.display(), share.display()).into(),
        _ => prefix.as_os_str().into(),
    }
}

/// The absolute folder that holds the file at `path`.
pub fn folder_of(path: &Path) -> PathBuf {
    absolute(&path.join(".."))
}

/// The way from the folder `base` to `path`, both absolute. On another drive it is `path` itself.
pub fn relative(path: &Path, base: &Path) -> PathBuf {
    for (steps_up, ancestor) in base.ancestors().enumerate() {
        if let Ok(rest) = path.strip_prefix(ancestor) {
            let ups = std::iter::repeat_n(Component::ParentDir, steps_up);
            return ups.chain(rest.components()).collect();
        }
    }
    path.to_owned()
}

/// Only the names in `path`: no drive, root, `.` or `..`.
pub fn names(path: &Path) -> PathBuf {
    path.components().filter(|component| matches!(component, Component::Normal(_))).collect()
}

/// `path` with `/` between its names and no leading `./`: the same text on every platform.
pub fn portable(path: &Path) -> String {
    let path = path.strip_prefix(".").unwrap_or(path);
    path.to_string_lossy().replace(std::path::MAIN_SEPARATOR, "/")
}

/// Where `relative` leads from the member `name` of an archive. `None` if that is outside.
#[cfg(feature = "archives")]
pub fn beside(name: &str, relative: &str) -> Option<String> {
    let mut names: Vec<&str> = name.split('/').collect();
    names.pop();
    for step in Some(relative).filter(|it| !it.starts_with('/'))?.split('/') {
        match step {
            "" | "." => {}
            ".." => names.truncate(names.len().checked_sub(1)?),
            step => names.push(step),
        }
    }
    Some(names.join("/"))
}

/// The folder that the environment `variable` names, or else ours in that of the `platform`.
pub fn user_folder(variable: &str, platform: fn() -> Option<PathBuf>) -> Option<PathBuf> {
    let chosen = std::env::var_os(variable).filter(|value| !value.is_empty()).map(PathBuf::from);
    chosen.or_else(|| Some(platform()?.join("stepcheck")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn relative_paths_climb_out_of_the_base() {
        let way = |path, base| portable(&relative(&absolute(Path::new(path)), &absolute(Path::new(base))));
        assert_eq!(way("a/./b/c.stp", "a"), "b/c.stp");
        assert_eq!(way("a/x/../c.stp", "a/b/d"), "../../c.stp");
    }
}
