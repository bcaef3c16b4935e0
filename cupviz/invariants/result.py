"""What `analyze` returns."""

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from cupviz import limits, notation
from cupviz.errors import InputError
from cupviz.invariants import function
from cupviz.invariants.bar_cycles import bar_cycle
from cupviz.invariants.cochains import Cochains
from cupviz.invariants.duality import Duals
from cupviz.invariants.linking import ClosedCurves, LinkedPair
from cupviz.invariants.multiplication_table import MultiplicationTable
from cupviz.invariants.named_ring import Bar, NamedRing, named
from cupviz.invariants.settings import Settings
from cupviz.invariants.shape_names import SignificantRing
from cupviz.invariants.steenrod import needs_cocycles, steenrod_bars
from cupviz.spaces.alpha import Alpha
from cupviz.spaces.image import Image
from cupviz.spaces.metric import MetricData
from cupviz.spaces.space import Appearance, Frozen, Space, appearance_of

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Origin:
    """Where a result came from. A saved one lacks its space, cochains and landmarks, and has the `saved_` fields."""

    title: str
    points: int  # of the data, or vertices of the complex
    landmarks: int
    covering_radius: float
    is_rips: bool
    is_metric: bool
    is_whole_ring: bool  # no degree above max_dim can exist
    space: Space | None = None
    cochains: Cochains | None = None
    landmark_points: np.ndarray | None = None
    is_prepared: bool = False  # so what is proved here does not hold of the user's data
    saved_ring: SignificantRing | None = None
    saved_squares: np.ndarray | None = None  # as `steenrod_bars_of` gives them
    filtration: str = ""  # "alpha" or "complement", if it is one of them
    duals: Duals | None = None  # a complement has these in place of cochains
    rings: ClosedCurves | None = None  # of a complement
    image_shape: tuple[int, ...] = ()  # of an image's array

    @property
    def is_noisy(self) -> bool:
        """Whether it is built on points by distance, so that a bar counts by its death over its birth."""
        return self.is_rips or self.filtration == "alpha"

    @property
    def metric_data(self) -> MetricData | None:
        """The points of a Rips or an alpha filtration."""
        space = self.space.cloud if isinstance(self.space, Alpha) else self.space
        return space if isinstance(space, MetricData) else None

    @property
    def is_sampled(self) -> bool:
        return self.landmarks < self.points

    @property
    def notes(self) -> tuple[str, ...]:
        return self.space.notes if self.space else ()

    @property
    def appearance(self) -> Appearance:
        return appearance_of(self.space) if self.space else Appearance()


class Result(Frozen):
    """The barcode, the cup-length diagram and function, and the ring of one space.

    With a threshold, a death of inf means "alive at the threshold".
    """

    field: int
    max_dim: int
    threshold: float | None
    min_persistence: float
    points: int
    landmarks: int
    covering_radius: float
    diagram: np.ndarray  # (n, 3): birth, death, length
    _settings: Settings
    _ring: NamedRing
    _origin: Origin
    _derived: dict[Callable[["Result"], Any], Any]

    def __init__(self, settings: Settings, ring: NamedRing, origin: Origin) -> None:
        self._set(_settings=settings, _ring=ring, _origin=origin, diagram=ring.diagram, _derived={})
        self._set(**{name: getattr(settings, name) for name in ("field", "max_dim", "threshold", "min_persistence")})
        self._set(**{name: getattr(origin, name) for name in ("points", "landmarks", "covering_radius")})

    @property
    def bars(self) -> tuple[Bar, ...]:
        """The bars with their names, in the order of `barcode`."""
        return tuple(map(self._ring.bar, self._ring.shown))

    @property
    def barcode(self) -> list[np.ndarray]:
        """For each degree, an (n, 2) array of births and deaths."""
        shown = self._ring.shown
        bars = np.column_stack([self._ring.births[shown], self._ring.deaths[shown]])
        return [bars[self._ring.dims[shown] == dim] for dim in range(self.max_dim + 1)]

    @property
    def factors(self) -> tuple[tuple[Bar, ...], ...]:
        """For each row of `diagram`, bars whose product has that support."""
        return tuple(tuple(map(self._ring.bar, factors)) for factors in self._ring.factors)

    def function(self, a: ArrayLike, b: ArrayLike) -> Any:
        """The cup-length on [a, b]: the most classes whose product is not 0 on that whole interval.

        Args:
            a, b: Scales with a ≤ b, or arrays of them that broadcast.

        Returns:
            An int, or an array of them.

        Example:
            >>> result = cupviz.analyze(cupviz.example("torus"))
            >>> result.function([1, 2], 3)
            array([1, 2])
        """
        try:
            start, end = np.broadcast_arrays(np.asarray(a, float), np.asarray(b, float))
        except (TypeError, ValueError):
            raise InputError("a and b must be numbers, or arrays that broadcast.") from None
        if not (start <= end).all():
            raise InputError("An interval [a, b] needs two numbers with a ≤ b.")
        self._settings.checked_scale(float(end.max(initial=-limits.MAGNITUDE)))
        values = function.evaluate(self.diagram, start, end)
        return values if values.ndim else int(values)

    def cup_barcode(self, length: int) -> list[np.ndarray]:
        """The bars of the subspace that the products of some number of classes span.

        Args:
            length: That number, from 1.

        Returns:
            For each degree, an (n, 2) array of births and deaths.

        Example:
            >>> result = cupviz.analyze(cupviz.example("torus"))
            >>> result.cup_barcode(2)[2]
            array([[ 2., inf]])
        """
        if limits.whole_number("length", length, 1, 10**6) == 1:
            return [np.empty((0, 2)), *self.barcode[1:]]
        bars = self._ring.cup_bars[self._ring.cup_bars[:, 0] == length]
        return [bars[bars[:, 1] == dim, 2:] for dim in range(self.max_dim + 1)]

    def steenrod_barcode(self, k: int) -> list[np.ndarray]:
        """The bars of the image of the Steenrod square Sqᵏ, over Z/2. The squares are computed at the first call.

        Args:
            k: By how much the square raises the degree. Sq⁰ is the identity.

        Returns:
            For each degree of the image, an (n, 2) array of births and deaths.

        Example:
            >>> result = cupviz.analyze(cupviz.example("klein"))
            >>> result.steenrod_barcode(1)[2]
            array([[ 2., inf]])
        """
        k, rows = limits.whole_number("k", k, 0, 10**6), steenrod_bars_of(self)
        if k == 0:
            return self.barcode
        return [rows[(rows[:, 0] == k) & (rows[:, 1] == dim), 2:] for dim in range(self.max_dim + 1)]

    def betti_numbers(self, scale: float) -> list[int]:
        """How many bars are alive at a scale, the short ones included.

        Args:
            scale: Any scale up to the threshold.

        Returns:
            A count for each degree, from 0 to `max_dim`.

        Example:
            >>> result = cupviz.analyze(cupviz.example("torus"))
            >>> result.betti_numbers(2)
            [1, 2, 1]
        """
        alive = self._ring.alive(self._settings.checked_scale(scale), scale)
        return np.bincount(self._ring.dims[alive], minlength=self.max_dim + 1).tolist()

    def multiplication_table(self, scale: float) -> MultiplicationTable:
        """The products of the bars of positive degree that are alive at the scale, the short ones included.

        Args:
            scale: Any scale up to the threshold.

        Returns:
            A mapping from a pair of names to their product, as {name: coefficient}. It is empty for 0.

        Example:
            >>> result = cupviz.analyze(cupviz.example("torus"))
            >>> result.multiplication_table(2)["α", "β"]
            {'γ': 1}
        """
        self._ring.check_table()
        ring, name = self._ring, self._ring.names
        alive = dict.fromkeys(
            bar for bar in ring.alive(self._settings.checked_scale(scale), scale).tolist() if name[bar]
        )
        nonzero = {
            (name[i], name[j]): value
            for i in alive
            for j, vector in sorted(ring.table.get(i, {}).items())
            if j in alive and (value := {name[k]: c for k, c in sorted(vector.items()) if k in alive})
        }
        bars = tuple(map(ring.bar, alive))
        return MultiplicationTable(scale, self.field, self.max_dim, bars, nonzero, self._origin.is_whole_ring)

    def cocycle(self, bar: Bar | str, scale: float | None = None) -> np.ndarray:
        """A cocycle that represents a bar, in the form that ripser.py gives.

        Args:
            bar: A bar, or its name.
            scale: That of the complex to give the cocycle on. By default, the last one before the bar's death.

        Returns:
            A row (vertices…, coefficient) for each simplex. Vertices are rows of the data, or positions in a
            filtration's `vertices`, descending. For a complement, the cocycle counts crossings with these simplices:
            triangles that span a ring, or edges between components.

        Example:
            >>> cupviz.analyze([[0, 0], [1, 0], [1, 1], [0, 1]]).cocycle("α").shape
            (1, 3)
        """
        index = self._ring.index(bar)
        name, _, birth, death = self._ring.bar(index)
        if scale is not None and self._settings.checked_scale(scale) >= death and death < math.inf:
            raise InputError(f"{name} dies at {death:g}, and is a cocycle only before that.")
        if self._origin.duals:
            return _descending(self._origin.duals.cocycle(index))
        stop = death if scale is None else math.nextafter(scale, math.inf)
        return _descending(cochains_of(self, "cocycles").cocycle(index, birth, stop))

    def cycle(self, bar: Bar | str) -> np.ndarray:
        """A cycle that is present at the bar's birth, and on which the bar's cocycle is not 0.

        Args:
            bar: A bar, or its name.

        Returns:
            Rows (vertices…, coefficient), numbered and oriented as in `cocycle`. A loop is a short one, and its
            edges come in the order of a walk along it. For a complement, these are the edges of the ring that a loop
            goes round, or the points that a void encloses.

        Example:
            >>> cupviz.analyze([[0, 0], [1, 0], [1, 1], [0, 1]]).cycle("α").shape
            (4, 3)
        """
        index = self._ring.index(bar)
        if self._origin.duals:
            return _descending(self._origin.duals.cycle(index))
        return _descending(bar_cycle(self._ring, cochains_of(self, "cycles"), index, self._origin.is_noisy))

    def linking_numbers(self) -> list[LinkedPair]:
        """The linked pairs among the rings of a `complement`. They do not depend on the field.

        Returns:
            For each pair, the names of the `first` and `second` ring, their linking `number`, and the diameters at
            which both are `closed` and at which they are `joined`. The number has a sign only for named rings.

        Example:
            >>> [link.number for link in cupviz.analyze(cupviz.example("solomon-link")).linking_numbers()]
            [2]
        """
        if self._origin.rings is None:
            raise InputError("Only a complement has linking numbers. Analyse cupviz.complement(points).", "filtration")
        return list(self._origin.rings.links)

    def with_representatives(self, changes: Mapping[str, Mapping[str, int]]) -> "Result":
        """Represent some bars by other classes. The diagram may change with that, but the function cannot.

        Args:
            changes: For a bar's name, its new class as {name: coefficient}. A family that is not valid is refused.

        Returns:
            A new `Result`.

        Example:
            >>> result = cupviz.analyze(cupviz.example("pinched-klein"))
            >>> other = result.with_representatives({"α": {"α": 1, "β": 1}})  # α + β for α
            >>> result.multiplication_table(2)["α", "α"], other.multiplication_table(2)["α", "α"]
            ({}, {'γ': 1})
        """
        self._ring.check_table()
        ring, cochains, duals = self._ring, self._origin.cochains, self._origin.duals
        family = {ring.index(name): ring.representative(name, terms) for name, terms in changes.items()}
        changed = named(ring.with_factors(family).with_values(family), ring.names, self.min_persistence)
        origin = replace(self._origin, cochains=cochains and cochains.changed(family))
        return Result(self._settings, changed, replace(origin, duals=duals and duals.changed(family)))

    def __repr__(self) -> str:
        bars, longest = notation.counted(len(self._ring.shown), "bar"), self._ring.cup_length
        return f"<Result over Z/{self.field} up to degree {self.max_dim}: {bars}, cup-length {longest}>"

    def _repr_html_(self) -> str:
        from cupviz.exports.report import notebook_html  # only notebooks pay for Plotly

        return notebook_html(self)


def _descending(rows: np.ndarray) -> np.ndarray:
    return np.column_stack([rows[:, -2::-1], rows[:, -1]])


def cochains_of(result: Result, wanted: str) -> Cochains:
    if origin_of(result).duals:
        raise InputError(
            "A complement lies around the points, so it gives them no angles. Use Rips or alpha.", "filtration"
        )
    if (cochains := origin_of(result).cochains) is None:
        raise InputError(f"A saved result holds no {wanted}. Analyse its space again.")
    return cochains


def has_squares(result: Result) -> bool:
    """Whether the Steenrod squares are known or can be computed."""
    origin, ring = origin_of(result), ring_of(result)
    can_compute = ring.has_table and (bool(origin.cochains or origin.duals) or not needs_cocycles(ring))
    return result.field == 2 and (can_compute or origin.saved_squares is not None)


def steenrod_bars_of(result: Result) -> np.ndarray:
    """Rows (k, degree, birth, death): the bars of the image of each Sqᵏ, less those under min_persistence."""
    if result.field != 2:
        raise InputError(
            f"Steenrod squares exist over Z/2 only, and this result is over Z/{result.field}. Analyse with field 2.",
            "field",
        )
    if not has_squares(result):
        raise InputError("This saved result holds no Steenrod squares. Analyse its space again.")
    saved = origin_of(result).saved_squares
    return derived(result, _computed_squares) if saved is None else saved


def named_square_bars(result: Result) -> dict[str, np.ndarray]:
    """The (n, 2) bars of each square and degree that has some, under a name such as "Sq¹ in H³"."""
    rows = steenrod_bars_of(result)
    return {
        f"Sq{notation.superscript(k)} in H{notation.superscript(dim)}": rows[(rows[:, :2] == (k, dim)).all(axis=1), 2:]
        for k, dim in np.unique(rows[:, :2].astype(int), axis=0).tolist()
    }


def _computed_squares(result: Result) -> np.ndarray:
    origin = origin_of(result)
    # An image has a class of degree 3 only once it is the whole 3-torus, in which all squares are 0. So it is
    # with a complement, which has no cochains, and the 3-sphere.
    cochains = None if isinstance(origin.space, Image) else origin.cochains
    rows = steenrod_bars(ring_of(result), cochains.cohomology if cochains else None)
    return rows[rows[:, 3] - rows[:, 2] >= result.min_persistence]


def derived(result: Result, compute: Callable[[Result], T]) -> T:
    """`compute(result)`, which is worked out once and then kept with the result."""
    known = result._derived  # noqa: SLF001
    if compute not in known:
        known[compute] = compute(result)
    return known[compute]


def settings_of(result: Result) -> Settings:
    return result._settings  # noqa: SLF001


def ring_of(result: Result) -> NamedRing:
    return result._ring  # noqa: SLF001


def origin_of(result: Result) -> Origin:
    return result._origin  # noqa: SLF001
