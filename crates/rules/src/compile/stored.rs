//! A schema's compiled code in pieces, so that a later run can fetch the few that it needs.

use stepcheck_express::encoding::{Encoded, Reader, Writer};
use stepcheck_express::{AlgorithmId, AttributeId, AttributeKind, EntityId, Schema};

use super::Program;
use crate::ir::{Callee, Function};
use crate::stack::with_stack_for_a_block;

/// Keeps the compiled code of one schema from run to run.
pub trait CodeStore: Send + Sync {
    /// The piece with this number, unchanged. A store that is still empty may fill itself with `all`, which
    /// is slow. What one store gives must all stem from one such call.
    fn piece(&self, number: usize, all: &dyn Fn() -> Vec<Vec<u8>>) -> Option<Vec<u8>>;
}

/// Differs between any two builds that may compile or store code differently.
pub const CODE_FORMAT: &str = env!("SOURCE_HASH");

/// The few rules of types, constants and bounds are not stored.
#[derive(Clone, Copy)]
pub(super) enum Piece {
    Function(AlgorithmId),
    Derived(AttributeId),
    EntityRules(EntityId),
    GlobalRule(usize),
}

impl Piece {
    /// Its place in [`all_pieces`].
    fn number(self, schema: &Schema) -> usize {
        let sizes = [schema.algorithms().len(), schema.attribute_id_count(), schema.entity_id_count()];
        let (sort, index) = match self {
            Piece::Function(id) => (0, id.index()),
            Piece::Derived(id) => (1, id.index()),
            Piece::EntityRules(id) => (2, id.index()),
            Piece::GlobalRule(index) => (3, index),
        };
        sizes[..sort].iter().sum::<usize>() + index
    }

    pub fn fetch<T: Encoded>(self, schema: &Schema, store: &dyn CodeStore) -> Option<T> {
        let bytes = store.piece(self.number(schema), &|| with_stack_for_a_block(|| all_pieces(schema)))?;
        with_stack_for_a_block(|| T::read(&mut Reader::new(&bytes)?))
    }
}

/// A piece is empty where there is no code, or where that has functions of its own, which its compiler declares.
fn all_pieces(schema: &Schema) -> Vec<Vec<u8>> {
    fn bytes(code: Option<&impl Encoded>) -> Vec<u8> {
        code.map(Writer::bytes_of).unwrap_or_default()
    }
    let program = Program::default();
    let stands_alone = |function: &&Function| !function.encloses;
    let functions = (0..schema.algorithms().len()).map(AlgorithmId::from_index);
    let functions =
        functions.map(|id| bytes(program.function(schema, Callee::Global(id)).filter(stands_alone)));
    let derived = (0..schema.attribute_id_count()).map(AttributeId::from_index).map(|id| {
        bytes(matches!(schema[id].kind, AttributeKind::Derived(_)).then(|| program.derived(schema, id)))
    });
    let entities = (0..schema.entity_id_count()).map(EntityId::from_index);
    let rules = entities
        .map(|id| bytes(Some(&program.entity_rules(schema, id).to_vec()).filter(|it| !it.is_empty())));
    let globals = (0..schema.global_rules().len()).map(|index| program.global_rule(schema, index));
    let globals = globals.map(|rule| bytes(Some(rule).filter(|rule| stands_alone(&&rule.setup))));
    functions.chain(derived).chain(rules).chain(globals).collect()
}
