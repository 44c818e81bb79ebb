"""The archive of a run with many welds."""

import numpy as np
import pytest

import fepost
from fepost.output import archive
from fepost.output.bundles import bundled, unbundled
from fepost.output.folder import summary_in
from tests.output.test_stored_formats import FULL


def test_any_arrays_come_back_as_they_were():
    rng = np.random.default_rng(1)
    shapes = [(), (0,), (5,), (2,), (0, 3), (4, 3), (7, 3), (3, 0, 3), (2, 0, 3), (3000,)]
    arrays = [(9 * rng.random(shape)) for shape in shapes] + [rng.random((3, 2)).T]
    arrays = [np.asarray(a, kind) for a in arrays for kind in ("f8", "f4", ">f8", "i8", "u1", "?")]
    given = {str(name): arrays[at] for name, at in enumerate(rng.permutation(len(arrays)))}
    members = bundled(given)
    found = members | unbundled(members)
    for name, array in given.items():
        np.testing.assert_array_equal(found[name], array)
        assert (found[name].shape, found[name].dtype.name) == (array.shape, array.dtype.name)


def test_parts_that_do_not_fill_their_bundle_are_damage():
    members = bundled({"0": np.ones(3), "1": np.ones(2)})
    members["parts 0"][0, 1] = 2
    with pytest.raises(ValueError, match="do not add up"):
        unbundled(members)


@pytest.mark.parametrize(("many", "version"), [(2, 1), (1, 2)])
def test_only_many_welds_need_format_2(monkeypatch, tmp_path, many, version):
    monkeypatch.setattr(archive, "MANY_WELDS", many)
    fepost.Result.open(FULL).write(tmp_path, report=False)  # which has two welds
    assert summary_in(tmp_path)["format_version"] == version
    with np.load(tmp_path / "result.npz") as members:
        assert ("bundle 0" in members) == (version == 2)
    assert np.array_equal(
        fepost.Result.open(tmp_path).life["iiw"], fepost.Result.open(FULL).life["iiw"], True
    )
