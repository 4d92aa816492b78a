//! The schema chosen for a DATA section, and what the report says about that choice.

use std::sync::Arc;

use stepcheck_check::Checker;
use stepcheck_schemas::Edition;

use super::candidate::SchemaCandidate;
use super::lookup::Candidates;

pub struct ChosenSchema {
    pub candidates: Candidates,
    pub current: CompiledSchema,
    /// Better candidates that do not compile.
    pub passed_over: Vec<String>,
}

#[derive(Clone)]
pub struct CompiledSchema {
    pub candidate: SchemaCandidate,
    pub checker: Arc<Checker>,
}

impl Candidates {
    /// At least one.
    pub fn iter(&self) -> Box<dyn Iterator<Item = SchemaCandidate> + '_> {
        match self {
            Candidates::Fixed(candidate) => Box::new(std::iter::once(candidate.clone())),
            Candidates::Open { search_path, request, .. } => Box::new(search_path.candidates(request)),
        }
    }
}

impl ChosenSchema {
    pub fn is_as_named(&self) -> bool {
        let Candidates::Open { request, .. } = &self.candidates else { return false };
        request.named.zip(self.current.candidate.edition()).is_some_and(|(named, used)| named.id == used.id)
    }

    /// The message of `schema-approximate`, if `candidate` is not all that the header asks for.
    pub fn approximation(&self, candidate: &SchemaCandidate) -> Option<String> {
        const NAMES_SHOWN: usize = 3;
        let Candidates::Open { request, others, .. } = &self.candidates else { return None };
        let name = &request.name;
        match request.substitute {
            Some(what) => Some(format!("{name} is {what}; checked against the nearest schema, {candidate}")),
            None if others.is_empty() => None,
            None => {
                let others = others[..others.len().min(NAMES_SHOWN)].join(", ");
                Some(format!("the header names {others} beside {name}; checked only against {candidate}"))
            }
        }
    }

    /// Why this edition, where it is not simply the one named.
    pub fn notes(&self, has_errors: bool) -> Vec<String> {
        let mut notes: Vec<String> = self
            .passed_over
            .iter()
            .map(|why| format!("a schema that does not compile was passed over: {why}"))
            .collect();
        let Candidates::Open { search_path, request, .. } = &self.candidates else { return notes };
        let used = &self.current.candidate;
        if let Some(Edition { id, .. }) = request.absent {
            notes.push(format!(
                "the header names {id}, which is not installed and differs from {used}. `stepcheck schema install \
                 {id}` fetches it"
            ));
        } else if has_errors && self.approximation(used).is_some() {
            notes.push(format!(
                "{used} is only near to what the header names, so some errors may come from the difference. If \
                 you have the long form that the exporter used, pass it with --schema"
            ));
        }
        let had_a_choice =
            request.editions.len() > 1 || (used.edition().is_none() && !request.editions.is_empty());
        if self.is_as_named() || request.substitute.is_some() || !had_a_choice {
            return notes;
        }
        if search_path.pinned_for(request).is_some() {
            notes.extend(
                has_errors.then(|| format!("checked against {used}, as when the baseline was written")),
            );
            return notes;
        }
        let asked = match request.named {
            Some(named) => format!("the header names {}, which is not installed", named.id),
            None if request.has_identifier => {
                "the header names an edition that is not in the catalogue".to_owned()
            }
            None => "the header names no edition".to_owned(),
        };
        let mut note = format!("{asked}; of those at hand, {used} fits best");
        let lacks_some = || request.editions.iter().any(|edition| search_path.edition(edition).is_none());
        if let Some(command) =
            request.install_command().filter(|_| request.named.is_some() || has_errors && lacks_some())
        {
            note += &format!(". `{command}` fetches the rest");
        }
        notes.push(note);
        notes
    }
}
