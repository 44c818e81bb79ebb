"""What all node sets on one solid have in common: its concave lines, and the faces beside them."""

from functools import cached_property

import numpy as np

from fepost.geometry.chains import nodes_of
from fepost.geometry.skin import Skin
from fepost.welds.finding.stretches import Face, Stretches, concave_chains, faces_of, stretches_of
from fepost_readers.arrays import Groups, Ints, Mask

FEW_SETS = 10
LINES_A_SET = 20
"""To look at so many lines together takes as long as to look at one alone."""


class ConcaveLines:
    """A skin's chains of concave creases, with their nodes."""

    def __init__(self, skin: Skin) -> None:
        self.skin, self._sets = skin, 0
        self._lines = [(chain, nodes_of(skin.surface, chain)) for chain in concave_chains(skin)]
        nodes = [nodes for _, nodes in self._lines]
        self._by_node = Groups(
            np.concatenate([np.zeros(0, np.intp), *nodes]), len(skin.surface.points)
        )
        self._line = np.repeat(np.arange(len(nodes)), list(map(len, nodes)))

    def touching(self, member: Mask) -> list[tuple[Ints, Ints]]:
        at = self._by_node.of(np.flatnonzero(member))[1]
        return [self._lines[line] for line in np.unique(self._line[at])]

    def faces(self, skin: Skin, stretches: Stretches) -> tuple[Face, Face]:
        """`faces_of` for one set. Once many have asked, they are found for all lines at once."""
        self._sets += 1
        are_many = self._sets > max(FEW_SETS, len(self._lines) / LINES_A_SET)
        if are_many and self._lines and skin is self.skin:
            number, (left, right) = self._all_faces
            own = np.array([number.get(key, -1) for key in _keys(stretches)])
            if (own >= 0).all():
                return left.take(own), right.take(own)
        return faces_of(skin, stretches)

    @cached_property
    def _all_faces(self) -> tuple[dict[tuple[int, ...], int], tuple[Face, Face]]:
        stretches = stretches_of(self.skin, [chain for chain, _ in self._lines], self.skin.concave)
        number = {key: place for place, key in enumerate(_keys(stretches))}
        return number, faces_of(self.skin, stretches)


def _keys(stretches: Stretches) -> list[tuple[int, ...]]:
    """The faces of a stretch depend on nothing but its half-edges."""
    firsts = np.flatnonzero(np.diff(stretches.stretch)) + 1
    return [tuple(edges.tolist()) for edges in np.split(stretches.edges, firsts)]
