import datetime

import pytest

from pcenter.base.errors import AmbiguousInputError
from tests.tables.files import PEOPLE, ROWS, demand, noted, placed, table, workbook, zipped

SHEET = [("lat", "lon", "population"), *ROWS]


def test_a_laid_out_sheet_beside_a_sheet_of_notes():
    rows = [(), (None, "Population 2020"), (), *((None, *row) for row in SHEET), (None, "Total", None, 3692)]
    result = demand(workbook(About=[("Made by the office",)], Empty=[], Data=rows))
    assert (placed(result), result.read) == (PEOPLE, 3692)
    assert noted(result, 'Read "Data"')
    assert noted(result, "row 9")


def test_several_sheets_of_data_are_asked_about():
    data = workbook(Old=[SHEET[0], (50, 8, 1)], New=SHEET)
    with pytest.raises(AmbiguousInputError) as caught:
        table(data)
    assert (caught.value.option, caught.value.choices) == ("sheet", ("Old", "New"))
    assert (
        placed(demand(data, sheet="new")) == placed(demand(zipped({"a.xlsx": data}), sheet="New")) == PEOPLE
    )


def test_typed_cells_keep_their_value():
    rows = [("node", "population", "code", "day"), (1000, 1.125, "007", datetime.date(2020, 1, 2)), (1001, 5)]
    result = demand(workbook(Data=rows))
    assert placed(result) == {0: 1.125, 1: 5}
    assert result.rows.table.iloc[0, 2:].tolist() == ["007", "2020-01-02"]


def test_numbers_stored_as_text():
    rows = [
        SHEET[0],
        *(
            (str(y).replace(".", ","), str(x).replace(".", ","), f"{n:,}".replace(",", "."))
            for y, x, n in ROWS
        ),
    ]
    assert placed(demand(workbook(Data=rows))) == PEOPLE


def test_an_opendocument_sheet():
    cell = '<table:table-cell office:value-type="string"><text:p>{}</text:p></table:table-cell>'
    rows = "".join(f"<table:table-row>{''.join(map(cell.format, row))}</table:table-row>" for row in SHEET)
    members = {
        "mimetype": "application/vnd.oasis.opendocument.spreadsheet",
        "META-INF/manifest.xml": "<manifest:manifest/>",
        "content.xml": f'<table:table table:name="A">{rows}</table:table>',
    }
    assert placed(demand(zipped(members))) == PEOPLE
