"""What a long run shows while it works."""

import numpy as np

import fepost
from fepost.output import tables
from fepost.output.files import write_folder


def test_writing_names_each_file_and_counts_the_rows_of_the_tables(samples, tmp_path, monkeypatch):
    result, calls = fepost.run(samples / "tube_flange/job.toml"), []
    whole = result.write(tmp_path / "whole", report=False)
    monkeypatch.setattr(tables, "_ROWS_AT_ONCE", 7)
    write_folder(result, tmp_path / "pieces", False, progress=lambda *call: calls.append(call))
    assert {f"Writing {path.name}" for path in whole.iterdir()} <= {call[0] for call in calls}
    for name in ("nodes.csv", "stresses.csv"):
        text = (whole / name).read_bytes()
        assert (tmp_path / "pieces" / name).read_bytes() == text
        counts = np.array([call[1:] for call in calls if call[0] == f"Writing {name}"])
        assert list(counts[-1]) == [text.count(b"\n") - 1] * 2
        assert set(np.diff(counts[:, 0])) <= set(range(8))
