"""The directions in which *BOUNDARY holds the nodes, which show planes of symmetry."""

import re
from collections import defaultdict
from contextlib import suppress

import numpy as np

from fepost_readers.arrays import Mask
from fepost_readers.deck.cards import Card, label, number
from fepost_readers.deck.sets import Sets
from fepost_readers.errors import InputError


def held_nodes(cards: list[Card], sets: Sets, count: int) -> Mask:
    """(nodes, 3) along x, y and z. Lines that cannot be read are passed over."""
    items: dict[tuple[int, ...], list[str]] = defaultdict(list)
    for card in cards:
        if card.keyword == "BOUNDARY":
            for item, *freedoms in card.rows():
                with suppress(InputError):
                    items[_held_axes(freedoms)].append(item)
    held = np.zeros((count, 3), bool)
    for axes, names in items.items():
        with suppress(InputError):
            for nodes in sets.members(names, ""):
                held[np.ix_(nodes, np.array(axes, int))] = True
    return held


def _held_axes(freedoms: list[str]) -> tuple[int, ...]:
    """From a name such as YSYMM, or from the first and last degree of freedom and a value."""
    first, last, value = [*freedoms, "", "", ""][:3]
    if match := re.fullmatch(r"([XYZ])(A?)SYMM", first.upper()):
        normal = "XYZ".index(match[1])
        return tuple(axis for axis in range(3) if (axis == normal) != bool(match[2]))
    if first.upper() in ("ENCASTRE", "PINNED"):
        return 0, 1, 2
    if number(value):  # a displacement that is applied as a load
        return ()
    return tuple(axis for axis in range(3) if label(first) <= axis + 1 <= label(last or first))
