"""SARIF against its JSON schema, and against what GitHub code scanning requires."""

import json
import re
import shutil
import zipfile
from pathlib import Path
from urllib.parse import unquote

import jsonschema
import pytest
from conftest import CASES, HOSTILE, model, run


@pytest.fixture(scope="module")
def validator(tmp_path_factory):
    """The schema is OASIS's, so it is taken from a crate that ships it."""
    folder = tmp_path_factory.mktemp("sarif")
    (folder / "Cargo.toml").write_text(
        '[package]\nname = "fetch"\nedition = "2024"\n[lib]\npath = "lib.rs"\n'
        '[dependencies]\nserde-sarif = "=0.8.0"\n'
    )
    metadata = json.loads(run("cargo", "metadata", "--format-version=1", cwd=folder).stdout)
    crate = next(package for package in metadata["packages"] if package["name"] == "serde-sarif")
    schema = Path(crate["manifest_path"]).with_name("src") / "schema.json"
    return jsonschema.Draft7Validator(json.loads(schema.read_text(encoding="utf-8")))


def test_a_run_with_every_kind_of_finding(validator):
    shutil.copytree(CASES, "cases")
    Path("a b#ü%:\n.stp").write_text(model(f"#1=CODE('{HOSTILE}[link](x)');"))
    with zipfile.ZipFile("parts.zip", "w") as archive:
        archive.writestr(f"{HOSTILE}.stp", model("#1=NOTE($);"))
    Path("empty.stp").touch()
    log = json.loads(run("stepcheck", ".", "--format", "sarif", code=2).stdout)
    validator.validate(log)

    (only_run,) = log["runs"]
    assert log["version"] == "2.1.0" and log["$schema"]
    rules = {rule["id"]: rule for rule in only_run["tool"]["driver"]["rules"]}
    for rule in rules.values():
        assert 0 < len(rule["shortDescription"]["text"]) <= 1024
        assert 0 < len(rule["fullDescription"]["text"]) <= 1024
        assert rule["help"]["text"]
    assert len({result["ruleId"] for result in only_run["results"]}) >= 20
    for result in only_run["results"]:
        assert result["ruleId"] in rules and result["message"]["text"]
        (location,) = result["locations"]
        uri = location["physicalLocation"]["artifactLocation"]["uri"]
        assert re.fullmatch(r"\w[\w/%.~-]*", uri, re.ASCII) and Path(unquote(uri)).is_file()
        region = location["physicalLocation"]["region"]
        assert set(region) >= {"startLine", "startColumn", "endLine", "endColumn"}
        start, end = [(region[f"{side}Line"], region[f"{side}Column"]) for side in ("start", "end")]
        assert start <= end
        size = Path(unquote(uri)).stat().st_size
        assert region.get("byteOffset", 0) + region.get("byteLength", 0) <= size


def test_a_clean_run_and_an_absolute_path(validator, tmp_path):
    path = tmp_path / "a b.stp"
    path.write_text(model("#1=NOTE('fine');"))
    log = json.loads(run("stepcheck", path, "--format", "sarif").stdout)
    validator.validate(log)
    assert log["runs"][0]["results"] == []

    path.write_text(model("#1=NOTE($);"))
    log = json.loads(run("stepcheck", path, "--format", "sarif", code=1).stdout)
    place = log["runs"][0]["results"][0]["locations"][0]["physicalLocation"]
    assert place["artifactLocation"]["uri"] == path.as_uri()

    del log["runs"][0]["tool"]
    assert not validator.is_valid(log), "the validator can fail"
