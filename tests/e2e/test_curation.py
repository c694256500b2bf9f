"""Naming clusters, and hiding clusters and authors."""

import subprocess

import pytest
from harness import Command
from service import Code, Graph, fails, group, post
from test_erasure import AUTHOR, stored
from test_topics import market, topics_of
from test_weeks import clique, on_disk

TITLE = "Hn3rTg8"
# Two cliques, and the weaker edges that give them a parent.
CLIQUES = [(a, b, 0.9) for a, b, _ in clique("a", 9) + clique("b", 4)]
BRIDGES = [(f"a{i}", end, 0.8) for i in range(9) for end in "b0 b1 b2 b3 x".split()]


def curate(graph, **fields):
    return graph.api.UpdateCuration(parent=graph.name, curation=fields)


def curations(graph):
    listed = graph.api.ListCurations(parent=graph.name).curations
    return [(c.author or c.cluster_id, c.title, c.hidden) for c in listed]


def cluster(graph, id):
    found = graph.api.GetCluster(name=f"{graph.latest}/clusters/{id}")
    return found.title, found.named, found.hidden


def ranked(graph, **fields):
    found = graph.api.ListClusters(parent=graph.latest, selected_only=True, **fields)
    assert found.total_size == len(found.clusters)
    return {cluster.id for cluster in found.clusters}


def authors(graph):
    return {a.author for a in graph.api.ListAuthors(parent=graph.latest).authors}


@pytest.fixture
def graph(server):
    """Group a is one author's, b is another's, and c is shared."""
    graph = Graph(server)
    graph.add(group("a", 9, author="ann") + group("b", 7, author=AUTHOR))
    graph.add(group("c", 4, author="cy") + group("c", 1, first=4, author=AUTHOR))
    graph.refresh()
    graph.a, graph.b, graph.c = (graph.id_of(f"{name}-0") for name in "abc")
    return graph


def test_a_name_and_hiding_change_apart_and_leave_the_graph_fresh(graph):
    before = graph.get()
    assert curate(graph, cluster_id=graph.a, title="Æbler").clustering_id == "default"
    assert cluster(graph, graph.a) == ("Æbler", True, False)
    assert curate(graph, cluster_id=graph.a, hidden=True).title == "Æbler"
    assert [c.id for c in graph.tree()[1] if c.named and c.hidden] == [graph.a]
    assert ranked(graph) == {graph.b, graph.c}
    assert ranked(graph, include_hidden=True) == {graph.a, graph.b, graph.c}
    assert ranked(graph, ids=[graph.a]) == {graph.a}

    curate(graph, cluster_id=graph.a, title="")
    assert curations(graph) == [(graph.a, "", True)]
    curate(graph, cluster_id=graph.a, hidden=False)
    assert (cluster(graph, graph.a), curations(graph)) == (("", False, False), [])
    assert graph.get() == before
    assert not graph.api.GetClustering(name=graph.clustering).stale


def test_an_author_is_hidden_with_the_clusters_that_are_all_theirs(graph):
    curate(graph, author=AUTHOR, hidden=True)
    assert (authors(graph), ranked(graph)) == ({"ann", "cy"}, {graph.a, graph.c})
    assert cluster(graph, graph.b) == ("", False, True)
    curate(graph, author="cy", hidden=True)
    assert ranked(graph) == {graph.a}
    curate(graph, author=AUTHOR, hidden=False)
    assert (authors(graph), len(ranked(graph))) == ({"ann", AUTHOR}, 3)


def test_a_name_replaces_that_of_a_topic(server):
    graph = topics_of(server, market(12))
    name = f"{graph.latest}/clusters/{graph.id_of('coffee-0-0')}"
    before = server.api.GetCluster(name=name)
    curate(graph, cluster_id=before.id, title="Cafés")
    named = server.api.GetCluster(name=name)
    assert (named.title, named.terms) == ("Cafés", before.terms)
    curate(graph, cluster_id=before.id, title="")
    assert server.api.GetCluster(name=name) == before


def test_it_lasts(graph, server, remote, start_server, tmp_path):
    curate(graph, cluster_id=graph.a, title=TITLE, hidden=True)
    curate(graph, author="cy", hidden=True)
    graph.add(group("a", 3, first=9) + group("d", 4))
    graph.refresh()
    graph.refresh(rebuild=True)
    server.api.PurgeGraph(name=graph.name)
    server.kill()
    server.start()
    remote("verify")
    remote("backup", tmp_path / "backup")
    Command("--data-dir", tmp_path / "copy")("restore", tmp_path / "backup")
    for graph.server in (server, start_server(data_dir=tmp_path / "copy")):
        assert curations(graph) == [("cy", "", True), (graph.a, TITLE, True)]
        assert cluster(graph, graph.id_of("a-10")) == (TITLE, True, True)


def test_it_goes_with_its_clustering(graph, server, remote):
    def create():
        server.api.CreateClustering(parent=graph.name, clustering_id="other")
        graph.refresh("other")

    create()
    curate(graph, clustering_id="other", cluster_id=graph.a, hidden=True)
    assert graph.a in ranked(graph)
    server.api.DeleteClustering(name=graph.clustering_name("other"))
    remote("verify")
    create()
    assert curations(graph) == []


def test_a_minor_part_neither_names_nor_hides_a_merger(server):
    graph = Graph(server)
    graph.add_edges(clique("a", 6) + clique("b", 4))
    graph.refresh()
    a, b = graph.id_of("a0"), graph.id_of("b0")
    curate(graph, cluster_id=b, title=TITLE, hidden=True)
    graph.add_edges([("a0", "b0", 1)])
    graph.refresh()
    assert graph.changes() == {("merged", a, b)}
    assert cluster(graph, a) == ("", False, False)
    curate(graph, cluster_id=b, title="", hidden=False)
    with fails(Code.NOT_FOUND, f"merged into cluster {a}"):
        curate(graph, cluster_id=b, hidden=True)


def test_marks_follow_the_selection_down_and_up(server):
    graph = Graph(server)
    graph.add_edges(CLIQUES + BRIDGES)
    whole, leaves = {"rule": "RULE_COHESION"}, {"rule": "RULE_LEAVES"}

    def select(selection):
        graph.tune(selection=selection)
        graph.refresh()
        return graph.id_of("a0"), graph.id_of("b0")

    parent, same = select(whole)
    assert parent == same
    curate(graph, cluster_id=parent, title=TITLE, hidden=True)
    a, b = select(leaves)
    assert cluster(graph, a) == (TITLE, True, True)
    assert cluster(graph, b) == ("", False, True)

    curate(graph, cluster_id=parent, title="", hidden=False)
    curate(graph, cluster_id=b, title="minor")
    assert select(whole) == (parent, parent)
    assert cluster(graph, parent) == (TITLE, True, True)


@pytest.mark.parametrize("refreshes", [0, 1, 2])
def test_a_purge_erases_it_with_the_posts(graph, server, tmp_path, refreshes):
    graph.tune(snapshot_limit=2)
    curate(graph, cluster_id=graph.b, title=TITLE)
    curate(graph, cluster_id=graph.c, title="shared")
    for author in (AUTHOR, "ann"):
        curate(graph, author=author, hidden=True)
    graph.remove(authors=[AUTHOR])
    for _ in range(refreshes):
        graph.refresh(rebuild=True)
    server.api.PurgeGraph(name=graph.name, validate_only=True)
    assert len(curations(graph)) == 4
    assert on_disk(server, AUTHOR) and on_disk(server, TITLE)

    server.api.PurgeGraph(name=graph.name)
    assert curations(graph) == [("ann", "", True), (graph.c, "shared", False)]
    for text in (AUTHOR, TITLE):
        assert not on_disk(server, text)
        assert text.encode() not in stored(server, tmp_path)
        assert text not in server.log()


def test_mistakes_are_refused(graph, server):
    graph.remove(authors=["cy"])
    for code, word, fields in [
        (Code.INVALID_ARGUMENT, "either", {}),
        (Code.INVALID_ARGUMENT, "either", {"cluster_id": 1, "author": "ann"}),
        (Code.INVALID_ARGUMENT, "-1", {"cluster_id": -1}),
        (Code.INVALID_ARGUMENT, "not named", {"author": "ann", "title": "Ann"}),
        (Code.INVALID_ARGUMENT, "256", {"cluster_id": 1, "title": "x" * 257}),
        (Code.INVALID_ARGUMENT, "line break", {"cluster_id": 1, "title": "a\nb"}),
        (Code.NOT_FOUND, "no cluster 99", {"cluster_id": 99}),
        (Code.NOT_FOUND, "nope", {"cluster_id": 1, "clustering_id": "nope"}),
        (Code.NOT_FOUND, "nobody", {"author": "nobody"}),
        (Code.NOT_FOUND, "no post by", {"author": "cy"}),
    ]:
        with fails(code, word):
            curate(graph, hidden=True, **fields)
    assert curations(graph) == []
    with fails(Code.FAILED_PRECONDITION, "refresh"):
        curate(Graph(server, "empty"), cluster_id=1, hidden=True)


def test_pages_go_on_after_naming_but_not_after_hiding(graph):
    def page(token=""):
        return graph.api.ListClusters(
            parent=graph.latest, page_size=1, page_token=token
        )

    curate(graph, author="cy", hidden=True)
    token = page().next_page_token
    second = page(token).clusters[0].id
    curate(graph, cluster_id=second, title=TITLE)
    assert page(token).clusters[0].title == TITLE
    curate(graph, cluster_id=second, hidden=True)
    with fails(Code.FAILED_PRECONDITION, "hidden"):
        page(token)
    assert page(page().next_page_token).clusters[0].id != second

    first = graph.api.ListCurations(parent=graph.name, page_size=1)
    rest = graph.api.ListCurations(parent=graph.name, page_token=first.next_page_token)
    assert [c.author for c in first.curations] == ["cy"]
    assert [c.cluster_id for c in rest.curations] == [second]


def with_record(server, tmp_path, old, new):
    """The folder of a copy of the store, in which value `old` has become `new`."""
    old, new = (len(value).to_bytes(8, "little") + value for value in (old, new))
    data = stored(server, tmp_path)
    assert data.count(old) == 1
    changed = tmp_path / "changed.backup"
    subprocess.run(["zstd", "-qo", changed], input=data.replace(old, new), check=True)
    Command("--data-dir", tmp_path / "changed")("restore", changed)
    return tmp_path / "changed"


def hidden_author_record(name):
    return bytes([0x12, len(name)]) + name.encode()


def test_the_number_of_entries_is_limited(server, start_server, tmp_path):
    graph = Graph(server)
    graph.add([post(name, author=name) for name in ("ann", "bo")])
    curate(graph, author="ann", hidden=True)
    full = b"".join(hidden_author_record(f"a{i}") for i in range(10_000))
    folder = with_record(server, tmp_path, hidden_author_record("ann"), full)
    graph.server = start_server(data_dir=folder)
    with fails(Code.RESOURCE_EXHAUSTED, "10000"):
        curate(graph, author="bo", hidden=True)
    curate(graph, author="a0", hidden=False)
    assert curate(graph, author="bo", hidden=True).hidden


def test_verify_finds_a_mark_without_its_clustering(
    graph, server, start_server, tmp_path
):
    curate(graph, author="ann", hidden=True)
    of_clustering_9 = bytes([0x0A, 6, 0x08, 9, 0x10, 1, 0x20, 1])
    folder = with_record(server, tmp_path, hidden_author_record("ann"), of_clustering_9)
    himag = Command("--server", start_server(data_dir=folder).address)
    assert "clustering is missing" in himag.error("verify")
