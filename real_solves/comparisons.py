"""fepost's weld stresses on a solved model, and how far they are from an independent value."""

from dataclasses import dataclass, replace

import numpy as np

import fepost_readers
from fepost.job.welds import Weld
from fepost.welds import extract

from .exact import Solution, Toe, unit


def weld_points(path, **keys):
    """What fepost makes of one weld of a result file, with every step as a load."""
    model = fepost_readers.read(path)
    stresses = [model.stress(step) for step in model.steps]
    weld = Weld(**{"name": "weld", "method": "hot-spot", **keys})
    return extract(model, [weld], stresses, 1.0, np.ones(len(stresses)))


@dataclass
class Agreement:
    nodes: int
    """On the toe."""
    assessed: int
    error: float
    """The largest difference in any component, over the peak of the same load."""
    thickness_error: float

    def __str__(self):
        return f"{self.assessed} of {self.nodes} assessed, error {self.error:.2%}"


def compare(found, expected):
    """Both map a node to its stress (loads, 3) and its thickness."""
    both = [node for node in expected if node in found and np.isfinite(found[node][0]).all()]
    stress, exact = (np.array([source[node][0] for node in both]) for source in (found, expected))
    error = np.abs(stress - exact).max(axis=(0, 2)) / np.abs(exact).max(axis=(0, 2))
    thickness_error = max(abs(found[node][1] / expected[node][1] - 1) for node in both)
    return Agreement(len(expected), len(both), error.max(), thickness_error)


def by_node(welds):
    return {
        node: values
        for weld in welds
        for node, *values in zip(weld.nodes, weld.stress, weld.thickness, strict=True)
    }


def solid_toes(path, toes):
    """Node set -> the agreement when the set is named, and with "auto"."""
    model, solution = fepost_readers.read(path), Solution(path)
    searched, agreements = by_node(weld_points(path, nodes="auto")), {}
    for toe in toes:
        expected = {
            node: (solution.hot_spot(toe, model.points[node]), toe.thickness)
            for node in model.node_set(toe.node_set)
        }
        named = by_node(weld_points(path, nodes=toe.node_set))
        agreements[toe.node_set] = compare(named, expected), compare(searched, expected)
    return agreements


def flat_shells(path, **keys):
    """The agreement on every plate and face of a weld between flat, axis-parallel shells.

    The exact read-out starts at the point's node on the expanded shell. Its direction is fepost's,
    rounded to the nearest axis or diagonal.
    """
    solution, found, expected = Solution(path), {}, {}
    for weld in weld_points(path, extrapolation="0.5t/1.5t", **keys):
        for index, frame in enumerate(weld.frame):
            across, normal = (unit(np.round(axis)) for axis in frame[::2])
            thickness = weld.thickness[index]
            toe = Toe("", thickness, lambda p, d, x=across: p + d * x, lambda _, z=normal: z)
            found[weld.name, index] = weld.stress[index], thickness
            stress = solution.hot_spot(toe, weld.position[index], "0.5t/1.5t")
            expected[weld.name, index] = stress, thickness
    return compare(found, expected)


def tubular_shells(path, joint, **keys):
    """The agreement on both faces of the chord and the brace of a tubular joint of shells."""
    model, solution, found, expected = fepost_readers.read(path), Solution(path), {}, {}
    chord, brace = joint.mid_surfaces().toes()
    toes = {"CHORD": chord, "BRACE": replace(brace, thickness=joint.wall)}
    for weld in weld_points(path, extrapolation="0.5t/1.5t", **keys):
        toe = toes.get(weld.name.split(" / ")[1])
        for index, node in enumerate(weld.nodes if toe else []):
            start = model.points[model.deck_labels == model.deck_labels[node]].mean(axis=0)
            face = np.sign((model.points[node] - start) @ toe.normal(start))
            found[node] = weld.stress[index], weld.thickness[index]
            expected[node] = solution.hot_spot(toe, start, "0.5t/1.5t", face), toe.thickness
    return compare(found, expected)


def beam_error(path, beam_theory):
    """Plates and faces that are assessed, and their largest relative error in sigma_perp."""
    welds = [weld for weld in weld_points(path, nodes="auto") if np.isfinite(weld.stress).all()]
    errors = [np.abs(w.stress[:, 0, 0] / beam_theory(*w.frame[0, ::2]) - 1).max() for w in welds]
    return len(welds), max(errors, default=np.nan)


def at_point(welds, point):
    """(loads, 3) the stress of the weld point nearest to a place."""
    position = np.concatenate([weld.position for weld in welds])
    nearest = np.linalg.norm(position - point, axis=1).argmin()
    return np.concatenate([weld.stress for weld in welds])[nearest]


def kirsch_error(path, **keys):
    """The peak at the edge of the hole, and the largest difference from 1 - 2 cos(2 angle)."""
    (hole,) = weld_points(path, **keys)
    x, y, _ = hole.position.T
    # The stress along the edge is the one principal stress in the surface, but for that along z.
    tangent = np.column_stack([-y, x, 0 * x]) / np.hypot(x, y)[:, None]
    a, b = np.einsum("pij,pj->ip", hole.frame[:, :2], tangent)
    across, along, shear = hole.stress[:, 0].T
    stress = a * a * across + b * b * along + 2 * a * b * shear
    return stress.max(), np.abs(stress - 1 + 2 * np.cos(2 * np.arctan2(y, x))).max()
