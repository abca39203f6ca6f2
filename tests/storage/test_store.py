import os
import time
from dataclasses import replace

import pytest

from pcenter.base.errors import InputError
from pcenter.base.files import data_folder
from pcenter.plans.project import Upload
from pcenter.storage import store
from tests.storage.example import example


def test_work_comes_back_under_its_own_id_until_it_is_deleted():
    mine, theirs = store.new_id(), store.new_id()
    store.keep(mine, example())
    assert store.recall(theirs) is None
    assert store.recall(mine).project.view == {"miles": True}
    assert not any(mine in path.name for path in data_folder().rglob("*"))
    store.forget(mine)
    assert store.recall(mine) is None


@pytest.mark.parametrize("text", ["", "../work", "a" * 31, "a" * 32 + "\n"])
def test_only_real_ids_are_taken(text):
    assert store.recall(text) is None
    with pytest.raises(InputError):
        store.keep(text, example())


def test_work_expires_from_its_last_use():
    work = store.new_id()
    store.keep(work, example())
    (path,) = (data_folder() / "work").iterdir()
    os.utime(path, (0, time.time() - (store.MAX_DAYS - 1) * 86_400))
    assert store.recall(work) is not None
    assert time.time() - path.stat().st_mtime < 86_400
    os.utime(path, (0, time.time() - (store.MAX_DAYS + 1) * 86_400))
    assert store.recall(work) is None
    assert not path.exists()


@pytest.mark.parametrize("limit", ["MAX_BYTES", "MAX_TOTAL_BYTES"])
def test_a_refused_save_keeps_the_earlier_one(limit, monkeypatch):
    work = store.new_id()
    seen = store.keep(work, example()).version
    monkeypatch.setattr(store, limit, 100)
    with pytest.raises(InputError, match="Download the project file"):
        store.keep(work, replace(example(), view={}), seen)
    assert store.recall(work).project.view == {"miles": True}


def test_large_members_are_written_once_and_go_with_the_work():
    mine, folder, large = store.new_id(), data_folder() / "work", bytes(range(256)) * 4096
    project = replace(example(), uploads={"people": Upload("people.csv", large)})
    first = store.keep(mine, project)
    (part,) = folder.glob("*.part")
    written = part.stat().st_ino
    second = store.keep(mine, replace(project, view={}), first.version)
    assert part.stat().st_ino == written
    assert next(folder.glob("*.pcenter")).stat().st_size < len(large) / 10
    assert store.recall(mine).project.uploads["people"].data == large
    third = store.keep(mine, example(), second.version)
    assert not part.exists()
    store.keep(mine, project, third.version)
    store.set_aside(mine)
    store.keep(mine, example())
    assert [each.uploads["people"].data for each in store.earlier(mine).values()] == [large]
    store.forget(mine)
    assert not list(folder.iterdir())
