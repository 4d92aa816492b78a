//! Many files in one run: finds them, checks them on all threads, and gives their reports in order.

mod jobs;
mod members;
mod pipeline;
mod queue;
mod reports;
mod resume;

use std::path::PathBuf;

use crate::fix;
use crate::input::{Selection, Shard};

pub use reports::Reports;

/// The files that [`Validator::validate_all`](crate::Validator::validate_all) covers. Each method is
/// the command's option of that name.
///
/// A file that is named is checked whatever its extension. Folders and archives are searched for STEP
/// and IFC files, and for archives of them.
#[derive(Debug, Clone)]
pub struct Batch {
    selection: Selection,
    write_baseline: Option<PathBuf>,
    resume: Option<PathBuf>,
    fixes: bool,
    diffs: bool,
}

impl Batch {
    /// These files, folders and archives. `-` is standard input.
    pub fn new(paths: impl IntoIterator<Item = impl Into<PathBuf>>) -> Batch {
        Batch {
            selection: Selection::of(paths),
            write_baseline: None,
            resume: None,
            fixes: false,
            diffs: false,
        }
    }

    /// Also checks the paths in this file, one on each line or NUL-separated. `-` is standard input.
    pub fn files_from(&mut self, list: impl Into<PathBuf>) -> &mut Batch {
        self.selection.files_from = Some(list.into());
        self
    }

    /// Leaves out the files, folders and members that match a pattern, written as in `.gitignore`.
    pub fn exclude(&mut self, pattern: impl Into<String>) -> &mut Batch {
        self.selection.exclude.push(pattern.into());
        self
    }

    /// Whether the exclusions of `stepcheck.toml` apply to named files too.
    pub fn force_exclude(&mut self, yes: bool) -> &mut Batch {
        self.selection.force_exclude = yes;
        self
    }

    /// Whether to check hidden files too, and those that an ignore file names.
    pub fn no_ignore(&mut self, yes: bool) -> &mut Batch {
        self.selection.no_ignore = yes;
        self
    }

    /// Checks only the files that fall to this shard.
    pub fn shard(&mut self, shard: Shard) -> &mut Batch {
        self.selection.shard = Some(shard);
        self
    }

    /// Accepts every finding, and writes it to this baseline once [`Reports`] has been read to its end.
    /// The baseline keeps its entries for other files.
    pub fn write_baseline(&mut self, path: impl Into<PathBuf>) -> &mut Batch {
        self.write_baseline = Some(path.into());
        self
    }

    /// Takes the results that this JSON report of an earlier run holds from it, and checks the rest. A
    /// file that has changed since, or was unchecked, is checked again.
    /// It does not go with [`write_baseline`](Batch::write_baseline).
    pub fn resume(&mut self, report: impl Into<PathBuf>) -> &mut Batch {
        self.resume = Some(report.into());
        self
    }

    /// Whether to [fix](crate::Validator::fix) each file before it is reported. Neither this nor
    /// [`diff`](Batch::diff) goes with [`write_baseline`](Batch::write_baseline) or [`resume`](Batch::resume).
    pub fn fix(&mut self, yes: bool) -> &mut Batch {
        self.fixes = yes;
        self
    }

    /// Whether each report is to have the [diff](crate::FileReport::diff) of its fixes. Then no file is
    /// changed, even with [`fix`](Batch::fix).
    pub fn diff(&mut self, yes: bool) -> &mut Batch {
        self.diffs = yes;
        self
    }

    fn fix_mode(&self) -> Option<fix::Mode> {
        self.diffs.then_some(fix::Mode::Diff).or(self.fixes.then_some(fix::Mode::Write))
    }

    pub(crate) fn selection(&self) -> &Selection {
        &self.selection
    }
}
