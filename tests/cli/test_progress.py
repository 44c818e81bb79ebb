"""What a long run shows while it works."""

import threading
from types import SimpleNamespace
from unittest.mock import Mock

import numpy as np

import fepost
from fepost.cli import terminal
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


def test_a_terminal_counts_the_seconds_of_a_stage_that_reports_nothing(monkeypatch):
    shown, now, has_ticked = [], [0.0], threading.Event()

    def echo(text, **_):
        shown.append(text.strip())
        if "(7 s)" in text:
            has_ticked.set()

    monkeypatch.setattr(terminal, "TICK_SECONDS", 0.001)
    monkeypatch.setattr(terminal, "time", SimpleNamespace(monotonic=lambda: now[0]))
    monkeypatch.setattr(terminal, "sys", Mock())  # whose standard error is a terminal
    monkeypatch.setattr(terminal, "click", SimpleNamespace(echo=echo))
    threads = threading.active_count()
    with terminal.working("Searching") as line:
        now[0] = 7.2
        assert has_ticked.wait(30)
        line.show("Writing", 1, 4)
    assert list(dict.fromkeys(shown))[-3:] == ["Searching ... (7 s)", "Writing: 25 %", ""]
    assert threading.active_count() <= threads


def test_a_short_stage_leaves_nothing_in_a_log(capsys):
    with terminal.working("Searching") as line:
        line.show("Writing", 1, 4)
    assert capsys.readouterr() == ("", "")
