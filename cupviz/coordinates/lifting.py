"""From classes over Z/p to classes over the integers, which are maps to the circle."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from cupviz import limits
from cupviz.coordinates.lattices import columns_of, dependencies, lattice_over, short_basis
from cupviz.engine.monitor import Monitor
from cupviz.errors import InputError
from cupviz.invariants.result import Result, cochains_of, ring_of
from cupviz.invariants.ring import Vector, combination
from cupviz.spaces.simplices import find_rows, orientation

PRIME = limits.FIELD  # so large that the fractions in a cocycle can be read off their residues
MOST_DENOMINATOR = 1024


class Lift(NamedTuple):
    """The whole-number cocycles that bear on some loops. Classes are compared by their values on a basis of cycles."""

    cocycles: np.ndarray  # (edges, m)
    lattice: np.ndarray  # (m, m): as columns, a basis of the combinations that reduce to combinations of the loops
    periods: np.ndarray  # (cycles, m), modulo p
    loops: dict[int, Vector]  # each bar's own periods
    stuck: tuple[int, ...]  # bars that do not lift, not even with the help of those before them
    field: int

    def shortest(self, gram: np.ndarray) -> tuple[np.ndarray, list[Vector]]:
        """The (m, k) shortest combinations that are independent modulo p, and what each is as a sum of bars."""
        basis, bars = short_basis(self.lattice, gram), list(self.loops)
        periods = columns_of(self.periods @ basis % self.field)
        free = np.setdiff1d(range(len(periods)), list(dependencies(periods, self.field))).tolist()
        sums = dependencies([*self.loops.values(), *(periods[i] for i in free)], self.field).values()
        found = []
        for column, terms in zip(basis.T[free], sums, strict=True):
            own = {bars[i]: coefficient for i, coefficient in terms.items()}
            sign = -1 if 2 * own[min(own)] > self.field else 1
            found.append((sign * column, combination([(sign, own)], self.field)))
        found.sort(key=lambda each: (len(each[1]), *each[1]))
        return np.column_stack([column for column, _ in found]), [terms for _, terms in found]


def lift(result: Result, bars: Sequence[int], edges: np.ndarray, scale: float, until: float) -> Lift:
    """Lift classes over Z/p to the integers, on the (e, 2) `edges` at `scale`. A lift must last `until` then."""
    ring, cochains = ring_of(result), cochains_of(result, "cocycles")
    alive = ring.alive(scale, scale)
    rows, cycles = cochains.dual_cycles(1, alive[ring.dims[alive] == 1])
    loops = {bar: columns_of((cycles @ cochains.values(bar, rows) % ring.field)[:, None])[0] for bar in bars}
    cocycles = _integer_cocycles(result, edges, scale, until)
    periods, count = cycles @ cocycles[find_rows(rows, edges)], cocycles.shape[1]

    found = dependencies([*columns_of(periods), *loops.values()], ring.field)
    stuck = tuple(bar for position, bar in enumerate(bars, start=count) if position not in found)
    used = sorted({position for terms in found.values() for position in terms if position < count})
    lifts = np.array([[terms.get(position, 0) for terms in found.values()] for position in used], np.int64)
    lattice = lattice_over(lifts.reshape(len(used), len(found)), ring.field)
    return Lift(cocycles[:, used].toarray(), lattice, periods[:, used].toarray() % ring.field, loops, stuck, ring.field)


def _integer_cocycles(result: Result, edges: np.ndarray, scale: float, until: float) -> sparse.csr_array:
    """(edges, classes): a basis over Z of the classes at `scale` of which some multiple lasts `until` then."""
    with Monitor() as monitor:
        cohomology = cochains_of(result, "cocycles").cohomology.recomputed(1, PRIME, monitor)
        complex_ = cohomology.complex
        births, deaths = cohomology.degrees[1].bars.T
        lasting, simplices = np.flatnonzero((births <= scale) & (until < deaths)), complex_.find(edges)
        if not len(lasting):
            return sparse.csr_array((len(edges), 0), dtype=np.int64)
        cocycles = sparse.csc_array(cohomology.values(1, lasting, simplices, monitor), dtype=np.int64)
    cocycles.data *= orientation(complex_.vertices(1, simplices))[cocycles.indices]

    denominators = set()
    for start, stop in zip(cocycles.indptr, cocycles.indptr[1:], strict=False):
        denominators.add(denominator := _denominator(cocycles.data[start:stop]))
        cocycles.data[start:stop] = _nearest_zero(denominator * cocycles.data[start:stop])
    for divisor in range(2, max(denominators) + 1):
        is_prime = all(divisor % smaller for smaller in range(2, divisor))
        if is_prime and any(denominator % divisor == 0 for denominator in denominators):
            cocycles = _saturated(cocycles, divisor)
    return sparse.csr_array(cocycles)


def _nearest_zero(residues: np.ndarray) -> np.ndarray:
    return (residues + PRIME // 2) % PRIME - PRIME // 2


def _denominator(residues: np.ndarray) -> int:
    """The multiple of a cocycle with the smallest values. A Möbius band, for one, puts halves in its rim's cocycle."""
    values = np.unique(_nearest_zero(residues))
    # One value is 1, so no multiple beyond the largest value can be smaller.
    multiples = np.arange(1, min(MOST_DENOMINATOR, np.abs(values).max()) + 1)
    sizes = np.abs(_nearest_zero(np.outer(multiples, values))).max(axis=1)
    # Three values below a third of the prime add up to 0 if they do so modulo the prime: the lift is a cocycle.
    if 3 * sizes.min() >= PRIME:
        raise InputError("These loops wind round one another too often to be given angles. Choose other bars.")
    return int(multiples[sizes.argmin()])


def _saturated(cocycles: sparse.csc_array, prime: int) -> sparse.csc_array:
    """Divide out the prime from any sum of the cocycles that it divides. Clearing denominators can leave one."""
    while found := dependencies(columns_of(cocycles), prime):
        position, terms = next(iter(found.items()))
        whole = cocycles[:, [position]] - cocycles[:, list(terms)] @ sparse.csc_array([[c] for c in terms.values()])
        whole.data //= prime
        cocycles = sparse.hstack([cocycles[:, :position], whole, cocycles[:, position + 1 :]], format="csc")
    return cocycles
