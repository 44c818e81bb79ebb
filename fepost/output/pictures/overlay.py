"""What the window shows in front of the model: labels, the colour scale and hints."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from vtkmodules import vtkRenderingCore

from fepost.output import colours, numbers
from fepost.output.colours import INK
from fepost.output.pictures.camera import Spot
from fepost.output.pictures.labels import placed
from fepost.output.pictures.opengl import polydata
from fepost.output.pictures.scene import Scene
from fepost.output.pictures.shot import Camera, Layer

_rendering: Any = vtkRenderingCore
_LETTER = (9.0, 18.0)  # pixels


def overlay(scene: Scene, camera: Camera, size: tuple[int, int], hints: str) -> Iterator[Any]:
    """The labels are laid out for this camera, and then move with their spots."""
    title = _text(scene.title, (16, -36), 22)
    _attach(title, (0, 1, 0), "NormalizedViewport")
    yield from (title, _text(hints, (220, 10), 15))
    anchors = camera.project(np.reshape([s.position for s in scene.spots], (-1, 3)), size)[:, :2]
    centres = placed(scene, camera, size, anchors, [spot.text for spot in scene.spots], _LETTER)
    for index in reversed(range(len(centres))):  # the worst on top
        right, down = (centres[index] - anchors[index]).astype(int).tolist()
        yield from _label(scene.spots[index], (right, -down))
    if scene.scale:
        yield from _legend(scene, scene.scale)


def _label(spot: Spot, offset: tuple[int, int]) -> Iterator[Any]:
    fill, edge, ink = colours.LABELS[spot.kind]
    leader = _shape([(0, 0), offset], [[0, 1]], INK)
    text = _text(spot.text, offset, 16, ink)
    style = text.GetTextProperty()
    style.SetJustificationToCentered()
    style.SetVerticalJustificationToCentered()
    style.SetBackgroundColor(*colours.rgb(fill))
    style.SetBackgroundOpacity(1)
    style.SetFrameColor(*colours.rgb(spot.border or edge))
    style.SetFrameWidth(2)
    style.FrameOn()
    for actor in (leader, text):
        _attach(actor, spot.position, "World")
        yield actor


def _legend(scene: Scene, scale: colours.Scale) -> Iterator[Any]:
    """A block for each band, the worst on top, with the values at their borders."""
    bottom, step = 400, 36
    for band, colour in enumerate(scale.colours):
        yield _block(bottom + step * band, step, colour)
    for band, value in enumerate(scale.borders, 1):
        is_limit = scale.has_limit and band == len(colours.PASSING)
        yield _text(value + "  limit" * is_limit, (58, bottom + step * band - 9), 16)
    yield _text(numbers.shortened(scale.title, 30), (20, bottom + step * colours.BANDS + 8), 18)
    for row, (name, colour) in enumerate(scene.keys.items(), 1):
        yield _block(bottom - 8 - 28 * row, 20, colour)
        yield _text(name, (58, bottom - 7 - 28 * row), 16)


def _block(bottom: int, height: int, colour: str) -> Any:
    corners = [(20, bottom), (50, bottom), (50, bottom + height), (20, bottom + height)]
    return _shape(corners, [[0, 1, 2], [0, 2, 3]], colour)


def _shape(pixels: list[tuple[int, int]], cells: list[list[int]], colour: str) -> Any:
    mapper, actor = _rendering.vtkPolyDataMapper2D(), _rendering.vtkActor2D()
    points = np.array([(x, y, 0.0) for x, y in pixels])
    mapper.SetInputData(polydata(Layer(points, np.array(cells), 0.0)))
    actor.SetMapper(mapper)
    actor.GetProperty().SetColor(*colours.rgb(colour))
    return actor


def _text(text: str, pixel: tuple[int, int], size: int, colour: str = INK) -> Any:
    actor = _rendering.vtkTextActor()
    # VTK would read dollar signs as mathematics, and bars as columns.
    actor.SetInput(text.replace("$", r"\$").replace("|", r"\|"))
    actor.SetPosition(*pixel)
    actor.GetTextProperty().SetFontSize(size)
    actor.GetTextProperty().SetColor(*colours.rgb(colour))
    return actor


def _attach(actor: Any, place: Any, system: str) -> None:
    """The actor's pixels are then counted from this place."""
    origin = _rendering.vtkCoordinate()
    getattr(origin, f"SetCoordinateSystemTo{system}")()
    origin.SetValue(*place)
    actor.GetPositionCoordinate().SetReferenceCoordinate(origin)
