//! The tables beside `mapping.tsv`, as text. `README.md` describes their columns.

use std::sync::LazyLock;

/// How far a row can be trusted, the least first.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Basis {
    /// From names alone.
    Inferred,
    /// From an earlier draft of the module.
    Draft,
    /// From the module as published.
    Published,
    /// A condition that clause 5.1 of part 1433 states itself.
    Clause,
}

/// What a condition says about an instance.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Force {
    /// The attribute may hold the user's own text instead.
    Nothing,
    /// The entity needs it, but others may meet it too.
    Needed,
    /// An instance that meets it is of this entity.
    Enough,
}

/// One row of `mapping-entities.tsv`.
pub struct EntityRow {
    /// Empty where the MIM entity stands for no ARM entity that the table knows.
    pub arm_entity: &'static str,
    pub mim_entity: &'static str,
    pub condition: &'static str,
    pub force: Force,
    pub basis: Basis,
    pub remark: &'static str,
}

/// One row of `mapping-attributes.tsv`. Both attributes are an entity and a name.
pub struct AttributeRow {
    pub arm: (&'static str, &'static str),
    pub mim: (&'static str, &'static str),
    pub item_is_owner: bool,
    pub condition: &'static str,
}

/// One row of `mapping-conflicts.tsv`.
pub struct Conflict {
    /// `Entity.attribute`, or empty for all.
    pub arm_attribute: &'static str,
    pub arm_targets: Vec<&'static str>,
    /// `entity.attribute`, or empty for all.
    pub mim_attribute: &'static str,
    pub remark: &'static str,
}

fn table<const COLUMNS: usize, T>(
    text: &'static str,
    row: fn([&'static str; COLUMNS]) -> Option<T>,
) -> Vec<T> {
    let row = |line: &'static str| row(line.split('\t').collect::<Vec<_>>().try_into().ok()?);
    text.lines().skip(1).map(|line| row(line).expect("the mapping is well formed")).collect()
}

/// The MIM entity that stands for each ARM entity.
pub static ENTITIES: LazyLock<Vec<EntityRow>> = LazyLock::new(|| {
    table(
        include_str!("../mapping-entities.tsv"),
        |[arm_entity, mim_entity, condition, force, basis, _, remark]| {
            let force = match force {
                "" | "nothing" => Force::Nothing,
                "needed" => Force::Needed,
                "enough" => Force::Enough,
                _ => return None,
            };
            let basis = match basis {
                "inferred" => Basis::Inferred,
                "draft" => Basis::Draft,
                "published" => Basis::Published,
                _ => return None,
            };
            Some(EntityRow { arm_entity, mim_entity, condition, force, basis, remark })
        },
    )
});

/// What the MIM attributes of clause 5.1 carry besides.
pub static ATTRIBUTES: LazyLock<Vec<AttributeRow>> = LazyLock::new(|| {
    table(include_str!("../mapping-attributes.tsv"), |[arm, mim, item, condition, _]| {
        let item_is_owner = ["value", "owner"].iter().position(|&word| word == item)? == 1;
        Some(AttributeRow { arm: arm.split_once('.')?, mim: mim.split_once('.')?, item_is_owner, condition })
    })
});

/// Where the mapping and the published MIM disagree.
pub static CONFLICTS: LazyLock<Vec<Conflict>> = LazyLock::new(|| {
    table(
        include_str!("../mapping-conflicts.tsv"),
        |[_, _, arm_attribute, targets, mim_attribute, _, remark]| {
            Some(Conflict {
                arm_attribute,
                arm_targets: targets.split_whitespace().collect(),
                mim_attribute,
                remark,
            })
        },
    )
});
