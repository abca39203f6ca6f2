"""The kernels' disk cache. Each run is a fresh process with two tiny kernels of its own."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

import pcenter
from pcenter.solve import kernels

CALLER = """
from callee import inner
from kernels import kernel, load

@kernel
def outer(x: int) -> int:
    return inner(x) + 1

load([inner, outer])
print(outer(1), int(not outer.stats.cache_misses and outer.stats.cache_path is not None))
"""
CALLEE = """
from kernels import kernel

@kernel
def inner(x: int) -> int:
    return x * {}
"""


@pytest.fixture
def run(tmp_path):
    """Returns the caller's result, and whether it came from the cache."""
    (tmp_path / "kernels.py").write_bytes(Path(kernels.__file__).read_bytes())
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


@pytest.mark.slow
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


def test_a_folder_is_tried_once_with_a_name_as_long_as_numba_needs(tmp_path):
    assert kernels._can_write(tmp_path / "new", 100) and not list((tmp_path / "new").iterdir())
    assert not kernels._can_write(tmp_path, 300)
    package = Path(kernels.__file__).parent
    for each in kernels._kernels:
        code = each.py_func.__code__
        source = Path(code.co_filename).relative_to(package).with_suffix("").as_posix()
        draft = f"{source}.{each.py_func.__qualname__}-{code.co_firstlineno}.py313t.1.nbc.tmp.{'0' * 16}"
        assert len(draft) <= kernels.LONGEST_NAME


def run_python(code):
    subprocess.run([sys.executable, "-c", code], cwd=Path(pcenter.__file__).parents[1], check=True)


@pytest.mark.slow
def test_a_question_loads_only_its_own_kernels_and_never_the_compiler():
    run_python("""
import sys
from pcenter.solve import prepared, solve
from tests.solve.cases import town
assert "numba" not in sys.modules
vertex, absolute = town(0, 8, p=3), town(0, 8, p=3, centers="absolute")
assert not prepared(vertex)
solve(vertex)
from pcenter.solve import kernels
assert prepared(vertex) and not prepared(absolute) and not any(k.signatures for k in kernels._absolute)
solve(absolute)
assert prepared(absolute) and {k for k in kernels._kernels if k.signatures} == kernels._ready
assert kernels._CACHE is None or "numba.np.linalg" not in sys.modules
""")


@pytest.mark.slow
def test_in_the_background_another_process_does_the_compiling(tmp_path):
    (tmp_path / "quiet.py").write_text(
        CALLEE.format(10).replace("from kernels", "from pcenter.solve.kernels")
    )
    run_python(f"""
import sys
sys.path.append({str(tmp_path)!r})
from pcenter.solve import kernels
from quiet import inner
kernels.load_quietly([inner])
assert kernels.ready([inner]) and inner(2) == 20 and not inner.stats.cache_misses
""")
