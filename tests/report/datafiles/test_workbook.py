import io
from collections import Counter

import openpyxl
import pytest

from pcenter.report.datafiles import workbook
from pcenter.report.export import export
from pcenter.report.figures.comparison import before
from pcenter.report.figures.trips import figures
from tests.report.plans import ODD_NAMES, listed, town, with_losses


def open_book(plan, **options):
    return openpyxl.load_workbook(io.BytesIO(export(plan, ".xlsx", **options)))


def records(sheet):
    header, *rows = sheet.values
    return [dict(zip(header, row, strict=True)) for row in rows]


def test_summary_and_stations_hold_the_plans_figures_as_numbers():
    plan = town()
    book, found = open_book(plan), figures(plan)
    summary = {row[0]: row[1:] for row in book["Summary"].values}
    assert summary["Results"] == ("Before", "After")
    assert summary["Longest trip (km)"] == pytest.approx(
        (figures(before(plan)).worst / 1e3, found.worst / 1e3)
    )
    assert summary["Modelled within 500 m"][1] == pytest.approx(found.within_target)
    assert summary["Read"][0] == found.read
    assert summary["Weighting"][0] == "Each place counts by its people"
    assert [row["people"] for row in records(book["Stations"])] == [s.people for s in found.stations]
    people = records(book["People"])
    travel = sum(row["people_served"] * row["trip_km"] for row in people)
    assert travel / found.served == pytest.approx(found.mean / 1e3)
    assert sum(row["people_beyond_target"] for row in people) == found.beyond_target


def test_every_row_is_there_and_the_rows_add_up():
    plan = with_losses()
    book, found = open_book(plan), figures(plan)
    rows, shared = records(book["People"]), records(book["Shared rows"])
    assert [(row["id"], row["station"], row["trip"], row["reason"]) for row in rows] == [
        ("a", 1, 1, None),
        ("b", 2, 2, "cut off from every station"),
        ("c", None, None, "on an island that was left out"),
        ("d", None, None, "too far"),
        ("e", None, None, "no number"),
        ("f", 1, 0, "partly outside"),
        ("g", 2, 2, None),
    ]
    totals = [sum(row[f"people_{what}"] for row in rows) for what in ("read", "served", "left_out")]
    assert totals == [found.read, found.served, found.left_out_total]
    assert plan.stranded == 4
    assert sum(row["people_beyond_target"] for row in rows) == found.lead_beyond
    loads = Counter()
    for row in shared + [row for row in rows if row["row"] not in {part["row"] for part in shared}]:
        loads[row["station"]] += row["people_served"]
    assert [loads[1], loads[2]] == [station.people for station in found.stations]


def test_codes_stay_text_and_plain_numbers_become_numbers():
    columns = {
        "zip": (["01234", "21201"], ["01234", "21201"]),
        "geoid": (["245100101001", "9007199254740993"], ["245100101001", "9007199254740993"]),
        "count": (["-12", "n/a"], [-12, "n/a"]),
        "degrees": (["+40.01", "-077.08"], [40.01, -77.08]),
        "share": (["0.125", "1.500"], [0.125, 1.5]),
        "thousands": (["1.200", "950"], ["1.200", "950"]),
        "words": (["1e5", "nan"], ["1e5", "nan"]),
    }
    rows = records(
        open_book(with_losses(**{name: given + [""] * 5 for name, (given, _) in columns.items()}))["People"]
    )
    for name, (_, expected) in columns.items():
        assert [row[name] for row in rows[:3]] == [*expected, None]
    assert records(open_book(listed())["Stations"])[0]["node"] == "007"


def test_no_name_becomes_a_formula_or_a_link():
    cells = [*ODD_NAMES[:5], "{=1+1}", "https://example.org/" + "x" * 40_000]
    book = open_book(with_losses(**{"=head": cells}), title="=1+1")
    written = [row["=head"] for row in records(book["People"])]
    assert written[:6] == cells[:6]
    assert (len(written[6]), written[6][-1]) == (32_767, "…")
    stations = open_book(town(names=ODD_NAMES))
    assert [row["name"] for row in records(stations["Stations"])][:6] == [
        *ODD_NAMES[:5],
        "bell nul line break",
    ]
    every = [cell for sheet in (*book, *stations) for row in sheet.iter_rows() for cell in row]
    assert not any(cell.data_type == "f" or cell.hyperlink for cell in every)
    assert book["Summary"]["A1"].value == "=1+1"


def test_rows_past_excels_limit_spill_on_to_further_sheets(monkeypatch):
    monkeypatch.setattr(workbook, "SHEET_ROWS", 3)
    monkeypatch.setattr(workbook, "_BATCH", 2)
    book = open_book(with_losses(n=list("1234567")))
    pages = [[row["n"] for row in records(book[name])] for name in ("People", "People 2", "People 3")]
    assert pages == [[1, 2, 3], [4, 5, 6], [7]]
