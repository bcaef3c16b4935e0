"""The persistent cohomology ring in the basis of bars: plain linear algebra over Z/p."""

from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, replace
from itertools import product
from typing import NamedTuple

import numpy as np

from cupviz import limits
from cupviz.errors import InputError

Vector = dict[int, int]  # bar -> coefficient, never 0
Table = dict[int, dict[int, Vector]]


def combination(terms: Iterable[tuple[int, Mapping[int, int]]], field: int) -> Vector:
    """Sum some vectors, each times its factor."""
    total: Vector = defaultdict(int)
    for factor, vector in terms:
        for bar, coefficient in vector.items():
            total[bar] += factor * coefficient
    return {bar: total[bar] % field for bar in sorted(total) if total[bar] % field}


def monic(vector: Vector, field: int) -> Vector:
    """Scale a vector so that its oldest bar has the coefficient 1."""
    return combination([(pow(vector[min(vector)], -1, field), vector)], field)


def reduced(vector: Vector, echelon: Mapping[int, Vector], field: int) -> Vector:
    """Reduce a vector by an echelon form, which maps a bar to the monic vector that has it as its oldest."""
    while vector and (pivot := min(vector)) in echelon:
        vector = combination([(1, vector), (-vector[pivot], echelon[pivot])], field)
    return vector


def coordinate_map(basis: Mapping[int, Vector], count: int, field: int) -> Callable[[Vector], Vector]:
    """Return the function that writes a vector, over bars numbered below `count`, in a new basis."""
    echelon: dict[int, Vector] = {}
    # Each basis vector, less a tag past the end that names it: reducing a vector then leaves only tags.
    for name, vector in basis.items():
        row = reduced({**vector, count + name: field - 1}, echelon, field)
        if min(row) >= count:
            raise InputError("The new cocycles are not linearly independent, so they are no basis.")
        echelon[min(row)] = monic(row, field)
    return lambda vector: {tag - count: c for tag, c in reduced(vector, echelon, field).items()}


class Product(NamedTuple):
    """A product of representatives that is not zero. Its support is [birth, death)."""

    factors: tuple[int, ...]
    birth: float
    death: float
    value: Vector


@dataclass(frozen=True, eq=False)
class Ring:
    """Bars are numbered by degree, then birth. `table[i][j]` is i⌣j until the first of the two dies."""

    field: int
    dims: np.ndarray
    births: np.ndarray
    deaths: np.ndarray
    table: Table

    @staticmethod
    def of(field: int, barcode: list[np.ndarray], constants: Iterable[Iterable[int]]) -> "Ring":
        """Make a ring from the (n, 2) bars of each degree, and rows (i, j, k, c) that say that i⌣j has c times k."""
        table: Table = {}
        for i, j, k, coefficient in constants:
            table.setdefault(i, {}).setdefault(j, {})[k] = coefficient
        dims = np.repeat(np.arange(len(barcode)), [len(bars) for bars in barcode])
        births, deaths = np.concatenate(barcode).T
        return Ring(field, dims, births, deaths, table)

    def alive(self, a: float, b: float) -> np.ndarray:
        """The bars that contain [a, b]."""
        return np.flatnonzero((self.births <= a) & ((b < self.deaths) | np.isinf(self.deaths)))

    def restricted(self, vector: Vector, death: float) -> Vector:
        """Restrict a class to the scales before `death`, which drops the bars that are born later."""
        return {bar: coefficient for bar, coefficient in vector.items() if self.births[bar] < death}

    def times(self, vector: Vector, bar: int) -> Vector:
        """Multiply a class by a bar, which is the right factor."""
        return combination(((c, self.table.get(i, {}).get(bar, {})) for i, c in vector.items()), self.field)

    def products(self) -> Iterator[list[Product]]:
        """Yield the products of length 2, 3, … that are not 0. Of those with one value and death, one is kept."""
        level = [Product((bar,), self.births[bar], self.deaths[bar], {bar: 1}) for bar in sorted(self.table)]
        while True:
            longer: dict[object, Product] = {}
            for factors, _, death, vector in level:
                for bar in sorted({j for i in vector for j in self.table.get(i, {})}):
                    end = min(death, self.deaths[bar])
                    if value := self.restricted(self.times(vector, bar), end):
                        found = Product((*factors, bar), self.births[min(value)], end, value)
                        longer.setdefault((end, *monic(value, self.field).items()), found)
                if len(longer) > limits.PRODUCTS:
                    raise InputError(f"There are more than {limits.PRODUCTS:,} products. Lower max_dim.", "max_dim")
            if not longer:
                return
            yield (level := list(longer.values()))

    def span_bars(self, products: list[Product]) -> list[tuple[int, float, float]]:
        """The barcode (degree, birth, death) of the subspace that some products span."""
        echelon: dict[int, Vector] = {}
        bars = []
        for each in sorted(products, key=lambda each: -each.death):
            if rest := self.restricted(reduced(each.value, echelon, self.field), each.death):
                echelon[min(rest)] = monic(rest, self.field)
                bars.append((int(self.dims[min(rest)]), self.births[min(rest)], each.death))
        return sorted(bars)

    def with_factors(self, family: Mapping[int, Vector]) -> "Ring":
        """Multiply the cocycles of another family, but still write the products in the present bars."""
        users = defaultdict(list)
        for bar in {*self.table, *family}:
            for part, coefficient in family.get(bar, {bar: 1}).items():
                users[part].append((bar, coefficient))
        terms = defaultdict(list)
        for a, row in self.table.items():
            for b, value in row.items():
                for (i, x), (j, y) in product(users[a], users[b]):
                    terms[i, j].append((x * y, value))
        table: Table = {}
        for (i, j), parts in terms.items():
            table.setdefault(i, {})[j] = combination(parts, self.field)
        return replace(self, table=table)

    def with_values(self, family: Mapping[int, Vector]) -> "Ring":
        """Write every product in the bars of another family."""
        basis = {bar: family.get(bar, {bar: 1}) for bar in np.flatnonzero(self.dims).tolist()}
        coordinates_of = coordinate_map(basis, len(self.dims), self.field)
        table: Table = {}
        for i, products in self.table.items():
            for j, value in products.items():
                if value := self.restricted(coordinates_of(value), min(self.deaths[i], self.deaths[j])):
                    table.setdefault(i, {})[j] = value
        return replace(self, table=table)
