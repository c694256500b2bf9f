"""The briefing in the viewer, in Chromium against a real server."""

import csv
import json
import random
from datetime import date, timedelta

import pytest
from harness import Command, Server, pb
from selenium.webdriver import Keys
from selenium.webdriver.support.select import Select
from subjects import SUBJECTS

GRAPH = "graphs/g"
TOPICS = f"{GRAPH}/clusterings/topics/snapshots/latest"
MONDAY = date(2025, 1, 6)
WEEKS = 5
STEADY = ["coffee", "cycling", "garden", "baking", "sailing", "knitting"]
MARKUP = '"><img src=x onerror="document.title=1"><script>document.title=1</script>'
FORMULA = '=1+1,"é"\n@x'


def week_of_posts(week):
    """Twelve fans post on each subject each week. In the last, chess takes off."""
    chance = random.Random(week)
    lines = []
    for subject in STEADY + ["chess"] * (week == WEEKS - 1):
        words = SUBJECTS[subject].split()
        for fan in range(12):
            author = f"{subject}{fan}"
            caption = f"{' '.join(chance.sample(words, 5))} #{subject}"
            post = {
                "id": f"{author}-{week}",
                "author": {"chess0": MARKUP, "chess1": FORMULA}.get(author, author),
                "posted_at": f"{MONDAY + timedelta(7 * week + fan % 7)}T12:00:00Z",
                "caption": f"{caption} {MARKUP}" if author == "chess0" else caption,
                "url": "javascript:document.title=1",
                "likes": chance.randrange(500),
                "followers": 1000 * (fan + 1),
            }
            lines.append(json.dumps(post) + "\n")
    return "".join(lines)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """A server on which the topic of chess is new, and has a hostile name."""
    server = Server(tmp_path_factory.mktemp("briefing") / "store").start()
    himag = server.himag = Command("--server", server.address)
    himag("create", "g", "--preset", "marketing")
    for weeks in range(WEEKS - 1), [WEEKS - 1]:
        himag("add", "g", "-", stdin="".join(map(week_of_posts, weeks)))
        himag("refresh", "g", "--all")
    post = f"chess5-{WEEKS - 1}"
    (node,) = server.api.LookupNodes(snapshot=TOPICS, ids=[post]).nodes
    server.chess = node.selected_cluster_id
    for curation in (
        pb.Curation(cluster_id=server.chess, title=MARKUP),
        pb.Curation(author="coffee11", hidden=True),
    ):
        server.api.UpdateCuration(parent=GRAPH, curation=curation)
    yield server
    server.stop()


def visit(page, site, address=GRAPH, **size):
    page.open(f"http://{site.http_address}/#/{address}", **size)
    page.settle(".totals")


def expect_authors(page, site, **request):
    reply = site.api.ListInfluencers(parent=GRAPH, page_size=10, **request)
    authors = [influencer.author for influencer in reply.influencers]
    assert authors
    page.until(lambda: page.texts(".influencers tbody th a") == authors)


def test_a_trend_leads_to_its_posts_and_into_the_hierarchy(page, site):
    page.open(f"http://{site.http_address}/")
    page.click(".card h2 a", "g")
    page.expect(".totals", "posts by")
    trends = site.api.ListTrends(parent=GRAPH, page_size=8).trends
    assert page.texts(".trend h3") == [trend.term for trend in trends]
    assert "chess" in trends[0].terms
    assert page.values(".trend .timeline", "e.ariaLabel")[0].endswith(" 0, 12")

    page.find(".trend h3 a").send_keys(Keys.ENTER)
    page.expect(".drawer .count", "12 posts in the latest 7 days")
    assert "#chess" in page.texts(".drawer mark")
    address = page.driver.current_url
    page.press(Keys.ESCAPE)
    page.until(lambda: "posts=" not in page.driver.current_url)
    assert page.driver.switch_to.active_element.text == trends[0].term

    page.open(address)
    page.click(".drawer .post a", "In the hierarchy")
    page.expect(".details .activity", "A community")
    assert f"/clusters/{site.chess}" in page.driver.current_url
    assert page.texts(".activity dd")[:3] == ["12", "12", "0"]


@pytest.mark.parametrize("width", [1440, 360])
def test_the_map_is_to_scale_and_hostile_text_stays_text(page, site, width):
    visit(page, site, width=width)
    topics = site.api.GetReport(parent=GRAPH, topic_limit=40).topics
    voices = {str(topic.id): topic.activity.new_voice_count for topic in topics}
    whole = page.find(".map").size
    tiles = page.values(".tile", "[e.dataset.cluster, e.offsetWidth * e.offsetHeight]")
    assert len(tiles) == len(voices) > len(STEADY)
    for cluster, area in tiles:
        share = area / whole["width"] / whole["height"]
        assert share == pytest.approx(voices[cluster] / sum(voices.values()), rel=0.05)
    assert page.texts(".tile:not(.steady) b") == [MARKUP]
    assert page.values("html, main", "e.scrollWidth <= e.clientWidth") == [True] * 2
    page.expect(".events section", f"Born{MARKUP}12 new12 posts")

    page.click(".tile:not(.steady)")
    page.expect(".drawer h2", MARKUP)
    page.expect(".drawer .post footer", MARKUP)
    assert not page.all('main :is(img, script, bdi *, a:not([href^="#"]))')
    assert page.driver.title == "g · himag"


def test_stepping_through_periods(page, site):
    visit(page, site, f"{GRAPH}?until=2025-02-03")
    page.expect(".totals", "71 posts")  # One fan is hidden.
    assert page.find("[type=date]").get_property("value") == "2025-02-02"
    assert "chess" not in page.texts(".trends")[0]
    page.click(".period button", "‹")
    page.until(lambda: page.find("[type=date]").get_property("value") == "2025-01-26")
    Select(page.find("[name=period]")).select_by_value("14d")
    page.expect(".totals", "142 posts")
    assert page.driver.current_url.endswith("?until=2025-01-27&period=14d")
    page.click(".period button", "›")
    page.expect(".trends", "chess")
    assert page.driver.current_url.endswith("?period=14d")

    page.open(f"http://{site.http_address}/#/{GRAPH}?until=soon")
    page.expect("[role=alert]", '"soon" is not a time')
    page.click(".period a", "Latest")
    page.expect(".trends", "chess")


def test_influencers_are_sorted_filtered_and_downloaded(page, site, tmp_path):
    visit(page, site)
    page.click(".influencers th a", "Rate")
    expect_authors(page, site, order="ORDER_RATE")
    page.find("[name=about]").send_keys("espresso\n")
    page.find("[name=minFollowers]").send_keys("6000\n")
    expect_authors(page, site, order="ORDER_RATE", about="espresso", min_followers=6000)
    assert "coffee11" not in page.texts(".influencers")[0]
    page.driver.refresh()
    page.settle(".totals")
    assert page.find("[name=about]").get_property("value") == "espresso"
    Select(page.find("[name=topic]")).select_by_value(str(site.chess))
    expect_authors(
        page, site, order="ORDER_RATE", topic_id=site.chess, min_followers=6000
    )
    page.click(".influencers tbody th a", "chess7")
    page.expect(".drawer .count", "1 post in all")

    visit(page, site, f"{GRAPH}?order=followers")
    allowed = {"behavior": "allow", "downloadPath": str(tmp_path)}
    page.driver.execute_cdp_cmd("Browser.setDownloadBehavior", allowed)
    page.click(".influencers button", "CSV")
    file = tmp_path / "g-influencers.csv"
    page.until(lambda: file.exists() and file.stat().st_size)
    with file.open(encoding="utf-8-sig", newline="") as lines:
        rows = [(row["author"], int(row["followers"])) for row in csv.DictReader(lines)]
    everyone = site.api.ListInfluencers(
        parent=GRAPH, order="ORDER_FOLLOWERS", page_size=1000
    ).influencers
    guarded = {FORMULA: f"'{FORMULA}"}
    assert rows == [
        (guarded.get(i.author, i.author), i.follower_count) for i in everyone
    ]
    assert (f"'{FORMULA}", 2000) in rows


def test_changes_say_how_many_posts_are_new(page, site):
    page.open(f"http://{site.http_address}/#/{TOPICS}?tab=week")
    page.expect("[data-kind=born]", "12 posts · 12 new")


def test_hashtags_are_suggested(page, site):
    visit(page, site)
    page.find("textarea").send_keys("A latte from our barista", Keys.TAB, Keys.ENTER)
    page.click(".suggestions td a", "#coffee")
    page.expect(".drawer .count", "posts in all")
    assert "caption=A+latte" in page.driver.current_url


def test_it_says_what_is_missing_and_follows_a_refresh(page, site):
    captions = "".join(f"{i},#a #b #c #d #e word{i}\n" for i in range(5))
    site.himag("add", "bare", "-", stdin=f"id,caption\n{captions}")
    visit(page, site, "graphs/bare")
    warnings = site.api.GetReport(parent="graphs/bare").basis.warnings
    shown = [line.lower().rstrip(".") for line in page.texts(".totals li")]
    assert shown == [warning.lower().rstrip(".") for warning in warnings] != []
    assert page.texts("h1") == ["All posts"]
    page.expect(".influencers", "nobody to list")
    assert not page.all(".problem")
    site.himag("refresh", "bare")
    page.click(".tile")
    page.expect(".drawer .count", "5 posts in all")


def test_the_list_of_clusters_by_activity(page, site):
    def expect_clusters(**request):
        reply = site.api.ListClusters(parent=TOPICS, selected_only=True, **request)
        ids = [str(cluster.id) for cluster in reply.clusters]
        page.until(lambda: page.values(".results .cluster", "e.dataset.cluster") == ids)
        return ids

    visit(page, site)
    page.click(".pages a", "Hierarchy")
    assert expect_clusters(order="ORDER_VOICES")
    page.click(".orders a", "momentum")
    assert expect_clusters(order="ORDER_MOMENTUM")[0] == str(site.chess)
    page.expect(".results .cluster", "community of 1212 new, usually 0")
    page.find("[type=search]").send_keys("gambit rook\n")
    assert expect_clusters(order="ORDER_MOMENTUM", about="gambit rook")
    Select(page.find("[name=profile]")).select_by_value("account")
    page.expect(".results .note", "0 selected clusters with the subject")


def test_a_picture_of_hairlines_opens_zoomed_in(page, site):
    captions = [" ".join(f"#g{i // 3}{tag}" for tag in "abcde") for i in range(900)]
    rows = "".join(f"{i},fan{i},{caption}\n" for i, caption in enumerate(captions))
    site.himag("add", "many", "-", stdin=f"id,author,caption\n{rows}")
    site.himag("refresh", "many")
    page.open(f"http://{site.http_address}/#/graphs/many/clusterings/default")
    page.expect(".position", "Rows 1–30 of 900")
    page.click("button", "Fit")
    page.expect(".position", "Rows 1–900 of 900")
