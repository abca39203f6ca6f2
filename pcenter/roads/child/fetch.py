"""Ask Overpass or Nominatim the queries that osmnx writes, in a process where patches touch no other work.

The job is one JSON line on standard input. Each line of output is a JSON object with one of the keys
`progress`, `waiting` (progress that explains a delay), `remedy` (advice for the error that follows), `error`
and `done`. The result goes to a file.

The queries are sent from here. Left alone, osmnx retries a busy server for ever, uses a reply that a `remark`
marks as partial, and keeps to one of a server's addresses even if that is dead.
"""

import hashlib
import json
import os
import re
import socket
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
CONNECT_SECONDS = 10.0
QUERY_SECONDS = 180
_UNSAFE = re.compile(r"[^A-Za-z0-9_:;.-]")
_CERTIFICATE = (
    "If your office inspects secure connections, ask its IT staff to install their certificate on this "
    "computer. Check the computer's date too."
)
_PROXY = "Check this computer's proxy settings, or set HTTPS_PROXY with the proxy's user name and password."


class FetchError(Exception):
    """Its message continues "The server"."""


class BusyError(FetchError):
    """Worth asking again after a pause."""

    def __init__(self, cause: str, retry_after: str) -> None:
        super().__init__(cause)
        self.pause = max(1.0, float(retry_after)) if retry_after.isdecimal() else PAUSE_SECONDS


def say(**message: str) -> None:
    print(json.dumps(message), flush=True)


class Addresses:
    """Stands in for urllib3's way to connect, so that an address that failed is tried last from then on."""

    def __init__(self, connect: Callable[..., socket.socket]) -> None:
        self.connect = connect
        self.known: list[str] = []
        self.failed: list[str] = []
        self.used = ""

    def __call__(self, place: tuple[str, int], *arguments: Any, **options: Any) -> socket.socket:
        self.known, self.used = [], ""
        found = socket.getaddrinfo(place[0].strip("[]"), place[1], type=socket.SOCK_STREAM)
        self.known = list(dict.fromkeys(str(each[4][0]) for each in found))
        last_failure = {address: at for at, address in enumerate(self.failed)}
        problem = OSError("The name has no address.")
        for address in sorted(self.known, key=lambda address: last_failure.get(address, -1)):
            try:
                connection = self.connect((address, place[1]), *arguments, **options)
            except OSError as error:
                problem = error
                self.failed.append(address)
            else:
                self.used = address
                return connection
        raise problem

    def move_on(self) -> bool:
        """Count the address in use as failed. Whether there is one that has not failed yet."""
        self.failed.append(self.used)
        return bool(self.used and set(self.known) - set(self.failed))


class Client:
    """Sends one request at a time, within the job's time and size, and waits for a busy server."""

    def __init__(self, job: dict[str, Any]) -> None:
        import urllib3.util.connection

        self.job, self.room = job, job["most_bytes"]
        self.addresses = Addresses(urllib3.util.connection.create_connection)
        urllib3.util.connection.create_connection = self.addresses  # type: ignore[assignment]

    def ask(self, method: str, path: str, content: Callable[[int], dict[str, Any]]) -> Any:
        """The reply's JSON. `content` gives the request's arguments from the seconds that it may take."""
        import requests

        seconds = max(2 * TRIES, min(QUERY_SECONDS, round(self.job["ends"] - time.time()) + 2))
        url, agent = f"{self.job['server'].rstrip('/')}/{path}", self.job["user_agent"]
        headers = {"User-Agent": agent, "Referer": agent, "Accept-Language": "en"}
        attempt = 1
        while True:
            try:
                timeout = (CONNECT_SECONDS, seconds + 2)
                options = content(seconds)
                with requests.request(
                    method, url, headers=headers, timeout=timeout, stream=True, **options
                ) as reply:
                    return self._parse(reply)
            except BusyError as busy:
                if attempt >= TRIES or time.time() + busy.pause > self.job["ends"]:
                    raise
                say(waiting=f"The server {busy}. Asking again in {busy.pause:.0f} s.")
                self.addresses.move_on()
                time.sleep(busy.pause)
            except requests.RequestException:
                if attempt >= TRIES or not self.addresses.move_on():
                    raise
                say(waiting="The connection broke. Trying the server's other address.")
            # A busy Overpass admits a query that claims less time sooner, and refuses exact repeats.
            attempt, seconds = attempt + 1, seconds - max(1, seconds // 18)

    def count(self, size: int) -> None:
        most = self.job["most_bytes"]
        self.room -= size
        if self.room < 0:
            raise FetchError(f"sent more than the limit of {most / 2**20:,.0f} MB")
        say(progress=f"Received {(most - self.room) / 2**20:,.1f} MB.")

    def _parse(self, reply: Any) -> Any:
        code, retry_after = reply.status_code, reply.headers.get("Retry-After", "")
        if code in BUSY:
            raise BusyError(f"{BUSY[code]} (HTTP {code})", retry_after)
        if code == 407:
            say(remedy=_PROXY)
            raise FetchError("lies behind a proxy that asks for a password (HTTP 407)")
        if not reply.ok:
            raise FetchError(f"refused the request (HTTP {code})")
        body = bytearray()
        for chunk in reply.iter_content(2**20):
            body += chunk
            self.count(len(chunk))
        if not body.strip():
            raise FetchError("sent an empty reply")
        with suppress(ValueError, RecursionError):
            return json.loads(body)
        # Overpass sends these refusals as a web page, with HTTP 200.
        if b"Dispatcher_Client" in body:
            repeated = b"duplicate_query" in body
            raise BusyError("refused a repeated query" if repeated else "is overloaded", retry_after)
        raise FetchError("sent something other than map data, perhaps an error or sign-in page")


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

    client = Client(job)
    parts: list[Path] = []

    def answer(data: dict[str, str]) -> dict[str, Any]:
        """Save a query's reply as a part, unless an unfinished download has left it."""
        query = data["data"]
        part = Path(f"{job['parts']}{hashlib.sha256(query.encode()).hexdigest()[:16]}.part")
        if part.exists():
            client.count(part.stat().st_size)
        else:
            save(client.ask("POST", "interpreter", lambda seconds: with_timeout(query, seconds)), part)
        parts.append(part)
        return {}

    ox._overpass._overpass_request = answer
    ox.settings.cache_only_mode = True  # Ask, but build no graph.
    for polygon in job["road_polygons"]:
        say(progress="Asking for the roads.")
        with suppress(ox._errors.CacheOnlyInterruptError):
            ox.graph_from_polygon(shapely.Polygon(polygon), custom_filter='["highway"]')
    if not any(b"\nw" in part.read_bytes() for part in parts):
        discard(parts)
        raise FetchError("found no roads in this area")
    for polygon in job["feature_polygons"]:
        say(progress="Asking for stations, hospitals and schools.")
        with suppress(ox._errors.CacheOnlyInterruptError):
            ox.features_from_polygon(shapely.Polygon(polygon), job["tags"])
    try:
        dates = []
        with Path("replies.opl").open("wb") as lines:
            for part in parts:
                date, _, rest = part.read_bytes().partition(b"\n")
                dates.append(date.decode())
                lines.write(rest)
        header = osmium.io.Header()
        header.set("osmosis_replication_timestamp", f"{min(dates)}T00:00:00Z")
        with osmium.SimpleWriter(osmium.io.File("result", "pbf,add_metadata=false"), header=header) as writer:
            osmium.apply("replies.opl", writer)
    finally:
        discard(parts)


def with_timeout(query: str, seconds: int) -> dict[str, Any]:
    return {"data": {"data": re.sub(r"\[timeout:\d+\]", f"[timeout:{seconds}]", query)}}


def save(reply: Any, part: Path) -> None:
    """A part is the date of the data, then OPL lines. It appears only once it is whole."""
    if "remark" in reply:
        raise FetchError(f"stopped part-way, so roads would be missing ({str(reply['remark'])[:200]})")
    date = re.match(r"\d{4}-\d\d-\d\d", str(reply.get("osm3s", {}).get("timestamp_osm_base")))
    with Path("part").open("w", encoding="ascii", newline="\n") as lines:
        lines.write(f"{date[0] if date else time.strftime('%Y-%m-%d')}\n")
        lines.writelines(map(opl_line, reply["elements"]))
    Path("part").replace(part)


def discard(parts: list[Path]) -> None:
    for part in parts:
        part.unlink(missing_ok=True)


def fetch_places(ox: Any, job: dict[str, Any]) -> None:
    def answer(params: dict[str, Any], **_: Any) -> list[Any]:
        time.sleep(1)  # Searches take turns, so this keeps to the public server's one request a second.
        reply = Client(job).ask("GET", "search", lambda _: {"params": params})
        if not isinstance(reply, list):
            raise FetchError("sent something other than a list of places")
        Path("result").write_text(json.dumps(reply), encoding="ascii")
        return []

    ox._nominatim._nominatim_request = answer
    with suppress(ox._errors.InsufficientResponseError):
        ox.geocode_to_gdf(job["query"], which_result=job["matches"])


def main() -> None:
    job = json.loads(sys.stdin.readline())
    orphaned = threading.Timer(max(1, job["ends"] - time.time()) + 5, os._exit, [1])  # If the parent dies.
    orphaned.daemon = True
    orphaned.start()
    os.chdir(job["folder"])  # libosmium then sees plain relative names only.

    import truststore

    truststore.inject_into_ssl()  # An office's own certificate is in the system's store, and not in certifi.
    # osmnx does without these, and they take half of its time to start.
    sys.modules.update(dict.fromkeys(("sklearn", "scipy", "matplotlib", "rasterio")))  # type: ignore[arg-type]
    import osmnx as ox
    import requests

    try:
        (fetch_places if "query" in job else fetch_roads)(ox, job)
    except FetchError as error:
        say(error=str(error))
    except requests.exceptions.ProxyError:
        say(remedy=_PROXY)
        say(error="could not be reached through the proxy")
    except requests.Timeout:
        say(error="did not answer in time")
    except requests.RequestException as error:
        if "SSLCertVerificationError" in str(error):
            say(remedy=_CERTIFICATE)
            say(error="showed a certificate that this computer does not trust")
        else:
            say(error="could not be reached, or the connection broke")
    except (KeyError, TypeError, ValueError, AttributeError, RuntimeError):
        say(error="sent data that cannot be read")
    else:
        say(done="")


if __name__ == "__main__":
    main()
