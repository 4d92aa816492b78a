//! The units in which a file's shapes are given.

use foldhash::HashSet;
use stepcheck_express::{AttributeId, EntityId};
use stepcheck_model::Instance;
use stepcheck_p21::quick::quote;

use super::vocabulary::Names;

const PREFIXES: [(&str, i32); 16] = [
    ("exa", 18),
    ("peta", 15),
    ("tera", 12),
    ("giga", 9),
    ("mega", 6),
    ("kilo", 3),
    ("hecto", 2),
    ("deca", 1),
    ("deci", -1),
    ("centi", -2),
    ("milli", -3),
    ("micro", -6),
    ("nano", -9),
    ("pico", -12),
    ("femto", -15),
    ("atto", -18),
];

/// The units that are named by their size in metres, whatever a file calls them.
const KNOWN: [(&str, f64); 9] = [
    ("millimetre", 1e-3),
    ("centimetre", 1e-2),
    ("metre", 1.0),
    ("micrometre", 1e-6),
    ("kilometre", 1e3),
    ("inch", 0.0254),
    ("foot", 0.3048),
    ("yard", 0.9144),
    ("mile", 1609.344),
];

pub(crate) struct Length {
    /// `millimetre`, `inch`
    pub name: String,
    metres: Option<f64>,
}

pub(crate) struct Units<'p> {
    names: Names<'p>,
    /// The distinct ones, in file order.
    pub lengths: Vec<Length>,
    /// The contexts of STEP's shapes, or IFC's projects, that surely have no length unit. In file order.
    pub lacking: Vec<Instance<'p>>,
}

impl<'p> Units<'p> {
    pub fn of(names: Names<'p>) -> Units<'p> {
        const MOST_KEPT: usize = 8;
        let mut units = Units { names, lengths: Vec::new(), lacking: Vec::new() };
        let mut owners: Vec<Instance<'p>> = if names.is_ifc {
            names.instances("", "IfcProject").collect()
        } else {
            let context = names.attribute("representation.context_of_items", "");
            names
                .instances("shape_representation", "")
                .filter_map(|shape| shape.value(context).instance())
                .collect()
        };
        if owners.is_empty() {
            return units;
        }
        owners.sort_by_key(Instance::row);
        owners.dedup();
        let reader = Reader::new(names);
        let assignment = names.attribute("", "IfcProject.UnitsInContext");
        let list = names.attribute("global_unit_assigned_context.units", "IfcUnitAssignment.Units");
        let (mut lists, mut seen) = (foldhash::HashMap::default(), HashSet::default());
        for owner in owners {
            let holder = owner.value(assignment);
            let may_have_length = || {
                let members = holder.instance().unwrap_or(owner).value(list);
                let Some(mut members) = members.instances() else {
                    return members.is_unknown() || holder.is_unknown();
                };
                members.any(|unit| {
                    let Some(unit) = unit else { return true };
                    let is_length = reader.is_length(unit);
                    if is_length == Some(true) && units.lengths.len() < MOST_KEPT && seen.insert(unit.row()) {
                        let is_new = |new: &Length| units.lengths.iter().all(|old| old.name != new.name);
                        units.lengths.extend(reader.length(unit).filter(is_new));
                    }
                    is_length != Some(false)
                })
            };
            if !*lists.entry(holder.instance().unwrap_or(owner).row()).or_insert_with(may_have_length) {
                units.lacking.push(owner);
            }
        }
        units
    }

    /// A length with the file's unit, if it has just one: `0.25 millimetre`.
    pub fn show(&self, length: f64) -> String {
        let digits = (2 - length.log10().floor() as i32).clamp(0, 12) as usize;
        let rounded = format!("{length:.digits$}").parse().unwrap_or(length);
        let number = if length < 1e9 { format!("{rounded}") } else { format!("{length:.2e}") };
        match self.lengths.as_slice() {
            [only] if only.name == "millimetre" => format!("{number} mm"),
            [only] if only.name == "metre" => format!("{number} m"),
            [only] => format!("{number} {}", only.name),
            _ => number,
        }
    }

    /// A millimetre in the file's numbers; the most, if it has several units. Without one, it is as receivers guess.
    pub(super) fn millimetre(&self) -> f64 {
        let metres = self.lengths.iter().filter_map(|length| length.metres).reduce(f64::min);
        1e-3 / metres.unwrap_or(self.names.pick(1e-3, 1.0))
    }

    /// The greatest distance that the file says it does not tell from none.
    pub(super) fn uncertainty(&self) -> f64 {
        let names = self.names;
        let value = names
            .attribute("measure_with_unit.value_component", "IfcGeometricRepresentationContext.Precision");
        let stated = names.instances("uncertainty_measure_with_unit", "IfcGeometricRepresentationContext");
        stated.filter_map(|it| it.value(value).number()).fold(0.0, f64::max)
    }

    /// The sizes of the units that an angle may be in. Exporters mix up the first two, and receivers cope.
    pub(super) fn radians(&self) -> Vec<f64> {
        const MOST_KEPT: usize = 6;
        let mut sizes = vec![1.0, 1_f64.to_radians()];
        if self.names.instances("conical_surface", "").next().is_some() {
            let reader = Reader::new(self.names);
            for size in self.names.instances("plane_angle_unit", "").filter_map(|unit| reader.size(unit)) {
                if sizes.len() < MOST_KEPT && sizes.iter().all(|known| (size / known - 1.0).abs() > 1e-7) {
                    sizes.push(size);
                }
            }
        }
        sizes
    }
}

struct Reader {
    length_unit: Option<EntityId>,
    unit_type: Option<AttributeId>,
    si_name: Option<AttributeId>,
    prefix: Option<AttributeId>,
    own_name: Option<AttributeId>,
    factor: Option<AttributeId>,
    value: Option<AttributeId>,
    unit: Option<AttributeId>,
}

impl Reader {
    fn new(names: Names<'_>) -> Reader {
        Reader {
            length_unit: names.entity("length_unit", ""),
            unit_type: names.attribute("", "IfcNamedUnit.UnitType"),
            si_name: names.attribute("si_unit.name", "IfcSIUnit.Name"),
            prefix: names.attribute("si_unit.prefix", "IfcSIUnit.Prefix"),
            own_name: names.attribute("conversion_based_unit.name", "IfcConversionBasedUnit.Name"),
            factor: names.attribute(
                "conversion_based_unit.conversion_factor",
                "IfcConversionBasedUnit.ConversionFactor",
            ),
            value: names.attribute("measure_with_unit.value_component", "IfcMeasureWithUnit.ValueComponent"),
            unit: names.attribute("measure_with_unit.unit_component", "IfcMeasureWithUnit.UnitComponent"),
        }
    }

    /// `None` if a fault hides it.
    fn is_length(&self, unit: Instance<'_>) -> Option<bool> {
        let is = |attribute, word: &str| {
            unit.value(attribute).item().is_some_and(|it| it.eq_ignore_ascii_case(word))
        };
        let is_length = match self.unit_type {
            Some(_) => is(self.unit_type, "LENGTHUNIT"),
            None => unit.is(self.length_unit) || is(self.si_name, "metre"),
        };
        let is_hidden = || unit.value(self.unit_type).is_unknown() || unit.value(self.si_name).is_unknown();
        (is_length || !is_hidden()).then_some(is_length)
    }

    fn prefix(&self, unit: Instance<'_>) -> Option<(&'static str, i32)> {
        let prefix = unit.value(self.prefix);
        let item = if prefix.is_unset() { return Some(("", 0)) } else { prefix.item()? };
        PREFIXES.into_iter().find(|(name, _)| name.eq_ignore_ascii_case(item))
    }

    /// In metres or radians.
    fn size(&self, mut unit: Instance<'_>) -> Option<f64> {
        /// A mile in yards in feet in inches in millimetres is five.
        const MOST_CONVERSIONS: usize = 6;
        let mut size = 1.0;
        for _ in 0..MOST_CONVERSIONS {
            if unit.value(self.si_name).item().is_some() {
                return Some(size * 10_f64.powi(self.prefix(unit)?.1))
                    .filter(|size| size.is_normal() && *size > 0.0);
            }
            let factor = unit.value(self.factor).instance()?;
            size *= factor.value(self.value).number()?;
            unit = factor.value(self.unit).instance()?;
        }
        None
    }

    fn length(&self, unit: Instance<'_>) -> Option<Length> {
        let metres = self.size(unit);
        let known =
            KNOWN.iter().find(|(_, size)| metres.is_some_and(|metres| (metres / size - 1.0).abs() < 1e-6));
        let name = match (known, unit.value(self.own_name).text()) {
            (Some((name, _)), _) => (*name).to_owned(),
            (None, Some(own)) => quote(own.as_bytes()).to_lowercase(),
            (None, None) => format!("{}metre", metres.and(self.prefix(unit))?.0),
        };
        Some(Length { name, metres })
    }
}
