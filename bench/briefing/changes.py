#!/usr/bin/python3
"""Replays ten real weeks, and checks the report's events against the members.

Usage: scripts/bench changes
"""

import sys
import tempfile
from collections import Counter
from datetime import date, timedelta
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[2]
sys.path += [str(ROOT / "bench/topics"), str(ROOT / "tests/e2e")]
from corpus import public_file, read_posts, write_posts  # noqa: E402
from harness import Command, Server, pb  # noqa: E402

WEEKS = 10
LEAST_SIZE = 5  # No new group of this size may be left out.
ROWS = 10  # Of each kind, in a report with the default limit.
EVERY_ROW = 10_000
CLUSTERINGS = {"default": "By tags", "topics": "Topics"}

Members = dict[int, set[str]]  # The ids of posts, by the id of a cluster.


def members_of(server: Server, snapshot: str) -> Members:
    messages = list(server.api.ReadTree(snapshot=snapshot))
    rows = [post for message in messages for post in message.row_ids]
    clusters = [entry.cluster for message in messages for entry in message.entries]
    return {c.id: set(rows[c.begin_row : c.end_row]) for c in clusters}


def ids_of(changes: list[Any], kind: str) -> list[int]:
    number = pb.Change.Kind.Value(f"KIND_{kind}")
    return [change.cluster_id for change in changes if change.kind == number]


class Tally:
    """What the reports on one clustering have said, week after week."""

    def __init__(self, server: Server, clustering: str) -> None:
        self.server = server
        self.snapshot = f"graphs/g/clusterings/{clustering}/snapshots/latest"
        self.before = members_of(server, self.snapshot)
        self.counts: Counter[str] = Counter()
        self.weeks_growing: Counter[int] = Counter()  # By the id of a cluster.

    def add_week(self, new_posts: set[str]) -> None:
        api, now = self.server.api, members_of(self.server, self.snapshot)
        listed = list(
            api.ListChanges(parent=self.snapshot, page_size=EVERY_ROW).changes
        )
        report = api.GetReport(parent=self.snapshot, limit=EVERY_ROW, topic_limit=1)
        reported = [event.change for event in report.events]

        def is_new(cluster: int) -> bool:
            return 2 * len(now[cluster] & new_posts) > len(now[cluster])

        def has_gained(cluster: int) -> bool:
            """Follows its id or else the smallest cluster with most of its posts."""
            old = self.before[cluster]
            holders = (m for m in now.values() if 2 * len(m & old) > len(old))
            smallest = min(holders, key=len, default=old)
            return bool(now.get(cluster, smallest) - old)

        for source, changes in ("ListChanges", listed), ("The report", reported):
            born, ended = ids_of(changes, "BORN"), ids_of(changes, "ENDED")
            self.counts[f"{source}: born"] += len(born)
            self.counts[f"{source}: born, and mostly new"] += sum(map(is_new, born))
            self.counts[f"{source}: ended"] += len(ended)
            self.counts[f"{source}: ended, but gained"] += sum(map(has_gained, ended))
        left_out = set(ids_of(listed, "BORN")) - set(ids_of(reported, "BORN"))
        self.counts[f"New groups of {LEAST_SIZE} or more that it leaves out"] += sum(
            is_new(cluster) and len(now[cluster]) >= LEAST_SIZE for cluster in left_out
        )
        self.weeks_growing.update(ids_of(reported, "GREW")[:ROWS])
        self.before = now

    def figures(self) -> dict[str, int]:
        weeks = self.weeks_growing.values()
        return {
            **self.counts,
            f"Rows among each week's first {ROWS} that grew": sum(weeks),
            "Different groups in those rows": len(weeks),
            "The most weeks that one group is there": max(weeks),
        }


def replay(server: Server, folder: Path) -> list[Tally]:
    posts = read_posts(public_file("posts/copenhagen-captions"))
    last = date.fromisoformat(max(post["posted_at"] for post in posts)[:10])
    end = last + timedelta(7 - last.weekday())
    mondays = [str(end - timedelta(weeks=back)) for back in range(WEEKS, -1, -1)]
    himag = Command("--server", server.address)
    himag("create", "g")
    himag("create", "g", "--clustering", "topics", "--method", "topics")

    def add(since: str, until: str) -> set[str]:
        part = [post for post in posts if since <= post["posted_at"] < until]
        himag("add", "g", write_posts(folder / "posts.csv", part))
        himag("refresh", "g", "--all")
        return {post["id"] for post in part}

    add("", mondays[0])
    tallies = [Tally(server, clustering) for clustering in CLUSTERINGS]
    for since, until in zip(mondays, mondays[1:]):
        new_posts = add(since, until)
        for tally in tallies:
            tally.add_week(new_posts)
    return tallies


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        server = Server(Path(folder, "store")).start()
        try:
            columns = [tally.figures() for tally in replay(server, Path(folder))]
        finally:
            server.stop()
    print(f"\n## Changes over Copenhagen's last {WEEKS} weeks\n")
    print("| |", " | ".join(CLUSTERINGS.values()), "|")
    print("|---" * (1 + len(columns)) + "|")
    for name in columns[0]:
        print(f"| {name} |", " | ".join(str(column[name]) for column in columns), "|")


if __name__ == "__main__":
    main()
