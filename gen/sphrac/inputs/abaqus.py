"""Nodes and elements of an Abaqus input file.

meshio keeps only the last block of nodes, ignores where instances are placed and lacks most plane
elements, so this format is read here.
"""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field

import numpy as np
from scipy.spatial.transform import Rotation

from sphrac.errors import UsageError
from sphrac.inputs.common import Floats, Integers

# Element families, each with its cell type by the number of nodes that follows in the name.
FAMILIES = {
    r"[DE]?C3D": {
        4: "tetra", 10: "tetra", 5: "pyramid", 6: "wedge", 15: "wedge",
        8: "hexahedron", 20: "hexahedron", 27: "hexahedron",
    },
    r"SC": {6: "wedge", 8: "hexahedron"},
    r"CPS|CPEG?|CAX|DC2D|M3D|R3D|STRI|S": {
        3: "triangle", 6: "triangle", 4: "quad", 8: "quad", 9: "quad",
    },
}  # fmt: skip
WITHOUT_EXTENT = r"B\d|T\dD|R2D|RB|CONN|SPRING|DASHPOT|MASS|ROTARYI"
UNSUPPORTED = {"INCLUDE", "NGEN", "NFILL", "NCOPY", "NMAP", "ELGEN", "ELCOPY"}


@dataclass
class Part:
    nodes: dict[int, list[float]] = field(default_factory=dict)
    cells: list[tuple[str, Integers]] = field(default_factory=list)


def _blocks(text: str) -> Iterator[tuple[str, dict[str, str], list[list[str]]]]:
    """Each keyword with its parameters and its rows of data."""
    text = re.sub(r"(?m)^\*\*.*$", "", "\n".join(text.upper().splitlines()))
    for block in re.split(r"(?m)^\*", text)[1:]:
        head, *lines = block.split("\n")
        keyword, *options = (word.strip() for word in head.split(","))
        pairs = (option.partition("=") for option in options)
        rows = [line.replace(",", " ").split() for line in lines]
        yield keyword, {k.strip(): v.strip() for k, _, v in pairs}, [row for row in rows if row]


def _cells(name: str, rows: list[list[str]]) -> list[tuple[str, Integers]]:
    if re.match(WITHOUT_EXTENT, name):
        return []
    for family, types in FAMILIES.items():
        match = re.match(rf"(?:{family})(\d+)", name.replace("STRI65", "STRI6"))
        if match and (count := int(match[1])) in types:
            numbers = np.array([int(word) for row in rows for word in row], dtype=np.int64)
            return [(types[count], numbers.reshape(-1, count + 1)[:, 1:])]
    raise UsageError(f"the element type {name} is not supported")


def _place(points: Floats, rows: list[list[str]]) -> Floats:
    """Apply an instance's translation, then its rotation about an axis through two points."""
    for row in rows:
        values = np.array(row, dtype=np.float64)
        if len(values) == 7:
            start, axis = values[:3], values[3:6] - values[:3]
            turn = Rotation.from_rotvec(axis / np.linalg.norm(axis) * values[6], degrees=True)
            points = turn.apply(points - start) + start
        else:
            points = points + np.pad(values, (0, 3 - len(values)))
    return points


def read_abaqus(text: str) -> tuple[Floats, list[tuple[str, Integers]]]:
    """Points (n, 3) and blocks of cells, of every instance or, without any, of every part."""
    parts: dict[str, Part] = defaultdict(Part)
    instances: list[tuple[Part, list[list[str]]]] = []
    part = top = Part()
    for keyword, options, rows in _blocks(text):
        has_mesh = keyword in ("NODE", "ELEMENT")
        if keyword in UNSUPPORTED or (has_mesh and "INPUT" in options):
            raise UsageError(f"*{keyword} is not followed; list all nodes and elements in the file")
        if (keyword == "SYSTEM" and rows) or (has_mesh and options.get("SYSTEM", "R") != "R"):
            raise UsageError("nodes must be given in the global Cartesian system")
        if keyword == "PART":
            part = parts[options["NAME"]]
        elif keyword == "INSTANCE":
            source = parts[options["PART"]]
            part = Part(dict(source.nodes), list(source.cells))
            instances.append((part, rows))
        elif keyword in ("END PART", "END INSTANCE"):
            part = top
        elif keyword == "NODE":
            part.nodes |= {int(row[0]): [*map(float, row[1:]), 0.0, 0.0][:3] for row in rows}
        elif keyword == "ELEMENT":
            part.cells += _cells(options["TYPE"], rows)

    points, cells = np.empty((0, 3)), []
    for part, placement in [(top, []), *(instances or [(each, []) for each in parts.values()])]:
        labels = np.array(sorted(part.nodes), dtype=np.int64)
        for kind, nodes in part.cells:
            if missing := np.setdiff1d(nodes, labels).tolist():
                raise UsageError(f"an element names node {missing[0]}, which is not defined")
            cells.append((kind, len(points) + np.searchsorted(labels, nodes)))
        own = np.array([part.nodes[label] for label in labels.tolist()]).reshape(-1, 3)
        points = np.concatenate([points, _place(own, placement)])
    return points, cells
