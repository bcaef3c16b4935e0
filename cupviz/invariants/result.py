"""What `analyze` returns."""

import math
import numbers
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property
from itertools import product
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from cupviz import limits, notation
from cupviz.errors import InputError
from cupviz.invariants import function
from cupviz.invariants.cochains import Cochains
from cupviz.invariants.ring import Ring, Vector
from cupviz.spaces.space import Frozen, Space


class Bar(NamedTuple):
    name: str  # empty in degree 0
    dim: int
    birth: float
    death: float


@dataclass(frozen=True)
class MultiplicationTable(Mapping[tuple[str, str], dict[str, int]]):
    """The products of the bars alive at one scale: `table["α", "β"]` is `{"γ": 1}`, or `{}` for zero.

    It holds the pairs whose degrees add up to max_dim at most.
    """

    scale: float
    field: int
    max_dim: int
    bars: tuple[Bar, ...]
    _nonzero: dict[tuple[str, str], dict[str, int]]

    @cached_property
    def _dims(self) -> dict[str, int]:
        return {bar.name: bar.dim for bar in self.bars}

    def __getitem__(self, pair: tuple[Bar | str, Bar | str]) -> dict[str, int]:
        x, y = (bar.name if isinstance(bar, Bar) else bar for bar in pair)
        if self._dims[x] + self._dims[y] > self.max_dim:
            raise KeyError(pair)
        return dict(self._nonzero.get((x, y), {}))

    def __iter__(self) -> Iterator[tuple[str, str]]:
        return ((x.name, y.name) for x, y in product(self.bars, self.bars) if x.dim + y.dim <= self.max_dim)

    def __len__(self) -> int:
        return sum(1 for _ in self)

    def __repr__(self) -> str:
        lines = [
            f"{notation.cup(pair)} = {notation.linear(value, self.field)}" for pair, value in self._nonzero.items()
        ]
        return "\n".join([*lines, f"{'All other' if lines else 'All'} products up to degree {self.max_dim} are 0."])


class Result(Frozen):
    """The barcode, the cup-length diagram and function, and the ring of one space.

    With a threshold, a death of inf means "alive at the threshold".
    """

    field: int
    max_dim: int
    threshold: float | None
    min_persistence: float
    points: int  # of the data, or vertices of the complex
    landmarks: int
    covering_radius: float
    diagram: np.ndarray  # (n, 3): birth, death, length
    _title: str
    _backend: str
    _is_rips: bool
    _is_metric: bool
    _is_whole_ring: bool  # no degree above max_dim can exist
    _ring: Ring  # of all bars, the short ones too
    _has_table: bool  # a saved result may lack it
    _names: tuple[str, ...]
    _factors: tuple[tuple[int, ...], ...]
    _cup_bars: np.ndarray  # (n, 4): length from 2 on, degree, birth, death
    _space: Space | None
    _cochains: Cochains | None
    _landmark_points: np.ndarray | None

    def __init__(self, **fields: Any) -> None:
        self._set(**fields)

    def _is_kept(self, births: Any, deaths: Any) -> Any:
        return deaths - births >= self.min_persistence

    def _with_ring(self, ring: Ring) -> "Result":
        factors: dict[tuple[float, float], tuple[int, ...]] = {}
        for bar in np.flatnonzero(ring.dims).tolist():
            factors.setdefault((ring.births[bar], ring.deaths[bar]), (bar,))
        cup_bars = []
        for length, products in enumerate(ring.products(), start=2):
            factors |= {(each.birth, each.death): each.factors for each in reversed(products)}
            cup_bars += [(length, *bar) for bar in ring.span_bars(products) if self._is_kept(*bar[1:])]
        supports = sorted(support for support in factors if self._is_kept(*support))
        return self._with(
            _ring=ring,
            _factors=tuple(factors[support] for support in supports),
            _cup_bars=np.array(cup_bars, float).reshape(-1, 4),
            diagram=np.array([(*support, len(factors[support])) for support in supports], float).reshape(-1, 3),
        )

    def _bar(self, index: int) -> Bar:
        ring = self._ring
        return Bar(self._names[index], int(ring.dims[index]), float(ring.births[index]), float(ring.deaths[index]))

    def _shown(self) -> np.ndarray:
        return np.flatnonzero(self._is_kept(self._ring.births, self._ring.deaths))

    def _index(self, bar: Bar | str) -> int:
        name = bar.name if isinstance(bar, Bar) else bar
        if not isinstance(name, str) or not name or name not in self._names:
            raise InputError(f"No bar of positive degree is named {name!r:.60}. Use one of this result's bars.")
        index = self._names.index(name)
        if isinstance(bar, Bar) and bar != self._bar(index):
            raise InputError(f"The bar {name} belongs to another result. Use one of this result's bars.")
        return index

    def _check_scale(self, scale: float) -> float:
        scale = scale if isinstance(scale, float) and scale == math.inf else limits.real_number("The scale", scale)
        if self.threshold is not None and scale > self.threshold:
            raise InputError(f"{scale:g} is past the threshold {self.threshold:g}. Raise the threshold.")
        return scale

    @property
    def bars(self) -> tuple[Bar, ...]:
        """The bars with their names, in the order of `barcode`."""
        return tuple(map(self._bar, self._shown()))

    @property
    def barcode(self) -> list[np.ndarray]:
        """For each degree, an (n, 2) array of births and deaths."""
        shown = self._shown()
        bars = np.column_stack([self._ring.births[shown], self._ring.deaths[shown]])
        return [bars[self._ring.dims[shown] == dim] for dim in range(self.max_dim + 1)]

    @property
    def factors(self) -> tuple[tuple[Bar, ...], ...]:
        """For each row of `diagram`, bars whose product has that support."""
        return tuple(tuple(map(self._bar, factors)) for factors in self._factors)

    def function(self, a: ArrayLike, b: ArrayLike) -> Any:
        """The cup-length on [a, b]: an int, or an array of them where a and b broadcast."""
        try:
            start, end = np.broadcast_arrays(np.asarray(a, float), np.asarray(b, float))
        except (TypeError, ValueError):
            raise InputError("a and b must be numbers, or arrays that broadcast.") from None
        if not (start <= end).all():
            raise InputError("An interval [a, b] needs two numbers with a ≤ b.")
        self._check_scale(float(end.max(initial=-limits.MAGNITUDE)))
        values = function.evaluate(self.diagram, start, end)
        return values if values.ndim else int(values)

    def cup_barcode(self, length: int) -> list[np.ndarray]:
        """For each degree, the (n, 2) bars of the subspace that the products of `length` classes span."""
        if limits.whole_number("length", length, 1, 10**6) == 1:
            return [np.empty((0, 2)), *self.barcode[1:]]
        bars = self._cup_bars[self._cup_bars[:, 0] == length]
        return [bars[bars[:, 1] == dim, 2:] for dim in range(self.max_dim + 1)]

    def betti_numbers(self, scale: float) -> list[int]:
        """For each degree, the number of bars alive at the scale, the short ones included."""
        alive = self._ring.alive(self._check_scale(scale), scale)
        return np.bincount(self._ring.dims[alive], minlength=self.max_dim + 1).tolist()

    def multiplication_table(self, scale: float) -> MultiplicationTable:
        """The products of the bars of positive degree that are alive at the scale, the short ones included."""
        if not self._has_table:
            raise InputError("This saved result holds no multiplication table. Analyse its space again.")
        ring, name = self._ring, self._names
        alive = dict.fromkeys(bar for bar in ring.alive(self._check_scale(scale), scale).tolist() if name[bar])
        nonzero = {
            (name[i], name[j]): value
            for i in alive
            for j, vector in sorted(ring.table.get(i, {}).items())
            if j in alive and (value := {name[k]: c for k, c in sorted(vector.items()) if k in alive})
        }
        return MultiplicationTable(scale, self.field, self.max_dim, tuple(map(self._bar, alive)), nonzero)

    def cocycle(self, bar: Bar | str, scale: float | None = None) -> np.ndarray:
        """A bar's representative as ripser.py gives it: a row (vertices…, coefficient) for each simplex.

        Vertices are rows of the data, or positions in a filtration's `vertices`, descending. The cocycle is
        given on the complex at `scale`; by default, on the last one before the bar's death.
        """
        index = self._index(bar)
        name, _, birth, death = self._bar(index)
        if self._cochains is None:
            raise InputError("A saved result holds no cocycles. Analyse its space again.")
        if scale is not None and self._check_scale(scale) >= death and death < math.inf:
            raise InputError(f"{name} dies at {death:g}, and is a cocycle only before that.")
        stop = death if scale is None else math.nextafter(scale, math.inf)
        rows = self._cochains.cocycle(index, birth, stop)
        return np.column_stack([rows[:, -2::-1], rows[:, -1]])

    def with_representatives(self, changes: Mapping[str, Mapping[str, int]]) -> "Result":
        """The result for another family of representatives: `{"α": {"α": 1, "β": 1}}` puts α + β for α."""
        if not self._has_table:
            raise InputError("This saved result holds no multiplication table. Analyse its space again.")
        family = {self._index(name): self._representative(name, terms) for name, terms in changes.items()}
        changed = self._with_ring(self._ring.with_factors(family).with_values(family))
        return changed._with(_cochains=self._cochains and self._cochains.changed(family))

    def _representative(self, name: str, terms: Mapping[str, int]) -> Vector:
        if not isinstance(terms, Mapping) or not all(isinstance(c, numbers.Integral) for c in terms.values()):
            raise InputError(f"Give the new {name} as whole multiples of bars, such as {{'α': 1, 'β': 1}}.")
        bar = self._bar(self._index(name))
        vector = {self._index(part): int(c) % self.field for part, c in terms.items() if c % self.field}
        for part in map(self._bar, vector):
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

    def __repr__(self) -> str:
        bars, longest = notation.counted(len(self._shown()), "bar"), int(self.diagram[:, 2].max(initial=0))
        return f"<Result over Z/{self.field} up to degree {self.max_dim}: {bars}, cup-length {longest}>"

    def _repr_html_(self) -> str:
        from cupviz.exports.report import notebook_html  # only notebooks pay for Plotly

        return notebook_html(self)
