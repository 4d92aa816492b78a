"""Headless Chromium, kept off the network."""

import os
import shlex
import shutil
import subprocess
import tempfile
from contextlib import contextmanager
from pathlib import Path

from playwright.sync_api import sync_playwright

FLAGS = [
    "--disable-gpu",
    "--disable-quic",
    "--no-first-run",
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--host-resolver-rules=MAP * ~NOTFOUND",
]
ISOLATE = ["unshare", "--map-root-user", "--net"]


def isolated(program, folder):
    """Chromium probes for an IPv6 route whatever its flags, so take its network if we can."""
    if not shutil.which("unshare") or subprocess.run([*ISOLATE, "true"], check=False).returncode:
        return program
    script = Path(folder, "chromium")
    script.write_text(f'#!/bin/sh\nexec {shlex.join([*ISOLATE, program])} "$@"\n')
    script.chmod(0o755)
    return script


@contextmanager
def chromium():
    path = os.environ.get("CHROMIUM") or shutil.which("chromium")
    assert path, "put chromium on PATH, or name it in CHROMIUM"
    with sync_playwright() as playwright, tempfile.TemporaryDirectory() as folder:
        browser = playwright.chromium.launch(executable_path=isolated(path, folder), args=FLAGS)
        yield browser
        browser.close()
