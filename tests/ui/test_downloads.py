from types import SimpleNamespace

from streamlit.runtime.media_file_manager import MediaFileManager
from streamlit.runtime.memory_media_file_storage import MemoryMediaFileStorage

from pcenter.ui import downloads


def test_a_built_file_outlasts_other_runs_and_is_then_freed(monkeypatch):
    files, now = MediaFileManager(MemoryMediaFileStorage("/media")), [0.0]
    monkeypatch.setattr(downloads.runtime, "get_instance", lambda: SimpleNamespace(media_file_mgr=files))
    monkeypatch.setattr(downloads, "monotonic", lambda: now[0])
    downloads.protect.__wrapped__()
    url = files.execute_deferred(files.add_deferred(lambda: b"plan", "text/csv", "button"))
    name = url.rpartition("/")[2].partition(".")[0]
    for now[0] in (0.0, 0.3, 0.6, downloads.GRACE - 1):
        files.remove_orphaned_files()
    assert files.read_file(name).content == b"plan"
    now[0] = downloads.GRACE
    files.remove_orphaned_files()
    assert files.read_file(name) is None
