"""Naming found lines by points on them, which a new mesh leaves where they are."""

from collections import Counter
from collections.abc import Sequence

import numpy as np

from fepost.geometry.vectors import dot, norm, unit
from fepost.welds.plan import Plan
from fepost_readers.arrays import Floats, Ints
from fepost_readers.errors import InputError
from fepost_readers.model import FEModel

Points = Sequence[Sequence[float]]

_MM, _OF_THICKNESS = 1.0, 0.3
"""A point may lie this far beside a straight line, whichever is less."""
_MOST_SAG = 0.15
"""On a bend it may lie further off, by at most this share of the distance between two nodes."""
_ALIKE = 0.05
"""Lines are equally near to a point if they differ by less than this share of the first."""
_MARKS = np.array([[2, 1, 3], [6, 5, 7], [10, 11, 9]]) / 12
"""Three places along a line, each with two others to try where it meets another line."""


class Courses:
    """Where the lines of one search run: those that are welds, or may be."""

    def __init__(self, plans: Sequence[Plan], model: FEModel, mm: float) -> None:
        self._plans = [plan for plan in plans if not plan.omission or plan.omission.remedy]
        self._on_shell, self._mm = model.used_by(["shell", "expanded-shell"]), mm

    @property
    def lines(self) -> set[int]:
        return {plan.line for plan in self._plans}

    def kept_by(self, points: Points) -> set[int]:
        """The lines of `at`. A point on none means that a weld has moved or gone."""
        named = self.through(np.array(points))
        if lost := [point for point, lines in zip(points, named, strict=True) if not lines]:
            more = f", nor through {len(lost) - 1} more of its points" * (len(lost) > 1)
            raise InputError(
                f"no weld that the search keeps runs through {list(lost[0])} of `at`{more}",
                "If the model has changed, choose its welds again with `fepost welds FILE --html "
                "PAGE`. Coordinates are in model units.",
            )
        return set[int]().union(*named)

    def touched_by(self, points: Points) -> set[int]:
        return set[int]().union(*self.through(np.array(points)))

    def dropped_by(self, points: Points) -> set[int]:
        """The lines of `drop_at`. A new weld may meet a dropped line just at one of its points,
        so a line needs a point of its own, or two that it shares."""
        named = self.through(np.array(points))
        counts = Counter(line for lines in named for line in lines)
        return {line for lines in named for line in lines if len(lines) == 1 or counts[line] > 1}

    def through(self, points: Floats) -> list[set[int]]:
        """For each point, the number of the line that it lies on; several only if they coincide."""
        from scipy.spatial import KDTree

        found: list[set[int]] = [set() for _ in points]
        if not self._plans or not len(points):
            return found
        pieces = (np.concatenate(of) for of in zip(*map(self._pieces, self._plans), strict=True))
        line, start, end, play, tolerance = pieces
        tree, middle, reach = KDTree(points), (start + end) / 2, norm(end - start) / 2 + tolerance
        close = np.flatnonzero(tree.query_ball_point(middle, reach, return_length=True))
        if not len(close):
            return found
        around = tree.query_ball_point(middle[close], reach[close])
        piece, point = np.repeat(close, list(map(len, around))), np.concatenate(around)

        way, offset = (end - start)[piece], points[point] - start[piece]
        share = (dot(offset, way) / np.maximum(dot(way, way), 1e-300)).clip(0, 1)
        distance = norm(offset - share[:, None] * way)
        is_on = distance <= tolerance[piece]
        least = np.full(len(points), np.inf)
        np.minimum.at(least, point[is_on], distance[is_on])
        is_on &= distance <= least[point] + _ALIKE * play[piece]
        for index, number in zip(point[is_on].tolist(), line[piece[is_on]].tolist(), strict=True):
            found[index].add(number)
        return found

    def marks(self) -> dict[int, tuple[Floats, set[int]]]:
        """For each line, points that name it, and all the lines that these name.

        There are three, so that a line which is cut short is missed, and one that a new mesh
        splits is still named whole.
        """
        longest: dict[int, Plan] = {}
        for plan in sorted(self._plans, key=lambda plan: (not plan.omission, len(plan.nodes))):
            longest[plan.line] = plan
        tries = np.reshape([_tries(plan) for plan in longest.values()], (-1, 3))
        named = self.through(tries)
        counts = np.reshape([len(lines) for lines in named], (-1, _MARKS.shape[1]))
        best = _MARKS.shape[1] * np.arange(len(counts)) + counts.argmin(axis=1)
        return {
            line: (np.unique(tries[own], axis=0), set().union(*(named[index] for index in own)))
            for line, own in zip(longest, best.reshape(-1, len(_MARKS)), strict=True)
        }

    def _pieces(self, plan: Plan) -> tuple[Ints, Floats, Floats, Floats, Floats]:
        """Each straight piece's line and ends, and how far a point may lie from it: if it were
        a straight line in a solid, and in all."""
        points, position = plan.points, np.asarray(plan.points.position)
        bend = np.zeros(len(position))
        for line in points.lines:
            steps = unit(np.diff(position[line], axis=0))
            bend[line[1:-1]] = norm(np.diff(steps, axis=0))
        pairs = points.pairs
        alone = (
            np.setdiff1d(np.arange(len(position)), pairs) if len(pairs) else np.arange(len(bend))
        )
        pairs = np.concatenate([pairs, np.column_stack([alone, alone])])
        start, end = position[pairs.T]
        thickness = points.thickness[pairs[:, 0]]
        play = np.fmin(_MM, _OF_THICKNESS * thickness) / self._mm
        # An arc leaves its chord by an eighth of the chord times the bend; twice that is allowed.
        sag = norm(end - start) * np.minimum(bend[pairs].max(axis=1) / 4, _MOST_SAG)
        if plan.omission and not len(points.pairs):
            sag = _gaps(position)
        # A shell's points may lie on either face.
        faces = self._on_shell[plan.nodes[pairs[:, 0]]] * np.nan_to_num(thickness) / self._mm
        return np.full(len(pairs), plan.line), start, end, play, play + sag + faces


def _gaps(position: Floats) -> Floats:
    """Of a line of which only the nodes are known: from each to the nearest other."""
    from scipy.spatial import KDTree

    gaps = np.asarray(KDTree(position).query(position, k=2)[0])[:, 1]
    return np.where(np.isfinite(gaps), gaps, 0)


def _tries(plan: Plan) -> Floats:
    """A point for each of `_MARKS`. Nodes lie on the true line, and its ends on other lines too."""
    position = np.asarray(plan.points.position)
    inner = [
        position[line[1:-1]] if len(line) > 2 else position[line].mean(axis=0, keepdims=True)
        for line in plan.points.lines
    ]
    along = np.concatenate(inner) if inner else position
    return np.asarray(along[(_MARKS.ravel() * len(along)).astype(int)])
