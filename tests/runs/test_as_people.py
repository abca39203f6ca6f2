"""Dispatch records that also serve as the people are known by their content, and exports hide them."""

import openpyxl
import pandas as pd
import pytest

import pcenter
from pcenter.cli import main
from pcenter.plans.project import Upload
from pcenter.workspace import table_loading
from tests import town
from tests.builders import to_networkx


@pytest.fixture
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    files = {"runs.csv": town.runs_file(), "copy.csv": town.runs_file(), "stations.csv": town.stations_file()}
    files |= {"town.osm": town.roads_file(), "people.csv": town.people_file()}
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    pd.read_csv("runs.csv").to_excel("runs.xlsx", index=False)


def shows_rows():
    return "People" in openpyxl.load_workbook("plan.xlsx").sheetnames


@pytest.mark.parametrize("people", ["runs.csv", "./runs.csv", "copy.csv", "runs.xlsx", "frame", "people.csv"])
def test_in_python(folder, people):
    source = pd.read_csv("runs.csv") if people == "frame" else people
    graph = to_networkx(town.network())
    pcenter.locate(graph, source, existing="stations.csv", runs="runs.csv", cost="time", p=0).export(
        "plan.xlsx"
    )
    assert shows_rows() == (people == "people.csv")


@pytest.mark.parametrize("people", ["runs.csv", "copy.csv", "people.csv"])
def test_on_the_command_line(folder, people):
    options = "--existing stations.csv --runs runs.csv --cost time -p 0 --export plan.xlsx"
    assert main(f"solve town.osm --population {people} {options}".split()) == 0
    assert shows_rows() == (people == "people.csv")


@pytest.mark.parametrize("order", [("runs", "people"), ("people", "runs")])
def test_in_the_app(work, order):
    files = [("existing", Upload("stations.csv", town.stations_file()))]
    files += [
        (role, Upload(f"{role}.csv", town.runs_file(), {"population_column": "(one per row)"}))
        for role in order
    ]
    for role, upload in files:
        table_loading.load(work, role, upload)
        while (job := work.job) is not None:
            assert job.done.wait(30)
    assert work.project.problem.demand.of_runs and work.project.problem.fit is not None
