"""A server with 2 GiB gets more work than fits, for minutes.

It must stay alive and under its limit, refuse clearly what it does not serve, and
keep all that it has acknowledged.
"""

import collections
import itertools
import os
import random
import threading
import time
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest
from harness import Server, pb
from memory import MIB, cliques, data_limit, group_limit, size_of, slow_reader
from operations import events, metric
from service import Code, Graph

SECONDS = float(os.environ.get("HIMAG_SOAK_SECONDS", 300))
LIMIT = 2048 * MIB
REFUSALS = (Code.UNAVAILABLE, Code.RESOURCE_EXHAUSTED)
BATCH_POSTS = 20_000
LABELLED = list(cliques("labelled", 10, 5))  # They stay in every graph.
# For each graph, how many posts are linked to each other and how many batches it
# keeps. The refreshes of the last two need 0.7 and 1.4 GB once they are full.
SHAPES = [(5, 12), (5, 12), (20, 8), (50, 6), (500, 3), (1000, 3)]


class Tracked(Graph):
    """A graph that knows which batches the server has acknowledged."""

    def __init__(self, server, number, clique_size, most_batches):
        super().__init__(server, f"g{number}")
        self.clique_size, self.most_batches = clique_size, most_batches
        self.batches = []  # Each has an author of its own, by which it is removed.
        self.names = (f"b{i}" for i in itertools.count())
        self.turn = threading.Lock()
        self.snapshots = 0
        self.add(LABELLED)
        if number == 1:
            self.update(keep_edges=pb.Graph.KEEP_EDGES_ESSENTIAL)


class Soak:
    def __init__(self, server):
        self.server = server
        self.graphs = [Tracked(server, i, *shape) for i, shape in enumerate(SHAPES)]
        self.end = time.monotonic() + SECONDS
        self.outcomes = collections.Counter()
        self.lock = threading.Lock()

    def upload(self, graph):
        with graph.turn:
            if len(graph.batches) == graph.most_batches:
                assert graph.remove(authors=graph.batches[:1]).removed_count
                del graph.batches[0]
            name = next(graph.names)
            posts = cliques(name, BATCH_POSTS, graph.clique_size, 1000, author=name)
            assert graph.add(list(posts), per_message=1000).added_count == BATCH_POSTS
            graph.batches.append(name)

    def refresh(self, graph):
        job = graph.start(rebuild=random.random() < 0.3)
        job = list(graph.api.WatchJob(name=job.name, timeout=600))[-1]
        if job.state != pb.Job.STATE_SUCCEEDED:
            assert job.error.code == Code.RESOURCE_EXHAUSTED.value[0], job
            assert "memory" in job.error.message, job
            return "refused"
        with self.lock:
            graph.snapshots = max(graph.snapshots, int(job.snapshot.split("/")[-1]))

    def export(self, graph):
        """Several readers that stall, and then leave."""
        with slow_reader(self.server) as api:
            streams = [api.ReadEdges(graph=graph.name) for _ in range(4)]
            streams.append(api.ReadPosts(graph=graph.name))
            for stream in streams:
                next(stream, None)
            time.sleep(2)
            for stream in streams:
                list(itertools.islice(stream, 3))

    def score(self, graph):
        if not graph.snapshots:
            return "skipped"
        labels = pb.Labels(ids=[post.id for post in LABELLED], classes=["a", "b"] * 5)
        request = pb.EvaluateRequest(snapshot=graph.latest, labels=labels)
        graph.api.Evaluate(iter([request]), timeout=600)

    def purge(self, graph):
        graph.api.PurgeGraph(name=graph.name, timeout=600)
        time.sleep(2)

    def repeat(self, action):
        while time.monotonic() < self.end:
            try:
                outcome = action(random.choice(self.graphs)) or "served"
            except grpc.RpcError as error:
                assert error.code() in REFUSALS, error
                assert "memory" in error.details() or "(--max-" in error.details()
                outcome = "refused"
            with self.lock:
                self.outcomes[action.__name__, outcome] += 1
            time.sleep(0.1)

    def run(self):
        actions = [self.upload] * 4 + [self.refresh] * 3 + [self.export] * 3
        actions += [self.score] * 2 + [self.purge]
        with ThreadPoolExecutor(len(actions)) as pool:
            list(pool.map(self.repeat, actions))
        return {action.__name__ for action in actions}

    def check_nothing_is_lost(self):
        for graph in self.graphs:
            uploaded = BATCH_POSTS * len(graph.batches) + len(LABELLED)
            assert graph.get().node_count == uploaded
            numbers = range(0, BATCH_POSTS, 97)
            ids = {f"{name}-{i}" for name in graph.batches for i in numbers}
            assert {post.id for post in graph.posts(*ids)} == ids
            if graph.snapshots:
                graph.api.GetSnapshot(name=graph.snapshot(graph.snapshots))


@pytest.mark.parametrize("kind", ["control group", "data segment"])
def test_soak(tmp_path, kind):
    if kind == "control group":
        wrapper = group_limit(tmp_path / "group", LIMIT)
    else:
        wrapper = data_limit(LIMIT)
    server = Server(tmp_path / "store", wrapper=wrapper).start()
    try:
        soak = Soak(server)
        actions = soak.run()
        assert server.process.poll() is None, server.log()[-2000:]
        peak = size_of(server, "VmHWM")
        unloads = len(events(server, "graph unloaded"))
        denials = metric(server, "himag_memory_refusals_total")
        print(f"\n{kind}: at most {peak // MIB} MiB resident, {unloads} graphs")
        print(f"unloaded, {denials:.0f} claims denied, {sorted(soak.outcomes.items())}")
        assert peak < LIMIT
        assert unloads > 0, "the work was not more than fits"
        assert all(soak.outcomes[action, "served"] for action in actions)

        soak.check_nothing_is_lost()
        server.kill()
        server.start().api.VerifyStore(timeout=600)
        soak.check_nothing_is_lost()
    finally:
        if server.process:
            server.kill()
