//! The two answers in plain words: whether the files are usable, and whether they conform.

use std::io::{self, Write};

use serde::Serialize;
use stepcheck_express::words::{counted, grouped};

use super::{Level, Profile, Status, Style, Totals};

#[derive(Serialize)]
pub struct Answer {
    pub question: &'static str,
    /// Such as `yes` or `3 of 5 files`.
    pub answer: String,
    /// The status whose colour it takes.
    pub tone: Status,
    pub reason: String,
}

impl Totals {
    /// Writes, in a sentence or two each, whether the files are usable and whether they conform. Files
    /// without a finding need no more than the [summary](Totals::write_summary), and get nothing.
    pub fn write_answers(&self, mut out: impl Write, style: &Style) -> io::Result<()> {
        const INDENT: usize = "Conforms: ".len();
        if self.by_code.is_empty() || self.all.unchecked == self.files() {
            return Ok(());
        }
        for Answer { question, answer, tone, reason } in self.answers() {
            let (strong, colour) = (style.palette().strong, style.palette().status(tone));
            let text =
                style.wrapped(&format!("{answer}. {reason}"), INDENT).join(&format!("\n{:INDENT$}", ""));
            let text = text.trim_end().replacen(&answer, &format!("{colour}{answer}{colour:#}"), 1);
            writeln!(out, "{strong}{:INDENT$}{strong:#}{text}", format!("{question}:"))?;
        }
        Ok(())
    }

    pub(super) fn answers(&self) -> Vec<Answer> {
        vec![self.usable(), self.conforms()]
    }

    fn usable(&self) -> Answer {
        let all = &self.all;
        let (answer, tone) = self.share(all.usable, all.not_usable);
        let mut reasons = Vec::new();
        if all.not_usable > 0 {
            reasons.push(match self.files() {
                1 => format!(
                    "With {}, a receiver may lose or misread part of it.",
                    counted(all.harmful, "harmful finding")
                ),
                _ => format!("A receiver may lose or misread part of {}.", counted(all.not_usable, "file")),
            });
        } else if all.usable > 0 && self.is_shallow() {
            reasons.push("Nothing harmful was found.".to_owned());
        } else if all.usable > 0 {
            reasons.push("Nothing was found that changes what a receiver gets.".to_owned());
        }
        if self.is_shallow() {
            reasons.push(
                "This covers only the level that was checked: shapes and rules take --level rules."
                    .to_owned(),
            );
        }
        if all.usable > 0 && self.suppressed > 0 {
            reasons.push("Suppressed findings do not count.".to_owned());
        }
        if self.valid_but_harmful > 0 && self.profiles.contains(&Profile::Standard) {
            reasons.push("To fail on every harmful finding, pass --profile usable.".to_owned());
        }
        if all.unchecked > 0 {
            reasons.push(format!("{} could not be checked.", self.some_files(all.unchecked)));
        }
        if all.unjudged() > 0 {
            reasons.push(format!(
                "{} must be checked again: release 1 did not judge this.",
                self.some_files(all.unjudged())
            ));
        }
        Answer { question: "Usable", answer, tone, reason: reasons.join(" ") }
    }

    fn conforms(&self) -> Answer {
        let all = &self.all;
        let question = "Conforms";
        if self.profiles.contains(&Profile::Usable) {
            let mut reason = "--profile usable fails only on harm".to_owned();
            reason += &match self.let_pass {
                0 => ".".to_owned(),
                count => {
                    format!(", and lets {} pass; see --show-harmless.", counted(count, "harmless finding"))
                }
            };
            return Answer { question, answer: "not asked".to_owned(), tone: Status::Unchecked, reason };
        }
        let (answer, tone) = self.share(all.valid, all.invalid);
        let reason = match (self.files(), self.invalid_but_usable) {
            (1, 1) => format!(
                "It has {}; --profile usable lets such a file pass.",
                counted(all.errors, "harmless error")
            ),
            (1, _) if all.invalid > 0 => {
                format!("It has {} against the standard.", counted(all.errors, "error"))
            }
            (_, 0) if all.invalid > 0 => {
                format!("{} against the standard in all.", counted(all.errors, "error"))
            }
            (_, 0) if self.suppressed > 0 => "No error was found, suppressed findings aside.".to_owned(),
            (_, 0) if all.valid > 0 => "No error was found.".to_owned(),
            (_, 0) => String::new(),
            (_, files) => {
                format!("--profile usable passes {} with only harmless errors.", counted(files, "more file"))
            }
        };
        Answer { question, answer, tone, reason }
    }

    /// The answer, given for how many files it is yes and no.
    fn share(&self, yes: u64, no: u64) -> (String, Status) {
        let files = self.files();
        match (yes, no) {
            (0, 0) => ("not known".to_owned(), Status::Unchecked),
            _ if yes == files => ("yes".to_owned(), Status::Valid),
            _ if no == files => ("no".to_owned(), Status::Invalid),
            _ => {
                let tone = if no > 0 { Status::Invalid } else { Status::Unchecked };
                (format!("{} of {}", grouped(yes), counted(files, "file")), tone)
            }
        }
    }

    fn some_files(&self, count: u64) -> String {
        if self.files() == 1 { "It".to_owned() } else { counted(count, "file") }
    }

    /// Whether some file is called usable though its shapes were not looked at.
    pub(super) fn is_shallow(&self) -> bool {
        self.usable_at.is_some_and(|level| level < Level::Rules)
    }
}
