"""A server under concurrent work, killed at random moments.

HIMAG_CRASH_KILLS and HIMAG_CRASH_SEED choose a longer or another run.
"""

import os
import random
import time
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest
from harness import Command, pb
from service import Code, Graph, post

KILLS = int(os.environ.get("HIMAG_CRASH_KILLS", 10))
SEED = int(os.environ.get("HIMAG_CRASH_SEED", 1))


class Workload:
    """Uploads, removals, refreshes that prune, reads and backups on one graph."""

    selection = {}
    ids = 3000
    batch_sizes = (3, 300)

    def __init__(self, server, id):
        self.graph = Graph(server, id)
        self.graph.tune(snapshot_limit=2, selection=self.selection)
        self.draw = random.Random(f"{SEED} {id}")
        self.batches = 0
        self.stored = {}  # Each post by its id, as acknowledged.
        self.pending = None  # The batch in flight; None as posts for a removal.
        self.jobs = []
        self.backup = None  # The last that came whole.

    def write(self):
        size = self.draw.choice(self.batch_sizes)
        ids = map(str, self.draw.sample(range(self.ids), size))
        removal = self.draw.random() < 0.15
        self.batches += 1
        self.pending = {id: None if removal else self.make(id) for id in ids}
        self.send()

    def make(self, id):
        topic = self.draw.randrange(40)
        tags = sorted(f"t{topic}x{i}" for i in self.draw.sample(range(10), 5))
        return post(id, " ".join(tags))

    def send(self):
        request_id = f"batch-{self.batches}"
        if None in self.pending.values():
            batch = self.graph.remove(*self.pending, request_id=request_id)
        else:
            posts = list(self.pending.values())
            batch = self.graph.add(posts, request_id, per_message=50)
        self.stored, self.pending = self.applied(), None
        return batch

    def applied(self):
        merged = self.stored | (self.pending or {})
        return {id: made for id, made in merged.items() if made is not None}

    def refresh(self):
        self.jobs.append(self.graph.start())
        assert self.graph.wait(self.jobs[-1]).state == pb.Job.STATE_SUCCEEDED
        self.jobs.pop()

    def read(self):
        try:
            self.graph.id_of("1")
            self.graph.selected()
        except grpc.RpcError as error:
            if error.code() not in (Code.NOT_FOUND, Code.FAILED_PRECONDITION):
                raise  # Those are for a graph without a snapshot, or a pruned one.

    def back_up(self):
        self.backup = b"".join(part.data for part in self.graph.api.ReadBackup())

    def steps(self):
        return [self.write, self.refresh, self.read, self.back_up]

    def check(self):
        found = {p.id: p for p in self.graph.posts()}
        assert found in (self.stored, self.applied())
        if self.pending:
            landed = found != self.stored
            assert self.send().replayed or not landed
        while self.jobs:
            assert self.graph.wait(self.jobs.pop()).state == pb.Job.STATE_SUCCEEDED

        self.graph.refresh()
        fresh = Graph(self.graph.server, "fresh")
        fresh.tune(selection=self.selection)
        fresh.add(list(self.stored.values()))
        fresh.refresh()
        assert self.graph.result() == fresh.result()
        fresh.api.DeleteGraph(name=fresh.name)


class VectorWorkload(Workload):
    selection = {"assign_background": True}
    ids = 600
    batch_sizes = (3, 100)

    def make(self, id):
        axis = self.draw.randrange(8)
        return post(id, vector=[self.draw.gauss(k == axis, 0.2) for k in range(8)])


def run_together(steps, seconds, interrupt=None):
    """Repeats each step on a thread for that long, or until `interrupt` ends it."""
    deadline = time.monotonic() + seconds + (60 if interrupt else 0)
    interrupted = False

    def repeat(step):
        try:
            while time.monotonic() < deadline:
                step()
        except (grpc.RpcError, ValueError):  # The latter, on a closed channel.
            if not interrupted:
                raise

    with ThreadPoolExecutor(len(steps)) as pool:
        futures = [pool.submit(repeat, step) for step in steps]
        if interrupt:
            time.sleep(seconds)
            interrupted = True
            interrupt()
    for future in futures:
        future.result()


@pytest.mark.parametrize("kind", [Workload, VectorWorkload])
def test_sigkill_loses_nothing(server, remote, tmp_path, kind):
    def kill():
        server.process.kill()  # Before the channel closes and cancels the calls.
        server.kill()

    draw = random.Random(SEED)
    work = kind(server, "g")
    work.write()
    work.back_up()
    for round in range(KILLS):
        run_together(work.steps(), draw.uniform(0, 0.3), kill)
        server.start()
        work.check()
        if round % 5 == 4:
            remote("verify")
            restored = Command("--data-dir", tmp_path / f"restored-{round}")
            restored("restore", "-", stdin=work.backup)
            restored("verify")
    assert work.batches > KILLS


def test_concurrent_work(start_server):
    """What ThreadSanitizer watches, too."""
    server = start_server("--idle-timeout", "1s")
    works = [Workload(server, "a"), Workload(server, "b"), VectorWorkload(server, "c")]
    steps = [step for work in works for step in work.steps()]
    for graph in works[0].graph, works[2].graph:
        steps.append(lambda g=graph: g.api.PurgeGraph(name=g.name))
        steps.append(lambda g=graph: g.api.EstimateJob(clustering=g.clustering))
    steps.append(lambda: server.api.VerifyStore())
    run_together(steps, KILLS / 5)
    for work in works:
        work.check()
    server.stop()
