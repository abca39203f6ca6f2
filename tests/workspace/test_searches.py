import threading

from pcenter.model.units import Units
from pcenter.report.figures.changes import changes
from pcenter.solve import Progress
from pcenter.storage import store
from pcenter.workspace import edits, searches, visitors
from pcenter.workspace.workspace import Workspace
from tests import town


def test_closing_beside_a_pinned_station_keeps_the_new_ones_and_moves_none():
    work = Workspace(store.new_id(), town.solved(stations=True, p=2))
    places = {site.place for site in work.project.plan.new}
    work.change("pin", edits.toggle_pin, work.project.plan.stations[-1].number)
    searches.find_closures_for_plan(work, 1, 0)
    while job := work.job:
        assert job.done.wait(300)
    found = changes(work.project.current)
    assert (len(found.closed), found.moves) == (1, ())
    assert {station.site.place for station in found.opened} == places


def test_the_progress_of_a_coverage_search_says_which_people_it_counts():
    asked = town.problem(aim="coverage", target=500.0)
    progress = Progress("searching", 1.0, 120.0, 100.0, (town.junction(0, 0),))
    assert (
        "best so far 120 people beyond 500 m" in searches.progress_text(progress, asked, Units.of(asked))[0]
    )


def test_a_server_that_stops_saves_the_best_plan_of_its_search(monkeypatch):
    found, searching = town.solved(p=2).plan, threading.Event()

    def until_stopped(_problem, progress, cancel):
        searching.set()
        assert cancel.wait(300)
        return found

    work = visitors.work_for(None)
    work.change("roads", lambda _: town.solved(p=1))
    monkeypatch.setattr(searches.solve, "solve", until_stopped)
    searches.find_sites(work, 2)
    assert searching.wait(300)
    visitors.wind_up()
    assert store.recall(work.id).project.current.places == found.places
