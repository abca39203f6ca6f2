import csv
import io
from dataclasses import replace

import pandas as pd
import pytest

from pcenter.model.site import Sites
from pcenter.plans.plan import Plan
from pcenter.report.datafiles.csv_file import to_csv
from pcenter.report.export import export, left_out_csv, sites_left_out_csv
from pcenter.report.figures.trips import figures
from pcenter.tables import read_table, to_sites
from tests.report.plans import ODD_NAMES, listed, town, with_losses


def read(data):
    assert data.startswith(b"\xef\xbb\xbf")
    return list(csv.DictReader(io.StringIO(data.decode("utf-8-sig"), newline="")))


def test_stations_carry_the_plans_figures():
    plan = town()
    for row, station in zip(read(export(plan, ".csv", miles=True)), figures(plan).stations, strict=True):
        assert (row["name"], float(row["people"])) == (station.name, station.people)
        assert float(row["longest_trip_mi"]) == pytest.approx(station.radius / 1609.344, abs=1e-6)
        assert (float(row["lon"]), float(row["lat"])) == pytest.approx((station.lon, station.lat), abs=1e-9)
        assert len(row["lat"].split(".")[1]) >= 7


@pytest.mark.parametrize(
    "plan",
    [town(), town(lon=179.995), town(lon=-71.0, cost="time"), town(names=ODD_NAMES[:5]), listed()],
    ids=["town", "longitude 180", "time", "odd names", "edge list"],
)
def test_uploading_the_stations_again_gives_the_same_figures(plan):
    sites = to_sites(read_table(export(plan, ".csv"), "stations.csv"), plan.problem.network)
    again, first = figures(Plan(replace(plan.problem, existing=sites), ())), figures(plan)
    assert [(s.name, s.people) for s in again.stations] == [(s.name, s.people) for s in first.stations]
    assert (again.worst, again.mean) == pytest.approx((first.worst, first.mean), rel=1e-6)


def test_formulas_are_guarded_and_negative_numbers_are_not():
    risky = ["=1+1", "+A1", "-2+3", "@SUM(1)", "\t=1", "\r=1", "  =1", "-", "-1e3x", "-1\n=2", "＝1"]
    safe = ["-29.95", "-077.08", "+40.01", "-3,5", "-1.5e-3", "a=b", "Peñuelas", ""]
    rows = read(to_csv(pd.DataFrame({"=head": risky + safe, "-1": -0.5})))
    assert [row["'=head"] for row in rows] == [f"'{text}" for text in risky] + safe
    assert rows[0]["-1"] == "-0.5"


def test_rows_left_out_have_their_reasons_and_add_up():
    plan = with_losses(reason=list("1234567"))
    rows = read(left_out_csv(plan))
    assert [tuple(row.values()) for row in rows] == [
        ("b", "2", "4", "cut off from every station"),
        ("c", "3", "30", "on an island that was left out"),
        ("d", "4", "40", "too far"),
        ("e", "5", "0", "no number"),
        ("f", "6", "25", "partly outside"),
    ]
    assert list(rows[0]) == ["id", "reason", "people_left_out", "plan_reason"]
    assert sum(float(row["people_left_out"]) for row in rows) == figures(plan).left_out_total
    assert left_out_csv(plan.problem) == left_out_csv(plan)


def test_with_nothing_left_out_only_the_header_remains():
    assert left_out_csv(town()).decode("utf-8-sig") == "node,lat,lon,people_left_out,reason\r\n"
    assert sites_left_out_csv(Sites()).decode("utf-8-sig") == "reason\r\n"


def test_stations_left_out_keep_their_columns():
    sites = Sites(left_out=pd.DataFrame({"name": ["=x"], "reason": ["too far"]}))
    assert read(sites_left_out_csv(sites)) == [{"name": "'=x", "reason": "too far"}]
