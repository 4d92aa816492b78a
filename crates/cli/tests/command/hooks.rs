//! The two hooks, against what a run over a folder takes.

use std::path::Path;

use crate::other_files::{SCHEMA, assembly, part};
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

fn commit(project: &Project) -> Run {
    git(project, "add --all").exits(0);
    git(project, "commit --quiet --message=Change")
}

#[test]
fn the_hook_judges_what_is_staged() {
    let project = repository();
    commit(project.write("notes.txt", "")).exits(0);
    git(project.write("parts/a b.STP", bad()), "add .").exits(0);
    project.write("parts/a b.STP", good());
    assert!(git(&project, "commit --message=Bad").exits(1).stderr.contains("--> parts/a b.STP:8:9"));

    git(project.write("stepcheck.toml", "allow = ['missing-value']"), "add stepcheck.toml").exits(0);
    project.write("stepcheck.toml", "");
    assert_eq!(git(&project, "commit --message=Allowed").exits(0).stderr, "");
    git(project.write("parts/a b.STP", bad() + "\n"), "commit --all --message=Bad").exits(1);
    git(&project, "commit --message=Bad parts").exits(0);
    assert_eq!(project.json(". --no-ignore").files(), ["./parts/a b.STP"], "the copy is never checked");
}

#[test]
fn the_hook_finds_schemas_outside_the_repository_and_in_a_submodule() {
    let schema = "SCHEMA no_such_schema; ENTITY note; text : STRING; END_ENTITY; END_SCHEMA;";
    let (project, other) = (repository(), repository());
    commit(other.write("lib/shop.txt", schema)).exits(0);
    commit(project.write("a.stp", foreign())).exits(1);

    let beside = format!("../{}", other.path("").file_name().unwrap().display());
    commit(project.write("stepcheck.toml", format!("schema-dirs = ['{beside}/lib']"))).exits(0);

    let add = format!("-c protocol.file.allow=always submodule add {} vendor", other.path("").display());
    git(&project, &add).exits(0);
    for (n, setting) in ["schema-dirs = ['vendor']", "schema = 'vendor/lib/shop.txt'"].iter().enumerate() {
        commit(project.write("stepcheck.toml", setting).write(&format!("{n}.stp"), foreign())).exits(0);
    }
}

#[test]
fn the_hook_passes_over_links_and_ignored_files() {
    let project = repository();
    std::os::unix::fs::symlink("../nowhere.stp", project.path("link.stp")).unwrap();
    project.write(".stepcheckignore", "old/\n*.draft.stp").write("parts/.stepcheckignore", "!b.draft.stp");
    commit(project.write("parts/old/a.stp", bad()).write("parts/a.draft.stp", bad())).exits(0);
    commit(project.write("parts/b.draft.stp", bad())).exits(1);
    project.run("parts/a.draft.stp").exits(1);
    project.run("parts/a.draft.stp --force-exclude --no-ignore").exits(1);
}

#[test]
fn the_hook_stops_a_broken_configuration() {
    let project = repository();
    let refused = commit(project.write("parts/stepcheck.toml", "levle = 'syntax'")).exits(1);
    assert!(refused.stderr.contains("error: parts/stepcheck.toml:1: unknown key"), "{}", refused.stderr);
    commit(project.write("parts/stepcheck.toml", "level = 'syntax'")).exits(0);
}

#[test]
fn the_hook_takes_the_baseline_along_a_move() {
    let project = repository();
    project.write("a.stp", bad()).write("stepcheck.toml", "baseline = 'known'");
    project.run("a.stp --write-baseline known").exits(0);
    commit(&project).exits(0);
    commit(project.write("copy.stp", bad())).exits(1);
    git(&project, "rm --force copy.stp").exits(0);
    git(&project, "mv a.stp b.stp").exits(0);
    commit(&project).exits(0);
}

#[test]
fn the_hook_looks_for_parts_and_rules_in_what_is_committed() {
    let project = repository();
    let configuration = "schema = 'cad.exp'\nprofile = 'usable'\nrules = 'team.rules'";
    project.write("stepcheck.toml", configuration).write("cad.exp", SCHEMA).write("parts/wheel.stp", part());
    commit(project.write("team.rules", "ENTITY document; WHERE id <> 'wheel.jt'; END_ENTITY;")).exits(0);
    commit(project.write("top/cart.stp", assembly("../parts/wheel.stp"))).exits(0);

    project.write("top/cart.stp", assembly("../parts/axle.stp")).write("parts/axle.stp", part());
    let refused = git(&project, "commit --all --message=Forgotten").exits(1).stderr;
    assert!(refused.contains("the file '../parts/axle.stp' is missing"), "{refused}");
    commit(&project).exits(0);
    commit(project.write("top/cart.stp", assembly("wheel.jt")).write("top/wheel.jt", "")).exits(1);
}

#[test]
fn an_assembly_sees_the_parts_in_a_submodule_and_not_those_that_were_removed() {
    let (project, library) = (repository(), repository());
    commit(library.write("bolt.stp", good())).exits(0);
    let add = format!("-c protocol.file.allow=always submodule add {} vendor", library.path("").display());
    git(&project, &add).exits(0);
    project.write("stepcheck.toml", "schema = 'cad.exp'\ndeny = ['missing-file']").write("cad.exp", SCHEMA);
    project.write("wheel.stp", part()).write("cart.stp", assembly("vendor/bolt.stp"));
    assert_eq!(commit(&project).exits(0).stderr, "");

    git(project.write("cart.stp", assembly("wheel.stp")), "rm --cached wheel.stp").exits(0);
    assert!(git(&project, "commit --all --message=Removed").exits(1).stderr.contains("missing-file"));
}
