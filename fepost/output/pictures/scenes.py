"""The scenes that fepost shows: a run's results, and the welds found in a model."""

from collections.abc import Sequence
from dataclasses import replace
from functools import cached_property

import numpy as np

from fepost import readable
from fepost.output.colours import APART, BANDS, Scale
from fepost.output.fields import on_mesh
from fepost.output.pictures.body import Body, weld_nodes
from fepost.output.pictures.camera import Spot, spot_at
from fepost.output.pictures.scene import Scene
from fepost.result.combined import Combined, millimetres
from fepost.result.records import QUANTITIES, joined, require_mesh
from fepost.result.verdict import Status
from fepost.result.zones import Zone, hot_zones, unassessed_zones
from fepost.welds.points import WeldPoints
from fepost_readers.errors import InputError, suggest
from fepost_readers.model import FEModel

KINDS = {Status.PASSES: "pass", Status.FAILS: "fail", Status.NOT_ASSESSED: "unknown"}
MOST_NAMES = 40


class RunScenes:
    """Scenes of one run, by one criterion or by the worst of all."""

    def __init__(self, combined: Combined, body: Body | None = None) -> None:
        self.combined, self.data = combined, combined.data
        mesh = require_mesh(self.data)
        welds, self._placed = on_mesh(self.data)
        self._welds = [weld.points for weld in welds]
        self.body = body or Body.of(mesh, weld_nodes(self._welds))

    @cached_property
    def zones(self) -> list[Zone]:
        return hot_zones(self.combined)

    def scene(
        self, field: str, labels: int = 5, frames: bool = False, planes: bool = False
    ) -> Scene:
        combined, duty = self.combined, self.data.duty
        field = field.replace("-", "_")
        if field not in QUANTITIES:
            raise InputError(f"there is no field '{field}'", suggest(field, QUANTITIES))
        values, by = combined.values(field), combined.by
        if field == "stress_range" and np.isnan(values).all():
            problem = f"there is no single stress range by {combined.by}"
            raise InputError(problem, "Choose another field, or a criterion such as principal.")
        if field == "stress_range" and len(combined.criteria) > 1:
            # The criterion that governs may have none.
            names = _with_a_range(combined)
            by = "largest of " * (len(names) > 1) + readable.first_few(names, 2)
        normals = combined.planes()[self._placed] if planes else None
        if normals is not None and np.isnan(normals).all():
            problem = f"there are no critical planes by {combined.by}"
            raise InputError(
                problem, "Run the job with a plane criterion, such as findley or mwcm."
            )
        scale = Scale.of(field, values, duty.design_life, duty.life_unit)
        unit = {"life": f" {readable.shortened(duty.life_unit, 16)}", "stress_range": " MPa"}.get(
            field, ""
        )
        shown = getattr(readable, field, lambda value: readable.number(value, 3))
        zones = self.zones if labels <= len(self.zones) else hot_zones(combined, labels)
        texts = {
            zone: f"#{rank}  {shown(values[zone.point])}{unit}"
            for rank, zone in enumerate(zones[:labels], 1)
        }
        texts |= dict.fromkeys(unassessed_zones(combined, min(labels, 3)), "not assessed")
        spots = [
            self._label(zone, text)
            for zone, text in texts.items()
            if zone.weld.points.nodes is not None
        ]
        spots += self._joints()[: min(labels, 3)]
        levels = scale.levels(values, combined.status)[self._placed]
        title = f"{scale.title.partition(' [')[0]}, {by}"
        mm = millimetres(self.data)
        scene = Scene(
            self.body, self._welds, levels, scale.colours, spots, title, mm, scale, frames, normals
        )
        is_withheld = any(weld.withheld for weld in self.data.welds)
        return replace(scene, unknown="not shown safe") if is_withheld else scene

    def _joints(self) -> list[Spot]:
        """Those that are not assessed have no points, and would look like no weld."""
        joints, reach = {}, 0.1 * self.body.size
        for line in (line for line in self.data.left_out if line.needs_check):
            text = f"not assessed\nline {line.line}"
            joints[line.line] = Spot(text, "unknown", np.array(line.position), np.eye(3), reach)
        return list(joints.values())

    def _label(self, zone: Zone, text: str) -> Spot:
        text += f"\nnode {readable.shortened(zone.node, 24)}"
        return spot_at(
            self.body, zone.weld.points, zone.index, text, KINDS[zone.status], zone.reach
        )


def _with_a_range(combined: Combined) -> list[str]:
    ranges = {name: joined(combined.data, name, "stress_range") for name in combined.criteria}
    return [name for name, values in ranges.items() if not np.isnan(values).all()]


def found_scene(model: FEModel, welds: Sequence[WeldPoints], mm: float) -> Scene:
    """Each weld in a colour of its own, with its name."""
    body = Body.of(model, weld_nodes(welds))
    first = {points.family: points for points in reversed(welds)}
    order = {
        name: index for index, name in enumerate(dict.fromkeys(points.family for points in welds))
    }
    of_welds = [order[points.family] % BANDS + 0.5 for points in welds]
    levels = np.repeat(of_welds, [len(points.labels) for points in welds])
    spots = []
    for index, name in enumerate(list(order)[:MOST_NAMES]):
        # Not all at the middle, where those of parallel welds would crowd.
        at = len(first[name].labels) * (2 + index % 5) // 8
        spot = spot_at(body, first[name], at, name, "plain", 0.03 * body.size)
        spots.append(replace(spot, border=APART[index % BANDS]))
    named = f", the first {MOST_NAMES} named" if len(order) > MOST_NAMES else ""
    title = f"{readable.counted(len(order), 'weld')} found{named}"
    return Scene(body, welds, levels, APART, spots, title, mm)
