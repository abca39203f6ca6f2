"""The plain figures of a plan. The app, the command line and every export read them from here."""

from dataclasses import dataclass

import numpy as np

from pcenter.base.arrays import TIE, Floats, within
from pcenter.model import minutes
from pcenter.model.plan import Plan
from pcenter.model.problem import Problem
from pcenter.model.site import Role, Site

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
class TripFigures:
    """How well some people are served. The trips are those of the `served`, and 0 if there are none."""

    served: float
    stranded: float
    """People on the roads whom no station reaches."""
    worst: float
    p90: float
    mean: float
    within_target: float | None
    """The share, from 0 to 1, of the people who are served or stranded."""
    beyond_target: float | None
    """The number of people past the target, the stranded among them."""
    expected_within_target: float | None
    """The share that real runs would reach in time, given their spread. No proof speaks of it."""


@dataclass(frozen=True)
class Figures(TripFigures):
    read: float
    left_out: dict[str, float]
    """People by the reason why they are not served; together with `served` they make `read`."""
    worst_node: int | None
    """The place with the longest trip."""
    stations: tuple[StationFigures, ...]
    """The open ones, in the order of `plan.centers`."""
    closed: tuple[StationFigures, ...]

    @property
    def left_out_total(self) -> float:
        return sum(self.left_out.values())


def trip_figures(problem: Problem, people: Floats, trip: Floats) -> TripFigures:
    """For groups of people and their trips, which are infinite for the stranded."""
    target, reached = problem.settings.target, np.isfinite(trip)
    expected = minutes.expected_within_target(problem, trip, people)
    stranded, people, trip = float(people[~reached].sum()), people[reached], trip[reached]
    served = float(people.sum())
    beyond = None if target is None else float(people[~within(trip, target)].sum()) + stranded
    order = np.argsort(trip, kind="stable")
    ninetieth = np.searchsorted(np.cumsum(people[order]), 0.9 * served * (1 - TIE))
    return TripFigures(
        served=served,
        stranded=stranded,
        worst=float(trip.max(initial=0.0)),
        p90=float(trip[order[ninetieth]]) if served else 0.0,
        mean=float((people * trip).sum() / served) if served else 0.0,
        within_target=None if beyond is None else (1 - beyond / (served + stranded) if served else 0.0),
        beyond_target=beyond,
        expected_within_target=expected,
    )


def served_trips(plan: Plan) -> Floats:
    """Each node's trip, infinite where the plan leaves out whoever lives or might live there."""
    problem = plan.problem
    left_out = problem.skipped | ((problem.demand.people > 0) & (plan.served == 0))
    return np.where(left_out, np.inf, plan.trips.cost)


def plan_trips(plan: Plan) -> TripFigures:
    problem = plan.problem
    counted = (problem.demand.people > 0) & ~problem.skipped
    return trip_figures(problem, problem.demand.people[counted], served_trips(plan)[counted])


def figures(plan: Plan) -> Figures:
    nodes, stations = np.flatnonzero(plan.served > 0), _stations(plan)
    return Figures(
        **vars(plan_trips(plan)),
        read=plan.problem.demand.read,
        left_out=_left_out(plan),
        worst_node=int(nodes[plan.trips.cost[nodes].argmax()]) if len(nodes) else None,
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
