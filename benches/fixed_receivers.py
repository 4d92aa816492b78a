"""Fixes a copy of each corpus file, and asks real receivers whether they get the same from both.

    pip install cadquery-ocp ifcopenshell
    python benches/fixed_receivers.py CORPUS [--stepcheck PROGRAM] [--max-bytes N]

It fails if Open CASCADE or IfcOpenShell gets other solids, volumes or entities from a fixed file.
"""

import argparse
import json
import math
import shutil
import subprocess
import sys
import tempfile
from collections import Counter
from dataclasses import dataclass
from pathlib import Path

import ifcopenshell
import ifcopenshell.geom
import ifcopenshell.util.shape
from OCP.BRepGProp import BRepGProp
from OCP.GProp import GProp_GProps
from OCP.IFSelect import IFSelect_RetDone
from OCP.Message import Message
from OCP.STEPControl import STEPControl_Reader
from OCP.TopAbs import TopAbs_SOLID
from OCP.TopExp import TopExp_Explorer


@dataclass
class Received:
    entities: Counter[str]
    volumes: list[float]
    """One for each solid, the smallest first."""

    def is_same(self, other: "Received") -> bool:
        pairs = zip(self.volumes, other.volumes, strict=False)
        return (
            self.entities == other.entities
            and len(self.volumes) == len(other.volumes)
            and all(math.isclose(one, two, rel_tol=1e-9, abs_tol=1e-12) for one, two in pairs)
        )

    def __str__(self) -> str:
        solids = f"{len(self.volumes)} solids of volume {sum(self.volumes):.9g}"
        return f"{self.entities.total()} entities, {solids}"


def by_open_cascade(path: Path) -> Received | None:
    reader = STEPControl_Reader()
    if reader.ReadFile(str(path)) != IFSelect_RetDone:
        return None
    model = reader.StepModel()
    numbers = range(1, model.NbEntities() + 1)
    entities = Counter(model.Value(number).DynamicType().Name() for number in numbers)
    reader.TransferRoots()
    solids, volumes = TopExp_Explorer(reader.OneShape(), TopAbs_SOLID), []
    while solids.More():
        mass = GProp_GProps()
        BRepGProp.VolumeProperties_s(solids.Current(), mass)
        volumes.append(mass.Mass())
        solids.Next()
    return Received(entities, sorted(volumes))


def by_ifcopenshell(path: Path) -> Received | None:
    try:
        model = ifcopenshell.open(str(path))
    except (ifcopenshell.Error, OSError):
        return None
    shapes = ifcopenshell.geom.iterate(ifcopenshell.geom.settings(), model)
    volumes = [ifcopenshell.util.shape.get_volume(shape.geometry) for shape in shapes]
    return Received(Counter(entity.is_a() for entity in model), sorted(volumes))


def fix(program: str, corpus: Path, folder: str) -> list[tuple[Path, int]]:
    """The files of `folder` that were fixed, each with the number of its fixes."""
    schemas = ["--schema-dir", str(corpus / "schemas")]
    command = [program, folder, "--fix", "--format", "json", "--no-config", *schemas]
    lines = subprocess.run(command, stdout=subprocess.PIPE, check=False).stdout.splitlines()
    reports = map(json.loads, lines)
    return [(Path(report["file"]), report["fixed"]) for report in reports if report["fixed"]]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path)
    parser.add_argument("--stepcheck", default="target/release/stepcheck")
    parser.add_argument("--max-bytes", type=int, default=sys.maxsize)
    options = parser.parse_args()
    Message.DefaultMessenger_s().ChangePrinters().Clear()

    outcomes: Counter[tuple[str, str]] = Counter()
    solids = 0
    with tempfile.TemporaryDirectory() as folder:
        for source in [*options.corpus.glob("files/*"), *options.corpus.glob("wild/*")]:
            if source.stat().st_size <= options.max_bytes:
                Path(folder, source.parent.name).mkdir(exist_ok=True)
                shutil.copyfile(source, Path(folder, source.parent.name, source.name))
        for path, count in fix(options.stepcheck, options.corpus, folder):
            name = path.relative_to(folder)
            is_ifc = path.suffix.lower() == ".ifc"
            receive = by_ifcopenshell if is_ifc else by_open_cascade
            before, after = receive(options.corpus / name), receive(path)
            if before is None:
                outcome = "refused both times" if after is None else "read only when fixed"
            else:
                outcome = "the same" if after and before.is_same(after) else "DIFFERENT"
                solids += len(before.volumes)
            outcomes["IfcOpenShell" if is_ifc else "Open CASCADE", outcome] += 1
            change = after if outcome == "the same" else f"{before}, then {after}"
            print(f"{name}: {count} fixed; {outcome}: {change}", flush=True)

    for (receiver, outcome), files in sorted(outcomes.items()):
        print(f"{receiver}: {outcome} in {files} files")
    print(f"{solids} solids were compared")
    return int(not outcomes or any(outcome == "DIFFERENT" for _, outcome in outcomes))


if __name__ == "__main__":
    sys.exit(main())
