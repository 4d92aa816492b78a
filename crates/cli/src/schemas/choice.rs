//! The schema chosen for a DATA section, and what the report says about that choice.

use std::sync::Arc;

use stepcheck_check::Checker;

use super::offer::Offer;
use super::source::Target;

pub struct Choice {
    pub target: Target,
    pub current: Loaded,
    /// Better offers that do not compile.
    pub passed_over: Vec<String>,
}

#[derive(Clone)]
pub struct Loaded {
    pub offer: Offer,
    pub checker: Arc<Checker>,
}

impl Target {
    /// At least one.
    pub fn offers(&self) -> Box<dyn Iterator<Item = Offer> + '_> {
        match self {
            Target::Fixed(offer) => Box::new(std::iter::once(offer.clone())),
            Target::Open { shelf, request, .. } => Box::new(shelf.offers(request)),
        }
    }
}

impl Choice {
    pub fn is_as_named(&self) -> bool {
        let Target::Open { request, .. } = &self.target else { return false };
        request.named.zip(self.current.offer.edition()).is_some_and(|(named, used)| named.id == used.id)
    }

    /// The message of `schema-approximate`, if `offer` is not all that the header asks for.
    pub fn approximation(&self, offer: &Offer) -> Option<String> {
        const NAMES_SHOWN: usize = 3;
        let Target::Open { request, others, .. } = &self.target else { return None };
        let name = &request.name;
        match request.substitute {
            Some(substitute) => {
                Some(format!("{name} is {}; checked against the nearest schema, {offer}", substitute.what))
            }
            None if others.is_empty() => None,
            None => {
                let others = others[..others.len().min(NAMES_SHOWN)].join(", ");
                Some(format!("the header names {others} beside {name}; checked only against {offer}"))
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
        let Target::Open { shelf, request, .. } = &self.target else { return notes };
        let used = &self.current.offer;
        if has_errors && self.approximation(used).is_some() {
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
        let asked = match request.named {
            Some(named) => format!("the header names {}, which is not installed", named.id),
            None if request.has_identifier => {
                "the header names an edition that is not in the catalogue".to_owned()
            }
            None => "the header names no edition".to_owned(),
        };
        let mut note = format!("{asked}; of those at hand, {used} fits best");
        let lacks_some = || request.editions.iter().any(|edition| shelf.edition(edition).is_none());
        if let Some(command) =
            request.install_command().filter(|_| request.named.is_some() || has_errors && lacks_some())
        {
            note += &format!(". `{command}` fetches the rest");
        }
        notes.push(note);
        notes
    }
}
