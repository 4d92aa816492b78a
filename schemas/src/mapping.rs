//! Which MIM attribute carries each ARM attribute, after clause 5.1 of ISO 10303-1433.

use std::sync::LazyLock;

/// One row of `mapping.tsv`.
#[derive(Debug)]
#[non_exhaustive]
pub struct Mapping {
    /// The clause of ISO 10303-1433.
    pub clause: &'static str,
    /// The ARM entity.
    pub arm_entity: &'static str,
    /// Its attribute.
    pub arm_attribute: &'static str,
    /// The select that is the attribute's type.
    pub arm_select: &'static str,
    /// When this row applies, if the ARM attribute goes to several MIM attributes.
    pub case: Option<&'static str>,
    /// The MIM entity.
    pub mim_entity: &'static str,
    /// Its attribute.
    pub mim_attribute: &'static str,
    /// The type of that attribute, or of its members.
    pub mim_type: &'static str,
    /// The select or subtype that admits the targets.
    pub mim_extension: Option<&'static str>,
    /// What tells this ARM entity from others that share the MIM entity.
    pub mim_condition: Option<&'static str>,
    /// The ARM entities that this row maps as the attribute's value.
    pub arm_targets: Vec<&'static str>,
}

impl Mapping {
    /// Every row, in the order of the clauses.
    pub fn all() -> &'static [Mapping] {
        static ROWS: LazyLock<Vec<Mapping>> = LazyLock::new(|| {
            let rows = include_str!("../mapping.tsv").lines().skip(1);
            rows.map(|row| Mapping::parse(row).expect("the mapping is well formed")).collect()
        });
        &ROWS
    }

    fn parse(row: &'static str) -> Option<Mapping> {
        let mut cells = row.split('\t');
        let mut cell = || cells.next();
        let filled = |cell: &'static str| (!cell.is_empty()).then_some(cell);
        let (clause, arm_entity, arm_attribute, arm_select) = (cell()?, cell()?, cell()?, cell()?);
        let case = filled(cell()?);
        let (mim_entity, mim_attribute) = cell()?.split_once('.')?;
        Some(Mapping {
            clause,
            arm_entity,
            arm_attribute,
            arm_select,
            case,
            mim_entity,
            mim_attribute,
            mim_type: cell()?,
            mim_extension: filled(cell()?),
            mim_condition: filled(cell()?),
            arm_targets: cell()?.split_whitespace().collect(),
        })
    }
}
