//! Where the paths in a configuration lead.

use std::path::{Path, PathBuf};

use crate::paths;

/// `--copy-of`: the working folder is a copy of another, as a hook makes of what is staged.
#[derive(Debug, Clone)]
pub struct FolderCopy {
    copy: PathBuf,
    original: PathBuf,
}

impl FolderCopy {
    pub fn of(original: &Path) -> FolderCopy {
        FolderCopy { copy: paths::working_folder(), original: paths::absolute(original) }
    }
}

/// The absolute folder of a configuration.
pub struct Base<'a> {
    pub folder: &'a Path,
    pub copy: Option<&'a FolderCopy>,
}

impl Base<'_> {
    /// What a copy lacks is taken from its original: a submodule, or a folder outside the repository.
    pub fn join(&self, path: impl AsRef<Path>) -> PathBuf {
        let joined = self.folder.join(&path);
        let Some(FolderCopy { copy, original }) = self.copy else { return joined };
        let Ok(below) = self.folder.strip_prefix(copy) else { return joined };
        // git leaves an empty folder for a submodule.
        let has_content =
            joined.is_file() || joined.read_dir().is_ok_and(|mut entries| entries.next().is_some());
        if has_content && paths::absolute(&joined).starts_with(copy) {
            joined
        } else {
            original.join(below).join(path)
        }
    }
}
