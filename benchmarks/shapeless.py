"""Simulated data without a loop or a void: the kinds that calibrate `identify`, and other kinds that check it.

A maker takes a generator, a number of rows and a number of columns. It may treat the last as a wish.
"""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.random import Generator
from scipy import sparse
from scipy.cluster.hierarchy import cophenet, linkage
from scipy.ndimage import gaussian_filter1d
from scipy.signal import lfilter
from scipy.spatial.distance import pdist
from scipy.special import expit
from sklearn.neighbors import kneighbors_graph

import cupviz
from benchmarks.clouds import ball, blobs, graph, matrix, sphere, tree, tuned_cells
from cupviz.identification.calibration import FEWEST_ROWS
from tests.messy import TAU, on_circles

Maker = Callable[[Generator, int, int], Any]
MOST_ROWS, MOST_COLUMNS = 4000, 60
MOST_IN_MATRIX = 800


def _placed(random: Generator, points: np.ndarray, dim: int, outliers: float = 0.0) -> np.ndarray:
    """Turned into R^dim, with noise of 1% to 10% of its radius, and with this share of outliers in its box."""
    dim, radius = max(dim, points.shape[1]), np.sqrt(points.var(axis=0).sum())
    points = points @ np.linalg.qr(random.normal(size=(dim, points.shape[1])))[0].T
    points = points + random.normal(0, radius * random.uniform(0.01, 0.1), points.shape)
    is_stray = random.random((len(points), 1)) < outliers
    return np.where(is_stray, random.uniform(points.min(axis=0), points.max(axis=0), points.shape), points)


def _layer(random: Generator, points: np.ndarray, dim: int, bend: Callable[[np.ndarray], np.ndarray]) -> np.ndarray:
    """Through one random layer of a neural network, with noise."""
    values = bend(points @ random.normal(size=(points.shape[1], dim + 8)) + random.normal(0, 0.5, dim + 8))
    return values + random.normal(0, 0.1, values.shape)


def _arc(random: Generator, count: int, least: float, most: float) -> np.ndarray:
    return on_circles(random.random((count, 1)) * TAU * random.uniform(least, most))


def _spiral(random: Generator, count: int) -> np.ndarray:
    turned = 1.5 * np.pi * (1 + random.uniform(1, 2) * random.random((count, 1)))
    return turned * on_circles(turned)


def _roll(random: Generator, count: int, dim: int) -> np.ndarray:
    points = np.c_[_spiral(random, count), 21 * random.random(count)]
    return points + random.normal(0, random.uniform(0.05, 0.4), points.shape)


def _helix(random: Generator, count: int) -> np.ndarray:
    turned = random.random((count, 1)) * TAU * random.uniform(1, 3)
    return np.c_[on_circles(turned), turned * random.uniform(0.25, 1)]


def _graph_of(random: Generator, count: int, height: Callable[..., np.ndarray]) -> np.ndarray:
    return np.c_[(plane := random.uniform(-1, 1, (count, 2))), height(*plane.T)]


def _factors(random: Generator, count: int, dim: int, factors: int) -> np.ndarray:
    return random.normal(size=(count, factors)) @ random.normal(size=(factors, dim)) + random.normal(size=(count, dim))


def _branches(random: Generator, count: int, dim: int) -> np.ndarray:
    """Seven straight branches, each of which starts where an earlier one ends."""
    steps, starts = sphere(random, dim + 3, 7), np.zeros((7, dim + 4))
    for branch in range(1, 7):
        starts[branch] = starts[(branch - 1) // 2] + steps[(branch - 1) // 2]
    on = random.integers(7, size=count)
    return starts[on] + steps[on] * random.random((count, 1))


def _reads(random: Generator, levels: np.ndarray) -> np.ndarray:
    """Counts of genes with these logarithmic levels, in cells that are read to different depths."""
    depths = random.lognormal(0, 0.5, (len(levels), 1))
    return random.poisson(depths * np.exp(levels + random.normal(0.5, 1, levels.shape[1]))).astype(float)


def _walk(random: Generator, count: int, dim: int) -> np.ndarray:
    return np.cumsum(random.normal(size=(count, max(dim, 3))), axis=0)


def _neighbours(points: np.ndarray) -> cupviz.DistanceMatrix:
    edges = kneighbors_graph(points[:MOST_IN_MATRIX], 12, mode="distance")
    return cupviz.DistanceMatrix(sparse.csr_array(edges.maximum(edges.T)))


def _by(metric: str, points: np.ndarray) -> cupviz.DistanceMatrix:
    return cupviz.DistanceMatrix(pdist(points[:MOST_IN_MATRIX], metric))


def _topics(random: Generator, count: int, dim: int) -> np.ndarray:
    """Counts of 100 words in each document, which mixes four topics."""
    shares = random.dirichlet(np.ones(4), count) @ random.dirichlet(np.full(dim + 20, 0.3), 4)
    return random.multinomial(100, shares).astype(float)


def _correlated(random: Generator, count: int, dim: int) -> np.ndarray:
    return _factors(random, count, dim, 2) / 3**0.5


def _spots(random: Generator, places: np.ndarray, side: int) -> np.ndarray:
    """Noisy pictures of a spot at each of the (n, 2) places in the unit square."""
    pixels = np.indices((side, side)).reshape(2, -1).T / (side - 1)
    return random.normal(np.exp(-((places[:, None] - pixels) ** 2).sum(axis=2) / 0.08), 0.1)


def _mutants(random: Generator, count: int, sites: int) -> np.ndarray:
    """Sequences, each of which is an earlier one with a few sites changed."""
    rows = np.zeros((count, sites), bool)
    for row in range(1, count):
        rows[row] = rows[random.integers(row)] ^ (random.random(sites) < 0.02)
    return random.permutation(rows)


def _tree_graph(random: Generator, count: int) -> cupviz.DistanceMatrix:
    children = np.arange(1, size := min(count, MOST_IN_MATRIX))
    parents = np.maximum(children - random.geometric(0.3, size - 1), 0)
    edges = sparse.csr_array((random.uniform(0.5, 1.5, size - 1), (children, parents)), shape=(size, size))
    return cupviz.DistanceMatrix(edges + edges.T)


CALIBRATION: dict[str, Maker] = {
    # Blobs, boxes and skewed data
    "Gaussian": lambda r, n, d: r.normal(size=(n, d)) * r.uniform(0.3, 1, d),
    "disc": lambda r, n, d: ball(r, 2, n),
    "box": lambda r, n, d: r.random((n, d)),
    "ball": lambda r, n, d: ball(r, d, n),
    "heavy tails": lambda r, n, d: r.standard_t(3, (n, d)),
    "log-normal": lambda r, n, d: r.lognormal(size=(n, d)),
    "proportions": lambda r, n, d: r.dirichlet(np.full(d + 1, r.uniform(0.6, 2)), n),
    "factors": lambda r, n, d: _factors(r, n, d + 6, 3),
    "rounded": lambda r, n, d: np.round(r.normal(size=(n, min(d, 3))) * r.uniform(1, 6)),
    "exponential": lambda r, n, d: r.exponential(size=(n, d)) @ r.random((d, d)),
    "mixed units": lambda r, n, d: r.gamma(r.uniform(1, 5, d), size=(n, d)) * 10 ** r.uniform(0, 3, d),
    "funnel": lambda r, n, d: np.c_[(t := r.normal(size=(n, 1))), np.exp(t / 2) * r.normal(size=(n, d))],
    "varying gain": lambda r, n, d: r.lognormal(0, 0.5, (n, 1)) * (5 + _factors(r, n, d + 2, 2)),
    "Laplace": lambda r, n, d: r.laplace(size=(n, d)) @ r.normal(size=(d, d)),
    "Pareto": lambda r, n, d: r.pareto(3, (n, d)),
    "softmax": lambda r, n, d: (e := np.exp(_factors(r, n, d + 2, 2) / 2)) / e.sum(axis=1, keepdims=True),
    "censored": lambda r, n, d: np.clip(_factors(r, n, d, 2), -2, 2),
    "dumbbell": lambda r, n, d: r.normal(size=(n, d)) + np.clip(r.normal(0, 15, (n, 1)), -5, 5) * np.eye(d)[0],
    "replicates": lambda r, n, d: r.normal(_factors(r, n, d, 2)[r.permutation(n) // 3], 0.1),
    "missing values set to 0": lambda r, n, d: (3 + _correlated(r, n, d + 4)) * (r.random((n, d + 4)) > 0.1),
    "skew normal": lambda r, n, d: abs(r.normal(size=(n, 1))) * r.normal(0, 2, d) + r.normal(size=(n, d)),
    "sizes of factors": lambda r, n, d: abs(1 + _factors(r, n, d + 2, 3)),
    "methylation": lambda r, n, d: expit(_factors(r, n, d + 10, 2) + r.normal(0, 2, d + 10)),
    "solid through a saturating layer": lambda r, n, d: _layer(r, r.normal(size=(n, 3)), d, np.tanh),
    "mixed spectra": lambda r, n, d: r.normal(
        r.lognormal(0, 0.4, (n, 1)) * r.dirichlet(np.ones(3), n) @ r.gamma(1, size=(3, d + 10)), 0.05
    ),
    # Clusters and trees
    "a few clusters": lambda r, n, d: blobs(r, n, d, int(r.integers(2, 5))),
    "many clusters": lambda r, n, d: blobs(r, n, d, int(r.integers(5, 12))),
    "long clusters": lambda r, n, d: blobs(r, n, d, 6) * r.uniform(0.3, 2, d) + r.laplace(size=(n, d)),
    "clusters among outliers": lambda r, n, d: _placed(r, blobs(r, n, 3, 4), d, 0.25),
    "two treatments": lambda r, n, d: (r.random((n, 2)) < 0.5) @ r.normal(0, 3, (2, d)) + r.normal(size=(n, d)),
    "clusters in a row": lambda r, n, d: _placed(r, r.integers(6, size=(n, 1)) * [4, 1] + r.normal(size=(n, 2)), d),
    "nested clusters": lambda r, n, d: 2 * blobs(r, n, d, 3) + blobs(r, n, d, 3) / 2,
    "clusters of unlike spread": lambda r, n, d: (k := r.integers(1, 4, (n, 1))) * r.normal(size=(n, d)) + 3 * k,
    "cytometry": lambda r, n, d: np.arcsinh(np.exp(0.4 * blobs(r, n, d + 2, 5)) + r.normal(size=(n, d + 2))),
    "star": tree,
    "branching tree": lambda r, n, d: _placed(r, _branches(r, n, d), d),
    "cross": lambda r, n, d: _placed(r, r.uniform(-1, 1, (n, 1)) * np.eye(3)[r.integers(3, size=n)], d, 0.1),
    "star of six arms": lambda r, n, d: _placed(r, r.random((n, 1)) * sphere(r, 3, 6)[r.integers(6, size=n)], d, 0.05),
    "comb": lambda r, n, d: _placed(r, np.c_[r.integers(4, size=n), 3 * r.random(n)], d),
    "skew segments": lambda r, n, d: _placed(
        r, (e := r.normal(size=(2, 4, 5))[:, r.integers(4, size=n)])[0] + r.uniform(-1, 1, (n, 1)) * e[1], d
    ),
    # Arcs and other curves
    "arc": lambda r, n, d: _placed(r, _arc(r, n, 0.4, 0.85), d),
    "arc with outliers": lambda r, n, d: _placed(r, _arc(r, n, 0.4, 0.75), d, 0.1),
    "helix": lambda r, n, d: _placed(r, _helix(r, n), d),
    "parabola": lambda r, n, d: _placed(r, r.uniform(-1, 1, (n, 1)) ** [1, 2] * [1, r.uniform(1, 3)], d),
    "two moons": lambda r, n, d: _placed(
        r, np.where(r.random((n, 1)) < 0.5, [1, 0.5] - (p := _arc(r, n, 0.5, 0.5)), p), d
    ),
    "spiral": lambda r, n, d: _placed(r, _spiral(r, n), d),
    "twisted cubic": lambda r, n, d: _placed(r, r.uniform(-1, 1, (n, 1)) ** [1, 2, 3], d, 0.05),
    "zigzag": lambda r, n, d: _placed(r, np.c_[(t := 5 * r.random(n)), abs(t % 2 - 1)], d),
    "thick horseshoe": lambda r, n, d: _placed(r, _arc(r, n, 0.5, 0.8) * r.uniform(0.6, 1.2, (n, 1)), d),
    "spectra with a shifting peak": lambda r, n, d: r.normal(
        np.exp(-((np.linspace(0, 1, d + 20) - r.uniform(0.2, 0.8, (n, 1))) ** 2) / 0.02), 0.1
    ),
    "dose and response": lambda r, n, d: r.normal(1 / (1 + np.exp(r.normal(0, 2, (n, 1)) - r.normal(size=d))), 0.05),
    # Sheets: flat, bent, rolled, or with a sparse middle
    "square": lambda r, n, d: _placed(r, r.random((n, 2)), d),
    "square with outliers": lambda r, n, d: _placed(r, r.random((n, 2)), d, 0.2),
    "triangle": lambda r, n, d: _placed(r, r.dirichlet(np.ones(3), n), d),
    "L-shaped sheet": lambda r, n, d: _placed(r, r.random((n, 2)) + np.eye(3, 2)[r.integers(3, size=n)], d),
    "fan": lambda r, n, d: _placed(r, _arc(r, n, 0.3, 0.9) * r.random((n, 1)) ** 0.5, d),
    "rolled sheet": _roll,
    "saddle": lambda r, n, d: _placed(r, _graph_of(r, n, np.multiply), d),
    "hill": lambda r, n, d: _graph_of(r, n, lambda x, y: r.uniform(1, 3) * np.exp(-4 * (x**2 + y**2))),
    "half a sphere": lambda r, n, d: _placed(r, (p := sphere(r, 2, n)) * np.sign(p[:, 2:]), d),
    "gutter": lambda r, n, d: _placed(r, np.c_[_arc(r, n, 0.4, 0.8), 2 * r.random(n)], d),
    "wavy sheet": lambda r, n, d: _placed(r, _graph_of(r, n, lambda x, y: np.sin(4 * x) / 2), d),
    "bowl": lambda r, n, d: _placed(r, np.c_[(p := ball(r, 2, n)), (p**2).sum(axis=1)], d),
    "cone": lambda r, n, d: _placed(r, r.random((n, 1)) ** 0.5 * np.c_[_arc(r, n, 1, 1), np.ones(n)], d),
    "cone away from the origin": lambda r, n, d: _placed(
        r, r.random((n, 1)) * np.c_[_arc(r, n, 1, 1), np.ones(n)] + r.normal(size=3), d
    ),
    "trumpet": lambda r, n, d: _placed(r, np.c_[(p := r.normal(size=(n, 2))), np.sqrt((p**2).sum(axis=1))], d),
    "twisted strip": lambda r, n, d: _placed(
        r, np.c_[(t := 4 * r.random((n, 1))), r.uniform(-1, 1, (n, 1)) * on_circles(t)], d
    ),
    "S-shaped sheet": lambda r, n, d: _placed(
        r, np.c_[np.sin(t := r.uniform(-4.7, 4.7, n)), np.sign(t) * (np.cos(t) - 1), 2 * r.random(n)], d
    ),
    "three pages of a book": lambda r, n, d: _placed(
        r, np.c_[r.random((n, 1)) * on_circles(r.integers(3, size=(n, 1)) * TAU / 3), r.random(n)], d
    ),
    "shallow cap": lambda r, n, d: _placed(
        r, np.c_[(p := 0.8 * ball(r, 2, n)), np.sqrt(1 - (p**2).sum(axis=1))], d, 0.1
    ),
    "folded sheet": lambda r, n, d: _placed(r, _graph_of(r, n, lambda x, y: 2 * abs(x)), d),
    "sheet with a dense rim": lambda r, n, d: r.beta(*[r.uniform(0.5, 0.8)] * 2, (n, 2)),
    "sheet through a saturating layer": lambda r, n, d: _layer(r, r.uniform(-2, 2, (n, 2)), d, np.tanh),
    "rectified layer": lambda r, n, d: _layer(r, r.normal(size=(n, 2)), d, lambda values: np.maximum(values, 0)),
    "sheet through a wavy layer": lambda r, n, d: _layer(r, r.uniform(-1.5, 1.5, (n, 2)), d, np.sin),
    "growth curves": lambda r, n, d: r.normal(
        expit(r.uniform(4, 15, (n, 1)) * (np.linspace(0, 1, d + 8) - r.random((n, 1)))), 0.05
    ),
    "pictures of a spot in a frame": lambda r, n, d: _spots(r, r.random((n, 2)), 7),
    # Counts and answers
    "counts": lambda r, n, d: r.poisson(r.uniform(0.5, 6, d), (n, d)).astype(float),
    "reads of cell types": lambda r, n, d: _reads(r, 0.15 * blobs(r, n, d + 20, 5)),
    "overdispersed counts": lambda r, n, d: r.negative_binomial(2, r.uniform(0.1, 0.6, d + 5), (n, d + 5)) * 1.0,
    "reads along a lineage": lambda r, n, d: _reads(r, 2 * _branches(r, n, d + 16)),
    "words in topics": _topics,
    "word counts": lambda r, n, d: 1.0 * r.poisson(r.lognormal(3, 0.7, (n, 1)) / np.arange(1, d + 31)),
    "counts with many zeros": lambda r, n, d: r.poisson(4.0, (n, d + 8)) * (r.random((n, d + 8)) < 0.4) * 1.0,
    "counts with two factors": lambda r, n, d: (
        1.0 * r.poisson(np.exp(1.5 + r.normal(size=(n, 2)) @ r.normal(0, 0.4, (2, d + 8))))
    ),
    "genotypes": lambda r, n, d: 1.0 * r.binomial(2, r.dirichlet(np.ones(3), n) @ r.beta(0.7, 0.7, (3, d + 30))),
    "true or false": lambda r, n, d: (r.random((n, d + 4)) < 0.3).astype(float),
    "answers on a scale of five": lambda r, n, d: np.clip(np.round(3 + 0.8 * _factors(r, n, d + 2, 2)), 1, 5),
    "answers to a test": lambda r, n, d: (
        1.0 * (r.normal(size=(n, 1)) + r.logistic(size=(n, d + 8)) > r.normal(size=d + 8))
    ),
    "yes or no, with two factors": lambda r, n, d: 1.0 * (_factors(r, n, d + 10, 2) > r.normal(size=d + 10)),
    "ratings": lambda r, n, d: np.clip(np.round(7 + r.normal(size=(n, 1)) + _factors(r, n, d + 6, 3)), 0, 10),
    "rankings": lambda r, n, d: 1.0 * _factors(r, n, d + 5, 1).argsort(axis=1).argsort(axis=1),
    # Tuned cells
    "cells tuned to a line": lambda r, n, d: tuned_cells(r, r.random((n, 1)), d + 15, r.uniform(0.08, 0.25), 8),
    "cells tuned to a box": lambda r, n, d: tuned_cells(r, r.random((n, 2)), d + 30, r.uniform(0.15, 0.35), 8),
    "cells tuned to a disc": lambda r, n, d: tuned_cells(r, ball(r, 2, n), d + 30, r.uniform(0.3, 0.6), 5),
    "cells tuned to a tree": lambda r, n, d: tuned_cells(r, _branches(r, n, 2), d + 30, 0.4, 6),
    "cells tuned to a cube": lambda r, n, d: tuned_cells(r, r.random((n, 3)), d + 40, 0.3, 8),
    "cells that rise along a line": lambda r, n, d: (
        1.0 * r.poisson(8 * expit((r.random((n, 1)) - r.random(d + 15)) * r.normal(0, 12, d + 15)))
    ),
    # Walks
    "walk": lambda r, n, d: r.permutation(_walk(r, n, d)),
    "noisy walk": lambda r, n, d: (path := _walk(r, n, d)) + r.normal(0, 0.2 * path.std(), path.shape),
    "smoothed noise": lambda r, n, d: gaussian_filter1d(r.normal(size=(n, d + 1)), r.uniform(1, 3), axis=0),
    "walk with a drift": lambda r, n, d: _walk(r, n, d) + 0.1 * np.arange(n)[:, None],
    "autoregression": lambda r, n, d: lfilter([1], [1, -0.8], r.normal(size=(n, d)), axis=0),
    "prices": lambda r, n, d: np.exp(_walk(r, n, d) / n**0.5),
    # Distances and graphs
    "distances in a box": lambda r, n, d: matrix(r.random((min(n, MOST_IN_MATRIX), min(d, 5)))),
    "distances between clusters": lambda r, n, d: _by("cityblock", blobs(r, n, d, int(r.integers(2, 8)))),
    "distances on a sheet": lambda r, n, d: _by("euclidean", _placed(r, _graph_of(r, n, np.hypot), d)),
    "distances on an arc": lambda r, n, d: _by("cityblock", _placed(r, _arc(r, n, 0.4, 0.85), d)),
    "cosine distances": lambda r, n, d: _by("cosine", r.lognormal(size=(n, d + 2))),
    "graph in a square": lambda r, n, d: graph(r.random((m := min(n, MOST_IN_MATRIX), 2)), 2.5 / m**0.5),
    "neighbours in a Gaussian": lambda r, n, d: _neighbours(r.normal(size=(n, min(d, 4)))),
    "correlation distances": lambda r, n, d: _by("correlation", 2 * r.normal(size=d + 8) + _factors(r, n, d + 8, 2)),
    "neighbours on a tree": lambda r, n, d: _neighbours(tree(r, n, d)),
    "Jaccard distances": lambda r, n, d: _by("jaccard", _factors(r, n, d + 20, 2) > 0),
    "Chebyshev distances in a ball": lambda r, n, d: _by("chebyshev", ball(r, min(d, 4), n)),
    "neighbours on a saddle": lambda r, n, d: _neighbours(_graph_of(r, n, np.multiply)),
    "Bray-Curtis distances": lambda r, n, d: _by("braycurtis", 1 + tuned_cells(r, r.random((n, 1)), d + 15, 0.3, 20)),
    "neighbours in clusters": lambda r, n, d: _neighbours(blobs(r, n, d, 4)),
    "neighbours on a rolled sheet": lambda r, n, d: _neighbours(np.c_[_arc(r, n, 0.5, 0.75), 2 * r.random(n)]),
    "cosine distances between documents": lambda r, n, d: _by("cosine", _topics(r, n, d)),
}

# Nothing was tuned on these. If they lead to a change, they move to the calibration, and new kinds take their place.
CHECK: dict[str, Maker] = {
    "solid cylinder": lambda r, n, d: _placed(r, np.c_[ball(r, 2, n), r.uniform(1, 4) * r.random(n)], d),
    "pyramid": lambda r, n, d: _placed(r, _graph_of(r, n, lambda x, y: np.maximum(abs(x), abs(y))), d),
    "species along a gradient": lambda r, n, d: 1.0 * (tuned_cells(r, r.random((n, 1)), d + 20, 0.2, 3) > 0),
    "parallel sheets": lambda r, n, d: _placed(r, np.c_[r.random((n, 2)), 0.5 * r.integers(2, size=n)], d),
    "decay curves": lambda r, n, d: r.normal(
        r.uniform(1, 3, (n, 1)) * np.exp(-r.lognormal(0, 0.6, (n, 1)) * np.linspace(0, 3, d + 6)), 0.05
    ),
    "incomes": lambda r, n, d: np.exp(_correlated(r, n, d + 2)),
    "survival times": lambda r, n, d: np.minimum(r.weibull(1.5, (n, d + 1)) * r.lognormal(0, 0.4, (n, 1)), 1.5),
    "categories and numbers": lambda r, n, d: np.c_[np.eye(4)[r.integers(4, size=n)], _correlated(r, n, d)],
    "pictures of a spot on a diagonal": lambda r, n, d: _spots(r, r.random((n, 1)) * [1, 1], 6),
    "cells tuned to an L-shaped room": lambda r, n, d: tuned_cells(
        r, r.random((n, 2)) + np.eye(3, 2)[r.integers(3, size=n)], d + 50, 0.35, 8
    ),
    "cells tuned to a line, with a gain": lambda r, n, d: (
        r.lognormal(0, 0.4, (n, 1)) * tuned_cells(r, r.random((n, 1)), d + 20, 0.2, 15)
    ),
    "walk with long jumps": lambda r, n, d: r.permutation(np.cumsum(r.standard_t(1.5, (n, d + 1)), axis=0)),
    "two slow causes in many channels": lambda r, n, d: _placed(
        r, lfilter([1], [1, -0.7], r.normal(size=(n, 2)), axis=0), d + 8
    ),
    "graph of a tree": lambda r, n, d: _tree_graph(r, n),
    "distances in a phylogeny": lambda r, n, d: cupviz.DistanceMatrix(
        cophenet(linkage(r.normal(size=(min(n, MOST_IN_MATRIX), d)), "average"))
    ),
    "Canberra distances": lambda r, n, d: _by("canberra", np.exp(_correlated(r, n, d + 4))),
    "Hamming distances between mutants": lambda r, n, d: _by("hamming", _mutants(r, min(n, MOST_IN_MATRIX), d + 200)),
    "jittered grid": lambda r, n, d: np.c_[divmod(r.permutation(n), int(n**0.5))] + r.normal(0, 0.2, (n, 2)),
    "squares and products": lambda r, n, d: _placed(
        r, np.c_[(p := r.normal(size=(n, 2))), p**2 / 2, p.prod(axis=1)], d
    ),
    "sheet through two layers": lambda r, n, d: _layer(r, _layer(r, r.normal(size=(n, 2)), 4, np.tanh) / 2, d, np.tanh),
    "bent solid tube": lambda r, n, d: _placed(r, np.c_[_arc(r, n, 0.4, 0.75), np.zeros(n)] + 0.3 * ball(r, 3, n), d),
    "spiral ramp": lambda r, n, d: _placed(
        r, np.c_[r.uniform(0.5, 1, (n, 1)) * on_circles(t := r.uniform(0, 9, (n, 1))), t / 3], d
    ),
    "rolled sheet among outliers": lambda r, n, d: _placed(r, np.c_[_arc(r, n, 0.5, 0.8), 1.5 * r.random(n)], d, 0.1),
    "clusters of unlike size": lambda r, n, d: (
        r.normal(0, 4, (8, d))[np.minimum(r.geometric(0.4, n), 7)] + r.normal(size=(n, d))
    ),
    "sorted values": lambda r, n, d: np.sort(r.random((n, d + 1)), axis=1),
    "ratios": lambda r, n, d: r.gamma(4, size=(n, d + 1)) / r.gamma(4, size=(n, 1)),
    "banana": lambda r, n, d: _placed(r, np.c_[(t := r.normal(size=n)), t**2 / 2 + r.normal(0, 0.3, n)], d),
    "times and errors": lambda r, n, d: np.c_[
        r.wald(1, 3, (n, d)) * (s := r.lognormal(0, 0.3, (n, 1))), r.binomial(20, expit(-s - 1))
    ],
    "ranks of two factors": lambda r, n, d: 1.0 * _factors(r, n, d + 2, 2).argsort(axis=0).argsort(axis=0),
    "log-ratios": lambda r, n, d: (p := np.log(r.dirichlet(np.ones(d + 1), n))) - p.mean(axis=1, keepdims=True),
}


def drawn(kinds: dict[str, Maker], number: int, seed: int) -> tuple[str, Any]:
    """A data set and its name. The kinds take turns, and small sizes, which mislead most easily, are the commonest."""
    random, kind = np.random.default_rng([seed, number]), list(kinds)[number % len(kinds)]
    rows = int(FEWEST_ROWS * (MOST_ROWS / FEWEST_ROWS) ** random.random() ** 1.4)
    columns = int(2 * (MOST_COLUMNS / 2) ** random.random() ** 2)
    return f"{kind}, {rows} rows", kinds[kind](random, rows, columns)
