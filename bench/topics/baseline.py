"""Topics the plain way: SciPy's sparse product, and igraph's Leiden.

As a program it clusters the file that it is given, and prints the seconds that
took, without those of starting Python.
"""

import random
import re
import sys
import time
from pathlib import Path
from typing import Any

import igraph
import numpy
from corpus import read_posts
from scipy import sparse

NEIGHBORS = 30
ROWS_AT_ONCE = 2_000
# The settings that suit the Copenhagen captions best.
RESOLUTION = 3
COMMONEST_SHARE = 0.03

LINK_OR_HANDLE = re.compile(r"https?://\S+|@\w+")
WORD = re.compile(r"\w\w+")


def unit_vectors(captions: list[str]) -> Any:
    """A sparse row of length 1 for each caption, with a column for each term."""
    numbers: dict[str, int] = {}
    columns: list[int] = []
    starts = [0]
    for caption in captions:
        words = dict.fromkeys(WORD.findall(LINK_OR_HANDLE.sub(" ", caption.lower())))
        terms = (word for word in words if not word.isdigit())
        columns += [numbers.setdefault(term, len(numbers)) for term in terms]
        starts.append(len(columns))
    counts = numpy.bincount(columns)
    weights = numpy.sqrt(numpy.log1p(len(captions) / counts)).astype(numpy.float32)
    weights[(counts < 2) | (counts > COMMONEST_SHARE * len(captions))] = 0
    vectors = sparse.csr_matrix((weights[columns], columns, starts))
    vectors.eliminate_zeros()
    lengths = numpy.sqrt(vectors.power(2).sum(axis=1).A1)
    vectors.data /= numpy.repeat(lengths, numpy.diff(vectors.indptr))
    return vectors


def nearest_edges(vectors: Any) -> Any:
    """The cosines of the pairs in which either end is among the other's nearest."""
    count = vectors.shape[0]
    transposed = vectors.T.tocsr()
    targets, cosines = [], []
    for first in range(0, count, ROWS_AT_ONCE):
        end = first + ROWS_AT_ONCE
        block = vectors[first:end] @ transposed
        for row in range(block.shape[0]):
            cells = slice(block.indptr[row], block.indptr[row + 1])
            others, values = block.indices[cells], block.data[cells]
            values[others == first + row] = 0
            best = numpy.arange(min(len(values), NEIGHBORS))
            if len(values) > NEIGHBORS:
                best = numpy.argpartition(values, -NEIGHBORS)[-NEIGHBORS:]
            targets.append(others[best])
            cosines.append(values[best])
    starts = numpy.cumsum([0, *map(len, targets)])
    parts = numpy.concatenate(cosines), numpy.concatenate(targets), starts
    chosen = sparse.csr_matrix(parts, shape=(count, count))
    chosen.eliminate_zeros()
    return sparse.triu(chosen.maximum(chosen.T)).tocoo()


def cluster(captions: list[str]) -> list[int]:
    """The group of each caption."""
    edges = nearest_edges(unit_vectors(captions))
    graph = igraph.Graph(len(captions), zip(edges.row.tolist(), edges.col.tolist()))
    random.seed(1)  # igraph draws from Python's generator.
    groups = graph.community_leiden("modularity", edges.data.tolist(), RESOLUTION)
    return list(groups.membership)


if __name__ == "__main__":
    start = time.monotonic()
    cluster([post["caption"] for post in read_posts(Path(sys.argv[1]))])
    print(time.monotonic() - start)
