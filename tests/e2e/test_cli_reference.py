"""The command's answers on public data, against those of other programs."""

import csv
import json

import pytest
from harness import Command


def read_tsv(path):
    with path.open(newline="") as file:
        return list(csv.DictReader(file, delimiter="\t"))


def assert_same(found, expected):
    """Both map what names a cluster to its stability."""
    assert found.keys() == expected.keys()
    for key, stability in expected.items():
        assert found[key] == pytest.approx(stability, abs=1e-6), key


@pytest.mark.parametrize("name, count", [("copenhagen", 2723), ("influencers", 495)])
def test_posts(shared, name, count):
    rows = Command().rows("cluster", shared / f"data/posts/{name}.csv")
    assert len(rows) == count
    assert_same(
        {
            (min(row["members"]), len(row["members"]), row["selected"]): row[
                "stability"
            ]
            for row in rows
        },
        {
            (row["first_member"], int(row["size"]), row["selected"] == "1"): float(
                row["stability"]
            )
            for row in read_tsv(shared / f"data/expected/himag-{name}.tsv")
        },
    )


def test_sim2(shared, himag):
    def by_members(rows):
        return {(frozenset(r["members"]), r["selected"]): r["stability"] for r in rows}

    points = [shared / "data/sim2/points.csv", "--as", "points", "--columns", "x,y"]
    settings = ["--min-flow", 400, "--shave-rate", 0.01]
    lines = (shared / "data/expected/himag-sim2.jsonl").read_text().splitlines()
    assert_same(
        by_members(Command().rows("cluster", *points, *settings)),
        by_members(map(json.loads, lines)),
    )

    himag("create", "g", *settings)
    himag("add", "g", *points)
    himag("refresh", "g")
    assert [
        (r["level"], r["nodes"], r["components"]) for r in himag.rows("levels", "g")
    ] == [
        tuple(map(int, row.values()))
        for row in read_tsv(shared / "data/expected/himag-sim2-levels.tsv")
    ]
