"""Topics and links by words, as the command offers them."""

import csv
import io
import json
from xml.etree import ElementTree

import networkx
import pytest
from harness import Command
from subjects import POSTS_EACH, SUBJECTS, posts, subject_of

TOPICS = "--clustering", "topics"
TOPIC_KEYS = {"name", "terms"}
TAGGED = "".join(
    json.dumps({"id": f"shop-{i}", "caption": "#sale #shoes #boots #sandals #heels"})
    + "\n"
    for i in range(20)
)


@pytest.fixture(scope="module")
def market(tmp_path_factory):
    """The command, on a store whose graph `g` has both marketing clusterings."""
    himag = Command("--data-dir", tmp_path_factory.mktemp("topics") / "store")
    himag("create", "g", "--preset", "marketing")
    himag("add", "g", "-", stdin=posts() + TAGGED)
    himag("refresh", "g", "--all")
    return himag


def topic_of(himag, subject):
    """The row of the topic that holds the first post about `subject`."""
    [found] = himag.rows("lookup", "g", f"{subject}-1-0", *TOPICS)
    [topic] = himag.rows("show", "g", found["cluster"], *TOPICS)
    return topic


def clusterings(himag, graph="g"):
    return {row["name"]: row for row in himag.rows("clusterings", graph)}


@pytest.mark.parametrize("flags", [("--method", "topics"), ("--preset", "marketing")])
def test_cluster_prints_a_named_topic_for_each_subject(flags):
    rows = Command().rows("cluster", "-", *flags, stdin=posts())
    selected = [row for row in rows if row["selected"]]
    assert sorted(subject_of(row["members"][0]) for row in selected) == sorted(SUBJECTS)
    table = Command()("cluster", "-", *flags, stdin=posts()).stdout
    for row in selected:
        [subject] = set(map(subject_of, row["members"]))
        assert row["terms"] and set(row["terms"]) <= set(SUBJECTS[subject].split())
        assert row["terms"][0] in row["name"] and row["name"] in table


def test_cluster_gives_its_settings_to_the_topics_of_the_preset():
    words = "cluster", "-", "--preset", "marketing"
    assert "min_flow" in Command().error(*words, "--min-flow", 1, stdin=posts())
    rows = Command().rows(*words, "--topics", 7, "--coverage", 0.5, stdin=posts())
    assert 0 < sum(row["selected"] for row in rows) < len(SUBJECTS)


def test_another_method_runs_on_words():
    words = "cluster", "-", "--method", "lambdacc"
    assert Command().rows(*words, stdin=posts()) == []
    rows = Command().rows(*words, "--links", "words", stdin=posts())
    assert len(rows) == len(SUBJECTS) and all(row["name"] for row in rows)


def test_only_the_rows_of_topics_have_names_and_terms(market):
    def keys(command, *flags):
        [cluster, *_] = market.rows("clusters", "g", *flags)
        more = {"show": [cluster["id"]], "match": ["#sale #shoes espresso"]}
        return set(market.rows(command, "g", *more.get(command, []), *flags)[0])

    for command in "clusters", "show", "export", "changes", "report", "match":
        # Any cluster can be given a name.
        own = {"terms"} if command in ("clusters", "show") else TOPIC_KEYS
        assert keys(command, *TOPICS) - keys(command) == own, command
        assert keys(command) <= keys(command, *TOPICS), command


def test_every_view_of_a_topic_has_the_same_name(market):
    topic = topic_of(market, "chess")
    for words in ["clusters"], ["export"], ["changes"], ["report", "--limit", 0]:
        rows = market.rows(*words, "g", *TOPICS)
        [row] = [row for row in rows if row["id"] == topic["id"]]
        assert (row["name"], row["terms"]) == (topic["name"], topic["terms"]), words
        assert topic["name"] in market(*words, "g", *TOPICS).stdout, words
    assert ", ".join(topic["terms"]) in market("show", "g", topic["id"], *TOPICS).stdout
    assert "gambit" in market("members", "g", topic["id"], *TOPICS).stdout
    text = market("export", "g", "--format", "csv", *TOPICS).stdout
    assert topic["name"] in [row["name"] for row in csv.DictReader(io.StringIO(text))]


def test_the_header_of_an_empty_list_has_the_keys_of_topics(market):
    text = market("clusters", "g", "--min-size", 9999, "--format", "csv", *TOPICS)
    assert ",typical_posts,name,terms," in text.stdout


def test_the_report_and_the_picture_label_topics_by_name(market):
    topic = topic_of(market, "garden")
    svg = ElementTree.fromstring(market("export", "g", "--what", "svg", *TOPICS).stdout)
    labels = [e.text.strip() for e in svg.iter() if e.tag.endswith("}text")]
    assert topic["name"] in labels
    html = market("export", "g", "--what", "html", *TOPICS).stdout
    assert all(
        f"<bdi>{text}</bdi>" in html for text in [topic["name"], *topic["terms"]]
    )


def test_a_plain_caption_is_matched(market):
    topic = topic_of(market, "coffee")
    words = "match", "g", "My barista pulls an Espresso, with crema!", *TOPICS
    [match] = market.rows(*words)
    assert (match["cluster"], match["name"]) == (topic["id"], topic["name"])
    assert set(map(subject_of, match["neighbors"])) == {"coffee"}
    run = market(*words)
    assert topic["name"] in run.stdout and "CAPTION" in run.stdout and not run.stderr
    [stranger] = market.rows("match", "g", "nothing known", *TOPICS)
    assert (stranger["cluster"], stranger["name"], stranger["terms"]) == (
        None,
        None,
        [],
    )


def test_the_edges_of_a_clustering_are_exported(market):
    def pairs(*flags):
        rows = market.rows("export", "g", "--what", "edges", *flags)
        return {frozenset((row["source"], row["target"])) for row in rows}

    by_tags, by_words = pairs(), pairs(*TOPICS)
    assert {subject_of(post) for pair in by_tags for post in pair} == {"shop"}
    assert len(by_tags) == market.rows("graphs")[0]["edges"]
    assert {subject_of(post) for pair in by_words for post in pair} >= set(SUBJECTS)
    graphml = market("export", "g", "--what", "graphml", *TOPICS).stdout
    assert set(map(frozenset, networkx.parse_graphml(graphml).edges)) == by_words
    assert "nope" in market.error(
        "export", "g", "--what", "edges", "--clustering", "nope"
    )


def test_links_are_a_setting_of_a_clustering(himag):
    himag("create", "g", "--links", "words")
    himag("create", "g", "--clustering", "tagged", "--links", "tags")
    himag("add", "g", "-", stdin=posts())
    himag("refresh", "g", "--all")
    edges = "export", "g", "--what", "edges", "--clustering"
    assert himag.rows(*edges, "default") and not himag.rows(*edges, "tagged")
    assert "words" in himag("clusterings", "g").stdout
    himag("update", "g", "--clustering", "tagged", "--links", "words")
    himag("refresh", "g", "--clustering", "tagged")
    assert himag.rows(*edges, "tagged") == himag.rows(*edges, "default")


def test_the_preset_is_precise_with_a_clustering_of_topics(himag):
    himag("create", "g", "--preset", "marketing", "--topics", 12, "--min-size", 4)
    himag("create", "precise", "--preset", "precise", "--min-size", 4)
    made = clusterings(himag)
    assert list(made) == ["default", "topics"]
    assert made["default"] == clusterings(himag, "precise")["default"]
    assert made["topics"]["method"] == "topics"
    assert "topics=12" in made["topics"]["parameters"]
    assert {graph["threshold"] for graph in himag.rows("graphs")} == {0.125}


def test_update_adds_the_topics_once(himag):
    himag("add", "g", "-", stdin=posts())
    before = clusterings(himag)
    update = "update", "g", "--preset", "marketing"
    [dry] = himag.rows(*update, "--dry-run")
    assert "clusterings/topics" in dry["settings"] and clusterings(himag) == before

    himag(*update, "--topics", 5)
    himag("refresh", "g", "--all")
    added = clusterings(himag)
    [dry] = himag.rows(*update, "--dry-run")
    assert "clusterings/topics" not in dry["settings"]
    himag(*update)
    assert clusterings(himag)["topics"] == added["topics"]
    himag(*update, "--topics", 9)
    assert "topics=9" in clusterings(himag)["topics"]["parameters"]


@pytest.mark.parametrize("bad", [("--threshold", 7), ("--param", "topics=-1")])
def test_a_refused_preset_changes_nothing(himag, bad):
    himag("create", "g")
    before = clusterings(himag), himag.rows("graphs")
    himag.error("create", "other", "--preset", "marketing", *bad)
    himag.error("update", "g", "--preset", "marketing", *bad, "--dry-run")
    himag.error("update", "g", "--preset", "marketing", *bad)
    assert (clusterings(himag), himag.rows("graphs")) == before


@pytest.mark.parametrize(
    "words",
    [
        ("create", "g", "--preset", "marketing", *TOPICS),
        ("refresh", "g", "--all", *TOPICS),
        ("create", "g", "--links", "pictures"),
        ("create", "g", "--topics", "2.5"),
    ],
)
def test_a_mistake_in_the_flags_is_refused(himag, words):
    run = himag(*words, check=False)
    assert run.returncode == 2 and words[2] in run.stderr


def test_refresh_all_goes_on_after_a_failure(start_server):
    himag = Command("--server", start_server("--memory-budget", "256MiB").address)
    himag("add", "g", "-", stdin="".join(f"{i},{i + 1}\n" for i in range(20_000)))
    # It comes before `default`, and needs gigabytes for so many nodes.
    himag("create", "g", "--clustering", "circles", "--method", "aqcm")
    run = himag("refresh", "g", "--all", "--format", "jsonl", check=False)
    jobs = map(json.loads, run.stdout.splitlines())
    states = [(job["clustering"], job["state"]) for job in jobs]
    assert states == [("circles", "failed"), ("default", "succeeded")]
    assert run.returncode == 1 and "--memory-budget" in run.stderr
    assert "1 of 2 clusterings could not be refreshed: circles" in run.stderr


def test_refresh_all_can_leave_its_jobs_queued(server, remote):
    remote("create", "g", "--preset", "marketing")
    remote("add", "g", "-", stdin=posts())
    jobs = remote.rows("refresh", "g", "--all", "--no-wait")
    assert [job["clustering"] for job in jobs] == ["default", "topics"]
    *_, last = server.api.WatchJob(name=f"graphs/g/jobs/{jobs[1]['id']}")
    assert last.snapshot == "graphs/g/clusterings/topics/snapshots/1"


def test_a_new_subject_is_reported_by_name(himag):
    himag("create", "g", "--preset", "marketing")
    himag("add", "g", "-", stdin=posts())
    himag("refresh", "g", "--all")
    news = {"eclipse": "eclipse corona totality moon shadow telescope umbra solar"}
    himag("add", "g", "-", stdin=posts(news, week=2))
    assert "g, clustering topics, snapshot 2" in himag("refresh", "g", "--all").stdout
    [born] = himag.rows("changes", "g", *TOPICS)
    assert (born["kind"], born["size"]) == ("born", POSTS_EACH)
    assert born["terms"][0] in news["eclipse"].split()
    assert born["name"] in himag("report", "g", *TOPICS).stdout


def test_the_advice_on_few_tags_names_flags():
    warnings = Command()("cluster", "-", stdin=posts() + TAGGED).stderr
    assert "--preset marketing" in warnings and "[field" not in warnings


@pytest.mark.parametrize(
    "flags, advice",
    [
        (("--method", "himag"), "--method topics"),
        (("--links", "tags"), "--links words"),
    ],
)
def test_the_advice_on_few_tags_does_not_offer_what_was_given(flags, advice):
    words = "cluster", "-", "--preset", "marketing", *flags
    warnings = Command()(*words, stdin=posts() + TAGGED).stderr
    assert advice in warnings and "--preset" not in warnings


def test_the_advice_on_few_tags_points_to_existing_topics(market):
    warnings = market("refresh", "g").stderr
    assert "--clustering topics" in warnings and "--preset" not in warnings


def test_asking_for_too_many_topics_gives_the_finest_and_says_so():
    words = "cluster", "-", "--method", "topics", "--format", "jsonl", "--topics"
    run = Command()(*words, 5000, stdin=posts())
    found = sum(json.loads(line)["selected"] for line in run.stdout.splitlines())
    assert found >= len(SUBJECTS)
    assert f"--topics asks for 5000, but only {found} " in run.stderr
    assert "warning" not in Command()(*words, len(SUBJECTS), stdin=posts()).stderr


def test_one_topic_is_no_giant_if_one_was_asked_for():
    near = {name: SUBJECTS[name] + " breakfast" for name in ("coffee", "baking")}
    near["cafe"] = "espresso latte beans flour oven crust"
    run = Command()(
        "cluster", "-", "--method", "topics", "--topics", 1, stdin=posts(near)
    )
    assert run.stdout.startswith("1 cluster ") and "(100%)" in run.stdout
    assert "giant" not in run.stderr


def test_captions_of_emoji_are_told_that_they_lack_words():
    rows = [json.dumps({"id": f"p{i}", "caption": "😀🎉"}) + "\n" for i in range(30)]
    run = Command()("cluster", "-", "--method", "topics", stdin="".join(rows))
    assert "emoji" in run.stderr


def test_a_preset_goes_with_another_method(himag):
    himag("create", "plain", "--preset", "marketing")
    himag("create", "g", "--preset", "marketing", "--method", "topics")
    assert clusterings(himag) == clusterings(himag, "plain")
    himag("update", "g", "--preset", "precise", "--method", "lambdacc")
    assert clusterings(himag)["default"]["method"] == "lambdacc"


def test_a_parameter_of_another_method_names_the_missing_flag(market):
    for words in (
        ["cluster", "-"],
        ["create", "h"],
        ["create", "g", "--clustering", "c"],
    ):
        error = market.error(*words, "--topics", 3, stdin=posts())
        assert "give --method topics" in error, words
    assert "give --clustering topics" in market.error("update", "g", "--topics", 3)
    assert "give --method lambdacc" in market.error("update", "g", "--lambda", 0.1)


def test_programs_are_told_the_links_of_each_clustering(market):
    rows = clusterings(market)
    assert (rows["default"]["links"], rows["topics"]["links"]) == ("tags", "words")
    header, *lines = market("clusterings", "g", "--format", "csv").stdout.splitlines()
    assert header.endswith(",parameters,links") and lines[1].endswith(",words")
