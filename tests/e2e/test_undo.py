"""Mistakes: the warnings about them, dry runs before them, rollbacks after them."""

import tarfile
import time

import pytest
from freeze import FROZEN
from harness import Command, pb
from operations import events, metric
from service import DAY, Code, Graph, block, fails, group, post

TODAY = int(time.time()) // DAY
EIGHT_WEEKS = {"seconds": 56 * DAY}


def weeks(graph, count=3):
    """Adds a group a week, a year ago, and refreshes after each."""
    for week in range(count):
        day = TODAY - 400 + 7 * week
        fields = {"author": f"author{week}", "caption": f"week {week}"}
        graph.add(group("abcdef"[week], 5, day=day, **fields), f"week{week}")
        graph.refresh()


def counts(counted):
    names = ("added", "replaced", "removed", "purged")
    return tuple(getattr(counted, f"{name}_count") for name in names)


def test_a_time_in_the_future_does_not_move_the_window(server):
    graph = Graph(server, retention=EIGHT_WEEKS)
    weeks(graph)
    batch = graph.add([post("late", "x", day=TODAY + 9000)])
    assert (batch.expired_count, batch.future_count) == (0, 1)
    assert "future" in batch.warnings[0]
    later = graph.add(group("d", 5, day=TODAY - 379))
    assert (later.added_count, later.expired_count, later.warnings) == (5, 0, [])
    assert graph.update(retention={"seconds": 50 * DAY}).node_count == 21
    assert metric(server, "himag_batch_warnings_total", kind="future") == 1


def test_a_post_a_year_late_is_reported_and_undone(server):
    graph = Graph(server, retention=EIGHT_WEEKS)
    weeks(graph)
    posts, clusters = graph.posts(), graph.selected()
    batch = graph.add([post("late", "x", day=TODAY - 21)], "slip")
    assert batch.expired_count == 15
    assert "15 of the 15" in batch.warnings[0] and "version 3" in batch.warnings[0]
    (logged,) = events(server, "a batch looks like a mistake")
    assert (logged["graph"], logged["kind"]) == ("g", "expired")
    assert metric(server, "himag_batch_warnings_total", kind="expired") == 1
    assert "dropped" in graph.add(group("d", 5, day=TODAY - 379), "next").warnings[0]
    graph.refresh()
    assert graph.selected() == {}

    server.restart()
    undone = graph.rollback(version=3)
    assert (undone.graph_version, undone.restored_version) == (5, 3)
    assert counts(undone.nodes) == (15, 0, 1, 0)
    assert graph.posts() == posts
    graph.refresh()
    assert graph.selected() == clusters
    # The undone batches can come again, as they were or corrected.
    assert graph.add([post("late", "x", day=TODAY - 386)], "slip").added_count == 1
    assert graph.add(group("d", 5, day=TODAY - 379), "next").added_count == 5
    assert graph.add(group("d", 5, day=TODAY - 379), "next").replayed
    with fails(Code.ALREADY_EXISTS):
        graph.add([post("other")], "week2")


def test_a_sliding_window_gets_no_warning(server):
    graph = Graph(server, retention={"seconds": 13 * DAY})
    for week, name in enumerate("abcde"):
        batch = graph.add(group(name, 5, day=7 * week))
        assert (batch.expired_count, batch.warnings) == (5 * (week > 1), [])


def test_a_slip_in_the_retention_is_previewed_and_undone(server, remote):
    graph = Graph(server, retention=EIGHT_WEEKS)
    weeks(graph)
    before = graph.get(), graph.posts(), remote.rows("clusterings", "g")
    slip = ("update", "g", "--retention", "8h", "--min-flow", 2)
    (preview,) = remote.rows(*slip, "--dry-run")
    assert preview["expired"] == 10
    assert preview["settings"] == ["retention", "parameters.min_flow"]
    assert "would be removed" in remote(*slip, "--dry-run").stderr
    assert (graph.get(), graph.posts(), remote.rows("clusterings", "g")) == before
    assert metric(server, "himag_batch_warnings_total", kind="expired") == 0

    assert "rollback to version 3" in remote(*slip).stderr
    assert (
        "10 brought back" in remote("rollback", "g", "--version", 3, "--dry-run").stdout
    )
    assert graph.get().node_count == 5
    (undone,) = remote.rows("rollback", "g", "--snapshot", 3)
    assert (undone["added"], undone["retention"]) == (10, "56d")
    assert (graph.get().retention, graph.posts()) == (before[0].retention, before[1])


def test_a_snapshot_has_the_retention_of_its_own_time(server):
    graph = Graph(server)
    weeks(graph, 1)
    graph.update(retention=EIGHT_WEEKS)  # It removes nothing, so makes no version.
    graph.add([post("late", day=TODAY)])
    assert graph.rollback(version=1).retention.seconds == 56 * DAY
    assert not graph.rollback(snapshot=graph.snapshot(1)).HasField("retention")
    assert not graph.get().HasField("retention")


WHOLE = {
    "tags": "x y",
    "day": 1,
    "author": "ann",
    "caption": "Hello",
    "url": "https://example.com/1",
    "attributes": {"likes": "3", "views": "9"},
}


@pytest.mark.parametrize("field", WHOLE)
def test_blanked_fields_are_reported_and_undone(server, field):
    graph = Graph(server)  # It is never refreshed.
    graph.add([post(f"p{i}", **WHOLE) for i in range(300)])
    recrawled = WHOLE | {"attributes": {"likes": "4", "views": "9"}, "caption": "Hi"}
    assert not graph.add([post(f"p{i}", **recrawled) for i in range(300)]).warnings
    posts = graph.posts()
    lacking = {name: value for name, value in recrawled.items() if name != field}
    batch = graph.add([post(f"p{i}", **lacking) for i in range(299, 99, -1)])
    assert (batch.replaced_count, batch.blanked_count) == (200, 200)
    assert "200 of the 200" in batch.warnings[0]
    assert counts(graph.rollback(version=2).nodes) == (0, 200, 0, 0)
    server.restart()
    assert graph.posts() == posts
    assert graph.remove(authors=["ann"]).removed_count == 300


def test_a_dry_run_replies_as_the_batch_and_changes_nothing(server):
    graph, edges = Graph(server, retention=EIGHT_WEEKS), Graph(server, "edges")
    weeks(graph)
    edges.add_edges([("a", "b"), ("b", "c")])
    new = [post("a-0", "x", day=TODAY - 340), post("new", "brandnew", author="bo")]
    upload = {"graph": graph.name, "commit": True, "posts": new}
    more = {"graph": edges.name, "commit": True, "edges": block([("c", "d")])}
    calls = [
        lambda **k: server.api.UploadPosts(
            iter([pb.UploadPostsRequest(**upload, **k)])
        ),
        lambda **k: graph.remove("b-0", authors=["author2"], **k),
        lambda **k: graph.rollback(version=2, **k),
        lambda **k: server.api.UploadEdges(iter([pb.UploadEdgesRequest(**more, **k)])),
        lambda **k: server.api.RemoveEdges(
            graph=edges.name, edges=block([("a", "b")]), **k
        ),
    ]

    def state():
        return graph.get(), graph.posts(), edges.get(), edges.edges()

    for number, call in enumerate(calls):
        before = state()
        preview = call(request_id=str(number), validate_only=True)
        assert state() == before
        real = call(request_id=str(number))
        assert state() != before and len(preview.warnings) == len(real.warnings)
        del preview.warnings[:], real.warnings[:]
        assert preview == real
    server.restart()
    Command("--server", server.address)("verify")


def test_a_dry_run_makes_no_graph_and_no_store(remote, himag, tmp_path):
    posts = "id,caption,posted_at\n1,#a #b,2052-01-01\n2,#a #b,2025-01-01\n"
    for command in (remote, himag):
        (row,) = command.rows("add", "new", "-", "--dry-run", stdin=posts)
        assert (row["added"], row["future"]) == (2, 1)
    assert remote.rows("graphs") == [] and not (tmp_path / "store").exists()
    assert "future" in remote("add", "new", "-", stdin=posts).stderr
    remote("remove", "new", 1)
    assert "dry run" in remote("remove", "new", 2, "--purge", "--dry-run").stdout
    assert remote.rows("rollback", "new", "--version", 1)[0]["added"] == 1


def test_a_rollback_brings_back_nothing_that_was_purged(server, remote):
    graph = Graph(server)
    weeks(graph)
    graph.remove(authors=["author0"])
    graph.add(group("b", 1, author="anonymous"))
    server.api.PurgeGraph(name=graph.name)
    graph.remove("c-0")
    for _ in range(2):
        run = remote("rollback", "g", "--version", 3)
        assert "6 of that version's posts" in run.stderr
        authors = [post.author for post in graph.posts()]
        assert authors == ["anonymous"] + 4 * ["author1"] + 5 * ["author2"]
        server.restart()


def test_a_purge_tells_what_else_it_puts_out_of_reach(server, remote):
    graph = Graph(server)
    weeks(graph)
    graph.remove(authors=["author0"])
    assert remote.rows("purge", "g", "--dry-run")[0]["erased"] == 5
    purge = ("remove", "g", "b-0", "--purge")
    assert "would also erase 5 posts" in remote(*purge, "--dry-run").stderr
    assert "has also erased 5 posts" in remote(*purge).stderr
    assert remote("remove", "g", "b-1", "--purge").stderr == ""


def test_one_blanked_post_among_many_is_reported(server):
    graph = Graph(server)
    graph.add(group("a", 50, author="ann"))
    again = group("a", 49, author="ann") + group("a", 1, first=49)
    assert "1 of the 50" in graph.add(again).warnings[0]


def test_given_edges_come_back_unless_purged(server):
    graph = Graph(server)
    graph.add_edges([("a", "b", 1), ("b", "c", 1), ("c", "d", 1), ("d", "e", 1)])
    before = graph.edges()

    def spoil():
        graph.add_edges([("a", "b", 0.5), ("a", "z", 1)])
        server.api.RemoveEdges(graph=graph.name, edges=block([("b", "c")]))
        graph.remove("e")

    spoil()
    undone = graph.rollback(version=1)
    assert (counts(undone.nodes), counts(undone.edges)) == ((1, 0, 1, 0), (2, 1, 1, 0))
    assert graph.edges() == before
    spoil()
    server.api.PurgeGraph(name=graph.name)
    undone = graph.rollback(version=undone.graph_version)
    assert (counts(undone.nodes), counts(undone.edges)) == ((0, 0, 1, 1), (0, 0, 1, 3))
    assert graph.edges() == {("a", "b"): 0.5, ("c", "d"): 1}


def test_a_rollback_reaches_the_oldest_snapshot_and_can_be_undone(server):
    graph = Graph(server)
    graph.tune(snapshot_limit=2)
    weeks(graph, 4)
    clusters = graph.selected()
    with fails(Code.FAILED_PRECONDITION, "oldest kept snapshot has version 3"):
        graph.rollback(version=2)
    with fails(Code.NOT_FOUND, "pruned"):
        graph.rollback(snapshot=graph.snapshot(2))
    with fails(Code.NOT_FOUND, "newest is 4"):
        graph.rollback(version=5)
    with fails(Code.INVALID_ARGUMENT, "another graph"):
        graph.rollback(snapshot="graphs/h/clusterings/default/snapshots/1")
    with fails(Code.INVALID_ARGUMENT, "version or the snapshot"):
        graph.rollback()
    assert graph.rollback(version=3, request_id="r").nodes.removed_count == 5
    assert graph.rollback(version=3, request_id="r").replayed
    graph.refresh()
    assert graph.rollback(version=4).nodes.added_count == 5
    graph.refresh()
    assert graph.selected() == clusters
    with fails(Code.ALREADY_EXISTS):  # That batch holds again.
        graph.add([post("other")], "week3")


def test_what_pruning_has_erased_is_out_of_reach(server):
    graph = Graph(server)
    graph.add(group("a", 5))
    graph.add(group("b", 5))
    graph.remove("b-0")
    graph.refresh()  # No snapshot shows b-0, so it is erased.
    with fails(Code.FAILED_PRECONDITION, "out of reach"):
        graph.rollback(version=2)
    assert graph.rollback(version=1).nodes.removed_count == 4


@pytest.mark.parametrize("method", ["himag", "lambdacc", "ksc", "aqcm"])
def test_clusters_that_a_mistake_merged_get_their_ids_back(server, method):
    graph = Graph(server)
    graph.tune(method=method)
    graph.add(group("a", 9) + group("b", 8) + group("c", 7))
    graph.refresh()
    clusters, b = graph.selected(), graph.id_of("b-0")
    graph.add(group("b", 8, tags="aa ab ac ad ae") + group("d", 6))
    graph.refresh()
    assert graph.selected() != clusters
    used = max(cluster.id for cluster in graph.tree()[1])
    graph.rollback(snapshot=graph.snapshot(1))
    graph.refresh()
    assert (graph.selected(), graph.changes()) == (clusters, set())
    history = server.api.GetClusterHistory(clustering=graph.clustering, cluster_id=b)
    assert history.current_id == b
    graph.add(group("e", 8))
    graph.refresh(rebuild=True)
    assert graph.id_of("e-0") > used


def test_a_store_of_the_first_release_rolls_back_to_a_snapshot(himag, tmp_path):
    with tarfile.open(FROZEN / "1.0.0/store.tar.gz") as archive:
        archive.extractall(tmp_path / "store")
    number = himag.rows("snapshots", "essential")[-1]["snapshot"]
    then = himag.rows("export", "essential", "--snapshot", number)
    assert himag.rows("rollback", "essential", "--snapshot", number)[0]["removed"] > 0
    himag("refresh", "essential")
    assert himag.rows("export", "essential") == then


def test_the_log_names_the_graph_and_the_counts(server):
    graph = Graph(server)
    graph.add(group("a", 5))
    graph.remove("a-0")
    server.api.PurgeGraph(name=graph.name)
    server.api.DeleteGraph(name=graph.name)
    for message, key, count in [
        ("posts uploaded", "added", 5),
        ("nodes removed", "removed", 1),
        ("graph purged", "erased", 1),
        ("graph deleted", "nodes", 4),
    ]:
        (entry,) = events(server, message)
        assert (entry["graph"], entry[key]) == ("g", count)


def test_a_mask_of_a_star_replaces_all_settings(server):
    graph = Graph(server, retention=EIGHT_WEEKS, similarity={"regularizer": 5})
    given = pb.Graph(name=graph.name, similarity={"threshold": 0.5})
    got = server.api.UpdateGraph(graph=given, update_mask={"paths": ["*"]})
    assert (got.similarity.threshold, got.similarity.regularizer) == (0.5, 2)
    assert not got.HasField("retention")
