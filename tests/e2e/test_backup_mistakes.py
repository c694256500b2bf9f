"""Commands that write files destroy nothing by accident, and leave nothing behind."""

import re
import signal
import subprocess
import threading
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest
from harness import ROOT, TIMEOUT, Command, environment
from operations import eventually, metric
from service import Graph
from test_ops import filled


def contents(folder):
    return {file.name: file.read_bytes() for file in folder.iterdir()}


@pytest.fixture
def folder(tmp_path):
    (tmp_path / "out").mkdir()
    return tmp_path / "out"


class StallingProxy(grpc.GenericRpcHandler):
    """Passes calls on to a server, but never ends a stream that reads."""

    def __init__(self, channel):
        self.channel = channel

    def service(self, details):
        def forward(request, context):
            yield from self.channel.unary_stream(details.method)(request)
            ended = threading.Event()
            if "/Read" in details.method and context.add_callback(ended.set):
                ended.wait(TIMEOUT)

        return grpc.unary_stream_rpc_method_handler(forward)


@pytest.fixture
def stall(server, folder):
    """Starts a command, and returns its process once it has a file half written."""
    proxy = grpc.server(ThreadPoolExecutor(4), [StallingProxy(server.api.channel)])
    himag = Command("--server", f"127.0.0.1:{proxy.add_insecure_port('127.0.0.1:0')}")
    proxy.start()
    processes = []

    def start(*args):
        before = set(folder.iterdir())
        words = ["env", "--default-signal", *himag.words(*args)]
        processes.append(subprocess.Popen(words, env=environment()))
        eventually(lambda: set(folder.iterdir()) - before)
        return processes[-1]

    yield start
    for process in processes:
        process.kill()
        process.wait()
    proxy.stop(0).wait()


def test_only_a_backup_is_replaced(server, remote, folder):
    filled(server)
    path = folder / "notes.csv"
    path.write_text("id,tags\n")
    assert "not a backup" in remote.error("backup", path)
    assert contents(folder) == {"notes.csv": b"id,tags\n"}
    remote("backup", path, "--force")
    older = path.read_bytes()
    filled(server, "another")
    remote("backup", path)
    assert path.read_bytes() != older
    for replaceable in (b"", older + b"x"):  # As mktemp leaves it, and damaged.
        path.write_bytes(replaceable)
        remote("backup", path)
        remote("verify", path)


@pytest.mark.parametrize("command", ["backup", "export", "evaluate"])
def test_a_file_of_a_store_is_never_written(server, remote, folder, command):
    filled(server)
    labels = folder / "labels.csv"
    labels.write_text("id,class\na-0,a\na-1,a\nb-0,b\nb-1,b\n")
    words = {
        "backup": ["backup"],
        "export": ["export", "g", "--output"],
        "evaluate": ["evaluate", "g", labels, "--plot"],
    }[command]
    store = server.data_dir
    (folder / "link").symlink_to(store / "CURRENT")
    for path in [*store.iterdir(), store / "000099.log", folder / "link"]:
        assert "file of a store" in remote.error(*words, path)
    assert "file of a store" in remote.error("backup", "--force", store / "CURRENT")
    remote(*words, store / "harmless")
    server.restart()
    assert "40 nodes" in remote("verify").stderr


@pytest.mark.parametrize("has_graph", [False, True])
def test_an_empty_backup_displaces_no_full_one(
    server, remote, himag, folder, has_graph
):
    graph = filled(server)
    remote("backup", folder)
    before = contents(folder)
    (full,) = folder.iterdir()
    graph.api.DeleteGraph(name=graph.name)
    if has_graph:
        Graph(server)
    assert "--force" in remote.error("backup", full)
    assert contents(folder) == before

    assert "all kept" in remote("backup", folder, "--keep", 1).stderr
    assert str(full) in himag.error("restore", folder)
    empty = max(folder.iterdir())
    remote("backup", empty)
    himag("restore", empty)
    remote("backup", full, "--force")
    again = Command("--data-dir", folder / "store")("restore", folder)
    assert "have no" in again.stderr


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT, signal.SIGHUP])
@pytest.mark.parametrize("command", ["backup", "export g --what posts --output"])
def test_a_signal_leaves_no_partial_file(server, stall, folder, command, number):
    filled(server)
    process = stall(*command.split(), folder / "file")
    process.send_signal(number)
    assert process.wait(TIMEOUT) == -number
    assert not contents(folder)


def test_what_a_kill_left_goes_with_the_next_run(server, remote, stall, folder):
    filled(server)
    export = ["export", "g", "--what", "posts", "--output", folder / "posts.csv"]
    stall("backup", folder)
    (folder / "theirs.partial-abcdef").write_text("not ours")
    kept = set(folder.iterdir())
    for process in [stall("backup", folder), stall(*export)]:
        process.kill()
        process.wait()
    (written,) = remote.rows("backup", folder)
    remote(*export)
    new = {str(path) for path in set(folder.iterdir()) ^ kept}
    assert new == {written["path"], str(folder / "posts.csv")}


def test_the_alert_counts_only_backups_that_were_stored(server, remote, folder):
    rules = (ROOT / "deploy/monitoring/alerts.yaml").read_text()
    method = re.search(r'BackupOverdue.*?grpc_method="(\w+)"', rules, re.S)[1]

    def counted():
        name = "grpc_server_handled_total"
        return metric(server, name, grpc_method=method, grpc_code="OK")

    filled(server)
    assert "No space" in remote.error("backup", "/dev/full")
    limited = ["prlimit", "--fsize=100", "--core=0", *remote.words("backup", folder)]
    assert subprocess.run(limited, capture_output=True).returncode != 0
    assert not contents(folder)
    assert counted() == 0
    remote("backup", folder)
    subprocess.run(remote.words("backup", "-"), capture_output=True, check=True)
    assert counted() == 2


def test_an_export_does_not_replace_a_backup(himag, tmp_path):
    path = tmp_path / "full.backup"
    himag("add", "g", "-", stdin="source,target\na,b\n")
    himag("backup", path)
    assert "is a backup" in himag.error(
        "export", "g", "--what", "edges", "--output", path
    )
    himag("verify", path)
