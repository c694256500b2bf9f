"""Nothing waits for ever, or for another graph."""

import contextlib

from harness import pb
from operations import eventually, metric
from service import Code, Graph, group


@contextlib.contextmanager
def running_job(graph):
    """A job that runs until it is ended: a backfill that no worker serves."""
    stream = graph.api.StartBackfill(clustering=graph.clustering)
    name = next(stream).job
    assert next(stream).HasField("task")
    yield name
    stream.cancel()


def calls_in_progress(server, method):
    started = metric(server, "grpc_server_started_total", grpc_method=method)
    ended = metric(server, "grpc_server_handling_seconds_count", grpc_method=method)
    return started - ended


def start_purges(graph, count):
    request = pb.PurgeGraphRequest(name=graph.name)
    purge = graph.server.graphs.PurgeGraph
    return [purge.future(request, timeout=120) for _ in range(count)]


def test_purges_end_when_their_callers_have_gone(server):
    graph = Graph(server)
    graph.add(group("a", 5))
    with running_job(graph) as job:
        purges = start_purges(graph, 100)
        eventually(lambda: calls_in_progress(server, "PurgeGraph") == 100)
        for purge in purges:
            purge.cancel()
        eventually(lambda: calls_in_progress(server, "PurgeGraph") == 0, seconds=20)
        assert graph.api.GetJob(name=job).state == pb.Job.STATE_RUNNING


def test_waiting_purges_leave_threads_for_a_cancel(server):
    graph = Graph(server)
    graph.add(group("a", 5))
    with running_job(graph) as job:
        purges = start_purges(graph, 800)
        eventually(lambda: sum(not p.done() for p in purges) <= 384, seconds=20)
        refusals = {purge.code() for purge in purges if purge.done()}
        assert refusals <= {Code.UNAVAILABLE, Code.RESOURCE_EXHAUSTED}
        for purge in purges:
            purge.cancel()
        eventually(lambda: calls_in_progress(server, "PurgeGraph") == 0)
        assert graph.api.CancelJob(name=job).state == pb.Job.STATE_CANCELLED


def test_a_job_starts_while_another_graph_loads(server):
    tiny, large = Graph(server, "tiny"), Graph(server, "large")
    tags = [f"#t{i * 7919 % 500_000}" for i in range(500_000)]
    captions = [" ".join(tags[i : i + 1000]) for i in range(0, len(tags), 1000)]
    posts = [pb.Post(id=str(i), caption=captions[i % 500]) for i in range(5000)]
    large.add(posts, per_message=500)
    start_large = pb.StartJobRequest(clustering=large.clustering)

    def overtakes():
        server.api.PurgeGraph(name=large.name)  # It leaves memory.
        loading = server.api.ReadPosts(graph=large.name, ids=["0"])
        eventually(lambda: calls_in_progress(server, "ReadPosts") or loading.done())
        waiting = server.clusterings.StartJob.future(start_large)
        eventually(lambda: calls_in_progress(server, "StartJob") or waiting.done())
        tiny.start()
        overtook = calls_in_progress(server, "StartJob") == 1
        list(loading)
        server.api.CancelJob(name=waiting.result().name)
        return overtook

    # On a busy machine the load can be over before the test has done its part.
    assert any(overtakes() for _ in range(5))


def jobs_of(graph):
    return graph.api.ListJobs(parent=graph.name).jobs


def test_steady_uploads_do_not_put_off_a_refresh_for_ever(server):
    graph = Graph(server, auto_refresh_delay={"seconds": 1})

    def upload_until_refreshed():
        graph.add(group("a", 1, first=graph.get().node_count))
        return jobs_of(graph)

    job = eventually(upload_until_refreshed, seconds=20)[-1]
    assert graph.wait(job).state == pb.Job.STATE_SUCCEEDED


def test_a_failed_automatic_refresh_is_tried_again(start_server):
    server = start_server("--max-edges", 5)
    graph = Graph(server, auto_refresh_delay={"nanos": 1_000_000})
    graph.add(group("a", 5))
    eventually(lambda: len(jobs_of(graph)) >= 3, seconds=20)
    third, second, first = [graph.wait(job) for job in jobs_of(graph)[-3:]]
    for failed, retry, pause in ((first, second, 1000), (second, third, 2000)):
        waited = retry.create_time.ToMilliseconds() - failed.end_time.ToMilliseconds()
        assert failed.state == pb.Job.STATE_FAILED and waited >= pause
    assert metric(server, "himag_graphs_failing") == 1
    assert metric(server.restart(), "himag_graphs_failing") == 1

    server.flags = []
    server.restart()
    eventually(lambda: metric(server, "himag_graphs_failing") == 0)
    assert graph.id_of("a-0") != 0
