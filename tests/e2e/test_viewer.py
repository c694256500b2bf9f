"""The viewer and the exported report, in Chromium against a real server."""

import itertools
import re
from xml.etree import ElementTree

import pytest
from harness import Command, Server, pb
from selenium.webdriver import Keys
from selenium.webdriver.common.actions.wheel_input import ScrollOrigin

WEEKS = 4
CLUSTERING = "graphs/market/clusterings/default"
LATEST = f"{CLUSTERING}/snapshots/latest"

MARKUP = '"><img src=x onerror="document.title=1"><script>document.title=1</script>'
URLS = ["javascript:document.title=1", "data:text/html,x", 'https://example.com/"><b>']
HOSTILE = [
    {
        "id": f"{MARKUP}{i}",
        "author": MARKUP,
        "caption": f"{MARKUP} &amp; \x1b \uffff \u202e",
        "tags": ["<i>a</i>", "b&amp;", "c]]>", "d'", "e", "f"],
        "url": url,
    }
    for i, url in enumerate(URLS)
]


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    """A server with weeks of invented posts, and a graph of hostile ones."""
    server = Server(tmp_path_factory.mktemp("viewer") / "store").start()
    himag = server.himag = Command("--server", server.address)
    for week in range(1, WEEKS + 1):
        posts = himag("sample", "--posts", 4000, "--weeks", WEEKS, "--week", week)
        himag("add", "market", "-", stdin=posts.stdout)
        himag("refresh", "market")
    server.api.CreateGraph(graph_id="hostile")
    posts = [pb.Post(**post) for post in HOSTILE]
    upload = pb.UploadPostsRequest(graph="graphs/hostile", posts=posts, commit=True)
    server.api.UploadPosts(iter([upload]))
    himag("refresh", "hostile")
    labels = pb.Labels(ids=[p.id for p in posts], classes=[MARKUP, MARKUP, "other"])
    upload = pb.UploadLabelSetRequest(
        graph="graphs/hostile", label_set_id="truth", labels=labels, commit=True
    )
    server.api.UploadLabelSet(iter([upload]))
    yield server
    server.stop()


def as_csv(edges):
    return "".join(f"{source},{target},{weight}\n" for source, target, weight in edges)


def explore(page, server, address=LATEST, **size):
    page.open(f"http://{server.http_address}/#/{address}", **size)
    page.settle()


def ranked(site, order="SIZE", parent=LATEST, **filters):
    filters = {"selected_only": True, "page_size": 40} | filters
    listed = site.api.ListClusters(parent=parent, order=f"ORDER_{order}", **filters)
    return listed.clusters


def ids(clusters):
    return [cluster.id for cluster in clusters]


def listed(page, within=".results"):
    page.settle()
    return [int(id) for id in page.values(f"{within} .cluster", "e.dataset.cluster")]


def view(page):
    """The rows that the picture says it shows, as a range."""
    page.settle()
    numbers = re.findall(r"\d+", page.texts(".position")[0].replace(",", ""))
    return range(int(numbers[0]) - 1, int(numbers[1]))


def color(page, cluster_id):
    swatch = f'[data-cluster="{cluster_id}"] .swatch'
    return page.values(swatch, "getComputedStyle(e).color")[0]


def pixels(page, css_color):
    """Where the canvas has a colour, from its centre, on a grid of 3 pixels."""
    page.settle()
    return page.run(
        """
        const canvas = document.querySelector("canvas");
        const {width, height} = canvas;
        const {data} = canvas.getContext("2d").getImageData(0, 0, width, height);
        const wanted = arguments[0].match(/\\d+/g).map(Number);
        const found = [];
        for (let x = 60; x < width * 0.65; x += 3)
          for (let y = 0; y < height; y += 3)
            if (wanted.every((value, i) => data[4 * (y * width + x) + i] === value))
              found.push([x - (width >> 1), y - (height >> 1)]);
        return found;
        """,
        css_color,
    )


def point_at(page, offset):
    return page.actions().move_to_element_with_offset(page.find("canvas"), *offset)


def search(page, words):
    page.find("[type=search]").send_keys(Keys.CONTROL, "a", Keys.NULL, words, "\n")


def test_an_empty_server_explains_and_then_follows(page, server, remote):
    page.open(f"http://{server.http_address}/")
    page.expect("pre", "himag add")
    remote("add", "tiny", "-", stdin="a,b,1\nb,c,1\na,c,1\n")
    page.click(".card a", "tiny")
    page.expect("pre", "himag refresh tiny")
    remote("refresh", "tiny")
    page.expect(".results", "3 nodes")
    page.click("#toolbar a", "tiny")
    page.expect("td", "succeeded")
    remote("create", "nothing")
    remote("add", "nothing", "-", stdin="a,b,0.1\n")
    remote("refresh", "nothing")
    explore(page, server, "graphs/nothing/clusterings/default")
    page.expect(".message", "no clusters")


def test_rows_without_clusters_and_a_graph_that_is_made_again(page, server, remote):
    def make(*settings):
        remote("create", "g", *settings)
        remote("add", "g", "-", stdin="a,b,1\nb,c,1\na,c,1\n")
        remote("refresh", "g")

    make("--min-size", 100)
    explore(page, server, "graphs/g/clusterings/default")
    assert "no clusters" in page.texts(".message")[0]
    remote("delete", "g")
    make()
    page.expect(".results", "3 nodes")
    page.settle()
    assert page.texts(".message") == [""]


def test_zoom_and_pan(page, site):
    explore(page, site, f"{LATEST}?order=size")
    whole = view(page)
    assert whole == range(site.api.GetSnapshot(name=LATEST).row_count)
    largest = color(page, ranked(site)[0].id)
    before = pixels(page, largest)

    origin = ScrollOrigin.from_element(page.find("canvas"), *before[len(before) // 4])
    page.actions().scroll_from_origin(origin, 0, -400).perform()
    page.until(lambda: len(view(page)) < len(whole) / 3)
    assert len(pixels(page, largest)) > 2 * len(before)

    zoomed = view(page)
    drag = point_at(page, (0, 100)).click_and_hold().move_by_offset(0, -200)
    drag.release().perform()
    page.until(lambda: view(page).start > zoomed.start)
    panned = view(page)
    assert abs(len(panned) - len(zoomed)) <= 1
    assert "/clusters/" not in page.driver.current_url, "a drag is not a click"

    page.until(lambda: f"rows={panned.start}-" in page.driver.current_url)
    page.open(page.driver.current_url)
    assert view(page) == panned
    page.click("button", "Fit")
    assert view(page) == whole


def test_near_enough_the_rows_link_to_their_posts(page, site):
    explore(page, site, f"{LATEST}?rows=100-130")
    rows = site.api.ListRows(parent=LATEST, page_size=130, include_posts=True).rows
    for row in 100, 129:
        link = page.find(f'.gutter a[title="{rows[row].id}"]')
        assert link.get_attribute("href") == rows[row].post.url
        gutter = page.find(".gutter").rect
        place = (link.rect["y"] + link.rect["height"] / 2 - gutter["y"]) / gutter[
            "height"
        ]
        assert int(place * 30) == row - 100


def test_a_coarse_picture_sharpens_when_zoomed(page, start_server):
    server = start_server("--max-page-size", 64)
    himag = Command("--server", server.address)
    triangles = [
        (f"{t}-{i}", f"{t}-{(i + 1) % 3}", 1) for t in range(300) for i in range(3)
    ]
    himag("add", "g", "-", stdin=as_csv(triangles))
    himag("refresh", "g")
    snapshot = "graphs/g/clusterings/default/snapshots/1"
    second = ranked(server, parent=snapshot)[1]
    assert (second.begin_row, second.end_row) == (3, 6)
    explore(page, server, snapshot)
    assert not pixels(page, color(page, second.id))
    page.click(f'[data-cluster="{second.id}"]')
    assert pixels(page, color(page, second.id))


def test_the_picture_and_the_list_select_each_other(page, site):
    first, second = ranked(site)[:2]
    explore(page, site, f"{LATEST}?order=size")
    spots = pixels(page, color(page, first.id))
    point_at(page, spots[len(spots) // 4]).perform()
    page.expect(".tooltip", first.description.tags[0].tag)
    page.actions().click().perform()
    page.expect(".details", f"Cluster {first.id} ·")
    marked = ".cluster[aria-current=true]"
    assert page.values(marked, "e.dataset.cluster") == [str(first.id)]
    assert len(view(page)) == site.api.GetSnapshot(name=LATEST).row_count

    page.click(f'.results [data-cluster="{second.id}"]')
    shown = view(page)
    assert second.begin_row in shown and second.end_row - 1 in shown
    assert len(shown) < 3 * second.size
    assert page.values(marked, "e.dataset.cluster") == [str(second.id)]
    page.driver.back()
    page.expect(".details", f"Cluster {first.id} ·")


def test_a_double_click_zooms_although_the_page_moves(page, site):
    first = ranked(site)[0]
    explore(page, site, f"{LATEST}?order=size")
    ys = [y for _, y in pixels(page, color(page, first.id))]
    on_label = (page.find("canvas").size["width"] // 2 - 60, (min(ys) + max(ys)) // 2)
    point_at(page, on_label).click().pause(0.1).click().perform()
    shown = view(page)
    page.expect(".details", f"Cluster {first.id} ·")
    assert first.begin_row in shown and len(shown) < 3 * first.size


def test_a_tap_may_slip(page, site):
    first = ranked(site)[0]
    explore(page, site, f"{LATEST}?order=size")
    spots = pixels(page, color(page, first.id))
    box, (dx, dy) = page.find("canvas").rect, spots[len(spots) // 4]
    x, y = box["x"] + box["width"] / 2 + dx, box["y"] + box["height"] / 2 + dy
    for kind, slips in [("Start", [0]), ("Move", [7]), ("End", [])]:
        points = [{"x": x + slip, "y": y} for slip in slips]
        touch = {"type": f"touch{kind}", "touchPoints": points}
        page.driver.execute_cdp_cmd("Input.dispatchTouchEvent", touch)
    page.expect(".details", f"Cluster {first.id} ·")


def test_every_order_and_page_of_the_list(page, site):
    explore(page, site)
    for order in "size", "cohesion", "growth", "stability":
        page.click(".orders a", order)
        assert listed(page) == ids(ranked(site, order.upper()))
    page.click("#all")
    page.settle()
    page.click(".results .more")
    expected = ids(ranked(site, "STABILITY", selected_only=False, page_size=80))
    assert len(expected) > 40
    page.until(lambda: listed(page) == expected)


def test_search_by_tag_author_and_node(page, site):
    description = ranked(site)[0].description
    tag, author = description.tags[0].tag, description.top_author
    explore(page, site, f"{LATEST}?order=size")
    search(page, f"#{tag.upper()}")
    assert listed(page) == ids(ranked(site, tag=tag))
    search(page, f"@{author}")
    assert listed(page) == ids(ranked(site, author=author))
    page.expect(".results .note", "with the author")

    post = description.typical_posts[0].id
    (node,) = site.api.LookupNodes(snapshot=LATEST, ids=[post]).nodes
    search(page, post)
    assert listed(page) == list(node.cluster_ids)
    assert node.row in view(page) and len(view(page)) < 40
    search(page, "no such thing")
    page.expect(".results", "No cluster matches")


def test_a_clusters_page(page, site):
    everything = ranked(site, selected_only=False, page_size=1000)
    parent = next(cluster for cluster in everything if cluster.child_count)
    children = ranked(site, selected_only=False, parent_id=parent.id)
    explore(page, site, f"{LATEST}/clusters/{parent.id}")
    assert listed(page, ".details") == ids(children)[:8]
    assert listed(page, ".side").count(parent.id) == 1

    child = children[0]
    page.click(f'.details [data-cluster="{child.id}"]')
    assert listed(page, ".details")[0] == parent.id
    assert page.texts(".chip bdi") == [f"#{t.tag}" for t in child.description.tags]
    assert page.texts(".share bdi")[0] == child.description.top_author
    assert page.values("section > .post a[target]", "e.href") == [
        post.url for post in child.description.typical_posts
    ]
    explore(page, site, f"{LATEST}/clusters/99999")
    page.expect(".details", "Cluster 99999×It is not in snapshot")


def test_stepping_through_the_weeks(page, site):
    def history(cluster):
        return site.api.GetClusterHistory(clustering=CLUSTERING, cluster_id=cluster.id)

    lasting = next(
        cluster
        for cluster in ranked(site)
        if sum(entry.selected for entry in history(cluster).entries) == WEEKS
    )
    sizes = [str(entry.size) for entry in history(lasting).entries]
    explore(page, site, f"{LATEST}/clusters/{lasting.id}")
    assert page.texts(".bars small") == sizes
    its_color = color(page, lasting.id)
    page.click(".tabs a", "This week")
    for week in range(WEEKS, 0, -1):
        page.settle()
        assert f"/snapshots/{week}/" in page.driver.current_url
        assert page.texts(".facts dd")[0] == sizes[week - 1]
        assert pixels(page, its_color)
        name = f"{CLUSTERING}/snapshots/{week}"
        changes = site.api.ListChanges(parent=name, page_size=1000).changes
        kinds = "born", "grew", "merged", "split", "shrank", "ended"
        for kind, count in zip(kinds, page.texts(".tally b"), strict=True):
            code = pb.Change.Kind.Value(f"KIND_{kind.upper()}")
            expected = [c.cluster_id for c in changes if c.kind == code]
            assert int(count) == len(expected)
            assert listed(page, f"[data-kind={kind}]") == expected[:6]
        page.click(".stepper button", "‹")
    page.click(".bars a:last-child")
    page.until(lambda: page.find("#snapshot").get_property("value") == str(WEEKS))
    page.open(f"http://{site.http_address}/#/{CLUSTERING}/snapshots/99")
    page.expect("h1", "no snapshot 99")


def test_by_keyboard_alone(page, site):
    explore(page, site)
    whole = view(page)
    for _ in range(20):
        if page.driver.switch_to.active_element.tag_name != "canvas":
            page.press(Keys.TAB)
    page.press("+", "+")
    zoomed = view(page)
    assert len(zoomed) == pytest.approx(len(whole) / 4, abs=1)
    page.press(Keys.DOWN)
    assert view(page).start > zoomed.start
    page.press("0")
    assert view(page) == whole

    page.press("/", Keys.DOWN, Keys.DOWN, Keys.ENTER)
    page.expect(".details", f"Cluster {ranked(site, 'STABILITY')[1].id} ·")
    page.run("document.querySelector('#all').focus()")
    page.press("[")
    page.until(lambda: f"/snapshots/{WEEKS - 1}/" in page.driver.current_url)
    page.press(Keys.ESCAPE)
    page.until(lambda: not page.find(".details").is_displayed())


def test_a_narrow_window(page, site):
    explore(page, site, f"{LATEST}/clusters/{ranked(site)[0].id}", width=360)
    for part in "canvas", ".details", ".results", ".stepper":
        box = page.find(part).rect
        assert box["width"] > 200 and box["x"] + box["width"] <= 360, part
    assert page.values("html, main", "e.scrollWidth <= e.clientWidth") == [True] * 2


def test_every_method_can_be_explored(page, server, remote):
    cliques = [
        (f"n{a}", f"n{b}", 0.9)
        for start in range(0, 56, 7)  # Each shares a node with the next.
        for a, b in itertools.combinations(range(start, start + 8), 2)
    ]
    for method in server.api.ListMethods().methods:
        remote("create", method.name, "--method", method.name)
        remote("add", method.name, "-", stdin=as_csv(cliques))
        remote("refresh", method.name)
        snapshot = f"graphs/{method.name}/clusterings/default/snapshots/1"
        clusters = ranked(server, "STABILITY", snapshot)
        explore(page, server, f"{snapshot}/clusters/{clusters[0].id}")
        assert listed(page) == ids(clusters)
        assert pixels(page, color(page, clusters[0].id))
        assert len(page.all(".details .node")) == min(40, clusters[0].size)
        assert page.find(".orders a").is_displayed() == clusters[0].HasField(
            "stability"
        )


def test_signing_in(page, start_server, tmp_path):
    token = "a-token-for-the-viewer"
    (tmp_path / "tokens").write_text(f"{token} write\n")
    (tmp_path / "token").write_text(token)
    server = start_server("--tokens-file", tmp_path / "tokens")
    Command("--server", server.address, "--token-file", tmp_path / "token")(
        "create", "secret"
    )
    page.open(f"http://{server.http_address}/#/graphs/secret")
    page.find("#token").send_keys("not-the-right-token\n")
    page.expect("[role=alert]", "does not accept")
    page.find("#token").send_keys(f"{token}\n")
    page.expect("td", "himag")
    assert token not in page.driver.current_url
    page.driver.refresh()
    page.expect("td", "himag")
    page.click("#sign-out")
    page.driver.refresh()
    page.find("#token")
    assert not page.all("td")


def assert_only_text(page, within):
    assert MARKUP in page.texts(within)[0]
    assert not page.all(f"{within} :is(img, script), {within} bdi *")
    away = page.values(f'{within} a:not([href^="#"])', 'e.getAttribute("href")')
    assert set(away) == {URLS[-1]}
    assert page.driver.title.startswith("hostile")


def test_hostile_text_stays_text(page, site):
    explore(page, site, "graphs/hostile/clusterings/default/snapshots/1/clusters/1")
    page.expect(".gutter", MARKUP)
    page.expect(".purity", f"67% in class {MARKUP} · 3 labelled in truth")
    search(page, MARKUP)
    page.expect(".results .note", f"author “{MARKUP}”")
    page.click(".results .cluster")
    page.settle()
    assert_only_text(page, "main")
    # Even a mistake in the viewer could not turn a string into elements.
    assert page.run("try { document.body.innerHTML = '<b>' } catch { return true }")
    assert page.errors()


def test_the_exported_picture_is_the_viewers(page, site):
    picture = site.api.GetPicture(snapshot=LATEST, resolution=10_000)
    svg = ElementTree.fromstring(site.himag("export", "market", "--what", "svg").stdout)
    fills = {e.get("id"): e.get("fill") for e in svg.iter() if e.get("id")}
    assert list(fills) == [f"shape-{shape.cluster_id}" for shape in picture.shapes]
    explore(page, site)
    assert list(fills.values()) == page.run(
        "return import('./format.js').then(({colorOf}) =>"
        " arguments[0].map((shape) => colorOf(...shape)))",
        [(str(shape.cluster_id), shape.selected) for shape in picture.shapes],
    )


def test_the_report_stands_alone(page, site, tmp_path):
    site.himag("export", "market", "--what", "html", "--output", tmp_path / "r.html")
    page.open((tmp_path / "r.html").as_uri())
    largest = ranked(site, page_size=50)
    assert page.values("article", "e.id") == [f"cluster-{c.id}" for c in largest]
    assert "Fastest growing" in page.texts("h2")
    assert not page.all("script, link, [src]")
    # The picture is to scale, and leads to the cards.
    rows = site.api.GetSnapshot(name=LATEST).row_count
    boxes = page.values("path[id]", "e.getBBox()")
    height = max(b["y"] + b["height"] for b in boxes) - min(b["y"] for b in boxes)
    (box,) = page.values(f'[href="#cluster-{largest[0].id}"] path', "e.getBBox()")
    assert box["height"] / height * rows == pytest.approx(largest[0].size, abs=1)


def test_hostile_text_stays_text_in_exports(page, site, tmp_path):
    svg = ElementTree.fromstring(
        site.himag("export", "hostile", "--what", "svg").stdout
    )
    assert "Cluster 1: 3 members" in "".join(svg.itertext())
    site.himag("export", "hostile", "--what", "html", "--output", tmp_path / "r.html")
    page.open((tmp_path / "r.html").as_uri())
    assert_only_text(page, "body")
