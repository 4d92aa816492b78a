//! A file seen through a schema.

use stepcheck_express::Schema;
use stepcheck_p21::{Exchange, Keywords};

use crate::internal::{Layout, Referrers};
use crate::{Error, Instance};

/// The instances of a file, typed by a schema.
///
/// It does not validate: a value that is not of its attribute's type comes out as it is written.
#[derive(Debug)]
pub struct Model<'a> {
    pub(crate) exchange: &'a Exchange,
    pub(crate) schema: &'a Schema,
    /// For each of the file's keyword sets.
    pub(crate) layouts: Vec<Option<Layout>>,
    pub(crate) referrers: Referrers,
}

impl<'a> Model<'a> {
    /// Types the instances of all DATA sections by `schema`.
    pub fn new(exchange: &'a Exchange, schema: &'a Schema) -> Model<'a> {
        let layout = |keywords: &Keywords| {
            Layout::record_entities(schema, keywords)
                .ok()
                .map(|records| Layout::new(schema, &records, keywords.complex))
        };
        Model {
            exchange,
            schema,
            layouts: exchange.keywords().iter().map(layout).collect(),
            referrers: Referrers::default(),
        }
    }

    /// The instance `#name`.
    pub fn get(&self, name: u64) -> Option<Instance<'_>> {
        self.exchange.get(name).map(|raw| Instance { model: self, raw })
    }

    /// All instances, in file order.
    pub fn instances(&self) -> impl ExactSizeIterator<Item = Instance<'_>> {
        self.exchange.instances().map(|raw| Instance { model: self, raw })
    }

    /// The instances of an entity and of its subtypes, in file order.
    ///
    /// # Errors
    /// [`Error::UnknownEntity`] if the schema has no entity of this name, in any letter case.
    pub fn instances_of<'m>(
        &'m self,
        entity: &str,
    ) -> Result<impl Iterator<Item = Instance<'m>> + use<'m, 'a>, Error> {
        let entity =
            self.schema.find_entity(entity).ok_or_else(|| Error::UnknownEntity(entity.to_owned()))?;
        Ok(self
            .instances()
            .filter(move |instance| instance.layout().is_some_and(|layout| layout.is_a(entity))))
    }
}
