"""The shared files in the shapes of real exporters, against their right results."""

import json
import unicodedata

from test_files_graphs import undirected

FLAGS = {
    "brightdata_comments.csv": ["--caption-column", "comment_text"],
    "repeated_edges.csv": ["--weights", "counts"],
}


def folded(tag):
    """NFKC_Casefold, for the characters that these files have."""
    visible = "".join(c for c in tag if unicodedata.category(c) != "Cf")
    return unicodedata.normalize("NFKC", visible).casefold()


def compare(rows, right):
    """What was read and what is right, in one shape."""
    if "edges" in right:
        triples = [(r.get("source"), r.get("target"), r.get("weight")) for r in rows]
        read = {
            "edges": len(rows),
            "nodes": len({end for triple in triples for end in triple[:2]}),
            "list": undirected(triple for triple in triples if triple[0]),
        }
        if "list" in right:
            right = {**right, "list": undirected(right["list"])}
    else:
        records = [
            {**record, "tags": sorted(map(folded, record["tags"]))}
            for record in right.get("records", [])
        ]
        read = {
            "posts": len(rows),
            "tagged": sum(bool(row.get("tags")) for row in rows),
            "records": [
                {field: row[field] for field in record}
                for row, record in zip(rows, records)
            ],
        }
        right = {**right, "records": records}
    keys = read.keys() & right.keys()
    return {key: read[key] for key in keys}, {key: right[key] for key in keys}


def test_the_shared_exporters(himag, shared):
    folder = shared / "exporters"
    with open(folder / "expected.jsonl") as file:
        rights = {case["file"]: case["right"] for case in map(json.loads, file)}
    assert rights.keys() == {p.name for p in folder.iterdir()} - {"expected.jsonl"}
    faults = {}
    for name, right in rights.items():
        flags = ["--format", "jsonl", *FLAGS.get(name, [])]
        run = himag("inspect", folder / name, *flags, check=False)
        rows = [json.loads(line) for line in run.stdout.split("\n") if line]
        read, expected = compare(rows, right)
        if run.returncode != 0 or read != expected:
            faults[name] = f"{run.stderr}read {read}, but expected {expected}"
    assert faults == {}


def test_the_shared_tags_with_joiners_are_whole(himag, shared):
    path = shared / "exporters" / "hashtag_joiners.csv"
    rows = path.read_text().splitlines()[1:]
    written = [row.split(",")[1].replace("#", "").split() for row in rows]
    read = [row["tags"] for row in himag.rows("inspect", path)]
    assert read == [sorted(map(folded, tags)) for tags in written]
