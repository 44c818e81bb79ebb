"""Writes .frd files as the CalculiX GraphiX manual describes them."""

import struct

import numpy as np

TYPES = {"hex8": 1, "wedge6": 2, "tet4": 3, "hex20": 4, "wedge15": 5, "tet10": 6, "tri3": 7,
         "tri6": 8, "quad4": 9, "quad8": 10}  # fmt: skip
ORDER = {
    "hex20": [*range(12), *range(16, 20), *range(12, 16)],
    "wedge15": [*range(9), *range(12, 15), *range(9, 12)],
}
END = b" 9999\n"


def plain(value):
    return f"{value:12.5E}"


def _rows(labels, values, encoding, number):
    if encoding >= 2:
        code = "<i" + "fd"[encoding - 2] * values.shape[1]
        return b"".join(struct.pack(code, n, *row) for n, row in zip(labels, values, strict=True))
    width = 10 if encoding else 5
    lines = [
        f" -1{n:{width}d}{''.join(map(number, row))}\n"
        for n, row in zip(labels, values, strict=True)
    ]
    return "".join([*lines, " -3\n"]).encode()


def mesh_blocks(mesh, encoding=1, number=plain):
    of_nodes = 3 if encoding >= 2 else encoding
    data = f"    1C\n    1UUSER\n    2C{len(mesh.labels):30d}{of_nodes:38d}\n".encode()
    data += _rows(mesh.labels, mesh.points, of_nodes, number)
    data += f"    3C{len(mesh.nodes):30d}{min(encoding, 2):38d}\n".encode()
    nodes = mesh.labels[mesh.nodes[:, ORDER.get(mesh.kind, slice(None))]]
    if encoding >= 2:
        head = np.tile([TYPES[mesh.kind], 0, 1], (len(nodes), 1))
        return data + np.column_stack([mesh.element_labels, head, nodes]).astype("<i4").tobytes()
    width, most = (10, 10) if encoding else (5, 15)
    lines = []
    for label, row in zip(mesh.element_labels, nodes, strict=True):
        lines.append(f" -1{label:{width}d}{TYPES[mesh.kind]:5d}    0    1\n")
        for at in range(0, len(row), most):
            lines.append(" -2" + "".join(f"{n:{width}d}" for n in row[at : at + most]) + "\n")
    return data + "".join([*lines, " -3\n"]).encode()


def result_block(
    labels,
    values,
    step=1,
    increment=1,
    mode=None,
    encoding=1,
    number=plain,
    name="STRESS",
    components=("SXX", "SYY", "SZZ", "SXY", "SYZ", "SZX"),
):
    head = f"    1PSTEP{1:26d}{increment:12d}{step:12d}\n"
    head += f"    1PMODE{mode:26d}\n" if mode else ""
    kind, value = (2, 900.0 * mode) if mode else (0, step + increment / 10)
    head += f"  100CL  101{value:12.5E}{len(labels):12d}{kind:22d}{step:5d}{encoding:12d}\n"
    head += f" -4  {name:8s}{len(components):5d}    1\n"
    head += "".join(f" -5  {component:8s}    1    4    1    1\n" for component in components)
    return head.encode() + _rows(labels, values, encoding, number)


def frd(mesh, stresses, encoding=1, number=plain):
    """One step for each stress."""
    blocks = [
        result_block(mesh.labels, stress, step, encoding=encoding, number=number)
        for step, stress in enumerate(stresses, 1)
    ]
    return b"".join([mesh_blocks(mesh, encoding, number), *blocks, END])
