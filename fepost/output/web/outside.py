"""The model as a page holds it: few enough triangles for any browser."""

from typing import Any

import numpy as np

from fepost.geometry.graphs import components, first_of
from fepost.geometry.vectors import norm
from fepost.output import colours
from fepost.output.pictures.body import Body
from fepost.output.pictures.grid import cells_of, pairs_between
from fepost_readers.arrays import Floats, Ints

MOST_TRIANGLES = 100_000
_COARSEST = 0.05
"""The largest cell in which faces are kept apart, in sizes of the model."""


def on_stage(body: Body, positions: Floats) -> Floats:
    """About the model's centre and in its size, so that single precision will do."""
    return np.asarray((positions - body.centre) / body.size)


def model_of(body: Body, axes: Floats, painted: Ints | None = None) -> dict[str, Any]:
    """For `ModelPlot` in model.js. `axes` are those of the first camera.

    `painted` is (points, 2): the vertex and the site of each point that colours the faces.
    """
    triangles, outline, merged = _fewer(body)
    used = np.zeros(len(body.points), bool)
    used[triangles] = used[outline] = True
    vertex = np.cumsum(used) - 1
    at, site = np.empty((2, 0), np.intp) if painted is None else painted.T
    at, site = merged[at[used[merged[at]]]], site[used[merged[at]]]
    once = np.unique(site * len(used) + at, return_index=True)[1]
    return {
        "paintedVertex": vertex[at[once]],
        "paintedSite": site[once],
        "points": on_stage(body, body.points[used]),
        "triangles": vertex[triangles],
        "outline": vertex[outline],
        "up": axes[1].tolist(),
        "toViewer": axes[2].tolist(),
        "colour": colours.MODEL,
        "unknown": [colours.NOT_ASSESSED, colours.INK],
        "isSimplified": len(triangles) < len(body.triangles),
    }


def _fewer(body: Body) -> tuple[Ints, Ints, Ints]:
    """Merges the vertices in each cell of a grid, but only those of one face or one edge. Flat
    plates so keep their place and their thickness, however large the cells are.

    Gives the triangles, the outline, and for each vertex the one that stands for it.
    """
    triangles, outline, stands_for = body.triangles, body.outline, np.arange(len(body.points))
    if max(len(triangles), len(outline)) <= MOST_TRIANGLES:
        return triangles, outline, stands_for
    sides = np.concatenate([triangles[:, :2], outline])
    spacing = float(np.median(norm(np.subtract(*body.points[sides[:: 1 + len(sides) // 9999].T]))))
    first_cell = max(spacing * np.sqrt(len(sides) / MOST_TRIANGLES), 1e-5 * body.size)
    cell, features = first_cell, _features(body)
    apart: Ints | None = features
    while max(len(triangles), len(outline)) > MOST_TRIANGLES:
        if apart is not None and cell > _COARSEST * body.size:  # too many faces to keep them all
            triangles, outline, cell, apart = body.triangles, body.outline, first_cell, None
            stands_for = np.arange(len(body.points))
        used = np.flatnonzero(np.bincount(np.append(triangles, outline)))
        group = cells_of(body.points[used], cell, None if apart is None else apart[used])
        merged = np.arange(len(body.points))
        merged[used] = used[first_of(group)][group]
        triangles, outline = merged[triangles], pairs_between(outline, merged)
        stands_for = merged[stands_for]
        triangles = triangles[(triangles != np.roll(triangles, 1, axis=1)).all(axis=1)]
        cell *= 1.4
    return triangles, outline, stands_for


def _features(body: Body) -> Ints:
    """A number for each vertex: that of its smooth face, its sharp edge, or its corner."""
    in_face = np.bincount(body.outline.ravel(), minlength=len(body.points)) == 0
    sides = body.triangles.astype(np.int32)[:, [0, 1, 1, 2, 2, 0]].reshape(-1, 2)
    sides = sides[in_face[sides].all(axis=1)]
    # Where plates meet, each has an edge of its own there.
    outline = pairs_between(body.outline, np.arange(len(body.points)))
    runs_on = np.bincount(outline.ravel(), minlength=len(body.points)) == 2
    in_edges = outline[runs_on[outline].all(axis=1)]
    return components(len(body.points), *np.concatenate([sides, in_edges], dtype=np.int32).T)
