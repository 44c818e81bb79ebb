import errno
from pathlib import Path

import pytest

from fepost.output import saving
from fepost_readers.errors import InputError


def test_new_files_replace_nothing_and_come_all_or_none(tmp_path):
    (tmp_path / "mine").write_text("mine")
    (tmp_path / "link").symlink_to(tmp_path / "nowhere")
    for name in ("mine", "link", "mine/below"):
        with pytest.raises(InputError, match=name):
            saving.create({tmp_path / "first": b"new", tmp_path / name: b"new"}, "")
        assert {path.name for path in tmp_path.iterdir()} == {"mine", "link"}
    assert (tmp_path / "mine").read_text() == "mine"


def test_a_full_disk_leaves_the_earlier_file(tmp_path, monkeypatch):
    def fill(path, content):
        path.write_text("ne")
        raise OSError(errno.ENOSPC, "No space left on device")

    saving.replace(tmp_path / "a.png", b"old", "")
    monkeypatch.setattr(Path, "write_bytes", fill)
    with pytest.raises(InputError, match=r"a\.png.*No space left"):
        saving.replace(tmp_path / "a.png", b"new", "")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["old"]
