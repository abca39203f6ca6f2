"""Every aim's best plan, each on every measure."""

from functools import partial

from pcenter.base.wording import count, counted, percent
from pcenter.report.wording import verdict
from pcenter.ui import controls, rows, text
from pcenter.ui.screen import Screen
from pcenter.workspace import aiming, inputs, series


def show(screen: Screen) -> None:
    text.section("Which aim?")
    asked = series.shared_count(screen.project)
    closing = f" and {screen.problem.settings.close:,} to close" * bool(screen.problem.settings.close)
    text.small(
        f"Solve every aim for {counted(asked, 'new station')}{closing}, as set in step 3, "
        "and see what each gives up."
    )
    controls.search_button(screen, "Compare the aims", series.compare_aims, type="secondary")
    points = series.points(screen.work, "by_aim")
    if not points:
        return
    problem = points[0].plan.problem
    units, current = inputs.units(screen.project, points[0].plan), screen.project.current
    target = units.trip(problem.settings.target or 0.0)
    header = ["Aim", f"Within {target}", "Beyond it", "Average trip", "90% are within", "Longest trip"]
    table = []
    for index, point in enumerate(points):
        found = point.figures
        share, beyond = found.within_target or 0.0, found.beyond_target or 0.0
        cells = [(percent(share), share), (count(beyond), beyond)]
        cells += [(units.trip(trip), trip) for trip in (found.mean, found.p90, found.worst)]
        own = [aiming.judged_like(other.plan.problem, point.plan, units) for other in points]
        extra = {label: cell for label, cell in own if label not in header and "(" in label}
        cells += [*extra.values(), (verdict.headline(point.plan, units), point.optimal)]
        table.append(rows.Row(index, aiming.label_of(point.plan.problem.settings), cells))
    shown = [
        index
        for index, point in enumerate(points)
        if current
        and point.plan.problem.fingerprint == current.problem.fingerprint
        and point.plan.places == current.places
    ]
    with screen.above:
        rows.table(
            screen,
            "aims",
            [*header, *extra, "Proof"],
            table,
            on_open=partial(series.open_point, screen.work, series="by_aim"),
            chosen=next(iter(shown), None),
        )
        text.small("Click a row to open its plan.")
