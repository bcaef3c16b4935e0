"""A ring whose bars have names, with its cup-length diagram and its ℓ-cup bars."""

import numbers
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from cupviz import notation
from cupviz.errors import InputError
from cupviz.invariants.ring import Ring, Vector


class Bar(NamedTuple):
    name: str  # empty in degree 0
    dim: int
    birth: float
    death: float


@dataclass(frozen=True, eq=False)
class NamedRing(Ring):
    """The ring holds all bars. The rest leaves out what is shorter than min_persistence."""

    names: tuple[str, ...]
    shown: np.ndarray  # the bars that are long enough
    diagram: np.ndarray  # (n, 3): birth, death, length
    factors: tuple[tuple[int, ...], ...]  # of each row of the diagram
    cup_bars: np.ndarray  # (n, 4): length from 2 on, degree, birth, death
    has_table: bool = True  # a saved result may lack it

    @property
    def cup_length(self) -> int:
        return int(self.diagram[:, 2].max(initial=0))

    def bar(self, index: int) -> Bar:
        return Bar(self.names[index], int(self.dims[index]), float(self.births[index]), float(self.deaths[index]))

    def index(self, bar: Bar | str) -> int:
        name = bar.name if isinstance(bar, Bar) else bar
        if not isinstance(name, str) or not name or name not in self.names:
            raise InputError(f"No bar of positive degree is named {name!r:.60}. Use one of this result's bars.")
        index = self.names.index(name)
        if isinstance(bar, Bar) and bar != self.bar(index):
            raise InputError(f"The bar {name} belongs to another result. Use one of this result's bars.")
        return index

    def product_name(self, factors: Iterable[int]) -> str:
        return notation.cup(self.names[bar] for bar in factors)

    def check_table(self) -> None:
        if not self.has_table:
            raise InputError("This saved result holds no multiplication table. Analyse its space again.")

    def representative(self, name: str, terms: Mapping[str, int]) -> Vector:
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


def named(ring: Ring, names: tuple[str, ...], min_persistence: float) -> NamedRing:
    factors: dict[tuple[float, float], tuple[int, ...]] = {}
    supports = list(zip(ring.births.tolist(), ring.deaths.tolist(), strict=True))
    for bar in np.flatnonzero(ring.dims).tolist():
        factors.setdefault(supports[bar], (bar,))
    cup_bars = []
    for length, products in enumerate(ring.products(), start=2):
        factors |= {(each.birth, each.death): each.factors for each in reversed(products)}
        cup_bars += [(length, dim, b, d) for dim, b, d in ring.span_bars(products) if d - b >= min_persistence]
    kept = {(b, d): factors[b, d] for b, d in sorted(factors) if d - b >= min_persistence}
    diagram = np.array([(*support, len(own)) for support, own in kept.items()], float).reshape(-1, 3)
    shown = np.flatnonzero(ring.deaths - ring.births >= min_persistence)
    bars = ring.field, ring.dims, ring.births, ring.deaths, ring.table
    return NamedRing(*bars, names, shown, diagram, tuple(kept.values()), np.array(cup_bars, float).reshape(-1, 4))
