"""The plain figures of a plan. The app, the command line and every export read them from here."""

from dataclasses import dataclass

import numpy as np

from pcenter.model.plan import Plan
from pcenter.model.site import Role, Site
from pcenter.model.trips import TIE, within

UNPLACED = "not on or near the roads"


@dataclass(frozen=True)
class StationFigures:
    number: int
    site: Site
    role: Role
    name: str
    street: str
    lon: float | None
    lat: float | None
    people: float
    radius: float
    """The longest trip that it serves."""
    mean: float


@dataclass(frozen=True)
class Figures:
    read: float
    served: float
    left_out: dict[str, float]
    """People by the reason why they are not served; together with `served` they make `read`."""
    worst: float
    p90: float
    mean: float
    within_target: float | None
    """The share, from 0 to 1, of the people who are served or stranded."""
    beyond_target: float | None
    """The number of people past the target, the stranded among them."""
    worst_node: int | None
    """The place with the longest trip."""
    stations: tuple[StationFigures, ...]
    """The open ones, in the order of `plan.centers`."""
    closed: tuple[StationFigures, ...]

    @property
    def left_out_total(self) -> float:
        return sum(self.left_out.values())


def figures(plan: Plan) -> Figures:
    nodes = np.flatnonzero(plan.served > 0)
    people, trip = plan.served[nodes], plan.trips.cost[nodes]
    served = float(people.sum())
    target = plan.problem.settings.target
    beyond = None if target is None else float(people[~within(trip, target)].sum()) + plan.stranded
    order = np.argsort(trip, kind="stable")
    ninetieth = np.searchsorted(np.cumsum(people[order]), 0.9 * served * (1 - TIE))
    stations = _stations(plan)
    return Figures(
        read=plan.problem.demand.read,
        served=served,
        left_out=_left_out(plan),
        worst=float(trip.max(initial=0.0)),
        p90=float(trip[order[ninetieth]]) if served else 0.0,
        mean=float((people * trip).sum() / served) if served else 0.0,
        within_target=None if beyond is None else (1 - beyond / plan.sharing if served else 0.0),
        beyond_target=beyond,
        worst_node=int(nodes[trip.argmax()]) if served else None,
        stations=stations[: len(plan.centers)],
        closed=stations[len(plan.centers) :],
    )


def _left_out(plan: Plan) -> dict[str, float]:
    problem = plan.problem
    missed = problem.demand.people - plan.served
    unreached = "cut off from every station" if problem.closed else "with no route from any station"
    reasons = {
        UNPLACED: float(problem.demand.unplaced),
        "on islands that were left out": float(missed[problem.skipped].sum()),
        unreached: plan.stranded,
    }
    return {reason: people for reason, people in reasons.items() if people > 0}


def _stations(plan: Plan) -> tuple[StationFigures, ...]:
    network, size = plan.problem.network, len(plan.stations)
    nodes = np.flatnonzero(plan.served > 0)
    center, trip = plan.trips.center[nodes], plan.trips.cost[nodes]
    people = np.bincount(center, plan.served[nodes], size)
    travel = np.bincount(center, plan.served[nodes] * trip, size)
    radius = np.zeros(size)
    np.maximum.at(radius, center, trip)
    stations = []
    for index, (number, role, site) in enumerate(plan.stations):
        lon, lat = network.position(site) or (None, None)
        stations.append(
            StationFigures(
                number=number,
                site=site,
                role=role,
                name=network.place_name(site),
                street=network.street(site),
                lon=lon,
                lat=lat,
                people=float(people[index]),
                radius=float(radius[index]),
                mean=float(travel[index] / people[index]) if people[index] else 0.0,
            )
        )
    return tuple(stations)
