"""Generates vectors that are shaped like a sample of real embeddings, and
finds their true neighbours."""

from collections.abc import Iterable, Sequence
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

Matrix = NDArray[np.float32]
Rows = NDArray[np.int64]

# For each level of groups: how many lie in one of the level above, and the share
# of the variance that their centres have. The rest is each vector's own. With
# these, a sample's neighbours are nearly as close as in manual-pages.npy.
NESTED_GROUPS = [(20, 0.25), (20, 0.25), (20, 0.17)]
ROWS_AT_ONCE = 20_000


def unit(vectors: Matrix) -> Matrix:
    lengths: Matrix = np.linalg.norm(vectors, axis=1, keepdims=True)
    return vectors / lengths


def generate(path: Path, model: Matrix, count: int, grouped: bool = True) -> Matrix:
    """Writes vectors with the mean and the covariance of `model`, in no order.

    The sizes of the groups within a group follow Zipf's law.
    """
    random = np.random.default_rng(1)
    dimension = model.shape[1]
    mean = model.mean(axis=0)
    _, spreads, axes = np.linalg.svd(model - mean, full_matrices=False)
    shape = (spreads[:, None] * axes / np.sqrt(len(model))).astype(np.float32)

    def noise(rows: int, share: float) -> Matrix:
        normal: Matrix = random.standard_normal((rows, dimension), np.float32)
        normal *= share**0.5
        return normal

    levels = NESTED_GROUPS if grouped else []
    centres = np.zeros((1, dimension), np.float32)
    odds = np.ones(1)
    for children, share in levels:
        centres = np.repeat(centres, children, axis=0)
        centres += noise(len(centres), share)
        odds = np.outer(odds, 1 / np.arange(1, children + 1)).ravel()
    own_share = 1 - sum(share for _, share in levels)

    vectors: Matrix = np.lib.format.open_memmap(  # type: ignore[no-untyped-call]
        path, "w+", np.float32, (count, dimension)
    )
    for first in range(0, count, ROWS_AT_ONCE):
        rows = min(ROWS_AT_ONCE, count - first)
        groups = random.choice(len(odds), rows, p=odds / odds.sum())
        offsets = centres[groups] + noise(rows, own_share)
        vectors[first : first + rows] = unit(mean + offsets @ shape)
    return vectors


def describe(vectors: Matrix) -> list[float]:
    """The length of the mean, the variance in 16 and 64 axes, and the median
    cosine with the 1st, 10th, 30th and middle neighbour."""
    mean = vectors.mean(axis=0)
    variances = np.linalg.svd(vectors - mean, compute_uv=False) ** 2
    cosines = np.median(-np.sort(-(vectors @ vectors.T), axis=1), axis=0)
    return [
        float(np.linalg.norm(mean)),
        *(variances[:axes].sum() / variances.sum() for axes in (16, 64)),
        *cosines[[1, 10, 30, len(vectors) // 2]],
    ]


class Truth:
    """The true 30 nearest of every `step`-th vector, from row `first` on."""

    def __init__(self, vectors: Matrix, first: int = 0) -> None:
        self.step = (len(vectors) - first) // 500
        self.rows = range(first, len(vectors), self.step)
        self.nearest: list[set[int]] = []
        for begin in range(0, len(self.rows), 100):
            rows = self.rows[begin : begin + 100]
            for row, cosines in zip(rows, vectors[rows] @ vectors.T):
                cosines[row] = -1
                self.nearest.append(set(np.argpartition(cosines, -30)[-30:].tolist()))

    def recall(self, found: Sequence[Iterable[int]]) -> float:
        """`found` has what a search gave for each of `self.rows`."""
        pairs = zip(self.nearest, found)
        return float(np.mean([len(true & set(rows)) / 30 for true, rows in pairs]))
