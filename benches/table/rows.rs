//! What is timed, and the verdict that each run must reach.

use crate::inputs::{Inputs, Workload};
use crate::{features, hostile_inputs};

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
    /// Without it, each run compiles its schemas as the first on a machine does.
    pub has_cache: bool,
    /// It is timed in turn with the other such rows of its level.
    pub takes_turns: bool,
    /// Every code that the report must have, and no other. `None` for real files, which may have any
    /// that does not mean that something went unchecked.
    pub codes: Option<Vec<&'static str>>,
}

/// The name of each row, and its file in the corpus.
pub const EXPORTERS: [(&str, &str); 8] = [
    ("exporter-solidworks", "sw2019-cp1252.step"),
    ("exporter-onshape", "onshape-ap242e2.step"),
    ("exporter-creo", "creo2024-ap203.stp"),
    ("exporter-fusion", "fusion-v14.step"),
    ("exporter-nist", "nist-ctc01-ap242e1.stp"),
    (PEER_ROW, "occt61-as1.stp"),
    ("exporter-revit", "revit2021-ifc2x3.ifc"),
    ("exporter-archicad", "archicad20-fzk-ifc4.ifc"),
];

/// ruststep cannot parse the files of most exporters, so all are compared with its rate on this one.
pub const PEER_ROW: &str = "exporter-open-cascade";

const LEVELS: [&str; 2] = ["structure", "rules"];
const RULES_TURNS: u32 = 15;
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
        has_cache: true,
        takes_turns: false,
        codes: Some(Vec::new()),
    }
}

/// What users run: default options, with all editions at hand.
fn real_files() -> Vec<Row> {
    let row = |name, workload| Row {
        takes_turns: true,
        has_baseline: name == PEER_ROW,
        codes: None,
        ..speed(name, workload, "rules", RULES_TURNS)
    };
    let mut rows = Vec::from(EXPORTERS.map(|(name, file)| row(name, Workload::Exporter(file))));
    rows.push(row("corpus", Workload::Corpus));
    rows.push(Row { has_cache: false, ..row("corpus-no-cache", Workload::Corpus) });
    for (name, has_cache) in [("hook-ap242", true), ("hook-ap242-no-cache", false)] {
        rows.push(Row {
            takes_turns: false,
            has_baseline: true,
            has_cache,
            runs: 200,
            ..row(name, Workload::Ap242)
        });
    }
    rows
}

pub fn all(inputs: &Inputs) -> Vec<Row> {
    let mut rows = if inputs.corpus.is_some() { real_files() } else { Vec::new() };
    for level in LEVELS {
        let row = |size: &str, workload, runs, has_baseline| {
            // The corpus's assembly breaks global rules of AP214.
            let broken = level == "rules" && inputs.corpus.is_some();
            let codes = Some(if broken { vec!["global-rule"] } else { Vec::new() });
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
    let shape =
        |name, workload| Row { takes_turns: true, ..speed(name, workload, "structure", STRUCTURE_TURNS) };
    rows.push(shape("assignments", Workload::Assignments));
    rows.push(Row {
        takes_turns: true,
        ..speed("mim-assignments", Workload::MimAssignments, "rules", RULES_TURNS)
    });
    rows.push(shape("tessellated", Workload::Tessellated));
    let codes = if inputs.corpus.is_some() { vec!["header", "header-value"] } else { Vec::new() };
    rows.push(Row { codes: Some(codes), ..shape("small-files", Workload::SmallFiles) });

    let hostile = |name: &str, workload, level, codes| Row {
        group: Group::Hostile,
        codes: Some(codes),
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
    for feature in features::ALL {
        for (suffix, size) in [("-tenth", feature.full_size / 10), ("", feature.full_size)] {
            let row = hostile("", Workload::Feature(feature, size), "rules", feature.codes.to_vec());
            rows.push(Row { name: format!("growth-{}{suffix}", feature.name), runs: 3, ..row });
        }
    }
    rows
}
