"""Small OpenStreetMap maps, made in code and saved in any format."""

from xml.sax.saxutils import quoteattr

import numpy as np
import osmium
import shapely

from pcenter.model.geography import wrap
from pcenter.roads import read_roads

METRE = 1 / 111_195


class Map:
    """Positions are metres east and north of an origin. Ways that pass one position share a node."""

    def __init__(self, lon=8.0, lat=50.0, first_id=5_000_000_000):
        self.origin, self.first_id = (lon, lat), first_id
        self.nodes, self.ways, self.relations, self._at = {}, {}, {}, {}
        self.bounds = None

    def degrees(self, x, y):
        lon, lat = self.origin
        return round(float(wrap(lon + x * METRE / np.cos(np.radians(lat)))), 7), round(lat + y * METRE, 7)

    def node(self, x, y, **tags):
        node = self._at.setdefault((x, y), self.first_id + len(self._at))
        self.nodes.setdefault(node, (*self.degrees(x, y), {}))[2].update(tags)
        return node

    def way(self, *places, highway="residential", **tags):
        """Write the key oneway:bicycle as oneway__bicycle."""
        tags = {key.replace("__", ":"): value for key, value in {"highway": highway, **tags}.items() if value}
        self.ways[len(self.ways) + 1] = ([self.node(*place) for place in places], tags)
        return len(self.ways)

    def grid(self, size=6, x=0, y=0, step=200):
        for line in range(size):
            self.way(*[(x + step * at, y + step * line) for at in range(size)], name=f"Street {line}")
            self.way(*[(x + step * line, y + step * at) for at in range(size)], name=f"Avenue {line}")
        return self

    def xml(self, *, ways_first=False):
        def tagged(tags):
            return "".join(f"<tag k={quoteattr(key)} v={quoteattr(value)}/>" for key, value in tags.items())

        nodes = [
            f'<node id="{i}" lon="{x}" lat="{y}">{tagged(t)}</node>' for i, (x, y, t) in self.nodes.items()
        ]
        ways = [
            f'<way id="{way}">' + "".join(f'<nd ref="{ref}"/>' for ref in refs) + f"{tagged(tags)}</way>"
            for way, (refs, tags) in self.ways.items()
        ]
        relations = [
            f'<relation id="{relation}">'
            + "".join(f'<member type="way" ref="{way}" role="outer"/>' for way in members)
            + f"{tagged(tags)}</relation>"
            for relation, (members, tags) in self.relations.items()
        ]
        frame = ['<bounds minlon="{}" minlat="{}" maxlon="{}" maxlat="{}"/>'.format(*self.bounds or "0000")]
        body = frame * bool(self.bounds) + (ways + nodes if ways_first else nodes + ways) + relations
        return "\n".join(['<?xml version="1.0" encoding="UTF-8"?>', '<osm version="0.6">', *body, "</osm>"])

    def save(self, path, options=""):
        """As PBF if the name ends so, else as XML."""
        if path.suffix == ".pbf":
            with osmium.SimpleWriter(osmium.io.File(path, f"pbf{options}"), overwrite=True) as writer:
                osmium.apply(osmium.io.Reader(osmium.io.FileBuffer(self.xml().encode(), "osm")), writer)
        else:
            path.write_text(self.xml(), encoding="utf-8")
        return path

    def read(self, folder, **options):
        return read_roads(self.save(folder / "map.osm"), **options)

    def select(self, area, wanted):
        """What Overpass would send: the wanted objects that reach into the area, and all their members."""

        def inside(refs):
            return any(shapely.intersects_xy(area, *self.nodes[ref][:2]) for ref in refs)

        relations = {
            relation: (members, tags)
            for relation, (members, tags) in self.relations.items()
            if wanted(tags) and any(inside(self.ways[way][0]) for way in members)
        }
        ways = {way for way, (refs, tags) in self.ways.items() if wanted(tags) and inside(refs)}
        ways.update(way for members, _ in relations.values() for way in members)
        nodes = {node for node, (_, _, tags) in self.nodes.items() if wanted(tags) and inside([node])}
        nodes.update(ref for way in ways for ref in self.ways[way][0])
        return [
            *(
                {"type": "node", "id": i, **dict(zip(("lon", "lat", "tags"), self.nodes[i], strict=True))}
                for i in sorted(nodes)
            ),
            *(
                {"type": "way", "id": i, "nodes": self.ways[i][0], "tags": self.ways[i][1]}
                for i in sorted(ways)
            ),
            *(
                {
                    "type": "relation",
                    "id": i,
                    "members": [{"type": "way", "ref": way, "role": "outer"} for way in members],
                    "tags": tags,
                }
                for i, (members, tags) in relations.items()
            ),
        ]


def town(**origin):
    """A grid of 6 by 6 junctions, a curved one-way street, a path, a river, a fire station and a hospital."""
    osm = Map(**origin).grid()
    osm.way((0, 0), (60, 120), (200, 200), name="Rue de l'Été, 50% = <b>", oneway="yes", maxspeed="20 mph")
    osm.way((200, 200), (400, 400), highway="footway")
    osm.way((0, 1000), (1000, 0), highway=None, waterway="river")
    osm.node(410, 390, amenity="fire_station", name="Central")
    yard = osm.way((610, 610), (690, 610), (690, 690), (610, 690), (610, 610), highway=None)
    osm.relations[1] = ([yard], {"type": "multipolygon", "amenity": "hospital", "name": "General"})
    return osm


def streets(network):
    """Each edge as (tail id, head id, metres, one-way), with a two-way edge from its lower id."""
    found = []
    for tail, head, length, oneway in zip(
        network.ids[network.tail], network.ids[network.head], network.length, network.oneway, strict=True
    ):
        ends = (tail, head) if oneway else sorted((tail, head))
        found.append((*ends, round(float(length)), bool(oneway)))
    return sorted(found)
