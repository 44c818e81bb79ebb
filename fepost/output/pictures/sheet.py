"""Panels side by side on one sheet: what each shows, and from where."""

from collections.abc import Sequence
from dataclasses import dataclass

from fepost.output.pictures.camera import Spot, close_up, overview
from fepost.output.pictures.scene import Scene
from fepost.output.pictures.shot import Camera, Shot

WIDTH, LEGEND, HEADING, GAP = 1600, 230, 44, 14
"""Pixels."""


@dataclass(frozen=True, eq=False)
class Panel:
    title: str
    shot: Shot
    spots: Sequence[Spot]
    is_close: bool


@dataclass(frozen=True, eq=False)
class Sheet:
    scene: Scene
    panels: Sequence[Panel]


def main_sheet(scene: Scene, height: int = 680, like: Sheet | None = None) -> Sheet:
    """The whole model, and the worst spot from close by; with the cameras of `like`, if given."""
    has_close_up = scene.scale is not None and bool(scene.spots)
    room, close = WIDTH - LEGEND * (scene.scale is not None), 480
    size = (room - (close + GAP) * has_close_up, height)
    camera = (
        like.panels[0].shot.camera if like else overview(scene.body, scene.spots, size[0] / height)
    )
    panels = [Panel(scene.title, scene.shot(camera, size), scene.spots, False)]
    if has_close_up:
        panels.append(_close(scene, scene.spots[0], camera, (close, height)))
    return Sheet(scene, panels)


def close_ups(main: Sheet, spots: Sequence[Spot]) -> Sheet:
    size = ((WIDTH - LEGEND + GAP) // len(spots) - GAP, 470)
    beside = main.panels[0].shot.camera
    return Sheet(main.scene, [_close(main.scene, spot, beside, size) for spot in spots])


def _close(scene: Scene, spot: Spot, beside: Camera, size: tuple[int, int]) -> Panel:
    camera = close_up(scene.body, spot, beside, size[0] / size[1])
    title = "Close-up" + (", cut open" if camera.cut < camera.depth else "")
    return Panel(title, scene.shot(camera, size, elements=True), [spot], True)
