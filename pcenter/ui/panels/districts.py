"""The panel "Which districts are served worst?": loading districts, and their table and shaded map."""

from collections.abc import Callable
from functools import partial
from typing import Any

from pcenter.base.caching import cached_per_object
from pcenter.base.errors import InputError
from pcenter.base.wording import count
from pcenter.model.demand import Districts
from pcenter.model.units import Units
from pcenter.plans.plan import Plan
from pcenter.report.figures.districts import District, DistrictTable, district_table
from pcenter.report.figures.trips import TripFigures
from pcenter.report.webmap.options import ShadedArea
from pcenter.report.webmap.shading import shaded_districts
from pcenter.report.wording import listings
from pcenter.ui import choice_widgets, controls, sortable_table, text
from pcenter.ui.panels import table_file
from pcenter.ui.screen import Screen
from pcenter.workspace import inputs

_known: Callable[[Plan], dict[Any, Any]] = cached_per_object(lambda plan: {})


def show(screen: Screen) -> None:
    text.heading(
        "Which districts are served worst?", "Upload their outlines, or name a column of the population file."
    )
    districts, demand = screen.project.districts, screen.problem.demand
    table_file.uploader(screen, "districts", "District outlines")
    if demand.rows is not None:
        columns = [str(name) for name in demand.rows.table.columns]
        column = districts.column if districts and districts.column in columns else None
        change = partial(screen.work.change, "the districts", inputs.with_district_column)
        binding = screen.bound("district-column", column, change, columns, clearable=True)
        choice_widgets.dropdown("Or a column with districts", columns, placeholder="None", **binding)
    controls.measure(screen, presets=True)
    plan = None if districts is None else controls.current_plan(screen)
    if plan is None or districts is None:
        return
    try:
        table, areas, title = _worked_out(plan, districts, screen.units)
    except InputError as error:
        text.note("warning", str(error))
        return
    screen.scene.options.update(areas=areas, areas_title=title)
    units, whom = screen.units, plan.problem.demand.noun.title
    lead = listings.headings(units)[0]
    worst = [row for row in table.rows if row.real and row.people][:5]
    today = ["Today"] if table.total.today is not None else []
    lines = [
        [row.name, count(row.people), *(listings.cells(each, units)[0] for each in _stages(row))]
        for row in worst
    ]
    text.table("worst-districts", lines, ["The worst served", whom, *today, lead])
    text.small("All districts are in the table under the map.", *table.notes)
    with screen.below:
        text.section("Districts")
        _table(screen, table, whom)


def _worked_out(
    plan: Plan, districts: Districts, units: Units
) -> tuple[DistrictTable, tuple[ShadedArea, ...], str]:
    known = _known(plan)
    if (districts, units) not in known:
        table = district_table(plan, districts)
        known.clear()
        known[districts, units] = table, *shaded_districts(plan, districts, table, units)
    return known[districts, units]


def _stages(row: District) -> list[TripFigures]:
    return [each for each in (row.today, row.plan) if each is not None]


def _table(screen: Screen, table: DistrictTable, whom: str) -> None:
    units, losses = screen.units, bool(table.total.left_out)

    def cells(row: District) -> list[tuple[str, float | None]]:
        stages = []
        for found in _stages(row):
            share = [] if units.target is None else [found.within_target]
            values = [*share, found.p90, found.mean, found.worst]
            stages.append(list(zip(listings.cells(found, units), values, strict=True)))
        people = [row.people, *([row.left_out] if losses else [])]
        return [
            *((count(each), each) for each in people),
            *(cell for same in zip(*stages, strict=True) for cell in same),
        ]

    stages = [" today", ""] if table.total.today else [""]
    header = [
        "District",
        whom,
        *(["Left out"] if losses else []),
        *(name + stage for name in listings.headings(units) for stage in stages),
    ]
    listed = [sortable_table.Row(index, row.name, cells(row)) for index, row in enumerate(table.rows)]
    sortable_table.table(
        screen,
        "districts",
        header,
        listed,
        total=sortable_table.Row(-1, table.total.name, cells(table.total)),
    )
