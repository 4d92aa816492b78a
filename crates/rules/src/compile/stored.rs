//! A schema's compiled code in pieces, so that a later run can fetch the few that it needs.

use std::sync::Arc;

use stepcheck_express::encoding::{Encoded, Reader, Writer};
use stepcheck_express::{
    AlgorithmId, AttributeId, AttributeKind, ConstantId, EntityId, Named, Schema, TypeId,
};

use super::Program;
use crate::ir::{Callee, Function, Rule};
use crate::stack::with_stack_for_a_block;

/// Keeps the compiled code of one schema from run to run.
pub trait CodeStore: Send + Sync {
    /// The piece with this number, unchanged. A store that is still empty may fill itself with `all`, which
    /// is slow. What one store gives must all stem from one such call.
    fn piece(&self, number: usize, all: &dyn Fn() -> Vec<Vec<u8>>) -> Option<Vec<u8>>;
}

/// Differs between any two builds that may compile or store code differently.
pub const CODE_FORMAT: &str = env!("SOURCE_HASH");

/// The few bounds that are expressions are not stored.
#[derive(Clone, Copy)]
pub(super) enum Piece {
    Function(AlgorithmId),
    Constant(ConstantId),
    Derived(AttributeId),
    /// The WHERE rules of an entity or a type.
    Rules(Named),
    GlobalRule(usize),
}

impl Piece {
    fn all(schema: &Schema) -> impl Iterator<Item = Piece> {
        let [functions, constants, attributes, entities, types, globals] = sizes(schema).map(|size| 0..size);
        (functions.map(AlgorithmId::from_index).map(Piece::Function))
            .chain(constants.map(ConstantId::from_index).map(Piece::Constant))
            .chain(attributes.map(AttributeId::from_index).map(Piece::Derived))
            .chain(entities.map(EntityId::from_index).map(Named::Entity).map(Piece::Rules))
            .chain(types.map(TypeId::from_index).map(Named::Type).map(Piece::Rules))
            .chain(globals.map(Piece::GlobalRule))
    }

    /// Its place among [all](Self::all).
    fn number(self, schema: &Schema) -> usize {
        let (sort, index) = match self {
            Piece::Function(id) => (0, id.index()),
            Piece::Constant(id) => (1, id.index()),
            Piece::Derived(id) => (2, id.index()),
            Piece::Rules(Named::Entity(id)) => (3, id.index()),
            Piece::Rules(Named::Type(id)) => (4, id.index()),
            Piece::GlobalRule(index) => (5, index),
        };
        sizes(schema)[..sort].iter().sum::<usize>() + index
    }

    /// `None` where there is no code, or where that has functions of its own, which only its compiler declares.
    fn compile(self, schema: &Schema, program: &Program) -> Option<Vec<u8>> {
        let function = |function: &Function| (!function.encloses).then(|| Writer::bytes_of(function));
        let rules = |rules: &[Arc<Rule>]| (!rules.is_empty()).then(|| Writer::bytes_of(&rules.to_vec()));
        match self {
            Piece::Function(id) => function(program.function(schema, Callee::Global(id))?),
            Piece::Constant(id) => function(program.constant(schema, id)),
            Piece::Derived(id) if matches!(schema[id].kind, AttributeKind::Derived(_)) => {
                function(program.derived(schema, id))
            }
            Piece::Derived(_) => None,
            Piece::Rules(Named::Entity(id)) => rules(program.entity_rules(schema, id)),
            Piece::Rules(Named::Type(id)) => rules(program.type_rules(schema, id)),
            Piece::GlobalRule(index) => Some(program.global_rule(schema, index))
                .filter(|rule| !rule.setup.encloses)
                .map(Writer::bytes_of),
        }
    }

    pub fn fetch<T: Encoded>(self, schema: &Schema, store: &dyn CodeStore) -> Option<T> {
        let all = || {
            let program = Program::default();
            Piece::all(schema).map(|piece| piece.compile(schema, &program).unwrap_or_default()).collect()
        };
        with_stack_for_a_block(|| T::read(&mut Reader::new(&store.piece(self.number(schema), &all)?)?))
    }
}

fn sizes(schema: &Schema) -> [usize; 6] {
    [
        schema.algorithms().len(),
        schema.constants().len(),
        schema.attribute_id_count(),
        schema.entity_id_count(),
        schema.type_id_count(),
        schema.global_rules().len(),
    ]
}
