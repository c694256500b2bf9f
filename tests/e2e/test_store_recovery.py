"""Whatever has stopped the store, it works again. What is erased leaves its files."""

import random
import resource
from pathlib import Path

import pytest
from harness import Command, Server
from operations import events, eventually, get, metric
from service import Code, Graph, fails, group, post
from test_ops import filled, flip_a_bit, small_disk  # noqa: F401


def bulk(name, count=20):
    """Posts of 10 kB that hardly compress."""
    draw = random.Random(name)
    return [
        post(f"{name}-{i}", caption=draw.randbytes(5000).hex()) for i in range(count)
    ]


@pytest.fixture
def cramped(small_disk, tmp_path):  # noqa: F811
    """A running server on a small disk."""
    server = Server(small_disk / "store")
    server.log_path = tmp_path / "log"
    yield server.start()
    if server.process:
        server.kill()


@pytest.mark.parametrize("end", [Server.kill, Server.stop])
@pytest.mark.parametrize("to_the_last_byte", [False, True])
def test_a_restart_on_a_full_disk(cramped, tmp_path, end, to_the_last_byte):
    kept, large = filled(cramped, "kept"), Graph(cramped, "large")
    before, batches = kept.result(), 0
    with fails(Code.RESOURCE_EXHAUSTED, "disk is full"):
        for batches in range(1000):
            large.add(bulk(f"batch{batches}"))
    end(cramped)
    if to_the_last_byte:
        with pytest.raises(OSError, match="No space"):
            (cramped.data_dir.parent / "filler").write_bytes(bytes(8 << 20))

    cramped.start()
    if to_the_last_byte:
        assert get(cramped, "/readyz") == (200, "read-only\n")
        assert metric(cramped, "himag_store_writable") == 0
    assert kept.result() == before and large.get().node_count == 20 * batches
    himag = Command("--server", cramped.address)
    himag("backup", tmp_path / "backup")

    cramped.api.DeleteGraph(name=large.name)
    assert metric(cramped, "himag_store_disk_available_bytes") > 4 << 20
    eventually(lambda: get(cramped, "/readyz") == (200, "ok\n"))
    assert kept.add(bulk("more")).added_count == 20
    cramped.kill()
    cramped.start()
    assert "1 graph, 60 nodes" in himag("verify").stderr


def test_the_command_deletes_on_a_full_disk(small_disk):  # noqa: F811
    himag = Command("--data-dir", small_disk / "store")
    rows = "".join(f"{p.id},{p.caption}\n" for p in bulk("a", 100))
    for graph in ("kept", "large"):
        himag("add", graph, "-", stdin="id,caption\n" + rows)
    with pytest.raises(OSError, match="No space"):
        (small_disk / "filler").write_bytes(bytes(8 << 20))
    assert "disk is full" in himag.error("create", "new")
    himag("delete", "large")
    himag("create", "new")
    assert "2 graphs, 100 nodes" in himag("verify").stderr


def tear(server, posts):
    """Kills the server, and zeroes the end of a last write that adds `posts`."""
    graph = filled(server)
    graph.add(posts, request_id="last")
    server.kill()
    (log,) = server.data_dir.glob("*.log")
    log.write_bytes(log.read_bytes()[:-200] + bytes(200))
    return graph


@pytest.mark.parametrize("count", [1, 20])
def test_a_torn_write_is_named_and_can_be_dropped(server, count):
    graph = tear(server, bulk("last", count))
    with pytest.raises(RuntimeError, match='graph ."g.".* 40 nodes.*--drop-torn-write'):
        server.start()
    server.flags = ["--drop-torn-write"]
    server.start()
    (event,) = events(server, "dropped a torn write")
    assert "40 nodes" in event["lost"]
    assert len(graph.posts()) == 40 and len(graph.selected()) == 2
    assert graph.add(bulk("last", count), request_id="last").added_count == count
    server.kill()
    server.flags = []
    server.start()
    assert len(graph.posts()) == 40 + count


def test_the_command_drops_a_torn_write(server):
    tear(server, bulk("last"))
    himag = Command("--data-dir", server.data_dir)
    assert "--drop-torn-write" in himag.error("graphs")
    assert "dropped a torn write" in himag("verify", "--drop-torn-write").stderr
    assert "40 nodes" in himag("verify").stderr


def test_damage_before_the_last_write_is_never_dropped(server):
    filled(server)
    server.kill()
    (log,) = server.data_dir.glob("*.log")
    flip_a_bit(log, 0.3)
    damaged = log.read_bytes()
    server.flags = ["--drop-torn-write"]
    with pytest.raises(RuntimeError, match="later writes follow"):
        server.start()
    assert log.read_bytes() == damaged


def test_running_out_of_file_descriptors(server):
    graph = filled(server)
    limits = resource.prlimit(server.process.pid, resource.RLIMIT_NOFILE)
    resource.prlimit(server.process.pid, resource.RLIMIT_NOFILE, (4, limits[1]))
    with fails(Code.UNAVAILABLE, "Too many open files"):
        graph.api.PurgeGraph(name=graph.name)
    eventually(lambda: events(server, "the store takes no writes"))
    resource.prlimit(server.process.pid, resource.RLIMIT_NOFILE, limits)
    eventually(lambda: events(server, "the store takes writes again"))
    assert graph.add(group("c", 20)).added_count == 20
    graph.api.PurgeGraph(name=graph.name)


def files_with(folder, text):
    """Also in hexadecimal, as a text log of RocksDB would spell it."""
    spellings = [text.encode(), text.encode().hex().upper().encode()]
    return [
        file.name
        for file in Path(folder).iterdir()
        if any(spelling in file.read_bytes() for spelling in spellings)
    ]


@pytest.mark.parametrize("restarts", [False, True])
def test_no_file_keeps_what_was_erased(server, restarts):
    draw = random.Random(1)
    kinds = ["id", "author", "tag", "caption", "clustering", "request", "graph"]
    # Compression leaves such text as it is.
    secret = {kind: "s" + draw.randbytes(12).hex() for kind in kinds}

    def step():
        if restarts:  # Which makes a table of the writes so far.
            server.restart()

    graph, doomed = filled(server), Graph(server, secret["graph"])
    step()
    fields = {name: secret[name] for name in ("author", "caption")}
    graph.add([post(secret["id"], secret["tag"], **fields)])
    step()
    server.api.CreateClustering(parent=graph.name, clustering_id=secret["clustering"])
    step()
    doomed.add(group("a", 5), request_id=secret["request"])
    step()
    assert all(files_with(server.data_dir, text) for text in secret.values())

    graph.remove(secret["id"])
    server.api.DeleteClustering(name=graph.clustering_name(secret["clustering"]))
    server.api.PurgeGraph(name=graph.name)
    for kind in kinds[:5]:
        assert not files_with(server.data_dir, secret[kind]), kind
    server.api.DeleteGraph(name=doomed.name)
    for kind in kinds:
        assert not files_with(server.data_dir, secret[kind]), kind
