"""Which of the loops among some points are rings, and how those are linked."""

import math

import numpy as np

from cupviz.invariants.duality import Loops
from cupviz.invariants.linking import ClosedCurves, LinkedPair, MergeTree
from cupviz.significance.grading import LASTING
from cupviz.spaces.curves import Curves

CLEAR = 2.2  # death over birth of a loop that makes a ring without being linked. A hexagon has 2
TOGETHER = 1.5  # a thick ring has many loops. They count up to this many times the birth of its longest


def find_rings(loops: Loops, linking: np.ndarray, curves: Curves | None) -> ClosedCurves:
    """A ring is a component with a long or a linked loop, until it touches another such component.

    `linking` is from `Loops.linking_numbers`. The rings are named as the curves are, or numbered by their first points.
    """
    births, deaths = loops.bars.T
    closed, joined = loops.spans(linking)
    clear_from = np.where(deaths >= CLEAR * births, CLEAR * births, np.inf)
    np.minimum.at(clear_from, linking[:, 0], np.where(joined > LASTING * closed, LASTING * closed, np.inf))
    found, voids = _sweep(loops, clear_from)
    labels = _labels(loops.tree, loops.vertices[list(found)], np.array(list(found.values())))
    own, ends = labels[loops.vertices], np.array([*found.values(), 0.0])
    own[births >= ends[own]] = -1
    with np.errstate(divide="ignore"):
        longest = {int(own[loop]): loop for loop in np.argsort(deaths / births, kind="stable").tolist()}
    closing = np.array([longest[ring] for ring in range(len(found))], np.int64)
    own[births > TOGETHER * np.append(births[closing], 0.0)[own]] = -1

    present, firsts = np.unique(labels, return_index=True)
    order = np.argsort(firsts[present >= 0])
    renumber = np.append(np.argsort(order), -1)
    closing, own, labels = closing[order], renumber[own], renumber[labels]
    names = tuple(str(ring + 1) for ring in range(len(closing))) if curves is None else curves.names
    directions = None if curves is None else _directions(loops, closing)
    links: dict[tuple[int, int], LinkedPair] = {}
    for row in np.argsort(closed, kind="stable").tolist():
        (a, b), number = own[linking[row, :2]].tolist(), int(linking[row, 2])
        if 0 <= a < b:
            link = links.get((a, b), LinkedPair(names[a], names[b], 0, float(closed[row]), float(joined[row])))
            number = math.gcd(link.number, number) if directions is None else number * directions[a] * directions[b]
            links[a, b] = link._replace(number=number)
    clusters = int((np.bincount(own[(own >= 0) & (deaths >= 2 * CLEAR * births)]) > 1).sum())
    ordered = tuple(links[pair] for pair in sorted(links))
    return ClosedCurves(names, ordered, curves is not None, clusters, tuple(closing.tolist()), tuple(voids), labels)


def _sweep(loops: Loops, clear_from: np.ndarray) -> tuple[dict[int, float], list[int]]:
    """A loop of each ring, with the scale at which it touches another; and the tree's vertices where that happens."""
    tree, clear = loops.tree, np.flatnonzero(np.isfinite(clear_from))
    first: dict[int, tuple[float, int]] = {}  # for a component: from when it holds a ring, and by which loop
    for loop, root in zip(
        clear.tolist(), tree.roots(loops.vertices[clear], loops.bars[clear, 0]).tolist(), strict=True
    ):
        first[root] = min(first.get(root, (math.inf, 0)), (clear_from[loop], loop))
    found: dict[int, float] = {}
    voids = []
    for vertex in tree.order.tolist():
        if vertex in first:
            scale, parent = float(tree.scales[vertex]), int(tree.parents[vertex])
            earlier, later = sorted([first.pop(vertex), first.get(parent, (math.inf, 0))])
            if later[0] < scale:
                found.setdefault(earlier[1], scale)
                found.setdefault(later[1], scale)
                voids.append(vertex)
            first[parent] = earlier
    return found or {loop: math.inf for _, loop in first.values()}, voids


def _labels(tree: MergeTree, vertices: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """For each vertex, the ring that it is joined to before that ring's end, or -1. `vertices` has one of each ring."""
    roots, count = tree.roots(vertices, np.nextafter(ends, 0.0)), len(tree.parents)
    ring_at, end_at, labels = np.full(count, -1), np.full(count, -np.inf), np.full(count, -1)
    ring_at[roots], end_at[roots] = np.arange(len(roots)), ends
    place, reached = np.arange(count), np.zeros(count)
    while np.isfinite(reached).any():
        labels = np.where((labels < 0) & (reached < end_at[place]), ring_at[place], labels)
        place, reached = tree.parents[place], tree.scales[place]
    return labels


def _directions(loops: Loops, closing: np.ndarray) -> list[int]:
    """1 for a curve whose loop runs in the order of its points, and -1 for one whose loop runs backwards."""
    edges, chains = loops.chains(closing)
    return np.sign(chains @ (edges[:, 1] - edges[:, 0] == 1)).tolist()
