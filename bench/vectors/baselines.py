"""How long FAISS and hnswlib take to find 95% of every vector's 30 nearest.

Each builds an index, and is given the least effort of search that reaches that
recall on a sample. A tenth of the searches are then timed, and counted ten times.
"""

import subprocess
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

import faiss
import numpy as np
from embeddings import Matrix, Rows, Truth

NEAREST = 31  # With the vector itself.
RECALL = 0.95
TIMED_STEP = 10

# Searches with some effort for every n-th vector. Gives the seconds and the rows.
Search = Callable[[int, int], tuple[float, Rows]]


@dataclass
class Result:
    name: str
    recall: float
    indexing_seconds: float
    search_seconds: float

    @property
    def seconds(self) -> float:
        return self.indexing_seconds + self.search_seconds


def efforts(least: int) -> Iterator[int]:
    while least < 2000:
        yield least
        least += max(1, least // 8)


def tune(
    name: str, indexing: float, search: Search, least: int, truth: Truth
) -> Result:
    for effort in efforts(least):
        recall = truth.recall(search(effort, truth.step)[1].tolist())
        if recall >= RECALL:
            break
    seconds = TIMED_STEP * search(effort, TIMED_STEP)[0]
    return Result(f"{name} {effort}", recall, indexing, seconds)


def hnswlib(program: Path, path: Path, truth: Truth, links: int, ef: int) -> Result:
    vectors = np.load(path, mmap_mode="r")
    words = [program, path, vectors.offset, *vectors.shape, links, ef]
    pipe = subprocess.PIPE
    with subprocess.Popen(
        list(map(str, words)), stdin=pipe, stdout=pipe, text=True
    ) as process:
        assert process.stdin and process.stdout
        questions, read_answer = process.stdin, process.stdout.readline

        def search(effort: int, step: int) -> tuple[float, Rows]:
            print(effort, step, file=questions, flush=True)
            seconds, *rows = read_answer().split()
            return float(seconds), np.array(rows, np.int64).reshape(-1, NEAREST)

        name = f"hnswlib, M {links}, ef_construction {ef}, ef"
        return tune(name, float(read_answer()), search, NEAREST, truth)


def timed_search(index: faiss.Index, queries: Matrix) -> tuple[float, Rows]:
    queries = np.ascontiguousarray(queries)
    start = time.monotonic()
    rows = index.search(queries, NEAREST)[1]
    return time.monotonic() - start, rows


def faiss_hnsw(vectors: Matrix, truth: Truth, links: int, ef: int) -> Result:
    start = time.monotonic()
    index = faiss.IndexHNSWFlat(vectors.shape[1], links, faiss.METRIC_INNER_PRODUCT)
    index.hnsw.efConstruction = ef
    index.add(vectors)
    indexing = time.monotonic() - start

    def search(effort: int, step: int) -> tuple[float, Rows]:
        index.hnsw.efSearch = effort
        return timed_search(index, vectors[::step])

    name = f"FAISS HNSW, M {links}, efConstruction {ef}, efSearch"
    return tune(name, indexing, search, 16, truth)


def faiss_ivf(vectors: Matrix, truth: Truth, cells: int) -> Result:
    start = time.monotonic()
    index = faiss.index_factory(
        vectors.shape[1], f"IVF{cells},Flat", faiss.METRIC_INNER_PRODUCT
    )
    index.cp.niter = 5
    index.train(vectors[: 40 * cells])
    index.add(vectors)
    indexing = time.monotonic() - start

    def search(effort: int, step: int) -> tuple[float, Rows]:
        index.nprobe = effort
        # Queries that go cell by cell find their cells in the processor's cache.
        queries = np.ascontiguousarray(vectors[::step])
        order = np.argsort(index.quantizer.assign(queries, 1).ravel())
        seconds, rows = timed_search(index, queries[order])
        return seconds, rows[np.argsort(order)]

    return tune(f"FAISS IVF, {cells} cells, nprobe", indexing, search, 1, truth)
