#!/usr/bin/python3
"""Measures the search for vectors' neighbours, through the himag command.

Usage: scripts/bench vectors [PART...]
"""

import os
import statistics
import subprocess
import sys
from pathlib import Path

import baselines
import numpy as np
from embeddings import Matrix, Truth, describe, generate

ROOT = Path(__file__).resolve().parents[2]
sys.path[:0] = [str(ROOT / "tests/e2e"), str(ROOT / "bench/support")]
from harness import BIN_DIR, Command, Server  # noqa: E402
from measuring import cost_of, row, run_parts, seconds_of_refresh, table  # noqa: E402

SIZE = 200_000
BATCH = SIZE // 50
BATCHES = 3


def real_vectors() -> Matrix:
    shared = Path(os.environ.get("HIMAG_SHARED_DIR", ROOT.parent / "shared"))
    path = shared / "data/vectors/manual-pages.npy"
    if not path.is_file():
        sys.exit(f"{path} is missing; set HIMAG_SHARED_DIR to the public data")
    vectors: Matrix = np.load(path)
    return vectors


def recalls(himag: Command, graph: str, *truths: Truth) -> list[str]:
    """For each sample, the share of its true neighbours that have an edge."""
    found: dict[str, list[str]] = {str(r): [] for truth in truths for r in truth.rows}
    words = himag.words("export", graph, "--what", "edges", "--format", "csv")
    with subprocess.Popen(words, stdout=subprocess.PIPE, text=True) as export:
        for line in export.stdout or []:
            source, target, _ = line.split(",")
            if source in found:
                found[source].append(target)
            if target in found:
                found[target].append(source)
    shares = [t.recall([map(int, found[str(r)]) for r in t.rows]) for t in truths]
    return [f"{share:.1%}" for share in shares]


def shape(folder: Path) -> None:
    real = real_vectors()
    headings = "Length of the mean", "Variance in 16 axes", "In 64"
    neighbors = "Cosine of the 1st neighbour", "10th", "30th", "Middle"
    table(f"Samples of {len(real)} vectors", "Vectors", *headings, *neighbors)
    row("Real", *(f"{x:.2f}" for x in describe(real)))
    for name, grouped in ("Generated", True), ("Without groups", False):
        sample = np.array(generate(folder / "sample.npy", real, len(real), grouped))
        row(name, *(f"{x:.2f}" for x in describe(sample)))


def print_growth(folder: Path, sizes: list[int], grouped: bool = True) -> None:
    title = "himag cluster" + ("" if grouped else ", without groups")
    table(title, "Vectors", "Time", "CPU time", "Memory", "Over the size before")
    path = folder / "vectors.npy"
    seconds_before = 0.0
    for size in sizes:
        generate(path, real_vectors(), size, grouped)
        cost = cost_of(Command().words("cluster", path), 3 if size < SIZE else 1)
        growth = f"{cost.seconds / seconds_before:.1f}" if seconds_before else ""
        row(f"{size:,}", *cost.cells(), growth)
        seconds_before = cost.seconds


def speed(folder: Path) -> None:
    print_growth(folder, [SIZE // 10, SIZE])


def ungrouped(folder: Path) -> None:
    print_growth(folder, [SIZE // 10, SIZE], grouped=False)


def million(folder: Path) -> None:
    print_growth(folder, [100_000, 1_000_000])


def print_baseline(result: baselines.Result) -> None:
    times = result.indexing_seconds, result.search_seconds, result.seconds
    row(result.name, f"{result.recall:.1%}", *(f"{time:.1f} s" for time in times))


def start_baselines(folder: Path) -> tuple[Path, Matrix, Truth]:
    path = folder / "vectors.npy"
    vectors = generate(path, real_vectors(), SIZE)
    headings = "Library and settings", "Recall", "Index", "Search", "Both"
    table(f"The neighbours of {SIZE:,} vectors", *headings)
    return path, vectors, Truth(vectors)


def hnswlib(folder: Path) -> None:
    path, _, truth = start_baselines(folder)
    program = BIN_DIR / "hnswlib_neighbors"
    for links, ef in (12, 40), (16, 64):
        print_baseline(baselines.hnswlib(program, path, truth, links, ef))


def faiss(folder: Path) -> None:
    _, vectors, truth = start_baselines(folder)
    print_baseline(baselines.faiss_ivf(vectors, truth, 1024))
    print_baseline(baselines.faiss_hnsw(vectors, truth, 16, 40))


def play_batches(folder: Path, himag: Command, method: str, grouped: bool) -> None:
    count = SIZE + BATCHES * BATCH
    vectors = generate(folder / "all.npy", real_vectors(), count, grouped)

    def add(first: int, end: int) -> None:
        np.save(folder / "part.npy", vectors[first:end])
        (folder / "ids").write_text("".join(f"{i}\n" for i in range(first, end)))
        himag("add", "g", folder / "part.npy", "--ids", folder / "ids")

    himag("create", "g", "--method", method)
    add(0, SIZE)
    himag("refresh", "g")
    times = []
    for first in range(SIZE, count, BATCH):
        add(first, first + BATCH)
        times.append(seconds_of_refresh(himag, "g"))
    refresh = statistics.median(times)
    truth = Truth(vectors)
    after_batches = recalls(himag, "g", truth, Truth(vectors, SIZE))
    rebuild = seconds_of_refresh(himag, "g", "--rebuild")

    title = f"Batches of 2%, with {method}" + ("" if grouped else ", without groups")
    headings = "Recall after the batches", "Of their vectors", "After a rebuild"
    table(title, "Refresh", "Rebuild", "Ratio", *headings)
    cells = f"{refresh:.2f} s", f"{rebuild:.2f} s", f"{rebuild / refresh:.1f}"
    row(*cells, *after_batches, *recalls(himag, "g", truth))


def on_server(folder: Path, method: str, grouped: bool = True) -> None:
    server = Server(folder / "store").start()
    try:
        play_batches(folder, Command("--server", server.address), method, grouped)
    finally:
        server.stop()


def batches(folder: Path) -> None:
    on_server(folder, "himag")


def batches_ungrouped(folder: Path) -> None:
    on_server(folder, "himag", grouped=False)


def batches_topics(folder: Path) -> None:
    on_server(folder, "topics")


def batches_cold(folder: Path) -> None:
    print("\nThe store is opened for each command:")
    play_batches(folder, Command("--data-dir", folder / "store"), "himag", True)


if __name__ == "__main__":
    sizes = [shape, speed, ungrouped, million, hnswlib, faiss]
    run_parts([*sizes, batches, batches_ungrouped, batches_topics, batches_cold])
