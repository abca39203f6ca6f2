import gzip
import io
import os
from contextlib import nullcontext
from pathlib import Path

import pytest

from pcenter.base import files, limits
from pcenter.base.errors import InputError


def test_nesting_is_limited_but_brackets_in_text_do_not_count():
    assert files.parse_json('["' + "[" * 500 + '\\""]', "a.json") == ["[" * 500 + '"']
    with pytest.raises(InputError, match="levels of nesting in a"):
        files.parse_json("[" * 100_000, "a.json")


def test_unpacking_stops_at_the_limit(monkeypatch):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 2**20)
    stream = gzip.GzipFile(fileobj=io.BytesIO(gzip.compress(bytes(2**25), 1)))
    with pytest.raises(InputError, match="once unpacked"):
        files.read_bounded(stream, "a.gz")
    assert stream.tell() < 2**24


def test_a_failed_write_leaves_the_old_file(tmp_path, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    path = tmp_path / "plan.pcenter"
    path.write_bytes(b"old")
    monkeypatch.setattr(os, "fsync", full)
    with pytest.raises(InputError, match="No space left"):
        files.save_file(path, b"new")
    assert [(each.name, each.read_bytes()) for each in tmp_path.iterdir()] == [("plan.pcenter", b"old")]


@pytest.mark.parametrize(("refusals", "left"), [(2, b"new"), (3, b"old")])
def test_a_file_that_is_open_elsewhere_is_waited_for_but_not_for_ever(tmp_path, monkeypatch, refusals, left):
    answers = [PermissionError(13, "Access is denied")] * refusals
    replace = Path.replace

    def as_on_windows(source, target):
        if answers:
            raise answers.pop()
        return replace(source, target)

    path = tmp_path / "plan.xlsx"
    path.write_bytes(b"old")
    monkeypatch.setattr(files, "_WAITS", (0, 0))
    monkeypatch.setattr(Path, "replace", as_on_windows)
    with pytest.raises(InputError, match="Close it") if left == b"old" else nullcontext():
        files.save_file(path, b"new")
    assert [(each.name, each.read_bytes()) for each in tmp_path.iterdir()] == [("plan.xlsx", left)]
