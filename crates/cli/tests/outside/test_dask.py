"""examples/dask_archive.py on a cluster of two workers, one of which dies midway."""

import shutil
import sys

import pytest
from conftest import CASES, ROOT, run
from distributed import LocalCluster

SCRIPT = ROOT / "examples" / "dask_archive.py"

# Each worker loads this. The first to get the fifth shard ends at once.
PRELOAD = """
import os, stepcheck

def validate_all(self, paths, real=stepcheck.Validator.validate_all, **options):
    if options["shard"].startswith("5/") and not os.path.exists({mark!r}):
        os.mkdir({mark!r})
        os._exit(9)
    return real(self, paths, **options)

stepcheck.Validator.validate_all = validate_all
"""


@pytest.fixture
def scheduler(tmp_path):
    (tmp_path / "fail.py").write_text(PRELOAD.format(mark=str(tmp_path / "died")))
    with LocalCluster(
        n_workers=2,
        threads_per_worker=1,
        host="127.0.0.1",
        dashboard_address="127.0.0.1:0",
        preload=[str(tmp_path / "fail.py")],
    ) as cluster:
        yield cluster.scheduler_address


def test_the_cluster_gives_the_single_runs_report_or_fails(scheduler, tmp_path):
    for copy in ("a", "b", "c"):
        shutil.copytree(CASES, tmp_path / "parts" / copy)
    arguments = [tmp_path / "parts", "--level", "structure", "--format", "json"]
    script = [sys.executable, SCRIPT, "--scheduler", scheduler, "--shards=12", *arguments]
    assert run(*script, code=1, timeout=120).stdout == run("stepcheck", *arguments, code=1).stdout
    assert (tmp_path / "died").exists()

    (tmp_path / "parts" / "b" / "stepcheck.toml").write_text("allow = ['no-such-code']")
    failed = run(*script, code=2, timeout=120)
    assert failed.stdout == "" and "unknown code" in failed.stderr
