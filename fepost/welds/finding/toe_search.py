"""All toe lines of a solid: stretches of concave edge, joined into lines of one kind."""

from dataclasses import dataclass, replace

import numpy as np

from fepost.geometry.graphs import split_by
from fepost.geometry.skin import Skin
from fepost.welds.finding.found import Found, Line, Members, Omitted, Search
from fepost.welds.finding.joints import FLUSH, REASONS, Joints, classify
from fepost.welds.finding.numbering import OldLines
from fepost.welds.finding.stretches import (
    Stretches,
    concave_chains,
    faces_of,
    is_mutual,
    stretches_of,
)
from fepost.welds.finding.toes import lines_along, toes_of
from fepost_readers.arrays import Ints, Mask

_NO_PLATE = "only one side of it, which is no plate"
_TOWARD = "only the one of its two members that `toward` does not choose"


@dataclass(frozen=True, eq=False)
class Choice:
    """How each stretch is to be read."""

    left: Mask
    """Its first member, or its only one, lies on the left."""
    both: Mask
    uncertain: Mask
    wanted: Mask
    old: Ints
    """The line of the first release, or -1."""


def all_toes(skin: Skin, old: OldLines) -> Search:
    chains = concave_chains(skin)
    if not chains:
        return Search([], [], None)
    stretches = stretches_of(skin, chains, old.line)
    joints = classify(skin, stretches, faces_of(skin, stretches))
    edges = stretches.edges[np.searchsorted(stretches.stretch, np.arange(len(stretches)))]
    host_left, host_right = skin.is_foot(edges), skin.is_foot(skin.surface.twin[edges])
    decided = joints.both & old.by_toward[edges]
    both = joints.both & joints.other_is_plate & ~decided
    # Of two members, the same one is the first all along a line: as it always was, or the host.
    left = np.where(both & (host_left | host_right), host_left, joints.left)
    left = np.where((both | decided) & (old.line[edges] >= 0), old.is_plate[edges], left)
    # Where both bodies have a rim, each side is read from its own.
    mutual = is_mutual(skin, edges)
    left = np.where(mutual & both, host_right, left)
    wanted = (joints.reason != FLUSH) & ~(mutual & (left == host_left))
    choice = Choice(left, both & ~mutual, np.zeros_like(left), wanted, old.line[edges])
    search, line = assembled(skin, stretches, joints, choice)

    omitted = list(search.omitted)
    one_sided = joints.both & ~both & wanted & (joints.reason == 0)
    for reason, where in ((_TOWARD, one_sided & decided), (_NO_PLATE, one_sided & ~decided)):
        at = np.flatnonzero(where[stretches.stretch])
        for part in split_by(line[at]):
            nodes = _nodes(skin, stretches.edges[at[part]])
            omitted.append(Omitted(int(line[at[part[0]]]), nodes, reason))
    lines = _with_old_numbers(search.lines, line, stretches, joints, choice, old)
    return Search(lines, omitted, search.toes)


def assembled(
    skin: Skin, stretches: Stretches, joints: Joints, choice: Choice
) -> tuple[Search, Ints]:
    """The stretches, turned so that the plate is on their left and joined where they can be.

    The second result is the line of each of their edges, or -1.
    """
    twin, of = skin.surface.twin, stretches.stretch
    edges = np.where(choice.left[of], stretches.edges, twin[stretches.edges])
    kind = np.where(joints.is_bead, "bead", np.where(joints.is_tied, "tie", "junction"))
    marks = np.column_stack([choice.old, joints.is_bead, kind == "tie", joints.reason])
    alike = np.unique(marks, axis=0, return_inverse=True)[1].ravel()
    at = np.flatnonzero(choice.wanted[of])
    runs = [at[run] for run in lines_along(skin, edges[at], alike[of[at]])]
    line = np.full(len(edges), -1)
    for index, run in enumerate(runs):
        line[run] = index
    lines = [Line(str(kind[of[run[0]]])) for run in runs]
    omitted = [
        Omitted(index, _nodes(skin, edges[run]), REASONS[reason])
        for index, run in enumerate(runs)
        if (reason := joints.reason[of[run[0]]])
    ]
    first = [run for run in runs if not joints.reason[of[run[0]]]]
    if not first:
        return Search(lines, omitted, None), line
    at = np.flatnonzero((choice.wanted & choice.both & (joints.reason == 0))[of])
    other = [at[run] for run in lines_along(skin, twin[edges[at]], line[at])]
    toes = toes_of(skin, [*(edges[run] for run in first), *(twin[edges[run]] for run in other)])

    # The edge of each toe node is the one that starts there, or at an open end the last.
    pairs = zip([*first, *other], toes.closed, strict=True)
    edge = np.concatenate([run if closed else np.append(run, run[-1]) for run, closed in pairs])
    is_other, stretch = toes.line >= len(first), of[edge]
    is_lesser = joints.both[stretch] & (is_other ^ (choice.left != joints.left)[stretch])
    is_lesser |= joints.is_end[stretch]
    members = Members(line[edge], is_other, is_lesser, joints.leg[stretch])
    return Search(lines, omitted, (Found(skin, toes, choice.uncertain[stretch]), members)), line


def _with_old_numbers(
    lines: list[Line],
    line: Ints,
    stretches: Stretches,
    joints: Joints,
    choice: Choice,
    old: OldLines,
) -> list[Line]:
    """Of the parts of an old line, the longest weld keeps its number, and a bead before all."""
    indices, first, sizes = np.unique(line, return_index=True, return_counts=True)
    stretch = stretches.stretch[first]
    keepers: dict[int, int] = {}
    numbered = list(lines)
    for at in np.lexsort((-sizes, ~joints.is_bead[stretch], joints.reason[stretch] > 0)).tolist():
        index, origin = int(indices[at]), int(choice.old[stretch[at]])
        if index >= 0 and origin >= 0:
            keeper = keepers.setdefault(origin, index)
            split_from = None if keeper == index else keeper
            numbered[index] = replace(
                lines[index], ranked_by=old.nodes[origin], split_from=split_from
            )
    return numbered


def _nodes(skin: Skin, half_edges: Ints) -> Ints:
    return np.union1d(skin.surface.start[half_edges], skin.surface.end[half_edges])
