"""The Python package, against the command."""

import gzip
import json
import multiprocessing
import os
import pickle
import re
import shutil
import signal
import subprocess
import sys
import zipfile
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest
import stepcheck
from conftest import CASES, CORPUS, ROOT, model, run

BAD = model("#1=NOTE($);").encode()
MISTAKES = ROOT / "testdata" / "plan-arm-mistakes.stp"


def test_reports_have_every_field_of_the_json_and_every_format():
    paths = [MISTAKES, CASES, "gone.stp"]
    reports = list(stepcheck.validate_all(paths))
    lines = run("stepcheck", *paths, "--format=json", code=2).stdout
    assert [report.to_dict() for report in reports] == list(map(json.loads, lines.splitlines()))
    for name in ("human", "json", "sarif", "junit"):
        expected = run("stepcheck", *paths, "--format", name, code=2).stdout
        assert stepcheck.format_reports(reports, name) == expected
    Path("report.json").write_text(lines)
    assert list(stepcheck.merge("report.json")) == reports
    assert f"{reports[0]}\n" == run("stepcheck", MISTAKES, code=1).stdout


def test_a_file_is_a_path_or_its_content():
    Path("ä.stp").write_bytes(BAD)
    for source in ("ä.stp", Path("ä.stp"), BAD, bytearray(BAD), memoryview(gzip.compress(BAD))):
        report = stepcheck.validate(source)
        (finding,) = report.findings
        assert (report.status, report.usable, finding.instance) == ("invalid", True, 1)
        assert str(finding).startswith("8:9: error[missing-value]: ")
    assert stepcheck.validate(BAD, name="upload.stp").file == "upload.stp"


def test_a_bad_file_raises_nothing():
    for source in ("gone.stp", "a\0b", b"", b"\xff" * 99, BAD.replace(b"CASES", b"OTHER")):
        report = stepcheck.validate(source)
        assert (report.status, report.usable) == ("unchecked", None)


@pytest.mark.parametrize(
    ("options", "expected"),
    [
        ({"level": None, "no_config": False, "jobs": 1}, (1, 0, 0)),
        ({"level": "syntax"}, (0, 0, 0)),
        ({"allow": "width,missing-value"}, (0, 0, 1)),
        ({"warn": iter(["missing-value"])}, (0, 1, 0)),
        ({"warn": ["missing-value"], "deny_warnings": True}, (1, 0, 0)),
    ],
)
def test_options_apply_and_survive_pickling(options, expected):
    report = pickle.loads(pickle.dumps(stepcheck.Validator(**options))).validate(BAD)
    assert (report.errors, report.warnings, report.suppressed) == expected
    assert pickle.loads(pickle.dumps(report)) == report


@pytest.mark.parametrize("no_cache", [False, True])
def test_published_schemas_are_cached_unless_that_is_declined(no_cache):
    path = CORPUS / "files" / "creo2024-ap203.stp"
    report = stepcheck.validate(path, schema_dir=CORPUS / "schemas", no_cache=no_cache)
    assert report.level == "rules"
    assert any(Path(os.environ["STEPCHECK_CACHE_DIR"]).rglob("*.schema")) != no_cache


def test_the_options_are_the_commands():
    flags = set(re.findall(r"^ +(?:-\w, )?--([\w-]+)", run("stepcheck", "--help").stdout, re.M))
    of_the_terminal = {"help", "version", "output", "color", "quiet", "statistics"}
    of_other_calls = {"format", "show-harmless", "files-from", "copy-of", "diff"}
    ours = {**stepcheck.Options.__annotations__, **stepcheck.BatchOptions.__annotations__}
    expected = {flag.replace("-", "_") for flag in flags - of_the_terminal - of_other_calls}
    assert set(ours) == expected | {"schema_dirs"}
    for name in ours:
        with pytest.raises(TypeError, match=f"^{name}: (?!there is no such option)"):
            stepcheck.validate_all(".", **{name: 1.5})


def test_wrong_use_raises():
    for call, message in [
        (lambda: stepcheck.validate(BAD, level="deep"), "level: unknown level `deep`"),
        (lambda: stepcheck.validate(BAD, schema="no_such"), "there is no schema"),
        (lambda: stepcheck.validate("."), "is a folder"),
        (lambda: list(stepcheck.validate_all(".")), "found no file"),
        (lambda: stepcheck.explain("no_such_name"), "no_such_name"),
    ]:
        with pytest.raises(stepcheck.Error, match=message) as raised:
            call()
        assert pickle.loads(pickle.dumps(raised.value)).args == raised.value.args
    with pytest.raises(TypeError, match="levle: there is no such option"):
        stepcheck.Validator(levle="syntax")


def test_folders_archives_and_baselines():
    with zipfile.ZipFile("p.zip", "w") as archive:
        for name in ("a.stp", "old/b.stp"):
            archive.writestr(name, BAD)
    (report,) = stepcheck.validate_all(".", exclude="old/", write_baseline="known.json")
    assert report.file == os.path.join(".", "p.zip!a.stp")
    reports = stepcheck.validate_all(Path().glob("*.zip"), baseline="known.json")
    assert [report.status for report in reports] == ["valid", "invalid"]


def test_fixing():
    mended = model("#1=NOTE('a');").encode()
    sloppy, file = mended.replace(b"NOTE", b"Note"), Path("a.stp")
    content, report = stepcheck.Validator().fix_bytes(sloppy)
    assert (content, report.fixed) == (mended, 1)
    for fix in (stepcheck.validate, lambda *a, **k: next(stepcheck.validate_all(*a, **k))):
        file.write_bytes(sloppy)
        assert (fix(file).fixable, file.read_bytes()) == (1, sloppy)
        assert (fix(file, fix=True).fixed, file.read_bytes()) == (1, mended)


def test_explain():
    arguments = ["Approval_assignment.items", "Person"]
    answer = stepcheck.explain(*arguments)
    assert answer.allowed is False
    assert f"{answer}\n" == run("stepcheck", "explain", *arguments).stdout
    assert stepcheck.explain("select-mismatch").allowed is None


def test_other_threads_run_during_a_check():
    # The check waits for the pipe, which only Python code fills. With the GIL held, it never ends.
    script = """
import sys, threading, stepcheck
thread = threading.Thread(target=lambda: print(stepcheck.validate("pipe").status))
thread.start()
with open("pipe", "w") as pipe:
    pipe.write(sys.argv[1])
"""
    os.mkfifo("pipe")
    assert run(sys.executable, "-c", script, BAD.decode(), timeout=120).stdout == "invalid\n"


def test_threads_share_a_validator():
    validator, paths = stepcheck.Validator(), sorted(CASES.glob("*.stp"))
    with ThreadPoolExecutor(4) as threads:
        assert list(threads.map(validator.validate, paths)) == list(map(validator.validate, paths))


def check_folder(folder):
    return list(stepcheck.validate_all(folder))


def test_a_forked_process_gets_threads_of_its_own():
    for copy in "abc":
        shutil.copytree(CASES, Path("parts", copy))
    expected = check_folder("parts")
    with multiprocessing.get_context("fork").Pool(1) as processes:
        assert processes.apply_async(check_folder, ["parts"]).get(timeout=120) == expected


def test_the_command_of_the_package_is_the_program_and_can_be_interrupted():
    command = [sys.executable, "-m", "stepcheck"]
    assert run(*command, MISTAKES, code=1).stdout == run("stepcheck", MISTAKES, code=1).stdout
    assert run(*command, "--help").stdout == run("stepcheck", "--help").stdout

    def restore_interrupt():
        signal.signal(signal.SIGINT, signal.SIG_DFL)

    os.mkfifo("pipe")
    with subprocess.Popen([*command, "pipe"], preexec_fn=restore_interrupt) as process:
        with open("pipe", "w"):
            process.send_signal(signal.SIGINT)
            assert process.wait(timeout=120) == -signal.SIGINT


def test_the_stubs_are_true():
    run(sys.executable, "-m", "mypy.stubtest", "stepcheck._native")
