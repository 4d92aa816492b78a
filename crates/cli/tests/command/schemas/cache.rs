//! The cache of compiled schemas changes no report, whatever state it is in.

use std::fs;
use std::path::PathBuf;

use super::{assert_holds, command, corpus};
use crate::support::{Project, Run};

/// Among them are files with broken rules, with no edition, and with entities of other schemas.
const FILES: [&str; 4] =
    ["nist-ctc01-ap242e1.stp", "sw2010-gbk.step", "acis-ap203.stp", "revit2021-ifc2x3.ifc"];

fn check(project: &Project, options: &str) -> (String, String) {
    let mut command = command(project, &format!("--format json {options}"));
    command.env("STEPCHECK_CACHE_DIR", project.path("cache"));
    let run = Run::of(command.args(FILES.map(|name| corpus("files").join(name))));
    (run.stdout, run.stderr)
}

fn all_editions() -> String {
    format!("--schema-dir {}", corpus("schemas").display())
}

fn entries(project: &Project) -> Vec<PathBuf> {
    let folders = project.path("cache").read_dir().unwrap().map(|folder| folder.unwrap().path());
    let files = folders.flat_map(|folder| folder.read_dir().unwrap()).map(|file| file.unwrap().path());
    files
        .filter(|path| {
            path.extension()
                .is_some_and(|it| ["schema", "rules", "names", "hash"].iter().any(|own| it == *own))
        })
        .collect()
}

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn an_empty_a_full_a_damaged_and_a_closed_cache_give_the_report_of_none() {
    let (project, options) = (Project::new(), all_editions());
    let expected = check(&project, &format!("{options} --no-cache"));
    assert_holds(&expected.0, "is an entity of ap203e2");
    assert!(!project.path("cache").exists());

    assert_eq!(check(&project, &options), expected);
    let times = || entries(&project).iter().map(|it| it.metadata().unwrap().modified().unwrap()).max();
    let written = times();
    assert_eq!(check(&project, &options), expected);
    assert!(written.is_some() && times() == written, "a full cache was written again");

    assert!(entries(&project).iter().any(|entry| entry.ends_with("ap242e1.rules")));

    let damages: [fn(&mut Vec<u8>); 5] = [
        |bytes| bytes.truncate(bytes.len() / 2),
        Vec::clear,
        |bytes| *bytes.last_mut().unwrap() ^= 1,
        |bytes| bytes.iter_mut().skip(100).step_by(997).for_each(|byte| *byte ^= 4),
        |bytes| bytes[12..].fill(0xff),
    ];
    for damage in damages {
        for entry in entries(&project) {
            let mut bytes = fs::read(&entry).unwrap();
            damage(&mut bytes);
            fs::write(&entry, bytes).unwrap();
        }
        // The second run mends the cache.
        for _ in 0..2 {
            assert_eq!(check(&project, &options), expected);
        }
        assert!(entries(&project).iter().any(|entry| entry.ends_with("ap242e1.rules")));
    }

    fs::remove_dir_all(project.path("cache")).unwrap();
    project.write("cache", "a file, so no folder can be made");
    assert_eq!(check(&project, &options), expected);
}

#[test]
#[ignore = "needs STEPCHECK_CORPUS"]
fn an_entry_serves_only_the_text_that_it_was_made_from() {
    let (project, editions) = (Project::new(), ["ap242e1", "ap214e3", "ap203e1", "ifc2x3"]);
    check(&project, &all_editions());
    for edition in editions {
        let text = fs::read(corpus(&format!("schemas/{edition}.exp"))).unwrap();
        project.write(&format!("moved/{edition}.exp"), [b"\n\n\n", &*text].concat());
    }
    for options in ["--schema-dir moved", "--schema-dir moved --as-published"] {
        assert_eq!(check(&project, options), check(&project, &format!("{options} --no-cache")));
    }
}
