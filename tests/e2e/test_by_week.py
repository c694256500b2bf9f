"""`himag add --by-week`."""

import random
from datetime import date, timedelta

import pytest
from harness import Command

HEADER = "id,posted_at,caption\n"
TAGS = "#tea #matcha #sencha #teapot"
BY_WEEK = "add", "g", "-", "--by-week"


def posts(*times):
    rows = (f"p{i},{time},{TAGS} #t{i}\n" for i, time in enumerate(times))
    return HEADER + "".join(rows)


def sizes(himag, *flags):
    """The posts in each snapshot, oldest first."""
    return [row["nodes"] for row in reversed(himag.rows("snapshots", "g", *flags))]


def sample(*flags):
    return Command()("sample", "--posts", 400, "--weeks", 4, *flags).stdout


def test_it_is_adding_and_refreshing_each_week_whatever_the_order(remote):
    header, *rows = sample().splitlines(keepends=True)
    random.Random(1).shuffle(rows)
    for graph in "g", "plain":
        remote("create", graph, "--preset", "marketing")
    remote(*BY_WEEK, stdin=header + "".join(rows))
    for week in range(1, 5):
        remote("add", "plain", "-", stdin=sample("--week", week))
        remote("refresh", "plain", "--all")
    for clustering in "default", "topics":
        assert sizes(remote, "--clustering", clustering) == [100, 200, 300, 400]
        for command in "export", "changes":
            assert remote.rows(command, "g", "--clustering", clustering) == remote.rows(
                command, "plain", "--clustering", clustering
            )


def test_weeks_start_on_monday_in_utc_and_empty_ones_are_passed_over(himag):
    times = [
        "2025-03-02T23:59:59Z",
        "2025-03-03T00:30:00+01:00",
        "2025-03-03T00:00:00Z",
        "2025-06-04T12:00:00Z",
    ]
    rows = himag.rows(*BY_WEEK, stdin=posts(*times))
    assert [(row["week"], row["added"]) for row in rows] == [
        ("2025-02-24", 2),
        ("2025-03-03", 1),
        ("2025-06-02", 1),
    ]
    assert sizes(himag) == [2, 3, 4]


def test_posts_without_a_week_join_the_first_or_the_last(himag):
    run = himag(*BY_WEEK, stdin=posts("2025-03-03", "2025-03-10", "", "", "2199-01-01"))
    assert sizes(himag) == [3, 5]
    assert "2 posts without a time" in run.stderr
    assert "1 post dated after this week" in run.stderr
    (row,) = himag.rows("add", "timeless", "-", "--by-week", stdin=posts("", ""))
    assert (row["week"], row["added"]) == (None, 2)


def test_the_last_version_of_a_post_wins(himag):
    himag(*BY_WEEK, stdin=HEADER + "a,2025-03-10,#old\na,2025-03-03,#new\n")
    assert [row["tags"] for row in himag.rows("posts", "g")] == [["new"]]


def test_weeks_whose_snapshots_would_be_pruned_are_stored_together(himag):
    days = [date(2020, 1, 6) + timedelta(weeks=i) for i in range(200)]
    run = himag(*BY_WEEK, stdin=posts(*days))
    assert "first 148 weeks" in run.stderr and len(run.stdout.splitlines()) == 53
    assert sizes(himag) == list(range(149, 201))


@pytest.mark.parametrize(
    "bad, cause",
    [(",2025-03-17,#tea\n", "id is empty"), ("x,2025-03-17," + "y" * 300, "03-17")],
    ids=["for the reader", "for the server"],
)
def test_a_fault_in_a_late_week_stores_nothing(start_server, bad, cause):
    himag = Command("--server", start_server("--max-caption-bytes", 200).address)
    assert cause in himag.error(*BY_WEEK, stdin=posts("2025-03-03", "2025-03-10") + bad)
    assert himag.rows("graphs") == []


def test_edges_are_refused_and_a_dry_run_stores_nothing(remote):
    assert "edges" in remote.error(*BY_WEEK, stdin="source,target\na,b\n")
    rows = remote.rows(*BY_WEEK, "--dry-run", stdin=sample())
    assert [row["added"] for row in rows] == [100] * 4
    assert remote.rows("graphs") == []


@pytest.mark.parametrize("flags", [[], ["--request-id", "export"]])
@pytest.mark.parametrize("retention", ["0", "10d"])
def test_running_it_again_changes_nothing(remote, flags, retention):
    remote("create", "g", "--retention", retention)
    remote(*BY_WEEK, *flags, stdin=sample())
    before = [remote.rows(command, "g") for command in ("snapshots", "jobs", "posts")]
    again = remote.rows(*BY_WEEK, *flags, stdin=sample())
    assert [row["replayed"] for row in again] == [bool(flags)] * 4
    assert [remote.rows(word, "g") for word in ("snapshots", "jobs", "posts")] == before


def test_it_carries_on_from_a_week_that_was_stored_but_not_refreshed(remote):
    remote(*BY_WEEK, stdin=sample("--week", 1))
    remote("add", "g", "-", stdin=sample("--week", 2))
    remote(*BY_WEEK, stdin=sample())
    assert sizes(remote) == [100, 200, 300, 400]


def test_a_request_id_with_other_posts_is_refused_before_any_is_stored(remote):
    flags = "--request-id", "export"
    remote(*BY_WEEK, *flags, stdin=sample("--week", 3))
    assert "request" in remote.error(*BY_WEEK, *flags, stdin=sample("--seed", 2))
    assert remote.rows("graphs")[0]["nodes"] == 100
