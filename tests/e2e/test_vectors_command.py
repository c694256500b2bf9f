"""Clustering by vectors, assignments and flat cuts, as the command offers them."""

import io
import json
from collections import Counter

import networkx
import numpy
import pytest
from harness import Command

EACH = 30
GROUPS = 3
AXES = numpy.eye(8)[:GROUPS]
# Row i lies near the axis i % GROUPS.
NOISE = numpy.random.default_rng(1).normal(scale=0.08, size=(EACH * GROUPS, 8))
VECTORS = (numpy.tile(AXES, (EACH, 1)) + NOISE).astype("float32")
TOPICS = "--method", "topics", "--topics", GROUPS
# The tags tell nothing of the vectors, and there is a post each day.
POSTS = "id,posted_at,caption\n" + "".join(
    f"{i},{numpy.datetime64('2024-01-01') + i},#a{i % 2} #b{i % 2} #c{i % 2}\n"
    for i in range(len(VECTORS))
)
THE_GROUPS = {frozenset(range(g, len(VECTORS), GROUPS)) for g in range(GROUPS)}


def npy(array):
    out = io.BytesIO()
    numpy.save(out, array)
    return out.getvalue()


def selected(rows):
    return {frozenset(map(int, row["members"])) for row in rows if row["selected"]}


def saved(folder, name, content):
    (folder / name).write_bytes(content)
    return folder / name


def exported(himag, folder, *flags):
    himag("export", "g", "--what", "vectors", "--output", folder / "out.npy", *flags)
    return numpy.load(folder / "out.npy")


@pytest.fixture(scope="module")
def store(tmp_path_factory):
    """The command, on a graph of VECTORS. Its clustering `all` assigns."""
    himag = Command("--data-dir", tmp_path_factory.mktemp("vectors") / "store")
    assert himag("add", "g", "-", stdin=npy(VECTORS)).stderr == ""
    himag("update", "g", "--coverage", 0.6)
    himag(
        "create", "g", "--clustering", "all", "--coverage", 0.6, "--assign-background"
    )
    himag("create", "g", "--clustering", "topics", *TOPICS)
    himag("refresh", "g", "--all")
    return himag


def test_cluster_finds_the_groups_whatever_the_lengths():
    scaled = VECTORS * numpy.linspace(0.01, 50, len(VECTORS))[:, None]
    for array in VECTORS, scaled:
        rows = Command().rows("cluster", "-", *TOPICS, stdin=npy(array))
        assert selected(rows) == THE_GROUPS


def test_the_euclidean_metric_takes_zero_and_counts_lengths():
    array = numpy.tile([[0], [10], [20]], (EACH, 8)) + NOISE
    array[0] = 0
    words = "cluster", "-", *TOPICS, "--metric", "euclidean"
    assert selected(Command().rows(*words, stdin=npy(array))) == THE_GROUPS


def test_cluster_uses_the_vectors_beside_posts_unless_told_otherwise(tmp_path):
    words = "cluster", "-", "--vectors", saved(tmp_path, "v.npy", npy(VECTORS))
    assert selected(Command().rows(*words, *TOPICS, stdin=POSTS)) == THE_GROUPS
    by_tags = Command().rows(*words, "--links", "tags", stdin=POSTS)
    assert selected(by_tags) == selected(Command().rows("cluster", "-", stdin=POSTS))


def test_add_says_when_no_clustering_uses_the_vectors(himag, tmp_path):
    words = "add", "g", "-", "--vectors", saved(tmp_path, "v.npy", npy(VECTORS))
    for flags in [], ["--by-week"]:
        assert "update g --links vectors" in himag(*words, *flags, stdin=POSTS).stderr
    himag("update", "g", "--links", "vectors")
    assert himag(*words, stdin=POSTS).stderr == ""


def test_weeks_keep_each_post_with_its_vector(himag, tmp_path):
    header, *lines = POSTS.splitlines()
    path = saved(tmp_path, "v.npy", npy(VECTORS[::-1]))
    himag("create", "g", "--links", "vectors")
    words = "add", "g", "-", "--vectors", path, "--by-week"
    assert len(himag.rows(*words, stdin="\n".join([header, *lines[::-1]]))) == 13
    assert numpy.array_equal(exported(himag, tmp_path), VECTORS)


def test_ids_from_zero_overwrite_nothing_but_given_ids_do(remote, tmp_path):
    remote("add", "g", "-", stdin=npy(VECTORS[:3]))
    second = saved(tmp_path, "second.npy", npy(VECTORS[3:6]))
    error = remote.error("add", "g", second)
    assert "second.npy" in error and '"0"' in error and "--ids" in error
    assert numpy.array_equal(exported(remote, tmp_path), VECTORS[:3])

    [batch] = remote.rows("add", "g", second, "--ids", "-", stdin="2\n-x\nb, c\n")
    assert (batch["added"], batch["replaced"]) == (2, 1)
    ids = tmp_path / "ids.csv"
    array = exported(remote, tmp_path, "--ids-output", ids)
    rows = Command().rows("inspect", "-", "--ids", ids, stdin=npy(array))
    found = {row["id"]: numpy.float32(row["vector"]).tolist() for row in rows}
    stored = VECTORS[[0, 1, 3, 4, 5]].tolist()
    assert found == dict(zip(["0", "1", "2", "-x", "b, c"], stored))


def test_another_dimension_names_the_file_and_the_row(store):
    error = store.error("add", "g", "-", stdin=npy(VECTORS[:, :5]))
    assert "standard input: row 0 has 5 dimensions" in error and "have 8" in error
    [graph] = store.rows("graphs")
    assert (graph["dimension"], graph["metric"]) == (8, "cosine")


def test_messages_fit_the_server_and_its_limit_on_a_batch_is_explained(start_server):
    server = start_server("--max-message-bytes", "256KiB", "--max-batch-bytes", "2MiB")
    himag = Command("--server", server.address)
    array = numpy.ones((100, 8192), "float16")
    error = himag.error("add", "g", "-", stdin=npy(array))
    assert "--max-batch-bytes" in error and "--ids" in error
    [batch] = himag.rows("add", "g", "-", stdin=npy(array[:40]))
    assert batch["added"] == 40


def test_a_second_batch_of_points_is_refused_with_the_way_to_do_it(himag):
    def points(rows):
        return "id,x,y\n" + "".join(f"{i},{i % 2 * 9 + i / 99},1\n" for i in rows)

    words = "add", "points", "-", "--columns", "x,y"
    himag(*words, stdin=points(range(10)))
    assert "--as vectors" in himag.error(*words, stdin=points(range(10, 20)))
    assert himag.rows("graphs")[0]["nodes"] == 10
    assert "--as vectors" in himag.error(*words, stdin=points(range(20_001)))

    himag("create", "g", "--metric", "euclidean", "--method", "topics", "--topics", 2)
    for rows in range(20), range(20, 40):
        himag("add", "g", "-", "--as", "vectors", stdin=points(rows))
    himag("refresh", "g")
    halves = {frozenset(range(0, 40, 2)), frozenset(range(1, 40, 2))}
    assert selected(himag.rows("export", "g")) == halves


def test_match_takes_a_vector_or_a_file_of_them(store):
    flags = "--clustering", "topics", "--limit", 3
    topics = [r["cluster"] for r in store.rows("lookup", "g", 0, 1, 2, *flags[:2])]
    queries = numpy.tile(AXES - 0.01, (70, 1))
    many = store.rows("match", "g", "--file", "-", *flags, stdin=npy(queries))
    assert [row["id"] for row in many] == list(map(str, range(210)))
    assert [row["cluster"] for row in many] == topics * 70
    text = ",".join(map(str, queries[1]))
    [one] = store.rows("match", "g", "--vector", text, *flags)
    [flat] = store.rows("match", "g", "--file", "-", *flags, stdin=npy(queries[1]))
    for key in "cluster", "score", "neighbors", "similarities":
        assert one[key] == flat[key] == many[1][key]
    assert len(one["neighbors"]) == 3
    assert "--vector" in store.error("match", "g", "a caption")
    assert "either" in store.error("match", "g")


def test_match_takes_a_file_of_captions(himag):
    himag("add", "g", "-", stdin=POSTS)
    himag("refresh", "g")
    captions = ["#a1 #b1, and #c1", "#other", "#a0 #b0 #c0"]
    ones = [himag.rows("match", "g", caption)[0] for caption in captions]
    assert [one["cluster"] is None for one in ones] == [False, True, False]
    records = json.dumps([{"id": i + 1, "text": c} for i, c in enumerate(captions)])
    for flag, text in ("--captions", "\n".join(captions)), ("--file", records):
        many = himag.rows("match", "g", flag, "-", stdin=text)
        assert [row.pop("id") for row in many] == ["1", "2", "3"]
        assert many == [{key: one[key] for key in many[0]} for one in ones]


def test_every_output_shows_the_same_assignments(store):
    def rows(*words):
        return store.rows(*words, "--clustering", "all")

    def marked(nodes):
        return {n["id"]: (n["cluster"], n["score"]) for n in nodes if n["assigned"]}

    def listed(tree):
        return {
            node: (row["id"], score)
            for row in tree
            for node, score in zip(row["assigned"], row["scores"], strict=True)
        }

    nodes = rows("export", "g", "--what", "nodes")
    assigned = marked(nodes)
    assert assigned and all(0 < score <= 1 for _, score in assigned.values())
    assert marked(rows("lookup", "g", *range(len(VECTORS)))) == assigned
    assert marked(rows("export", "g", "--what", "members")) == assigned
    assert listed(rows("export", "g")) == assigned
    words = "cluster", "-", "--coverage", 0.6, "--assign-background"
    assert listed(Command().rows(*words, stdin=npy(VECTORS))) == assigned
    table = Command()(*words, stdin=npy(VECTORS)).stdout
    assert f"{len(assigned)} more assigned" in table
    text = store("export", "g", "--what", "graphml", "--clustering", "all").stdout
    graph = networkx.parse_graphml(text)
    assert marked({"id": n} | data for n, data in graph.nodes.items()) == assigned
    assert graph.number_of_edges() >= len(VECTORS)

    plain = store.rows("export", "g", "--what", "nodes")
    assert set(plain[0]) == {"row", "id", "cluster"}
    assert [n["cluster"] for n in plain] == [
        None if n["assigned"] else n["cluster"] for n in nodes
    ]


def test_scores_count_assigned_nodes(store, tmp_path):
    text = "".join(f"{i},{i % GROUPS}\n" for i in range(len(VECTORS)))
    labels = saved(tmp_path, "labels.csv", text.encode())
    for name in "default", "all":
        nodes = store.rows("export", "g", "--what", "nodes", "--clustering", name)
        [scores] = store.rows("evaluate", "g", labels, "--clustering", name)
        share = sum(node["cluster"] is not None for node in nodes) / len(nodes)
        assert scores["coverage"] == pytest.approx(share)


def test_assigning_can_be_turned_on_and_off(himag):
    himag("add", "g", "-", stdin=npy(VECTORS))
    for flag, on in ("--assign-background", True), ("--no-assign-background", False):
        himag("update", "g", flag)
        himag("refresh", "g")
        assert himag.rows("clusterings", "g")[0].get("assign_background", False) == on
        assert ("assigned" in himag.rows("lookup", "g", 0)[0]) == on


def test_a_level_is_a_column_of_the_matrix(store):
    matrix = store.rows("export", "g", "--what", "matrix")
    levels = [row["level"] for row in store.rows("levels", "g")]
    for level in levels[:: len(levels) // 4]:
        column = Counter(row["levels"][level] for row in matrix)
        del column[0]
        cut = store.rows("clusters", "g", "--level", level)
        assert {row["id"]: row["level_size"] for row in cut} == column
    assert "level is 10000" in store.error("clusters", "g", "--level", 10_000)


def test_tables_of_bare_vectors_have_no_empty_columns(store):
    def headers(*words):
        return store(*words).stdout.splitlines()[0].split()

    assert (
        headers("clusters", "g") == "ID SIZE GROWTH COHESION STABILITY TYPICAL".split()
    )
    first = store.rows("clusters", "g")[0]
    assert headers("members", "g", first["id"]) == ["STRENGTH", "ID"]
    shown = store("show", "g", first["id"]).stdout
    assert " ".join(first["typical_posts"]) in shown and "#" not in shown


def test_the_edges_of_a_graph_of_vectors_join_neighbours(store):
    edges = store.rows("export", "g", "--what", "edges")
    assert len(edges) >= len(VECTORS)
    strongest = max(edges, key=lambda edge: edge["weight"])
    assert int(strongest["source"]) % GROUPS == int(strongest["target"]) % GROUPS
