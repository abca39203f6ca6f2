"""The real app in a process of its own."""

import os
import socket
import subprocess
import sys
import time
from pathlib import Path

ROOT = Path(__file__).parents[2]


class Server:
    def __init__(self, home, script="app.py", **environment):
        with socket.create_server(("127.0.0.1", 0)) as probe:
            self.port = probe.getsockname()[1]
        self.url = f"http://127.0.0.1:{self.port}"
        self.command = [sys.executable, "-m", "streamlit", "run", str(script), "--server.headless=true"]
        self.command.append(f"--server.port={self.port}")
        self.folder = ROOT
        self.home = Path(home)
        self.log = self.home / "server.log"
        self.environment = {
            **{name: value for name, value in os.environ.items() if not name.lower().endswith("_proxy")},
            "PCENTER_HOME": str(home),
            "PCENTER_TILES_URL": "",
            "PCENTER_OVERPASS_URL": "http://127.0.0.1:9/api",
            "PCENTER_POPULATION_URL": "http://127.0.0.1:9/tiles",
            "PCENTER_NOMINATIM_URL": "http://127.0.0.1:9",
            **environment,
        }

    def start(self):
        self.home.mkdir(parents=True, exist_ok=True)
        with self.log.open("ab") as log:
            self.process = subprocess.Popen(
                self.command,
                cwd=self.folder,
                env=self.environment,
                stdout=log,
                stderr=log,
            )
        deadline = time.monotonic() + 120
        while self.process.poll() is None and time.monotonic() < deadline:
            try:
                socket.create_connection(("127.0.0.1", self.port), timeout=1).close()
            except OSError:
                time.sleep(0.02)
            else:
                return self
        self.stop()
        raise RuntimeError(f"The app did not start:\n{self.log.read_text(errors='replace')}")

    def stop(self):
        self.process.kill()
        self.process.wait()

    def saved_files(self):
        return set((self.home / "work").glob("*.pcenter"))

    def __enter__(self):
        return self.start()

    def __exit__(self, *_):
        self.stop()
