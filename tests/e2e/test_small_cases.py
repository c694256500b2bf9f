"""Small inputs whose right answer is plain to see."""

import io
import itertools

import networkx
import numpy
import pytest
from harness import Command, pb
from scipy.cluster import hierarchy
from service import Code, Graph, fails, group, post


def cliques(sizes, bridges=()):
    """The edges of cliques of consecutive numbers, and the cliques."""
    starts = [0, *itertools.accumulate(sizes)]
    groups = [list(range(a, b)) for a, b in itertools.pairwise(starts)]
    edges = [pair for nodes in groups for pair in itertools.combinations(nodes, 2)]
    return edges + list(bridges), groups


def ring_of_cliques(count, size, step=1):
    """Each bridge goes from a clique's node number `step` to the next one's first."""
    bridges = [(i * size + step, (i + 1) % count * size) for i in range(count)]
    return cliques([size] * count, bridges)


def run(edges, *flags):
    text = "source,target\n" + "".join(f"{a},{b}\n" for a, b in edges)
    return Command().rows("cluster", "-", *flags, stdin=text)


def selected(rows):
    return sorted(sorted(map(int, r["members"])) for r in rows if r["selected"])


@pytest.mark.parametrize(
    "edges, groups",
    [cliques([5, 5, 2]), cliques([4, 4, 4, 2])]
    + [ring_of_cliques(count, size) for count, size in [(6, 5), (5, 4), (12, 6)]],
)
def test_aqcm_selects_cliques(edges, groups):
    assert selected(run(edges, "--method", "aqcm")) == groups


@pytest.mark.parametrize(
    "edges, groups", [cliques([3, 3], [(2, 3)]), ring_of_cliques(6, 3, step=0)]
)
def test_ksc_selects_triangles(edges, groups):
    assert selected(run(edges, "--method", "ksc")) == groups


def test_ksc_places_a_new_node_among_stored_triangles(server):
    graph = Graph(server)
    graph.tune(method="ksc")
    graph.add_edges([(str(a), str(b)) for a, b in cliques([3, 3], [(2, 3)])[0]])
    graph.refresh()
    server.restart()
    graph.add_edges([("new", "4"), ("new", "5")])
    assert graph.refresh().work.incremental
    groups = sorted(map(sorted, graph.selected().values()))
    assert groups == [["0", "1", "2"], ["3", "4", "5", "new"]]


@pytest.mark.parametrize("weights", ["degree", "unit"])
def test_lambdacc_divides_clusters_above_the_largest_size(weights):
    edges, groups = ring_of_cliques(40, 5)
    flags = ["--method", "lambdacc", "--node-weights", weights, "--lambda", 1e-5]
    coarse = selected(run(edges, *flags))
    assert min(map(len, coarse)) > 20
    assert selected(run(edges, *flags, "--max-size", 200)) == coarse
    rows = run(edges, *flags, "--max-size", 5)
    assert selected(rows) == groups
    tops = [sorted(map(int, row["members"])) for row in rows if not row["parent"]]
    assert sorted(tops) == coarse


def test_lambdacc_divides_the_email_graph_as_its_warning_advises(shared):
    command = ["cluster", shared / "data/graphs/email.tsv", "--method", "lambdacc"]
    advice = Command()(*command, "--lambda", 1e-6).stderr
    assert "--max-size" in advice and "--select leaves" not in advice
    sizes = list(map(len, selected(Command().rows(*command, "--max-size", 50))))
    assert max(sizes) <= 50 and sum(sizes) > 0.95 * 986


def test_tied_merges_make_a_shallow_linkage(himag):
    sizes = [1500, 700] + [10] * 200
    rows = [f"p{g}-{i},#tag{g}\n" for g, size in enumerate(sizes) for i in range(size)]
    himag("add", "g", "-", stdin="id,caption\n" + "".join(rows))
    himag("refresh", "g")
    table = himag("export", "g", "--what", "linkage").stdout
    linkage = numpy.loadtxt(io.StringIO(table))
    assert hierarchy.is_valid_linkage(linkage) and hierarchy.is_monotonic(linkage)
    depths = [0] * sum(sizes)
    for left, right, _, _ in linkage:
        depths.append(1 + max(depths[int(left)], depths[int(right)]))
    assert depths[-1] < 2 * numpy.log2(sum(sizes))
    drawn = hierarchy.dendrogram(linkage, no_plot=True)
    assert drawn["leaves"] == list(range(sum(sizes)))
    cut = hierarchy.fcluster(linkage, 0.999, "distance")
    assert sorted(numpy.bincount(cut)[1:]) == sorted(sizes)


def test_exports_have_the_nodes_without_an_edge(server, remote):
    graph = Graph(server)
    block = pb.EdgeBlock(
        nodes=["a", "b", "c", "lone", "gone"], sources=[0, 1, 0], targets=[1, 2, 2]
    )
    upload = pb.UploadEdgesRequest(graph=graph.name, edges=block, commit=True)
    server.api.UploadEdges(iter([upload]))
    graph.refresh()

    def check(ids):
        for what in ("nodes", "matrix"):
            rows = remote.rows("export", "g", "--what", what)
            assert [row["id"] for row in rows] == ids
        document = remote("export", "g", "--what", "graphml").stdout
        assert list(networkx.parse_graphml(document)) == ids
        assert len(remote.rows("export", "g", "--what", "linkage")) == len(ids) - 1

    check(["a", "b", "c", "gone", "lone"])
    graph.remove("gone")  # The snapshot has it until it is purged.
    check(["a", "b", "c", "gone", "lone"])
    server.api.PurgeGraph(name=graph.name)
    check(["a", "b", "c", "lone"])


def test_a_tag_of_several_words_is_one_tag_everywhere(server, remote):
    graph = Graph(server, similarity={"ignored_tags": ["big sale"]})
    assert graph.get().similarity.ignored_tags == ["bigsale"]
    tags = ["Ice Cream", "sci-fi", "food,fitness"]
    graph.add([pb.Post(id=f"p{i}", tags=tags) for i in range(4)])
    graph.add([post(f"q{i}", "ice") for i in range(4)])
    graph.refresh()
    assert graph.posts("p0")[0].tags == ["fitness", "food", "icecream", "scifi"]
    rows = remote.rows("clusters", "g", "--tag", "ice cream")
    assert [row["id"] for row in rows] == [graph.id_of("p0")]
    assert "not one tag" in remote.error("clusters", "g", "--tag", "food,fitness")
    weights = {"source": "SOURCE_GIVEN", "weights": {"food,fitness": 2}}
    with fails(Code.INVALID_ARGUMENT, "not one tag"):
        graph.update(similarity={"tag_weights": weights})


@pytest.mark.parametrize(
    "cell, tags",
    [
        ("\"['ice cream', 'tea']\"", ["icecream", "tea"]),
        ("ice cream", ["cream", "ice"]),
        ("#ice on the lake", ["ice"]),
    ],
)
def test_only_a_list_in_a_file_has_tags_of_several_words(himag, cell, tags):
    himag("add", "g", "-", stdin=f"id,hashtags\np,{cell}\n")
    assert himag.rows("posts", "g")[0]["tags"] == tags


@pytest.mark.parametrize(
    "text, tags",
    [
        ("Teaa, teab teac\ntead!", ["teaa", "teab", "teac", "tead"]),
        ("teaa #teab #teac #tead #teae", ["teab", "teac", "tead", "teae"]),
    ],
)
def test_the_command_and_the_api_match_a_text_alike(server, remote, text, tags):
    graph = Graph(server)
    graph.add(group("tea", 5) + group("run", 5))
    graph.refresh()
    match = server.api.MatchPost(snapshot=graph.latest, caption=text)
    [row] = remote.rows("match", "g", text)
    assert row["tags"] == match.tags == tags
    assert row["cluster"] == match.cluster.id == graph.id_of("tea-0")
    assert row["neighbors"] == [neighbor.post.id for neighbor in match.neighbors]
