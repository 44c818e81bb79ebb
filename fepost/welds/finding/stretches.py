"""Stretches of concave edge that have one cross-section, and what lies on either side of each."""

from dataclasses import dataclass, fields, replace
from typing import Any

import numpy as np

from fepost.geometry.chains import chains_of
from fepost.geometry.graphs import median_by
from fepost.geometry.low_creases import LEAST
from fepost.geometry.rays import covering, depth_below, facet_normals
from fepost.geometry.seams import inside_of
from fepost.geometry.skin import Skin
from fepost.geometry.vectors import angle, dot, frames, unit
from fepost.geometry.walk import Paths
from fepost.welds.finding.sides import Side, Starts, side_of
from fepost.welds.finding.thickness import NARROW, PARALLEL, widths
from fepost.welds.finding.toes import CORNER
from fepost_readers.arrays import Floats, Ints, Mask, ranges

_SAMPLES = 7
_STEP = 20.0
"""Degrees by which the bend changes where a weld ends."""
_REACH = 8.0
"""How many depths of material a face is followed to its end."""
_SLOT = 0.35
"""The widest root gap, in depths of material."""


@dataclass(frozen=True, eq=False)
class Stretches:
    edges: Ints
    """Half-edges, in order along each stretch."""
    stretch: Ints
    """(edges,) numbered from 0, and rising."""
    chain: Ints
    """(stretches,) the chain that each is a part of."""

    def __len__(self) -> int:
        return len(self.chain)

    def median(self, values: Floats) -> Floats:
        """(stretches,) of values at the edges."""
        return median_by(self.stretch, values, len(self))

    def total(self, values: Floats | Mask) -> Floats:
        return np.bincount(self.stretch, values, len(self)).astype(float)

    def samples(self) -> Ints:
        """A few places in `edges`, spread over each stretch."""
        sizes = np.bincount(self.stretch)
        counts = np.minimum(sizes, _SAMPLES)
        which, rank = ranges(np.zeros_like(counts), counts)
        within = ((rank + 0.5) * (sizes / counts)[which]).astype(int)
        return np.asarray((np.cumsum(sizes) - sizes)[which] + within)


def stretches_of(skin: Skin, chains: list[Ints], group: Ints | Mask) -> Stretches:
    """Chains cut at corners, at steps in their bend, and where a `group` of half-edges ends."""
    edges, sizes = np.concatenate(chains), [len(chain) for chain in chains]
    chain = np.repeat(np.arange(len(chains)), sizes)
    leaving, arriving = skin.surface.tangents(edges)
    marks = [
        chain,
        skin.is_foot(edges),
        skin.is_foot(skin.surface.twin[edges]),
        is_mutual(skin, edges),
        group[edges],
    ]
    cut = (np.diff(np.array(marks), axis=1) != 0).any(axis=0)
    cut |= angle(arriving[:-1], leaving[1:]) > CORNER
    cut |= np.abs(np.diff(skin.bend[edges])) > _STEP
    begins = np.append(True, cut)
    return Stretches(edges, np.cumsum(begins) - 1, chain[begins])


def concave_chains(skin: Skin) -> list[Ints]:
    """The chains of concave creases. A closed one begins at its sharpest corner."""
    surface, chains = skin.surface, []
    for chain in chains_of(surface, np.flatnonzero(skin.concave | skin.grooves)):
        if surface.start[chain[0]] == surface.end[chain[-1]]:
            direction = unit(surface.chords(chain))
            chain = np.roll(chain, -np.argmin(dot(direction, np.roll(direction, 1, axis=0))))
        chains.append(chain)
    return chains


def is_mutual(skin: Skin, half_edges: Ints) -> Mask:
    """Whether each lies on a seam at which both bodies have a rim."""
    feet = () if skin.seams is None else skin.seams.edges[skin.seams.mutual]
    return np.isin(half_edges, feet) | np.isin(skin.surface.twin[half_edges], feet)


@dataclass(frozen=True, eq=False)
class Face:
    """What lies on one side of each stretch."""

    side: Side
    """On the edge of a plate, its depth is that plate's thickness."""
    on_edge: Mask
    slant: Floats
    """Degrees between the face and the far side, right at the stretch."""
    length: Floats
    """Up to the crease at which it ends; infinite if there is none within reach."""
    ends_at_toe: Mask
    in_slot: Mask
    """Another face lies over it, too near for a weld to be laid between them."""
    starts: Starts

    @property
    def is_plate(self) -> Mask:
        return (self.side.skew < PARALLEL) & (self.side.slenderness > 2)

    def take(self, stretches: Ints) -> "Face":
        """Of these stretches only, in this order."""

        def taken(record: Side | Starts | Face, rows: Ints) -> dict[str, Any]:
            own = {field.name: getattr(record, field.name) for field in fields(record)}
            return {name: x[rows] for name, x in own.items() if isinstance(x, np.ndarray)}

        line, at = ranges(*np.searchsorted(self.starts.line, [stretches, stretches + 1]))
        starts = replace(Starts(**taken(self.starts, at)), line=line)
        side = replace(self.side, **taken(self.side, stretches))
        return replace(self, side=side, starts=starts, **taken(self, stretches))


def faces_of(skin: Skin, stretches: Stretches) -> tuple[Face, Face]:
    """On the left and on the right."""
    at, count = stretches.samples(), len(stretches)
    left, line = stretches.edges[at], stretches.stretch[at]
    right = skin.surface.twin[left]
    both = [_starts(skin, half_edges, line) for half_edges in (left, right)]
    below = np.array([depth_below(skin, starts.corners // 3) for starts in both])
    depth, slant = (np.array([median_by(line, v, count) for v in below[:, k]]) for k in (0, 1))
    # A tied bead is shallow by itself. Fused, it would reach through the plate that it lies on.
    is_tied = np.bincount(line, skin.is_foot(left) | skin.is_foot(right), count) > 0
    is_wedge = is_tied & (slant > flat_within(stretches.median(skin.bend[stretches.edges])))
    least = np.where(is_wedge, depth[::-1], 0)
    depth = np.fmax(depth, least)
    # Below a cruciform joint's toes, the plate is thinner than the weld's diagonal.
    scale = np.fmin(depth, 2 * np.fmin(*depth))
    first, second = (_face(skin, *own) for own in zip(both, scale, least, slant, strict=True))
    return first, second


def flat_within(bend: Floats) -> Floats:
    """The slant of a far side that is still a plate's, beside a crease of this bend."""
    return np.clip(bend / 3, LEAST / 2, PARALLEL)


def is_free(skin: Skin, paths: Paths) -> Mask:
    """Whether each path has ended at an edge of the part, and not at another weld."""
    return (paths.stopped_by >= 0) & (skin.bend[paths.stopped_by] < LEAST)


def turn_within(skin: Skin, starts: Starts, distance: Floats) -> Floats:
    """(stretches,) degrees by which the face has turned down after a distance, or at its end."""
    paths = starts.walk(skin, distance[starts.line, None])
    normal = facet_normals(skin, paths.last_facet)
    turn = np.arctan2(dot(normal, starts.frames[:, 0]), dot(normal, starts.frames[:, 2]))
    return median_by(starts.line, np.degrees(turn), len(distance))


def either(first: Mask, one: Face, other: Face) -> Face:
    """Stretch by stretch, the one face or the other."""

    def chosen(a: Side | Starts | Face, b: Side | Starts | Face, rows: Mask) -> dict[str, Any]:
        pairs = {f.name: (getattr(a, f.name), getattr(b, f.name)) for f in fields(a)}
        return {
            name: np.where(rows.reshape(-1, *[1] * (x.ndim - 1)), x, y)
            for name, (x, y) in pairs.items()
            if isinstance(x, np.ndarray)
        }

    side = replace(one.side, **chosen(one.side, other.side, first))
    starts = replace(one.starts, **chosen(one.starts, other.starts, first[one.starts.line]))
    return replace(one, side=side, starts=starts, **chosen(one, other, first))


def _starts(skin: Skin, half_edges: Ints, line: Ints) -> Starts:
    """From the middle of each half-edge, where no corner of the line is in the way."""
    facets, position = half_edges // 3, inside_of(skin.surface, half_edges, 1e-6)
    if skin.seams is not None:
        feet = skin.is_foot(half_edges)
        seam = np.searchsorted(skin.seams.edges, half_edges[feet])
        facets[feet], position[feet] = skin.seams.facets[seam], skin.seams.position[seam]
    normal = skin.normals_within(facets, position)
    return Starts(3 * facets, frames(-skin.surface.chords(half_edges), normal), line, position)


def _face(skin: Skin, starts: Starts, scale: Floats, least: Floats, slant: Floats) -> Face:
    def median(values: Floats | Mask) -> Floats:
        return median_by(starts.line, 1.0 * values, len(scale))

    side = side_of(skin, starts, scale)
    run = starts.walk(skin, _REACH * np.fmax(scale, side.depth)[starts.line, None])
    ends = median(run.stopped_by >= 0) > 0.5
    ends_at_toe = median((run.stopped_by >= 0) & ~is_free(skin, run)) > 0.5
    half_way = starts.walk(skin, np.fmin(run.length / 2, scale[starts.line])[:, None]).last_facet
    slot = _SLOT * np.nan_to_num(scale)[starts.line]
    near = starts.walk(skin, np.fmin(run.length, slot)[:, None] / 2)
    in_slot = median(covering(skin, near.last_facet, near.end, slot) >= 0) > 0.5
    depth = side.depth[starts.line]
    width, parallel = widths(skin, half_way, starts.frames, 0.02 * np.nan_to_num(depth), depth)
    on_edge = (median(parallel & (width < NARROW * depth)) > 0.5) & ~ends_at_toe
    side = replace(
        side,
        depth=np.where(on_edge, median(width), np.fmax(side.depth, least)),
        skew=np.where(on_edge, 0, side.skew),
        ends_at_toe=1.0 * ends_at_toe,
    )
    return Face(
        side,
        on_edge,
        slant,
        np.where(ends, median(run.length), np.inf),
        ends_at_toe,
        in_slot,
        starts,
    )
