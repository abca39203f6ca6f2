import pytest

from pcenter.base.errors import AmbiguousInputError, InputError
from pcenter.population import to_demand
from pcenter.tables import ONE_PER_ROW, TableOptions
from pcenter.workspace.file_overview import detect_columns
from tests.tables.files import CLEAN, PEOPLE, TOWN, demand, lines, noted, placed, table


def with_columns(header, extra):
    return lines(f"lat,lon,{header}", lambda y, x, n: f"{y},{x},{extra.format(n=n, half=n // 2)}")


@pytest.mark.parametrize(
    "header",
    [
        " LATITUDE , Longitude ,POPULATION",
        "Breitengrad,Längengrad,Einwohner",
        "Geogr. Breite,Geogr. Länge,Bevölkerung insgesamt",
        "Latitude (°N),Longitude (°E),Nombre d'habitants",
        "latitud,longitud,Población total",
        "latitude,longitude,População",
        "latitudine,longitudine,abitanti",
        "breedtegraad,lengtegraad,aantal_inwoners",
        "Szerokość geograficzna,Długość geograficzna,Liczba mieszkańców",
        "Широта,Долгота,Население",
        "INTPTLAT20,INTPTLON20,POP20",
        "POINT_Y,POINT_X,TOT_P_2021",
        "centroidLat,centroidLng,totalPopulation",
    ],
)
def test_headers_in_many_languages(header):
    first, second, third = header.split(",")
    result = demand(lines(f"jobs,{second},{third},{first}", lambda y, x, n: f"9,{x},{n},{y}"))
    assert placed(result) == PEOPLE
    assert not noted(result, "swapped")


@pytest.mark.parametrize(
    ("header", "extra"),
    [
        ("jobs,population,schools", "{half},{n},1"),
        ("pop_density,pop 65+,Population 2020", "{half},{half},{n}"),
        ("population_2010,population", "{half},{n}"),
        ("tract_no,block_id,year,calls", "0101,17,2020,{n}"),
        ("jobs,weight", "{half},{n}"),
    ],
)
def test_a_clear_population_column_is_taken(header, extra):
    assert placed(demand(with_columns(header, extra))) == PEOPLE


@pytest.mark.parametrize(
    "names", [("jobs", "pupils"), ("pop2010", "pop2020"), ("2010", "2020"), ("pop_male", "pop_f")]
)
def test_several_plausible_columns_are_asked_about(names):
    text = with_columns(",".join(names), "{half},{n}")
    with pytest.raises(AmbiguousInputError) as caught:
        demand(text)
    assert (caught.value.option, caught.value.choices[:2]) == ("population_column", names)
    assert detect_columns(table(text), TableOptions(), people=True).population_column is None
    assert placed(demand(text, population_column=names[1].upper())) == PEOPLE


@pytest.mark.parametrize("name", ["population density", "Z", "pop %"])
def test_what_may_be_no_count_is_not_taken_unasked(name):
    with pytest.raises(AmbiguousInputError):
        demand(with_columns(name, "{n}"))


def test_rows_without_numbers_count_once_each():
    for result in demand(with_columns("remark", "fire")), demand(CLEAN, population_column=ONE_PER_ROW):
        assert placed(result) == {0: 1, 7: 2, 19: 1}
        assert noted(result, "counts as one person")


def test_a_missing_column_is_answered_with_those_that_exist():
    with pytest.raises(AmbiguousInputError, match='no column "folk"') as caught:
        demand(CLEAN, population_column="folk")
    assert caught.value.choices == ("lat", "lon", "population")


def test_one_name_twice_is_asked_about_unless_both_agree():
    assert placed(demand(with_columns("pop,pop", "{n},{n}"))) == PEOPLE
    with pytest.raises(AmbiguousInputError) as caught:
        demand(with_columns("pop,pop", "{half},{n}"))
    assert caught.value.choices == ("pop", "pop (2)")


def test_two_positions_in_a_row_are_asked_about():
    text = lines("home_lat,home_lon,work_lat,work_lon,pop", lambda y, x, n: f"{y},{x},50,8,{n}")
    with pytest.raises(AmbiguousInputError) as caught:
        demand(text)
    assert caught.value.choices == ("home_lon", "work_lon")
    assert placed(demand(text, lon_column="home_lon", lat_column="home_lat")) == PEOPLE


@pytest.mark.parametrize(
    "text", ["Adresse;PLZ;Einwohner\nWeg 1;01067;4\n", "address,lat,lon,pop\n1 High St,,,4\n"]
)
def test_addresses_alone_are_refused_with_the_reason(text):
    with pytest.raises(InputError, match="addresses but no coordinates"):
        demand(text)


def test_detected_columns_can_be_passed_back():
    found = detect_columns(table(CLEAN), TableOptions(), people=True)
    assert found == TableOptions(population_column="population", lon_column="lon", lat_column="lat")
    assert placed(to_demand(table(CLEAN), TOWN, found)) == PEOPLE


@pytest.mark.parametrize(
    "options", [{"snap_limit": -1}, {"snap_limit": float("nan")}, {"decimal": ";"}, {"crs": 1}]
)
def test_options_are_checked(options):
    with pytest.raises(InputError):
        TableOptions(**options)
