//! Compiles all of a schema at once, which checking never does, for tests to look at.

use stepcheck_express::{AlgorithmId, AttributeId, AttributeKind, ConstantId, Schema};

use super::Program;
use crate::ir::{Callee, Function, Node, Op};

/// What became of a schema's rules and functions. Not part of the stable interface.
#[derive(Debug, Default)]
#[non_exhaustive]
pub struct Audit {
    /// The WHERE rules of entities, types and global rules.
    pub rules: usize,
    /// Each place that cannot be evaluated, with the reason.
    pub broken: Vec<String>,
    /// The functions that run natively.
    pub native: Vec<String>,
}

impl Audit {
    fn visit(&mut self, place: &str) -> impl FnMut(&Node) {
        move |node| {
            if let Op::Broken(reason) = &node.op {
                self.broken.push(format!("{place}: {reason}"));
            }
        }
    }

    fn function(&mut self, function: &Function) {
        function.body.iter().for_each(|statement| statement.walk(&mut self.visit(&function.name)));
        let is_native = function.native.is_some() || function.cross_product.is_some();
        self.native.extend(is_native.then(|| function.name.to_ascii_lowercase()));
    }
}

impl Program {
    /// Compiles every rule and function.
    pub fn audit(&self, schema: &Schema) -> Audit {
        let mut audit = Audit::default();
        let globals: Vec<_> =
            (0..schema.global_rules().len()).map(|index| self.global_rule(schema, index)).collect();
        let of_entities = schema.entities().flat_map(|entity| self.entity_rules(schema, entity));
        let of_types = schema.types().flat_map(|ty| self.type_rules(schema, ty));
        for rule in of_entities
            .chain(of_types)
            .map(|rule| &**rule)
            .chain(globals.iter().flat_map(|rule| &rule.conditions))
        {
            audit.rules += 1;
            rule.condition.walk(&mut audit.visit(&rule.name));
        }
        for rule in &globals {
            rule.selections.iter().for_each(|node| node.walk(&mut audit.visit(&rule.setup.name)));
        }
        let attributes = (0..schema.attribute_id_count()).map(AttributeId::from_index);
        let derived = attributes
            .filter(|&id| matches!(schema[id].kind, AttributeKind::Derived(_)))
            .map(|id| self.derived(schema, id));
        let constants =
            (0..schema.constants().len()).map(|index| self.constant(schema, ConstantId::from_index(index)));
        let functions = (0..schema.algorithms().len())
            .filter_map(|index| self.function(schema, Callee::Global(AlgorithmId::from_index(index))));
        globals
            .iter()
            .map(|rule| &rule.setup)
            .chain(derived)
            .chain(constants)
            .chain(functions)
            .for_each(|function| audit.function(function));
        self.nested
            .keys_cloned()
            .iter()
            .filter_map(|id| self.nested.get(id))
            .for_each(|function| audit.function(function));
        audit
    }
}
