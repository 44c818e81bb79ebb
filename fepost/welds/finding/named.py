"""The toe lines of a solid on which a set of nodes lies."""

from collections.abc import Callable
from dataclasses import replace

import numpy as np

from fepost.geometry.chains import chains_of, edges_between, nodes_of
from fepost.geometry.graphs import least_by
from fepost.geometry.skin import Skin
from fepost.welds.finding.concave_lines import ConcaveLines
from fepost.welds.finding.found import Found, Members
from fepost.welds.finding.joints import classify
from fepost.welds.finding.sides import judge, pointed_at
from fepost.welds.finding.stretches import stretches_of
from fepost.welds.finding.toe_search import Choice, assembled
from fepost_readers.arrays import Floats, Ints, Mask
from fepost_readers.errors import InputError

_REMEDY = "Give only the nodes on the line where the weld meets the plate"


def toes_through(
    lines: ConcaveLines, nodes: Ints, toward: Floats | None, label: Callable[[int], str]
) -> tuple[Found, Members]:
    """The lines may go on beyond the nodes."""
    skin, surface = lines.skin, lines.skin.surface
    member = np.zeros(len(surface.points), bool)
    member[nodes] = True
    chains = _chains_through(lines, member, label)
    convex = [
        np.median(skin.bend[chain]) < 0 and skin.crease[chain].mean() > 0.5 for chain in chains
    ]
    if any(convex) and toward is None:
        node = _own_node(skin, chains[np.argmax(convex)], member)
        raise InputError(
            f"the nodes are no toe line: node {label(node)} lies on a convex edge",
            f"{_REMEDY}. If the weld is a separate part, tie it to the plate in the deck, or give "
            "the plate's nodes.",
        )
    is_concave, skin = skin.concave, skin.cut(np.concatenate(chains))
    stretches = stretches_of(skin, chains, is_concave)
    joints = classify(skin, stretches, lines.faces(skin, stretches))
    chain, edges = stretches.chain, stretches.edges
    held = stretches.total(1.0 * member[surface.start[edges]] + member[surface.end[edges]])
    is_plain = stretches.total(is_concave[edges]) == 0
    left, certain = joints.left.copy(), joints.reason == 0
    both = joints.both & joints.other_is_plate & ~is_plain
    if is_plain.any():  # the run-out of a rounded toe, or a line on the plate beside a tied part
        plain = [edges[stretches.stretch == index] for index in np.flatnonzero(is_plain)]
        sides = judge(skin, plain)
        left[is_plain], certain[is_plain] = sides.left, sides.certain & sides.is_toe
        for line, is_toe in zip(plain, sides.is_toe, strict=True):
            if toward is None and not is_toe and np.median(skin.bend[line]) < 3:
                raise InputError(
                    f"the nodes are no toe line: at node {label(_own_node(skin, line, member))} "
                    "the surface is smooth, with no weld on either side",
                    f"{_REMEDY}. If the weld is not modelled, add `toward`: a point on the plate.",
                )
    warnings = []
    if toward is not None:
        pointed, gap = pointed_at(skin, chains, toward, member)
        # One point cannot lie on the plate's side of every line in a set with several.
        nearest = int(np.argmin(gap))
        is_sure = certain & (is_plain | ~joints.both)
        main = least_by(chain, -held)[nearest]
        if is_sure[main] and left[main] != pointed[nearest]:
            warnings.append(
                f"`toward` points to what looks like the weld's face at node "
                f"{label(_own_node(skin, chains[nearest], member))}; the stress is read there"
            )
        left = np.where(is_sure & (chain != nearest), left, pointed[chain])
        both, certain = np.zeros_like(both), np.ones_like(certain)
    joints = replace(joints, both=both, reason=np.zeros_like(joints.reason))
    # A stretch that only ends on the set is no joint of it.
    both &= held > 1
    choice = Choice(left, both, ~certain & ~both, np.ones_like(left), np.full(len(left), -1))
    toes = assembled(skin, stretches, joints, choice)[0].toes
    assert toes is not None
    return replace(toes[0], warnings=tuple(warnings)), toes[1]


def _chains_through(lines: ConcaveLines, member: Mask, label: Callable[[int], str]) -> list[Ints]:
    skin, surface = lines.skin, lines.skin.surface
    reached = np.zeros_like(member)
    chosen = []
    # A chain that only ends on the set, as a mitre does, is not needed.
    for chain, nodes in sorted(lines.touching(member), key=lambda pair: -member[pair[1]].mean()):
        if (member[nodes] & ~reached[nodes]).any() or (len(nodes) == 2 and member[nodes].all()):
            chosen.append(chain)
            reached[nodes] = True
    loose = member & ~reached
    if not loose.any():
        return chosen
    corners = np.where(
        np.arange(4) < surface.corner_counts[:, None], surface.faces[:, :4], surface.faces[:, :1]
    )
    inside = np.unique(corners[member[corners].all(axis=1)])
    if loose[inside].sum() > max(3, loose[np.unique(corners)].sum() / 2):
        node = inside[loose[inside]][0]
        raise InputError(
            f"the nodes are no toe line: they cover an area, as at node {label(node)}",
            f'{_REMEDY}. For a rounded toe, use method = "notch".',
        )
    joined = np.concatenate([np.zeros(0, np.intp), *chosen])
    edges = np.concatenate([joined, edges_between(skin, member, joined)])
    loose[surface.start[edges]] = loose[surface.end[edges]] = False
    if loose.any():
        raise InputError(
            f"the nodes are no toe line: node {label(np.flatnonzero(loose)[0])} lies on no "
            "concave edge, and no element edge joins it to the others",
            f"{_REMEDY}.",
        )
    return [chain for chain in chains_of(surface, edges) if member[nodes_of(surface, chain)].any()]


def _own_node(skin: Skin, chain: Ints, member: Mask) -> int:
    nodes = nodes_of(skin.surface, chain)
    return int(nodes[member[nodes]][member[nodes].sum() // 2])
