"""The thickness of the plate at each toe node."""

import numpy as np

from fepost.welds.graphs import median_by, split_by
from fepost.welds.rays import facet_normals, look_through, sound
from fepost.welds.skin import Skin
from fepost.welds.toes import Toes
from fepost.welds.vectors import angle, dot, unit
from fepost.welds.walk import walk
from fepost_readers.arrays import Floats, Ints

PARALLEL = 10.0
"""Degrees within which the two faces of a plate count as parallel."""
_STEPS = (0.5, 1.0, 1.5)
_SPREADS = (1.0, 2.0, 4.0)


def measure(skin: Skin, toes: Toes) -> Floats:
    """(nodes,) in the model's units; NaN on a line that has no far side anywhere."""
    depth, skew, facets = _on_even_plate(skin, toes)
    usual = median_by(toes.line, np.where(skew < PARALLEL, depth, np.nan), len(toes.closed))
    thinnest = np.full(len(toes.closed), np.inf)
    np.fmin.at(thinnest, toes.line, np.where(skew < PARALLEL, depth, np.nan))
    odd = np.flatnonzero(~((skew < PARALLEL) & (depth < 1.1 * thinnest[toes.line])))
    beside = _beside_a_rib(skin, facets[odd], toes.frames[odd, 1])
    is_rib = (beside < 0.9 * depth[odd]) | (np.isfinite(beside) & ~(skew[odd] < PARALLEL))
    depth[odd[is_rib]], skew[odd[is_rib]] = beside[is_rib], 0
    # A slanting far side is the last resort, for a line that has no parallel one at all.
    depth[~(skew < np.where(np.isnan(usual), 60, 2 * PARALLEL)[toes.line])] = np.nan
    return _filled(toes.line, depth)


def widths(skin: Skin, toes: Toes, depth: Floats) -> Floats:
    """(nodes,) the width of the material along the toe, just below the plate's surface."""
    facets = toes.corners // 3
    normal = facet_normals(skin, facets)
    along = unit(np.cross(normal, toes.frames[:, 0]))
    below = -0.02 * np.nan_to_num(depth)[:, None] * normal
    width = np.zeros(len(facets))
    for direction in (along, -along):
        hits = look_through(skin, facets, direction, below)
        width += np.where(angle(hits.normal, direction) < PARALLEL, hits.distance, np.nan)
    return width


def _on_even_plate(skin: Skin, toes: Toes) -> tuple[Floats, Floats, Ints]:
    """Depth and skew at the first place, from the toe outward, where the plate is even.

    Right at the toe, the far side may carry a weld cap or a stiffener of its own.
    """
    facets = toes.corners // 3
    depth, skew = sound(skin, facets)
    distances = depth[:, None] * _STEPS
    paths = walk(skin, toes.corners, toes.frames, distances)
    searching = np.arange(len(facets))
    last_depth, last_skew, last_facets = depth.copy(), skew.copy(), facets.copy()
    for station in paths.facets.T:
        searching = searching[station[searching] >= 0]
        new_depth, new_skew = sound(skin, station[searching])
        same = np.abs(new_depth / last_depth[searching] - 1) < 0.03
        even = same & (new_skew < PARALLEL) & (last_skew[searching] < PARALLEL)
        thinner = (new_skew < PARALLEL) & (1.5 * new_depth < depth[searching])
        at = searching[even]
        depth[at], skew[at], facets[at] = last_depth[at], last_skew[at], last_facets[at]
        last_depth[searching], last_skew[searching] = new_depth, new_skew
        last_facets[searching] = station[searching]
        at = searching[thinner & ~even]
        depth[at], skew[at], facets[at] = last_depth[at], last_skew[at], last_facets[at]
        searching = searching[~even]
    return depth, skew, facets


def _beside_a_rib(skin: Skin, facets: Ints, along: Floats) -> Floats:
    """The plate's depth as slanting rays find it on both sides of a rib that runs under the toe."""
    down = -facet_normals(skin, facets)
    sides = np.full((2, len(facets)), np.inf)
    for side, sign in zip(sides, (1, -1), strict=True):
        for spread in _SPREADS:
            direction = unit(down + sign * spread * along)
            hits = look_through(skin, facets, direction)
            parallel = angle(hits.normal, down) < PARALLEL
            depth = hits.distance * dot(direction, down)
            np.fmin(side, np.where(parallel, depth, np.inf), out=side)
    return np.asarray(sides.max(axis=0))


def _filled(line: Ints, depth: Floats) -> Floats:
    """Gaps bridged along each line."""
    for nodes in split_by(line):
        known = nodes[np.isfinite(depth[nodes])]
        if 0 < len(known) < len(nodes):
            depth[nodes] = np.interp(nodes, known, depth[known])
    return depth
