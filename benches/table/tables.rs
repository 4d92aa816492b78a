//! The results, as Markdown.

use crate::features;
use crate::inputs::Inputs;
use crate::measure::Outcome;
use crate::process::MEMORY_CAP_KIB;
use crate::rows::{EXPORTERS, Group, PEER_ROW};

fn size(bytes: u64) -> String {
    match bytes {
        0..1000 => format!("{bytes} B"),
        1000..1_000_000 => format!("{:.0} kB", bytes as f64 / 1e3),
        _ => format!("{:.0} MB", bytes as f64 / 1e6),
    }
}

fn time(seconds: f64) -> String {
    if seconds < 1.0 { format!("{:.1} ms", seconds * 1e3) } else { format!("{seconds:.2} s") }
}

fn table(title: &str, headings: &[&str], rows: impl Iterator<Item = Vec<String>>) {
    let rows: Vec<_> = rows.collect();
    if rows.is_empty() {
        return;
    }
    let width =
        |column: usize| rows.iter().map(|row| row[column].len()).fold(headings[column].len(), usize::max);
    let line = |cell: &dyn Fn(usize) -> String| {
        let cells = (0..headings.len()).map(|column| format!("{:1$}", cell(column), width(column)));
        println!("| {} |", cells.collect::<Vec<_>>().join(" | "));
    };
    println!("\n{title}\n");
    line(&|column| headings[column].to_owned());
    line(&|column| "-".repeat(width(column)));
    rows.iter().for_each(|row| line(&|column| row[column].clone()));
}

impl Outcome {
    fn throughput(&self) -> f64 {
        self.bytes as f64 / self.cost.seconds
    }

    fn speed_up(&self) -> Option<f64> {
        Some(self.baseline?.seconds / self.cost.seconds)
    }

    fn cells(&self, middle: impl IntoIterator<Item = String>) -> Vec<String> {
        let lead = [self.row.name.clone(), size(self.bytes), time(self.cost.seconds), size(self.cost.memory)];
        let verdict = self.verdict.clone().unwrap_or_else(|problem| format!("WRONG: {problem}"));
        lead.into_iter().chain(middle).chain([verdict]).collect()
    }
}

pub fn print(outcomes: &[Outcome], inputs: &Inputs) {
    match inputs.corpus {
        Some(_) => println!("\nThe workload is occt61-as1.stp against ap214e3, its DATA section repeated."),
        None => println!(
            "\nSTEPCHECK_CORPUS is not set, so the workload is testdata/plan-arm.stp repeated, and a small schema\n\
             stands in for AP242. The targets were set for the corpus's workload."
        ),
    }
    let of = |group| outcomes.iter().filter(move |outcome| outcome.row.group == group);
    table(
        "Whole processes, on two threads; the least time and the most memory of several runs:",
        &["Row", "Input", "Time", "Memory", "MB/s", "ruststep's parse", "Times faster", "Verdict"],
        of(Group::Speed).map(|outcome| {
            outcome.cells([
                format!("{:.0}", outcome.throughput() / 1e6),
                outcome
                    .baseline
                    .map(|it| format!("{}, {}", time(it.seconds), size(it.memory)))
                    .unwrap_or_default(),
                outcome.speed_up().map(|ratio| format!("{ratio:.1}")).unwrap_or_default(),
            ])
        }),
    );
    table("Targets:", &["Ratio", "Measured", "Target", "Met"], targets(outcomes).into_iter());
    table(
        &format!("Hostile input, on Linux within {} GiB of address space:", MEMORY_CAP_KIB >> 20),
        &["Row", "Input", "Time", "Memory", "Report", "Verdict"],
        of(Group::Hostile).map(|outcome| outcome.cells([size(outcome.cost.report_bytes)])),
    );
}

enum Target {
    AtLeast(f64),
    AtMost(f64),
}

/// A line for each target whose rows were run, with the right verdict.
fn targets(outcomes: &[Outcome]) -> Vec<Vec<String>> {
    use Target::{AtLeast, AtMost};
    let get =
        |name: &str| outcomes.iter().find(|outcome| outcome.row.name == name && outcome.verdict.is_ok());
    let ratio = |of: &str, to: &str, figure: fn(&Outcome) -> f64| Some(figure(get(of)?) / figure(get(to)?));
    let mut lines = Vec::new();
    let mut add = |what: String, measured: Option<f64>, target: Target| {
        let Some(measured) = measured else { return };
        let (target, met) = match target {
            AtLeast(least) => (format!("at least {least}"), measured >= least),
            AtMost(most) => (format!("at most {most}"), measured <= most),
        };
        lines.push(vec![what, format!("{measured:.2}"), target, if met { "yes" } else { "NO" }.to_owned()]);
    };
    let peer = get(PEER_ROW).and_then(|it| Some(it.bytes as f64 / it.baseline?.seconds));
    let rate = |row: &str| Some(get(row)?.throughput() / peer?);
    for (row, _) in EXPORTERS {
        add(format!("{row}: rate to ruststep's"), rate(row), AtLeast(6.0));
    }
    let product: Option<f64> = EXPORTERS.iter().map(|(row, _)| rate(row)).product();
    let mean = product.map(|product| product.powf(1.0 / EXPORTERS.len() as f64));
    add("their geometric mean".to_owned(), mean, AtLeast(10.0));
    add("corpus: rate to ruststep's".to_owned(), rate("corpus"), AtLeast(10.0));
    add(
        "hook-ap242: speed to ruststep's".to_owned(),
        get("hook-ap242").and_then(Outcome::speed_up),
        AtLeast(1.0),
    );
    for (row, faster, memory) in
        [("structure-100mb", 30.0, 2.0), ("rules-40mb", 3.0, 4.0), ("rules-100mb", 3.0, 4.0)]
    {
        add(format!("{row}: speed to ruststep's"), get(row).and_then(Outcome::speed_up), AtLeast(faster));
        let measured = get(row).map(|outcome| outcome.cost.memory as f64 / outcome.bytes as f64);
        add(format!("{row}: memory to the file's size"), measured, AtMost(memory));
    }
    let original = get("structure-original").and_then(Outcome::speed_up);
    add("structure-original: speed to ruststep's".to_owned(), original, AtLeast(1.0));
    for level in ["structure", "rules"] {
        let [small, medium, large, alone] =
            ["10mb", "100mb", "1gb", "one-thread"].map(|it| format!("{level}-{it}"));
        for (of, to) in [(&medium, &small), (&large, &medium)] {
            add(format!("{of} to {to}: time"), ratio(of, to, |it| it.cost.seconds), AtMost(13.0));
            add(format!("{of} to {to}: memory"), ratio(of, to, |it| it.cost.memory as f64), AtMost(11.0));
        }
        add(format!("{medium} to {alone}: speed"), ratio(&medium, &alone, Outcome::throughput), AtLeast(1.7));
    }
    for name in features::ALL.iter().map(|feature| format!("growth-{}", feature.name)) {
        add(
            format!("{name} to its tenth: time"),
            ratio(&name, &format!("{name}-tenth"), |it| it.cost.seconds),
            AtMost(13.0),
        );
    }
    let of_structure = ["assignments", "tessellated", "small-files"].map(|row| (row, "structure-100mb"));
    for (row, cad) in of_structure.into_iter().chain([("mim-assignments", "rules-100mb")]) {
        add(format!("{row} to {cad}: bytes a second"), ratio(row, cad, Outcome::throughput), AtLeast(0.5));
    }
    lines
}
