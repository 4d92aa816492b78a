"""Tests that need tools beyond cargo: a browser, Dask, pre-commit, maturin. `.ci/run` runs them.

They use the binary that `cargo test` made, or the one that STEPCHECK names, and the
Python package that is installed.
"""

import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[4]
CASES = ROOT / "testdata" / "cases"
CORPUS = Path(os.environ.get("STEPCHECK_CORPUS", ROOT.parent / "shared" / "corpus")).absolute()
HOSTILE = "</script><script>window.hacked=1</script><img src=x onerror=window.hacked=1><!--]]>"


def model(data, exporter="Test CAD 1"):
    return (
        "ISO-10303-21;\nHEADER;\nFILE_DESCRIPTION((''),'2;1');\n"
        f"FILE_NAME('a.stp','2026-01-01T00:00:00',(''),(''),'','{exporter}','');\n"
        f"FILE_SCHEMA(('CASES'));\nENDSEC;\nDATA;\n{data}\nENDSEC;\nEND-ISO-10303-21;\n"
    )


def run(*command, code=0, **options):
    done = subprocess.run(list(map(str, command)), capture_output=True, text=True, **options)
    assert done.returncode == code, done.stdout[-4000:] + done.stderr[-4000:]
    return done


def git(*arguments, **options):
    identity = ["-c", "user.name=Test", "-c", "user.email=test@example.invalid"]
    return run("git", *identity, *arguments, stdin=subprocess.DEVNULL, **options)


@pytest.fixture(autouse=True)
def environment(monkeypatch, tmp_path, tmp_path_factory):
    binary = Path(os.environ.get("STEPCHECK", ROOT / "target" / "debug" / "stepcheck"))
    assert binary.is_file(), "run cargo build first"
    monkeypatch.setenv("PATH", str(binary.parent), prepend=os.pathsep)
    monkeypatch.setenv("STEPCHECK_SCHEMA_DIR", str(CASES))
    monkeypatch.setenv("STEPCHECK_DATA_DIR", str(tmp_path_factory.mktemp("home")))
    monkeypatch.setenv("STEPCHECK_CACHE_DIR", str(tmp_path_factory.mktemp("cache")))
    monkeypatch.setenv("COLUMNS", "")
    monkeypatch.chdir(tmp_path)
