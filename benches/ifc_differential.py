"""Compares stepcheck with `python -m ifcopenshell.validate --rules`, finding by finding.

It runs both on the corpus's IFC files and on seeded mutations of them, and fails on a disagreement
that is not of a kind in ifc_settled.py. benches/README.md says how to run it.
"""

import argparse
import hashlib
import json
import random
import re
import resource
import subprocess
import sys
import time
from collections import Counter
from dataclasses import asdict, dataclass
from importlib.metadata import version
from pathlib import Path

import ifc_mutations
from ifc_settled import INVERSE, STRUCTURE, Disagreement, settle

ROOT = Path(__file__).resolve().parent.parent
WORK = ROOT / "target" / "ifc-differential"
SCHEMAS = {"IFC2X3": "ifc2x3", "IFC4": "ifc4", "IFC4X3_ADD2": "ifc4x3"}
LARGE_BYTES = 1_000_000
LEAST_SPEED_RATIO = 50

# An instance, or none, and a rule's name in lower case, STRUCTURE or INVERSE; with the messages.
Findings = dict[tuple[int | None, str], str]


@dataclass
class Run:
    output: str
    seconds: float
    cpu_seconds: float


def run(command: list[str], may_crash: bool = False) -> Run:
    """The output is empty if a signal ended the command."""

    def cpu_seconds() -> float:
        usage = resource.getrusage(resource.RUSAGE_CHILDREN)
        return usage.ru_utime + usage.ru_stime

    start, cpu_start = time.perf_counter(), cpu_seconds()
    done = subprocess.run(command, capture_output=True, encoding="utf-8", errors="replace")
    if may_crash and done.returncode < 0:
        done.stdout = ""
    elif done.returncode not in (0, 1) or not done.stdout:
        sys.exit(f"{' '.join(command)} ended with {done.returncode}:\n{done.stdout}{done.stderr}")
    return Run(done.stdout, time.perf_counter() - start, cpu_seconds() - cpu_start)


@dataclass
class Checkers:
    stepcheck: Path
    schema: Path
    fresh: bool

    def ours(self, path: Path, level: str = "rules") -> Run:
        options = ["--no-config", "--format", "json", "--max-findings", "0", "--level", level]
        return run([str(self.stepcheck), "--schema", str(self.schema), *options, str(path)])

    def theirs(self, path: Path) -> Run:
        key = hashlib.sha256(version("ifcopenshell").encode() + path.read_bytes()).hexdigest()
        cached = WORK / f"{key}.json"
        if cached.exists() and not self.fresh:
            return Run(**json.loads(cached.read_text()))
        command = [sys.executable, "-m", "ifcopenshell.validate", "--rules", "--json", str(path)]
        answer = run(command, may_crash=True)
        cached.write_text(json.dumps(asdict(answer)))
        return answer


def add(findings: Findings, instance: int | None, kind: str, message: str) -> None:
    # Either of two instances may be blamed for a GlobalId that they share, so go by its value.
    if kind == "ifcroot.ur1" and (shared := re.search(r"'[^']*'", message)):
        instance, kind = None, f"{kind} {shared[0]}"
    findings[instance, kind] = findings.get((instance, kind), "") + message + "\n"


def our_findings(output: str) -> Findings:
    findings: Findings = {}
    for finding in json.loads(output)["findings"]:
        code, instance = finding["code"], finding["instance"]
        if code == "rule-not-evaluated":
            kind = code
        elif finding["severity"] != "error" and code != "derived-value":
            continue
        elif code == "inverse-count":
            kind = INVERSE
        else:
            kind = (finding["rule"] or STRUCTURE).lower()
        if code == "global-rule":
            instance, kind = None, kind.split(".")[0]
        add(findings, instance, kind, f"{code}: {finding['message']}")
    return findings


def their_findings(output: str) -> Findings:
    findings: Findings = {}
    for line in output.splitlines():
        if not line.startswith("{"):
            continue
        statement = json.loads(line)
        message, sort = statement["message"], statement.get("type", "schema")
        name = re.match(r"#(\d+)\s*=", statement.get("instance") or "")
        if re.match(r"For instance:\s+FILE_", message):
            # A statement on the header carries the instance of the statement before it.
            name = None
        if sort != "schema":
            kind = statement["attribute"]
        elif unique := re.search(r"Rule (\w+\.UR\d)", message):
            kind = unique[1]
        else:
            kind = INVERSE if "With inverse" in message else STRUCTURE
        add(
            findings,
            int(name[1]) if name and sort != "global_rule" else None,
            kind.lower(),
            message,
        )
    return findings


def read(path: Path) -> str:
    return path.read_bytes().decode("latin-1")


def mutant(original: Path, seed: int, keeps_structure: bool, checkers: Checkers) -> Path:
    """Rules are skipped where the structure is faulty, so one sort of mutant keeps it sound."""
    text = read(original)
    rng = random.Random(f"{original.name} {seed} {keeps_structure}")
    mutations = ifc_mutations.draw(text, min(text.count("\n") // 4, 2000), rng)
    path = WORK / f"{original.stem}-{'rules' if keeps_structure else 'structure'}-{seed}.ifc"
    path.write_bytes(ifc_mutations.apply(text, mutations).encode("latin-1"))
    if keeps_structure:
        faulty = {instance for instance, _ in our_findings(checkers.ours(path, "structure").output)}
        mutations = [it for it in mutations if it.instance not in faulty]
        path.write_bytes(ifc_mutations.apply(text, mutations).encode("latin-1"))
    return path


def compare(path: Path, checkers: Checkers, only_structure: bool, tally: Counter[str]) -> None:
    ours = our_findings(checkers.ours(path).output)
    answer = checkers.theirs(path).output
    if not answer:
        tally["files on which IfcOpenShell crashed"] += 1
        return
    theirs = their_findings(answer)
    lines = {int(it[1]): it[0] for it in ifc_mutations.INSTANCE.finditer(read(path))}
    faulty = {instance for instance, kind in ours if kind == STRUCTURE and instance}
    tally["files compared"] += 1
    for key in sorted(ours.keys() | theirs.keys(), key=str):
        instance, kind = key
        if only_structure and kind != STRUCTURE:
            continue
        if key in ours and key in theirs:
            tally["findings of both"] += 1
            continue
        case = Disagreement(instance, kind, ours.get(key, ""), theirs.get(key, ""), lines, faulty)
        reason = settle(case)
        tally[f"settled: {reason}" if reason else "UNSETTLED"] += 1
        if not reason:
            side = "we" if case.ours else "they"
            message = " ".join((case.ours or case.theirs).split())
            print(f"{path.name}: only {side} find {kind}: {message[:400]}\n    {case.line[:300]}")


def is_fast_enough(path: Path, checkers: Checkers) -> bool:
    ours = min((checkers.ours(path) for _ in range(5)), key=lambda it: it.seconds)
    theirs = checkers.theirs(path)
    ratio, cpu_ratio = theirs.seconds / ours.seconds, theirs.cpu_seconds / ours.cpu_seconds
    print(
        f"{path.name} ({path.stat().st_size / 1e6:.1f} MB): {ours.seconds:.3f} s against "
        f"{theirs.seconds:.1f} s, {ratio:.0f} times faster; in processor time "
        f"{ours.cpu_seconds:.3f} s against {theirs.cpu_seconds:.1f} s, {cpu_ratio:.0f} times"
    )
    return ratio >= LEAST_SPEED_RATIO


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, help="the folder of the public corpus")
    parser.add_argument("--stepcheck", type=Path, default=ROOT / "target/release/stepcheck")
    parser.add_argument(
        "--seeds", type=int, default=3, help="mutants of each sort for a small file"
    )
    parser.add_argument("--only", default="", help="only files whose names contain this")
    parser.add_argument(
        "--fresh", action="store_true", help="run IfcOpenShell again, and time it now"
    )
    args = parser.parse_args()
    WORK.mkdir(parents=True, exist_ok=True)

    tally: Counter[str] = Counter()
    paths = [path for path in args.corpus.glob("files/*.ifc") if args.only in path.name]
    for path in sorted(paths, key=lambda it: it.stat().st_size):
        name = re.search(r"FILE_SCHEMA ?\(\('(\w+)'", read(path))
        if not name or name[1] not in SCHEMAS:
            print(f"{path.name}: left out, since the corpus lacks its schema")
            continue
        checkers = Checkers(
            args.stepcheck, args.corpus / f"schemas/{SCHEMAS[name[1]]}.exp", args.fresh
        )
        is_large = path.stat().st_size >= LARGE_BYTES
        if is_large and not is_fast_enough(path, checkers):
            tally["TOO SLOW"] += 1
        checkers.fresh &= not is_large
        compare(path, checkers, False, tally)
        for seed in range(min(args.seeds, 1) if is_large else args.seeds):
            for keeps_structure in [True] if is_large else [True, False]:
                compare(
                    mutant(path, seed, keeps_structure, checkers),
                    checkers,
                    not keeps_structure,
                    tally,
                )
        sys.stdout.flush()

    for what, count in sorted(tally.items()):
        print(f"{count:6} {what}")
    return int(not tally["files compared"] or tally["UNSETTLED"] + tally["TOO SLOW"] > 0)


if __name__ == "__main__":
    sys.exit(main())
