"""Following a proof's tree of cases. docs/aims.md gives the argument that this file checks."""

import math
from abc import ABC, abstractmethod
from time import perf_counter

import numpy as np

from pcenter.aims._minisum import LagrangianProof
from pcenter.base.arrays import Bools, Floats, Ints
from pcenter.base.errors import UndecidedCheckError


class Deadline:
    def __init__(self, seconds: float) -> None:
        self._seconds, self._end = seconds, perf_counter() + seconds

    def check(self) -> None:
        if perf_counter() > self._end:
            raise UndecidedCheckError(
                f"The proof was neither confirmed nor refuted within {self._seconds:,.0f} s."
            )


class Market(ABC):
    """The rows of a proof and the sites that may serve them, as the check itself has worked them out."""

    cap: Floats
    """What each row costs if no site of the market serves it."""
    sites: Ints
    """Their numbers in the proof, rising. The closable stations come first."""

    @abstractmethod
    def worths(self, price: Floats, sites: Ints) -> Floats:
        """For each of these sites, the sum over the rows of `max(0, price - cost)`."""

    def narrowed(self, sites: Ints) -> "Market":
        """A market that need know no other sites than these."""
        return self


def least_above(
    market: Market, proof: LagrangianProof, quota: tuple[int, int, int], level: float, deadline: Deadline
) -> bool:
    """Whether the proof shows that every plan's sum is above `level`.

    `quota` is the number of closable stations, how many of them stay open, and the number of new ones.
    """
    prices = proof.multipliers.reshape(len(proof.inside), len(proof.rows))
    # A site's label names the set that it is in, of which the case has at least one open. 0 is none.
    waiting = [(0, market, market.sites, np.zeros(len(market.sites), np.int64), frozenset[int]())]
    seen = set()
    while waiting:
        case, market, sites, label, required = waiting.pop()
        deadline.check()
        if case in seen:
            return False
        seen.add(case)
        if not required <= set(np.unique(label).tolist()):
            continue
        price, is_old = np.minimum(prices[case].astype(np.float64), market.cap), sites < quota[0]
        worth, loss = market.worths(price, sites), np.zeros(len(sites))
        bound = float(price.sum())
        for kind, most in ((is_old, quota[1]), (~is_old, quota[2])):
            collected, loss[kind] = _most_worth(worth[kind], label[kind], most)
            bound -= collected
        if bound > level:
            continue
        inside, outside = int(proof.inside[case]), int(proof.outside[case])
        if not inside:
            return False
        hopeful = bound + loss <= level
        sites, label = sites[hopeful], label[hopeful]
        market = market.narrowed(sites)
        if not outside:
            waiting.append((inside, market, sites, label, required))
            continue
        member: Bools = np.isin(sites, proof.members[proof.first[case] : proof.first[case + 1]])
        if len(set((sites[member] < quota[0]).tolist())) > 1:
            return False
        waiting.append((outside, market, sites[~member], label[~member], required))
        # The sets must stay apart. Forgetting one that overlaps can only lower the bound.
        overlapping = set(label[member].tolist())
        own = np.where(member, inside, np.where(np.isin(label, list(overlapping)), 0, label))
        waiting.append((inside, market, sites, own, required - overlapping | {inside}))
    return True


def _most_worth(worth: Floats, label: Ints, most: int) -> tuple[float, Floats]:
    """The most that `most` sites are worth, one of each set among them; and how much less with each site."""
    order = np.argsort(-worth, kind="stable")
    sets, leaders = np.unique(label[order], return_index=True)
    best_of_set = np.where(sets > 0, worth[order[leaders]], np.inf)
    leaders = leaders[sets > 0]
    free = most - len(leaders)
    if free < 0:
        return -math.inf, np.zeros(len(worth))
    others = np.delete(worth[order], leaders)[:free]
    weakest = math.inf if free == 0 else others[-1] if len(others) == free else 0.0
    # A site that is forced in takes the place of the weakest free one, or of the best of its own set.
    ousted = np.minimum(weakest, best_of_set[np.searchsorted(sets, label)])
    return float(worth[order[leaders]].sum() + others.sum()), np.maximum(ousted - worth, 0.0)
