"""What moving one center to another node would save in people's travel, for all centers at once.

With d1 and d2 a node's trips from its nearest and second-nearest center, a search from the new site
need only go where it beats d2. And a site that is x farther along is at most x nearer to anyone, so a
site that falls well short rules out its surroundings too.
"""

from typing import NamedTuple

import numpy as np

from pcenter.base.arrays import Bools, Floats
from pcenter.solve.compiled import Index, Labels, kernel
from pcenter.solve.graph import Graph, Seeds
from pcenter.solve.paths import FIXED, Districts, Walker, spread


class Standing(NamedTuple):
    """A plan as the kernel reads it. Arrays are by node, and the last two by label.

    Trips leave out the start delay here, as no move changes it.
    """

    people: Floats
    owner: Labels
    nearest: Floats
    second: Floats
    """Never infinite. In a fixed center's district it equals `nearest`, since that center stays."""
    longest: Floats
    """The longest trip allowed to those who have no second center within it; infinite for the rest."""
    loss: Floats
    """The travel that would be added if a center closed."""
    dependants: Labels
    """How many of a center's nodes have a finite `longest`."""


def standing(districts: Districts, ceiling: float) -> Standing:
    graph, owner, labels = districts.graph, districts.owner, len(districts.sites) + 1
    populated = graph.people > 0
    second = np.where(owner == FIXED, districts.trip, districts.second_trips())
    dependent = populated & (second * np.where(populated, graph.weight, 1.0) > ceiling)
    longest = np.divide(ceiling, graph.weight, out=np.full(graph.n, np.inf), where=dependent) - graph.start
    second = np.minimum(second, graph.beyond) - graph.start
    nearest, label = np.minimum(districts.trip - graph.start, second), np.maximum(owner, FIXED)
    loss = np.bincount(label, graph.people * (second - nearest), labels).astype(np.float64)
    dependants = np.bincount(label[dependent], minlength=labels).astype(np.int32)
    return Standing(graph.people, label, nearest, second, longest, loss, dependants)


def concerned(graph: Graph, before: Standing, now: Standing, offered: list[int], street: Floats) -> Bools:
    """The sites to which a move may help now, if none did `before` but for the `offered` labels.

    A site is judged by the nodes that it would be first or second for, and by each center's loss. A center
    whose loss has changed can still go only where it serves those who depend on it.
    """
    differs = np.logical_or.reduce([old != new for old, new in zip(before[1:5], now[1:5], strict=True)])
    touched = np.zeros(len(now.loss), dtype=bool)
    touched[before.owner[differs]] = touched[now.owner[differs]] = touched[offered] = True
    touched[FIXED] = False
    if (touched & (now.dependants == 0)).any():
        return np.ones(graph.n, dtype=bool)
    reach = np.where(differs, np.maximum(before.second, now.second), -1.0)
    dependants = np.flatnonzero(touched[now.owner] & (now.longest < np.inf))
    dependants = dependants[np.argsort(now.longest[dependants], kind="stable")]
    tightest = dependants[np.unique(now.owner[dependants], return_index=True)[1]]
    reach[tightest] = np.maximum(reach[tightest], now.longest[tightest])
    # One search serves all these nodes if those with less reach start later.
    nodes, top = np.flatnonzero(reach >= 0).astype(np.uint32), reach.max()
    seeds = Seeds(nodes, top - reach[nodes], np.zeros(len(nodes), np.int32))
    limits = (top + street) * (1 + 1e-9)
    everyone = np.arange(graph.n, dtype=np.uint32)
    return Walker(graph.n).trips(graph.inward, seeds, limits.max(), everyone) <= limits


@kernel
def try_sites(
    first: Index,
    to: Index,
    cost: Floats,
    thin: Bools,
    people: Floats,
    owner: Labels,
    nearest: Floats,
    second: Floats,
    longest: Floats,
    loss: Floats,
    dependants: Labels,
    sites: Index,
    street: Floats,
    slack: float,
    trip: Floats,
    ruled_out: Bools,
    saving: Floats,
    best: Labels,
    tempted: Labels,
    work: int,
) -> tuple[int, int, int]:
    """Raise each label's `saving`, noting its `best` node, over `sites` until `work` nodes are visited.

    `trip` is `second` plus `slack`, before and after. `street` is each node's longest street if centers
    may stand inside one; `tempted` then gets (node, label) where only a point short of the node could do.
    Returns how many sites were dealt with, the work done, and the entries in `tempted`.
    """
    n, labels = len(trip), len(loss)
    mark, reached = np.zeros(n, np.int32), np.empty(n, np.uint32)
    for v in range(n):
        mark[v] = -1
    zero, no_label = np.zeros(1, np.float64), np.zeros(1, np.int32)
    # What each label's own people regain from the site, and from one that is `slack` nearer to all.
    regained, regained_nearer = np.zeros(labels, np.float64), np.zeros(labels, np.float64)
    excess, met = np.zeros(labels, np.float64), np.zeros(labels, np.int32)
    done = spent = entries = 0
    while done < len(sites) and spent < work and entries + 2 * labels <= len(tempted):
        site = sites[done]
        done += 1
        if ruled_out[site]:
            continue
        count = spread(
            first, to, cost, thin, sites[done - 1 : done], zero, no_label, np.inf, trip, mark, reached
        )
        spent += count + labels // 4 + 10
        gain = gain_nearer = 0.0
        for i in range(count):
            v = reached[i]
            d, label = trip[v], np.uint32(owner[v])
            gain += people[v] * max(0.0, nearest[v] - d)
            gain_nearer += people[v] * max(0.0, nearest[v] - d + slack)
            regained[label] += people[v] * max(0.0, second[v] - max(d, nearest[v]))
            regained_nearer[label] += people[v] * max(0.0, second[v] - max(d - slack, nearest[v]))
            if longest[v] < np.inf:
                met[label] += 1
                excess[label] = max(excess[label], d - longest[v])
        # Within `no_gain` of this site nothing saves more; within `no_use`, nothing that is allowed.
        no_gain = no_use = slack
        for c in range(1, labels):
            saved, saved_nearer = gain + regained[c] - loss[c], gain_nearer + regained_nearer[c] - loss[c]
            short = excess[c] if met[c] == dependants[c] else max(excess[c], slack)
            if saved > saving[c]:
                if met[c] == dependants[c] and short <= 0:
                    saving[c], best[c] = saved, site
                elif short < street[site]:
                    tempted[entries], tempted[entries + 1] = site, c
                    entries += 2
            if saved_nearer > saving[c]:
                # The bound is convex in the distance, so it stays below its chord.
                safe = slack * (saving[c] - saved) / (saved_nearer - saved) if saved < saving[c] else 0.0
                no_gain, no_use = min(no_gain, safe), min(no_use, max(safe, short))
            regained[c] = regained_nearer[c] = excess[c] = 0.0
            met[c] = 0
        for i in range(count):
            v = reached[i]
            ruled_out[v] |= (trip[v] < no_gain) | (trip[v] + street[v] < no_use)
            trip[v], mark[v] = second[v] + slack, -1
    return done, spent, entries
