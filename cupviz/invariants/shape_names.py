"""The ring that some bars span where they all live, and the shape that has that ring."""

import math
from collections.abc import Iterable, Sequence
from itertools import zip_longest
from typing import NamedTuple

import numpy as np

from cupviz.invariants.ring import Ring, Vector, monic, reduced


class RingType(NamedTuple):
    """The invariants by which cupviz tells rings apart. Connected components are not counted."""

    betti: tuple[int, ...]  # from degree 1, up to the last that is not 0
    cup_length: int
    has_square: bool  # of some loop
    is_closed: bool  # as on a closed manifold, every class is a product or has a partner whose product is not 0

    @property
    def has_void(self) -> bool:
        """Whether it has a class of degree 2 or more."""
        return len(self.betti) > 1


NOTHING = RingType((), 0, False, False)
SPHERES = {(1,): "circle", (0, 1): "sphere", (0, 0, 1): "3-sphere"}
SURFACES = ("torus", "klein-bottle", "projective-plane", "surface")
SHAPES = (*SPHERES.values(), *SURFACES, "3-torus", "projective-3-space", "wedge", "other")


class SignificantRing(NamedTuple):
    """Bars that live together, and how far they stand out of the noise."""

    bars: tuple[int, ...] = ()
    interval: tuple[float, float] = (0.0, 0.0)  # where they all live; a threshold ends it
    kind: RingType = NOTHING
    margin: float = 0.0
    strength: float = 0.0  # it stands out from 1 on
    components: tuple[tuple[int, ...], ...] = ()  # the bars of each far-apart one; empty where that is not known

    @property
    def clear_from(self) -> float:
        """The scale from which on it has its margin."""
        return max(self.interval[0], self.interval[1] * math.exp(-self.margin) if self.margin < math.inf else -math.inf)

    @property
    def betti(self) -> list[int]:
        return [max(1, len(self.components)), *self.kind.betti]


def _rank(vectors: Iterable[Vector], field: int) -> int:
    echelon: dict[int, Vector] = {}
    for vector in vectors:
        if rest := reduced(vector, echelon, field):
            echelon[min(rest)] = monic(rest, field)
    return len(echelon)


def is_richer(larger: RingType, smaller: RingType) -> bool:
    """Whether a ring has longer products than another, or products as long and all of its classes and more."""
    if larger.cup_length != smaller.cup_length:
        return larger.cup_length > smaller.cup_length
    pairs = zip_longest(larger.betti, smaller.betti, fillvalue=0)
    return larger.betti != smaller.betti and all(own >= other for own, other in pairs)


def ring_type(ring: Ring, bars: Sequence[int]) -> RingType:
    """Classify the ring of some bars: all those of positive degree that span an interval, or those of one component."""
    if not len(bars):
        return NOTHING
    place, size = {bar: i for i, bar in enumerate(sorted(bars))}, len(bars)
    entries = [
        (place[i], place[j], place[k], c)
        for i in place
        for j, value in ring.table.get(i, {}).items()
        for k, c in value.items()
        if j in place and k in place
    ]
    betti = np.bincount(ring.dims[list(place)])
    own = Ring.of(ring.field, [np.tile([0.0, np.inf], (count, 1)) for count in betti], entries)
    actions = [{j * size + k: c for j, value in row.items() for k, c in value.items()} for row in own.table.values()]
    on_top = [value for row in own.table.values() for value in row.values() if own.dims[min(value)] == own.dims[-1]]
    return RingType(
        tuple(betti[1:].tolist()),
        1 + len(list(own.products())),
        any(i == j and own.dims[i] == 1 for i, j, _, _ in entries),
        _rank(actions, ring.field) + _rank(on_top, ring.field) == size,
    )


def shape_of(kind: RingType) -> str | None:
    """The name of a connected space's ring. Squaring is additive over Z/2, so the bars decide `has_square`."""
    match kind:
        case RingType(betti=()):
            return None
        case RingType(betti=betti) if betti in SPHERES:
            return SPHERES[betti]
        case RingType(cup_length=1) if sum(kind.betti) > 1:
            return "wedge"
        case RingType(betti=(1, 1), is_closed=True):
            return "projective-plane"
        case RingType(betti=(2, 1), is_closed=True):
            return "klein-bottle" if kind.has_square else "torus"
        case RingType(betti=(_, 1), is_closed=True):
            return "surface"
        case RingType(betti=(3, 3, 1), cup_length=3, has_square=False):
            return "3-torus"
        case RingType(betti=(1, 1, 1), cup_length=3):
            return "projective-3-space"
    return "other"


def common_shape(ring: Ring, significant: SignificantRing) -> str | None:
    """The name that all the components have."""
    names = {shape_of(ring_type(ring, bars)) for bars in significant.components}
    return None if not significant.bars else names.pop() if len(names) == 1 else "other"


def _betti_over_three(kind: RingType) -> tuple[int, ...]:
    """The Betti numbers over Z/3, from degree 1, of the shape that has this ring over Z/2."""
    if shape_of(kind) == "projective-3-space":
        return (0, 0, 1)
    return (kind.betti[0] - 1,) if kind.has_square else kind.betti  # a one-sided surface loses its void and a loop


def holds_over_three(ring: Ring, significant: SignificantRing, over_three: RingType) -> bool:
    """Whether the ring over Z/3 is the one that the name over Z/2 demands."""
    shape = common_shape(ring, significant)
    if shape in (None, "other"):
        return True
    expected = [_betti_over_three(ring_type(ring, bars)) for bars in significant.components]
    sums = np.trim_zeros([sum(counts) for counts in zip_longest(*expected, fillvalue=0)], "b")
    is_one_sided = significant.kind.has_square
    return over_three.betti == tuple(sums) and over_three.cup_length == (
        min(1, len(sums)) if is_one_sided else significant.kind.cup_length
    )
