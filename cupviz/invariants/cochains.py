"""Representatives as values on simplices, for those who want to see or export them."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce

import numpy as np
from scipy import sparse

from cupviz.engine.cohomology import Cocycles, Cohomology
from cupviz.engine.cubical.triangulation import KuhnComplex
from cupviz.engine.monitor import Monitor
from cupviz.invariants.ring import Vector, combination, coordinate_map
from cupviz.spaces.simplices import orientation

LOOP_PIXELS = 2**16


@dataclass(frozen=True, eq=False)
class Cochains:
    """The bars' cocycles and cycles. A simplex is a row of the space's own vertex numbers, increasing.

    That order of the vertices also defines the products.
    """

    cohomology: Cohomology
    cocycles: Cocycles
    family: Mapping[int, Vector] = field(default_factory=dict)  # changed representatives, in the first ones

    def changed(self, family: Mapping[int, Vector]) -> "Cochains":
        """The cochains after some bars get other representatives, which are written in the present ones."""
        composed = {
            bar: combination(((c, self.family.get(i, {i: 1})) for i, c in vector.items()), self.cohomology.field)
            for bar, vector in family.items()
        }
        return replace(self, family={**self.family, **composed})

    def _locate(self, bar: int) -> tuple[int, int]:
        """A bar's degree, and the number of bars of lower degree."""
        offsets = np.cumsum([0, *(len(degree.bars) for degree in self.cohomology.degrees)])
        dim = int(np.searchsorted(offsets, bar, side="right")) - 1
        return dim, int(offsets[dim])

    def birthplaces(self, bars: Sequence[int]) -> np.ndarray:
        """For each bar of positive degree, a vertex of the simplex at which it is born."""
        places, own, offset = np.zeros(len(bars), np.int64), np.array(bars, np.int64), 0
        for dim, degree in enumerate(self.cohomology.degrees):
            if (chosen := (offset <= own) & (own < offset + len(degree.bars))).any():
                births = degree.births[degree.lasting[own[chosen] - offset]]
                places[chosen] = self.cohomology.complex.vertices(dim, births)[:, 0]
            offset += len(degree.bars)
        return places

    def simplices(self, dim: int, start: float, stop: float) -> Iterator[np.ndarray]:
        """Batches of the simplices with start <= value < stop."""
        with Monitor() as monitor:
            for batch, _ in self.cohomology.complex.simplices(dim, start, stop, monitor):
                yield np.sort(self.cohomology.complex.vertices(dim, batch), axis=1)

    def simplices_at(self, dim: int, scale: float) -> np.ndarray:
        """All (n, dim + 1) simplices of one dimension that have entered at a scale."""
        batches = self.simplices(dim, -math.inf, math.nextafter(scale, math.inf))
        return np.concatenate([np.empty((0, dim + 1), np.int64), *batches])

    def simplices_for_product(self, factors: Sequence[int], start: float, stop: float) -> Iterator[np.ndarray]:
        """As `simplices` in the product's degree. In an image, only those that touch the support of every factor."""
        dim, complex_ = sum(self._locate(bar)[0] for bar in factors), self.cohomology.complex
        if not isinstance(complex_, KuhnComplex):
            yield from self.simplices(dim, start, stop)
        elif len(factors) == 1:
            yield self.cocycle(factors[0], start, stop)[:, :-1]
        else:
            near = (complex_.pixels_at(self.cocycle(bar, -math.inf, stop)[:, 0]) for bar in factors)
            simplices = complex_.simplices_of(dim, reduce(np.intersect1d, near), start, stop)
            yield np.sort(complex_.vertices(dim, simplices), axis=1)

    def edges_for_loop(self, bar: int, birth: float) -> np.ndarray:
        """The edges among which to look for a bar's loop: all at its birth. In a large image, only those near its
        place of birth or along its dual cycle."""
        if not isinstance(complex_ := self.cohomology.complex, KuhnComplex):
            return self.simplices_at(1, birth)
        along = complex_.pixels_at(self.dual_cycles(1, np.array([bar]))[0])
        pixels = np.union1d(along, complex_.pixels_around(self.birthplaces([bar])[0], LOOP_PIXELS))
        edges = complex_.simplices_of(1, pixels, -math.inf, math.nextafter(birth, math.inf))
        return np.sort(complex_.vertices(1, edges), axis=1)

    def entry_values(self, rows: np.ndarray) -> np.ndarray:
        """When each simplex enters: inf if it is not in the complex."""
        simplices, values = self.cohomology.complex.find(rows), np.full(len(rows), np.inf)
        values[simplices >= 0] = self.cohomology.complex.values(rows.shape[1] - 1, simplices[simplices >= 0])
        return values

    def _parts(self, bar: int) -> tuple[int, np.ndarray, np.ndarray]:
        """A bar's degree, and its cocycle as a combination of the first representatives of that degree."""
        dim, offset = self._locate(bar)
        parts, coefficients = np.array(list(self.family.get(bar, {bar: 1}).items())).T
        return dim, parts - offset, coefficients

    def values(self, bar: int, rows: np.ndarray) -> np.ndarray:
        """The bar's cocycle on simplices that enter before its death."""
        simplices = self.cohomology.complex.find(rows)
        signs = orientation(self.cohomology.complex.vertices(rows.shape[1] - 1, simplices))
        dim, parts, coefficients = self._parts(bar)
        with Monitor() as monitor:
            return signs * (self.cocycles.values(dim, parts, simplices, monitor) @ coefficients) % self.cohomology.field

    def product(self, factors: Sequence[int], rows: np.ndarray) -> np.ndarray:
        """The cup product on simplices of its degree: each factor takes the next stretch of vertices."""
        values, first = np.ones(len(rows), np.int64), 0
        for bar in factors:
            last, live = first + self._locate(bar)[0], np.flatnonzero(values)
            values[live] = values[live] * self.values(bar, rows[live, first : last + 1]) % self.cohomology.field
            first = last
        return values

    def dual_cycles(self, dim: int, bars: np.ndarray) -> tuple[np.ndarray, sparse.csr_array]:
        """A cycle for each bar, present at its birth: some simplices, and the (bars, simplices) coefficients.

        At each scale, those of the living bars are a basis of homology.
        """
        with Monitor() as monitor:
            simplices, cycles = self.cohomology.cycles(dim, bars - self._locate(int(bars[0]))[1], monitor)
        oriented = self.cohomology.complex.vertices(dim, simplices)
        cycles.data = cycles.data * orientation(oriented)[cycles.indices] % self.cohomology.field
        return np.sort(oriented, axis=1), cycles

    def coordinates(self, dim: int, bars: np.ndarray, cocycle: Callable[[np.ndarray], np.ndarray]) -> Vector:
        """The class of any cocycle in the present representatives of `bars`: all that are alive in its degree."""
        field, (rows, cycles) = self.cohomology.field, self.dual_cycles(dim, bars)

        def on_cycles(values: np.ndarray) -> Vector:
            return combination([(1, dict(enumerate((cycles @ values).tolist())))], field)

        coordinates_of = coordinate_map(
            {i: on_cycles(self.values(bar, rows)) for i, bar in enumerate(bars.tolist())}, len(bars), field
        )
        return {int(bars[i]): c for i, c in coordinates_of(on_cycles(cocycle(rows))).items()}

    def cocycle(self, bar: int, start: float, stop: float) -> np.ndarray:
        """Rows (vertices…, coefficient) of the bar's cocycle where it is not 0, for start <= value < stop."""
        (dim, parts, coefficients), complex_ = self._parts(bar), self.cohomology.complex
        with Monitor() as monitor:
            simplices, values = self.cocycles.written_out(dim, parts, stop, monitor)
        rows = complex_.vertices(dim, simplices)
        values = (values @ coefficients) * orientation(rows) % self.cohomology.field
        wanted = (values != 0) & (complex_.values(dim, simplices) >= start)
        return np.column_stack([np.sort(rows, axis=1), values])[wanted]
