"""Refresh after refresh: ids, changes, history, pruning and purging."""

import csv
import time

from harness import pb
from service import Code, Graph, fails, group, post, read_posts, seconds


def test_real_weeks_equal_the_reference_and_a_fresh_run(server, shared):
    posts = read_posts(shared / "data/posts/copenhagen.csv")
    with (shared / "data/expected/himag-copenhagen-weeks.tsv").open() as file:
        weeks = list(csv.DictReader(file, delimiter="\t"))
    graph = Graph(server)
    sent, old_ids, old_groups = 0, set(), {}
    for number, week in enumerate(weeks):
        end = seconds(week.pop("posted_before") + "T00:00:00Z")
        due = [post for post in posts if post.post_time.seconds < end]
        graph.add(due[sent:])
        job = graph.refresh()
        found = server.api.GetSnapshot(name=graph.latest)
        assert {key: int(value) for key, value in week.items()} == {
            "posts": found.node_count,
            "edges": found.edge_count,
            "levels": found.level_count,
            "clusters": found.cluster_count,
            "selected": found.selected_cluster_count,
            "selected_posts": found.selected_node_count,
        }

        fresh = Graph(server, "fresh")
        fresh.add(due[::-1])
        whole = fresh.refresh()
        assert graph.result() == fresh.result()
        server.api.DeleteGraph(name=fresh.name)

        ids = set(graph.selected())
        assert len(ids & old_ids) >= 0.94 * len(old_ids)
        rows, clusters = graph.tree()
        groups = {frozenset(rows[c.begin_row : c.end_row]): c.id for c in clusters}
        unchanged = groups.keys() & old_groups.keys()
        assert len(unchanged) >= len(old_groups) / 2
        assert [groups[g] for g in unchanged] == [old_groups[g] for g in unchanged]
        assert job.work.touched_node_count == len(due) - sent
        if sent:
            assert job.work.incremental
            assert job.work.touched_edge_count < whole.work.touched_edge_count / 2
            assert job.work.written_bytes < whole.work.written_bytes / 3
            assert 0 < job.work.changed_birth_count < whole.work.changed_birth_count / 3
        sent, old_ids, old_groups = len(due), ids, groups
        if number % 3 != 2:
            server.restart()


def test_an_unrelated_group_changes_no_old_id(server):
    graph = Graph(server)
    graph.add(group("a", 5) + group("b", 9))
    graph.refresh()
    before = graph.selected()
    graph.add(group("c", 30))
    graph.refresh()
    assert before.items() < graph.selected().items()
    assert graph.changes() == {("born", graph.id_of("c-0"))}


def test_a_refresh_leaves_untouched_parts_alone(server):
    twins = [post(f"twin{i}", "x y z") for i in range(5)]
    posts = group("a", 40) + twins + group("b", 4)
    graph, fresh = Graph(server), Graph(server, "fresh")
    graph.add(posts[:-1])
    graph.refresh()
    graph.add(posts[-1:])
    assert graph.refresh().work.touched_edge_count == 6
    fresh.add(posts)
    fresh.refresh()
    assert graph.result() == fresh.result()


def test_a_cluster_that_outgrows_another_keeps_its_own_id(server):
    graph = Graph(server)
    graph.add(group("small", 4) + group("large", 10))
    graph.refresh()
    small, large = graph.id_of("small-0"), graph.id_of("large-0")
    graph.add(group("small", 30, first=4))
    graph.remove("large-9")
    graph.refresh()
    assert (graph.id_of("small-20"), graph.id_of("large-0")) == (small, large)
    assert graph.changes() == {("grew", small), ("shrank", large)}
    order = pb.ListClustersRequest.ORDER_GROWTH
    clusters = server.api.ListClusters(parent=graph.latest, order=order).clusters
    assert [cluster.growth for cluster in clusters] == [30, -1]


def test_background_becomes_a_cluster_when_similar_posts_arrive(server):
    graph = Graph(server)
    graph.add(group("a", 5) + group("b", 2))
    graph.refresh()
    assert graph.id_of("b-0") == 0
    graph.add(group("b", 2, first=2))
    assert graph.refresh().work.incremental
    assert graph.selected()[graph.id_of("b-0")] == {f"b-{i}" for i in range(4)}


def clique(name, size):
    return [(f"{name}{i}", f"{name}{j}", 1) for i in range(size) for j in range(i)]


def test_an_id_is_followed_through_merging_splitting_and_ending(server):
    graph = Graph(server)
    graph.add_edges(clique("a", 6) + clique("b", 4))
    graph.refresh()
    a, b = graph.id_of("a0"), graph.id_of("b0")

    def size_of(id, snapshot="latest"):
        found = server.api.GetCluster(name=f"{graph.snapshot(snapshot)}/clusters/{id}")
        return found.id, found.size

    def history(id):
        found = server.api.GetClusterHistory(clustering=graph.clustering, cluster_id=id)
        return [(e.snapshot.number, e.size) for e in found.entries], found.current_id

    graph.add_edges([("a0", "bridge", 1), ("bridge", "b0", 1)])
    graph.refresh()
    assert graph.changes() == {("merged", a, b)}
    assert (size_of(b), size_of(b, snapshot=1)) == ((a, 11), (b, 4))
    assert history(b) == ([(1, 4), (2, 0)], a)

    graph.remove("bridge")
    graph.refresh()
    new = graph.id_of("b0")
    assert new not in (a, b)
    assert graph.changes() == {("shrank", a), ("split", new, a)}

    graph.remove(*(f"a{i}" for i in range(6)))
    graph.refresh()
    assert graph.changes() == {("ended", a)}
    assert history(a) == ([(1, 6), (2, 11), (3, 6), (4, 0)], 0)
    with fails(Code.NOT_FOUND, f"merged into cluster {a}", "ended"):
        size_of(b)
    with fails(Code.NOT_FOUND, "no cluster 99"):
        history(99)


def test_new_settings_rebuild_and_keep_ids(server):
    graph = Graph(server)
    graph.add(group("a", 9) + group("b", 4) + group("c", 6, tags="ad ad2 ad3"))
    graph.refresh()
    a, b, c = (graph.id_of(f"{name}-0") for name in "abc")
    graph.update(similarity={"ignored_tags": ["ad", "ad2"]})
    assert server.api.GetClustering(name=graph.clustering).stale
    assert not graph.refresh().work.incremental
    assert set(graph.selected()) == {a, b}
    graph.tune(parameters={"min_flow": 5})
    graph.refresh()
    assert set(graph.selected()) == {a}
    assert set(graph.selected(graph.snapshot(1))) == {a, b, c}
    assert graph.refresh().snapshot == graph.snapshot(3)


def on_disk(server, text):
    """Whether the store holds `text`, which must not compress."""
    return any(text.encode() in path.read_bytes() for path in server.data_dir.iterdir())


SECRETS = {
    "id": "qZx7Vb1",
    "author": "Jw9kYp2",
    "caption": "Hn3rTg8",
    "tags": "mf4dsl6",
}


def test_a_purge_erases_removed_posts_everywhere(server):
    graph = Graph(server)
    secret = post(**SECRETS | {"tags": f"aa ab ac ad ae {SECRETS['tags']}"})
    graph.add(group("a", 5, caption="draft") + [secret])
    graph.refresh()
    graph.add(group("a", 1, caption="edited"))
    assert graph.remove(authors=[SECRETS["author"]]).removed_count == 1

    def members():
        parent = f"{graph.snapshot(1)}/clusters/1"
        found = server.api.ListMembers(parent=parent, include_posts=True).members
        return {member.id: member.post.caption for member in found}

    assert members()[SECRETS["id"]] == SECRETS["caption"]
    assert members()["a-0"] == "draft"
    assert all(on_disk(server, text) for text in SECRETS.values())
    assert server.api.PurgeGraph(name=graph.name).erased_count == 2
    assert not any(on_disk(server, text) for text in SECRETS.values())
    for _ in range(2):
        assert members() == {f"a-{i}": "draft" for i in range(5)} | {"a-0": "edited"}
        server.restart()
    graph.refresh()
    assert graph.changes() == {("shrank", 1)}


def test_pruning_erases_what_no_snapshot_shows(server):
    graph = Graph(server)
    graph.tune(snapshot_limit=2)
    graph.add([post(**SECRETS)])
    graph.refresh()
    graph.remove(SECRETS["id"])
    graph.refresh()
    graph.add(group("a", 4))
    graph.refresh()
    listed = server.api.ListSnapshots(parent=graph.clustering).snapshots
    assert [snapshot.number for snapshot in listed] == [3, 2]
    with fails(Code.NOT_FOUND, "pruned"):
        graph.tree(graph.snapshot(1))
    with fails(Code.FAILED_PRECONDITION, "newest"):
        server.api.DeleteSnapshot(name=graph.latest)
    # Deleting a graph flushes the store, as its own compaction would in time.
    server.api.DeleteGraph(name=Graph(server, "other").name)
    assert not any(on_disk(server, text) for text in SECRETS.values())
    assert server.api.PurgeGraph(name=graph.name).erased_count == 0


def test_a_graph_refreshes_itself_when_uploads_go_quiet(server):
    graph = Graph(server, auto_refresh_delay={"nanos": 300_000_000})
    graph.add(group("a", 4))
    for _ in range(600):
        if not server.api.GetClustering(name=graph.clustering).stale:
            break
        time.sleep(0.05)
    (job,) = server.api.ListJobs(parent=graph.name).jobs
    quiet = job.create_time.ToMilliseconds() - graph.get().update_time.ToMilliseconds()
    assert quiet >= 299
    assert graph.id_of("a-0") == 1
