"""Where labels go: near their spots, and clear of each other and, if they can be, of the model."""

from collections.abc import Sequence

import numpy as np

from fepost.output.pictures.scene import Scene
from fepost.output.pictures.shot import Camera
from fepost_readers.arrays import Floats

RING = 11
"""Pixels round a spot that stay free."""
_LEADER = np.linspace(0.25, 0.9, 6)  # places along a label's line that others keep clear of
_ANGLES = np.radians(np.arange(15, 360, 22.5))


def placed(
    scene: Scene,
    camera: Camera,
    size: tuple[int, int],
    anchors: Floats,
    texts: Sequence[str],
    letter: tuple[float, float],
) -> list[Floats]:
    """The centre of each label, in pixels as the anchors are. `letter` is a letter's size."""
    welds, model = (
        camera.project(points[:: 1 + len(points) // 1500], size)[:, :2]
        for points in (scene.wires(camera.half_height, camera.focus).positions, scene.body.points)
    )
    # Each is a centre and a half size: the axes and the ruler in the lower corners, and the spots.
    taken = [[58, size[1] - 58, 55, 55], [size[0] - 95, size[1] - 25, 90, 25]]
    taken += [[x, y, RING, RING] for x, y in anchors]
    centres = []
    for anchor, lines in zip(anchors, (text.split("\n") for text in texts), strict=True):
        half = np.array([max(map(len, lines)), len(lines)]) * letter / 2 + 7
        ring = np.column_stack([np.cos(_ANGLES), -np.sin(_ANGLES)])
        places = np.concatenate([anchor + ring * (half + gap) for gap in (40, 80, 130, 190)])
        places = places.clip(half + 3, np.subtract(size, half + 3))
        cost = _clashes(anchor, places, half, np.array(taken)) + np.hypot(*(places - anchor).T)
        cost -= 0.4 * np.hypot(*(places - np.divide(size, 2)).T)
        for points, price in ((welds, 200), (model, 70)):
            cost += price * (abs(places[:, None] - points) < half + 10).all(axis=2).any(axis=1)
        centres.append(centre := places[cost.argmin()])
        taken += [[*centre, *half], *([*(anchor + at * (centre - anchor)), 3, 3] for at in _LEADER)]
    return centres


def _clashes(anchor: Floats, places: Floats, half: Floats, taken: Floats) -> Floats:
    """What it costs that a label covers something, or that its line crosses it."""
    covered = (abs(places[:, None] - taken[:, :2]) < half + taken[:, 2:]).all(axis=2).sum(axis=1)
    leaders = anchor + _LEADER[:, None, None] * (places - anchor)
    within = abs(leaders[:, :, None] - taken[:, :2]) < taken[:, 2:]
    crosses = np.asarray(within.all(axis=3)).any(axis=(0, 2))
    return np.asarray(2000.0 * covered + 300 * crosses)
