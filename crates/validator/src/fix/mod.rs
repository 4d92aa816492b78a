//! `--fix` and `--diff`: makes the edits that findings carry, and checks the result before anything is kept.

mod diff;
mod edits;
mod target;

use std::borrow::Cow;

use stepcheck_express::words::{grouped, listed};
use stepcheck_p21::Buffer;

use crate::check::Context;
use crate::error::Error;
use crate::input::{self, Input, InputKind, Opened, Unpacked};
use crate::report::{FileReport, FindingGroup, Status};

pub use edits::{Changes, Edit};

/// Fixes that overlap wait for the next round, as do faults that another one hid.
const MAX_ROUNDS: usize = 8;

/// What becomes of the fixes of a batch.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Mode {
    Write,
    Diff,
}

/// A file in memory after [`Validator::fix_bytes`](crate::Validator::fix_bytes).
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Fixed {
    /// The new content, or the old one if nothing was fixed.
    pub bytes: Vec<u8>,
    /// The report on `bytes`.
    pub report: FileReport,
}

/// Why a file with fixable findings stays as it is.
#[derive(Debug, thiserror::Error)]
pub enum Obstacle {
    #[error("it is signed, and any change would break the signature")]
    Signed,
    #[error("it is cut off, or could not be read to its end")]
    Incomplete,
    #[error("it is in UTF-16 or UTF-32, and has bytes that may be no characters")]
    DamagedText,
    #[error("it would have to become UTF-8, and the finding `encoding` is suppressed")]
    ConversionSuppressed,
    #[error("it is compressed or in an archive; unpack it first")]
    Packed,
    #[error("it comes through a pipe; --diff shows the fixes")]
    Stream,
    #[error("it is a link that leads out of the checked folder; name the file that it leads to")]
    LinkLeadsOut,
    #[error("it is read-only")]
    ReadOnly,
    #[error("it changed while it was checked")]
    Changed,
    #[error("it could not be replaced: {0}")]
    Write(#[from] std::io::Error),
    #[error("the fixes would make it worse: {0}")]
    Worse(String),
    #[error("its fixes do not come to an end")]
    Endless,
    #[error("it could not be checked again: {0}")]
    Check(#[from] Error),
}

/// The report on `file` as it is afterwards: fixed, or with a note that says why not.
pub fn file(context: &Context, input: &Input, file: Unpacked, mode: Mode) -> Result<FileReport, Error> {
    // The check uses the bytes up. A file can be read again, and most need not be.
    let is_piped = !matches!(input.kind, InputKind::File { .. }) && !file.is_in_archive;
    let piped = file.content.as_deref().ok().filter(|_| is_piped && mode == Mode::Diff).map(Buffer::from);
    let (mut report, changes) = context.check_for_fixes(input, file)?;
    if report.fixable == 0 {
        return Ok(report);
    }
    let outcome = piped.map_or_else(|| target::read_again(input, &report), Ok).and_then(|original| {
        let target = target::of(input, mode)?;
        let shown_before = changes.converted().map(<[u8]>::to_vec).filter(|_| mode == Mode::Diff);
        let fixed = in_rounds(context, input, &original, &report, changes)?;
        if let Some(target) = target {
            target::replace(&target, &original, &fixed.bytes)?;
            return Ok(Some(fixed.report));
        }
        if shown_before.is_some() {
            add_note(
                &mut report,
                "--fix would also save it as UTF-8, which the diff takes for done".to_owned(),
            );
        }
        let before = shown_before.as_deref().unwrap_or(&original);
        report.diff = Some(diff::unified(&report.file, before, &fixed.bytes));
        Ok(None)
    });
    Ok(match outcome {
        Ok(after) => after.unwrap_or(report),
        // The run may have reached it by a link too, and fixed it there.
        Err(Obstacle::Changed) if let Some(now) = with_nothing_to_fix(context, input) => now,
        Err(obstacle) => left_alone(report, &obstacle),
    })
}

/// The report on a file as it is now, unless it has fixable findings.
fn with_nothing_to_fix(context: &Context, input: &Input) -> Option<FileReport> {
    let Opened::Plain(content) = input::open(input) else { return None };
    let report = context.check(input, Unpacked::whole(content), None).ok()?.report;
    (report.fixable == 0 && report.status != Status::Unchecked).then_some(report)
}

/// Fixes a file that is in memory.
pub fn bytes(context: &Context, input: &Input, file: Unpacked, original: Vec<u8>) -> Result<Fixed, Error> {
    let is_packed = file.content.as_deref().ok() != Some(&original);
    let (report, changes) = context.check_for_fixes(input, file)?;
    if report.fixable == 0 {
        return Ok(Fixed { bytes: original, report });
    }
    let outcome = if is_packed {
        Err(Obstacle::Packed)
    } else {
        in_rounds(context, input, &original, &report, changes)
    };
    Ok(outcome.unwrap_or_else(|obstacle| Fixed { bytes: original, report: left_alone(report, &obstacle) }))
}

fn left_alone(mut report: FileReport, obstacle: &Obstacle) -> FileReport {
    add_note(&mut report, format!("not fixed: {obstacle}"));
    report
}

fn add_note(report: &mut FileReport, note: String) {
    report.notes.push(note.clone());
    report.fix_note = Some(note);
}

/// Goes on until nothing is fixable, so that a second run has nothing to do.
fn in_rounds(
    context: &Context,
    input: &Input,
    original: &[u8],
    before: &FileReport,
    mut changes: Changes,
) -> Result<Fixed, Obstacle> {
    let (mut bytes, mut fixed) = (Cow::Borrowed(original), 0);
    for _ in 0..MAX_ROUNDS {
        fixed += changes.count();
        bytes = Cow::Owned(changes.apply(&bytes)?);
        let (report, next) = context.check_for_fixes(input, Unpacked::whole(Ok((*bytes).into())))?;
        if report.fixable == 0 {
            require_no_worse(before, &report)?;
            return Ok(Fixed { bytes: bytes.into_owned(), report: FileReport { fixed, ..report } });
        }
        changes = next;
    }
    Err(Obstacle::Endless)
}

/// A value that a fix supplies can break a rule, such as one that refuses a blank label.
fn require_no_worse(before: &FileReport, after: &FileReport) -> Result<(), Obstacle> {
    let is_unchecked = |report: &FileReport| report.status == Status::Unchecked;
    if after.instances != before.instances || is_unchecked(after) && !is_unchecked(before) {
        return Err(Obstacle::Worse("it could no longer be read as it was".to_owned()));
    }
    if after.errors <= before.errors && after.harmful <= before.harmful {
        return Ok(());
    }
    let count_before = |group: &FindingGroup| {
        let same =
            before.groups.iter().find(|old| FindingGroup { count: group.count, ..(*old).clone() } == *group);
        same.map_or(0, |old| old.count)
    };
    let grown = after.groups.iter().filter_map(|group| {
        let more = group.count.checked_sub(count_before(group)).filter(|&more| more > 0)?;
        Some(format!(
            "{} more {} ({})",
            grouped(more),
            group.rule.as_deref().unwrap_or(&group.code),
            group.impact
        ))
    });
    Err(Obstacle::Worse(format!("it would have {}", listed(grown, 3, "and"))))
}
