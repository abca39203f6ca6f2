"""GeoJSON as RFC 7946 defines it: the stations, their service areas and their moves."""

import json

from pcenter.report.export import account, layers
from pcenter.report.export.document import Document


def write(document: Document) -> bytes:
    features = []
    # Areas come first, so that viewers draw the stations on top of them.
    tables = {
        "service_area": layers.areas,
        "move": layers.moves,
        "closed": layers.closed,
        "center": layers.centers,
    }
    for kind, build in tables.items():
        for row in build(document).to_dict("records"):
            geometry = row.pop("geometry").__geo_interface__
            features.append({"type": "Feature", "properties": {"kind": kind, **row}, "geometry": geometry})
    collection = {
        "type": "FeatureCollection",
        "title": document.title,
        "summary": account.digest(document),
        "features": features,
    }
    return json.dumps(collection, ensure_ascii=False, allow_nan=False, separators=(",", ":")).encode()
