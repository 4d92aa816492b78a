//! Three functions of ISO 10303-43 that search upwards from an item: recognising them.
//!
//! As written they take time that is quadratic or worse, and every geometric item calls them. A
//! function counts as one of them only if its text has the known digest, which covers everything
//! but layout and names. The entities and attributes that it speaks of are read from its code.

use stepcheck_express::{AlgorithmId, AttributeKind, EntityId, Schema};
use stepcheck_model::internal::Role;

use super::digest::digest;
use crate::ir::{Callee, Function, HolderSearch, Native, Op, TypeName};

const USING_ITEMS: u64 = 0x277d_8d7c_afe4_7409;
const USING_REPRESENTATIONS: u64 = 0x3d39_cd85_2123_2a02;
const ITEM_IN_CONTEXT: u64 = 0x1113_2f17_2972_eb27;

pub(crate) fn relates_to_contexts(schema: &Schema, id: AlgorithmId) -> bool {
    digest(schema, id) == Some(ITEM_IN_CONTEXT)
}

/// `native_of` says the same of the functions that it calls.
pub(crate) fn recognise<'a>(
    schema: &Schema,
    id: AlgorithmId,
    function: &Function,
    native_of: impl Fn(Callee) -> Option<&'a Native>,
) -> Option<Native> {
    let digest = digest(schema, id)
        .filter(|digest| [USING_ITEMS, USING_REPRESENTATIONS, ITEM_IN_CONTEXT].contains(digest))?;
    let (mut through, mut roles, mut keys, mut callees, mut plain) =
        (Vec::new(), Vec::new(), Vec::new(), Vec::new(), true);
    for statement in &function.body {
        statement.walk(&mut |node| match node.op {
            Op::IsA(TypeName::Entity(entity)) => through.push(entity),
            Op::IsA(TypeName::Never) | Op::UsedIn(Role::Any) => {}
            Op::IsA(_) | Op::Broken(_) => plain = false,
            Op::UsedIn(role) => roles.push(role),
            Op::Attribute(key) => keys.push(key),
            Op::Call(callee) => callees.push(callee),
            _ => {}
        });
    }
    roles.dedup();
    let search = |through: Vec<EntityId>| {
        if let [role] = roles[..] { Some(HolderSearch { id: function.id, through, role }) } else { None }
    };
    match digest {
        _ if !plain => None,
        USING_ITEMS => Some(Native::Users(through)),
        USING_REPRESENTATIONS => {
            match native_of(*callees.first().filter(|&&callee| callee != Callee::Global(id))?) {
                Some(Native::Users(through)) => search(through.clone()).map(Native::Holders),
                _ => None,
            }
        }
        _ => match schema[keys.first()?.original?].kind {
            AttributeKind::Inverse(inverse) => {
                Some(Native::InContext(search(through)?, inverse.entity, inverse.attribute))
            }
            _ => None,
        },
    }
}
