"""A part, a rate or a label is never taken for the people unasked."""

import pytest

from pcenter.tables import ONE_PER_ROW
from tests.tables.files import PEOPLE, ROWS, asked, demand, lines, placed, workbook


def columns(header, form):
    return lines(f"lat,lon,{header}", lambda y, x, n: f"{y},{x}," + form.format(n=n, a=n // 3, b=n - n // 3))


@pytest.mark.parametrize("part", ["pop_65", "pop_0_14", "POP20", "population"])
def test_a_part_beside_the_total_is_asked_about_with_each_total(part):
    question = asked(columns(f"total,{part}", "{n},{a}"))
    assert question.labels[0] == "total (1200; 35; 2450; …): 3,692 people"
    assert question.labels[1].endswith("1,229 people")


@pytest.mark.parametrize("header", ["men,women,total", "wanaume,wanawake,jumla", "0-17,18+,all"])
def test_the_total_is_taken_where_the_others_add_up_to_it(header):
    result = demand(columns(header, "{a},{b},{n}"))
    assert placed(result) == PEOPLE
    assert result.reading == f"3,692 people from the column {header.split(',')[2]}, in 4 rows."


def test_the_sum_of_one_sexs_age_bands_is_still_a_part():
    assert asked(columns("men 0-17,men 18+,men total", "{a},{b},{n}")).option == "population_column"


def test_parts_with_no_total_can_be_added():
    text = columns("men,women,cars", "{a},{b},7")
    question = asked(text)
    assert question.labels[question.choices.index("men + women")] == "men + women: 3,692 people"
    result = demand(text, population_column="men + women")
    assert (placed(result), result.reading) == (
        PEOPLE,
        "3,692 people from the sum of men and women, in 4 rows.",
    )


@pytest.mark.parametrize("name", ["POP_SQMI", "väestötiheys", "seconds", "ticket", "women", "N°", "pop_d"])
def test_a_lone_column_of_other_numbers_is_asked_about(name):
    assert asked(columns(name, "{n}")).choices == (name, ONE_PER_ROW)


def test_percentages_named_as_people_are_asked_about():
    assert "percentages" in str(asked(lines("lat,lon,pop", lambda y, x, n: f"{y},{x},{n / 36.92:.2f}")))


def test_a_filtered_frames_index_is_not_people():
    result = demand(lines(",kind,lat,lon", lambda y, x, n: f"{n},fire,{y},{x}"))
    assert (result.read, result.reading) == (4, "4 people, one a row, in 4 rows.")


@pytest.mark.parametrize(
    "head",
    [
        [["Lat", "Lon", "Population", None, None], [None, None, "Male", "Female", "Total"]],
        [[None, None, "Men", "Women", "Total"], ["Lat", "Lon", "Population", "Population", "Population"]],
        [["Position", None, "Einwohner"], ["Breite", "Länge", "m", "w", "insgesamt"]],
        [["Lat", "Lon", "Population"], [None, None, 2021], [None, None, "Male", "Female", "Total"]],
    ],
)
def test_a_header_of_several_rows_is_read_whole(head):
    rows = [*head, *([y, x, n // 3, n - n // 3, n] for y, x, n in ROWS)]
    text = "".join(",".join(str(cell or "") for cell in [*row, "", ""][:5]) + "\n" for row in rows)
    assert placed(demand(text)) == PEOPLE


@pytest.mark.slow
def test_years_under_a_merged_cell_are_asked_about():
    head = [["Lat", "Lon", "Population"], [None, None, 2011, 2021]]
    question = asked(workbook(data=[*head, *([y, x, n - 1, n] for y, x, n in ROWS)]))
    assert question.choices == ("Population 2011", "Population 2021")


def test_a_row_of_units_narrows_the_name():
    assert asked(columns("Population\n,,per km²", "{n}")).choices[0] == "Population per km²"


@pytest.mark.parametrize("name", ["w", "cases", "wakazi", "Number of callers", "B19001"])
@pytest.mark.parametrize("form", ["{n}", "{n}.25"])
def test_a_lone_count_is_taken_under_any_name(name, form):
    result = demand(columns(name, form))
    assert result.read == 3692 + ("." in form)
    assert f"from the column {name}," in result.reading


@pytest.mark.parametrize("form", ["0.{n}", "7{n:05}", "19{a:02}"])
def test_a_lone_column_that_looks_like_shares_ids_or_years_is_asked_about(form):
    text = lines("lat,lon,k", lambda y, x, n: f"{y},{x}," + form.format(n=n + 10000, a=n % 97))
    assert asked(text).choices == ("k", ONE_PER_ROW)
