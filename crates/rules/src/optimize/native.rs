//! Recognises the functions that run as Rust code.
//!
//! Three of ISO 10303-43 search upwards from an item. As written they take time that is quadratic or worse,
//! and every geometric item calls them. The others each take a tenth to a third of the time of some files.
//!
//! A function counts as one of them only if its text has the known digest, which covers everything
//! but layout and names. The entities and attributes that it speaks of are read from its code.

use stepcheck_express::{AlgorithmId, AttributeKind, EntityId, Named, Schema, qualified};
use stepcheck_model::internal::Role;

use super::digest::digest;
use crate::ir::{
    Callee, Comparison, CrossProduct, Function, HolderSearch, Native, Node, Op, TypeCheck, TypeName,
};

const USING_ITEMS: u64 = 0x277d_8d7c_afe4_7409;
const USING_REPRESENTATIONS: u64 = 0x3d39_cd85_2123_2a02;
const DEPENDENTLY_INSTANTIATED: u64 = 0xecbe_1b69_aec8_b4fb;
const ITEM_IN_CONTEXT: u64 = 0x1113_2f17_2972_eb27;

/// With the `normalise` that it calls. Editions differ in how they spell numbers and start their variables.
const CROSS_PRODUCTS: &[u64] = &[
    0xe032_90ac_0224_8cea, // AP203 edition 1
    0xd905_3143_ed2a_1bae, // AP203 edition 2
    0x3e0a_af13_eed6_4a16, // AP210 edition 2
    0x9632_5adf_ec92_fd64, // AP214 editions 1 and 2
    0xd440_86fb_529f_ae44, // AP214 edition 3
    0xe350_f9cc_bb8d_45f2, // AP242 edition 1
    0x41d2_5d67_54ba_d6fc, // AP242 since
    0xd1f9_bd2e_d9ec_d564, // IFC2X3
    0xdfc3_f3ee_f027_96ae, // IFC4 and later
];

/// Editions differ in how they refuse a criterion other than 0 to 3.
pub(crate) const TYPE_CHECKS: [u64; 2] = [0xb6f8_e8c0_398a_52e5, 0xf438_e037_cd71_1e9d];

/// `None` unless all of `names` are literal strings.
pub(crate) fn type_check(schema: &Schema, names: &[Node], criterion: i64) -> Option<TypeCheck> {
    use Comparison::{Equal, Greater, LessEqual};
    let criteria = [(Greater, 0), (Equal, 0), (Equal, 1), (LessEqual, 1)];
    let &(comparison, bound) = criteria.get(usize::try_from(criterion).ok()?)?;
    let mut distinct = Vec::new();
    for node in names {
        let Op::Text(text) = &node.op else { return None };
        // The function compares strings, so only the spelling that TYPEOF gives counts.
        let is_spelt_so = |named| qualified(schema, named) == **text;
        let name = match TypeName::new(schema, text) {
            TypeName::Entity(id) if !is_spelt_so(Named::Entity(id)) => TypeName::Never,
            TypeName::Defined(id) if !is_spelt_so(Named::Type(id)) => TypeName::Never,
            name => name,
        };
        if !distinct.contains(&name) {
            distinct.push(name);
        }
    }
    Some(TypeCheck { names: distinct, comparison, bound })
}

pub(crate) fn cross_product(schema: &Schema, digest: u64, function: &Function) -> Option<CrossProduct> {
    if !CROSS_PRODUCTS.contains(&digest) {
        return None;
    }
    let mut keys = Vec::new();
    for statement in &function.body {
        statement
            .walk(&mut |node| keys.extend(if let Op::Attribute(key) = node.op { Some(key) } else { None }));
    }
    let named = |names: &[&str]| {
        keys.iter().copied().find(|key| names.contains(&schema.ast().symbols.text(key.symbol)))
    };
    Some(CrossProduct {
        dim: named(&["DIM"])?,
        ratios: named(&["DIRECTION_RATIOS", "DIRECTIONRATIOS"])?,
        magnitude: schema.ast().symbols.find("MAGNITUDE")?,
    })
}

pub(crate) fn relates_to_contexts(schema: &Schema, id: AlgorithmId) -> bool {
    digest(schema, id) == Some(ITEM_IN_CONTEXT)
}

/// `native_of` says the same of the functions that it calls.
pub(crate) fn recognise<'a>(
    schema: &Schema,
    id: AlgorithmId,
    digest: u64,
    function: &Function,
    native_of: impl Fn(Callee) -> Option<&'a Native>,
) -> Option<Native> {
    if digest == DEPENDENTLY_INSTANTIATED {
        return Some(Native::DependentlyInstantiated);
    }
    if ![USING_ITEMS, USING_REPRESENTATIONS, ITEM_IN_CONTEXT].contains(&digest) {
        return None;
    }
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
