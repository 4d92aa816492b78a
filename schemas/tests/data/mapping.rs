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
