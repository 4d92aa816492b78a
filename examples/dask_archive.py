"""Check a folder of models on a Dask cluster, and print one report.

    python dask_archive.py --scheduler tcp://head:8786 /mnt/parts --format html > report.html

Every worker needs `stepcheck` on its PATH, the schemas, and the folder under the same path.
Options that this script does not know, such as --level, go to stepcheck.
"""

import argparse
import subprocess
import sys
import tempfile
from pathlib import Path

from distributed import Client


def check_shard(arguments: list[str], shard: str) -> bytes:
    """The JSON report of one shard. Dask runs it again if its worker dies."""
    command = ["stepcheck", *arguments, "--shard", shard, "--format", "json"]
    done = subprocess.run(command, capture_output=True, check=False)
    # Exit codes 1 and 2 are verdicts on files, unless the run itself failed.
    failed = any(line.startswith(b"error: ") for line in done.stderr.splitlines())
    if done.returncode not in (0, 1, 2) or failed:
        reason = done.stderr.decode(errors="replace")
        raise RuntimeError(f"shard {shard} ended with code {done.returncode}: {reason}")
    return done.stdout


def check_archive(client: Client, arguments: list[str], shards: int, report_format: str) -> int:
    """Print the merged report, and return its exit code."""
    tasks = [
        client.submit(check_shard, arguments, f"{k}/{shards}", pure=False, retries=2)
        for k in range(1, shards + 1)
    ]
    with tempfile.TemporaryDirectory() as folder:
        names = [f"{k}.json" for k in range(shards)]
        for name, task in zip(names, tasks, strict=True):
            Path(folder, name).write_bytes(task.result())
        merge = ["stepcheck", "merge", "--format", report_format, *names]
        return subprocess.run(merge, cwd=folder, check=False).returncode


def main() -> int:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.RawTextHelpFormatter, allow_abbrev=False
    )
    parser.add_argument("--scheduler", required=True, help="the address of the Dask scheduler")
    parser.add_argument("--shards", type=int, default=64, help="a few for each worker")
    parser.add_argument("--format", default="human", help="any format of stepcheck")
    options, arguments = parser.parse_known_args()
    try:
        with Client(options.scheduler) as client:
            return check_archive(client, arguments, options.shards, options.format)
    except Exception as error:  # Python's own exit code, 1, would read as "errors found".
        print(f"error: {error}", file=sys.stderr)
        return 2


if __name__ == "__main__":
    sys.exit(main())
