//! Whether a check may fetch the schemas that it lacks: by the option, or by asking at a terminal.

use std::io::{self, IsTerminal, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use stepcheck_validator::{Builder, InstallDialog, InstallEvent, InstallOffer};

use crate::args::CheckArgs;
use crate::{print, progress};

const VARIABLE: &str = "STEPCHECK_INSTALL_SCHEMAS";

/// Set by GitHub, GitLab and most others; by Azure; by Jenkins; and by TeamCity.
const SIGNS_OF_CI: [&str; 4] = ["CI", "TF_BUILD", "JENKINS_URL", "TEAMCITY_VERSION"];

const YES: [&str; 5] = ["1", "y", "yes", "true", "on"];
const NO: [&str; 5] = ["0", "n", "no", "false", "off"];

pub fn arrange(args: &CheckArgs, builder: &mut Builder) {
    let is_given = args.install_schemas || variable(VARIABLE).is_some_and(|value| YES.contains(&&*value));
    if is_given || may_ask(args) {
        builder.install_dialog(Dialog { is_given, is_quiet: args.output.quiet, was_declined: false.into() });
    }
}

fn may_ask(args: &CheckArgs) -> bool {
    let mut inputs = args.paths.iter().chain(&args.files.files_from).chain(&args.resume);
    io::stdin().is_terminal()
        && io::stderr().is_terminal()
        && !inputs.any(|path| path.as_os_str() == "-")
        && variable(VARIABLE).is_none()
        && SIGNS_OF_CI.into_iter().filter_map(variable).all(|value| NO.contains(&&*value))
}

/// In lower case. An empty one counts as unset.
fn variable(name: &str) -> Option<String> {
    Some(std::env::var_os(name)?.to_string_lossy().trim().to_lowercase()).filter(|value| !value.is_empty())
}

struct Dialog {
    is_given: bool,
    is_quiet: bool,
    /// One "no" holds for the whole run.
    was_declined: AtomicBool,
}

impl InstallDialog for Dialog {
    fn consents(&self, offer: &InstallOffer) -> bool {
        if self.is_given || !offer.is_required || self.was_declined.load(Relaxed) {
            return self.is_given;
        }
        let consents = progress::suspended(|| ask(offer)).unwrap_or(false);
        self.was_declined.store(!consents, Relaxed);
        consents
    }

    fn on_event(&self, event: InstallEvent<'_>) {
        if !self.is_quiet && matches!(event, InstallEvent::Installed { .. }) {
            progress::suspended(|| print::remark("note", &event.to_string()));
        }
    }
}

fn ask(offer: &InstallOffer) -> io::Result<bool> {
    write!(io::stderr(), "note: {offer}\nFetch it now? [y/N] ")?;
    let mut answer = String::new();
    if io::stdin().read_line(&mut answer)? == 0 {
        writeln!(io::stderr())?;
    }
    Ok(matches!(answer.trim().to_lowercase().as_str(), "y" | "yes"))
}
