from dataclasses import replace

import numpy as np
import pytest

from fepost_readers import InputError, read
from tests.readers.writers import frd
from tests.readers.writers.meshes import SOLIDS, deck_text, field, row, tee, write

MESH = row("C3D8")
NODES = "*NODE\n" + "".join(f"{label}, {label}., 0., 0.\n" for label in range(1, 11))


def members(model, name):
    return sorted(model.label(index) for index in model.node_set(name))


def results(tmp_path, mesh=MESH):
    return write(tmp_path / "a.frd", frd.frd(mesh, [field(mesh.points)]))


@pytest.mark.parametrize("type", SOLIDS)
@pytest.mark.parametrize(
    "saved",
    [
        str.lower,
        lambda text: text.replace("\n", "\r\n").encode("utf-16"),
        lambda text: ("** Schwei\xdfnaht * 2\n" + text).encode("latin-1"),
        lambda text: text.replace(",\n", "\n").replace("\n", ",\n** note\n\n"),
        lambda text: text.replace(", ELSET", ",\n  ELSET").replace(", ", " ,\t").rstrip(),
    ],
)
def test_ways_to_write_a_deck(tmp_path, type, saved):
    mesh = row(type)
    model = read(write(tmp_path / "a.inp", saved(deck_text(mesh))))
    assert np.array_equal(model.points[model.cells[0].nodes], mesh.points[mesh.nodes])
    assert np.array_equal(model.labels, mesh.labels)
    assert len(model.node_set("All")) == len(mesh.labels)
    assert model.element_set("body").tolist() == [0, 1]


def test_sets_listed_generated_nested_and_extended(tmp_path):
    sets = (
        "*Nset, nset=odd, generate\n1, 999999999999, 2\n*NSET,NSET=pair,GENERATE\n3, 4\n"
        '*Nset, nset="both, quoted"\nodd, PAIR, 10,\n*NSET, NSET=PAIR\n8\n'
        "*ELEMENT, TYPE=T3D2, ELSET=BARS\n1, 5, 6\n*NSET, NSET=ENDS, ELSET=BARS\n"
    )
    model = read(write(tmp_path / "a.inp", sets + NODES))
    assert members(model, "odd") == list("13579")
    assert members(model, "pair") == list("348")
    assert members(model, "both, quoted") == ["1", "10", *"34579"]
    assert members(model, "ends") == list("56")
    with pytest.raises(InputError, match="Did you mean 'PAIR'"):
        model.node_set("piar")


def test_includes_also_of_bare_data(tmp_path):
    write(tmp_path / "mesh" / "nodes.txt", "1, 1.5D0, , 2\n2, 3.")
    write(
        tmp_path / "mesh" / "all.inp", "*NODE, NSET=N\n*INCLUDE, INPUT=nodes.txt\n3, 4., 5., 6.\n"
    )
    write(tmp_path / "more nodes", "4, 7., 8., 9.\n")
    model = read(
        write(tmp_path / "a.inp", '*include, input=mesh\\all.inp\n*NODE, INPUT="more nodes"\n')
    )
    assert model.points.tolist() == [[1.5, 0, 2], [3, 0, 0], [4, 5, 6], [7, 8, 9]]
    assert members(model, "n") == list("123")
    assert [path.name for path in model.files] == ["a.inp", "all.inp", "nodes.txt", "more nodes"]


def test_local_node_systems(tmp_path):
    text = (
        "*SYSTEM\n1, 0, 0, 1, 1, 0\n0, 0, 0\n*NODE\n1, 2, 3, 4\n*SYSTEM\n"
        "*NODE, SYSTEM=C\n2, 2, 90, 5\n"
    )
    assert np.allclose(read(write(tmp_path / "a.inp", text)).points, [[-2, 2, 4], [0, 2, 5]])


def test_instances_are_translated_and_then_rotated(tmp_path):
    text = (
        f"*Part, name=P\n{NODES}*Nset, nset=Toe\n2\n*End Part\n*Assembly, name=A\n"
        "*Instance, name=Left, part=P\n*End Instance\n"
        "*Instance, name=Right, part=P\n10, 0, 0\n1, 0, 0, 1, 0, 1, 90\n*End Instance\n"
        "*Node\n2, 7., 7., 7.\n*Nset, nset=Mixed, instance=Left\n1\n"
        "*Nset, nset=Mixed\nRight.3, right.toe, 2\n*End Assembly\n"
    )
    model = read(write(tmp_path / "a.inp", text))
    assert np.allclose(
        model.points[model.find_nodes(["left.2", "RIGHT.2"])], [[2, 0, 0], [1, 11, 0]]
    )
    assert members(model, "mixed") == ["2", "LEFT.1", "RIGHT.2", "RIGHT.3"]
    assert members(model, "Left.Toe") == ["LEFT.2"]
    with pytest.raises(InputError, match=r"LEFT\.TOE, RIGHT\.TOE"):
        model.node_set("toe")
    with pytest.raises(InputError, match="several instances"):
        model.find_nodes([3])


def test_shell_thickness_by_section(tmp_path):
    sections = (
        "*ELSET, ELSET=A\n5\n*ELSET, ELSET=B\n7\n*SHELL SECTION, ELSET=A, MATERIAL=M\n8., 5\n"
        "*SHELL SECTION, ELSET=B, MATERIAL=M, NODAL THICKNESS\n1., 5\n"
    )
    (block,) = read(write(tmp_path / "a.inp", deck_text(tee()) + sections)).cells
    assert np.array_equal(block.thickness, [8, np.nan, np.nan], equal_nan=True)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("just words\n", "defines no nodes"),
        ("*NODE\n1, 2, x\n", r"line 1, \*NODE: 'x' is not a number"),
        ("*NODE\n1e30, 2, 3\n", "labels must be"),
        (
            NODES + "*ELEMENT, TYPE=C3D4\n1, 1, 2, 3, 77\n",
            r"line 12, \*ELEMENT: an element uses node 77",
        ),
        (NODES + "*ELEMENT, TYPE=C3D4\n1, 1, 2, 3\n", "does not have 4 nodes"),
        (NODES + "*ELEMENT, TYPE=T3D2\n1, 1, 2\n1, 2, 3\n", "element 1 is defined twice"),
        (NODES + "*NSET, NSET=A\nB\n", "there is no set 'B'"),
        (NODES + "*NGEN\n1, 10\n", "not read"),
        ("*INCLUDE, INPUT=a.inp\n", "includes itself"),
        ("*INCLUDE, INPUT=b.inp\n", "'b.inp' is missing"),
        ("*INCLUDE, INPUT=.\n", "not a file"),
        ("*PART, NAME=P\n" + NODES, "has no end"),
    ],
)
def test_faults_name_the_place(tmp_path, text, message):
    with pytest.raises(InputError, match=message):
        read(write(tmp_path / "a.inp", text))


def test_the_decks_coordinates_are_more_exact(tmp_path):
    mesh = replace(MESH, points=MESH.points / 7 + 1000)
    write(tmp_path / "a.inp", deck_text(mesh))
    assert np.allclose(read(results(tmp_path, mesh)).points, mesh.points, rtol=1e-12)


def test_sets_follow_the_nodes_of_a_renumbered_deck(tmp_path):
    other = replace(MESH, labels=MESH.labels[::-1], element_labels=MESH.element_labels[::-1])
    write(tmp_path / "a.inp", f"{deck_text(other)}*NSET, NSET=TOE\n{other.labels[2]}\n")
    assert read(results(tmp_path)).node_set("toe").tolist() == [2]


@pytest.mark.parametrize(
    "other",
    [
        replace(MESH, points=MESH.points + np.array([0, 0.01, 0])),
        row("C3D8", 1),
        row("C3D20"),
        row("C3D4"),
    ],
)
def test_another_deck_never_gives_its_sets(tmp_path, other):
    deck = write(tmp_path / "a.inp", deck_text(other))
    with pytest.raises(InputError, match=r"a\.inp: the deck does not match a\.frd"):
        read(results(tmp_path), deck)
    model = read(results(tmp_path))
    assert "does not match" in model.notes[0]
    with pytest.raises(InputError, match="does not match"):
        model.node_set("ALL")


def test_a_larger_deck_is_noted(tmp_path):
    whole = row("C3D8", 3)
    part = replace(whole, nodes=whole.nodes[:2], element_labels=whole.element_labels[:2])
    write(tmp_path / "a.inp", deck_text(whole))
    assert "1 elements of a.inp are not in the results" in read(results(tmp_path, part)).notes[0]


def test_a_deck_of_sets_alone_goes_by_label(tmp_path):
    deck = write(tmp_path / "sets.nam", f"*NSET, NSET=TOE\n{MESH.labels[4]}, {MESH.labels[1]}\n")
    model = read(results(tmp_path), deck)
    assert model.node_set("toe").tolist() == [1, 4]
    assert "taken by label" in model.notes[0]
    for text in ("*NSET, NSET=TOE\n9999\n", f"*NODE, NSET=TOE\n{MESH.labels[0]}, 7., 7., 7.\n"):
        with pytest.raises(InputError, match="does not match"):
            read(results(tmp_path), write(deck, text))
