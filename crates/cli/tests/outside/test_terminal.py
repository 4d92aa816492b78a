"""What a terminal gets, and a pipe does not."""

import os
import pty
import select
import subprocess
from pathlib import Path

from conftest import model


def read_until(terminal, words):
    screen = b""
    while words not in screen:
        assert select.select([terminal], [], [], 60)[0], screen
        screen += os.read(terminal, 4096)
    return screen


def test_a_progress_bar_then_colour_and_tables(monkeypatch):
    monkeypatch.setenv("TERM", "xterm")
    monkeypatch.delenv("NO_COLOR", raising=False)
    Path("bad.stp").write_text(model("#1=NOTE($);"))
    # The run waits at this pipe, and so lasts until the bar has been seen.
    os.mkfifo("slow.stp")
    terminal, device = pty.openpty()
    process = subprocess.Popen(["stepcheck", "bad.stp", "slow.stp"], stdout=device, stderr=device)
    try:
        read_until(terminal, b"0/2")
        Path("slow.stp").write_text(model("#1=NOTE('fine');"))
        screen = read_until(terminal, b"at the rules level")
        assert process.wait(60) == 1
    finally:
        process.kill()
    after_the_bar = screen.rpartition(b"\x1b[2K")[2]
    assert b"\x1b[31merror[missing-value]" in screen
    for heading in (b"Code ", b"Schema ", b"Exporter "):
        assert heading in after_the_bar
