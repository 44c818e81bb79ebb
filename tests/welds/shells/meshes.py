"""Shell meshes whose stress is a known function of place, plate and face."""

from dataclasses import dataclass, replace
from itertools import pairwise, product

import numpy as np

from fepost.job.welds import Weld
from fepost.welds import extract
from fepost_readers.model import Cells, FEModel, Stress
from sample_models.modelling.mapped import merge

CELLS = {
    "quad4": [[(0, 0), (1, 0), (1, 1), (0, 1)]],
    "tri3": [[(0, 0), (1, 0), (1, 1)], [(0, 0), (1, 1), (0, 1)]],
}
CELLS |= {"quad8": CELLS["quad4"], "tri6": CELLS["tri3"]}
TURNED = {3: [0, 2, 1], 4: [0, 3, 2, 1], 6: [0, 2, 1, 5, 4, 3], 8: [0, 3, 2, 1, 7, 6, 5, 4]}


@dataclass
class Plate:
    """place(u, v) over a grid. stress(point, side) is a 3 x 3 tensor; side is 1 on top, else -1."""

    place: object
    us: object
    vs: object
    stress: object
    thickness: float = 10.0

    def cells(self, kind):
        for (u, v), corners in product(product(pairwise(self.us), pairwise(self.vs)), CELLS[kind]):
            flat = np.array([(u[i], v[j]) for i, j in corners], float)
            if kind in ("quad8", "tri6"):
                flat = np.vstack([flat, (flat + np.roll(flat, -1, axis=0)) / 2])
            yield np.array([self.place(*point) for point in flat], float)


def linear_field(seed):
    """A different stress on each face, which changes linearly in space."""
    terms = np.random.default_rng(seed).normal(size=(2, 4, 3, 3)) * [[[50]], [[1]], [[1]], [[1]]]
    terms += terms.swapaxes(2, 3)
    return lambda point, side: np.tensordot([1, *point], terms[int(side < 0)], 1)


def shell_model(plates, kind="quad4", averaged=False, turn_share=0.0, rotation=None, **sets):
    """A model and its stress. Each keyword of `sets` is a function of x, y, z."""
    cells = [(plate, cell) for plate in plates for cell in plate.cells(kind)]
    points, nodes = merge([cell for _, cell in cells])
    faces = np.array([[[p.stress(x, side) for x in cell] for p, cell in cells] for side in (1, -1)])
    turned = np.random.default_rng(1).random(len(nodes)) < turn_share
    order = TURNED[nodes.shape[1]]
    nodes[turned], faces[:, turned] = nodes[turned][:, order], faces[::-1, turned][:, :, order]
    if averaged:
        sums = np.zeros((len(points), 2, 3, 3))
        np.add.at(sums, nodes, faces.transpose(1, 2, 0, 3, 4))
        faces = (sums.transpose(1, 0, 2, 3) / np.bincount(nodes.ravel())[:, None, None])[:, nodes]
    node_sets = {name: np.flatnonzero(member(*points.T)) for name, member in sets.items()}
    if rotation is not None:
        points, faces = points @ rotation.T, rotation @ faces @ rotation.T
    top, bottom = faces[..., [0, 1, 2, 0, 1, 2], [0, 1, 2, 1, 2, 0]]
    thickness = np.array([plate.thickness for plate, _ in cells])
    block = Cells(kind, "shell", nodes, np.arange(len(nodes)) + 1, thickness)
    model = FEModel(None, "test", points, np.arange(len(points)) + 1, (block,), (), None, node_sets)
    return model, Stress(np.full((len(points), 6), np.nan), {0: top}, {0: bottom}, averaged)


def tee(size=4.0, web=(0, 40)):
    """A web in x = 0 on a plate in z = 0. Its left side, its right side and the web."""
    out, along = np.arange(0, 40.1, size), np.arange(0, 41, 5)
    on_web = along[(along >= web[0]) & (along <= web[1])]
    return [
        Plate(lambda u, v: (u, v, 0), -out[::-1], along, linear_field(1)),
        Plate(lambda u, v: (u, v, 0), out, along, linear_field(2)),
        Plate(lambda u, v: (0, u, v), on_web, out, linear_field(3), thickness=8.0),
    ]


def on_junction(x, y, z):
    return (abs(x) < 1e-9) & (abs(z) < 1e-9)


def without_sections(model):
    return replace(model, cells=tuple(replace(block, thickness=None) for block in model.cells))


def read_out(model, stress, mm=1.0, **keys):
    weld = Weld(**{"name": "weld", "method": "hot-spot", "nodes": "auto", **keys})
    return extract(model, [weld], [stress], mm, np.ones(1))
