import gzip
import lzma

import pytest

from pcenter.base import limits
from pcenter.base.errors import InputError
from pcenter.roads import box, read_roads

CLEAN = "from,to,length,oneway\n10,2,1500.5,0\n2,10,3,1\n10,2,4,0\n7,8,0,0\n8,8,2,0\n"


@pytest.fixture
def read(tmp_path):
    def read(data, **options):
        (tmp_path / "edges.csv").write_bytes(data if isinstance(data, bytes) else data.encode())
        return read_roads(tmp_path / "edges.csv", **options)

    return read


def test_an_edge_list_is_taken_as_it_is(read):
    network = read(CLEAN)
    assert network.ids.tolist() == [2, 7, 8, 10]
    assert (network.tail.tolist(), network.head.tolist()) == ([3, 0, 3, 1, 2], [0, 3, 0, 2, 2])
    assert network.length.tolist() == [1500.5, 3, 4, 0, 2]
    assert network.oneway.tolist() == [False, True, False, False, False]
    assert (network.geography, network.speeds, network.notes) == (None, None, ())


@pytest.mark.parametrize(
    "data",
    [
        gzip.compress(CLEAN.encode()),
        CLEAN.replace("\n", "\r\n").encode("utf-8-sig"),
        CLEAN.replace(",", "\t").encode("utf-16"),
        CLEAN.replace(",", ";").replace("1500.5", "1.500,5"),
        "Road links\n\n" + CLEAN.upper().replace(",", ", ") + "\n,,,\nTotal,,1509.5,\n",
        CLEAN.replace("from,to", "Source,Target").replace(",1\n", ",TRUE\n").replace(",0\n", ",\n"),
        CLEAN.replace("10,", "10.0,"),
    ],
    ids=range(7),
)
def test_untidy_forms_give_the_same_network(read, data):
    assert read(data).fingerprint == read(CLEAN).fingerprint


@pytest.mark.parametrize("first", ["007", "0x10", "+7", "NA", "Zürich", "1e3", "99999999999999999999"])
def test_ids_stay_what_they_are(read, first):
    assert set(read(f"from,to,length\n{first},7,1\n").ids) == {first, "7"}


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("1,2,-3,0", 'row 7 has "-3"'),
        ("1,2,inf,0", 'row 7 has "inf"'),
        ("1,2,nan,0", 'row 7 has "nan"'),
        ("1,2,,0", "row 7 has nothing"),
        ("1,,3,0", "both ends"),
        ("1,2,3,-1", "1 for one-way"),
        ("1,2,3,1,0", "decimal comma"),
    ],
)
def test_a_bad_row_is_named(read, row, message):
    with pytest.raises(InputError, match=message):
        read(CLEAN + row)


def test_other_refusals(read, monkeypatch):
    with pytest.raises(InputError, match="from, to and length"):
        read("lat,lon,population\n1,2,3\n")
    with pytest.raises(InputError, match="no rows"):
        read("from,to,length\n")
    with pytest.raises(InputError, match="no map to cut"):
        read(CLEAN, clip=box(0, 0, 1, 1))
    monkeypatch.setattr(limits, "NODES", 3)
    with pytest.raises(InputError, match="Too many nodes"):
        read(CLEAN)
    monkeypatch.setattr(limits, "ROWS", 4)
    with pytest.raises(InputError, match="Too many rows"):
        read(CLEAN)


def test_each_direction_has_its_own_cost_and_a_negative_one_is_no_way(read):
    rows = "1,1,2,10,-1\n2,2,3,-1,7\n3,3,4,50,50\n4,4,1,5,9\n5,4,2,-1,-1\n"
    network = read(b"id,source,target,cost,reverse_cost\n" + rows.encode())
    edges = zip(
        network.ids[network.tail], network.ids[network.head], network.length, network.oneway, strict=True
    )
    assert set(edges) == {(1, 2, 10, 1), (3, 2, 7, 1), (3, 4, 50, 0), (4, 1, 5, 1), (1, 4, 9, 1)}
    assert "1 edge" in network.notes[-1]
    with pytest.raises(InputError, match="row 2 has nothing under"):
        read(b"source,target,cost,reverse_cost\n1,2,3,\n")


def test_an_edge_list_packed_with_xz(read):
    assert read(lzma.compress(b"from,to,length\n1,2,5\n")).length.tolist() == [5]
