"""examples/dask_archive.py on a cluster of two workers, one of which dies midway."""

import os
import shutil
import signal
import subprocess
import sys
import time
from pathlib import Path

import pytest
from conftest import CASES, ROOT, run
from distributed import LocalCluster

SCRIPT = ROOT / "examples" / "dask_archive.py"
SHARDS = 12

# Stands before the real command. The fifth task says which worker runs it, and waits to be killed.
WRAPPER = """#!/bin/sh
case "$*" in *"--shard 5/"*)
    if mkdir "{folder}/held" 2>/dev/null; then
        echo $PPID $$ >"{folder}/held/ids" && mv "{folder}/held/ids" "{folder}/victims"
        exec sleep 120
    fi
esac
exec "{real}" "$@"
"""


@pytest.fixture
def scheduler(tmp_path, monkeypatch):
    wrapper = tmp_path / "bin" / "stepcheck"
    wrapper.parent.mkdir()
    wrapper.write_text(WRAPPER.format(folder=tmp_path, real=shutil.which("stepcheck")))
    wrapper.chmod(0o755)
    monkeypatch.setenv("PATH", str(wrapper.parent), prepend=os.pathsep)
    with LocalCluster(
        n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address="127.0.0.1:0"
    ) as cluster:
        yield cluster.scheduler_address


def test_the_cluster_gives_the_single_runs_report(scheduler, tmp_path):
    for copy in ("a", "b", "c"):
        shutil.copytree(CASES, tmp_path / "parts" / copy)
    arguments = [tmp_path / "parts", "--level", "structure", "--format", "json"]
    single = run("stepcheck", *arguments, code=1)

    command = [sys.executable, SCRIPT, "--scheduler", scheduler, f"--shards={SHARDS}", *arguments]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as script:
        while not Path("victims").exists():
            assert script.poll() is None, "the script ended before a worker could be killed"
            time.sleep(0.1)
        for process in Path("victims").read_text().split():
            os.kill(int(process), signal.SIGKILL)
        report, _ = script.communicate(timeout=120)
    assert (script.returncode, report) == (1, single.stdout)


def test_a_failed_shard_fails_the_run(scheduler):
    arguments = ["--scheduler", scheduler, "--shards=2", CASES, "--allow", "no-such-code"]
    failed = run(sys.executable, SCRIPT, *arguments, code=2)
    assert failed.stdout == "" and "unknown code" in failed.stderr
