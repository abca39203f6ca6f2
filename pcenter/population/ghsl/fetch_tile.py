"""A script that downloads one GHS-POP tile, in a process of its own.

The result is an empty file where the server has no such tile. Whether that matters is for the parent to say.
"""

from functools import partial
from pathlib import Path
from typing import Any

import requests

from pcenter.downloads.client import Client, FetchError, say, serve

TRIES = 3
PAUSE_SECONDS = 5.0


def fetch(job: dict[str, Any]) -> None:
    headers = {"User-Agent": job["user_agent"].partition(" ")[0], "Accept-Encoding": "identity"}
    client = Client(job, tries=TRIES, pause=PAUSE_SECONDS)
    try:
        client.ask("GET", job["url"], lambda: {"headers": headers, "timeout": (30, 180)}, partial(save, job))
    except requests.exceptions.ChunkedEncodingError as error:
        raise FetchError(f"broke off in the middle of tile {job['tile']}") from error
    except ValueError as error:
        raise FetchError("has no usable address in PCENTER_POPULATION_URL") from error


def save(job: dict[str, Any], reply: requests.Response) -> None:
    result = Path("result")
    if reply.status_code == 404:
        result.touch()
        return
    if reply.status_code != 200:
        raise FetchError(f"refused tile {job['tile']} (HTTP {reply.status_code})")
    length = reply.headers.get("Content-Length", "")
    total = f" of {int(length) / 2**20:,.1f}" if length.isdecimal() else ""
    with result.open("wb") as file:
        for chunk in reply.iter_content(2**18):
            if not file.tell() and not chunk.startswith(b"PK"[: len(chunk)]):
                raise FetchError("sent something other than a tile, perhaps an error or sign-in page")
            file.write(chunk)
            if file.tell() > job["most_bytes"]:
                raise FetchError(f"sent more than the limit of {job['most_bytes'] / 2**20:,.0f} MB")
            say(progress=f"Received {file.tell() / 2**20:,.1f}{total} MB of people (tile {job['tile']}).")
        if not file.tell():
            raise FetchError("sent an empty reply")


if __name__ == "__main__":
    serve(fetch)
