"""One weld's method at toes of shells, with the checks that every method needs."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fepost.geometry.plates import Plates
from fepost.job.extrapolation import LINEARISED
from fepost.job.welds import Weld
from fepost.welds.finding.toes import Toes
from fepost.welds.meshes.shells.faces import Faces
from fepost.welds.meshes.shells.rows import Rows
from fepost.welds.meshes.shells.sides import Side
from fepost.welds.meshes.shells.ties import Joints
from fepost.welds.plan import Plan, thickness_in_use
from fepost_readers.arrays import Floats, Ints, Mask

ToeReader = Callable[[Plates, Toes, Weld, Floats, float], Plan]
"""Gives the plan for the top face, whose rows and nodes are vertices.

Its last arguments are the thickness at the toes, and the model's unit of length, both in mm.
"""


@dataclass(frozen=True, eq=False)
class Reading:
    faces: Faces
    weld: Weld
    read: ToeReader
    mm: float
    joints: Joints
    rows: Rows | None

    @property
    def plates(self) -> Plates:
        return self.faces.plates

    def sides(self, toes: Toes, parts: Sequence[Ints], kind: str = "") -> list[Side]:
        """One for each part of the toes' points."""
        measured = self.mm * self.plates.thickness[toes.nodes]
        cells = self.plates.skin.surface.face_of[toes.half_edges]
        if self.joints.tied:
            plate = self.plates.plate[cells]

            def barred(at: Ints, origin: Floats, frames: Floats, length: Floats) -> Mask:
                return _crossed(self.joints, origin, frames, length, plate[at])

            toes = replace(toes, barred=barred)
        plan = self.read(
            self.plates, toes, self.weld, thickness_in_use(self.weld, measured), self.mm
        )
        plan = self.faces.without_s3(plan.checking_thickness(measured)).of_kind(kind)
        in_weld = self.rows.hold(self.plates, toes) if self.rows else np.zeros(len(cells), bool)
        return [
            Side(one, self.faces, cells[part], in_weld[part])
            for one, part in zip(plan.split(parts), parts, strict=True)
        ]


def stopped_at_ties(plan: Plan, joints: Joints, mm: float) -> Plan:
    """Without the points on solids whose path runs into a tied shell."""
    position, frame = plan.points.position, plan.points.frame
    if plan.distances is None or plan.rule == LINEARISED or position is None or frame is None:
        return plan
    length = np.nan_to_num(plan.distances.max(axis=1)) / mm
    return plan.refusing("meets-weld", _crossed(joints, position, frame, length, None) & plan.valid)


def _crossed(
    joints: Joints, origin: Floats, frames: Floats, length: Floats, plate: Ints | None
) -> Mask:
    """Whether a tied edge lies across each path, which is on a plate, or else on solids."""
    crossed = np.zeros(len(origin), bool)
    for imprint in joints.imprints:
        if imprint.tied.host.is_solid == (plate is None):
            crossed |= imprint.crossed(origin, frames, length, plate)
    return crossed
