//! The options of a validator.

use std::path::PathBuf;
use std::sync::Arc;

use crate::baseline::{Baseline, Baselines};
use crate::check::Context;
use crate::config::{Action, ConfigChoice, Finder, FolderCopy, Layer, Selector, Severities};
use crate::error::Error;
use crate::own_rules;
use crate::report::{Level, Profile};
use crate::schemas::{Cache, Consent, InstallDialog, Resolver, Store};
use crate::validator::Validator;

/// Sets the options of a [`Validator`]. Each is the command's option of that name, with its default.
///
/// What is set here wins over `stepcheck.toml`. Schemas are opened when a file first needs them, so
/// give absolute paths if the process changes its working folder.
///
/// ```
/// use stepcheck_validator::{Level, Status, Validator};
///
/// # std::env::set_current_dir("../..")?;
/// let validator = Validator::builder()
///     .level(Level::Structure)
///     .schema_dir("testdata/cases")
///     .allow("missing-value:product".parse()?)
///     .no_config()
///     .build()?;
/// assert_eq!(validator.validate("testdata/plan-arm.stp")?.status, Status::Valid);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
#[derive(Debug, Clone)]
pub struct Builder {
    level: Option<Level>,
    profile: Option<Profile>,
    schema: Option<PathBuf>,
    schema_dirs: Vec<PathBuf>,
    as_published: Option<bool>,
    rules: Vec<PathBuf>,
    store: Option<Store>,
    cache: Option<Cache>,
    consent: Option<Consent>,
    severities: Vec<(Selector, Action)>,
    deny_warnings: Option<bool>,
    max_findings: usize,
    baseline: Option<PathBuf>,
    takes_configured_baselines: bool,
    config: ConfigChoice,
    copy_of: Option<PathBuf>,
}

impl Builder {
    pub(crate) fn new() -> Builder {
        Builder {
            level: None,
            profile: None,
            schema: None,
            schema_dirs: Vec::new(),
            as_published: None,
            rules: Vec::new(),
            store: None,
            cache: None,
            consent: None,
            severities: Vec::new(),
            deny_warnings: None,
            max_findings: 10,
            baseline: None,
            takes_configured_baselines: true,
            config: ConfigChoice::Nearest,
            copy_of: None,
        }
    }

    /// How deep to check. The default is [`Level::Rules`].
    pub fn level(&mut self, level: Level) -> &mut Builder {
        self.level = Some(level);
        self
    }

    /// Checks against this schema, in place of the one that a file's header names. It is a name such
    /// as `ap214`, an EXPRESS file, or a folder of them.
    pub fn schema(&mut self, name_or_path: impl Into<PathBuf>) -> &mut Builder {
        self.schema = Some(name_or_path.into());
        self
    }

    /// Adds a folder of schemas to choose from. Those in `STEPCHECK_SCHEMA_DIR` come after it.
    pub fn schema_dir(&mut self, folder: impl Into<PathBuf>) -> &mut Builder {
        self.schema_dirs.push(folder.into());
        self
    }

    /// Whether to go by the letter of a published schema. By default its known mistakes are corrected.
    pub fn as_published(&mut self, yes: bool) -> &mut Builder {
        self.as_published = Some(yes);
        self
    }

    /// Adds a file of your own EXPRESS rules, which are laid over whichever schema a file gets.
    pub fn rules(&mut self, path: impl Into<PathBuf>) -> &mut Builder {
        self.rules.push(path.into());
        self
    }

    /// Takes installed schemas from this store, in place of [the user's](Store::locate).
    pub fn store(&mut self, store: Store) -> &mut Builder {
        self.store = Some(store);
        self
    }

    /// Keeps compiled schemas in this cache for later processes. The command uses [the user's](Cache::locate),
    /// but a library uses none unless told to.
    pub fn cache(&mut self, cache: Cache) -> &mut Builder {
        self.cache = Some(cache);
        self
    }

    /// Whether a check may fetch a schema that it lacks into the store, as an
    /// [`Installer`](crate::Installer) does. By default it never uses the network.
    pub fn install_schemas(&mut self, yes: bool) -> &mut Builder {
        self.consent = yes.then_some(Consent::Given);
        self
    }

    /// Like [`install_schemas`](Builder::install_schemas), but `dialog` decides each time.
    pub fn install_dialog(&mut self, dialog: impl InstallDialog + 'static) -> &mut Builder {
        self.consent = Some(Consent::ToAsk(Arc::new(dialog)));
        self
    }

    /// Which findings are errors. The default is [`Profile::Standard`].
    pub fn profile(&mut self, profile: Profile) -> &mut Builder {
        self.profile = Some(profile);
        self
    }

    /// Suppresses the findings that match.
    pub fn allow(&mut self, selector: Selector) -> &mut Builder {
        self.severities.push((selector, Action::Allow));
        self
    }

    /// Reports the findings that match as warnings.
    pub fn warn(&mut self, selector: Selector) -> &mut Builder {
        self.severities.push((selector, Action::Warn));
        self
    }

    /// Reports the findings that match as errors.
    pub fn deny(&mut self, selector: Selector) -> &mut Builder {
        self.severities.push((selector, Action::Deny));
        self
    }

    /// Whether to report every warning as an error.
    pub fn deny_warnings(&mut self, yes: bool) -> &mut Builder {
        self.deny_warnings = Some(yes);
        self
    }

    /// How many findings to keep of each [group](crate::FindingGroup) in a file: 10 by default, all with 0.
    /// [`FileReport::counts`](crate::FileReport::counts) is always complete.
    pub fn max_findings(&mut self, count: usize) -> &mut Builder {
        self.max_findings = count;
        self
    }

    /// Suppresses the findings that this baseline accepts, in place of the one in `stepcheck.toml`.
    /// [`Batch::write_baseline`](crate::Batch::write_baseline) makes one.
    pub fn baseline(&mut self, path: impl Into<PathBuf>) -> &mut Builder {
        self.baseline = Some(path.into());
        self
    }

    /// Uses no baseline, whatever `stepcheck.toml` says.
    pub fn no_baseline(&mut self) -> &mut Builder {
        (self.baseline, self.takes_configured_baselines) = (None, false);
        self
    }

    /// Uses this configuration, in place of the nearest `stepcheck.toml` above each file.
    pub fn config(&mut self, path: impl Into<PathBuf>) -> &mut Builder {
        self.config = ConfigChoice::File(path.into());
        self
    }

    /// Reads no `stepcheck.toml`. Use it on others' files, which could bring one of their own.
    pub fn no_config(&mut self) -> &mut Builder {
        self.config = ConfigChoice::None;
        self
    }

    /// Says that the working folder is a copy of this one, as a hook makes of what is staged. What
    /// `stepcheck.toml` names and the copy lacks is taken from there.
    pub fn copy_of(&mut self, original: impl Into<PathBuf>) -> &mut Builder {
        self.copy_of = Some(original.into());
        self
    }

    /// The validator.
    ///
    /// # Errors
    /// If the baseline, a rule file or the configuration that was given cannot be read.
    pub fn build(&self) -> Result<Validator, Error> {
        let baseline = self.baseline.as_deref().map(Baseline::load).transpose()?;
        let configs = Finder::new(&self.config, self.copy_of.as_deref().map(FolderCopy::of))?;
        let mut context = self.context(baseline, configs);
        context.options.rules =
            self.rules.iter().map(|path| own_rules::load(path)).collect::<Result<_, _>>()?;
        Ok(Validator::of(context))
    }

    pub(crate) fn context(&self, baseline: Option<Baseline>, configs: Finder) -> Context {
        let variable = std::env::var_os("STEPCHECK_SCHEMA_DIR").unwrap_or_default();
        let from_environment = std::env::split_paths(&variable).filter(|dir| !dir.as_os_str().is_empty());
        Context {
            baseline: baseline.map(Arc::new),
            configured_baselines: self.takes_configured_baselines.then(Baselines::default),
            configs,
            options: Layer {
                level: self.level,
                profile: self.profile,
                schema: self.schema.clone(),
                schema_dirs: self.schema_dirs.iter().cloned().chain(from_environment).collect(),
                as_published: self.as_published,
                rules: Vec::new(),
                deny_warnings: self.deny_warnings,
                baseline: None,
                severities: Severities::new(self.severities.clone()),
            },
            names_schemas: self.schema.is_some() || !self.schema_dirs.is_empty(),
            max_findings: self.max_findings,
            resolver: Resolver::new(self.store.clone().or_else(|| Store::locate().ok()), self.cache.clone())
                .with_consent(self.consent.clone()),
        }
    }
}
