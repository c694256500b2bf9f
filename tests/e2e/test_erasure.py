"""A purge leaves nothing of a post in what was derived from it."""

import subprocess

import pytest
from harness import Command, pb
from service import Graph, group

AUTHOR, TAG = "Jw9kYp2", "mf4dsl6"


def stored(server, tmp_path):
    """Every key and value of the store."""
    path = tmp_path / "store.backup"
    Command("--server", server.address)("backup", path)
    return subprocess.check_output(["zstdcat", path])


def label(graph, **labels):
    request = pb.UploadLabelSetRequest(
        graph=graph.name, label_set_id="by", labels=labels, commit=True
    )
    graph.api.UploadLabelSet(iter([request]))


def label_counts(graph):
    (found,) = graph.api.ListLabelSets(parent=graph.name).label_sets
    return found.node_count, found.class_count, found.link_count


@pytest.mark.parametrize(
    "settings",
    [
        ("--preset", "precise"),
        ("--tag-weights", "rarity", "--keep-edges", "essential"),
        ("--tag-weights", "specificity", "--method", "lambdacc"),
        ("--tag-weights", "rarity", "--method", "ksc", "--snapshot-limit", 1),
    ],
)
@pytest.mark.parametrize("reset", [False, True])
def test_weights_and_labels_forget_an_author(server, remote, tmp_path, settings, reset):
    graph = Graph(server)
    remote("update", "g", *settings)
    secret = group("x", 6, tags=f"aa ab xa xb {TAG}", author=AUTHOR)
    posts = group("a", 8, author="ann") + group("b", 8, author="bo") + secret
    graph.add(posts)
    label(graph, ids=[p.id for p in posts], classes=[p.author for p in posts])
    graph.refresh()
    if reset:  # The first weights stay in the store, for the first snapshot.
        remote("tag-weights", "g", "--reset")
        graph.refresh()
    weights = remote.rows("tag-weights", "g")
    assert all(text.encode() in stored(server, tmp_path) for text in (AUTHOR, TAG))

    remote("remove", "g", "--author", AUTHOR, "--purge")
    assert not any(text.encode() in stored(server, tmp_path) for text in (AUTHOR, TAG))
    left = [row for row in weights if row["tag"] not in (TAG, "xa", "xb")]
    assert remote.rows("tag-weights", "g") == left
    assert label_counts(graph) == (16, 2, 0)
    remote("verify")
    graph.refresh()
    assert graph.id_of("a-0") not in (0, graph.id_of("b-0"))


def test_a_class_goes_with_the_author_that_its_posts_have_lost(server, tmp_path):
    graph = Graph(server)
    graph.add(group("a", 2, author=AUTHOR) + group("b", 2, author="bo"))
    label(graph, ids=["a-0", "a-1", "b-0"], classes=[AUTHOR, AUTHOR, "bo"])
    graph.add(group("a", 2) + group("b", 2, author="bo", caption="edited"))
    server.api.PurgeGraph(name=graph.name)
    assert AUTHOR.encode() not in stored(server, tmp_path)
    assert label_counts(graph) == (1, 1, 0)


def test_the_error_of_a_job_forgets_the_tags_that_it_named(start_server, tmp_path):
    server = start_server("--max-edges", 100)
    graph = Graph(server)
    graph.add(group("x", 40, tags=f"xa xb xc xd {TAG}", author=AUTHOR))
    assert TAG in str(graph.wait(graph.start()))
    graph.remove(authors=[AUTHOR])
    server.api.PurgeGraph(name=graph.name)
    assert TAG.encode() not in stored(server, tmp_path)
    assert "--max-edges" in str(server.api.ListJobs(parent=graph.name))


def test_a_purge_names_the_tags_that_the_users_settings_keep(server, remote, tmp_path):
    graph = Graph(server, similarity={"ignored_tags": [TAG, "unseen"]})
    graph.add(group("a", 5) + group("x", 2, tags=TAG, author=AUTHOR))
    graph.refresh()
    warnings = remote("remove", "g", "--author", AUTHOR, "--purge").stderr
    assert TAG in warnings and "unseen" not in warnings
    remote("update", "g", "--ignore-tags", "unseen")
    remote("purge", "g")
    assert TAG.encode() not in stored(server, tmp_path)


@pytest.mark.parametrize("restart", [False, True])
@pytest.mark.parametrize("links", [False, True])
def test_an_erased_post_comes_back_without_its_label(server, remote, restart, links):
    graph = Graph(server)
    graph.tune(snapshot_limit=1)
    posts = group("a", 6)
    ids = [post.id for post in posts]
    graph.add(posts)
    if links:
        label(graph, link_sources=ids[:-1], link_targets=ids[1:])
    else:
        label(graph, ids=ids, classes=list("ppqqqq"))
    graph.refresh()
    graph.remove(*ids[:2])
    graph.refresh()
    if restart:
        server.restart()
    graph.add(posts)
    graph.refresh()
    assert label_counts(graph) == ((0, 0, 3) if links else (4, 1, 0))
    (scores,) = remote.rows("evaluate", "g", "by")
    assert scores["must_links"] == (3 if links else 6)
