"""The stress tensor linearised through the plate below the toe."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fepost.geometry.locate import CellGrid, locate
from fepost.geometry.plates import Plates
from fepost.geometry.skin import Skin
from fepost.geometry.vectors import dot
from fepost.job.extrapolation import LINEARISED
from fepost.job.welds import Weld
from fepost.welds.finding.toes import Toes
from fepost.welds.methods.at_toes import toe_points
from fepost.welds.plan import SIZE_TOLERANCE, Plan, at_nodes
from fepost_readers.arrays import Floats

_LAYERS = 12
_OUTSIDE = 0.1
"""How far outside a cell, in natural coordinates, a point on a curved or rounded face may lie."""

# Two Gauss points in each layer; 0 is the surface at the toe and 1 the far side.
DEPTHS = ((np.arange(_LAYERS)[:, None] + 0.5 + np.array([-0.5, 0.5]) / 3**0.5) / _LAYERS).ravel()
PARTS = {
    "membrane": np.full(len(DEPTHS), 1 / len(DEPTHS)),
    "bending": 6 * (0.5 - DEPTHS) / len(DEPTHS),
}


def linearised_in_solid(
    skin: Skin, cells: Sequence[CellGrid], toes: Toes, weld: Weld, thickness: Floats, mm: float
) -> Plan:
    """Membrane plus bending stress at the toe, from the section along -z."""
    points, unknown = skin.surface.points, np.isnan(thickness)
    distances = np.outer(thickness, DEPTHS)
    surface, is_tied = skin.surface, skin.is_foot(toes.half_edges)
    start = toes.origins(skin).copy()
    start[is_tied] = surface.spots(toes.corners[is_tied] // 3, start[is_tied]).position
    position = start[:, None] - np.nan_to_num(distances / mm)[..., None] * toes.frames[:, None, 2]
    rows, shape, outside = locate(points, cells, position.reshape(-1, 3))
    rows, shape = rows.reshape(*distances.shape, -1), shape.reshape(*distances.shape, -1)
    plan = Plan(
        points=toe_points(skin, toes, weld, thickness, mm),
        rows=rows,
        shape=shape,
        frames=np.repeat(toes.frames[:, None], len(DEPTHS), axis=1),
        valid=np.ones(len(thickness), bool),
        weights=PARTS["membrane"] + PARTS["bending"],
        rule=LINEARISED,
        distances=distances,
        parts=PARTS,
        traction_free=False,
    )
    left = (outside.reshape(distances.shape) > _OUTSIDE).any(axis=1)
    plan = plan.refusing("no-thickness", unknown).refusing("leaves-plate", left & ~unknown)
    # Nodal stress on the section is an average with the weld's elements, so both sides count.
    size = np.ptp(dot(points[rows[:, 0]], toes.frames[:, None, 2]), axis=1)
    # A tied weld's are not averaged in.
    weld_side = np.where(is_tied, -1, surface.twin[toes.half_edges])
    for half_edges in (np.where(is_tied, toes.corners, toes.half_edges), weld_side):
        corners = points[surface.faces[surface.face_of[half_edges]]]
        size = np.maximum(
            size, np.ptp(dot(corners, toes.frames[:, None, 0]), axis=1) * (half_edges >= 0)
        )
    size *= mm
    limit = weld.max_element_size or thickness / 3
    return plan.flagging("coarse-mesh", size > SIZE_TOLERANCE * limit, size)


def linearised_on_shell(
    plates: Plates, toes: Toes, weld: Weld, thickness: Floats, mm: float
) -> Plan:
    """A shell's stress is linear through its thickness. The stations are its two faces."""
    points = toe_points(plates.skin, toes, weld, thickness, mm)
    plan = at_nodes(points, toes.nodes, np.repeat(toes.frames[:, None], 2, axis=1))
    if toes.position is not None:
        surface = plates.skin.surface
        spots = surface.spots(toes.corners // 3, toes.position)
        rows, shape = surface.faces[spots.faces], spots.weights
        plan = replace(plan, rows=np.stack([rows, rows], 1), shape=np.stack([shape, shape], 1))
    return replace(
        plan,
        weights=np.array([1.0, 0.0]),
        rule=LINEARISED,
        distances=np.column_stack([np.zeros(len(thickness)), thickness]),
        parts={"membrane": np.array([0.5, 0.5]), "bending": np.array([0.5, -0.5])},
    )
