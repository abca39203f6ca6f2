"""A table of districts as the areas of a shaded map."""

from pcenter.base.wording import count
from pcenter.model.districts import Districts
from pcenter.model.units import Units
from pcenter.plans.plan import Plan
from pcenter.report import listings
from pcenter.report.districts import District, DistrictTable, district_shapes
from pcenter.report.map.options import ShadedArea


def shaded_districts(
    plan: Plan, districts: Districts, table: DistrictTable, units: Units
) -> tuple[tuple[ShadedArea, ...], str]:
    """`MapOptions.areas` and their title: by the share within the target, or with none by the 90% trip."""
    shapes, noun = district_shapes(plan.problem, districts), plan.problem.demand.noun
    headings = listings.headings(units)

    def area(row: District) -> ShadedArea:
        found, facts = row.plan, [(noun.title, count(row.people))]
        if row.left_out:
            facts.append(("Left out", count(row.left_out)))
        if not found.served:
            value = None if not found.stranded else float("inf") if units.target is None else 1.0
            return ShadedArea(row.name, shapes[row.name], value, "None served", tuple(facts))
        now, today = listings.cells(found, units), listings.cells(row.today or found, units)
        facts += [
            (h, a if a == b else f"{a} (today {b})") for h, a, b in zip(headings, now, today, strict=True)
        ]
        if units.target is None:
            value, label = found.p90, f"90% within {now[0]}"
        else:
            value, label = 1 - (found.within_target or 0.0), f"{now[0]} within {units.trip(units.target)}"
        return ShadedArea(row.name, shapes[row.name], value, label, tuple(facts))

    return tuple(
        area(row) for row in table.rows if row.real and row.name in shapes
    ), f"{noun.title} by district"
