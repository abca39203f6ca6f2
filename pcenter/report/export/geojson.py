"""GeoJSON as RFC 7946 defines it: the stations and their service areas."""

import json

from pcenter.report.export import account, layers
from pcenter.report.export.document import Document


def write(document: Document) -> bytes:
    features = []
    # Areas come first, so that viewers draw the stations on top of them.
    for kind, table in {"service_area": layers.areas(document), "center": layers.centers(document)}.items():
        for row in table.to_dict("records"):
            geometry = row.pop("geometry").__geo_interface__
            features.append({"type": "Feature", "properties": {"kind": kind, **row}, "geometry": geometry})
    collection = {
        "type": "FeatureCollection",
        "title": document.title,
        "summary": account.digest(document),
        "features": features,
    }
    return json.dumps(collection, ensure_ascii=False, allow_nan=False, separators=(",", ":")).encode()
