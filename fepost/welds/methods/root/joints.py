"""Which plate of a joint is the attached one, from the toes that all plates have there.

The attached plate ends at the joint, so that all its load passes through the weld. A plate is only
taken for the base if it runs on, and every plate that it meets there ends. Where geometry cannot
tell, as in a fused cruciform joint or at a corner, each plate is assessed as if it were attached.
"""

from collections.abc import Sequence
from dataclasses import astuple, dataclass
from functools import cached_property
from typing import TYPE_CHECKING

import numpy as np

from fepost.geometry.graphs import components, least_by
from fepost.geometry.vectors import dot, norm
from fepost.job.welds import Weld
from fepost.welds.plan import Plan
from fepost_readers.arrays import Floats, Ints, Mask

if TYPE_CHECKING:
    from scipy.spatial import KDTree

PARALLEL = np.cos(np.radians(15))
ALONGSIDE = np.cos(np.radians(35))
_REACH = 4.0
"""The toes of one joint lie within so many thicknesses, or throats, of each other."""
_ENDS = 0.25
"""A plate that ends along this share of a joint does not run through it."""
_POINTS_AT_ONCE = 2000


@dataclass(frozen=True, eq=False)
class Meetings:
    """Pairs of points at one place of a joint, on two plates that meet there."""

    own: Ints
    other: Ints
    leg: Floats
    """From the own toe back to the other plate's surface."""

    def take(self, kept: Mask) -> "Meetings":
        return Meetings(self.own[kept], self.other[kept], self.leg[kept])

    def __add__(self, more: "Meetings") -> "Meetings":
        return Meetings(*map(np.append, astuple(self), astuple(more)))


@dataclass(frozen=True, eq=False)
class Roles:
    """What each point's plate is at its joint."""

    attached: Mask
    uncertain: Mask
    """Taken as attached, though the plate that it meets could be as well."""
    base: Mask
    partner: Ints
    """The nearest point on a plate that it meets, or -1."""
    leg: Floats


@dataclass(frozen=True, eq=False)
class ToePoints:
    """The points of many plans in one row. Lengths are in the model's units."""

    plan: Ints
    position: Floats
    across: Floats
    """From the joint onto the plate."""
    along: Floats
    normal: Floats
    thickness: Floats
    spacing: Floats
    """To the farther of its neighbours on the line."""
    reach: Floats
    on_face: Mask
    """Not on the narrow edge of a plate, which a weld may run round."""

    @classmethod
    def of(cls, plans: Sequence[Plan], weld: Weld, mm: float) -> "ToePoints":
        points = [plan.points for plan in plans]
        frames = np.concatenate([np.asarray(part.frame) for part in points])
        thickness = np.concatenate([part.thickness for part in points]) / mm
        edges = [p.flags.get("plate-edge", np.zeros(len(p.labels), bool)) for p in points]
        return cls(
            np.repeat(np.arange(len(plans)), [len(part.labels) for part in points]),
            np.concatenate([np.asarray(part.position) for part in points]),
            frames[:, 0],
            frames[:, 1],
            frames[:, 2],
            thickness,
            np.concatenate([_spacing(plan) for plan in plans]),
            _REACH * np.fmax(thickness, (weld.throat or 0) / mm),
            ~np.concatenate(edges),
        )

    @cached_property
    def tree(self) -> "KDTree":
        from scipy.spatial import KDTree

        return KDTree(self.position)

    @cached_property
    def alongside(self) -> tuple[Ints, Ints]:
        """Pairs of points in one cross-section of a joint: the nearest of each line and face."""
        from scipy.spatial import KDTree

        faces = np.flatnonzero(self.on_face)
        tree, none = KDTree(self.position[faces]), np.zeros(0, np.intp)
        pairs = [(none, none)]
        for start in range(0, len(faces), _POINTS_AT_ONCE):
            part = faces[start : start + _POINTS_AT_ONCE]
            near = tree.query_ball_point(self.position[part], (self.reach + self.spacing)[part])
            own, other = np.repeat(part, list(map(len, near))), faces[np.concatenate(near)]
            offset = self.position[other] - self.position[own]
            slack = np.maximum(self.spacing[other], 0.5 * np.nan_to_num(self.thickness[own]))
            kept = abs(dot(self.along[own], self.along[other])) > ALONGSIDE
            kept &= (abs(dot(offset, self.along[own])) <= 1.01 * slack) & (own != other)
            kept &= norm(np.cross(offset, self.along[own])) <= self.reach[own]
            own, other, gap = own[kept], other[kept], norm(offset[kept])
            opposed = dot(self.normal[own], self.normal[other]) < 0
            keys = 2 * (own.astype(np.int64) * (self.plan[-1] + 1) + self.plan[other]) + opposed
            nearest = least_by(keys, gap)
            pairs.append((own[nearest], other[nearest]))
        # Each pair both ways, for a thin plate may not reach the toe of a thick one.
        own, other = np.concatenate(pairs, axis=1)
        both = np.unique(np.hstack([[own, other], [other, own]]), axis=1)
        return both[0], both[1]

    def crossings(self) -> Meetings:
        """Of plates at an angle whose toes both lie on their side of the joint."""
        own, other = self.alongside
        offset = self.position[own] - self.position[other]
        facing = (
            dot(self.normal[other], self.across[own]),
            dot(self.normal[own], self.across[other]),
        )
        at_angle = np.minimum(*np.abs(facing)) ** 2 > 1 - PARALLEL**2
        with np.errstate(all="ignore"):
            leg = dot(self.normal[other], offset) / facing[0]
            other_leg = -dot(self.normal[own], offset) / facing[1]
        slack = 0.3 * np.nan_to_num(np.fmin(self.thickness[own], self.thickness[other]))
        kept = at_angle & (np.minimum(leg, other_leg) >= -slack)
        return Meetings(own[kept], other[kept], np.maximum(leg[kept], 0))

    def in_line(self) -> Meetings:
        """Of a plate and the one that continues it beyond the joint. `leg` is half the way."""
        own, other = self.alongside
        offset, t = self.position[own] - self.position[other], self.thickness[own]
        behind = dot(offset, self.across[own])
        kept = dot(self.across[own], self.across[other]) < -PARALLEL
        kept &= (behind > -0.1 * t) & (abs(dot(offset, self.normal[own])) < 0.5 * t + 0.15 * behind)
        return Meetings(own[kept], other[kept], np.maximum(behind[kept], 0) / 2)

    def roles(self, meetings: Meetings, runs_on: Mask, other_runs_on: Mask) -> Roles:
        """The masks say for each meeting which of its plates go on beyond it."""
        own, other, count = meetings.own, meetings.other, len(self.plan)
        # Two lines are judged as a whole, so that a rib under part of a joint changes nothing.
        lines = self.plan[own].astype(np.int64) * (self.plan[-1] + 1) + self.plan[other]
        joint = np.unique(lines, return_inverse=True)[1]
        ends, other_ends = (
            (np.bincount(joint, ~mask) > _ENDS * np.bincount(joint))[joint]
            for mask in (runs_on, other_runs_on)
        )
        attached = np.bincount(own, ends | ~other_ends, count) > 0
        uncertain = np.bincount(own, ends == other_ends, count) > 0
        nearest = least_by(own, norm(self.position[own] - self.position[other]))
        partner, leg = np.full(count, -1), np.zeros(count)
        partner[own[nearest]], leg[own[nearest]] = other[nearest], meetings.leg[nearest]
        return Roles(attached, uncertain, (partner >= 0) & ~attached, partner, leg)

    def foreign(self, known: Mask) -> Mask:
        """The points on lines that have no known point, and are welds of their own: they are
        long, or they meet no line that has one, not even by way of others."""
        is_lone = (np.bincount(self.plan, known) == 0)[self.plan]
        is_long = np.bincount(self.plan, self.spacing)[self.plan] > 2 * self.reach
        lone = np.flatnonzero(is_lone)
        step = 1.01 * np.fmax(self.spacing, self.thickness)
        near = self.tree.query_ball_point(self.position[lone], step[lone])
        own, other = np.repeat(lone, list(map(len, near))), np.concatenate([lone[:0], *near])
        joint = components(self.plan[-1] + 1, self.plan[own], self.plan[other])[self.plan]
        return np.asarray(is_lone & is_long | (np.bincount(joint, known)[joint] == 0))

    def apart(self, points: Mask, others: Mask, reach: Floats) -> Mask:
        """The points that have none of the others within reach, nor next on their line."""
        from scipy.spatial import KDTree

        gap, nearest = KDTree(self.position[others]).query(self.position[points])
        same_line = np.append(self.plan[others], -1)[nearest] == self.plan[points]
        apart = points.copy()
        apart[points] = ~(gap <= reach[points] + same_line * self.spacing[points])
        return apart


def _spacing(plan: Plan) -> Floats:
    spacing, position = np.zeros(len(plan.valid)), np.asarray(plan.points.position)
    for line in plan.points.lines:
        steps = norm(np.diff(position[line], axis=0))
        for ends in (line[:-1], line[1:]):
            np.maximum.at(spacing, ends, steps)
    return spacing
