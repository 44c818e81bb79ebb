"""Whether two result files hold the same mesh."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from fepost_readers.arrays import Floats, Ints, Mask, places
from fepost_readers.errors import InputError
from fepost_readers.labels import Lookup, qualified
from fepost_readers.model import FEModel, Stress


def coincide(first: Floats, second: Floats, size: float) -> Mask:
    """Which positions (..., 3) are equal to the six digits of the least exact format."""
    close = np.abs(first - second) <= 1.1e-5 * np.abs(first) + 1e-6 * size
    return np.asarray(close.all(axis=-1))


def extent(points: Floats) -> float:
    return float(np.ptp(points, axis=0).max()) if len(points) else 0.0


def node_order(model: FEModel, other: FEModel) -> Ints | None:
    """For each node of `model` its index in `other`; None where they are in the same order.

    Another mesh is refused.
    """

    def differs(how: str) -> InputError:
        problem = f"its mesh differs from that of {model.path or 'the model'}: {how}"
        return InputError(problem, "Solve every load on the same mesh.", other.path)

    model.require_mesh()
    other.require_mesh()
    if len(model.points) != len(other.points):
        raise differs(f"{len(other.points)} nodes against {len(model.points)}")
    size = extent(model.points)
    problem = ""
    for order in _candidates(model, other):
        moved = ~coincide(model.points, other.points[order], size)
        if moved.any():
            problem = problem or f"node {model.label(int(moved.argmax()))} lies elsewhere"
        elif np.bincount(order).max() > 1 or not _same_cells(model, other, order):
            problem = "the nodes are the same, but the elements are not"
        else:
            return None if np.array_equal(order, np.arange(len(order))) else order
    raise differs(problem)


def _candidates(model: FEModel, other: FEModel) -> Iterator[Ints]:
    """Ways to pair the nodes, the cheapest first: by label, by order, by position."""
    theirs = Lookup(qualified(other.labels, other.node_instance))
    by_label = theirs.find(qualified(model.labels, model.node_instance))
    if (by_label >= 0).all():
        yield by_label
    yield np.arange(len(model.points))
    from scipy.spatial import KDTree

    yield np.asarray(KDTree(other.points).query(model.points)[1])


def _cell_keys(model: FEModel, node_keys: Ints) -> list[Ints]:
    """A number for each cell that depends on its nodes, but not on their order."""
    return [node_keys[block.nodes].sum(axis=1) for block in model.cells]


def _node_keys(model: FEModel, order: Ints) -> tuple[Ints, Ints]:
    ours = np.random.default_rng(0).integers(0, 2**58, len(model.points))
    theirs = np.empty_like(ours)
    theirs[order] = ours
    return ours, theirs


def _same_cells(model: FEModel, other: FEModel, order: Ints) -> bool:
    ours, theirs = _node_keys(model, order)
    first, second = (
        np.sort(np.concatenate([np.empty(0, np.int64), *keys]))
        for keys in (_cell_keys(model, ours), _cell_keys(other, theirs))
    )
    return np.array_equal(first, second)


def stress_on(model: FEModel, other: FEModel, order: Ints | None, stress: Stress) -> Stress:
    """A stress state of `other` in the node and cell order of `model`.

    `order` is what `node_order(model, other)` gave. Cells may be listed differently even
    where the nodes are not, and a shell whose normal is reversed has its faces exchanged.
    """
    if order is not None:
        place = places(order, len(order))
        stress = replace(
            stress,
            nodal=stress.nodal[order],
            from_centroids=place[stress.from_centroids],
            zero_filled=place[stress.zero_filled],
        )
    if not stress.top and not stress.bottom:
        return stress
    order = np.arange(len(model.points)) if order is None else order
    our_keys, their_keys = _node_keys(model, order)
    ours, theirs = _cell_keys(model, our_keys), _cell_keys(other, their_keys)
    top: dict[int, Floats] = {}
    bottom: dict[int, Floats] = {}
    for source in stress.top:
        lookup, their_block = Lookup(theirs[source]), other.cells[source]
        for index, block in enumerate(model.cells):
            found = lookup.find(ours[index])
            rows = np.flatnonzero(found >= 0)
            if not len(rows):
                continue
            nodes = order[block.nodes[rows]]
            at = (nodes[:, :, None] == their_block.nodes[found[rows]][:, None, :]).argmax(axis=2)
            corners = 3 if block.kind.startswith("tri") else 4
            kept = ((at[:, 1] - at[:, 0]) % corners == 1)[:, None, None]
            upper, lower = (
                face[source][found[rows, None], at] for face in (stress.top, stress.bottom)
            )
            for target, same, flipped in ((top, upper, lower), (bottom, lower, upper)):
                values = target.setdefault(index, np.full((*block.nodes.shape, 6), np.nan))
                values[rows] = np.where(kept, same, flipped)
    return replace(stress, top=top, bottom=bottom)
