"""Lines that `at` names by position."""

import numpy as np
import pytest

from fepost.job import Weld
from fepost.welds import extract
from fepost.welds.finding.positions import Courses
from fepost.welds.finding.selection import UNDECIDED
from fepost.welds.locator import Locator
from fepost_readers.errors import InputError
from tests.welds import meshes
from tests.welds.shells.meshes import Plate, linear_field, shell_model

SEARCH = {"name": "weld", "method": "hot-spot", "nodes": "auto"}


def marks(model, mm=1.0):
    plans = Locator(model, mm).met(Weld(**SEARCH))
    return {line: at.tolist() for line, (at, _) in Courses(plans, model, mm).marks().items()}


def read(model, stress, *ats, mm=1.0):
    welds = [Weld(**SEARCH | {"name": f"w{n}", "at": at}) for n, at in enumerate(ats)]
    return extract(model, welds, [stress], mm, np.ones(1))


def crossing(size, kind="quad4", webs=(0, 1)):
    """Two webs that cross on a deck, so that five lines meet in one node."""
    flat, up = np.arange(-60, 60.1, size), np.arange(0, 60.1, size)
    places = (lambda u, v: (0, u, v), lambda u, v: (u, 0, v))
    plates = [Plate(places[web], flat, up, linear_field(web)) for web in webs]
    return shell_model([Plate(lambda u, v: (u, v, 0), flat, flat, linear_field(2)), *plates], kind)


def test_an_entry_for_each_line_reads_all_that_one_search_does_where_they_meet():
    ats = marks(crossing(20)[0]).values()
    model, stress = crossing(12, "tri6")
    whole, apart = read(model, stress, None), read(model, stress, *ats)
    assert len({points.family for points in apart}) == len(ats) >= 5

    def readings(found):
        return sorted((p.line, p.plate, p.face, p.labels, p.stress.tobytes()) for p in found)

    assert readings(apart) == readings(whole)


def test_a_weld_that_is_gone_is_an_error_though_another_crosses_it():
    model, stress = crossing(20, webs=[0])
    ats = marks(crossing(20)[0]).values()
    gone = [at for at in ats if np.array(at)[:, [0, 2]].any()]
    assert len(gone) >= 3
    for at in gone:
        with pytest.raises(InputError, match="no weld that the search keeps runs through"):
            read(model, stress, at)


@pytest.mark.parametrize(("kind", "along"), [("hex8", 14), ("hex20", 9)])
def test_a_round_weld_is_found_again_between_the_nodes_of_a_coarse_mesh(kind, along):
    def tube(kind, along):
        shape, width = meshes.rolled(60), 2 * np.pi * 60
        return meshes.tee(kind, along=along, across=4, width=width, shape=shape, closed=True)

    model = tube(kind, along)
    for at in marks(tube("hex20", 16)).values():
        (points,) = read(model, meshes.field(model, meshes.linear), at)
        assert points.position[:, 0] == pytest.approx(at[0][0])


def test_the_tolerance_is_in_millimetres_whatever_the_units():
    model = meshes.tee(shape=lambda x, y, z: (x / 1000, y / 1000, z / 1000))
    stress = meshes.field(model, meshes.linear)
    assert len(read(model, stress, [(0.0129, 0.01, 0)], mm=1000.0)) == 1
    with pytest.raises(InputError, match=r"runs through \[0.0131, 0.01, 0.0\] of `at`"):
        read(model, stress, [(0.0129, 0.01, 0), (0.0131, 0.01, 0)], mm=1000.0)


TOES = [(12, 10, 0), (-12, 10, 0), (4, 10, 8), (-4, 10, 8)]


def left_out(model, stress, *entries):
    """Each line's reason, and whether it keeps the job from passing."""
    welds = [Weld(**SEARCH | {"name": f"w{n}"} | keys) for n, keys in enumerate(entries)]
    first, *_ = extract(model, welds, [stress], 1.0, np.ones(1))
    blocks = any(getattr(text, "flag", "") == "unassessed-joint" for text in first.warnings)
    return sorted(line.reason for line in first.left_out), blocks


@pytest.mark.parametrize(
    ("entries", "undecided", "dropped"),
    [
        ([{"at": TOES[:1]}], 3, 0),
        ([{"at": TOES[:1], "drop_at": TOES[1:3]}], 1, 2),
        ([{"at": TOES[:1], "drop_at": [*TOES, (99, 0, 0)]}], 0, 3),
        ([{"at": TOES[:1]}, {"at": TOES[1:2], "drop_at": TOES[2:]}], 0, 2),
        ([{"at": TOES[:1]}, {"drop_at": TOES[3:]}], 0, 1),
        ([{"at": TOES[:1]}, {"near": TOES[1]}], 2, 0),
        ([{"at": TOES[:1]}, {"method": "root", "throat": 4, "sides": 2}], 3, 0),
        ([{}, {"method": "root", "throat": 4, "sides": 2, "at": TOES[2:3]}], 0, 0),
    ],
)
def test_a_line_that_no_entry_keeps_or_drops_is_no_pass(entries, undecided, dropped):
    model = meshes.tee()
    reasons = ["`drop_at` names it"] * dropped + [UNDECIDED[0]] * undecided
    found = left_out(model, meshes.field(model, meshes.linear), *entries)
    assert found == (reasons, undecided > 0)


def test_a_new_weld_that_crosses_a_dropped_line_at_its_point_is_not_dropped_with_it():
    (at,) = marks(crossing(20, webs=[0])[0]).values()
    assert [0, 0, 0] in at  # where the second web will stand
    model, stress = crossing(20)
    kept = [(0, 0, 30)]  # between the webs
    reasons, blocks = left_out(model, stress, {"at": kept, "drop_at": at})
    assert (reasons, blocks) == (["`drop_at` names it"] * 2 + [UNDECIDED[0]] * 2, True)
