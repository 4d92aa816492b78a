//! Folders and archives.

use rayon::prelude::*;
use stepcheck_validator::*;

use crate::support::*;

/// Enough for several chunks of the pipeline.
const MANY: usize = 300;

fn members() -> impl Iterator<Item = (String, String)> {
    (0..MANY).map(|n| (format!("{n:03}.stp"), model(if n % 7 == 0 { BAD } else { GOOD })))
}

fn expected(prefix: &str) -> Vec<String> {
    (0..MANY)
        .map(|n| format!("{prefix}{n:03}.stp {}", if n % 7 == 0 { "invalid" } else { "valid" }))
        .collect()
}

fn with_many_files() -> Scratch {
    let scratch = Scratch::new();
    members().for_each(|(name, text)| drop(scratch.write(&format!("parts/{name}"), text)));
    scratch
}

fn run(scratch: &Scratch, batch: &Batch) -> Vec<String> {
    scratch.verdicts(scratch.validator().validate_all(batch).unwrap())
}

#[test]
fn reports_come_in_order_and_outlive_the_validator() {
    let scratch = with_many_files();
    let batch = Batch::new([scratch.path("parts")]);
    assert_eq!(scratch.validator().count(&batch), Some(MANY as u64));
    let reports = scratch.validator().validate_all(&batch).unwrap();
    assert_eq!(
        std::thread::scope(|scope| scope.spawn(|| scratch.verdicts(reports)).join().unwrap()),
        expected("parts/")
    );
}

#[test]
#[cfg(feature = "archives")]
fn the_members_of_a_large_archive_come_in_order_and_can_be_left_unread() {
    let scratch = Scratch::new();
    let batch = Batch::new([scratch.write("all.tar", tar(members()))]);
    assert_eq!(run(&scratch, &batch), expected("all.tar!"));
    let first_two = scratch.validator().validate_all(&batch).unwrap().take(2);
    assert_eq!(scratch.verdicts(first_two), expected("all.tar!")[..2]);
}

#[test]
#[cfg(feature = "archives")]
fn a_small_archive_that_holds_much_gives_each_member_once() {
    let scratch = Scratch::new();
    // It must not pack so well that it counts as tiny, nor so badly that it counts as large.
    let noise =
        |n: u64| format!("/*{}*/", (0..60).map(|k| (n * 60 + k).pow(4).to_string()).collect::<String>());
    let padded = members().zip(0..).map(|((name, text), n)| (name, text + &noise(n) + &" ".repeat(48 << 10)));
    let mut encoder = flate2::write::GzEncoder::new(Vec::new(), flate2::Compression::default());
    std::io::Write::write_all(&mut encoder, &tar(padded)).unwrap();
    let packed = encoder.finish().unwrap();
    assert!((64 << 10..1 << 20).contains(&packed.len()), "{}", packed.len());
    let batch = Batch::new([scratch.write("all.tgz", packed)]);
    assert_eq!(run(&scratch, &batch), expected("all.tgz!"));
    let alone = rayon::ThreadPoolBuilder::new().num_threads(1).build().unwrap();
    assert_eq!(alone.install(|| run(&scratch, &batch)), expected("all.tgz!"));
}

#[test]
fn batches_run_inside_the_callers_own_pool() {
    let scratch = with_many_files();
    // It may be an archive by its name, and is large enough to be read on all threads.
    let large = scratch.write("large.dat", model(GOOD) + &" ".repeat(5 << 20));
    let batch = Batch::new([scratch.path("parts"), large]);
    let expected = [expected("parts/"), vec!["large.dat valid".to_owned()]].concat();
    for threads in [1, 2] {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        pool.install(|| (0..4).into_par_iter().for_each(|_| assert_eq!(run(&scratch, &batch), expected)));
    }
}

#[test]
fn an_error_is_the_last_item() {
    let scratch = Scratch::new();
    assert_eq!(run(&scratch, &Batch::new([scratch.path("lib")])), ["NoFiles"]);
    for folder in ["a", "b", "c"] {
        scratch.write(&format!("parts/{folder}/1.stp"), model(GOOD));
    }
    scratch.write("parts/b/stepcheck.toml", "level = 4");
    let batch = Batch::new([scratch.path("parts")]).write_baseline(scratch.path("known.json")).clone();
    assert_eq!(run(&scratch, &batch), ["parts/a/1.stp valid", "Malformed"]);
    assert!(!scratch.path("known.json").exists());
}

#[test]
fn a_baseline_is_written_at_the_end_and_accepts_only_what_it_saw() {
    let scratch = Scratch::new();
    let (file, baseline) = (scratch.write("a.stp", model(BAD)), scratch.path("known.json"));
    let mut reports =
        scratch.validator().validate_all(Batch::new([&file]).write_baseline(&baseline)).unwrap();
    assert_eq!(reports.next().unwrap().unwrap().suppressed, 1);
    assert!(!baseline.exists());
    assert!(reports.next().is_none());

    let validator = scratch.builder().baseline(&baseline).build().unwrap();
    assert_eq!(validator.validate(&file).unwrap().status, Status::Valid);
    assert_eq!(validator.validate_bytes(&file, model("#1=ROD(3);")).unwrap().status, Status::Invalid);
    let error = validator.validate_all(Batch::new([&file]).write_baseline(&baseline).resume("r.json"));
    assert_eq!(error.unwrap_err().kind(), ErrorKind::Usage);
}

#[test]
fn shards_merge_into_the_whole_run_and_a_shard_can_be_resumed() {
    let scratch = with_many_files();
    let (validator, whole) = (scratch.validator(), Batch::new([scratch.path("parts")]));
    let write = |shard: &str| {
        let mut writer = ReportWriter::new(Vec::new(), Format::Json, &Style::default());
        for report in validator.validate_all(whole.clone().shard(shard.parse().unwrap())).unwrap() {
            writer.add(&report.unwrap()).unwrap();
        }
        let (json, totals) = writer.finish().unwrap();
        (scratch.write(&shard.replace('/', "-of-"), json), totals.files())
    };
    let ((first, in_first), (second, _)) = (write("1/2"), write("2/2"));
    assert_eq!(scratch.verdicts(merge([&second, &first]).unwrap()), expected("parts/"));

    let resumed: Vec<_> = validator.validate_all(whole.clone().resume(first)).unwrap().collect();
    assert_eq!(resumed.iter().flatten().filter(|report| report.is_reused()).count() as u64, in_first);
    assert_eq!(scratch.verdicts(resumed.into_iter()), expected("parts/"));
}
