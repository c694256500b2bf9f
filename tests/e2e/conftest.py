"""Fixtures of the end-to-end tests. harness.py has the classes behind them."""

import os
from pathlib import Path

import pytest
from harness import ROOT, Command, Server


@pytest.fixture
def start_server(tmp_path):
    """Starts a himagd with the given flags, on a new folder unless one is given."""
    servers = []

    def start(*flags, data_dir=None, env=None):
        data_dir = data_dir or tmp_path / f"server-{len(servers)}"
        servers.append(Server(data_dir, *flags, env=env))
        return servers[-1].start()

    yield start
    running = [server for server in servers if server.process]
    crashed = [server for server in running if server.process.poll() is not None]
    for server in running:
        server.kill()
    assert not crashed, f"himagd ended by itself: {crashed[0].log()}"


@pytest.fixture
def server(start_server):
    """A running himagd with an empty store."""
    return start_server()


@pytest.fixture
def himag(tmp_path):
    """The command in its in-process mode, on a store that lasts for the test."""
    return Command("--data-dir", tmp_path / "store")


@pytest.fixture
def remote(server):
    """The command, talking to the `server` fixture."""
    return Command("--server", server.address)


@pytest.fixture(scope="module")
def chromium():
    from browser import Browser  # Only the tests that use it need Selenium.

    with Browser() as browser:
        yield browser


@pytest.fixture
def page(chromium):
    """A browser's tab, in which no script may fail."""
    yield chromium
    errors = chromium.errors()
    chromium.driver.get("about:blank")
    assert errors == []


@pytest.fixture(scope="session")
def shared():
    """The folder of public data. Only the default one may be absent."""
    named = os.environ.get("HIMAG_SHARED_DIR")
    path = Path(named) if named else ROOT.parent / "shared"
    if not path.is_dir():
        assert not named, f"HIMAG_SHARED_DIR is {named}, which does not exist"
        pytest.skip("set HIMAG_SHARED_DIR to the public data")
    return path.resolve()
