"""Vectors are stored, replaced, rolled back and purged like the rest of a post."""

import math
import struct
import subprocess
from concurrent.futures import ThreadPoolExecutor

import grpc
import pytest
from harness import Command, pb
from service import DAY, Code, Graph, cloud, fails, post

COSINE, EUCLIDEAN = pb.Graph.METRIC_COSINE, pb.Graph.METRIC_EUCLIDEAN


def by_id(posts):
    return sorted(posts, key=lambda one: one.id)


def space(graph):
    got = graph.get()
    return got.dimension, got.metric


@pytest.mark.parametrize("dimension", [1, 384, 8192])
def test_they_come_back_as_given(server, remote, tmp_path, dimension):
    graph = Graph(server)
    posts = cloud(0, 50, dimension=dimension, caption="words")
    posts[7].ClearField("vector")
    posts[8].vector[0] = 3e38
    posts[9].vector[0] = 1e-42
    graph.add(posts, per_message=20)
    assert space(graph) == (dimension, COSINE)
    (plain,) = graph.api.ReadPosts(graph=graph.name)
    assert not any(one.vector for one in plain.posts)

    server.restart()
    assert graph.posts() == by_id(posts)
    remote("verify")
    remote("backup", tmp_path / "backup")
    server.stop()
    server.data_dir = tmp_path / "restored"
    Command("--data-dir", server.data_dir)("restore", tmp_path / "backup")
    server.start()
    assert graph.posts() == by_id(posts)


def test_a_changed_vector_is_a_changed_post(server):
    graph = Graph(server)
    posts = cloud(0, 3)
    graph.add(posts, "first")
    assert graph.add(posts[::-1], "first").replayed
    posts[0].vector[7] += 1
    with fails(Code.ALREADY_EXISTS, "other content"):
        graph.add(posts, "first")
    posts[1].ClearField("vector")
    batch = graph.add(posts)
    counts = batch.replaced_count, batch.unchanged_count, batch.blanked_count
    assert counts == (2, 1, 1)
    assert "vector" in batch.warnings[0]
    assert graph.posts() == posts


@pytest.mark.parametrize(
    "vector, words",
    [
        ([1, 2, 3], ("dimension 3", "have 8")),
        ([1, 2, math.nan, 0, 0, 0, 0, 0], ("number 3", "NaN")),
        ([-math.inf] + 7 * [0], ("number 1", "infinite")),
        ([-0.0] + 7 * [0], ("zero", "euclidean")),
        (8193 * [1], ("8193", "8192")),
    ],
)
def test_a_bad_vector_is_named_and_nothing_is_stored(server, vector, words):
    graph = Graph(server)
    graph.add(cloud(0, 2))
    posts = [*cloud(1, 2), post("bad", vector=vector)]
    with fails(Code.INVALID_ARGUMENT, 'post 3 of the batch (id "bad")', *words):
        graph.add(posts, per_message=2)
    assert graph.get().version == 1 and graph.posts() == cloud(0, 2)

    upload = pb.UploadPostsRequest(
        graph="graphs/new", create_graph=True, posts=posts, commit=True
    )
    with fails(Code.INVALID_ARGUMENT, '"bad"', *words):
        server.api.UploadPosts(iter([upload]))
    assert len(server.api.ListGraphs().graphs) == 1


def test_the_graph_and_not_the_batch_says_which_dimension_is_wrong(server):
    graph = Graph(server)
    graph.add(cloud(0, 1))
    with fails(Code.INVALID_ARGUMENT, 'post 1 of the batch (id "bad")'):
        graph.add([post("bad", vector=[1]), *cloud(1, 2)])


def test_the_first_vector_fixes_the_metric(server):
    graph = Graph(server)
    graph.add(cloud(0, 2), validate_only=True)
    assert space(graph) == (0, pb.Graph.METRIC_UNSPECIFIED)
    with fails(Code.INVALID_ARGUMENT, "metric 7"):
        graph.update(metric=7)
    graph.update(metric=EUCLIDEAN)
    graph.add([post("origin", vector=[0, 0])])
    graph.update(metric=EUCLIDEAN)
    with fails(Code.FAILED_PRECONDITION, "stays euclidean"):
        graph.update(metric=COSINE)
    everything = {"paths": ["*"]}
    server.api.UpdateGraph(graph={"name": graph.name}, update_mask=everything)
    graph.remove("origin")
    assert space(graph) == (2, EUCLIDEAN)


def test_one_of_racing_first_uploads_wins(server):
    graph = Graph(server)

    def upload(dimension):
        try:
            return graph.add(cloud(dimension, 200, dimension=dimension)).added_count
        except grpc.RpcError as error:
            assert "dimension" in error.details()
            return 0

    with ThreadPoolExecutor(4) as pool:
        assert sorted(pool.map(upload, range(2, 6))) == [0, 0, 0, 200]
    assert {len(one.vector) for one in graph.posts()} == {graph.get().dimension}


def test_a_rollback_restores_the_dimension_and_the_metric(server, remote):
    graph = Graph(server)
    first = cloud(0, 30) + cloud(1, 30)
    graph.add(first)
    graph.refresh()
    result = graph.result()
    graph.rollback(version=0)
    assert graph.get().dimension == 0

    graph.update(metric=EUCLIDEAN)
    second = cloud(0, 20, dimension=3) + cloud(2, 20, dimension=3)
    graph.add(second)
    graph.refresh()
    assert space(graph) == (3, EUCLIDEAN) and graph.posts() == by_id(second)
    old = graph.api.MatchPost(snapshot=graph.snapshot(1), vector=first[0].vector)
    assert old.neighbors[0].post.id == first[0].id

    graph.rollback(snapshot=graph.snapshot(1))
    assert space(graph) == (8, COSINE) and graph.posts() == by_id(first)
    remote("verify")
    assert len(graph.edges()) > 0  # Still those of the second snapshot.
    graph.refresh()
    assert graph.result() == result


def test_a_rollback_does_not_mix_dimensions(server, remote):
    graph = Graph(server)
    graph.add([post("a", vector=[1, 2]), post("b", vector=[3, 4])])
    graph.add([post("a", vector=[5, 6])])
    server.api.PurgeGraph(name=graph.name)
    graph.rollback(version=0)
    graph.add([post("a", vector=[1, 2, 3])])
    with fails(Code.FAILED_PRECONDITION, "another dimension"):
        graph.rollback(version=1)
    graph.remove("a")
    assert graph.rollback(version=1).nodes.purged_count == 1
    assert graph.posts() == [post("b", vector=[3, 4])]
    remote("verify")


@pytest.mark.parametrize("how", ["purge", "prune"])
def test_erased_vectors_leave_the_store(server, remote, tmp_path, how):
    def stored(posts):
        remote("backup", tmp_path / "backup")
        data = subprocess.check_output(["zstdcat", tmp_path / "backup"])
        return [struct.pack("300f", *one.vector) in data for one in posts]

    graph = Graph(server, retention={"seconds": 5 * DAY})
    graph.tune(snapshot_limit=1)
    expiring = cloud(0, 40, dimension=300, day=1)
    posts = cloud(1, 70, dimension=300)
    graph.add(expiring + posts)
    graph.refresh()
    removed, replaced = posts[::3], posts[1]
    replacement = post(replaced.id, day=10, vector=range(300))
    graph.remove(*(one.id for one in removed))
    assert graph.add([replacement]).expired_count == 40
    gone = [*expiring, *removed, replaced]
    assert all(stored(gone))

    if how == "purge":
        assert server.api.PurgeGraph(name=graph.name).erased_count == len(gone)
        match = server.api.MatchPost(snapshot=graph.latest, vector=removed[0].vector)
        assert not {n.post.id for n in match.neighbors} & {p.id for p in removed}
    else:
        graph.refresh()
    assert not any(stored(gone))
    assert graph.posts() == by_id([replacement, *(p for p in posts if p not in gone)])
    remote("verify")


def test_only_new_refuses_to_overwrite(server):
    graph = Graph(server)
    posts = cloud(0, 3, tags="b a")
    graph.add(posts[:2], only_new=True)
    batch = graph.add(posts + posts, only_new=True)
    assert (batch.added_count, batch.unchanged_count) == (1, 5)
    other = post("0-1", "a b", vector=range(8))
    with fails(Code.ALREADY_EXISTS, 'post 2 of the batch (id "0-1")', "in the graph"):
        graph.add([*cloud(1, 1), other], only_new=True)
    with fails(Code.ALREADY_EXISTS, 'post 1 of the batch (id "x")', "in the batch"):
        graph.add([post("x", "a"), post("x", "b")], only_new=True)
    assert graph.get().version == 2


def test_a_second_batch_of_points_is_refused(server):
    graph = Graph(server)
    edges = [("0", "1", 0.5), ("1", "2", 0.25)]
    graph.add_edges(edges, from_points=True)
    assert graph.add_edges(edges, from_points=True).unchanged_count == 2
    for second in [("0", "1", 0.75)], [("3", "4", 0.5)], [("3", "3", 1)]:
        with fails(Code.FAILED_PRECONDITION, "second batch of points", "vectors"):
            graph.add_edges(second, from_points=True)
    assert graph.get().version == 1
