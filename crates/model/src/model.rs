//! A file seen through a schema.

use std::sync::Arc;

use stepcheck_express::Schema;
use stepcheck_p21::Exchange;

use crate::compiled::CompiledSchema;
use crate::population::Population;
use crate::read::read_values;
use crate::typing::Typing;
use crate::{Error, Instance};

/// The instances of a file, typed by a schema: the same population that rules and checks read.
///
/// It gives no verdict: a value that is not of its attribute's type comes out as it is written, and
/// [`Instance::is_faulty`] tells.
pub struct Model<'a>(Owned<'a>);

self_cell::self_cell!(
    struct Owned<'a> {
        owner: (&'a Exchange, &'a Schema, CompiledSchema),
        #[covariant]
        dependent: Population,
    }
);

impl<'a> Model<'a> {
    /// Types the instances of all DATA sections by `schema`, on all threads of the current rayon pool.
    pub fn new(exchange: &'a Exchange, schema: &'a Schema) -> Model<'a> {
        Model(Owned::new((exchange, schema, CompiledSchema::new(schema)), |(exchange, schema, compiled)| {
            let rows = std::iter::once(0..exchange.len()).collect();
            let typing = Arc::new(Typing::new(exchange, schema, compiled, rows, false));
            let tape = read_values(&typing, drop);
            Population::new(typing, tape)
        }))
    }

    /// The instance `#name`.
    pub fn get(&self, name: u64) -> Option<Instance<'_>> {
        self.0.borrow_dependent().get(name)
    }

    /// All instances, in file order.
    pub fn instances(&self) -> impl ExactSizeIterator<Item = Instance<'_>> {
        let population = self.0.borrow_dependent();
        (0..population.exchange.len() as u32).map(|row| population.at(row))
    }

    /// The instances of an entity and of its subtypes, in file order.
    ///
    /// # Errors
    /// [`Error::UnknownEntity`] if the schema has no entity of this name, in any letter case.
    pub fn instances_of<'m>(
        &'m self,
        entity: &str,
    ) -> Result<impl Iterator<Item = Instance<'m>> + use<'m, 'a>, Error> {
        let schema = self.0.borrow_dependent().schema;
        let entity = schema.find_entity(entity).ok_or_else(|| Error::UnknownEntity(entity.to_owned()))?;
        Ok(self
            .instances()
            .filter(move |instance| instance.layout().is_some_and(|layout| layout.is_a(entity))))
    }
}

impl std::fmt::Debug for Model<'_> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let (exchange, schema, _) = self.0.borrow_owner();
        f.debug_struct("Model").field("exchange", exchange).field("schema", schema).finish()
    }
}
