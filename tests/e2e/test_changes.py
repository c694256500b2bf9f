"""What is new in a change, and the changes that a report tells of."""

import random

import pytest
from freeze import FROZEN, week
from harness import Command, pb
from service import Graph, group, post
from test_curation import BRIDGES, CLIQUES, curate
from test_topics import about, market, topics_of


def kind_of(change):
    return pb.Change.Kind.Name(change.kind)[5:].lower()


def changes_of(api, snapshot):
    return list(api.ListChanges(parent=snapshot, page_size=10000).changes)


def measures(graph):
    return sorted(
        (kind_of(c), c.new_post_count, c.selection_only)
        for c in changes_of(graph.api, graph.latest)
    )


def events(graph, **fields):
    return graph.api.GetReport(parent=graph.name, **fields).events


def told(graph, **fields):
    return [(kind_of(e.change), e.cluster.id) for e in events(graph, **fields)]


def nodes_of(api, snapshot):
    """All nodes of a snapshot, and the members of each cluster by its id."""
    tree = list(api.ReadTree(snapshot=snapshot))
    rows = [id for message in tree for id in message.row_ids]
    clusters = [entry.cluster for message in tree for entry in message.entries]
    lone = [id for part in api.ReadLoneNodes(snapshot=snapshot) for id in part.ids]
    return {*rows, *lone}, {c.id: set(rows[c.begin_row : c.end_row]) for c in clusters}


def check_counts(api, clustering, number):
    """Compares the changes of a snapshot with its members, and returns them."""
    before, snapshot = (f"{clustering}/snapshots/{n}" for n in (number - 1, number))
    old = nodes_of(api, before)[0] if number > 1 else set()
    members = nodes_of(api, snapshot)[1]
    changes = changes_of(api, snapshot)
    for change in changes:
        id = change.cluster_id
        assert change.new_post_count == len(members.get(id, set()) - old)
        history = api.GetClusterHistory(clustering=clustering, cluster_id=id).entries
        (entry,) = [entry for entry in history if entry.snapshot.number == number]
        assert change in entry.changes
    return changes


def test_counts_equal_the_members_and_outlast_pruning_and_purging(server):
    graph, draw = Graph(server), random.Random(1)
    for number in range(1, 7):
        ids = [str(id) for id in draw.sample(range(200), 70)]
        graph.remove(*ids[:15])
        tags = [[f"t{int(id) % 9 * 3 + i}" for i in range(7)] for id in ids]
        graph.add(
            [post(i, " ".join(draw.sample(t, 5))) for i, t in zip(ids[15:], tags[15:])]
        )
        graph.refresh()
        changes = check_counts(server.api, graph.clustering, number)
    assert any(0 < change.new_post_count < change.size for change in changes)
    for number in range(1, 6):
        server.api.DeleteSnapshot(name=graph.snapshot(number))
    graph.remove(*ids)
    server.api.PurgeGraph(name=graph.name)
    server.restart()
    assert changes_of(server.api, graph.latest) == changes


def test_the_snapshots_of_format_1_get_their_counts(start_server, tmp_path):
    himag = Command("--data-dir", tmp_path / "old")
    himag("restore", FROZEN / "1.0.0/store.backup")
    server = start_server(data_dir=tmp_path / "old")
    clustering = "graphs/posts/clusterings/default"
    # The store was purged before snapshot 3, so earlier ones lack some members.
    expected = {n: check_counts(server.api, clustering, n) for n in (4, 5)}
    assert any(change.new_post_count for change in expected[4])
    server.api.DeleteSnapshot(name=f"{clustering}/snapshots/3")
    server.restart()
    assert changes_of(server.api, f"{clustering}/snapshots/4") == expected[4]

    remote = Command("--server", server.address)
    remote("update", "posts", "--snapshot-limit", 2)
    remote("add", "posts", "-", stdin=week(6))
    remote("refresh", "posts")
    server.restart()
    assert changes_of(server.api, f"{clustering}/snapshots/5") == expected[5]
    check_counts(server.api, clustering, 6)


def test_the_selection_is_told_from_real_mergers_and_splits(server):
    graph = Graph(server)
    graph.add_edges(CLIQUES)
    graph.tune(selection={"rule": "RULE_COHESION"})
    graph.refresh()
    graph.add_edges(BRIDGES)
    graph.refresh()
    assert measures(graph) == [("merged", 1, False)]

    graph.add_edges([("new", f"a{i}", 0.9) for i in range(9)])
    graph.tune(selection={"rule": "RULE_LEAVES"})
    graph.refresh()
    parts = [("split", 0, True), ("split", 1, True)]
    assert measures(graph) == [("ended", 1, True), *parts]
    graph.tune(selection={"rule": "RULE_COHESION"})
    graph.refresh()
    assert measures(graph) == [("merged", 0, True)]

    graph.add_edges([("a0", "b0", 0.9)])
    graph.tune(selection={"rule": "RULE_LEAVES"})
    graph.refresh()
    graph.add_edges([("a0", "b0", 0.8)])
    graph.refresh()
    assert ("split", 0, False) in measures(graph)


def test_the_report_tells_only_of_real_changes(server):
    graph = Graph(server)
    graph.add(group("a", 5) + group("b", 2) + group("big", 20) + group("gone", 6))
    graph.refresh()
    assert told(graph) == []
    gone = graph.id_of("gone-0")

    graph.remove(*(f"gone-{i}" for i in range(6)))
    graph.add(group("b", 2, first=2) + group("c", 5) + group("d", 7))
    graph.tune(selection={"max_size": 10})
    graph.refresh()
    c, d = graph.id_of("c-0"), graph.id_of("d-0")
    assert len(graph.changes()) == 5
    assert told(graph) == [("born", d), ("born", c), ("ended", gone)]
    assert told(graph, limit=1) == [("born", d), ("ended", gone)]
    last = events(graph)[-1].cluster
    assert (last.name, last.size) == (f"{graph.snapshot(1)}/clusters/{gone}", 6)
    assert last.description.tags[0].tag.startswith("gone")

    curate(graph, cluster_id=gone, title="Gone")
    server.api.DeleteSnapshot(name=graph.snapshot(1))
    last = events(graph)[-1].cluster
    assert (last.id, last.size, last.title) == (gone, 6, "Gone")
    for id in (d, gone):
        curate(graph, cluster_id=id, hidden=True)
    assert told(graph, limit=1) == [("born", c)]


def test_a_group_that_an_unselected_one_absorbs_has_not_ended(server):
    graph = Graph(server)
    graph.tune(selection={"max_size": 8})
    graph.add(group("a", 7) + group("b", 4))
    graph.refresh()
    b = graph.id_of("b-0")
    graph.add(group("b", 5, tags="aa ab ac ad ae"))
    graph.refresh()
    assert ("ended", b) in graph.changes() and ("ended", 0, False) in measures(graph)
    assert told(graph) == []


def test_a_purged_group_is_no_event(server):
    graph = Graph(server)
    graph.add(group("a", 5))
    graph.refresh()
    graph.add(group("b", 5))
    graph.refresh()
    assert told(graph) == [("born", graph.id_of("b-0"))]
    graph.remove(*(f"b-{i}" for i in range(5)))
    server.api.PurgeGraph(name=graph.name)
    assert told(graph) == []
    graph.refresh()
    assert told(graph) == []


def test_growth_counts_against_a_groups_usual_share(server):
    graph = Graph(server)
    graph.add(group("big", 60, day=1) + group("small", 5, day=1))
    graph.refresh()
    graph.add(group("big", 12, first=60, day=8) + group("small", 6, first=5, day=8))
    graph.refresh()
    assert [kind for kind, *_ in measures(graph)] == ["grew", "grew"]
    assert told(graph) == [("grew", graph.id_of("small-0"))]


@pytest.mark.parametrize("rollback", [False, True])
def test_a_topic_that_ended_keeps_its_name(server, rollback):
    graph = topics_of(server, market(12))
    id = graph.id_of("coffee-0-0")
    before = server.api.GetCluster(name=f"{graph.snapshot(1)}/clusters/{id}")
    if rollback:
        graph.add(about("coffee", 5, week=1))
        graph.refresh()
        graph.rollback(snapshot=graph.snapshot(1))
    graph.remove(*(post.id for post in about("coffee", 12)))
    graph.refresh()
    (last,) = [e.cluster for e in events(graph) if kind_of(e.change) == "ended"]
    assert (last.name, last.title) == (before.name, before.title)
