"""Fire stations, hospitals, clinics, police stations and schools, each once and as a point."""

from collections import defaultdict

import numpy as np

from pcenter.model.geography import great_circle, wrap
from pcenter.model.network import Facility
from pcenter.roads.extract import Extract

SAME_SITE_METRES = 100.0


def facilities(extract: Extract) -> tuple[Facility, ...]:
    nodes, found = extract.nodes, []
    for outline in extract.outlines:
        at = nodes.find(outline.refs)
        if len(at := at[at >= 0]):
            lon, lat = nodes.lon[at[0]] + wrap(nodes.lon[at] - nodes.lon[at[0]]), nodes.lat[at]
            middle = float(wrap((lon.min() + lon.max()) / 2)), float(lat.min() + lat.max()) / 2
            found.append(Facility(outline.kind, outline.name, *middle))
    return _once(sorted(found, key=lambda each: (each.kind, not each.name, each.name, each.lon, each.lat)))


def _once(found: list[Facility]) -> tuple[Facility, ...]:
    """One station is often mapped as a point, a building and a yard. Named ones come first, and stay."""
    kept = []
    cells: defaultdict[tuple[str, str, int], list[tuple[float, float]]] = defaultdict(list)
    for each in found:
        row = round(each.lat * 1000)  # Rows are taller than SAME_SITE_METRES.
        near = [place for step in (-1, 0, 1) for place in cells.get((each.kind, each.name, row + step), ())]
        lon, lat = np.reshape(near[-1000:], (-1, 2)).T
        if near and great_circle(lon, lat, each.lon, each.lat).min() < SAME_SITE_METRES:
            continue
        kept.append(each)
        for name in {each.name, ""}:
            cells[each.kind, name, row].append((each.lon, each.lat))
    return tuple(kept)
