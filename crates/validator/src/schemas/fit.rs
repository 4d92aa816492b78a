//! How well an edition fits a file: the errors that a check finds, whatever a policy makes of them.

use std::collections::{BTreeMap, BTreeSet};

use stepcheck_check::{Binding, Candidate, Code, Level, Options, Policy, Report, Scope, Severity};
use stepcheck_p21::Exchange;

/// Structure counts first, since a fault there hides rules.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub struct ErrorCounts {
    /// The keywords that a stand-in for the file's schema lacks. They are no errors, but go unchecked.
    pub lacking: u64,
    pub structure: u64,
    pub rules: u64,
}

impl ErrorCounts {
    /// Returns whether it is an error.
    pub fn count(&mut self, code: Code) -> bool {
        let is_error = code.severity() == Severity::Error && !code.means_unchecked();
        self.structure += u64::from(is_error && code.level() == Level::Structure);
        self.rules += u64::from(is_error && code.level() == Level::Rules);
        is_error
    }

    /// What two lower bounds say together.
    pub fn with(self, other: ErrorCounts) -> ErrorCounts {
        ErrorCounts {
            lacking: self.lacking.max(other.lacking),
            structure: self.structure.max(other.structure),
            rules: self.rules.max(other.rules),
        }
    }

    pub fn is_some(self) -> bool {
        self != ErrorCounts::default()
    }
}

/// The outcome of a check against one edition.
#[derive(Default)]
pub struct Fit {
    pub errors: ErrorCounts,
    /// The rules among the errors, in lower case, and how often each is broken.
    pub broken: BTreeMap<String, u64>,
    /// The entities of the instances that have other errors, in lower case.
    pub faulty: BTreeSet<String>,
    /// Unless it is of a narrower scope, or the findings were kept from the policy.
    pub report: Option<Report>,
}

impl Fit {
    /// Without a policy it only counts.
    pub fn of(
        exchange: &Exchange,
        bindings: &[Option<Binding<'_>>],
        options: &Options,
        scope: Scope<'_>,
        mut policy: Option<&mut (dyn Policy + '_)>,
    ) -> Fit {
        let (mut fit, mut name, mut is_clean) = (Fit::default(), String::new(), true);
        let mut count = |finding: &Candidate<'_>| {
            is_clean = false;
            if fit.errors.count(finding.code)
                && let Some(spelt) = finding.rule.or(finding.entity)
            {
                spelt.clone_into(&mut name);
                name.make_ascii_lowercase();
                match (finding.rule, fit.broken.get_mut(&name)) {
                    (Some(_), Some(count)) => *count += 1,
                    (Some(_), None) => _ = fit.broken.insert(name.clone(), 1),
                    (None, _) if fit.faulty.contains(&name) => {}
                    (None, _) => _ = fit.faulty.insert(name.clone()),
                }
            }
            policy.as_mut()?.severity(finding)
        };
        let report = stepcheck_check::check_within(exchange, bindings, options, scope, &mut count);
        let is_whole = matches!(scope, Scope::All) && (policy.is_some() || is_clean);
        Fit { report: is_whole.then_some(report), ..fit }
    }
}
