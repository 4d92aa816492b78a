//! An entity set, compiled once into a flat plan of its slots.

use std::sync::OnceLock;

use stepcheck_express::{AttributeId, AttributeKind, EntityId, Schema, Slot};

use crate::attributes::{Members, TypeNames};
use crate::form::Form;
use crate::layout::Layout;

pub struct Plan {
    pub layout: Layout,
    pub complex: bool,
    /// How a complex instance names its records, unless they are out of order.
    pub keywords: Option<Vec<String>>,
    /// One for each of the layout's slots.
    pub slots: Vec<SlotPlan>,
    /// An entity that only a draft module declares.
    pub draft: Option<EntityId>,
    pub(crate) members: OnceLock<Members>,
    pub(crate) type_names: OnceLock<TypeNames>,
}

pub struct SlotPlan {
    /// The first declaration.
    pub attribute: AttributeId,
    /// The declaration that gives `form`.
    pub declaration: AttributeId,
    pub form: Form,
    /// The other declarations that ask more of a value's structure than `form` does.
    pub also: Vec<(AttributeId, Form)>,
    /// The declarations that ask no more of it. The rules of their types still hold.
    pub wider: Vec<(AttributeId, Form)>,
    pub optional: bool,
    pub derived: Option<AttributeId>,
}

impl Plan {
    pub fn new(schema: &Schema, records: &[EntityId], complex: bool) -> Plan {
        let layout = Layout::new(schema, records, complex);
        let slots = layout.slots.iter().map(|slot| SlotPlan::new(schema, slot, &layout.entities)).collect();
        let draft = layout.entities.iter().copied().rfind(|&entity| schema[entity].is_draft);
        let spelt = || records.iter().map(|&entity| schema[entity].name.to_ascii_uppercase()).collect();
        let keywords = complex.then(spelt).filter(|keywords: &Vec<String>| keywords.is_sorted());
        Plan {
            layout,
            complex,
            keywords,
            slots,
            draft,
            members: OnceLock::new(),
            type_names: OnceLock::new(),
        }
    }

    /// The slot of the attribute that was first declared as `original`.
    #[inline]
    pub fn slot_of(&self, original: AttributeId) -> Option<usize> {
        self.slots.iter().position(|slot| slot.attribute == original)
    }
}

impl SlotPlan {
    /// Every explicit declaration with its form, the one in force first.
    pub fn forms(&self) -> impl Iterator<Item = (AttributeId, &Form)> {
        let others = self.also.iter().chain(&self.wider).map(|(id, form)| (*id, form));
        std::iter::once((self.declaration, &self.form)).chain(others)
    }

    fn new(schema: &Schema, slot: &Slot, entities: &[EntityId]) -> SlotPlan {
        let declared = Form::new(schema, &schema[slot.attribute].ty);
        let narrowed = |&id: &AttributeId| (id, Form::new(schema, &schema[id].ty).narrowing(&declared));
        let mut also: Vec<_> = slot.narrowed.iter().map(narrowed).collect();
        let (declaration, form) = also.pop().unwrap_or_else(|| (slot.attribute, declared.clone()));
        let mut wider = Vec::new();
        if declaration != slot.attribute {
            let attributes = entities.iter().flat_map(|&entity| &schema[entity].attributes);
            let is_overridden = |id: &&AttributeId| {
                (schema[**id].original, schema[**id].kind) == (slot.attribute, AttributeKind::Explicit)
                    && !slot.narrowed.contains(id)
            };
            for other in attributes.filter(is_overridden).map(narrowed) {
                if form.implies(&other.1) { wider.push(other) } else { also.push(other) }
            }
        }
        SlotPlan {
            attribute: slot.attribute,
            declaration,
            form,
            also,
            wider,
            optional: slot.optional,
            derived: slot.derived,
        }
    }
}
