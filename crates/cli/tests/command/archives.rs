//! gzip, zip and tar: whole, nested, damaged and hostile.

use crate::support::*;

fn positions(bytes: &[u8], pattern: &[u8]) -> Vec<usize> {
    memchr::memmem::find_iter(bytes, pattern).collect()
}

/// 70 MiB that pack a thousandfold, as a run of gzip members.
fn gzip_bomb() -> Vec<u8> {
    gzip(vec![b' '; 1 << 20]).repeat(70)
}

#[test]
fn packing_is_recognised_by_the_first_bytes() {
    let project = Project::new();
    let model = bad();
    let members = [("ISO-10303.p21", model.as_bytes())];
    project.write("d/a.stpZ", gzip(&model)).write("d/b.stpZ", zip(&members)).write("d/c.stpZ", &model);
    project.write("d/d.stp", tar(&members)).write("d/e.ifcZIP", zip(&[("any name", model.as_bytes())]));
    project.write("d/f.stpA", zip(&members)).write("d/g.tgz", gzip(tar(&members)));
    let run = project.json("d").exits(1);
    assert_eq!(
        run.files(),
        [
            "d/a.stpZ",
            "d/b.stpZ!ISO-10303.p21",
            "d/c.stpZ",
            "d/d.stp!ISO-10303.p21",
            "d/e.ifcZIP!any name",
            "d/f.stpA!ISO-10303.p21",
            "d/g.tgz!ISO-10303.p21"
        ]
    );
    assert!(run.verdicts().iter().all(|verdict| verdict.ends_with(" invalid missing-value")));
}

#[test]
fn a_model_that_looks_like_tar_is_a_model() {
    let mut text = good().replace("'fine'", &format!("'{}'", "x".repeat(600)));
    text.replace_range(257..262, "ustar");
    assert_eq!(Project::new().write("a.stp", text).json("a.stp").verdicts(), ["a.stp valid"]);
}

#[test]
fn gzip_may_have_several_members_and_padding() {
    let model = good();
    let (start, end) = model.split_at(100);
    let bytes = [gzip(start), gzip(end), vec![0; 300]].concat();
    assert_eq!(Project::new().write("a.stpZ", bytes).json("a.stpZ").verdicts(), ["a.stpZ valid"]);
}

#[test]
fn archives_nest_to_four_layers() {
    let inner = zip(&[
        ("dir\\a.stp", good().as_bytes()),
        ("__MACOSX/._a.stp", b"attributes"),
        ("b.stpZ", &gzip(bad())),
        ("c.stpZ", &gzip(gzip(good()))),
        ("readme.txt", b"hello"),
    ]);
    let project = Project::new();
    project.write("all.tar.gz", gzip(tar(&[("parts.zip", &inner), ("z.stp", good().as_bytes())])));
    let run = project.json("all.tar.gz").exits(2);
    assert_eq!(
        run.verdicts(),
        [
            "all.tar.gz!parts.zip!dir/a.stp valid",
            "all.tar.gz!parts.zip!b.stpZ invalid missing-value",
            "all.tar.gz!parts.zip!c.stpZ unchecked limit-exceeded",
            "all.tar.gz!z.stp valid"
        ]
    );
    assert_eq!(run.reports()[0]["archive"], "all.tar.gz");
    assert_eq!(std::fs::read_dir(project.path("")).unwrap().count(), 1, "nothing is unpacked to disk");
}

#[test]
fn a_damaged_or_encrypted_member_does_not_stop_the_rest() {
    let model = good();
    let mut bytes = zip(&["a.stp", "b.stp", "c.stp", "d.stp"].map(|name| (name, model.as_bytes())));
    let (local, central) = (positions(&bytes, b"PK\x03\x04"), positions(&bytes, b"PK\x01\x02"));
    // The checksum of the first member, the encryption flag of the second, the method of the third.
    for (member, in_local, in_central, bits) in [(0, 14, 16, 0xff), (1, 6, 8, 1), (2, 8, 10, 6)] {
        bytes[local[member] + in_local] ^= bits;
        bytes[central[member] + in_central] ^= bits;
    }
    let run = Project::new().write("p.zip", bytes).json("p.zip").exits(2);
    assert_eq!(run.verdicts()[3], "p.zip!d.stp valid");
    for (index, cause) in ["damaged", "encrypted", "packed in a way"].into_iter().enumerate() {
        assert!(run.verdicts()[index].ends_with("unchecked unreadable"));
        assert!(run.message(index).contains(cause), "{}", run.message(index));
    }
}

#[test]
fn no_member_hides_behind_another() {
    let (good, bad) = (good(), bad());
    let mut same_names = zip(&[("a.stp", bad.as_bytes()), ("b.stp", good.as_bytes())]);
    for position in positions(&same_names, b"b.stp") {
        same_names[position] = b'a';
    }
    let mut wiped = tar(&[("a.stp", good.as_bytes()), ("b.stp", bad.as_bytes())]);
    wiped[1024..1536].fill(0);
    assert_eq!(
        Project::new().write("p.zip", same_names).write("p.tar", wiped).json("p.zip p.tar").verdicts(),
        [
            "p.zip!a.stp invalid missing-value",
            "p.zip!a.stp valid",
            "p.tar!a.stp valid",
            "p.tar unchecked unreadable"
        ]
    );
}

#[test]
fn an_archive_cut_anywhere_is_never_valid() {
    let model = good();
    let members = [("a.stp", model.as_bytes()), ("b.stp", model.as_bytes())];
    let whole_tar = tar(&members);
    let project = Project::new();
    // The last block of a tar archive is only the second half of its end mark.
    let archives =
        [gzip(&model), zip(&members), gzip(&whole_tar), whole_tar[..whole_tar.len() - 512].to_vec()];
    let mut cuts = 0;
    for (kind, bytes) in archives.iter().enumerate() {
        for length in (0..bytes.len()).step_by(16).chain([bytes.len() - 1]) {
            project.write(&format!("d/{kind}-{length}.stpZ"), &bytes[..length]);
            cuts += 1;
        }
    }
    let reports = project.json("d").exits(2).reports();
    let last_lines: Vec<_> = reports.iter().filter(|report| report["archive_continues"] == false).collect();
    assert_eq!(last_lines.len(), cuts);
    for report in last_lines {
        assert_eq!(report["status"], "unchecked", "{report}");
    }
}

#[test]
fn an_archive_without_models_is_reported_where_one_was_expected() {
    let project = Project::new();
    let manuals = zip(&[("a.pdf", b"%PDF"), ("b.pdf", b"%PDF")]);
    project.write("d/manuals.zip", &manuals).write("d/a.stpZ", &manuals).write("d/b.stp.xz", b"\xfd7zXZ\0");
    let run = project.json("d d/manuals.zip").exits(2);
    assert_eq!(run.files(), ["d/a.stpZ", "d/b.stp.xz", "d/manuals.zip"]);
    assert_eq!(run.message(0), "the archive holds no file to check");
    assert_eq!(run.message(1), "it is packed with xz, which stepcheck cannot read");
}

#[test]
fn a_stream_that_expands_a_thousandfold_is_refused() {
    let project = Project::new();
    project.write("bomb.stpZ", gzip_bomb());
    project.write("p.tar", tar(&[("bomb.stpZ", &gzip_bomb()), ("a.stp", good().as_bytes())]));
    let run = project.json("bomb.stpZ p.tar").exits(2);
    assert_eq!(
        run.verdicts(),
        [
            "bomb.stpZ unchecked limit-exceeded",
            "p.tar!bomb.stpZ unchecked limit-exceeded",
            "p.tar!a.stp valid"
        ]
    );
    assert_eq!(run.message(0), "the packed data expands to more than 200 times its size");
}

#[test]
fn a_small_model_may_pack_at_any_ratio() {
    let packed = gzip(model(&" ".repeat(2 << 20)));
    assert!(packed.len() * 200 < 2 << 20);
    assert_eq!(Project::new().write("a.stpZ", packed).json("a.stpZ").verdicts(), ["a.stpZ valid"]);
}

#[test]
fn a_zip_member_is_refused_on_the_size_that_it_declares() {
    let mut bytes = zip(&[("bomb.stp", good().as_bytes()), ("a.stp", good().as_bytes())]);
    let size = positions(&bytes, b"PK\x01\x02")[0] + 24;
    bytes[size..size + 4].copy_from_slice(&(1_u32 << 30).to_le_bytes());
    let run = Project::new().write("p.zip", bytes).json("p.zip");
    assert_eq!(run.verdicts(), ["p.zip!bomb.stp unchecked limit-exceeded", "p.zip!a.stp valid"]);
}

#[test]
fn many_small_bombs_share_one_budget() {
    // Each stays below the size from which the ratio counts.
    let bomb = gzip(vec![0; 1 << 20]).repeat(48);
    let names: Vec<_> = (0..100).map(|n| format!("{n}.stpZ")).collect();
    let members: Vec<_> = names.iter().map(|name| (name.as_str(), bomb.as_slice())).collect();
    let run = Project::new().write("p.zip", zip(&members)).json("p.zip").exits(2);
    let lines = run.reports().len();
    assert!(lines < 20, "{lines} members were unpacked");
    assert_eq!(run.message(lines - 1), "the rest of the archive cannot be reached");
}

#[test]
#[ignore = "needs the corpus in STEPCHECK_CORPUS"]
fn exporters_own_packed_files_are_read() {
    let corpus = std::env::var_os("STEPCHECK_CORPUS").expect("STEPCHECK_CORPUS names the corpus");
    let project = Project::new();
    let files = std::fs::read_dir(std::path::Path::new(&corpus).join("files")).unwrap();
    let paths = files.map(|file| file.unwrap().path());
    let packed = paths.filter(|path| path.extension().is_some_and(|e| e == "stpz" || e == "ifczip"));
    let reports = Run::of(project.command("--level syntax --format json").args(packed)).reports();
    assert_eq!(reports.len(), 2);
    assert!(reports.iter().all(|report| report["instances"].as_u64() > Some(0)), "{reports:?}");
}
