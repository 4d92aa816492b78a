"""Each way of getting stepcheck, tried outside the checkout on what is committed."""

import json
import os
import shutil
import sys
import tarfile
from pathlib import Path

import pytest
from conftest import ROOT, git, model, run

GOOD = ROOT / "testdata" / "plan-arm.stp"
BAD = ROOT / "testdata" / "plan-arm-mistakes.stp"
TARGET = ROOT / "target" / "ci" / "shipping"


@pytest.fixture(autouse=True)
def environment(monkeypatch, tmp_path):
    """Replaces the usual one, so that no other stepcheck or schema is at hand."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.delenv("STEPCHECK_SCHEMA_DIR", raising=False)
    monkeypatch.setenv("STEPCHECK_DATA_DIR", str(tmp_path / "home"))
    monkeypatch.setenv("PRE_COMMIT_HOME", str(tmp_path / "pre-commit"))
    # These trials are about packaging, so they share one quick build of the dependencies.
    monkeypatch.setenv("CARGO_TARGET_DIR", str(TARGET))
    for setting, value in {"LTO": "off", "OPT_LEVEL": "0", "CODEGEN_UNITS": "16"}.items():
        monkeypatch.setenv(f"CARGO_PROFILE_RELEASE_{setting}", value)
    # Cargo would take an earlier build of our own crates, from another checkout, as fresh.
    for fingerprint in TARGET.glob("release/.fingerprint/stepcheck-*"):
        shutil.rmtree(fingerprint)


@pytest.fixture
def clone(tmp_path):
    run("git", "clone", "--quiet", ROOT, "clone")
    return tmp_path / "clone"


def assert_does_the_main_job(binary):
    report = json.loads(run(binary, shutil.copy(GOOD, "."), "--format", "json").stdout)
    assert (report["status"], report["level"]) == ("valid", "rules")
    assert "error[select-mismatch]" in run(binary, shutil.copy(BAD, "."), code=1).stdout


def test_cargo_install_from_git_with_bundled_schemas(clone, monkeypatch):
    bundle = clone / "testdata" / "cases"
    (bundle / "LICENSE.txt").write_text("Ours to share.")
    monkeypatch.setenv("STEPCHECK_BUNDLE", str(bundle))
    run("cargo", "install", "--locked", "--git", clone.as_uri(), "--root", "root", "stepcheck-cli")
    shutil.rmtree(clone)
    binary = Path("root/bin/stepcheck").absolute()
    assert_does_the_main_job(binary)
    Path("a.stp").write_text(model("#1=NOTE($);"))
    assert "missing-value" in run(binary, "a.stp", "--format", "short", code=1).stdout
    assert "Ours to share." in run(binary, "schema", "notices").stdout
    assert b"ENTITY crate_box" not in binary.read_bytes()


def test_the_packaged_crates(clone, tmp_path):
    run("cargo", "package", "--workspace", "--no-verify", "--target-dir", tmp_path, cwd=clone)
    shutil.rmtree(clone)
    for crate in tmp_path.glob("package/*.crate"):
        with tarfile.open(crate) as archive:
            archive.extractall("crates", filter="data")
    folders = {folder.name.rsplit("-", 1)[0]: folder for folder in tmp_path.glob("crates/*")}
    command = folders.pop("stepcheck-cli")
    patches = [f"--config=patch.crates-io.{name}.path='{path}'" for name, path in folders.items()]
    run("cargo", "install", "--path", command, "--root", "root", *patches)
    assert_does_the_main_job(Path("root/bin/stepcheck").absolute())


def test_the_wheel():
    """`.ci/run` has built it."""
    (wheel,) = ROOT.glob("target/ci/wheels/*-abi3-*.whl")
    run(sys.executable, "-m", "venv", "venv")
    run("venv/bin/pip", "install", "--no-index", wheel)
    assert_does_the_main_job(Path("venv/bin/stepcheck").absolute())
    script = f"import stepcheck; print(stepcheck.validate({str(BAD)!r}).status)"
    assert run("venv/bin/python", "-c", script).stdout == "invalid\n"


def test_the_pre_commit_hook(clone, tmp_path):
    os.mkdir("models")
    os.chdir("models")
    git("init", "--quiet")
    shutil.copy(BAD, "Bad plan.STP")
    git("add", ".")
    refused = run("pre-commit", "try-repo", clone, "stepcheck", code=1).stdout
    assert "error[select-mismatch]" in refused and "--> Bad plan.STP:" in refused

    # Installed as the manual says, it stops a real commit, and lets a good or excluded file pass.
    revision = git("rev-parse", "HEAD", cwd=clone).stdout.strip()
    hook = {"repo": str(clone), "rev": revision, "hooks": [{"id": "stepcheck"}]}
    Path(".pre-commit-config.yaml").write_text(json.dumps({"repos": [hook]}))
    run("pre-commit", "install")
    git("add", ".")
    assert "error[select-mismatch]" in git("commit", "--message=Bad", code=1).stderr
    shutil.copy(GOOD, "good.stp")
    Path("stepcheck.toml").write_text("exclude = ['Bad*']")
    git("add", ".")
    (line,) = git("commit", "--message=Good").stderr.splitlines()
    assert line.startswith("stepcheck...") and line.endswith("Passed")
