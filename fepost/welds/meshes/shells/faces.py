"""From the mid-surface to the two faces of a plate, and to the model's nodes and stress."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property

import numpy as np

from fepost.geometry.plates import Plates
from fepost.geometry.surface import WIDTH
from fepost.job.extrapolation import LINEARISED
from fepost.welds.meshes.shells.face_stress import FaceStress
from fepost.welds.meshes.shells.stress import OwnStress
from fepost.welds.plan import Plan
from fepost_readers.arrays import Mask

_TURN_OVER = np.array([[1], [-1], [-1]])
"""Makes a frame of the top face one of the bottom face."""


class Faces:
    def __init__(self, plates: Plates) -> None:
        self.plates = plates
        # An expanded shell carries its shear force evenly, right out to its faces.
        self._traction_free = not plates.mesh.expanded.any()

    @cached_property
    def _own(self) -> tuple[OwnStress, OwnStress]:
        vertices = self.plates.vertices
        return OwnStress(vertices, averaged=False), OwnStress(vertices, averaged=True)

    @cached_property
    def _on_s3(self) -> Mask:
        mesh = self.plates.mesh
        return self.plates.vertices.holding(np.repeat(mesh.expanded & (mesh.sizes == 3), WIDTH))

    def without_s3(self, plan: Plan) -> Plan:
        """CalculiX's S3 locks, and writes only a fraction of the bending stress."""
        return plan.refusing("no-bending", plan.depends_on(self._on_s3))

    def plans(self, plan: Plan, plate: str) -> Iterator[Plan]:
        """The plans for both faces, from one whose rows and nodes are vertices."""
        plates = self.plates
        slots, frame, triangles = plates.slot[plan.nodes], plan.points.frame, plan.points.triangles
        assert frame is not None and plan.points.position is not None
        # The toe of a tied part passes between the nodes.
        beside = plan.points.position - plates.skin.surface.points[plan.nodes]
        far_side = np.arange(plan.rows.shape[1]) * (plan.rule == LINEARISED)
        keys, rows = np.unique(2 * plan.rows + far_side[:, None], return_inverse=True)
        vertices, faces = (keys // 2).astype(plates.slot.dtype), (keys % 2).astype(np.int8)
        for face, face_name in enumerate(("top", "bottom")):
            nodes, source = (
                plates.vertices.nodes(slots, face),
                FaceStress(self._own, vertices, faces ^ face),
            )
            frames = plan.frames
            if face:
                frames = _TURN_OVER * frames
                frame = frames[:, 0] if plan.choose_station else _TURN_OVER * frame
            points = replace(
                plan.points,
                plate=plate,
                face=face_name,
                nodes=nodes,
                position=plates.mesh.model.points[nodes] + beside,
                frame=frame,
                triangles=triangles[:, ::-1] if face and triangles is not None else triangles,
            )
            yield replace(
                plan,
                points=points,
                rows=rows.reshape(plan.rows.shape),
                frames=frames,
                source=source,
                other_face=source.opposite,
                for_stress=source.judge,
                traction_free=self._traction_free,
            )
