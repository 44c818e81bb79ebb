"""Where to stand so that the worst spot can be seen."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fepost.geometry.vectors import unit
from fepost.output.pictures.body import Body
from fepost.output.pictures.shot import Camera
from fepost.welds.points import WeldPoints
from fepost_readers.arrays import Floats

_CLOSE_UP = 0.8
"""Half the shorter side of a close-up, in reaches of its spot."""
# Points round a spot that should all be in sight: in its frame, and in reaches.
_PROBES = np.array([[0, 0, 1], [2, 0, 1], [-2, 0, 1], [0, 6, 1], [0, -6, 1]]) * 0.04


@dataclass(frozen=True, eq=False)
class Spot:
    """A labelled place."""

    text: str
    kind: str
    """A key of `colours.LABELS`."""
    position: Floats
    frame: Floats
    """Rows: across the weld, along it, and out of the surface."""
    reach: float
    """The size of the detail."""
    border: str | None = None
    """A colour that ties the label to its weld."""


def spot_at(body: Body, points: WeldPoints, index: int, text: str, kind: str, reach: float) -> Spot:
    frame = np.eye(3) if points.frame is None else np.nan_to_num(points.frame[index])
    return Spot(text, kind, body.places([points])[index], frame, reach)


def overview(body: Body, spots: Sequence[Spot], aspect: float) -> Camera:
    """The whole model, from where the first spot is in sight, and as many others as may be."""
    directions = _directions(body)
    sample = body.points[:: 1 + len(body.points) // 2000]
    spans = np.array([np.ptp(sample @ _axes(d)[:2].T, axis=0) for d in directions])
    heights = np.maximum(spans[:, 1], spans[:, 0] / aspect) + 1e-9 * body.size
    score = spans.prod(axis=1) / (aspect * heights**2) + 0.6 * (directions[:, 2] > 0)
    score -= 0.8 * abs(directions[:, 2])  # a view from above and from the side is the usual one
    for rank, spot in enumerate(spots[:5]):
        score += _merit(body, spot, directions)[0] * (0.25 if rank else 2.0)
    axes = _axes(directions[score.argmax()])
    seen = body.points @ axes.T
    low, high = seen.min(axis=0), seen.max(axis=0)
    height = max(high[1] - low[1], (high[0] - low[0]) / aspect) or body.size
    return Camera((low + high) / 2 @ axes, axes, 0.55 * height, body.size)


def close_up(body: Body, spot: Spot, beside: Camera, aspect: float) -> Camera:
    """Turned as little from the overview as will do. What still hides the spot is cut away."""
    directions = _directions(body)
    merit, clear = _merit(body, spot, directions)
    facing = 0 if len(directions) == 1 else directions @ spot.frame[2]
    best = int(np.argmax(merit + 0.5 * facing + 0.4 * directions @ beside.axes[2]))
    half_height = min(_CLOSE_UP * spot.reach / min(aspect, 1), 0.45 * beside.half_height)
    axes = _axes(directions[best])
    return Camera(spot.position, axes, half_height, 1.1 * body.size, 0.9 * clear[best])


def is_hidden(body: Body, spot: Spot, camera: Camera) -> bool:
    """Judged by the first probe, which is right above the spot."""
    return bool(np.isfinite(_clearance(body, spot, camera.axes[2:])[0, 0]))


def _merit(body: Body, spot: Spot, directions: Floats) -> tuple[Floats, Floats]:
    """How well each direction shows a spot, and how far from it the view is blocked."""
    clearance = _clearance(body, spot, directions)
    free = np.isinf(clearance)
    along, facing = (directions @ spot.frame[1:].T).T
    merit = 2.0 * free.any(axis=1) + free.mean(axis=1) + 2 * facing.clip(-1, 0.45) - 0.6 * along**2
    return merit, clearance.max(axis=1)


def _clearance(body: Body, spot: Spot, directions: Floats) -> Floats:
    """(directions, probes) the distance to the first triangle in the way; inf if there is none."""
    centres, radii = body.spheres
    # Only triangles whose spheres come near the line of sight are tried.
    offsets = centres - spot.position[:, None]
    slack = np.einsum("it,it->t", offsets, offsets) - (radii + 0.3 * spot.reach) ** 2
    probes = spot.reach * _PROBES @ spot.frame
    clearance = np.empty((len(directions), len(probes)))
    for row, direction in enumerate(directions):
        near = body.triangles[
            np.flatnonzero(np.einsum("i,it->t", direction, offsets) ** 2 >= slack)
        ]
        corners = body.points[near] - spot.position - probes[:, None, None]
        x, y, depth = np.moveaxis(corners @ _axes(direction).T, -1, 0)
        # Twice the area between the ray and each side, which is the opposite corner's weight.
        areas = np.roll(x, -1, -1) * np.roll(y, -2, -1) - np.roll(x, -2, -1) * np.roll(y, -1, -1)
        with np.errstate(divide="ignore", invalid="ignore"):
            weights = areas / areas.sum(axis=-1, keepdims=True)
            distance = (weights * depth).sum(axis=-1)
        hit = (weights >= -1e-9).all(axis=-1) & (distance > 1e-3 * spot.reach)
        clearance[row] = np.where(hit, distance, np.inf).min(axis=1, initial=np.inf)
    return clearance


def _directions(body: Body) -> Floats:
    """Towards the viewer. None is along an axis, where plates vanish, unless the model is flat."""
    if body.extent.min() < 1e-6 * body.size:
        return np.eye(3)[[2 - body.extent[::-1].argmin()]]
    azimuths = np.radians([quarter + turn for quarter in (270, 0, 90, 180) for turn in (30, 60)])
    azimuth, elevation = (a.ravel() for a in np.meshgrid(azimuths, np.radians([28, 55, -28, -55])))
    flat = np.cos(elevation)
    return np.column_stack([flat * np.cos(azimuth), flat * np.sin(azimuth), np.sin(elevation)])


def _axes(direction: Floats) -> Floats:
    right = unit(np.cross([0, 1, 0] if abs(direction[2]) > 0.99 else [0, 0, 1], direction))
    return np.array([right, np.cross(direction, right), direction])
