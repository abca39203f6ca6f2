import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from pcenter.base.errors import AmbiguousInputError
from pcenter.tables.numbers import cell_text, parse_numbers
from tests.tables.files import demand, noted, placed


def parse(*cells, **options):
    return parse_numbers(pd.Series(cells, dtype="str"), **options).tolist()


@pytest.mark.parametrize(
    ("text", "value"),
    {
        "1.234,5": 1234.5,
        "1,234.5": 1234.5,
        "1.234.567": 1234567,
        "12,34,567": 1234567,
        "1 234 567,5": 1234567.5,
        "0.123": 0.123,
        "0,123": 0.123,
        "1234,567": 1234.567,
        ",5": 0.5,
        "−3": -3,
        "(3)": -3,
        "3-": -3,
        "1,5E+03": 1500,
    }.items(),
)
def test_a_number_with_one_reading(text, value):
    assert parse(text) == [value]


@pytest.mark.parametrize(
    "text", ["", "-", "n/a", "inf", "NaN", "1e999", "1,2,3", "<5", "1 2", "5-9", "0x10", "5%"]
)
def test_what_is_no_number(text):
    assert np.isnan(parse(text)[0])


def test_the_column_settles_a_number_with_two_readings():
    assert parse("1.234", "2.5", likely=",") == [1.234, 2.5]
    assert parse("1.234", "2,5", likely=".") == [1234, 2.5]
    assert parse("1,234", "1,000,000") == [1234, 1e6]
    assert parse("1.234", likely=",") == [1234]
    with pytest.raises(AmbiguousInputError):
        parse("1.234", "2.5", "2,5", likely=".")


@pytest.mark.parametrize(
    "text",
    ["node;population\n1000;1.234\n1001;56\n", "lat,lon,population\n50.0001,8.0001,1.234\n50,8.0021,56\n"],
)
def test_an_open_number_is_asked_about(text):
    with pytest.raises(AmbiguousInputError, match=r'"1\.234" \(row 2, column "population"\)') as caught:
        demand(text)
    assert (caught.value.option, caught.value.choices) == ("decimal", (".", ","))
    assert placed(demand(text, decimal=",")) == {0: 1234, 1: 56}
    assert placed(demand(text, decimal=".")) == {0: 1.234, 1: 56}


def test_another_column_settles_it_and_a_note_says_how():
    result = demand("node;population;share\n1000;1.234;0,5\n1001;56;0,25\n")
    assert placed(result) == {0: 1234, 1: 56}
    assert noted(result, '"1.234" were read as 1234')


def test_fractions_of_people_beside_decimal_points_are_fractions():
    assert placed(demand("lat,lon,pop\n50.0001,8,1.125\n50,8.002,12.375\n")) == {0: 1.125, 1: 12.375}


@given(
    st.floats(allow_nan=False, allow_infinity=False) | st.integers(-(10**6), 10**6).map(lambda n: n / 1000)
)
def test_a_typed_number_reads_back_whatever_the_mark(value):
    assert parse(cell_text(value), decimal=",") == [value]
