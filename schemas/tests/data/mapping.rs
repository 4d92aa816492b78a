use stepcheck_schemas::mapping_readings::{ATTRIBUTES, CONFLICTS, ENTITIES, Readings};
use stepcheck_schemas::{BuiltIn, Level, Mapping};

#[test]
fn every_name_in_the_mapping_is_in_the_modules() {
    let [arm, mim] = [Level::Arm, Level::Mim].map(|level| BuiltIn::top(level).schema());
    assert_eq!(Mapping::all().len(), 92);
    let mut unknown = Vec::new();
    for row in Mapping::all() {
        for (schema, entity, attribute) in
            [(arm, row.arm_entity, row.arm_attribute), (mim, row.mim_entity, row.mim_attribute)]
        {
            if schema.find_entity(entity).and_then(|id| schema.find_attribute(id, attribute)).is_none() {
                unknown.push(format!("{entity}.{attribute}"));
            }
        }
        let in_arm = row.arm_targets.iter().chain([&row.arm_select]).filter(|name| arm.find(name).is_none());
        let in_mim = row.mim_extension.iter().chain([&row.mim_type]).filter(|name| mim.find(name).is_none());
        unknown.extend(in_arm.chain(in_mim).map(ToString::to_string));
    }
    assert_eq!(unknown, [""; 0]);
}

#[test]
fn every_name_and_condition_in_the_other_tables_resolves() {
    let mim = BuiltIn::top(Level::Mim).schema();
    let readings = Readings::of(mim).unwrap();
    let terms = |condition: &str| condition.split_terminator("; ").count();
    assert!(readings.entities.len() > ENTITIES.len());
    for (row, reading) in ENTITIES.iter().zip(&readings.entities) {
        assert_eq!(
            (row.arm_entity, row.mim_entity),
            (readings.name(reading), mim[reading.mim].name.as_str())
        );
        let is_needed = format!("{:?}", row.force) != "Nothing";
        assert_eq!(
            reading.terms.len(),
            if is_needed { terms(row.condition) } else { 0 },
            "{}",
            row.arm_entity
        );
    }
    for row in ATTRIBUTES.iter() {
        let attribute = mim.find_attribute(mim.find_entity(row.mim.0).unwrap(), row.mim.1).unwrap();
        let name = format!("{}.{}", row.arm.0, row.arm.1);
        let mut known = readings.of_attribute(mim[attribute].original).iter();
        let found = known.find(|reading| readings.attribute_name(reading) == name).expect(&name);
        assert!(found.terms.len() >= terms(row.condition), "{name}");
    }
    for target in CONFLICTS.iter().flat_map(|row| &row.arm_targets) {
        assert!(readings.arm.find_entity(target).is_some(), "{target}");
    }
}

#[test]
fn each_mim_is_read_by_the_arm_of_its_module() {
    for built_in in BuiltIn::all() {
        let arm = Readings::of(built_in.schema()).map(|readings| readings.arm.name().to_owned());
        assert_eq!(arm, built_in.name.strip_suffix("_mim").map(|module| format!("{module}_arm")));
    }
}
