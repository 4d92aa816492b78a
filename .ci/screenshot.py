"""Make docs/images/report.png from the project's own test data.

Run `cargo build` first, and use the Python that `.ci/run` installs into target/ci/venv.
"""

import os
import re
import runpy
import subprocess
import tempfile
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
TESTDATA = ROOT / "testdata"
# A delivery made up for the picture: the files of each folder get another exporter's name.
DELIVERY = {
    "office": ("Planner 4.2", "plan-arm*.stp"),
    "site": ("Site Scheduler 11", "plan-mim*.stp"),
    "works": ("Workshop CAD 2026", "cases/[d-e]*.stp"),
}


def write_delivery(root: Path) -> None:
    for folder, (exporter, pattern) in DELIVERY.items():
        (root / folder).mkdir()
        for path in TESTDATA.glob(pattern):
            last_names = rb"(FILE_NAME\([^;]*,)'[^']*'(,'[^']*'\);)"
            text = re.sub(last_names, rb"\1'%b'\2" % exporter.encode(), path.read_bytes())
            (root / folder / path.name).write_bytes(text)


def main() -> None:
    chromium = runpy.run_path(str(ROOT / "crates/cli/tests/outside/browser.py"))["chromium"]
    with tempfile.TemporaryDirectory() as name, chromium() as browser:
        folder = Path(name)
        write_delivery(folder)
        command = [os.fspath(ROOT / "target/debug/stepcheck"), *DELIVERY, "--format=html"]
        options = [f"--schema-dir={TESTDATA / 'cases'}", "--output=report.html"]
        subprocess.run([*command, *options], cwd=folder, check=False)
        page = browser.new_page(viewport={"width": 1200, "height": 800})
        page.goto((folder / "report.html").as_uri())
        page.select_option("#code", "select-mismatch")
        page.get_by_text("plan-arm-mistakes.stp").click()
        page.screenshot(path=ROOT / "docs/images/report.png", full_page=True)


if __name__ == "__main__":
    main()
