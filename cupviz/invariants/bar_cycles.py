"""The simplices that make a bar: a cycle at its birth on which its cocycle is not 0."""

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import dijkstra

from cupviz.invariants.cochains import Cochains
from cupviz.invariants.ring import Ring

# An edge costs its length to this power. Just above 1, a loop is nearly the shortest, yet it takes several steps
# through the data where the shortest would take one chord across empty space.
STEP_POWER = 1.25
SEARCH_EDGES = 1_000_000  # the searches for one loop visit about this many edges in all, but there is always one


def bar_cycle(ring: Ring, cochains: Cochains, bar: int, is_rips: bool) -> np.ndarray:
    """Find a cycle of a bar, as rows (vertices…, coefficient) with the vertices increasing."""
    if ring.dims[bar] == 1:
        return _short_loop(cochains, bar, ring.births[bar], is_rips)
    # The class is 0 before its birth, so it is not 0 on the cycle of some bar that is born with it. That is its
    # own, unless the representatives were changed.
    same_birth = np.flatnonzero((ring.dims == ring.dims[bar]) & (ring.births == ring.births[bar]))
    for candidates in (np.array([bar]), same_birth):
        rows, cycles = cochains.dual_cycles(int(ring.dims[bar]), candidates)
        if len(found := np.flatnonzero(cycles @ cochains.values(bar, rows) % ring.field)):
            cycle = cycles[found[:1]]
            return np.column_stack([rows[cycle.indices], cycle.data])
    raise AssertionError("a class that is not 0 vanishes on a basis of cycles")


def _short_loop(cochains: Cochains, bar: int, birth: float, is_rips: bool) -> np.ndarray:
    """Find a short loop at the bar's birth on which its cocycle is not 0.

    The shortest such loop through a root is two shortest paths and one edge, and it has an edge of the cocycle.
    """
    field, edges = cochains.cohomology.field, cochains.edges_for_loop(bar, birth)
    values, costs = cochains.values(bar, edges), np.ones(len(edges))
    if is_rips and birth:
        costs = (cochains.entry_values(edges) / birth) ** STEP_POWER + 1e-9  # even between repeated points
    vertices, ends = np.unique(edges, return_inverse=True)
    tails, heads = ends.reshape(-1, 2).T
    shape = (len(vertices),) * 2
    graph = sparse.csr_array((costs, (tails, heads)), shape=shape)
    cocycle = sparse.csr_array((values, (tails, heads)), shape=shape)
    cocycle -= cocycle.T

    least, walk = np.inf, np.empty(0, np.int64)
    roots = np.random.default_rng(0).permutation(np.unique(tails[values != 0]))
    for searches, root in enumerate(roots.tolist(), start=1):
        reach, parents = dijkstra(graph, directed=False, indices=root, return_predecessors=True, limit=least)
        parents = np.where(parents < 0, np.arange(len(parents)), parents)
        potential = _sums_from_root(parents, cocycle[parents, np.arange(len(parents))])
        is_closing = (potential[tails] + values - potential[heads]) % field != 0
        totals = np.where(is_closing, reach[tails] + costs + reach[heads], np.inf)
        if totals[edge := totals.argmin()] < least:
            walk = _closed_walk(parents, tails[edge], heads[edge])
            least = totals[edge] - 2 * reach[walk[0]]
        if len(walk) and searches * len(edges) > SEARCH_EDGES:
            break
    steps = vertices[np.column_stack([walk, np.roll(walk, -1)])]
    return np.column_stack([np.sort(steps, axis=1), np.where(steps[:, 0] < steps[:, 1], 1, field - 1)])


def _sums_from_root(parents: np.ndarray, steps: np.ndarray) -> np.ndarray:
    """Sums along the paths of a forest, whose roots are their own parents. Each round doubles the stretch summed."""
    while (parents != parents[parents]).any():
        steps, parents = steps + steps[parents], parents[parents]
    return steps


def _closed_walk(parents: np.ndarray, tail: int, head: int) -> np.ndarray:
    """The vertices from where the two paths part, down to the tail, and from the head back up."""
    down, up = [tail], [head]
    for path in (down, up):
        while parents[path[-1]] != path[-1]:
            path.append(parents[path[-1]])
    while down and up and down[-1] == up[-1]:
        fork = down.pop()
        up.pop()
    return np.array([fork, *down[::-1], *up])
