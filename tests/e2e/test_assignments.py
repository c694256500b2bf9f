"""The clusters that background nodes are given, and flat cuts of the tree."""

import collections
import random
from fractions import Fraction

import pytest
from harness import pb
from service import Code, Graph, fails, post

LINKS = ["tags", "essential", "words", "vectors", "weighted", "plain"]


def filled(server, links, seed=1):
    """A graph with loose groups, in which posts have twins and edges have ties."""
    dice = random.Random(seed)
    essential = pb.Graph.KEEP_EDGES_ESSENTIAL if links == "essential" else None
    graph = Graph(server, keep_edges=essential)
    if links in ("weighted", "plain"):
        pairs = {
            (a, a + dice.choice([1, 1, 2, 3])) for a in dice.choices(range(99), k=200)
        }
        edges = [(f"n{a}", f"n{b}", dice.choice([0.25, 0.5, 1])) for a, b in pairs]
        graph.add_edges(edges if links == "weighted" else [e[:2] for e in edges])
        return graph
    posts = []
    for i in range(150):
        place = dice.randrange(60)
        tags = {f"tag{place + dice.randrange(5)}" for _ in range(dice.randrange(7))}
        vector = [dice.gauss(k == place % 6, 0.3) for k in range(6)]
        for twin in range(dice.choice([1, 1, 1, 3])):
            posts.append(post(f"n{i}-{twin}", " ".join(tags), vector=vector))
    graph.add(posts[:100])
    graph.tune(links="tags" if links == "essential" else links)
    graph.refresh()
    graph.add(posts[100:])
    return graph


def vote_plainly(graph):
    """By node: its cluster, its score, and the round that assigned it."""
    rows, clusters = graph.tree()
    order = [cluster.id for cluster in clusters]
    found = graph.api.LookupNodes(snapshot=graph.latest, ids=rows).nodes
    known = {node.id: node.selected_cluster_id for node in found}
    known = {id: cluster for id, cluster in known.items() if cluster}
    edges, assigned = graph.edges("default"), {}
    for round in range(len(edges)):
        votes = collections.defaultdict(collections.Counter)
        for pair, weight in edges.items():
            for voter, node in pair, pair[::-1]:
                if voter in known and node not in known:
                    votes[node][known[voter]] += Fraction(weight or 1)
        if not votes:
            return assigned
        for node, tally in votes.items():
            known[node] = max(tally, key=lambda id: (tally[id], -order.index(id)))
            score = tally[known[node]] / sum(tally.values())
            assigned[node] = known[node], float(score), round


@pytest.mark.parametrize("method", ["himag", "lambdacc", "aqcm"])
@pytest.mark.parametrize("links", LINKS)
def test_neighbours_vote_round_by_round(server, links, method):
    graph = filled(server, links)
    graph.tune(method=method, selection={"coverage": 0.2, "assign_background": True})
    graph.refresh()
    expected, got = vote_plainly(graph), graph.assigned()
    assert max(round for _, _, round in expected.values()) > 0
    assert [one.id for one in got] == sorted(expected)
    for one in got:
        assert (one.cluster_id, one.score) == pytest.approx(expected[one.id][:2])


def test_they_are_kept_with_the_snapshot(server, remote):
    graph = filled(server, "vectors")
    graph.tune(selection={"coverage": 0.3})
    plain = server.api.GetSnapshot(name=graph.refresh().snapshot)
    assert not plain.HasField("assigned_node_count") and graph.assigned() == []
    selected = graph.selected()

    tuned = graph.tune(selection={"assign_background": True})
    assert tuned.stale and tuned.selection.assign_background
    snapshot = server.api.GetSnapshot(name=graph.refresh().snapshot)
    assert graph.selected() == selected
    assigned = graph.assigned()
    assert snapshot.assigned_node_count == len(assigned)
    assert snapshot.selected_node_count + len(assigned) == snapshot.node_count

    server.restart()
    assert graph.assigned() == assigned
    ids = [assigned[0].id, min(min(selected.values(), key=len)), "absent"]
    given, *others = server.api.LookupNodes(snapshot=graph.latest, ids=ids).nodes
    assert given.selected_cluster_id == 0
    assert given.assignment.cluster_id == assigned[0].cluster_id
    assert given.assignment.score == assigned[0].score
    assert not any(node.HasField("assignment") for node in others)

    graph.remove(assigned[0].id)
    server.api.PurgeGraph(name=graph.name)
    assert graph.assigned() == assigned[1:]
    remote("verify")


def test_they_count_in_scores_and_matches(server):
    graph = filled(server, "vectors")
    graph.tune(selection={"coverage": 0.3, "assign_background": True})
    graph.refresh()
    classes = {id: c for c, ids in graph.selected().items() for id in ids}
    classes |= {one.id: one.cluster_id for one in graph.assigned()}
    labels = {"ids": list(classes), "classes": list(map(str, classes.values()))}
    request = pb.EvaluateRequest(snapshot=graph.latest, labels=labels)
    assert server.api.Evaluate(iter([request])).nmi == pytest.approx(1)
    matches = server.api.MatchPosts(snapshot=graph.latest, posts=graph.posts()).matches
    assert all(match.cluster_id for match in matches)


@pytest.mark.parametrize("method", ["himag", "topics", "ksc"])
def test_a_level_is_a_flat_cut(server, method):
    graph = filled(server, "vectors")
    graph.tune(method=method)
    levels = server.api.GetSnapshot(name=graph.refresh().snapshot).level_count
    for level in range(levels):
        column = server.api.GetColumn(snapshot=graph.latest, level=level)
        ranges = zip(column.cluster_ids, column.begin_rows, column.end_rows)
        cut = server.api.ListClusters(parent=graph.latest, level=level, page_size=999)
        sizes = {cluster.id: cluster.level_size for cluster in cut.clusters}
        assert sizes == {id: end - begin for id, begin, end in ranges if id}
    for level in -1, levels:
        with fails(Code.INVALID_ARGUMENT, f"has {levels} levels"):
            server.api.ListClusters(parent=graph.latest, level=level)
