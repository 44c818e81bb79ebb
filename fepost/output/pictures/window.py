"""The interactive view, in pyvista."""

from collections.abc import Callable, Sequence
from itertools import cycle
from typing import Any

import numpy as np
import pyvista

from fepost.output import colours
from fepost.output.pictures import opengl
from fepost.output.pictures.camera import close_up, overview
from fepost.output.pictures.scene import Scene
from fepost.output.pictures.shot import Camera, Layer

Switch = tuple[str, str, Callable[[], Scene]]
"""A key, what it does, and the function that gives the next scene."""

_SIZE = (1400, 900)


class Window:
    def __init__(self, scene: Scene, switches: Sequence[Switch] = ()) -> None:
        self.plotter: Any = pyvista.Plotter(window_size=list(_SIZE), title="fepost")
        self._actors: dict[str, list[Any]] = {}
        self._see_through = self._elements = False
        self._zoom = 0.0
        self._home = overview(scene.body, scene.spots, _SIZE[0] / _SIZE[1] / 1.3)
        opengl.set_stage(self.plotter.renderer)
        self.plotter.enable_parallel_projection()
        self._look(self._home)
        self.show(scene)
        keys: list[tuple[str, str, Callable[[], object]]] = [
            *((key, text, self._switching(following)) for key, text, following in switches),
            ("z", "zoom to the next label", self.next_spot),
            ("o", "see through", self.toggle_see_through),
            ("g", "mesh", self.toggle_elements),
        ]
        for key, _, action in keys:
            self.plotter.clear_events_for_key(key)
            self.plotter.add_key_event(key, action)
        hints = "    ".join(f"{key}: {text}" for key, text, _ in keys)
        self.plotter.add_text(f"{hints}    q: close", (220, 10), font_size=9, color="#444444")
        self.plotter.add_axes(color=colours.INK, x_color="grey", y_color="grey", z_color="grey")
        self.plotter.renderer.AddObserver("StartEvent", self._follow_zoom)

    def show(self, scene: Scene) -> None:
        self.scene, self._zoom = scene, 0.0
        self._spots = cycle([*scene.spots, None])
        self._draw_skin()
        self._follow_zoom()
        self.plotter.add_text(scene.title, (16, _SIZE[1] - 44), 13, colours.INK, name="title")
        for kind, (fill, _, ink) in colours.LABELS.items():
            self.plotter.remove_actor(f"{kind}-labels", render=False)
            self.plotter.remove_actor(f"{kind}-points", render=False)
            if spots := [spot for spot in scene.spots if spot.kind == kind]:
                self.plotter.add_point_labels(
                    np.array([spot.position for spot in spots]),
                    [spot.text for spot in spots],
                    name=kind,
                    font_size=15,
                    text_color=ink,
                    shape_color=fill,
                    shape_opacity=0.9,
                    point_color=colours.INK,
                    always_visible=True,
                    reset_camera=False,
                )
        if scene.scale:
            self._legend(scene.scale)

    def next_spot(self) -> None:
        spot = next(self._spots)
        self._look(close_up(self.scene.body, spot, self._home, 0.7) if spot else self._home)
        self.plotter.render()

    def toggle_see_through(self) -> None:
        self._see_through = not self._see_through
        self._draw_skin()
        self.plotter.render()

    def toggle_elements(self) -> None:
        self._elements = not self._elements
        self._draw_skin()
        self.plotter.render()

    def _switching(self, following: Callable[[], Scene]) -> Callable[[], None]:
        return lambda: self.show(following())

    def _look(self, camera: Camera) -> None:
        opengl.aim(self.plotter.renderer, camera)
        self.plotter.camera_set = True

    def _draw_skin(self) -> None:
        layers = self.scene.skin(self._elements)
        for layer, actor in zip(layers, self._replace("skin", layers), strict=True):
            if self._see_through and layer.cells.shape[1] == 3:
                actor.GetProperty().SetOpacity(0.3)

    def _follow_zoom(self, *_: object) -> None:
        """Keeps the tubes about as wide on the screen at any zoom."""
        zoom = self.plotter.renderer.GetActiveCamera().GetParallelScale()
        if not self._zoom / 1.4 < zoom < self._zoom * 1.4:
            self._zoom = zoom
            self._replace("markers", self.scene.markers(0.8 * zoom))

    def _replace(self, name: str, layers: Sequence[Layer]) -> list[Any]:
        for actor in self._actors.get(name, []):
            self.plotter.renderer.RemoveActor(actor)
        self._actors[name] = [opengl.actor(layer, self.scene.palette) for layer in layers]
        for actor in self._actors[name]:
            self.plotter.renderer.AddActor(actor)
        return self._actors[name]

    def _legend(self, scale: colours.Scale) -> None:
        """A block for each band, worst on top, with the values at its borders."""
        left, bottom, step = 20, 330, 40
        blocks = [(colour, bottom + step * band, step) for band, colour in enumerate(scale.colours)]
        blocks.append((colours.NOT_ASSESSED, bottom - 44, 24))
        texts = [(text, bottom + step * band - 11) for band, text in enumerate(scale.borders, 1)]
        if scale.has_limit:
            limit, y = texts[len(colours.PASSING) - 1]
            texts[len(colours.PASSING) - 1] = (f"{limit}  limit", y)
        texts.append(("not assessed", bottom - 43))
        for actor in self._actors.get("legend", []):
            self.plotter.renderer.RemoveViewProp(actor)
        self._actors["legend"] = [
            opengl.block((left, y, 30, height), colour) for colour, y, height in blocks
        ]
        for actor in self._actors["legend"]:
            self.plotter.renderer.AddViewProp(actor)
        for row, (text, y) in enumerate(texts):
            self.plotter.add_text(text, (left + 38, y), 9, colours.INK, name=f"border {row}")
        top = bottom + step * colours.BANDS + 8
        self.plotter.add_text(scale.title, (left, top), 10, colours.INK, name="scale")
