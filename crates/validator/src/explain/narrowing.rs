//! The WHERE rules of a select. EXPRESS has no other way to take a member out of one.

use stepcheck_express::ast::{BinaryOp, ExprKind, UnaryOp};
use stepcheck_express::{EntityId, Schema, Type, WhereRule};

use super::rule::{self, RuleAnswer};

/// The rules of the selects among `types`. If one is known to refuse `target`, only that, and its name.
pub fn rules(schema: &Schema, types: &[Type], target: EntityId) -> (Vec<RuleAnswer>, Option<String>) {
    let selects = types.iter().filter_map(|ty| match *ty {
        Type::Defined(select) => schema.domain(select).map(|_| select),
        _ => None,
    });
    let mut rules: Vec<RuleAnswer> =
        selects.clone().flat_map(|select| rule::of_type(schema, select)).collect();
    let refused_by = selects.flat_map(|select| schema.renamed(select)).find_map(|select| {
        let refuses =
            |rule: &&WhereRule| excluded(schema, rule).is_some_and(|entity| schema[target].is_a(entity));
        Some(format!("{}.{}", schema[select].name, schema[select].where_rules.iter().find(refuses)?.label))
    });
    rules.retain(|rule| refused_by.as_ref().is_none_or(|name| *name == rule.rule));
    (rules, refused_by)
}

/// The entity in `NOT ('SCHEMA.ENTITY' IN TYPEOF(SELF))`. A rule that names another schema never fires.
fn excluded(schema: &Schema, rule: &WhereRule) -> Option<EntityId> {
    let ast = schema.ast();
    let ExprKind::Unary(UnaryOp::Not, test) = ast[rule.condition].kind else { return None };
    let ExprKind::Operation(BinaryOp::In, name, types) = ast[test].kind else { return None };
    let call: String = ast.text(ast[types].span).split_whitespace().collect();
    if !matches!(ast[name].kind, ExprKind::String) || !call.eq_ignore_ascii_case("TYPEOF(SELF)") {
        return None;
    }
    let name = ast.string(ast[name].span);
    let (module, entity) = name.split_once('.').filter(|_| name == name.to_ascii_uppercase())?;
    schema.modules().find(|&id| schema[id].name.eq_ignore_ascii_case(module))?;
    schema.find_entity(entity)
}
