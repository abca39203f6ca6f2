"""Closing stations, as every aim's search sees it.

A search holds one list of sites. Those with a number are closable stations that stay open, and the
others are new. With `keep` stations to stay and `count` to open, at most `count` may be new and there
may be `keep + count` in all, since a new station may stand where a closed one stood.
"""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from pcenter.model.site import Site
from pcenter.plans.plan import Plan


def stations_among(sites: Iterable[Site]) -> list[Site]:
    return [site for site in sites if site.number]


def new_among(sites: Iterable[Site]) -> list[Site]:
    return [site for site in sites if not site.number]


def left_out(closable: Iterable[Site], sites: Iterable[Site]) -> list[Site]:
    """The closable stations that are not among the sites. Two may share a place, so numbers tell."""
    staying = {site.number for site in sites}
    return [station for station in closable if station.number not in staying]


def arranged(closable: Sequence[Site], sites: Sequence[Site], least: int) -> list[Site]:
    """The distinct stations among the sites, made up to `least` with closed ones, and then the new sites."""
    stations = list({site.number: site for site in stations_among(sites)}.values())
    return stations + left_out(closable, stations)[: max(least - len(stations), 0)] + new_among(sites)


def as_plan(plan: Plan, sites: Sequence[Site]) -> Plan:
    """The plan with these sites. Stations past those that may stay are closed, and opened again in place."""
    problem, stations = plan.problem, stations_among(sites)
    keep = len(problem.closable) - problem.settings.close
    reopened = [Site(site.node, site.edge, site.fraction) for site in stations[keep:]]
    closed_numbers = tuple(site.number for site in left_out(problem.closable, stations[:keep]))
    return replace(plan, chosen=(*new_among(sites), *reopened), closed_numbers=closed_numbers)
