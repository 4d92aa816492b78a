//! The entry points.

use std::fmt;
use std::path::Path;
use std::sync::Arc;

use stepcheck_p21::Buffer;

use crate::batch::{Batch, Reports};
use crate::builder::Builder;
use crate::check::Context;
use crate::config::Finder;
use crate::error::{Error, ErrorKind};
use crate::explain::{self, Explanation};
use crate::fix::{self, Fixed};
use crate::input::{self, Exclusions, Input, InputKind, Inputs, Opened, Stop, Unpacked};
use crate::paths;
use crate::report::FileReport;
use crate::schemas::{self, SchemaList, SchemaSettings};

/// Checks one file as `stepcheck PATH` does. For more than one keep a [`Validator`], which compiles each
/// schema once.
///
/// # Errors
/// As [`Validator::validate`].
pub fn validate(path: impl AsRef<Path>) -> Result<FileReport, Error> {
    Validator::new().validate(path)
}

/// Checks a file that is in memory.
///
/// ```
/// let report = stepcheck_validator::validate_bytes("upload.stp", "<html>Not found</html>")?;
/// assert_eq!(report.status, stepcheck_validator::Status::Unchecked);
/// # Ok::<(), stepcheck_validator::Error>(())
/// ```
///
/// # Errors
/// As [`Validator::validate_bytes`].
pub fn validate_bytes(name: impl AsRef<Path>, bytes: impl Into<Vec<u8>>) -> Result<FileReport, Error> {
    Validator::new().validate_bytes(name, bytes)
}

/// Checks files under one set of options, and keeps the schemas that it has compiled.
///
/// Threads may share it, and a clone shares its schemas. It lists each schema folder once, so make a
/// new one to use a schema that another has installed since.
#[derive(Clone)]
pub struct Validator {
    context: Arc<Context>,
}

impl Validator {
    /// A validator with the command's defaults.
    pub fn new() -> Validator {
        Validator::of(Builder::new().context(None, Finder::default()))
    }

    /// Starts from the command's defaults.
    pub fn builder() -> Builder {
        Builder::new()
    }

    pub(crate) fn of(context: Context) -> Validator {
        Validator { context: Arc::new(context) }
    }

    /// Checks one file, which may be compressed or the only one in an archive. `-` is standard input.
    ///
    /// A file that cannot be read, or whose schema is not installed, is no error: its report has
    /// [`Status::Unchecked`](crate::Status::Unchecked).
    ///
    /// # Errors
    /// If the schema options or the file's `stepcheck.toml` are wrong, or if `path` is a folder or an
    /// archive of several files, which [`validate_all`](Validator::validate_all) takes.
    pub fn validate(&self, path: impl AsRef<Path>) -> Result<FileReport, Error> {
        let (input, file) = self.open_path(path.as_ref())?;
        Ok(self.context.check(&input, file, None)?.report)
    }

    /// Checks a file that is in memory, as if it stood at the path `name`. The name goes into the
    /// report, and decides which `stepcheck.toml` and which entry of the baseline apply. No reference to
    /// another file is followed.
    ///
    /// # Errors
    /// As [`validate`](Validator::validate).
    pub fn validate_bytes(
        &self,
        name: impl AsRef<Path>,
        bytes: impl Into<Vec<u8>>,
    ) -> Result<FileReport, Error> {
        let (input, file) = self.open_bytes(name.as_ref(), bytes.into().into())?;
        Ok(self.context.check(&input, file, None)?.report)
    }

    /// Fixes the faults of one file that have only one possible meaning, as `--fix` does, and reports on it
    /// as it is then. If it has to stay as it is, as a signed or read-only file does, a note says why.
    ///
    /// # Errors
    /// As [`validate`](Validator::validate).
    pub fn fix(&self, path: impl AsRef<Path>) -> Result<FileReport, Error> {
        let (input, file) = self.open_path(path.as_ref())?;
        fix::file(&self.context, &input, file, fix::Mode::Write)
    }

    /// Fixes a file that is in memory. `name` is as for [`validate_bytes`](Validator::validate_bytes).
    ///
    /// # Errors
    /// As [`validate`](Validator::validate).
    pub fn fix_bytes(&self, name: impl AsRef<Path>, bytes: impl Into<Vec<u8>>) -> Result<Fixed, Error> {
        let original = bytes.into();
        let (input, file) = self.open_bytes(name.as_ref(), original.as_slice().into())?;
        fix::bytes(&self.context, &input, file, original)
    }

    fn open_path(&self, path: &Path) -> Result<(Input, Unpacked), Error> {
        let kind = InputKind::of(path).ok_or_else(|| several_files(path, "is a folder"))?;
        let (input, file) = self.open_one(path, kind, input::open)?;
        Ok((Input { surroundings: Some(Arc::default()), ..input }, file))
    }

    fn open_bytes(&self, name: &Path, bytes: Buffer) -> Result<(Input, Unpacked), Error> {
        self.open_one(name, InputKind::File { size: bytes.len() as u64 }, |_| Opened::of_bytes(bytes))
    }

    fn open_one(
        &self,
        path: &Path,
        kind: InputKind,
        open: impl FnOnce(&Input) -> Opened,
    ) -> Result<(Input, Unpacked), Error> {
        self.context.require_schemas(path)?;
        let input = Input::named(path.to_owned(), kind, &mut self.context.configs.clone())?;
        let mut first = None;
        input::for_each_file(&input, open(&input), &Exclusions::default(), &mut |file| {
            first = Some(file);
            Err(Stop)
        });
        match first {
            Some(file) if file.has_successor => Err(several_files(path, "holds several files")),
            Some(file) => Ok((input, file)),
            None => {
                let message = format!("stepcheck.toml excludes every file in {}", path.display());
                Err(Error::new(ErrorKind::NoFiles, message).at(path))
            }
        }
    }

    /// Checks files, folders and archives on all threads. The reports come in the order of the paths,
    /// and a folder's in the order of their names.
    ///
    /// ```
    /// use stepcheck_validator::{Batch, Validator};
    ///
    /// # std::env::set_current_dir("../..")?;
    /// let validator = Validator::new();
    /// for report in validator.validate_all(Batch::new(["testdata"]).exclude("version-1/"))? {
    ///     let report = report?;
    ///     println!("{}: {}", report.file, report.status);
    /// }
    /// # Ok::<(), Box<dyn std::error::Error>>(())
    /// ```
    ///
    /// # Errors
    /// If the schema options or those of the batch are wrong. [`Reports`] gives the errors met later.
    pub fn validate_all(&self, batch: &Batch) -> Result<Reports, Error> {
        Reports::new(Arc::clone(&self.context), batch)
    }

    /// How many files and archives on disk the batch covers, for a progress bar. It walks the folders.
    /// `None` if that fails, or would use up a list that comes through a pipe.
    pub fn count(&self, batch: &Batch) -> Option<u64> {
        let selection = batch.selection();
        if !selection.is_repeatable() {
            return None;
        }
        let mut inputs = Inputs::new(selection.clone(), self.context.configs.clone()).ok()?;
        inputs.try_fold(0, |count, input| input.map(|_| count + 1)).ok()
    }

    /// Says what a finding code means, or what a schema declares. `subject` is a code, an entity, a
    /// type, a rule, `ENTITY.ATTRIBUTE` or `ENTITY.RULE`.
    ///
    /// The answer comes from [`Builder::schema`], or else from the first schema that has the subject,
    /// the built-in ones first.
    ///
    /// # Errors
    /// If no schema has the subject, or the schema options are wrong.
    pub fn explain(&self, subject: &str) -> Result<Explanation, Error> {
        explain::answer(&self.context, subject, None)
    }

    /// Says whether an attribute or a select allows an entity or a type, and why.
    ///
    /// ```
    /// let validator = stepcheck_validator::Validator::new();
    /// let answer = validator.explain_target("Approval_assignment.items", "Person")?;
    /// assert_eq!(answer.is_allowed(), Some(false));
    /// println!("{answer}");
    /// # Ok::<(), stepcheck_validator::Error>(())
    /// ```
    ///
    /// # Errors
    /// If no schema has both names, or the schema options are wrong.
    pub fn explain_target(&self, subject: &str, target: &str) -> Result<Explanation, Error> {
        explain::answer(&self.context, subject, Some(target))
    }

    /// The schemas that are built in, at hand for a file in the working folder, or can be installed.
    ///
    /// # Errors
    /// If a schema folder, the store or the working folder's `stepcheck.toml` cannot be read.
    pub fn schemas(&self) -> Result<SchemaList, Error> {
        let dirs = self.context.schema_dirs_in(&paths::working_folder())?;
        schemas::list(&self.context.resolver, SchemaSettings { dirs: &dirs, ..SchemaSettings::default() })
    }

    /// The terms and copyright notices of those [schemas](Validator::schemas) that are published files.
    ///
    /// # Errors
    /// If a schema folder or the working folder's `stepcheck.toml` cannot be read.
    pub fn schema_notices(&self) -> Result<String, Error> {
        let dirs = self.context.schema_dirs_in(&paths::working_folder())?;
        schemas::notices(&self.context.resolver, SchemaSettings { dirs: &dirs, ..SchemaSettings::default() })
    }
}

fn several_files(path: &Path, what: &str) -> Error {
    let message = format!("{} {what}; validate_all gives a report on each file in it", path.display());
    Error::new(ErrorKind::SeveralFiles, message).at(path)
}

impl Default for Validator {
    fn default() -> Validator {
        Validator::new()
    }
}

impl fmt::Debug for Validator {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_struct("Validator").field("options", &self.context.options).finish_non_exhaustive()
    }
}
