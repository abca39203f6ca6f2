"""networkx graphs as roads."""

from typing import Any

from pcenter.base.errors import InputError
from pcenter.model.network import Network
from pcenter.roads.graphs import Graph, plain_network
from pcenter.roads.street_graph import street_network


def from_networkx(graph: Any, *, length: str = "length", mode: str | None = None) -> Network:
    """A graph with a `crs` and positions, as osmnx makes them, gets a map, speeds and cleaning.

    Its `length` is in metres, and with a `mode` only that mode's roads are kept. Any other graph is
    taken as it is. Two opposite arcs of one length are one two-way street.
    """
    if not hasattr(graph, "is_directed"):
        raise InputError(f"A {type(graph).__name__} is no graph. Give a networkx or osmnx graph.")
    directed = graph.is_directed()
    edges = ((u, v, data, directed) for u, v, data in graph.edges(data=True))
    common = Graph(str(graph.name or "the graph"), graph.graph, dict(graph.nodes(data=True)), edges)
    if common.on_a_map:
        return street_network(common, length=length, mode=mode)
    return plain_network(common, length)
