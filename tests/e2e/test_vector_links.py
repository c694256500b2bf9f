"""Clusterings with links by vectors, and matching in them, through the RPCs."""

import json
import math

import pytest
from harness import pb
from operations import get
from service import Code, Graph, cloud, fails, group, post

SUBJECTS = ["espresso roast barista", "harbour sailing regatta", "tulip garden bulbs"]


def clouds(first=0, count=40):
    return [one for axis in range(3) for one in cloud(axis, count, first)]


def axes_of(graph):
    """For each selected cluster, the clouds that its members come from."""
    return sorted(sorted({id[0] for id in ids}) for ids in graph.selected().values())


def links_of(graph):
    return graph.api.GetClustering(name=graph.clustering).effective_links


def warnings_of(graph):
    return " ".join(graph.api.GetSnapshot(name=graph.latest).warnings)


@pytest.fixture
def graph(server):
    graph = Graph(server)
    graph.add(clouds())
    return graph


@pytest.mark.parametrize("method", ["himag", "topics", "lambdacc", "aqcm", "ksc"])
def test_every_method_takes_them_by_default(graph, remote, method):
    assert graph.tune(method=method).effective_links == "vectors"
    estimate = graph.api.EstimateJob(clustering=graph.clustering)
    graph.refresh()
    snapshot = graph.api.GetSnapshot(name=graph.latest)
    assert snapshot.links == "vectors" and "tags" not in warnings_of(graph)
    assert not graph.api.GetClustering(name=graph.clustering).stale
    assert len(graph.edges()) == snapshot.edge_count == graph.get().edge_count > 0
    assert snapshot.edge_count / 2 < estimate.edge_count < 2 * snapshot.edge_count
    axes = axes_of(graph)
    assert axes and all(len(of_one) == 1 for of_one in axes)
    clusters = graph.api.ListClusters(parent=graph.latest).clusters
    assert all(0 < cluster.cohesion <= 1 for cluster in clusters)
    remote("verify")


def test_they_are_the_default_while_most_posts_have_nothing_else(graph):
    graph.refresh()
    graph.add(group("a", 119))
    graph.refresh()
    assert links_of(graph) == "vectors"
    assert "119 of 239 posts have no vector" in warnings_of(graph)

    graph.add(cloud(3, 1, caption="A caption is something else."))
    assert links_of(graph) == "tags"
    graph.refresh()
    assert axes_of(graph) == [["a"]]
    assert "--links vectors" in warnings_of(graph)
    assert graph.tune(method="topics").effective_links == "words"
    assert graph.tune(links="vectors").effective_links == "vectors"

    graph.remove("3-0")
    assert graph.tune(links="tags").effective_links == "tags"


def test_asking_for_them_needs_vectors(server):
    graph = Graph(server)
    graph.tune(links="vectors")
    graph.refresh()
    graph.add(group("a", 5))
    assert "have no vectors" in graph.wait(graph.start()).error.message
    with fails(Code.FAILED_PRECONDITION, "have no vectors"):
        server.api.CreateClustering(
            parent=graph.name, clustering_id="more", clustering={"links": "vectors"}
        )
    edges = Graph(server, "edges")
    edges.add_edges([("a", "b")])
    with fails(Code.FAILED_PRECONDITION, "given edges"):
        edges.tune(links="vectors")


@pytest.mark.parametrize("method", ["himag", "topics"])
def test_words_name_their_clusters(server, method):
    graph = Graph(server)
    for axis, words in enumerate(SUBJECTS):
        posts = cloud(axis, 40)
        for i, one in enumerate(posts):
            one.caption, one.author = f"{words} own{axis}x{i}", f"author{i}"
        graph.add(posts)
    graph.tune(method=method, links="vectors")
    graph.refresh()
    members = graph.selected()
    listed = server.api.ListClusters(parent=graph.latest, selected_only=True).clusters
    largest = max(listed, key=lambda cluster: cluster.size)
    axis = int(min(members[largest.id])[0])
    assert set(largest.title.split(", ")) == set(SUBJECTS[axis].split())
    assert server.api.GetReport(parent=graph.name).basis.snapshot


def test_scores_and_the_briefing_need_no_words(graph):
    graph.tune(method="topics")
    graph.refresh()
    ids = [one.id for one in clouds()]
    labels = {"ids": ids, "classes": [id[0] for id in ids]}
    request = pb.EvaluateRequest(snapshot=graph.latest, labels=labels)
    assert graph.api.Evaluate(iter([request])).nmi == pytest.approx(1)
    request.partition.CopyFrom(request.labels)
    assert graph.api.Evaluate(iter([request])).modularity > 0.5
    learn = pb.LearnRequest(clustering=graph.clustering, labels=labels, method="himag")
    assert graph.api.Learn(iter([learn])).scores.edge_precision == 1
    local = graph.api.FindLocalCluster(graph=graph.name, ids=ids[:30], alpha=0.5)
    assert {id[0] for id in local.ids} == {"0"}
    assert graph.api.GetReport(parent=graph.name).basis.has_topics


def cosine(a, b):
    return sum(x * y for x, y in zip(a, b)) / math.hypot(*a) / math.hypot(*b)


def test_a_vector_is_matched(server, graph):
    graph.tune(method="topics")
    graph.refresh()
    (new,) = cloud(1, 1, first=99)
    nearest = sorted(clouds(), key=lambda one: -cosine(one.vector, new.vector))
    for _ in "before", "after a restart":
        match = server.api.MatchPost(snapshot=graph.latest, vector=new.vector)
        assert [n.post.id for n in match.neighbors] == [p.id for p in nearest[:10]]
        assert (match.cluster.id, match.score) == (graph.id_of("1-0"), 1)
        server.restart()

    path = f"/api/v1/{graph.latest}/match?vector="
    status, body = get(server, path + ",".join(map(str, new.vector)))
    assert (status, json.loads(body)["cluster"]["id"]) == (200, str(match.cluster.id))
    status, body = get(server, path + "1,x")
    assert status == 400 and "not a number" in body


@pytest.mark.parametrize(
    "vector, words",
    [([], "give a vector"), ([1], "dimension 1"), (8 * [0], "zero")]
    + [(8 * [math.nan], "NaN")],
)
def test_a_bad_vector_is_not_matched(graph, vector, words):
    graph.refresh()
    with fails(Code.INVALID_ARGUMENT, words):
        graph.api.MatchPost(snapshot=graph.latest, caption="#a", vector=vector)
    posts = [*cloud(0, 1), pb.Post(vector=vector)]
    with fails(Code.INVALID_ARGUMENT, "post 2 of the request", words):
        graph.api.MatchPosts(snapshot=graph.latest, posts=posts)


@pytest.mark.parametrize("links", ["vectors", "tags", "words"])
def test_many_are_matched_as_each_is(start_server, links):
    graph = Graph(start_server("--max-page-size", 300))
    graph.add(clouds() + group("a", 9) + group("b", 9))
    graph.tune(links=links, method="lambdacc")
    graph.refresh()
    if links == "vectors":
        posts = clouds(first=50, count=100)
    else:
        posts = 100 * [post("", "aa ab ac"), post("", caption="ba bb bc"), post("")]
        with fails(Code.INVALID_ARGUMENT, "links by vectors", links):
            graph.api.MatchPost(snapshot=graph.latest, vector=8 * [1])

    fields = {"snapshot": graph.latest, "neighbor_limit": 3}
    matches = graph.api.MatchPosts(posts=posts, **fields).matches
    assert len(matches) == 300 and any(match.cluster_id for match in matches)
    for one, match in list(zip(posts, matches))[::7]:
        alone = graph.api.MatchPost(
            caption=one.caption, tags=one.tags, vector=one.vector, **fields
        )
        for neighbor in alone.neighbors:
            neighbor.post.CopyFrom(post(neighbor.post.id))
        assert (match.cluster_id, match.score) == (alone.cluster.id, alone.score)
        assert list(match.neighbors) == list(alone.neighbors)

    first = graph.api.MatchPosts(posts=posts, page_size=170, **fields)
    token = first.next_page_token
    rest = graph.api.MatchPosts(posts=posts, page_size=170, page_token=token, **fields)
    assert [*first.matches, *rest.matches] == list(matches)
    plain = graph.api.MatchPosts(snapshot=graph.latest, posts=posts[:3]).matches
    assert not any(match.neighbors for match in plain)
    with fails(Code.RESOURCE_EXHAUSTED, "301 posts", "--max-page-size"):
        graph.api.MatchPosts(posts=[*posts, posts[0]], **fields)
