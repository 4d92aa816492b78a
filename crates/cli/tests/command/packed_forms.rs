//! Nothing that looks like a model or an archive goes without a word.

use serde_json::Value;

use crate::support::*;

const SEVEN_ZIP: &[u8] = b"7z\xbc\xaf\x27\x1c\0\x04";

fn reported(arguments: &str) -> Run {
    let command = format!("{arguments} --level syntax --format json");
    Run::of(Project::new().command(&command).current_dir(testdata("reported/archives")))
}

/// Each member is data, or with `=>` or `->` in its name a hard or a symbolic link.
fn tar_with_links(members: &[(&str, &[u8])]) -> Vec<u8> {
    let mut builder = tar::Builder::new(Vec::new());
    for (name, bytes) in members {
        let mut header = tar::Header::new_gnu();
        header.set_size(bytes.len() as u64);
        match name.split_once("=>").or(name.split_once("->")) {
            Some((link, target)) => {
                header.set_entry_type(if name.contains("=>") {
                    tar::EntryType::Link
                } else {
                    tar::EntryType::Symlink
                });
                builder.append_link(&mut header, link, target).unwrap();
            }
            None => builder.append_data(&mut header, name, *bytes).unwrap(),
        }
    }
    builder.into_inner().unwrap()
}

#[test]
fn the_reported_inputs_are_read_or_refused() {
    assert_eq!(reported("dot-z").files(), ["dot-z/part.stp.Z", "dot-z/top.stp"]);
    assert_eq!(reported("hard-link.tar").files(), ["hard-link.tar!ok.stp", "hard-link.tar!bad.stp"]);
    assert_eq!(reported("shift-jis-names.zip").files(), ["shift-jis-names.zip!部品/表示計画.stp"]);
    assert_eq!(reported("macos-no-extension.stpZ").exits(0).files(), ["macos-no-extension.stpZ!a"]);
    assert!(reported("7z-inside.zip").exits(2).message(1).contains("packed with 7z"));
    for part in ["split.zip", "split.z01"] {
        assert!(reported(part).exits(2).message(0).contains("one part of a split archive"));
    }
    let report = reported("trailing-bytes.stp.gz").exits(0).reports().remove(0);
    assert!(
        report["instances"].as_u64() > Some(0) && report["notes"][0].to_string().contains("bytes follow")
    );

    let run =
        Run::of(Project::new().command("--format json").arg(testdata("reported/archives/hard-link.tar")));
    assert_eq!(run.exits(1).reports()[1]["status"], "invalid");
}

#[test]
fn compress_is_read_at_every_width_and_never_hangs() {
    // `compress -b 10` and `compress` made them. The first fills its table and clears it.
    let text =
        model(&(1..=3000_u64).map(|n| format!("#{n}=NOTE('{}');\n", n.pow(4) % 99991)).collect::<String>());
    let project = Project::new();
    let checksum = project.write("a.stp", text).json("a.stp").reports()[0]["checksum"].clone();
    for name in ["10-bits.stp.Z", "16-bits.stp.Z"] {
        let mut bytes = std::fs::read(testdata("compress").join(name)).unwrap();
        assert_eq!(
            project.write("a.stp.Z", &bytes).json("a.stp.Z").exits(0).reports()[0]["checksum"],
            checksum
        );
        for length in [2, 3, 100, bytes.len() / 2] {
            assert_ne!(project.write("a.stp.Z", &bytes[..length]).run("a.stp.Z").code, 0);
        }
        bytes[5..9].fill(0xff);
        assert!(project.write("a.stp.Z", &bytes).json("a.stp.Z").exits(2).message(0).contains("damaged"));
    }
}

#[test]
fn a_folder_counts_what_it_cannot_open() {
    let project = Project::new();
    for name in ["b.7z", "c.stpx", "d.tar.xz", "e.zip.001", "log.210", "log.xz", "old/f.rar"] {
        project.write(&format!("d/{name}"), "data");
    }
    project.run("d --exclude old").fails_with("not checked: 5 files");
    let note = "not checked: 5 files in a form that stepcheck cannot read, which may hold models: \
        d/b.7z, d/c.stpx, d/d.tar.xz and 2 more";
    let note = &*note.replace('/', std::path::MAIN_SEPARATOR_STR);
    let run = project.write("d/a.210", good()).json("d --exclude old").exits(0);
    assert_eq!(
        (run.files(), &run.reports()[0]["run"]["notes"][0]),
        (vec!["d/a.210".to_owned()], &Value::from(note))
    );
    assert!(project.pipe("merge -", run.stdout).stdout.contains(note));
}

#[test]
fn an_archive_reports_what_it_cannot_open() {
    let split = std::fs::read(testdata("reported/archives/split.zip")).unwrap();
    let members: [(&str, &[u8]); 7] = [
        ("a.7z", SEVEN_ZIP),
        ("b.stpx", b"<?xml version='1.0'?><Uos/>"),
        ("c.z02", b"the middle"),
        ("c.zip", &split),
        ("d.lzh", b"..-lh5-"),
        ("log.210", b"started"),
        ("e.210", &good().into_bytes()),
    ];
    for bytes in [zip(&members), tar(&members)] {
        let project = Project::new();
        let run = project.write("p", bytes).json("p").exits(2);
        for (index, words) in ["7z", "XML", "split", "split", "lzh"].into_iter().enumerate() {
            assert!(run.message(index).contains(words), "{}", run.message(index));
        }
        assert_eq!(run.verdicts()[5..], ["p!e.210 valid"]);
        project.run("p --exclude [a-d].*").exits(0);
    }
}

#[test]
fn a_link_in_an_archive_is_checked_as_its_target() {
    let inner = tar_with_links(&[
        ("d/ahead.stp->../z.bin", b""),
        ("blob", bad().as_bytes()),
        ("a.stp=>blob", b""),
        ("out.stp->../../blob", b""),
        ("gone.stp=>nothing", b""),
        ("readme=>blob", b""),
        ("z.bin", &gzip(good())),
    ]);
    let project = Project::new();
    let bytes = zip(&[("in.tgz", &gzip(inner)), ("blob", good().as_bytes())]);
    assert_eq!(
        project.write("p.zip", &bytes).json("p.zip").verdicts(),
        [
            "p.zip!in.tgz!out.stp unchecked unreadable",
            "p.zip!in.tgz!a.stp invalid missing-value",
            "p.zip!in.tgz!d/ahead.stp valid",
            "p.zip!in.tgz!gone.stp unchecked unreadable",
        ]
    );
    let piped = project.pipe("- --format json", bytes).verdicts();
    assert!(piped.len() == 4 && piped.iter().all(|it| it.ends_with("unchecked unreadable")), "{piped:?}");

    let twice =
        tar_with_links(&[("blob", good().as_bytes()), ("blob", bad().as_bytes()), ("a.stp=>blob", b"")]);
    project.write("p.tar", twice).run("p.tar").exits(1);
}

#[test]
fn bytes_after_a_gzip_stream_hide_no_damage() {
    let model = good();
    let (start, end) = model.split_at(model.len() - 30);
    let project = Project::new();
    project.write("a.stpZ", [gzip(start), gzip(end)[1..].to_vec()].concat()).run("a.stpZ").exits(1);
    project.write("a.stpZ", [gzip(start), gzip(end)[..9].to_vec()].concat()).run("a.stpZ").exits(2);
}

#[test]
fn a_baseline_of_release_1_knows_a_member_by_its_garbled_name() {
    let mut bytes = zip(&[("........stp", bad().as_bytes())]);
    for at in memchr::memmem::find_iter(&bytes.clone(), b"........stp") {
        bytes[at..at + 7].copy_from_slice(b"\x95\x94\x95\x69/\x8a\xed");
    }
    let project = Project::new();
    project.write("p.zip", bytes).run("p.zip --write-baseline known.json").exits(0);
    let known = project.read("known.json");
    assert!(known.contains("p.zip!部品/器.stp"), "{known}");
    project
        .write("known.json", known.replace("部品/器", "òöòi/èφ"))
        .run("p.zip --baseline known.json")
        .exits(0);
}
