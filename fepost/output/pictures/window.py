"""The interactive view, in pyvista."""

from collections.abc import Callable, Sequence
from itertools import cycle
from typing import Any

import pyvista

from fepost.output import colours
from fepost.output.pictures import opengl
from fepost.output.pictures.camera import close_up, overview
from fepost.output.pictures.overlay import overlay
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
        keys: list[tuple[str, str, Callable[[], object]]] = [
            *((key, text, self._switching(following)) for key, text, following in switches),
            ("z", "zoom to the next label", self.next_spot),
            ("o", "see through", self.toggle_see_through),
            ("g", "mesh", self.toggle_elements),
        ]
        for key, _, action in keys:
            self.plotter.clear_events_for_key(key)
            self.plotter.add_key_event(key, action)
        self._hints = "    ".join([*(f"{key}: {text}" for key, text, _ in keys), "q: close"])
        self.show(scene)
        self.plotter.add_axes(color=colours.INK, x_color="grey", y_color="grey", z_color="grey")
        self.plotter.renderer.AddObserver("StartEvent", self._follow_zoom)

    def show(self, scene: Scene) -> None:
        self.scene, self._zoom = scene, 0.0
        self._spots = cycle([*scene.spots, None])
        self._draw_skin()
        self._follow_zoom()
        self._replace("overlay", list(overlay(scene, self._home, _SIZE, self._hints)))
        self.plotter.render()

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
        actors = self._replace("skin", self._actors_of(layers))
        for layer, actor in zip(layers, actors, strict=True):
            if self._see_through and layer.cells.shape[1] == 3:
                actor.GetProperty().SetOpacity(0.3)

    def _follow_zoom(self, *_: object) -> None:
        """Keeps the tubes about as wide on the screen at any zoom."""
        zoom = self.plotter.renderer.GetActiveCamera().GetParallelScale()
        if not self._zoom / 1.4 < zoom < self._zoom * 1.4:
            self._zoom = zoom
            self._replace("markers", self._actors_of(self.scene.markers(0.7 * zoom)))

    def _actors_of(self, layers: Sequence[Layer]) -> list[Any]:
        return [opengl.actor(layer, self.scene.palette) for layer in layers]

    def _replace(self, name: str, actors: list[Any]) -> list[Any]:
        for actor in self._actors.get(name, []):
            self.plotter.renderer.RemoveViewProp(actor)
        for actor in actors:
            self.plotter.renderer.AddViewProp(actor)
        self._actors[name] = actors
        return actors
