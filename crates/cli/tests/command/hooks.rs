//! The two hooks, against what a run over a folder takes.

use std::path::Path;

use crate::support::*;

fn source(name: &str) -> String {
    std::fs::read_to_string(Path::new(env!("CARGO_MANIFEST_DIR")).join(name)).unwrap()
}

/// `git`, with the command under test on its path and nothing of the user's own.
fn git(project: &Project, arguments: &str) -> Run {
    let path =
        format!("{}:{}", Path::new(STEPCHECK).parent().unwrap().display(), std::env::var("PATH").unwrap());
    let mut command = project.program("git");
    for (name, _) in std::env::vars_os().filter(|(name, _)| name.to_string_lossy().starts_with("GIT_")) {
        command.env_remove(name);
    }
    command.env("PATH", path).env("GIT_CONFIG_GLOBAL", "/dev/null").env("GIT_CONFIG_NOSYSTEM", "1");
    command.args(["-c", "user.name=Test", "-c", "user.email=test@example.invalid"]);
    Run::of(command.args(arguments.split_whitespace()))
}

fn repository() -> Project {
    let project = Project::new();
    git(&project, "init --quiet").exits(0);
    project.write(".git/hooks/pre-commit", source("examples/pre-commit.sh"));
    Run::of(project.program("chmod").args(["+x", ".git/hooks/pre-commit"])).exits(0);
    project
}

#[test]
fn both_hooks_take_every_model_that_a_folder_does() {
    let project = repository();
    let mut names = Vec::new();
    for model in ["stp", "STEP", "p21", "spf", "210", "Ifc", "txt"] {
        for packing in ["", "Z", "zip", "A", ".gz", ".Z", ".bz2", ".xz", ".zst", ".bak"] {
            names.push(format!("a.{model}{packing}"));
            project.write(names.last().unwrap(), bad());
        }
    }
    names.sort();
    let expected = project.json(".").files().join(" ").replace("./", "");
    assert!(["a.stp.gz", "a.stpzip", "a.stpA", "a.stp.Z", "a.210 "].iter().all(|it| expected.contains(it)));

    git(&project, "add .").exits(0);
    let stderr = git(&project, "commit --message=Bad").exits(1).stderr;
    let taken: Vec<_> = names.iter().filter(|name| stderr.contains(&format!(" {name}:"))).cloned().collect();
    assert_eq!(taken.join(" "), expected);

    let hooks = source(".pre-commit-hooks.yaml");
    let patterns: Vec<_> = hooks.lines().filter_map(|line| line.trim().strip_prefix("files: ")).collect();
    assert_eq!(patterns.len(), hooks.matches("- id:").count());
    for pattern in patterns {
        let pattern = regex::Regex::new(pattern.trim_matches('\'')).unwrap();
        let taken: Vec<_> = names.iter().filter(|name| pattern.is_match(name)).cloned().collect();
        assert_eq!(taken.join(" "), expected);
    }
}
