"""Plants each doubtful habit of exporters in a sound file, and asks a real receiver what it gets.

    pip install cadquery-ocp
    python benches/impact_receivers.py CORPUS

A habit that changes nothing in any file is harmless in `schemas/impacts`.
"""

import re
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from OCP.Bnd import Bnd_Box
from OCP.BRepBndLib import BRepBndLib
from OCP.BRepCheck import BRepCheck_Analyzer
from OCP.BRepGProp import BRepGProp
from OCP.GProp import GProp_GProps
from OCP.Message import Message
from OCP.STEPControl import STEPControl_Reader

FILES = ["occt61-as1.stp", "fusion-v14.step", "onshape-ap242e1.step", "nist-ctc01-ap242e1.stp"]
FRESH = 90_000_000


def several_outer_bounds(text: str) -> str:
    """face.wr2"""
    return re.sub(r"\bFACE_BOUND\b", "FACE_OUTER_BOUND", text)


def parent_and_child_swapped(text: str) -> str:
    """coordinated_assembly_and_shape.wr1"""
    relationship = r"(\bREPRESENTATION_RELATIONSHIP\s*\([^#]*)(#\d+)\s*,\s*(#\d+)"
    return re.sub(relationship, r"\1\3,\2", text)


def placements_swapped_too(text: str) -> str:
    """coordinated_assembly_and_shape.wr1, with the two placements swapped as well"""
    transformation = r"(\bITEM_DEFINED_TRANSFORMATION\s*\([^#]*)(#\d+)\s*,\s*(#\d+)"
    return re.sub(transformation, r"\1\3,\2", parent_and_child_swapped(text))


def wrapped(text: str, entity: str, wrapper: str) -> str:
    """Puts `wrapper` in place of each instance of `entity`, around a copy that is named `{}`."""

    def replace(found: re.Match[str]) -> str:
        copy = f"#{FRESH + int(found[1])}"
        return f"#{found[1]}={wrapper.format(copy)};\n{copy}={found[2]}"

    return re.sub(rf"#(\d+)\s*=\s*({entity}\s*\()", replace, text)


def trimmed_edge_curves(text: str) -> str:
    """advanced_face.wr3 and wr6"""
    trims = "(PARAMETER_VALUE(-1.E4)),(PARAMETER_VALUE(1.E4))"
    return wrapped(text, "LINE", f"TRIMMED_CURVE('',{{}},{trims},.T.,.PARAMETER.)")


def offset_surfaces(text: str) -> str:
    """advanced_face.wr1"""
    return wrapped(text, "PLANE", "OFFSET_SURFACE('',{},1.E-9,.F.)")


HABITS: list[Callable[[str], str]] = [
    several_outer_bounds,
    parent_and_child_swapped,
    placements_swapped_too,
    trimmed_edge_curves,
    offset_surfaces,
]


def received(text: str) -> tuple[bool, list[float]]:
    """Whether the shape is sound, then its volume, its centre and its size."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "model.stp")
        path.write_text(text, encoding="latin-1")
        reader = STEPControl_Reader()
        reader.ReadFile(str(path))
    reader.TransferRoots()
    shape, mass, box = reader.OneShape(), GProp_GProps(), Bnd_Box()
    if shape.IsNull():
        return False, []
    BRepGProp.VolumeProperties_s(shape, mass)
    BRepBndLib.AddOptimal_s(shape, box)
    figures = [mass.Mass(), *mass.CentreOfMass().Coord(), box.SquareExtent()]
    return BRepCheck_Analyzer(shape).IsValid(), figures


def is_same(before: tuple[bool, list[float]], after: tuple[bool, list[float]]) -> bool:
    pairs = zip(before[1], after[1], strict=False)
    return (
        before[0] == after[0]
        and bool(after[1])
        and all(abs(one - other) <= 1e-3 * max(1, abs(one)) for one, other in pairs)
    )


def main() -> None:
    Message.DefaultMessenger_s().ChangePrinters().Clear()
    texts = [Path(sys.argv[1], "files", name).read_text(encoding="latin-1") for name in FILES]
    originals = [received(text) for text in texts]
    for habit in HABITS:
        pairs = zip(texts, originals, strict=True)
        same = [is_same(old, received(habit(text))) for text, old in pairs if habit(text) != text]
        print(f"{habit.__doc__}: the same shape in {sum(same)} of {len(same)} files")


if __name__ == "__main__":
    main()
