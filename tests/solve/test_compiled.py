"""The kernels' disk cache. Each run is a fresh process with two tiny kernels of its own."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import pcenter
from pcenter.solve import compiled, kernels_ready, warm_up

CALLER = """
from callee import inner
from compiled import kernel, warm_up

@kernel
def outer(x: int) -> int:
    return inner(x) + 1

warm_up()
print(outer(1), int(not outer.stats.cache_misses and outer.stats.cache_path is not None))
"""
CALLEE = """
from compiled import kernel

@kernel
def inner(x: int) -> int:
    return x * {}
"""


@pytest.fixture
def run(tmp_path):
    """Returns the caller's result, and whether it came from the cache."""
    (tmp_path / "compiled.py").write_bytes(Path(compiled.__file__).read_bytes())
    (tmp_path / "caller.py").write_text(CALLER)
    (tmp_path / "callee.py").write_text(CALLEE.format(10))

    def run():
        environment = {**os.environ, "PYTHONPATH": str(Path(pcenter.__file__).parents[1])}
        environment.pop("NUMBA_CACHE_DIR", None)
        output = subprocess.check_output([sys.executable, "-B", "caller.py"], cwd=tmp_path, env=environment)
        value, hits = map(int, output.split())
        return value, bool(hits)

    return run


@pytest.mark.slow
def test_a_read_only_install_caches_in_the_users_folder_and_sees_a_change_in_another_file(run, tmp_path):
    (tmp_path / "__pycache__").touch()  # Unlike a permission, a file in the way stops an administrator too.
    assert [run(), run()] == [(11, False), (11, True)]
    assert list((tmp_path / "home" / "cache" / "kernels").rglob("*.nbi"))
    (tmp_path / "callee.py").write_text(CALLEE.format(200))
    assert run() == (201, False)


def test_kernels_work_where_nothing_can_be_written(run, tmp_path):
    (tmp_path / "__pycache__").touch()
    (tmp_path / "home").touch()
    assert run() == (11, False)


@pytest.mark.slow
def test_a_damaged_cache_is_made_again(run, tmp_path):
    run()
    damaged = list((tmp_path / "__pycache__").glob("*.nb?"))
    for path in damaged:
        path.write_bytes(path.read_bytes()[:40])
    assert damaged and [run(), run()] == [(11, False), (11, True)]


def test_warming_up_again_changes_nothing():
    warm_up()
    assert kernels_ready("worst")
