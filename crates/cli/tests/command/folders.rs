//! Which files a folder, a list and a shard give.

use crate::support::*;

fn with_models(names: &str) -> Project {
    let project = Project::new();
    for name in names.split_whitespace() {
        project.write(name, good());
    }
    project
}

#[test]
fn a_folder_gives_its_models_in_the_order_of_their_names() {
    let project =
        with_models("d/z.SPF d/b/2.Step d/b/1.p21 d/b.ifc d/a.STP d/c/d/e.stp d/notes.txt d/a.stp.bak");
    project.write("d/m.stp.GZ", gzip(good())).write("d/n.stpZ", gzip(good()));
    assert_eq!(
        project.json("d").exits(0).files(),
        ["d/a.STP", "d/b/1.p21", "d/b/2.Step", "d/b.ifc", "d/c/d/e.stp", "d/m.stp.GZ", "d/n.stpZ", "d/z.SPF"]
    );
}

#[test]
fn many_folders_keep_their_order() {
    let names: Vec<_> = (10..50).flat_map(|n| [format!("d/{n}/a/x.stp"), format!("d/{n}/b/x.stp")]).collect();
    assert_eq!(with_models(&names.join(" ")).json("d").files(), names);
}

#[test]
fn ignore_files_and_hidden_names_are_honoured() {
    let project =
        with_models("d/a.stp d/build/b.stp d/x.tmp.stp d/keep/y.tmp.stp d/.cache/c.stp d/keep/old.stp");
    project.write(".git/HEAD", "").write(".gitignore", "build/\r\n").write("d/.ignore", "*.tmp.stp\n");
    project.write("d/keep/.stepcheckignore", utf16("!y.tmp.stp\nold.stp\n"));
    assert_eq!(project.json("d").files(), ["d/a.stp", "d/keep/y.tmp.stp"]);
    assert_eq!(project.json("d --no-ignore").files().len(), 6);
    assert_eq!(project.json("d/build d/x.tmp.stp").files(), ["d/build/b.stp", "d/x.tmp.stp"]);
}

#[test]
fn exclude_matches_from_the_working_folder_and_from_the_named_one() {
    let project = with_models("d/a.stp d/old/b.stp d/new/old/c.stp");
    project.write("d/p.zip", zip(&[("old/e.stp", good().as_bytes()), ("f.stp", good().as_bytes())]));
    assert_eq!(project.json("d --exclude old").files(), ["d/a.stp", "d/p.zip!f.stp"]);
    assert_eq!(project.json("d --exclude ./d/old --exclude *.zip").files(), ["d/a.stp", "d/new/old/c.stp"]);
    assert_eq!(project.json("d --exclude new/old/** --exclude *.zip").files(), ["d/a.stp", "d/old/b.stp"]);
    assert_eq!(project.json("d/a.stp d/old/b.stp --exclude old").files(), ["d/a.stp"]);
    project.run("d --exclude [a").fails_with("--exclude");
}

#[test]
fn finding_no_file_is_an_error() {
    let project = with_models("d/notes.txt e/a.stp");
    project.write("list", "\n").write("d/manuals.zip", zip(&[("a.pdf", b"%PDF")]));
    for arguments in ["d", "d --shard 1/1", "e --exclude *.stp", "--files-from list"] {
        let run = project.run(&format!("{arguments} --format sarif"));
        assert_eq!(run.fails_with("found no file to check").stdout, "");
    }
}

#[cfg(unix)]
#[test]
fn links_are_followed_and_loops_are_not() {
    let project = with_models("d/sub/a.stp elsewhere/b.stp");
    for (link, target) in [
        ("d/sub/up", ".."),
        ("d/sub/top", "../.."),
        ("d/out", "../elsewhere"),
        ("elsewhere/back", "../d"),
        ("d/gone.stp", "nowhere"),
        ("d/self", "self"),
    ] {
        std::os::unix::fs::symlink(target, project.path(link)).unwrap();
    }
    Run::of(project.program("mkfifo").arg("d/pipe.stp")).exits(0);
    assert_eq!(
        project.json("d").exits(2).verdicts(),
        ["d/gone.stp unchecked unreadable", "d/out/b.stp valid", "d/sub/a.stp valid"]
    );
}

#[test]
fn a_list_of_files_may_be_saved_in_any_usual_way() {
    let project = with_models("b.stp d/ü.stp");
    project.write("a b.stp", good());
    let lists: [Vec<u8>; 5] = [
        "b.stp\na b.stp\nd\n".into(),
        "\u{feff}b.stp \r\n\r\na b.stp\r\nd/ü.stp".into(),
        "b.stp\ra b.stp\rd\r".into(),
        "b.stp\0a b.stp\0d\0".into(),
        utf16("b.stp\r\na b.stp\r\nd/ü.stp\r\n"),
    ];
    for list in lists {
        let expected = ["b.stp", "a b.stp", "d/ü.stp"];
        assert_eq!(project.write("list", &list).json("--files-from list").exits(0).files(), expected);
        assert_eq!(project.pipe("--files-from - --format json", &list).files(), expected);
    }
    project.run("--files-from gone").fails_with("cannot read gone");
}

#[test]
fn shards_hold_each_file_once_wherever_the_folder_is() {
    let names: Vec<_> = (100..160).map(|n| format!("d/{}/{n}.stp", n / 10)).collect();
    let project = with_models(&names.join(" "));
    let shards = [1, 2, 3].map(|k| project.json(&format!("d --shard {k}/3")).exits(0).files());
    assert!(shards.iter().all(|files| files.len() >= 10));
    let mut all = shards.concat();
    all.sort();
    assert_eq!(all, names);

    std::fs::remove_file(project.path(&shards[0][0])).unwrap();
    std::fs::rename(project.path("d"), project.path("moved")).unwrap();
    let moved: Vec<_> = shards[1].iter().map(|name| name.replace("d/", "moved/")).collect();
    assert_eq!(project.json("moved --shard 2/3").files(), moved);
}

#[test]
fn an_empty_shard_is_no_error() {
    let project = with_models("a.stp");
    let files = [1, 2].map(|k| project.json(&format!("a.stp --shard {k}/2")).exits(0).files());
    assert_eq!(files.concat(), ["a.stp"]);
}

#[test]
fn a_list_may_be_in_a_code_page_or_empty() {
    let project = with_models("Tür.stp Ж.stp 部品.stp");
    project.write("list", b"T\xfcr.stp\r\nT\x81r.stp\r\n\xc6.stp\r\n\x95\x94\x95\x69.stp\r\n");
    assert_eq!(
        project.json("--files-from list").exits(0).files(),
        ["Tür.stp", "Tür.stp", "Ж.stp", "部品.stp"]
    );
    let run = project.pipe("--files-from -", "").exits(2);
    assert_eq!(run.stderr, "error: found no file to check: the list on standard input is empty\n");
}
