"""Which posts, and which snapshot, a question about a graph reads."""

from service import Code, Graph, fails, group
from test_topics import market
from test_weeks import clique


def listed(graph, parent=None, **fields):
    return graph.api.ListPosts(parent=parent or graph.name, **fields)


def topics(reply):
    return {entry.post.id: entry.topic_id for entry in reply.entries}


def test_a_graph_answers_with_its_newest_posts(server):
    graph = Graph(server)
    assert not listed(graph).entries
    graph.add(group("a", 5))
    assert listed(graph).basis.snapshot == ""
    assert topics(listed(graph)) == {f"a-{i}": 0 for i in range(5)}

    graph.refresh()
    graph.add(group("a", 1, first=5))
    graph.remove("a-0")
    old = {f"a-{i}": graph.id_of("a-0") for i in range(5)}
    assert topics(listed(graph, graph.latest)) == old
    del old["a-0"]
    assert topics(listed(graph)) == old | {"a-5": 0}
    assert listed(graph).basis.snapshot == graph.snapshot(1)


def test_topics_come_before_the_default_clustering(server):
    graph = Graph(server)
    graph.add(market(6))
    graph.refresh()
    for id, before, after in [
        ("z", "default", "z"),
        ("a", "z", "z"),
        ("topics", "z", "topics"),
    ]:
        server.api.CreateClustering(
            parent=graph.name, clustering_id=id, clustering={"method": "topics"}
        )
        assert listed(graph).basis.snapshot == graph.snapshot(1, before)
        graph.refresh(id)
        assert listed(graph).basis.snapshot == graph.snapshot(1, after)


def test_later_pages_stay_with_the_posts_of_the_first(server):
    graph = Graph(server)
    graph.add(group("a", 5, day=1))
    graph.refresh()
    graph.add(group("b", 3, day=2))
    token = listed(graph, page_size=2).next_page_token
    rest = topics(listed(graph, page_token=token))
    assert len(rest) == 6

    graph.add(group("c", 4, day=3))
    graph.remove("a-4")
    graph.refresh()
    for _ in range(2):
        assert topics(listed(graph, page_token=token)) == rest
        server.restart()
    server.api.PurgeGraph(name=graph.name)
    with fails(Code.FAILED_PRECONDITION, "stale"):
        listed(graph, page_token=token)


def test_what_has_no_posts_is_refused(server):
    graph = Graph(server)
    graph.add_edges(clique("a", 4))
    for parent in (graph.name, graph.latest):
        with fails(Code.FAILED_PRECONDITION, "holds edges"):
            listed(graph, parent)
    with fails(Code.INVALID_ARGUMENT, "graphs/{graph} or"):
        listed(graph, graph.clustering)
    with fails(Code.NOT_FOUND, "nope"):
        listed(graph, "graphs/nope")
