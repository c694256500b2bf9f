"""A server under concurrent work, killed at random moments.

HIMAG_CRASH_KILLS and HIMAG_CRASH_SEED choose a longer or another run.
"""

import os
import random
import time
from concurrent.futures import ThreadPoolExecutor

import grpc
from harness import Command, pb
from service import Code, Graph, post

KILLS = int(os.environ.get("HIMAG_CRASH_KILLS", 10))
SEED = int(os.environ.get("HIMAG_CRASH_SEED", 1))
IDS = 3000


class Workload:
    """Uploads, removals, refreshes that prune, reads and backups on one graph."""

    def __init__(self, server, id):
        self.graph = Graph(server, id)
        self.graph.tune(snapshot_limit=2)
        self.draw = random.Random(f"{SEED} {id}")
        self.batches = 0
        self.stored = {}  # The tags of each post, as acknowledged.
        self.pending = None  # The batch in flight; None as tags for a removal.
        self.jobs = []
        self.backup = None  # The last that came whole.

    def write(self):
        ids = map(str, self.draw.sample(range(IDS), self.draw.choice([3, 300])))
        removal = self.draw.random() < 0.15
        self.batches += 1
        self.pending = {id: None if removal else self.tags() for id in ids}
        self.send()

    def tags(self):
        topic = self.draw.randrange(40)
        return sorted(f"t{topic}x{i}" for i in self.draw.sample(range(10), 5))

    def send(self):
        request_id = f"batch-{self.batches}"
        if None in self.pending.values():
            batch = self.graph.remove(*self.pending, request_id=request_id)
        else:
            posts = [post(id, " ".join(tags)) for id, tags in self.pending.items()]
            batch = self.graph.add(posts, request_id, per_message=50)
        self.stored, self.pending = self.applied(), None
        return batch

    def applied(self):
        merged = self.stored | (self.pending or {})
        return {id: tags for id, tags in merged.items() if tags}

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
        found = {p.id: sorted(p.tags) for p in self.graph.posts()}
        assert found in (self.stored, self.applied())
        if self.pending:
            landed = found != self.stored
            assert self.send().replayed or not landed
        while self.jobs:
            assert self.graph.wait(self.jobs.pop()).state == pb.Job.STATE_SUCCEEDED

        self.graph.refresh()
        fresh = Graph(self.graph.server, "fresh")
        fresh.add([post(id, " ".join(tags)) for id, tags in self.stored.items()])
        fresh.refresh()
        assert self.graph.result() == fresh.result()
        fresh.api.DeleteGraph(name=fresh.name)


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


def test_sigkill_loses_nothing(server, remote, tmp_path):
    def kill():
        server.process.kill()  # Before the channel closes and cancels the calls.
        server.kill()

    draw = random.Random(SEED)
    work = Workload(server, "g")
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
    works = [Workload(server, id) for id in "ab"]
    steps = [step for work in works for step in work.steps()]
    first = works[0].graph
    steps.append(lambda: first.api.PurgeGraph(name=first.name))
    steps.append(lambda: first.api.EstimateJob(clustering=first.clustering))
    steps.append(lambda: first.api.VerifyStore())
    run_together(steps, KILLS / 5)
    for work in works:
        work.check()
    server.stop()
