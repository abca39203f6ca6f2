"""Whatever the bytes, the result is a sound network or a clear error."""

import gzip
import zlib

import networkx as nx
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pcenter.base import limits
from pcenter.base.errors import InputError
from pcenter.roads import read_roads
from tests.builders import grid_network, to_networkx
from tests.roads.maps import town
from tests.roads.test_osm import zipped

WORDS = [b"", b"\0", b"\xff", b"-", b"9" * 20, b"1e999", b"nan", b'"', b"<", b",", b"\n", b"&#0;", b"[", b"%"]
EDITS = st.lists(st.tuples(st.integers(0, 9999), st.integers(0, 3), st.sampled_from(WORDS)), max_size=3)
CUTS = st.sampled_from([1, 1, 1, 1, 0.99, 0.5, 0.05])


@pytest.fixture(scope="module")
def originals(tmp_path_factory):
    folder = tmp_path_factory.mktemp("originals")
    graph = to_networkx(grid_network(3, 2))
    for *_, data in graph.edges(data=True):
        data["geometry"] = data["geometry"].wkt
    edges = b"from,to,length,oneway\n1,2,3.5,0\n2,3,4,1\n3,1,5,1\n"
    return {
        "a.osm": town().xml().encode(),
        "a.pbf": town().save(folder / "a.pbf", ",pbf_compression=none").read_bytes(),
        "a.graphml": "\n".join(nx.generate_graphml(graph)).encode(),
        "a.csv": edges,
        "a.csv.gz": gzip.compress(edges, mtime=0),
        "a.zip": zipped(edges),
    }


def read_damaged(path, original, edits, cut):
    data = bytearray(original)
    for place, width, word in edits:
        at = place * 7919 % len(original)
        # A PBF file that changes its length is caught at once, and its contents are never tried.
        data[at : at + (len(word) if path.suffix == ".pbf" else width)] = word
    path.write_bytes(data[: int(len(data) * cut)])
    try:
        network = read_roads(path)
    except InputError as error:
        assert path.name in str(error)
        assert len(str(error)) < 600
        return
    assert network.m > 0
    assert max(network.tail.max(), network.head.max()) < network.n
    assert np.isfinite(network.length).all()
    assert network.length.min() >= 0
    if network.geography:
        assert np.abs(network.geography.curve_lat).max() <= 90
        assert network.speeds.kmh.min() > 0


@pytest.mark.parametrize("name", ["a.osm", "a.pbf"])
@settings(max_examples=20)
@given(edits=EDITS, cut=CUTS)
@pytest.mark.slow
def test_damaged_extracts(tmp_path, originals, name, edits, cut):
    read_damaged(tmp_path / name, originals[name], edits, cut)


@pytest.mark.parametrize("name", ["a.graphml", "a.csv", "a.csv.gz", "a.zip"])
@given(edits=EDITS, cut=CUTS)
@pytest.mark.slow
def test_other_damaged_files(tmp_path, originals, name, edits, cut):
    read_damaged(tmp_path / name, originals[name], edits, cut)


@pytest.mark.parametrize("name", ["a.osm", "a.pbf", "a.graphml", "a.csv.gz"])
def test_a_truncated_file_is_never_taken_for_a_smaller_town(tmp_path, originals, name):
    (tmp_path / name).write_bytes(originals[name][:-5])
    with pytest.raises(InputError, match="cut short"):
        read_roads(tmp_path / name)


@pytest.mark.parametrize("root", ['osm version="0.6"', "graphml"])
def test_entities_and_deep_nesting_are_refused(tmp_path, root):
    (tmp_path / "secret").write_text("hidden")
    entity = f'<!DOCTYPE x [<!ENTITY e SYSTEM "{(tmp_path / "secret").as_uri()}">]>'
    for text, cause in (f"{entity}<{root}>&e;", "entities"), (f"<{root}>" + "<a>" * 100_000, "nest"):
        (tmp_path / "a.xml").write_text(text)
        with pytest.raises(InputError, match=cause):
            read_roads(tmp_path / "a.xml")


@pytest.mark.parametrize("start", [b'<osm version="0.6">', b"<graphml>", b"from,to,length\n"])
def test_a_decompression_bomb_is_refused(tmp_path, monkeypatch, start):
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 2**20)
    (tmp_path / "a.gz").write_bytes(gzip.compress(start + b" " * 2**22))
    with pytest.raises(InputError, match="once unpacked"):
        read_roads(tmp_path / "a.gz")


def test_a_pbf_file_s_blocks_count_by_their_unpacked_size(tmp_path, monkeypatch):
    path = town().save(tmp_path / "a.pbf")
    packed = zlib.compress(bytes(2**14))
    block = b"\x10\x80\x80\x01\x1a" + bytes([len(packed)]) + packed
    header = b"\x0a\x07OSMData\x18" + bytes([len(block)])
    path.write_bytes(path.read_bytes() + len(header).to_bytes(4, "big") + header + block)
    monkeypatch.setattr(limits, "UNPACKED_BYTES", 2**14)
    with pytest.raises(InputError, match="once unpacked"):
        read_roads(path)


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (b"", "empty"),
        (b"<!DOCTYPE html><html>Not found</html>", "web page"),
        (b'{"type": "FeatureCollection"}', "no list of records or features"),
        (b'<osm version="0.6"/>', "no roads to drive on"),
        (b"version https://git-lfs", "does not begin"),
    ],
)
def test_files_that_hold_no_roads(tmp_path, data, cause):
    (tmp_path / "a.osm").write_bytes(data)
    with pytest.raises(InputError, match=cause):
        read_roads(tmp_path / "a.osm")


def test_an_endless_tag_is_refused(tmp_path):
    (tmp_path / "a.osm").write_text('<osm version="0.6"><way ' + 'action="delete" ' * 200_000 + "<a/>")
    with pytest.raises(InputError, match="damaged"):
        read_roads(tmp_path / "a.osm")


def test_paths_that_are_no_files(tmp_path):
    for path, cause in (tmp_path, "not a file"), (tmp_path / "none.osm", "Cannot read"):
        with pytest.raises(InputError, match=cause):
            read_roads(path)
