"""Weld lines on shells: which edges belong to a weld, and the toes that each plate has on them."""

from dataclasses import replace

import numpy as np

from fepost.geometry.graphs import components, runs, successors
from fepost.geometry.plates import Plates
from fepost.geometry.shell_mesh import ShellMesh
from fepost.geometry.surface import WIDTH, following
from fepost.geometry.vectors import frames, norm
from fepost.welds.finding.toes import Toes, toes_of
from fepost_readers.arrays import Ints, Mask
from fepost_readers.errors import InputError
from fepost_readers.shapes import corner_count

_ONE_LINE = "Give the nodes of the weld line only: those where the plates meet."


def found_lines(mesh: ShellMesh, borders: Mask) -> Ints:
    """(edges,) the line that each junction, fold or step belongs to; -1 for other edges.

    A line goes on until it ends or branches. Junctions and folds do not cut each other short.
    """
    edges = np.flatnonzero(borders & mesh.joining)
    ends = (2 * mesh.edge_joints[:2, edges] + (mesh.edge_cells[edges] > 2)).ravel()
    passing = np.flatnonzero(np.bincount(ends)[ends] == 2)
    first, second = passing[np.argsort(ends[passing], kind="stable")].reshape(-1, 2).T
    line = np.full(len(borders), -1)
    line[edges] = components(len(edges), first % max(len(edges), 1), second % max(len(edges), 1))
    return line


def given_edges(mesh: ShellMesh, borders: Mask, member: Mask) -> tuple[Mask, Ints]:
    """The edges of the line through the `member` joints, and the members alone on a free edge.

    Only the edges near them are looked at, since a job may name a thousand lines.
    """
    joints = np.flatnonzero(member)
    near = mesh.edges_at(joints)
    start, end, middle = near_joints = mesh.edge_joints[:, near]
    edges: Mask = member[start] & member[end]
    if member[middle[middle != start]].any():
        edges &= member[middle]
    filled = _sides_of_filled_cells(mesh, near[edges])
    _refuse_an_area(mesh, filled)

    # An edge that cuts a corner of the weld, or spans the gap between two welds, is no weld.
    meeting = borders[near] & mesh.joining[near]
    edges &= meeting | ~np.isin([start, end], near_joints[:, edges & meeting]).all(axis=0)
    sides = _sides_of_filled_cells(mesh, near[edges])
    sides = sides[corner_count(mesh.sizes[mesh.sides[0, sides] // WIDTH]) == 3]
    lengths = norm(np.subtract(*mesh.position_of(mesh.sides[:2, sides]))).reshape(-1, 3)
    longest = mesh.edge[sides[3 * np.arange(len(lengths)) + lengths.argmax(axis=1)]]
    edges &= meeting | ~np.isin(near, longest)

    # A node by itself is taken as a point of the junction or fold that it lies on.
    alone = np.setdiff1d(joints, near_joints[:, edges])
    edges |= meeting & np.isin(near_joints, alone).any(axis=0)
    alone = np.setdiff1d(alone, near_joints[:, edges])
    if len(stray := np.setdiff1d(alone, near_joints[:, ~mesh.joining[near]])):
        node = mesh.model.label(int(stray[0]))
        problem = (
            f"node {node} is on no junction, on no plate's edge, and on no line with other nodes"
        )
        raise InputError(problem, _ONE_LINE)
    on_line = np.zeros(len(borders), bool)
    on_line[near[edges]] = True
    return on_line, alone


def _sides_of_filled_cells(mesh: ShellMesh, edges: Ints) -> Ints:
    """Cell by cell, of those cells that have all their sides on these edges."""
    sides = mesh.sides_on(edges)
    cells = mesh.sides[0, sides] // WIDTH
    _, cell, counts = np.unique(cells, return_inverse=True, return_counts=True)
    return np.asarray(sides[counts[cell] == corner_count(mesh.sizes[cells])])


def _refuse_an_area(mesh: ShellMesh, filled: Ints) -> None:
    """Filled cells must not adjoin. One alone is only a line's corner, or a very small tube."""
    cells = np.unique(mesh.sides[0, filled] // WIDTH)
    quadrilaterals = cells[corner_count(mesh.sizes[cells]) == 4]
    edges, counts = np.unique(mesh.edge[filled], return_counts=True)
    if len(quadrilaterals) > 2 or ((counts == 2) & (mesh.edge_cells[edges] == 2)).any():
        node = mesh.model.label(int(mesh.nodes[0, WIDTH * np.append(quadrilaterals, cells)[0]]))
        raise InputError(f"the nodes cover whole elements, as at node {node}", _ONE_LINE)


def plate_toes(plates: Plates, line: Ints) -> tuple[Toes, Mask, Mask]:
    """The toes of every plate on these lines (edges,), which points to keep, and their tips.

    Where an attachment ends on a plate, the toe turns round its end. The node there points along
    the attachment, and goes to the first of the two sides.
    """
    surface, joint = plates.skin.surface, plates.joint
    half_edges = plates.half_edges_on(np.flatnonzero(line >= 0))
    start, end = surface.start[half_edges], surface.end[half_edges]
    edge = plates.edge[half_edges]
    successor = successors(start, end)
    goes_on = (successor >= 0) & (line[edge[successor]] == line[edge])
    turns_back = goes_on & (joint[end[successor]] == joint[start])
    chains = runs(np.where(goes_on & ~turns_back, successor, -1))
    pieces = [p for chain in chains for p in _without_repeats(plates, half_edges[chain])]
    toes = toes_of(plates.skin, pieces)

    tip = np.isin(toes.nodes, end[turns_back & (plates.mesh.edge_cells[edge] > 2)])
    first = np.diff(toes.line, prepend=-1) != 0
    across, _, normal = toes.frames.transpose(1, 0, 2)
    turned = np.where((tip & first)[:, None, None], frames(-across, normal), toes.frames)
    return replace(toes, frames=turned), ~tip | first, tip


def rim_toes(plates: Plates, joints: Ints) -> Toes:
    """Toes at single joints of free edges, where a weld ends on the edge of a plate (type b).

    Each is a line of its own for either direction along the edge.
    """
    skin, surface = plates.skin, plates.skin.surface
    edges = plates.mesh.edges_at(joints)
    free = plates.half_edges_on(edges[~plates.mesh.joining[edges]])
    leaving = free[np.isin(plates.joint[surface.start[free]], joints)]
    arriving = free[np.isin(plates.joint[surface.end[free]], joints)]
    corners = np.append(leaving, following(arriving))
    across = np.vstack([surface.tangents(leaving)[0], -surface.tangents(arriving)[1]])
    normal, no = skin.normals(corners), np.zeros(len(corners), bool)
    return Toes(
        nodes=surface.start[corners],
        corners=corners,
        frames=frames(np.cross(normal, across), normal),
        line=np.arange(len(corners)),
        half_edges=np.append(leaving, arriving),
        closed=no,
        sharp=no,
    )


def _without_repeats(plates: Plates, chain: Ints) -> list[Ints]:
    """A toe that meets itself, as it does round a tube with a seam, is taken in halves."""
    surface = plates.skin.surface
    joints = plates.joint[np.unique([surface.start[chain], surface.end[chain]])]
    if len(np.unique(joints)) == len(joints) or len(chain) < 2:
        return [chain]
    return [piece for half in np.array_split(chain, 2) for piece in _without_repeats(plates, half)]
