"""The neutral model that every reader returns. Everything is in the file's own units."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from fepost_readers.arrays import Floats, Ints

COMPONENTS = ("xx", "yy", "zz", "xy", "yz", "zx")

CellKind = Literal[
    "hex8", "hex20", "wedge6", "wedge15", "tet4", "tet10", "pyramid5", "pyramid13",
    "tri3", "tri6", "quad4", "quad8", "line2", "line3",
]  # fmt: skip

# "surface" is a triangle or quadrilateral of which the file does not say what it stands for.
# "expanded-shell" is a solid cell that CalculiX made of a shell element: its first corners
# (four of a hexahedron, three of a wedge) are the bottom face and the next ones the top.
Behaviour = Literal[
    "solid", "shell", "expanded-shell", "plane-stress", "plane-strain", "axisymmetric",
    "surface", "line",
]  # fmt: skip


@dataclass(frozen=True, eq=False)
class Cells:
    """Cells of one kind and behaviour."""

    kind: CellKind
    behaviour: Behaviour
    nodes: Ints
    """(cells, nodes a cell) indices into `FEModel.points`, in the order of an Abaqus deck."""
    labels: Ints
    thickness: Floats | None = None
    """(cells,) shell thickness, NaN where no section gives it."""


@dataclass(frozen=True)
class Step:
    """One stored state of the model: an increment of a step, or a mode."""

    number: int
    increment: int = 1
    mode: int | None = None
    value: float = 0.0
    """Total time, or the frequency or factor of a mode."""
    fields: tuple[str, ...] = ()
    """Names of the stress tensors that it holds."""
    name: str = ""


@dataclass(frozen=True, eq=False)
class Stress:
    """One stress state in global axes, ordered as `COMPONENTS`. Missing stress is NaN."""

    nodal: Floats
    """(nodes, 6), of solids, expanded shells and 2D sections."""
    top: Mapping[int, Floats] = field(default_factory=dict)
    """Index into `FEModel.cells` -> (cells, nodes a cell, 6) on the side a shell's normal
    points to. It is kept per cell, so that plates are never averaged across a junction."""
    bottom: Mapping[int, Floats] = field(default_factory=dict)
    shells_averaged: bool = False
    """The file holds one value a node, so values on a junction mix its plates."""
    notes: tuple[str, ...] = ()
    """What the user must know: an assumed component order, centroid values, and the like."""


@dataclass(frozen=True, eq=False)
class FEModel:
    """A mesh with the solver's labels, its sets, and stress that is decoded on demand."""

    path: Path | None
    format: str
    points: Floats
    """(nodes, 3)"""
    labels: Ints
    """(nodes,) the solver's labels, or indices from 0 where the file has none."""
    cells: tuple[Cells, ...]
    steps: tuple[Step, ...]
    decode: Callable[[Step, str], Stress] = field(repr=False)
    node_sets: Mapping[str, Ints] = field(default_factory=dict)
    """Name -> node indices. A scalar point array is the set of its non-zero nodes."""
    element_sets: Mapping[str, Ints] = field(default_factory=dict)
    """Name -> cell indices, counted through `cells` in order."""
    instances: tuple[str, ...] = ()
    node_instance: Ints | None = None
    """(nodes,) index into `instances`, in an assembly."""
    files: tuple[Path, ...] = ()
    """Every file that was read: results, deck and includes."""
    notes: tuple[str, ...] = ()
