"""A damaged or oversized file gives people or a clear error, and nothing else."""

import gzip
import subprocess
import sys
from contextlib import suppress

import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from pcenter.base import limits
from pcenter.base.errors import InputError
from pcenter.population import to_demand
from pcenter.tables import TableOptions, read_boundary, to_sites
from pcenter.workspace.file_overview import detect_columns
from tests.builders import edge_network
from tests.tables import files
from tests.tables.files import CLEAN, ROWS, TOWN, table, zipped

PATH = edge_network([(0, 1, 4), (1, 2, 4)])
SHEET = [("lat", "lon", "population"), *ROWS]
PIECES = [b'"', b",", b";", b"\n", b"\r", b"\0", b"\xff", b"-", b"9" * 20, b"e999", b"[", b"null", b" ", b"."]
EDITS = st.lists(
    st.tuples(
        st.integers(0, 10**6),
        st.integers(0, 3) | st.just(10**6),
        st.sampled_from(PIECES) | st.binary(max_size=3),
    ),
    min_size=1,
    max_size=3,
)


def damaged(data, edits, *, in_place=False):
    for at, cut, piece in edits:
        at = at * 7919 % (len(data) + 1)
        data = data[:at] + piece + data[at + (len(piece) if in_place and cut < 4 else cut) :]
    return data


def use(data):
    with suppress(InputError):
        read_boundary(data, "file") if b"olygon" in data else None
    try:
        read = table(data)
    except InputError:
        return
    detect_columns(read, TableOptions(), people=True)
    network = PATH if b"offset" in data else TOWN
    with suppress(InputError):
        result = to_demand(read, network)
        assert result.people.min() >= 0
        assert result.people.sum() > 0
        assert result.read == pytest.approx(result.rows.people.sum())
    with suppress(InputError):
        found = to_sites(read, network)
        assert len(found.sites) + (0 if found.left_out is None else len(found.left_out)) == len(read.cells)


@pytest.fixture(scope="module")
def samples(tmp_path_factory):
    folder = tmp_path_factory.mktemp("samples")
    blocks = files.layer([shapely.box(8, 50, 8.003, 50.003), shapely.box(8.004, 50, 8.1, 50.1)], pop=[5, 60])
    return {
        "csv": CLEAN.encode(),
        "untidy": 'sep=;\nTitel\nName;Breite;Länge;EW\n"Süd\nTor";50,001;8,002;1.200\nSumme;;;1.200\n'.encode(
            "cp1252"
        ),
        "utf-16": CLEAN.encode("utf-16"),
        "gzip": gzip.compress(CLEAN.encode(), mtime=0),
        "zip": zipped({"a.csv": CLEAN}),
        "wkt": b'wkt,pop\n"POLYGON ((8 50, 8.01 50, 8 50.01, 8 50))",5\nPOINT (8 50),2\n',
        "grid": b"id,pop\n1kmN2989E4177,4\nCRS3035RES1000mN2988000E4177000,5\n",
        "pair": b'location,pop\n"50.001, 8.002",4\n',
        "ids": b"node,from,to,offset,length,population\n1,,,,,4\n,0,1,1.5,4,2\n",
        "geojson": blocks.to_json().encode(),
        "geopackage": files.geopackage(folder, blocks=blocks),
        "shapefile": files.shapefile(folder, blocks),
        "xlsx": files.unzipped(files.workbook(Data=SHEET)),
    }


@pytest.mark.parametrize(
    "kind", ["csv", "untidy", "utf-16", "gzip", "zip", "wkt", "grid", "pair", "ids", "geojson"]
)
@settings(max_examples=20)
@given(edits=EDITS)
@pytest.mark.slow
def test_a_damaged_file(samples, kind, edits):
    use(damaged(samples[kind], edits))


@pytest.mark.slow
@settings(max_examples=20)
@given(edits=EDITS, near=st.sampled_from([b"SQLite", b"GP\0", b"EPSG", b"CREATE TABLE", b"POLYGON"]))
def test_a_damaged_geopackage(samples, edits, near):
    data = samples["geopackage"]
    start = data.index(near)  # Most of the file is empty space.
    use(data[:start] + damaged(data[start : start + 100], edits, in_place=True) + data[start + 100 :])


@pytest.mark.parametrize(
    ("kind", "member"),
    [("shapefile", f"blocks.{ending}") for ending in ("shp", "shx", "dbf", "prj")]
    + [("xlsx", "xl/worksheets/sheet1.xml")],
)
@settings(max_examples=12)
@given(edits=EDITS)
@pytest.mark.slow
def test_a_damaged_member(samples, kind, member, edits):
    use(zipped({**samples[kind], member: damaged(samples[kind][member], edits, in_place=True)}))


def test_too_many_rows_in_any_format(monkeypatch):
    monkeypatch.setattr(limits, "ROWS", 3)
    for data in CLEAN, files.layer().to_json(), files.workbook(Data=SHEET):
        with pytest.raises(InputError, match="Too many rows"):
            table(data)


UNDER_A_CAP = """
import resource, sys
from pathlib import Path
from pcenter.base.errors import InputError
from pcenter.tables import read_table
used = int(Path("/proc/self/statm").read_text().split()[0]) * resource.getpagesize()
resource.setrlimit(resource.RLIMIT_AS, (used + 2**29, used + 2**29))
resource.setrlimit(resource.RLIMIT_CPU, (30, 30))
for path in sorted(Path(sys.argv[1]).glob("*.bomb")):
    try:
        read_table(path.read_bytes(), path.stem)
    except InputError as error:
        print(path.stem, error)
"""


@pytest.mark.skipif(sys.platform != "linux", reason="Only Linux enforces a cap on memory.")
@pytest.mark.slow
def test_oversized_files_are_refused_under_a_cap_on_memory_and_time(tmp_path):
    book = files.unzipped(files.workbook(Data=SHEET))
    sheet = "xl/worksheets/sheet1.xml"
    corner = b'<row r="1048576"><c %s r="XFD1048576"><v>1</v></c></row></sheetData>'
    bombs = {
        "gzip": (gzip.compress(b"0" * 2**24) * 200, "once unpacked"),
        "zip": (zipped({"a.csv": b"0" * 2**27}), "once unpacked"),
        "xlsx": (zipped({**book, sheet: b" " * 2**27}), "once unpacked"),
        "sparse": (
            zipped({**book, sheet: book[sheet].replace(b"</sheetData>", corner.replace(b" %s", b""))}),
            "empty",
        ),
        "disguised": (
            zipped({**book, sheet: book[sheet].replace(b"</sheetData>", corner % b't="n"')}),
            "empty",
        ),
        "rows": (b"node,pop\n" + b"1,1\n" * 6_000_000, "Too many rows"),
        "columns": (b"a," * 30_000_000 + b"\n1\n", "Too many columns"),
        "nested": (b'{"features":' + b"[" * 100_000, "levels of nesting"),
    }
    for name, (data, _) in bombs.items():
        (tmp_path / f"{name}.bomb").write_bytes(data)
    done = subprocess.run(
        [sys.executable, "-c", UNDER_A_CAP, tmp_path], capture_output=True, text=True, check=False
    )
    assert done.returncode == 0, done.stderr
    messages = dict(line.split(" ", 1) for line in done.stdout.splitlines())
    assert {name: cause in messages[name] for name, (_, cause) in bombs.items()} == dict.fromkeys(bombs, True)
