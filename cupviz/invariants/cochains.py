"""Representatives as values on simplices, for those who want to see or export them."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy import sparse

from cupviz.engine.cohomology import Cocycles, Cohomology
from cupviz.engine.monitor import Monitor
from cupviz.invariants.ring import Vector, combination, expresser
from cupviz.spaces.simplices import orientation


@dataclass(frozen=True, eq=False)
class Cochains:
    """Simplices are rows of the space's own vertex numbers, increasing; that order also defines products."""

    cohomology: Cohomology
    cocycles: Cocycles
    family: Mapping[int, Vector] = field(default_factory=dict)  # changed representatives, in the first ones

    def changed(self, family: Mapping[int, Vector]) -> "Cochains":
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
        cohomology = self.cohomology
        vertices = [
            cohomology.complex.vertices(dim, degree.births[degree.lasting])[:, 0] if dim else degree.lasting
            for dim, degree in enumerate(cohomology.degrees)
        ]
        return np.concatenate(vertices)[list(bars)]

    def simplices(self, dim: int, start: float, stop: float) -> Iterator[np.ndarray]:
        """Batches of the simplices with start <= value < stop."""
        with Monitor() as monitor:
            for batch, _ in self.cohomology.complex.simplices(dim, start, stop, monitor):
                yield np.sort(self.cohomology.complex.vertices(dim, batch), axis=1)

    def simplices_at(self, dim: int, scale: float) -> np.ndarray:
        batches = self.simplices(dim, -math.inf, math.nextafter(scale, math.inf))
        return np.concatenate([np.empty((0, dim + 1), np.int64), *batches])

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

        express = expresser(
            {i: on_cycles(self.values(bar, rows)) for i, bar in enumerate(bars.tolist())}, len(bars), field
        )
        return {int(bars[i]): c for i, c in express(on_cycles(cocycle(rows))).items()}

    def cocycle(self, bar: int, start: float, stop: float) -> np.ndarray:
        """Rows (vertices…, coefficient) of the bar's cocycle where it is not 0, for start <= value < stop."""
        (dim, parts, coefficients), complex_ = self._parts(bar), self.cohomology.complex
        with Monitor() as monitor:
            simplices, values = self.cocycles.written_out(dim, parts, stop, monitor)
        rows = complex_.vertices(dim, simplices)
        values = (values @ coefficients) * orientation(rows) % self.cohomology.field
        wanted = (values != 0) & (complex_.values(dim, simplices) >= start)
        return np.column_stack([np.sort(rows, axis=1), values])[wanted]
