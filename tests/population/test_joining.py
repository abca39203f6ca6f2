import numpy as np
import pytest
import shapely
from hypothesis import given, settings
from hypothesis import strategies as st

from pcenter.base.errors import AmbiguousInputError, InputError, NeedsAreasError
from tests.population.files import areas, around, read
from tests.tables.files import geopackage, layer, noted, placed, reasons

CODES = ["01001020100", "01001020200", "01003010100"]
NODES = [0, 7, 19]
EXPECTED = {0: 1200, 7: 800, 19: 450}


def shapes(codes=CODES):
    return areas(*(({"OBJECTID": k + 1, "GEOID": codes[k]}, around(NODES[k])) for k in (2, 0, 1)))


def table(codes=CODES, header="area,population", more=""):
    return "\n".join([header, *map("{},{}".format, codes, EXPECTED.values()), more])


def join(content, second=None, **options):
    return read(content, "people.csv", areas=second or shapes(), **options)


def test_codes_alone_ask_for_their_areas():
    with pytest.raises(NeedsAreasError):
        read(table(header="GEOID,population"), "people.csv")


@pytest.mark.parametrize(
    "form", ["{}", "{n}", "{n}.0", "1400000US{}", "14000US{}", "'{}", "US-{}", "Zone (é+) {n}"]
)
@pytest.mark.slow
def test_codes_match_however_either_file_writes_them(form):
    written = [form.format(code, n=int(code)) for code in CODES]
    assert placed(join(table(written))) == placed(join(table(), shapes(written))) == EXPECTED


def test_a_code_in_the_censuss_pieces():
    pieces = [f"{int(code[:2])},{int(code[2:5])},{int(code[5:])}" for code in CODES]
    assert placed(join(table(pieces, "state,county,tract,population"))) == EXPECTED


@pytest.mark.slow
def test_codes_that_differ_are_kept_apart():
    close = ["01", "1", "001"]
    assert placed(join(table(close), shapes(close))) == EXPECTED
    with pytest.raises(InputError, match=r'No code of people\.csv is in areas.*"A11".*"B13"'):
        join(table(["A11", "A12", "A13"]), shapes(["B11", "B12", "B13"]))


@pytest.mark.slow
def test_the_codes_are_not_taken_for_the_people():
    codes = ["5170", "2210", "9340"]
    with pytest.raises(AmbiguousInputError) as asked:
        join(table(codes, "zone,rate"), shapes(codes))
    assert "zone" not in asked.value.choices
    assert placed(join(table(codes, "zone,rate"), shapes(codes), population_column="rate")) == EXPECTED
    assert placed(join("\n".join(["zone", *codes]), shapes(codes))) == dict.fromkeys(NODES, 1)


def test_the_areas_place_the_rows_whatever_coordinates_either_file_has():
    stray = areas(*(({"GEOID": CODES[k], "lat": 50.004, "lon": 8.0}, around(NODES[k])) for k in range(3)))
    demand = join(table([f"{code},50.002,8.002" for code in CODES], "area,lat,lon,population"), stray)
    assert placed(demand) == EXPECTED
    assert '3 of 3 rows matched by "area" to "GEOID" in areas.geojson' in demand.reading


@pytest.mark.slow
def test_years_are_not_added_up():
    rows = [f"{code},{year},{year - 2000 + 7 * k}" for k, code in enumerate(CODES) for year in (2010, 2020)]
    years = "\n".join(["area,year,population", *rows])
    with pytest.raises(AmbiguousInputError):
        join(years)
    assert placed(join(years, only="year=2020")) == {0: 20, 7: 27, 19: 34}


@pytest.mark.slow
def test_row_numbers_do_not_outvote_codes():
    numbered = [f"{k + 1},{code}" for k, code in enumerate(CODES)]
    second = areas(*(({"id": 3 - k, "GEOID": CODES[k]}, around(NODES[k])) for k in (2, 1, 0)))
    assert placed(join(table(numbered, "fid,tract,population"), second)) == EXPECTED
    with pytest.raises(AmbiguousInputError):
        join(table(numbered, "id,tract,population"), second)
    with pytest.raises(AmbiguousInputError):
        join(table(["1,771", "2,775", "3,779"], "id,tract,population"), second)


def test_numbered_wards_join_by_their_numbers():
    second = areas(*(({"OBJECTID": n, "WARD": k + 1}, around(NODES[k])) for n, k in enumerate((2, 0, 1), 1)))
    assert placed(join(table("123", "ward,population"), second)) == EXPECTED


@pytest.mark.slow
def test_two_pairs_that_disagree_are_asked_about():
    second = areas(*(({"old": CODES[k], "new": CODES[k - 1]}, around(NODES[k])) for k in range(3)))
    with pytest.raises(AmbiguousInputError) as asked:
        join(table(), second)
    assert (asked.value.option, asked.value.choices) == ("position_column", ("area = old", "area = new"))
    assert placed(join(table(), second, position_column="area = old")) == EXPECTED
    assert placed(join(table(), second, position_column="area=new")) == {7: 1200, 19: 800, 0: 450}


def test_a_shared_county_is_not_taken_for_the_code():
    second = areas(*(({"county": "510", "GEOID": f"9{k}"}, around(NODES[k])) for k in range(3)))
    with pytest.raises(AmbiguousInputError):
        join(table([f"510,{code}" for code in CODES], "county,tract,population"), second)


def test_mismatches_and_repeats_are_reported_with_their_people():
    named = [(CODES[0], 0), (CODES[0], 4), (CODES[1], 7), (CODES[2], 19), ("01009000100", 12)]
    second = areas(*(({"GEOID": code}, around(node)) for code, node in named))
    demand = join(table(more=f"01005000100,70\n{CODES[2]},5\nTotal,2525"), second)
    assert (placed(demand), demand.unplaced) == ({0: 600, 4: 600, 7: 800, 19: 455}, 70)
    assert reasons(demand)[3] == "a code with no shape or point in areas.geojson"
    assert noted(demand, 'matches 1 row with 70 people ("01005000100")')
    assert noted(demand, 'no row for 1 shape of areas.geojson, 1 of them at these roads ("01009000100")')
    assert noted(demand, "repeats 1 code, in 2 rows with 455 people")
    assert noted(demand, "several shapes for 1 code with 1,200 people")
    assert not noted(demand, "no position")


def test_points_in_a_table_serve_as_areas():
    points = "code,lat,lon\n" + "\n".join(
        map("{},{}".format, CODES, ["50,8", "50.002,8.004", "50.006,8.008"])
    )
    assert placed(join(table(), (points.encode(), "points.csv"))) == EXPECTED
    with pytest.raises(InputError, match=r"no shapes or points|no positions"):
        join(table(), (table(header="GEOID,population").encode(), "other.csv"))


@pytest.mark.slow
def test_the_layer_is_found_by_its_codes(tmp_path):
    tracts = layer([around(node) for node in NODES], GEOID=CODES).to_crs(3035)
    counties = layer([shapely.box(7, 49, 9, 51)], GEOID=["01001"])
    assert (
        placed(join(table(), (geopackage(tmp_path, counties=counties, tracts=tracts), "a.gpkg"))) == EXPECTED
    )


@pytest.mark.slow
@settings(max_examples=30)
@given(st.integers(0, 2**32))
def test_people_are_conserved(seed):
    random = np.random.default_rng(seed)
    codes = [f"{code:07d}" for code in random.choice(10**6, 24, replace=False)]
    drawn = random.permutation(20)[: random.integers(14, 21)]
    second = areas(*(({"code": codes[node]}, around(node)) for node in drawn))
    listed = np.concatenate([random.permutation(24)[:20], random.integers(24, size=3)])
    people = random.integers(1, 5000, len(listed))
    lines = [f"{int(codes[k])},{count}" for k, count in zip(listed, people, strict=True)]
    demand = join("\n".join(["zone,population", *lines]), second)
    known = np.isin(listed, drawn)
    assert demand.people.tolist() == np.bincount(listed[known], people[known], 20).tolist()
    assert demand.unplaced == people[~known].sum()
