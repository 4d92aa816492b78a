"""The offer to fetch a missing schema, at a terminal and with a mirror on loopback."""

import os
import pty
import subprocess
import threading
from functools import partial
from http.server import HTTPServer, SimpleHTTPRequestHandler
from pathlib import Path

import pytest
from conftest import CORPUS, model
from test_terminal import read_until

QUESTION = b"Fetch it now? [y/N] "


@pytest.fixture(autouse=True)
def requests(monkeypatch, environment):
    """The paths that the mirror was asked for."""
    paths = []

    class Handler(SimpleHTTPRequestHandler):
        def log_message(self, *_):
            paths.append(self.path)

    server = HTTPServer(("127.0.0.1", 0), partial(Handler, directory=CORPUS / "schemas"))
    threading.Thread(target=server.serve_forever, daemon=True).start()
    monkeypatch.setenv("STEPCHECK_MIRROR", f"http://me:secret@127.0.0.1:{server.server_port}")
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.setenv("TERM", "xterm")
    for name in ("CI", "TF_BUILD", "JENKINS_URL", "TEAMCITY_VERSION", "STEPCHECK_INSTALL_SCHEMAS"):
        monkeypatch.delenv(name, raising=False)
    Path("a.stp").write_text(model("").replace("CASES", "PDM_SCHEMA"))
    Path("b.ifc").write_text(model("").replace("CASES", "IFC4"))
    yield paths
    server.shutdown()


def converse(arguments, answer=None, **streams):
    """The exit code and the screen. A question that gets no answer would leave the run waiting."""
    terminal, device = pty.openpty()
    streams = {"stdin": device, "stdout": device, "stderr": device} | streams
    process = subprocess.Popen(["stepcheck", "--color=never", *arguments.split()], **streams)
    try:
        screen = b""
        if answer:
            screen = read_until(terminal, QUESTION)
            os.write(terminal, answer)
        screen += read_until(terminal, b" level")
        return process.wait(60), screen.decode()
    finally:
        process.kill()


def test_yes_fetches_and_the_check_goes_on(requests):
    code, screen = converse("a.stp", b"y\n")
    assert (code, requests) == (0, ["/pdm12.exp"])
    assert "can fetch 89 kB from http://127.0.0.1:" in screen and "secret" not in screen
    assert "PDM Schema 1.2 (no terms stated)" in screen and "at the rules level" in screen
    assert converse("a.stp")[0] == 0 and len(requests) == 1


@pytest.mark.parametrize("answer", [b"n\n", b"\n", b"\x04", b"yesterday\n"])
def test_anything_else_is_no_for_the_whole_run(requests, answer):
    code, screen = converse("a.stp b.ifc", answer)
    assert (code, requests, screen.count("Fetch it")) == (2, [], 1)
    assert "stepcheck schema install ifc4 pdm12" in screen


@pytest.mark.parametrize(("name", "value"), [("CI", "true"), ("STEPCHECK_INSTALL_SCHEMAS", "0")])
def test_no_question_in_ci_or_after_a_standing_no(requests, monkeypatch, name, value):
    monkeypatch.setenv(name, value)
    assert (converse("a.stp")[0], requests) == (2, [])


def test_a_pipe_cannot_consent(requests):
    Path("answer").write_text("y\n")
    with open("answer") as answer:
        assert (converse("a.stp", stdin=answer)[0], requests) == (2, [])
