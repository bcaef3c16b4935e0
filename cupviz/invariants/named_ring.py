"""A ring whose bars have names, with its cup-length diagram and its ℓ-cup bars."""

import numbers
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from cupviz import notation
from cupviz.errors import InputError
from cupviz.invariants.ring import Product, Ring, Vector


class Bar(NamedTuple):
    name: str  # empty in degree 0
    dim: int
    birth: float
    death: float


@dataclass(frozen=True, eq=False)
class Factors(Sequence[tuple[int, ...]]):
    """Tuples of bars, held as the rows of an array that is filled up with −1. An image can have millions."""

    rows: np.ndarray

    def __len__(self) -> int:
        return len(self.rows)

    def __getitem__(self, point: Any) -> Any:
        return tuple(bar for bar in self.rows[point].tolist() if bar >= 0)


@dataclass(frozen=True, eq=False)
class NamedRing(Ring):
    """A ring with names for all its bars. Its other fields leave out what is shorter than min_persistence."""

    names: Sequence[str]
    shown: np.ndarray  # the bars that are long enough
    diagram: np.ndarray  # (n, 3): birth, death, length
    factors: Sequence[tuple[int, ...]]  # of each row of the diagram
    cup_bars: np.ndarray  # (n, 4): length from 2 on, degree, birth, death
    has_table: bool = True  # a saved result may lack it

    @property
    def cup_length(self) -> int:
        return int(self.diagram[:, 2].max(initial=0))

    def bar(self, index: int) -> Bar:
        return Bar(self.names[index], int(self.dims[index]), float(self.births[index]), float(self.deaths[index]))

    def index(self, bar: Bar | str) -> int:
        """The number of a bar of positive degree, from the bar or its name."""
        name = bar.name if isinstance(bar, Bar) else bar
        try:
            index = self.names.index(name if isinstance(name, str) and name else None)
        except ValueError:
            message = f"No bar of positive degree is named {name!r:.60}. Use one of this result's bars."
            raise InputError(message) from None
        if isinstance(bar, Bar) and bar != self.bar(index):
            raise InputError(f"The bar {name} belongs to another result. Use one of this result's bars.")
        return index

    def point_of(self, factors: tuple[int, ...]) -> int | None:
        """The row of the diagram that a product of two or more bars stands for, if any."""
        points = np.flatnonzero(self.diagram[:, 2] == len(factors)).tolist()
        return next((point for point in points if self.factors[point] == factors), None)

    def product_name(self, factors: Iterable[int]) -> str:
        return notation.cup(self.names[bar] for bar in factors)

    def check_table(self) -> None:
        """Refuse a saved result that has no multiplication table."""
        if not self.has_table:
            raise InputError("This saved result holds no multiplication table. Analyse its space again.")

    def representative(self, name: str, terms: Mapping[str, int]) -> Vector:
        """Check that a combination {name: coefficient} may represent a bar, and return it as a vector."""
        if not isinstance(terms, Mapping) or not all(isinstance(c, numbers.Integral) for c in terms.values()):
            raise InputError(f"Give the new {name} as whole multiples of bars, such as {{'α': 1, 'β': 1}}.")
        bar = self.bar(self.index(name))
        vector = {self.index(part): int(c) % self.field for part, c in terms.items() if c % self.field}
        for part in map(self.bar, vector):
            for is_wrong, reason in (
                (part.dim != bar.dim, "has another degree"),
                (part.birth < bar.birth, "is born earlier"),
                (part.death < bar.death, "dies earlier"),
            ):
                if is_wrong:
                    raise InputError(
                        f"{part.name} cannot be part of the cocycle of {bar.name}: it {reason}. Add only bars "
                        "of the same degree that are born and die no earlier."
                    )
        return vector


def named(ring: Ring, names: Sequence[str], min_persistence: float) -> NamedRing:
    """The ring with its diagram. Of all that have one support, the first of the longest products stands for it."""
    products: list[Product] = []
    cup_bars = []
    for length, level in enumerate(ring.products(), start=2):
        products = level + products
        cup_bars += [(length, dim, b, d) for dim, b, d in ring.span_bars(level) if d - b >= min_persistence]
    products = [each for each in products if each.death - each.birth >= min_persistence]
    shown = np.flatnonzero(ring.deaths - ring.births >= min_persistence)
    single = shown[ring.dims[shown] > 0]

    points = np.ones((len(products) + len(single), 3))
    factors = np.full((len(points), len(products[0].factors) if products else 1), -1)
    for row, (own, birth, death, _) in enumerate(products):
        points[row], factors[row, : len(own)] = (birth, death, len(own)), own
    rest = slice(len(products), None)
    points[rest, 0], points[rest, 1], factors[rest, 0] = ring.births[single], ring.deaths[single], single
    supports = points[:, :2].copy().view(complex).ravel()  # complex numbers sort as pairs do
    kept = np.unique(supports, return_index=True)[1]
    bars = ring.field, ring.dims, ring.births, ring.deaths, ring.table
    return NamedRing(
        *bars, names, shown, points[kept], Factors(factors[kept]), np.array(cup_bars, float).reshape(-1, 4)
    )
