"""The roots that a weld of the job asks for: by its nodes, by `attached` and by `toward`."""

from dataclasses import replace

import numpy as np

from fepost.geometry.graphs import least_by
from fepost.geometry.vectors import dot, norm
from fepost.job.welds import Weld
from fepost.welds.finding.selection import members
from fepost.welds.meshes.shells import Shells
from fepost.welds.meshes.solids import Solids
from fepost.welds.methods.root.joints import ALONGSIDE, Roles, ToePoints
from fepost_readers.arrays import Floats, Ints, Mask
from fepost_readers.model import FEModel

_NEIGHBOURS = 12
_FARTHEST = 4.0
"""No cross-section of a joint is as wide as so many times the longest reach and spacing."""


def as_the_job_says(roles: Roles, toes: ToePoints, weld: Weld, part: Solids | Shells) -> Roles:
    if weld.attached is not None:
        on_plate = part.memo.get(("on plate", toes), lambda: _nodes_on_plates(toes, part.model))
        attached = np.isin(on_plate, members(weld.attached, part.model, "attached")) & toes.on_face
        return replace(roles, attached=attached, uncertain=attached & False, base=~attached)
    if weld.toward is None:
        return roles
    # The point only settles joints of which exactly one plate holds it.
    offset = np.array(weld.toward) - toes.position
    nearest = least_by(toes.plan, np.where(toes.on_face, norm(offset), np.inf))
    holds = (abs(dot(offset, toes.normal)) < 1.2 * toes.thickness)[nearest][toes.plan]
    settled = roles.uncertain & (holds != holds[roles.partner])
    return replace(
        roles,
        attached=roles.attached & ~(settled & ~holds),
        uncertain=roles.uncertain & ~settled,
        base=roles.base | settled & ~holds,
    )


def _nodes_on_plates(toes: ToePoints, model: FEModel) -> Ints:
    """For each point a node of its plate, some way from those that it shares with others."""
    from scipy.spatial import KDTree

    away = np.fmax(1.5 * toes.thickness, 1.2 * toes.spacing)
    used = np.flatnonzero(model.used_by(["solid", "shell", "expanded-shell"]))
    nearest = KDTree(model.points[used]).query(toes.position + away[:, None] * toes.across)[1]
    return np.asarray(used[nearest])


def beside_nodes(toes: ToePoints, roles: Roles, nodes: Floats) -> tuple[Mask, Floats, Mask]:
    """The attached points that have one of the nodes in their cross-section of the joint.

    Also the way from each of those to the nearest node, and which nodes are at no such joint.
    """
    from scipy.spatial import KDTree

    places = np.unique(nodes, axis=0)
    tree, margin = KDTree(places), _FARTHEST * (toes.reach.max() + toes.spacing.max())
    in_box = (toes.position >= tree.mins - margin) & (toes.position <= tree.maxes + margin)
    own = np.flatnonzero(roles.attached & in_box.all(axis=1))
    partner = np.where(roles.partner[own] < 0, own, roles.partner[own])
    position, along = toes.position[own], toes.along[own]
    nearest = np.asarray(tree.query(position)[1])
    offset = places[nearest] - position
    # The way from that node to the next one that lies along the point's own line, if any does.
    ranks = np.arange(1, min(_NEIGHBOURS, len(places)) + 1)
    around = np.asarray(tree.query(places, k=ranks)[1])
    ways = (places[around] - places[:, None])[nearest]
    is_along = abs(dot(ways, along[:, None])) > ALONGSIDE * norm(ways)
    next_node = np.where(is_along, norm(ways), np.inf).min(axis=1)
    follows = np.isfinite(next_node)

    between = np.where(follows, np.minimum(next_node, toes.reach[own]), 0)
    spacing = np.max([toes.spacing[own], toes.spacing[partner], between], axis=0)
    weld_face = norm(np.cross(position - toes.position[partner], along))
    width = 1.2 * (weld_face + np.fmax(toes.thickness[own], toes.thickness[partner]))
    chosen = (abs(dot(offset, along)) <= 0.75 * spacing) & (norm(np.cross(offset, along)) <= width)
    # A line that only ends on the nodes, as the fold of a box does, is not meant.
    chosen &= follows | ~np.isin(nearest, nearest[chosen & follows])
    beside, offsets = np.zeros_like(roles.attached), np.zeros(toes.position.shape)
    beside[own], offsets[own] = chosen, offset
    if not chosen.any():
        return beside, offsets, np.ones(len(nodes), bool)
    point = np.flatnonzero(chosen)[KDTree(position[chosen]).query(nodes)[1]]
    way = nodes - position[point]
    stray = norm(np.cross(way, along[point])) > 1.5 * width[point]
    return beside, offsets, stray | (abs(dot(way, along[point])) > (width + spacing)[point])
