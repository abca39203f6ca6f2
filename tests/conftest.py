import os
import socket

import pytest
from hypothesis import HealthCheck, settings

from pcenter.storage import store
from pcenter.workspace.workspace import Workspace
from tests import town

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")

LOOPBACK = {"127.0.0.1", "::1", "localhost"}


def pytest_collection_modifyitems(items):
    for item in items:
        if {"chromium", "browser", "page"} & set(item.fixturenames):
            item.add_marker("browser")


@pytest.fixture
def work():
    """A visitor's workspace on the solved town, with no browser."""
    return Workspace(store.new_id(), town.solved())


@pytest.fixture(autouse=True)
def private_home(tmp_path, monkeypatch):
    """Keep tests out of the user's folders and away from the public servers."""
    monkeypatch.setenv("PCENTER_HOME", str(tmp_path / "home"))
    monkeypatch.setenv("PCENTER_OVERPASS_URL", "http://127.0.0.1:9/api")
    monkeypatch.setenv("PCENTER_POPULATION_URL", "http://127.0.0.1:9/tiles")
    monkeypatch.setenv("PCENTER_TILES_URL", "")
    monkeypatch.delenv("PCENTER_NOMINATIM_URL", raising=False)
    for name in [name for name in os.environ if name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)


@pytest.fixture(autouse=True)
def loopback_only(monkeypatch):
    connect = socket.socket.connect

    def guarded(self, address):
        if isinstance(address, tuple) and address[0] not in LOOPBACK:
            pytest.fail(f"A test tried to reach {address[0]}")
        return connect(self, address)

    monkeypatch.setattr(socket.socket, "connect", guarded)
