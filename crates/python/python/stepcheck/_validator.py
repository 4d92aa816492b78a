"""The validator, and the functions that make one for a single call."""

from __future__ import annotations

import json
from collections.abc import Iterable, Iterator
from typing import TYPE_CHECKING, Any, Union

from . import _native
from ._options import AllOptions, BatchOptions, Options, Paths, StrPath
from ._report import Explanation, Report, parse_report

if TYPE_CHECKING:
    from typing_extensions import Unpack

Source = Union[StrPath, bytes, bytearray, memoryview]


class Error(ValueError):
    """The call itself is wrong, as with an unknown option value or a broken `stepcheck.toml`.

    A file that is faulty, missing or without a schema raises nothing: its report says so.
    """

    __module__ = "stepcheck"


class Validator:
    """Checks files under one set of options, and compiles each schema once.

    Threads may share it. It pickles as its options.
    """

    def __init__(self, **options: Unpack[Options]) -> None:
        self.__setstate__(dict(options))

    def __getstate__(self) -> dict[str, Any]:
        # Never empty, since pickle would then not call __setstate__.
        return {"jobs": None, **self._options}

    def __setstate__(self, options: dict[str, Any]) -> None:
        self._options = {
            name: list(value) if isinstance(value, Iterator) else value
            for name, value in options.items()
        }
        self._native = _native.Validator(self._options)

    def validate(self, source: Source, *, name: StrPath = "<bytes>", fix: bool = False) -> Report:
        """Check one file, given its path or its content. It may be compressed.

        Content is checked as if it stood at the path `name`, which decides on the
        `stepcheck.toml` and on the entry in the baseline.

        With `fix`, the faults that have one possible meaning are first mended in the file.
        """
        if not isinstance(source, (bytes, bytearray, memoryview)):
            return parse_report(self._native.fix(source) if fix else self._native.validate(source))
        if fix:
            raise Error("fix needs a path; Validator.fix_bytes fixes content")
        return parse_report(self._native.validate_bytes(name, bytes(source)))

    def fix_bytes(self, content: bytes, *, name: StrPath = "<bytes>") -> tuple[bytes, Report]:
        """The content without the faults that have one possible meaning, and the report on it."""
        fixed, report = self._native.fix_bytes(name, content)
        return fixed, parse_report(report)

    def validate_all(self, paths: Paths, **options: Unpack[BatchOptions]) -> Iterator[Report]:
        """Check files, folders and archives on all cores, a little ahead of the reader."""
        return map(parse_report, self._native.validate_all(paths, options))

    def explain(self, subject: str, target: str | None = None) -> Explanation:
        """Say what a code means, what a schema declares, or whether `subject` allows `target`."""
        text, data = self._native.explain(subject, target)
        return Explanation(text, json.loads(data))


def validate(
    source: Source, *, name: StrPath = "<bytes>", fix: bool = False, **options: Unpack[Options]
) -> Report:
    """Check one file, given its path or its content. For many, keep a `Validator`."""
    return Validator(**options).validate(source, name=name, fix=fix)


def validate_all(paths: Paths, **options: Unpack[AllOptions]) -> Iterator[Report]:
    """Check files, folders and archives on all cores, and give a report on each model in order."""
    rest: dict[str, Any] = dict(options)
    batch = {name: rest.pop(name) for name in BatchOptions.__annotations__ if name in rest}
    return Validator(**rest).validate_all(paths, **batch)


def explain(subject: str, target: str | None = None, **options: Unpack[Options]) -> Explanation:
    """Say what a code means, what a schema declares, or whether `subject` allows `target`."""
    return Validator(**options).explain(subject, target)


def merge(paths: Paths) -> Iterator[Report]:
    """Read JSON reports back, in the order of one run over all their files."""
    return map(parse_report, _native.merge(paths))


def format_reports(
    reports: Iterable[Report], format: str = "human", *, show_harmless: bool = False
) -> str:
    """The reports as `--format` writes them: "human", "json", "html", "sarif" and so on."""
    lines = (json.dumps(report.to_dict()) for report in reports)
    return _native.format_reports(lines, format, show_harmless)
