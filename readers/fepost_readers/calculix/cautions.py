"""What the user must know about the way CalculiX writes some elements."""

import re
from collections.abc import Iterator

from fepost_readers.deck.records import Deck
from fepost_readers.labels import Lookup
from fepost_readers.model import FEModel

_ONE_POINT = r"C3D8R|C3D4|(CPE|CPS|CAX)(4R|3)"
_SECTIONS = ("plane-stress", "plane-strain", "axisymmetric")


def with_deck_cautions(model: FEModel, deck: Deck) -> Iterator[str]:
    written = {block.behaviour for block in model.cells}
    if "shell" in written:
        yield (
            "The shells were written with OUTPUT=2D, which averages their faces and loses all "
            "bending stress, so they cannot be assessed. Solve again with *EL FILE, OUTPUT=3D."
        )
    elif "S4R" in deck.types:
        yield (
            "CalculiX gives S4R shells the same stress on both faces, which loses all bending "
            "stress. Solve again with S8R or S4."
        )
    if types := [name for name in deck.types if re.fullmatch(_ONE_POINT, name)]:
        yield (
            f"{', '.join(types)} elements have stress only at their centroids, which "
            "underestimates the surface stress at a weld. Use quadratic elements there."
        )
    if any(
        block.behaviour in _SECTIONS and block.behaviour not in written for block in deck.mesh.cells
    ):
        yield (
            "The 2D elements were written as solids, and are taken to be a solid slice. "
            "Solve again without OUTPUT=3D to assess them as a section."
        )


def without_deck_cautions(model: FEModel) -> Iterator[str]:
    """CalculiX numbers a shell node's bottom, middle and top in turn, and leaves some out."""
    lookup = Lookup(model.labels)
    # A node on the bottom that has no middle node, and the one above it.
    pairs = {"hex8": (0, 4), "wedge6": (0, 3), "hex20": (8, 12), "wedge15": (6, 9)}
    for block in model.cells:
        if block.kind in pairs:
            bottom, top = model.labels[block.nodes[:, pairs[block.kind]]].T
            if ((top == bottom + 2) & (lookup.find(bottom + 1) < 0)).mean() > 0.5:
                yield (
                    "These solids look like shells that CalculiX has expanded. Without the deck "
                    "their plates are not joined: name it with `deck` under [model]."
                )
                return
