//! What the mapping adds to the question whether an attribute allows a target, and the answer where the two
//! are of different levels.

use std::fmt::{self, Formatter};

use serde::Serialize;
use stepcheck_check::Code;
use stepcheck_express::Schema;
use stepcheck_express::words::{a, listed};
use stepcheck_schemas::Level;
use stepcheck_schemas::mapping_readings::{Reading, candidates};

use super::layout;
use super::subject::{NoAnswer, Subject};
use super::target::{self, TargetAnswer};
use crate::schemas::{Levels, SchemaCandidate};

const READINGS_NAMED: usize = 4;

/// What one ARM attribute says of the ARM entities that a target may stand for.
#[derive(Serialize)]
pub struct ArmVerdict {
    attribute: String,
    /// What the MIM instance needs to carry this attribute.
    condition: Option<String>,
    /// Whether the target has the attribute, and is not its value.
    target_is_owner: bool,
    allows: Vec<&'static str>,
    refuses: Vec<&'static str>,
    /// `allows`, each with what the target needs to be read so.
    #[serde(skip)]
    allows_in_words: Vec<String>,
}

/// The answer for a target of the subject's own level.
pub fn judge(
    schema: &Schema,
    candidate: &SchemaCandidate,
    subject: &Subject,
    name: &str,
) -> Result<TargetAnswer, NoAnswer> {
    let mut answer = target::judge(schema, candidate, subject, name)?;
    let Some(levels) = Levels::of(schema).filter(|levels| levels.level == Level::Mim) else {
        return Ok(answer);
    };
    // As the ARM spells it, `Document` is a product, and not the MIM's `document`.
    let forms = levels.readings_of(Level::Arm, name);
    if forms.first().is_some_and(|form| levels.readings.name(form) == name)
        && forms.iter().all(|form| !schema[form.mim].name.eq_ignore_ascii_case(name))
        && let Some(answer) = judge_across(schema, candidate, subject, name)
    {
        return Ok(answer);
    }
    let lineage = schema.find_entity(name).map_or(&[][..], |entity| &schema[entity].lineage);
    // What the tables cannot place, the checker lets pass.
    if candidates(schema, &levels.readings.entities, lineage).iter().all(|reading| reading.arm.is_some()) {
        add_mapping(&mut answer, &levels, subject, &levels.readings_of(Level::Mim, name));
    }
    Ok(answer)
}

/// The answer for a target of the other level: that for the first of its counterparts that is allowed.
pub fn judge_across(
    schema: &Schema,
    candidate: &SchemaCandidate,
    subject: &Subject,
    name: &str,
) -> Option<TargetAnswer> {
    let levels = Levels::of(schema)?;
    let of_target = if levels.level == Level::Arm { Level::Mim } else { Level::Arm };
    let answers = levels.readings_of(of_target, name).into_iter().filter_map(|reading| {
        let [in_arm, in_mim] = [levels.readings.name(reading), &levels.mim[reading.mim].name];
        let own = if levels.level == Level::Arm { in_arm } else { in_mim };
        Some((reading, target::judge(schema, candidate, subject, own).ok()?))
    });
    let (reading, mut answer) = answers.min_by_key(|(_, answer)| !answer.allowed)?;
    let (in_arm, in_mim) = (levels.readings.name(reading), reading.form(levels.mim));
    if levels.level == Level::Arm {
        answer.reason = format!("In the ARM {in_mim} may stand for {}. {}", a(in_arm), answer.reason);
        return Some(answer);
    }
    answer.target = in_arm.to_owned();
    answer.reason = format!("In the MIM {} is {in_mim}. {}", a(in_arm), answer.reason);
    add_mapping(&mut answer, &levels, subject, &[reading]);
    answer.allowed &= answer.refused_by.is_none();
    Some(answer)
}

/// `items` are the readings of the target.
fn add_mapping(answer: &mut TargetAnswer, levels: &Levels<'_>, subject: &Subject, items: &[&Reading]) {
    let (&Subject::Attribute(entity, id), Levels { mim, readings, .. }) = (subject, levels) else { return };
    if !answer.allowed {
        let names: Vec<&str> = items.iter().map(|item| readings.name(item)).collect();
        let conflict = levels.conflict(&format!("{}.{}", mim[entity].name, mim[id].name), &names);
        answer.reason += &conflict.map(|words| format!(" {words}.")).unwrap_or_default();
        return;
    }
    let carriers = candidates(mim, readings.of_attribute(mim[id].original), &mim[entity].lineage);
    if items.is_empty() || carriers.is_empty() {
        return;
    }
    for &carrier in &carriers {
        let Some(carried) = carrier.carried else { continue };
        let (allowed, refused): (Vec<&Reading>, _) =
            items.iter().partition(|item| item.arm.is_some_and(|item| readings.admits(carrier, item)));
        // A subtype of an ARM entity mostly says what that entity says.
        let repeats = |other: &&Reading| {
            carrier.terms.is_empty()
                && other.terms.is_empty()
                && other.arm != carrier.arm
                && readings.is_a(carrier, other)
        };
        if carriers.iter().any(repeats) || allowed.is_empty() && carried.clause.is_none() {
            continue;
        }
        let names = |items: &[&Reading]| items.iter().map(|item| readings.name(item)).collect();
        let in_words = |item: &&Reading| match item.condition(mim) {
            Some(condition) => format!("{} ({condition})", readings.name(item)),
            None => readings.name(item).to_owned(),
        };
        answer.in_the_arm.push(ArmVerdict {
            attribute: readings.attribute_name(carrier),
            condition: carrier.condition(mim),
            target_is_owner: carried.item_is_owner,
            allows: names(&allowed),
            refuses: names(&refused),
            allows_in_words: allowed.iter().map(in_words).collect(),
        });
    }
    if answer.in_the_arm.iter().all(|verdict| verdict.allows.is_empty()) {
        answer.refused_by.get_or_insert_with(|| Code::MappingMismatch.to_string());
    }
}

impl ArmVerdict {
    pub fn write_all(f: &mut Formatter<'_>, verdicts: &[ArmVerdict]) -> fmt::Result {
        if !verdicts.is_empty() {
            writeln!(f, "\nRead back to the ARM (ISO 10303-1433):")?;
        }
        for verdict in verdicts {
            let condition =
                verdict.condition.as_ref().map(|words| format!(", with {words},")).unwrap_or_default();
            let says = match &verdict.allows_in_words[..] {
                [] => format!("refuses {}", listed(&verdict.refuses, READINGS_NAMED, "and")),
                _ if verdict.target_is_owner => "is assigned to its owner in this way".to_owned(),
                allowed => format!("allows {}", listed(allowed, READINGS_NAMED, "and")),
            };
            layout::paragraph(f, "  - ", &format!("{}{condition} {says}", verdict.attribute))?;
        }
        Ok(())
    }
}
