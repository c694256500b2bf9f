"""Topics in the viewer, in Chromium against a real server."""

from subjects import SUBJECTS, posts

LATEST = "graphs/g/clusterings/topics/snapshots/latest"
MARKUP = "<strong> <button> <video> &hellip; תפוחים zebra okapi giraffe hippo"


def test_topics_go_by_their_names_and_terms_as_text(server, remote, page):
    remote("create", "g", "--preset", "marketing")
    remote("add", "g", "-", stdin=posts())
    remote("add", "g", "-", stdin=posts({"markup": MARKUP}))
    remote("refresh", "g", "--all")
    topics = server.api.ListClusters(parent=LATEST, selected_only=True).clusters
    assert len(topics) == len(SUBJECTS) + 1

    page.open(f"http://{server.http_address}/#/graphs/g")
    page.click(".pages a", "Jobs")
    page.expect("td", "topics, by words")
    page.click("td a", "topics")
    page.settle()
    names = page.texts(".results .cluster .name")
    assert sorted(names) == sorted(topic.title for topic in topics)

    [markup] = [topic for topic in topics if "תפוחים" in topic.terms]
    page.click(f'.results [data-cluster="{markup.id}"]')
    page.expect(".details h2", markup.title)
    assert page.texts(".details .term bdi") == list(markup.terms)
    page.expect(".details .post", "<")
    assert not page.all(".details .post strong, .details .post button, main video")
