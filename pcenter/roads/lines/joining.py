"""Decide where drawn lines meet. docs/roads.md states the rules.

A *spot* is a position that vertices share. A *cut* is a new vertex inside a piece. Each step links vertices
and cuts, and whatever is linked becomes one point. shapely's `node` would not spare the bridges.
"""

from dataclasses import dataclass

import numpy as np
import shapely

from pcenter.base.arrays import Bools, Floats, Ints
from pcenter.roads.lines.drawing import Drawing
from pcenter.roads.segments import components

TOUCH_METRES = 0.1
"""Nearer than this, two things were meant to touch, and rounding parted them."""
OVERSHOOT = 5
"""A line that stops within this many joining distances past a crossing is no bridge."""
_DETOUR = 3
"""A line may join itself only after this many joining distances."""


@dataclass
class Tally:
    ends: int = 0
    """Places where ends that nearly met were joined."""
    sides: int = 0
    """Places where a line was split for another that ends on its middle."""
    junctions: int = 0
    """Crossings that were made junctions."""
    bridges: int = 0
    """Crossings that were taken as bridges by the layer's habit, or as told."""
    levels: int = 0
    """Crossings that level fields keep apart."""


@dataclass
class Joined:
    """Segment s runs from point `a[s]` to point `b[s]`, in the order and the direction of `line[s]`."""

    xy: Floats
    a: Ints
    b: Ints
    line: Ints
    tally: Tally


def join(drawing: Drawing, reach: float, crossings: str | None) -> Joined:
    joiner = _Joiner(drawing, max(reach, TOUCH_METRES), crossings)
    joiner.share_vertices()
    joiner.join_ends()
    joiner.join_sides()
    joiner.join_crossings()
    return joiner.result()


def _differ(one: Floats, other: Floats) -> Bools:
    """Whether two levels are both known and not the same."""
    return np.abs(one - other) > 0


def _firsts(*columns: Ints) -> Ints:
    """The first row of each combination of values."""
    return np.unique(np.column_stack(columns), axis=0, return_index=True)[1]


class _Joiner:
    def __init__(self, drawing: Drawing, reach: float, crossings: str | None) -> None:
        self.drawing, self.reach, self.crossings = drawing, reach, crossings
        self.tally = Tally()
        self.n = len(drawing.line)
        self.xy = drawing.xy.copy()
        self.usable = drawing.usable[drawing.line]
        self.ends = np.flatnonzero(drawing.is_end & self.usable)
        # These grow with each cut: its piece, how far along that it lies, and what it is linked to.
        self.piece, self.fraction = np.arange(self.n), np.zeros(self.n)
        self.group: Ints = np.arange(self.n)

    def _link(self, one: Ints, other: Ints) -> None:
        self.group = components(len(self.group), self.group[one], self.group[other])[self.group]

    def _cut(self, piece: Ints, fraction: Floats) -> Ints:
        new = len(self.group) + np.arange(len(piece))
        self.piece, self.fraction = np.append(self.piece, piece), np.append(self.fraction, fraction)
        self.group, self.xy = (
            np.append(self.group, new),
            np.vstack([self.xy, self.drawing.at(piece, fraction)]),
        )
        return new

    def _arms(self, label: Ints) -> Ints:
        """How many streets leave each labelled place. A line that was drawn twice counts once."""
        one, other = label[self.drawing.streets], label[self.drawing.streets + 1]
        size = len(self.group)
        pairs = np.unique(np.minimum(one, other).astype(np.int64) * size + np.maximum(one, other))
        return np.bincount(np.concatenate(np.divmod(pairs, size)), minlength=size)

    def share_vertices(self) -> None:
        """Lines meet where they share a vertex, unless one passes over the other there."""
        drawing, n = self.drawing, self.n
        spot = np.unique((drawing.xy[:, 0] + 1j * drawing.xy[:, 1]).round(3), return_inverse=True)[1]
        arms, ends = self._arms(spot), np.bincount(spot[self.ends], minlength=n)
        passed = np.bincount(spot[self.usable & ~drawing.is_end], minlength=n) > 0

        storey = np.unique(np.nan_to_num(drawing.height, nan=np.inf), return_inverse=True)[1]
        deck = np.unique(spot * (storey.max() + 1) + storey, return_inverse=True)[1]
        stacked = self._stacked(spot, deck)
        self.tally.levels += int((stacked & (arms >= 4)).sum())
        self.group = np.where(stacked[spot], deck, deck[np.unique(spot, return_index=True)[1]][spot])

        # A geodatabase puts a vertex into both lines wherever they cross, at bridges too.
        split_at_junctions = 20 * (passed & (arms >= 3)).sum() < (arms >= 3).sum()
        if split_at_junctions and self.crossings != "junction" and np.isnan(drawing.level).all():
            over = ((arms >= 4) & (ends == 0) & ~stacked)[spot]
            self.group = np.unique(np.where(over, n + np.arange(n), self.group), return_inverse=True)[1]
        self.spot = self.group.copy()
        self.loose = self._arms(self.spot)[self.spot] == 1
        self.on_deck = stacked[spot]

    def _stacked(self, spot: Ints, deck: Ints) -> Bools:
        """Spots where each level's lines keep to themselves. A deck is one level of one spot."""
        drawing, n = self.drawing, self.n
        spot_of = np.zeros(deck.max() + 1, dtype=np.int64)
        spot_of[deck] = spot
        apart = np.bincount(deck, np.isnan(drawing.height)) == 0
        if np.isnan(drawing.end_levels).all():
            # A bridge's own end meets the ground, so a level counts only if its lines go on through.
            step = drawing.xy[drawing.pieces + 1] - drawing.xy[drawing.pieces]
            heading = np.exp(1j * np.arctan2(step[:, 1], step[:, 0]))
            pull = np.zeros(len(apart), dtype=np.complex128)
            np.add.at(pull, deck[drawing.pieces], heading)
            np.add.at(pull, deck[drawing.pieces + 1], -heading)
            count = np.bincount(deck)
            apart &= (np.bincount(deck, ~drawing.is_end) > 0) | ((count > 1) & (np.abs(pull) < count - 1))
        return (np.bincount(spot_of, minlength=n) > 1) & (np.bincount(spot_of, ~apart, minlength=n) == 0)

    def _reach_of(self, vertices: Ints) -> Floats:
        """An end that already meets another line was put there with care, and is not moved far."""
        return np.where(self.loose[vertices], self.reach, TOUCH_METRES)

    def join_ends(self) -> None:
        drawing, ends = self.drawing, self.ends
        points = shapely.points(drawing.xy[ends])
        test = {"predicate": "dwithin", "distance": self.reach}
        one, other = (ends[at] for at in drawing.near(points, shapely.STRtree(points), **test))
        keep = np.hypot(*(drawing.xy[one] - drawing.xy[other]).T) <= self._reach_of(one)
        way = np.abs(drawing.along[one] - drawing.along[other])
        keep &= (drawing.line[one] != drawing.line[other]) | (way > _DETOUR * self.reach)
        keep &= self.spot[one] != self.spot[other]
        by_level = self.on_deck[one] | self.on_deck[other] | ~np.isnan(drawing.end_levels).all()
        keep &= ~(by_level & _differ(drawing.height[one], drawing.height[other]))
        self._link(one[keep], other[keep])
        self.tally.ends = len(np.unique(self.group[one[keep]]))

    def join_sides(self) -> None:
        """Split a line where another ends on or near its middle."""
        drawing, ends = self.drawing, self.ends
        test = {"predicate": "dwithin", "distance": self._reach_of(ends).max(initial=0)}
        end, piece = drawing.near(shapely.points(drawing.xy[ends]), drawing.street_tree, **test)
        end, piece = ends[end], drawing.streets[piece]
        fraction, gap = drawing.foot(drawing.xy[end], piece)
        line = drawing.line[piece]
        lands = self.loose[end] & (drawing.level[line] == 0)  # A bridge does not end in mid-air.
        keep = (gap <= self._reach_of(end)) & (
            lands | ~_differ(drawing.height[end], drawing.line_height[line])
        )
        keep &= ~self._already_meets(self.group[end], piece, fraction)
        chosen = np.flatnonzero(keep)[np.argsort(gap[keep], kind="stable")]
        chosen = chosen[_firsts(self.group[end[chosen]], line[chosen])]
        self._link(end[chosen], self._cut(piece[chosen], fraction[chosen]))
        self.tally.sides = len(np.unique(self.group[end[chosen]]))

    def _already_meets(self, group: Ints, piece: Ints, fraction: Floats) -> Bools:
        """Whether the piece's line passes through that group of vertices, close to this fraction."""
        way = self.drawing.way_to(piece, fraction)
        stops = self.drawing.along
        # One sorted key holds the group, the line and the way along it.
        lines = len(self.drawing.usable)
        keys = np.sort((self.group[: self.n].astype(np.int64) * lines + self.drawing.line) + 1j * stops)
        wanted = group.astype(np.int64) * lines + self.drawing.line[piece]
        low, high = (
            np.searchsorted(keys, wanted + 1j * (way + side * _DETOUR * self.reach)) for side in (-1, 1)
        )
        return high > low

    def join_crossings(self) -> None:
        drawing = self.drawing
        piece, fraction = drawing.crossings()
        line, xy = drawing.line[piece], drawing.at(piece[:, 0], fraction[:, 0])
        fresh = np.flatnonzero(~self._settled(xy, line))
        fresh = fresh[_firsts(*line[fresh].T, *xy[fresh].round(1).T)]
        piece, fraction, line = piece[fresh], fraction[fresh], line[fresh]

        apart = _differ(*drawing.line_height[line].T) | _differ(*drawing.level[line].T)
        one, other = drawing.level[line].T
        level = ~apart & (one == other) & (one % 1 == 0)  # Two lines marked "bridge" may differ in height.
        overshot = ~apart & self._overshot(piece, fraction).any(axis=1)
        open_ = ~(apart | level | overshot)
        bridges = self.crossings == "bridge" if self.crossings else self._marks_junctions(int(open_.sum()))
        meet = level | overshot | (open_ & (not bridges))
        self._link(*(self._cut(piece[meet, side], fraction[meet, side]) for side in (0, 1)))
        self.tally.levels += int(apart.sum())
        self.tally.junctions, self.tally.bridges = int(meet.sum()), int((open_ & ~meet).sum())

    def _marks_junctions(self, bare: int) -> bool:
        """Whether the layer's habit is to end its lines, or share a vertex, where streets meet."""
        arms = self._arms(self.group)
        crossroads = arms + 2 * np.bincount(self.group[self.n :], minlength=len(arms)) >= 4
        return bool((crossroads & (arms > 1)).sum() >= bare or (arms >= 3).sum() >= 4 * bare)

    def _settled(self, xy: Floats, line: Ints) -> Bools:
        """Crossings beside a point where the two lines already meet, or where levels have parted them."""
        owner, lines = self.drawing.line[self.piece], len(self.drawing.usable)
        members = self.group.astype(np.int64) * lines + owner
        shared = np.flatnonzero(np.bincount(self.group)[self.group] > 1)
        shared = np.union1d(shared, np.flatnonzero(self.on_deck))
        test = {"predicate": "dwithin", "distance": _DETOUR * self.reach}
        at, vertex = self.drawing.near(
            shapely.points(xy), shapely.STRtree(shapely.points(self.xy[shared])), **test
        )
        vertex = shared[vertex]
        both = np.isin(self.group[vertex, None].astype(np.int64) * lines + line[at], members).all(axis=1)
        parted = np.isin(vertex, np.flatnonzero(self.on_deck))
        parted &= np.hypot(*(self.xy[vertex] - xy[at]).T) <= TOUCH_METRES
        return np.bincount(at[both | parted], minlength=len(xy)) > 0

    def _overshot(self, piece: Ints, fraction: Floats) -> Bools:
        drawing = self.drawing
        dangling = self.loose & (np.bincount(self.group) == 1)[self.group[: self.n]]
        way, line = drawing.way_to(piece, fraction), drawing.line[piece]
        found = np.zeros(piece.shape, dtype=bool)
        for end in drawing.start[line], drawing.start[line + 1] - 1:
            found |= dangling[end] & (np.abs(drawing.along[end] - way) <= OVERSHOOT * self.reach)
        return found

    def result(self) -> Joined:
        order = np.lexsort((self.fraction, self.piece))
        line = self.drawing.line[self.piece[order]]
        onward = line[:-1] == line[1:]
        a, b, line = order[:-1][onward], order[1:][onward], line[1:][onward]
        # A cut that falls on a vertex, or on another cut, is that point.
        same = (np.maximum(a, b) >= self.n) & (np.hypot(*(self.xy[a] - self.xy[b]).T) <= TOUCH_METRES)
        self._link(a[same], b[same])
        # Loose ends move to what they join, and not the other way round.
        movable = np.append(self.loose, np.zeros(len(self.group) - self.n, dtype=bool))
        by_rank = np.lexsort((self.xy[:, 1], self.xy[:, 0], movable))
        anchor = by_rank[np.unique(self.group[by_rank], return_index=True)[1]]
        # Points are numbered from west to east, whatever the order of the lines.
        eastward = np.lexsort(self.xy[anchor].T[::-1])
        point = np.argsort(eastward)[np.unique(self.group, return_inverse=True)[1]]
        apart = point[a] != point[b]
        return Joined(self.xy[anchor[eastward]], point[a[apart]], point[b[apart]], line[apart], self.tally)
