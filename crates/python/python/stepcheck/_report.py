"""The answers. Their fields are those of `--format json`."""

from __future__ import annotations

import json
from dataclasses import asdict, dataclass, field, fields
from typing import Any, Literal, TypeVar

from . import _native
from ._options import Level, Profile

Severity = Literal["error", "warning"]
Impact = Literal["harmful", "harmless"]
T = TypeVar("T", "Finding", "Report")


@dataclass(frozen=True)
class Finding:
    """What is wrong, where, and what to write instead. Its text quotes the file unescaped."""

    code: str
    severity: Severity
    message: str
    help: str | None
    instance: int | None
    entity: str | None
    attribute: str | None
    rule: str | None
    line: int | None
    column: int | None
    label: str | None = field(repr=False)
    notes: list[str] = field(repr=False)
    excerpt: dict[str, str] | None = field(repr=False)
    end_line: int | None = field(repr=False)
    end_column: int | None = field(repr=False)
    bytes: dict[str, int] | None = field(repr=False)
    advice: dict[str, Any] | None = field(repr=False)
    fix: dict[str, Any] | None = field(repr=False)
    impact: Impact | None
    meaning: str | None = field(repr=False)
    product: str | None = field(repr=False)

    def __str__(self) -> str:
        """`line:column: severity[code]: message`, safe to print on a terminal."""
        return _native.format_finding(json.dumps(asdict(self)))


@dataclass(frozen=True, repr=False)
class Report:
    """The report on one file."""

    version: int
    file: str
    schema: str | None
    level: Level | None
    status: Literal["valid", "invalid", "unchecked"]
    usable: bool | None
    instances: int | None
    counts: dict[str, int]
    findings: list[Finding]
    errors: int
    warnings: int
    suppressed: int
    rules: dict[str, int] | None
    edition: str | None
    notes: list[str]
    exporter: str | None
    archive: str | None
    archive_continues: bool
    profile: Profile
    harmful: int | None
    harmless: int | None
    fixable: int
    fixed: int
    groups: list[dict[str, Any]]
    contents: dict[str, Any] | None
    checksum: str | None
    run: dict[str, Any] | None

    def to_dict(self) -> dict[str, Any]:
        """What `json.loads` makes of the file's line in `--format json`."""
        return asdict(self)

    def __repr__(self) -> str:
        shown = ("file", "status", "usable", "counts")
        return f"Report({', '.join(f'{name}={getattr(self, name)!r}' for name in shown)}, ...)"

    def __str__(self) -> str:
        """What the command prints."""
        return _native.format_reports([json.dumps(self.to_dict())], "human", False).rstrip("\n")


@dataclass(frozen=True)
class Explanation:
    """The answer of `stepcheck explain`: its `text`, and its JSON as `data`."""

    text: str
    data: dict[str, Any] = field(repr=False)

    @property
    def allowed(self) -> bool | None:
        """Whether the target is allowed, or None if none was given."""
        return bool(self.data["allowed"]) if self.data["kind"] == "verdict" else None

    def __str__(self) -> str:
        return self.text


def parse_report(line: str) -> Report:
    values = json.loads(line)
    values["findings"] = [_build(Finding, finding) for finding in values["findings"]]
    return _build(Report, values)


def _build(kind: type[T], values: dict[str, Any]) -> T:
    return kind(*(values[each.name] for each in fields(kind)))
