"""Check a folder of models on a Dask cluster, and print one report.

    python dask_archive.py --scheduler tcp://head:8786 /mnt/parts --format html > report.html

Every worker needs the stepcheck package, the schemas, and the folder under the same path.
"""

import argparse
import sys
import tempfile
from pathlib import Path

import stepcheck
from distributed import Client

EXIT_CODES = {"valid": 0, "invalid": 1, "unchecked": 2}


def check_shard(
    validator: stepcheck.Validator, paths: list[str], exclude: list[str], shard: str
) -> list[stepcheck.Report]:
    """Dask runs it again if its worker dies."""
    return list(validator.validate_all(paths, exclude=exclude, shard=shard))


def check_archive(
    client: Client,
    validator: stepcheck.Validator,
    paths: list[str],
    exclude: list[str],
    shards: int,
) -> list[stepcheck.Report]:
    """The reports of all shards, in the order of a single run."""
    tasks = [
        client.submit(
            check_shard, validator, paths, exclude, f"{k}/{shards}", pure=False, retries=2
        )
        for k in range(1, shards + 1)
    ]
    with tempfile.TemporaryDirectory() as folder:
        files = [Path(folder, f"{k}.json") for k in range(shards)]
        for file, task in zip(files, tasks):
            file.write_bytes(stepcheck.format_reports(task.result(), "json").encode())
        return list(stepcheck.merge(files))


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter, allow_abbrev=False
    )
    parser.add_argument("paths", nargs="+", help="folders and archives")
    parser.add_argument("--scheduler", required=True, help="the address of the Dask scheduler")
    parser.add_argument("--shards", type=int, default=64, help="a few for each worker")
    same = parser.add_argument_group("as in stepcheck")
    same.add_argument("--format", default="human")
    for name in ("--level", "--profile", "--schema", "--baseline", "--config"):
        same.add_argument(name)
    for name in ("--schema-dir", "--allow", "--warn", "--deny", "--exclude"):
        same.add_argument(name, action="append")
    for name in ("--max-findings", "--jobs"):
        same.add_argument(name, type=int)
    for name in ("--deny-warnings", "--no-config"):
        same.add_argument(name, action="store_true", default=None)
    options = vars(parser.parse_args())
    scheduler, report_format = options.pop("scheduler"), options.pop("format")
    paths, exclude, shards = options.pop("paths"), options.pop("exclude"), options.pop("shards")
    try:
        validator = stepcheck.Validator(**options)
        with Client(scheduler) as client:
            reports = check_archive(client, validator, paths, exclude, shards)
        sys.stdout.buffer.write(stepcheck.format_reports(reports, report_format).encode())
    except Exception as error:  # Python's own exit code, 1, would read as "errors found".
        print(f"error: {error}", file=sys.stderr)
        return 2
    return max(EXIT_CODES[report.status] for report in reports)


if __name__ == "__main__":
    sys.exit(main())
