"""Trends, influencers, suggestions, posts and the report, through the RPCs."""

import random
import statistics
import time

import pytest
from harness import pb
from service import DAY, Code, Graph, fails, group
from subjects import SUBJECTS

WEEK = 7 * DAY
START = 20_000 * DAY
LAST_WEEK = 4
END = {"seconds": START + (LAST_WEEK + 1) * WEEK}
BURST = "eclipse corona totality shadow telescope moon glasses darkness"
LISTS = {
    "ListTrends": "trends",
    "ListInfluencers": "influencers",
    "SuggestTags": "suggestions",
    "ListPosts": "entries",
}


def make_posts():
    """Five weeks on three subjects. The last has a burst, a shop and a campaign."""
    chance = random.Random(1)
    posts = []

    def add(week, author, caption):
        attributes = {"likes": str(chance.randrange(500))}
        if not author.endswith("0"):
            attributes["followers"] = f"{chance.randrange(1, 90)},000"
        posts.append(
            pb.Post(
                id=f"p{len(posts):03}",
                author=author,
                caption=caption,
                post_time={"seconds": START + week * WEEK + len(posts)},
                attributes=attributes,
            )
        )

    def about(words):
        own = " ".join(f"own{len(posts)}{letter}" for letter in "abc")
        return " ".join([*chance.sample(words.split(), 4), own])

    for week in range(LAST_WEEK + 1):
        for subject in "coffee", "cycling", "garden":
            for i in range(12):
                author = f"{subject}{i}" if i < 9 else f"any{chance.randrange(6)}"
                add(week, author, f"{about(SUBJECTS[subject])} #{subject}")
    for i in range(20):
        add(LAST_WEEK, f"watcher{i}", f"{about(BURST)} #solar")
    for i in range(25):
        add(LAST_WEEK, "shop", f"espresso offer {i} #shopa #shopb #shopc")
    for i in range(8):
        add(LAST_WEEK, f"paid{i}", "win a trip #prizea #prizeb #prizec")
    return posts


POSTS = make_posts()


@pytest.fixture
def graph(server):
    graph = Graph(server)
    graph.add(POSTS)
    return graph


def ask(graph, rpc, **fields):
    if rpc == "SuggestTags":
        fields.setdefault("caption", "An espresso with crema")
    return getattr(graph.api, rpc)(parent=graph.name, **fields)


def having(word, posts=POSTS):
    return [p for p in posts if word in p.caption.replace("#", "").split()]


def warns(reply, words):
    return any(words in warning for warning in reply.basis.warnings)


def hide(graph, **what):
    graph.api.UpdateCuration(parent=graph.name, curation={**what, "hidden": True})


def with_topics(graph):
    graph.tune(method="topics")
    graph.refresh()
    return graph.id_of(having("solar")[0].id)


def test_trends_count_voices_and_need_no_refresh(graph):
    reply = ask(graph, "ListTrends", until=END)
    burst, campaign = reply.trends
    assert (burst.term, burst.post_count, burst.voice_count) == ("solar", 20, 20)
    assert set(burst.terms) <= {"solar", *BURST.split()} and len(burst.terms) > 4
    assert list(burst.timeline) == [0] * 8 + [20]
    assert len({post.author for post in burst.examples}) == 3
    assert campaign.voice_count == 8 and burst.score > campaign.score
    assert reply.basis.post_count == 36 + 20 + 25 + 8
    assert not reply.basis.snapshot and warns(reply, "no topics")

    behind = ask(graph, "ListPosts", terms=burst.terms, until=END).entries
    assert [entry.post.id for entry in behind] == [p.id for p in having("solar")][::-1]
    assert not ask(graph, "ListTrends", until={"seconds": START + 4 * WEEK}).trends
    first_week = ask(graph, "ListTrends", until={"seconds": START + WEEK})
    assert not first_week.trends and warns(first_week, "no posts to compare with")


def test_the_period_ends_just_after_the_newest_post_of_the_past(graph):
    graph.add([pb.Post(id="soon", post_time={"seconds": int(time.time()) + WEEK})])
    basis = ask(graph, "GetReport").basis
    newest = POSTS[-1].post_time
    assert basis.end_time.ToMicroseconds() == newest.ToMicroseconds() + 1
    assert basis.end_time.seconds - basis.start_time.seconds == WEEK
    # The end is exclusive, and the start is not.
    listed = ask(graph, "ListPosts", until=newest, period={"seconds": 2}).entries
    assert [entry.post.id for entry in listed] == [POSTS[-2].id, POSTS[-3].id]
    assert ask(graph, "ListPosts").total_size == len(POSTS) + 1


def plain_influencers(word):
    rows = []
    for author in {post.author for post in having(word)}:
        own = [post for post in POSTS if post.author == author]
        matches = having(word, own)
        likes = statistics.median(int(post.attributes["likes"]) for post in matches)
        row = pb.Influencer(
            author=author,
            post_count=len(matches),
            share=len(matches) / len(own),
            engagement=likes,
            last_post_time=matches[-1].post_time,
        )
        if followers := own[-1].attributes.get("followers"):
            row.follower_count = int(followers.replace(",", ""))
            row.engagement_rate = likes / row.follower_count
        rows.append(row)
    return sorted(
        rows, key=lambda r: (-r.post_count * r.share, -r.engagement, r.author)
    )


def test_influencers_match_plain_counting(graph):
    def listed(**fields):
        rows = ask(graph, "ListInfluencers", about="#Coffee", **fields).influencers
        for row in rows:
            assert {post.author for post in row.examples} == {row.author}
            row.ClearField("examples")
        return list(rows)

    plain = plain_influencers("coffee")
    assert listed() == plain
    for order, field in [
        ("ORDER_ENGAGEMENT", "engagement"),
        ("ORDER_RATE", "engagement_rate"),
        ("ORDER_FOLLOWERS", "follower_count"),
    ]:
        assert listed(order=order) == sorted(plain, key=lambda r: -getattr(r, field))
    assert listed(min_posts=5) == [r for r in plain if r.post_count >= 5]
    assert listed(min_followers=40_000) == [
        r for r in plain if r.follower_count >= 40_000
    ]
    assert listed(max_followers=40_000) == [
        r for r in plain if 0 < r.follower_count <= 40_000
    ]
    assert not ask(graph, "ListInfluencers", about="xyzzy").influencers


def test_suggestions_leave_out_private_tags(graph):
    (only,) = ask(graph, "SuggestTags", caption="An espresso offer").suggestions
    likes = [int(post.attributes["likes"]) for post in having("coffee")]
    assert (only.tag, only.post_count) == ("coffee", len(likes))
    assert only.engagement == statistics.median(likes) and 0 < only.score <= 1


@pytest.mark.parametrize("rpc", LISTS)
def test_pages_make_up_the_list(graph, rpc):
    fields = {"caption": "espresso saddle roses"} if rpc == "SuggestTags" else {}
    whole = getattr(ask(graph, rpc, page_size=1000, **fields), LISTS[rpc])
    size = 1 + len(whole) // 5
    page = ask(graph, rpc, page_size=size, **fields)
    items = list(getattr(page, LISTS[rpc]))
    graph.add([pb.Post(id="late", author="late", caption="espresso #late")])
    while page.next_page_token:
        token = page.next_page_token
        page = ask(graph, rpc, page_size=size, page_token=token, **fields)
        items += getattr(page, LISTS[rpc])
    assert items == list(whole) and len(items) > size


def test_the_report_has_all_parts_and_outlasts_a_restart(graph):
    burst = with_topics(graph)
    report = ask(graph, "GetReport", until=END, limit=2, topic_limit=3)
    assert report.basis.has_topics and not report.basis.warnings
    assert list(report.timeline) == [0] * 4 + [36] * 4 + [89]
    assert report.voice_count == len({post.author for post in POSTS[-89:]})
    assert report.trends == ask(graph, "ListTrends", until=END).trends
    assert report.trends[0].topic_id == report.rising[0].id == burst
    assert report.trends[0].topic_title == report.rising[0].title
    assert len(report.topics) == 3 and report.topics[0].id == burst
    assert len(report.influencers) == 2 and report.influencers[0].author == "shop"
    assert ask(graph, "ListInfluencers", topic_id=burst).total_size == 20
    assert ask(graph, "ListPosts", topic_id=burst, author="watcher3").total_size == 1
    graph.server.restart()
    assert ask(graph, "GetReport", until=END, limit=2, topic_limit=3) == report
    graph.add([pb.Post(id="late", author="late", post_time={"seconds": START})])
    assert warns(ask(graph, "GetReport"), "refresh again")


def test_what_is_hidden_is_left_out(graph):
    burst = with_topics(graph)
    before = ask(graph, "GetReport", limit=100)
    author = before.trends[0].examples[0].author
    typical = before.topics[0].description.typical_posts[0].author
    for name in author, typical, "shop":
        hide(graph, author=name)
        assert f'"{name}"' in str(before)
        assert f'"{name}"' not in str(ask(graph, "GetReport", limit=100))
    assert not ask(graph, "ListInfluencers", about="offer").influencers
    assert ask(graph, "ListPosts", author="shop").total_size == 25

    hide(graph, cluster_id=burst)
    assert "solar" not in str(ask(graph, "GetReport", limit=100))
    assert not ask(graph, "SuggestTags", caption="eclipse").suggestions
    assert ask(graph, "ListPosts", topic_id=burst).entries


def test_clusters_are_filtered_and_ordered_by_activity(graph):
    burst = with_topics(graph)

    def listed(**fields):
        fields = {"parent": graph.latest, "selected_only": True, "until": END} | fields
        return list(graph.api.ListClusters(**fields).clusters)

    (coffee,) = listed(about="coffee")
    ids = graph.selected()[coffee.id]
    members = [p for p in POSTS if p.id in ids]
    new = sum(p.post_time.seconds >= START + LAST_WEEK * WEEK for p in members)
    assert list(coffee.activity.timeline) == [0] * 4 + [12] * 4 + [new]
    assert coffee.activity.new_post_count == new
    assert coffee.activity.usual_post_count == 12
    assert coffee.activity.voice_count == len({p.author for p in members})
    assert graph.api.GetCluster(name=coffee.name, until=END) == coffee
    assert listed(order="ORDER_MOMENTUM")[0].id == burst
    for order, field in ("ORDER_VOICES", "voice_count"), (
        "ORDER_ENGAGEMENT",
        "engagement",
    ):
        figures = [getattr(c.activity, field) for c in listed(order=order)]
        assert figures == sorted(figures, reverse=True) and figures[0] > figures[-1]
    earlier = {"until": {"seconds": START + 4 * WEEK}}
    active = {c.id for c in listed(active_within={"seconds": WEEK}, **earlier)}
    assert coffee.id in active and burst not in active
    assert not listed(active_within={"seconds": DAY}, **earlier)


def test_clusters_of_tags_have_profiles(server):
    graph = Graph(server)
    posts = group("a", 6, author="ann") + group("b", 6) + group("c", 6)
    for i, post in enumerate(posts[6:]):
        post.author = f"author{i}"
        seed = i if post.id.startswith("c") else "all"
        post.caption = " ".join(f"word{seed}{letter}" for letter in "abcdefgh")
    graph.add(posts)
    graph.refresh()
    for id, profile in ("a", "ACCOUNT"), ("b", "CAMPAIGN"), ("c", "COMMUNITY"):
        fields = {"selected_only": True, "profile": f"PROFILE_{profile}"}
        (found,) = server.api.ListClusters(parent=graph.latest, **fields).clusters
        assert found.id == graph.id_of(f"{id}-0")
        assert not found.activity.timeline and not found.activity.HasField("engagement")


def test_answers_say_what_is_missing(server):
    graph = Graph(server)
    for rpc in "GetReport", *LISTS:
        assert list(ask(graph, rpc).basis.warnings) == ["the graph has no posts"]
    graph.add([pb.Post(id=post.id, caption=post.caption) for post in POSTS])
    report = ask(graph, "GetReport")
    for missing in "no topics", "has an author", "has a time", "likes":
        assert warns(report, missing)
    assert report.basis.post_count == len(POSTS)
    assert report.voice_count == len(POSTS) - 24 - 7
    assert not (report.trends or report.influencers or report.timeline)
    (only,) = ask(graph, "SuggestTags").suggestions
    assert only.tag == "coffee" and not only.HasField("engagement")


def test_bad_requests_name_their_field(graph):
    for rpc in "GetReport", *LISTS:
        for period in {}, {"seconds": -1}, {"seconds": 2**62}, {"nanos": 1}:
            with fails(Code.INVALID_ARGUMENT, "`period`"):
                ask(graph, rpc, period=period)
        with fails(Code.INVALID_ARGUMENT, "`until`"):
            ask(graph, rpc, until={"seconds": 2**62})
        longest = ask(graph, rpc, period={"seconds": 315_576_000_000})
        assert longest.basis.post_count == len(POSTS)
    for rpc, fields in [
        ("ListInfluencers", {"about": "x", "topic_id": 1}),
        ("ListInfluencers", {"min_followers": 2, "max_followers": 1}),
        ("ListInfluencers", {"min_posts": -1}),
        ("ListInfluencers", {"order": 99}),
        ("ListPosts", {"topic_id": -1}),
        ("SuggestTags", {"caption": ""}),
        ("GetReport", {"limit": -1}),
    ]:
        with fails(Code.INVALID_ARGUMENT, *(f"`{name}`" for name in fields)):
            ask(graph, rpc, **fields)
    with fails(Code.FAILED_PRECONDITION, "refresh"):
        ask(graph, "ListInfluencers", topic_id=1)


def test_a_graph_of_edges_is_refused(server):
    graph = Graph(server)
    graph.add_edges([("a", "b"), ("b", "c"), ("a", "c")])
    graph.refresh()
    for rpc in "GetReport", *LISTS:
        with fails(Code.FAILED_PRECONDITION, "holds edges"):
            ask(graph, rpc)
    with fails(Code.FAILED_PRECONDITION, "holds edges"):
        server.api.ListClusters(parent=graph.latest, order="ORDER_VOICES")
