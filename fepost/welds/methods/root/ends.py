"""The ends of a weld beyond which its plate goes on unwelded, as between stitches.

Out at the sections, the load has spread beyond such an end, but the weld carries all of it. So the
sections are read there too, and what they carry is added near the end, with the same force and the
same moment.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fepost.geometry.vectors import dot, norm
from fepost.welds.methods.root.joints import PARALLEL, Roles, ToePoints
from fepost.welds.plan import Plan
from fepost_readers.arrays import Floats, Ints

STRIPS = 24
"""Into which the plate beyond an end is divided."""
_WIDTH, _ZONE = 1.5, 4.0
"""How far the plate is read beyond an end, and over how much weld its load is spread; in distances
from the joint to the last section."""


@dataclass(frozen=True, eq=False)
class Overhang:
    """The strips beyond all free ends of one weld line. Each is read like the end's own point."""

    point: Ints
    """(strips,) that point."""
    offset: Floats
    """(strips, 3) from it, in the model's units."""
    shares: Floats
    """(points, strips) of each strip's line loads in those of the weld."""


class Ends:
    def __init__(self, toes: ToePoints, roles: Roles) -> None:
        self._toes, self._is_weld = toes, roles.attached | roles.base

    def overhang(self, plan: Plan, at: Ints, depth: Floats) -> Overhang:
        """`at` are the plan's points among all toes, and `depth` is that of their last section."""
        position, count = self._toes.position[at], len(at)
        strips: list[tuple[Ints, Floats, Floats]] = [
            (np.zeros(0, np.intp), np.zeros((0, 3)), np.zeros((count, 0)))
        ]
        for line in _from_each_end(plan.points.lines):
            end, along = line[0], self._toes.along[at[line[0]]]
            outward = along * np.sign(dot(along, position[end] - position[line[1]]))
            if not plan.valid[end] or not (width := self._free(at[end], outward, depth[end])):
                continue
            beyond = width * (np.arange(STRIPS) + 0.5) / STRIPS
            inside = np.append(0, np.cumsum(norm(np.diff(position[line], axis=0))))
            shares = np.zeros((count, STRIPS))
            shares[line] = width / STRIPS * _spread(inside, beyond, _ZONE * depth[end])
            strips.append((np.full(STRIPS, end), beyond[:, None] * outward, shares))
        point, offset, shares_of = zip(*strips, strict=True)
        return Overhang(np.concatenate(point), np.concatenate(offset), np.hstack(shares_of))

    def _free(self, end: int, outward: Floats, depth: float) -> float:
        """The width of plate that leans on this end: halfway to the next weld, if there is one."""
        toes, most = self._toes, _WIDTH * depth
        spacing, t = toes.spacing[end], toes.thickness[end]
        near = np.array(toes.tree.query_ball_point(toes.position[end], 2.5 * most + 2 * spacing))
        offset = toes.position[near] - toes.position[end]
        ahead, across = offset @ outward, offset @ toes.across[end]
        in_way = (ahead > 1e-3 * spacing) & (abs(offset @ toes.normal[end]) < 0.3 * (t + ahead))
        in_way &= (abs(toes.normal[near] @ toes.normal[end]) > 0.8) & (across < depth)
        # The toe round the end of the weld's own bead is no other weld.
        in_line = self._is_weld[near] & (toes.across[near] @ toes.across[end] > PARALLEL)
        in_way &= across > np.where(in_line, -toes.reach[end] / 2, t / 2)
        gap = ahead[in_way].min(initial=np.inf)
        return 0.0 if gap < 1.5 * spacing else float(min(gap / 2, most))


def _from_each_end(lines: Sequence[Ints]) -> list[Ints]:
    return [way for line in lines if line[0] != line[-1] for way in (line, line[::-1])]


def _spread(inside: Floats, beyond: Floats, zone: float) -> Floats:
    """(points, strips) linear line loads on the weld, each equal to a unit force beyond its end.

    `inside` and `beyond` are distances from that end.
    """
    count = max(int(np.searchsorted(inside, zone, "right")), 2)
    steps = np.diff(inside[:count])
    lengths = (np.append(steps, 0) + np.append(0, steps)) / 2
    centre = np.average(inside[:count], weights=lengths)
    arm = centre - inside[:count]
    loads = np.zeros((len(inside), len(beyond)))
    loads[:count] = 1 / lengths.sum() + np.outer(arm, centre + beyond) / (lengths @ arm**2)
    return loads
