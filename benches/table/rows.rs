//! What is timed, and the verdict that each run must reach.

use crate::hostile_inputs;
use crate::inputs::{Inputs, Workload};

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Group {
    Speed,
    /// Run under the memory cap.
    Hostile,
}

pub struct Row {
    pub name: String,
    pub group: Group,
    pub workload: Workload,
    pub level: &'static str,
    pub jobs: u32,
    pub runs: u32,
    pub has_baseline: bool,
    /// It is timed in turn with the other such rows of its level.
    pub takes_turns: bool,
    /// Every code that the report must have, and no other.
    pub codes: Vec<&'static str>,
}

const LEVELS: [&str; 2] = ["structure", "rules"];
const RULES_TURNS: u32 = 25;
const STRUCTURE_TURNS: u32 = 80;

fn speed(name: impl Into<String>, workload: Workload, level: &'static str, runs: u32) -> Row {
    let (name, group) = (name.into(), Group::Speed);
    Row {
        name,
        group,
        workload,
        level,
        jobs: 2,
        runs,
        has_baseline: false,
        takes_turns: false,
        codes: Vec::new(),
    }
}

pub fn all(inputs: &Inputs) -> Vec<Row> {
    let mut rows = Vec::new();
    for level in LEVELS {
        let row = |size: &str, workload, runs, has_baseline| {
            // The corpus's assembly breaks global rules of AP214.
            let broken = level == "rules" && inputs.corpus.is_some();
            let codes = if broken { vec!["global-rule"] } else { Vec::new() };
            Row { codes, has_baseline, ..speed(format!("{level}-{size}"), workload, level, runs) }
        };
        let repeated = |megabytes| Workload::Repeated { megabytes };
        rows.push(row("original", Workload::Original, 30, true));
        rows.push(row("10mb", repeated(10), 15, false));
        rows.extend((level == "rules").then(|| row("40mb", repeated(40), 5, true)));
        let runs = if level == "rules" { RULES_TURNS } else { STRUCTURE_TURNS };
        rows.push(Row { takes_turns: true, ..row("100mb", repeated(100), runs, true) });
        rows.push(Row { takes_turns: true, jobs: 1, ..row("one-thread", repeated(100), runs, false) });
        rows.push(row("1gb", repeated(1000), 3, false));
    }
    if inputs.corpus.is_some() {
        rows.push(Row { has_baseline: true, ..speed("start-ap242", Workload::Ap242, "structure", 30) });
    }
    let shape =
        |name, workload| Row { takes_turns: true, ..speed(name, workload, "structure", STRUCTURE_TURNS) };
    rows.push(shape("assignments", Workload::Assignments));
    rows.push(Row {
        takes_turns: true,
        ..speed("mim-assignments", Workload::MimAssignments, "rules", RULES_TURNS)
    });
    rows.push(shape("tessellated", Workload::Tessellated));
    let codes = if inputs.corpus.is_some() { vec!["header", "header-value"] } else { Vec::new() };
    rows.push(Row { codes, ..shape("small-files", Workload::SmallFiles) });

    let hostile = |name: &str, workload, level, codes| Row {
        group: Group::Hostile,
        codes,
        ..speed(format!("hostile-{level}-{name}"), workload, level, 1)
    };
    for level in LEVELS {
        rows.push(hostile("gzip-bomb", Workload::GzipBomb, level, vec!["limit-exceeded"]));
        for input in hostile_inputs::ALL {
            let added = if level == "rules" { input.rule_codes } else { &[] };
            rows.push(hostile(
                input.name,
                Workload::Hostile(input),
                level,
                [input.structure_codes, added].concat(),
            ));
        }
    }
    rows
}
