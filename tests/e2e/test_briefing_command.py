"""The briefing, as the command prints it."""

import csv
import hashlib
import io
import json
import re

import pytest
from browser import Browser
from harness import Command

SAMPLE = "sample", "--captions", "--posts", 1500, "--weeks", 5
TOPICS = "--clustering", "topics"
MARKUP = "<img src=x onerror=alert(1)>"
BARE = "id,caption\n" + "".join(
    f"p{i},Tea number {i} #tea #matcha #sencha #teapot #t{i}\n" for i in range(6)
)
EDGES = "source,target,weight\na,b,1\nb,c,1\na,c,1\nx,y,1\ny,z,1\nx,z,1\nc,x,0.1\n"


@pytest.fixture(scope="module")
def posts():
    return {row["id"]: row for row in Command().rows(*SAMPLE)}


def replay(himag):
    himag("create", "g", "--preset", "marketing")
    himag("add", "g", "-", "--by-week", stdin=himag(*SAMPLE).stdout)
    return himag


@pytest.fixture(scope="module")
def market(tmp_path_factory):
    """The command, on a store whose graph `g` has five weeks. Not to be changed."""
    return replay(Command("--data-dir", tmp_path_factory.mktemp("briefing") / "store"))


def briefing(himag, *flags):
    return json.loads(himag("report", "g", "--format", "json", *flags).stdout)


def table(himag, *words):
    return list(csv.DictReader(io.StringIO(himag(*words, "--format", "csv").stdout)))


def test_the_sample_without_captions_is_that_of_release_1():
    text = Command()("sample", "--posts", 900, "--seed", 3).stdout
    assert hashlib.sha256(text.encode()).hexdigest()[:16] == "13bbec5b234a99bf"


def test_the_sample_with_captions_looks_like_today(posts):
    tags = [post["caption"].count("#") for post in posts.values()]
    assert max(tags) == 5 and 0.3 < tags.count(0) / len(tags) < 0.7
    assert all(0 < post["likes"] < post["followers"] for post in posts.values())
    burst = [p["posted_at"] for p in posts.values() if "aurora" in p["caption"]]
    assert len(burst) > 10 and min(burst) >= "2025-02-03"


def test_trends_name_the_burst_in_its_week_only(market, posts):
    first, *_ = market.rows("trends", "g")
    assert " ".join(first) == "term terms posts voices expected score topic examples"
    assert "aurora" in first["terms"] and first["voices"] > 5 * first["expected"]
    assert all(posts[i]["posted_at"] >= "2025-02-03" for i in first["examples"])
    (topic,) = market.rows("show", "g", first["topic"], *TOPICS)
    assert "aurora" in topic["terms"]
    run = market("trends", "g")
    assert "in the 7 days up to 2025-02-09" in run.stdout and "█" in run.stdout
    assert "himag show g ID --clustering topics" in run.stderr

    for flags in ["--until", "2025-02-03"], ["--snapshot", 4]:
        assert "aurora" not in market("trends", "g", "--limit", 0, *flags).stdout
    longer = market("trends", "g", "--until", "2025-02-10", "--period", "2w").stdout
    assert "600 posts in the 14 days up to 2025-02-09" in longer


def test_a_snapshot_alone_is_one_of_the_topics(market):
    def source(*flags):
        summary = briefing(market, *flags)["summary"]
        return summary["clustering"], summary["snapshot"]

    assert source() == ("topics", 5)
    assert source("--snapshot", 3) == ("topics", 3)
    assert source("--clustering", "default") == ("default", 5)


def test_influencers_are_filtered_and_ranked(market, posts):
    def authors(*flags):
        return market.rows("influencers", "g", "--about", "sourdough", *flags)

    everyone = authors()
    assert " ".join(everyone[0]) == (
        "author posts share followers engagement engagement_rate last_posted_at "
        "examples"
    )
    for row in everyone:
        own = [post for post in posts.values() if post["author"] == row["author"]]
        assert row["followers"] == own[-1]["followers"]
        assert row["share"] == pytest.approx(row["posts"] / len(own))
        assert {posts[i]["author"] for i in row["examples"]} == {row["author"]}
    keys = {"engagement": "engagement", "rate": "engagement_rate"}
    for order, key in (keys | {"followers": "followers"}).items():
        ranked = [row[key] for row in authors("--order", order)]
        assert ranked == sorted((row[key] for row in everyone), reverse=True)
    some = authors("--min-followers", 400, "--max-followers", 5000, "--min-posts", 2)
    assert 0 < len(some) < len(everyone)
    assert some == [
        row for row in everyone if 400 <= row["followers"] <= 5000 and row["posts"] >= 2
    ]


def test_a_topic_leads_to_its_posts_and_authors(market):
    topic, *_ = market.rows("clusters", "g", "--about", "espresso", *TOPICS)
    (shown,) = market.rows("show", "g", topic["id"], *TOPICS)
    found = market.rows("posts", "g", "--topic", topic["id"])
    assert {post["id"] for post in found} == set(shown["members"])
    authors = market.rows("influencers", "g", "--topic", topic["id"])
    assert {row["author"] for row in authors} == {post["author"] for post in found}


def test_posts_are_searched(market, posts):
    found = market.rows("posts", "g", "--term", "aurora", "--term", "#Tofu")
    assert [row["id"] for row in found] == [
        post["id"]
        for post in reversed(posts.values())
        if re.search(r"\b(aurora|tofu)\b", post["caption"], re.I)
    ]
    row, post = found[0], posts[found[0]["id"]]
    assert row["engagement"] == post["likes"] + post["comments"]
    assert row["caption"] == post["caption"]
    assert post["id"] in market("posts", "g", "--author", post["author"]).stdout


def test_suggestions_suit_the_caption(market):
    words = "suggest", "g", "Baking a rye loaf", "#sourdough", "--limit", 3
    rows = market.rows(*words)
    assert list(rows[0]) == ["tag", "score", "posts", "engagement"]
    tags = [row["tag"] for row in rows]
    assert "baking" in tags and "sourdough" not in tags
    assert "#baking" in market(*words).stdout
    assert "No posts like" in market("suggest", "g", "xyzzy").stdout


def test_clusters_say_who_is_behind_them(market):
    everything = market.rows("clusters", "g")
    for profile in "account", "campaign", "community":
        rows = market.rows("clusters", "g", "--profile", profile)
        assert rows and rows == [r for r in everything if r["profile"] == profile]
    for order in "momentum", "voices", "engagement":
        ranked = [row[order] for row in market.rows("clusters", "g", "--order", order)]
        assert ranked == sorted((row[order] for row in everything), reverse=True)
        assert order.upper() in market("clusters", "g", "--order", order).stdout
    recent = market.rows("clusters", "g", "--active-within", "7d")
    assert recent == [row for row in everything if row["new_posts"] > 0]


def test_a_cluster_counts_its_posts_in_the_period_asked_for(market, posts):
    period = "--until", "2025-02-03", "--period", "14d"
    listed, *_ = market.rows("clusters", "g", "--order", "size", *period, *TOPICS)
    (shown,) = market.rows("show", "g", listed["id"], *period, *TOPICS)
    days = [posts[member]["posted_at"] for member in shown.pop("members")]
    assert shown == listed
    assert shown["new_posts"] == sum("2025-01-20" < day < "2025-02-03" for day in days)
    assert shown["timeline"][-1] == shown["new_posts"] > 0


def test_new_keys_follow_the_old_ones(market):
    (first,) = market.rows("clusters", "g", "--limit", 1)
    (shown,) = table(market, "show", "g", first["id"])
    assert "typical_posts members profile voices new_posts" in " ".join(shown)
    change, *_ = table(market, "changes", "g", *TOPICS)
    assert " ".join(change).endswith("tags name terms new_posts selection_only")


def test_the_json_briefing_has_the_rows_of_the_single_commands(market, posts):
    whole = briefing(market, "--limit", 0)
    assert whole["trends"] == market.rows("trends", "g")
    topics = market.rows("clusters", "g", *TOPICS)
    assert whole["topics"] and all(row in topics for row in whole["topics"])
    assert "aurora" in whole["rising"][0]["terms"]
    changes = market.rows("changes", "g", *TOPICS)
    assert whole["changes"] and all(row in changes for row in whole["changes"])
    authors = market.rows("influencers", "g", "--period", "7d")
    assert whole["influencers"] and all(row in authors for row in whole["influencers"])
    captions = {post["id"]: post["caption"] for post in whole["examples"]}
    for example in whole["trends"][0]["examples"]:
        assert captions[example] == posts[example]["caption"]
    assert len(briefing(market, "--limit", 2)["topics"]) == 2


def test_the_rows_of_the_report_stay_with_the_default_clustering(market):
    assert market.rows("report", "g") == market.rows(
        "report", "g", "--clustering", "default"
    )
    assert "aurora" in market("report", "g").stdout.split("Most talked about")[0]


def test_what_is_not_known_is_null_and_is_said(himag):
    himag("add", "g", "-", stdin=BARE)
    run = himag("trends", "g", "--format", "jsonl")
    assert run.stdout == "" and "time" in run.stderr and "`until`" not in run.stderr
    assert briefing(himag)["summary"]["snapshot"] is None
    assert "6 posts" in himag("export", "g", "--what", "html").stdout
    himag("refresh", "g")
    (cluster,) = himag.rows("clusters", "g")
    unknown = "new_posts", "usual_posts", "momentum", "engagement"
    assert [cluster[key] for key in unknown] == [None] * 4

    himag("add", "g", "-", stdin="id,author,caption\nq,=ada,More #tea\n")
    unknown = "followers", "engagement", "engagement_rate", "last_posted_at"
    (row,), (cells,) = himag.rows("influencers", "g"), table(himag, "influencers", "g")
    assert [(row[key], cells[key]) for key in unknown] == [(None, "")] * 4
    assert cells["author"] == "'=ada"


def test_a_graph_of_edges_has_a_report_of_its_changes(himag):
    himag("add", "g", "-", stdin=EDGES)
    himag("refresh", "g")
    report = himag("report", "g").stdout
    assert "6 of 6 nodes" in report and "New groups" in report
    assert briefing(himag)["changes"] == himag.rows("changes", "g")
    assert himag.rows("clusters", "g")[0]["voices"] is None
    assert "New groups" in himag("export", "g", "--what", "html").stdout


def test_names_and_hiding_reach_every_view(remote):
    himag = replay(remote)
    topic = briefing(himag)["rising"][0]
    said = himag("name", "g", topic["id"], "The big night").stdout
    assert "clustering topics" in said and topic["terms"][0] in said
    assert "The big night" in himag("report", "g").stdout
    himag("hide", "g", topic["id"])
    assert "The big night" not in himag("report", "g").stdout
    assert topic["id"] not in [r["id"] for r in himag.rows("clusters", "g", *TOPICS)]
    listed = himag("clusters", "g", "--include-hidden", "--limit", 0, *TOPICS).stdout
    assert "The big night (hidden)" in listed
    assert "The big night" in himag("export", "g", *TOPICS).stdout

    (author,) = [r["author"] for r in himag.rows("influencers", "g", "--limit", 1)]
    himag("hide", "g", "--author", author)
    assert author not in [row["author"] for row in himag.rows("influencers", "g")]
    assert [list(row.values()) for row in himag.rows("curation", "g")] == [
        [None, None, author, True, None],
        ["topics", topic["id"], None, True, "The big night"],
    ]
    himag("unhide", "g", "--author", author)
    himag("unhide", "g", topic["id"])
    himag("name", "g", topic["id"], "")
    assert himag.rows("curation", "g") == [] and briefing(himag)["rising"][0] == topic

    # The next largest change takes the place of one that is hidden.
    first, second = himag.rows("report", "g", "--limit", 2)[:2]
    himag("hide", "g", first["id"], "--clustering", "default")
    assert himag.rows("report", "g", "--limit", 1)[0] == second
    himag("name", "g", second["id"], "Ours", "--clustering", "default")
    assert himag.rows("show", "g", second["id"])[0]["name"] == "Ours"


def test_the_html_file_leads_with_the_briefing_and_fits_a_phone(himag, tmp_path):
    replay(himag)
    himag("name", "g", briefing(himag)["rising"][0]["id"], MARKUP)
    himag("export", "g", "--what", "html", "--output", tmp_path / "r.html")
    with Browser() as page:
        page.open((tmp_path / "r.html").as_uri(), width=360)
        assert page.texts("h2")[0] == "Taking off"
        assert "aurora" in page.texts("td")[0] and MARKUP in page.texts("td")[0]
        assert not page.all("script, img, link, bdi *")
        assert page.run("return document.documentElement.scrollWidth") <= 360
        links = page.values('td a[href^="#"]', "e.hash")
        assert links and all(page.all(link) for link in set(links))
    earlier = himag("export", "g", "--what", "html", "--until", "2025-02-03").stdout
    assert "7 days up to 2025-02-02" in earlier


@pytest.mark.parametrize(
    "words, cause",
    [
        (["trends", "g", "--until", "03/04/2025"], "2025-02-17"),
        (["trends", "g", "--until", "soon"], "--until"),
        (["trends", "g", "--period", "0"], "--period"),
        (["trends", "g", "--format", "json"], "jsonl"),
        (["influencers", "g", "--about", "tea", "--topic", 1], "not both"),
        (["influencers", "g", "--topic", 0], "--topic"),
        (["posts", "g", "p1", "--term", "tea"], "not both"),
        (["report", "g", "--format", "csv", "--period", "1d"], "--format json"),
        (["export", "g", "--until", "2025-01-01"], "html"),
        (["hide", "g"], "--author"),
        (["hide", "g", 1, "--author", "ada"], "either"),
        (["unhide", "g", "--author", "ada", *TOPICS], "--clustering"),
        (["name", "g", 1], "NAME"),
        (["sample", "--captions", "--density", 0.01], "not both"),
    ],
)
def test_a_bad_command_line_names_its_fault(himag, words, cause):
    run = himag(*words, check=False)
    assert run.returncode == 2 and cause in run.stderr and run.stdout == ""
