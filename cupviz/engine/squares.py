"""The Steenrod squares of the bars' cocycles over Z/2, as combinations of bars.

On a cocycle of degree n, Sqᵏ is the cup-(n − k) product with itself. The formula for that product is from
Medina-Mardones, "New formulas for cup-i products and fast computation of Steenrod squares".
"""

from functools import cache
from itertools import combinations

import numpy as np
from scipy import sparse

from cupviz.engine.cohomology import Cohomology, modulo
from cupviz.engine.complex import SimplicialComplex
from cupviz.engine.monitor import Monitor, check_memory

BATCH = 2_000_000  # products of two values that are taken at once
Face = tuple[int, ...]  # of a simplex: the positions of the vertices that are left out, increasing


def square_terms(cohomology: Cohomology, k: int, dim: int, monitor: Monitor) -> np.ndarray:
    """Rows (i, j): until the bar i of degree dim − k dies, its Sqᵏ has the bar j of degree `dim` as a term.

    Bars are numbered within their degree. As for a product, the coefficient of j is the value on j's cycle, so no
    square is ever written out.
    """
    lower, upper = cohomology.degrees[dim - k].bars, cohomology.degrees[dim].bars
    if not len(targets := np.flatnonzero(_can_be_term(lower, upper))):
        return np.empty((0, 2), np.int64)
    sources = np.flatnonzero(np.diff(np.searchsorted(upper[targets, 0], lower)))  # alive at some target's birth
    simplices, cycles = cohomology.cycles(dim, targets, monitor)
    terms = modulo(cycles @ _squares_on(cohomology, k, dim, sources, simplices, monitor), 2).tocoo()
    i, j = sources[terms.col], targets[terms.row]
    return np.column_stack([i, j])[(upper[j, 0] < lower[i, 1]) & (lower[i, 1] <= upper[j, 1])]


def _can_be_term(sources: np.ndarray, targets: np.ndarray) -> np.ndarray:
    """For each target bar, whether some source bar lives at its birth, and some dies during its life."""
    dead_at_birth, dead_at_death = np.searchsorted(np.sort(sources[:, 1]), targets.T, "right")
    return (np.searchsorted(sources[:, 0], targets[:, 0], "right") > dead_at_birth) & (dead_at_death > dead_at_birth)


@cache
def _face_pairs(dim: int, k: int) -> list[tuple[Face, Face]]:
    """On a simplex of dimension `dim`, Sqᵏ of a cocycle is the sum over these pairs of the two values' product."""
    pairs = []
    for left_out in combinations(range(dim + 1), 2 * k):
        even, odd = (tuple(v for place, v in enumerate(left_out) if (v + place) % 2 == parity) for parity in (0, 1))
        if len(even) == k:
            pairs.append((even, odd))
    return pairs


def _faces(complex_: SimplicialComplex, dim: int, simplices: np.ndarray, wanted: list[Face]) -> np.ndarray:
    """Some faces of each simplex, as (simplices, wanted)."""

    @cache
    def facets_of(face: Face) -> np.ndarray:
        return complex_.facets(dim - len(face), facets_of(face[1:])[:, face[0]] if face else simplices)

    # The last vertex goes first, so that the others keep their positions.
    return np.column_stack([facets_of(face[1:])[:, face[0]] for face in wanted])


def _squares_on(
    cohomology: Cohomology, k: int, dim: int, bars: np.ndarray, simplices: np.ndarray, monitor: Monitor
) -> sparse.csr_array:
    """The values (simplices, bars) of Sqᵏ of some bars' cocycles, on simplices of the dimension `dim`."""
    pairs, parts = _face_pairs(dim, k), []
    places = {face: place for place, face in enumerate(sorted({face for pair in pairs for face in pair}))}
    left, right = np.array([(places[first], places[second]) for first, second in pairs]).T
    for batch in np.array_split(simplices, 1 + len(simplices) * len(pairs) // BATCH):
        faces, rows = np.unique(_faces(cohomology.complex, dim, batch, list(places)), return_inverse=True)
        values, rows = cohomology.values(dim - k, bars, faces, monitor), rows.reshape(len(batch), len(places))
        counts = np.diff(values.indptr)[rows]
        simplex, pair = np.nonzero((counts[:, left] > 0) & (counts[:, right] > 0))
        check_memory(32 * int(counts[simplex, left[pair]].sum() + counts[simplex, right[pair]].sum()))
        products = values[rows[simplex, left[pair]]].multiply(values[rows[simplex, right[pair]]]).tocoo()
        sums = sparse.csr_array((products.data, (simplex[products.row], products.col)), shape=(len(batch), len(bars)))
        parts.append(modulo(sums, 2))
    return sparse.vstack(parts, format="csr")
