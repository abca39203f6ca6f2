"""networkx graphs in and out."""

from typing import Any

from pcenter.errors import InputError
from pcenter.network import Network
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


def to_networkx(network: Network) -> Any:
    """A MultiDiGraph with two arcs for each two-way street, and osmnx's attributes where there is a map."""
    import networkx as nx
    import shapely

    graph = nx.MultiDiGraph(name=network.name)
    ids, geography = network.ids.tolist(), network.geography
    graph.add_nodes_from(ids)
    columns: dict[str, list[Any]] = {"length": network.length.tolist(), "oneway": network.oneway.tolist()}
    if geography is not None:
        graph.graph.update(crs="epsg:4326", simplified=True)
        for node, lon, lat in zip(ids, geography.lon.tolist(), geography.lat.tolist(), strict=True):
            graph.nodes[node].update(x=lon, y=lat)
        lines = shapely.linestrings(geography.curve_lon, geography.curve_lat, indices=geography.curve_edge)
        columns["geometry"] = list(lines)
        columns["name"] = [geography.street_names[index] for index in geography.street]
    if network.speeds is not None:
        columns["highway"] = [network.speeds.classes[index] for index in network.speeds.road_class]
        columns["speed_kph"] = network.speeds.kmh.tolist()
        columns["travel_time"] = (network.length * 3.6 / network.speeds.kmh).tolist()
    for edge, (tail, head) in enumerate(zip(network.tail, network.head, strict=True)):
        data = {key: column[edge] for key, column in columns.items()}
        graph.add_edge(ids[tail], ids[head], **data)
        if not data["oneway"]:
            if "geometry" in data:
                data["geometry"] = data["geometry"].reverse()
            graph.add_edge(ids[head], ids[tail], **data)
    return graph
