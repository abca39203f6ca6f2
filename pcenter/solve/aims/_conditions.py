"""What a plan has to do before its objective counts: keep to the longest trip, and reach enough people."""

import threading
from collections.abc import Sequence
from contextlib import suppress

import numpy as np

from pcenter.aims import aim_of
from pcenter.aims._minisum import MinisumAim, cut_off_weight, demand_noun, node_weights
from pcenter.base import limits
from pcenter.base.arrays import Floats
from pcenter.base.errors import InputError, TooFewCentersError
from pcenter.base.wording import counted, joined, percent
from pcenter.model.problem import Problem
from pcenter.model.site import Site
from pcenter.model.units import Units
from pcenter.solve.aims._everyone import cover_everyone
from pcenter.solve.budget import Budget, Stopped
from pcenter.solve.refusals import refuse_candidates
from pcenter.solve.sums.best import Answer, plan_of
from pcenter.solve.sums.covering import Covering
from pcenter.solve.sums.fewest import FewestSearch
from pcenter.solve.sums.ground import Ground
from pcenter.solve.sums.start import first_sites

LEAST_SECONDS = 1.0
"""There is no plan to fall back on yet, so these searches may outlast a shorter time limit."""


def minisum_aim(problem: Problem) -> MinisumAim:
    aim = aim_of(problem.settings)
    assert isinstance(aim, MinisumAim)
    return aim


def _least_trips(ground: Ground) -> Floats:
    """The trips with a station on every site."""
    return np.minimum(ground.nearest_site[0], ground.fixed_trip)


def _may_lack_route(ground: Ground, problem: Problem) -> float:
    """The weight that a plan need not reach at all, besides those who are cut off."""
    return (
        0.0
        if np.isfinite(ground.longest)
        else minisum_aim(problem).allowed_unreachable(problem) - cut_off_weight(problem)
    )


def require_possible(ground: Ground, problem: Problem) -> None:
    """Refuse what no number of stations could do."""
    aim, settings, units = minisum_aim(problem), problem.settings, Units.of(problem)
    weight, least, total = ground.graph.weight, _least_trips(ground), float(node_weights(problem).sum())
    spare = min(
        aim.allowed_unreachable(problem), aim.allowed_uncovered(problem) if settings.p is None else np.inf
    )
    if spare < cut_off_weight(problem):
        cause = "closed streets" if problem.closed_edges else "separate parts or one-way streets"
        raise InputError(
            f"No plan reaches {aim.share(settings):g}% of {demand_noun(problem).many}, because {cause} cut "
            f"{percent(cut_off_weight(problem) / total)} of them off. Lower the share, or give them a route."
        )
    if weight[np.isinf(least)].sum() > _may_lack_route(ground, problem):
        raise refuse_candidates(problem)
    if settings.max_trip is not None and (longest := least[weight > 0].max()) > ground.longest:
        cause = (
            "the start delay alone is" if longest == 0 else "even with a station on every site, one trip is"
        )
        raise InputError(
            f"No plan keeps everyone within {units.trip(settings.max_trip)}: {cause} "
            f"{units.trip(longest + problem.delay)}. Raise the longest trip allowed"
            + ", or add candidate sites" * bool(longest)
            + "."
        )


def unreachable_target(problem: Problem) -> InputError:
    return InputError(
        f"The target cannot be met: even a station on every site would not bring "
        f"{minisum_aim(problem).describe_target(problem, Units.of(problem))}. Raise the target"
        + ", or add candidate sites" * (problem.candidates is not None)
        + "."
    )


def meet_conditions(
    ground: Ground, problem: Problem, count: int, budget: Budget, cancel: threading.Event | None
) -> Sequence[Site]:
    """A complete plan with at most `count` new sites, or else an error that tells how many it takes."""
    limit = problem.settings.max_trip
    sites, least = _fewest(ground, problem, count, budget.at_least(LEAST_SECONDS), cancel)
    enough = sum(not site.number for site in sites)
    if enough <= count:
        return sites
    needed, asked = enough + len(problem.pinned), counted(count + len(problem.pinned), "new station")
    if limit is not None:
        job = f"keep everyone within {Units.of(problem).trip(limit)}"
        remedy = "raise the longest trip allowed"
    else:
        share = minisum_aim(problem).share(problem.settings) if _may_lack_route(ground, problem) > 0 else 100
        who = "everyone" if share == 100 else f"{share:g}% of {demand_noun(problem).many}"
        job = f"reach {who}, because the roads have separate parts or one-way streets"
        remedy = "leave out the people who live apart"
    closing = f"With {counted(problem.settings.close, 'station')} closed, " * bool(problem.settings.close)
    verb = "cannot" if least > count else "were not found to"
    claim = f"{needed:,} {'is' if needed == 1 else 'are'} "
    claim += "needed" if least == enough else "enough, and no way with fewer was found in time"
    claim += f", given {joined(problem.givens)}" * bool(problem.givens)
    remedy = f"Raise p to {needed:,}, or {remedy}" if needed <= limits.CENTERS else remedy.capitalize()
    raise TooFewCentersError(f"{closing}{asked} {verb} {job}: {claim}. {remedy}.", needed)


def _fewest(
    ground: Ground, problem: Problem, count: int, budget: Budget, cancel: threading.Event | None
) -> tuple[Sequence[Site], int]:
    """A complete plan with `count` new sites or else with the fewest found, and how many are needed."""
    radius, spare = min(ground.longest, ground.graph.beyond), _may_lack_route(ground, problem)
    weight = ground.graph.weight
    sites = first_sites(ground, ground.graph.n, radius, lambda trip: weight[trip > radius].sum() <= spare)

    def ask(count: int, start: Sequence[Site], insist: bool) -> Answer:
        answer = covering.ask(count, spare, start, budget, insist=insist)
        return answer if answer.sites is None or plan_of(problem, answer.sites).feasible else Answer()

    search = FewestSearch(sites, ask)
    by_minimax = problem.settings.max_trip is not None and not problem.settings.close
    if search.count > count:
        with suppress(Stopped):
            covering = Covering(ground, radius, budget)
            if not search.attempt(count, insist=not by_minimax) and not by_minimax:
                search.run(exact=True)
    if search.count > count and by_minimax:
        seconds = max(0.7 * budget.left, LEAST_SECONDS)
        found = cover_everyone(
            problem.with_settings(method="exact"),
            problem.settings.max_trip or 0.0,
            seconds,
            cancel,
            enough=count,
        )
        return found.sites, found.least
    return search.sites, search.least
