"""Drawing without OpenGL, for matplotlib to show.

matplotlib's own 3D axes sort whole polygons by depth, which buries a toe under the faces next to
it. So the depth is compared here, pixel by pixel.
"""

from collections.abc import Iterator

import numpy as np

from fepost.geometry.vectors import batches, unit
from fepost.output.pictures.shot import LIGHT, Layer, Shot
from fepost_readers.arrays import Floats, Ints, ranges

_FINER = 1.5  # pixels drawn for each one shown, against jagged edges
_PIXELS_AT_ONCE = 2_000_000
_LINE_LIFT = 2.5  # pixels towards the viewer, so that an edge wins against its own faces


def draw(shot: Shot) -> Ints:
    """(rows, columns, 3) bytes."""
    width, height = size = (round(shot.size[0] * _FINER), round(shot.size[1] * _FINER))
    nearest = np.full(width * height, -np.inf)
    image = np.full((width * height, 3), 255, np.uint8)
    cut = shot.camera.cut * height / (2 * shot.camera.half_height)
    parts = ((corners, own.shading) for own in shot.layers for corners in _corners(own, shot, size))
    for corners, shading in parts:
        for pixels, depth, level, light in _fragments(corners, shading, size):
            depth[depth > cut] = -np.inf
            np.maximum.at(nearest, pixels, depth)
            won = np.flatnonzero((depth == nearest[pixels]) & (depth > -np.inf))
            colour = shot.palette[level[won].astype(int).clip(0, len(shot.palette) - 1)]
            image[pixels[won]] = 255 * colour * light[won, None]
    return image.reshape(height, width, 3)


def _corners(layer: Layer, shot: Shot, size: tuple[int, int]) -> Iterator[Floats]:
    """(triangles, 3, 4) x, y, depth and level of those in the picture, some at a time."""
    seen = shot.camera.project(layer.points, size)
    seen = np.column_stack([seen, np.broadcast_to(layer.levels, len(seen))])
    for at in batches(len(layer.cells)):
        corners = seen[layer.cells[at]]
        inside = (corners[..., :2].max(axis=1) >= 0) & (corners[..., :2].min(axis=1) <= size)
        corners = corners[inside.all(axis=1)]
        yield corners if layer.cells.shape[1] == 3 else _strips(corners)


def _strips(corners: Floats) -> Floats:
    """Each line as two triangles."""
    start, end = (corners + np.array([0, 0, _LINE_LIFT, 0])).swapaxes(0, 1)
    across = np.zeros_like(start)
    across[:, :3] = 0.75 * unit(np.cross((end - start)[:, :3], [0, 0, 1]))
    strip = [
        start - across,
        start + across,
        end + across,
        start - across,
        end + across,
        end - across,
    ]
    return np.stack(strip, axis=1).reshape(-1, 3, 4)


def _fragments(
    corners: Floats, shading: float, size: tuple[int, int]
) -> Iterator[tuple[Ints, Floats, Floats, Floats]]:
    """The pixels that triangles cover, with depth, level and brightness."""
    sides = corners[:, 1:, :3] - corners[:, :1, :3]
    normals = unit(np.cross(sides[:, 0], sides[:, 1])) * [1, -1, 1]
    facing = (normals @ LIGHT) * np.sign(normals[:, 2])
    light = np.nan_to_num(1 - shading + shading * facing.clip(0, 1), nan=1.0)
    corners = np.take_along_axis(corners, corners[..., 1].argsort(axis=1)[..., None], axis=1)
    boxes = np.minimum(np.ptp(corners[..., :2], axis=1) + 1, size).prod(axis=1)
    batch = np.cumsum(boxes) // _PIXELS_AT_ONCE
    for chosen in np.split(np.arange(len(batch)), np.flatnonzero(np.diff(batch)) + 1):
        which, row = _between(corners[chosen, 0, 1], corners[chosen, 2, 1], size[1])
        triangle, y = chosen[which], row + 0.5
        top, middle, bottom = corners[triangle].swapaxes(0, 1)
        upper = (y < middle[:, 1])[:, None]
        one = _at(top, bottom, y)
        other = _at(np.where(upper, top, middle), np.where(upper, middle, bottom), y)
        swapped = (one[:, 0] > other[:, 0])[:, None]
        left, right = np.where(swapped, other, one), np.where(swapped, one, other)
        span, column = _between(left[:, 0], right[:, 0], size[0])
        share = (column + 0.5 - left[span, 0]) / (right - left)[span, 0]
        depth, level = (left[span, k] + share * (right - left)[span, k] for k in (2, 3))
        yield row[span] * size[0] + column, depth, level, light[triangle[span]]


def _between(low: Floats, high: Floats, limit: int) -> tuple[Ints, Ints]:
    """Each pixel whose centre lies in an interval: the interval's index, and the pixel's."""
    first, last = (np.ceil(end - 0.5).clip(0, limit).astype(np.intp) for end in (low, high))
    return ranges(first, last)


def _at(start: Floats, end: Floats, y: Floats) -> Floats:
    share = (y - start[:, 1]) / np.maximum(end[:, 1] - start[:, 1], 1e-12)
    return np.asarray(start + share[:, None] * (end - start))
