"""The memory budget covers everything, and only what is live counts against it."""

import os
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest
from harness import SANITIZED, Server, pb
from memory import MIB, cliques, data_limit, group_limit, pairs_in, size_of, slow_reader
from operations import eventually, metric
from service import DAY, Code, Graph, fails, group

measures = pytest.mark.skipif(SANITIZED, reason="a sanitizer inflates the process")
# The allocator then keeps no free pages, so the size of the process is its need.
EXACT = {"MALLOC_CONF": "dirty_decay_ms:0,thp:never"}


@pytest.fixture
def limited(tmp_path):
    """Starts a server under a wrapper, and checks at the end that it is alive."""
    servers = []

    def start(wrapper, *flags):
        servers.append(Server(tmp_path / "store", *flags, wrapper=wrapper))
        return servers[-1].start()

    yield start
    for server in servers:
        server.stop()


def count_edges(stream):
    return sum(len(message.edges.sources) for message in stream)


def test_a_window_of_posts_fits_the_budget_for_ever(start_server):
    graph = Graph(
        start_server("--memory-budget", "8MiB"), retention={"seconds": 27 * DAY}
    )
    for week in range(12):
        graph.add(group("a", 130, first=130 * week, day=7 * week))
        assert not graph.api.EstimateJob(clustering=graph.clustering).refusal
        graph.refresh()
    assert graph.get().edge_count == 520 * 519 // 2


def test_a_refresh_by_words_keeps_to_the_budget(start_server):
    def posts(name, words):
        """Each shares its words with one other post."""
        captions = (" ".join(f"{name}{i}x{k}" for k in range(words)) for i in range(50))
        return [
            pb.Post(id=f"{name}{i}-{copy}", caption=caption)
            for i, caption in enumerate(captions)
            for copy in range(2)
        ]

    graph = Graph(start_server("--memory-budget", "2MiB", "--threads", 2))
    graph.tune(method="topics")
    graph.add(posts("short", 5))
    graph.refresh()
    before = graph.result()

    wordy = posts("long", 1000)
    graph.add(wordy)
    error = graph.wait(graph.start()).error.message
    assert "words" in error and "--memory-budget" in error
    assert graph.result() == before
    graph.remove(*(post.id for post in wordy))
    graph.add(posts("later", 5))
    graph.refresh()
    assert graph.api.GetSnapshot(name=graph.latest).edge_count == 100


def test_removed_posts_leave_room_under_max_edges(start_server):
    server = start_server("--max-edges", 1000)
    graph = Graph(server)
    graph.add(group("a", 40))
    graph.refresh()
    graph.remove(*(f"a-{i}" for i in range(15)))
    graph.refresh()
    graph.add(group("a", 20, first=40))
    graph.refresh()
    assert len(graph.edges()) == 45 * 44 // 2
    server.restart()
    graph.refresh(rebuild=True)

    graph.add(group("a", 1, first=60))
    assert "--max-edges" in graph.wait(graph.start()).error.message
    graph.remove(*(f"a-{i}" for i in range(15, 61)))
    graph.add(group("b", 45))
    graph.refresh()
    assert graph.get().edge_count == 45 * 44 // 2


def test_removed_given_edges_leave_room_too(start_server):
    graph = Graph(start_server("--max-edges", 100, "--memory-budget", "8KiB"))
    for hub in "abcd":
        graph.add_edges([(hub, str(i), 0.5) for i in range(100)])
        graph.refresh()
        graph.remove(hub)


@measures
def test_stalled_exports_and_a_check_hold_few_edges(start_server):
    server = start_server(env=EXACT)
    graph = Graph(server)
    graph.add(list(cliques("a", 10_000, 1000)))
    graph.refresh()
    server.restart()
    edges_bytes = 16 * pairs_in(10_000, 1000)
    graph.posts("a-0")
    before = size_of(server, "VmHWM")

    server.api.VerifyStore()
    assert size_of(server, "VmHWM") - before < edges_bytes * 3 / 4
    with slow_reader(server) as api:
        streams = [api.ReadEdges(graph=graph.name) for _ in range(16)]
        firsts = [next(stream) for stream in streams]
        assert size_of(server, "VmHWM") - before < 4 * edges_bytes
        rest = count_edges(streams[0])
    assert count_edges(firsts[:1]) + rest == pairs_in(10_000, 1000)


@pytest.mark.parametrize("change", ["threshold", "keep_edges", "growth", "deletion"])
def test_an_export_outlasts_a_change_of_its_edges(server, change):
    graph = Graph(server)
    graph.add(list(cliques("a", 2000, 1000)))
    graph.refresh()
    expected = list(graph.api.ReadEdges(graph=graph.name))
    with slow_reader(server) as api:
        stream = api.ReadEdges(graph=graph.name)
        first = next(stream)
        if change == "deletion":
            graph.api.DeleteGraph(name=graph.name)
        else:
            if change == "threshold":
                graph.update(similarity=pb.Similarity(threshold=0.9))
            elif change == "keep_edges":
                graph.update(keep_edges=pb.Graph.KEEP_EDGES_ESSENTIAL)
            graph.add(list(cliques("b", 10, 5)))
            graph.refresh()
        assert metric(server, "himag_streams") >= 1
        assert [first, *stream] == expected


@measures
def test_deleted_clusterings_leave_memory(start_server):
    server = start_server(env=EXACT | {"HIMAGD_MEMORY_BUDGET": "256MiB"})
    graph = Graph(server)
    graph.add_edges([(str(i), str(i + 1), 0.5) for i in range(100_000)])
    sizes = []
    for _ in range(30):
        server.api.CreateClustering(parent=graph.name, clustering_id="c")
        graph.refresh("c")
        server.api.DeleteClustering(name=graph.clustering_name("c"))
        store = metric(server, "himag_rocksdb_memtable_bytes")
        store += metric(server, "himag_rocksdb_block_cache_bytes")
        sizes.append(size_of(server) - store)
    # Each refresh keeps 1.6 MB of edges for the next one.
    assert min(sizes[-5:]) - min(sizes[5:10]) < 12 * MIB


def long_ids(name, count):
    """Posts that take a kilobyte of memory each."""
    return [pb.Post(id=f"{name}{i:01000}") for i in range(count)]


@measures
def test_idle_graphs_make_room(limited, tmp_path):
    server = limited(group_limit(tmp_path / "group", 400 * MIB))
    graphs = [Graph(server, f"g{i}") for i in range(12)]
    for graph in graphs:
        for name in "ab":
            graph.add(long_ids(name, 20_000), per_message=1000)
    assert metric(server, "himag_graphs_loaded") < len(graphs)
    for graph in graphs:
        assert len(graph.posts(f"a{0:01000}", f"b{0:01000}")) == 2
    assert size_of(server, "VmHWM") < 400 * MIB


@measures
@pytest.mark.parametrize("kind", ["data", "group"])
def test_uploads_beyond_the_memory_are_served_or_refused(limited, tmp_path, kind):
    size = {"data": 1024 * MIB, "group": 400 * MIB}[kind]
    wrapper = data_limit(size) if kind == "data" else group_limit(tmp_path / "g", size)
    server = limited(wrapper, "--max-batch-bytes", "1GiB")
    caption = os.urandom(5000).hex()
    posts = [pb.Post(id=str(i), caption=caption) for i in range(4000)]

    def upload(graph):
        try:
            return graph.add(posts, per_message=100).added_count
        except grpc.RpcError as error:
            assert error.code() in (Code.UNAVAILABLE, Code.RESOURCE_EXHAUSTED)
            assert "memory" in error.details()
            return 0

    graphs = [Graph(server, f"g{i}") for i in range(10)]
    with ThreadPoolExecutor(len(graphs)) as pool:
        added = list(pool.map(upload, graphs))
    assert any(added) and added == [graph.get().node_count for graph in graphs]
    assert size_of(server, "VmHWM") < size
    assert upload(Graph(server, "later")) == len(posts)


@measures
def test_an_upload_that_cannot_fit_is_refused(limited, tmp_path):
    wrapper = group_limit(tmp_path / "group", 300 * MIB)
    graph = Graph(limited(wrapper, "--max-batch-bytes", "1GiB"))
    with fails(Code.RESOURCE_EXHAUSTED, "the upload needs", "--memory-budget"):
        graph.add(long_ids("a", 100_000), per_message=1000)
    assert graph.get().version == 0
    assert metric(graph.server, "himag_memory_refusals_total") == 1
    assert graph.add(long_ids("a", 1000)).added_count == 1000
    eventually(lambda: metric(graph.server, "himag_memory_waiting_claims") == 0)


def test_work_beyond_a_small_budget_runs_if_the_machine_has_room(start_server):
    graph = Graph(start_server("--memory-budget", "16MiB"))
    assert graph.add(long_ids("a", 60_000), per_message=1000).added_count == 60_000
    graph.refresh()
