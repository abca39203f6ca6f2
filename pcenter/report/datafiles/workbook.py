"""The Excel workbook: the summary, the stations, and every uploaded row with its station and trip."""

import io
import math
from typing import Any

import numpy as np
import pandas as pd
import xlsxwriter

from pcenter.aims import aim_of
from pcenter.base import limits
from pcenter.base.arrays import Floats
from pcenter.base.safe_text import shorten
from pcenter.model.demand import SourceRows
from pcenter.report.datafiles import comparison_tables, dataframes
from pcenter.report.document import Document
from pcenter.report.wording import description, verdict
from pcenter.report.wording.recommendation import lead

SHEET_ROWS = 1_048_575
"""Excel's limit, less the header."""
_SHEET_COLUMNS = 16_384
_CELL_CHARACTERS = 32_767
_BATCH = 10_000

_NUMBER = r"-?(0|[1-9][0-9]*)(\.[0-9]+)?|[+-][0-9]+\.[0-9]+"
# Excel drops leading zeros, shows 12 digits as 2.4E+11 and forgets all past the 15th.
_CODE = r"(0[0-9]+|-?[0-9]{12,})(\.[0-9]+)?"
_GROUPED = r"-?[1-9][0-9]{0,2}(\.[0-9]{3})+(,[0-9]+)?"

_STYLES: dict[str, dict[str, Any]] = {
    "title": {"bold": True, "font_size": 15},
    "heading": {"bold": True, "bg_color": "#e4ebf3", "bottom": 1},
    "heading right": {"bold": True, "bg_color": "#e4ebf3", "bottom": 1, "align": "right"},
    "label": {"valign": "top"},
    "prose": {"text_wrap": True, "valign": "top", "num_format": "@"},
    "text": {"num_format": "@", "align": "left", "indent": 1},
    "count": {"num_format": "#,##0"},
    "trip": {"num_format": "#,##0.00"},
    "objective": {"num_format": "#,##0.00"},
    "share": {"num_format": "0.0%"},
}


def write(document: Document) -> bytes:
    problem, stream = document.plan.problem, io.BytesIO()
    everyone = [] if document.private else _everyone(document)
    # Rows go to disk as they are written, so that memory does not grow with their number.
    with xlsxwriter.Workbook(stream, {"constant_memory": True, "use_zip64": True}) as book:
        book.set_properties({"title": shorten(document.title, 250)})
        styles = {name: book.add_format(style) for name, style in _STYLES.items()}
        _summary(book.add_worksheet("Summary"), styles, document)
        _table(book, styles, "Stations", dataframes.stations(document), {})
        for name, table in comparison_tables.tables(document).items():
            _table(book, styles, name, table, {})
        for name, table, numbers in everyone:
            _table(book, styles, name, table, numbers)
        for name, sites in {"Stations": problem.today, "Candidates": problem.candidates}.items():
            if sites is not None and len(unused := dataframes.sites_left_out(sites)):
                _table(book, styles, f"{name} left out", unused, _numbers(unused, None))
    return stream.getvalue()


def _everyone(document: Document) -> list[tuple[str, pd.DataFrame, dict[str, Floats]]]:
    """The sheets of the uploaded rows, each with its name and `_numbers`."""
    rows = dataframes.rows_of(document.plan.problem)
    outcome, split = dataframes.people(document)
    if len(split):
        outcome.insert(0, "row", np.arange(1, len(outcome) + 1))
    table = dataframes.beside(rows.table, outcome)
    limits.require(table.shape[1], _SHEET_COLUMNS, "columns for Excel", "Remove some from the people's file.")
    return [
        ("People", table, _numbers(rows.table, rows)),
        *([("Shared rows", split, {})] if len(split) else []),
    ]


def _numbers(table: pd.DataFrame, rows: SourceRows | None) -> dict[str, Floats]:
    """For each column of a user's file that is safe to turn into numbers, those, with NaN for text."""
    known = () if rows is None else (rows.people, rows.lon, rows.lat)
    found = {}
    for name, column in table.items():
        text = column.astype("str").str.strip()
        if text.str.fullmatch(_CODE).any():
            continue
        values = text.where(text.str.fullmatch(_NUMBER)).astype(np.float64).to_numpy()
        dotted = text.str.contains(".", regex=False).to_numpy() & np.isfinite(values)
        # Much of the world writes a thousand as 1.000. Only the columns that we read can be told apart.
        doubtful = dotted.any() and text[dotted].str.fullmatch(_GROUPED).all()
        if not doubtful or any(np.allclose(values[dotted], own[dotted]) for own in known):
            found[str(name)] = values
    return found


def _table(
    book: Any, styles: dict[str, Any], name: str, table: pd.DataFrame, numbers: dict[str, Floats]
) -> None:
    for page, first in enumerate(range(0, max(len(table), 1), SHEET_ROWS)):
        sheet = book.add_worksheet(f"{name} {page + 1}" if page else name)
        last = min(first + SHEET_ROWS, len(table))
        sheet.set_landscape()
        sheet.fit_to_pages(1, 0)
        sheet.freeze_panes(1, 0)
        sheet.autofilter(0, 0, last - first, table.shape[1] - 1)
        for index, (header, column) in enumerate(table.items()):
            measured = pd.api.types.is_float_dtype(column)
            widest = 12 if measured else max(map(len, map(str, column.iloc[:200])), default=0)
            style = next(
                (styles[kind] for kind in ("trip", "share") if measured and kind in str(header)), None
            )
            sheet.set_column(index, index, min(max(widest + 4, len(str(header)) + 4), 45), style)
            _put(sheet, 0, index, str(header), styles["heading"])
        for start in range(first, last, _BATCH):
            batch = slice(start, min(start + _BATCH, last))
            columns = [_cells(column, numbers.get(str(header)), batch) for header, column in table.items()]
            for row, cells in enumerate(zip(*columns, strict=True), start - first + 1):
                for index, cell in enumerate(cells):
                    _put(sheet, row, index, cell, styles["text"] if isinstance(cell, str) else None)


def _cells(column: pd.Series, numbers: Floats | None, batch: slice) -> list[Any]:
    cells = column.iloc[batch].tolist()
    if numbers is None:
        return cells
    return [n if math.isfinite(n) else cell for n, cell in zip(numbers[batch].tolist(), cells, strict=True)]


def _put(sheet: Any, row: int, column: int, cell: str | float | None, style: Any) -> None:
    if not isinstance(cell, str):
        if cell is not None and math.isfinite(cell):
            sheet.write_number(row, column, cell, style)
    elif cell.startswith("<r>") and cell.endswith("</r>"):
        # XlsxWriter would take this for its own markup and put it into the file unescaped.
        sheet.write_rich_string(row, column, "<", "r", shorten(cell[2:], _CELL_CHARACTERS - 2), style)
    elif cell:
        sheet.write_string(row, column, shorten(cell, _CELL_CHARACTERS), style)


def _summary(sheet: Any, styles: dict[str, Any], document: Document) -> None:
    sheet.hide_gridlines(2)
    sheet.fit_to_pages(1, 0)
    sheet.set_column(0, 0, 52)
    sheet.set_column(1, 2, 34)
    _put(sheet, 0, 0, document.title, styles["title"])
    row = 0

    def heading(text: str, *columns: str) -> None:
        nonlocal row
        row += 2
        for index, cell in enumerate([text, *columns, "", ""][:3]):
            sheet.write_string(row, index, cell, styles["heading right" if index else "heading"])

    def prose(text: str, label: str = "") -> None:
        nonlocal row
        row += 1
        # Excel does not fit a row to merged cells by itself.
        sheet.set_row(row, min(15 * math.ceil(len(text) / (68 if label else 120)), 400))
        _put(sheet, row, 0, label, styles["label"])
        sheet.merge_range(row, int(bool(label)), row, 2, "", styles["prose"])
        _put(sheet, row, int(bool(label)), text, styles["prose"])

    def figure(label: str, kind: str, *values: float | None) -> None:
        nonlocal row
        row += 1
        _put(sheet, row, 0, label, styles["label"])
        for index, value in enumerate(values, 1):
            _put(sheet, row, index, value, styles[kind])

    heading("The question")
    prose(description.question(document))
    prose(lead(document.plan, document.units))
    if document.changes:
        heading("Recommendation")
        for sentence in filter(None, [*description.steps(document), description.change(document)]):
            prose(sentence)
    heading("Results", *document.stages)
    problem = document.plan.problem
    units = {"trip": document.units, "objective": aim_of(problem.settings).unit(problem, document.units)}
    suffix = {kind: f" ({unit.label})" for kind, unit in units.items() if unit.label}
    for same in zip(
        *(description.results(stage).values() for stage in document.stages.values()), strict=True
    ):
        figure(same[0].label + suffix.get(same[0].kind, ""), same[0].kind, *(result.value for result in same))
    for sentence in description.cautions(document):
        prose(sentence)

    heading(document.noun.title)
    figure("Read", "count", document.figures.read)
    figure("Served", "count", document.figures.served)
    for reason, people in document.figures.left_out.items():
        figure(f"Left out: {reason}", "count", people)
    heading("Settings")
    for label, value in description.settings(document):
        prose(value, label)
    sections = {
        "What was proven, and what was not": [verdict.paragraph(document), *verdict.caveats(document)],
        "Assumptions": description.assumptions(document),
        "Notes on the data": description.notes(document),
        "Credits": description.credits(document),
    }
    for name, sentences in sections.items():
        if sentences:
            heading(name)
        for sentence in sentences:
            prose(sentence)
