"""What either renderer is given: coloured triangles and lines, and a camera."""

from dataclasses import dataclass

import numpy as np

from fepost_readers.arrays import Floats, Ints


@dataclass(frozen=True, eq=False)
class Camera:
    """A parallel projection."""

    focus: Floats
    axes: Floats
    """Rows: to the right, up, and towards the viewer."""
    half_height: float
    depth: float
    """Everything lies within this distance of the focus."""
    cut: float = np.inf
    """Whatever lies further than this in front of the focus is cut away."""

    def project(self, points: Floats, size: tuple[int, int]) -> Floats:
        """Pixels from the left and from the top, and pixels towards the viewer."""
        scale = size[1] / (2 * self.half_height)
        seen = (points - self.focus) @ self.axes.T * [scale, -scale, scale]
        return np.asarray(seen + np.array([size[0] / 2, size[1] / 2, 0]))


@dataclass(frozen=True, eq=False)
class Layer:
    points: Floats
    cells: Ints
    """(cells, 3) triangles or (cells, 2) lines."""
    levels: Floats | float
    """Of each point, or of all. Interpolated and rounded down, it is an index into the palette."""
    shading: float = 0.0
    """The share of the brightness that depends on the light."""


@dataclass(frozen=True, eq=False)
class Shot:
    layers: tuple[Layer, ...]
    palette: Floats
    """(colours, 3) from 0 to 1."""
    camera: Camera
    size: tuple[int, int]
    """Width and height in pixels."""


LIGHT = np.array([-0.3, 0.55, 0.78])
"""Towards the light, in the camera's axes."""
