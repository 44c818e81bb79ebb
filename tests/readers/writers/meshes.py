"""Small meshes with shuffled labels, and a stress field with six different components."""

from dataclasses import dataclass

import numpy as np

CORNERS = {
    "hex": [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (1, 1, 1), (0, 1, 1)],
    "wedge": [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1), (1, 0, 1), (0, 1, 1)],
    "tet": [(0, 0, 0), (1, 0, 0), (0, 1, 0), (0, 0, 1)],
    "quad": [(0, 0, 0), (1, 0, 0), (1, 1, 0), (0, 1, 0)],
    "tri": [(0, 0, 0), (1, 0, 0), (0, 1, 0)],
}
# From the figures of the Abaqus element library, counted from 1.
EDGES = {
    "hex": "12 23 34 41 56 67 78 85 15 26 37 48",
    "wedge": "12 23 31 45 56 64 14 25 36",
    "tet": "12 23 31 14 24 34",
    "quad": "12 23 34 41",
    "tri": "12 23 31",
}
KINDS = {
    "C3D8": "hex8", "C3D8R": "hex8", "C3D20": "hex20", "C3D20R": "hex20", "C3D6": "wedge6",
    "C3D15": "wedge15", "C3D4": "tet4", "C3D10": "tet10", "S4": "quad4", "S8R": "quad8",
    "S3": "tri3", "S6": "tri6", "CPS4": "quad4", "CPE8": "quad8", "CPE6": "tri6", "CAX4": "quad4",
}  # fmt: skip
SOLIDS = ("C3D8", "C3D20", "C3D6", "C3D15", "C3D4", "C3D10")


@dataclass
class Mesh:
    type: str
    points: np.ndarray
    nodes: np.ndarray
    labels: np.ndarray
    element_labels: np.ndarray

    @property
    def kind(self):
        return KINDS[self.type]


def of_cells(type, cells):
    """A mesh from the corner positions (cells, corners, 3)."""
    shape = KINDS[type].rstrip("0123456789")
    cells = np.array(cells, float)
    if int(KINDS[type][len(shape) :]) > cells.shape[1]:
        ends = [[int(end) - 1 for end in edge] for edge in EDGES[shape].split()]
        cells = np.concatenate([cells, cells[:, ends].mean(axis=2)], axis=1)
    points, nodes = np.unique(cells.reshape(-1, 3).round(9) + 0.0, axis=0, return_inverse=True)
    random = np.random.default_rng(1)
    labels = 3 * random.permutation(len(points)) + 11
    return Mesh(type, points, nodes.reshape(len(cells), -1), labels, 2 * np.arange(len(cells)) + 5)


def row(type, count=2):
    """Cells of 2 x 3 x 4 in a row along x."""
    corners = np.array(CORNERS[KINDS[type].rstrip("0123456789")]) * [2.0, 3.0, 4.0]
    return of_cells(type, [corners + np.array([2 * index + 1, 0, 0]) for index in range(count)])


def tee(type="S4"):
    """Two level shells with the normal z, and a web on their common edge with the normal x."""
    level = np.array(CORNERS["quad"]) * 10.0
    web = [(10, 0, 0), (10, 10, 0), (10, 10, 10), (10, 0, 10)]
    return of_cells(type, [level, level + np.array([10, 0, 0]), web])


def field(points):
    """Linear in space, so that extrapolation is exact. xx, yy, zz, xy, yz, zx."""
    gradient = np.arange(18).reshape(3, 6) % 7 - 3.0
    return np.array([110.0, -220.0, 330.0, 44.0, -55.0, 66.0]) + points @ gradient


def in_axes(tensors, axes):
    """The components in the axes that are the rows of `axes`."""
    full = np.asarray(tensors)[..., [[0, 3, 5], [3, 1, 4], [5, 4, 2]]]
    return np.einsum("...ik,...jl,...kl->...ij", axes, axes, full)[
        ..., [0, 1, 2, 0, 1, 2], [0, 1, 2, 1, 2, 0]
    ]


def abaqus_order(tensors):
    return np.asarray(tensors)[..., [0, 1, 2, 3, 5, 4]]


def deck_text(mesh):
    """The *NODE and *ELEMENT cards, with at most 16 items a line."""
    lines = ["*NODE, NSET=ALL"]
    lines += [
        f"{n}, {x:.13g}, {y:.13g}, {z:.13g}"
        for n, (x, y, z) in zip(mesh.labels, mesh.points, strict=True)
    ]
    lines.append(f"*ELEMENT, TYPE={mesh.type}, ELSET=BODY")
    for label, nodes in zip(mesh.element_labels, mesh.labels[mesh.nodes], strict=True):
        items = [str(item) for item in (label, *nodes)]
        lines.append(",\n".join(", ".join(items[at : at + 16]) for at in range(0, len(items), 16)))
    return "\n".join(lines) + "\n"


def write(path, content):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def nodal(model, mesh, step=None, field=None):
    """A model's nodal stress in the order of the mesh that was written."""
    return model.stress(model.select(step), field).nodal[model.find_nodes(mesh.labels)]
