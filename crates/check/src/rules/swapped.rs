//! Parent and child swapped in the relationship that places a part. Receivers notice, and turn it round.
//!
//! The same rule is broken where a part has no placement at all, which they cannot mend.

use stepcheck_model::Instance;
use stepcheck_model::internal::Population;

const RULE: &str = "coordinated_assembly_and_shape.wr1";

/// The relationship that has the assembly's shape first, if that is why the usage at `row` breaks `rule`.
pub(super) fn relationship<'p>(population: &'p Population<'p>, rule: &str, row: u32) -> Option<Instance<'p>> {
    rule.eq_ignore_ascii_case(RULE).then_some(())?;
    let get =
        |instance: Instance<'p>, entity, name| instance.value(population.attribute(entity, name)?).instance();
    let first_user =
        |instance: Instance<'p>, entity, name| instance.users(population.attribute(entity, name)?)?.next();
    let usage = population.at(row);
    let placing =
        usage.users(population.attribute("property_definition", "definition")?)?.find_map(|shape| {
            first_user(shape, "context_dependent_shape_representation", "represented_product_relation")
        })?;
    let relationship = get(placing, "context_dependent_shape_representation", "representation_relation")?;
    let is_shape_of = |end, product| {
        let representation = get(relationship, "representation_relationship", end)?;
        let link = first_user(representation, "property_definition_representation", "used_representation")?;
        let shape = get(link, "property_definition_representation", "definition")?;
        Some(
            get(shape, "property_definition", "definition")?
                == get(usage, "product_definition_relationship", product)?,
        )
    };
    (is_shape_of("rep_1", "relating_product_definition")?
        && is_shape_of("rep_2", "related_product_definition")?)
    .then_some(relationship)
}
