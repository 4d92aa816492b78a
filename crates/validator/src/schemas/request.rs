//! What a schema name asks for, in the catalogue's terms.

use stepcheck_p21::SchemaName;
use stepcheck_schemas::{BuiltIn, Catalogue, Edition, Substitute};

#[derive(Clone, Default)]
pub struct Request {
    /// For messages.
    pub name: String,
    pub built_in: Option<&'static BuiltIn>,
    /// The editions that would do, the preferred first.
    pub editions: Vec<&'static Edition>,
    /// The one of them that is asked for.
    pub named: Option<&'static Edition>,
    /// Whether an object identifier came with the name.
    pub has_identifier: bool,
    /// Set if the editions only stand in for what is asked for. It completes "NAME is ...".
    pub substitute: Option<&'static str>,
    /// What stands in for the editions where none is at hand.
    pub fallback: Option<&'static Substitute>,
    /// The edition that is asked for, if it is not at hand and these are its fallback.
    pub absent: Option<&'static Edition>,
    /// Whether a file that the catalogue does not know will do, if its schema has the right name.
    pub takes_own_files: bool,
}

impl Request {
    pub fn of(schema: &SchemaName) -> Request {
        match BuiltIn::find(&schema.name) {
            Some(built_in) => {
                Request { name: schema.name.clone(), built_in: Some(built_in), ..Request::default() }
            }
            None => Request::of_files(schema),
        }
    }

    /// Like [`Request::of`], as if nothing were built in.
    pub fn of_files(schema: &SchemaName) -> Request {
        let catalogue = Catalogue::get();
        let identifier = schema.object_identifier.as_deref().unwrap_or_default();
        match catalogue.substitute(&schema.name, identifier) {
            Some(substitute) if !substitute.only_while_absent => Request {
                substitute: Some(&substitute.what),
                ..Request::of_editions(schema, editions_of(substitute))
            },
            fallback => {
                Request { fallback, ..Request::of_editions(schema, catalogue.editions_of(&schema.name)) }
            }
        }
    }

    /// For a name that is neither known nor at hand.
    pub fn of_nearest(schema: &SchemaName) -> Option<Request> {
        let identifier = schema.object_identifier.as_deref().unwrap_or_default();
        let nearest = Catalogue::get().nearest(&schema.name, identifier)?;
        Some(Request { substitute: Some(nearest.what), ..Request::of_editions(schema, nearest.editions) })
    }

    fn of_editions(schema: &SchemaName, editions: Vec<&'static Edition>) -> Request {
        let identifier = schema.object_identifier.as_deref().unwrap_or_default();
        Request {
            name: schema.name.clone(),
            named: editions.iter().copied().find(|edition| edition.has_identifier(identifier)),
            editions,
            has_identifier: !identifier.is_empty(),
            takes_own_files: true,
            ..Request::default()
        }
    }

    /// The request for its [fallback](Request::fallback).
    pub fn of_fallback(&self) -> Option<Request> {
        let fallback = self.fallback?;
        Some(Request {
            editions: editions_of(fallback),
            named: None,
            substitute: Some(&fallback.what),
            fallback: None,
            absent: self.editions.first().copied(),
            ..self.clone()
        })
    }

    /// `--schema NAME` for a file whose header has these names. Where NAME leaves the edition open,
    /// the header may still settle it.
    pub fn of_option(name: &str, header: &[SchemaName]) -> Request {
        let listed = Catalogue::get().named(name);
        let own = match listed.as_slice() {
            [] => Request::of(&SchemaName::parse(name)),
            _ => Request { name: name.to_owned(), editions: listed, ..Request::default() },
        };
        let is_narrower = |request: &Request| {
            let is_listed = |edition: &&Edition| own.editions.iter().any(|other| other.id == edition.id);
            !request.editions.is_empty() && request.editions.iter().all(is_listed)
        };
        match own.editions.as_slice() {
            [only] if !own.takes_own_files => Request { named: Some(only), ..own },
            _ if own.has_identifier => own,
            _ => header.iter().map(Request::of_files).find(is_narrower).unwrap_or(own),
        }
    }

    /// Whether it is built in or in the catalogue.
    pub fn is_known(&self) -> bool {
        self.built_in.is_some() || !self.editions.is_empty()
    }

    /// The name to install to make it available. A family comes whole, so that the next file needs none.
    pub fn name_to_install(&self) -> Option<&'static str> {
        match self.editions.as_slice() {
            [] => None,
            [only] => Some(&only.id),
            [first, ..] => Some(&first.family),
        }
    }

    pub fn install_command(&self) -> Option<String> {
        self.name_to_install().map(|name| format!("stepcheck schema install {name}"))
    }
}

fn editions_of(substitute: &Substitute) -> Vec<&'static Edition> {
    substitute.nearest.iter().flat_map(|id| Catalogue::get().named(id)).collect()
}
