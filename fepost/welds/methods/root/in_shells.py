"""Roots in shells: the stress on the two faces of the attached plate gives its forces."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

import numpy as np

from fepost.geometry.nearest import flat_normals
from fepost.geometry.plates import Plates
from fepost.geometry.rays import first_hits
from fepost.geometry.vectors import dot, sum_by
from fepost.job.welds import Weld
from fepost.welds.finding.toes import Toes
from fepost.welds.meshes.shells import Shells, at_shell_toes
from fepost.welds.meshes.shells.faces import Faces
from fepost.welds.methods.at_toes import extrapolated_on_shell
from fepost.welds.methods.root import sections
from fepost.welds.methods.root.choice import as_the_job_says, beside_nodes
from fepost.welds.methods.root.ends import Ends
from fepost.welds.methods.root.joints import PARALLEL, Roles, ToePoints
from fepost.welds.methods.root.line_loads import (
    Cuts,
    curvature_of,
    of_mid_surface,
    welded_on_top,
    with_line_loads,
)
from fepost.welds.plan import Plan
from fepost_readers.arrays import Floats, Ints, Mask
from fepost_readers.model import Stress

RULE = sections.rule_of((0.5, 1.0, 1.5, 2.0))
_FACES = ("top", "bottom")


def on_shells(shells: Shells, weld: Weld, nodes: Ints | None) -> list[Plan]:
    """A plan for each attached plate; for a single weld, one for each face that it may lie on."""
    memo, key = shells.memo, sections.roles_key(weld)
    tops, bottoms, omitted = memo.get(
        ("toes of roots", sections.search_key(weld)), lambda: _faces(shells, weld, None)
    )
    roots, stray = [], nodes
    if tops:
        toes = memo.get(("points", key), lambda: _on_mid_surface(tops, bottoms, weld, shells.mm))
        roles = memo.get(("roles", key), lambda: _roles(toes, weld))
        roles = as_the_job_says(roles, toes, weld, shells)
        chosen = roles.attached
        if nodes is None:
            omitted = [*omitted, *sections.without_a_role(tops, toes, roles)]
        else:
            middle = memo.get("mid-points", lambda: _mid_points(shells))
            chosen, _, is_stray = beside_nodes(toes, roles, middle[nodes])
            stray = nodes[is_stray]
        roots = list(_roots(shells, weld, tops, bottoms, toes, roles, chosen))
    if stray is None:
        return [*roots, *omitted]
    return _named_apart([*roots, *(_on_given_line(shells, weld, stray) if len(stray) else [])])


def _on_given_line(shells: Shells, weld: Weld, nodes: Ints) -> list[Plan]:
    """Each plate at a line that the search does not find, such as a seam in a flat plate."""
    tops, bottoms, _ = _faces(shells, weld, nodes)
    if tops:
        toes = _on_mid_surface(tops, bottoms, weld, shells.mm)
        every, count = toes.on_face, len(toes.plan)
        roles = Roles(every, every, ~every, np.full(count, -1), np.zeros(count))
        roles = as_the_job_says(roles, toes, weld, shells)
        if roles.attached.any():
            return list(_roots(shells, weld, tops, bottoms, toes, roles, roles.attached))
    raise sections.no_joint(shells.model, nodes)


def _faces(
    shells: Shells, weld: Weld, nodes: Ints | None
) -> tuple[list[Plan], list[Plan], list[Plan]]:
    """The top and the bottom plans of all plates, and the lines that are left out."""
    found = at_shell_toes(_on_top)(shells, sections.for_search(weld), nodes)
    plans = [plan for plan in found if not plan.omission and not plan.points.plate.endswith(" end")]
    tops, bottoms = ([plan for plan in plans if plan.points.face == face] for face in _FACES)
    return tops, bottoms, [plan for plan in found if plan.omission]


def _on_mid_surface(
    tops: Sequence[Plan], bottoms: Sequence[Plan], weld: Weld, mm: float
) -> ToePoints:
    """CalculiX has nodes on each face."""
    toes = ToePoints.of(tops, weld, mm)
    below = np.concatenate([np.asarray(plan.points.position) for plan in bottoms])
    return replace(toes, position=(toes.position + below) / 2)


def _mid_points(shells: Shells) -> Floats:
    """(model's nodes, 3) of all that CalculiX has made of each of the deck's nodes."""
    joint, points = shells.mesh.joint_of_node, shells.model.points
    return np.asarray(sum_by(joint, points, len(joint))[joint] / np.bincount(joint)[joint, None])


def _on_top(plates: Plates, toes: Toes, weld: Weld, _: Floats, mm: float) -> Plan:
    surface = plates.skin.surface
    measured = mm * plates.thickness[surface.start[toes.corners]]
    thickness, faces = sections.forces_thickness(weld, measured), surface.face_of[toes.corners]
    # At a plate's border, a linear cell gives the stress of its middle, so it is passed over.
    size = sections.element_size(plates.skin, toes, mm)
    wanted = np.maximum(thickness, size * np.where(surface.sizes[faces] <= 4, 2.0, 0.5))
    step = sections.step_that_fits(plates.skin, toes, RULE, wanted, mm)
    plan = extrapolated_on_shell(plates, toes, weld, RULE, step, mm)
    is_coarse = (surface.sizes[faces] <= 4) & (step < 1.5 * size)
    return sections.with_thickness(plan, step, thickness).flagging("coarse-mesh", is_coarse, size)


def _roles(toes: ToePoints, weld: Weld) -> Roles:
    meetings, in_line = toes.crossings(), toes.in_line()
    runs_on = np.bincount(in_line.own, minlength=len(toes.plan)) > 0
    roles = toes.roles(meetings, runs_on[meetings.own], runs_on[meetings.other])
    # Without another plate, it ends on a solid, or goes on in a step that a butt weld may make.
    alone = toes.apart(~runs_on | (weld.joint == "butt"), roles.partner >= 0, toes.reach)
    # The weld lies on the other plate's face, or on the line where the mid-surfaces meet.
    leg = np.fmax(roles.leg - toes.thickness[roles.partner] / 2, 0)
    return replace(roles, attached=roles.attached | alone, leg=leg)


def _roots(
    shells: Shells,
    weld: Weld,
    tops: Sequence[Plan],
    bottoms: Sequence[Plan],
    toes: ToePoints,
    roles: Roles,
    chosen: Mask,
) -> Iterator[Plan]:
    ends, faces = Ends(toes, roles), shells.faces
    for index, own, at in sections.parts_of(toes, chosen):
        top, bottom = tops[index].take(own), bottoms[index].take(own)
        assert top.distances is not None
        t = top.points.thickness
        cuts = Cuts(
            distance=shells.mm * roles.leg[at, None] + top.distances,
            fitted=np.ones(len(RULE.distances), bool),
            thickness=t,
            curvature=of_mid_surface(curvature_of(top, shells.mm), 0 * t, t),
            force=np.array([1, 1]) / 2,
            moment=np.array([1, -1]) / 12,
        )
        both = _both_faces(top, bottom).refusing("no-thickness", np.isnan(t))
        overhang = ends.overhang(both, at, cuts.distance[:, -1] / shells.mm)
        strips = _strips(
            faces,
            top.take(overhang.point),
            toes.position[at[overhang.point]] + overhang.offset,
            shells.mm,
        )
        root = with_line_loads(both, cuts)
        if strips is not None:
            strips = replace(strips, to_line_loads=root.take(overhang.point).to_line_loads)
            root = replace(root, beyond=(strips, overhang.shares))
        options = [(root, replace(top.points, face=""))]
        if weld.sides == 1:
            options = [(welded_on_top(root), top.points), (root, bottom.points)]
        for plan, points in options:
            if weld.face in (None, points.face):
                plan = replace(plan, points=replace(points, flags=root.points.flags))
                yield sections.finished(plan, weld, roles.uncertain[at])


def _strips(faces: Faces, like: Plan, start: Floats, mm: float) -> Plan | None:
    """Like a plan of the top face, but beginning elsewhere. Off the plate, a station reads zero."""
    if not len(start):
        return None
    assert like.distances is not None
    surface, count = faces.plates.skin.surface, like.distances.shape
    across, _, normal = np.repeat(np.asarray(like.points.frame), count[1], axis=0).swapaxes(0, 1)
    position = np.repeat(start, count[1], axis=0) + like.distances.reshape(-1, 1) / mm * across
    reach = np.repeat(like.points.thickness, count[1]) / mm / 2
    above = position + reach[:, None] * normal
    facets, distance = first_hits(surface, above, -normal, 2 * reach, leaving=False)
    turned, other = first_hits(surface, above, -normal, 2 * reach, leaving=True)
    is_turned = facets < 0
    facets, distance = np.where(is_turned, turned, facets), np.where(is_turned, other, distance)
    on_plate = (facets >= 0) & (abs(dot(flat_normals(surface, facets), normal)) > PARALLEL)
    if not on_plate.any():
        return None
    source = np.where(on_plate, np.arange(len(facets)), on_plate.argmax())
    spots = surface.spots(facets[source], (above - distance[:, None] * normal)[source])
    rows = surface.faces[spots.faces].reshape(*count, -1)
    shape = (spots.weights * on_plate[:, None]).reshape(rows.shape)
    plan = replace(like, points=replace(like.points, nodes=rows[:, 0, 0]), rows=rows, shape=shape)
    both = _both_faces(*faces.plans(plan, ""))
    # The search may have cut the plate otherwise, and so called another face the top.
    return replace(both, rows=both.rows ^ np.repeat(is_turned.reshape(count), 2, axis=1)[..., None])


def _both_faces(top: Plan, bottom: Plan) -> Plan:
    """One plan in the top face's frames, in which the faces take turns as stations and rows."""

    def source(stress: Stress) -> Floats:
        return np.stack([top.source(stress), bottom.source(stress)], axis=1).reshape(-1, 6)

    def judged(plan: Plan, stress: Stress) -> Plan:
        for level, face in enumerate((top, bottom)):
            assert face.for_stress is not None
            own = replace(plan, rows=plan.rows[:, level::2] // 2, shape=plan.shape[:, level::2])
            plan = replace(face.for_stress(own, stress), rows=plan.rows, shape=plan.shape)
        return plan

    count, _, terms = top.rows.shape
    rows = np.stack([2 * top.rows, 2 * bottom.rows + 1], axis=2).reshape(count, -1, terms)
    shape = np.stack([top.shape, bottom.shape], axis=2).reshape(rows.shape)
    frames = np.repeat(top.frames, 2, axis=1)
    return replace(top, rows=rows, shape=shape, frames=frames, source=source, for_stress=judged)


def _named_apart(roots: Sequence[Plan]) -> list[Plan]:
    """The lines of one named weld may have plates of one name."""
    names = [(root.points.plate, root.points.face) for root in roots]
    plans = []
    for number, (root, name) in enumerate(zip(roots, names, strict=True), 1):
        suffix = f" ({names[:number].count(name)})" if names.count(name) > 1 else ""
        plans.append(replace(root, points=replace(root.points, plate=name[0] + suffix), notes=()))
    return plans
