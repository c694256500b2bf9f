"""Questions about one snapshot."""

import pytest
from harness import pb
from service import Code, Graph, fails, group, post


@pytest.fixture
def graph(server):
    """An influencer and a community under one parent, a third group, and noise."""
    graph = Graph(server)
    graph.add(
        group("tea", 6, tags="w x y z ta tb tc td", author="shop", day=3)
        + group("run", 5, tags="w x y z ra rb rc rd", author="ann", day=4)
        + group("run", 3, 5, tags="w x y z ra rb rc rd", author="bob", day=9)
        + group("cat", 7, tags="ca cb cc", author="ann")
        + [post("lone", "q", author="ann"), post("bare")]
    )
    graph.refresh()
    return graph


def listed(graph, **fields):
    return [
        c.id for c in graph.api.ListClusters(parent=graph.latest, **fields).clusters
    ]


def test_a_cluster_is_described(graph):
    name = f"{graph.latest}/clusters/{graph.id_of('run-0')}"
    cluster = graph.api.GetCluster(name=name)
    about = cluster.description
    assert cluster.name == name.replace("latest", "1")
    assert (cluster.size, cluster.cohesion) == (8, pytest.approx(8 / 12))
    assert [tag.tag for tag in about.tags] == "ra rb rc rd w x y z".split()
    assert (about.tags[0].post_count, about.tags[0].lift) == (8, 23 / 8)
    assert [p.id for p in about.typical_posts] == ["run-0", "run-1", "run-2"]
    assert (about.author_count, about.top_author) == (2, "ann")
    assert about.top_author_share == 5 / 8
    days = about.first_post_time.ToDatetime().day, about.last_post_time.ToDatetime().day
    assert days == (5, 10)


def test_clusters_are_filtered_and_ordered(graph):
    tea, run, cat = (graph.id_of(f"{name}-0") for name in ("tea", "run", "cat"))
    by_size = {"order": pb.ListClustersRequest.ORDER_SIZE}
    assert listed(graph, selected_only=True, **by_size) == [run, cat, tea]
    assert listed(graph, selected_only=True, tag="#W", **by_size) == [run, tea]
    assert listed(graph, selected_only=True, author="ann", **by_size) == [run, cat]
    assert listed(graph, min_size=7, max_size=7) == [cat]
    assert listed(graph, ids=[tea, 999]) == [tea]
    assert listed(graph, tag="q") == listed(graph, author="nobody") == []
    assert listed(graph, order=pb.ListClustersRequest.ORDER_COHESION)[:2] == [run, tea]


def test_lookups_give_the_whole_path(server):
    graph = Graph(server)
    shared = "w x y z "
    graph.add(
        group("tea", 6, tags=shared + "ta tb")
        + group("run", 8, tags=shared + "ra rb")
        + [post("weak", "w x y o1 o2"), post("lone", "q")]
    )
    graph.refresh()
    ids = ["tea-0", "weak", "lone", "nobody"]
    tea, weak, lone, nobody = server.api.LookupNodes(
        snapshot=graph.latest, ids=ids
    ).nodes
    parent, child = tea.cluster_ids
    assert (tea.selected_cluster_id, tea.strength) == (child, 6 / 10)
    assert (weak.cluster_ids, weak.selected_cluster_id) == ([parent], 0)
    assert (lone.found, lone.cluster_ids, lone.HasField("row")) == (True, [], False)
    assert not nobody.found
    assert listed(graph, parent_id=0) == [parent]
    assert listed(graph, parent_id=parent) == [graph.id_of("run-0"), child]
    members = server.api.ListMembers(parent=f"{graph.latest}/clusters/{parent}").members
    assert [m.id for m in members[::7]] == ["run-0", "run-7", "weak"]


def test_authors_are_ranked(graph):
    def ranked(parent):
        authors = graph.api.ListAuthors(parent=parent).authors
        return [(a.author, a.post_count, a.total_post_count) for a in authors]

    assert ranked(graph.latest) == [("ann", 12, 13), ("shop", 6, 6), ("bob", 3, 3)]
    run = graph.id_of("run-0")
    assert ranked(f"{graph.latest}/clusters/{run}") == [("ann", 5, 13), ("bob", 3, 3)]
    ann = graph.api.ListAuthors(parent=graph.latest).authors[0]
    assert ann.cluster_ids == [graph.id_of("cat-0"), run]


def test_columns_are_ranges_of_rows(graph):
    api = graph.api
    rows = [row.id for row in api.ListRows(parent=graph.latest).rows]

    def cut(**where):
        column = api.GetColumn(snapshot=graph.latest, **where)
        ranges = zip(column.begin_rows, column.end_rows)
        return [{id[:3] for id in rows[begin:end]} for begin, end in ranges], column

    assert cut(threshold=0.25)[0] == [{"run", "tea"}, {"cat"}]
    assert cut(threshold=0.9)[0] == []
    levels = api.ListLevels(parent=graph.latest).levels
    assert [(v.node_count, v.component_count) for v in levels] == [(21, 3), (14, 2)]
    groups, column = cut(level=1)
    assert groups == [{"run"}, {"tea"}]
    assert column.cluster_ids == [graph.id_of("run-0"), graph.id_of("tea-0")]
    with fails(Code.INVALID_ARGUMENT, "has 2 levels"):
        cut(level=2)


def test_a_match_stores_nothing(graph):
    match = graph.api.MatchPost(
        snapshot=graph.latest, caption="#CA #cb #owncat_3 #new", neighbor_limit=2
    )
    assert [(n.post.id, n.similarity) for n in match.neighbors] == [
        ("cat-3", 3 / 7),
        ("cat-0", 2 / 8),
    ]
    assert (match.cluster.id, match.score) == (graph.id_of("cat-0"), 1)
    weak = graph.api.MatchPost(snapshot=graph.latest, tags=["ca"])
    assert weak.neighbors and not weak.HasField("cluster")
    assert graph.get().version == 1


def test_links_between_posts_can_be_read(server):
    graph = Graph(server)
    graph.add([post("a", "x y"), post("b", "y x"), post("c", "x y z"), post("d", "q")])
    assert graph.edges() == {}
    graph.refresh()
    assert graph.edges() == {("a", "b"): 0.5, ("a", "c"): 0.4, ("b", "c"): 0.4}
    assert graph.get().edge_count == 3


def test_a_paging_reader_is_not_disturbed_by_a_refresh(graph):
    whole = graph.api.ListClusters(parent=graph.latest).clusters
    seen, token = [], ""
    for week in range(len(whole)):
        page = graph.api.ListClusters(
            parent=graph.latest, page_size=1, page_token=token
        )
        seen, token = seen + list(page.clusters), page.next_page_token
        graph.add(group(f"new{week}", 20))
        graph.remove(f"cat-{week}")
        graph.refresh()
    assert (seen, token) == (list(whole), "")


def test_bad_page_tokens_are_told_apart(graph):
    api = graph.api
    token = api.ListClusters(parent=graph.latest, page_size=1).next_page_token
    with fails(Code.INVALID_ARGUMENT, "page_token"):
        api.ListClusters(parent=graph.latest, page_token=token[:-2])
    with fails(Code.INVALID_ARGUMENT, "another request"):
        api.ListClusters(parent=graph.latest, page_token=token, min_size=3)
    graph.refresh(rebuild=True)
    api.DeleteSnapshot(name=graph.snapshot(1))
    with fails(Code.FAILED_PRECONDITION, "stale"):
        api.ListClusters(parent=graph.latest, page_token=token)


def test_a_token_does_not_outlive_its_graph(graph):
    token = graph.api.ListClusters(parent=graph.latest, page_size=1).next_page_token
    graph.api.DeleteGraph(name=graph.name)
    again = Graph(graph.server)
    assert again.get().node_count == 0
    again.refresh()
    with fails(Code.FAILED_PRECONDITION, "stale"):
        graph.api.ListClusters(parent=graph.latest, page_token=token)


def test_graphs_are_listed_in_pages(server):
    for id in "cab":
        Graph(server, id)
    first = server.api.ListGraphs(page_size=2)
    server.api.DeleteGraph(name="graphs/a")
    rest = server.api.ListGraphs(page_token=first.next_page_token)
    assert [g.name[-1] for g in (*first.graphs, *rest.graphs)] == ["a", "b", "c"]
    assert not rest.next_page_token


@pytest.mark.parametrize(
    "posts, sizes",
    [
        ([], []),
        ([post("a"), post("b")], []),
        ([post("a", "x y"), post("b", "x y")], []),
        (group("clique", 40), [40]),
        ([post(f"twin{i}", "x y z") for i in range(3000)], [3000]),
        ([p for i in range(50) for p in group(f"g{i}x", 4)], [4] * 50),
    ],
    ids=["empty", "no tags", "nothing dense", "clique", "twins", "components"],
)
def test_plain_shapes_are_ordinary_input(server, posts, sizes):
    graph = Graph(server)
    graph.add(posts)
    graph.refresh()
    assert [
        c.size for c in server.api.ListClusters(parent=graph.latest).clusters
    ] == sizes


def test_a_restart_gives_the_same_answers_without_a_job(graph):
    def answers():
        api = graph.api
        return (
            api.ListClusters(parent=graph.latest),
            api.ListRows(parent=graph.latest, include_posts=True),
            api.ListAuthors(parent=graph.latest),
            api.ListChanges(parent=graph.latest),
            api.ListJobs(parent=graph.name),
            graph.result(),
        )

    before = answers()
    graph.server.restart()
    assert answers() == before
