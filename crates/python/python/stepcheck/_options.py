"""The keyword arguments. Each is the command's option of that name, and None is its default."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Literal, TypedDict, Union

StrPath = Union[str, "os.PathLike[str]"]
Paths = Union[StrPath, Iterable[StrPath]]
Strings = Union[str, Iterable[str]]
Level = Literal["syntax", "structure", "rules"]
Profile = Literal["standard", "usable"]


class Options(TypedDict, total=False):
    """How each file is checked."""

    schema: StrPath | None
    schema_dirs: Paths | None
    schema_dir: Paths | None
    level: Level | None
    as_published: bool | None
    rules: Paths | None
    install_schemas: bool | None
    profile: Profile | None
    allow: Strings | None
    warn: Strings | None
    deny: Strings | None
    deny_warnings: bool | None
    max_findings: int | None
    baseline: StrPath | None
    no_baseline: bool | None
    config: StrPath | None
    no_config: bool | None
    no_cache: bool | None
    jobs: int | None


class BatchOptions(TypedDict, total=False):
    """Which files of folders and archives are checked, and what is written."""

    exclude: Strings | None
    force_exclude: bool | None
    no_ignore: bool | None
    shard: str | None
    write_baseline: StrPath | None
    resume: StrPath | None
    fix: bool | None


class AllOptions(Options, BatchOptions, total=False):
    """Both kinds."""
