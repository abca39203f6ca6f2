"""Optima of tiny problems by trying everything. It shares no code with the solver or the model."""

from itertools import combinations

import numpy as np

from pcenter.model.site import Site


def ways(problem, edge):
    """Whether a trip traced from a center may follow the edge from its tail, and from its head."""
    if edge in problem.closed_edges:
        return False, False
    if not problem.network.oneway[edge] or problem.settings.direction == "ignore":
        return True, True
    return problem.settings.direction == "outbound", problem.settings.direction == "inbound"


def distances(problem):
    """Floyd and Warshall's table of trips from a center at one node to the people at another."""
    network = problem.network
    table = np.full((network.n, network.n), np.inf)
    np.fill_diagonal(table, 0.0)
    for edge, (u, v, cost) in enumerate(zip(network.tail, network.head, problem.cost, strict=True)):
        forward, backward = ways(problem, edge)
        if forward:
            table[u, v] = min(table[u, v], cost)
        if backward:
            table[v, u] = min(table[v, u], cost)
    for via in range(network.n):
        table = np.minimum(table, table[:, [via]] + table[[via], :])
    return table


def trips_from(problem, site, table):
    if site.node is not None:
        return problem.delay + table[site.node]
    network, cost = problem.network, problem.cost[site.edge]
    forward, backward = ways(problem, site.edge)
    by_head = table[network.head[site.edge]] + (cost * (1 - site.fraction) if forward else np.inf)
    by_tail = table[network.tail[site.edge]] + (cost * site.fraction if backward else np.inf)
    return problem.delay + np.minimum(by_head, by_tail)


def trips(problem, chosen, table=None):
    """Each node's trip from the fixed centers and the chosen ones."""
    table = distances(problem) if table is None else table
    rows = [trips_from(problem, site, table) for site in (*problem.fixed, *chosen)]
    return np.min([np.full(problem.network.n, np.inf), *rows], axis=0)


def objective(problem, chosen, table=None):
    populated = problem.weight > 0
    return float((problem.weight[populated] * trips(problem, chosen, table)[populated]).max())


def sites(problem, table):
    """Every allowed node, and for absolute centers every point where two nodes' burdens cross."""
    if problem.candidates is not None:
        return list(problem.candidates.sites)
    network, weight, table = problem.network, problem.weight, problem.delay + table
    found = [Site(node=node) for node in range(network.n)]
    if problem.settings.centers == "absolute":
        for edge, (u, v, cost) in enumerate(zip(network.tail, network.head, problem.cost, strict=True)):
            for a in np.flatnonzero((weight > 0) & np.isfinite(table[u])):
                for b in np.flatnonzero((weight > 0) & np.isfinite(table[v])):
                    x = (weight[b] * (table[v, b] + cost) - weight[a] * table[u, a]) / (weight[a] + weight[b])
                    if 0 < x < cost:
                        found.append(Site(edge=edge, fraction=float(x / cost)))
    return found


def optimum(problem, count=None, nodes=None, stations=()):
    """The least objective over `nodes` (default: all with people) with `count` chosen centers and `stations`.

    By default `count` is p less the pinned centers. Infinite if so many cannot reach those nodes.
    """
    count = problem.settings.p - len(problem.pinned) if count is None else count
    nodes = np.flatnonzero(problem.weight > 0) if nodes is None else np.array(nodes, dtype=int)
    table = distances(problem)
    fixed, weight = trips(problem, stations, table)[nodes], problem.weight[nodes]
    rows = [np.minimum(trips_from(problem, site, table)[nodes], fixed) for site in sites(problem, table)]
    burdens = np.array([fixed, *rows]) * weight
    # One center's best for each subset of the nodes, then the best split into `count` subsets.
    subsets = range(1 << len(nodes))
    members = [[k for k in range(len(nodes)) if subset >> k & 1] for subset in subsets]
    single = [float(burdens[:, own].max(axis=1, initial=0.0).min()) for own in members]
    best = [float(burdens[0, own].max(initial=0.0)) for own in members]
    for _ in range(min(count, len(nodes))):
        best = [min(max(single[part], best[whole ^ part]) for part in _parts(whole)) for whole in subsets]
    return best[-1]


def _parts(whole):
    part = whole
    while part:
        yield part
        part = (part - 1) & whole
    yield 0


def fewest(problem, within, nodes=None):
    """The fewest new centers, pinned ones included, for an objective of at most `within`; or None."""
    for count in range(problem.network.n + 1):
        value = optimum(problem, count, nodes)
        if value <= within and value < np.inf:
            return count + len(problem.pinned)
    return None


def smallest_cover(columns, rows):
    """The fewest of these sets that hold all of `rows`; infinite if they all do not."""
    for size in range(len(columns) + 1):
        if any(set().union(*some) >= set(rows) for some in combinations(columns, size)):
            return size
    return np.inf
