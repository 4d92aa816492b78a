//! Whether a constant of the schema, written `#NAME` or `@NAME`, fits where it stands.

use foldhash::HashSet;
use stepcheck_express::{ConstantId, EntityId, Item, Named, Schema};

use crate::form::{Form, Sort};

pub(super) fn find(schema: &Schema, name: &str) -> Option<ConstantId> {
    match schema.lookup(schema.root(), schema.ast().symbols.find(name)?)? {
        Item::Constant(id) => Some(id),
        _ => None,
    }
}

/// By its declared type. Where that leaves it open, as a select does, it fits.
pub(super) fn fits(schema: &Schema, id: ConstantId, due: &Form) -> bool {
    let declared = schema.resolve_type(schema[id].module, &schema[id].declaration.ty);
    declared.is_none_or(|ty| may_be(schema, &Form::new(schema, &ty), due))
}

fn may_be(schema: &Schema, own: &Form, due: &Form) -> bool {
    use Sort::{Boolean, Integer, Logical, Number, Real, Whole};
    match (&own.sort, &due.sort) {
        (Sort::Any | Sort::Select { .. }, _) | (_, Sort::Any) => true,
        (Sort::Entity(entity), _) => admits_any_subtype(schema, *entity, due),
        (_, Sort::Tagged { value, .. }) => may_be(schema, own, value),
        (_, Sort::Select { .. }) => own.ty.is_some_and(|ty| due.admits(schema, Named::Type(ty)).is_some()),
        (Integer | Number, Integer | Whole | Real | Number) | (Real, Real | Number) => true,
        (Boolean | Logical, Boolean | Logical) => true,
        (Sort::String(_), Sort::String(_)) | (Sort::Binary(_), Sort::Binary(_)) => true,
        (Sort::Enumeration(own), Sort::Enumeration(due)) => schema.family(*due).contains(own),
        (Sort::Aggregate(own), Sort::Aggregate(due)) => may_be(schema, &own.element, &due.element),
        _ => false,
    }
}

fn admits_any_subtype(schema: &Schema, entity: EntityId, due: &Form) -> bool {
    let (mut pending, mut seen) = (vec![entity], HashSet::default());
    while let Some(entity) = pending.pop() {
        if due.admits(schema, Named::Entity(entity)).is_some() {
            return true;
        }
        pending.extend(schema[entity].subtypes.iter().filter(|&&subtype| seen.insert(subtype)));
    }
    false
}
