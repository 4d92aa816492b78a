"""examples/pre-commit.sh, as a plain git hook."""

import shutil
from pathlib import Path

from conftest import ROOT, git, model


def test_the_hook_judges_what_is_staged():
    git("init", "--quiet")
    shutil.copy(ROOT / "examples" / "pre-commit.sh", ".git/hooks/pre-commit")
    Path("notes.txt").touch()
    git("add", ".")
    git("commit", "--message=No model")

    part = Path("parts/a b.STP")
    part.parent.mkdir()
    part.write_text(model("#1=NOTE($);"))
    git("add", ".")
    part.write_text(model("#1=NOTE('fine');"))
    assert "--> parts/a b.STP:8:9" in git("commit", "--message=Bad", code=1).stderr

    Path("stepcheck.toml").write_text("allow = ['missing-value']")
    git("add", "stepcheck.toml")
    assert git("commit", "--message=Allowed").stderr == ""
