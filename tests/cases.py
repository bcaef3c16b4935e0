"""Seeded random spaces that do have products, made without cupviz."""

import os
from itertools import combinations, product
from pathlib import Path

import numpy as np
import pytest
from ripser import ripser
from scipy.sparse.csgraph import shortest_path

from tests.oracle import closed

ROOT = Path(__file__).parent.parent
INPUTS = ROOT / "tests" / "inputs"
CIRCLE = [(0, 1), (1, 2), (0, 2)]
RP2 = [(0, 1, 2), (0, 2, 3), (0, 3, 4), (0, 4, 5), (0, 1, 5), (1, 2, 4), (2, 3, 5), (1, 3, 4), (2, 4, 5), (1, 3, 5)]
TORUS = [tuple(sorted((i + step) % 7 for step in steps)) for i in range(7) for steps in ((0, 1, 3), (0, 2, 3))]


def public(name):
    """A file that another project publishes, which is not ours to ship."""
    path = Path(os.environ.get("CUPVIZ_DATA", ROOT.parent / "shared" / "data")) / name
    if not path.exists():
        pytest.skip(f"the public data file {name} is absent; set CUPVIZ_DATA to its folder")
    return path


def grid_surface(size, twisted):
    def vertex(i, j):
        return i % size * size + (-j if twisted and i == size else j) % size

    squares = product(range(size), repeat=2)
    return [(vertex(i, j), vertex(i + a, j + 1 - a), vertex(i + 1, j + 1)) for i, j in squares for a in (0, 1)]


def times_circle(facets):
    prisms = product(map(sorted, facets), CIRCLE)
    return [
        tuple([3 * v + low for v in f[: k + 1]] + [3 * v + high for v in f[k:]])
        for f, (low, high) in prisms
        for k in range(len(f))
    ]


SURFACES = [TORUS, grid_surface(3, True), RP2, times_circle(RP2), grid_surface(3, False), times_circle(TORUS)]


def random_filtration(seed, times=6):
    """A manifold that enters bit by bit, with some parts coned off, and its vertices shuffled."""
    random, facets = np.random.default_rng(seed), SURFACES[seed % len(SURFACES)]
    faces = list(closed((facet, 0) for facet in facets))
    early = [faces[i] for i in random.choice(len(faces), 10)]
    entries = [(s, int(random.integers(times // 2 + 1))) for s in facets] + [
        (s, int(random.integers(2))) for s in early
    ]
    count = 1 + max(map(max, facets))
    for apex in range(count, count + 2):
        part, time = (
            set(random.choice(count, random.integers(3, 6), replace=False).tolist()),
            int(random.integers(2, times)),
        )
        entries += [((*s, apex), time) for s in faces if set(s) <= part]
    names = random.permutation(count + 2).tolist()
    return closed(([names[v] for v in s], float(value)) for s, value in entries)


def random_distances(seed):
    """A small matrix full of ties: a flag torus or projective plane with some edges stretched, or just noise."""
    random = np.random.default_rng(seed)
    if seed % 3 == 2:
        matrix = np.tril(random.integers(1, 6, (11, 11)), -1).astype(float)
        return matrix + matrix.T
    if seed % 3:
        edges = {edge for facet in grid_surface(4, False) for edge in combinations(facet, 2)}
    else:  # the faces, edges and vertices of a cube, with opposite ones identified
        cells = [cell for cell in product((-1, 0, 1), repeat=3) if cell > (0, 0, 0)]
        touches = [(i, j, np.multiply(x, y)) for (i, x), (j, y) in combinations(enumerate(cells), 2)]
        edges = {
            (i, j)
            for i, j, both in touches
            if abs(both.sum()) == min(np.count_nonzero(cells[i]), np.count_nonzero(cells[j]))
        }
    graph = np.zeros((1 + max(map(max, edges)),) * 2)
    for u, v in edges:
        graph[u, v] = 1
    matrix = np.tril(2 * shortest_path(graph, directed=False) + (random.random(graph.shape) < 0.3), -1)
    order = random.permutation(len(matrix))
    return (matrix + matrix.T)[np.ix_(order, order)]


def numbered(values):
    """The entries for a Filtration, so that its vertices get their own numbers as positions."""
    return sorted(values.items(), key=lambda entry: (len(entry[0]), entry[0]))


def region(result, level):
    """The corners of the region where the function is at least `level`."""
    points = {(b, d) for b, d, length in result.diagram.tolist() if length >= level}
    return sorted(p for p in points if not any(q != p and q[0] <= p[0] and p[1] <= q[1] for q in points))


def flat_torus(count, seed=0, noise=0.05):
    random = np.random.default_rng(seed)
    angles = random.uniform(0, 2 * np.pi, (count, 2))
    return np.hstack([np.cos(angles), np.sin(angles)]) + random.normal(0, noise, (count, 4))


def ripsers_barcode(matrix, max_dim, field=2, threshold=np.inf):
    """Exact, because Ripser gets ranks in place of lengths."""
    scales, ranks = np.unique(matrix, return_inverse=True)
    last = np.searchsorted(scales, min(threshold, 1e300), "right") - 1
    found = ripser(ranks.reshape(matrix.shape).astype(float), max_dim, float(last), field, distance_matrix=True)["dgms"]
    return [sorted(np.append(scales, np.inf)[bars.clip(max=len(scales)).astype(int)].tolist()) for bars in found]
