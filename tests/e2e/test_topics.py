"""Links by words and the method topics, on invented posts in several languages."""

import itertools
import random
import tarfile

import pytest
from freeze import FROZEN
from harness import Command, pb
from service import DAY, Code, Graph, fails, group
from test_erasure import stored

VOCABULARIES = {
    "coffee": "espresso latte barista roast beans brew mocha crema grinder arabica",
    "cycling": "cykel hjelm pedaler kæde sadel styr dæk bremse cykelsti ringeklokke",
    "baking": "harina horno masa levadura azúcar bizcocho galleta hojaldre nata molde",
    "hockey": "хоккей шайба клюшка вратарь коньки каток буллит тренер ворота матч",
    "garden": "garten rosen tulpen beet hecke rasen kompost spaten samen laube",
    "school": "学校 老师 学生 考试 作业 数学 教室 大学 毕业 图书馆",
    "travel": "ホテル パスポート スーツケース ツアー ビーチ リゾート ガイド チケット",
    "fruit": "มะม่วง ทุเรียน กล้วย มังคุด มะพร้าว สับปะรด แตงโม มะละกอ ลำไย ส้ม",
    "comet": "comet telescope orbit nebula eclipse meteor galaxy lunar zenith aurora",
}
WITHOUT_SPACES = {"school", "travel", "fruit"}
SUBJECTS = [subject for subject in VOCABULARIES if subject != "comet"]
METHODS = ["himag", "aqcm", "ksc", "lambdacc", "topics"]


def about(subject, count, week=0, tagged=False):
    """Posts by many authors, each with five words of the subject."""
    draw = random.Random(f"{subject} {week}")
    posts = []
    for number in range(count):
        words = draw.sample(VOCABULARIES[subject].split(), 5)
        posts.append(
            pb.Post(
                id=f"{subject}-{week}-{number}",
                caption=("" if subject in WITHOUT_SPACES else " ").join(words),
                tags=words if tagged else [],
                author=f"author{draw.randrange(10000)}",
                post_time={"seconds": (1 + 7 * week) * DAY},
            )
        )
    return posts


def market(count=40, week=0, tagged=False):
    return [p for subject in SUBJECTS for p in about(subject, count, week, tagged)]


def subject_of(id):
    return id.split("-")[0]


def topics_of(server, posts, id="g", **settings):
    """A refreshed graph whose default clustering has the method topics."""
    graph = Graph(server, id, **settings)
    graph.tune(method="topics")
    graph.add(posts)
    graph.refresh()
    return graph


def ids_by_subject(graph, clustering="default"):
    """Checks that each selected cluster is one subject, and each subject one."""
    ids = {}
    for id, members in graph.selected(graph.snapshot("latest", clustering)).items():
        [subject] = {subject_of(member) for member in members}
        assert subject not in ids
        ids[subject] = id
    return ids


def pairs_in(messages):
    """The weight of each pair of ids in the messages of ReadEdges."""
    pairs = {}
    for message in messages:
        part = message.edges
        for a, b, weight in zip(part.sources, part.targets, part.weights):
            pair = tuple(sorted((part.nodes[a], part.nodes[b])))
            assert pair not in pairs
            pairs[pair] = weight
    return pairs


def edges_of(graph, clustering="default"):
    return pairs_in(graph.api.ReadEdges(graph=graph.name, clustering=clustering))


def add_clustering(graph, id, **settings):
    return graph.api.CreateClustering(
        parent=graph.name, clustering_id=id, clustering=settings
    )


def summary(graph, clustering="default"):
    return graph.api.GetSnapshot(name=graph.snapshot("latest", clustering))


def described(graph):
    return graph.api.ListClusters(parent=graph.latest, selected_only=True).clusters


def verify(server):
    Command("--server", server.address)("verify")


@pytest.mark.parametrize("links", ["tags", "words"])
@pytest.mark.parametrize("method", METHODS)
def test_every_method_runs_on_both_links(server, method, links):
    graph = Graph(server)
    graph.tune(method=method, links=links)
    for week, count in enumerate([20, 4]):
        graph.add(market(count, week, tagged=links == "tags"))
        graph.refresh()
        clusters = graph.selected().values()
        subjects = [{subject_of(id) for id in members} for members in clusters]
        assert len(subjects) >= 2
        assert all(len(found) == 1 for found in subjects)
        server.restart()
    assert summary(graph).links == links
    named = links == "words" or method == "topics"
    assert {bool(cluster.title) for cluster in described(graph)} == {named}
    verify(server)


@pytest.mark.parametrize("subjects, count, words", [(3, 100, 6), (2, 400, 10)])
def test_subjects_may_have_a_narrow_vocabulary(server, subjects, count, words):
    """Each post is then a near copy of some others, and each word is common."""
    draw = random.Random(1)
    posts = []
    for subject in SUBJECTS[:subjects]:
        vocabulary = VOCABULARIES[subject].split()
        if subjects == 2:
            vocabulary += [f"{word}en" for word in vocabulary]
        for number in range(count):
            caption = " ".join(draw.sample(vocabulary, draw.randint(words - 2, words)))
            posts.append(pb.Post(id=f"{subject}-{number}", caption=caption))
    graph = topics_of(server, posts)
    assert set(ids_by_subject(graph)) == set(SUBJECTS[:subjects])


def test_topics_are_named_by_their_words(server):
    graph = topics_of(server, market())
    ids = ids_by_subject(graph)
    assert set(ids) == set(SUBJECTS)
    clusters = {cluster.id: cluster for cluster in described(graph)}
    for subject, id in ids.items():
        cluster = clusters[id]
        assert cluster.terms[0] in cluster.title
        assert all(term in VOCABULARIES[subject] for term in cluster.terms)
        assert 0 < cluster.cohesion <= 1
        typical = cluster.description.typical_posts
        assert [subject_of(post.id) for post in typical] == [subject] * 3


def test_links_follow_the_method_unless_they_are_set(server):
    graph = Graph(server)
    graph.add(market(10, tagged=True))
    graph.refresh()
    assert not graph.tune(links="tags").stale
    assert graph.tune(method="topics").effective_links == "tags"
    unset = server.api.UpdateClustering(
        clustering={"name": graph.clustering}, update_mask={"paths": ["links"]}
    )
    assert (unset.links, unset.effective_links) == ("", "words")
    back = graph.tune(method="himag")
    assert (back.effective_links, back.stale) == ("tags", False)
    with fails(Code.INVALID_ARGUMENT, "tags, words"):
        graph.tune(links="smells")
    defaults = {m.name: m.default_links for m in server.api.ListMethods().methods}
    assert (defaults["himag"], defaults["topics"]) == ("tags", "words")


@pytest.mark.parametrize("method", ["himag", "lambdacc"])
def test_a_change_of_links_starts_afresh(server, method):
    graph = Graph(server)
    graph.add(market(20, tagged=True))
    results = {}
    for links in ["tags", "words", "tags", "words"]:
        assert graph.tune(method=method, links=links).stale
        assert not graph.refresh().work.incremental
        result = graph.result(), edges_of(graph)
        assert results.setdefault(links, result) == result
        verify(server)
    assert results["tags"][1] != results["words"][1]


def test_given_edges_have_no_words(server):
    graph = Graph(server)
    add_clustering(graph, "early", links="words")
    cliques = [[f"{name}-{i}" for i in range(8)] for name in "abc"]
    graph.add_edges([e for ids in cliques for e in itertools.combinations(ids, 2)])
    assert "need a graph of posts" in graph.wait(graph.start("early")).error.message
    with fails(Code.FAILED_PRECONDITION, "need a graph of posts"):
        graph.tune(links="words")
    with fails(Code.FAILED_PRECONDITION, "need a graph of posts"):
        add_clustering(graph, "late", links="words")
    assert graph.tune(method="topics").effective_links == "given"
    graph.refresh()
    assert set(ids_by_subject(graph)) == set("abc")
    assert summary(graph).links == "given"


def test_ids_stay_from_week_to_week_and_a_new_subject_gets_one(start_server):
    steady, restarted = (topics_of(start_server(), market()) for _ in range(2))
    ids = ids_by_subject(steady)
    for week in range(1, 5):
        posts = market(5, week) + about("comet", 35 if week == 3 else 0, week)
        restarted.server.restart()
        for graph in steady, restarted:
            graph.add(posts)
            work = graph.refresh().work
            assert (work.incremental, work.touched_node_count) == (True, len(posts))
        now = ids_by_subject(steady)
        assert now.items() >= ids.items()
        assert ("comet" in now) == (week >= 3)
        if week == 3:
            assert ("born", now["comet"]) in steady.changes()
        assert restarted.result() == steady.result()
        assert edges_of(restarted) == edges_of(steady)
        ids = now
    verify(restarted.server)


def test_removal_and_expiry_end_a_topic(server):
    graph = topics_of(server, about("comet", 40) + market(week=2))
    ids = ids_by_subject(graph)
    graph.remove(*(post.id for post in about("coffee", 40, week=2)))
    graph.refresh()
    assert graph.changes() == {("ended", ids.pop("coffee"))}
    graph.update(retention={"seconds": 7 * DAY})
    graph.refresh()
    assert graph.changes() == {("ended", ids.pop("comet"))}
    assert ids_by_subject(graph) == ids
    assert {subject_of(id) for pair in edges_of(graph) for id in pair} == set(ids)


def test_a_rollback_brings_back_the_topics_and_their_links(server):
    graph = topics_of(server, market())
    before = graph.selected(), edges_of(graph)
    graph.add(market(5, week=1) + about("comet", 40))
    graph.remove(*(post.id for post in about("coffee", 40)))
    graph.refresh()
    graph.rollback(snapshot=graph.snapshot(1))
    graph.refresh()
    assert (graph.selected(), edges_of(graph)) == before
    verify(server)


def test_a_purge_leaves_no_word(server, tmp_path):
    word = "qz7vkx4wj"
    secret = about("comet", 40)
    for post in secret:
        post.caption += f" {word}"
    graph = topics_of(server, market() + secret)
    ids = ids_by_subject(graph)
    assert any(word in cluster.terms for cluster in described(graph))
    assert word.encode() in stored(server, tmp_path)

    graph.remove(*(post.id for post in secret))
    server.api.PurgeGraph(name=graph.name)
    assert word.encode() not in stored(server, tmp_path)
    files = [path for path in server.data_dir.iterdir() if path.is_file()]
    assert not any(word.encode() in path.read_bytes() for path in files)
    assert word not in str(described(graph))
    assert not server.api.MatchPost(snapshot=graph.latest, caption=word).neighbors
    del ids["comet"]
    assert {subject_of(id) for pair in edges_of(graph) for id in pair} == set(ids)
    verify(server)
    graph.refresh()
    assert ids_by_subject(graph) == ids


def test_a_rebuild_depends_on_the_posts_alone(start_server):
    posts = market(45)
    whole = topics_of(start_server("--threads", 1), posts)
    random.Random(1).shuffle(posts)
    parts = topics_of(start_server("--threads", 3), posts[:250] + about("comet", 9))
    parts.add(posts[250:])
    parts.remove(*(post.id for post in about("comet", 9)))
    parts.refresh()
    assert not parts.refresh(rebuild=True).work.incremental
    assert edges_of(parts) == edges_of(whole)
    assert parts.result() == whole.result()
    assert [c.terms for c in described(parts)] == [c.terms for c in described(whole)]


def test_of_the_similarity_only_ignored_tags_count(server):
    graph = topics_of(server, market(tagged=True))
    graph.add(market(5, week=1, tagged=True))
    graph.refresh()
    edges = edges_of(graph)
    rarity = {"source": pb.TagWeights.SOURCE_RARITY}
    graph.update(similarity={"threshold": 0.9, "tag_weights": rarity})
    assert graph.refresh().work.incremental
    assert edges_of(graph) == edges

    graph.tune(snapshot_limit=1)
    graph.refresh()
    server.api.PurgeGraph(name=graph.name)  # It drops settings that nothing uses.
    verify(server)
    graph.update(similarity={"ignored_tags": VOCABULARIES["coffee"].split()})
    graph.refresh()
    assert set(ids_by_subject(graph)) == set(SUBJECTS) - {"coffee"}


@pytest.mark.parametrize("still_ignored", [True, False])
def test_a_purge_neither_hides_nor_invents_a_change_of_ignored_tags(
    server, still_ignored
):
    coffee = VOCABULARIES["coffee"].split()  # They are words, but nobody's tags.
    graph = topics_of(server, market(), similarity={"ignored_tags": coffee})
    ignored = coffee if still_ignored else []
    similarity = {"threshold": 0.9, "ignored_tags": ignored}
    server.api.UpdateGraph(
        graph={"name": graph.name, "similarity": similarity},
        update_mask={"paths": ["similarity"]},
    )
    server.api.PurgeGraph(name=graph.name)
    verify(server)
    assert graph.refresh().work.incremental == still_ignored
    assert ("coffee" not in ids_by_subject(graph)) == still_ignored


@pytest.mark.parametrize("keep", ["KEEP_EDGES_ALL", "KEEP_EDGES_ESSENTIAL"])
def test_words_leave_the_graphs_own_links_alone(server, keep):
    graph = Graph(server, keep_edges=keep)
    add_clustering(graph, "topics", method="topics")
    graph.add(market(tagged=True))
    graph.refresh("topics")
    assert (graph.get().edge_count, graph.edges()) == (0, {})
    graph.refresh()
    by_tags = graph.edges()
    graph.add(market(5, week=1, tagged=True))
    graph.refresh("topics")
    assert graph.edges() == edges_of(graph) == by_tags
    assert graph.get().edge_count == len(by_tags)

    by_words = edges_of(graph, "topics")
    assert by_words == edges_of(graph, graph.clustering_name("topics"))
    assert len(by_words) == summary(graph, "topics").edge_count
    assert all(0 < weight <= 1 for weight in by_words.values())
    assert graph.refresh().work.incremental
    with fails(Code.NOT_FOUND, "nothing"):
        edges_of(graph, "nothing")
    with fails(Code.INVALID_ARGUMENT, "not one of graph"):
        edges_of(graph, "graphs/other/clusterings/topics")

    server.api.DeleteClustering(name=graph.clustering_name("topics"))
    add_clustering(graph, "topics", method="topics")
    assert edges_of(graph, "topics") == {}
    graph.refresh("topics")
    verify(server)


@pytest.mark.parametrize("change", ["rebuild", "tags", "delete"])
def test_a_reader_of_edges_may_be_overtaken(server, change):
    posts = market(200)
    for post in posts:  # Long ids, so that the stream has to wait for its reader.
        post.id += "-" + "x" * 200
    graph = Graph(server)
    add_clustering(graph, "words", method="lambdacc", links="words")
    graph.add(posts)
    graph.refresh("words")
    before = edges_of(graph, "words")
    stream = server.api.ReadEdges(graph=graph.name, clustering="words")
    first = next(stream)
    graph.remove(*(post.id for post in posts[100:]))
    if change == "delete":
        server.api.DeleteClustering(name=graph.clustering_name("words"))
    else:
        graph.tune("words", links="tags" if change == "tags" else "words")
        graph.refresh("words", rebuild=True)
    assert pairs_in([first, *stream]) == before


def test_posts_of_release_1_0_0_need_no_new_upload(start_server, tmp_path):
    with tarfile.open(FROZEN / "1.0.0/store.tar.gz") as archive:
        archive.extractall(tmp_path / "old")
    server = start_server(data_dir=tmp_path / "old")
    api = server.api
    old = api.GetClustering(name="graphs/posts/clusterings/default")
    assert (old.links, old.effective_links) == ("", "tags")
    assert api.GetSnapshot(name=old.latest_snapshot).links == "tags"
    assert api.UpdateClustering(clustering=old) == old

    added = api.CreateClustering(
        parent="graphs/posts", clustering_id="topics", clustering={"method": "topics"}
    )
    job = list(api.WatchJob(name=api.StartJob(clustering=added.name).name))[-1]
    clusters = api.ListClusters(parent=job.snapshot, selected_only=True).clusters
    assert len(clusters) > 1 and all(cluster.terms for cluster in clusters)
    server.restart()
    verify(server)


def test_a_plain_caption_finds_its_topic(server):
    graph = topics_of(server, market())
    ids = ids_by_subject(graph)
    captions = {
        "coffee": "Our BARISTA pulls an espresso, with crema!",
        "school": "老师和学生在图书馆",
        "garden": "#Rosen und Tulpen im Beet",
        "hockey": "Шайба, клюшка и коньки",
    }
    for subject, caption in captions.items():
        match = server.api.MatchPost(snapshot=graph.latest, caption=caption)
        assert (match.cluster.id, match.score) == (ids[subject], 1)
        assert match.cluster.title
        assert {subject_of(n.post.id) for n in match.neighbors} == {subject}
    long = " ".join(f"unheard{number}" for number in range(2000))
    match = server.api.MatchPost(snapshot=graph.latest, caption=long)
    assert not match.neighbors and not match.HasField("cluster")


def test_a_caption_among_background_is_background(server):
    graph = topics_of(server, market())
    # Copies are one voice, which makes no topic.
    ad = "casino bonus jackpot"
    graph.add([pb.Post(id=f"ad-{i}", caption=ad) for i in range(25)])
    graph.refresh()
    ask = {"snapshot": graph.latest, "neighbor_limit": 30}
    match = server.api.MatchPost(caption="casino jackpot latte", **ask)
    assert "coffee" in {subject_of(n.post.id) for n in match.neighbors}
    assert not match.HasField("cluster")


def test_scores_and_learning_use_the_words(server):
    posts = market()
    graph = topics_of(server, posts)
    ids = [post.id for post in posts]
    labels = {"ids": ids, "classes": [subject_of(id) for id in ids]}
    request = pb.EvaluateRequest(snapshot=graph.latest, labels=labels)
    scores = server.api.Evaluate(iter([request]))
    assert scores.nmi == pytest.approx(1) and scores.modularity > 0.8

    request = pb.LearnRequest(
        clustering=graph.clustering, labels=labels, method="lambdacc", heuristic=True
    )
    with fails(Code.FAILED_PRECONDITION, "no edges"):  # The links follow the method.
        server.api.Learn(iter([request]))
    graph.tune(links="words")
    assert server.api.Learn(iter([request])).scores.point_precision > 0.9


def test_the_estimate_is_of_the_links_by_words(server):
    graph = topics_of(server, market())
    estimate = server.api.EstimateJob(clustering=graph.clustering)
    assert estimate.edge_count == pytest.approx(summary(graph).edge_count, rel=0.5)
    assert estimate.memory_bytes > 0 and not estimate.refusal
    graph.tune(method="himag")
    assert server.api.EstimateJob(clustering=graph.clustering).edge_count == 0


@pytest.mark.parametrize("method", ["himag", "topics"])
def test_too_many_edges_are_refused(start_server, method):
    graph = Graph(start_server("--max-edges", 1000))
    graph.tune(method=method, links="words")
    graph.add(market())
    refusal = graph.api.EstimateJob(clustering=graph.clustering).refusal
    for message in refusal, graph.wait(graph.start()).error.message:
        assert "--max-edges" in message and "essential" not in message
    graph.remove(*(post.id for post in market() if int(post.id.split("-")[2]) >= 10))
    graph.refresh()
    assert 0 < len(edges_of(graph)) <= 1000


def test_a_backfill_is_refused(server):
    graph = Graph(server)
    graph.tune(links="words")
    graph.add(market(5))
    [started] = server.api.StartBackfill(clustering=graph.clustering)
    assert "links by words" in server.api.GetJob(name=started.job).error.message
    assert graph.get().keep_edges == pb.Graph.KEEP_EDGES_ALL


def test_few_tags_get_a_pointer_to_topics(server):
    graph = Graph(server)
    graph.add(market(10) + group("a", 10) + group("b", 10))
    graph.refresh()
    [warning] = summary(graph).warnings
    assert "20 of 100 posts" in warning and "--preset marketing" in warning
    graph.tune(method="topics")
    graph.refresh()
    assert not summary(graph).warnings

    graph.add([pb.Post(id=f"silent-{number}") for number in range(3000)])
    graph.refresh()
    [warning] = summary(graph).warnings
    assert "captions" in warning and "threshold" not in warning


def test_the_preset_marketing_adds_topics(server):
    def methods(graph):
        listed = server.api.ListClusterings(parent=f"graphs/{graph}").clusterings
        return {c.name.split("/")[-1]: c.method for c in listed}

    both = {"default": "himag", "topics": "topics"}
    created = server.api.CreateGraph(graph_id="new", preset="marketing")
    server.restart()
    assert (created.similarity.threshold, methods("new")) == (0.125, both)
    presets = {preset.name: preset for preset in server.api.ListMethods().presets}
    assert [c.name for c in presets["marketing"].added_clusterings] == ["topics"]

    graph = Graph(server)
    graph.add(market(tagged=True))
    request = {"graph": {"name": graph.name}, "preset": "marketing"}
    server.api.UpdateGraph(**request, validate_only=True)
    assert methods("g") == {"default": "himag"}
    server.api.UpdateGraph(**request)
    assert methods("g") == both
    graph.refresh("topics")
    graph.refresh()
    assert set(ids_by_subject(graph, "topics")) == set(SUBJECTS)
    assert [summary(graph, id).links for id in both] == ["tags", "words"]

    tuned = graph.tune("topics", snapshot_limit=3)
    server.api.UpdateGraph(**request)
    assert server.api.GetClustering(name=tuned.name) == tuned
    assert not tuned.stale
