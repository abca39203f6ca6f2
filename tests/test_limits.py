"""Input past each real limit is refused by the command line, under a cap on memory and processor time."""

import gzip
import io
import json
import subprocess
import sys
import zipfile

import pytest

from pcenter.base import limits
from tests.roads.maps import town

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="The caps are set through Linux's limits.")

CAPPED = """
import resource, sys, time
from pathlib import Path
import pcenter.cli.commands, pcenter.cli.inputs, pcenter.storage, pcenter.solve
from pcenter.cli import main

used = int(Path("/proc/self/statm").read_text().split()[5]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_DATA, (used + 2**30,) * 2)
resource.setrlimit(resource.RLIMIT_CPU, (int(time.process_time()) + 30,) * 2)
sys.exit(main(sys.argv[1:]))
"""


def bomb(start, filler):
    """Gzip that unpacks to just past the limit."""
    block = filler * (2**24 // len(filler))
    return gzip.compress(start) + gzip.compress(block) * (limits.UNPACKED_BYTES // len(block) + 1)


def project_bomb():
    from pcenter.storage import save_project
    from tests.storage.example import example

    source, buffer = zipfile.ZipFile(io.BytesIO(save_project(example()))), io.BytesIO()
    lengths = json.loads(source.read("project.json"))["networks"][0]["length"]
    with zipfile.ZipFile(buffer, "w") as archive:
        for name in source.namelist():
            archive.writestr(name, bomb(b"", b"\0") if name == lengths else source.read(name))
    return buffer.getvalue()


def many_nodes():
    return b"from,to,length\n" + b"".join(b"%d,%d,1\n" % (v, v + 1) for v in range(0, limits.NODES + 2, 2))


PEOPLE = "solve town.osm -p 1 --population "
CASES = {
    "upload": (PEOPLE + "a.csv", None, "megabytes in a.csv"),
    "table bomb": (PEOPLE + "a.csv.gz", lambda: bomb(b"lat,lon,people\n", b"50,8,1\n"), "unpack"),
    "edge list bomb": ("solve -p 1 a.csv.gz", lambda: bomb(b"from,to,length\n", b"1,2,1\n"), "Too many"),
    "osm bomb": ("solve -p 1 a.osm.gz", lambda: bomb(b'<osm version="0.6">', b" "), "unpack"),
    "project bomb": ("show a.pcenter", project_bomb, "once unpacked"),
    "rows": (PEOPLE + "a.csv", lambda: b"lat,lon,people\n" + b"50,8,1\n" * (limits.ROWS + 200), "rows in"),
    "nodes": ("solve -p 1 a.csv", many_nodes, "nodes in"),
    "nesting": (PEOPLE + "a.geojson", lambda: b'{"features":' + b"[" * 10**6, "nesting"),
    "area": ("solve -p 1 --bbox=0,40,10,50", None, "km²"),
    "p": (f"solve town.osm -p {limits.CENTERS + 1}", None, "new stations"),
}


@pytest.mark.parametrize("case", CASES)
@pytest.mark.slow
def test_refusal(case, tmp_path, monkeypatch, request):
    line, make, words = CASES[case]
    town().save(tmp_path / "town.osm")
    path = tmp_path / line.split()[-1]
    if make is not None:
        path.write_bytes(make())
    elif case == "upload":
        with path.open("wb") as sparse:
            sparse.truncate(limits.UPLOAD_BYTES + 1)
    monkeypatch.setenv("PYTHONPATH", str(request.config.rootpath))
    command = [sys.executable, "-c", CAPPED, *line.split()]
    done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True)
    assert done.returncode == 2, done.stderr
    assert words in done.stderr
