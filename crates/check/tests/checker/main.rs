//! The checker, through its public interface.

mod certainty;
mod corpus;
mod digests;
mod expressions;
mod impact;
mod letter;
mod places;
mod proofs;
mod random_rules;
mod rules;
mod short_cuts;
mod split_numbers;
mod stored_code;
mod structure;
mod wording;

use std::fmt::Write;

use stepcheck_check::{Checker, Level, Options, Report};
use stepcheck_express::{Schema, Source};
use stepcheck_p21::Exchange;

fn checker(declarations: &str) -> Checker {
    let text = format!("SCHEMA demo;\n{declarations}\nEND_SCHEMA;");
    Checker::new(Schema::compile([Source::new("demo.exp", text)]).unwrap())
}

/// A file whose DATA section starts on line 8.
fn file(data: &str) -> String {
    format!(
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\n\
         FILE_NAME('a.stp','2026-01-01T00:00:00',(''),(''),'','','');\nFILE_SCHEMA(('DEMO'));\nENDSEC;\n\
         DATA;\n{}\nENDSEC;\nEND-ISO-10303-21;\n",
        data.trim()
    )
}

fn report(checker: &Checker, data: &str, level: Level) -> Report {
    checker.check(&Exchange::read(file(data)), &Options::default().with_level(level))
}

/// The findings as `code@instance`.
fn codes(report: &Report) -> String {
    let code = |finding: &stepcheck_check::Finding| match finding.instance {
        Some(instance) => format!("{}@{instance}", finding.code),
        None => finding.code.to_string(),
    };
    report.findings.iter().map(code).collect::<Vec<_>>().join(" ")
}

/// The findings in full, with the offending text in guillemets.
fn listing(report: &Report) -> String {
    let mut text = String::new();
    for finding in &report.findings {
        writeln!(text, "{}[{}]: {}", finding.severity.name(), finding.code, finding.message).unwrap();
        if let Some(location) = &finding.location {
            let (line, marked) = (&location.excerpt, location.highlight.clone());
            writeln!(
                text,
                "    {}«{}»{}",
                line[..marked.start].trim_start(),
                &line[marked.clone()],
                &line[marked.end..]
            )
            .unwrap();
        }
        let lines = finding.label.iter().map(|label| ("label", label));
        for (sort, line) in lines
            .chain(finding.notes.iter().map(|note| ("note", note)))
            .chain(finding.help.iter().map(|help| ("help", help)))
        {
            writeln!(text, "    {sort}: {}", line.replace('\n', "\n          ")).unwrap();
        }
    }
    text
}
