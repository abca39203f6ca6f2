"""Save one tile, with the job and the output lines that roads/child/fetch.py describes.

The result is an empty file where the server has no such tile. Whether that matters is for the parent to say.
"""

import json
import os
import sys
import threading
import time
from pathlib import Path
from typing import Any

import requests
import truststore

BUSY = (429, 502, 503, 504)
TRIES = 3
PAUSE_SECONDS = 5.0


class FetchError(Exception):
    """Its message continues "The server"."""


def say(**message: str) -> None:
    print(json.dumps(message), flush=True)


def ask(job: dict[str, Any]) -> requests.Response:
    headers = {"User-Agent": job["user_agent"].partition(" ")[0], "Accept-Encoding": "identity"}
    for attempt in range(1, TRIES + 1):
        reply = requests.get(job["url"], headers=headers, stream=True, timeout=(30, 180))
        asked = reply.headers.get("Retry-After", "")
        pause = float(asked) if asked.isdecimal() else PAUSE_SECONDS
        if reply.status_code not in BUSY or attempt == TRIES or time.time() + pause > job["ends"]:
            break
        say(waiting=f"The server is busy (HTTP {reply.status_code}). Asking again in {pause:.0f} s.")
        reply.close()
        time.sleep(pause)
    return reply


def save(job: dict[str, Any]) -> None:
    reply, result = ask(job), Path(job["folder"], "result")
    if reply.status_code == 404:
        result.touch()
        return
    if reply.status_code != 200:
        state = "is busy or down" if reply.status_code in BUSY else f"refused tile {job['tile']}"
        raise FetchError(f"{state} (HTTP {reply.status_code})")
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


def main() -> None:
    job = json.loads(sys.stdin.readline())
    orphaned = threading.Timer(job["ends"] - time.time() + 5, os._exit, [1])  # In case the parent dies first.
    orphaned.daemon = True
    orphaned.start()
    truststore.inject_into_ssl()
    try:
        save(job)
    except FetchError as error:
        say(error=str(error))
    except requests.exceptions.SSLError as error:
        if "SSLCertVerificationError" in str(error):
            say(remedy="In an office, ask the IT staff to install its certificate, or upload the people.")
            say(error="showed a certificate that this computer does not trust")
        else:
            say(error="could not be reached securely")
    except requests.exceptions.ProxyError:
        say(error="could not be reached through this computer's proxy")
    except requests.Timeout:
        say(error="did not answer in time")
    except requests.exceptions.ChunkedEncodingError:
        say(error=f"broke off in the middle of tile {job['tile']}")
    except ValueError:
        say(error="has no usable address in PCENTER_POPULATION_URL")
    except requests.RequestException:
        say(error="could not be reached, or the connection broke")
    else:
        say(done="")


if __name__ == "__main__":
    main()
