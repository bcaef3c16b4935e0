"""The simplices on which chosen cocycles, and their product, are not 0."""

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from cupviz.figures import style
from cupviz.figures.style import CLASS_COLOURS, GREY, INK, PINK
from cupviz.invariants.result import Result, origin_of, ring_of

MOST_SEARCHED = 1_000_000


class Highlight(NamedTuple):
    name: str
    colour: str
    simplices: np.ndarray


def _support(result: Result, factors: Sequence[int], scale: float, most: float) -> np.ndarray:
    """The oldest simplices at the scale on which a product is not 0."""
    ring, cochains, searched = ring_of(result), origin_of(result).cochains, 0
    assert cochains
    dim = int(ring.dims[list(factors)].sum())
    found = [np.empty((0, dim + 1), np.int64)]
    for rows in cochains.simplices(dim, ring.births[list(factors)].max(), math.nextafter(scale, math.inf)):
        rows = rows if math.isinf(most) else rows[:MOST_SEARCHED]
        found.append(rows[cochains.product(factors, rows) != 0])
        if sum(map(len, found)) >= most or (searched := searched + len(rows)) > MOST_SEARCHED:
            break
    return np.concatenate(found)[: None if math.isinf(most) else int(most)]


def highlights(result: Result, factors: Sequence[int], scale: float, most: float = math.inf) -> Iterator[Highlight]:
    """Each factor that is alive at the scale, and then their product if all are."""
    ring = ring_of(result)
    alive, taken = ring.alive(scale, scale), set[str]()
    for bar in dict.fromkeys(factors):
        colour = style.class_colour(ring.names[bar])
        colour = colour if colour not in taken else next((c for c in CLASS_COLOURS if c not in taken), colour)
        taken.add(colour)
        if bar in alive:
            yield Highlight(ring.names[bar], colour, _support(result, [bar], scale, most))
    if len(factors) > 1 and np.isin(factors, alive).all() and ring.dims[list(factors)].sum() <= result.max_dim:
        yield Highlight(ring.product_name(factors), PINK, _support(result, factors, scale, most))


_cycles: WeakKeyDictionary[Result, dict[int, np.ndarray]] = WeakKeyDictionary()  # the same at every scale


def cycle_highlight(result: Result, factors: Sequence[int], scale: float) -> Highlight | None:
    """The cycle of a bar that is chosen alone, while it lives."""
    ring = ring_of(result)
    if len(factors) != 1 or (bar := factors[0]) not in ring.alive(scale, scale):
        return None
    known = _cycles.setdefault(result, {})
    if bar not in known:
        known[bar] = result.cycle(ring.names[bar])[:, -2::-1]
    return Highlight(f"cycle of {ring.names[bar]}", INK if ring.dims[bar] == 1 else GREY, known[bar])
