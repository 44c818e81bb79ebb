"""Weld points: what every stress concept hands to the criteria."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from fepost.job.welds import Weld
from fepost_readers.arrays import Floats, Ints, Mask


@dataclass(frozen=True, eq=False)
class ReadOut:
    """How a hot-spot stress came about, so that a checker can redo it."""

    rule: str
    distances: Floats
    """(points, stations) mm from the toe, or below the surface for a linearisation."""
    weights: Floats
    """(stations,) the point's stress is the weighted sum over the stations."""
    stress: Floats
    """(points, stations, loads, 3)"""
    parts: Mapping[str, Floats] = field(default_factory=dict)
    """Of a linearisation: "membrane" and "bending" -> (stations,), which add up to `weights`."""

    def part(self, name: str) -> Floats:
        """(points, loads, 3) the membrane or the bending stress."""
        return np.asarray(np.einsum("s,pslc->plc", self.parts[name], self.stress))


@dataclass(frozen=True, eq=False)
class WeldPoints:
    """The points of one weld line or surface. A node occurs once in it."""

    name: str
    weld: Weld
    """The job's entry. One entry gives several `WeldPoints` with "auto", and on shells."""
    labels: tuple[str, ...]
    """The solver's node labels, as INSTANCE.LABEL in an assembly."""
    stress: Floats
    """(points, loads, 3) sigma_perp, sigma_par, tau per unit load in MPa. NaN: not assessed."""
    thickness: Floats
    """(points,) mm, NaN where unknown."""
    nodes: Ints | None = None
    """(points,) indices into the model. None for stresses given in the job."""
    position: Floats | None = None
    """(points, 3) in the model's units."""
    frame: Floats | None = None
    """(points, 3, 3) rows x (across the weld), y (along it), z (outward normal)."""
    distance: Floats | None = None
    """(points,) mm along the weld."""
    lines: tuple[Ints, ...] = ()
    """Polylines through the points; a closed one ends on its first point."""
    triangles: Ints | None = None
    """(triangles, 3) indices of points, where the weld is a surface."""
    read_out: ReadOut | None = None
    flags: Mapping[str, Mask] = field(default_factory=dict)
    """Name in `fepost.welds.flags.FLAGS` -> (points,). A point without stress has a flag."""
    warnings: tuple[str, ...] = ()

    def take(self, kept: Ints) -> "WeldPoints":
        """With these points only, in this order."""
        place = np.full(len(self.labels), -1)
        place[kept] = np.arange(len(kept))
        triangles, read_out = self.triangles, self.read_out
        if triangles is not None:
            triangles = place[triangles][(place[triangles] >= 0).all(axis=1)]
        if read_out is not None:
            read_out = replace(
                read_out, distances=read_out.distances[kept], stress=read_out.stress[kept]
            )
        return replace(
            self,
            labels=tuple(self.labels[i] for i in kept.tolist()),
            stress=self.stress[kept],
            thickness=self.thickness[kept],
            nodes=None if self.nodes is None else self.nodes[kept],
            position=None if self.position is None else self.position[kept],
            frame=None if self.frame is None else self.frame[kept],
            distance=None if self.distance is None else self.distance[kept],
            lines=tuple(piece for line in self.lines for piece in _pieces(place[line])),
            triangles=triangles,
            read_out=read_out,
            flags={name: mask[kept] for name, mask in self.flags.items()},
        )


def _pieces(line: Ints) -> list[Ints]:
    """What is left of a line without its points of -1. It bridges one, as a mid-side node."""
    kept = np.flatnonzero(line >= 0)
    pieces = np.split(line[kept], np.flatnonzero(np.diff(kept) > 2) + 1)
    return [piece for piece in pieces if len(piece) > 1]
