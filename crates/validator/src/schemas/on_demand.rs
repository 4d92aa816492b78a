//! Installs what a file lacks in the middle of a check, with the user's consent.

use std::collections::HashMap;
use std::fmt;
use std::sync::{Arc, Mutex, PoisonError};

use super::install::{InstallEvent, Installer};
use super::published::PublishedFile;
use crate::report::escape;

/// Decides whether a check may fetch the schemas that it lacks. Give one to
/// [`Builder::install_dialog`](crate::Builder::install_dialog).
///
/// It is called on the threads that check, one at a time, and once for each set of files. Files that
/// lack a schema wait for it.
pub trait InstallDialog: Send + Sync {
    /// Whether to fetch these files into the store.
    fn consents(&self, offer: &InstallOffer) -> bool;

    /// Hears of each step that follows a consent.
    fn on_event(&self, _event: InstallEvent<'_>) {}
}

/// What a check would fetch. It displays as a few lines that say what, from where, and how large.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct InstallOffer {
    /// Why, such as `the schema IFC4 is not installed`.
    pub reason: String,
    /// False if the check can go on without them, against another edition than the file names.
    pub is_required: bool,
    /// The site, or the mirror without its password.
    pub source: String,
    /// The folder of the store.
    pub store: String,
    /// At least one.
    pub files: Vec<OfferedFile>,
}

/// One file of an [`InstallOffer`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct OfferedFile {
    /// Its id in the catalogue.
    pub id: String,
    /// The standard and its edition, in words.
    pub title: String,
    /// Its size.
    pub bytes: u64,
    /// What its owner allows, in a few words.
    pub terms: String,
}

/// What a file lacks.
pub struct Need {
    pub reason: String,
    pub is_required: bool,
    pub files: Vec<PublishedFile<'static>>,
}

#[derive(Clone)]
pub enum Consent {
    Given,
    ToAsk(Arc<dyn InstallDialog>),
}

pub struct OnDemand {
    installer: Installer,
    consent: Consent,
    /// The ids of each offer so far, with why it failed. It is held while one is made and carried out.
    offered: Mutex<HashMap<Vec<&'static str>, Option<String>>>,
}

impl OnDemand {
    pub fn new(installer: Installer, consent: Consent) -> OnDemand {
        OnDemand { installer, consent, offered: Mutex::default() }
    }

    /// Fetches what `need` gives, and then calls `reopen_store`. Gives the reason if that fails.
    ///
    /// `need` is asked again once it is this thread's turn, since another may have fetched the same. That
    /// also has the store listed before it changes, so no other thread sees a part of a family.
    pub fn provide(&self, need: impl Fn() -> Option<Need>, reopen_store: impl FnOnce()) -> Option<String> {
        need()?;
        let mut offered = self.offered.lock().unwrap_or_else(PoisonError::into_inner);
        let need = need()?;
        let fetch = || {
            let dialog = match &self.consent {
                Consent::Given => None,
                Consent::ToAsk(dialog) if dialog.consents(&self.offer(&need)) => Some(dialog),
                Consent::ToAsk(_) => return None,
            };
            let mut tell = |event: InstallEvent<'_>| dialog.iter().for_each(|dialog| dialog.on_event(event));
            let outcome = self.installer.fetch(&need.files, Vec::new(), &mut tell);
            reopen_store();
            outcome.err().map(|error| error.to_string().replace('\n', "; "))
        };
        offered.entry(need.files.iter().map(|file| file.id).collect()).or_insert_with(fetch).clone()
    }

    fn offer(&self, need: &Need) -> InstallOffer {
        let offered = |file: &PublishedFile<'_>| OfferedFile {
            id: file.id.to_owned(),
            title: file.title.to_owned(),
            bytes: file.bytes,
            terms: file.terms.summary.clone(),
        };
        InstallOffer {
            reason: need.reason.clone(),
            is_required: need.is_required,
            source: self.installer.source(),
            store: self.installer.store().folder().display().to_string(),
            files: need.files.iter().map(offered).collect(),
        }
    }
}

impl fmt::Debug for Consent {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(if matches!(self, Consent::Given) { "Given" } else { "ToAsk" })
    }
}

impl fmt::Display for InstallOffer {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let [reason, source, store] =
            [&self.reason, &self.source, &self.store].map(|it| escape::terminal(it));
        let total = size(self.files.iter().map(|file| file.bytes).sum());
        writeln!(f, "{reason}. stepcheck can fetch {total} from {source}:")?;
        let width = self.files.iter().map(|file| file.id.len()).max().unwrap_or_default();
        for OfferedFile { id, title, bytes, terms } in &self.files {
            writeln!(f, "  {id:width$}  {:>7}  {title} ({terms})", size(*bytes))?;
        }
        write!(f, "This is needed once, and kept in {store}.")
    }
}

fn size(bytes: u64) -> String {
    match bytes {
        1_000_000.. => format!("{:.1} MB", bytes as f64 / 1e6),
        _ => format!("{} kB", bytes.div_ceil(1000)),
    }
}
