"""Ask Overpass or Nominatim through osmnx, whose settings, sleeps and DNS patch then touch no other work.

The job is one JSON line on standard input. Each line of output is a JSON object with one of the keys
`progress`, `waiting` (progress that explains a delay), `error` and `done`. The result goes to a file.
"""

import io
import json
import os
import re
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

BUSY = {429: "has too many requests", 502: "is down", 503: "is down", 504: "is overloaded"}
TRIES = 4
PAUSE_SECONDS = 30.0
_UNSAFE = re.compile(r"[^A-Za-z0-9_:;.-]")


class FetchError(Exception):
    """Its message continues "The server"."""


def say(**message: str) -> None:
    print(json.dumps(message), flush=True)


class Listener:
    """A hook of requests that sees each reply before osmnx does, and hands osmnx an empty one.

    Left alone, osmnx retries a busy server for ever and uses a reply that a `remark` marks as partial.
    """

    def __init__(self, job: dict[str, Any], take: Callable[[Any], None], blank: bytes) -> None:
        self.take, self.blank = take, blank
        self.room = self.most = job["most_bytes"]
        self.ends = job["ends"]

    def __call__(self, response: Any, **options: Any) -> Any:
        import requests

        for attempt in range(1, TRIES + 1):
            if (code := response.status_code) not in BUSY:
                break
            asked = response.headers.get("Retry-After", "")
            pause = max(1.0, float(asked)) if asked.isdecimal() else PAUSE_SECONDS
            if attempt == TRIES or time.time() + pause > self.ends:
                raise FetchError(f"{BUSY[code]} (HTTP {code})")
            say(waiting=f"The server {BUSY[code]} (HTTP {code}). Asking again in {pause:.0f} s.")
            response.close()
            time.sleep(pause)
            response = response.connection.send(response.request, **options)
        if response.is_redirect:
            return response
        if not response.ok:
            raise FetchError(f"refused the request (HTTP {response.status_code})")
        self.take(self._parse(response))
        empty = requests.Response()
        empty.status_code, empty.url, empty.raw = 200, response.url, io.BytesIO(self.blank)
        empty.request = response.request
        return empty

    def _parse(self, response: Any) -> Any:
        body = bytearray()
        for chunk in response.iter_content(2**20):
            body += chunk
            self.room -= len(chunk)
            if self.room < 0:
                raise FetchError(f"sent more than the limit of {self.most / 2**20:,.0f} MB")
            say(progress=f"Received {(self.most - self.room) / 2**20:,.1f} MB.")
        if not body.strip():
            raise FetchError("sent an empty reply")
        try:
            return json.loads(body)
        except (ValueError, RecursionError):
            raise FetchError("sent something other than map data, perhaps an error or sign-in page") from None


def escaped(text: str) -> str:
    def code(match: re.Match[str]) -> str:
        point = ord(match[0])
        return f"%{point if point >= 32 and not 0xD800 <= point < 0xE000 else 32:x}%"

    return _UNSAFE.sub(code, text[:255])


def opl_line(element: dict[str, Any]) -> str:
    kind = element["type"]
    tags = ",".join(f"{escaped(key)}={escaped(str(value))}" for key, value in element.get("tags", {}).items())
    if kind == "node":
        rest = f"x{element['lon']:.7f} y{element['lat']:.7f}"
    elif kind == "way":
        rest = "N" + ",".join(f"n{node:d}" for node in element["nodes"])
    elif kind == "relation":
        ways = [member for member in element["members"] if member["type"] == "way"]
        rest = "M" + ",".join(f"w{way['ref']:d}@{escaped(way.get('role', ''))}" for way in ways)
    else:
        return ""
    return f"{kind[0]}{element['id']:d} T{tags} {rest}\n"


def fetch_roads(ox: Any, job: dict[str, Any]) -> None:
    import osmium
    import shapely

    dates, ways = [], 0

    def take(reply: Any) -> None:
        nonlocal ways
        if "remark" in reply:
            raise FetchError(f"stopped part-way, so roads would be missing ({str(reply['remark'])[:200]})")
        dates.extend(re.findall(r"^\d{4}-\d\d-\d\d", str(reply.get("osm3s", {}).get("timestamp_osm_base"))))
        ways += sum(element["type"] == "way" for element in reply["elements"])
        lines.writelines(map(opl_line, reply["elements"]))

    ox.settings.overpass_url = job["server"]
    ox.settings.cache_only_mode = True  # Ask, but build no graph.
    ox.settings.requests_kwargs["hooks"] = {"response": Listener(job, take, b"{}")}
    with Path("replies.opl").open("w", encoding="ascii", newline="\n") as lines:
        for polygon in job["road_polygons"]:
            say(progress="Asking for the roads.")
            with suppress(ox._errors.CacheOnlyInterruptError):
                ox.graph_from_polygon(shapely.Polygon(polygon), custom_filter='["highway"]')
        if not ways:
            raise FetchError("found no roads in this area")
        for polygon in job["feature_polygons"]:
            say(progress="Asking for stations, hospitals and schools.")
            with suppress(ox._errors.CacheOnlyInterruptError):
                ox.features_from_polygon(shapely.Polygon(polygon), job["tags"])
    header = osmium.io.Header()
    header.set("osmosis_replication_timestamp", min(dates, default=time.strftime("%Y-%m-%d")) + "T00:00:00Z")
    with osmium.SimpleWriter(osmium.io.File("result", "pbf,add_metadata=false"), header=header) as writer:
        osmium.apply("replies.opl", writer)


def fetch_places(ox: Any, job: dict[str, Any]) -> None:
    def take(reply: Any) -> None:
        if not isinstance(reply, list):
            raise FetchError("sent something other than a list of places")
        Path("result").write_text(json.dumps(reply), encoding="ascii")

    ox.settings.nominatim_url = job["server"]
    ox.settings.requests_kwargs["hooks"] = {"response": Listener(job, take, b"[]")}
    with suppress(ox._errors.InsufficientResponseError):
        ox.geocode_to_gdf(job["query"], which_result=job["matches"])


def main() -> None:
    job = json.loads(sys.stdin.readline())
    seconds = max(1, round(job["ends"] - time.time()))
    orphaned = threading.Timer(seconds + 5, os._exit, [1])  # In case the parent dies first.
    orphaned.daemon = True
    orphaned.start()
    os.chdir(job["folder"])  # libosmium then sees plain relative names only.

    # osmnx does without these, and they take half of its time to start.
    sys.modules.update(dict.fromkeys(("sklearn", "scipy", "matplotlib", "rasterio")))  # type: ignore[arg-type]
    import osmnx as ox
    import requests

    ox.settings.use_cache = False
    ox.settings.doh_url_template = None
    ox.settings.overpass_rate_limit = False  # Its /status check can stall; a busy server answers 429.
    ox.settings.http_user_agent = ox.settings.http_referer = job["user_agent"]
    ox.settings.requests_timeout = min(seconds + 2, 180)
    ox.settings.requests_kwargs = {"stream": True}
    try:
        (fetch_places if "query" in job else fetch_roads)(ox, job)
    except FetchError as error:
        say(error=str(error))
    except requests.Timeout:
        say(error="did not answer in time")
    except requests.RequestException:
        say(error="could not be reached, or the connection broke")
    except (KeyError, TypeError, ValueError, AttributeError, RuntimeError):
        say(error="sent data that cannot be read")
    else:
        say(done="")


if __name__ == "__main__":
    main()
