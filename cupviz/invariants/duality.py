"""The ring of the space around points, from the alpha filtration of the points, by Alexander duality.

A class of degree 1 around the balls is "the linking number with z", for a cycle z in them. A class of degree 2 is a
difference of two of their components. Two connected loops y and y' in different components multiply to
lk(y, y') · (the component of y − the component of y'), and to 0 once they are in one.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components, depth_first_order

from cupviz import limits
from cupviz.engine.cohomology import AnnotatedCohomology
from cupviz.errors import InputError
from cupviz.invariants.cochains import Cochains
from cupviz.invariants.linking import MergeTree, linking_matrix
from cupviz.invariants.ring import Ring, Table, Vector, combination
from cupviz.spaces.complement import Complement
from cupviz.spaces.simplices import orientation


@dataclass(frozen=True, eq=False)
class Loops:
    """The bars of degree 1 of the balls. Each has a loop: the edge of its birth, closed in the spanning tree."""

    cohomology: AnnotatedCohomology
    tree: MergeTree
    bars: np.ndarray  # (loops, 2)
    vertices: np.ndarray  # (loops,) one on each

    @staticmethod
    def of(space: Complement, cohomology: AnnotatedCohomology) -> "Loops":
        layers, degree = space.balls.layers, cohomology.degrees[1]
        edges = layers[1][:2] if len(layers) > 1 else (np.empty((0, 2), np.int32), np.empty(0))
        vertices = cohomology.complex.vertices(1, degree.births[degree.lasting])[:, 0]
        return Loops(cohomology, MergeTree.of(len(space.balls.cloud), *edges), degree.bars, vertices)

    def chains(self, loops: np.ndarray) -> tuple[np.ndarray, sparse.csr_array]:
        """Some loops over the integers: (m, 2) edges, and (loops, m) coefficients."""
        components, degree = self.cohomology.degrees[:2]
        plain = replace(self.cohomology, field=3, degrees=(components, replace(degree, relations=0 * degree.relations)))
        edges, chains = Cochains(plain, plain).dual_cycles(1, len(components.bars) + loops)
        chains.data[chains.data == 2] = -1  # a loop uses an edge once, so Z/3 tells its direction
        return edges, chains

    def mixtures(self) -> sparse.csr_array:
        """(loops, loops): each bar's cycle, which is a boundary from the bar's death on, as a sum of loops."""
        degree = self.cohomology.degrees[1]
        own = sparse.eye_array(len(self.bars), dtype=np.int64, format="csr")
        return own - degree.relations[degree.lasting][:, degree.lasting]

    def linking_numbers(self, points: np.ndarray) -> np.ndarray:
        """Rows (loop, loop, linking number), for linked loops that lie in different components once both are born."""
        births, tree = self.bars[:, 0], self.tree
        joined = tree.joining_scales(self.vertices, np.repeat(self.vertices[:1], len(births)))
        early = np.flatnonzero(births < joined[joined > births].max(initial=-1.0))  # later, all loops are connected
        if not len(early):
            return np.empty((0, 3), np.int64)
        edges, chains = self.chains(early)
        values = self.cohomology.complex.values(1, self.cohomology.complex.find(edges))

        def is_apart(first: np.ndarray, second: np.ndarray) -> np.ndarray:
            return tree.joining_scales(edges[first, 0], edges[second, 0]) > np.maximum(values[first], values[second])

        matrix = linking_matrix(points[edges], chains, is_apart)
        rows = np.column_stack([matrix.row, matrix.col, matrix.data])[matrix.data != 0]
        closed, joined = self.spans(rows)
        return rows[closed < joined]

    def spans(self, pairs: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """For rows that start with two loops: the diameter at which both are closed, and that which joins them."""
        return self.bars[pairs[:, :2], 0].max(axis=1), self.tree.joining_scales(*self.vertices[pairs[:, :2].T])


@dataclass(frozen=True, eq=False)
class Duals:
    """The classes of a complement as chains on its points, in rows (vertices…, coefficient) with rising vertices."""

    loops: Loops
    dims: np.ndarray  # (bars,)
    sources: np.ndarray  # (bars,) the loop of a bar of degree 1, or the merge tree's vertex of one of degree 2
    rows: np.ndarray  # (vertices of the balls,) the given point at or before each
    family: Mapping[int, Vector] = field(default_factory=dict)  # changed representatives, in the first ones

    def bars_of(self, dim: int) -> dict[int, int]:
        """The bar of each loop, or of each vertex, that has one."""
        return {int(self.sources[bar]): bar for bar in np.flatnonzero(self.dims == dim).tolist()}

    def changed(self, family: Mapping[int, Vector]) -> "Duals":
        prime = self.loops.cohomology.field
        composed = {
            bar: combination(((c, self._parts(i)) for i, c in vector.items()), prime) for bar, vector in family.items()
        }
        return replace(self, family={**self.family, **composed})

    def _parts(self, bar: int) -> Vector:
        return self.family.get(bar, {bar: 1})

    def dual_chain(self, bar: int) -> np.ndarray:
        """Edges between the balls: the cycle of a bar of degree 1, or steps between components in degree 2."""
        if self.dims[bar] > 2:
            raise InputError("This class is that of all space, when there are no balls. It lies on none of the points.")
        parts, weights = np.array(list(self._parts(bar).items())).T
        sources, cohomology = self.sources[parts], self.loops.cohomology
        if self.dims[bar] == 2:
            return np.column_stack([self.loops.tree.parents[sources], sources, weights])
        edges, chains = Cochains(cohomology, cohomology).dual_cycles(1, len(cohomology.degrees[0].bars) + sources)
        rows = np.column_stack([edges, weights @ chains % cohomology.field])
        return rows[rows[:, 2] != 0]

    def enclosed(self, bar: int) -> np.ndarray:
        """The vertices of the balls inside the void of a bar of degree 2."""
        tree = self.loops.tree
        return tree.paths(np.arange(len(self.rows)))[:, [self.sources[min(self._parts(bar))]]].nonzero()[0]

    def cycle(self, bar: int) -> np.ndarray:
        """The ring of points that a loop goes round, or the points that a void encloses."""
        if self.dims[bar] != 2:
            chain = self._on_given_points(self.dual_chain(bar))
            walk = in_walking_order(chain[:, :2])
            places = np.argsort(walk)[np.searchsorted(np.sort(walk), chain[:, :2])]
            return chain[np.lexsort((-places.min(axis=1), places.max(axis=1)))]
        points = np.unique(self.rows[self.enclosed(bar)])
        return np.column_stack([points, np.ones_like(points)])

    def cocycle(self, bar: int) -> np.ndarray:
        """What a class counts the crossings with: triangles that span its ring, or edges between components."""
        chain = self._on_given_points(self.dual_chain(bar))
        if self.dims[bar] == 2:
            return chain
        apex = chain[:, 0].min(initial=len(self.rows))
        return np.insert(chain[chain[:, 0] != apex], 0, apex, axis=1)

    def _on_given_points(self, chain: np.ndarray) -> np.ndarray:
        ends = self.rows[chain[:, :2]]
        edges, places = np.unique(np.sort(ends, axis=1), axis=0, return_inverse=True)
        sums = (
            np.bincount(places.ravel(), chain[:, 2] * orientation(ends)).astype(np.int64) % self.loops.cohomology.field
        )
        return np.column_stack([edges, sums])[(sums != 0) & (edges[:, 0] != edges[:, 1])]


def in_walking_order(edges: np.ndarray) -> np.ndarray:
    """The vertices of some (m, 2) edges, in the order of a walk along each component."""
    vertices, ends = np.unique(edges, return_inverse=True)
    graph = sparse.csr_array((np.ones(len(edges)), tuple(ends.reshape(-1, 2).T)), shape=(len(vertices),) * 2)
    starts = np.unique(connected_components(graph, directed=False)[1], return_index=True)[1]
    walks = [depth_first_order(graph, start, directed=False, return_predecessors=False) for start in starts]
    return vertices[np.concatenate([np.empty(0, int), *walks])]


def complement_ring(
    space: Complement, loops: Loops, linking: np.ndarray, max_dim: int, threshold: float | None
) -> tuple[Ring, Duals]:
    """The bars and products of the complement, from the balls' loops and their `linking_numbers`."""
    scales = loops.tree.scales
    vertices = np.flatnonzero((scales > 0) & np.isfinite(scales))
    holes = [-loops.bars[:, ::-1], np.column_stack([-scales[vertices], np.zeros(len(vertices))])]
    first = np.concatenate(holes).min(initial=0.0)
    degrees = [(np.array([[first, np.inf]]), [0]), (holes[0], np.arange(len(loops.bars))), (holes[1], vertices)]
    degrees += [(np.array([[0.0, np.inf]]), [0]), *[(np.empty((0, 2)), [])] * max_dim]  # at 0 it is the whole 3-sphere
    barcode, sources, last = [], [], np.inf if threshold is None else threshold
    for bars, own in degrees[: max_dim + 1]:
        bars = np.column_stack([bars[:, 0], np.where(bars[:, 1] > last, np.inf, bars[:, 1])]) + 0.0  # −0 becomes 0
        order = np.lexsort(bars.T[::-1])[: np.count_nonzero(bars[:, 0] <= last)]
        barcode.append(bars[order])
        sources.append(np.array(own, np.int64)[order])
    ring = Ring.of(loops.cohomology.field, barcode, [])
    rows = np.arange(len(scales)) if space.curves is None else space.curves.rows
    duals = Duals(loops, ring.dims, np.concatenate(sources), rows)
    return replace(ring, table=_table(duals, linking)), duals


def _table(duals: Duals, linking: np.ndarray) -> Table:
    """Multiply the loops, and from them the bars' cycles, for one bar of degree 2 at a time."""
    loops, prime = duals.loops, duals.loops.cohomology.field
    first, second, numbers = linking[linking[:, 2] % prime != 0].T
    # A vertex, less the root, is the sum of the steps on its way to the root, and each step is a bar.
    steps = (loops.tree.paths(loops.vertices[first]) - loops.tree.paths(loops.vertices[second])).tocsc()
    mixtures, factors, voids, births = loops.mixtures(), duals.bars_of(1), duals.bars_of(2), loops.bars[:, 0]
    table: Table = {}
    count = 0
    for vertex in np.flatnonzero(np.diff(steps.indptr)).tolist():
        if vertex not in voids:
            continue
        span, size = slice(*steps.indptr[vertex : vertex + 2]), np.searchsorted(births, loops.tree.scales[vertex])
        pairs = steps.indices[span]
        terms = numbers[pairs] * steps.data[span] % prime, (first[pairs], second[pairs])
        cycles = mixtures[:size]  # of the bars that are born before this step joins its components
        products = (cycles @ sparse.csr_array(terms, shape=mixtures.shape) @ cycles.T).tocoo()
        for i, j, c in np.column_stack([products.row, products.col, products.data % prime])[
            products.data % prime != 0
        ].tolist():
            table.setdefault(factors[i], {}).setdefault(factors[j], {})[voids[vertex]] = c
            count += 1
        if count > limits.PRODUCTS:
            raise InputError(f"The multiplication table has more than {limits.PRODUCTS:,} entries. Use fewer rings.")
    return table
