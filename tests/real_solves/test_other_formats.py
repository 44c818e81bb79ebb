"""Real solves rewritten as other programs would write them, through a whole `fepost run`.

The writers here share nothing with fepost or with the writers of its reader tests.
"""

import csv
import struct

import numpy as np
import pytest
import pyvista

import fepost
import fepost_readers
from real_solves import shell_tee
from tests.pipeline.jobs import invoke

JOB = """
[model]
results = "{results}"
units = "mm-MPa"
[loads.a]
step = 1
[[events]]
name = "rig"
repeats = 1e6
loads.a = {{ amplitude = 1 }}
[[welds]]
name = "weld"
{weld}
"""
HOT_SPOT = 'method = "hot-spot"\nnodes = "{}"\n'
MATRIX = [[0, 3, 5], [3, 1, 4], [5, 4, 2]]
ABAQUS = [0, 1, 2, 0, 0, 1], [0, 1, 2, 1, 2, 2]
VTK = [0, 1, 2, 0, 1, 2], [0, 1, 2, 1, 2, 0]
SHIFT, DEGREES = np.array([40.0, -15.0, 25.0]), 50
COS, SIN = np.cos(np.radians(DEGREES)), np.sin(np.radians(DEGREES))
TURN = np.array([[COS, 0, SIN], [0, 1, 0], [-SIN, 0, COS]])


def invoked(folder, results, weld):
    (folder / "job.toml").write_text(JOB.format(results=results, weld=weld))
    return invoke("run", str(folder / "job.toml"), "-o", str(folder / "out"), "--no-report")


def run(folder, results, weld):
    """The rows of stresses.csv, each with its three components as `stress`."""
    done = invoked(folder, results, weld)
    assert done.exit_code == 0, done.output
    with (folder / "out" / "stresses.csv").open(encoding="utf-8-sig") as file:
        rows = list(csv.DictReader(file))
    names = "sigma_perp", "sigma_par", "tau"
    return [row | {"stress": [float(row[name] or "nan") for name in names]} for row in rows]


def joined(values):
    return ", ".join(map(str, values))


def deck(points, parts, element_type, toe, placed):
    """`parts` are name, section and rows of label and nodes. Placed, it is a turned instance."""
    lines = ["*Node", *(joined([n, *p]) for n, p in enumerate(points.tolist(), 1))]
    for name, section, rows in parts:
        lines += [f"*Element, type={element_type}, elset={name}"]
        lines += [",\n".join(filter(None, (joined(r[:16]), joined(r[16:])))) for r in rows]
        lines += [section.format(name)]
    toe = "\n".join(map(str, toe))
    if not placed:
        return "\n".join([*lines, "*Nset, nset=Toe", toe, "*Step", "*Static", "*End Step", ""])
    return "\n".join([
        "*Part, name=Joint", *lines, "*End Part", "*Assembly, name=Assembly",
        "*Instance, name=Joint-1, part=Joint", joined(SHIFT),
        joined([0, 0, 0, 0, 1, 0, DEGREES]), "*End Instance",
        "*Nset, nset=Toe, instance=Joint-1", toe, "*End Assembly",
        "*Step, name=Pull", "*Static", "*End Step", "",
    ])  # fmt: skip


def report(locations, where, labels, columns, regions):
    """`columns` are pairs of a title and a location, and `regions` name -> rows."""
    lines = ["*" * 80, "Field Output Report, written Mon Jan 05 10:00:00 2026", "", "Source 1"]
    lines += ["-" * 9, "", "   ODB: C:/temp/model.odb", "   Step: Pull"]
    lines += ["   Frame: Increment      1: Step Time =    1.000", ""]
    lines += [f"Loc {n} : {text}" for n, text in enumerate(locations, 1)]
    for region, rows in regions.items():
        lines += ["", f"Field Output reported at {where} for region: {region}", ""]
        lines += ["".join(f"{t:>16}" for t in [*labels, *(title for title, _ in columns)])]
        below = ["Label"] * len(labels) + [f"@Loc {n}" for _, n in columns]
        lines += ["".join(f"{t:>16}" for t in below), "-" * 100]
        lines += [
            "".join(f"{v:16d}" if isinstance(v, int) else f"{v:16.6E}" for v in row) for row in rows
        ]
        lines += ["", "  Minimum" + "      0." * len(columns)]
    return "\r\n".join(lines) + "\r\n"


def fil(points, elements, element_type, stress_records, binary):
    records = [[1921, "6.23-1", "", "", "", len(elements), len(points), 1.0]]
    records += [[1900, row[0], element_type, *row[1:]] for row in elements]
    records += [[1901, n, *p] for n, p in enumerate(points.tolist(), 1)]
    records += [[2001], [2000, 1.0, 1.0, 0.0, 0.0, 1, 1, 1, 0, 0.0, 0.0, 1.0, *[""] * 10]]
    records += [[1911, 0, "", element_type], *stress_records, [2001]]
    words = {
        int: lambda v: struct.pack("<q", v) if binary else f"I{len(str(v)):2d}{v}".encode(),
        float: lambda v: (
            struct.pack("<d", v) if binary else f"D{v:22.15E}".replace("E", "D").encode()
        ),
        str: lambda v: (b"" if binary else b"A") + v.ljust(8).encode(),
    }
    data = b"".join(
        (b"" if binary else b"*") + b"".join(words[type(v)](v) for v in [len(r) + 1, *r])
        for r in records
    )
    if not binary:
        return b"".join(data[at : at + 80].ljust(80) + b"\n" for at in range(0, len(data), 80))
    mark = struct.pack("<i", 4096)
    blocks = (data[at : at + 4096].ljust(4096, b"\0") for at in range(0, len(data), 4096))
    return b"".join(mark + block + mark for block in blocks)


class Tee:
    """The T-joint of `shell_tee` in 8-node shells, with the stress of beam theory."""

    def __init__(self, placed=False):
        lines = shell_tee.deck("S8R", 5).splitlines()
        rows = [line.split(",") for line in lines if line[0].isdigit()]
        self.own = np.array([row[1:] for row in rows if len(row) == 4], float)
        self.elements = [list(map(int, row)) for row in rows if len(row) == 9]
        self.nodes = np.array(self.elements)[:, 1:] - 1
        self.placed, self.turn = placed, TURN if placed else np.eye(3)
        self.points = (self.own + placed * SHIFT) @ self.turn.T
        self.on_web = self.own[self.nodes, 2].max(axis=1) > 0
        self.toe = np.flatnonzero(np.hypot(*self.own.T[::2]) == 0) + 1

    def deck(self):
        section = "*Shell Section, elset={{}}, material=Steel\n{}, 5"
        parts = [
            (name, section.format(t), np.array(self.elements)[self.on_web == web].tolist())
            for name, t, web in (("Plate", shell_tee.PLATE, False), ("Web", shell_tee.WEB, True))
        ]
        return deck(
            self.points if not self.placed else self.own, parts, "S8R", self.toe, self.placed
        )

    def stress(self, cell, side):
        """(8, 3, 3) in global axes, and the default axes of an Abaqus shell."""
        at = self.own[self.nodes[cell]]
        normal = np.cross(at[1] - at[0], at[3] - at[0])
        normal /= np.linalg.norm(normal)
        across = np.array([0, 0, 1.0] if self.on_web[cell] else [np.sign(at[:, 0].mean()), 0, 0])
        values = shell_tee.beam_theory(across, side * normal) * (1 - at @ across / shell_tee.LENGTH)
        across, normal = self.turn @ across, self.turn @ normal
        first = np.eye(3)[2 if abs(normal[0]) > 0.999 else 0]
        first = first - first @ normal * normal
        first /= np.linalg.norm(first)
        axes = np.array([first, np.cross(normal, first), normal])
        return values[:, None, None] * np.outer(across, across), axes

    def local(self, cell, side):
        """(8, 4) S11, S22, S33, S12"""
        tensors, axes = self.stress(cell, side)
        return (axes @ tensors @ axes.T)[:, *ABAQUS][:, :4]

    def at_nodes(self, values):
        sums = np.zeros((len(self.points), values.shape[-1]))
        np.add.at(sums, self.nodes, values)
        return sums / np.bincount(self.nodes.ravel())[:, None]

    def grid(self):
        grid = pyvista.UnstructuredGrid({pyvista.CellType.QUADRATIC_QUAD: self.nodes}, self.points)
        grid.cell_data["Thickness"] = np.where(self.on_web, shell_tee.WEB, shell_tee.PLATE)
        return grid

    def face(self, side):
        cells = range(len(self.nodes))
        return self.at_nodes(np.array([self.stress(cell, side)[0][:, *VTK] for cell in cells]))


def assert_beam_theory(rows):
    z, x = np.eye(3)[[2, 0]]
    faces = [(z, x), (z, -x), (x, z), (x, -z), (-x, z), (-x, -z)]
    expected = np.repeat([shell_tee.beam_theory(*face) for face in faces], 5)
    stress = np.array([row["stress"] for row in rows])
    np.testing.assert_allclose(np.sort(stress[:, 0]), np.sort(expected), rtol=3e-3)
    np.testing.assert_allclose(stress[:, 1:], 0, atol=1e-3)


@pytest.mark.parametrize("placed", [False, True])
@pytest.mark.parametrize("where", ["element nodes", "nodes"])
def test_a_shell_report_on_its_deck(tmp_path, placed, where):
    tee = Tee(placed)
    both = np.array([[tee.local(c, side) for side in (-1, 1)] for c in range(len(tee.nodes))])
    values = both.transpose(0, 2, 3, 1).reshape(-1, 8, 8)
    labels, rows = ["Node"], [[n, *v] for n, v in enumerate(tee.at_nodes(values).tolist(), 1)]
    if where == "element nodes":
        labels = ["Element", "Node"]
        cells = zip(tee.elements, values.tolist(), strict=True)
        rows = [[e[0], n, *v] for e, cell in cells for n, v in zip(e[1:], cell, strict=True)]
    source = "Nodal values at shell < STEEL > < 5 section points > from source 1"
    locations = [f"{source} : SNEG, (fraction = -1.0)", f"{source} : SPOS, (fraction = 1.0)"]
    columns = [(f"S.S{c}", n) for c in (11, 22, 33, 12) for n in (1, 2)]
    text = report(locations, where, labels, columns, {"JOINT-1.Region_1": rows})
    (tmp_path / "model.rpt").write_text(text)
    (tmp_path / "model.inp").write_text(tee.deck())
    assert_beam_theory(run(tmp_path, "model.rpt", HOT_SPOT.format("Toe")))


@pytest.mark.parametrize("placed", [False, True])
@pytest.mark.parametrize("position", ["element nodes", "nodes", "integration points"])
def test_a_shell_fil_with_section_points(tmp_path, placed, position):
    tee, records = Tee(placed), []
    corners = np.array([(-1, -1), (1, -1), (1, 1), (-1, 1)])
    gauss = np.prod((1 + corners[[0, 1, 3, 2], None] * corners / 3**0.5) / 2, axis=2)
    for section, side in ((1, -1), (5, 1)):
        values = np.array([tee.local(c, side)[:, [0, 1, 3]] for c in range(len(tee.nodes))])
        if position == "nodes":
            heads, values = (
                [(n + 1, 0, section, 4) for n in range(len(tee.points))],
                tee.at_nodes(values),
            )
        elif position == "element nodes":
            heads = [(e[0], n, section, 2) for e in tee.elements for n in e[1:]]
        else:
            heads = [(e[0], n, section, 0) for e in tee.elements for n in (1, 2, 3, 4)]
            values = gauss @ values[:, :4]
        for head, row in zip(heads, values.reshape(-1, 3).tolist(), strict=True):
            records += [[1, *head, "", 2, 1, 0, 0], [11, *row]]
    (tmp_path / "model.fil").write_bytes(fil(tee.points, tee.elements, "S8R", records, placed))
    (tmp_path / "model.inp").write_text(tee.deck())
    assert_beam_theory(run(tmp_path, "model.fil", HOT_SPOT.format("auto" if placed else "Toe")))


@pytest.mark.parametrize(
    "names",
    [
        "S_top S_bottom", "stress_top stress_bot", "StressTop StressBottom", "top bottom",
        "top_stress bottom_stress", "S_SPOS S_SNEG", "SPOS SNEG", "Stop Sbot", "S_Z2 S_Z1",
        "sigma_plus sigma_minus", "S_upper_1 S_lower_1", "TopStress BottomStress",
        "STRESS(TOP) STRESS(BOTTOM)", "S_positive S_negative",
    ],
)  # fmt: skip
def test_the_names_that_people_give_to_faces(names):
    tee = Tee()
    grid, (top, bottom) = tee.grid(), names.split()
    grid[top], grid[bottom] = tee.face(1), tee.face(-1)
    model = fepost_readers.from_mesh(grid)
    stress = model.stress(model.select())
    np.testing.assert_allclose(stress.top[0], tee.face(1)[tee.nodes])
    np.testing.assert_allclose(stress.bottom[0], tee.face(-1)[tee.nodes])


@pytest.mark.parametrize("scalars", [False, True])
def test_a_shell_vtu(tmp_path, scalars):
    tee = Tee(placed=True)
    grid = tee.grid()
    for face, side in (("top", 1), ("bottom", -1)):
        columns = zip(("xx", "yy", "zz", "xy", "yz", "xz"), tee.face(side).T, strict=True)
        arrays = (
            {f"S{c}_{face}": v for c, v in columns} if scalars else {f"S_{face}": tee.face(side)}
        )
        grid.point_data.update(arrays)
    grid.save(tmp_path / "model.vtu")
    assert_beam_theory(run(tmp_path, "model.vtu", HOT_SPOT.format("auto")))


def test_unknown_names_of_faces_get_the_remedy(tmp_path):
    tee = Tee()
    grid = tee.grid()
    grid["S_outer"], grid["S_inner"] = tee.face(1), tee.face(-1)
    grid.save(tmp_path / "model.vtu")
    done = invoked(tmp_path, "model.vtu", HOT_SPOT.format("auto"))
    assert done.exit_code == 2 and "S_top and S_bottom" in " ".join(done.output.split())


def assert_same_stress(rows, expected, prefix=""):
    ours = {row["node"].removeprefix(prefix): row["stress"] for row in rows}
    peak = np.nanmax(np.abs([row["stress"] for row in expected]))
    assert len(rows) == len(expected)
    for row in expected:
        np.testing.assert_allclose(ours[row["node"]], row["stress"], atol=1e-3 * peak)


@pytest.mark.parametrize("name", ["model.rpt", "model.fil"])
def test_a_solid_as_a_placed_instance(tmp_path, samples, name):
    source = samples / "tube_flange" / "model.frd"
    expected = run(tmp_path, source.as_posix(), HOT_SPOT.format("TOE"))
    model = fepost.read(source)
    (block,) = model.cells
    elements = np.column_stack([block.labels, model.labels[block.nodes]]).tolist()
    parts = [("All", "*Solid Section, elset={}, material=Steel", elements)]
    toe = model.labels[model.node_set("TOE")]
    (tmp_path / "model.inp").write_text(deck(model.points, parts, "C3D20R", toe, placed=True))
    values = (TURN @ model.stress(model.select(1)).nodal[:, MATRIX] @ TURN.T)[:, *ABAQUS]
    rows = [[n, *row] for n, row in enumerate(values.tolist(), 1)]
    if name == "model.rpt":
        columns = [(f"S.S{c}", 1) for c in (11, 22, 33, 12, 13, 23)]
        text = report(["Nodal values from source 1"], "nodes", ["Node"], columns, {"JOINT-1": rows})
        data = text.encode()
    else:
        records = [r for n, *row in rows for r in ([1, n, 0, 0, 4, "", 3, 3, 0, 0], [11, *row])]
        data = fil((model.points + SHIFT) @ TURN.T, elements, "C3D20R", records, binary=True)
    (tmp_path / name).write_bytes(data)
    assert_same_stress(run(tmp_path, name, HOT_SPOT.format("Toe")), expected, "JOINT-1.")


@pytest.mark.parametrize("components", [4, 6])
def test_a_section_from_a_vtu(tmp_path, samples, components):
    source, weld = samples / "cruciform_2d" / "model.frd", 'method = "notch"\nnodes = "auto"'
    expected = run(tmp_path, source.as_posix(), weld)
    model = fepost.read(source)
    types = {"quad8": pyvista.CellType.QUADRATIC_QUAD, "tri6": pyvista.CellType.QUADRATIC_TRIANGLE}
    grid = pyvista.UnstructuredGrid({types[b.kind]: b.nodes for b in model.cells}, model.points)
    grid["stress"] = model.stress(model.select(1)).nodal[:, :components]
    grid["node_id"] = model.labels
    grid.save(tmp_path / "model.vtu")
    assert_same_stress(run(tmp_path, "model.vtu", weld), expected)
