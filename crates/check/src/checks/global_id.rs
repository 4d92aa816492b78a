//! An IFC GlobalId is 128 bits in 22 characters of base 64.

use stepcheck_p21::quick::quote;

use super::{Check, Input, Problem};
use crate::wording::Wording;
use crate::{Explanation, Severity};

pub(crate) const CHECK: Check = Check {
    name: "malformed-global-id",
    severity: Severity::Warning,
    explanation: Explanation {
        summary: "An IFC GlobalId is not 128 bits in IFC's base 64.",
        details: "A GlobalId is 22 characters of `0-9`, `A-Z`, `a-z`, `_` and `$`, of which the first is `0` to `3`. \
            Programs that follow an element from one revision to the next decode it, and refuse or confuse any other. \
            Have the exporter write a compressed UUID.",
        schema: "ENTITY IfcRoot; GlobalId : STRING(22) FIXED; END_ENTITY;",
        wrong: "#1=IFCROOT('wall-00000000000000001');",
        right: "#1=IFCROOT('2O2Fr$t4X7Zf8NOew3FLOH');",
    },
    run,
};

const LENGTH: usize = 22;

fn run(input: Input<'_>) -> Option<Vec<Problem<'_>>> {
    let global_id = input.population.attribute("IfcRoot", "GlobalId")?;
    input.for_each("IfcRoot", |root| {
        // Another length breaks the schema, and has its finding.
        let id = root.value(global_id).text().filter(|id| id.chars().count() == LENGTH)?;
        let stray = id.chars().find(|&it| !it.is_ascii_alphanumeric() && it != '_' && it != '$');
        if stray.is_none() && id.starts_with(['0', '1', '2', '3']) {
            return None;
        }
        let words = move || {
            let reason = match stray {
                Some(stray) => format!("holds `{stray}`, and takes only letters, digits, _ and $"),
                None => "does not start with 0, 1, 2 or 3, so it has more than 128 bits".to_owned(),
            };
            Wording::new(format!("the GlobalId '{}' {reason}", quote(id.as_bytes())))
                .help("have the exporter write a UUID in IFC's compressed form".to_owned())
        };
        Some(Problem::new(root, words).in_attribute(global_id))
    })
}
