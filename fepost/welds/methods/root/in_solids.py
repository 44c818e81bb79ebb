"""Roots in solids: the stress is integrated through the attached plate, beside each of its toes."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np

from fepost.geometry.locate import locate
from fepost.geometry.vectors import dot
from fepost.job.welds import Weld
from fepost.welds.finding.found import Found
from fepost.welds.meshes.sections import Sections
from fepost.welds.meshes.solids import Solids, at_solid_toes
from fepost.welds.methods.at_toes import extrapolated_on_solid
from fepost.welds.methods.root import sections
from fepost.welds.methods.root.choice import as_the_job_says, beside_nodes
from fepost.welds.methods.root.ends import Ends, Overhang
from fepost.welds.methods.root.joints import Roles, ToePoints
from fepost.welds.methods.root.line_loads import (
    Cuts,
    curvature_of,
    of_mid_surface,
    welded_on_top,
    with_line_loads,
)
from fepost.welds.methods.root.solid_joints import (
    on_far_face,
    roles_in_solid,
    stitches_on_a_fused_plate,
)
from fepost.welds.plan import Plan
from fepost_readers.arrays import Floats, Ints, Mask

RULE = sections.rule_of((0.3, 1.0, 1.5, 2.0, 2.5, 3.0))
FITTED = np.array(RULE.distances) >= 1
# Two Gauss points in each half of the plate; 0 is the face with the toe, and 1 the far one.
DEPTHS = ((np.array([[0.5], [1.5]]) + np.array([-0.5, 0.5]) / 3**0.5) / 2).ravel()
_LONGEST_STEP = 3.0
"""In thicknesses. Further out, the plate would not show how the load varies along the weld."""
_OUTSIDE = 0.1
"""How far outside a cell, in natural coordinates, a point near a curved face may lie."""
_BEAD = 0.1
"""A shorter leg, in thicknesses, is no bead."""


class Located(NamedTuple):
    """What `locate` gives, by point and station."""

    rows: Ints
    shape: Floats
    outside: Floats


def on_solids(
    solids: Solids, weld: Weld, nodes: Ints | None, axisymmetric: bool = False
) -> list[Plan]:
    """A plan for each toe on an attached plate. Each holds the line loads of the whole plate."""
    model, mm = solids.model, solids.mm
    found = solids.memo.get(
        ("toes of roots", sections.search_key(weld)),
        lambda: at_solid_toes(_on_surface)(solids, sections.for_search(weld), None),
    )
    # A ledge has no line loads, so no load can make a root of it, as it can a toe.
    omitted = [
        plan.leaving_out(plan.omission.reason, plan.omission.remedy)
        for plan in found
        if plan.omission
    ]
    if not (plans := [plan for plan in found if not plan.omission]):
        if nodes is not None:
            raise sections.no_joint(model, nodes)
        return omitted
    key = sections.roles_key(weld)
    toes = solids.memo.get(("points", key), lambda: ToePoints.of(plans, weld, mm))
    roles = solids.memo.get(("roles", key), lambda: roles_in_solid(solids, toes, weld))
    roles = as_the_job_says(roles, toes, weld, solids)
    has_bead = roles.leg > _BEAD * toes.thickness
    far_toe, far_bead = solids.memo.get(("far face", key), lambda: on_far_face(toes, has_bead))
    # Opposite a bead, a bare corner is the root's side of that weld, and no weld of its own.
    chosen = roles.attached & (has_bead | ~far_bead)
    if nodes is not None:
        beside, offset, stray = beside_nodes(toes, roles, model.points[nodes])
        if stray.any():
            raise sections.no_joint(model, nodes[stray])
        # Without beads, only the nodes can tell on which face a single weld lies.
        other_face = dot(offset, toes.normal) < -0.75 * toes.thickness
        chosen &= beside & ~(other_face & far_toe & ~has_bead & (weld.sides == 1))
    lacks_second = ~far_toe | (has_bead & ~far_bead & (weld.joint == "fillet"))
    # At a slanting end, one weld is a little longer than the other.
    lacks_second = toes.apart(chosen & lacks_second, chosen & ~lacks_second, toes.thickness / 2)

    is_stitch = stitches_on_a_fused_plate(toes, roles.attached, has_bead)
    # At a flush corner without a bead, a single weld may as well lie on the face without a toe.
    is_open = ~has_bead & ~far_toe & (weld.sides == 1)

    roots = []
    for root, at in _read(solids, plans, toes, roles, chosen, axisymmetric):
        root = root.refusing("one-weld-only", lacks_second[at] & (weld.sides == 2))
        root = root.flagging("fused-gap", is_stitch[at] & root.valid)
        root = sections.finished(root, weld, roles.uncertain[at])
        roots.append(welded_on_top(root) if weld.sides == 1 else root)
        if is_open[at].any():
            behind = root.take(np.flatnonzero(is_open[at]))
            roots.append(replace(behind, points=replace(behind.points, face="welded from behind")))
    roots = _named_apart(roots, is_search=nodes is None)
    if weld.face is not None:
        roots[:1] = [first.warning("`face` has no effect on solids") for first in roots[:1]]
    if nodes is not None and not roots:
        raise sections.no_joint(model, nodes)
    if nodes is not None:
        return [replace(root, notes=()) for root in roots]
    return [*roots, *omitted, *sections.without_a_role(plans, toes, roles)]


def _read(
    solids: Solids,
    plans: Sequence[Plan],
    toes: ToePoints,
    roles: Roles,
    chosen: Mask,
    axisymmetric: bool,
) -> Iterator[tuple[Plan, Ints]]:
    """The plans of the chosen points' line loads, each with its places among all toes."""
    mm, parts, ends = solids.mm, list(sections.parts_of(toes, chosen)), Ends(toes, roles)
    on_face = [(plans[index].take(own), at) for index, own, at in parts]
    levels = [_levels(plan, solids.model.points, mm) for plan, _ in on_face]
    overhangs = [
        ends.overhang(plan, at, roles.leg[at] + np.asarray(plan.distances)[:, -1] / mm)
        for plan, at in on_face
    ]
    strips = [own[o.point] + o.offset[:, None] for own, o in zip(levels, overhangs, strict=True)]
    located = _located(solids, [*levels, *strips])
    for number, (plan, at) in enumerate(on_face):
        root = _through(plan, located[number], mm * roles.leg[at], mm, axisymmetric)
        yield _with_overhang(root, overhangs[number], located[len(parts) + number]), at


def _named_apart(roots: Sequence[Plan], is_search: bool) -> list[Plan]:
    """Toes that share a weld's name, or its number in a search, are counted."""
    keys = [(root.line * is_search, root.points.face) for root in roots]
    counts, seen, plans = Counter(keys), Counter[tuple[int, str]](), []
    for root, key in zip(roots, keys, strict=True):
        seen[key] += 1
        plate = f"toe {seen[key]}" if counts[key] > 1 else ""
        plans.append(replace(root, points=replace(root.points, plate=plate)))
    return plans


def on_sections(flat: Sections, weld: Weld, nodes: Ints | None) -> list[Plan]:
    is_round = flat.present == {"axisymmetric"}
    return flat.plans(weld, nodes, partial(on_solids, axisymmetric=is_round))


def _on_surface(solids: Solids, found: Found, weld: Weld) -> Plan:
    """The stations at which the sections begin."""
    plate, mm, surface = found.plate, solids.mm, found.skin.surface
    thickness = sections.forces_thickness(weld, mm * plate.depth)
    faces = surface.face_of[found.toes.corners]
    size = sections.element_size(found.skin, found.toes, mm)
    # Nodal stress is an average, which carries the toe's peak into the second element.
    wanted = np.clip(2 * size, thickness, _LONGEST_STEP * thickness)
    step = sections.step_that_fits(found.skin, found.toes, RULE, wanted, mm)
    unlimited = weld.model_copy(update={"max_element_size": None})
    plan = extrapolated_on_solid(found, unlimited, RULE, step, mm, past_rims=False)
    plan = sections.with_thickness(plan, step, thickness).flagging("plate-edge", plate.on_edge)
    # Linear elements are too stiff in bending, unless several lie through the plate.
    limit = weld.max_element_size or np.where(
        surface.sizes[faces] <= 4, 0.35 * thickness, step / 1.5
    )
    return plan.flagging("coarse-mesh", size > limit, size)


def _levels(plan: Plan, points: Floats, mm: float) -> Floats:
    """(points, stations x levels, 3) through the plate below each station."""
    on_face = np.einsum("pst,pstc->psc", plan.shape, points[plan.rows])
    depths = np.outer(np.nan_to_num(plan.points.thickness) / mm, DEPTHS)
    below = depths[:, None, :, None] * plan.frames[:, :, None, 2]
    return np.asarray(on_face[:, :, None] - below).reshape(len(depths), -1, 3)


def _located(solids: Solids, positions: list[Floats]) -> list[Located]:
    """All in one search."""
    if not positions:
        return []
    position = np.concatenate(positions)
    found = locate(solids.model.points, solids.grids, position.reshape(-1, 3))
    ends = np.cumsum([len(part) for part in positions])[:-1]
    parts = (np.split(a.reshape(*position.shape[:2], *a.shape[1:]), ends) for a in found)
    return list(map(Located, *parts))


def _with_overhang(root: Plan, overhang: Overhang, strips: Located) -> Plan:
    """Off the plate, a station reads zero."""
    on_plate = strips.outside < _OUTSIDE / 10
    if not on_plate.any():
        return root
    like = root.take(overhang.point)
    rows = np.where(on_plate[..., None], strips.rows, like.rows)
    beyond = replace(like, rows=rows, shape=strips.shape * on_plate[..., None])
    return replace(root, beyond=(beyond, overhang.shares))


def _through(plan: Plan, levels: Located, leg: Floats, mm: float, axisymmetric: bool) -> Plan:
    """With the levels of a section through the plate in place of each station on its face."""
    assert plan.distances is not None
    t, curvature = plan.points.thickness, curvature_of(plan, mm)
    if axisymmetric:  # x is the radius
        radius = mm * np.asarray(plan.points.position)[:, 0]
        curvature[:, 1] = -plan.frames[:, 0, 2, 0] / np.maximum(radius, 1e-150)
    share = np.full(len(DEPTHS), 1 / len(DEPTHS))
    cuts = Cuts(
        distance=leg[:, None] + plan.distances,
        fitted=FITTED,
        thickness=t,
        curvature=of_mid_surface(curvature, t / 2, t),
        force=share,
        moment=share * (0.5 - DEPTHS),
    )
    frames = np.repeat(plan.frames, len(DEPTHS), axis=1)
    plan = replace(plan, rows=levels.rows, shape=levels.shape, frames=frames)
    plan = plan.refusing("leaves-plate", plan.valid & (levels.outside > _OUTSIDE).any(axis=1))
    return with_line_loads(plan, cuts)
