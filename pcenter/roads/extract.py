"""Collecting the nodes, ways, facilities and places of an OpenStreetMap extract, or of an area in it."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np

from pcenter.base import limits
from pcenter.base.arrays import Bools, Floats, Ints
from pcenter.model.network import LOCALITY_METRES
from pcenter.roads import tags
from pcenter.roads.areas import contains
from pcenter.roads.build import CUT_IT_DOWN
from pcenter.roads.opl import Objects, Scanner, parse_tags
from pcenter.roads.road_file import RoadFile
from pcenter.roads.segments import starts_of

PER_JUNCTION = {"points": 20, "points along ways": 10}
"""Times `limits.NODES`, the most that is held: curves and buildings have many more points than junctions."""
FACILITIES = 200_000

_KEYS = ("highway", "route", "amenity", "healthcare", "place")
_FACILITY = rf"(^|,)((amenity|healthcare)=({'|'.join(tags.FACILITY_KINDS)})|place=island)(,|$)"
_LOCALITY = rf"(^|,)place=({'|'.join(LOCALITY_METRES)})(,|$)"
_MARKS = {
    "junction": r"(^|,)junction=yes(,|$)",
    "signal": r"(^|,)highway=traffic_signals(,|$)",
    "stop": r"(^|,)highway=stop(,|$)",
}
_BARRIER = r"(^|,)(barrier=|locked=yes(,|$))"
_WAY = r"(^|,)(highway=|route=ferry)"


@dataclass(frozen=True, eq=False)
class Nodes:
    """Sorted by id."""

    ids: Ints
    lon: Floats
    lat: Floats

    def find(self, ids: Ints) -> Ints:
        """Each id's index, or -1."""
        if not len(self.ids):
            return np.full(len(ids), -1)
        at = np.searchsorted(self.ids, ids).clip(max=len(self.ids) - 1)
        return np.where(self.ids[at] == ids, at, -1)


@dataclass(frozen=True, eq=False)
class Outline:
    """A facility or a named place, and the ids of the nodes that show where it is."""

    kind: str
    name: str
    refs: Ints


class Extract:
    """Way w passes the nodes `refs[start[w]:start[w + 1]]`, and has the tags `tag_texts[way_tags[w]]`."""

    def __init__(self, source: RoadFile, clip: Any = None) -> None:
        self._scanner, self._clip = Scanner(source), clip
        self._node_blocks: list[tuple[Ints, Floats, Floats]] = []
        self._way_blocks: list[tuple[Ints, Ints, Ints, Ints]] = []
        self._texts: dict[str, int] = {}
        self._relations: list[tuple[dict[str, str], list[int]]] = []
        self._held = dict.fromkeys([*PER_JUNCTION, "facilities"], 0)
        self._latest_edit = ""
        self.outlines: list[Outline] = []
        self.barriers: dict[int, dict[str, str]] = {}
        """The tags of the nodes that may stop a vehicle, by id."""
        self._marked: dict[str, list[Ints]] = {mark: [np.zeros(0, dtype=np.int64)] for mark in _MARKS}

        # With a clip, the nodes must all be known before the ways, wherever the file puts them.
        for block in self._scanner.scan("nwr" if clip is None else "n", _KEYS):
            self._take_nodes(*self._located(block.nodes))
            self._take_ways(block.ways, block.relations)
        self._sort_nodes()
        if clip is not None:
            for block in self._scanner.scan("wr", _KEYS):
                self._take_ways(block.ways, block.relations)
        self._join_ways()
        if clip is None and len(self.refs) and (self.nodes.find(self.refs) < 0).mean() > 0.5:
            self._take_inline_nodes()
        self.outlines.extend(self._relation_outlines())
        self.tag_texts = list(self._texts)
        self.bounds = self._scanner.bounds
        self.date = self._scanner.date or self._latest_edit

    def marked(self, mark: str, ids: Ints) -> Bools:
        """Which of these nodes are tagged as a "junction", a "signal" or a "stop"."""
        return np.isin(ids, np.concatenate(self._marked[mark]))

    def _hold(self, what: str, count: int) -> None:
        self._held[what] += count
        most = FACILITIES if what == "facilities" else PER_JUNCTION[what] * limits.NODES
        limits.require(self._held[what], most, f"{what} in {self._scanner.source.name}", CUT_IT_DOWN)

    def _located(self, nodes: Objects) -> tuple[Ints, Floats, Floats]:
        ids, (lon, lat) = nodes.ids, nodes.positions()
        if self._clip is not None:
            inside = contains(self._clip, lon, lat)
            nodes, ids, lon, lat = nodes.only(inside), ids[inside], lon[inside], lat[inside]
        nodes = nodes.having("=")
        for mark, pattern in _MARKS.items():
            self._marked[mark].append(nodes.having(pattern).ids)
        found = nodes.having(_BARRIER)
        self._hold("points", len(found))
        self.barriers.update(zip(found.ids.tolist(), map(parse_tags, found.tags.to_pylist()), strict=True))
        found = nodes.having(f"{_FACILITY}|{_LOCALITY}")
        for node, text in zip(found.ids, found.tags.to_pylist(), strict=True):
            self._take_outline(parse_tags(text), np.array([node]))
        return ids, lon, lat

    def _take_nodes(self, ids: Ints, lon: Floats, lat: Floats) -> None:
        valid = (np.abs(lon) <= 180) & (np.abs(lat) <= 90)
        self._hold("points", int(valid.sum()))
        self._node_blocks.append((ids[valid], lon[valid], lat[valid]))

    def _sort_nodes(self) -> None:
        ids, lon, lat = _joined(self._node_blocks, 3)
        order = _last_of_each(ids)
        self.nodes = Nodes(ids[order], lon[order], lat[order])

    def _take_inline_nodes(self) -> None:
        """Overpass's `out geom` writes positions inside the ways, and no nodes."""
        self._node_blocks.append((self.nodes.ids, self.nodes.lon, self.nodes.lat))
        for block in self._scanner.scan("w", _KEYS, inline=True):
            self._take_nodes(*block.ways.inline_nodes())
        self._sort_nodes()

    def _take_outline(self, found: dict[str, str], refs: Ints) -> None:
        if kind := tags.outline_kind(found):
            self.outlines.append(Outline(kind, found.get("name", ""), refs))
            self._hold("facilities", 1)

    def _take_ways(self, ways: Objects, relations: Objects) -> None:
        if self._clip is not None and len(ways):
            refs, start = ways.refs()
            inside_before = starts_of(self.nodes.find(refs) >= 0)[start]
            ways = ways.only(inside_before[1:] > inside_before[:-1])
        found = ways.having(_FACILITY)
        refs, start = found.refs()
        self._hold("points along ways", len(refs))
        for index, text in enumerate(found.tags.to_pylist()):
            self._take_outline(parse_tags(text), refs[start[index] : start[index + 1]])

        found = relations.having(_FACILITY)
        members = found.members()
        self._hold("points along ways", sum(map(len, members)))
        self._hold("facilities", len(members))
        self._relations.extend(zip(map(parse_tags, found.tags.to_pylist()), members, strict=True))

        ways = ways.having(_WAY)
        refs, start = ways.refs()
        self._hold("points along ways", len(refs) + len(ways))
        texts = [self._texts.setdefault(text, len(self._texts)) for text in ways.tags.to_pylist()]
        self._way_blocks.append((ways.ids, np.array(texts, dtype=np.int64), np.diff(start), refs))
        self._latest_edit = max(self._latest_edit, ways.latest_edit)

    def _join_ways(self) -> None:
        ids, way_tags, sizes, refs = _joined(self._way_blocks, 4)
        keep = np.zeros(len(ids), dtype=bool)
        keep[_last_of_each(ids)] = True
        self.way_tags = way_tags[keep]
        self.start = starts_of(sizes[keep])
        self.refs = refs[keep.repeat(sizes)]

    def _relation_outlines(self) -> Iterator[Outline]:
        """The ways around a campus carry no tags themselves, so they take a scan of their own."""
        wanted = np.array([way for _, members in self._relations for way in members], dtype=np.int64)
        rings: dict[int, Ints] = {}
        for block in self._scanner.scan("w") if len(wanted) else ():
            ways = block.ways.only(np.isin(block.ways.ids, wanted))
            refs, start = ways.refs()
            self._hold("points along ways", len(refs))
            rings.update(zip(ways.ids.tolist(), np.split(refs, start[1:-1]), strict=False))
        for found, members in self._relations:
            parts = [rings[way] for way in members if way in rings]
            self._hold("points along ways", sum(map(len, parts)))
            if parts and (kind := tags.outline_kind(found)):
                yield Outline(kind, found.get("name", ""), np.concatenate(parts))


def _joined(blocks: list[Any], width: int) -> list[Any]:
    """Join the blocks column by column, and let go of them."""
    empty = np.zeros(0, dtype=np.int64)
    columns = [np.concatenate([empty, *(block[index] for block in blocks)]) for index in range(width)]
    blocks.clear()
    return columns


def _last_of_each(ids: Ints) -> Ints:
    """Indices in order of id, one for each: extracts that were joined repeat their common objects."""
    order = np.argsort(ids, kind="stable")
    last = np.ones(len(ids), dtype=bool)
    last[:-1] = ids[order[1:]] != ids[order[:-1]]
    return order[last]
