#!/usr/bin/python3
"""Measures the quality and the speed of topics, through the himag command.

Usage: scripts/bench topics [PART...]
"""

import statistics
import subprocess
import sys
from datetime import date, timedelta
from pathlib import Path

import corpus
from corpus import Post, as_posts, public_file, read_posts, write_posts
from sklearn.metrics import adjusted_rand_score, normalized_mutual_info_score

ROOT = Path(__file__).resolve().parents[2]
sys.path[:0] = [str(ROOT / "tests/e2e"), str(ROOT / "bench/support")]
from harness import BIN_DIR, Command, Server  # noqa: E402
from measuring import (  # noqa: E402
    Cost,
    cost_of,
    row,
    run_parts,
    seconds_of_refresh,
    table,
)

CAPTIONS = "posts/copenhagen-captions"
# The NMI and ARI of baseline.py's method, at the best resolution for each set.
BASELINE_SCORES = {
    "headlines": (0.911, 0.828),
    "trec-stream": (0.894, 0.713),
    "crisis": (0.757, 0.583),
    "snippets": (0.474, 0.399),
}
STREAM_PARTS = 16
WEEKS = 10

Topics = dict[str, int]  # By the id of a post. Background is left out.


def cost_of_topics(path: Path, runs: int = 3) -> Cost:
    return cost_of(Command().words("cluster", path, "--method", "topics"), runs)


def one_shot(folder: Path, posts: list[Post]) -> Topics:
    path = write_posts(folder / "posts.csv", posts)
    rows = Command().rows("cluster", path, "--method", "topics")
    return {post: r["id"] for r in rows if r["selected"] for post in r["members"]}


def stored(himag: Command, graph: str) -> Topics:
    rows = himag.rows("export", graph, "--what", "nodes")
    return {r["id"]: r["cluster"] for r in rows if r["cluster"]}


def scores(posts: list[Post], topics: Topics) -> list[str]:
    """NMI and ARI, with each background post as a group of its own."""
    labels = [post["label"] for post in posts]
    groups = [topics.get(post["id"], -i) for i, post in enumerate(posts)]
    measures = normalized_mutual_info_score, adjusted_rand_score
    return [f"{measure(labels, groups):.3f}" for measure in measures]


def extent(posts: list[Post], topics: Topics) -> list[str]:
    """How many topics there are, and the share of the posts in them."""
    return [str(len(set(topics.values()))), f"{len(topics) / len(posts):.1%}"]


def captions() -> list[str]:
    return [post["caption"] for post in read_posts(public_file(CAPTIONS))]


def quality(folder: Path) -> None:
    table("Against labels", "Set", "Topics", "In one", "NMI", "ARI", "Baseline")
    for name, (nmi, ari) in BASELINE_SCORES.items():
        posts = read_posts(public_file(f"text/{name}"))
        topics = one_shot(folder, posts)
        row(name, *extent(posts, topics), *scores(posts, topics), f"{nmi}, {ari}")


def stream(folder: Path) -> None:
    table("trec-stream", "Fed", "Topics", "In one", "NMI", "ARI")
    posts = read_posts(public_file("text/trec-stream"))
    himag = Command("--data-dir", folder / "store")
    himag("create", "g", "--method", "topics")
    ends = [len(posts) * part // STREAM_PARTS for part in range(STREAM_PARTS + 1)]
    for begin, end in zip(ends, ends[1:]):
        himag("add", "g", write_posts(folder / "part.csv", posts[begin:end]))
        himag("refresh", "g")
    topics = stored(himag, "g")
    row(f"In {STREAM_PARTS} parts", *extent(posts, topics), *scores(posts, topics))
    himag("refresh", "g", "--rebuild")
    topics = stored(himag, "g")
    row("Rebuilt", *extent(posts, topics), *scores(posts, topics))


def coverage(folder: Path) -> None:
    table("Copenhagen's posts in a topic", "Captions", "Topics", "In one")
    posts = read_posts(public_file(CAPTIONS))
    row("Whole", *extent(posts, one_shot(folder, posts)))
    posts = [corpus.with_five_tags(post) for post in posts]
    row("Cut to five tags", *extent(posts, one_shot(folder, posts)))


def speed(folder: Path) -> None:
    table("Copenhagen's captions", "Program", "Time", "CPU time", "Peak memory")
    path = public_file(CAPTIONS)
    ours = cost_of_topics(path)
    row("himag cluster --method topics", *ours.cells())
    program = Path(__file__).with_name("baseline.py")
    baseline = cost_of([sys.executable, str(program), str(path)], runs=1)
    baseline.seconds = float(baseline.output)
    row("SciPy and igraph", *baseline.cells())
    print(f"\nhimag is {baseline.seconds / ours.seconds:.1f} times as fast.")


def ten(folder: Path) -> None:
    table("Ten times the posts", "Posts", "Time", "CPU time", "Peak memory")
    real = captions()
    once = cost_of_topics(write_posts(folder / "once.csv", as_posts(real)))
    row(f"{len(real):,}", *once.cells())
    posts = as_posts(corpus.variants(real, 10))
    tenfold = cost_of_topics(write_posts(folder / "ten.csv", posts), runs=1)
    row(f"{len(posts):,}", *tenfold.cells())
    print(f"\nThat is {tenfold.seconds / once.seconds:.1f} times as long.", flush=True)
    files = folder / "once.csv", folder / "ten.csv"
    subprocess.run([BIN_DIR / "bench_neighbors", *files], check=True)


def awkward(folder: Path) -> None:
    costs = "Time", "CPU time", "Peak memory"
    table("Awkward captions", "Captions", "Text", *costs, "Ratio of times")
    real = captions()
    for name, texts in corpus.awkward_inputs(real).items():
        size = sum(len(text.encode()) for text in texts)
        plain = as_posts(corpus.first_bytes(real, size))
        odd = cost_of_topics(write_posts(folder / "odd.csv", as_posts(texts)))
        usual = cost_of_topics(write_posts(folder / "usual.csv", plain))
        ratio = f"{odd.seconds / usual.seconds:.2f}"
        row(name, f"{size / 1e6:.1f} MB", *odd.cells(), ratio)
        row(f"{len(plain):,} ordinary", f"{size / 1e6:.1f} MB", *usual.cells(), "")


def play_weeks(folder: Path, himag: Command, title: str) -> None:
    """Feeds two graphs alike. One is refreshed each week, and the other rebuilt."""
    by_monday: dict[date, list[Post]] = {}
    for post in read_posts(public_file(CAPTIONS)):
        day = date.fromisoformat(post["posted_at"][:10])
        by_monday.setdefault(day - timedelta(day.weekday()), []).append(post)
    mondays = sorted(by_monday)
    old = [post for monday in mondays[:-WEEKS] for post in by_monday[monday]]
    for graph in "weekly", "rebuilt":
        himag("create", graph, "--method", "topics")
        himag("add", graph, write_posts(folder / "old.csv", old))
    himag("refresh", "weekly")
    before = stored(himag, "weekly")

    headings = "Week of", "New posts", "Topics", "Posts that keep their topic's id"
    table(title, *headings, "Refresh", "Rebuild", "Ratio")
    ratios = []
    for monday in mondays[-WEEKS:]:
        path = write_posts(folder / "week.csv", by_monday[monday])
        himag("add", "weekly", path)
        week = seconds_of_refresh(himag, "weekly")
        himag("add", "rebuilt", path)
        rebuild = seconds_of_refresh(himag, "rebuilt", "--rebuild")
        ratios.append(rebuild / week)
        now = stored(himag, "weekly")
        kept = sum(now.get(post) == topic for post, topic in before.items())
        counts = len(by_monday[monday]), len(set(now.values()))
        times = f"{week:.2f} s", f"{rebuild:.2f} s", f"{ratios[-1]:.1f}"
        row(monday, *counts, f"{kept / len(before):.1%}", *times)
        before = now
    print(f"\nThe median week is {statistics.median(ratios):.1f} times as fast.")


def weeks(folder: Path) -> None:
    server = Server(folder / "store").start()
    try:
        play_weeks(folder, Command("--server", server.address), "Weeks, on a server")
    finally:
        server.stop()


def cold(folder: Path) -> None:
    himag = Command("--data-dir", folder / "store")
    play_weeks(folder, himag, "Weeks, with the store opened for each command")


if __name__ == "__main__":
    run_parts([quality, stream, coverage, speed, ten, awkward, weeks, cold])
