//! What a whole run adds up to, in memory that does not grow with the number of files.

use std::collections::{BTreeMap, BTreeSet};

use serde::Serialize;

use super::model::RuleCounts;
use super::{Advice, Contents, FileReport, Impact, Level, Profile, Status};

/// Files choose their exporter's name and their schema's, so there could be one for each file.
const MAX_NAMES: usize = 1000;
const MAX_UNITS: usize = 20;
const FURTHER_NAMES: &str = "(others)";
pub const NO_SCHEMA: &str = "(none)";
const NO_EXPORTER: &str = "(not named)";

/// Some files, by verdict.
#[derive(Debug, Default, Serialize)]
pub struct Group {
    pub valid: u64,
    pub invalid: u64,
    pub unchecked: u64,
    pub errors: u64,
    pub warnings: u64,
    pub usable: u64,
    pub not_usable: u64,
    /// Findings, like `errors`.
    pub harmful: u64,
    pub harmless: u64,
}

/// The findings of one code or rule.
#[derive(Debug, Default, Serialize)]
pub struct Tally {
    pub findings: u64,
    pub harmful: u64,
    pub harmless: u64,
    pub files: u64,
}

/// What the reports of a run add up to. It displays as the one-line summary.
#[derive(Debug, Default)]
pub struct Totals {
    pub(super) all: Group,
    pub(super) first_file: Option<String>,
    pub(super) instances: u64,
    pub(super) suppressed: u64,
    pub(super) fixed: u64,
    pub(super) fixable: u64,
    /// Those of the fixable findings that `--fix` has left, or would.
    pub(super) left_alone: u64,
    pub(super) invalid_but_usable: u64,
    pub(super) valid_but_harmful: u64,
    /// The shallowest level at which a file was found usable.
    pub(super) usable_at: Option<Level>,
    pub(super) profiles: BTreeSet<Profile>,
    /// The harmless findings that the profile only counts.
    pub(super) let_pass: u64,
    pub(super) contents: Option<Contents>,
    /// Findings counted but left out by `--max-findings`.
    pub(super) omitted: u64,
    pub(super) rules: RuleCounts,
    pub(super) levels: BTreeSet<Level>,
    pub(super) by_code: BTreeMap<String, Tally>,
    /// By [`rule_key`].
    pub(super) by_rule: BTreeMap<String, Tally>,
    pub(super) by_schema: BTreeMap<String, Group>,
    pub(super) by_exporter: BTreeMap<String, Group>,
    /// The missing schemas that can be installed, and how many files want each. A batch gets one
    /// command for all.
    pub(super) to_install: BTreeMap<String, u64>,
    /// How to get each other missing schema, and how many files want it.
    pub(super) advice: BTreeMap<String, u64>,
    /// The remarks on files without findings, and how many files each is on.
    pub(super) notes: BTreeMap<String, u64>,
    /// The remarks on the whole run.
    pub(super) run_notes: Vec<String>,
}

/// A merged report may hold any number, so sums saturate.
fn add(total: &mut u64, more: u64) {
    *total = total.saturating_add(more);
}

fn entry<'a, T: Default>(map: &'a mut BTreeMap<String, T>, name: &str) -> &'a mut T {
    let fits = map.len() < MAX_NAMES || map.contains_key(name);
    map.entry(if fits { name } else { FURTHER_NAMES }.to_owned()).or_default()
}

/// One name for `face.wr2` and `face.WR2`, as editions spell it. IFC's names keep their capitals.
pub fn rule_key(rule: &str) -> String {
    if rule.starts_with(char::is_lowercase) { rule.to_lowercase() } else { rule.to_owned() }
}

impl Group {
    pub fn files(&self) -> u64 {
        self.valid + self.invalid + self.unchecked
    }

    /// The files of a report of release 1, which said nothing of their use.
    pub fn unjudged(&self) -> u64 {
        (self.valid + self.invalid).saturating_sub(self.usable + self.not_usable)
    }

    fn add(&mut self, report: &FileReport) {
        match report.status {
            Status::Valid => self.valid += 1,
            Status::Invalid => self.invalid += 1,
            Status::Unchecked => self.unchecked += 1,
        }
        add(&mut self.errors, report.errors);
        add(&mut self.warnings, report.warnings);
        self.usable += u64::from(report.usable == Some(true));
        self.not_usable += u64::from(report.usable == Some(false));
        add(&mut self.harmful, report.harmful.unwrap_or(0));
        add(&mut self.harmless, report.harmless.unwrap_or(0));
    }
}

impl Tally {
    fn add_impact(&mut self, impact: Impact, count: u64) {
        add(if impact == Impact::Harmless { &mut self.harmless } else { &mut self.harmful }, count);
    }
}

impl Totals {
    /// Counts the report on one file.
    pub fn add(&mut self, report: &FileReport) {
        self.all.add(report);
        self.first_file.get_or_insert_with(|| report.title().to_owned());
        add(&mut self.instances, report.instances.unwrap_or(0));
        add(&mut self.suppressed, report.suppressed);
        add(&mut self.fixed, report.fixed);
        add(&mut self.fixable, report.fixable);
        if report.fix_note.is_some() && report.diff.is_none() || report.archive.is_some() {
            add(&mut self.left_alone, report.fixable);
        }
        let counted = report.errors.saturating_add(report.warnings);
        add(&mut self.omitted, counted.saturating_sub(report.findings.len() as u64));
        let rules = report.rules.unwrap_or_default();
        add(&mut self.rules.evaluated, rules.evaluated);
        add(&mut self.rules.skipped, rules.skipped);
        add(&mut self.rules.not_evaluated, rules.not_evaluated);
        self.levels.extend(report.level);
        self.run_notes.extend(report.run.iter().flat_map(|run| run.notes.iter().cloned()));
        for (code, count) in &report.counts {
            let tally = entry(&mut self.by_code, code);
            add(&mut tally.findings, *count);
            tally.files += 1;
        }
        self.add_impacts(report);
        report.contents.iter().for_each(|contents| self.add_contents(contents));
        entry(&mut self.by_schema, report.schema_title().as_deref().unwrap_or(NO_SCHEMA)).add(report);
        entry(&mut self.by_exporter, report.exporter.as_deref().unwrap_or(NO_EXPORTER)).add(report);
        for note in &report.notes[report.notes_on_findings().len()..] {
            *entry(&mut self.notes, note) += 1;
        }
        for finding in report.findings.iter().filter(|finding| finding.has_batch_advice()) {
            match (&finding.advice, &finding.help) {
                (Some(Advice::InstallSchemas { names }), _) => {
                    *entry(&mut self.to_install, &names.join(" ")) += 1
                }
                (_, Some(help)) => *entry(&mut self.advice, help) += 1,
                (_, None) => {}
            }
        }
    }

    fn add_impacts(&mut self, report: &FileReport) {
        self.profiles.insert(report.profile);
        self.invalid_but_usable += u64::from((report.status, report.usable) == (Status::Invalid, Some(true)));
        self.valid_but_harmful += u64::from((report.status, report.usable) == (Status::Valid, Some(false)));
        if report.usable == Some(true) {
            self.usable_at = self.usable_at.into_iter().chain(report.level).min();
        }
        let mut rules = BTreeSet::new();
        for group in &report.groups {
            entry(&mut self.by_code, &group.code).add_impact(group.impact, group.count);
            if report.lets_pass(group.severity, Some(group.impact)) {
                add(&mut self.let_pass, group.count);
            }
            if let Some(rule) = group.rule.as_deref().map(rule_key) {
                let tally = entry(&mut self.by_rule, &rule);
                tally.add_impact(group.impact, group.count);
                add(&mut tally.findings, group.count);
                tally.files += u64::from(rules.insert(rule));
            }
        }
    }

    fn add_contents(&mut self, more: &Contents) {
        let contents = self.contents.get_or_insert_default();
        add(&mut contents.products, more.products);
        add(&mut contents.solids, more.solids);
        for unit in &more.length_units {
            if contents.length_units.len() < MAX_UNITS && !contents.length_units.contains(unit) {
                contents.length_units.push(unit.clone());
            }
        }
    }

    /// The worst status of any file: unchecked wins over invalid.
    pub fn status(&self) -> Status {
        match self.all {
            Group { unchecked: 1.., .. } => Status::Unchecked,
            Group { invalid: 1.., .. } => Status::Invalid,
            _ => Status::Valid,
        }
    }

    /// How many files were counted.
    pub fn files(&self) -> u64 {
        self.all.files()
    }

    /// How many of them have this status.
    pub fn files_with(&self, status: Status) -> u64 {
        match status {
            Status::Valid => self.all.valid,
            Status::Invalid => self.all.invalid,
            Status::Unchecked => self.all.unchecked,
        }
    }
}
