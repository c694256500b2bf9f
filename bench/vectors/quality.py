#!/usr/bin/python3
"""Scores the clusters of real vectors against labels, through the himag command.

Usage: scripts/bench vectors-quality
"""

import csv
import gzip
import os
import sys
import tempfile
from pathlib import Path

import numpy
from sklearn.cluster import KMeans
from sklearn.metrics import adjusted_rand_score, normalized_mutual_info_score
from sklearn.preprocessing import normalize

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "tests/e2e"))
from harness import ROOT, Command  # noqa: E402

DATA = Path(os.environ.get("HIMAG_SHARED_DIR", ROOT.parent / "shared")) / "data"
SETTINGS = ["--method topics", "--assign-background", "--method himag"]


def clusters_of(path: Path, count: int, flags: str) -> list[int]:
    """Each row's cluster. A background row is alone, under a negative number."""
    clusters = [-1 - row for row in range(count)]
    for cluster in Command().rows("cluster", path, *flags.split()):
        if cluster["selected"]:
            for row in cluster["members"] + cluster.get("assigned", []):
                clusters[int(row)] = cluster["id"]
    return clusters


def report(name: str, labels: list[str], clusters: list[int], remark: str) -> None:
    placed = [cluster for cluster in clusters if cluster >= 0]
    nmi = normalized_mutual_info_score(labels, clusters)
    ari = adjusted_rand_score(labels, clusters)
    extent = f"{len(set(placed)):,} | {len(placed) / len(clusters):.1%}"
    print(f"| {name} | {extent} | {nmi:.3f} | {ari:.3f} | {remark} |", flush=True)


def main() -> None:
    with gzip.open(DATA / "text/snippets.csv.gz", "rt", newline="") as file:
        labels = [post["label"] for post in csv.DictReader(file)]
    path = DATA / "vectors/snippets.npy"
    vectors = numpy.load(path).astype("float64")
    lengths = 10 ** numpy.random.default_rng(1).uniform(-2, 2, (len(vectors), 1))

    print("| Flags | Clusters | In one | NMI | ARI | Agrees with the unscaled (ARI) |")
    print("|---" * 6 + "|")
    with tempfile.TemporaryDirectory() as folder:
        scaled_path = Path(folder) / "scaled.npy"
        numpy.save(scaled_path, vectors * lengths)
        for flags in SETTINGS:
            plain = clusters_of(path, len(labels), flags)
            report(f"`{flags}`", labels, plain, "")
            scaled = clusters_of(scaled_path, len(labels), flags)
            agreement = f"{adjusted_rand_score(plain, scaled):.4f}"
            report(f"`{flags}`, lengths scaled", labels, scaled, agreement)
    k_means = KMeans(len(set(labels)), n_init=10, random_state=1)
    found = k_means.fit_predict(normalize(vectors)).tolist()
    report("k-means, told the number of classes", labels, found, "")


if __name__ == "__main__":
    main()
