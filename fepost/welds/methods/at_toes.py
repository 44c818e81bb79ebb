"""What the methods that read the plate beside a toe have in common."""

from dataclasses import replace

import numpy as np

from fepost.geometry.graphs import split_by
from fepost.geometry.low_creases import LEAST
from fepost.geometry.plates import Plates
from fepost.geometry.skin import Skin
from fepost.geometry.vectors import dot, frames, norm
from fepost.geometry.walk import Paths
from fepost.job.extrapolation import Extrapolation
from fepost.job.welds import AUTO, Weld, method_of
from fepost.welds.finding.found import Found
from fepost.welds.finding.thickness import on_symmetry
from fepost.welds.finding.toes import Toes
from fepost.welds.meshes.solids import Solids
from fepost.welds.methods.paths import Routes, routes
from fepost.welds.plan import SIZE_TOLERANCE, Plan, bare_points
from fepost.welds.points import WeldPoints
from fepost_readers.arrays import Floats, Mask

_RISE = np.sin(np.radians(25))
"""A path that has turned up this much has run into a rounded weld."""
_FALL = np.cos(np.radians(70))
"""One that has turned down this much has gone over a rounded edge of the plate."""


def toe_points(skin: Skin, toes: Toes, weld: Weld, thickness: Floats, mm: float) -> WeldPoints:
    """The toe nodes, without labels and stress. `thickness` is in mm."""
    position = toes.origins(skin)
    lines = split_by(toes.line)
    steps = norm(np.diff(position, axis=0, prepend=position[:1]))
    spacing = norm(skin.surface.chords(toes.half_edges))
    return replace(
        bare_points(weld, toes.nodes, position, toes.frames, thickness),
        distance=mm * np.cumsum(steps * (np.diff(toes.line, prepend=-1) == 0)),
        lines=tuple(
            np.append(line, line[0]) if closed else line
            for line, closed in zip(lines, toes.closed, strict=True)
        ),
        flags={
            "toe-corner": toes.sharp,
            "rounded-coordinates": spacing < 50 * skin.surface.resolution,
        },
    )


def extrapolated_on_solid(
    found: Found, weld: Weld, rule: Extrapolation, thickness: Floats, mm: float, past_rims: bool
) -> Plan:
    """From the surface beside the toes. With `past_rims`, a path may go round a rounded edge."""
    skin, toes = found.skin, found.toes
    free_edges = skin.bend < LEAST if _may_shorten(weld) else None
    route = routes(skin, toes, _distances(rule, thickness) / mm, thickness / mm, True, free_edges)
    return _extrapolated(skin, toes, route, weld, rule, thickness, mm, past_rims)


def extrapolated_on_shell(
    plates: Plates, toes: Toes, weld: Weld, rule: Extrapolation, thickness: Floats, mm: float
) -> Plan:
    """From the top face beside the toes."""
    skin, free_edges = plates.skin, None
    if _may_shorten(weld):
        free_edges = np.append(plates.mesh.edge_cells == 1, False)[plates.edge]
    route = routes(skin, toes, _distances(rule, thickness) / mm, thickness / mm, False, free_edges)
    plan = _extrapolated(skin, toes, route, weld, rule, thickness, mm, past_rims=True)
    # On a solid, a path that turns has left the plate. Here it only follows a curved one.
    reached, flags = route.paths.reached[:, -1] & ~route.covered, dict(plan.points.flags)
    for flag in ("meets-weld", "leaves-plate"):
        flags[flag] = flags.get(flag, False) & ~reached
    # From a corner, the path crosses its cell diagonally, which makes it no coarser.
    coarse = flags.get("coarse-mesh", np.zeros_like(reached))
    flags["coarse-mesh"] = coarse & (~toes.sharp | np.roll(coarse, 1) | np.roll(coarse, -1))
    return replace(plan, points=replace(plan.points, flags=flags), valid=reached)


def checking_plate(
    plan: Plan, solids: Solids, found: Found, measured: Floats, depth: Floats | None
) -> Plan:
    """With flags where the plate's side, or the thickness `measured` in mm, is in doubt.

    `depth` is that of the material below the toes, in the model's units; None on a plate's edge.
    """
    plan = plan.flagging("side-uncertain", found.uncertain)
    halved = np.zeros(len(measured), bool)
    if depth is not None:
        halved = on_symmetry(found.skin, found.toes, depth, solids.model.held)
    if plan.points.weld.thickness is None:
        return plan.flagging("half-thickness", halved, measured)
    # A stated thickness may be that of the whole plate, or of a plate on a sliding support.
    is_whole = halved & (plan.points.thickness > 1.5 * measured)
    return plan.checking_thickness(np.where(is_whole, 2, 1) * measured)


def _may_shorten(weld: Weld) -> bool:
    """A search has one rule for all toes. For a named one, the user can choose a rule that fits."""
    return weld.nodes == AUTO and method_of(weld).stress_kind == "hot-spot"


def _distances(rule: Extrapolation, thickness: Floats) -> Floats:
    """(nodes, stations) mm"""
    return np.outer(thickness if rule.relative else np.ones(len(thickness)), rule.distances)


def _extrapolated(
    skin: Skin,
    toes: Toes,
    route: Routes,
    weld: Weld,
    rule: Extrapolation,
    thickness: Floats,
    mm: float,
    past_rims: bool,
) -> Plan:
    """The plan for all toe nodes, whose rows are nodes."""
    surface, count, paths = skin.surface, len(toes.nodes), route.paths
    distances = route.share[:, None] * _distances(rule, thickness)
    # A station that is not reached shows what acts where its path has ended.
    facets = np.where(paths.reached, paths.facets, paths.last_facet[:, None]).ravel()
    position = np.where(paths.reached[..., None], paths.position, paths.end[:, None]).reshape(-1, 3)
    spots = surface.spots(facets, position)
    normal = skin.normals_within(facets, position).reshape(count, -1, 3)
    used = slice(surface.sizes[spots.faces].max())  # the other slots have no weight
    plan = Plan(
        points=toe_points(skin, toes, weld, thickness, mm),
        rows=surface.faces[spots.faces, used].reshape(*distances.shape, -1),
        shape=spots.weights[:, used].copy().reshape(*distances.shape, -1),
        frames=frames(toes.frames[:, None, 1], normal),
        valid=np.ones(count, bool),
        weights=np.array(rule.weights, float),
        rule=rule.name,
        distances=distances,
    )
    unknown = np.isnan(distances[:, 0])
    meets_weld = _meets_weld(skin, toes, paths, normal) | route.covered
    plan = plan.refusing("no-thickness", unknown).refusing("meets-weld", meets_weld)
    over_rim = (dot(normal[:, -1], toes.frames[:, 2]) < _FALL) & (not past_rims)
    plan = plan.refusing("leaves-plate", (~paths.reached[:, -1] | over_rim) & plan.valid)
    plan = plan.flagging("line-end", route.turned & plan.valid)
    plan = plan.flagging("short-path", (route.share < 1) & plan.valid)

    faces = surface.face_of[3 * paths.first_facet]
    size = mm * surface.extents(faces, toes.frames[:, 0])
    # A tied toe has only the bead's nodes, which may be too far apart to show the plate's peak.
    spacing = norm(surface.chords(toes.half_edges)) * skin.is_foot(toes.half_edges)
    is_sparse = spacing > 2 * surface.extents(faces, toes.frames[:, 1])
    size = np.where(is_sparse, np.maximum(size, mm * spacing), size)
    limit = weld.max_element_size or rule.element_size * (thickness if rule.relative else 1)
    too_linear = (surface.sizes[faces] <= 4) & rule.needs_quadratic & (not weld.max_element_size)
    return plan.flagging("coarse-mesh", (size > SIZE_TOLERANCE * limit) | too_linear, size)


def _meets_weld(skin: Skin, toes: Toes, paths: Paths, normal: Floats) -> Mask:
    blocked = (paths.stopped_by >= 0) & (skin.bend[paths.stopped_by] > 0)
    risen = paths.reached & (dot(normal, toes.frames[:, None, 0]) < -_RISE)
    return np.asarray(blocked | risen.any(axis=1))
