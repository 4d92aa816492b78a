//! An entity set, compiled once into a flat plan of its slots.

use std::sync::OnceLock;

use stepcheck_express::{AttributeId, EntityId, Schema, Slot};

use crate::layout::Layout;

use crate::attributes::Member;
use crate::form::Form;

pub struct Plan {
    pub layout: Layout,
    pub complex: bool,
    /// How a complex instance names its records, unless they are out of order.
    pub keywords: Option<Vec<String>>,
    /// One for each of the layout's slots.
    pub slots: Vec<SlotPlan>,
    /// An entity that only a draft module declares.
    pub draft: Option<EntityId>,
    pub(crate) members: OnceLock<Vec<Member>>,
    pub(crate) type_names: OnceLock<Vec<String>>,
}

pub struct SlotPlan {
    /// The first declaration.
    pub attribute: AttributeId,
    /// The declaration that gives `form`.
    pub declaration: AttributeId,
    pub form: Form,
    /// Redeclarations by other supertypes, which the value must fit as well.
    pub also: Vec<(AttributeId, Form)>,
    pub optional: bool,
    pub derived: Option<AttributeId>,
}

impl Plan {
    pub fn new(schema: &Schema, records: &[EntityId], complex: bool) -> Plan {
        let layout = Layout::new(schema, records, complex);
        let slots = layout.slots.iter().map(|slot| SlotPlan::new(schema, slot)).collect();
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
    fn new(schema: &Schema, slot: &Slot) -> SlotPlan {
        let declared = Form::new(schema, &schema[slot.attribute].ty);
        let narrowed = |&id: &AttributeId| (id, Form::new(schema, &schema[id].ty).narrowing(&declared));
        let mut also: Vec<_> = slot.narrowed.iter().map(narrowed).collect();
        let (declaration, form) = also.pop().unwrap_or((slot.attribute, declared));
        SlotPlan {
            attribute: slot.attribute,
            declaration,
            form,
            also,
            optional: slot.optional,
            derived: slot.derived,
        }
    }
}
