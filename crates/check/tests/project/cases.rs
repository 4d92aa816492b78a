//! For each rule, a file that breaks it alone and one that keeps it.

use crate::testdata;

pub struct Case {
    pub rule: String,
    /// DATA sections.
    pub wrong: String,
    pub right: String,
}

/// A quantity, the SI unit for which it has an entity of its own, and its dimensions.
const DERIVED_QUANTITIES: &[(&str, &str, [i8; 7])] = &[
    ("absorbed_dose", "gray", [2, 0, -2, 0, 0, 0, 0]),
    ("acceleration", "", [1, 0, -2, 0, 0, 0, 0]),
    ("area", "", [2, 0, 0, 0, 0, 0, 0]),
    ("capacitance", "farad", [-2, -1, 4, 2, 0, 0, 0]),
    ("conductance", "siemens", [-2, -1, 3, 2, 0, 0, 0]),
    ("dose_equivalent", "sievert", [2, 0, -2, 0, 0, 0, 0]),
    ("electric_charge", "coulomb", [0, 0, 1, 1, 0, 0, 0]),
    ("electric_potential", "volt", [2, 1, -3, -1, 0, 0, 0]),
    ("energy", "joule", [2, 1, -2, 0, 0, 0, 0]),
    ("force", "newton", [1, 1, -2, 0, 0, 0, 0]),
    ("frequency", "hertz", [0, 0, -1, 0, 0, 0, 0]),
    ("illuminance", "lux", [-2, 0, 0, 0, 0, 0, 1]),
    ("inductance", "henry", [2, 1, -2, -2, 0, 0, 0]),
    ("magnetic_flux", "weber", [2, 1, -2, -1, 0, 0, 0]),
    ("magnetic_flux_density", "tesla", [0, 1, -2, -1, 0, 0, 0]),
    ("power", "watt", [2, 1, -3, 0, 0, 0, 0]),
    ("pressure", "pascal", [-1, 1, -2, 0, 0, 0, 0]),
    ("radioactivity", "becquerel", [0, 0, -1, 0, 0, 0, 0]),
    ("resistance", "ohm", [2, 1, -3, -2, 0, 0, 0]),
    ("velocity", "", [1, 0, -1, 0, 0, 0, 0]),
    ("volume", "", [3, 0, 0, 0, 0, 0, 0]),
];

/// The quantities whose units are named units.
const NAMED_QUANTITIES: &[(&str, [i8; 7])] = &[
    ("length", [1, 0, 0, 0, 0, 0, 0]),
    ("mass", [0, 1, 0, 0, 0, 0, 0]),
    ("time", [0, 0, 1, 0, 0, 0, 0]),
    ("electric_current", [0, 0, 0, 1, 0, 0, 0]),
    ("thermodynamic_temperature", [0, 0, 0, 0, 1, 0, 0]),
    ("amount_of_substance", [0, 0, 0, 0, 0, 1, 0]),
    ("luminous_intensity", [0, 0, 0, 0, 0, 0, 1]),
    ("luminous_flux", [0, 0, 0, 0, 0, 0, 1]),
    ("plane_angle", [0; 7]),
    ("solid_angle", [0; 7]),
    ("ratio", [0; 7]),
];

/// The rows of `rule-cases.txt`, and those for each quantity, month and part of an address.
pub fn all() -> Vec<Case> {
    let text = testdata("project/rule-cases.txt");
    let lines = || text.lines().filter(|line| !line.is_empty() && !line.starts_with("--"));
    let shared = lines().filter(|line| line.starts_with('#')).collect::<Vec<_>>().join("\n");
    let mut rows: Vec<String> = lines().filter(|line| !line.starts_with('#')).map(str::to_owned).collect();
    for &(quantity, si_name, powers) in DERIVED_QUANTITIES {
        rows.extend(quantity_rows(quantity, ("derived", "(#102,#4)"), powers));
        if !si_name.is_empty() {
            rows.extend(si_unit_rows(quantity, si_name, powers));
        }
    }
    for &(quantity, powers) in NAMED_QUANTITIES {
        rows.extend(quantity_rows(quantity, ("named", "#104"), powers));
    }
    for (month, last) in (1..).zip([31, 28, 31, 30, 31, 30, 31, 31, 30, 31, 30, 31]) {
        let rule = if last < 31 {
            "calendar_date.day_exists_in_its_month"
        } else {
            "day_in_month_number.from_1_to_31"
        };
        rows.push(format!("{rule} CALENDAR_DATE(2026,{{{}|{last}}},{month})", last + 1));
    }
    for place in 0..12 {
        let (before, after) = ("$,".repeat(place), ",$".repeat(11 - place));
        rows.push(format!("address.is_not_empty ADDRESS({before}{{$|''}}{after})"));
    }
    let case = |row: &String| {
        let (rule, records) = row.split_once(' ').unwrap();
        let [before, wrong, right, after] = records.split(['{', '|', '}']).collect::<Vec<_>>()[..] else {
            panic!("{row}")
        };
        let data = |part: &str| format!("{shared}\n#100={before}{part}{after};");
        Case { rule: rule.to_owned(), wrong: data(wrong), right: data(right) }
    };
    rows.iter().map(case).collect()
}

/// Dimensions #104, a named unit #103 and an element #102 of a derived unit. A mistake is in the length.
fn unit_parts([length, others @ ..]: [i8; 7], with_mistake: bool) -> String {
    let length = if with_mistake { format!("{{9|{length}}}") } else { length.to_string() };
    let others = others.map(|power| format!(",{power}.")).concat();
    format!(
        "#102=DERIVED_UNIT_ELEMENT(#103,1.);#103=NAMED_UNIT(#104);#104=DIMENSIONAL_EXPONENTS({length}.{others})"
    )
}

fn quantity_rows(quantity: &str, (supertype, values): (&str, &str), powers: [i8; 7]) -> [String; 3] {
    let (upper, supertype) = (quantity.to_uppercase(), supertype.to_uppercase());
    let (sound, mistaken) = (unit_parts(powers, false), unit_parts(powers, true));
    let article = if quantity.starts_with(['a', 'e', 'i']) { "an" } else { "a" };
    let label = if powers == [0; 7] {
        "has_no_dimension".into()
    } else {
        format!("has_the_dimensions_of_{quantity}")
    };
    [
        format!("{quantity}_unit.{label} {upper}_UNIT({values});{mistaken}"),
        format!(
            "{quantity}_measure_with_unit.unit_is_{article}_{quantity}_unit \
             {upper}_MEASURE_WITH_UNIT({upper}_MEASURE(1.),#101);#101={{{supertype}|{upper}}}_UNIT({values});{sound}"
        ),
        format!(
            "measure_with_unit.unit_fits_the_kind_of_value MEASURE_WITH_UNIT({upper}_MEASURE(1.),#103);{mistaken}"
        ),
    ]
}

fn si_unit_rows(quantity: &str, si_name: &str, powers: [i8; 7]) -> [String; 2] {
    let (name, parts) = (si_name.to_uppercase(), unit_parts(powers, false));
    let start = format!("SI_{}_UNIT((#102,#4),*,$", quantity.to_uppercase());
    [
        format!("si_{quantity}_unit.is_named_{si_name} {start},.{{METRE|{name}}}.);{parts}"),
        format!(
            "si_{quantity}_unit.has_no_other_name {start},.{name}.);{parts}{{;#105=NAME_ATTRIBUTE('',#100)|}}"
        ),
    ]
}
